"""SciPy's differential evolution, in rounds that each look only at the cases that have proved hardest.

Its length is set by a count of the plant's steps. No clock is read, so that the result can be repeated.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from linkrig.common.arrays import Floats
from linkrig.common.progress import Progress, silent
from linkrig.hil.control.law import LawGains
from linkrig.hil.tuning.cost import Survey, Trial, shortfalls, trial_cost, try_case, weights
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.space import Space

POPULATION = 28
"""At most. Fewer gains have a smaller one."""
_LEAST_POPULATION, _MEMBERS_PER_GAIN = 12, 1.9
_SCATTER = 0.1  # of each gain's range, in the first population
_CLOSENESS = (1.0, 0.4, 1.0, 0.15, 0.6)
_ROUND = 11  # generations
_FEWEST_CASES, _MOST_CASES = 5, 12
_TRIALS_PER_CASE = 900  # runs that the work must pay for, with each case that a trial has
_POINTS = 4  # added for each survey
_MOST_POINTS = 40
_FADING = 0.5  # of a case's penalty, from one round to the next
_FEWEST_FINALISTS, _MOST_FINALISTS = 2, 10
_FINAL_SHARE = 0.15  # of the work
_SURVEY_SHARE = 0.04  # of the work; a dearer survey covers only the cases that must pass
_LOW_WEIGHT, _HIGH_WEIGHT = 0.55, 0.9  # of a case that need not pass
_WITHIN_REACH = 2.5  # share of a limit


@dataclass(frozen=True)
class Budget:
    """The most that a search may take: `generations`, and `work` as `ClosedLoop.work` counts it."""

    generations: int
    work: float


def search(
    problem: Problem,
    space: Space,
    starts: Sequence[LawGains],
    budget: Budget,
    executor: Executor,
    progress: Progress = silent,
    after_round: Callable[[LawGains], object] = lambda _: None,
    task: str = "Searching",
) -> LawGains:
    """The best gains found, which are never worse than any of `starts`. The executor does not change them.

    `after_round` is given the best so far.
    """
    starts = list(dict.fromkeys(map(space.admit, starts)))
    if not space.ranges:
        return starts[0]
    evolution = _Evolution(problem, space, starts, budget, executor, partial(progress, task))
    for draft in range(1, budget.generations + 1):
        # New noise in each round unseats the members that were only lucky.
        evolution.evolve(draft)
        if evolution.done >= 1:
            break
        evolution.survey(evolution.leaders(2), draft=1)
        after_round(evolution.best(evolution.drafted))
    count = evolution.finalists
    evolution.survey([evolution.best(evolution.drafted), *evolution.leaders(count - 1)], draft=0)
    return evolution.best(evolution.surveyed)


class _Evolution:
    """A population in the unit cube, and all that surveys have shown so far, in drafts and in full."""

    def __init__(
        self,
        problem: Problem,
        space: Space,
        starts: Sequence[LawGains],
        budget: Budget,
        executor: Executor,
        progress: Callable[[float], object],
    ):
        self.surveyed: dict[LawGains, Survey] = {}
        self.drafted: dict[LawGains, Survey] = {}
        self._problem, self._space, self._budget = problem, space, budget
        self._executor, self._progress = executor, progress
        self._random = np.random.default_rng(problem.seed)
        self._penalties, self._optional_weight = np.zeros(len(problem.cases)), _LOW_WEIGHT
        self._points: list[int] = []
        self._size = min(max(round(_MEMBERS_PER_GAIN * len(space.ranges)), _LEAST_POPULATION), POPULATION)
        self._costs = np.full(self._size, math.inf)
        self._work, self._generations = 0.0, 0

        work = problem.full_work
        thorough = work.sum() <= _SURVEY_SHARE * budget.work
        self._watched = np.flatnonzero(problem.required | thorough).tolist()
        survey_work = float(work[self._watched].sum())
        most = min(_MOST_FINALISTS, budget.generations // 4)
        self.finalists = max(_FEWEST_FINALISTS, min(int(_FINAL_SHARE * budget.work / survey_work), most))
        self._spare_work = max(budget.work - self.finalists * survey_work, budget.work / 2)
        affordable = int(budget.work / (_TRIALS_PER_CASE * work[self._watched].mean()))
        self._case_count = min(max(affordable, _FEWEST_CASES), _MOST_CASES)

        problem.linearise(executor)
        self.survey(starts, draft=0)
        self.drafted |= self.surveyed
        count = len(self.surveyed[starts[0]].margins.gain)
        # Points of every kind, for the first round to keep until worse ones are known.
        self._points[:0] = self._random.choice(count, min(_MOST_POINTS // 2, count), replace=False).tolist()
        self._population = self._first_population(starts)

    @property
    def done(self) -> float:
        """The share of the budget that is used."""
        return max(self._work / self._spare_work, self._generations / self._budget.generations)

    def best(self, surveys: dict[LawGains, Survey]) -> LawGains:
        problem, weight, complexity = self._problem, self._optional_weight, self._space.complexity
        return min(surveys, key=lambda gains: surveys[gains].rank(problem, weight, complexity(gains)))

    def evolve(self, draft: int) -> None:
        """One round, which ends early with the budget."""
        weighted = self._penalties * weights(self._problem, self._optional_weight)
        hardest = np.argsort(-weighted[self._watched], kind="stable")
        cases = tuple(self._watched[place] for place in hardest[: self._case_count])
        points, began = tuple(dict.fromkeys(self._points)), self.done
        self._costs = np.full(self._size, math.inf)

        def costs(members: Floats) -> Floats:
            # A child replaces only the parent in its own place, so that one's cost is its bound.
            trials = (
                Trial(
                    gains=gains,
                    cases=cases,
                    points=points,
                    draft=draft,
                    bound=bound,
                    optional_weight=self._optional_weight,
                    complexity=self._space.complexity(gains),
                )
                for gains, bound in zip(map(self._space.gains, members.T), self._costs.tolist(), strict=True)
            )
            found, work = np.array(self._problem.map(self._executor, trial_cost, trials)).T
            self._work += float(work.sum())
            if np.isinf(self._costs).all():
                self._costs = found.copy()
            return np.asarray(found)

        def keep(intermediate_result: OptimizeResult) -> bool:
            self._population = intermediate_result.population.copy()
            self._costs = intermediate_result.population_energies.copy()
            self._generations += 1
            self._progress(min(self.done, 1.0))
            # A short search still needs a few rounds, and none should be left a stub.
            return self.done >= 1 or (self.done - began > 0.3 and self.done < 0.85)

        differential_evolution(
            costs,
            [(0.0, 1.0)] * len(self._space.ranges),
            strategy="currenttobest1bin",
            maxiter=_ROUND,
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
        return [gains for gains in dict.fromkeys(ranked) if gains not in self.drafted][:count]

    def survey(self, candidates: Sequence[LawGains], draft: int) -> None:
        """Try these on all that is watched, and note where they do worst for the rounds to come."""
        problem, record = self._problem, self.drafted if draft else self.surveyed
        candidates = [gains for gains in candidates if gains not in record]
        jobs = [(gains, case, draft) for case in self._watched for gains in candidates]
        collect = problem.submit(self._executor, try_case, jobs)
        all_margins = [problem.margins(gains) for gains in candidates]
        results = np.array(collect()).reshape(len(self._watched), len(candidates), 3)
        self._penalties *= _FADING
        for index, (gains, margins) in enumerate(zip(candidates, all_margins, strict=True)):
            penalties, shares, work = columns = np.zeros((3, len(problem.cases)))
            columns[:, self._watched] = results[:, index].T
            record[gains] = found = Survey(gains=gains, penalties=penalties, shares=shares, margins=margins)
            self._work += float(work.sum())
            self._penalties = np.maximum(self._penalties, penalties)
            worst = np.argsort(-shortfalls(margins), kind="stable")[:_POINTS].tolist()
            self._points = [*(point for point in self._points if point not in worst), *worst][-_MOST_POINTS:]
            # Once all that must pass does, the other scenarios are taken through the corners too.
            if not found.misses(problem) and shares.max() < _WITHIN_REACH:
                self._optional_weight = _HIGH_WEIGHT

    def _first_population(self, starts: Sequence[LawGains]) -> Floats:
        ranges = self._space.ranges.values()
        scatter = _SCATTER * self._random.standard_normal((self._size, len(ranges)))
        # Where the margins leave little room, only members that lie close to a start keep them.
        scatter[:, [span.sensitive for span in ranges]] *= np.resize(_CLOSENESS, self._size)[:, None]
        centres = np.resize([self._space.member(gains) for gains in starts], scatter.shape)
        population = np.clip(centres + scatter, 0, 1)
        # A term may be far better switched on or off than it starts, so a third of the members try that.
        switched = (self._random.random(scatter.shape) < 1 / 3) & [span.or_zero for span in ranges]
        anywhere = self._random.uniform(0.0, 0.7, scatter.shape)
        population = np.where(
            switched, np.where(centres < Space.OFF, anywhere, anywhere * Space.OFF), population
        )
        population[: len(starts)] = centres[: len(starts)]
        return population
