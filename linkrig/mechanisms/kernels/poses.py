"""Whole poses: Newton's method, exact rates, and the motion of points.

Each function takes the tables of both kinds of linkage, one of them None. Numba drops the branch for that
one, so a planar linkage never waits for the spatial loops to compile.
"""

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.kernels import in_place, planar, spatial
from linkrig.mechanisms.kernels.elimination import EQUATION, JOINT, factor, substitute
from linkrig.mechanisms.kernels.tables import (
    Elimination,
    Knots,
    PlanarTables,
    Scaling,
    SpatialTables,
    Workspace,
)

Tables = tuple | None


def workspace(
    tables: PlanarTables | SpatialTables, poses: int, equations: int = 0, widest_group: int = 0
) -> Workspace:
    """Room for a block of `poses`. To follow points alone, it needs no equations."""
    kind = planar if isinstance(tables, PlanarTables) else spatial
    frames, joints = tables.chains.shape
    x, xd, xdd, zeros, solution = np.zeros((5, joints, poses))
    space = Workspace(
        x=x,
        xd=xd,
        xdd=xdd,
        zeros=zeros,
        frames=np.zeros((frames, kind.FRAME_ROWS, poses)),
        screws=np.zeros((joints, kind.SCREW_ROWS, poses)),
        twists=np.zeros((frames, kind.TWIST_ROWS, poses)),
        jacobian=np.zeros((equations, joints, poses)),
        residual=np.zeros((equations, poses)),
        bias=np.zeros((equations, poses)),
        lu=np.zeros((joints, widest_group, poses)),
        values=np.zeros((joints, poses)),
        solution=solution,
    )
    space.frames[0, planar.COS if kind is planar else spatial.TURN_COS] = 1.0
    return space


@in_place
def _linearise_gears(linear: Floats, space: Workspace, n: int) -> None:
    """The equations that are linear in x, which come last."""
    x, joints = space.x, len(space.x)
    for k in range(len(linear)):
        row = len(space.residual) - len(linear) + k
        residual, derivatives = space.residual[row], space.jacobian[row]
        for i in range(n):
            residual[i] = linear[k, joints]
        for j in range(joints):
            coefficient = linear[k, j]
            if coefficient != 0:
                for i in range(n):
                    derivatives[j, i] = coefficient
                    residual[i] += coefficient * x[j, i]


@in_place
def evaluate(in_plane: Tables, in_space: Tables, scratch: tuple, n: int) -> None:
    """Residuals and Jacobian at the workspace's x."""
    space = Workspace(*scratch)
    if in_plane is not None:
        flat = PlanarTables(*in_plane)
        planar.place(flat, space.x, space.frames, space.screws, n)
        planar.linearise(flat, space, n)
        _linearise_gears(flat.linear, space, n)
    if in_space is not None:
        solid = SpatialTables(*in_space)
        spatial.place(solid, space.x, space.frames, space.screws, n)
        spatial.linearise(solid, space, n)
        _linearise_gears(solid.linear, space, n)


@in_place
def evaluate_bias(in_plane: Tables, in_space: Tables, scratch: tuple, n: int) -> None:
    """After `evaluate`: what the workspace's ẋ alone adds to the equations' second derivatives."""
    space = Workspace(*scratch)
    if in_plane is not None:
        flat = PlanarTables(*in_plane)
        planar.propagate(flat, space.screws, space.xd, space.zeros, space.twists, n)
        planar.second_derivative(flat, space, n)
    if in_space is not None:
        solid = SpatialTables(*in_space)
        spatial.propagate(solid, space.screws, space.xd, space.zeros, space.twists, n)
        spatial.second_derivative(solid, space, n)


@in_place
def solve(
    in_plane: Tables, in_space: Tables, scratch: tuple, groups: tuple, order: Ints, driver: int, n: int
) -> bool:
    """Correct x to rounding error, and find x' and x'' by joint `driver`. False if it fails."""
    space, plan = Workspace(*scratch), Elimination(*groups)
    size, values = order.shape[1], space.values
    converged, nearly = False, False
    for _ in range(10):
        evaluate(in_plane, in_space, scratch, n)
        factor(plan, order, space, n)
        for k in range(size):
            residual = space.residual[order[EQUATION, k]]
            for i in range(n):
                values[k, i] = residual[i]
        substitute(plan, order, space, space.solution, n)
        small, tiny = True, True
        for k in range(size):
            x = space.x[order[JOINT, k]]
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
            evaluate_bias(in_plane, in_space, scratch, n)
        for k in range(size):
            equation = order[EQUATION, k]
            known = space.jacobian[equation, driver] if derivative == 1 else space.bias[equation]
            for i in range(n):
                values[k, i] = -known[i]
        substitute(plan, order, space, space.xd if derivative == 1 else space.xdd, n)
        for i in range(n):
            space.xd[driver, i] = 1.0
    return converged


