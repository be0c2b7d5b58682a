"""Chooses the model's own motion at a singular pose, where two cross and from rest PyBullet takes either."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import DrivenMotion, follow

_NEAR = math.radians(3)  # for a slide, in the linkage's sizes
_SAME_MOTION = 0.5  # in radians or sizes


@dataclass(frozen=True, eq=False)
class BranchChoice:
    """Acts while the input of `branch` is near one of the singular `poses`."""

    branch: Branch
    poses: tuple[float, ...]

    @staticmethod
    def of(model: Model, *reach: float) -> BranchChoice | None:
        """For the singular poses between the drawn pose and the input's positions `reach`, if any."""
        with suppress(InputError):  # PyBullet also takes linkages that the exact solver cannot drive.
            if len(model.inputs) == 1:
                branch = Branch(model, model.inputs[0].joint)
                ends = (model.joint(branch.input).q0, *reach)
                if poses := branch.singular_poses(min(ends), max(ends)):
                    return BranchChoice(branch, poses)
        return None

    @property
    def input(self) -> str:
        return self.branch.input

    def is_near(self, q: float) -> bool:
        return any(abs(q - pose) < _NEAR * self._unit(self.input) for pose in self.poses)

    def motion_at(self, q: float, speed: float) -> DrivenMotion:
        return follow(self.branch, q, speed)

    def moves(self, q: Mapping[str, float], input_q: float) -> dict[str, float]:
        """How far each joint is from where `input_q` puts it; none if the linkage is on another motion."""
        with suppress(InputError):
            wanted = follow(self.branch, input_q).q
            moves = {joint: float(wanted[joint][0]) - now for joint, now in q.items()}
            if all(abs(move) < _SAME_MOTION * self._unit(joint) for joint, move in moves.items()):
                return moves
        return {}

    def _unit(self, joint: str) -> float:
        model = self.branch.model
        return float(topology_of(model).unit[model.joint_index(joint)])
