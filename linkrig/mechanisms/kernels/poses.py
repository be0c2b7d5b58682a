"""Whole poses: Newton's method, exact rates, and the motion of points."""

from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.compiled import compiled
from linkrig.mechanisms.kernels.elimination import factor, substitute
from linkrig.mechanisms.kernels.equations import (
    linearise,
    locate,
    place,
    point_rates,
    propagate,
    second_derivative,
)
from linkrig.mechanisms.topology import Topology


class Workspace(NamedTuple):
    """Scratch arrays for a block of poses."""

    state: Floats  # x, its first and second derivatives, and zeros
    frames: Floats
    screws: Floats
    twists: Floats
    rows: Floats
    bias: Floats
    lu: Floats
    values: Floats


def workspace(topology: Topology, poses: int) -> Workspace:
    tables, free = topology.tables, len(topology.dependents)
    frames, joints = tables.chains.shape
    equations = 3 * len(tables.loops) + len(tables.linear) + len(tables.cams)
    shapes = [(4, joints), (frames, 5), (joints, 2), (frames, 6), (equations, joints + 1), (equations,)]
    space = Workspace(*(np.zeros((*shape, poses)) for shape in [*shapes, (free, free), (free,)]))
    space.frames[0, 1] = 1.0
    return space


@compiled
def evaluate(tables: tuple, space: tuple, n: int) -> None:
    """Residuals and Jacobian at the state's x."""
    state, frames, screws, _, rows, _, _, _ = space
    place(tables[0], tables[1], state[0], frames, screws, n)
    linearise(tables, state[0], frames, screws, rows, n)


@compiled
def evaluate_bias(tables: tuple, space: tuple, n: int) -> None:
    """After `evaluate`: what the state's ẋ alone adds to the equations' second derivatives."""
    state, frames, screws, twists, _, bias, _, _ = space
    propagate(tables[0], tables[1], screws, state[1], state[3], twists, n)
    second_derivative(tables, frames, twists, bias, n)


@compiled
def solve(tables: tuple, space: tuple, order: Ints, driver: int, n: int) -> bool:
    """Correct the state's x to rounding error, and find x' and x'' by joint `driver`. False if it fails."""
    state, _, _, _, rows, bias, lu, values = space
    size, joints = order.shape[1], state.shape[1]
    converged, nearly = False, False
    for _ in range(10):
        evaluate(tables, space, n)
        factor(rows, order, lu, n)
        for k in range(size):
            residual = rows[order[0, k], joints]
            for i in range(n):
                values[k, i] = residual[i]
        substitute(lu, values, n)
        small, tiny = True, True
        for k in range(size):
            x = state[0, order[1, k]]
            for i in range(n):
                x[i] -= values[k, i]
                small &= abs(values[k, i]) < 3e-9
                tiny &= abs(values[k, i]) < 1e-14
        # The rates reuse these factors, so they must come from a pose that was already converged.
        if tiny or (small and nearly):
            converged = True
            break
        nearly = small

    # J·x' = 0, and then J·x'' = −J'·x'.
    for derivative in range(1, 3):
        if derivative == 2:
            evaluate_bias(tables, space, n)
        for k in range(size):
            known = rows[order[0, k], driver] if derivative == 1 else bias[order[0, k]]
            for i in range(n):
                values[k, i] = -known[i]
        substitute(lu, values, n)
        for k in range(size):
            rate = state[derivative, order[1, k]]
            for i in range(n):
                rate[i] = values[k, i]
        for i in range(n):
            state[1, driver, i] = 1.0
    return converged


@compiled
def sample(
    tables: tuple, space: tuple, knots: tuple, driver: int, wanted: Floats, scaling: Floats, out: Floats
) -> bool:
    """Solve at each wanted position of the driver, starting from a quintic between the knots either side.

    `out` gets each joint's `scaling`: an offset, then factors for x, x' and x''. Spans whose order is −1
    bridge a singular pose, and are left for the caller.
    """
    at, quintics, order_of_span, orders = knots
    state = space[0]
    joints, lanes = state.shape[1], state.shape[2]
    span, first, solved = 0, 0, True
    while first < len(wanted):
        n, order = 0, -1
        while n < lanes and first + n < len(wanted):
            position = wanted[first + n]
            while span > 0 and position < at[span]:
                span -= 1
            while span < len(at) - 2 and position > at[span + 1]:
                span += 1
            if n > 0 and order_of_span[span] != order:
                break
            order = order_of_span[span]
            end = n + 1
            while (
                end < lanes and first + end < len(wanted) and at[span] <= wanted[first + end] <= at[span + 1]
            ):
                end += 1
            positions, origin = wanted[first + n : first + end], at[span]
            for j in range(joints):
                c0, c1, c2 = quintics[span, j, 0], quintics[span, j, 1], quintics[span, j, 2]
                c3, c4, c5 = quintics[span, j, 3], quintics[span, j, 4], quintics[span, j, 5]
                x = state[0, j, n:end]
                for i in range(end - n):
                    h = positions[i] - origin
                    x[i] = c0 + h * (c1 + h * (c2 + h * (c3 + h * (c4 + h * c5))))
            n = end
        if order >= 0:
            positions = wanted[first : first + n]
            for i in range(n):
                state[0, driver, i] = positions[i]
            solved &= solve(tables, space, orders[order], driver, n)
            for derivative in range(3):
                for j in range(joints):
                    target, source = out[derivative, j, first : first + n], state[derivative, j]
                    offset, scale = scaling[0, j] if derivative == 0 else 0.0, scaling[1 + derivative, j]
                    for i in range(n):
                        target[i] = offset + scale * source[i]
        first += n
    return solved


@compiled
def track(
    tables: tuple, space: tuple, motion: tuple, scaling: tuple, bodies: Ints, points: Floats, out: Floats
) -> None:
    """From q, q̇ and q̈, each point's (x, y, its body's angle) in SI, with two time derivatives."""
    state, frames, screws, twists, _, _, _, _ = space
    q0, unit, centre, size = scaling
    total, lanes = motion[0].shape[1], state.shape[2]
    for first in range(0, total, lanes):
        n = min(lanes, total - first)
        for derivative in range(3):
            for j in range(len(q0)):
                source = motion[derivative][j, first : first + n]
                offset, scale = q0[j] if derivative == 0 else 0.0, 1 / unit[j]
                for i in range(n):
                    state[derivative, j, i] = (source[i] - offset) * scale
        place(tables[0], tables[1], state[0], frames, screws, n)
        propagate(tables[0], tables[1], screws, state[1], state[2], twists, n)
        for k in range(len(bodies)):
            body = bodies[k]
            for i in range(n):
                point = locate(frames, body, points[k, 0], points[k, 1], i)
                velocity, acceleration = point_rates(twists, body, point, i)
                row = first + i
                out[0, k, row, 0] = centre.real + size * point.real
                out[0, k, row, 1] = centre.imag + size * point.imag
                out[1, k, row, 0], out[1, k, row, 1] = size * velocity.real, size * velocity.imag
                out[2, k, row, 0], out[2, k, row, 1] = size * acceleration.real, size * acceleration.imag
                out[0, k, row, 2] = frames[body, 0, i]
                out[1, k, row, 2], out[2, k, row, 2] = twists[body, 0, i], twists[body, 3, i]
