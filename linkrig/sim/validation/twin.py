"""The linkage that PyBullet runs, and how its parts answer to the design's."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.kinematics import kinematic_response
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import Motion
from linkrig.mechanisms.shapes import Vec2
from linkrig.mechanisms.topology import idle_bodies
from linkrig.sim.bullet.blueprint import Blueprint

State = tuple[dict[str, float], dict[str, float]]
"""Joint coordinates and their speeds, by name."""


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

    def back(self, point: complex) -> complex:
        undone = (point - self.shift) / self.turn
        return undone.conjugate() if self.mirrored else undone


@dataclass(frozen=True, eq=False)
class Twin:
    """`bodies` gives the blueprint's name for each of the design's bodies that it has."""

    design: Model
    blueprint: Blueprint
    bodies: Mapping[str, str]
    alignment: Alignment = Alignment()

    @staticmethod
    def own(design: Model, blueprint: Blueprint) -> Twin:
        return Twin(design, blueprint, {name: name for name in design.body_names})

    @property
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
        """The design's state, and for joints that only the file has, what its own geometry gives."""
        (q, qd), model = state, self.blueprint.model
        own_q = {joint.name: joint.q0 for joint in model.joints}
        own_qd: dict[str, float] = {}
        if not self._tree <= q.keys():
            with suppress(InputError):  # A file that cannot follow is left to fail its checks.
                own_q, own_qd = state_of(kinematic_response(model, q[input], qd[input], input=input))
        return {name: q.get(name, value) for name, value in own_q.items()}, own_qd | qd

    @property
    def _tree(self) -> set[str]:
        return {joint.name for joint in self.blueprint.description.joints if joint.kind != "fixed"}


def state_of(motion: Motion) -> State:
    """At the motion's first pose."""
    q, qd = ({name: float(row[0]) for name, row in rows.items()} for rows in (motion.q, motion.qd))
    return q, qd
