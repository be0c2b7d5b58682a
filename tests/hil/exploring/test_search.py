"""The search over generated runs, with controllers in this process."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.exploring.coverage import coverage_of
from linkrig.hil.exploring.summary import summarise
from linkrig.hil.logs.log_file import read_log
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import Programme
from linkrig.hil.tuning.run import tune
from linkrig.report.results import write_report
from tests.cli.in_process import answered, printed
from tests.hil.benches import CHUTE, benched, failures, loaded, write_rig
from tests.hil.exploring import hidden_bugs
from tests.hil.faulty_controllers import FAULTY

BUGS = [hidden_bugs.BlindAfterThreeFaults, hidden_bugs.OffsetAfterAFault, hidden_bugs.DeafToStopAtFullSpeed]


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
def test_a_hidden_bug_is_found_and_its_table_fails_again_when_pasted(bug, tmp_path):
    result = benched(bug(), "explore")
    source = next(run for run in result.runs if not run.passed)
    found = result["found-1"]
    assert not found.passed and found.scenario.duration < source.scenario.duration / 3

    rig = load_rig(write_rig(tmp_path, result.found))
    again = benched(bug(), "found-1", rig)
    assert set(failures(again)) == {name for name in failures(result) if name.startswith("found-1")}
    assert benched(None, "found-1", rig).passed
    assert "<pre>[scenarios.found-1]" in write_report(result, tmp_path).read_text(encoding="utf-8")


def test_a_failure_ends_the_search_and_gets_a_name_that_the_rig_does_not_have(tmp_path):
    rig = load_rig(write_rig(tmp_path, '[scenarios.found-1]\nlike = "slew"'))
    result = benched(FAULTY["wrong-sign"](), "explore", rig, runs=5)
    assert [run.scenario.name for run in result.runs][3:] == ["explore-4", "found-2"]
    assert "The search ended after 4 of 5 runs, as it had found a failure." in result.notes
    assert result.found.startswith("[scenarios.found-2]") and result["found-2"].scenario.duration < 10


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
def test_the_fixed_scenarios_miss_these_bugs(bug):
    assert failures(benched(bug(), ["motion", "faults"])) == {}


@pytest.mark.slow
def test_a_sound_variant_passes():
    assert failures(benched(hidden_bugs.SoundButRestless(), "explore", seed=3, runs=4)) == {}


def test_a_seed_repeats_its_runs_and_another_gives_others(tmp_path):
    first, again, other = (
        simulate(scenarios="explore", runs=1, seed=seed, out=tmp_path) for seed in (5, 5, 6)
    )
    assert first.passed and first.found is None
    assert first.runs[0].scenario == again.runs[0].scenario != other.runs[0].scenario
    assert np.array_equal(first.runs[0].trace["true_output"], again.runs[0].trace["true_output"])
    assert "explore-1" in tomllib.loads(read_log(other.runs[0].log).facts["generated run"])["scenarios"]


@pytest.mark.slow
def test_the_default_runs_reach_the_whole_stroke_the_whole_valve_and_many_stops():
    reached = simulate(scenarios="explore").coverage.as_json()
    assert all(tenths == list(range(10)) for tenths in reached["stroke"].values())
    assert all(reached["opened_fully"].values())
    assert min(reached["most_stops"], reached["most_faults"]) >= 10
    assert len(reached["orders"]) > 3 * len(reached["untried_orders"])


def test_a_verdict_says_what_it_tried_and_that_the_valve_never_opened_fully(tmp_path):
    arguments = "simulate", "--scenario=trailer", "--out", tmp_path
    text, coverage = printed(*arguments), answered(*arguments)["coverage"]
    assert "Stroke tried" in text and "The valve was never opened fully, so" in text
    assert coverage["opened_fully"] == {"extending": False, "retracting": False}
    assert set(coverage["stroke"]["extending"]) <= {4, 5, 6} and coverage["orders"] == []
    stopped = simulate(scenarios="stop").coverage.as_json()
    assert ("stop", "release of stop") in stopped["orders"] and stopped["most_stops"] == 1


def test_the_rigs_table_changes_the_generated_runs_or_leaves_them_out(tmp_path):
    table = '[scenarios.explore]\nstop_within = "400 ms"\nleave_out = true\n'
    table += "[scenarios.sensor-open]\nleave_out = true"
    rig = load_rig(write_rig(tmp_path, table))
    assert rig.select_with_search("all")[1] is False and loaded().select_with_search("all")[1] is True
    runs = simulate(rig, scenarios="explore", runs=2).runs
    assert {run.scenario.stop_within for run in runs} == {0.4}
    assert "stroke sensor open" not in {fault.label for run in runs for fault in run.scenario.faults}
    own_only = load_rig(write_rig(tmp_path, "[scenarios.slew]", "standard_scenarios = false\n" + CHUTE))
    assert own_only.select_with_search("all")[1] is False


def test_the_generated_runs_can_do_without_a_kind_of_fault(tmp_path):
    def kinds(rig):
        return {
            fault.kind
            for run in simulate(rig, scenarios="explore", runs=2).runs
            for fault in run.scenario.faults
        }

    assert "counters-wrap" in kinds(loaded())
    assert "counters-wrap" not in kinds(
        write_rig(tmp_path, '[scenarios.explore]\nwithout = ["counters-wrap"]')
    )
    with pytest.raises(InputError, match=r"only \[scenarios.explore\]"):
        load_rig(write_rig(tmp_path, '[scenarios.slew]\nwithout = ["counters-wrap"]'))


@pytest.mark.parametrize(("steers_until", "notes"), [(1.0, 1), (6.0, 0)])
def test_a_fault_after_which_the_controller_never_ran_again_is_named(steers_until, notes):
    rig = loaded()
    scenario = replace(
        rig.exploration.template,
        duration=6.0,
        faults=(TimedFault("sensor-open", 1.0, "stop", until=2.0),),
        controls=((3.0, Control.NONE), (3.5, Control.ENABLE)),
        setpoints=Programme(((4.0, 2.0),)),
    )
    trace = simulate(scenarios=scenario).runs[0].trace
    reached = coverage_of(scenario, trace, trace["time"] < steers_until, rig.exploration.build)
    said = summarise([reached], [], rig.exploration.build, Control.ENABLE, None).notes()
    assert sum(note.startswith("After stroke sensor open, no new enable") for note in said) == notes


@pytest.mark.parametrize("name", ["explore", "Explore"])
def test_a_stored_scenario_keeps_the_name_explore(tmp_path, name):
    rig = load_rig(write_rig(tmp_path, f'[scenarios.{name}]\nlike = "step-middle"'))
    assert [run.scenario for run in simulate(rig, scenarios=name).runs] == [rig.scenarios[name]]
    (run,) = simulate(rig, scenarios="standard-explore", runs=1).runs
    assert run.scenario.name == "standard-explore-1"
    assert 'like = "standard-explore"' in rig.exploration.table(replace(run.scenario, name="again"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate(scenarios="explore", runs=0), "give 1 to 1000"),
        (lambda: simulate(scenarios="slew", runs=3), "add --scenario explore"),
        (lambda: simulate(scenarios="explor"), "did you mean 'explore'"),
        (lambda: tune(scenarios="explore"), "only bench and simulate"),
    ],
)
def test_what_cannot_be_searched_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
