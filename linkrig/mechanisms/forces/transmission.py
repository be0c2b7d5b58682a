"""Transmission angles: how squarely each two-force member pushes the link that it drives."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.equations import TOLERANCE
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.forces.applied import cross
from linkrig.mechanisms.forces.drive import chunks
from linkrig.mechanisms.linkage.joints import Joint, Pin, Slide
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import DrivenMotion


def transmission_angles(motion: DrivenMotion) -> dict[str, Floats]:
    """By pin, the angle (rad) between a coupler or cylinder and the link that it drives there.

    It is 90° when all of the push moves that link, and 0 when none of it does. It exists where the driven
    link turns on one pivot or runs on a fixed guide, and the three joints move in one plane.
    """
    model, angles = motion.model, dict[str, Floats]()
    pushes = {far.name: (near, far, support) for near, far, support in _pushes(model, motion.input)}
    for rows in chunks(len(motion), 12 * len(model.joints)) if pushes else ():
        points, axes = motion.part(rows).joint_lines()
        for name, joints in pushes.items():
            near, far, support = (model.joint_index(joint.name) for joint in joints)
            normal, push = axes[far], points[far] - points[near]
            is_guide = isinstance(joints[2], Slide)
            free = axes[support] if is_guide else cross(normal, points[far] - points[support])
            along, across = (push * free).sum(axis=1), (cross(push, free) * normal).sum(axis=1)
            angles.setdefault(name, np.empty(len(motion)))[rows] = np.arctan2(np.abs(along), np.abs(across))
    return angles


def _pushes(model: Model, input: str) -> Iterator[tuple[Pin, Pin, Joint]]:
    """Each member's two pins, and the joint that guides the link which it drives at the second."""
    geared = [set(gear.joints) for gear in model.gears]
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
                joint
                for name in sorted(beyond)
                for joint in model.joints_on(name)
                if carriers & {joint.parent, joint.child}
                and (isinstance(joint, Pin) or model.ground.name in (joint.parent, joint.child))
                and (is_cylinder or joint.name not in drives)
            ]
            if supports and _share_a_plane(model, (near, far, supports[0])):
                yield near, far, supports[0]


def _two_force_members(model: Model) -> Iterator[tuple[set[str], tuple[Pin, Pin]]]:
    """Links, and pairs of links on one slide, that meet the rest at two pins and nowhere else."""
    slides = [joint for joint in model.joints if isinstance(joint, Slide)]
    candidates = [{name} for name in model.body_names] + [{slide.parent, slide.child} for slide in slides]
    geometry = topology_of(model).geometry
    left_out = {model.ground.name}.union(
        *((ball.parent, ball.child) for ball in geometry.balls) if geometry else ()
    )
    for member in filter(left_out.isdisjoint, candidates):
        touching = (joint for name in member for joint in model.joints_on(name))
        outer = [joint for joint in touching if (joint.parent in member) != (joint.child in member)]
        outer.sort(key=lambda joint: model.joint_index(joint.name))
        pins = [joint for joint in outer if isinstance(joint, Pin)]
        places = [
            pin for index, pin in enumerate(pins) if not any(_meet(model, pin, o) for o in pins[:index])
        ]
        if len(pins) == len(outer) and len(places) == 2:
            yield member, (places[0], places[1])


def _meet(model: Model, first: Pin, second: Pin) -> bool:
    """Whether two pins are on one axis."""
    topology = topology_of(model)
    if topology.geometry is None:
        return math.dist(first.at, second.at) <= TOLERANCE * topology.size
    indices = [model.joint_index(first.name), model.joint_index(second.name)]
    (one, other), (start, end) = topology.geometry.axes[indices], topology.geometry.anchors[indices]
    return bool(np.abs(cross(one, np.array([other, (end - start) / topology.size]))).max() <= TOLERANCE)


def _share_a_plane(model: Model, joints: tuple[Joint, ...]) -> bool:
    """Whether each pin is parallel to the first joint, and each slide square to it."""
    geometry = topology_of(model).geometry
    if geometry is None:
        return True
    axes = geometry.axes[[model.joint_index(joint.name) for joint in joints]]
    return np.allclose(np.abs(axes @ axes[0]), [isinstance(joint, Pin) for joint in joints], 0.0, 1e-9)


def _bodies_at(model: Model, pin: Pin) -> set[str]:
    """Every link on a pin, where three or more share it through several joints."""
    bodies = [pin.parent, pin.child]
    for body in bodies:
        shared = (
            j for j in model.joints_on(body) if isinstance(j, Pin) and j is not pin and _meet(model, j, pin)
        )
        bodies += {name for joint in shared for name in (joint.parent, joint.child)}.difference(bodies)
    return set(bodies)


def _distances(model: Model, origin: set[str], avoid: str = "") -> dict[str, int]:
    """How many joints away each link is."""
    distances = dict.fromkeys(origin, 0)
    reached = sorted(origin)
    for body in reached:
        for joint in model.joints_on(body):
            for other in {joint.parent, joint.child} - {avoid} - distances.keys():
                distances[other] = distances[body] + 1
                reached.append(other)
    return distances
