"""PyBullet's constraints for what a tree leaves out: loops and gears."""

from __future__ import annotations

from linkrig.mechanisms.linkage.joints import Gear
from linkrig.mechanisms.linkage.model import Model
from linkrig.sim.bullet.client import UNLIMITED, pybullet
from linkrig.sim.bullet.frames import Fixed, Frames

_ORIGIN = (0.0, 0.0, 0.0)


def join_points(frames: Frames, first: Fixed, second: Fixed) -> int:
    """PyBullet has no hinge between links, so every loop is closed at one or more points."""
    links = frames.body, first.link, frames.body, second.link
    constraint = frames.client.createConstraint(
        *links, pybullet.JOINT_POINT2POINT, _ORIGIN, first.vector, second.vector
    )
    frames.client.changeConstraint(constraint, maxForce=UNLIMITED)
    return int(constraint)


def gear_equation(gear: Gear, model: Model) -> tuple[dict[str, float], float]:
    """Weights by joint, and the value that the weighted sum of their coordinates is to have."""
    weights = {gear.follower: 1.0}
    for joint, ratio in gear.drivers:
        weights[joint] = weights.get(joint, 0.0) - ratio
    return weights, gear.offset + sum(weight * model.joint(name).q0 for name, weight in weights.items())


def mesh_gear(frames: Frames, gear: Gear, model: Model) -> int:
    weights, total = gear_equation(gear, model)
    links = frames.body, frames.joints[gear.follower], frames.body, frames.joints[gear.driver]
    constraint = frames.client.createConstraint(*links, pybullet.JOINT_GEAR, (0, 0, 1), _ORIGIN, _ORIGIN)
    # PyBullet holds follower + gearRatio·driver at the target, and without erp only their speeds.
    frames.client.changeConstraint(
        constraint, gearRatio=weights[gear.driver], relativePositionTarget=total, erp=1.0, maxForce=UNLIMITED
    )
    return int(constraint)
