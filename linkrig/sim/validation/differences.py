"""Names where a robot file departs from its design, so that a failed check can be traced to its cause."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from linkrig.common.units import show
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.constraints.spatial_geometry import Ball
from linkrig.mechanisms.constraints.topology import extent, geometry_of, point_on
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import moved
from linkrig.sim.validation.drive_profile import DriveProfile
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage

_LENGTH = 1e-6  # of the linkage's size
_MASS = 1e-3  # of the mass or inertia, and for a centre of mass of the linkage's size


def differences(simulated: SimulatedLinkage, profiles: Sequence[DriveProfile]) -> Iterator[str]:
    design, model = simulated.design, simulated.blueprint.model
    yield from (note for note in model.notes if note not in design.notes)
    if absent := [name for name in design.joint_names if name not in model.joint_names]:
        yield f"The file has no joint or loop named {', '.join(absent)}."
    loops = [len(each.joints) + len(_balls(each)) - len(each.bodies) + 1 for each in (model, design)]
    if loops[0] != loops[1]:
        yield f"The file closes {loops[0]} of the design's {loops[1]} loops."
    if len(model.gears) != len(design.gears):
        yield f"The file has {len(model.gears)} gears or mimics, and the design {len(design.gears)}."
    yield from _limits(simulated, profiles)
    lengths = list(_lengths(simulated))
    yield from lengths
    yield from _masses(simulated)
    # Unless the links have the same shapes, they cannot be laid over each other.
    if not lengths and loops[0] == loops[1]:
        yield from _centres(simulated)


def _limits(simulated: SimulatedLinkage, profiles: Sequence[DriveProfile]) -> Iterator[str]:
    """No run has limits, so no check shows that one of the file's is in the way."""
    design = simulated.design
    for joint in simulated.blueprint.model.joints:
        if joint.limits and joint.name in design.joint_names:
            q = np.concatenate([profile.outline.q[joint.name] for profile in profiles])
            needed = np.clip(q, *design.joint(joint.name).limits or (-math.inf, math.inf))
            if np.abs(needed - np.clip(needed, *joint.limits)).max() > _LENGTH:
                unit = coordinate_unit(design, joint.name)
                low, high, least, most = (show(value, unit) for value in (*joint.limits, q.min(), q.max()))
                yield (
                    f"The file limits {joint.name} to between {low} and {high}, but the design moves it from "
                    f"{least} to {most}. The checks ignore limits; load_linkage would stop there."
                )


def _balls(model: Model) -> tuple[Ball, ...]:
    return geometry_of(model).balls if model.is_spatial else ()


def _pins(model: Model, body: str) -> dict[str, Any]:
    """Where the body's hinges and balls are drawn."""
    pins = [joint for joint in model.joints_on(body) if isinstance(joint, Pin)]
    if not model.is_spatial:
        return {pin.name: point_on(pin, body) for pin in pins}
    geometry = geometry_of(model)
    frames = ((geometry.child_frames if pin.child == body else geometry.parent_frames) for pin in pins)
    points = {
        pin.name: each[model.joint_index(pin.name), :3, 3] for pin, each in zip(pins, frames, strict=True)
    }
    balls = (ball for ball in geometry.balls if body in (ball.parent, ball.child))
    return points | {ball.name: ball.child_at if ball.child == body else ball.at for ball in balls}


def _lengths(simulated: SimulatedLinkage) -> Iterator[str]:
    design, model = simulated.design, simulated.blueprint.model
    for name, link in simulated.bodies.items():
        ours, theirs = _pins(design, name), _pins(model, link)
        for first, second in combinations((pin for pin in ours if pin in theirs), 2):
            wanted, found = math.dist(ours[first], ours[second]), math.dist(theirs[first], theirs[second])
            if abs(found - wanted) > _LENGTH * extent(design)[1]:
                yield (
                    f"On {link}, {first} and {second} are {show(found, 'm', 7)} apart in the file, "
                    f"{show(wanted, 'm', 7)} in the design."
                )


def _weights(model: Model, body: str) -> dict[tuple[str, str], float]:
    """By name and unit."""
    weights = {("mass", "kg"): model.body(body).mass}
    if not model.is_spatial:
        return weights | {("inertia", "kg·m²"): model.body(body).inertia}
    moments = np.linalg.eigvalsh(geometry_of(model).tensors[model.body_index(body)]).tolist()
    names = (f"{rank} moment of inertia" for rank in ("least", "middle", "greatest"))
    return weights | {(name, "kg·m²"): moment for name, moment in zip(names, moments, strict=True)}


def _masses(simulated: SimulatedLinkage) -> Iterator[str]:
    for name, link in simulated.bodies.items():
        theirs = _weights(simulated.blueprint.model, link)
        for (what, unit), wanted in _weights(simulated.design, name).items():
            found = theirs[what, unit]
            if name != simulated.design.ground.name and abs(found - wanted) > _MASS * abs(wanted) + 1e-300:
                yield f"The {what} of {link} is {found:.5g} {unit} in the file, {wanted:.5g} in the design."


def _centres(simulated: SimulatedLinkage) -> Iterator[str]:
    design, model = simulated.design, simulated.blueprint.model
    for name, link in simulated.bodies.items():
        ours, theirs = design.body(name), model.body(link)
        if design.is_spatial:
            centre = moved(simulated.placement, geometry_of(design).centres[design.body_index(name)])
            apart = math.dist(centre, geometry_of(model).centres[model.body_index(link)])
        else:
            apart = math.dist(simulated.alignment.point(ours.centre), theirs.centre)
        if ours is not design.ground and ours.mass and theirs.mass and apart > _MASS * extent(design)[1]:
            yield f"The centre of mass of {link} lies {show(apart, 'm', 3)} from the design's."
