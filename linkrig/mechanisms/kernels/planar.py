"""A planar linkage's constraint equations and their analytic derivatives, for the first `n` poses of a block.

A twist is (ω, vx, vy), v being the velocity of the body's point that lies at the origin. A joint's screw is
its twist for each unit of x; only its v is stored.
"""

import math
from typing import Any

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.kernels import in_place
from linkrig.mechanisms.kernels.tables import PlanarTables, Scaling, Workspace
from linkrig.mechanisms.kernels.trigonometry import cosine_and_sine

FRAME_ROWS, SCREW_ROWS, TWIST_ROWS = 5, 2, 6
ANGLE, COS, SIN, SHIFT_X, SHIFT_Y = range(FRAME_ROWS)
X, Y = range(SCREW_ROWS)
SPIN, VX, VY, SPIN_RATE, AX, AY = range(TWIST_ROWS)


@in_place
def place(tables: PlanarTables, x: Floats, frames: Floats, screws: Floats, n: int) -> None:
    """Walk the tree from the ground, which is frame 0 and must already be the identity."""
    for step in tables.steps:
        joint, moved = tables.joints[step.joint], x[step.joint]
        start, end, slide, turn, twist = (
            joint.on_source,
            joint.on_target,
            joint.slide,
            joint.turn,
            joint.twist,
        )
        old, new, screw = frames[step.source], frames[step.target], screws[step.joint]
        for i in range(n):
            new[ANGLE, i] = old[ANGLE, i] + turn * moved[i] + twist
        cosine_and_sine(new[ANGLE], new[COS], new[SIN], n)
        for i in range(n):
            c, s = old[COS, i], old[SIN, i]
            lx, ly = start.real + slide.real * moved[i], start.imag + slide.imag * moved[i]
            px, py = c * lx - s * ly + old[SHIFT_X, i], s * lx + c * ly + old[SHIFT_Y, i]
            new[SHIFT_X, i] = px - (new[COS, i] * end.real - new[SIN, i] * end.imag)
            new[SHIFT_Y, i] = py - (new[SIN, i] * end.real + new[COS, i] * end.imag)
            screw[X, i] = turn * py + c * slide.real - s * slide.imag
            screw[Y, i] = -turn * px + s * slide.real + c * slide.imag


@in_place
def propagate(tables: PlanarTables, screws: Floats, xd: Floats, xdd: Floats, twists: Floats, n: int) -> None:
    """Twists and their derivatives: V = V₀ + S·ẋ and V̇ = V̇₀ + S·ẍ + (V₀ × S)·ẋ."""
    for step in tables.steps:
        j = step.joint
        old, new, screw, turn = twists[step.source], twists[step.target], screws[j], tables.joints[j].turn
        for i in range(n):
            new[SPIN, i] = old[SPIN, i] + turn * xd[j, i]
            new[SPIN_RATE, i] = old[SPIN_RATE, i] + turn * xdd[j, i]
        for i in range(n):
            new[VX, i] = old[VX, i] + screw[X, i] * xd[j, i]
            new[VY, i] = old[VY, i] + screw[Y, i] * xd[j, i]
        for i in range(n):
            sx, sy = screw[X, i], screw[Y, i]
            new[AX, i] = old[AX, i] + sx * xdd[j, i] + (turn * old[VY, i] - old[SPIN, i] * sy) * xd[j, i]
            new[AY, i] = old[AY, i] + sy * xdd[j, i] + (old[SPIN, i] * sx - turn * old[VX, i]) * xd[j, i]


@in_place
def _locate(frames: Floats, body: int, drawn: complex, i: int) -> complex:
    """Where a body's drawn point is."""
    turn = complex(frames[body, COS, i], frames[body, SIN, i])
    return turn * drawn + complex(frames[body, SHIFT_X, i], frames[body, SHIFT_Y, i])


@in_place
def _point_rates(twists: Floats, body: int, point: complex, i: int) -> tuple[complex, complex]:
    """Velocity and acceleration of the body's point that is now at `point`."""
    spin = twists[body, SPIN, i]
    velocity = complex(twists[body, VX, i], twists[body, VY, i]) + 1j * spin * point
    acceleration = complex(twists[body, AX, i], twists[body, AY, i]) + 1j * twists[body, SPIN_RATE, i] * point
    return velocity, acceleration + 1j * spin * velocity


@in_place
def _contact(
    tables: PlanarTables, cam: Any, frames: Floats, i: int
) -> tuple[complex, complex, float, float, float]:
    """The cam's centre, the roller's, and the pitch radius towards the roller with two derivatives."""
    starts, coefficients = tables.piece_starts, tables.piece_coefficients
    centre, roller = _locate(frames, cam.cam, cam.centre, i), _locate(frames, cam.roller, cam.roller_at, i)
    angle = math.atan2(roller.imag - centre.imag, roller.real - centre.real)
    low, high = cam.first_piece, cam.end_piece
    angle = starts[low] + (angle - frames[cam.cam, ANGLE, i] - cam.phase - starts[low]) % math.tau
    while high - low > 1:
        middle = (low + high) // 2
        if starts[middle] <= angle:
            low = middle
        else:
            high = middle
    stretch = 2 / (tables.piece_ends[low] - starts[low])
    local = (angle - starts[low]) * stretch - 1
    radius, slope, bend = 0.0, 0.0, 0.0
    for k in range(coefficients.shape[1] - 1, -1, -1):
        bend = bend * local + 2 * slope
        slope = slope * local + radius
        radius = radius * local + coefficients[low, k]
    return centre, roller, radius, slope * stretch, bend * stretch * stretch


