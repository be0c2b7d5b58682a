"""Judging one set of gains in full: on every scenario and corner, and on plants that the search never saw."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.control.law import LawGains
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.tuning.cost import shares_of
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.results import Outcome, Unseen

_MEASURES = len(Measures._fields)


class Runs(NamedTuple):
    """A row of `JUDGED` for each case, and the first scenario's `error` and `saturation` as in `Outcome`."""

    judged: Floats
    error: Floats
    saturation: float


def assess(problem: Problem, gains: LawGains) -> Outcome:
    """How `gains` do on all of a problem."""
    return outcome_of(problem, gains, run_all(problem, gains))


def run_all(problem: Problem, gains: LawGains) -> Runs:
    """The part of `assess` that is worth a worker's while."""
    judged, errors, saturated = [], [], 0
    # Commands are in single precision.
    lowest, highest = np.array(problem.law.command_limits(gains), np.float32)
    for case in problem.cases:
        loop = problem.loop(case)
        response = loop.run(gains)
        judged.append(loop.judge(response))
        if case < len(problem.variants):
            errors.append(response.output - loop.plan.ideal)
            saturated = max(saturated, int(np.isin(response.command, (lowest, highest)).sum()))
    return Runs(judged=np.array(judged), error=np.array(errors), saturation=saturated / problem.rate)


def outcome_of(problem: Problem, gains: LawGains, runs: Runs) -> Outcome:
    margins, shape = problem.margins(gains), (len(problem.scenarios), len(problem.variants), -1)

    def along_stroke(values: Floats) -> Floats:
        if not len(values):
            return np.empty((2, 0))
        by_plant = values.reshape(-1, len(problem.motions), len(problem.strokes)).min(axis=1)
        return np.array([by_plant[0], by_plant.min(axis=0)])

    return Outcome(
        gains=gains,
        measures=runs.judged[:, :_MEASURES].reshape(shape),
        wear=runs.judged[:, _MEASURES:].reshape(shape),
        shares=shares_of(runs.judged, problem.limits).reshape(shape),
        time=problem.loop(0).plan.time,
        error=runs.error,
        saturation=runs.saturation,
        stroke=problem.strokes,
        gain_margin=along_stroke(margins.gain),
        phase_margin=along_stroke(margins.phase),
    )


def begin_assessing(problem: Problem, gains: LawGains, executor: Executor) -> Callable[[], Outcome]:
    """Start the runs of `assess`, and give what waits for the outcome."""
    runs = problem.submit(executor, run_all, [gains])
    return lambda: outcome_of(problem, gains, runs()[0])


def begin_unseen(
    problem: Problem, sets: Sequence[LawGains], executor: Executor
) -> Callable[[], list[Unseen]]:
    """Likewise for a problem of one scenario, whose variants are the unseen plants."""
    runs = problem.submit(executor, _judge_each, ((case, sets) for case in problem.cases))

    def unseen(judged: Floats) -> Unseen:
        passed = shares_of(judged, problem.limits).max(axis=1) <= 1
        return Unseen(plants=problem.variants, measures=judged[:, :_MEASURES], passed=passed)

    return lambda: list(map(unseen, np.swapaxes(runs(), 0, 1)))


def _judge_each(problem: Problem, job: tuple[int, Sequence[LawGains]]) -> Floats:
    case, sets = job
    loop = problem.loop(case)
    return np.array([loop.judge(loop.run(gains)) for gains in sets])
