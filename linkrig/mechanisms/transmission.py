"""Transmission angles: how squarely each two-force member pushes the link that it drives."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.equations import TOLERANCE, topology_of
from linkrig.mechanisms.joints import Joint, Pin, Slide
from linkrig.mechanisms.kinematics import DrivenMotion
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.topology import joints_on


def transmission_angles(motion: DrivenMotion) -> dict[str, Floats]:
    """By pin, the angle (rad) between a coupler or cylinder and the link that it drives there.

    It is 90° when all of the push moves that link, and 0 when none of it does. It exists where the driven
    link turns on one pivot or runs on a fixed guide.
    """
    model, angles = motion.model, {}
    for near, far, driven, support in _pushes(model, motion.input):
        ends = motion.tracks([(near.child, near.at), (far.child, far.at), (driven, support.at)]).position
        free_direction = complex(*support.axis) if isinstance(support, Slide) else 1j * (ends[1] - ends[2])
        lean = (ends[1] - ends[0]) * np.conj(free_direction)
        angles[far.name] = np.arctan2(np.abs(lean.real), np.abs(lean.imag))
    return angles


def _pushes(model: Model, input: str) -> Iterator[tuple[Pin, Pin, str, Joint]]:
    """Each member's two pins, the link that it drives at the second, and the joint which guides that link."""
    geared = [{gear.driver, gear.follower} for gear in model.gears]
    drives = {input}.union(*(pair for pair in geared if input in pair))
    turned = {body for name in drives for body in (model.joint(name).parent, model.joint(name).child)}
    from_input = _distances(model, turned - {model.ground.name}, avoid=model.ground.name)
    from_ground = _distances(model, {model.ground.name})
    for member, pins in _two_force_members(model):
        is_cylinder = len(member) == 2
        for near, far in (pins, pins[::-1]):
            beyond = _bodies_at(model, far) - member
            behind = _bodies_at(model, near) - member
            if model.ground.name in beyond or (model.ground.name in behind and not is_cylinder):
                continue
            ranks = from_ground if is_cylinder else from_input
            if min(ranks.get(name, 0) for name in beyond) < min(ranks.get(name, 0) for name in behind):
                continue
            carriers = {model.ground.name} | (behind if is_cylinder else set())
            supports = [
                (name, joint)
                for name in sorted(beyond)
                for joint in joints_on(model, name)
                if carriers & {joint.parent, joint.child}
                and (isinstance(joint, Pin) or model.ground.name in (joint.parent, joint.child))
                and (is_cylinder or joint.name not in drives)
            ]
            if supports:
                yield near, far, *supports[0]


def _two_force_members(model: Model) -> Iterator[tuple[set[str], tuple[Pin, Pin]]]:
    """Links, and pairs of links on one slide, that meet the rest at two pins and nowhere else."""
    slides = [joint for joint in model.joints if isinstance(joint, Slide)]
    candidates = [{name} for name in model.body_names] + [{slide.parent, slide.child} for slide in slides]
    for member in candidates:
        outer = [joint for joint in model.joints if (joint.parent in member) != (joint.child in member)]
        pins = [joint for joint in outer if isinstance(joint, Pin)]
        places = [
            pin for index, pin in enumerate(pins) if not any(_meet(model, pin, o) for o in pins[:index])
        ]
        if model.ground.name not in member and len(pins) == len(outer) and len(places) == 2:
            yield member, (places[0], places[1])


def _meet(model: Model, first: Pin, second: Pin) -> bool:
    return abs(complex(*first.at) - complex(*second.at)) <= TOLERANCE * topology_of(model).size


def _bodies_at(model: Model, pin: Pin) -> set[str]:
    """Every link on a pin, where three or more share it through several joints."""
    bodies = {pin.parent, pin.child}
    shared = [joint for joint in model.joints if isinstance(joint, Pin) and _meet(model, joint, pin)]
    for _ in shared:
        bodies |= {name for j in shared if bodies & {j.parent, j.child} for name in (j.parent, j.child)}
    return bodies


def _distances(model: Model, origin: set[str], avoid: str = "") -> dict[str, int]:
    """How many joints away each link is."""
    distances = dict.fromkeys(origin, 0)
    reached = sorted(origin)
    for body in reached:
        for joint in joints_on(model, body):
            for other in {joint.parent, joint.child} - {avoid} - distances.keys():
                distances[other] = distances[body] + 1
                reached.append(other)
    return distances
