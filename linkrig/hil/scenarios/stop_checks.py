"""The checks on one stop: how soon the valve is centred, what is reported, and how far the machine goes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.checks import Check
from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.messages import Fault, State
from linkrig.hil.scenarios.exploration import MARGIN
from linkrig.hil.scenarios.faults import stop_time
from linkrig.hil.scenarios.scenario import TIME_SLACK, Limits
from linkrig.hil.scenarios.stops import Stop
from linkrig.hil.scenarios.valve_use import LARGE_CHANGE
from linkrig.sim.hydraulics.machine import Machine

Rows = Mapping[str, Floats]

# Seconds before a stop, from which the speed and the opening that it interrupts are taken.
_LOOK_BACK = 0.2
# Seconds for which travel is still watched once the machine should be standing.
_LOOK_ON = 0.5
# A controller may filter a reading for this long (s) before it believes a fault.
_SURGE_TIME = 0.03
_LEAST_BRAKING = 0.1  # of the stall force

_CENTRE = "Centre the valve in the tick that sees a stop or a fault, and keep it so until enable rises again."
_LATCH = "It started again by itself when the cause had gone. Latch each stop until enable rises again."
_NO_SURGE = "Do not let the control law act on a tick that brings a stop or an impossible reading."
_HOLD = "The drive moves on with its valve centred. Check its leakage and its load-holding valves."


class Fall(NamedTuple):
    """How far (SI) the load took the output unasked during the stop `label`, and when (s) it was furthest."""

    distance: float
    time: float
    label: str


class _Deadline:
    """A condition that is to hold from some time after `at` until `ends`."""

    def __init__(self, stop: Stop, ends: float, tick: float):
        self._stop, self._ends, self._tick = stop, ends, tick
        # The host was last heard a tick before the first one that did not get through.
        self._began = stop.at - tick * (stop.fault is not None and stop.fault.kind == "cable-pulled")
        self._holds_from, self._last = stop.at, -math.inf
        self.broken_at: float | None = None

    def add(self, time: Floats, wrong: Flags) -> None:
        watched = time + TIME_SLACK < self._ends
        if not watched.any():
            return
        self._last, times = float(time[watched][-1]), time[watched & wrong]
        if len(times):
            self._holds_from = float(times[-1]) + self._tick
            late = times[times + self._tick > self._began + self._stop.within + TIME_SLACK]
            if self.broken_at is None and len(late):
                self.broken_at = float(late[0])

    @property
    def falls_due(self) -> bool:
        """False if the condition is called off first, which leaves nothing to check."""
        return self._ends > self._stop.at + self._stop.within + TIME_SLACK

    def checks(self, name: str, note: str, advice: str) -> Iterator[Check]:
        stop = self._stop
        if self.falls_due:
            never = self._holds_from > self._last + TIME_SLACK
            yield Check(
                f"{name} {stop.label}",
                math.inf if never else round(1e3 * (self._holds_from - self._began), 6),
                round(1e3 * stop.within, 6),
                "ms",
                note=note,
                figure="run",
                time=self._holds_from if self.broken_at is None else self.broken_at,
                advice=advice,
            )


class StopJudge:
    """Watches one stop, in rows that come a part at a time.

    `restarted` is whether the controller opened the valve again unasked, where no check forbids that.
    """

    def __init__(self, stop: Stop, machine: Machine, limits: Limits, tick: float, *, has_states: bool):
        self.fall, self.restarted = Fall(0.0, stop.at, stop.label), False
        self._stop, self._machine, self._limits, self._tick = stop, machine, limits, tick
        self._ends = stop.ends
        self._centred = _Deadline(stop, self._ends, tick)
        restarts = stop.fault is not None and stop.fault.kind == "controller-reset"
        reported_until = min(stop.cleared, self._ends) if stop.fault else self._ends
        self._reported = _Deadline(stop, reported_until, tick) if has_states and not restarts else None
        # Until it can know of a fault, a sound controller opens the valve and the machine moves on.
        is_soon = stop.within <= MARGIN * stop_time(tick)
        self._prompt = stop.fault is None or (stop.fault.is_evident and is_soon)
        self._outputs_before: list[float] = []
        self._least_before = self._most_before = 0.0
        self._origin = math.nan
        self._travel = self._surge = self._sunk = 0.0
        self._travel_at = self._surge_at = stop.at
        self._asked_down_at = -math.inf
        self._warnings = 0

    def concerns(self, first: float, last: float) -> bool:
        """Whether the rows between these two times (s) bear on this stop."""
        return last + _LOOK_BACK >= self._stop.at and first < max(self._ends, self._stop.answered)

    def add(self, rows: Rows, opening: Floats) -> None:
        time, stop = rows["time"], self._stop
        if self._ends < stop.answered:
            unasked = (time + TIME_SLACK >= self._ends) & (time + TIME_SLACK < stop.answered)
            self.restarted |= bool(opening[unasked].any())
        if time[-1] + _LOOK_BACK < stop.at or time[0] >= self._ends:
            return
        early, first, last = np.searchsorted(time + TIME_SLACK, (stop.at - _LOOK_BACK, stop.at, self._ends))
        self._outputs_before += rows["true_output"][early:first].tolist()
        self._least_before = opening[early:first].min(initial=self._least_before)
        self._most_before = opening[early:first].max(initial=self._most_before)
        # A flag that was set while the controller still ran is a warning, and no report of this stop.
        for flags in rows["faults"][early:first][rows["state"][early:first] == State.ACTIVE]:
            self._warnings |= int(flags)
        if first >= last:
            return
        time, output, opening = time[first:last], rows["true_output"][first:last], opening[first:last]
        if math.isnan(self._origin):
            self._begin(float(output[0]), float(rows["true_stroke"][first]))
        self._centred.add(time, opening != 0.0)
        if self._reported:
            self._reported.add(time, ~self._is_reported(rows)[first:last])
        self._watch_travel(time, output, opening)
        if self._down:
            self._watch_fall(time, output, opening)

    def checks(self) -> Iterator[Check]:
        fault = self._stop.fault
        advice = _CENTRE if fault is None else fault.advice
        if (reopened := self._centred.broken_at) and reopened + TIME_SLACK >= self._stop.cause_ends:
            advice = _LATCH
        note = "The time until the valve is centred and stays so."
        centred = list(self._centred.checks("valve centred", note, advice))
        yield from centred
        if self._reported:
            name = f"{fault.flag or 'fault'} reported" if fault else "inactive"
            note = "The time until the controller reports the stop and goes on doing so."
            yield from self._reported.checks(name, note, advice)
        if self._prompt and not math.isnan(self._origin):
            in_time = all(check.passed for check in centred)
            yield from self._travel_checks(_NO_SURGE if self._surge else _HOLD if in_time else advice)

    def notes(self) -> Iterator[str]:
        stop = self._stop
        if not self._centred.falls_due:
            yield f"The valve was not judged {stop.label}, since that was over before a reaction was due."
        if stop.fault and stop.fault.flag and not self._reported:
            yield f"The flag {stop.fault.flag} was not looked for {stop.label}, since no state is reported."

    def _begin(self, output: float, stroke: float) -> None:
        machine, curves = self._machine, self._machine.curves
        ratio, load, mass, resonance = (
            float(np.interp(stroke, curves.stroke, curve))
            for curve in (
                curves.gear_ratio,
                machine.static_load(),
                machine.reduced_mass(),
                machine.resonance(),
            )
        )
        steps = np.diff([*self._outputs_before[:1], *self._outputs_before, output, output])
        speed = float(steps[np.abs(steps).argmax()]) / self._tick
        # The chamber that the piston moves into brakes it, with or against the load.
        side = int(speed * ratio > 0)
        stall = machine.supply.pressure * machine.cylinder.areas[side]
        braking = stall * (not machine.cylinder.vented[side]) + (2 * side - 1) * load
        braking_time = abs(speed / ratio) * mass / max(braking, _LEAST_BRAKING * stall)
        # The valve closes, the oil brakes the mass, and the mass swings on the oil for a quarter period.
        self._coasting = 2 * machine.valve_lag + braking_time / 2 + 1 / (4 * resonance)
        self._allowed = abs(speed) * (self._stop.within + self._coasting)
        # The way, in the stroke and in the output, in which the load would take a rod that nothing held.
        self._down = -math.copysign(1.0, load) * (abs(load) > machine.rod_friction)
        self._output_down = self._down * math.copysign(1.0, ratio)
        self._origin = self._last_output = output
        if self._down * (self._most_before if self._down > 0 else self._least_before) > 0:
            self._asked_down_at = self._stop.at

    def _is_reported(self, rows: Rows) -> Flags:
        fault = self._stop.fault
        if fault is None:
            return np.asarray(rows["state"] != State.ACTIVE)
        if fault.flag is None:
            return (rows["state"] == State.FAULT) | (rows["faults"].astype(int) & ~self._warnings > 0)
        return rows["faults"].astype(int) & Fault[fault.flag.upper().replace("-", "_")] > 0

    def _watch_travel(self, time: Floats, output: Floats, opening: Floats) -> None:
        stop = self._stop
        count = np.searchsorted(time, stop.at + stop.within + self._coasting + _LOOK_ON)
        if not (self._prompt and count):
            return
        time, travel, opening = time[:count], np.abs(output[:count] - self._origin), opening[:count]
        if travel.max() > self._travel:
            self._travel, self._travel_at = float(travel.max()), float(time[travel.argmax()])
        wider = (opening > self._most_before + LARGE_CHANGE) | (opening < self._least_before - LARGE_CHANGE)
        if wider.any():
            self._surge_at = self._surge_at if self._surge else float(time[wider.argmax()])
            self._surge += int(wider.sum()) * self._tick

    def _watch_fall(self, time: Floats, output: Floats, opening: Floats) -> None:
        """Sum the travel with the load, but for that which the valve was told to let through."""
        asked = np.maximum.accumulate(np.where(opening * self._down > 0, time, self._asked_down_at))
        steps = self._output_down * np.diff(output, prepend=self._last_output)
        sunk = self._sunk + np.cumsum(np.where(time > asked + self._coasting, steps, 0.0))
        # The fall counts from the highest point, since a rising load first coasts on.
        sunk -= np.minimum(np.minimum.accumulate(sunk), 0.0)
        self._asked_down_at, self._last_output, self._sunk = asked[-1], output[-1], sunk[-1]
        if sunk.max() > self.fall.distance:
            self.fall = self.fall._replace(distance=float(sunk.max()), time=float(time[sunk.argmax()]))

    def _travel_checks(self, travel_advice: str) -> Iterator[Check]:
        label = self._stop.label
        if self._stop.within:
            yield Check(
                f"valve opened further {label}",
                round(1e3 * self._surge, 6),
                round(1e3 * max(_SURGE_TIME, self._tick), 6),
                "ms",
                note="Time for which the valve was much wider open than before, or open the other way.",
                figure="run",
                time=self._surge_at,
                advice=_NO_SURGE,
            )
        if self._limits.stop_travel is not None:
            unit, factor = engineering_unit(self._machine.output_unit)
            yield Check(
                f"travel {label}",
                factor * self._travel,
                float(f"{factor * (self._limits.stop_travel + self._allowed):.3g}"),
                unit,
                note="How far the output went on. The limit allows for its speed and the time to react.",
                figure="run",
                time=self._travel_at,
                advice=travel_advice,
            )
