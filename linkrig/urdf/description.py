"""What a URDF file says, in space: links, a tree of joints, and the closures that make its loops.

A pose is a 4×4 matrix. Everything is in SI units and radians.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.model import Plane
from linkrig.urdf.elements import Element
from linkrig.urdf.poses import rotation, translation

Kind = Literal["revolute", "prismatic", "fixed"]


@dataclass(frozen=True, eq=False)
class Inertial:
    """`mass` (kg) and inertia `tensor` (kg·m²), which is about the origin and in the axes of `pose`."""

    mass: float
    pose: Floats
    tensor: Floats


@dataclass(frozen=True, eq=False)
class Link:
    name: str
    inertial: Inertial | None
    element: Element


@dataclass(frozen=True)
class Mimic:
    """The joint's coordinate is `multiplier` times that of `joint`, plus `offset`."""

    joint: str
    multiplier: float
    offset: float


@dataclass(frozen=True, eq=False)
class TreeJoint:
    """At coordinate 0 the child's frame is `origin` in the parent's. `axis` is in the child's frame."""

    name: str
    kind: Kind
    parent: str
    child: str
    origin: Floats
    axis: Floats
    element: Element
    limits: tuple[float, float] | None = None
    mimic: Mimic | None = None
    damping: float = 0.0

    @property
    def line(self) -> int:
        return self.element.line

    @property
    def position(self) -> float:
        return self.element.position

    def placement(self, q: float) -> Floats:
        """The child's pose in the parent's frame."""
        if self.kind == "fixed":
            return self.origin
        return self.origin @ (
            rotation(self.axis, q) if self.kind == "revolute" else translation(q * self.axis)
        )


@dataclass(frozen=True, eq=False)
class Closure:
    """A joint outside the tree, between a frame on `parent` and a frame on `child`.

    The two frames coincide at coordinate 0, and `axis` is in both. As files give it, a closure that only
    joins two points has no axis; `read_description` gives it the plane's normal. `position` is its
    place among the joints, which is after them unless it is a <loop>.
    """

    name: str
    kind: Kind
    parent: str
    child: str
    parent_pose: Floats
    child_pose: Floats
    axis: Floats | None
    line: int
    limits: tuple[float, float] | None = None
    position: float = math.inf


@dataclass(frozen=True, eq=False)
class Description:
    """One file. `joints` come parents first. `motors` are the joints that the file marks as driven."""

    name: str
    file: Path
    element: Element
    root: str
    links: Mapping[str, Link]
    joints: tuple[TreeJoint, ...]
    closures: tuple[Closure, ...] = ()
    motors: tuple[str, ...] = ()
    plane: Plane = field(default_factory=Plane)
    notes: tuple[str, ...] = ()

    @property
    def all_joints(self) -> tuple[TreeJoint | Closure, ...]:
        return *self.joints, *self.closures

    def poses(self, q: Mapping[str, float] | None = None) -> dict[str, Floats]:
        """Each link's pose in the root's frame, with joints that `q` leaves out at 0."""
        poses = {self.root: np.eye(4)}
        for joint in self.joints:
            poses[joint.child] = poses[joint.parent] @ joint.placement((q or {}).get(joint.name, 0.0))
        return poses

    def bodies(self) -> dict[str, str]:
        """For each link, the rigid body that it is part of. A body is named after one of its links."""
        body = {self.root: self.root}
        for joint in self.joints:
            body[joint.child] = body[joint.parent] if joint.kind == "fixed" else joint.child
        for weld in (closure for closure in self.closures if closure.kind == "fixed"):
            kept, merged = sorted((body[weld.parent], body[weld.child]), key=list(body).index)
            body = {link: kept if name == merged else name for link, name in body.items()}
        return body

    def error(self, message: str, line: int) -> InputError:
        return InputError(message, self.file, line)
