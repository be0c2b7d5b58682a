"""One number for how good gains are. Below about 1, they keep every limit with room to spare."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.control.law import LawGains
from linkrig.hil.control.margins import LEAST_GAIN_MARGIN, LEAST_PHASE_MARGIN, Margins, falls_short
from linkrig.hil.tuning.closed_loop import JUDGED
from linkrig.hil.tuning.problem import Problem

_POWER = 8  # of the norm over all verdicts: near enough to their maximum, but the others still count
_BUSY_VALVE = 0.08  # the mean change of command in a tick that is as bad as reaching a limit
_MOST_SHARE = 1e4
_MARGIN_ROOM = 1.04
_MOST_SENSITIVITY = 2.6
_MARGIN_WEIGHT = 6.0
_POINT_WORK = 2.5e-5  # s, as `ClosedLoop.work` counts them
_PRESSURE = JUDGED.index("pressure")


class Trial(NamedTuple):
    """Gains to try on some cases, the hardest first, and some points. A cost past `bound` is of no use.

    `optional_weight` is that of a case that need not pass, and `complexity` a cost of the gains themselves.
    """

    gains: LawGains
    cases: tuple[int, ...]
    points: tuple[int, ...]
    draft: int
    bound: float
    optional_weight: float = 1.0
    complexity: float = 0.0


class Survey(NamedTuple):
    """Gains tried on many cases and on every point.

    Each case has its `penalty` and the greatest `share` of a limit, both zero if it was not run.
    """

    gains: LawGains
    penalties: Floats
    shares: Floats
    margins: Margins

    def misses(self, problem: Problem) -> int:
        """Zero if all that is required is met. Margins count for more than limits."""
        fragile = falls_short(self.margins.gain, self.margins.phase)
        return 2 * int(fragile) + int((self.shares[problem.required] > 1).any())

    def rank(self, problem: Problem, optional_weight: float, complexity: float) -> tuple[int, bool, float]:
        """The lower the better. A cost counts only among gains that miss as many kinds of requirement."""
        penalty = float(self.penalties @ weights(problem, optional_weight))
        return (
            self.misses(problem),
            bool(self.shares.max() > 1),
            complexity + _cost(penalty, shortfalls(self.margins)),
        )


def trial_cost(problem: Problem, trial: Trial) -> tuple[float, float]:
    """The cost and the work that it took. It is infinite as soon as it must exceed the bound."""
    lacking = shortfalls(problem.margins(trial.gains, trial.points))
    weight = weights(problem, trial.optional_weight)
    total, work = 0.0, _POINT_WORK * len(trial.points)
    for case in trial.cases:
        if trial.complexity + _cost(total, lacking) > trial.bound:
            return math.inf, work
        penalty, _, spent = try_case(problem, (trial.gains, case, trial.draft))
        total, work = total + weight[case] * penalty, work + spent
    return trial.complexity + _cost(total, lacking), work


def try_case(problem: Problem, job: tuple[LawGains, int, int]) -> tuple[float, float, float]:
    """For gains, a case and a draft: the penalty, the greatest share of a limit, and the work."""
    gains, case, draft = job
    loop = problem.loop(case, draft)
    response = loop.run(gains)
    shares = shares_of(loop.judge(response), problem.limits[case]).tolist()
    busy = float(np.abs(np.diff(response.command)).sum()) / len(response.command) / _BUSY_VALVE
    worst = max(shares)
    # The pressure is mostly the load's doing, so it counts only close to its limit. Past a limit the growth
    # is slowed, or one case that no gains can pass would drown the rest.
    shares[_PRESSURE] **= 3
    shares.append(busy if math.isfinite(busy) else _MOST_SHARE)
    penalty = sum((each if each < 1 else 1 + math.log(each) / 2) ** _POWER for each in shares)
    return penalty, worst, loop.work(response)


def shares_of(measures: Floats, limits: Floats) -> Floats:
    """Each measure over its limit, and zero for what was not measured."""
    return np.minimum(np.fmax(measures, 0.0).clip(max=1e100) / np.maximum(limits, 1e-30), _MOST_SHARE)


def weights(problem: Problem, optional_weight: float) -> Floats:
    """Of each case's penalty."""
    return np.where(problem.required, 1.0, optional_weight**_POWER)


def shortfalls(margins: Margins) -> Floats:
    """How far each point is from its margins: 0 or less with some room, 1 or more if it is unstable."""
    reached = np.minimum(margins.gain / LEAST_GAIN_MARGIN, margins.phase / LEAST_PHASE_MARGIN)
    # Both margins can be kept by a loop that passes close to −1 between them.
    return 1 - np.minimum(reached / _MARGIN_ROOM, _MOST_SENSITIVITY / margins.sensitivity)


def _cost(penalty: float, shortfalls: Floats) -> float:
    lacking = np.maximum(shortfalls, 0.0) if len(shortfalls) else np.zeros(1)
    return float(penalty ** (1 / _POWER) + _MARGIN_WEIGHT * (lacking.max() + lacking.mean()))
