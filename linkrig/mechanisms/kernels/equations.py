"""The constraint equations and their analytic derivatives, for the first `n` poses of a block.

A frame is (θ, cos θ, sin θ, tx, ty). A twist is (ω, vx, vy), v being the velocity of the body's point
that lies at the origin; its time derivative follows in rows 3 to 5. A joint's screw is its twist per unit x.
"""

import math

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.compiled import compiled

# π in two parts, the first short enough that its multiples are exact.
_PI_HIGH, _PI_LOW = 3.1415926534682512, 1.2154201013012384e-10
_SINE = np.array([(-1.0) ** k / math.factorial(2 * k + 1) for k in range(11, -1, -1)])
_COSINE = np.array([(-1.0) ** k / math.factorial(2 * k) for k in range(11, -1, -1)])


@compiled
def _turn(angle: Floats, cosine: Floats, sine: Floats, n: int) -> None:
    # The C library's functions would be called one pose at a time; this series vectorises.
    for i in range(n):
        half_turns = np.floor(angle[i] * (1 / math.pi) + 0.5)
        rest = (angle[i] - half_turns * _PI_HIGH) - half_turns * _PI_LOW
        sign = 1.0 - 2.0 * (half_turns - 2.0 * np.floor(half_turns * 0.5))
        square = rest * rest
        odd, even = 0.0, 0.0
        for k in range(12):
            odd = odd * square + _SINE[k]
            even = even * square + _COSINE[k]
        sine[i] = sign * odd * rest
        cosine[i] = sign * even


@compiled
def place(steps: Ints, geometry: Floats, x: Floats, frames: Floats, screws: Floats, n: int) -> None:
    """Walk the tree from the ground, which is frame 0 and must already be the identity."""
    for step in range(len(steps)):
        j, source, target = steps[step, 0], steps[step, 1], steps[step, 2]
        ax, ay, bx, by = geometry[j, 0], geometry[j, 1], geometry[j, 2], geometry[j, 3]
        ux, uy, turn, twist = geometry[j, 4], geometry[j, 5], geometry[j, 6], geometry[j, 7]
        old, new, screw = frames[source], frames[target], screws[j]
        for i in range(n):
            new[0, i] = old[0, i] + turn * x[j, i] + twist
        _turn(new[0], new[1], new[2], n)
        for i in range(n):
            c, s = old[1, i], old[2, i]
            lx, ly = ax + ux * x[j, i], ay + uy * x[j, i]
            px, py = c * lx - s * ly + old[3, i], s * lx + c * ly + old[4, i]
            new[3, i] = px - (new[1, i] * bx - new[2, i] * by)
            new[4, i] = py - (new[2, i] * bx + new[1, i] * by)
            screw[0, i] = turn * py + c * ux - s * uy
            screw[1, i] = -turn * px + s * ux + c * uy


@compiled
def propagate(
    steps: Ints, geometry: Floats, screws: Floats, xd: Floats, xdd: Floats, twists: Floats, n: int
) -> None:
    """Twists and their derivatives: V = V₀ + S·ẋ and V̇ = V̇₀ + S·ẍ + (V₀ × S)·ẋ."""
    for step in range(len(steps)):
        j = steps[step, 0]
        old, new, screw, turn = twists[steps[step, 1]], twists[steps[step, 2]], screws[j], geometry[j, 6]
        for i in range(n):
            new[0, i] = old[0, i] + turn * xd[j, i]
            new[3, i] = old[3, i] + turn * xdd[j, i]
        for i in range(n):
            new[1, i] = old[1, i] + screw[0, i] * xd[j, i]
            new[2, i] = old[2, i] + screw[1, i] * xd[j, i]
        for i in range(n):
            sx, sy = screw[0, i], screw[1, i]
            new[4, i] = old[4, i] + sx * xdd[j, i] + (turn * old[2, i] - old[0, i] * sy) * xd[j, i]
            new[5, i] = old[5, i] + sy * xdd[j, i] + (old[0, i] * sx - turn * old[1, i]) * xd[j, i]


@compiled
def locate(frames: Floats, body: int, x: float, y: float, i: int) -> complex:
    """Where a body's drawn point is."""
    c, s = frames[body, 1, i], frames[body, 2, i]
    return complex(c * x - s * y + frames[body, 3, i], s * x + c * y + frames[body, 4, i])


@compiled
def point_rates(twists: Floats, body: int, point: complex, i: int) -> tuple[complex, complex]:
    """Velocity and acceleration of the body's point that is now at `point`."""
    spin = twists[body, 0, i]
    velocity = complex(twists[body, 1, i], twists[body, 2, i]) + 1j * spin * point
    acceleration = complex(twists[body, 4, i], twists[body, 5, i]) + 1j * twists[body, 3, i] * point
    return velocity, acceleration + 1j * spin * velocity


