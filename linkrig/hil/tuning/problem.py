"""What gains are tried on: scenarios on variants of a machine, and its linear loop along the stroke."""

from __future__ import annotations

import itertools
import math
import pickle
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any, TypeVar

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.workers import core_count
from linkrig.firmware_interface.wire.parameters import Drive
from linkrig.hil.control.corners import Variant
from linkrig.hil.control.drive import describe_drive, with_pressure_sensors
from linkrig.hil.control.law import Duty, Law, LawGains
from linkrig.hil.control.laws import all_laws
from linkrig.hil.control.linear_model import PlantResponses, Point, responses_at, stacked
from linkrig.hil.control.margins import Margins, margins_of
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.working_move import WorkingMove
from linkrig.hil.tuning.closed_loop import JUDGED, ClosedLoop, close_loop
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import GEAR_RATIO, stroke_table

_STROKES = 11
_TASKS_PER_CORE = 3
_KEPT_DRAFTS = 32
_SEEDS_PER_DRAFT = 1000
# What does not depend on the controller, so that a problem `under` another one shares it.
_SHARED = ("_pickled", "_full_loops", "_responses", "full_work")

_Result = TypeVar("_Result")
_Place = tuple[int, tuple[int, float], float]  # a variant's number, one of the motions, and a stroke


