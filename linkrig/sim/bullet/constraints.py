"""What a URDF tree leaves out: loops, gears, and the contact between cams and rollers."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from linkrig.common.arrays import Floats
from linkrig.mechanisms.description import Closure
from linkrig.mechanisms.model import Model, Vec3
from linkrig.mechanisms.poses import as_tuple, moved, turned
from linkrig.mechanisms.topology import extent
from linkrig.sim.bullet.client import UNLIMITED, pybullet
from linkrig.sim.bullet.frames import Fixed, Frames, add, dot

_ORIGIN = (0.0, 0.0, 0.0)


class Seam(NamedTuple):
    """Two points that a constraint holds together or, with an `axis` on the first's link, on one line."""

    first: Fixed
    second: Fixed
    axis: Vec3 | None = None

    def gap(self, frames: Frames) -> float:
        """How far apart they are (m)."""
        apart = add(frames.locate(self.second)[0], frames.locate(self.first)[0], -1)
        if self.axis is not None:
            along = frames.orient(Fixed(self.first.link, self.axis))
            apart = add(apart, along, -dot(apart, along))
        return math.hypot(*apart)


def seams_of(frames: Frames, closure: Closure, model: Model) -> list[Seam]:
    """One seam for a pin or a slide, and two pins for a weld."""
    ends = _ends(frames, closure)

    def seam(offset: Any, axis: Vec3 | None = None) -> Seam:
        first, second = (Fixed(link, as_tuple(moved(pose, offset))) for link, pose in ends)
        return Seam(first, second, axis)

    if closure.kind == "prismatic" and closure.axis is not None:
        return [seam(_ORIGIN, as_tuple(turned(ends[0][1], closure.axis)))]
    if closure.kind == "fixed":
        in_plane = ends[0][1][:3, :3].T @ frames.plane(closure.parent)[:3, 0]
        return [seam(_ORIGIN), seam(extent(model)[1] * in_plane)]
    return [seam(_ORIGIN)]


def close_loop(frames: Frames, closure: Closure, seam: Seam) -> int:
    """A planar tree already keeps a pin's axes parallel, and PyBullet has no hinge between links."""
    kind, axis, orientations = pybullet.JOINT_POINT2POINT, _ORIGIN, []
    if seam.axis is not None:
        from scipy.spatial.transform import Rotation

        kind, axis = pybullet.JOINT_PRISMATIC, seam.axis
        orientations = [
            Rotation.from_matrix(pose[:3, :3]).as_quat().tolist() for _, pose in _ends(frames, closure)
        ]
    links = frames.body, seam.first.link, frames.body, seam.second.link
    constraint = frames.client.createConstraint(
        *links, kind, axis, seam.first.vector, seam.second.vector, *orientations
    )
    frames.client.changeConstraint(constraint, maxForce=UNLIMITED)
    return int(constraint)


def mesh_gears(frames: Frames, model: Model) -> list[int]:
    constraints = []
    for gear in model.gears:
        links = frames.body, frames.joints[gear.follower], frames.body, frames.joints[gear.driver]
        constraint = frames.client.createConstraint(*links, pybullet.JOINT_GEAR, (0, 0, 1), _ORIGIN, _ORIGIN)
        # PyBullet holds follower + gearRatio·driver at the target, and without erp only their speeds.
        target = model.joint(gear.follower).q0 + gear.offset - gear.ratio * model.joint(gear.driver).q0
        frames.client.changeConstraint(
            constraint, gearRatio=-gear.ratio, relativePositionTarget=target, erp=1.0, maxForce=UNLIMITED
        )
        constraints.append(constraint)
    return constraints


def _ends(frames: Frames, closure: Closure) -> list[tuple[int, Floats]]:
    ends = (closure.parent, closure.parent_pose), (closure.child, closure.child_pose)
    return [(frames.links[link], frames.inertial(link, pose)) for link, pose in ends]