@in_place
def sample(
    in_plane: Tables,
    in_space: Tables,
    scratch: tuple,
    groups: tuple,
    traced: tuple,
    driver: int,
    wanted: Floats,
    offsets: Floats,
    factors: Floats,
    out: Floats,
) -> bool:
    """Solve at each wanted position of the driver, starting from a quintic between the knots either side.

    `out` gets x, x' and x'' times their `factors`, and x its `offsets` too. Spans that bridge a singular
    pose are left for the caller.
    """
    space, knots = Workspace(*scratch), Knots(*traced)
    at, quintics, state = knots.positions, knots.quintics, (space.x, space.xd, space.xdd)
    joints, lanes = space.x.shape
    span, first, solved = 0, 0, True
    while first < len(wanted):
        n, order = int(np.int64(0)), -1  # A literal 0 would compile `solve` twice.
        while n < lanes and first + n < len(wanted):
            position = wanted[first + n]
            while span > 0 and position < at[span]:
                span -= 1
            while span < len(at) - 2 and position > at[span + 1]:
                span += 1
            if n > 0 and knots.order_of_span[span] != order:
                break
            order = knots.order_of_span[span]
            end = n + 1
            while (
                end < lanes and first + end < len(wanted) and at[span] <= wanted[first + end] <= at[span + 1]
            ):
                end += 1
            positions, origin = wanted[first + n : first + end], at[span]
            for j in range(joints):
                c0, c1, c2 = quintics[span, j, 0], quintics[span, j, 1], quintics[span, j, 2]
                c3, c4, c5 = quintics[span, j, 3], quintics[span, j, 4], quintics[span, j, 5]
                x = space.x[j, n:end]
                for i in range(end - n):
                    h = positions[i] - origin
                    x[i] = c0 + h * (c1 + h * (c2 + h * (c3 + h * (c4 + h * c5))))
            n = end
        if order >= 0:
            positions = wanted[first : first + n]
            for i in range(n):
                space.x[driver, i] = positions[i]
            solved &= solve(in_plane, in_space, scratch, groups, knots.orders[order], driver, n)
            for derivative in range(3):
                for j in range(joints):
                    target, source = out[derivative, j, first : first + n], state[derivative][j]
                    offset, scale = offsets[j] if derivative == 0 else 0.0, factors[derivative, j]
                    for i in range(n):
                        target[i] = offset + scale * source[i]
        first += n
    return solved


@in_place
def track(
    in_plane: Tables,
    in_space: Tables,
    scratch: tuple,
    motion: tuple,
    units: tuple,
    bodies: Ints,
    points: Floats,
    out: Floats,
) -> None:
    """From the `motion` q, q̇ and q̈, that of points on bodies, as each kind's `record_points` gives it."""
    space, scaling = Workspace(*scratch), Scaling(*units)
    state = space.x, space.xd, space.xdd
    total, lanes = motion[0].shape[1], space.x.shape[1]
    for first in range(0, total, lanes):
        n = min(lanes, total - first)
        for derivative in range(3):
            for j in range(len(space.x)):
                target, source = state[derivative][j], motion[derivative][j, first : first + n]
                offset, scale = scaling.q0[j] if derivative == 0 else 0.0, 1 / scaling.unit[j]
                for i in range(n):
                    target[i] = (source[i] - offset) * scale
        if in_plane is not None:
            flat = PlanarTables(*in_plane)
            planar.place(flat, space.x, space.frames, space.screws, n)
            planar.propagate(flat, space.screws, space.xd, space.xdd, space.twists, n)
            planar.record_points(space, scaling, bodies, points, out, first, n)
        if in_space is not None:
            solid = SpatialTables(*in_space)
            spatial.place(solid, space.x, space.frames, space.screws, n)
            spatial.propagate(solid, space.screws, space.xd, space.xdd, space.twists, n)
            spatial.record_points(space, scaling, bodies, points, out, first, n)
