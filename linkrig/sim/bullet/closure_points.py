"""Chooses the points at which PyBullet holds a ball, a hinge or a weld together.

Any points would do in exact arithmetic. Its iterative solver converges fast only if a push on one of them
hardly moves the others, so the first lies where the two bodies are hardest to part.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Closure, Inertial
from linkrig.mechanisms.linkage.poses import Z, inverse, moved, perpendicular, turned
from linkrig.sim.bullet.rigid_tree import RigidTree


class PointPair(NamedTuple):
    """A point on each of two bodies, which a loop of this `size` (m) holds together."""

    first: int
    on_first: Floats
    second: int
    on_second: Floats
    size: float


def point_pairs(tree: RigidTree, inertials: Mapping[str, Inertial]) -> list[PointPair]:
    """For all closures, given each link's inertial as PyBullet has it."""
    closures = tree.description.closures
    twists, modes = (
        _modes(tree, inertials) if any(one.kind != "ball" for one in closures) else (np.empty(0),) * 2
    )
    return [pair for closure in closures for pair in _pairs(tree, closure, twists, modes)]


def _pairs(tree: RigidTree, closure: Closure, twists: Floats, modes: Floats) -> list[PointPair]:
    """As few as are needed beside the tree, which may already keep a hinge's axes parallel."""
    (first, on_first), (second, on_second) = tree.ends(closure)
    to_closure, loop = inverse(tree.poses[second] @ on_second), tree.loop(closure)
    arms = [float(np.linalg.norm((to_closure @ tree.poses[body])[:3, 3])) for body in loop]
    size = max(*arms, 0.05 * tree.size)
    hinges = [turned(to_closure @ tree.poses[body], Z) for body in loop if not tree.is_slide(body)]
    axis = closure.axis if closure.kind == "revolute" else next(iter(hinges), None)
    is_planar = axis is None or tree.hinge_senses(closure, axis) is not None

    points = [np.zeros(3)]
    if axis is not None and closure.kind != "ball" and (closure.kind == "fixed" or not is_planar):
        sides = np.array([[loop.get(body, 0)] for body in range(1, len(tree.heads))])
        spins, velocities = (part @ to_closure[:3, :3].T for part in np.hsplit(modes @ (twists * sides), 2))
        velocities += np.cross(to_closure[:3, 3], spins)
        if closure.kind == "revolute":
            along, ways = axis[None], [axis]
        elif is_planar:
            ways = [perpendicular(axis)]
            along = np.array([ways[0], np.cross(axis, ways[0])])
        else:
            along = np.linalg.eigh(spins.T @ spins)[1].T
            ways = [along[-1], along[0]]
        # The point p at which the sum of |v + ω × p|² is least
        swings = np.cross(spins[:, None], along).swapaxes(1, 2).reshape(-1, len(along))
        centre = np.linalg.lstsq(swings, -velocities.ravel(), rcond=1e-2)[0] @ along
        centre *= min(1.0, 2 * size / max(float(np.linalg.norm(centre)), 1e-300))
        points = [centre, *(centre + size * way for way in ways)]
    return [PointPair(first, moved(on_first, at), second, moved(on_second, at), size) for at in points]


def _modes(tree: RigidTree, inertials: Mapping[str, Inertial]) -> tuple[Floats, Floats]:
    """Each joint's spin and velocity at the root's origin, and rows of joint speeds of equal energy."""
    count = len(tree.joints)
    twists, carried = np.zeros((count, 6)), np.zeros((count + 1, count, 1))
    mass = np.zeros((count, count))
    for body, whole in enumerate(tree.inertials(inertials)[1:], start=1):
        frame = tree.poses[body]
        axis, origin = frame[:3, 2], frame[:3, 3]
        twists[body - 1] = (0, 0, 0, *axis) if tree.is_slide(body) else (*axis, *np.cross(origin, axis))
        carried[body] = carried[tree.parent(body)]
        carried[body, body - 1] = 1.0
        if whole:
            pose, own = frame @ whole.pose, twists * carried[body]
            spins, velocities = own[:, :3] @ pose[:3, :3], own[:, 3:] + np.cross(own[:, :3], pose[:3, 3])
            mass += whole.mass * velocities @ velocities.T + spins @ whole.tensor @ spins.T
    return twists, np.linalg.inv(np.linalg.cholesky(mass + np.diag(1e-9 * mass.diagonal() + 1e-300)))
