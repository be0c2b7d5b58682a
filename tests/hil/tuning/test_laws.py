"""Tunes of the PID, of the three-point law, and of a law that linkrig has never seen."""

import math
from dataclasses import replace
from pathlib import Path

import numba
import pytest

from linkrig.common.errors import InputError
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.control import laws
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.tuning.run import tune
from linkrig.report.sections.tuning import tuning_sections
from tests.hil.benches import CHUTE, EXAMPLES, failures, loaded, write_rig
from tests.hil.tuning.problems import GATE, NO_SPREAD, ON_OFF, Here

STEERING = EXAMPLES / "steering.toml"
BRIEF = {"scenarios": "slew", "compare": False, "executor": Here()}

NEW_LAW = """
import math, sys
from typing import NamedTuple

from linkrig.firmware_interface.reference.trajectory import REFERENCE, SETPOINT, SLOTS, advance, begin, clip
from linkrig.hil.control.law import Gain, Law, Range

MEMORY_SIZE = SLOTS

class RootGains(NamedTuple):
    steepness: float

def start(parameters, memory, sample):
    begin(memory, sample, 0.0)

def step(parameters, memory, sample, tick):
    advance(parameters.trajectory, memory, sample.setpoint, tick)
    error = (memory[REFERENCE] - sample.output) / sample.gear_ratio
    return clip(math.copysign(math.sqrt(parameters.gains.steepness * abs(error)), error), 1.0)

def skip(parameters, memory, lost):
    advance(parameters.trajectory, memory, memory[SETPOINT], lost)

class Root(Law):
    name, code, gains = "root", sys.modules[__name__], RootGains
    declared = {"steepness": Gain("1/m", "the square of the command for each unit of error")}

    def starting_gains(self, duty):
        return RootGains(3.0)

    def search_ranges(self, duty):
        return {"steepness": Range(1.0, 300.0, log=True)}

LAW = Root()
"""


def untuned(source):
    return source.read_text("utf-8").partition("\n# Found by")[0]


