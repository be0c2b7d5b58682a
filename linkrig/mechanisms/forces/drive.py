"""A drive's effort, the reduced inertia and the shaking forces, by virtual work."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.mechanisms.forces.applied import MovingBodies, cross
from linkrig.mechanisms.solver.kinematics import DrivenMotion


@dataclass(frozen=True, eq=False)
class DriveLoad:
    """The equation of motion in the input's coordinate u, at each pose of a driven motion:

        effort = reduced_inertia·ü + ½·inertia_slope·u̇² + damping·u̇ + static_effort

    `effort` is the torque (N·m) or force (N) that the drive applies; `reduced_inertia` is in kg·m² or kg.
    `shaking_force` (N, x + iy) and `shaking_moment` (N·m, about the plane's origin) are what the moving
    masses' inertia puts on the ground. In space each is a row (x, y, z) a pose, about the root's origin.
    """

    effort: Floats
    reduced_inertia: Floats
    inertia_slope: Floats
    damping: Floats
    static_effort: Floats
    shaking_force: Points | Floats
    shaking_moment: Floats


def drive_load(motion: DrivenMotion) -> DriveLoad:
    """The drive's effort over a motion, and the terms that make it up."""
    model, unit_speed = motion.model, motion.per_unit_speed()
    effort, reduced, slope, damping, static = np.empty((5, len(motion)))
    dimensions = 3 if model.is_spatial else 2
    force, moment = np.empty((len(motion), dimensions)), np.empty((len(motion), 2 * dimensions - 3))
    for rows in chunks(len(motion), (24 if model.is_spatial else 9) * len(model.bodies)):
        bodies = MovingBodies(unit_speed.part(rows))
        virtual, inertial = (bodies.velocity, bodies.motion.qd.array), bodies.inertial()
        reduced[rows], slope[rows] = bodies.twice_kinetic_energy(), 2 * inertial.power(*virtual)

        # Loads are linear in speed, so two speeds separate the static part from the damping.
        static[rows] = -bodies.applied(damped=False).power(*virtual)
        damping[rows] = -bodies.applied().power(*virtual) - static[rows]

        ud, udd = motion.qd[motion.input][rows], motion.qdd[motion.input][rows]
        effort[rows] = reduced[rows] * udd + slope[rows] / 2 * ud**2 + damping[rows] * ud + static[rows]
        rate = inertial.on_bodies * ud[:, None] ** 2 + bodies.momentum(bodies.velocity) * udd[:, None]
        linear, angular = rate[..., :dimensions], rate[..., dimensions:]
        force[rows] = -linear.sum(axis=0)
        moment[rows] = -(angular + cross(bodies.position, linear)).sum(axis=0)
    return DriveLoad(
        effort=effort,
        reduced_inertia=reduced,
        inertia_slope=slope,
        damping=damping,
        static_effort=static,
        shaking_force=force if model.is_spatial else force.view(complex)[:, 0],
        shaking_moment=moment if model.is_spatial else moment[:, 0],
    )


def mass_ratio(motion: DrivenMotion) -> Floats:
    """Σ m·∂r/∂u as a row (x, y, z) for each pose, so that gravity g pulls the input with `mass_ratio`·g."""
    model, bodies = motion.model, MovingBodies(motion.per_unit_speed())
    summed = bodies.momentum(bodies.velocity)[..., : bodies.dimensions].sum(axis=0)
    return np.asarray(
        summed if model.is_spatial else summed @ np.array([model.plane.x_axis, model.plane.y_axis])
    )


def chunks(poses: int, values_per_pose: int) -> Iterator[slice]:
    """Runs of poses short enough that scratch arrays stay small however long the motion is."""
    length = max(1, 500_000 // values_per_pose)
    return (slice(first, first + length) for first in range(0, poses, length))
