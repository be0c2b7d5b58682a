"""SciPy's differential evolution, in rounds that each look only at the cases that have proved hardest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from linkrig.common.arrays import Floats
from linkrig.common.progress import Progress, part_of
from linkrig.firmware_interface.wire.parameters import Gains
from linkrig.hil.control.starting_gains import gains_by_rule, is_stiff, loop_lag, sensor_band
from linkrig.hil.tuning.cost import Survey, Trial, survey, trial_cost
from linkrig.hil.tuning.problem import Problem

POPULATION = 28
_SCATTER = 0.1  # of each gain's range, in the first population
_CLOSENESS = (1.0, 0.4, 1.0, 0.15, 0.6)
_FEEDBACK = [Gains._fields.index(name) for name in ("position", "velocity", "stiffening", "pressure")]
_ROUND = 11  # generations
_CASES = 12
_POINTS = 4  # added for each survey
_MOST_POINTS = 48
_FADING = 0.5  # of a case's burden, from one round to the next
_FINALISTS = 10


def search(
    problem: Problem, starts: Sequence[Gains], generations: int, executor: Executor, progress: Progress
) -> Gains:
    """The best gains found, which are never worse than any of `starts`. The executor does not change them."""
    evolution = _Evolution(problem, starts, executor)
    rounds = math.ceil(generations / _ROUND)
    for index in range(rounds):
        stage = part_of(progress, index / rounds, (index + 1) / rounds)
        # New noise in each round unseats the members that were only lucky.
        evolution.evolve(math.ceil(generations / rounds), index + 1, stage)
        evolution.survey(evolution.leaders(2 if index < rounds - 1 else min(2 * rounds, _FINALISTS)))
    return min(evolution.surveys.values(), key=lambda found: found.rank).gains


class _Space:
    """The gains that are tried, as a unit cube. Their ranges are scaled from the rig."""

    def __init__(self, problem: Problem):
        machine, lag = problem.machine, loop_lag(problem.machine, problem.rate)
        usual = gains_by_rule(machine, problem.rate)(1.0, 1.0, 0.0)
        most_fed = 0.0 if problem.withheld == "load" else 1.6
        # With a hold band outside these, only luck would keep the limits on hunting and rest.
        ratio = np.abs(machine.curves.gear_ratio[problem.worked]).max()
        narrowest = max(0.85 * sensor_band(machine), 0.05 * usual.hold_band)
        widest = max((problem.scenarios[0].limits.rest or math.inf) / ratio, usual.hold_band)
        ranges = {
            "position": (0.03 * usual.position, 3 * usual.position),
            "integral": (0.0, 0.4 * usual.position),
            "velocity": (-0.8, 0.8),
            "stiffening": (0.0, 1.6 * math.tau * machine.resonance().min()),
            "pressure": (0.0, 3 * max(usual.pressure, usual.position)),
            "observer": (0.05 * usual.observer, 2.5 * usual.observer),
            "roll_off": (0.0, 1.2 / usual.position if is_stiff(machine, usual) else 0.0),
            "breakaway": (0.0, 5 * usual.breakaway),
            "inversion": (0.05 * usual.inversion, 2 * usual.inversion),
            "valve_lead": (0.0, 2 * lag),
            "smoothing": (0.0, lag / 2),
            "preview": (0.0, 2.5 * lag),
            "load_share": (0.0, most_fed),
            "overlap_share": (0.7, 1.0),
            "hold_band": (min(narrowest, usual.hold_band), min(widest, 2 * usual.hold_band)),
        }
        self._least, most = np.array([ranges[name] for name in Gains._fields]).T
        self._span = most - self._least

    def gains(self, member: Floats) -> Gains:
        """Rounded before they are tried, so that the file is easy to read and holds just what was tried."""
        return Gains._make(float(f"{value:.4g}") for value in self._least + self._span * member)

    def member(self, gains: Gains) -> Floats:
        return np.clip((np.array(gains) - self._least) / np.where(self._span > 0, self._span, 1.0), 0, 1)


class _Evolution:
    """A population in the unit cube, and all that full surveys have shown so far."""

    def __init__(self, problem: Problem, starts: Sequence[Gains], executor: Executor):
        self.surveys: dict[Gains, Survey] = {}
        self._problem, self._executor = problem, executor
        self._random = np.random.default_rng(problem.seed)
        self._space = _Space(problem)
        self._burdens = np.zeros(len(problem.cases))
        self._points: list[int] = []
        self._costs = np.full(POPULATION, math.inf)

        if problem.withheld == "load":
            starts = [gains._replace(load_share=0.0) for gains in starts]
        self.survey(starts)
        self._points = [*self._spread_points(), *self._points]
        scatter = _SCATTER * self._random.standard_normal((POPULATION, len(Gains._fields)))
        scatter[: len(starts)] = 0.0
        # Where the margins leave little room, only members that lie close to a start keep them.
        scatter[:, _FEEDBACK] *= np.resize(_CLOSENESS, POPULATION)[:, None]
        centres = np.resize([self._space.member(gains) for gains in starts], scatter.shape)
        self._population = np.clip(centres + scatter, 0, 1)

    def evolve(self, generations: int, draft: int, progress: Progress) -> None:
        cases = tuple(np.argsort(-self._burdens, kind="stable")[:_CASES].tolist())
        points, withheld = tuple(self._points), self._problem.withheld
        task = f"Retuning without the {withheld}" if withheld else "Searching"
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
            progress(task, intermediate_result.nit / generations)

        differential_evolution(
            costs,
            [(0.0, 1.0)] * len(Gains._fields),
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

    def leaders(self, count: int) -> list[Gains]:
        """The best members that have not been surveyed yet."""
        ranked = map(self._space.gains, self._population[np.argsort(self._costs, kind="stable")])
        return [gains for gains in ranked if gains not in self.surveys][:count]

    def survey(self, candidates: Sequence[Gains]) -> None:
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
        return self._random.choice(count, _MOST_POINTS // 2, replace=False).tolist()
