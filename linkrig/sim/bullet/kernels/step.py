"""The efforts with which PyBullet's next step ends with the loops closed and the drives on target.

PyBullet sets v⁺ = v + h·M⁻¹·(τ − c(q, v)), and then q⁺ = q + h·v⁺. Once the speeds that loops, drives, stops
and loads allow are known, that gives their joint effort τ.
"""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.sim.bullet.kernels.axes import discretise_loads, gear_ratios, measure, weighted_sum
from linkrig.sim.bullet.kernels.compiling import allocating, inner
from linkrig.sim.bullet.kernels.impulses import whiten
from linkrig.sim.bullet.kernels.loops import eliminate, free_motions, linearise, shift_pivots
from linkrig.sim.bullet.kernels.records import (
    BASE_FREEDOMS,
    DEMAND,
    FOLLOWS,
    FREE,
    POSITION,
    Problem,
    Records,
)
from linkrig.sim.bullet.kernels.speeds import find_speeds
from linkrig.sim.bullet.kernels.tree import MOTION_ROWS, fill_velocities, inverse_dynamics, place
from linkrig.sim.bullet.kernels.vectors import ZERO, vector

# What is asked: only the loads, or the whole step, before or after the masses have been read again.
LOADS, STEP, STEP_AS_READ = range(3)

# The share of a gap that one step closes. More would be unstable if the world's erp were 1, unknown to us.
_CLOSING = 0.35
# The share of an unannounced effort that is expected again. All of it would be unstable against a contact.
_PERSISTENCE = 0.75
_READ_EVERY = 8  # steps, while they do not go as planned
_DRIVEN_PREFERENCE = 0.05  # A driven joint is best left independent.
_UNSEEN, _SMOOTH = 1e-10, 0.01  # moves in one step, in each freedom's unit
_PACES = (1.0, 0.25, 0.05, 0.0)  # A drive that asks for more than the linkage can reach slows, and stalls.


@compiled
def plan_step(
    task: int,
    settings: Records,
    bodies: Records,
    freedoms: Records,
    points: Records,
    gears: Floats,
    axes: Records,
    weights: Floats,
) -> bool:
    """From each freedom's `q` and `speed`, fill in its `effort`, and the settings of PyBullet's constraints.

    Returns False, with nothing done, if the masses or the base may have changed and should be read again.
    """
    world, count = settings[0], len(freedoms)
    is_next, is_surprise, is_smooth = _compare_with_plan(settings, freedoms)
    if task == STEP and (not is_next or (is_surprise and world.surprises % _READ_EVERY == 0)):
        return False
    world.surprises = world.surprises + 1 if is_surprise else 0

    rows = np.zeros((8, count))  # One array is made much sooner than eight.
    q, speeds, guess, planned = rows[0], rows[1], rows[2], rows[3]
    accelerations, efforts, known, still = rows[4], rows[5], rows[6], rows[7]
    frames, motion = np.empty((len(bodies), 4, 3)), np.empty((len(bodies), MOTION_ROWS, 3))
    for k in range(count):
        freedom = freedoms[k]
        q[k], speeds[k] = freedom.q, freedom.speed
        guess[k] = 2 * freedom.speed - freedom.last_speed if is_smooth else freedom.speed
        guess[k] = freedom.hint if world.has_hint and k >= BASE_FREEDOMS else guess[k]
        accelerations[k] = (freedom.speed - freedom.planned_speed) / world.step
    place(bodies, world.orientation, q, frames)
    measure(bodies, frames, q, speeds, axes, weights)

    # Whatever else acted on the last step, such as a contact, shows in how far that step missed its plan.
    is_observed = task != LOADS and is_next and world.substeps == 1
    if is_observed and is_surprise:
        inverse_dynamics(bodies, frames, still, accelerations, ZERO, motion, efforts)
    for k in range(count):
        freedom = freedoms[k]
        known[k] = freedom.disturbance = _PERSISTENCE * (freedom.disturbance + efforts[k]) * is_observed

    problem = _pose_problem(
        task,
        settings,
        bodies,
        freedoms,
        points,
        gears,
        axes,
        weights,
        q,
        frames,
        motion,
        is_next,
        known,
        guess,
    )
    is_implicit = _reduce_mass(problem, still, efforts, 0.0 if task == LOADS else 0.5)
    is_held = _plan_speeds(problem, task != LOADS, is_implicit, guess, planned)

    for k in range(count):
        accelerations[k], efforts[k] = (planned[k] - speeds[k]) / world.step, 0.0
    if is_held:
        inverse_dynamics(bodies, frames, speeds, accelerations, vector(world.gravity), motion, efforts)
    _note_plan(problem, task, is_held, planned, efforts)
    if task != LOADS:
        fill_velocities(bodies, frames, planned, motion)
        shift_pivots(points, frames, motion, world.erp / world.step, is_held / world.substeps**2)
    return True


