"""A linkage at one pose, with the joints that drive it: what the exact solver takes.

That pose is the *drawn pose*, and a body's later pose is its displacement from there. A planar model is a
drawing, whose every point is given in the plane of motion. A spatial one takes its geometry from a file's
description instead, with each joint at its `q0`, and the points and directions of its parts are unused.
Everything is in SI units and radians.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.linkage.joints import Cam, Gear, Joint
from linkrig.mechanisms.linkage.loads import Load
from linkrig.mechanisms.linkage.shapes import Shape, Vec2

if TYPE_CHECKING:
    from linkrig.mechanisms.linkage.description import Description

Vec3 = tuple[float, float, float]


@dataclass(frozen=True)
class Body:
    """A rigid body: `mass` (kg), `inertia` (kg·m², about its centre of mass) and `centre` of mass (m).

    `tracers` are named points whose motion is reported.
    """

    name: str
    mass: float = 0.0
    inertia: float = 0.0
    centre: Vec2 = (0.0, 0.0)
    tracers: tuple[tuple[str, Vec2], ...] = ()
    shapes: tuple[Shape, ...] = ()


@dataclass(frozen=True)
class Input:
    """A driven joint, with the `travel` (from, to) and `speed` at which it is studied by default.

    An impact machine is struck back onto its first motion: with `repeats_after`, the linkage starts that
    motion again whenever the input reaches a multiple of it, and speeds may jump there.
    """

    joint: str
    travel: tuple[float, float] | None = None
    speed: float | None = None
    repeats_after: float | None = None


@dataclass(frozen=True)
class Plane:
    """Where the plane of motion lies in space: its origin (m) and its unit x and y axes."""

    origin: Vec3 = (0.0, 0.0, 0.0)
    x_axis: Vec3 = (1.0, 0.0, 0.0)
    y_axis: Vec3 = (0.0, 1.0, 0.0)

    def project(self, vector: Vec3) -> complex:
        """The part of a spatial vector that lies in the plane, as x + iy."""
        return complex(np.dot(vector, self.x_axis), np.dot(vector, self.y_axis))


@dataclass(frozen=True)
class Source:
    """The file that a model came from, and the line of each named part, so that errors can point there."""

    file: str
    lines: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Model:
    """A planar or spatial linkage. The first body is the ground.

    `gravity` (m/s²) is a vector in space. `outputs` name the joints of most interest. Where two motions
    cross at the drawn pose, `branch` chooses between them: it gives rough rates of some joints by the
    first input, and the nearest motion is taken. `notes` are what a reader of its results should know.

    Only a spatial model has a `description`, which also holds its ball closures and the loads on its links.
    `idle` are hinges that a driven motion holds still, one for each link that could spin between two balls.
    """

    name: str
    bodies: tuple[Body, ...]
    joints: tuple[Joint, ...]
    inputs: tuple[Input, ...]
    gears: tuple[Gear, ...] = ()
    cams: tuple[Cam, ...] = ()
    loads: tuple[Load, ...] = ()
    gravity: Vec3 = (0.0, 0.0, 0.0)
    plane: Plane = Plane()
    outputs: tuple[str, ...] = ()
    branch: tuple[tuple[str, float], ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)
    source: Source | None = field(default=None, compare=False)
    description: Description | None = field(default=None, repr=False)
    idle: tuple[str, ...] = ()

    @property
    def is_spatial(self) -> bool:
        return self.description is not None

    @property
    def ground(self) -> Body:
        return self.bodies[0]

    @cached_property
    def joint_names(self) -> tuple[str, ...]:
        return tuple(joint.name for joint in self.joints)

    @cached_property
    def body_names(self) -> tuple[str, ...]:
        return tuple(body.name for body in self.bodies)

    def joint(self, name: str) -> Joint:
        return self.joints[self.joint_index(name)]

    def body(self, name: str) -> Body:
        return self.bodies[self.body_index(name)]

    def joint_index(self, name: str) -> int:
        return self._index("joint", name, self.joint_names)

    def body_index(self, name: str) -> int:
        return self._index("link", name, self.body_names)

    def joints_on(self, body: str) -> tuple[Joint, ...]:
        return self._joints_by_body.get(body, ())

    def error(self, message: str, part: str = "", kind: type[InputError] = InputError) -> InputError:
        """An error that points at the line where `part` is defined."""
        if self.source is None:
            return kind(message, self.name)
        return kind(message, self.source.file, self.source.lines.get(part))

    @cached_property
    def _joints_by_body(self) -> dict[str, tuple[Joint, ...]]:
        found: dict[str, tuple[Joint, ...]] = {}
        for joint in self.joints:
            for body in {joint.parent, joint.child}:
                found[body] = (*found.get(body, ()), joint)
        return found

    def _index(self, kind: str, name: str, names: tuple[str, ...]) -> int:
        try:
            return names.index(name)
        except ValueError:
            raise self.error(unknown_name(kind, name, names)) from None