@in_place
def linearise(tables: PlanarTables, space: Workspace, n: int) -> None:
    """The residuals of the loops and cams, and their derivatives by x. Structural zeros are left alone."""
    frames, screws, jacobian, residual = space.frames, space.screws, space.jacobian, space.residual
    joints, chains = tables.joints, tables.chains
    for loop in tables.loops:
        first, second = frames[loop.first], frames[loop.second]
        turning, across, along = loop.row, loop.row + 1, loop.row + 2
        for i in range(n):
            gap = first[ANGLE, i] - second[ANGLE, i]
            residual[turning, i] = gap
            residual[across, i] = first[SHIFT_X, i] - second[SHIFT_X, i] + gap * second[SHIFT_Y, i]
            residual[along, i] = first[SHIFT_Y, i] - second[SHIFT_Y, i] - gap * second[SHIFT_X, i]
        for j in range(len(joints)):
            side = chains[loop.first, j] - chains[loop.second, j]
            if side != 0:
                turn = side * joints[j].turn
                for i in range(n):
                    jacobian[turning, j, i] = turn
                    jacobian[across, j, i] = side * screws[j, X, i]
                    jacobian[along, j, i] = side * screws[j, Y, i]

    # The residual is ρ − r(ψ), with ρ and ψ the roller's polar coordinates on the cam.
    row = len(residual) - len(tables.linear) - len(tables.cams)
    for cam in tables.cams:
        for i in range(n):
            centre, roller, radius, slope, _ = _contact(tables, cam, frames, i)
            reach = abs(roller - centre)
            normal = (roller - centre) * (1 / reach) * complex(1.0, -slope / reach)
            moment = roller.real * normal.imag - roller.imag * normal.real
            residual[row, i] = reach - radius
            for j in range(len(joints)):
                power = (
                    normal.real * screws[j, X, i] + normal.imag * screws[j, Y, i] + moment * joints[j].turn
                )
                jacobian[row, j, i] = (chains[cam.roller, j] - chains[cam.cam, j]) * power
        row += 1


@in_place
def second_derivative(tables: PlanarTables, space: Workspace, n: int) -> None:
    """Each equation's second time derivative, from twists that were propagated with ẍ = 0."""
    frames, twists, bias = space.frames, space.twists, space.bias
    for loop in tables.loops:
        first, second = twists[loop.first], twists[loop.second]
        for k in range(3):
            row = bias[loop.row + k]
            for i in range(n):
                row[i] = first[SPIN_RATE + k, i] - second[SPIN_RATE + k, i]

    # ρ̈ − r'·ψ̈ − r''·ψ̇², from the radial and tangential parts of the roller's motion about the centre.
    index = len(bias) - len(tables.linear) - len(tables.cams)
    for cam in tables.cams:
        for i in range(n):
            centre, roller, _, slope, bend = _contact(tables, cam, frames, i)
            centre_velocity, centre_acceleration = _point_rates(twists, cam.cam, centre, i)
            roller_velocity, roller_acceleration = _point_rates(twists, cam.roller, roller, i)
            reach = abs(roller - centre)
            to_polar = (roller - centre).conjugate() * (1 / reach)
            velocity = (roller_velocity - centre_velocity) * to_polar
            acceleration = (roller_acceleration - centre_acceleration) * to_polar
            sweep = velocity.imag / reach
            sweep_rate = (acceleration.imag - 2 * velocity.real * sweep) / reach
            bias[index, i] = (
                acceleration.real
                + reach * sweep**2
                - slope * (sweep_rate - twists[cam.cam, SPIN_RATE, i])
                - bend * (sweep - twists[cam.cam, SPIN, i]) ** 2
            )
        index += 1


@in_place
def record_points(
    space: Workspace, scaling: Scaling, bodies: Ints, points: Floats, out: Floats, first: int, n: int
) -> None:
    """Each point's (x, y, its body's angle) in SI, with two time derivatives, from pose `first` on."""
    frames, twists, size = space.frames, space.twists, scaling.size
    centre_x, centre_y = scaling.centre[X], scaling.centre[Y]
    for k in range(len(bodies)):
        body, drawn = bodies[k], complex(points[k, X], points[k, Y])
        for i in range(n):
            point = _locate(frames, body, drawn, i)
            velocity, acceleration = _point_rates(twists, body, point, i)
            row = first + i
            out[0, k, row, X], out[0, k, row, Y] = centre_x + size * point.real, centre_y + size * point.imag
            out[1, k, row, X], out[1, k, row, Y] = size * velocity.real, size * velocity.imag
            out[2, k, row, X], out[2, k, row, Y] = size * acceleration.real, size * acceleration.imag
            out[0, k, row, 2] = frames[body, ANGLE, i]
            out[1, k, row, 2], out[2, k, row, 2] = twists[body, SPIN, i], twists[body, SPIN_RATE, i]
