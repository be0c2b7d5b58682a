"""A planar description's loads, cams, tracers and shapes, projected into its plane."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import (
    Description,
    Geometry,
    LinkForce,
    LinkPoint,
    LinkTorque,
    PointSpring,
    RotaryDamper,
)
from linkrig.mechanisms.linkage.joints import Cam, Joint, Pin
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.poses import Placement, as_tuple, moved, turned
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Plate, Shape, Vec2

_LEVEL = 2e-3  # the sine of a slope that is only rounding


def with_loads(model: Model, description: Description, placement: Placement) -> Model:
    """The drawn model with the description's loads, cams, tracers, inputs and outputs."""
    body_of, notes = description.bodies(), list(model.notes)

    def point(at: LinkPoint) -> tuple[str, Vec2]:
        return body_of[at.link], placement.point(at.link, at.xyz)

    def traced(body: Body) -> Body:
        points = ((name, *point(at)) for name, at in description.tracers.items())
        return replace(body, tracers=tuple((name, at) for name, on, at in points if on == body.name))

    def projected(load: LinkForce | LinkTorque | PointSpring | RotaryDamper | JointLoad) -> Load:
        if isinstance(load, LinkForce):
            frame = load.at.link if load.follows else description.root
            (body, at), along = point(load.at), placement.direction(frame, load.direction)
            size = load.size
            if math.hypot(*along) < math.sqrt(1 - _LEVEL**2) * math.hypot(*load.direction):
                size = _scaled(size, math.hypot(*along) / math.hypot(*load.direction))
                along = along if any(along) else (1.0, 0.0)
                notes.append(f"Force {load.name} leaves the plane of motion. Only its part in that counts.")
            return Force(name=load.name, body=body, at=at, direction=along, size=size, follows=load.follows)
        if isinstance(load, LinkTorque):
            share = (
                1.0 if load.axis is None else float(turned(placement.poses[description.root], load.axis)[2])
            )
            return Torque(load.name, body_of[load.link], _scaled(load.size, share))
        if isinstance(load, PointSpring):
            ends = (*point(load.first), *point(load.second))
            return Spring(
                load.name, *ends, stiffness=load.stiffness, free_length=load.free_length, damping=load.damping
            )
        assert isinstance(load, JointLoad), "only a ball in space has a rotary damper"
        return load

    loads = *map(projected, description.loads), *joint_loads(description)
    cams = (
        Cam(
            name=cam.name,
            cam=body_of[cam.centre.link],
            roller=body_of[cam.roller.link],
            centre=point(cam.centre)[1],
            roller_at=point(cam.roller)[1],
            roller_radius=cam.roller_radius,
            curve=cam.curve,
            phase=cam.phase + placement.heading(cam.centre.link),
            max_pressure_angle=cam.max_pressure_angle,
        )
        for cam in description.cams
    )
    return replace(
        model,
        bodies=tuple(map(traced, model.bodies)),
        joints=tuple(_reversed(j) if j.name in description.reversed_joints else j for j in model.joints),
        inputs=description.inputs,
        cams=tuple(cams),
        loads=loads,
        notes=tuple(notes),
        outputs=description.outputs,
        branch=tuple((name, rate) for name, rate in description.branch if name in model.joint_names),
    )


def joint_loads(description: Description) -> Iterator[JointLoad]:
    """The dampers, springs and rotors of the joints that have a coordinate."""
    for part in (part for part in description.all_joints if part.has_coordinate):
        if part.damping:
            yield JointLoad(f"{part.name}_damping", part.name, damping=part.damping)
        if part.stiffness:
            yield JointLoad(f"{part.name}_spring", part.name, stiffness=part.stiffness, rest=part.rest)
        if part.rotor_inertia:
            yield JointLoad(f"{part.name}_rotor", part.name, inertia=part.rotor_inertia)


def with_shapes(model: Model, description: Description, placement: Placement) -> Model:
    """A body gets no shapes at all if some of its visuals cannot be shown, so that plain ones are made."""
    body_of = description.bodies()
    shapes: dict[str, list[Shape | None]] = {name: [] for name in model.body_names}
    for link in description.links.values():
        visuals = (visual for visual in link.visuals if not visual.generated)
        shapes[body_of[link.name]] += [_shape(one, placement.poses[link.name] @ one.pose) for one in visuals]
    whole = {name: tuple(one for one in found if one) for name, found in shapes.items() if None not in found}
    return replace(
        model, bodies=tuple(replace(body, shapes=whole.get(body.name, ())) for body in model.bodies)
    )


def _scaled(size: float | Tabulated, share: float) -> float | Tabulated:
    if isinstance(size, Tabulated):
        return replace(size, values=tuple(share * value for value in size.values))
    return share * size


def _reversed(joint: Joint) -> Joint:
    """The same coordinate, with parent and child changed round."""
    at, child_at = (joint.at, None) if joint.child_at is None else (joint.child_at, joint.at)
    swapped = replace(joint, parent=joint.child, child=joint.parent, at=at, child_at=child_at)
    if isinstance(swapped, Pin):
        return replace(swapped, sign=-swapped.sign)
    axis = -complex(*swapped.axis) * np.exp(-1j * swapped.twist)
    return replace(swapped, axis=(float(axis.real), float(axis.imag)), twist=-swapped.twist)


def _shape(visual: Geometry, frame: Floats) -> Shape | None:
    size, centre, z = visual.size, as_tuple(frame[:3, 3])[:2], float(frame[2, 3])
    colour = "#" + bytes(round(255 * x) for x in visual.colour[:3]).hex() if visual.colour else Bar.colour
    upright = int(np.abs(frame[2, :3]).argmax())  # which of the solid's axes is nearest the plane's normal

    def ends(axis: int, length: float) -> tuple[Vec2, Vec2]:
        start, end = (as_tuple(frame[:3, 3] + side * length / 2 * frame[:3, axis])[:2] for side in (-1, 1))
        return start, end

    if visual.solid == "box":
        if abs(frame[2, 1]) < _LEVEL < abs(frame[2, 0]) < 1 - _LEVEL:
            rise = size[0] * float(frame[2, 0])
            return Bar(*ends(0, size[0]), width=size[1], thickness=size[2], z=z, colour=colour, rise=rise)
        along, across = (axis for axis in range(3) if axis != upright)
        return Bar(*ends(along, size[along]), width=size[across], thickness=size[upright], z=z, colour=colour)
    if visual.solid == "sphere":
        return Disc(centre, size[0], 2 * size[0], z, colour)
    if visual.solid in ("cylinder", "capsule"):
        radius, length = size
        if upright == 2:
            return Disc(centre, radius, length, z, colour)
        return Bar(*ends(2, length), width=2 * radius, thickness=2 * radius, z=z, colour=colour, round=True)
    if visual.plate is None:
        return None
    corners, thickness = visual.plate
    return Plate(tuple(as_tuple(moved(frame, (x, y, 0.0)))[:2] for x, y in corners), thickness, z, colour)
