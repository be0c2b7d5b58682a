"""The linkage as its drive feels it, by virtual work. These results stay finite at singular poses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.mechanisms.applied import applied_wrenches, dot, masses
from linkrig.mechanisms.kinematics import DrivenMotion
from linkrig.mechanisms.motion import Motion


@dataclass(frozen=True, eq=False)
class DriveLoad:
    """The equation of motion in the input's coordinate u, at each pose of a driven motion:

        effort = reduced_inertia·ü + ½·inertia_slope·u̇² + damping·u̇ + static_effort

    `effort` is the torque (N·m) or force (N) that the drive applies; `reduced_inertia` is in kg·m² or kg.
    `shaking_force` (N, x + iy) and `shaking_moment` (N·m, about the plane's origin) are what the moving
    masses' inertia puts on the ground.
    """

    effort: Floats
    reduced_inertia: Floats
    inertia_slope: Floats
    damping: Floats
    static_effort: Floats
    shaking_force: Points
    shaking_moment: Floats


def drive_load(motion: DrivenMotion) -> DriveLoad:
    """The drive's effort over a motion, and the terms that make it up."""
    model, unit_speed = motion.model, motion.per_unit_speed()
    mass, inertia = masses(model)
    effort, reduced, slope, damping, static, moment = np.empty((6, len(motion)))
    shaking = np.empty(len(motion), complex)
    for rows in chunks(len(motion), 9 * len(model.bodies)):
        virtual = unit_speed.part(rows)
        centres = virtual.centres()
        velocity, spin = centres.velocity, centres.angular_velocity
        acceleration, spin_rate = centres.acceleration, centres.angular_acceleration
        reduced[rows] = (mass * dot(velocity, velocity) + inertia * spin**2).sum(axis=0)
        slope[rows] = 2 * (mass * dot(velocity, acceleration) + inertia * spin * spin_rate).sum(axis=0)

        # Loads are linear in speed, so two speeds separate the static part from the damping.
        still = Motion.at_rest(model, virtual.q.array)
        static[rows] = -applied_wrenches(still, still.centres()).power(centres, virtual.qd.array)
        damping[rows] = -applied_wrenches(virtual, centres).power(centres, virtual.qd.array) - static[rows]

        ud, udd = motion.qd[motion.input][rows], motion.qdd[motion.input][rows]
        effort[rows] = reduced[rows] * udd + slope[rows] / 2 * ud**2 + damping[rows] * ud + static[rows]
        momentum_rate = mass * (acceleration * ud**2 + velocity * udd)
        turning = inertia * (spin_rate * ud**2 + spin * udd) + (centres.position.conj() * momentum_rate).imag
        shaking[rows], moment[rows] = -momentum_rate.sum(axis=0), -turning.sum(axis=0)
    return DriveLoad(effort, reduced, slope, damping, static, shaking, moment)


def chunks(poses: int, values_per_pose: int) -> Iterator[slice]:
    """Runs of poses short enough that scratch arrays stay small however long the motion is."""
    length = max(1, 500_000 // values_per_pose)
    return (slice(first, first + length) for first in range(0, poses, length))
