"""Write the <linkrig> element, which holds what URDF cannot say. Points are in their links' frames."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from linkrig.mechanisms.constraints.topology import extent
from linkrig.mechanisms.linkage.description import (
    Description,
    LinkForce,
    LinkTorque,
    PointSpring,
    RotaryDamper,
)
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import Placement
from linkrig.mechanisms.linkage.shapes import Vec2
from linkrig.urdf.extension import FORMAT
from linkrig.urdf.markup import Node, Value, add, clean, gear_offset, set_attributes
from linkrig.urdf.notes import REMEDY


def add_extension(
    robot: Node, model: Model, placement: Placement, reversed_joints: Collection[str], mimics: Collection[str]
) -> None:
    """For a planar model. `reversed_joints` run against the tree, and `mimics` are in a <mimic>."""
    node, plane = add(robot, "linkrig", format=FORMAT), model.plane
    add(node, "plane", link=model.ground.name, xyz=plane.origin, x_axis=plane.x_axis, y_axis=plane.y_axis)
    _add_study(node, model)
    for name in reversed_joints:
        add(node, "reversed", joint=name)
    _add_gears(node, model, mimics)
    planar = _PlanarWriter(node, model, placement)
    planar.cams()
    for load in model.loads:
        planar.load(load)
    for body in model.bodies:
        for name, at in body.tracers:
            add(node, "tracer", name=name, link=body.name, xyz=planar.point(body.name, at))
    for note in model.notes:
        add(node, "note", text=note.partition(REMEDY)[0])


def add_spatial_extension(
    robot: Node, model: Model, description: Description, mimics: Collection[str]
) -> None:
    node = add(robot, "linkrig", format=FORMAT)
    add(node, "spatial", floating=description.floating or None)
    _add_study(node, model)
    _add_gears(node, model, mimics)
    for load in description.loads:
        if isinstance(load, LinkForce):
            force = add(node, "force", name=load.name, link=load.at.link, xyz=load.at.xyz)
            set_attributes(force, direction=load.direction, follows=load.follows or None)
            _set_size(force, "size", load.size)
        elif isinstance(load, LinkTorque):
            _set_size(add(node, "torque", name=load.name, link=load.link, axis=load.axis), "size", load.size)
        elif isinstance(load, PointSpring):
            _add_spring(node, load, [(end.link, end.xyz) for end in (load.first, load.second)])
        elif isinstance(load, RotaryDamper):
            add(
                node,
                "rotary_damper",
                name=load.name,
                first=load.first,
                second=load.second,
                damping=load.damping,
            )
    for on_joint in model.loads:
        if isinstance(on_joint, JointLoad):
            _add_joint_load(node, on_joint)
    for name, at in description.tracers.items():
        add(node, "tracer", name=name, link=at.link, xyz=at.xyz)
    for note in model.notes:
        add(node, "note", text=note.partition(REMEDY)[0])


def _add_study(node: Node, model: Model) -> None:
    add(node, "gravity", xyz=model.gravity)
    for entry in model.inputs:
        add(
            node,
            "input",
            joint=entry.joint,
            travel=entry.travel,
            speed=entry.speed,
            repeats_after=entry.repeats_after,
        )
    for name in model.outputs:
        add(node, "output", joint=name)
    for joint in model.joints:
        add(node, "start", joint=joint.name, q=joint.q0)
    for name, rate in model.branch:
        add(node, "branch", joint=name, rate=rate)


def _add_gears(extension: Node, model: Model, mimics: Collection[str]) -> None:
    for gear in model.gears:
        node = add(extension, "gear", name=gear.name, follower=gear.follower)
        if gear.name not in mimics:
            set_attributes(node, driver=gear.driver, multiplier=gear.ratio, offset=gear_offset(model, gear))
            for joint, ratio in gear.others:
                add(node, "term", joint=joint, multiplier=ratio)


def _add_spring(extension: Node, spring: Spring | PointSpring, ends: Iterable[tuple[str, Value]]) -> None:
    node = add(extension, "spring", name=spring.name, stiffness=spring.stiffness)
    set_attributes(node, free_length=spring.free_length, damping=spring.damping)
    for link, xyz in ends:
        add(node, "end", link=link, xyz=xyz)


def _add_joint_load(extension: Node, load: JointLoad) -> None:
    node = add(extension, "joint_load", name=load.name, joint=load.joint, stiffness=load.stiffness)
    set_attributes(node, rest=load.rest, damping=load.damping, inertia=load.inertia or None)
    _set_size(node, "effort", load.effort)


class _PlanarWriter:
    def __init__(self, node: Node, model: Model, placement: Placement):
        self.node, self.model, self.placement = node, model, placement
        self.size = extent(model)[1]

    def point(self, link: str, at: Vec2) -> list[float]:
        return clean(self.placement.local_point(link, at), self.size)

    def cams(self) -> None:
        names = {}
        for count, curve in enumerate(dict.fromkeys(cam.curve for cam in self.model.cams), 1):
            names[curve] = f"curve{count}"
            node = add(self.node, "pitch_curve", name=names[curve], start=curve.breaks[0])
            for end, coefficients in zip(curve.breaks[1:], curve.coefficients, strict=True):
                add(node, "piece", end=end, coefficients=coefficients)
        for cam in self.model.cams:
            node = add(
                self.node,
                "cam",
                name=cam.name,
                curve=names[cam.curve],
                max_pressure_angle=cam.max_pressure_angle,
            )
            phase = clean([cam.phase - self.placement.heading(cam.cam)], 10.0)
            add(node, "centre", link=cam.cam, xyz=self.point(cam.cam, cam.centre), phase=phase)
            add(
                node,
                "roller",
                link=cam.roller,
                xyz=self.point(cam.roller, cam.roller_at),
                radius=cam.roller_radius,
            )

    def load(self, load: Load) -> None:
        if isinstance(load, Force):
            frame = load.body if load.follows else self.model.ground.name
            direction = clean(
                self.placement.local_direction(frame, load.direction), np.hypot(*load.direction)
            )
            node = add(self.node, "force", name=load.name, link=load.body, xyz=self.point(load.body, load.at))
            set_attributes(node, direction=direction, follows=load.follows or None)
            _set_size(node, "size", load.size)
        elif isinstance(load, Torque):
            _set_size(add(self.node, "torque", name=load.name, link=load.body), "size", load.size)
        elif isinstance(load, Spring):
            ends = (load.body_a, load.at_a), (load.body_b, load.at_b)
            _add_spring(self.node, load, [(link, self.point(link, at)) for link, at in ends])
        elif isinstance(load, JointLoad):
            _add_joint_load(self.node, load)


def _set_size(load: Node, attribute: str, size: float | Tabulated) -> None:
    if not isinstance(size, Tabulated):
        set_attributes(load, **{attribute: size})
        return
    table = add(load, "table", joint=size.joint, period=size.period)
    for q, value in zip(size.q, size.values, strict=True):
        add(table, "row", q=q, value=value)
