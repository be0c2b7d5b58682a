"""All the verdicts on one run, from rows that are seen once and not kept."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.checks import Check
from linkrig.firmware_interface.wire.messages import Fault, State
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.measures import Gauge, Measures, motion_checks
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario
from linkrig.hil.scenarios.trajectory import Plan
from linkrig.sim.hydraulics.machine import Machine

NO_STATE = -1
"""In a log, the state of a controller that reports none."""

_CENTRED = 0.01
# Time for firmware that takes a few ticks to become active.
_ENABLING = 0.25

Rows = Mapping[str, Floats]


class _Reaction:
    """Watches for the stop that one fault calls for."""

    def __init__(self, fault: TimedFault, tick: float, has_states: bool):
        self._fault, self._tick, self._has_states = fault, tick, has_states
        # The host was last heard a tick before the first one that did not get through.
        self._began = fault.at - tick * (fault.kind == "cable-pulled")
        # A controller without states has nothing to latch a stop with.
        self._ends = math.inf if has_states or fault.until is None else fault.until
        self._centred = self._reported = fault.at
        self._last = -math.inf

    def add(self, rows: Rows) -> None:
        time = rows["time"] + TIME_SLACK
        watched = (time >= self._fault.at) & (time < self._ends)
        if not watched.any():
            return
        self._last = float(rows["time"][watched][-1])
        self._centred = self._after(rows, watched & (np.abs(rows["command"]) > _CENTRED), self._centred)
        self._reported = self._after(rows, watched & ~self._shows_fault(rows), self._reported)

    def checks(self) -> Iterator[Check]:
        fault = self._fault
        yield self._check("valve centred", self._centred, "Until the valve is centred and stays so.")
        if self._has_states and fault.kind != "controller-reset":
            name = f"{fault.flag or 'fault'} reported"
            yield self._check(name, self._reported, "Until the controller reports it and goes on doing so.")

    def _shows_fault(self, rows: Rows) -> Flags:
        if self._fault.flag is None:
            return np.asarray((rows["state"] == State.FAULT) | (rows["faults"] > 0))
        return rows["faults"].astype(int) & Fault[self._fault.flag.upper().replace("-", "_")] > 0

    def _after(self, rows: Rows, wrong: Flags, so_far: float) -> float:
        return float(rows["time"][wrong][-1]) + self._tick if wrong.any() else so_far

    def _check(self, name: str, when: float, note: str) -> Check:
        taken = math.inf if when > self._last + TIME_SLACK else round(1e3 * (when - self._began), 6)
        within = round(1e3 * self._fault.within, 6)
        return Check(f"{name} after {self._fault.label}", taken, within, "ms", note=note, figure="run")


class Judge:
    """Motion is judged up to the first fault that calls for a stop, and the reaction from then on."""

    def __init__(self, scenario: Scenario, machine: Machine, tick: float, has_states: bool):
        self._limits, self._machine, self._tick, self._has_states = scenario.limits, machine, tick, has_states
        self._gauge = Gauge(scenario.limits)
        stops = [fault for fault in scenario.faults if fault.expect == "stop"]
        self._reactions = [_Reaction(fault, tick, has_states) for fault in stops]
        self._first_stop = min((fault.at for fault in stops), default=math.inf)
        self._clearance = math.inf
        self._idle_ticks = 0
        # Without setpoints, the distance from the start means something only if the scenario limits it.
        motion = () if scenario.commands is None else set(Measures._fields) - {"pressure"}
        self._aimless = [name for name in motion if getattr(scenario.limits, name) is None]

    @property
    def measures(self) -> Measures:
        found = self._gauge.measures
        return found._replace(**dict.fromkeys(self._aimless, math.nan))

    def add(self, plan: Plan, rows: Rows) -> None:
        time = rows["time"]
        sound = int(np.searchsorted(time, self._first_stop - TIME_SLACK))
        self._gauge.add(plan, rows["true_output"][:sound], rows["true_pressure_a"], rows["true_pressure_b"])
        if self._limits.clearance is not None:
            (low, high), stroke = self._machine.stroke, rows["true_stroke"]
            self._clearance = min(self._clearance, stroke.min() - low, high - stroke.max())
        if self._has_states:
            self._idle_ticks += int(((rows["state"] != State.ACTIVE) & (time >= _ENABLING))[:sound].sum())
        for reaction in self._reactions:
            reaction.add(rows)

    def checks(self) -> Iterator[Check]:
        yield from motion_checks(self.measures, self._limits, self._machine.output_unit)
        if self._limits.clearance is not None:
            clearance, least = round(1e3 * max(float(self._clearance), 0.0), 6), 1e3 * self._limits.clearance
            note = "How near the rod came to an end stop."
            yield Check("end stop clearance", clearance, least, "mm", at_least=True, note=note, figure="run")
        if self._has_states:
            note = "Time spent in a state other than active, with nothing to call for it."
            yield Check(
                "stopped without cause", self._idle_ticks * self._tick, 0.0, "s", note=note, figure="run"
            )
        for reaction in self._reactions:
            yield from reaction.checks()
