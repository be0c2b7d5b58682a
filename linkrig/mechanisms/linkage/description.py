"""What a robot file says, whatever its format: links in space, a tree of joints, closures and loads.

A pose is a 4×4 matrix. Points, axes and poses are in the frame of the link that they belong to.
Everything is in SI units and radians.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.linkage.poses import from_rotation_vector, rotation, translation

if TYPE_CHECKING:
    from linkrig.mechanisms.linkage.loads import JointLoad, Tabulated
    from linkrig.mechanisms.linkage.model import Input, Plane, Vec3
    from linkrig.mechanisms.linkage.pitch_curve import PitchCurve

Kind = Literal["revolute", "prismatic", "fixed", "ball", "universal"]
Solid = Literal["box", "sphere", "cylinder", "capsule", "mesh"]
Coordinates = Mapping[str, float | Floats]
"""By joint: an angle, a distance, or for a ball the rotation vector of the child on the parent."""

GRAVITY = (0.0, 0.0, -9.81)


@dataclass(frozen=True, eq=False)
class Inertial:
    """`mass` (kg) and inertia `tensor` (kg·m²), which is about the origin and in the axes of `pose`."""

    mass: float
    pose: Floats
    tensor: Floats


@dataclass(frozen=True, eq=False)
class Geometry:
    """A solid that is centred on `pose`, for viewing or for collision.

    `size` is a box's three lengths, a sphere's radius, the radius and the length along z of a cylinder or
    capsule, or a mesh's three scales. A mesh whose file was not found has no `file`. `colour` is red, green,
    blue and opacity, from 0 to 1. A `generated` solid was made from the joints, and may be made afresh.
    A mesh that linkrig wrote for a `Plate` has that `plate`'s corners and thickness.
    """

    solid: Solid
    pose: Floats
    size: tuple[float, ...]
    file: Path | None = None
    colour: tuple[float, ...] | None = None
    texture: Path | None = None
    concave: bool = False
    generated: bool = False
    plate: tuple[Floats, float] | None = None


@dataclass(frozen=True, eq=False)
class Link:
    """`contact` holds the settings of its surface under PyBullet's names, such as lateral_friction."""

    name: str
    inertial: Inertial | None = None
    visuals: tuple[Geometry, ...] = ()
    collisions: tuple[Geometry, ...] = ()
    contact: Mapping[str, str] = field(default_factory=dict)
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Connection:
    """What the joints of the tree and the closures have in common.

    A revolute or prismatic one has a coordinate q, with `limits`, and meets the effort
    −`stiffness`·(q − `rest`) − `damping`·q̇ − `rotor_inertia`·q̈, where the rotor's inertia is as the joint
    feels it through its gears. A ball has only `damping`, against its relative angular velocity.
    `position` orders the joints as the file does.
    """

    name: str
    kind: Kind
    parent: str
    child: str
    limits: tuple[float, float] | None = field(default=None, kw_only=True)
    damping: float = field(default=0.0, kw_only=True)
    stiffness: float = field(default=0.0, kw_only=True)
    rest: float = field(default=0.0, kw_only=True)
    rotor_inertia: float = field(default=0.0, kw_only=True)
    line: int | None = field(default=None, kw_only=True)
    position: float = field(default=math.inf, kw_only=True)

    @property
    def has_coordinate(self) -> bool:
        return self.kind in ("revolute", "prismatic")


@dataclass(frozen=True, eq=False)
class TreeJoint(Connection):
    """At coordinate 0 the child's frame is `origin` in the parent's. `axis` is in the child's frame.

    It is never universal: in the tree that is two revolute joints with a link of no mass between them.
    """

    origin: Floats
    axis: Floats

    def placement(self, q: float | Floats) -> Floats:
        """The child's pose in the parent's frame."""
        if self.kind == "revolute":
            return self.origin @ rotation(self.axis, float(q))
        if self.kind == "prismatic":
            return self.origin @ translation(q * self.axis)
        return self.origin @ from_rotation_vector(q * np.ones(3)) if self.kind == "ball" else self.origin


@dataclass(frozen=True, eq=False)
class Closure(Connection):
    """A joint outside the tree, between a frame on `parent` and a frame on `child`.

    Revolute and prismatic: the frames coincide at coordinate 0, and `axis` is in both. Fixed (a weld): the
    frames coincide. Ball (a point closure): only their origins do. Universal: their origins do, and `axis`
    of the parent's frame stays square to `second_axis` of the child's.
    """

    parent_pose: Floats
    child_pose: Floats
    axis: Floats | None = None
    second_axis: Floats | None = None

    def movement(self, q: float) -> Floats:
        """The child's frame in the parent's at coordinate `q`, or no movement if it has no coordinate."""
        if self.axis is None or not self.has_coordinate:
            return np.eye(4)
        return rotation(self.axis, q) if self.kind == "revolute" else translation(q * self.axis)


