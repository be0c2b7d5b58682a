"""Assemble a model by closing its loops, move it to another pose, or drive it from other joints."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError
from linkrig.common.units import show
from linkrig.mechanisms.constraints.equations import TOLERANCE, Equations
from linkrig.mechanisms.constraints.mobility import independent_joints
from linkrig.mechanisms.constraints.motion import Motion, coordinate_unit
from linkrig.mechanisms.linkage.joints import Joint, Slide
from linkrig.mechanisms.linkage.loads import Force, Load, Spring
from linkrig.mechanisms.linkage.model import Input, Model
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Shape, Vec2
from linkrig.mechanisms.solver.assembly_search import AssemblySearch
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import follow


def assemble(model: Model, start: Mapping[str, float] | None = None) -> Model:
    """The model redrawn at the assembled pose nearest its drawing. One that is assembled stays as it is.

    `start` gives joint coordinates (m or rad). Inputs take theirs exactly. Other joints take theirs as far
    as the linkage's freedom allows, and beyond that they choose between its assemblies. An assembly
    within the joints' limits comes before a nearer one that is not.
    """
    start = dict(start or {})
    for name, value in start.items():
        model.joint_index(name)
        if not abs(value) < 1e9:
            raise model.error(f"the start of '{name}' is not finite; give an ordinary number", name)
    inputs = [entry.joint for entry in model.inputs]
    drawn_open = any(joint.child_at is not None or getattr(joint, "twist", 0) for joint in model.joints)
    # Redrawing a planar model takes up what rounded dimensions leave over. In space that gap remains.
    closed = TOLERANCE if model.is_spatial else 1e-12
    if drawn_open or Equations(model).misfit(np.zeros(len(model.joints))) > closed:
        return nearest_assembly(model, start)
    if any(name not in inputs for name in start):
        return nearest_assembly(model, start)
    # Driving there keeps the assembly that was drawn.
    for name, value in start.items():
        moved = follow(Branch(model, name), [value])
        model = redraw(model, moved.q.array[:, 0])
        crossing = bool(moved.singular_poses) and name == inputs[0]
        model = replace(model, branch=tuple((j, float(r[0])) for j, r in moved.ratio.items() if crossing))
    return model


def drive_by(model: Model, joint: str | None) -> Model:
    """The model with `joint` as its first input, in place of another if it was not one."""
    if joint is None or (model.inputs and model.inputs[0].joint == joint):
        return model
    model.joint_index(joint)
    if joint in model.idle:
        idle = tuple(name for name in model.idle if name != joint)
        model = replace(model, inputs=(*model.inputs, Input(joint)), idle=idle)
    entries = {entry.joint: entry for entry in model.inputs}
    wanted = (joint, *(name for name in entries if name != joint))
    if joint not in entries:
        free = independent_joints(model, wanted)
        wanted = (joint, *(name for name in wanted[1:] if name in free))
    rates = dict(model.branch)
    branch = {**rates, model.inputs[0].joint: 1.0} if rates.get(joint) else {}
    return replace(
        model,
        inputs=tuple(entries.get(name, Input(name)) for name in wanted),
        branch=tuple((name, rate / rates[joint]) for name, rate in branch.items()),
    )


def nearest_assembly(model: Model, start: Mapping[str, float]) -> Model:
    """As `assemble`, by a search that does not take the drawn assembly for granted."""
    search = AssemblySearch(model, start)
    x, open_constraint = search.run()
    if open_constraint is None:
        return redraw(model, search.topology.coordinates(x))
    if asked_inputs := {entry.joint: start[entry.joint] for entry in model.inputs if entry.joint in start}:
        return assemble(nearest_assembly(model, {}), asked_inputs)
    asked = "".join(f" at {name} = {show(q, coordinate_unit(model, name))}" for name, q in start.items())
    is_loop = len(open_constraint.rows) > 1
    where = f"the loop through '{open_constraint.name}'" if is_loop else "a gear or cam"
    gap = ""
    if model.is_spatial and is_loop:
        residual = Equations(model).linearise(x)[0][open_constraint.rows]
        apart, turned = search.topology.size * math.hypot(*residual[:3]), math.hypot(*residual[3:])
        gap = f" (at best its ends are {show(round(apart, 9), 'm', 4)} and {math.degrees(turned):.1f}° apart)"
    raise model.error(
        f"the linkage cannot assemble{asked}: {where} does not close in any pose{gap}; "
        "check its links' lengths",
        open_constraint.name if is_loop else "",
        AssemblyError,
    )


def redraw(model: Model, q: Floats) -> Model:
    """The same linkage drawn at the assembled pose `q`, with every joint's zero where it was."""
    gears = tuple(replace(gear, offset=0.0) for gear in model.gears)
    if model.is_spatial:
        joints = (replace(joint, q0=float(at)) for joint, at in zip(model.joints, q, strict=True))
        return replace(model, joints=tuple(joints), gears=gears)
    poses = Motion.at_rest(model, q[:, None]).poses()
    turns = {name: float(pose[0, 2]) for name, pose in poses.items()}

    def turned(body: str, vector: Vec2) -> Vec2:
        moved = complex(*vector) * cmath.rect(1, turns[body])
        return moved.real, moved.imag

    def moved(body: str, point: Vec2) -> Vec2:
        x, y = turned(body, point)
        return x + float(poses[body][0, 0]), y + float(poses[body][0, 1])

    def joint_at(joint: Joint, coordinate: float) -> Joint:
        at = moved(joint.child, joint.child_at or joint.at)
        if isinstance(joint, Slide):
            joint = replace(joint, axis=turned(joint.parent, joint.axis), twist=0.0)
        return replace(joint, at=at, child_at=None, q0=float(coordinate))

    def load_at(load: Load) -> Load:
        if isinstance(load, Force):
            direction = turned(load.body, load.direction) if load.follows else load.direction
            return replace(load, at=moved(load.body, load.at), direction=direction)
        if isinstance(load, Spring):
            return replace(load, at_a=moved(load.body_a, load.at_a), at_b=moved(load.body_b, load.at_b))
        return load

    bodies = tuple(
        replace(
            body,
            centre=moved(body.name, body.centre),
            tracers=tuple((name, moved(body.name, at)) for name, at in body.tracers),
            shapes=tuple(_moved_shape(shape, body.name, moved) for shape in body.shapes),
        )
        for body in model.bodies
    )
    cams = tuple(
        replace(
            cam,
            centre=moved(cam.cam, cam.centre),
            roller_at=moved(cam.roller, cam.roller_at),
            phase=cam.phase + turns[cam.cam],
        )
        for cam in model.cams
    )
    return replace(
        model,
        bodies=bodies,
        joints=tuple(map(joint_at, model.joints, q)),
        gears=gears,
        cams=cams,
        loads=tuple(map(load_at, model.loads)),
    )


def _moved_shape(shape: Shape, body: str, moved: Callable[[str, Vec2], Vec2]) -> Shape:
    if isinstance(shape, Bar):
        return replace(shape, start=moved(body, shape.start), end=moved(body, shape.end))
    if isinstance(shape, Disc):
        return replace(shape, centre=moved(body, shape.centre))
    return replace(shape, corners=tuple(moved(body, corner) for corner in shape.corners))
