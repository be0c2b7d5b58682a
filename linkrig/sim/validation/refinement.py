"""Chooses ever finer steps for a run until its errors are within their limits, at a bounded effort.

Effort is counted, not timed, so that the same model always gets the same settings.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from linkrig.common.progress import Progress
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.linkage.model import Model
from linkrig.sim.bullet.solver import Solver
from linkrig.sim.validation.measures import Measure
from linkrig.sim.validation.recording import DEFAULTS
from linkrig.sim.validation.results import Trial, observed_order
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage

Attempt = Callable[[int, int], Trial]
"""Runs with this many steps and at most this many iterations."""

MOST_EFFORT = 6e8
"""For one run, in passes over one constraint row."""

# Under a heavy load the solver never converges, and a finer step buys more than further iterations.
# Beside a singular pose it converges slowly for a few steps only, and there iterations are cheap.
_FEW, _MANY, _PASSES = 10, 300, 10
_MOST_TRIALS = 7
_FEWEST_STEPS, _FEWEST_JUDGED = 500, 100
_FIRST_MOVE = 0.02  # of any joint in a step, in radians or sizes
_TOLERANCE = 1e-10  # of the liveliest speed; any looser shows as noise in acceleration
_CLEAR = 0.8  # of the limit; nearer to it, another processor's rounding could turn the verdict
_UNRESOLVED = 0.1  # of the range or peak
_MARGIN = 0.65  # of the limit, aimed at so that one more run is enough


def refine(
    attempt: Attempt,
    measures: Sequence[Measure],
    model: Model,
    steps: int,
    singular: bool,
    progress: Progress,
    budget: float = MOST_EFFORT,
    may_give_up: bool = False,
) -> list[Trial]:
    """Run with more and more steps until the errors are within limits, stop falling, or cost too much.

    No run takes more than the `budget`. With `may_give_up`, none is begun that could not reach the limits.
    """
    if may_give_up and steps > most_steps(model, _FEW, budget):
        return []
    progress(f"{steps:,} steps", 0.0)
    is_affordable = singular and 5 * steps < most_steps(model, _FEW, budget)
    trials = [attempt(steps, _MANY if is_affordable else _FEW)]
    if is_affordable and trials[0].iterations_used > _MANY / 2:
        trials.append(attempt(steps, _FEW))
    first = len(trials) - 1
    while len(trials) < _MOST_TRIALS:
        last = trials[-1]
        factor = max((_wanted(trials[first:], measure, model) for measure in measures), default=0.0)
        if len(trials) == first + 1:
            factor = max(factor, 2.0)
        if not factor or has_settled(trials[first:], measures[0], model):
            break
        most = most_steps(model, last.iterations_used, budget)
        finer = int(min(steps * factor, most))
        # At best, an error falls as the square of the step.
        excess = max(last.errors[measure.name].value / measure.limit for measure in measures)
        if finer < 1.3 * steps or (may_give_up and steps * min(excess, 1e3) ** 0.5 > most):
            break
        steps = finer
        progress(f"{steps:,} steps", 1 - 0.75 ** len(trials))
        trials.append(attempt(steps, last.solver.iterations))
    return trials


def refine_with_before_step(
    attempt: Attempt,
    measures: Sequence[Measure],
    model: Model,
    done: Sequence[Trial],
    duration: float,
    fewest: int,
    progress: Progress,
) -> list[Trial]:
    """Likewise, going on from the run at PyBullet's own step if that is `done`. It may be enough."""
    trials, least = list(done), _FEWEST_JUDGED if done else fewest
    while len(trials) < _MOST_TRIALS:
        steps = round(duration / trials[-1].solver.step) if trials else 0
        factor = max(_wanted(trials, measure, model) for measure in measures) if trials else 0.0
        if steps >= _FEWEST_JUDGED and (not factor or has_settled(trials, measures[0], model)):
            break
        finer = max(int(min(steps * factor, MOST_EFFORT / 2 / _effort_of_a_step(model, 0.3))), least)
        if finer < 1.3 * steps:
            break
        progress(f"{finer:,} steps with before_step", 1 - 0.75 ** len(trials))
        trials.append(attempt(finer, DEFAULTS.iterations))
    return trials


def first_steps(motion: Motion, duration: float) -> int:
    """Enough to see the motion at all, over `duration` (s). One that would cost too much is refused."""
    model = motion.model
    steps = max(_FEWEST_STEPS, math.ceil(_liveliest_speed(motion) * duration / _FIRST_MOVE))
    if 2 * steps > (most := most_steps(model, 1)):
        raise model.error(
            f"this motion needs more than the {most:,} steps that are allowed for this linkage; "
            "shorten the range with --from and --to"
        )
    return steps


