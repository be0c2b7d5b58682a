"""Read the <linkrig> element, which holds what URDF cannot say. Every part of it is optional."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import unknown_name
from linkrig.mechanisms.linkage.description import (
    CamContact,
    Coupling,
    Description,
    LinkForce,
    LinkPoint,
    LinkTorque,
    PointSpring,
    RotaryDamper,
)
from linkrig.mechanisms.linkage.joints import Cam
from linkrig.mechanisms.linkage.loads import JointLoad, Tabulated
from linkrig.mechanisms.linkage.model import Input, Plane
from linkrig.mechanisms.linkage.pitch_curve import PitchCurve
from linkrig.mechanisms.linkage.poses import X, Y, as_tuple, moved, turned
from linkrig.urdf.elements import Element
from linkrig.urdf.tree import read_axis

FORMAT = 1

# Each element's attributes, then its children.
_SCHEMA = {
    "linkrig": (
        "format",
        "plane gravity input output start branch reversed gear pitch_curve cam "
        "force torque spring joint_load tracer note spatial rotary_damper",
    ),
    "plane": ("link xyz x_axis y_axis", ""),
    "gravity": ("xyz", ""),
    "input": ("joint travel speed repeats_after", ""),
    "output": ("joint", ""),
    "start": ("joint q", ""),
    "branch": ("joint rate", ""),
    "reversed": ("joint", ""),
    "gear": ("name follower driver multiplier offset", "term"),
    "term": ("joint multiplier", ""),
    "spatial": ("floating", ""),
    "rotary_damper": ("name first second damping", ""),
    "pitch_curve": ("name start", "piece"),
    "piece": ("end coefficients", ""),
    "cam": ("name curve max_pressure_angle", "centre roller"),
    "centre": ("link xyz phase", ""),
    "roller": ("link xyz radius", ""),
    "force": ("name link xyz direction follows size", "table"),
    "torque": ("name link size axis", "table"),
    "spring": ("name stiffness free_length damping", "end"),
    "end": ("link xyz", ""),
    "joint_load": ("name joint effort stiffness rest damping inertia", "table"),
    "table": ("joint period", "row"),
    "row": ("q value", ""),
    "tracer": ("name link xyz", ""),
    "note": ("text", ""),
}


def check_extension(robot: Element) -> None:
    extension = robot.child("linkrig")
    if extension is None:
        return
    version = extension.number("format", FORMAT)
    if version != FORMAT:
        remedy = "upgrade linkrig" if version > FORMAT else f'write format="{FORMAT}"'
        raise extension.error(
            f"<linkrig> has format {version:g}, and this release reads format {FORMAT}; {remedy}"
        )
    _check_names(extension)


def with_extension(description: Description, robot: Element) -> Description:
    """The description that the standard elements give, with what the extension adds."""
    extension = robot.child("linkrig")
    if extension is None:
        return description
    return _Reader(description, extension).read()


def _check_names(element: Element) -> None:
    attributes, tags = (names.split() for names in _SCHEMA[element.tag])
    for attribute in map(str, element.node.keys()):
        if attribute not in attributes:
            raise element.error(unknown_name(f"<{element.tag}> attribute", attribute, attributes))
    for child in element.children():
        if child.tag not in tags:
            raise child.error(unknown_name(f"<{element.tag}> element", child.tag, tags))
        _check_names(child)


class _Reader:
    def __init__(self, description: Description, extension: Element):
        self.description, self.entries = description, extension.children
        self.joint_names = [part.name for part in description.all_joints if part.has_coordinate]

    def read(self) -> Description:
        known = self.description
        gravity = [as_tuple(entry.vector("xyz")) for entry in self.entries("gravity")]
        lines = {
            entry.get("name"): entry.line for entry in self.entries() if entry.get("name") and entry.line
        }
        branch = {
            name: entry.number("rate")
            for entry in self.entries("branch")
            if (name := entry.text("joint")) in {part.name for part in known.all_joints}
        }
        loads = map(self.load, self.entries("force", "torque", "spring", "joint_load", "rotary_damper"))
        return replace(
            known,
            plane=self.plane(),
            exact=bool(self.entries("plane", "spatial")),
            floating=known.floating or any(entry.flag("floating") for entry in self.entries("spatial")),
            start=self.start(),
            tracers={entry.text("name"): self.point(entry) for entry in self.entries("tracer")},
            reversed_joints=tuple(map(self.joint, self.entries("reversed"))),
            inputs=tuple(map(self.input, self.entries("input"))),
            couplings=tuple(self.couplings()),
            cams=tuple(self.cams()),
            loads=(*loads, *known.loads),
            gravity=gravity[-1] if gravity else known.gravity,
            outputs=tuple(map(self.joint, self.entries("output"))),
            branch=tuple(branch.items()),
            notes=(*(entry.get("text") for entry in self.entries("note")), *known.notes),
            lines={**lines, **known.lines},
        )

    def plane(self) -> Plane | None:
        for plane in self.entries("plane"):
            pose = self.description.poses()[self.link(plane)]
            axes = np.array(
                [turned(pose, plane.vector(name, usual)) for name, usual in (("x_axis", X), ("y_axis", Y))]
            )
            if not np.allclose(axes @ axes.T, np.eye(2), rtol=0, atol=1e-12):
                raise plane.error(
                    "x_axis and y_axis are not exact unit vectors at right angles; mend or remove <plane>"
                )
            return Plane(as_tuple(moved(pose, plane.point())), as_tuple(axes[0]), as_tuple(axes[1]))
        return None

    def start(self) -> dict[str, float | Floats]:
        """A loop that has been taken out of the file may still have an entry."""
        names = [part.name for part in self.description.all_joints]
        balls = {joint.name for joint in self.description.joints if joint.kind == "ball"}
        start = {entry.text("joint"): entry for entry in self.entries("start")}
        is_whole = all(joint.name in start for joint in self.description.joints if joint.kind != "fixed")
        for name, entry in start.items():
            if name not in names and not is_whole:
                raise entry.error(unknown_name("joint", name, names))
        return {
            name: entry.vector("q") if name in balls else entry.number("q")
            for name, entry in start.items()
            if name in names
        }

    def joint(self, entry: Element, attribute: str = "joint") -> str:
        # A point closure in a plane is a pin, and has a coordinate.
        pins = [closure.name for closure in self.description.closures if closure.kind == "ball"]
        return entry.name_in(attribute, "joint", [*self.joint_names, *pins])

    def link(self, entry: Element) -> str:
        return entry.name_in("link", "link", self.description.links)

    def point(self, entry: Element) -> LinkPoint:
        return LinkPoint(self.link(entry), entry.point())

    def input(self, entry: Element) -> Input:
        ends = entry.vector("travel", count=2).tolist() if entry.get("travel") else None
        lap = entry.optional_number("repeats_after")
        if lap is not None and lap <= 0:
            raise entry.error("repeats_after must be more than 0; give the input's travel between two blows")
        return Input(
            self.joint(entry), (ends[0], ends[1]) if ends else None, entry.optional_number("speed"), lap
        )

    def couplings(self) -> Iterator[Coupling]:
        """An entry without a driver only names its follower's <mimic>."""
        others = list(self.description.couplings)
        for entry in self.entries("gear"):
            name, follower = entry.text("name"), self.joint(entry, "follower")
            terms = [(entry, "driver")] if entry.get("driver") else []
            terms += [(term, "joint") for term in entry.children("term")]
            if terms:
                drivers = tuple(
                    (self.joint(term, key), term.number("multiplier", 1.0)) for term, key in terms
                )
                yield Coupling(name, follower, drivers, entry.number("offset", 0.0), line=entry.line)
            elif mimic := next((other for other in others if other.follower == follower), None):
                others.remove(mimic)
                yield replace(mimic, name=name, line=entry.line)
        yield from others

    def cams(self) -> Iterator[CamContact]:
        curves = {entry.text("name"): _curve(entry) for entry in self.entries("pitch_curve")}
        for entry in self.entries("cam"):
            centre, roller = entry.need("centre"), entry.need("roller")
            if roller.number("radius", 0.0) < 0:
                raise roller.error("the roller's radius is negative; give 0 or more")
            yield CamContact(
                name=entry.text("name"),
                centre=self.point(centre),
                roller=self.point(roller),
                roller_radius=roller.number("radius", 0.0),
                curve=curves[entry.name_in("curve", "pitch curve", curves)],
                phase=centre.number("phase", 0.0),
                max_pressure_angle=entry.number("max_pressure_angle", Cam.max_pressure_angle),
            )

    def load(self, entry: Element) -> LinkForce | LinkTorque | PointSpring | RotaryDamper | JointLoad:
        name = entry.text("name")
        if entry.tag == "force":
            direction, size = entry.vector("direction"), self.size(entry, "size")
            return LinkForce(name, self.point(entry), direction, size, entry.flag("follows"))
        if entry.tag == "torque":
            axis = read_axis(entry, entry.vector("axis")) if entry.get("axis") else None
            return LinkTorque(name, self.link(entry), self.size(entry, "size"), axis)
        stiffness, damping = entry.number("stiffness", 0.0), entry.number("damping", 0.0)
        if entry.tag == "joint_load":
            effort = self.size(entry, "effort", 0.0)
            rest, inertia = entry.number("rest", 0.0), entry.number("inertia", 0.0)
            if inertia < 0:
                raise entry.error("the inertia is negative; give 0 or more")
            return JointLoad(name, self.joint(entry), effort, stiffness, rest, damping, inertia)
        if entry.tag == "rotary_damper":
            first, second = (
                entry.name_in(end, "link", self.description.links) for end in ("first", "second")
            )
            return RotaryDamper(name, first, second, damping)
        ends = entry.children("end")
        if len(ends) != 2:
            raise entry.error(f"spring '{name}' has {len(ends)} ends; give it two <end link xyz>")
        one, other = map(self.point, ends)
        return PointSpring(name, one, other, stiffness, entry.number("free_length", 0.0), damping)

    def size(self, load: Element, attribute: str, default: float | None = None) -> float | Tabulated:
        table = load.child("table")
        if table is None:
            return load.number(attribute, default)
        q, values = (tuple(row.number(key) for row in table.children()) for key in ("q", "value"))
        return Tabulated(self.joint(table), q, values, table.optional_number("period"))


def _curve(entry: Element) -> PitchCurve:
    pieces = entry.children()
    breaks = (entry.number("start", 0.0), *(piece.number("end") for piece in pieces))
    if abs(breaks[-1] - breaks[0] - math.tau) > 1e-9 or any(end <= start for start, end in pairwise(breaks)):
        raise entry.error(
            "the pieces' ends must rise from start to start + 2π; write the file again from its model"
        )
    terms = len(pieces[0].vector("coefficients", count=None))
    return PitchCurve(
        breaks, tuple(tuple(piece.vector("coefficients", count=terms).tolist()) for piece in pieces)
    )
