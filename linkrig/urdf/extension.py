"""Read the <linkrig> element, which holds what URDF cannot say. Every part of it is optional."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from linkrig.common.errors import unknown_name
from linkrig.mechanisms.description import Description
from linkrig.mechanisms.joints import Cam, Gear, Joint, Pin
from linkrig.mechanisms.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.model import Body, Input, Model, Plane, Source
from linkrig.mechanisms.pitch_curve import PitchCurve
from linkrig.mechanisms.poses import Placement, X, Y, as_tuple, moved, turned
from linkrig.mechanisms.shapes import Vec2
from linkrig.urdf.elements import Element

FORMAT = 1

# Each element's attributes, then its children.
_SCHEMA = {
    "linkrig": (
        "format",
        "plane gravity input output start branch reversed gear pitch_curve cam "
        "force torque spring joint_load tracer note",
    ),
    "plane": ("link xyz x_axis y_axis", ""),
    "gravity": ("xyz", ""),
    "input": ("joint travel speed repeats_after", ""),
    "output": ("joint", ""),
    "start": ("joint q", ""),
    "branch": ("joint rate", ""),
    "reversed": ("joint", ""),
    "gear": ("name follower driver multiplier offset", ""),
    "pitch_curve": ("name start", "piece"),
    "piece": ("end coefficients", ""),
    "cam": ("name curve max_pressure_angle", "centre roller"),
    "centre": ("link xyz phase", ""),
    "roller": ("link xyz radius", ""),
    "force": ("name link xyz direction follows size", "table"),
    "torque": ("name link size", "table"),
    "spring": ("name stiffness free_length damping", "end"),
    "end": ("link xyz", ""),
    "joint_load": ("name joint effort stiffness rest damping", "table"),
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


def written_plane(description: Description) -> Plane | None:
    for plane in _entries(description, "plane"):
        pose = description.poses()[plane.name_in("link", "link", description.links)]
        axes = np.array(
            [turned(pose, plane.vector(name, usual)) for name, usual in (("x_axis", X), ("y_axis", Y))]
        )
        if not np.allclose(axes @ axes.T, np.eye(2), rtol=0, atol=1e-12):
            raise plane.error(
                "x_axis and y_axis are not exact unit vectors at right angles; mend or remove <plane>"
            )
        return Plane(as_tuple(moved(pose, plane.point())), as_tuple(axes[0]), as_tuple(axes[1]))
    return None


def written_start(description: Description) -> dict[str, float]:
    """The start pose. A loop that has been taken out of the file may still have an entry."""
    names = [part.name for part in description.all_joints]
    start = {entry.text("joint"): entry for entry in _entries(description, "start")}
    for name, entry in start.items():
        if name not in names and not all(
            joint.name in start for joint in description.joints if joint.kind != "fixed"
        ):
            raise entry.error(unknown_name("joint", name, names))
    return {name: entry.number("q") for name, entry in start.items() if name in names}


def extended(model: Model, description: Description, placement: Placement) -> Model:
    """The model that the standard elements give, with what the extension adds."""
    if description.element.child("linkrig") is None:
        return model
    return _Reader(model, description, placement).read()


def _entries(description: Description, *tags: str) -> list[Element]:
    return [
        entry for extension in description.element.children("linkrig") for entry in extension.children(*tags)
    ]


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
    def __init__(self, model: Model, description: Description, placement: Placement):
        self.model, self.description, self.placement = model, description, placement
        self.body_of = description.bodies()

    def read(self) -> Model:
        model = self.model
        backwards = {self.joint(entry) for entry in self.entries("reversed")}
        gravity = [as_tuple(entry.vector("xyz")) for entry in self.entries("gravity")]
        lines = {entry.get("name"): entry.line for entry in self.entries() if entry.get("name")}
        known = {
            name: float(entry.number("rate"))
            for entry in self.entries("branch")
            if (name := entry.text("joint")) in model.joint_names
        }
        return replace(
            model,
            bodies=tuple(map(self.with_tracers, model.bodies)),
            joints=tuple(_reversed(joint) if joint.name in backwards else joint for joint in model.joints),
            inputs=tuple(map(self.input, self.entries("input"))),
            gears=tuple(self.gears()),
            cams=tuple(self.cams()),
            loads=(*map(self.load, self.entries("force", "torque", "spring", "joint_load")), *model.loads),
            gravity=gravity[-1] if gravity else model.gravity,
            outputs=tuple(map(self.joint, self.entries("output"))),
            branch=tuple(known.items()),
            notes=(*(entry.get("text") for entry in self.entries("note")), *model.notes),
            source=model.source and Source(model.source.file, {**lines, **model.source.lines}),
        )

    def entries(self, *tags: str) -> list[Element]:
        return _entries(self.description, *tags)

    def joint(self, entry: Element, attribute: str = "joint") -> str:
        return entry.name_in(attribute, "joint", self.model.joint_names)

    def link(self, entry: Element) -> str:
        return entry.name_in("link", "link", self.description.links)

    def point(self, entry: Element) -> tuple[str, Vec2]:
        """A body, and the entry's point on it."""
        link = self.link(entry)
        return self.body_of[link], self.placement.point(link, entry.point())

    def with_tracers(self, body: Body) -> Body:
        points = ((entry.text("name"), *self.point(entry)) for entry in self.entries("tracer"))
        return replace(body, tracers=tuple((name, at) for name, on, at in points if on == body.name))

    def input(self, entry: Element) -> Input:
        ends = entry.vector("travel", count=2).tolist() if entry.get("travel") else None
        lap = entry.optional_number("repeats_after")
        if lap is not None and lap <= 0:
            raise entry.error("repeats_after must be more than 0; give the input's travel between two blows")
        return Input(
            self.joint(entry), (ends[0], ends[1]) if ends else None, entry.optional_number("speed"), lap
        )

    def gears(self) -> Iterator[Gear]:
        """An entry without a driver only names its follower's <mimic>."""
        mimics = {gear.follower: gear for gear in self.model.gears}
        for entry in self.entries("gear"):
            follower = self.joint(entry, "follower")
            if entry.get("driver"):
                driver, ratio = self.joint(entry, "driver"), entry.number("multiplier", 1.0)
                wanted = ratio * self.model.joint(driver).q0 + entry.number("offset", 0.0)
                yield Gear(
                    entry.text("name"),
                    driver,
                    follower,
                    ratio,
                    round(wanted - self.model.joint(follower).q0, 13),
                )
            elif follower in mimics:
                yield replace(mimics.pop(follower), name=entry.text("name"))
        yield from mimics.values()

    def cams(self) -> Iterator[Cam]:
        curves = {entry.text("name"): _curve(entry) for entry in self.entries("pitch_curve")}
        for entry in self.entries("cam"):
            axis, follower = entry.need("centre"), entry.need("roller")
            (cam, centre), (roller, roller_at) = self.point(axis), self.point(follower)
            if follower.number("radius", 0.0) < 0:
                raise follower.error("the roller's radius is negative; give 0 or more")
            yield Cam(
                entry.text("name"),
                cam,
                roller,
                centre,
                roller_at,
                follower.number("radius", 0.0),
                curves[entry.name_in("curve", "pitch curve", curves)],
                axis.number("phase", 0.0) + self.placement.heading(self.link(axis)),
                entry.number("max_pressure_angle", Cam.max_pressure_angle),
            )

    def load(self, entry: Element) -> Load:
        name = entry.text("name")
        if entry.tag == "force":
            frame = self.link(entry) if entry.flag("follows") else self.description.root
            direction = self.placement.direction(frame, entry.vector("direction"))
            return Force(name, *self.point(entry), direction, self.size(entry, "size"), entry.flag("follows"))
        if entry.tag == "torque":
            return Torque(name, self.body_of[self.link(entry)], self.size(entry, "size"))
        stiffness, damping = entry.number("stiffness", 0.0), entry.number("damping", 0.0)
        if entry.tag == "joint_load":
            effort = self.size(entry, "effort", 0.0)
            return JointLoad(name, self.joint(entry), effort, stiffness, entry.number("rest", 0.0), damping)
        ends = entry.children("end")
        if len(ends) != 2:
            raise entry.error(f"spring '{name}' has {len(ends)} ends; give it two <end link xyz>")
        return Spring(
            name,
            *self.point(ends[0]),
            *self.point(ends[1]),
            stiffness,
            entry.number("free_length", 0.0),
            damping,
        )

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


def _reversed(joint: Joint) -> Joint:
    """The same coordinate, with parent and child changed round."""
    at, child_at = (joint.at, None) if joint.child_at is None else (joint.child_at, joint.at)
    swapped = replace(joint, parent=joint.child, child=joint.parent, at=at, child_at=child_at)
    if isinstance(swapped, Pin):
        return replace(swapped, sign=-swapped.sign)
    axis = -complex(*swapped.axis) * np.exp(-1j * swapped.twist)
    return replace(swapped, axis=(float(axis.real), float(axis.imag)), twist=-swapped.twist)
