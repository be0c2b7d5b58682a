"""Degrees of freedom: as counted, and as they really are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError
from linkrig.mechanisms.equations import TOLERANCE, Equations
from linkrig.mechanisms.model import Model


@dataclass(frozen=True)
class Mobility:
    """`counted` is 3·links − 2·lower pairs − higher pairs. `true` comes from the rank of the constraints.

    `idle` names the bodies, such as rollers, whose free spin is part of `true` but needs no input.
    """

    links: int
    lower_pairs: int
    higher_pairs: int
    true: int
    idle: tuple[str, ...]

    @property
    def counted(self) -> int:
        return 3 * self.links - 2 * self.lower_pairs - self.higher_pairs

    @property
    def redundant(self) -> int:
        """How many constraints repeat others."""
        return self.true - self.counted


def mobility(model: Model) -> Mobility:
    """The mobility near the drawn pose. It does not depend on whether that pose is singular."""
    equations = Equations(model)
    idle = equations.topology.idle_bodies
    true = len(model.joints) - _rank(ordinary_pose(equations)[1]) + len(idle)
    return Mobility(len(model.bodies) - 1, len(model.joints), len(model.gears) + len(model.cams), true, idle)


def independent_joints(model: Model, preferred: tuple[str, ...] = ()) -> tuple[str, ...]:
    """Joints that together fix the pose, taken from `preferred` first and then in the model's order."""
    jacobian = ordinary_pose(Equations(model))[1]
    chosen: list[str] = []
    rank = _rank(jacobian)
    for name in dict.fromkeys((*preferred, *model.joint_names)):
        held = np.vstack([jacobian, np.eye(len(model.joints))[model.joint_index(name)]])
        if rank < len(model.joints) and _rank(held) > rank:
            jacobian, rank = held, rank + 1
            chosen.append(name)
    return tuple(chosen)


def check_inputs(model: Model) -> None:
    """Raise `InputError` unless the inputs, and no fewer, fix the pose."""
    named = tuple(entry.joint for entry in model.inputs)
    needed = independent_joints(model, named)
    part = named[0] if named else ""
    if not needed:
        raise model.error("this is a structure that cannot move; remove a link, or free a joint", part)
    missing = ", ".join(f"'{name}'" for name in needed if name not in named)
    count = f"the linkage has {len(needed)} degree{'s' * (len(needed) > 1)} of freedom"
    for name in named:
        if name not in needed:
            remedy = f"drive {missing} instead" if missing else "remove it from the inputs"
            raise model.error(f"{count}, and input '{name}' is fixed by the rest of it; {remedy}", name)
    if missing:
        raise model.error(f"too few inputs: {count} and {len(named)} driven; also drive {missing}", part)


def ordinary_pose(equations: Equations) -> tuple[Floats, Floats]:
    """An assembled pose close to the drawn one where the Jacobian has its usual rank, and that Jacobian."""
    random = np.random.default_rng(0)
    joints, dependents = len(equations.model.joints), equations.topology.dependents
    best, best_quality = None, (-1, -1, 0.0)
    for spread in (*[0.05, 0.1] * 5, 0.0):
        x = equations.project(spread * random.standard_normal(joints))
        if x is None:
            continue
        jacobian = equations.linearise(x)[1]
        # Of the motions that cross at a singular pose, prefer one that the inputs can drive.
        driven = _significant(jacobian[:, dependents])
        quality = _rank(jacobian), len(driven), float(driven.min(initial=1.0))
        if quality > best_quality:
            best, best_quality = (x, jacobian), quality
        if quality[:2] == (min(jacobian.shape), len(dependents)) and quality[2] > 0.01:
            break
    if best is None:
        raise equations.model.error(
            "the loops cannot be closed; check the links' lengths", kind=AssemblyError
        )
    return best


def _significant(matrix: ArrayLike) -> Floats:
    singular = np.linalg.svd(np.asarray(matrix, float), compute_uv=False)
    return np.asarray(singular[singular > 10 * TOLERANCE])


def _rank(matrix: ArrayLike) -> int:
    return len(_significant(matrix))
