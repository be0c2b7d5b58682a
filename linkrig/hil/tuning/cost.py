"""One number for how good gains are. Below about 1, they keep every limit with room to spare."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.control.law import LawGains
from linkrig.hil.control.margins import LEAST_GAIN_MARGIN, LEAST_PHASE_MARGIN, Margins, falls_short
from linkrig.hil.tuning.problem import Problem

_POWER = 8  # of the norm over all verdicts: near enough to their maximum, but the others still count
_WISHED = 0.55  # the weight of a case that need not pass
_BUSY_VALVE = 0.08  # the mean change of command in a tick that is as bad as reaching a limit
_MOST_SHARE = 1e4
_MARGIN_ROOM = 1.04
_MOST_SENSITIVITY = 2.6
_MARGIN_WEIGHT = 6.0


class Trial(NamedTuple):
    """Gains to try on some cases, the hardest first, and some points. A cost past `bound` is of no use."""

    gains: LawGains
    cases: tuple[int, ...]
    points: tuple[int, ...]
    draft: int
    bound: float


class Survey(NamedTuple):
    """Gains tried on everything: the `burdens` of the cases, and the `shortfalls` of the points."""

    gains: LawGains
    burdens: Floats
    shortfalls: Floats
    misses: int

    @property
    def rank(self) -> tuple[int, float]:
        """The lower the better. A cost counts only among gains that miss as many kinds of requirement."""
        return self.misses, _cost(float(self.burdens.sum()), self.shortfalls)


def trial_cost(problem: Problem, trial: Trial) -> float:
    """Infinite as soon as it must exceed the bound, which spares most of the runs."""
    shortfalls, total = _shortfalls(problem.margins(trial.gains, trial.points)), 0.0
    for case in trial.cases:
        if _cost(total, shortfalls) > trial.bound:
            return math.inf
        total += _burden(problem, case, *_run(problem, trial.gains, case, trial.draft))
    return _cost(total, shortfalls)


def survey(problem: Problem, gains: LawGains) -> Survey:
    runs = [_run(problem, gains, case) for case in problem.cases]
    burdens = np.array([_burden(problem, case, *run) for case, run in enumerate(runs)])
    margins = problem.margins(gains)
    fragile = falls_short(margins.gain, margins.phase)
    failing = any(_is_required(problem, case) and shares.max() > 1 for case, (shares, _) in enumerate(runs))
    return Survey(gains, burdens, _shortfalls(margins), 2 * int(fragile) + int(failing))


def shares_of(measures: Floats, limits: Floats) -> Floats:
    """Each measure over its limit, and zero for what was not measured."""
    return np.minimum(np.fmax(measures, 0.0).clip(max=1e100) / np.maximum(limits, 1e-30), _MOST_SHARE)


def _is_required(problem: Problem, case: int) -> bool:
    """The first scenario must pass on every corner, and every scenario on the nominal plant."""
    return 0 in divmod(case, len(problem.variants))


def _run(problem: Problem, gains: LawGains, case: int, draft: int = 0) -> tuple[Floats, float]:
    """The share of each limit that the case uses, and how busy the valve is."""
    loop = problem.loop(case, draft)
    response = loop.run(gains)
    shares = shares_of(np.array(loop.measure(response)), problem.limits[case])
    busy = float(np.abs(np.diff(response.command)).sum()) / len(response.command) / _BUSY_VALVE
    return shares, busy if math.isfinite(busy) else _MOST_SHARE


def _burden(problem: Problem, case: int, shares: Floats, busy: float) -> float:
    *motion, pressure = shares.tolist()
    # The pressure is mostly the load's doing, so it counts only close to its limit. Past a limit the growth
    # is slowed, or one case that no gains can pass would drown the rest.
    softened = (each if each < 1 else 1 + math.log(each) / 2 for each in (*motion, pressure**3, busy))
    weight = 1.0 if _is_required(problem, case) else _WISHED
    return sum((weight * each) ** _POWER for each in softened)


def _shortfalls(margins: Margins) -> Floats:
    """How far each point is from its margins: 0 or less with some room, 1 or more if it is unstable."""
    reached = np.minimum(margins.gain / LEAST_GAIN_MARGIN, margins.phase / LEAST_PHASE_MARGIN)
    # Both margins can be kept by a loop that passes close to −1 between them.
    return 1 - np.minimum(reached / _MARGIN_ROOM, _MOST_SENSITIVITY / margins.sensitivity)


def _cost(burden: float, shortfalls: Floats) -> float:
    lacking = np.maximum(shortfalls, 0.0) if len(shortfalls) else np.zeros(1)
    return float(burden ** (1 / _POWER) + _MARGIN_WEIGHT * (lacking.max() + lacking.mean()))
