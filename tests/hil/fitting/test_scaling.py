"""What the numbers in a column mean, and advice about them that works when it is followed."""

import re
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.hil.fitting import LogLayout
from linkrig.hil.fitting.recording import read_recording
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.valve_section import Coil
from tests.hil.fitting.logs import save

TIME = np.arange(200) / 100
COMMAND = np.where(TIME < 1.2, 0.5, -0.25)
STROKE = 0.4 + np.cumsum(COMMAND) / 2000


@pytest.fixture
def read(rig, tmp_path):
    def read(header, *columns, on=rig, **layout):
        log = save(tmp_path / "log.csv", np.column_stack([TIME, *columns]), f"time [s],{header}")
        return read_recording(log, on, LogLayout(**layout))

    return read


@pytest.fixture(scope="module")
def degrees(rig):
    model = NominalModel(rig.machine)
    return np.degrees([model.at(stroke)[0] for stroke in STROKE])


def is_true(recording):
    return np.allclose(recording.command, COMMAND) and np.allclose(recording.measured[0], STROKE, atol=1e-6)


def layout_in(advice):
    """The options that a piece of advice gives."""
    flags, layout = dict(re.findall(r"--([a-z-]+)=(\S*[^\s,])", advice)), {}
    if "command-range" in flags:
        layout["command_range"] = tuple(map(float, flags["command-range"].split(",")))
    if "calibration" in flags:
        layout["calibration"] = {
            float(a): b for a, b in (p.split("=") for p in flags["calibration"].split(","))
        }
    return layout | {"stroke_offset": flags.get("stroke-offset", 0.0)}


@pytest.mark.parametrize("header", ["Position [deg]", "Angle (°)", "chute_deg", "MAIN.output [deg]"])
def test_an_angle_is_the_outputs(read, degrees, header):
    recording = read(f"u,{header}", COMMAND, degrees)
    assert is_true(recording) and recording.senses_output and not recording.has_pressure
    assert recording.columns[1] == ("output", header, "deg")


def test_counts_are_those_of_the_rigs_sensor_and_that_is_said(read):
    recording = read("u,x [counts]", COMMAND, (STROKE - 0.342) / 0.176 * 4095)
    assert is_true(recording) and "0 is 342 mm and 4095 is 518 mm" in recording.columns[1].read_as
    assert any("scaled by the rig's sensor" in note for note in recording.notes)


def test_volts_need_two_readings_which_may_be_angles(read, degrees):
    with pytest.raises(InputError, match="the position is in V") as caught:
        read("u,x [V]", COMMAND, STROKE)
    assert is_true(read("u,x [V]", COMMAND, 0.5 + (STROKE - 0.35) * 25, **layout_in(caught.value.message)))
    assert is_true(read("u,x [V]", COMMAND, 5 - degrees / 72, calibration={5: "0 deg", 0: "360 deg"}))


@pytest.mark.parametrize(
    "calibration", [{1: "350 mm"}, {1: "4 mm", 2: "4 mm"}, {1: "1 bar", 2: "2 bar"}, {1: "1 deg", 2: "2 mm"}]
)
def test_a_calibration_that_is_none_is_refused(read, calibration):
    with pytest.raises(InputError, match="calibration"):
        read("u,x [V]", COMMAND, STROKE, calibration=calibration)


@pytest.mark.parametrize(
    ("header", "command", "position", "choice"),
    [
        ("u [%],x [mm]", -100 * COMMAND, 1e3 * STROKE, 0),
        ("u [%],x [mm]", 100 * COMMAND, 860 - 1e3 * STROKE, 1),
        ("u,x [mm]", COMMAND, 1e3 * STROKE - 350, 0),
        ("u,x [in]", COMMAND, (0.51 - STROKE) / 0.0254, 0),
        ("u [%],x [mm]", -100 * COMMAND, 1e3 * STROKE - 350, 1),
        ("u [V],x [mm]", 10 * COMMAND, 1e3 * STROKE, 0),
        ("pwm,x [mm]", 255 * COMMAND, 1e3 * STROKE, 0),
    ],
)
def test_the_advice_mends_the_log_at_once(read, header, command, position, choice):
    with pytest.raises(InputError) as caught:
        read(header, command, position)
    advice = caught.value.message.split(", or if")[choice]
    assert is_true(read(header, command, position, **layout_in(advice)))


def test_a_command_without_a_unit_is_said_to_be_taken_as_a_share(read):
    assert any("1 was taken as a full command" in note for note in read("u,x", COMMAND, STROKE).notes)
    assert not read("u [%],x [m]", 100 * COMMAND, STROKE).notes


def test_a_current_is_a_share_of_what_the_rigs_coil_draws(rig, read):
    coil = Coil(resistance=6.0 / 1.0786, rated_current=1.5, voltage=12.0)
    machine = replace(rig.machine, valve=rig.machine.valve.model_copy(update={"coil": coil}))
    assert is_true(read("u [mA],x", 2000 * COMMAND, STROKE, on=replace(rig, machine=machine)))


def test_two_coils_make_one_command(read):
    duties = 255 * np.maximum(COMMAND, 0), 255 * np.maximum(-COMMAND, 0)
    assert is_true(read("pwm_extend,pwm_retract,x", *duties, STROKE, command_range=(-255, 255)))


def test_pressures_that_are_not_used_are_named(read):
    zero = read("u [%],x,pA,pB", 100 * COMMAND, STROKE, 0 * TIME, np.nan * TIME)
    assert not zero.has_pressure and zero.notes == ("Left out for holding no readings: 'pA', 'pB'.",)
    unknown = read("u [%],x,pA [bar],Port 2 [bar]", 100 * COMMAND, STROKE, 50 + TIME, 70 + TIME)
    assert unknown.has_pressure and "--column pressure_b=HEADER" in unknown.notes[0]
