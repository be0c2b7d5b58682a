"""Poses, Jacobians and inverse dynamics of an open tree, in the world's axes about the base's origin."""

from __future__ import annotations

import math

from linkrig.common.arrays import Floats
from linkrig.sim.bullet.kernels.compiling import inner
from linkrig.sim.bullet.kernels.records import FREEDOM_OF_BODY, WORLD, Records
from linkrig.sim.bullet.kernels.vectors import (
    ORIGIN,
    X_AXIS,
    Y_AXIS,
    Z_AXIS,
    ZERO,
    Vector,
    add,
    cross,
    dot,
    get,
    moved,
    put,
    scaled,
    turned,
    turned_back,
    vector,
)

# The rows of a body's motion. Linear parts and moments are those at the base's origin.
SPIN, VELOCITY, SPIN_RATE, VELOCITY_RATE, MOMENT, FORCE = range(6)
MOTION_ROWS = 6


@inner
def place(bodies: Records, orientation: Floats, q: Floats, frames: Floats) -> None:
    """Fill in each body's frame."""
    x, y, z, w = orientation[0], orientation[1], orientation[2], orientation[3]
    put(frames, 0, X_AXIS, (1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)))
    put(frames, 0, Y_AXIS, (2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)))
    put(frames, 0, Z_AXIS, (2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)))
    put(frames, 0, ORIGIN, ZERO)
    for index in range(1, len(bodies)):
        body, coordinate = bodies[index], q[index + FREEDOM_OF_BODY]
        across = turned(frames, body.parent, vector(body.x_axis))
        axis = turned(frames, body.parent, vector(body.z_axis))
        origin = moved(frames, body.parent, vector(body.origin))
        if body.is_slide:
            origin = add(origin, axis, coordinate)
        else:
            across = add(scaled(across, math.cos(coordinate)), cross(axis, across), math.sin(coordinate))
        put(frames, index, X_AXIS, across)
        put(frames, index, Y_AXIS, cross(axis, across))
        put(frames, index, Z_AXIS, axis)
        put(frames, index, ORIGIN, origin)


@inner
def fill_jacobian(
    bodies: Records,
    frames: Floats,
    first: int,
    second: int,
    force: Vector,
    moment: Vector,
    jacobian: Floats,
    row: int,
) -> None:
    """The effort on each freedom from a wrench on `second` and its reaction on `first`.

    Only the freedoms between the two bodies are written.
    """
    while first != second:
        index, sign = (second, 1.0) if second > first else (first, -1.0)
        if index == 0:
            for k in range(3):
                jacobian[row, k], jacobian[row, 3 + k] = sign * moment[k], sign * force[k]
            parent = WORLD
        else:
            about_joint = add(moment, cross(get(frames, index, ORIGIN), force), -1.0)
            effort = dot(get(frames, index, Z_AXIS), force if bodies[index].is_slide else about_joint)
            jacobian[row, index + FREEDOM_OF_BODY] = sign * effort
            parent = bodies[index].parent
        first, second = (first, parent) if second > first else (parent, second)


@inner
def inverse_dynamics(
    bodies: Records,
    frames: Floats,
    speeds: Floats,
    accelerations: Floats,
    gravity: Vector,
    motion: Floats,
    efforts: Floats,
) -> None:
    """The efforts M(q)·a + c(q, v) − g(q) by the recursive Newton-Euler method, and each body's `motion`."""
    for index in range(len(bodies)):
        body = bodies[index]
        if index == 0:
            spin, velocity = vector(speeds), (speeds[3], speeds[4], speeds[5])
            spin_rate, rate = vector(accelerations), (accelerations[3], accelerations[4], accelerations[5])
            rate = add(add(rate, cross(spin, velocity), -1.0), gravity, -1.0)
        else:
            speed, acceleration = speeds[index + FREEDOM_OF_BODY], accelerations[index + FREEDOM_OF_BODY]
            turning, moving = _unit_twist(bodies, frames, index)
            spin = add(get(motion, body.parent, SPIN), turning, speed)
            velocity = add(get(motion, body.parent, VELOCITY), moving, speed)
            spin_rate = add(get(motion, body.parent, SPIN_RATE), turning, acceleration)
            spin_rate = add(spin_rate, cross(spin, turning), speed)
            rate = add(get(motion, body.parent, VELOCITY_RATE), moving, acceleration)
            rate = add(rate, add(cross(spin, moving), cross(velocity, turning), 1.0), speed)
        centre = moved(frames, index, vector(body.centre))
        centripetal = cross(spin, add(velocity, cross(spin, centre), 1.0))
        force = scaled(add(add(rate, cross(spin_rate, centre), 1.0), centripetal, 1.0), body.mass)
        # Euler's equation, I·α + ω × I·ω, in the body's own axes
        own_spin, own_rate = turned_back(frames, index, spin), turned_back(frames, index, spin_rate)
        euler = add(_times(body.inertia, own_rate), cross(own_spin, _times(body.inertia, own_spin)), 1.0)
        put(motion, index, SPIN, spin)
        put(motion, index, VELOCITY, velocity)
        put(motion, index, SPIN_RATE, spin_rate)
        put(motion, index, VELOCITY_RATE, rate)
        put(motion, index, MOMENT, add(turned(frames, index, euler), cross(centre, force), 1.0))
        put(motion, index, FORCE, force)

    for index in range(len(bodies) - 1, 0, -1):
        body, moment, force = bodies[index], get(motion, index, MOMENT), get(motion, index, FORCE)
        about_joint = add(moment, cross(get(frames, index, ORIGIN), force), -1.0)
        efforts[index + FREEDOM_OF_BODY] = dot(
            get(frames, index, Z_AXIS), force if body.is_slide else about_joint
        )
        put(motion, body.parent, MOMENT, add(get(motion, body.parent, MOMENT), moment, 1.0))
        put(motion, body.parent, FORCE, add(get(motion, body.parent, FORCE), force, 1.0))
    for k in range(3):
        efforts[k], efforts[3 + k] = motion[0, MOMENT, k], motion[0, FORCE, k]


@inner
def fill_velocities(bodies: Records, frames: Floats, speeds: Floats, motion: Floats) -> None:
    """Only the rows SPIN and VELOCITY of each body's `motion`."""
    put(motion, 0, SPIN, vector(speeds))
    put(motion, 0, VELOCITY, (speeds[3], speeds[4], speeds[5]))
    for index in range(1, len(bodies)):
        parent, speed = bodies[index].parent, speeds[index + FREEDOM_OF_BODY]
        turning, moving = _unit_twist(bodies, frames, index)
        put(motion, index, SPIN, add(get(motion, parent, SPIN), turning, speed))
        put(motion, index, VELOCITY, add(get(motion, parent, VELOCITY), moving, speed))


@inner
def _unit_twist(bodies: Records, frames: Floats, index: int) -> tuple[Vector, Vector]:
    """The spin and velocity that a body's joint gives it at a speed of 1."""
    axis = get(frames, index, Z_AXIS)
    return (ZERO, axis) if bodies[index].is_slide else (axis, cross(get(frames, index, ORIGIN), axis))


@inner
def _times(matrix: Floats, local: Vector) -> Vector:
    x, y, z = local
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * z,
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * z,
        matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z,
    )
