"""The rule that a stuck position sensor must not let the machine run away, however small the error is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.units import engineering_unit
from linkrig.hil.scenarios.builder import ScenarioBuilder
from linkrig.hil.scenarios.exploration import MARGIN
from linkrig.hil.scenarios.scenario import Scenario


class Runaway:
    """Watches each stuck position sensor for which the controller may stop or carry on.

    A small error may leave the valve closed, or nearly so, and then no time to stop can be demanded. But a
    controller that still drives when the fault ends must not have let the machine go further astray than
    it would at the working rate, in the time to notice a jam.
    """

    def __init__(self, scenario: Scenario, build: ScenarioBuilder):
        faults = (it for it in scenario.faults if it.kind == "sensor-stuck" and it.expect == "either")
        self._spans = [(it.at, it.until or scenario.duration) for it in faults if it.channel == "stroke"]
        self._limit = MARGIN * build.slow_reaction * build.move.rate
        self._unit = build.sizing.machine.output_unit
        # For each span, the least and greatest of the output at its start and the setpoints since.
        self._bounds: dict[float, tuple[float, float]] = {}
        # For each span, how far astray the machine is and when, while the valve is open.
        self._astray: dict[float, tuple[float, float]] = {}

    def add(self, time: Floats, output: Floats, setpoint: Floats, opening: Floats) -> None:
        for at, until in self._spans:
            rows = slice(*np.searchsorted(time, (at, until)))
            if rows.start == rows.stop:
                continue
            low, high = self._bounds.get(at, (output[rows.start], output[rows.start]))
            low, high = self._bounds[at] = min(low, setpoint[rows].min()), max(high, setpoint[rows].max())
            last = rows.stop - 1
            astray = max(low - output[last], output[last] - high, 0.0) if opening[last] else 0.0
            self._astray[at] = float(astray), float(time[last])

    def checks(self) -> Iterator[Check]:
        if self._astray:
            astray, time = max(self._astray.values())
            unit, factor = engineering_unit(self._unit)
            yield Check(
                "run away on a stuck sensor",
                round(factor * astray, 9),
                round(factor * self._limit, 9),
                unit,
                note="How far astray the output was on a stuck sensor, with the valve still open.",
                figure="run",
                time=time,
                advice="Watch for a reading that stands still at any command, and all along the stroke.",
            )
