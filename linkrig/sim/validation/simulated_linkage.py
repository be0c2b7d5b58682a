"""The linkage that PyBullet runs, and how its joints, links and frame correspond to the design's."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.errors import InputError
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.constraints.motion import State, state_of
from linkrig.mechanisms.constraints.topology import idle_bodies, topology_of
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import inverse, plane_pose
from linkrig.mechanisms.linkage.shapes import Vec2
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet.blueprint import Blueprint

_SAME_POSE = 0.3  # in radians or sizes


@dataclass(frozen=True)
class Alignment:
    """From the design's plane to a file's: mirror if need be, then `turn` and `shift`."""

    turn: complex = 1
    shift: complex = 0
    mirrored: bool = False

    def direction(self, vector: Vec2) -> Vec2:
        moved = self.turn * complex(vector[0], -vector[1] if self.mirrored else vector[1])
        return moved.real, moved.imag

    def point(self, at: Vec2) -> Vec2:
        moved = complex(*self.direction(at)) + self.shift
        return moved.real, moved.imag

    def back(self, point: Points) -> Points:
        undone = (point - self.shift) / self.turn
        return np.asarray(undone.conjugate() if self.mirrored else undone)


@dataclass(frozen=True, eq=False)
class SimulatedLinkage:
    """`bodies` gives the blueprint's name for each of the design's bodies that it has.

    A planar design lies on the blueprint by `alignment`, and a spatial one by the pose `placement`.
    """

    design: Model
    blueprint: Blueprint
    bodies: Mapping[str, str]
    alignment: Alignment = Alignment()
    placement: Floats = field(default_factory=lambda: np.eye(4))
    is_other_file: bool = False

    @staticmethod
    def own(design: Model, blueprint: Blueprint) -> SimulatedLinkage:
        return SimulatedLinkage(design, blueprint, {name: name for name in design.body_names})

    @cached_property
    def judged(self) -> tuple[str, ...]:
        """The joints of PyBullet's tree, which fix every link's pose, and the outputs. Rollers spin idly."""
        idle = set(idle_bodies(self.design))
        wanted = self._tree | (set(outputs_of(self.design)) & set(self.blueprint.model.joint_names))
        return tuple(
            joint.name
            for joint in self.design.joints
            if joint.name in wanted and idle.isdisjoint((joint.parent, joint.child))
        )

    def start(self, state: State, input: str) -> State:
        """The design's state or, for another file, the nearest one that closes its own loops."""
        (q, qd), model = state, self.blueprint.model
        own = {joint.name: joint.q0 for joint in model.joints}, dict.fromkeys(model.joint_names, 0.0)
        if self.is_other_file:
            with suppress(InputError):  # A file that cannot follow is left to fail its checks.
                own = state_of(kinematic_response(model, q[input], qd[input], input=input))
                unit = dict(zip(model.joint_names, topology_of(model).unit.tolist(), strict=True))
                if all(
                    abs(own[0][name] - q[name]) < _SAME_POSE * unit[name] for name in unit.keys() & q.keys()
                ):
                    return own
        return {name: q.get(name, value) for name, value in own[0].items()}, own[1] | qd

    def in_design(self, displacements: Floats) -> Floats:
        """A body's displacements in the blueprint's frame, as the design's `Motion.poses`."""
        if self.design.is_spatial:
            return np.asarray(inverse(self.placement) @ displacements @ self.placement)
        plane = plane_pose(self.blueprint.model.plane)
        marks = np.array([(*self.alignment.point(at), 0.0, 1.0) for at in ((0.0, 0.0), (1.0, 0.0))]).T
        x, y, _, _ = (inverse(plane) @ displacements @ plane @ marks).transpose(1, 2, 0)
        origin, ahead = self.alignment.back(x + 1j * y)
        return np.column_stack([origin.real, origin.imag, np.angle(ahead - origin)])

    @property
    def _tree(self) -> set[str]:
        return {joint.name for joint in self.blueprint.tree.joints}
