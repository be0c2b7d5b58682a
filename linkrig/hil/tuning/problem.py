"""What gains are tried on: scenarios on variants of a machine, and its linear loop along the stroke."""

from __future__ import annotations

import itertools
import pickle
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeVar

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.workers import core_count
from linkrig.firmware_interface.wire.parameters import Drive, Gains
from linkrig.hil.control.corners import NOMINAL, Variant
from linkrig.hil.control.linear_model import LinearLoops, Point, linearise, loop_gain
from linkrig.hil.control.margins import Margins, margins_of
from linkrig.hil.control.starting_gains import describe_drive
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.working_move import WorkingMove
from linkrig.hil.tuning.closed_loop import ClosedLoop, close_loop
from linkrig.sim.hydraulics.circuit import natural_step
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import GEAR_RATIO, MASS, stroke_table

Withheld = Literal["gear ratio", "load"]

MOTIONS = ((1, 0.0), (-1, 0.0), (1, 1.0), (-1, 1.0))
"""At which the margins are taken: each direction, creeping and at the working move's full rate."""

_STROKES = 11
_TASKS_PER_CORE = 4
_KEPT_DRAFTS = 32
_SEEDS_PER_DRAFT = 1000

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Problem:
    """A case is one scenario on one variant, and cases are numbered scenario by scenario.

    Each variant has noise and gusts of its own, and the first has those of `seed`. If the gear ratio is
    `withheld`, its mean over the working `move` is sent. If the load is, the search feeds none of it forward.
    """

    machine: Machine
    move: WorkingMove
    rate: float
    scenarios: tuple[Scenario, ...]
    variants: tuple[Variant, ...]
    seed: int
    withheld: Withheld | None = None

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
        """Where the margins are taken (m)."""
        return np.linspace(*self.machine.stroke, _STROKES)

    @cached_property
    def worked(self) -> Flags:
        """Which of the machine's ``curves.stroke`` the working move passes through."""
        distance = np.abs(self.machine.curves.output - (self.move.start + self.move.end) / 2)
        return np.asarray(distance <= max(self.move.travel / 2, distance.min()))

    def loop(self, case: int, draft: int = 0) -> ClosedLoop:
        """Each `draft` above 0 has other noise, and plant steps twice as long. It only guides the search."""
        return self._loops(case, draft)

    def margins(self, gains: Gains, points: Sequence[int] | None = None) -> Margins:
        """At these operating points, or at all: by plant with the nominal one first, motion and stroke."""
        loops = self._linear if points is None else self._linear.rows(points)
        return margins_of(loop_gain(loops, gains, self._drive, 1 / self.rate))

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
        return float(self._table[self.worked, GEAR_RATIO].mean()) if self.withheld == "gear ratio" else 0.0

    @cached_property
    def _linear(self) -> LinearLoops:
        # More friction only adds damping.
        least = min(variant.friction for variant in self.variants)
        plants = [
            each.of(self.machine) for each in self.variants if each == NOMINAL or each.friction == least
        ]
        grid = itertools.product(plants, MOTIONS, self.strokes.tolist())
        points = [Point(plant, stroke, way, share * self.move.rate) for plant, (way, share), stroke in grid]
        told = self._table.copy()
        if self._fixed_ratio:
            told[:, MASS] *= self._fixed_ratio / told[:, GEAR_RATIO]
            told[:, GEAR_RATIO] = self._fixed_ratio
        return linearise(points, self._drive, told, 1 / self.rate)


def _call(parcel: bytes, function: Callable[..., _Result], jobs: list[Any]) -> list[_Result]:
    problem = _opened(parcel)
    return [function(problem, job) for job in jobs]


@lru_cache(maxsize=2)
def _opened(parcel: bytes) -> Problem:
    return pickle.loads(parcel)
