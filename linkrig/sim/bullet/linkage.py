"""The handle of a linkage that is loaded in PyBullet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import state_of
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.branch_choice import Steering
from linkrig.sim.bullet.cams import touch_cams
from linkrig.sim.bullet.client import UNLIMITED, pybullet
from linkrig.sim.bullet.constraints import close_loop, mesh_gears, seams_of
from linkrig.sim.bullet.coordinates import Coordinate, coordinates_of
from linkrig.sim.bullet.frames import Frames
from linkrig.sim.bullet.loads import Loads


class JointState(NamedTuple):
    """A coordinate (m or rad), its mean speed over the last step, and its drive's effort (N or N·m)."""

    q: float
    qd: float
    effort: float


class Linkage:
    """One multibody with its loops closed. Every joint is free until it is driven.

    `body` is PyBullet's id for it, and `links` and `joints` give PyBullet's indices by name. A joint that
    closes a loop has no index and cannot be driven, but can be read and pushed. `mass_unit` (kg) is 1
    unless the masses are too small or large for PyBullet to handle; the methods here always use SI.
    """

    def __init__(self, frames: Frames, blueprint: Blueprint, mass_unit: float):
        self.model: Model = blueprint.model
        self.body: int = frames.body
        self.links: Mapping[str, int] = frames.links
        self.joints: Mapping[str, int] = frames.joints
        self.mass_unit = mass_unit
        self.frames, self._client = frames, frames.client
        self.steering: Steering | None = None
        for name in self.joints:
            self.release(name)
        self.reset({joint.name: joint.q0 for joint in self.model.joints})

        closures = blueprint.description.closures
        seams = [(closure, seam) for closure in closures for seam in seams_of(frames, closure, self.model)]
        self._seams = [seam for _, seam in seams]
        self._constraints = [close_loop(frames, *pair) for pair in seams] + mesh_gears(frames, self.model)
        if self.model.cams:
            touch_cams(frames, blueprint)
        self._coordinates = coordinates_of(frames, blueprint, {closure.name: seam for closure, seam in seams})
        self.loads = Loads(frames, self._coordinates, self.model, mass_unit)

    def drive(
        self, joint: str, q: float | None = None, *, speed: float | None = None, max_effort: float = UNLIMITED
    ) -> None:
        """Until further notice hold `q`, or run at `speed`, or with both go to `q` no faster than `speed`.

        With `q` alone the joint gets there in one step, so move it a little at a time. Set the world's
        time step before giving a `max_effort` (N or N·m). Without one, a linkage that was loaded on a
        singular pose leaves it along the model's own motion.
        """
        given = [value for value in (q, speed) if value is not None]
        if not (given and all(map(math.isfinite, given)) and max_effort >= 0):
            raise InputError(
                f"'{joint}' needs a finite q or speed to be driven, and a max_effort of 0 or more"
            )
        if self.steering and joint == self.steering.branch.input and max_effort >= UNLIMITED:
            self._steer(self.steering, q, speed)
        motor, force = self._client.setJointMotorControl2, min(max_effort / self.mass_unit, UNLIMITED)
        if q is None:
            motor(self.body, self._index(joint), pybullet.VELOCITY_CONTROL, 0.0, speed, force)
        else:
            fastest = UNLIMITED if speed is None else max(abs(speed), 1 / UNLIMITED)
            motor(self.body, self._index(joint), pybullet.POSITION_CONTROL, q, 0.0, force, 1.0, 1.0, fastest)

    def release(self, joint: str) -> None:
        """Switch the joint's drive off."""
        self.drive(joint, speed=0.0, max_effort=0.0)

    def push(self, joint: str, effort: float) -> None:
        """Add a force (N) or torque (N·m) along a joint, for the next step only."""
        if not math.isfinite(effort):
            raise InputError(f"the effort on '{joint}' is {effort}; give a finite number")
        self._coordinate(joint).push(effort / self.mass_unit)

    def apply_loads(self) -> float:
        """Apply the model's forces, springs and dampers for the next step, and return their power (W).

        Gravity is the world's, and is left to its owner.
        """
        return self.loads.apply()

    def state(self, joint: str) -> JointState:
        if joint not in self.joints:
            return JointState(*self._coordinate(joint).read(), 0.0)
        q, qd, _, effort = self._client.getJointState(self.body, self.joints[joint])
        return JointState(q, qd, effort * self.mass_unit)

    def loop_error(self) -> float:
        """The widest gap (m) in any loop."""
        return max((seam.gap(self.frames) for seam in self._seams), default=0.0)

    def reset(self, q: Mapping[str, float], qd: Mapping[str, float] | None = None) -> None:
        """Put joints in a state, at rest unless `qd` says otherwise. It should close the loops."""
        self.steering = None
        self._set_state(q, qd or {})

    def remove(self) -> None:
        """Take the linkage and its constraints out of the world."""
        if self.body < 0:
            return
        for constraint in self._constraints:
            self._client.removeConstraint(constraint)
        self._client.removeBody(self.body)
        # PyBullet gives the id to the next body that is loaded, which this handle must not move.
        self.body, self.joints, self.links = -1, {}, {}
        self._coordinates, self._seams = {}, []
        self.loads.clear()

    def _set_state(self, q: Mapping[str, float], qd: Mapping[str, float]) -> None:
        """In one call, since with a window open each call waits for a frame."""
        names = [name for name in q if self.model.joint(name).name in self.joints]
        if names:
            self._client.resetJointStatesMultiDof(
                self.body,
                [self.joints[name] for name in names],
                [[q[name]] for name in names],
                [[qd.get(name, 0.0)] for name in names],
            )

    def _steer(self, steering: Steering, q: float | None, speed: float | None) -> None:
        """Give every joint the speed that goes with the one that the drive is about to impose."""
        now = self.state(steering.branch.input).q
        if q is not None:
            needed = (q - now) / self._client.getPhysicsEngineParameters()["fixedTimeStep"]
            speed = needed if speed is None else math.copysign(min(abs(needed), abs(speed)), needed)
        if speed and (motion := steering.motion_at(now, speed)):
            self._set_state(*state_of(motion))

    def _coordinate(self, joint: str) -> Coordinate:
        if self.body < 0:
            raise InputError(f"{self.model.name} has been removed from its world; load it again")
        if joint not in self._coordinates:
            raise InputError(unknown_name("joint", joint, self._coordinates))
        return self._coordinates[joint]

    def _index(self, joint: str) -> int:
        if joint not in self.joints:
            self._coordinate(joint)
            raise InputError(f"'{joint}' closes a loop, so it has no motor; load with input='{joint}'")
        return self.joints[joint]
