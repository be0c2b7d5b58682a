"""Judging one set of gains in full: on every scenario and corner, and on plants that the search never saw."""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.control.law import LawGains
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.tuning.cost import shares_of
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.results import Outcome, Unseen

_MEASURES = len(Measures._fields)


def assess(problem: Problem, gains: LawGains) -> Outcome:
    """How `gains` do on all of a problem."""
    corners, plan, margins = len(problem.variants), problem.loop(0).plan, problem.margins(gains)
    responses = [problem.loop(case).run(gains) for case in range(corners)]
    first = [problem.loop(case).judge(response) for case, response in enumerate(responses)]
    judged = np.array([*first, *_judge(problem, gains, problem.cases[corners:])])
    shape = len(problem.scenarios), corners, -1

    def along_stroke(values: Floats) -> Floats:
        if not len(values):
            return np.empty((2, 0))
        by_plant = values.reshape(-1, len(problem.motions), len(problem.strokes)).min(axis=1)
        return np.array([by_plant[0], by_plant.min(axis=0)])

    return Outcome(
        gains=gains,
        measures=judged[:, :_MEASURES].reshape(shape),
        wear=judged[:, _MEASURES:].reshape(shape),
        shares=shares_of(judged, problem.limits).reshape(shape),
        time=plan.time,
        error=np.array([response.output - plan.ideal for response in responses]),
        saturation=max(int((np.abs(response.command) >= 1).sum()) for response in responses) / problem.rate,
        stroke=problem.strokes,
        gain_margin=along_stroke(margins.gain),
        phase_margin=along_stroke(margins.phase),
    )


def try_unseen(problem: Problem, gains: LawGains) -> Unseen:
    """For a problem of one scenario, whose variants are the unseen plants."""
    judged = np.array(_judge(problem, gains, problem.cases))
    passed = shares_of(judged, problem.limits).max(axis=1) <= 1
    return Unseen(plants=problem.variants, measures=judged[:, :_MEASURES], passed=passed)


def _judge(problem: Problem, gains: LawGains, cases: range) -> list[Floats]:
    return [loop.judge(loop.run(gains)) for loop in map(problem.loop, cases)]
