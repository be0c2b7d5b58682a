"""Take a file's rounding out of its planar loops, which would jam if their axes were not quite parallel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.formats.change_points import restore_change_points
from linkrig.formats.flattening import NotPlanarError, flatten
from linkrig.mechanisms.linkage.description import Closure, Description, LinkTorque, PointSpring, TreeJoint
from linkrig.mechanisms.linkage.poses import inverse, moved, normal_of, rotation_between, unit

_ROUNDED = 1e-3  # of a length: two that differ by less were meant to be equal


def as_planar(description: Description) -> Description | None:
    """The description with its plane of motion, or None if the planar solver cannot take it."""
    try:
        flat = flatten(description)
    except NotPlanarError:
        return None
    if not description.exact and _has_slanting_spring(flat):
        return None
    return flat if description.exact else restore_change_points(flat)


def as_spatial(description: Description) -> Description:
    """The description without a plane. Each group of loops that is planar by itself is made exactly so."""
    for cam in description.cams:
        raise description.error(
            f"cam '{cam.name}' needs a planar linkage, and this one is spatial; make the axes parallel",
            description.lines.get(cam.name),
        )
    for torque in description.loads:
        if isinstance(torque, LinkTorque) and torque.axis is None:
            raise description.error(
                f"the linkage is spatial, so torque '{torque.name}' needs an axis; add axis=\"X Y Z\"",
                description.lines.get(torque.name),
            )
    description = replace(description, plane=None)
    for group in [] if description.exact else _planar_groups(description):
        description = _with_group_flattened(description, group)
    if not description.exact:
        description = replace(description, closures=tuple(_with_hinges_of_two_points(description)))
    notes = [
        f"Loop {closure.name} is spatial and has no axis, so it only holds two points together."
        for closure in description.closures
        if closure.kind == "revolute" and closure.axis is None
    ]
    return replace(description, closures=tuple(map(_complete, description.closures))).noted(*notes)


def _has_slanting_spring(flat: Description) -> bool:
    """Whether a spring's ends lie in different planes, so that its length is not the one seen in the plane.

    Springs of a <linkrig> element are drawn in the plane, wherever their links' frames lie.
    """
    assert flat.plane is not None
    poses, normal = flat.poses(), normal_of(flat.plane)
    springs = (load for load in flat.loads if isinstance(load, PointSpring) and load.name not in flat.lines)
    ends = ([moved(poses[end.link], end.xyz) for end in (one.first, one.second)] for one in springs)
    return any(abs(normal @ (second - first)) > 1e-9 for first, second in ends)


def _loop_joints(description: Description, closure: Closure) -> set[str]:
    paths = description.paths(closure.parent, closure.child)
    return {joint.name for path in paths for joint in path if joint.kind != "fixed"}


def _alone(description: Description, closures: list[Closure]) -> Description:
    """Only these loops, with every other joint held at 0."""
    moving = set().union(*(_loop_joints(description, closure) for closure in closures))
    joints = (j if j.name in moving else replace(j, kind="fixed") for j in description.joints)
    return replace(description, joints=tuple(joints), closures=tuple(closures), couplings=(), notes=())


def _planar_groups(description: Description) -> Iterator[list[Closure]]:
    """The closures of the planar loops, those together that share a joint."""
    groups: list[tuple[set[str], list[Closure]]] = []
    for closure in description.closures:
        try:
            flatten(_alone(description, [closure]))
        except NotPlanarError:
            continue
        joints, members = _loop_joints(description, closure), [closure]
        for group in [group for group in groups if group[0] & joints]:
            groups.remove(group)
            joints, members = joints | group[0], group[1] + members
        groups.append((joints, members))
    return (sorted(members, key=description.closures.index) for _, members in groups)


def _with_group_flattened(description: Description, group: list[Closure]) -> Description:
    flat = as_planar(replace(_alone(description, group), loads=()))
    if flat is None:
        # Loops that share only a slide may lie in different planes.
        for closure in group if len(group) > 1 else ():
            description = _with_group_flattened(description, [closure])
        return description
    joints: dict[str, TreeJoint] = {joint.name: joint for joint in flat.joints if joint.kind != "fixed"}
    closures = {closure.name: closure for closure in flat.closures}
    kept = (closure for closure in description.closures if closure not in group or closure.name in closures)
    return replace(
        description,
        joints=tuple(joints.get(joint.name, joint) for joint in description.joints),
        closures=tuple(closures.get(closure.name, closure) for closure in kept),
        axial_offsets=flat.axial_offsets,
    ).noted(*flat.notes)


def _with_hinges_of_two_points(description: Description) -> Iterator[Closure]:
    """Two point closures between the same two bodies are a hinge, which rounding would otherwise strain."""
    body, poses = replace(description, closures=()).bodies(), description.poses()
    pairs = defaultdict(list)
    for closure in description.closures:
        if closure.kind == "ball":
            pairs[frozenset((body[closure.parent], body[closure.child]))].append(closure)
    hinges: dict[Closure, Closure | None] = {}
    for first, second in (pair for pair in pairs.values() if len(pair) == 2):
        ends = {body[link]: poses[link] @ pose for link, pose in _ends(second)}
        spans = [(inverse(poses[link] @ pose) @ ends[body[link]])[:3, 3] for link, pose in _ends(first)]
        lengths = np.linalg.norm(spans, axis=1)
        if lengths.min() > 1e-9 and np.ptp(lengths) < _ROUNDED * lengths.min():
            hinge = replace(first, kind="revolute", axis=unit(spans[0]), second_axis=unit(spans[1]))
            hinges |= {first: hinge, second: None}
    return filter(None, (hinges.get(closure, closure) for closure in description.closures))


def _ends(closure: Closure) -> tuple[tuple[str, Floats], ...]:
    return (closure.parent, closure.parent_pose), (closure.child, closure.child_pose)


def _complete(closure: Closure) -> Closure:
    """A hinge with one axis for both of its frames, or a point closure if it has none."""
    if closure.kind == "ball" or (closure.kind == "revolute" and closure.axis is None):
        return replace(closure, kind="ball", limits=None, stiffness=0.0)
    if closure.kind != "revolute" or closure.axis is None or closure.second_axis is None:
        return closure
    child_pose = closure.child_pose @ rotation_between(closure.axis, closure.second_axis)
    return replace(closure, child_pose=child_pose, second_axis=None)
