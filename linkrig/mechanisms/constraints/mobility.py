"""Degrees of freedom: as counted, and as they really are."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError
from linkrig.mechanisms.constraints.equations import TOLERANCE, Equations
from linkrig.mechanisms.constraints.groups import Group, independent_parts
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.linkage.model import Model

_SIGNIFICANT = 10 * TOLERANCE
_REGULAR = 1e-4
_WELL_MOVED = 0.02  # of the liveliest joint's share in the freedom that is left


@dataclass(frozen=True)
class Mobility:
    """`counted` is Grübler's: 3 freedoms a link in a plane and 6 in space, less what the pairs take.

    `true` comes from the rank of the constraints. `idle` names the bodies, such as rollers or rods between
    two balls, whose free spin is part of `true` but needs no input.
    """

    links: int
    lower_pairs: int
    higher_pairs: int
    counted: int
    true: int
    idle: tuple[str, ...]

    @property
    def redundant(self) -> int:
        """How many constraints repeat others."""
        return self.true - self.counted


def mobility(model: Model) -> Mobility:
    """The mobility near the drawn pose. It does not depend on whether that pose is singular."""
    from linkrig.mechanisms.constraints.idle_spins import spinning_links

    topology = topology_of(model)
    spins = len(topology.idle_bodies) + len(model.idle)
    driven = len(model.inputs) if _is_plainly_driven(model) else freedom(model).shape[1]
    return Mobility(
        links=len(model.bodies) - 1,
        lower_pairs=len(model.joints) + (len(topology.geometry.balls) if topology.geometry else 0),
        higher_pairs=len(model.gears) + len(model.cams),
        counted=len(model.joints) - topology.equations + spins,
        true=driven + spins,
        idle=topology.idle_bodies + spinning_links(model),
    )


def independent_joints(
    model: Model, preferred: Iterable[str] = (), fallback: Iterable[str] = ()
) -> tuple[str, ...]:
    """Joints that together fix the pose: of `preferred` first, then of `fallback`, then of all the rest.

    A joint that hardly moves would make a poor input, so it is passed over unless it is preferred.
    """
    passes = (preferred, 0.0), (fallback, _WELL_MOVED), (model.joint_names, 0.0)
    return _chosen(model, _ordinary(model), passes)


def independent_while_open(model: Model, preferred: Iterable[str]) -> tuple[str, ...]:
    """A guess at the same for a model that is not assembled. It finds too few in an overconstrained loop."""
    anywhere = np.random.default_rng(0).uniform(-1.0, 1.0, len(model.joints))
    return _chosen(model, _Freedom.at(Equations(model), anywhere), [(preferred, _WELL_MOVED)])


def _chosen(model: Model, found: _Freedom, passes: Iterable[tuple[Iterable[str], float]]) -> tuple[str, ...]:
    left, chosen = found.velocities.copy(), list[str]()
    for names, share in passes:
        for index in map(model.joint_index, names):
            sizes = np.linalg.norm(left, axis=1)
            if len(chosen) < left.shape[1] and sizes[index] > max(found.noise[index], share * sizes.max()):
                direction = left[index] / sizes[index]
                left -= np.outer(left @ direction, direction)
                chosen.append(model.joint_names[index])
    return tuple(chosen)


def check_inputs(model: Model) -> None:
    """Raise `InputError` unless the inputs, and no fewer, fix the pose."""
    if _is_plainly_driven(model):
        return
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


def _is_plainly_driven(model: Model) -> bool:
    """Whether no equation is redundant and the drawn pose is regular, which proves the inputs sound."""
    topology = topology_of(model)
    if "plainly driven" not in topology.derived:
        is_plain = bool(model.inputs) and topology.equations == len(topology.dependents)
        if is_plain:
            equations, drawn = Equations(model), np.zeros(len(model.joints))
            groups = equations.dependent_groups()
            is_plain = (
                all(len(group.rows) == len(group.joints) for group in groups)
                and equations.misfit(drawn) < 1e-12
                and equations.regularity(drawn, groups) > _REGULAR
            )
        topology.derived["plainly driven"] = is_plain
    return bool(topology.derived["plainly driven"])


def freedom(model: Model) -> Floats:
    """Orthonormal columns that span the velocities ẋ which the constraints allow at the ordinary pose."""
    return _ordinary(model).velocities


def ordinary_pose(model: Model) -> Floats:
    """The x of an assembled pose close to the drawn one where the Jacobian has its usual rank."""
    return _ordinary(model).x


@dataclass(frozen=True, eq=False)
class _Freedom:
    """The `velocities` that the pose `x` allows, and the `noise` that loose constraints would add to each."""

    x: Floats
    velocities: Floats
    noise: Floats

    @staticmethod
    def at(equations: Equations, x: Floats) -> _Freedom:
        _, singular, right = np.linalg.svd(equations.linearise(x)[1])
        rank = np.count_nonzero(singular > _SIGNIFICANT)
        compliance = ((right[:rank] / singular[:rank, None]) ** 2).sum(axis=0)
        return _Freedom(x=x, velocities=right[rank:].T, noise=_SIGNIFICANT * np.sqrt(1 + compliance))


def _ordinary(model: Model) -> _Freedom:
    topology = topology_of(model)
    if "ordinary pose" not in topology.derived:
        equations, x = Equations(model), np.zeros(len(model.joints))
        for part in independent_parts(topology.constraints, set(range(len(x)))):
            x[part.joints] = _search_ordinary_pose(equations, part)[part.joints]
        topology.derived["ordinary pose"] = _Freedom.at(equations, x)
    found: _Freedom = topology.derived["ordinary pose"]
    return found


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
