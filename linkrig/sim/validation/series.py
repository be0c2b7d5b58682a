"""Which runs an experiment makes, with `before_step` and without it, and which of them is judged."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from linkrig.common.progress import Progress, part_of
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.sim.validation.measures import Measure
from linkrig.sim.validation.recording import DEFAULTS, Settings
from linkrig.sim.validation.refinement import (
    first_steps,
    has_settled,
    refine,
    refine_with_before_step,
    remarks,
    solver_for,
    steps_at_defaults,
)
from linkrig.sim.validation.results import Experiment, Trial
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage

_SHARE_WITH_BEFORE_STEP = 0.2  # of the time


@dataclass(frozen=True)
class Task:
    """A motion of `duration` (s) that `run` simulates. Its exact `outline` shows how fast the joints move.

    PyBullet's own step is tried if it leaves more than `lead_in` (s) of the motion.
    """

    input: str | None
    description: str
    measures: tuple[Measure, ...]
    run: Callable[[Settings], Trial]
    outline: Motion
    duration: float
    lead_in: float = 0.0
    singular_poses: tuple[float, ...] = ()
    is_singular: bool = False


def run_experiment(
    simulated: SimulatedLinkage, task: Task, budget: float, before_step: bool, progress: Progress
) -> Experiment:
    """`budget` is the effort that a run without `before_step` may take. With none, there is no such run.

    Unless `before_step` is allowed, it is only shown at PyBullet's own step, and never judged.
    """
    model, measures, duration = simulated.design, task.measures, task.duration
    fewest, default_steps = first_steps(task.outline, duration), steps_at_defaults(model, duration)
    default_steps *= default_steps * DEFAULTS.step > task.lead_in

    def at_defaults(before_step: bool) -> Trial | None:
        return task.run(Settings(DEFAULTS, default_steps, before_step)) if default_steps else None

    def attempt_with(steps: int, _: int) -> Trial:
        return task.run(Settings(replace(DEFAULTS, step=duration / steps), steps, before_step=True))

    def attempt_without(steps: int, iterations: int) -> Trial:
        solver = solver_for(task.outline, duration / steps, iterations)
        return task.run(Settings(solver, steps, before_step=False))

    progress("PyBullet's own steps", 0.0)
    direct_defaults = at_defaults(before_step=True)
    direct = [direct_defaults] if direct_defaults else []
    # A cam's contact is PyBullet's alone to solve, so there `before_step` changes little.
    may_be_direct = before_step and not (model.cams and budget)
    if may_be_direct:
        first = part_of(progress, 0.0, _SHARE_WITH_BEFORE_STEP)
        direct = refine_with_before_step(attempt_with, measures, model, direct, duration, fewest, first)
        if simulated.is_other_file and not task.is_singular and has_settled(direct, measures[0], model):
            budget /= 16  # The file moves otherwise than the design, which no setting mends.
    plain: list[Trial] = []
    if budget:
        rest = part_of(progress, _SHARE_WITH_BEFORE_STEP, 1.0)
        plain = refine(
            attempt_without, measures, model, fewest, task.is_singular, rest, budget, may_be_direct
        )

    is_plain = not may_be_direct or (
        plain and _failures(plain, measures) < max(_failures(direct, measures), 1)
    )
    judged, other = (plain, direct) if is_plain else (direct, plain)
    return Experiment(
        input=task.input,
        description=task.description,
        measures=measures,
        trials=tuple(judged),
        defaults=at_defaults(before_step=False) if budget else None,
        remarks=remarks(judged, measures, simulated),
        singular_poses=task.singular_poses,
        other_trials=tuple(other),
        defaults_with_before_step=direct_defaults,
    )


def _failures(trials: Sequence[Trial], measures: Sequence[Measure]) -> int:
    return len(trials[-1].beyond_limits(measures))