@dataclass(frozen=True, eq=False)
class Problem:
    """A case is one scenario on one variant, and cases are numbered scenario by scenario.

    Each variant has noise and gusts of its own, and the first has those of `seed`. With `mean_ratio` the
    controller is sent the mean gear ratio over the working `move`, in place of the true one. Work is
    handed out in so many `batches`, by default a few for each core.
    """

    machine: Machine
    move: WorkingMove
    rate: float
    scenarios: tuple[Scenario, ...]
    variants: tuple[Variant, ...]
    seed: int
    law: Law
    mean_ratio: bool = False
    batches: int | None = None

    @property
    def cases(self) -> range:
        return range(len(self.scenarios) * len(self.variants))

    @cached_property
    def limits(self) -> Floats:
        """A row for each case, with a column for each of `JUDGED`. Infinite where there is none."""
        rows = [[getattr(each.limits, name) for name in JUDGED] for each in self.scenarios]
        return np.repeat(np.nan_to_num(np.array(rows, float), nan=np.inf), len(self.variants), axis=0)

    @cached_property
    def required(self) -> Flags:
        """Which cases must pass: the first scenario on every variant, and every scenario on the first."""
        return np.array([0 in divmod(case, len(self.variants)) for case in self.cases])

    @cached_property
    def full_work(self) -> Floats:
        """About how long (s) each case takes to run."""
        firsts = self.cases[:: len(self.variants)]
        return np.repeat([self.loop(case).work() for case in firsts], len(self.variants))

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

    def under(self, law: Law, mean_ratio: bool) -> Problem:
        """The same problem for another controller, which is given any sensors that it lacks."""
        other = replace(self, law=law, mean_ratio=mean_ratio)
        vars(other).update({name: getattr(self, name) for name in _SHARED})
        return other

    def loop(self, case: int, draft: int = 0) -> ClosedLoop:
        """Each `draft` above 0 is a rougher loop with other noise. It only guides the search."""
        return self._loops(case, draft)

    def margins(self, gains: LawGains, points: tuple[int, ...] | None = None) -> Margins:
        """At these operating points, or at all: by plant with the nominal one first, motion and stroke."""
        if self.law.loop_gain is None:
            return Margins(gain=np.empty(0), phase=np.empty(0), sensitivity=np.empty(0))
        plant = self._linear(points)
        return margins_of(self.law.loop_gain(plant, gains, self._drive, 1 / self.rate), plant.unstable)

    def linearise(self, executor: Executor) -> None:
        """Have the workers find the plant's responses, which `margins` would otherwise do by itself."""
        missing = [place for place in self._places if place not in self._responses]
        self._responses.update(zip(missing, self.map(executor, Problem._responses_at, missing), strict=True))

    def submit(
        self, executor: Executor, function: Callable[..., _Result], jobs: Iterable[Any]
    ) -> Callable[[], list[_Result]]:
        """Begin ``function(self, job)`` for each job, and give what waits for the results.

        A worker keeps the loops that it has built between calls.
        """
        listed = list(jobs)
        size = max(1, math.ceil(len(listed) / (self.batches or _TASKS_PER_CORE * core_count())))
        batches = (listed[first : first + size] for first in range(0, len(listed), size))
        call = partial(_call, self._pickled, self.law.name, self.mean_ratio, function)
        futures = [executor.submit(call, batch) for batch in batches]
        return lambda: [result for future in futures for result in future.result()]

    def map(self, executor: Executor, function: Callable[..., _Result], jobs: Iterable[Any]) -> list[_Result]:
        return self.submit(executor, function, jobs)()

    def _responses_at(self, place: _Place) -> PlantResponses:
        if place not in self._responses:
            variant, (way, share), stroke = place
            point = Point(self._plants[variant], stroke, way, share * self.move.rate)
            self._responses[place] = responses_at(point, self._table, 1 / self.rate)
        return self._responses[place]

    @cached_property
    def _pickled(self) -> bytes:
        # A fresh copy, without what this one has cached.
        return pickle.dumps(replace(self))

    @cached_property
    def _plants(self) -> tuple[Machine, ...]:
        return tuple(variant.of(self.machine) for variant in self.variants)

    @cached_property
    def _full_loops(self) -> Callable[[int], ClosedLoop]:
        def build(case: int) -> ClosedLoop:
            index, variant = divmod(case, len(self.variants))
            actual, seed = self._plants[variant], self.seed + variant
            return close_loop(self.machine, self.scenarios[index], self.rate, actual=actual, seed=seed)

        return cache(build)

    @cached_property
    def _loops(self) -> Callable[[int, int], ClosedLoop]:
        sensed = with_pressure_sensors(self.machine) if self.law.reads_pressure else self.machine

        def build(case: int, draft: int) -> ClosedLoop:
            loop = self._full_loops(case)
            if draft or sensed is not self.machine:
                loop = loop.sensed_by(
                    sensed, self.seed + case % len(self.variants) + _SEEDS_PER_DRAFT * draft
                )
            loop = loop.drafted(sensed) if draft else loop
            return replace(loop, fixed_ratio=self._fixed_ratio) if self.mean_ratio else loop

        return lru_cache(maxsize=2 * len(self.cases) + _KEPT_DRAFTS)(build)

    @cached_property
    def _drive(self) -> Drive:
        return describe_drive(self.machine)

    @cached_property
    def _table(self) -> Floats:
        return stroke_table(self.machine)

    @cached_property
    def _fixed_ratio(self) -> float:
        return float(self._table[self.duty.worked, GEAR_RATIO].mean())

    @cached_property
    def _responses(self) -> dict[_Place, PlantResponses]:
        """Those that have been worked out so far."""
        return {}

    @cached_property
    def _places(self) -> list[_Place]:
        return list(itertools.product(range(len(self.variants)), self.motions, self.strokes.tolist()))

    @cached_property
    def _linear(self) -> Callable[[tuple[int, ...] | None], PlantResponses]:
        def build(points: tuple[int, ...] | None) -> PlantResponses:
            places = [self._places[point] for point in points] if points else self._places
            plant = stacked([self._responses_at(place) for place in places])
            if not self.mean_ratio:
                return plant
            change = self._fixed_ratio / plant.told_ratio
            return plant._replace(told_ratio=change * plant.told_ratio, told_mass=change * plant.told_mass)

        return lru_cache(maxsize=3)(build)


def _call(
    pickled: bytes, law: str, mean_ratio: bool, function: Callable[..., _Result], jobs: list[Any]
) -> list[_Result]:
    problem = _worker_problem(pickled, law, mean_ratio)
    return [function(problem, job) for job in jobs]


@lru_cache(maxsize=4)
def _worker_problem(pickled: bytes, law: str, mean_ratio: bool) -> Problem:
    return _unpickled(pickled).under(all_laws()[law], mean_ratio)


@lru_cache(maxsize=3)
def _unpickled(pickled: bytes) -> Problem:
    return pickle.loads(pickled)
