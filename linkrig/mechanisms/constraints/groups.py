"""Split a linkage's constraints into structural (Assur) groups, which can be solved one after another.

The work then grows with the number of loops, and not with its cube, and each leg of a walker can choose its
assembly by itself.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.constraints.topology import Constraint
from linkrig.mechanisms.kernels.tables import Elimination

_RANK_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Group:
    """The equations `rows` of some `constraints` fix `joints`, once the other joints in `reads` are known."""

    constraints: tuple[Constraint, ...]
    rows: Ints
    joints: Ints
    reads: frozenset[int]

    @staticmethod
    def of(constraints: Sequence[Constraint], unknown: Set[int]) -> Group:
        reads = frozenset[int]().union(*(constraint.joints for constraint in constraints))
        rows = [row for constraint in constraints for row in constraint.rows]
        return Group(
            tuple(constraints), np.array(rows, np.int64), np.array(sorted(reads & unknown), np.int64), reads
        )


def independent_parts(constraints: Iterable[Constraint], unknown: Set[int]) -> list[Group]:
    """The constraints in parts that share no unknown joint."""
    parts: list[tuple[set[int], list[Constraint]]] = []
    for constraint in constraints:
        joints, members = set(constraint.joints & unknown), [constraint]
        for part in [part for part in parts if not joints.isdisjoint(part[0])]:
            parts.remove(part)
            joints, members = joints | part[0], members + part[1]
        parts.append((joints, members))
    return [Group.of(sorted(members, key=lambda member: member.rows.start), unknown) for _, members in parts]


def structural_groups(part: Group, jacobian: Floats) -> list[Group]:
    """A part's groups in the order of solution. `jacobian` is that of a random pose, open or closed.

    Where one loop repeats what others say, it can carry those through their singular poses, as a third
    parallel crank does, so such a part is left whole.
    """

    def rank(group: Group, joints: Iterable[int]) -> int:
        block = jacobian[np.ix_(group.rows, np.array(list(joints), np.int64))]
        return int(np.count_nonzero(np.linalg.svd(block, compute_uv=False) > _RANK_TOLERANCE))

    unknown, groups = set(part.joints.tolist()), list[Group]()
    waiting = {
        constraint: rank(Group.of([constraint], unknown), constraint.joints)
        for constraint in part.constraints
    }
    while waiting:
        for constraint, fixes in waiting.items():
            own = constraint.joints & unknown
            if len(own) < fixes:
                return [part]
            if len(own) == fixes == rank(Group.of([constraint], unknown), own):
                break
        else:
            rest = independent_parts(waiting, unknown)
            is_redundant = any(rank(group, group.reads) > len(group.joints) for group in rest)
            return [part] if is_redundant else groups + rest
        groups.append(Group.of([constraint], unknown))
        unknown -= own
        del waiting[constraint]
    return groups


def moved_by(groups: Iterable[Group], driver: int) -> list[Group]:
    """The groups that a joint moves. The others stand still, so it does not matter if they are singular."""
    moving, found = {driver}, []
    for group in groups:
        if len(group.joints) and not moving.isdisjoint(group.reads):
            moving.update(group.joints.tolist())
            found.append(group)
    return found


def elimination(groups: Sequence[Group], equations: int) -> Elimination:
    """The groups as the kernels read them."""
    upstream: list[list[int]] = [[] for _ in range(equations)]
    solved: set[int] = set()
    for group in groups:
        for constraint in group.constraints:
            for row in constraint.rows:
                upstream[row] = sorted(constraint.joints & solved)
        solved.update(group.joints.tolist())

    def starts(lists: Sequence[Sequence[int] | Ints]) -> Ints:
        return np.cumsum([0, *map(len, lists)], dtype=np.int64)

    def joined(lists: Sequence[Sequence[int] | Ints]) -> Ints:
        return np.array([entry for entries in lists for entry in entries], np.int64)

    joints, rows = [group.joints for group in groups], [group.rows for group in groups]
    return Elimination(
        pivot_starts=starts(joints),
        joints=joined(joints),
        row_starts=starts(rows),
        rows=joined(rows),
        upstream_starts=starts(upstream),
        upstream=joined(upstream),
    )
