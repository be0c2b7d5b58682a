"""SciPy's differential evolution, in rounds that each look only at the cases that have proved hardest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from linkrig.common.arrays import Floats
from linkrig.common.progress import Progress, part_of
from linkrig.hil.control.law import LawGains
from linkrig.hil.tuning.cost import Survey, Trial, survey, trial_cost
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.space import Space

POPULATION = 28
_SCATTER = 0.1  # of each gain's range, in the first population
_CLOSENESS = (1.0, 0.4, 1.0, 0.15, 0.6)
_ROUND = 11  # generations
_CASES = 12
_POINTS = 4  # added for each survey
_MOST_POINTS = 48
_FADING = 0.5  # of a case's burden, from one round to the next
_FINALISTS = 10


def search(
    problem: Problem,
    space: Space,
    starts: Sequence[LawGains],
    generations: int,
    executor: Executor,
    progress: Progress,
) -> LawGains:
    """The best gains found, which are never worse than any of `starts`. The executor does not change them."""
    starts = [space.admit(gains) for gains in starts]
    if not space.ranges:
        return starts[0]
    evolution = _Evolution(problem, space, starts, executor)
    rounds = math.ceil(generations / _ROUND)
    for index in range(rounds):
        stage = part_of(progress, index / rounds, (index + 1) / rounds)
        # New noise in each round unseats the members that were only lucky.
        evolution.evolve(math.ceil(generations / rounds), index + 1, stage)
        evolution.survey(evolution.leaders(2 if index < rounds - 1 else min(2 * rounds, _FINALISTS)))
    return min(evolution.surveys.values(), key=lambda found: found.rank).gains


class _Evolution:
    """A population in the unit cube, and all that full surveys have shown so far."""

    def __init__(self, problem: Problem, space: Space, starts: Sequence[LawGains], executor: Executor):
        self.surveys: dict[LawGains, Survey] = {}
        self._problem, self._executor = problem, executor
        self._random = np.random.default_rng(problem.seed)
        self._space = space
        self._burdens = np.zeros(len(problem.cases))
        self._points: list[int] = []
        self._costs = np.full(POPULATION, math.inf)

        self.survey(starts)
        self._points = [*self._spread_points(), *self._points]
        scatter = _SCATTER * self._random.standard_normal((POPULATION, len(space.ranges)))
        scatter[: len(starts)] = 0.0
        # Where the margins leave little room, only members that lie close to a start keep them.
        sensitive = np.array([span.sensitive for span in space.ranges.values()])
        scatter[:, sensitive] *= np.resize(_CLOSENESS, POPULATION)[:, None]
        centres = np.resize([self._space.member(gains) for gains in starts], scatter.shape)
        self._population = np.clip(centres + scatter, 0, 1)

    def evolve(self, generations: int, draft: int, progress: Progress) -> None:
        cases = tuple(np.argsort(-self._burdens, kind="stable")[:_CASES].tolist())
        points = tuple(self._points)
        self._costs = np.full(POPULATION, math.inf)

        def costs(members: Floats) -> Floats:
            # A child replaces only the parent in its own place, so that one's cost is its bound.
            pairs = zip(members.T, self._costs.tolist(), strict=True)
            trials = (
                Trial(self._space.gains(member), cases, points, draft, bound) for member, bound in pairs
            )
            return np.array(self._problem.map(self._executor, trial_cost, trials))

        def keep(intermediate_result: OptimizeResult) -> None:
            self._population = intermediate_result.population.copy()
            self._costs = intermediate_result.population_energies.copy()
            progress("Searching", intermediate_result.nit / generations)

        differential_evolution(
            costs,
            [(0.0, 1.0)] * len(self._space.ranges),
            strategy="currenttobest1bin",
            maxiter=generations,
            tol=0.0,
            mutation=(0.5, 0.9),
            recombination=0.9,
            seed=self._random,
            callback=keep,
            polish=False,
            init=self._population,
            updating="deferred",
            vectorized=True,
        )

    def leaders(self, count: int) -> list[LawGains]:
        """The best members that have not been surveyed yet."""
        ranked = map(self._space.gains, self._population[np.argsort(self._costs, kind="stable")])
        return [gains for gains in ranked if gains not in self.surveys][:count]

    def survey(self, candidates: Sequence[LawGains]) -> None:
        """Try these on everything, and note where they do worst for the rounds to come."""
        self._burdens *= _FADING
        for found in self._problem.map(self._executor, survey, dict.fromkeys(candidates)):
            self.surveys[found.gains] = found
            self._burdens = np.maximum(self._burdens, found.burdens)
            worst = np.argsort(-found.shortfalls, kind="stable")[:_POINTS].tolist()
            self._points = [*(point for point in self._points if point not in worst), *worst][-_MOST_POINTS:]

    def _spread_points(self) -> list[int]:
        """Points of every kind, for the first round to keep until worse ones are known."""
        count = len(next(iter(self.surveys.values())).shortfalls)
        return self._random.choice(count, min(_MOST_POINTS // 2, count), replace=False).tolist()
