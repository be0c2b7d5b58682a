"""How well the plant's true output followed a plan, measured on plain arrays."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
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


class Gauge:
    """Takes a run in parts, and keeps only the worst so far."""

    def __init__(self, limits: Limits):
        self._band = math.nan if limits.rest is None else limits.rest
        self._grace = limits.settling or 0.0
        self._worst = np.full(len(Measures._fields), -1.0)
        self._dwell = np.array([math.nan, 0.0, 0.0])

    def add(self, plan: Plan, output: Floats, pressure_a: Floats, pressure_b: Floats) -> None:
        """`output` may have fewer rows than the plan, if later motion is not to be judged."""
        _measure(self._worst, self._dwell, tuple(plan), output, self._band, self._grace)
        if len(pressure_a):
            peak = np.maximum(pressure_a.max(), pressure_b.max())
            self._worst[-1] = max(self._worst[-1], peak if peak == peak else math.inf)

    @property
    def measures(self) -> Measures:
        return Measures(*(value if value >= 0 else math.nan for value in self._worst.tolist()))


def measure(plan: Plan, output: Floats, pressure_a: Floats, pressure_b: Floats, limits: Limits) -> Measures:
    """Measure a whole run from the plant's true values at each of the plan's ticks."""
    gauge = Gauge(limits)
    gauge.add(plan, output, pressure_a, pressure_b)
    return gauge.measures


def motion_checks(measures: Measures, limits: Limits, unit: str) -> list[Check]:
    """A check for each limit that the run gave something to measure. `unit` is the output's, m or rad."""
    units = {"settling": ("s", 1.0), "pressure": ("bar", 1e-5)}
    checks = []
    for field, value in measures._asdict().items():
        limit = getattr(limits, field)
        if limit is not None and not math.isnan(value):
            shown, factor = units.get(field) or engineering_unit(unit)
            name, note = _NAMES[field]
            checks.append(Check(name, value * factor, limit * factor, shown, note=note, figure="run"))
    return checks


@compiled
def _measure(worst: Floats, dwell: Floats, plan: tuple, output: Floats, band: float, grace: float) -> None:
    _, setpoint, ideal, approach, rested, closing, _, _ = plan
    tracking, overshoot, settling, rest, hunting = worst[0], worst[1], worst[2], worst[3], worst[4]
    last, up, down = dwell[0], dwell[1], dwell[2]
    for row in range(len(output)):
        position = output[row]
        if not math.isfinite(position):
            worst[:5] = math.inf
            return
        error = position - setpoint[row]
        tracking = max(tracking, abs(position - ideal[row]))
        if approach[row] != 0.0:
            overshoot = max(overshoot, approach[row] * error, 0.0)
        if rested[row] >= 0.0 and band == band:
            settling = max(settling, rested[row] if abs(error) > band else 0.0)
        if closing[row] and rested[row] >= grace:
            if last == last:
                up, down = up + max(position - last, 0.0), down + max(last - position, 0.0)
            rest, hunting, last = max(rest, abs(error)), max(hunting, min(up, down)), position
        else:
            last, up, down = math.nan, 0.0, 0.0
    worst[0], worst[1], worst[2], worst[3], worst[4] = tracking, overshoot, settling, rest, hunting
    dwell[0], dwell[1], dwell[2] = last, up, down
