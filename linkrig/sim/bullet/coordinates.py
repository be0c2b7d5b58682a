"""Read and push any joint by name, whether it is in PyBullet's tree or closes a loop."""

from __future__ import annotations

import math

from linkrig.sim.bullet.client import pybullet
from linkrig.sim.bullet.frames import Frames
from linkrig.sim.bullet.kernels.records import FREEDOM_OF_BODY, JOINTS, Records
from linkrig.sim.bullet.kernels.vectors import add, cross, dot, scaled
from linkrig.sim.bullet.tables import Tables


class JointSum:
    """A joint of the tree, or a hinge that closes a planar loop, where the angles round the loop add up."""

    def __init__(self, frames: Frames, offset: float, weights: dict[int, float]):
        self._body, self._id = frames.body, frames.client.id
        self._offset, self._terms = offset, tuple(weights.items())
        self._get_state, self._set_motor = map(
            frames.client.unbound, ("getJointState", "setJointMotorControl2")
        )

    def read(self) -> tuple[float, float]:
        q, qd = self._offset, 0.0
        for index, weight in self._terms:
            angle, speed, _, _ = self._get_state(self._body, index, self._id)
            q, qd = q + weight * angle, qd + weight * speed
        return q, qd

    def push(self, effort: float) -> None:
        mode = pybullet.TORQUE_CONTROL
        for index, weight in self._terms:
            self._set_motor(self._body, index, mode, 0.0, 0.0, weight * effort, 0.1, 1.0, -1.0, self._id)


class SpatialHinge:
    """A hinge that closes a loop in space. Its whole turns are counted from where it was last seen."""

    def __init__(self, frames: Frames, axis: Records):
        self._frames, self._record = frames, axis
        self._axis, self._zero = (frames.direction(axis["first"], axis[k]) for k in ("direction", "on_first"))
        self._hand = frames.direction(axis["second"], axis["on_second"])

    def read(self) -> tuple[float, float]:
        first, second = self._frames.state(self._zero.link), self._frames.state(self._hand.link)
        along, zero = first.direction(self._axis.vector), first.direction(self._zero.vector)
        hand, last = second.direction(self._hand.vector), float(self._record["position"])
        angle = math.atan2(dot(along, cross(zero, hand)), dot(zero, hand))
        self._record["position"] = q = last + math.remainder(angle - last, math.tau)
        return q, dot(along, add(second.spin, first.spin, -1.0))

    def push(self, effort: float) -> None:
        frames = self._frames
        along = frames.state(self._axis.link).direction(self._axis.vector)
        for link, size in ((self._hand.link, effort), (self._zero.link, -effort)):
            frames.client.applyExternalTorque(frames.body, link, scaled(along, size), pybullet.WORLD_FRAME)


Coordinate = JointSum | SpatialHinge


def coordinate_of(frames: Frames, tables: Tables, joint: str) -> Coordinate:
    row = tables.axis_of[joint]
    axis, weights = tables.axes[row], tables.weights[row]
    if axis["kind"] != JOINTS:
        return SpatialHinge(frames, axis)
    terms = {frames.heads[k - FREEDOM_OF_BODY]: float(weights[k]) for k in weights.nonzero()[0]}
    return JointSum(frames, float(axis["offset"]), terms)
