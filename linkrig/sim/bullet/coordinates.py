"""Read and push any joint by name, whether it is in PyBullet's tree or closes a loop."""

from __future__ import annotations

from collections.abc import Mapping

from linkrig.mechanisms.joints import Pin
from linkrig.mechanisms.model import Vec3
from linkrig.mechanisms.poses import normal_of, turned
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.client import pybullet
from linkrig.sim.bullet.constraints import Seam
from linkrig.sim.bullet.frames import Fixed, Frames, add, cross, dot, scaled


class TreeCoordinate:
    """A joint that PyBullet knows."""

    def __init__(self, frames: Frames, index: int):
        self._client, self._body, self._index = frames.client, frames.body, index

    def read(self) -> tuple[float, float]:
        q, qd, _, _ = self._client.getJointState(self._body, self._index)
        return q, qd

    def push(self, effort: float) -> None:
        self._client.setJointMotorControl2(self._body, self._index, pybullet.TORQUE_CONTROL, force=effort)


class CutPin:
    """In a plane the angles round a loop add up: this one is a signed sum of pins of the tree."""

    def __init__(self, frames: Frames, blueprint: Blueprint, pin: Pin):
        model = blueprint.model
        child, parent = (_turn(blueprint, body) for body in (pin.child, pin.parent))
        weights = {name: pin.sign * (child.get(name, 0) - parent.get(name, 0)) for name in child | parent}
        weights = {name: weight for name, weight in weights.items() if weight}
        self._offset = pin.q0 - sum(weight * model.joint(name).q0 for name, weight in weights.items())
        self._terms = [
            (weight, TreeCoordinate(frames, frames.joints[name])) for name, weight in weights.items()
        ]

    def read(self) -> tuple[float, float]:
        q, qd = self._offset, 0.0
        for weight, joint in self._terms:
            angle, speed = joint.read()
            q, qd = q + weight * angle, qd + weight * speed
        return q, qd

    def push(self, effort: float) -> None:
        for weight, joint in self._terms:
            joint.push(weight * effort)


class CutSlide:
    """A slide that closes a loop, measured between its two links."""

    def __init__(self, frames: Frames, seam: Seam, axis: Vec3):
        self._frames, self._seam, self._axis = frames, seam, Fixed(seam.first.link, axis)

    def read(self) -> tuple[float, float]:
        guide = self._frames.state(self._axis.link)
        along, origin = guide.direction(self._axis.vector), guide.point(self._seam.first.vector)[0]
        position, velocity = self._frames.locate(self._seam.second)
        beneath = add(guide.velocity, cross(guide.spin, add(position, guide.position, -1)))
        return dot(add(position, origin, -1), along), dot(add(velocity, beneath, -1), along)

    def push(self, effort: float) -> None:
        frames = self._frames
        along, at = frames.orient(self._axis), frames.locate(self._seam.second)[0]
        for link, size in ((self._seam.second.link, effort), (self._axis.link, -effort)):
            frames.client.applyExternalForce(frames.body, link, scaled(along, size), at, pybullet.WORLD_FRAME)


Coordinate = TreeCoordinate | CutPin | CutSlide


def coordinates_of(frames: Frames, blueprint: Blueprint, seams: Mapping[str, Seam]) -> dict[str, Coordinate]:
    """In the order of the model's joints."""
    found: dict[str, Coordinate] = {}
    for joint in blueprint.model.joints:
        if joint.name in frames.joints:
            found[joint.name] = TreeCoordinate(frames, frames.joints[joint.name])
        elif isinstance(joint, Pin):
            found[joint.name] = CutPin(frames, blueprint, joint)
        elif (axis := seams[joint.name].axis) is not None:
            found[joint.name] = CutSlide(frames, seams[joint.name], axis)
    return found


def _turn(blueprint: Blueprint, link: str) -> dict[str, int]:
    """The pins between the root and a link, each with the sense in which it turns the link."""
    poses, normal = blueprint.drawn_poses(), normal_of(blueprint.model.plane)
    return {
        joint.name: 1 if turned(poses[joint.child], joint.axis) @ normal > 0 else -1
        for joint in blueprint.chain(link)
        if joint.kind == "revolute"
    }
