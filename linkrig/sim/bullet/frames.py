"""Where things are on a loaded body. PyBullet measures everything from each link's inertial frame.

Its own functions for poses round to single precision, so the little algebra that is needed is here.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.model import Vec3
from linkrig.mechanisms.poses import as_tuple, inverse, moved, plane_pose, translation, turned
from linkrig.mechanisms.shapes import Vec2
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.client import Client, pybullet

BASE = -1


class Fixed(NamedTuple):
    """A point or a direction in the inertial frame of a link."""

    link: int
    vector: Vec3


class LinkState(NamedTuple):
    """An inertial frame in the world: its place (m), its quaternion, and its two velocities."""

    position: Vec3
    orientation: tuple[float, float, float, float]
    velocity: Vec3
    spin: Vec3

    def direction(self, local: Vec3) -> Vec3:
        x, y, z, w = self.orientation
        twice = cross((2 * x, 2 * y, 2 * z), local)
        return add(add(local, twice, w), cross((x, y, z), twice))

    def point(self, local: Vec3) -> tuple[Vec3, Vec3]:
        """The position and velocity of a point of the link."""
        arm = self.direction(local)
        return add(self.position, arm), add(self.velocity, cross(self.spin, arm))


class Frames:
    """The links and tree joints of `body` by name, and the way from the URDF's frames to PyBullet's."""

    def __init__(self, client: Client, body: int, blueprint: Blueprint):
        self.client, self.body = client, body
        description, model = blueprint.description, blueprint.model
        self.links = {description.root: BASE}
        for index in range(client.getNumJoints(body)):
            self.links[client.getJointInfo(body, index)[12].decode()] = index
        self.joints = {
            joint.name: self.links[joint.child] for joint in description.joints if joint.kind != "fixed"
        }
        self._from_link = {
            name: inverse(_pose(*client.getDynamicsInfo(body, index)[3:5]))
            for name, index in self.links.items()
        }
        drawn = blueprint.drawn_poses()
        self._plane = {name: inverse(pose) @ plane_pose(model.plane) for name, pose in drawn.items()}

    def inertial(self, link: str, pose: Floats) -> Floats:
        """A pose that is given in the link's URDF frame."""
        return np.asarray(self._from_link[link] @ pose)

    def plane(self, link: str) -> Floats:
        """The plane's frame, as the link carries it away from the drawn pose."""
        return self.inertial(link, self._plane[link])

    def point(self, link: str, at: Vec2) -> Fixed:
        return Fixed(self.links[link], as_tuple(moved(self.plane(link), (*at, 0.0))))

    def direction(self, link: str, along: Vec3) -> Fixed:
        return Fixed(self.links[link], as_tuple(turned(self.plane(link), along)))

    def state(self, link: int) -> LinkState:
        if link == BASE:
            client, body = self.client, self.body
            return LinkState(*client.getBasePositionAndOrientation(body), *client.getBaseVelocity(body))
        found = self.client.getLinkState(self.body, link, 1, 1)
        return LinkState(found[0], found[1], found[6], found[7])

    def locate(self, point: Fixed) -> tuple[Vec3, Vec3]:
        return self.state(point.link).point(point.vector)

    def orient(self, direction: Fixed) -> Vec3:
        return self.state(direction.link).direction(direction.vector)


def _pose(position: Vec3, orientation: tuple[float, ...]) -> Floats:
    pose = translation(position)
    pose[:3, :3] = np.reshape(pybullet.getMatrixFromQuaternion(orientation), (3, 3))
    return pose


def add(first: Vec3, second: Vec3, times: float = 1.0) -> Vec3:
    return first[0] + times * second[0], first[1] + times * second[1], first[2] + times * second[2]


def scaled(vector: Vec3, times: float) -> Vec3:
    return times * vector[0], times * vector[1], times * vector[2]


def dot(first: Vec3, second: Vec3) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def cross(a: Vec3, b: Vec3) -> Vec3:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
