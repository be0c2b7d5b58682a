"""Scripted enable, stop and reset, and the checks on a machine that is meant to stand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.wire.messages import Control, State
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.judge import Judge
from linkrig.hil.scenarios.scenario import Limits
from linkrig.hil.scenarios.stops import stops_of
from linkrig.hil.scenarios.trajectory import plan_of
from linkrig.hil.scenarios.valve_use import Activity, Opening
from tests.hil.benches import benched, failures, loaded, write_rig
from tests.hil.faulty_controllers import FAULTY, Rewired

OFF, ENABLE, STOP, RESET = Control.NONE, Control.ENABLE, Control.STOP, Control.RESET
NEVER = math.inf
OPEN = TimedFault("sensor-open", 1, "stop", until=2)


@pytest.mark.parametrize(
    ("controls", "faults", "expected"),
    [
        ([], [], []),
        ([(0, OFF), (2, ENABLE)], [], [("before enable", 0, 2)]),
        ([(1, ENABLE | STOP), (2, ENABLE)], [], [("after stop", 1, NEVER)]),
        ([(1, STOP), (2, ENABLE)], [], [("after stop", 1, 2)]),
        ([(1, OFF), (2, ENABLE | STOP), (3, ENABLE)], [], [("after disable", 1, NEVER)]),
        ([(3, OFF), (4, ENABLE)], [OPEN], [("after stroke sensor open", 1, NEVER)]),
        ([(3, RESET), (4, ENABLE)], [OPEN], [("after stroke sensor open", 1, 4)]),
        ([(0, OFF), (3, ENABLE)], [OPEN], [("before enable", 0, 3)]),
        (
            [(0, OFF), (1.5, ENABLE)],
            [OPEN],
            [("before enable", 0, 1.5), ("after stroke sensor open", 1.5, NEVER)],
        ),
    ],
)
def test_only_a_rising_enable_with_no_stop_and_no_latched_fault_ends_a_stop(controls, faults, expected):
    scenario = replace(loaded().scenarios["slew"], controls=tuple(controls), faults=tuple(faults))
    assert [(stop.label, stop.at, stop.resumed) for stop in stops_of(scenario, 0.01)] == expected


@pytest.mark.parametrize("seed", range(6))
def test_the_reference_is_active_exactly_when_no_stop_is_due(seed):
    random = np.random.default_rng(seed)
    words = random.choice([0, 1, 1, 1, 2, 3, 4, 5], 30)
    controls = tuple((0.2 * index, Control(int(word))) for index, word in enumerate(words))
    fault = replace(OPEN, at=(at := 0.2 * random.integers(20) + 0.1), until=at + 0.8)
    scenario = replace(
        loaded().scenarios["slew"], duration=6.2, controls=controls, faults=(fault,), limits=Limits()
    )
    result = benched(None, scenario)
    time, stops = result["slew"].trace["time"] + 1e-9, stops_of(scenario, 0.01)
    stopped = np.any([(time >= stop.at) & (time < stop.resumed) for stop in stops], axis=0)
    assert np.array_equal(result["slew"].trace["state"] != State.ACTIVE, stopped)
    assert failures(result) == {}


def test_a_rig_file_scripts_the_controls_and_the_log_has_them(tmp_path):
    controls = '[["2 s", "Enable + stop"], ["3 s", "off"], [4, "enable"]]'
    table = f'[scenarios.pause]\nlike = "slew"\ncontrols = {controls}'
    rig = load_rig(write_rig(tmp_path, table))
    result = simulate(rig, scenarios="pause")
    trace = result["pause"].trace
    assert failures(result) == {} and rig.groups["faults"][-1] == "pause"
    assert trace["control"][[199, 200, 300, 400]].tolist() == [1, 5, 0, 1]
    assert trace["ideal"][400] == pytest.approx(trace["true_output"][400], abs=math.radians(0.2))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('controls = [["1 s", "stpo"]]', "did you mean 'stop'"),
        ('controls = [["2 s", "off"], ["1 s", "enable"]]', "sort by time"),
        ('controls = [["2 s", "off"]]\nduration = "2 s"', "give over 2.1 s"),
        ('controls = [["2 s", "off"]]\ncommands = [[0, 0.5]]', "need a controller"),
        ('duration = "2 s"\nneeds = ["state"]', "states"),
    ],
)
def test_a_script_that_cannot_work_is_refused_with_its_line(tmp_path, table, message):
    with pytest.raises(InputError, match=message) as error:
        load_rig(write_rig(tmp_path, f"[scenarios.mine]\n{table}"))
    assert error.value.line


def test_a_run_that_ends_before_its_stop_does_not_pass():
    cut = replace(loaded().scenarios["stop"], duration=1.0)
    assert failures(benched(None, cut))["stop: valve centred after stop"] == math.inf


def test_a_failed_check_says_when():
    result = benched(FAULTY["restarts-after-stop"](), "stop")
    released = next(time for time, word in loaded().scenarios["stop"].controls if word == ENABLE)
    times = {check.name: check.time for check in result["stop"].checks if not check.passed}
    assert times["inactive after stop"] == pytest.approx(released)
    assert released <= times["valve centred after stop"] < released + 0.1
    assert None not in times.values()

    run = benched(FAULTY["wind-up"](), "wind-up")["wind-up"]
    (overshoot,) = (check for check in run.checks if check.name == "overshoot")
    assert overshoot.time == run.trace["time"][run.trace["true_output"].argmax()]


@pytest.mark.parametrize(("size", "passes"), [(0.1, True), (0.11, False)])
def test_centred_means_inside_the_overlap(size, passes):
    class Dithers(Rewired):
        swing = size

        def sent(self, control, sample):
            self.swing = -self.swing
            return self.command or self.swing

    found = failures(benched(Dithers(), ["sensor-open", "stop", "step-middle"]))
    assert found == {} if passes else "stop: valve centred after stop" in found


TIME = np.arange(300) / 100
EVERY_TICK = (-1) ** np.arange(300)


@pytest.mark.parametrize(
    ("command", "reversals"),
    [
        (0.2 * EVERY_TICK, 100),
        (0.5 + 0.15 * EVERY_TICK, 100),
        (0.5 + 0.1 * EVERY_TICK, 1),
        (0.09 * EVERY_TICK, 0),
        (0.6 * np.sin(2 * math.pi * 5 * TIME), 10),
        (np.where(abs(TIME - 1) < 0.145, 0.3 * EVERY_TICK, 0), 29),
    ],
)
def test_valve_activity_counts_large_reversals_and_no_dither(command, reversals):
    activity, opening = Activity(), Opening(loaded().machine)(command)
    for part in np.array_split(np.arange(300), 17):
        activity.add(TIME[part], opening[part])
    assert activity.check(20).value == pytest.approx(reversals, abs=1)


@pytest.mark.parametrize("bug", ["kicks-on-fault", "restarts-after-stop", "chatters"])
@pytest.mark.parametrize("name", ["sensor-open", "stop"])
def test_the_checks_do_not_depend_on_how_a_run_is_cut_into_parts(bug, name):
    scenario = loaded().scenarios[name]
    trace, plan = benched(FAULTY[bug](), name)[name].trace, plan_of(scenario, 0.01)

    def judged(rows):
        build = loaded().exploration.build
        judge = Judge(scenario, loaded().machine, build, has_states=True, has_enable=True, takes_targets=True)
        for first in range(0, len(plan.time), rows):
            judge.add(plan.rows(first, rows), {key: trace[key][first : first + rows] for key in trace})
        return list(judge.checks())

    assert judged(1) == judged(37) == judged(10_000)
