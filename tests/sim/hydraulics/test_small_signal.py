"""The steady motion and the linear model, against the plant that they stand for."""

import numpy as np
import pytest

from linkrig.sim.hydraulics.small_signal import linear_drive
from linkrig.sim.hydraulics.steady_motion import steady_motion
from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import lift, near

COIL = {"resistance": 6, "rated_current": 1.6, "voltage": 12, "inductance": 0.12}
HOLDING = {"counterbalance_a": {"setting": 150e5, "pilot_ratio": 1.5, "pilot_lag": 0.3}}
DRIVES = {
    "plain": {},
    "curve": {"valve": {"curve": [[0.2, 0], [0.9, 0.5], [1, 1]], "rated_flow_bt": 7e-5, "frequency": 8}},
    "late": {"valve": {"dead_time": 0.034, "coil": COIL, "overlap": 0.2}},
    "compensated": {"valve": {"compensator": 4e6}},
    "load sensing": {"supply": {"load_sensing": 4e6}},
    "drooping": {"supply": {"load_sensing": 4e6, "pump_flow": 1e-4, "margin_droop": 3e6}},
    "open centre": {"supply": {"pump_flow": 3e-4, "open_centre": 1e6}},
    "single-acting": {"cylinder": {"kind": "single-acting"}},
    "counterbalance": {"protection": HOLDING, "valve": {"compensator": 1e6, "rated_flow_at": 3e-4}},
}
TICK, SPEED = 0.01, 0.004


def drive(name):
    keys = DRIVES[name]
    # Long hoses keep the capacities the same while the rod moves.
    cylinder = {"viscous": 2e4, "hose_volume": 3e-3} | keys.get("cylinder", {})
    supply = {"pressure": 2e7} | keys.get("supply", {})
    return lift(**keys | {"cylinder": cylinder, "supply": supply, "load": {"weight_factor": 0.4}})


def settled(plant, motion):
    plant.reset(0.5 - 14 * motion.speed)
    plant._state.pressure_a, plant._state.pressure_b = motion.pressures * ~np.array(
        plant.machine.cylinder.vented
    )
    return plant.advance(motion.command, 12)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("name", DRIVES)
def test_the_steady_command_gives_the_speed_and_the_pressures(name, direction):
    machine = drive(name)
    motion = steady_motion(machine, 0.5, direction, 5 * SPEED)
    with make_plant(machine) as plant:
        state = settled(plant, motion)
    assert state.speed == near(direction * 5 * SPEED, 0.03)
    assert [state.pressure_a, state.pressure_b] == pytest.approx(motion.pressures, abs=4e5)
    assert state.pressure_supply == pytest.approx(motion.supply, abs=4e5)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("name", DRIVES)
def test_the_linear_model_answers_a_sine_as_the_plant_does(name, direction):
    machine, frequency, size = drive(name), 2 * np.pi * np.array([1.0, 4.0]), 1e-4
    linear = linear_drive(machine, 0.5, direction, 5 * SPEED)
    time = TICK * np.arange(400)
    runs = []
    for sign in (1, -1):
        with make_plant(machine) as plant:
            settled(plant, linear.motion)
            commands = linear.motion.command + sign * size * np.sin(np.outer(time, frequency)).sum(axis=1)
            runs.append([[plant.state.stroke, plant.advance(command, TICK)][0] for command in commands])
    moved = np.diff(np.subtract(*runs))[199:] / (2 * size)
    measured = 2j * np.exp(-1j * np.outer(frequency, time[199:-1])) @ moved / len(moved)
    expected = linear.response(frequency, TICK)[:, 0] * (np.exp(1j * frequency * TICK) - 1)
    assert np.abs(measured / expected - 1).max() < 0.08
