"""A description's tree as rigid bodies, each with its joint along z, and the loops that close over it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Closure, Description, Inertial, TreeJoint
from linkrig.mechanisms.linkage.poses import Z, inverse, rotation_between, turned
from linkrig.urdf.restructuring import combined

_PARALLEL = 1e-7


class RigidTree:
    """Body 0 is the root. Each further one is the child of one of `joints`, with all that is fixed to it.

    `body_of` and `frame_of` give each link's body and its frame there. `poses` are the bodies' frames at the
    coordinates `q`, in the root's frame, and `size` (m) is how far their joints then lie from their middle.
    """

    def __init__(self, description: Description, q: Mapping[str, float]):
        self.description, self.q = description, q
        self.joints: list[TreeJoint] = []
        self.heads = [description.root]
        self.body_of, self.frame_of = {description.root: 0}, {description.root: np.eye(4)}
        for joint in description.joints:
            body, frame = self.body_of[joint.parent], self.frame_of[joint.parent] @ joint.origin
            if joint.kind != "fixed":
                body, frame = len(self.heads), rotation_between(joint.axis, Z)
                self.joints.append(joint)
                self.heads.append(joint.child)
            self.body_of[joint.child], self.frame_of[joint.child] = body, frame
        drawn = description.poses(q)
        self.poses = [drawn[head] @ inverse(self.frame_of[head]) for head in self.heads]
        ends = [drawn[closure.child] @ closure.child_pose for closure in description.closures]
        places = np.array([pose[:3, 3] for pose in (*self.poses[1:], *ends)])
        size = float(np.linalg.norm(places - places.mean(axis=0), axis=1).max())
        self.size = size if size > 1e-12 * np.abs(places).max() else 1.0

    def parent(self, body: int) -> int:
        return self.body_of[self.joints[body - 1].parent]

    def origin(self, body: int) -> Floats:
        """The body's frame in its parent's, at coordinate 0."""
        joint = self.joints[body - 1]
        return np.asarray(self.frame_of[joint.parent] @ joint.origin @ inverse(self.frame_of[joint.child]))

    def is_slide(self, body: int) -> bool:
        return self.joints[body - 1].kind == "prismatic"

    def inertials(self, of_links: Mapping[str, Inertial]) -> list[Inertial | None]:
        """Each body's in its own frame, from those of the links."""
        parts: list[list[Inertial]] = [[] for _ in self.heads]
        for link, inertial in of_links.items():
            parts[self.body_of[link]].append(replace(inertial, pose=self.frame_of[link] @ inertial.pose))
        return [combined(each) for each in parts]

    def ends(self, closure: Closure) -> tuple[tuple[int, Floats], tuple[int, Floats]]:
        """The body on each side of a closure, and the closure's frame in it."""
        return (
            (self.body_of[closure.parent], self.frame_of[closure.parent] @ closure.parent_pose),
            (self.body_of[closure.child], self.frame_of[closure.child] @ closure.child_pose),
        )

    def loop(self, closure: Closure) -> dict[int, int]:
        """The bodies whose joints lie in a closure's loop: 1 on its child's side, and −1 on its parent's."""
        (first, _), (second, _), sides = *self.ends(closure), {}
        while first != second:
            if second > first:
                sides[second], second = 1, self.parent(second)
            else:
                sides[first], first = -1, self.parent(first)
        return sides

    def hinge_senses(self, closure: Closure, axis: Floats) -> dict[int, int] | None:
        """If all hinges of the loop are parallel to `axis` of the closure, the sense of each in its turn."""
        (first, frame), _ = self.ends(closure)
        along, senses = turned(self.poses[first] @ frame, axis), {}
        for body, side in self.loop(closure).items():
            if not self.is_slide(body):
                own = turned(self.poses[body], Z)
                if np.linalg.norm(np.cross(own, along)) > _PARALLEL:
                    return None
                senses[body] = side if own @ along > 0 else -side
        return senses