@inner
def _compare_with_plan(settings: Records, freedoms: Records) -> tuple[bool, bool, bool]:
    """Whether this state is one step after the last, whether it missed the plan, and whether it is smooth."""
    world = settings[0]
    is_next, is_surprise, is_smooth = world.has_plan, False, True
    for k in range(len(freedoms)):
        freedom = freedoms[k]
        jolt = abs(freedom.speed - freedom.last_speed) * world.step / freedom.unit
        jump = abs(freedom.q - freedom.last_q - world.step * freedom.speed) / freedom.unit
        is_next &= k < 3 or jump < _UNSEEN or (world.substeps > 1 and jump < _SMOOTH + jolt)
        is_surprise |= abs(freedom.speed - freedom.planned_speed) * world.step > _UNSEEN * freedom.unit
        is_smooth &= jolt < _SMOOTH
    return is_next, is_surprise, is_smooth and is_next and not is_surprise


@allocating
def _pose_problem(
    task: int,
    settings: Records,
    bodies: Records,
    freedoms: Records,
    points: Records,
    gears: Floats,
    axes: Records,
    weights: Floats,
    q: Floats,
    frames: Floats,
    motion: Floats,
    is_next: bool,
    known: Floats,
    guess: Floats,
) -> Problem:
    """Take up the pushes and drives, and find the motions that the loops leave free."""
    world, count, rows = settings[0], len(freedoms), 3 * len(points) + len(gears)
    by_freedom = np.empty((6, count))
    preference, dependent, ahead = by_freedom[0], by_freedom[1], by_freedom[2]
    for k in range(count):
        preference[k] = 1.0
    for index in range(len(axes)):
        axis = axes[index]
        # After steps that we did not see, the sum would hold their pushes too.
        push, axis.pushes, axis.last_push = axis.pushes if is_next else axis.last_push, 0.0, 0.0
        axis.rotor_speed = axis.rotor_speed if is_next else axis.speed
        for k in range(count if push != 0 or axis.drive != FREE else 0):
            known[k] += push * weights[index, k]
            if weights[index, k] != 0 and axis.drive != FREE and axis.drive != FOLLOWS:
                preference[k] = _DRIVEN_PREFERENCE

    system, pivots, goals = np.empty((rows, count + 1)), np.empty(rows, np.int64), np.empty(rows)
    scores, frames_ahead = np.empty(rows), np.empty((len(bodies), 4, 3))
    tolerance = linearise(bodies, freedoms, points, gears, q, frames, system)
    for row in range(rows):
        closing = max(world.erp, _CLOSING) if task != LOADS and row < 3 * len(points) else world.erp
        goals[row] = (1 - closing) * system[row, count]
    first = 0 if world.is_floating else BASE_FREEDOMS
    rank = eliminate(system, preference, tolerance, pivots, scores)
    motions = free_motions(freedoms, system, pivots, first, dependent)
    if rank < world.rank or not is_next:
        # On a singular pose an equation is lost, which is there again a step later.
        for k in range(count):
            ahead[k] = q[k] + world.step * guess[k]
        place(bodies, world.orientation, ahead, frames_ahead)
        tolerance = linearise(bodies, freedoms, points, gears, ahead, frames_ahead, system)
        if eliminate(system, preference, tolerance, pivots, scores) > rank:
            motions = free_motions(freedoms, system, pivots, first, dependent)
    size = len(motions)
    world.rank = count - first - size
    return Problem(
        settings=settings,
        bodies=bodies,
        freedoms=freedoms,
        points=points,
        gears=gears,
        axes=axes,
        weights=weights,
        frames=frames,
        known=known,
        goals=goals,
        motions=motions,
        dependent=dependent,
        factor=np.empty((size, size)),
        whitened=np.empty((len(axes), size)),
        system=system,
        pivots=pivots,
        motion=motion,
        scores=scores,
        q_ahead=ahead,
        frames_ahead=frames_ahead,
        mean=by_freedom[3],
        accelerations=by_freedom[4],
        efforts=by_freedom[5],
        change=np.empty(size),
        total=np.empty(size),
        demands=np.empty(3 * len(axes), DEMAND),
        basis=np.empty((size + 1, size)),
        triangle=np.empty((size + 1, size + 1)),
    )


