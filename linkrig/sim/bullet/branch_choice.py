"""At a singular pose two motions cross, and from rest PyBullet takes either. This gives it the model's."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.branch import Branch
from linkrig.mechanisms.equations import topology_of
from linkrig.mechanisms.kinematics import DrivenMotion, follow
from linkrig.mechanisms.model import Model

_NEAR = math.radians(3)  # for a slide, in the linkage's sizes


@dataclass(frozen=True, eq=False)
class Steering:
    """Acts while the input of `branch` is near one of the singular `poses`."""

    branch: Branch
    poses: tuple[float, ...]

    @staticmethod
    def of(model: Model, *reach: float) -> Steering | None:
        """For the singular poses between the drawn pose and the input's positions `reach`, if any."""
        with suppress(InputError):  # PyBullet also takes linkages that the exact solver cannot drive.
            if len(model.inputs) == 1:
                branch = Branch(model, model.inputs[0].joint)
                ends = (model.joint(branch.input).q0, *reach)
                if poses := branch.singular_poses(min(ends), max(ends)):
                    return Steering(branch, poses)
        return None

    def motion_at(self, q: float, speed: float) -> DrivenMotion | None:
        """The exact state with the input at `q`, or None where PyBullet needs no help."""
        model = self.branch.model
        near = _NEAR * topology_of(model).unit[model.joint_index(self.branch.input)]
        return follow(self.branch, q, speed) if any(abs(q - pose) < near for pose in self.poses) else None
