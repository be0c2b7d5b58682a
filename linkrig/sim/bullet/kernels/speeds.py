"""The speeds over one step at which the loops end closed, by Newton's method.

With the loops' gaps g and their Jacobian J, the speeds v⁺ that follow v satisfy

    M·(v⁺ − v) / h + c(q, (v + v⁺) / 2) = f + Jᵀ·λ    and    g(q + h·v⁺) = 0.

That is the SHAKE method. It is symmetric in time, so it is of second order and its energy does not drift.
λ drops out when the first equation is projected on the motions that the loops leave free.
"""

from __future__ import annotations

import math

from linkrig.common.arrays import Floats
from linkrig.sim.bullet.kernels.axes import weighted_sum
from linkrig.sim.bullet.kernels.compiling import inner
from linkrig.sim.bullet.kernels.impulses import meet_demands
from linkrig.sim.bullet.kernels.loops import NO_PIVOT, eliminate, linearise
from linkrig.sim.bullet.kernels.records import Problem
from linkrig.sim.bullet.kernels.tree import inverse_dynamics, place
from linkrig.sim.bullet.kernels.vectors import vector

_MOST_ITERATIONS = 40
_CONVERGED, _LONG, _TOO_LONG = 3e-10, 0.3, 1.5  # moves in one step, in each freedom's unit
_CURVATURE = 3e3
_SINGULAR = 1e-7


@inner
def find_speeds(problem: Problem, is_linear: bool, planned: Floats) -> bool:
    """Improve the guess `planned`, and return whether it converged.

    If `is_linear`, solve what PyBullet's own solver aims at: the loops and c are taken at the step's start.
    """
    freedoms, step = problem.freedoms, problem.settings[0].step
    count = len(freedoms)
    q, frames, mean, accelerations = (
        problem.q_ahead,
        problem.frames_ahead,
        problem.mean,
        problem.accelerations,
    )
    efforts, change = problem.efforts, problem.change
    longest = looped = 0.0
    for k in range(count):
        move = abs(planned[k]) * step / freedoms[k].unit
        longest, looped = max(longest, move), max(looped, move * problem.dependent[k])
    for iteration in range(_MOST_ITERATIONS):
        # A long move starts along the tangent, lest it end on another assembly.
        is_tangent = is_linear or (iteration == 0 and looped > _LONG)
        for k in range(count):
            q[k] = freedoms[k].q + (0.0 if is_tangent else step * planned[k])
        place(problem.bodies, problem.settings[0].orientation, q, frames)
        moved = _close_loops(problem, q, frames, is_tangent, planned)
        for k in range(count):
            speed = freedoms[k].speed
            mean[k] = speed if is_tangent else (speed + planned[k]) / 2
            accelerations[k] = (planned[k] - speed) / step
        gravity = vector(problem.settings[0].gravity)
        inverse_dynamics(
            problem.bodies, problem.frames, mean, accelerations, gravity, problem.motion, efforts
        )
        _balance(problem, efforts, planned, change)
        for k in range(count):
            correction = 0.0
            for row in range(len(change)):
                correction += change[row] * problem.motions[row, k]
            planned[k] += correction
            moved = max(moved, abs(correction) * step / freedoms[k].unit)
            limit = (
                _TOO_LONG * freedoms[k].unit / step if problem.dependent[k] and not is_linear else math.inf
            )
            if not abs(planned[k]) < limit:
                return False
        # The next correction would be about this one times the move, or more beside a singular pose.
        is_close = not is_tangent and moved * (longest + _CURVATURE * moved) < _CONVERGED
        if is_linear or is_close:
            return True
    return False


@inner
def _close_loops(problem: Problem, q: Floats, frames: Floats, is_tangent: bool, planned: Floats) -> float:
    """One Newton step of the dependent freedoms. Returns the largest move."""
    freedoms, system, step = problem.freedoms, problem.system, problem.settings[0].step
    count, moved = len(q), 0.0
    linearise(problem.bodies, freedoms, problem.points, problem.gears, q, frames, system)
    for row in range(len(system)):
        system[row, count] -= problem.goals[row]
        for k in range(count if is_tangent else 0):
            system[row, count] += system[row, k] * step * planned[k] / freedoms[k].unit
    eliminate(system, problem.dependent, _SINGULAR, problem.pivots, problem.scores)
    for row in range(len(system)):
        k = problem.pivots[row]
        if k != NO_PIVOT:
            planned[k] -= system[row, count] * freedoms[k].unit / step
            moved = max(moved, abs(system[row, count]))
    return moved


@inner
def _balance(problem: Problem, efforts: Floats, planned: Floats, change: Floats) -> None:
    """The `change` of each free motion's speed with which loads, drives and stops give these `efforts`."""
    axes, factor, settings = problem.axes, problem.factor, problem.settings[0]
    size = len(change)
    for k in range(len(efforts)):
        efforts[k] = settings.step * (problem.known[k] - efforts[k])
    for row in range(size):
        rest = weighted_sum(problem.motions, row, efforts)
        for k in range(row):
            rest -= factor[row, k] * change[k]
        change[row] = rest / factor[row, row]
    for index in range(len(axes)):
        axis = axes[index]
        if axis.impulse_at_rest != 0 or axis.resistance != 0:
            impulse = axis.impulse_at_rest - axis.resistance * weighted_sum(problem.weights, index, planned)
            for row in range(size):
                change[row] += impulse * problem.whitened[index, row]
    meet_demands(problem, planned, change)
    for row in range(size - 1, -1, -1):
        for k in range(row + 1, size):
            change[row] -= factor[k, row] * change[k]
        change[row] /= factor[row, row]