@allocating
def _reduce_mass(problem: Problem, still: Floats, efforts: Floats, damper_ahead: float) -> bool:
    """Factor the mass of the free motions, with what resists them. Returns whether any load does."""
    axes, motions, world = problem.axes, problem.motions, problem.settings[0]
    size, ratios = len(motions), gear_ratios(axes, problem.weights, motions)
    mass, is_implicit = np.empty((size, size)), False
    for row in range(size):
        inverse_dynamics(problem.bodies, problem.frames, still, motions[row], ZERO, problem.motion, efforts)
        for column in range(row + 1):
            mass[row, column] = weighted_sum(motions, column, efforts)
    # First the rotors, which decide how stiff the springs and dampers are, and then those.
    for has_rotors in (False, True):
        for index in range(len(axes)):
            extra = axes[index].resistance - axes[index].inertia if has_rotors else axes[index].inertia
            for row in range(size if extra != 0 else 0):
                for column in range(row + 1):
                    mass[row, column] += extra * ratios[index, row] * ratios[index, column]
        whiten(mass, ratios, problem.factor, problem.whitened)
        if not has_rotors:
            is_implicit = discretise_loads(axes, problem.whitened, world.step, world.load_share, damper_ahead)
        if not is_implicit:
            break
    return is_implicit


@inner
def _plan_speeds(
    problem: Problem, holds_loops: bool, is_implicit: bool, guess: Floats, planned: Floats
) -> bool:
    """Returns whether the loops are held. If not, the speeds are those that PyBullet will find by itself."""
    axes, step = problem.axes, problem.settings[0].step
    for attempt in range(0 if holds_loops else len(_PACES), len(_PACES) + 1):
        is_linear = attempt == len(_PACES)
        pace = 1.0 if is_linear else _PACES[attempt]
        for index in range(len(axes)):
            axis = axes[index]
            wanted = (axis.target - axis.position) / step if axis.drive == POSITION else axis.target
            axis.drive_speed = pace * min(max(wanted, -axis.top_speed), axis.top_speed)
            axis.is_slowed = pace < 1
        for k in range(len(planned)):
            planned[k] = pace * guess[k]
        if (is_implicit or not is_linear) and find_speeds(problem, is_linear, planned):
            return not is_linear
    for k in range(len(planned)):
        planned[k] = problem.freedoms[k].speed
    return False


@inner
def _note_plan(problem: Problem, task: int, is_held: bool, planned: Floats, efforts: Floats) -> None:
    """Note what PyBullet is to be given, and what the next step needs to know of this one."""
    world, freedoms = problem.settings[0], problem.freedoms
    world.has_plan, world.power = True, 0.0
    for index in range(len(problem.axes)):
        axis = problem.axes[index]
        speed = axis.rotor_speed = weighted_sum(problem.weights, index, planned)
        load = (axis.impulse_at_rest - axis.resistance * speed) / world.step
        world.power += load * (axis.speed if task == LOADS else (axis.speed + speed) / 2)
        if not is_held:
            axis.drive_effort, axis.motor_effort = 0.0, axis.max_effort
            for k in range(len(efforts) if load != 0 else 0):
                efforts[k] += load * problem.weights[index, k]
    is_same_step = task != LOADS
    for k in range(len(freedoms)):
        is_same_step &= freedoms[k].q == freedoms[k].last_q
    for k in range(len(freedoms)):
        freedom = freedoms[k]
        effort = efforts[k] - is_held * problem.known[k] - is_same_step * freedom.applied
        freedom.effort, freedom.applied = effort / world.mass_unit, effort * (task == LOADS)
        freedom.last_q, freedom.last_speed, freedom.planned_speed = freedom.q, freedom.speed, planned[k]
