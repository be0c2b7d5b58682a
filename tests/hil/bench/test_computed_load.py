"""The load that the controller is sent, against a hand calculation and against the oil's own force."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.hil.bench.set_up import simulate
from linkrig.hil.scenarios.scenario import Programme
from tests.hil.benches import EXAMPLES, RIGS, loaded

RATE, ACCELERATION = math.radians(30), math.radians(40)


@pytest.fixture(scope="module")
def slew():
    return simulate(loaded(), scenarios="slew")["slew"].trace


@pytest.mark.parametrize(
    ("time", "speed", "acceleration"),
    [
        (0.9, 0.405 * ACCELERATION, ACCELERATION),
        (4.0, RATE, 0),
        (7.0, 0.245 * ACCELERATION, -ACCELERATION),
        (12.0, -0.255 * ACCELERATION, -ACCELERATION),
        (15.0, -RATE, 0),
    ],
)
def test_on_the_chute_it_is_the_torque_times_the_gear_ratio(slew, time, speed, acceleration):
    row = round(100 * time)
    ratio, way = slew["gear_ratio"][row], math.copysign(1, speed)
    torque = 150 * acceleration + 100 * speed + 150 * way
    seals = 200 * way + 2000 * speed / ratio
    # The links' own inertia is left out here.
    assert slew["load"][row] == pytest.approx(torque * ratio + seals, abs=40)


def test_at_rest_on_level_ground_it_is_nothing(slew):
    assert slew["load"][[10, 1000, -1]] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("source", [None, EXAMPLES / "boom.toml", RIGS / "stick.toml"])
def test_in_the_cruise_it_is_what_the_oil_pushes(source):
    rig = loaded(source)
    trace, machine = simulate(rig, scenarios="slew")["slew"].trace, rig.machine
    pushed = trace["true_pressure_a"] * machine.area_a - trace["true_pressure_b"] * machine.area_b
    cruise = np.abs(trace["time"] - 0.5 - rig.move.time / 2) < rig.move.time / 5
    assert pushed[cruise].mean() == pytest.approx(trace["load"][cruise].mean(), rel=0.01)


def test_a_load_for_a_move_that_a_soft_limit_cuts_short_does_not_move_the_output():
    rig = loaded()
    limit = rig.safety.output_max
    beyond = replace(rig.scenarios["slew"], start=limit - 0.3, setpoints=Programme(((0.5, limit + 2),)))
    trace = simulate(rig, scenarios=replace(beyond, duration=8.0)).runs[0].trace
    late = trace["time"] > 3.5
    assert np.ptp(trace["load"][late]) > 5e3
    assert np.abs(trace["true_output"][late] - limit).max() < math.radians(0.4)
