"""Write the <linkrig> element, which holds what URDF cannot say. Points are in their links' frames."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from linkrig.mechanisms.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.poses import Placement
from linkrig.mechanisms.shapes import Vec2
from linkrig.mechanisms.topology import extent
from linkrig.urdf.extension import FORMAT
from linkrig.urdf.markup import Node, add, clean, set_attributes


def add_extension(
    robot: Node, model: Model, placement: Placement, reversed_joints: Collection[str], mimics: Collection[str]
) -> None:
    """`reversed_joints` run against the tree, and `mimics` name the gears that a <mimic> holds."""
    extension = _Writer(add(robot, "linkrig", format=FORMAT), model, placement)
    extension.study(reversed_joints)
    extension.gears(mimics)
    extension.cams()
    for load in model.loads:
        extension.load(load)
    for body in model.bodies:
        for name, at in body.tracers:
            add(extension.node, "tracer", name=name, link=body.name, xyz=extension.point(body.name, at))
    for note in model.notes:
        add(extension.node, "note", text=note)


class _Writer:
    def __init__(self, node: Node, model: Model, placement: Placement):
        self.node, self.model, self.placement = node, model, placement
        self.size = extent(model)[1]

    def point(self, link: str, at: Vec2) -> list[float]:
        return clean(self.placement.local_point(link, at), self.size)

    def study(self, reversed_joints: Collection[str]) -> None:
        node, model, plane = self.node, self.model, self.model.plane
        add(node, "plane", link=model.ground.name, xyz=plane.origin, x_axis=plane.x_axis, y_axis=plane.y_axis)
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
        for name in reversed_joints:
            add(node, "reversed", joint=name)

    def gears(self, mimics: Collection[str]) -> None:
        for gear in self.model.gears:
            node = add(self.node, "gear", name=gear.name, follower=gear.follower)
            if gear.name not in mimics:
                offset = self.model.joint(gear.follower).q0 - gear.ratio * self.model.joint(gear.driver).q0
                set_attributes(node, driver=gear.driver, multiplier=gear.ratio, offset=offset)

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
            _set_size(
                set_attributes(node, direction=direction, follows=load.follows or None), "size", load.size
            )
        elif isinstance(load, Torque):
            _set_size(add(self.node, "torque", name=load.name, link=load.body), "size", load.size)
        elif isinstance(load, Spring):
            node = add(self.node, "spring", name=load.name, stiffness=load.stiffness)
            set_attributes(node, free_length=load.free_length, damping=load.damping)
            for link, at in ((load.body_a, load.at_a), (load.body_b, load.at_b)):
                add(node, "end", link=link, xyz=self.point(link, at))
        elif isinstance(load, JointLoad):
            node = add(self.node, "joint_load", name=load.name, joint=load.joint, stiffness=load.stiffness)
            _set_size(set_attributes(node, rest=load.rest, damping=load.damping), "effort", load.effort)


def _set_size(load: Node, attribute: str, size: float | Tabulated) -> None:
    if not isinstance(size, Tabulated):
        set_attributes(load, **{attribute: size})
        return
    table = add(load, "table", joint=size.joint, period=size.period)
    for q, value in zip(size.q, size.values, strict=True):
        add(table, "row", q=q, value=value)
