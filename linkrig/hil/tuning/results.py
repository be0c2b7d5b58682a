"""What a tune found, and the verdicts on it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.checks import Check
from linkrig.hil.bench.results import BenchResult, Run
from linkrig.hil.control.corners import Spread, Variant
from linkrig.hil.control.law import Alternative, Duty, LawGains
from linkrig.hil.control.margins import LEAST_GAIN_MARGIN, LEAST_PHASE_MARGIN, falls_short
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.measures import Measures, motion_checks
from linkrig.hil.scenarios.scenario import Scenario

LEAST_UNSEEN_PASSING = 0.9


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one set of gains does, in SI.

    `measures` has a row for each scenario and corner, and so has `wear`, with the time (s) of cavitation
    and the valve's activity. `shares` is each of both over its limit. `error` is the first scenario's output
    less its ideal, for each corner and `time`, and `saturation` the most time (s) for which any of them has
    its greatest command. `gain_margin` (dB) and `phase_margin` (rad) have a row for the nominal plant and one
    for the worst corner, along `stroke`, which is empty for a law with no margins.
    """

    gains: LawGains
    measures: Floats
    wear: Floats
    shares: Floats
    time: Floats
    error: Floats
    saturation: float
    stroke: Floats
    gain_margin: Floats
    phase_margin: Floats

    @property
    def keeps_margins(self) -> bool:
        return not falls_short(self.gain_margin, self.phase_margin)

    def worst(self, scenario: int = 0) -> Measures:
        """Each measure at its worst corner."""
        return _worst_of(self.measures[scenario])


@dataclass(frozen=True, eq=False)
class Unseen:
    """The first scenario on random `plants`: a row of `Measures` for each, and whether it passed."""

    plants: tuple[Variant, ...]
    measures: Floats
    passed: Flags

    def worst(self) -> Measures:
        """Each measure on its worst plant."""
        return _worst_of(self.measures)


@dataclass(frozen=True, eq=False)
class Tuning:
    """The result of `tune`. `rig` has the tuned `gains`, and `simulated` is its run by `simulate`.

    `outcomes` has ``before`` and ``after``; ``untuned``, if the rig had gains of its own; and the name of
    each of the `alternatives` that were retuned. `unseen` has ``before`` and ``after``. The first of
    `scenarios` is the one that is judged on every corner, and the first of `corners` is the nominal plant.
    The gains in `kept` were not searched.
    """

    rig: Rig
    scenarios: tuple[Scenario, ...]
    spread: Spread
    corners: tuple[Variant, ...]
    seed: int
    outcomes: Mapping[str, Outcome]
    unseen: Mapping[str, Unseen]
    simulated: BenchResult
    skipped: Mapping[str, str]
    files: tuple[Path, ...]
    duty: Duty
    kept: tuple[str, ...]
    alternatives: tuple[Alternative, ...]

    @property
    def gains(self) -> LawGains:
        return self.rig.gains

    @property
    def checks(self) -> tuple[Check, ...]:
        return (*self._corner_checks(), *self._margin_checks(), self._unseen_check(), *self._run_checks())

    @property
    def no_verdict(self) -> str | None:
        return self.simulated.no_verdict

    @property
    def passed(self) -> bool:
        return self.no_verdict is None and all(check.passed for check in self.checks)

    def _corner_checks(self) -> Iterator[Check]:
        first = self.scenarios[0]
        for check in motion_checks(
            self.outcomes["after"].worst(), first.limits, self.rig.machine.output_unit
        ):
            yield replace(check, name=f"{first.name}, worst corner: {check.name}", figure="error")
        cavitation, reversals = self.outcomes["after"].wear[0].max(axis=0).tolist()
        for name, value, limit, unit in (
            ("cavitation", cavitation, first.limits.cavitation, "s"),
            ("valve activity", reversals, first.limits.activity, "/s"),
        ):
            if limit is not None:
                yield Check(f"{first.name}, worst corner: {name}", value, limit, unit)

    def _margin_checks(self) -> Iterator[Check]:
        after, note = self.outcomes["after"], "The least along the stroke, on any corner."
        if not len(after.stroke):
            return
        gain, phase = float(after.gain_margin.min()), math.degrees(after.phase_margin.min())
        yield Check("gain margin", gain, LEAST_GAIN_MARGIN, "dB", True, note, "margins")
        yield Check(
            "phase margin", phase, round(math.degrees(LEAST_PHASE_MARGIN)), "°", True, note, "margins"
        )

    def _unseen_check(self) -> Check:
        share, note = float(self.unseen["after"].passed.mean()), "Random plants that the search never saw."
        name = f"{self.scenarios[0].name}: unseen plants that pass"
        return Check(name, round(100 * share, 6), 100 * LEAST_UNSEEN_PASSING, "%", True, note, "unseen")

    def _run_checks(self) -> Iterator[Check]:
        for run in self.simulated.runs:
            for check in _failed_or_nearest(run):
                yield replace(check, name=f"{run.scenario.name}, simulated: {check.name}", figure="")


def _worst_of(rows: Floats) -> Measures:
    return Measures(*np.fmax.reduce(rows).tolist())


def _failed_or_nearest(run: Run) -> list[Check]:
    """Those that fail, or else the one on the motion that comes nearest to it."""
    failed = [check for check in run.checks if not check.passed]
    bounded = [
        check
        for check in run.checks
        if check.limit > 0 and not check.at_least and check.unit not in ("bar", "/s")
    ]
    return failed or sorted(bounded, key=lambda check: check.value / check.limit)[-1:]
