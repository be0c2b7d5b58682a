"""A rig's C header, by itself and under the reference firmware."""

import ctypes
import math
import re

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.wire.messages import Control, Fault, State
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.standalone.writing import write_firmware
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import make_plant
from tests.cli.in_process import answered, printed
from tests.firmware_interface.builds import make, run
from tests.firmware_interface.driving import chute
from tests.hil.mobile_rigs import BOOM, mobile_rig
from tests.tools import require

STRICT = "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wdouble-promotion", "-Werror"
USES_THE_HEADER = """
#include "rig.h"
void at(float stroke, float speed, float acceleration, lr_rig_model *model) {
    *model = lr_rig_at(stroke, speed, acceleration);
}
float stroke_at(float output) { return lr_rig_stroke_at(output); }
"""
HAS_A_BOARD = """
#include "standalone.h"
static lr_standalone self;
lr_readings readings;
float valve;
static void read(lr_readings *into) { *into = readings; }
static void drive(float command) { valve = command; }
void start(void) {
    static const lr_hardware hardware = {"test", 0, read, drive};
    lr_standalone_start(&self, &hardware);
}
int tick(uint32_t now, int control, float setpoint) {
    lr_standalone_tick(&self, now, (uint8_t)control, setpoint);
    return self.controller.faults << 8 | self.controller.state;
}
"""


def library(folder, source, *others):
    (folder / "user.c").write_text(source)
    flags = "-std=c99", *STRICT, "-shared", "-fPIC"
    run(require("gcc"), *flags, "user.c", *others, "-lm", "-o", "user.so", cwd=folder)
    return ctypes.CDLL(str(folder / "user.so"))


def stated(header, name):
    return float(re.search(rf"#define LR_RIG_{name} \(?(\S+)f", header.read_text())[1])


@pytest.mark.parametrize("source", ["chute", BOOM])
def test_by_itself_it_keeps_the_errors_that_it_states(tmp_path, source):
    rig = load_rig(source)
    (header,) = write_firmware(tmp_path / "rig.h", rig=rig)
    code, machine, nominal = library(tmp_path, USES_THE_HEADER), rig.machine, NominalModel(rig.machine)
    code.stroke_at.restype = ctypes.c_float

    def at(*arguments):
        model = (4 * ctypes.c_float)()
        code.at(*map(ctypes.c_float, arguments), model)
        return list(model)

    random = np.random.default_rng(0)
    strokes = np.linspace(*machine.stroke, 3001)
    motions = random.choice([-1, 0, 1], (3001, 2)) * [rig.move.rate, rig.move.acceleration]
    output, ratio, load, mass = np.array([at(s, *it) for s, it in zip(strokes, motions, strict=True)]).T
    _, _, its_load, its_mass = np.array(
        [nominal.at(s, *it) for s, it in zip(strokes, motions, strict=True)]
    ).T
    exact = kinematic_response(machine.model, strokes)
    errors = {
        "OUTPUT": output - exact.q[machine.output],
        "GEAR_RATIO": ratio / exact.ratio[machine.output] - 1,
        "REDUCED_MASS": mass / its_mass - 1,
        "LOAD": load - its_load,
    }
    for name, error in errors.items():
        assert 0.05 < np.abs(error).max() / stated(header, f"{name}_ERROR") <= 1.01, name

    low, high = machine.stroke
    for stroke in (low - 0.02, *strokes[::97], high + 0.02):
        assert at(stroke, 0, 0)[0] == pytest.approx(nominal.at(stroke)[0], abs=1e-4)
        assert code.stroke_at(ctypes.c_float(nominal.at(stroke)[0])) == pytest.approx(stroke, abs=3e-6)
    assert math.isnan(at(math.nan, 0, 0)[0]) and math.isnan(code.stroke_at(ctypes.c_float(math.nan)))
    assert np.float32(stated(header, "GAINS_POSITION")) == np.float32(rig.gains.position)
    assert np.float32(stated(header, "SAFETY_STROKE_MAX")) == np.float32(rig.safety.stroke_max)