def solver_for(motion: Motion, step: float, iterations: int) -> Solver:
    """PyBullet's tolerance is absolute, in m/s and rad/s alike, so it must follow the linkage's scale.

    Few iterations are all run. At a dead centre PyBullet stops early with its motor far from converged.
    """
    if iterations <= _FEW:
        return Solver(step, iterations, 0.0, _PASSES)
    tolerance = _TOLERANCE * _liveliest_speed(motion) * min(1.0, topology_of(motion.model).size)
    return Solver(step, iterations, float(f"{tolerance:.0e}"), _PASSES)


def steps_at_defaults(model: Model, duration: float) -> int:
    """As many of PyBullet's own steps as fit into `duration` (s), or 0 if too few do or too many."""
    steps = int(duration / DEFAULTS.step)
    return steps if 4 <= steps <= most_steps(model, 1) / 2 else 0


def _liveliest_speed(motion: Motion) -> float:
    """In radians or sizes a second."""
    return float((np.abs(motion.qd.array).max(axis=1) / topology_of(motion.model).unit).max())


def most_steps(model: Model, iterations: float, budget: float = MOST_EFFORT) -> int:
    return int(budget / _effort_of_a_step(model, iterations))


def _effort_of_a_step(model: Model, iterations: float) -> float:
    """A row takes longer on a body of many links."""
    loops = len(model.joints) - len(model.bodies) + 1 + len(model.cams)
    rows = 3 * loops + len(model.gears + model.inputs)
    if model.description is not None:
        kinds = [closure.kind for closure in model.description.closures]
        rows += (
            3 * kinds.count("ball") + 3 * kinds.count("revolute") + 6 * kinds.count("fixed") + len(model.idle)
        )
    fixed = 400 + 60 * len(model.bodies) + 200 * len(model.loads) ** 0.5 + 2000 * len(model.cams)
    return float(fixed + rows * iterations * _PASSES * max(1.0, len(model.bodies) / 14))


def remarks(
    trials: Sequence[Trial], measures: Sequence[Measure], simulated: SimulatedLinkage
) -> dict[str, str]:
    """Why each measure that is over its limit stayed there."""
    model, found = simulated.design, {}
    for measure in measures:
        error = trials[-1].errors[measure.name].value
        if error == math.inf:
            found[measure.name] = "PyBullet diverged; look for a very stiff spring or damper on a light link."
        elif has_settled(trials, measure, model) or (
            error > measure.limit and has_settled(trials, measures[0], model)
        ):
            found[measure.name] = "A finer step does not help."
            if simulated.is_other_file:
                found[measure.name] += " The file differs from the design."
            if model.cams:
                found[measure.name] += " A roller that nothing holds on its cam may have lifted off."
        elif error > measure.limit:
            found[measure.name] = "The limit of effort came first; try a shorter range or another --speed."
    return found


def _wanted(trials: list[Trial], measure: Measure, model: Model) -> float:
    """How many times finer the next step should be for this measure, or 0 if it asks for no more."""
    error = trials[-1].errors[measure.name].value
    held_twice = len(trials) > 1 and max(error, trials[-2].errors[measure.name].value) <= measure.limit
    if error <= _CLEAR * measure.limit or held_twice or has_settled(trials, measure, model):
        return 0.0
    order = observed_order(trials, measure.name)
    # `before_step` is of second order, which does not show while its steps are too long to see the motion.
    if trials[-1].before_step and order < 2 and trials[-2].errors[measure.name].value > _UNRESOLVED:
        order = math.nan
    # An error that falls as the square of the step is a loop's give, and can be trusted to go on so.
    boldest = 30.0 if 1.8 < order < 2.4 else 8.0
    order = 2.0 if math.isnan(order) else min(max(order, 1.0), 2.0)
    return float(min(max((error / (_MARGIN * measure.limit)) ** (1 / order), 1.5), boldest))


def has_settled(trials: Sequence[Trial], measure: Measure, model: Model) -> bool:
    """Whether the error is over its limit, and finer steps have stopped lowering it."""
    errors = [trial.errors[measure.name].value for trial in trials]
    if len(errors) < 2 or not measure.limit < errors[-1] < math.inf:
        return False
    (before, error), finer = errors[-2:], trials[-2].solver.step / trials[-1].solver.step
    if abs(error - before) < 0.03 * before or (len(errors) > 3 and error > 0.7 * max(errors[-4:-1])):
        return True
    cannot_close = finer > 4 and trials[-1].loop_gap > 0.7 * trials[-2].loop_gap
    if len(errors) > 2 and cannot_close and error > 0.7 * before:
        return True
    # While loops gape, an error may be as large as it can get and not yet falling.
    if len(errors) < 3 or finer < 1.3 or trials[-1].loop_gap > 1e-3 * error * topology_of(model).size:
        return False
    at_no_step = error - (before - error) / (finer - 1)
    return at_no_step > max(0.7 * error, measure.limit)
