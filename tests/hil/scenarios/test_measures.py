import math

import numpy as np
import pytest

from linkrig.hil.scenarios.measures import Gauge, measure, motion_checks
from linkrig.hil.scenarios.scenario import Limits, Programme, Scenario
from linkrig.hil.scenarios.trajectory import plan_in_parts, plan_of

# The ideal arrives at 2 s, and rest is judged from 5 s.
MOVE = Scenario("move", 0.0, 8.0, 0.1, 0.1, Programme(((0.0, 0.1),)))
PLAN = plan_of(MOVE, 0.01)
LIMITS = Limits(tracking=0.01, overshoot=0.005, settling=1.5, rest=0.002, hunting=0.001, pressure=2e7)
CALM = np.full(len(PLAN.time), 5e6)


def during(first, last):
    return (PLAN.time > first - 1e-9) & (PLAN.time < last + 1e-9)


def failures(error, pressure=CALM, limits=LIMITS):
    checks = motion_checks(measure(PLAN, PLAN.ideal + error, CALM, pressure, limits), limits, "m")
    return {check.name: check.value for check in checks if not check.passed}


def test_the_ideal_itself_measures_zero():
    assert measure(PLAN, PLAN.ideal, CALM, CALM, LIMITS) == (0, 0, 0, 0, 0, 5e6)


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (-0.012 * during(0.5, 1), {"tracking error": 12}),
        (0.006 * during(2, 2.5), {"overshoot": 6}),
        (-0.006 * during(2, 2.5), {}),
        (-0.003 * during(2, 4), {"settling time": 2}),
        (-0.003 * during(2, 8), {"settling time": 6, "error at rest": 3}),
        (0.0005 * np.sin(2 * math.pi * PLAN.time), {"hunting at rest": 3}),
        (0.0015 * np.clip((PLAN.time - 5) / 3, 0, 1), {}),
    ],
)
def test_each_flaw_fails_its_own_check(error, expected):
    assert failures(error) == pytest.approx(expected)


def test_a_pressure_spike_of_one_tick_fails():
    assert failures(0, np.where(during(1, 1), 2.1e7, CALM)) == pytest.approx({"peak pressure": 210})


def test_a_diverged_run_fails_everything():
    broken = np.where(during(1, 8), math.nan, 0)
    assert list(failures(broken, CALM + broken).values()) == [math.inf] * 6


def test_what_has_no_limit_or_nothing_to_measure_gets_no_check():
    moving = plan_of(Scenario("short", 0.0, 1.0, 0.1, 0.1, MOVE.setpoints), 0.01)
    limits = Limits(tracking=0.01, rest=0.002)
    checks = motion_checks(measure(moving, moving.ideal, CALM, CALM, limits), limits, "rad")
    assert [(check.name, check.unit) for check in checks] == [("tracking error", "°")]


def test_measuring_in_parts_gives_the_same():
    output = PLAN.ideal + np.random.default_rng(0).normal(0, 0.001, len(CALM))
    gauge = Gauge(LIMITS)
    for index, part in enumerate(plan_in_parts(MOVE, 0.01, 70)):
        rows = slice(70 * index, 70 * index + 70)
        gauge.add(part, output[rows], CALM[rows], CALM[rows])
    assert gauge.measures == measure(PLAN, output, CALM, CALM, LIMITS)