@pytest.mark.parametrize("compiler", [("g++", "-xc++"), ("avr-gcc", "-std=c99", "-mmcu=atmega328p")])
def test_it_compiles_as_cpp_and_for_an_avr_whatever_the_rigs_name(tmp_path, compiler):
    text = chute().text.replace('name = "chute"', 'name = "Öl */ #error ??/ \\\\"')
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    write_firmware(tmp_path / "rig.h", rig=tmp_path / "rig.toml")
    (tmp_path / "user.c").write_text(USES_THE_HEADER)
    run(require(compiler[0]), *compiler[1:], *STRICT, "-c", "user.c", cwd=tmp_path)


@pytest.mark.parametrize("name", ["chute", "angle"])
def test_from_it_alone_the_firmware_moves_as_with_a_host_and_stops_on_a_broken_wire(tmp_path, name):
    rig = chute() if name == "chute" else mobile_rig(name)
    core = [path.name for path in write_firmware(tmp_path, rig=rig) if path.match(f"{tmp_path.name}/*.c")]
    code, nominal = library(tmp_path, HAS_A_BOARD, *core), NominalModel(rig.machine)
    readings, valve = (4 * ctypes.c_float).in_dll(code, "readings"), ctypes.c_float.in_dll(code, "valve")
    hosted = simulate(rig, scenarios="slew")["slew"].trace
    plant, sensors = make_plant(rig.machine, "compiled"), Sensors(rig.machine, 0.01)
    state, clock = plant.reset(nominal.stroke_at(rig.move.start)), iter(range(2**32 - 10**6, 2**33, 10_000))

    def tick(control, setpoint):
        stroke, *pressures = sensors.read(state)
        readings[:] = [nominal.at(stroke)[0] if name == "angle" else stroke, *pressures]
        return divmod(code.tick(ctypes.c_uint32(next(clock)), control, ctypes.c_float(setpoint)), 256)

    code.start()
    assert tick(Control.ENABLE, rig.move.end) == tick(Control.NONE, rig.move.end) == (0, State.DISABLED)
    outputs = []
    for setpoint in hosted["setpoint"]:
        assert tick(Control.ENABLE, setpoint) == (0, State.ACTIVE)
        outputs.append(state.output)
        state = plant.advance(valve.value, 0.01)
    assert np.degrees(outputs) == pytest.approx(np.degrees(hosted["true_output"]), abs=0.3)
    sensors.set_fault("stroke", "open")
    assert (tick(Control.ENABLE, rig.move.end), valve.value) == ((Fault.STROKE_SENSOR, State.FAULT), 0)


def test_new_gains_replace_the_header_but_an_edit_of_it_is_kept(tmp_path):
    out, gains = tmp_path / "fw", tmp_path / "gains.toml"
    gains.write_text("format = 1\n[gains]\nposition = 2.5\n")
    assert "deg" in printed("firmware", "chute", "--out", out)
    answer = answered("firmware", "chute", "--out", out, "--gains", gains)
    header = out / "linkrig_rig.h"
    assert stated(header, "GAINS_POSITION") == 2.5
    assert answer["table_errors"]["load"] == pytest.approx(stated(header, "LOAD_ERROR"))
    assert load_rig(out / "uno.toml").board.has_ads1115
    header.write_text(header.read_text().replace("2.5f", "2.6f"))
    with pytest.raises(InputError, match=r"linkrig_rig.h: this file differs"):
        write_firmware(out, rig="chute")
    assert stated(header, "GAINS_POSITION") == 2.6


@pytest.mark.filterwarnings("ignore:.*has no unit")
def test_no_firmware_is_written_on_a_safety_value_in_doubt(tmp_path):
    (tmp_path / "rig.toml").write_text(chute().text + "[safety]\nwatchdog = 50\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"no firmware is written.*watchdog on line"):
        write_firmware(tmp_path / "fw", rig=tmp_path / "rig.toml")
    assert not (tmp_path / "fw").exists()


def test_without_a_rig_the_way_out_is_named(tmp_path):
    with pytest.raises(InputError, match="need a rig"):
        write_firmware(tmp_path / "rig.h")
    write_firmware(tmp_path)
    with pytest.raises(AssertionError, match="linkrig firmware RIG --out"):
        make(tmp_path, "uno")
