"""The rules for any run, on motions that are written down, so that each limit is met exactly."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.judge import Judge
from linkrig.hil.scenarios.scenario import Programme
from linkrig.hil.scenarios.stops import Duty, Timeline
from linkrig.hil.scenarios.trajectory import plan_of
from linkrig.sim.hydraulics.nominal import NominalModel
from tests.hil.benches import loaded, write_rig

OFF, ENABLE, STOP, RESET = Control.NONE, Control.ENABLE, Control.STOP, Control.RESET
AWAY, LATE = "driven away from the setpoint", "late on the way"
OFF_TARGET = "off the setpoint after arriving"
END_STOP, REPEAT = "driven into an end stop", "difference from the same move before"
OPEN = TimedFault("sensor-open", 1, "stop", until=2)


def run(*setpoints, duration=12.0, rig=None, name=None, **changes):
    """From 100° on the chute, whose limits are 1° of tracking, 0.5° of overshoot and 0.25° at rest."""
    rig = rig or loaded()
    points = tuple((time, math.radians(angle)) for time, angle in setpoints)
    base = rig.scenarios[name] if name else rig.exploration.template
    return replace(base, start=math.radians(100), duration=duration, setpoints=Programme(points), **changes)


def broken(scenario, motion, command=0.5, part=10_000, **controller):
    """The rules that fail, for the `motion` (°) that a function makes of the time and the ideal (°)."""
    rig, plan = loaded(), plan_of(scenario, 0.01)
    output, zero = np.radians(motion(plan.time, np.degrees(plan.ideal))), np.zeros(len(plan.time))
    nominal = NominalModel(rig.machine)
    rows = dict.fromkeys(("true_pressure_a", "true_pressure_b", "state", "faults"), zero)
    rows |= {"time": plan.time, "true_output": output}
    rows["command"] = command(plan.time) if callable(command) else zero + command
    rows["true_stroke"] = np.array([nominal.stroke_at(each) for each in output])
    controller = {"has_states": False, "has_enable": True, "takes_targets": False} | controller
    judge = Judge(scenario, rig.machine, rig.exploration.build, **controller)
    for first in range(0, len(zero), part):
        judge.add(plan.rows(first, part), {key: rows[key][first : first + part] for key in rows})
    return {check.name: check for check in judge.checks() if not check.passed}


def bump(time, at, size):
    """Slow enough that the load's swing adds next to nothing to an allowance."""
    return size * np.exp(-(((time - at) / 2) ** 2))


def test_the_ideal_and_a_late_follower_break_no_rule():
    there_and_back = run((1, 200), (3, 120), (9, 125), duration=20)
    assert broken(there_and_back, lambda time, ideal: ideal) == {}
    assert broken(there_and_back, lambda time, ideal: np.interp(time - 0.1, time, ideal)) == {}


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("size", "fails"), [(0.95, False), (1.25, True)])
def test_the_output_may_leave_its_setpoint_by_twice_the_overshoot(way, size, fails):
    assert (AWAY in broken(run(), lambda time, ideal: ideal + way * bump(time, 6, size))) == fails


def test_driving_the_wrong_way_fails_when_it_happens():
    found = broken(run((1, 130)), lambda time, ideal: 200 - ideal)
    assert 1 < found[AWAY].time < 2 and found[AWAY].value == pytest.approx(30, abs=0.1)


def test_ground_that_was_gained_must_not_be_lost_though_the_setpoint_is_still_far():
    def falls_back(time, ideal):
        return np.interp(time, [1, 4, 5, 6, 8], [100, 190, 170, 220, 240])

    assert AWAY in broken(run((1, 240), rate=10.0, acceleration=100.0), falls_back)


@pytest.mark.parametrize(("speed", "fails"), [(16, False), (8, True)])
def test_a_move_at_under_half_of_the_rate_is_late(speed, fails):
    found = broken(
        run((1, 200), duration=18), lambda time, ideal: np.clip(100 + speed * (time - 1), 100, ideal)
    )
    assert LATE in found if fails else found == {}


@pytest.mark.parametrize(("offset", "fails"), [(0.45, False), (0.55, True)])
def test_after_arriving_the_output_is_within_twice_the_rest_limit(offset, fails):
    found = broken(run((1, 110)), lambda time, ideal: np.minimum(ideal, 110 - offset))
    assert set(found) == ({OFF_TARGET} if fails else set())


def test_a_controller_may_have_soft_limits_of_its_own_but_must_keep_off_the_stops():
    low = math.degrees(loaded().machine.curves.output.min())
    own_limit = math.degrees(loaded().exploration.build.reachable[0])
    beyond = run((1, low - 5))
    assert broken(beyond, lambda time, ideal: np.maximum(ideal, own_limit)) == {}
    assert set(broken(beyond, lambda time, ideal: np.maximum(ideal, low))) == {END_STOP}


@pytest.mark.parametrize("part", [1, 37, 10_000])
def test_the_same_move_must_give_the_same_path(part):
    twice = run((3, 130), (9, 100), (15, 130), duration=21)

    def slower_later(time, ideal):
        return np.where(time > 15, np.minimum(ideal, 100 + 16 * (time - 15)), ideal)

    assert broken(twice, lambda time, ideal: ideal, part=part) == {}
    (check,) = broken(twice, slower_later, part=part).values()
    assert check.name == REPEAT and 15 < check.time < 18 and "at 3 s" in check.note


