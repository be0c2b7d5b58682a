"""Degrees of freedom: as counted, and as they really are."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from linkrig.mechanisms.constraints.equations import Equations, dependent_groups
from linkrig.mechanisms.constraints.freedom import Freedom, ordinary_freedom
from linkrig.mechanisms.constraints.idle_spins import spinning_links
from linkrig.mechanisms.constraints.topology import cached_by_model, topology_of
from linkrig.mechanisms.linkage.model import Model

_REGULAR = 1e-4
_WELL_MOVED = 0.02  # of the greatest share that a joint has in the freedom that is left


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
    topology = topology_of(model)
    spins = len(topology.idle_bodies) + len(model.idle)
    driven = len(model.inputs) if _is_plainly_driven(model) else ordinary_freedom(model).velocities.shape[1]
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
    return _chosen(model, ordinary_freedom(model), passes)


def independent_while_open(model: Model, preferred: Iterable[str]) -> tuple[str, ...]:
    """A guess at the same for a model that is not assembled. It finds too few in an overconstrained loop."""
    anywhere = np.random.default_rng(0).uniform(-1.0, 1.0, len(model.joints))
    return _chosen(model, Freedom.at(Equations(model), anywhere), [(preferred, _WELL_MOVED)])


def _chosen(model: Model, found: Freedom, passes: Iterable[tuple[Iterable[str], float]]) -> tuple[str, ...]:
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


@cached_by_model
def _is_plainly_driven(model: Model) -> bool:
    """Whether no equation is redundant and the drawn pose is regular, which proves the inputs sound."""
    topology = topology_of(model)
    if not model.inputs or topology.equations != len(topology.dependents):
        return False
    equations, drawn, groups = Equations(model), np.zeros(len(model.joints)), dependent_groups(model)
    return (
        all(len(group.rows) == len(group.joints) for group in groups)
        and equations.misfit(drawn) < 1e-12
        and equations.regularity(drawn, groups) > _REGULAR
    )