@pytest.fixture(scope="module")
def steering(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steering")
    text = untuned(STEERING).replace('"steering_model.toml"', f"'{EXAMPLES / 'steering_model.toml'}'")
    rig, drafts = write_rig(folder, "[gains]\nmost_retract = 240", text), []

    def progress(*_):
        if (draft := folder / "gains.partial.toml").exists() and not drafts:
            drafts.append((draft.read_text("utf-8"), load_rig(rig, gains=draft).gains))

    keep = {"kd": 0, "dead_band": "0.2 deg"}
    options = {"scenarios": "slew", "effort": 0.6, "executor": Here(), "progress": progress}
    return tune(rig, keep=keep, out=folder, **options), rig, drafts


def test_a_pid_on_a_pwm_valve_passes_with_its_margins(steering):
    result, rig, _ = steering
    assert failures(result) == {} and {"gain margin", "phase margin"} <= {each.name for each in result.checks}
    assert load_rig(rig, gains=result.files[0]).gains == result.gains


def test_kept_gains_and_the_greatest_commands_stay_as_they_were_in_every_retune(steering):
    result, *_ = steering
    for name in ("untuned", "after", "no gear ratio", "no feed-forward"):
        gains = result.outcomes.get(name, result.outcomes["before"]).gains
        assert (gains.kd, gains.dead_band, gains.most_retract) == pytest.approx(
            (0, math.radians(0.2), 240 / 255)
        )
    assert result.kept == ("kd", "dead_band", "most_extend", "most_retract")


def test_the_report_gives_counts_per_degree_and_what_the_alternatives_buy(steering):
    result, *_ = steering
    gains, *_, bought = tuning_sections(result)
    kp = next(table for table in gains.tables if table.title == "Gains").rows[0]
    assert kp[-1] == "counts/deg" and float(kp[-2]) / 255 == pytest.approx(math.radians(result.gains.kp))
    assert all(words in bought.summary for words in ("without the gear ratio", "with pressure sensors"))
    assert (
        result.outcomes["no feed-forward"].worst().tracking > 1.5 * result.outcomes["after"].worst().tracking
    )
    assert result.outcomes["pressure sensors"].gains.observer > 0


def test_a_tune_keeps_its_best_gains_so_far_until_it_ends(steering):
    _, rig, ((text, gains),) = steering
    assert "NOT JUDGED" in text and gains.kp > 0
    assert sorted(file.name for file in rig.parent.iterdir()) == ["gains.toml", "rig.toml"]


@pytest.mark.slow
def test_a_pid_that_needs_feed_forward_is_told_so():
    rig = loaded(STEERING)
    feeds = rig.controller.law.feed_forward
    plain = replace(
        rig,
        gains=rig.gains._replace(feed_extend=0.0, feed_retract=0.0),
        controller=rig.controller._replace(kept=feeds, absent=feeds),
    )
    result = tune(plain, scenarios="slew", spread=NO_SPREAD, effort=0.1, executor=Here())
    assert "slew, worst corner: tracking error" in failures(result) and result.gains.feed_extend == 0
    assert any("with feed-forward: take feed_forward" in each for each in tuning_sections(result)[0].advice)


def test_the_three_point_law_is_tuned_without_margins():
    result = tune(ON_OFF, effort=0.2, **BRIEF)
    assert failures(result) == {} and not any("margin" in check.name for check in result.checks)
    assert set(result.simulated["slew"].trace["command"]) == {-1, 0, 1}
    assert any("has no margins" in note for note in tuning_sections(result)[0].notes)


def test_a_gear_ratio_that_never_changes_is_not_compared():
    result = tune(GATE, scenarios="reversal", spread=NO_SPREAD, effort=0.02, executor=Here())
    assert list(result.outcomes) == ["before", "after", "no load"]
    assert "gear ratio" not in tuning_sections(result)[-1].summary


def test_with_every_gain_kept_a_tune_only_judges_and_blames_a_low_greatest_command():
    rig = loaded(STEERING)
    result = tune(
        rig, keep=dict.fromkeys(rig.gains._fields) | {"most_extend": 130}, spread=NO_SPREAD, **BRIEF
    )
    assert result.gains == rig.gains._replace(most_extend=130 / 255)
    assert "the command is at its greatest" in tuning_sections(result)[0].advice[-1]


def test_pressure_feedback_on_a_drive_that_it_is_not_made_for_is_pointed_to_the_pid(tmp_path):
    rig = load_rig(write_rig(tmp_path, base=CHUTE.replace("[valve]", '[valve]\ncompensator = "7 bar"')))
    result = tune(rig, keep=rig.gains._fields, spread=NO_SPREAD, **BRIEF)
    assert any('compensator. Try law = "pid"' in each for each in tuning_sections(result)[0].advice)


@pytest.mark.parametrize(("keep", "message"), [("kdd", "did you mean 'kd'"), ({"kp": "-1"}, "at least 0")])
def test_a_gain_that_cannot_be_kept_is_refused(keep, message):
    with pytest.raises(InputError, match=message):
        tune(loaded(STEERING), keep=keep)


@pytest.mark.slow
def test_a_servo_valve_gets_no_hold_band():
    result = tune(Path(__file__).with_name("servo_press.toml"), **BRIEF)
    assert result.outcomes["before"].shares[0].max() > 1
    assert failures(result) == {} and result.gains.hold_band == 0


@pytest.mark.slow
def test_a_new_law_costs_one_file(tmp_path, monkeypatch, request):
    (tmp_path / "root.py").write_text(NEW_LAW)
    monkeypatch.setattr(laws, "__path__", [*laws.__path__, str(tmp_path)])
    # Nothing of it is to stay in the cache.
    monkeypatch.setattr("linkrig.hil.tuning.closed_loop.compiled", numba.njit)
    laws.all_laws.cache_clear()
    request.addfinalizer(laws.all_laws.cache_clear)
    text = untuned(STEERING).replace('"steering_model.toml"', f"'{EXAMPLES / 'steering_model.toml'}'")
    rig = write_rig(tmp_path, base=text.replace('law = "pid"', 'law = "root"'))

    result = tune(rig, effort=0.1, out=tmp_path, **BRIEF)
    before, after = (result.outcomes[name] for name in ("before", "after"))
    assert after.worst().tracking < before.worst().tracking / 2
    run = simulate(rig, scenarios="slew", gains=tmp_path / "gains.toml")["slew"]
    assert run.measures.tracking == pytest.approx(after.measures[0, 0, 0], rel=0.02)
    assert tuning_sections(result)[0].tables[1].rows[0][::3] == ("steepness", "1/m")
