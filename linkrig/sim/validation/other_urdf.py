"""Prepares a robot file to be run against a design. Joints of the same name are the same joint.

The file need not assemble, or even close its loops: that is for the checks to find.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.constraints.topology import extent, geometry_of
from linkrig.mechanisms.linkage.description import (
    Description,
    LinkForce,
    LinkFrame,
    LinkPoint,
    LinkTorque,
    PointSpring,
)
from linkrig.mechanisms.linkage.joints import Joint, Pin
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.model import Input, Model
from linkrig.mechanisms.linkage.poses import as_tuple, inverse, moved, plane_pose, turned
from linkrig.mechanisms.modelling.mimics import without_jamming_mimics
from linkrig.mechanisms.modelling.planar_drawing import draw
from linkrig.mechanisms.modelling.planar_parts import with_loads
from linkrig.mechanisms.modelling.scalar_joints import with_scalar_joints
from linkrig.mechanisms.modelling.spatial_drawing import draw_in_space
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.validation.simulated_linkage import Alignment, SimulatedLinkage


def simulated_file(design: Model, description: Description, folder: Path) -> SimulatedLinkage:
    """The file, drawn at the design's pose, under the design's gravity and loads."""
    if design.is_spatial:
        return _in_space(design, description, folder)
    if description.plane is None:
        raise description.error(
            f"the joints of this file leave the plane, and those of {design.name} do not; make its hinges "
            "parallel and its slides square to them, or validate the file by itself"
        )
    names = {part.name for part in description.all_joints}
    start = {joint.name: joint.q0 for joint in design.joints if joint.name in names}
    drawn, placement = draw(description, start)
    model = with_loads(drawn, description, placement)
    model = _driven_alike(design, model, description)

    pairs = [(joint, model.joint(joint.name)) for joint in design.joints if joint.name in model.joint_names]
    bodies, alignment = _match_bodies(design, model, pairs), _align(pairs)
    gravity = design.plane.project(design.gravity)
    cams = (cam for cam in design.cams if {cam.cam, cam.roller} <= bodies.keys())
    model = replace(
        model,
        gravity=as_tuple(
            turned(plane_pose(model.plane), (*alignment.direction((gravity.real, gravity.imag)), 0))
        ),
        loads=(*model.loads, *_carried_over(design, model, bodies, alignment)),
        cams=model.cams
        or tuple(replace(cam, cam=bodies[cam.cam], roller=bodies[cam.roller]) for cam in cams),
    )
    return SimulatedLinkage(
        design, Blueprint.of(model, description, folder), bodies, alignment, is_other_file=True
    )


def _in_space(design: Model, description: Description, folder: Path) -> SimulatedLinkage:
    start = {**description.start, **{joint.name: joint.q0 for joint in design.joints}}
    scalar = with_scalar_joints(replace(description, plane=None), design.description)
    names = {part.name for part in scalar.all_joints}
    model = draw_in_space(replace(scalar, start={name: q for name, q in start.items() if name in names}))
    model = _driven_alike(design, model, description)
    assert design.description is not None and model.description is not None
    pairs = [(joint, model.joint(joint.name)) for joint in design.joints if joint.name in model.joint_names]
    bodies, ours, theirs = _match_bodies(design, model, pairs), geometry_of(design), geometry_of(model)
    placement = _placement(design, model, [joint.name for joint, _ in pairs])

    # Each of the design's links as a frame on the file's, so that its loads can be moved there.
    frames = {
        link: LinkFrame(
            bodies[body], inverse(theirs.link_poses[bodies[body]]) @ placement @ ours.link_poses[link]
        )
        for link, body in ours.body_of.items()
        if body in bodies
    }
    own = {load.name for load in model.description.loads}
    missing = (load for load in design.description.loads if load.name not in own)
    try:
        on_links = [
            _moved_load(load, frames, placement) for load in missing if not isinstance(load, JointLoad)
        ]
    except KeyError as link:
        raise model.error(f"a load acts on the design's link {link}; give a link that name") from None
    model = replace(
        model,
        gravity=as_tuple(turned(placement, design.gravity)),
        loads=(*model.loads, *_carried_over(design, model, bodies, Alignment())),
        description=replace(model.description, loads=(*model.description.loads, *on_links)),
    )
    blueprint = Blueprint.of(model, None, folder)
    return SimulatedLinkage(design, blueprint, bodies, placement=placement, is_other_file=True)


def _moved_load(load: Any, frames: Mapping[str, LinkFrame], placement: Floats) -> Any:
    def point(at: LinkPoint) -> LinkPoint:
        return LinkPoint(frames[at.link].link, moved(frames[at.link].pose, at.xyz))

    if isinstance(load, LinkForce):
        turn = frames[load.at.link].pose if load.follows else placement
        return replace(load, at=point(load.at), direction=turned(turn, load.direction))
    if isinstance(load, LinkTorque) and load.axis is not None:
        return replace(load, link=frames[load.link].link, axis=turned(placement, load.axis))
    if isinstance(load, PointSpring):
        return replace(load, first=point(load.first), second=point(load.second))
    return replace(load, first=frames[load.first].link, second=frames[load.second].link)


def _placement(design: Model, model: Model, joints: list[str]) -> Floats:
    """The rigid move that best lays the design's joints on the file's. Where they leave it open, none."""
    from scipy.spatial.transform import Rotation

    size = extent(design)[1]
    middles, directions = [], []
    for each in (design, model):
        rows, geometry = list(map(each.joint_index, joints)), geometry_of(each)
        middles.append(geometry.anchors[rows].mean(axis=0))
        directions.append(
            np.vstack([(geometry.anchors[rows] - middles[-1]) / size, geometry.axes[rows], 1e-4 * np.eye(3)])
        )
    placement = np.eye(4)
    placement[:3, :3] = Rotation.align_vectors(directions[1], directions[0])[0].as_matrix()
    placement[:3, 3] = middles[1] - turned(placement, middles[0])
    return placement


def _driven_alike(design: Model, model: Model, description: Description) -> Model:
    """With the design's inputs, and assembled at their positions if it can be."""
    _check_joints(design, model)
    if len(model.gears) > len(design.gears):
        model = without_jamming_mimics(model, {one.name for one in description.couplings if one.approximate})
    idle = tuple(name for name in design.idle if name in model.joint_names)
    model = replace(model, inputs=tuple(Input(entry.joint) for entry in design.inputs), idle=idle)
    with suppress(InputError):
        return assemble(model, {entry.joint: design.joint(entry.joint).q0 for entry in design.inputs})
    return model


