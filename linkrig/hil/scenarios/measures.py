"""How well the plant's true output followed a plan, measured on plain arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.checks import Check
from linkrig.common.compiled import compiled
from linkrig.common.units import engineering_unit
from linkrig.hil.scenarios.scenario import Limits
from linkrig.hil.scenarios.trajectory import Plan

_NAMES = {
    "tracking": ("tracking error", "The true output against the ideal trajectory."),
    "overshoot": ("overshoot", "How far the output went past the setpoint."),
    "settling": ("settling time", "From the ideal's arrival until the output stays within the rest limit."),
    "rest": ("error at rest", "The distance from the setpoint at the end of a dwell."),
    "hunting": ("hunting at rest", "Back-and-forth travel at the end of a dwell, the mark of a limit cycle."),
    "pressure": ("peak pressure", "The highest true pressure in either chamber."),
}


class Measures(NamedTuple):
    """The worst value of each quantity that `Limits` bounds, in SI.

    It is NaN where the run had nothing to measure, such as rest without a dwell, and infinite if it diverged.
    """

    tracking: float
    overshoot: float
    settling: float
    rest: float
    hunting: float
    pressure: float


_TRACKING, _OVERSHOOT, _SETTLING, _REST, _HUNTING, _PRESSURE = range(len(Measures._fields))


class Gauge:
    """Takes a run in parts, and keeps only the worst so far."""

    def __init__(self, limits: Limits):
        self._band = math.nan if limits.rest is None else limits.rest
        self._grace = limits.settling or 0.0
        self._worst = np.full(len(Measures._fields), -1.0)
        self._when = np.zeros(len(Measures._fields))
        self._dwell = np.array([math.nan, 0.0, 0.0])

    def add(
        self, plan: Plan, output: Floats, pressure_a: Floats, pressure_b: Floats, judged: Flags | None = None
    ) -> None:
        """Motion counts only in the rows that are `judged`, and `output` may end before the plan does."""
        judged = np.ones(len(output), bool) if judged is None else judged
        _measure(self._worst, self._when, self._dwell, plan, output, judged, self._band, self._grace)
        if len(pressure_a):
            pressure = np.maximum(pressure_a, pressure_b)
            row = pressure.argmax()
            peak = pressure[row] if pressure[row] == pressure[row] else math.inf
            if peak > self._worst[_PRESSURE]:
                self._worst[_PRESSURE], self._when[_PRESSURE] = peak, plan.time[row]

    @property
    def measures(self) -> Measures:
        return Measures._make(value if value >= 0 else math.nan for value in self._worst.tolist())

    @property
    def times(self) -> dict[str, float]:
        """When (s) each of the measures was at its worst."""
        return dict(zip(Measures._fields, self._when.tolist(), strict=True))


def measure(plan: Plan, output: Floats, pressure_a: Floats, pressure_b: Floats, limits: Limits) -> Measures:
    """Measure a whole run from the plant's true values at each of the plan's ticks."""
    gauge = Gauge(limits)
    gauge.add(plan, output, pressure_a, pressure_b)
    return gauge.measures


def motion_checks(
    measures: Measures, limits: Limits, unit: str, times: Mapping[str, float] | None = None
) -> list[Check]:
    """A check for each limit that the run gave something to measure. `unit` is the output's, m or rad."""
    units = {"settling": ("s", 1.0), "pressure": ("bar", 1e-5)}
    checks = []
    for field, value in measures._asdict().items():
        limit = getattr(limits, field)
        if limit is not None and not math.isnan(value):
            shown, factor = units.get(field) or engineering_unit(unit)
            (name, note), time = _NAMES[field], times[field] if times else None
            checks.append(
                Check(name, value * factor, limit * factor, shown, note=note, figure="run", time=time)
            )
    return checks


@compiled
def _measure(
    worst: Floats,
    when: Floats,
    dwell: Floats,
    plan: Plan,
    output: Floats,
    judged: Flags,
    band: float,
    grace: float,
) -> None:
    """`dwell` carries the last position and the travel each way from one part of a run to the next."""
    last, up, down = dwell[0], dwell[1], dwell[2]
    for row in range(len(output)):
        time, position, rested = plan.time[row], output[row], plan.rested[row]
        if not judged[row]:
            last, up, down = math.nan, 0.0, 0.0
            continue
        if not math.isfinite(position):
            worst[:_PRESSURE], when[:_PRESSURE] = math.inf, time
            return
        error = position - plan.setpoint[row]
        if abs(position - plan.ideal[row]) > worst[_TRACKING]:
            worst[_TRACKING], when[_TRACKING] = abs(position - plan.ideal[row]), time
        past = max(plan.approach[row] * error, 0.0)
        if plan.approach[row] != 0.0 and past > worst[_OVERSHOOT]:
            worst[_OVERSHOOT], when[_OVERSHOOT] = past, time
        unsettled = rested if abs(error) > band else 0.0
        if rested >= 0.0 and band == band and unsettled > worst[_SETTLING]:
            worst[_SETTLING], when[_SETTLING] = unsettled, time
        if plan.closing[row] and rested >= grace:
            if last == last:
                up, down = up + max(position - last, 0.0), down + max(last - position, 0.0)
            last = position
            if abs(error) > worst[_REST]:
                worst[_REST], when[_REST] = abs(error), time
            if min(up, down) > worst[_HUNTING]:
                worst[_HUNTING], when[_HUNTING] = min(up, down), time
        else:
            last, up, down = math.nan, 0.0, 0.0
    dwell[0], dwell[1], dwell[2] = last, up, down
