"""The Uno port with no host, at the pins of an emulated ATmega328P."""

import re

import pytest

from linkrig.hil.bench.set_up import bench
from linkrig.hil.standalone.writing import write_firmware
from tests.firmware_interface.board.programs import require_emulator
from tests.firmware_interface.builds import make
from tests.firmware_interface.pages import page
from tests.hil.mobile_rigs import mobile_text
from tests.tools import require


def built(folder, rig):
    """The rig that benches it, and its bytes of flash and RAM."""
    require("avr-gcc")
    require_emulator()
    write_firmware(folder, rig=rig)
    text, data, bss = map(int, make(folder, "uno").splitlines()[1].split()[:3])
    return folder / "uno.toml", (text + data, data + bss)


def failed(result):
    assert (result.no_verdict, result.skipped) == (None, {})
    return [check for check in result.checks if not check.passed]


@pytest.mark.slow
def test_it_passes_slew_on_the_chute_and_has_the_size_on_the_page(tmp_path):
    rig, size = built(tmp_path, "chute")
    assert failed(bench(rig, scenarios="slew", plant="compiled")) == []
    stated = re.search(r"^\| `uno`.*\| (\d+) \| (\d+) \|$", page("firmware"), re.MULTILINE).groups()
    assert size == pytest.approx(tuple(map(int, stated)), rel=0.1)


@pytest.mark.slow
def test_with_a_pid_and_its_own_converter_it_stops_for_a_broken_wire_and_a_reset(tmp_path):
    (tmp_path / "rig.toml").write_text(mobile_text("coarse angle"), encoding="utf-8")
    rig, _ = built(tmp_path / "firmware", tmp_path / "rig.toml")
    result = bench(rig, scenarios=("sensor-open", "controller-reset"), plant="compiled")
    assert not result.rig.board.has_ads1115
    assert failed(result) == []