@compiled
def _contact(tables: tuple, cam: int, frames: Floats, i: int) -> tuple[complex, complex, float, float, float]:
    """The cam's centre, the roller's, and the pitch radius towards the roller with two derivatives."""
    _, _, _, _, _, cams, geometry, pieces = tables
    centre = locate(frames, cams[cam, 0], geometry[cam, 0], geometry[cam, 1], i)
    roller = locate(frames, cams[cam, 1], geometry[cam, 2], geometry[cam, 3], i)
    angle = math.atan2(roller.imag - centre.imag, roller.real - centre.real)
    low, high = cams[cam, 2], cams[cam, 3]
    angle = (
        pieces[low, 0] + (angle - frames[cams[cam, 0], 0, i] - geometry[cam, 4] - pieces[low, 0]) % math.tau
    )
    while high - low > 1:
        middle = (low + high) // 2
        if pieces[middle, 0] <= angle:
            low = middle
        else:
            high = middle
    stretch = 2 / (pieces[low, 1] - pieces[low, 0])
    local = (angle - pieces[low, 0]) * stretch - 1
    radius, slope, bend = 0.0, 0.0, 0.0
    for k in range(pieces.shape[1] - 1, 1, -1):
        bend = bend * local + 2 * slope
        slope = slope * local + radius
        radius = radius * local + pieces[low, k]
    return centre, roller, radius, slope * stretch, bend * stretch * stretch


@compiled
def linearise(tables: tuple, x: Floats, frames: Floats, screws: Floats, rows: Floats, n: int) -> None:
    """Each equation's derivative by each x, then its residual. Structural zeros are left alone."""
    _, geometry, loops, chains, linear, cams, _, _ = tables
    joints = len(geometry)
    for loop in range(len(loops)):
        ghost, body = frames[loops[loop, 0]], frames[loops[loop, 1]]
        turning, across, along = rows[3 * loop], rows[3 * loop + 1], rows[3 * loop + 2]
        for i in range(n):
            gap = ghost[0, i] - body[0, i]
            turning[joints, i] = gap
            across[joints, i] = ghost[3, i] - body[3, i] + gap * body[4, i]
            along[joints, i] = ghost[4, i] - body[4, i] - gap * body[3, i]
        for j in range(joints):
            side = chains[loops[loop, 0], j] - chains[loops[loop, 1], j]
            if side != 0:
                turn = side * geometry[j, 6]
                for i in range(n):
                    turning[j, i] = turn
                    across[j, i] = side * screws[j, 0, i]
                    along[j, i] = side * screws[j, 1, i]

    for k in range(len(linear)):
        row = rows[3 * len(loops) + k]
        for i in range(n):
            row[joints, i] = linear[k, joints]
        for j in range(joints):
            coefficient = linear[k, j]
            for i in range(n):
                row[j, i] = coefficient
                row[joints, i] += coefficient * x[j, i]

    # The residual is ρ − r(ψ), with ρ and ψ the roller's polar coordinates on the cam.
    for cam in range(len(cams)):
        row = rows[3 * len(loops) + len(linear) + cam]
        for i in range(n):
            centre, roller, radius, slope, _ = _contact(tables, cam, frames, i)
            reach = abs(roller - centre)
            normal = (roller - centre) * (1 / reach) * complex(1.0, -slope / reach)
            moment = roller.real * normal.imag - roller.imag * normal.real
            row[joints, i] = reach - radius
            for j in range(joints):
                power = (
                    normal.real * screws[j, 0, i] + normal.imag * screws[j, 1, i] + moment * geometry[j, 6]
                )
                row[j, i] = (chains[cams[cam, 1], j] - chains[cams[cam, 0], j]) * power


@compiled
def second_derivative(tables: tuple, frames: Floats, twists: Floats, bias: Floats, n: int) -> None:
    """Each equation's second time derivative, from twists that were propagated with ẍ = 0."""
    _, _, loops, _, linear, cams, _, _ = tables
    for loop in range(len(loops)):
        ghost, body = twists[loops[loop, 0]], twists[loops[loop, 1]]
        for k in range(3):
            for i in range(n):
                bias[3 * loop + k, i] = ghost[3 + k, i] - body[3 + k, i]

    # ρ̈ − r'·ψ̈ − r''·ψ̇², from the radial and tangential parts of the roller's motion about the centre.
    for cam in range(len(cams)):
        body = cams[cam, 0]
        for i in range(n):
            centre, roller, _, slope, bend = _contact(tables, cam, frames, i)
            centre_velocity, centre_acceleration = point_rates(twists, body, centre, i)
            roller_velocity, roller_acceleration = point_rates(twists, cams[cam, 1], roller, i)
            reach = abs(roller - centre)
            to_polar = (roller - centre).conjugate() * (1 / reach)
            velocity = (roller_velocity - centre_velocity) * to_polar
            acceleration = (roller_acceleration - centre_acceleration) * to_polar
            sweep = velocity.imag / reach
            sweep_rate = (acceleration.imag - 2 * velocity.real * sweep) / reach
            bias[3 * len(loops) + len(linear) + cam, i] = (
                acceleration.real
                + reach * sweep**2
                - slope * (sweep_rate - twists[body, 3, i])
                - bend * (sweep - twists[body, 0, i]) ** 2
            )
