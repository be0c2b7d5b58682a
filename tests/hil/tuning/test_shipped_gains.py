"""The gains that the built-in chute and the examples come with, and those that other rigs start from."""

import math

import numpy as np
import pytest

from linkrig.hil.bench.set_up import simulate
from linkrig.hil.control.corners import NOMINAL, Spread, corners, random_variants
from linkrig.hil.control.laws.pressure_feedback import starting_gains
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.tuning.assessment import assess, run_all
from tests.hil.benches import EXAMPLES, RIGS, failures, loaded
from tests.hil.tuning.problems import GATE, problem_of


def worst_of(problem, gains):
    """Without the margins, which cost more than the runs."""
    return Measures(*np.fmax.reduce(run_all(problem, gains).judged)[: len(Measures._fields)])


def test_the_corners_are_every_combination_of_the_extremes():
    first, *others, weak, strong = corners(Spread())
    assert (weak.valve_gain, weak.overlap, strong.valve_gain, strong.overlap) == (0.95, 1.1, 1.05, 0.9)
    assert first == NOMINAL and len(set(others)) == 16
    extremes = np.array(others)[:, :4]
    assert extremes.min(axis=0) == pytest.approx([0.7, 0.6, 0.5, -math.radians(10)])
    assert extremes.max(axis=0) == pytest.approx([1.3, 1.4, 1.5, math.radians(10)])


def test_a_corner_moves_the_resonance_as_its_inertia_and_oil_should():
    machine = loaded().machine
    for corner in corners(Spread()):
        expected = machine.resonance() * math.sqrt(corner.bulk_modulus / corner.inertia)
        assert corner.of(machine).resonance() == pytest.approx(expected)


@pytest.mark.parametrize("seed", [0, 100, 200])
def test_the_slew_meets_its_figures_on_every_corner(seed):
    worst = worst_of(problem_of(loaded(), seed=seed), loaded().gains)
    assert math.degrees(worst.tracking) <= 1.0
    assert math.degrees(worst.overshoot) <= 0.5
    assert math.degrees(worst.rest) <= 0.25
    assert math.degrees(worst.hunting) <= 0.01
    assert worst.settling <= 1.5


def test_the_margins_hold_along_the_whole_stroke_on_every_corner():
    outcome = assess(problem_of(loaded()), loaded().gains)
    assert tuple(outcome.stroke[[0, -1]]) == loaded().machine.stroke
    assert outcome.gain_margin.min() >= 6 and math.degrees(outcome.phase_margin.min()) >= 35


def test_nearly_all_plants_that_no_search_saw_pass():
    problem = problem_of(loaded(), variants=random_variants(Spread(), 100, seed=12345), seed=500)
    shares = np.array([loop.judge(loop.run(loaded().gains)) for loop in map(problem.loop, problem.cases)])
    assert (shares <= problem.limits).all(axis=1).mean() >= 0.9


@pytest.mark.parametrize("name", ["chute_pid", "steering", "loader"])
def test_a_pid_example_passes_on_every_corner_with_its_margins_and_in_simulate(name):
    rig = loaded(EXAMPLES / f"{name}.toml")
    outcome = assess(problem_of(rig), rig.gains)
    assert not rig.machine.sensors.has_pressure and outcome.shares.max() <= 1 and outcome.keeps_margins
    assert failures(simulate(rig)) == {}


def test_the_untuned_gains_do_not_meet_the_figures():
    rig = loaded()
    assert math.degrees(worst_of(problem_of(rig), starting_gains(rig.machine, rig.rate)).tracking) > 1


@pytest.mark.parametrize(
    "source", [None, EXAMPLES / "boom.toml", RIGS / "press.toml", RIGS / "flap.toml", GATE]
)
def test_starting_gains_are_stable_and_follow_the_slew(source):
    rig = loaded(source)
    outcome = assess(problem_of(rig, variants=(NOMINAL,)), starting_gains(rig.machine, rig.rate))
    assert outcome.gain_margin.min() > 3
    assert outcome.worst().tracking < 0.03 * rig.move.travel
