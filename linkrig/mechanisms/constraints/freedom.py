"""The velocities that a linkage's constraints allow, found at a pose that is not singular."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError
from linkrig.mechanisms.constraints.equations import TOLERANCE, Equations
from linkrig.mechanisms.constraints.groups import Group, independent_parts
from linkrig.mechanisms.constraints.topology import cached_by_model
from linkrig.mechanisms.linkage.model import Model

_SIGNIFICANT = 10 * TOLERANCE


@dataclass(frozen=True, eq=False)
class Freedom:
    """The orthonormal columns of `velocities` span the ẋ that the pose `x` allows.

    `noise` is what loose constraints would add to each joint's.
    """

    x: Floats
    velocities: Floats
    noise: Floats

    @staticmethod
    def at(equations: Equations, x: Floats) -> Freedom:
        _, singular, right = np.linalg.svd(equations.linearise(x)[1])
        rank = np.count_nonzero(singular > _SIGNIFICANT)
        compliance = ((right[:rank] / singular[:rank, None]) ** 2).sum(axis=0)
        return Freedom(x=x, velocities=right[rank:].T, noise=_SIGNIFICANT * np.sqrt(1 + compliance))


@cached_by_model
def ordinary_freedom(model: Model) -> Freedom:
    """At an assembled pose close to the drawn one where the Jacobian has its usual rank."""
    equations, x = Equations(model), np.zeros(len(model.joints))
    for part in independent_parts(equations.topology.constraints, set(range(len(x)))):
        x[part.joints] = _search_ordinary_pose(equations, part)[part.joints]
    return Freedom.at(equations, x)


def _search_ordinary_pose(equations: Equations, part: Group) -> Floats:
    random, joints = np.random.default_rng(0), len(equations.model.joints)
    dependents = np.intersect1d(part.joints, equations.topology.dependents)
    best, best_quality, repeats = None, (-1, -1, 0.0), 0
    for spread in (*[0.05, 0.1] * 5, 0.0):
        x = equations.project(spread * random.standard_normal(joints), part.joints, part.rows)
        if x is None:
            continue
        jacobian = equations.linearise(x)[1][part.rows]
        # Of the motions that cross at a singular pose, prefer one that the inputs can drive.
        driven = _significant(jacobian[:, dependents])
        quality = len(_significant(jacobian[:, part.joints])), len(driven), float(driven.min(initial=1.0))
        repeats = repeats + 1 if quality[:2] == best_quality[:2] else 0
        if quality > best_quality:
            best, best_quality = x, quality
        is_driven = quality[0] == quality[1] == len(dependents)
        if (is_driven and quality[2] > 0.01) or (repeats > 1 and (is_driven or len(part.joints) > 30)):
            break
    if best is None:
        raise equations.model.error(
            "the loops cannot be closed; check the links' lengths", kind=AssemblyError
        )
    return best


def _significant(matrix: Floats) -> Floats:
    singular = np.linalg.svd(matrix, compute_uv=False)
    return np.asarray(singular[singular > _SIGNIFICANT])
