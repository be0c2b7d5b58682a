"""The Uno port with no host, at the pins of an emulated ATmega328P."""

import re

import pytest
import tomlkit

from linkrig.hil.bench.set_up import bench
from linkrig.hil.standalone.uno_rig import uno_resolution
from linkrig.hil.standalone.writing import write_firmware
from tests.firmware_interface.board.programs import require_emulator
from tests.firmware_interface.builds import make
from tests.firmware_interface.driving import chute
from tests.firmware_interface.pages import page
from tests.hil.mobile_rigs import mobile_text
from tests.tools import require

# From linkrig tune --scenario slew, for the chute with a resolution of 0.215 mm.
TEN_BIT_GAINS = {
    "position": 2.699, "integral": 0.5402, "velocity": -0.2331, "stiffening": 7.508, "pressure": 9.349,
    "observer": 33.6, "roll_off": 0.0, "breakaway": 4.709, "inversion": 20.25, "valve_lead": 0.01634,
    "smoothing": 0.003504, "preview": 0.001206, "load_share": 1.098, "overlap_share": 0.9525,
    "hold_band": 0.0004119,
}  # fmt: skip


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
def test_with_gains_for_its_own_converter_it_passes_slew_within_the_chutes_limits(tmp_path):
    rig = tomlkit.parse(chute().text)
    rig["sensors"]["stroke"] = tomlkit.parse(uno_resolution(chute().machine).partition(" under")[0])
    rig["gains"], rig["limits"]["hunting"] = TEN_BIT_GAINS, "0.1 deg"
    (tmp_path / "rig.toml").write_text(tomlkit.dumps(rig), encoding="utf-8")
    result = bench(built(tmp_path / "firmware", tmp_path / "rig.toml")[0], scenarios="slew", plant="compiled")
    assert not result.rig.board.has_ads1115 and failed(result) == []


@pytest.mark.slow
def test_with_a_pid_and_its_own_converter_it_stops_for_a_broken_wire_and_a_reset(tmp_path):
    (tmp_path / "rig.toml").write_text(mobile_text("coarse angle"), encoding="utf-8")
    rig, _ = built(tmp_path / "firmware", tmp_path / "rig.toml")
    result = bench(rig, scenarios=("sensor-open", "controller-reset"), plant="compiled")
    assert not result.rig.board.has_ads1115
    assert failed(result) == []
