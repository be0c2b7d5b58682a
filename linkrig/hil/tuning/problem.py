"""What gains are tried on: scenarios on variants of a machine, and its linear loop along the stroke."""

from __future__ import annotations

import itertools
import pickle
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.workers import core_count
from linkrig.firmware_interface.wire.parameters import Drive
from linkrig.hil.control.corners import NOMINAL, Variant
from linkrig.hil.control.drive import describe_drive
from linkrig.hil.control.law import Duty, Law, LawGains
from linkrig.hil.control.linear_model import PlantResponses, Point, linearise
from linkrig.hil.control.margins import Margins, margins_of
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.working_move import WorkingMove
from linkrig.hil.tuning.closed_loop import ClosedLoop, close_loop
from linkrig.sim.hydraulics.circuit import natural_step
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import GEAR_RATIO, MASS, stroke_table

_STROKES = 11
_TASKS_PER_CORE = 4
_KEPT_DRAFTS = 32
_SEEDS_PER_DRAFT = 1000

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Problem:
    """A case is one scenario on one variant, and cases are numbered scenario by scenario.

    Each variant has noise and gusts of its own, and the first has those of `seed`. With `mean_ratio` the
    controller is sent the mean gear ratio over the working `move`, in place of the true one.
    """

    machine: Machine
    move: WorkingMove
    rate: float
    scenarios: tuple[Scenario, ...]
    variants: tuple[Variant, ...]
    seed: int
    law: Law
    mean_ratio: bool = False

    @property
    def cases(self) -> range:
        return range(len(self.scenarios) * len(self.variants))

    @cached_property
    def limits(self) -> Floats:
        """A row for each case, with a column for each of `Measures`. Infinite where there is none."""
        rows = [[getattr(each.limits, name) for name in Measures._fields] for each in self.scenarios]
        return np.repeat(np.nan_to_num(np.array(rows, float), nan=np.inf), len(self.variants), axis=0)

    @cached_property
    def strokes(self) -> Floats:
        """Where the margins are taken (m). A law with no linear model has none."""
        return np.linspace(*self.machine.stroke, _STROKES if self.law.loop_gain else 0)

    @cached_property
    def motions(self) -> tuple[tuple[int, float], ...]:
        """At which the margins are taken: each direction, at each of the law's shares of the move's speed."""
        return tuple((way, share) for share in self.law.margin_speeds(self.duty) for way in (1, -1))

    @cached_property
    def duty(self) -> Duty:
        move, rest = self.move, self.scenarios[0].limits.rest
        return Duty(self.machine, self.rate, start=move.start, end=move.end, speed=move.rate, rest=rest)

    def loop(self, case: int, draft: int = 0) -> ClosedLoop:
        """Each `draft` above 0 has other noise, and plant steps twice as long. It only guides the search."""
        return self._loops(case, draft)

    def margins(self, gains: LawGains, points: Sequence[int] | None = None) -> Margins:
        """At these operating points, or at all: by plant with the nominal one first, motion and stroke."""
        if self.law.loop_gain is None:
            return Margins(gain=np.empty(0), phase=np.empty(0), sensitivity=np.empty(0))
        plant = self._linear if points is None else self._linear.rows(points)
        return margins_of(self.law.loop_gain(plant, gains, self._drive, 1 / self.rate), plant.unstable)

    def map(self, executor: Executor, function: Callable[..., _Result], jobs: Iterable[Any]) -> list[_Result]:
        """``function(self, job)`` for each job. A worker keeps the loops that it has built between calls."""
        listed = list(jobs)
        size = max(1, len(listed) // (_TASKS_PER_CORE * core_count()))
        # Not Executor.map: on Ctrl-C it cancels its futures, which the pool's own shutdown then trips over.
        batches = (listed[first : first + size] for first in range(0, len(listed), size))
        futures = [executor.submit(_call, self._parcel, function, batch) for batch in batches]
        return [result for future in futures for result in future.result()]

    @cached_property
    def _parcel(self) -> bytes:
        # A fresh copy, without what this one has cached.
        return pickle.dumps(replace(self))

    @cached_property
    def _loops(self) -> Callable[[int, int], ClosedLoop]:
        return lru_cache(maxsize=len(self.cases) + _KEPT_DRAFTS)(self._close_loop)

    def _close_loop(self, case: int, draft: int) -> ClosedLoop:
        index, variant = divmod(case, len(self.variants))
        scenario, actual = self.scenarios[index], self.variants[variant].of(self.machine)
        step = 2 * natural_step(actual.under(scenario.conditions)) if draft else None
        seed = self.seed + variant + _SEEDS_PER_DRAFT * draft
        loop = close_loop(self.machine, scenario, self.rate, actual=actual, seed=seed, step=step)
        return replace(loop, nominal=self._table, fixed_ratio=self._fixed_ratio)

    @cached_property
    def _drive(self) -> Drive:
        return describe_drive(self.machine)

    @cached_property
    def _table(self) -> Floats:
        return stroke_table(self.machine)

    @cached_property
    def _fixed_ratio(self) -> float:
        return float(self._table[self.duty.worked, GEAR_RATIO].mean()) if self.mean_ratio else 0.0

    @cached_property
    def _linear(self) -> PlantResponses:
        # More friction only adds damping.
        least = min(variant.friction for variant in self.variants)
        plants = [
            each.of(self.machine) for each in self.variants if each == NOMINAL or each.friction == least
        ]
        grid = itertools.product(plants, self.motions, self.strokes.tolist())
        points = [Point(plant, stroke, way, share * self.move.rate) for plant, (way, share), stroke in grid]
        told = self._table.copy()
        if self._fixed_ratio:
            told[:, MASS] *= self._fixed_ratio / told[:, GEAR_RATIO]
            told[:, GEAR_RATIO] = self._fixed_ratio
        return linearise(points, told, 1 / self.rate)


def _call(parcel: bytes, function: Callable[..., _Result], jobs: list[Any]) -> list[_Result]:
    problem = _opened(parcel)
    return [function(problem, job) for job in jobs]


@lru_cache(maxsize=2)
def _opened(parcel: bytes) -> Problem:
    return pickle.loads(parcel)
