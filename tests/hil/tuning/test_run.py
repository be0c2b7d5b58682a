"""Whole tunes, kept short."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.scenario import Limits
from linkrig.hil.tuning.cost import Trial, trial_cost
from linkrig.hil.tuning.run import tune
from linkrig.report.sections.tuning import tuning_sections
from tests.hil.benches import EXAMPLES, failures, loaded
from tests.hil.tuning.problems import GATE, NO_SPREAD, Here, problem_of

QUICK = {"scenarios": "reversal", "effort": 0.03, "compare": False, "spread": {"friction": 0, "slope": 0}}


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    reported = []
    result = tune(
        GATE,
        scenarios=["slew", "open-loop"],
        effort=0.3,
        compare=False,
        out=tmp_path_factory.mktemp("gate"),
        executor=Here(),
        progress=lambda task, fraction: reported.append(fraction),
    )
    return result, reported


def test_a_users_rig_fails_before_and_passes_after(gate):
    result, _ = gate
    assert result.outcomes["before"].shares[0].max() > 1 >= result.outcomes["after"].shares[0].max()
    assert failures(result).keys() <= {"slew: unseen plants that pass"}
    assert result.unseen["after"].passed.mean() > 0.8 > result.unseen["before"].passed.mean()
    assert result.skipped == {"open-loop": "no controller takes part"}


def test_the_file_gives_simulate_the_very_figures_of_the_tune(gate):
    result, _ = gate
    assert load_rig(GATE, gains=result.files[0]).gains == result.gains
    run = simulate(GATE, scenarios="slew", gains=result.files[0])["slew"]
    assert run.measures == pytest.approx(result.outcomes["after"].measures[0, 0], rel=1e-4, abs=1e-8)


def test_the_unseen_plants_are_none_of_the_corners(gate):
    result, _ = gate
    plants = set(result.unseen["after"].plants)
    assert len(plants) == 100 and not plants & set(result.corners)


def test_progress_only_goes_forward(gate):
    _, reported = gate
    assert len(reported) > 20 and np.diff(reported).min() > -1e-9 and reported[-1] == pytest.approx(1)


@pytest.mark.slow
def test_the_seed_decides_the_gains_and_the_executor_does_not():
    here = tune(GATE, executor=Here(), **QUICK).gains
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert tune(GATE, executor=pool, **QUICK).gains == here
    assert tune(GATE, executor=Here(), seed=1, **QUICK).gains != here


@pytest.mark.slow
def test_the_boom_gets_its_margins():
    result = tune(EXAMPLES / "boom.toml", executor=Here(), **QUICK | {"scenarios": "slew", "effort": 1})
    assert math.degrees(result.outcomes["before"].phase_margin.min()) < 35
    assert failures(result) == {}


@pytest.mark.slow
def test_the_gear_ratio_and_the_load_each_buy_tracking_on_the_chute():
    result = tune(scenarios="slew", spread={"friction": 0}, effort=0.06, executor=Here())
    full, no_ratio, no_load = (result.outcomes[name] for name in ("after", "no gear ratio", "no load"))
    assert no_ratio.worst().tracking > 2 * full.worst().tracking < 2 * no_load.worst().tracking
    assert no_ratio.gains != full.gains
    assert no_load.gains.load_share == 0 < full.gains.load_share
    assert tuning_sections(result)[-1].summary.startswith("Tracking is 0.")


def test_a_withheld_gear_ratio_is_replaced_by_its_mean():
    full, lacking = (problem_of(loaded(), mean_ratio=mean).loop(0) for mean in (False, True))
    assert full.fixed_ratio == 0
    assert lacking.fixed_ratio == pytest.approx(math.radians(180) / (0.5013 - 0.3626), rel=0.01)


def test_a_move_too_fast_for_the_valve_fails_and_says_so():
    hasty = replace(loaded().scenarios["slew"], rate=math.radians(90))
    result = tune(executor=Here(), **QUICK | {"scenarios": hasty, "spread": NO_SPREAD})
    failed = failures(result).keys()
    assert {"slew, worst corner: tracking error", "slew, simulated: tracking error"} <= failed
    assert "slew: unseen plants that pass" in failed and not result.passed
    assert any("valve is wide open" in note for note in tuning_sections(result)[0].advice)


def test_margins_that_are_not_kept_fail(gate):
    result, _ = gate
    after = result.outcomes["after"]
    fragile = replace(
        after, gain_margin=0 * after.gain_margin + 5.9, phase_margin=0 * after.phase_margin + 0.6
    )
    assert failures(replace(result, outcomes={"after": fragile})).keys() >= {"gain margin", "phase margin"}


def test_a_scenario_that_fails_on_some_corners_is_named_on_a_pass():
    valves = NO_SPREAD | {"valve_gain": 0.05, "overlap": 0.1}
    options = {"keep": loaded().gains._fields, "spread": valves, "compare": False, "executor": Here()}
    result = tune(loaded(), scenarios=["slew", "cold-oil"], **options)
    assert result.passed and any(note.endswith("cold-oil on 1.") for note in tuning_sections(result)[0].notes)


def test_a_trial_is_cut_short_only_when_it_has_lost():
    problem = problem_of(loaded())
    trial = Trial(loaded().gains, cases=(12, 3, 0), points=(0, 50), draft=1, bound=math.inf)
    cost, work = trial_cost(problem, trial)
    assert trial_cost(problem, trial._replace(bound=cost)) == (cost, work)
    lost, spent = trial_cost(problem, trial._replace(bound=cost / 10))
    assert lost == math.inf and spent < work / 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"effort": 0}, "effort of 0 is out of range"),
        ({"effort": math.nan}, "effort of nan is out of range"),
        ({"effort": 1e6}, "up to 100"),
        ({"seed": -1}, "seed -1 is negative"),
        ({"spread": {"inertai": 0.1}}, "did you mean 'inertia'"),
        ({"spread": {"inertia": "30"}}, "give 0 to 60 %"),
        ({"spread": {"slope": "10"}}, "give 0 to 45 deg"),
        ({"spread": {"slope": "10 mm"}}, "give an angle"),
        ({"scenarios": "slw"}, "did you mean 'slew'"),
        ({"scenarios": "open-loop"}, "no controller takes part"),
        ({"scenarios": "sensor-open"}, "it has faults"),
    ],
)
def test_bad_settings_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        tune(loaded(), **arguments)


def test_scenarios_past_the_limits_are_refused():
    slew = loaded().scenarios["slew"]
    for scenarios, message in (
        (replace(slew, duration=3600.0), "longer than 200,000 ticks"),
        (replace(slew, limits=Limits(pressure=2e7)), "no limit on the motion"),
        ([replace(slew, name=f"slew-{number}") for number in range(31)], "limit of 30"),
    ):
        with pytest.raises(InputError, match=message):
            tune(loaded(), scenarios=scenarios)


def test_a_folder_that_cannot_be_made_is_refused_before_the_search(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="cannot write here"):
        tune(loaded(), out=tmp_path / "out", progress=lambda *_: pytest.fail("it began"))