@dataclass(frozen=True)
class Coupling:
    """The coordinate of `follower` is `offset` plus that of each of `drivers` times its multiplier.

    A gear has one driver, and a differential two. One that is `approximate` may only imitate a loop of the
    same file for viewers, as a URDF's <mimic> often does, and is left out if it would jam that loop.
    """

    name: str
    follower: str
    drivers: tuple[tuple[str, float], ...]
    offset: float = 0.0
    approximate: bool = False
    line: int | None = None


@dataclass(frozen=True, eq=False)
class LinkPoint:
    link: str
    xyz: Floats


@dataclass(frozen=True, eq=False)
class LinkFrame:
    link: str
    pose: Floats


@dataclass(frozen=True, eq=False)
class PointSpring:
    """A spring (N/m) and damper (N·s/m) along the line between two points."""

    name: str
    first: LinkPoint
    second: LinkPoint
    stiffness: float = 0.0
    free_length: float = 0.0
    damping: float = 0.0


@dataclass(frozen=True)
class RotaryDamper:
    """A torque of `damping` (N·m·s/rad) against the angular velocity of one link relative to another."""

    name: str
    first: str
    second: str
    damping: float


@dataclass(frozen=True, eq=False)
class LinkForce:
    """`size` (N) times `direction`, which is in the root's frame, or in the link's if it `follows`."""

    name: str
    at: LinkPoint
    direction: Floats
    size: float | Tabulated
    follows: bool = False


@dataclass(frozen=True, eq=False)
class LinkTorque:
    """`size` (N·m) about `axis` of the root's frame. In a plane, no axis means anticlockwise."""

    name: str
    link: str
    size: float | Tabulated
    axis: Floats | None = None


@dataclass(frozen=True, eq=False)
class CamContact:
    """A planar linkage's `Cam`. `phase` is the curve's zero, from the x axis of the centre's link."""

    name: str
    centre: LinkPoint
    roller: LinkPoint
    roller_radius: float
    curve: PitchCurve
    phase: float
    max_pressure_angle: float


@dataclass(frozen=True, eq=False)
class Description:
    """One file. `joints` come parents first, and `gravity` (m/s²) is in the frame of the link `root`.

    `plane` is the plane of motion, or None if the linkage is spatial. `floating` tells that the file leaves
    the root free; the exact solver holds it still. `motors` are the joints that the file marks as driven,
    which may be too many or too few, whereas `inputs` are a deliberate choice. `start` is the pose from
    which to assemble, with other joints at 0. `outputs` and `branch` are as in `Model`. `reversed_joints`
    have parent and child the other way round in the model. `lines` tell where named loads and the like are
    written, and under "" where the robot is. `frames` are the file's other named frames, such as sites, and
    its own frame for any link whose frame was moved to its joint or merged into another link. A description
    is `exact` if linkrig wrote it, so that nothing in it is rounded or approximate. `axial_offsets` (m)
    tell, by closure, how far apart along its axis the file puts two frames that were taken to meet.
    `gimbals` name the three hinges that have taken the place of each ball in the tree.
    """

    name: str
    file: Path
    root: str
    links: Mapping[str, Link]
    joints: tuple[TreeJoint, ...]
    closures: tuple[Closure, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    cams: tuple[CamContact, ...] = ()
    loads: tuple[LinkForce | LinkTorque | PointSpring | RotaryDamper | JointLoad, ...] = ()
    gravity: Vec3 = GRAVITY
    floating: bool = False
    exact: bool = False
    plane: Plane | None = None
    motors: tuple[str, ...] = ()
    inputs: tuple[Input, ...] = ()
    outputs: tuple[str, ...] = ()
    tracers: Mapping[str, LinkPoint] = field(default_factory=dict)
    frames: Mapping[str, LinkFrame] = field(default_factory=dict)
    start: Coordinates = field(default_factory=dict)
    branch: tuple[tuple[str, float], ...] = ()
    reversed_joints: tuple[str, ...] = ()
    axial_offsets: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    lines: Mapping[str, int] = field(default_factory=dict)
    gimbals: tuple[tuple[str, ...], ...] = ()

    @property
    def all_joints(self) -> tuple[TreeJoint | Closure, ...]:
        return *self.joints, *self.closures

    def poses(self, q: Coordinates | None = None) -> dict[str, Floats]:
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

    def paths(self, first: str, second: str) -> tuple[list[TreeJoint], list[TreeJoint]]:
        """The joints from each of two links back to the nearest link that carries both."""
        above = {joint.child: joint for joint in self.joints}

        def to_root(link: str) -> Iterator[TreeJoint]:
            while link in above:
                yield above[link]
                link = above[link].parent

        one, other = list(to_root(first)), list(to_root(second))
        shared = set(one) & set(other)
        return [joint for joint in one if joint not in shared], [j for j in other if j not in shared]

    def noted(self, *notes: str) -> Description:
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def error(self, message: str, line: int | None = None) -> InputError:
        """An error at `line`, or else at the robot's first."""
        return InputError(message, self.file, line or self.lines.get(""))
