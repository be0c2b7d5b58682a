"""Rigid poses in space as 4×4 matrices, and their place in a plane of motion."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats

if TYPE_CHECKING:
    from linkrig.mechanisms.linkage.model import Plane, Vec3
    from linkrig.mechanisms.linkage.shapes import Vec2

X, Y, Z = np.eye(3)


def translation(xyz: ArrayLike) -> Floats:
    pose = np.eye(4)
    pose[:3, 3] = xyz
    return pose


def rotation(axis: Floats, angle: float) -> Floats:
    """A turn by `angle` (rad) about a unit axis through the origin."""
    x, y, z = axis
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    along = np.outer(axis, axis)
    pose = np.eye(4)
    pose[:3, :3] = along + math.cos(angle) * (np.eye(3) - along) + math.sin(angle) * cross
    return pose


def from_rotation_vector(vector: Floats) -> Floats:
    """A turn about `vector` by its length (rad)."""
    angle = float(np.linalg.norm(vector))
    return rotation(vector / angle, angle) if angle else np.eye(4)


def from_quaternion(xyzw: Floats) -> Floats:
    """The turn of a quaternion of any length."""
    sine = float(np.linalg.norm(xyzw[:3]))
    return rotation(xyzw[:3] / sine, 2 * math.atan2(sine, xyzw[3])) if sine else np.eye(4)


def quaternion(pose: Floats) -> Floats:
    """The unit quaternion (x, y, z, w) of a pose's turn, with w ≥ 0."""
    turn = pose[:3, :3]
    # 4·q·qᵀ. Its row with the largest diagonal entry is the best-conditioned multiple of q.
    outer = np.empty((4, 4))
    outer[:3, :3] = turn + turn.T + (1 - turn.trace()) * np.eye(3)
    outer[3, :3] = outer[:3, 3] = (turn - turn.T)[(2, 0, 1), (1, 2, 0)]
    outer[3, 3] = 1 + turn.trace()
    xyzw = unit(outer[outer.diagonal().argmax()])
    return -xyzw if xyzw[3] < 0 else xyzw


def rotation_vector(pose: Floats) -> Floats:
    """The inverse of `from_rotation_vector`, no longer than π."""
    xyzw = quaternion(pose)
    sine = float(np.linalg.norm(xyzw[:3]))
    return xyzw[:3] * (2 * math.atan2(sine, xyzw[3]) / sine) if sine else np.zeros(3)


def rotation_between(first: Floats, second: Floats) -> Floats:
    """The least turn that takes one unit vector to another."""
    swing = np.cross(first, second)
    sine = float(np.linalg.norm(swing))
    if sine < 1e-14:
        return np.eye(4) if first @ second > 0 else rotation(perpendicular(first), math.pi)
    return rotation(swing / sine, math.atan2(sine, first @ second))


def perpendicular(axis: Floats) -> Floats:
    """Some unit vector that is square to `axis`."""
    return unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin()]))


def from_origin(xyz: ArrayLike, rpy: ArrayLike = (0.0, 0.0, 0.0)) -> Floats:
    """URDF's convention: roll, then pitch, then yaw, each about a fixed axis."""
    roll, pitch, yaw = np.asarray(rpy, float)
    return translation(xyz) @ rotation(Z, yaw) @ rotation(Y, pitch) @ rotation(X, roll)


def roll_pitch_yaw(pose: Floats) -> Floats:
    """The inverse of `from_origin`. Undoing the yaw first keeps it exact at a pitch of ±90°."""
    yaw = math.atan2(pose[1, 0], pose[0, 0]) if math.hypot(pose[1, 0], pose[0, 0]) > 1e-13 else 0.0
    rest = rotation(Z, -yaw) @ pose
    return np.array([math.atan2(-rest[1, 2], rest[1, 1]), math.atan2(-rest[2, 0], rest[0, 0]), yaw])


def inverse(pose: Floats) -> Floats:
    undone = np.eye(4)
    undone[:3, :3] = pose[:3, :3].T
    undone[:3, 3] = -pose[:3, :3].T @ pose[:3, 3]
    return undone


def moved(pose: Floats, point: ArrayLike) -> Floats:
    return turned(pose, point) + pose[:3, 3]


def turned(pose: Floats, vector: ArrayLike) -> Floats:
    return pose[:3, :3] @ np.asarray(vector, float)


def unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)


def as_tuple(vector: Floats) -> Vec3:
    x, y, z = (vector + 0.0).tolist()
    return x, y, z


def normal_of(plane: Plane) -> Floats:
    return np.cross(plane.x_axis, plane.y_axis)


def plane_pose(plane: Plane) -> Floats:
    """The frame whose x and y are the plane's."""
    pose = translation(plane.origin)
    pose[:3, :3] = np.column_stack([plane.x_axis, plane.y_axis, normal_of(plane)])
    return pose


def in_space(plane: Plane, at: Vec2) -> Floats:
    return moved(plane_pose(plane), (*at, 0.0))


def flat(at: Vec2, heading: float = 0.0, z: float = 0.0) -> Floats:
    """A frame that lies parallel to the plane, as seen from the plane's own frame."""
    return translation((*at, z)) @ rotation(Z, heading)


@dataclass(frozen=True, eq=False)
class Placement:
    """Where each link's frame is at the drawn pose, as seen from the plane's frame."""

    poses: Mapping[str, Floats]

    def point(self, link: str, xyz: ArrayLike) -> Vec2:
        return as_tuple(moved(self.poses[link], xyz))[:2]

    def direction(self, link: str, xyz: ArrayLike) -> Vec2:
        return as_tuple(turned(self.poses[link], xyz))[:2]

    def local_point(self, link: str, at: Vec2) -> Floats:
        return moved(inverse(self.poses[link]), (*at, 0.0))

    def local_direction(self, link: str, along: Vec2) -> Floats:
        return turned(inverse(self.poses[link]), (*along, 0.0))

    def heading(self, link: str) -> float:
        """The direction (rad) of the link's x axis in the plane, or of its y axis if x stands out of it."""
        x, y = self.direction(link, X if abs(self.poses[link][2, 0]) < 0.9 else Y)
        return math.atan2(y, x)