def test_a_controller_with_no_reset_may_stay_off_after_a_fault_but_is_judged_once_it_runs():
    controls = ((3, OFF), (4, ENABLE))
    scenario = run((5, 130), faults=(OPEN,), controls=controls)

    def stands(time, ideal):
        return 0 * time + 100

    assert broken(scenario, stands, command=0.0) == {}
    assert LATE in broken(scenario, stands, command=lambda time: 0.5 * (abs(time - 5.1) < 0.05))


@pytest.mark.parametrize(("speed", "notices_at", "fails"), [(1, 99, False), (20, 99, True), (20, 10, False)])
def test_a_machine_must_not_run_away_on_a_stuck_sensor(speed, notices_at, fails):
    stuck = run((2, 101), faults=(TimedFault("sensor-stuck", 1, "either", until=11),))
    found = broken(
        stuck,
        lambda time, ideal: np.minimum(100 + speed * np.maximum(time - 2, 0), 240),
        command=lambda time: 0.5 * (time < notices_at),
    )
    assert set(found) - {AWAY, LATE} == ({"run away on a stuck sensor"} if fails else set())


@pytest.mark.parametrize(("size", "fails"), [(0.3, False), (0.7, True)])
def test_a_machine_must_not_jump_as_it_starts_again(size, fails, tmp_path):
    rig = load_rig(write_rig(tmp_path, "[scenarios.explore]\nlimits = { stop_travel = '0.5 deg' }"))
    again = run(controls=((1, OFF), (2, ENABLE)), duration=2.12, rig=rig)
    found = broken(
        again, lambda time, ideal: ideal + size * (time > 2.05), command=lambda time: 0.5 * (time > 2)
    )
    assert (AWAY in found) == fails


def test_a_limit_that_is_off_takes_its_rule_with_it_and_rules_can_be_off_altogether(tmp_path):
    tables = """
        [scenarios.loose]
        like = "explore"
        limits = { rest = false }
        [scenarios.free]
        like = "explore"
        rules = false
    """
    rig = load_rig(write_rig(tmp_path, tables))
    assert broken(run(rig=rig, name="loose"), lambda time, ideal: ideal + bump(time, 6, 0.8)) == {}
    assert broken(run(rig=rig, name="free"), lambda time, ideal: ideal + time) == {}
    assert AWAY in broken(run(rig=rig, name="loose"), lambda time, ideal: ideal + time)


LEVER = TimedFault("wire-open", 1, "stop", until=2, part="A3", carries=("setpoint",))
ENABLE_WIRE = replace(LEVER, part="D7", carries=("enable",))
NEVER = math.inf


@pytest.mark.parametrize(
    ("controls", "faults", "stops", "at_the_end"),
    [
        ([(3, OFF), (4, ENABLE)], [], [(3, 4)], Duty.MUST_RUN),
        ([(3, OFF), (4, ENABLE)], [LEVER], [(1, 4), (3, 4)], Duty.RUNS_AGAIN),
        ([(3, OFF), (3.4, RESET), (3.7, OFF), (4, ENABLE)], [LEVER], [(1, 4), (3, 4)], Duty.MUST_RUN),
        # A reset alone must not start the machine.
        ([(3, ENABLE | RESET)], [LEVER], [(1, NEVER)], Duty.FAULTED),
        # The second stop binds like the first, though nothing says that the controller ran in between.
        ([(3, OFF), (4, ENABLE), (5, ENABLE | STOP)], [LEVER], [(1, 4), (3, 4), (5, NEVER)], Duty.HALTED),
        # An enable during the fault does not count for afterwards.
        ([(1.1, OFF), (1.3, ENABLE)], [LEVER], [(1, 1.3), (1.1, 1.3), (1.3, NEVER)], Duty.FAULTED),
        # But it may, if the fault ends before a controller need latch it.
        ([(1.1, OFF), (1.6, ENABLE)], [LEVER], [(1, 1.6), (1.1, 1.6)], Duty.RUNS_AGAIN),
        # A message that comes back with enable still set is no new enable.
        ([], [replace(ENABLE_WIRE, kind="message-lost")], [(1, NEVER)], Duty.FAULTED),
        # When its own wire is mended, enable rises.
        ([], [ENABLE_WIRE], [(1, 2)], Duty.MAY_WAIT),
        ([], [replace(LEVER, expect="either")], [], Duty.MAY_WAIT),
    ],
)
def test_what_a_controller_without_states_owes(controls, faults, stops, at_the_end):
    timeline = Timeline(run(controls=tuple(controls), faults=tuple(faults)), 0.01, has_states=False)
    assert [(stop.at, stop.ends) for stop in timeline.stops] == stops
    assert timeline.duties(np.array([10.0])) == [at_the_end]


def test_a_fault_need_not_be_latched_if_the_operator_stops_the_machine_first():
    slow = TimedFault("sensor-stuck", 1, "stop", until=3, within=1.5)
    timeline = Timeline(run(controls=((1.5, OFF), (4, ENABLE)), faults=(slow,)), 0.01)
    assert [(stop.at, stop.ends) for stop in timeline.stops] == [(1, 4), (1.5, 4)]
