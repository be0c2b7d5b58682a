from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.firmware_interface.wire.parameters import Gains
from linkrig.hil.control.gains_file import write_gains
from linkrig.hil.rig.rig_file import load_rig
from tests.hil.benches import loaded

FROZEN = Path(__file__).parents[1] / "tuning" / "format_1.toml"
GAINS = Gains(3.5, 0.1, -0.2, 7.5, 9.0, 34.0, 0.002, 6.0, 32.0, 0.025, 0.003, 0.015, 0.65, 0.97, 9e-5)
ONES = Gains(*[1.0] * len(GAINS))


def read_gains(path, base=ONES):
    return load_rig(replace(loaded(), gains=base), gains=path).gains


def test_format_1_keeps_its_meaning():
    assert read_gains(FROZEN) == pytest.approx(GAINS)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "gains.toml").write_text(FROZEN.read_text("utf-8"), encoding, newline=newline)
    assert read_gains(tmp_path / "gains.toml") == read_gains(FROZEN)


@pytest.mark.filterwarnings("ignore::linkrig.common.doubts.InputWarning")
@settings(deadline=None, max_examples=30)
@given(st.lists(st.floats(1e-12, 1.5), min_size=len(GAINS), max_size=len(GAINS)))
def test_written_gains_read_back_exactly(tmp_path_factory, values):
    (file,) = write_gains(Gains(*values), 100.0, tmp_path_factory.mktemp("gains") / "gains.toml")
    assert read_gains(file) == Gains(*values)


def test_gains_that_are_left_out_keep_their_values(tmp_path):
    (tmp_path / "gains.toml").write_text("[gains]\nposition = 2")
    assert read_gains(tmp_path / "gains.toml", GAINS) == GAINS._replace(position=2.0)


def test_earlier_gains_are_never_lost(tmp_path):
    path = tmp_path / "gains.toml"
    for position in (1.0, 2.0, 2.0, 3.0):
        write_gains(GAINS._replace(position=position), 100.0, path)
    found = {file.name: read_gains(file).position for file in tmp_path.iterdir()}
    assert found == {"gains.1.toml": 1.0, "gains.2.toml": 2.0, "gains.toml": 3.0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[gains]\npositon = 3", r":2: .*did you mean 'position'"),
        ("[gains]\nposition = -3", r":2: position = -3 is not allowed; give a value of at least 0"),
        ("[gains]\nobserver = 0", r":2: observer = 0 is not allowed"),
        ("[gains]\noverlap_share = 95", r":2: .*at most 1.5"),
        ('[gains]\nhold_band = "0.1 deg"', r":2: .*give a length"),
        ("[gains]\nposition = nan", r":2: .*not finite"),
        ("format = 1\nposition = 3", r":2: position stands outside the table"),
        ("format = 2\n[gains]", r":1: format = 2 is newer"),
        ("format = 1", r"lacks the key 'gains'"),
    ],
)
def test_a_mistake_is_named_at_its_line(tmp_path, text, message):
    (tmp_path / "gains.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_gains(tmp_path / "gains.toml")
