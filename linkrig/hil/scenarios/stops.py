"""When a scenario wants the machine stopped, worked out from its faults and its enable, stop and reset.

It follows the states of docs/reference/protocol.md by itself, so that no verdict rests on a controller's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.faults import TimedFault, stop_time
from linkrig.hil.scenarios.scenario import Scenario


@dataclass
class Stop:
    """From `at` (s) the valve is to be centred `within` so long, and to stay so until `resumed`.

    `label`, such as ``after stop``, ends the names of its checks. `fault` is its cause, unless the host is.
    The cause is gone from `cause_ends`, and the operator next raises enable or reset at `acknowledged`. A
    fault is to be reported until it is `cleared` by a reset.
    """

    label: str
    at: float
    within: float
    fault: TimedFault | None = None
    cause_ends: float = math.inf
    acknowledged: float = math.inf
    cleared: float = math.inf
    resumed: float = math.inf

    def binds_until(self, has_states: bool, has_enable: bool) -> float:
        """When a controller may open the valve again.

        One that reports no states need not follow the protocol's. It must wait for the operator if it has
        an enable to wait for, which a pulled cable may take away and bring back.
        """
        if has_states:
            return self.resumed
        waits = has_enable and not (self.fault and self.fault.kind == "cable-pulled")
        return min(self.resumed, max(self.cause_ends, self.acknowledged if waits else 0.0))


def stops_of(scenario: Scenario, tick: float) -> list[Stop]:
    """In order of time. They overlap where a second fault strikes a machine that is stopped already."""
    sequence = _Sequence(scenario, scenario.stop_within or stop_time(tick))
    events: list[tuple[float, Control | TimedFault]] = [*scenario.control_changes]
    events += [(fault.at, fault) for fault in scenario.faults if fault.expect == "stop"]
    for time, event in sorted(events, key=lambda event: event[0]):
        if isinstance(event, TimedFault):
            sequence.strike(time, event)
        else:
            sequence.control(time, event)
    return sequence.stops


class _Sequence:
    def __init__(self, scenario: Scenario, within: float):
        self.stops: list[Stop] = []
        self._within = within
        self._word = Control.NONE
        self._running = self._latched = self._restarted = False
        self._struck: list[TimedFault] = []

    def strike(self, time: float, fault: TimedFault) -> None:
        """A controller that is disabled need not notice a fault until it is enabled."""
        self._struck.append(fault)
        # A restart loses the parameters, so no reset or enable brings the controller back.
        self._restarted |= fault.kind == "controller-reset"
        if self._running or self._latched:
            self._trip(time, fault)

    def control(self, time: float, word: Control) -> None:
        rising, self._word = word & ~self._word, word
        wanted = Control.ENABLE in word and Control.STOP not in word
        for stop in self.stops:
            if wanted and stop.fault is None:
                stop.cause_ends = min(stop.cause_ends, time)
            if Control.RESET in rising or (wanted and Control.ENABLE in rising):
                stop.acknowledged = min(stop.acknowledged, time)
        if self._latched:
            if Control.RESET in rising:
                self._latched = False
                for stop in self.stops:
                    stop.cleared = min(stop.cleared, time)
        elif self._running and not wanted:
            self._running = False
            self.stops.append(
                Stop("after stop" if Control.STOP in word else "after disable", time, self._within)
            )
        elif wanted and Control.ENABLE in rising and not self._restarted:
            self._resume(time)
        elif not (self._running or self.stops):
            self.stops.append(Stop("before enable", time, within=0.0))

    def _resume(self, time: float) -> None:
        self._running = True
        for stop in self.stops:
            stop.resumed = min(stop.resumed, time)
        for fault in self._struck:
            if fault.until is None or time < fault.until:
                self._trip(time, fault)

    def _trip(self, time: float, fault: TimedFault) -> None:
        self._running, self._latched = False, True
        ends = math.inf if fault.until is None else fault.until
        self.stops.append(Stop(f"after {fault.label}", time, fault.within, fault, cause_ends=ends))