def _check_joints(design: Model, model: Model) -> None:
    inputs, outputs = [entry.joint for entry in design.inputs], outputs_of(design)
    shared = [name for name in design.joint_names if name in model.joint_names]
    needed = inputs if set(outputs) & set(shared) else [*inputs, outputs[0]]
    for name in needed:
        if name not in shared:
            unknown = unknown_name("joint", name, model.joint_names)
            raise model.error(f"the design's inputs and an output must keep their names: {unknown}")
    for name in shared:
        if type(design.joint(name)) is not type(model.joint(name)):
            kind = "revolute" if isinstance(design.joint(name), Pin) else "prismatic"
            raise model.error(f"joint '{name}' is {kind} in the design; change its type or its name", name)


def _match_bodies(design: Model, model: Model, pairs: list[tuple[Joint, Joint]]) -> dict[str, str]:
    """By name where there is one in common, and otherwise by the joints that they carry."""
    bodies = {name: name for name in design.body_names if name in model.body_names}
    bodies[design.ground.name] = model.ground.name
    for ours, theirs in pairs:
        ends = theirs.parent, theirs.child
        is_reversed = bodies.get(ours.parent) == ends[1] or bodies.get(ours.child) == ends[0]
        bodies = dict(zip((ours.parent, ours.child), ends[:: -1 if is_reversed else 1], strict=True)) | bodies
    return bodies


def _align(pairs: list[tuple[Joint, Joint]]) -> Alignment:
    """The rigid move that best lays the design's pins and slides on the file's."""
    pins = [(ours, theirs) for ours, theirs in pairs if isinstance(ours, Pin) and isinstance(theirs, Pin)]
    mirrored = sum(ours.sign * theirs.sign for ours, theirs in pins) < 0
    flip = Alignment(mirrored=mirrored)
    ours, theirs = np.array([(complex(*flip.point(a.at)), complex(*b.at)) for a, b in pins or pairs]).T
    spread = np.vdot(ours - ours.mean(), theirs - theirs.mean())
    along = sum(
        complex(*b.axis) / complex(*flip.direction(a.axis))
        for a, b in pairs
        if not (isinstance(a, Pin) or isinstance(b, Pin))
    )
    turn = cmath.rect(1, cmath.phase(spread if len(pins) > 1 else along))
    return Alignment(turn, complex(theirs.mean() - turn * ours.mean()), mirrored)


def _carried_over(
    design: Model, model: Model, bodies: Mapping[str, str], to_file: Alignment
) -> Iterator[Load]:
    """The design's loads that the file does not give itself, as standard URDF cannot."""
    damped = {load.joint for load in model.loads if isinstance(load, JointLoad) and load.damping}

    def body(name: str, load: Load) -> str:
        if name not in bodies:
            raise model.error(f"load '{load.name}' acts on the design's link '{name}'; give a link that name")
        return bodies[name]

    def sized(size: float | Tabulated, sense: int) -> float | Tabulated:
        if isinstance(size, Tabulated):
            model.joint(size.joint)
            return replace(size, values=tuple(sense * value for value in size.values))
        return sense * size

    for load in design.loads:
        if any(own.name == load.name for own in model.loads):
            continue
        if isinstance(load, Force):
            at, direction = to_file.point(load.at), to_file.direction(load.direction)
            yield replace(
                load, body=body(load.body, load), at=at, direction=direction, size=sized(load.size, 1)
            )
        elif isinstance(load, Torque):
            yield replace(
                load, body=body(load.body, load), size=sized(load.size, -1 if to_file.mirrored else 1)
            )
        elif isinstance(load, Spring):
            first, second = (body(name, load) for name in (load.body_a, load.body_b))
            yield replace(
                load,
                body_a=first,
                at_a=to_file.point(load.at_a),
                body_b=second,
                at_b=to_file.point(load.at_b),
            )
        else:
            damping = 0.0 if model.joint(load.joint).name in damped else load.damping
            yield replace(load, effort=sized(load.effort, 1), damping=damping)
