"""Where things are on a body that PyBullet has loaded. It measures from each link's inertial frame.

Its own functions for poses round to single precision, so the little algebra that is needed is here.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Inertial
from linkrig.mechanisms.linkage.model import Vec3
from linkrig.mechanisms.linkage.poses import as_tuple, from_quaternion, inverse, moved, translation, turned
from linkrig.sim.bullet.client import Client
from linkrig.sim.bullet.kernels.vectors import add, cross
from linkrig.sim.bullet.rigid_tree import RigidTree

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
        return add(add(local, twice, w), cross((x, y, z), twice), 1.0)


class Frames:
    """The links and tree joints of `body` by name, and the way from the tree's frames to PyBullet's.

    A fixed link that was merged into its parent has that one's index. `to_inertial` turns the frame of
    each of the tree's bodies into the inertial frame of its link in `heads`.
    """

    def __init__(self, client: Client, body: int, tree: RigidTree):
        self.client, self.body, self.tree = client, body, tree
        self.loaded = {tree.description.root: BASE}
        for index in range(client.getNumJoints(body)):
            self.loaded[client.getJointInfo(body, index)[12].decode()] = index
        self.heads = [self.loaded[name] for name in tree.heads]
        self.links = {name: self.loaded.get(name, self.heads[body]) for name, body in tree.body_of.items()}
        self.joints = {joint.name: self.loaded[joint.child] for joint in tree.joints}
        self._inertial_poses = {
            name: pose_of(*client.getDynamicsInfo(body, index)[3:5]) for name, index in self.loaded.items()
        }
        self.to_inertial = [inverse(tree.frame_of[name] @ self._inertial_poses[name]) for name in tree.heads]

    def masses(self) -> list[tuple[float, Vec3]]:
        """Each loaded link's mass and principal moments, as PyBullet has them now."""
        return [self.client.getDynamicsInfo(self.body, index)[0:3:2] for index in self.loaded.values()]

    def inertials(self) -> dict[str, Inertial]:
        return {
            name: Inertial(mass, self._inertial_poses[name], np.diag(moments))
            for name, (mass, moments) in zip(self.loaded, self.masses(), strict=True)
        }

    def point(self, body: int, local: Floats) -> Fixed:
        return Fixed(self.heads[body], as_tuple(moved(self.to_inertial[body], local)))

    def direction(self, body: int, local: Floats) -> Fixed:
        return Fixed(self.heads[body], as_tuple(turned(self.to_inertial[body], local)))

    def state(self, link: int) -> LinkState:
        if link == BASE:
            client, body = self.client, self.body
            return LinkState(*client.getBasePositionAndOrientation(body), *client.getBaseVelocity(body))
        found = self.client.getLinkState(self.body, link, 1, 1)
        return LinkState(position=found[0], orientation=found[1], velocity=found[6], spin=found[7])

    def locate(self, point: Fixed) -> Vec3:
        state = self.state(point.link)
        return add(state.position, state.direction(point.vector), 1.0)


def pose_of(position: Vec3, orientation: tuple[float, ...]) -> Floats:
    return translation(position) @ from_quaternion(np.array(orientation))
