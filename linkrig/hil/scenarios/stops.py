"""When a scenario wants the machine stopped and when running, from its faults and its controls.

It follows the states of docs/reference/protocol.md by itself, so that no verdict rests on a controller's.
A controller that reports no states need not follow them, and gets the benefit of every doubt.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.faults import LATCH_TIME, TRAFFIC_KINDS, TimedFault, stop_time
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario

# Seconds after the end of a fault for which a controller may still stop because of it.
_AFTERMATH = 0.5


class Duty(IntEnum):
    """What a sound controller does about its setpoint at some moment."""

    #: A fault keeps it from following. The rules on motion do not apply.
    FAULTED = 0
    #: It may stop at any time, but must not move the machine wrongly.
    MAY_STOP = 1
    #: The operator has stopped it. The rules on motion do not apply.
    HALTED = 2
    #: It may be waiting for its operator. Once it opens the valve, it has shown that it runs.
    MAY_WAIT = 3
    #: It has been enabled anew, and may hold an old fault. If it has run since that fault, it must again.
    RUNS_AGAIN = 4
    #: It must follow it.
    MUST_RUN = 5


@dataclass
class Stop:
    """From `at` (s) the valve is to be centred `within` so long, and to stay so until `ends`.

    `label`, such as ``after stop``, ends the names of its checks. `fault` is its cause, unless the host is.
    The cause is gone from `cause_ends`, and the operator has `answered` when enable next rises.
    To the controller it may look `acknowledged` sooner, when enable comes back with a mended cable. A fault
    is to be reported until it is `cleared` by a reset. By the protocol, the machine runs again from
    `resumed`. For a controller with no states, the stop may end sooner.
    """

    label: str
    at: float
    within: float
    fault: TimedFault | None = None
    cause_ends: float = math.inf
    answered: float = math.inf
    acknowledged: float = math.inf
    cleared: float = math.inf
    resumed: float = math.inf
    ends: float = math.inf


class Timeline:
    """The `stops` of one scenario for one controller, in order of time, and its `Duty` in between.

    Stops overlap where a second cause strikes a machine that is stopped already. `excuses` are further
    events, beside the scenario's faults, at which the controller may stop. `restarts` are the times at
    which a new enable may start the machine, each with the time since which it has been stopped.

    A run `has_lever` if its setpoint is one that a hand throws about. A lever that is moved during a stop
    stays where it is, so that enable is no restart at the machine's position, and firmware may refuse it.
    """

    def __init__(
        self,
        scenario: Scenario,
        tick: float,
        *,
        has_states: bool = True,
        has_enable: bool = True,
        excuses: Iterable[TimedFault] = (),
        has_lever: bool = False,
    ):
        self.stops: list[Stop] = []
        self.restarts: dict[float, float] = {}
        self.has_states, self._has_enable = has_states, has_enable
        self._within = scenario.stop_within or stop_time(tick)
        self._faults = [*scenario.faults, *excuses]
        self._lever_moves = [time for time, _ in scenario.setpoints.points] if has_lever else []
        self._word = Control.NONE
        self._stopped_since = math.inf
        # What the protocol's state machine does.
        self._running = self._latched = self._restarted = False
        # Whether some sound controller could be running, and whether some could be holding a fault.
        self._may_run = self._may_be_latched = False
        # The duty from each of these times on, wherever no stop or fault overrides it.
        self._obligations: list[tuple[float, Duty]] = [(0.0, Duty.MAY_WAIT)]
        self._play(scenario)
        for stop in self.stops:
            stop.ends = self._end_of(stop)
        self._tabulate()

    def duties(self, time: np.ndarray) -> np.ndarray:
        """The `Duty` at each time."""
        return self._duties[self._rows(time)]

    def must_run(self, time: np.ndarray) -> np.ndarray:
        """Whether no sound controller has stopped at each time, even if a fault keeps it from following."""
        return self._must_run[self._rows(time)]

    def _rows(self, time: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._times, time + TIME_SLACK, side="right") - 1

    def _play(self, scenario: Scenario) -> None:
        events: list[tuple[float, Control | TimedFault]] = [*scenario.control_changes]
        for fault in self._faults:
            if fault.expect != "carry-on":
                events.append((fault.at, fault))
                if fault.cuts_enable and fault.until is not None:
                    events.append((fault.until, fault))
        for time, event in sorted(events, key=lambda event: event[0]):
            if isinstance(event, Control):
                self._control(time, event)
            elif time == event.at:
                self._strike(time, event)
            elif not self.has_states and Control.ENABLE in self._word:
                self._acknowledge(time)

    def _strike(self, time: float, fault: TimedFault) -> None:
        """A controller that is disabled need not notice a fault until it is enabled, but it may."""
        self._may_be_latched = True
        self._obligations.append((time, Duty.MAY_WAIT))
        if fault.expect == "stop":
            # A restart loses the parameters, so no reset or enable brings the protocol's controller back.
            self._restarted |= fault.kind == "controller-reset"
            if self._may_run or self._latched:
                self._trip(time, fault)

    def _control(self, time: float, word: Control) -> None:
        was_wanted, rising, self._word = self._is_wanted, word & ~self._word, word
        enables = self._is_wanted and Control.ENABLE in rising
        if self._is_wanted:
            for stop in self.stops:
                if stop.fault is None:
                    stop.cause_ends = min(stop.cause_ends, time)
        elif self._forestalls(time) or self._may_run or (was_wanted and not self.has_states):
            self._halt(time, "after stop" if Control.STOP in word else "after disable", self._within)
        elif not self.stops:
            self._halt(time, "before enable", within=0.0)

        if enables and not self._latched and not self._restarted:
            self._resume(time)
        elif Control.RESET in rising:
            self._reset(time)
        if enables and (self._running or not self.has_states):
            self._restart(time)
        if enables:
            for stop in self.stops:
                stop.answered = min(stop.answered, time)
            self._acknowledge(time)

    @property
    def _is_wanted(self) -> bool:
        return Control.ENABLE in self._word and Control.STOP not in self._word

    def _present(self, time: float) -> list[TimedFault]:
        """The faults that have struck before `time` and are not over, but for those to carry on through."""
        struck = (fault for fault in self._faults if fault.expect != "carry-on" and fault.at < time)
        return [fault for fault in struck if fault.until is None or time < fault.until]

    def _forestalls(self, time: float) -> bool:
        """Whether the operator stops the machine before its faults need have been noticed.

        If so, they are no longer taken to be latched.
        """
        latched = [stop for stop in self.stops if stop.fault and stop.cleared == math.inf]
        if not latched or any(time + TIME_SLACK >= stop.at + stop.within for stop in latched):
            return False
        self._latched = False
        for stop in latched:
            stop.cleared = time
        return True

    def _halt(self, time: float, label: str, within: float) -> None:
        self._running = self._may_run = False
        self._stopped_since = min(self._stopped_since, time)
        self._obligations.append((time, Duty.MAY_WAIT))
        self.stops.append(Stop(label, time, within))

    def _trip(self, time: float, fault: TimedFault) -> None:
        self._running, self._latched = False, True
        # With no enable to wait for, a controller may start again as soon as the fault has gone.
        self._may_run = not (self.has_states or self._has_enable)
        ends = math.inf if fault.until is None else fault.until
        self.stops.append(Stop(f"after {fault.label}", time, fault.within, fault, cause_ends=ends))

    def _reset(self, time: float) -> None:
        if self._latched:
            self._latched = False
            for stop in self.stops:
                stop.cleared = min(stop.cleared, time)
        # Firmware may refuse a reset while the fault is still there, or while enable is set.
        if not self._present(time) and (self.has_states or Control.ENABLE not in self._word):
            self._may_be_latched = False

    def _resume(self, time: float) -> None:
        self._running = True
        for stop in self.stops:
            stop.resumed = min(stop.resumed, time)

    def _restart(self, time: float) -> None:
        """Enable has risen, and some sound controller starts."""
        lever_moved = any(self._stopped_since < moved < time for moved in self._lever_moves)
        self._stopped_since = math.inf
        if self.stops and not lever_moved:
            self.restarts[time] = self.stops[-1].at
        # Firmware of its own design may also stay off for as long as reset is held.
        if lever_moved or (Control.RESET in self._word and not self.has_states):
            self._obligations.append((time, Duty.MAY_WAIT))
        else:
            self._obligations.append((time, Duty.RUNS_AGAIN if self._may_be_latched else Duty.MUST_RUN))

    def _acknowledge(self, time: float) -> None:
        """Every stop so far may count as answered. A fault that is still there calls for a new one."""
        for stop in self.stops:
            stop.acknowledged = min(stop.acknowledged, time)
        if not (self._running or (self._is_wanted and not self.has_states)):
            return
        self._may_run = True
        for fault in self._present(time):
            # A controller of its own design need not latch a fault that is about to end.
            noticed = (
                fault.until is None or fault.until - time >= fault.within + LATCH_TIME or self.has_states
            )
            if fault.expect == "stop" and noticed:
                self._trip(time, fault)

    def _end_of(self, stop: Stop) -> float:
        """A controller with no states must wait for its operator, if it has an enable to wait for."""
        if self.has_states:
            return stop.resumed
        if not self._has_enable or (stop.fault and stop.fault.cuts_enable):
            return min(stop.resumed, stop.cause_ends)
        if stop.fault:
            return min(stop.resumed, stop.acknowledged)
        return min(stop.resumed, max(stop.cause_ends, stop.acknowledged))

    def _tabulate(self) -> None:
        """List the times at which the duty may change, and the duty from each on."""
        spans = [(stop.at, stop.ends, Duty.FAULTED if stop.fault else Duty.HALTED) for stop in self.stops]
        for fault in self._faults:
            until = math.inf if fault.until is None else fault.until + _AFTERMATH
            if fault.expect == "either" and fault.kind != "sensor-stuck":
                spans.append((fault.at, until, Duty.MAY_STOP))
            elif fault.expect != "carry-on" or fault.kind not in TRAFFIC_KINDS:
                spans.append((fault.at, until, Duty.FAULTED))
        times = sorted(
            {time for time, _ in self._obligations} | {time for span in spans for time in span[:2]}
        )
        self._times = np.array(times)
        since, obligations = zip(*self._obligations, strict=True)
        self._duties = np.array(obligations, np.int64)[np.searchsorted(since, times, side="right") - 1]
        self._must_run = self._duties == Duty.MUST_RUN
        for first, last, duty in spans:
            rows = slice(*np.searchsorted(self._times, (first, last)))
            self._duties[rows] = np.minimum(self._duties[rows], duty)


def stops_of(scenario: Scenario, tick: float) -> list[Stop]:
    """The stops that the protocol asks for."""
    return Timeline(scenario, tick).stops
