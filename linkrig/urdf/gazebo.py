"""SDF's poses, axes and detachable joints, as they stand in an SDF file or in a URDF's <gazebo>."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Closure, Description, Kind
from linkrig.mechanisms.linkage.poses import Y, Z, from_origin, from_quaternion, inverse, translation, turned
from linkrig.urdf.closures import LOOP_KINDS, named_link
from linkrig.urdf.elements import MAX_DISTANCE, Element, intended_angle
from linkrig.urdf.notes import gravity_notes, naming
from linkrig.urdf.restructuring import with_joint_changed
from linkrig.urdf.tree import as_limits, read_axis, read_limits

NOT_READ = ("gearbox", "screw")
"""The types of joint that are left out of a URDF's <gazebo>."""

_KINDS: dict[str, Kind] = {**LOOP_KINDS, "revolute2": "universal"}


def sdf_pose(pose: Element | None) -> Floats:
    """A <pose>, in the frame that it is relative to."""
    if pose is None or not pose.content:
        return np.eye(4)
    is_quaternion = pose.get("rotation_format") == "quat_xyzw"
    text = pose.content + " 0" * missing_pose_values(pose)
    values = pose.numbers(text, 7 if is_quaternion else 6)
    if np.abs(values[:3]).max() > MAX_DISTANCE:
        raise pose.error(f"<pose> lies past the limit of {MAX_DISTANCE:g} m; give it in metres")
    if is_quaternion:
        return translation(values[:3]) @ from_quaternion(values[3:])
    angles = np.radians(values[3:]) if pose.flag("degrees") else list(map(intended_angle, values[3:]))
    return from_origin(values[:3], angles)


def sdf_version(element: Element) -> tuple[int, ...]:
    root = element.node.getroottree().getroot()
    text = "" if root.tag == "robot" else root.get("version", "")
    return tuple(int(part) for part in text.split(".") if part.isdecimal()) or (1, 7)


def missing_pose_values(pose: Element) -> int:
    """Up to SDF 1.6, Gazebo took the numbers that are missing from the end of a pose as 0."""
    is_lenient = pose.content and "," not in pose.content and sdf_version(pose) < (1, 7)
    return max(6 - len(pose.content.split()), 0) if is_lenient else 0


def sdf_axis(
    axis: Element, joint_frame: Floats, frames: Mapping[str, Floats], in_model: bool = False
) -> Floats:
    """An <axis> in the joint's frame. Up to SDF 1.4 it was always given `in_model`."""
    xyz = axis.child("xyz")
    if xyz is None:
        return read_axis(axis, axis.vector("xyz", Z))
    base = frames[xyz.name_in("expressed_in", "frame", frames)] if xyz.get("expressed_in") else joint_frame
    if axis.is_true("use_parent_model_frame", in_model):
        base = frames["__model__"]
    return turned(inverse(joint_frame) @ base, read_axis(xyz, xyz.numbers(xyz.content, 3)))


def sdf_loads(axis: Element | None, *, limited: bool = True) -> dict[str, Any]:
    """The limits, damper and spring of an <axis>, under the names that a joint has for them."""
    found: dict[str, Any] = {}
    for limit in axis.children("limit") if axis and limited else ():
        found["limits"] = as_limits(*limit_ends(limit))
    for dynamics in axis.children("dynamics") if axis else ():
        names = {"damping": "damping", "stiffness": "spring_stiffness", "rest": "spring_reference"}
        found |= {name: dynamics.value(tag) for name, tag in names.items()}
    return found


def has_friction(joint: Element) -> bool:
    """Whether a joint of either format has dry friction."""
    in_urdf = (dynamics.number("friction", 0.0) for dynamics in joint.children("dynamics"))
    in_sdf = (
        dynamics.value("friction") for tag in ("axis", "axis2") for dynamics in joint.find(tag, "dynamics")
    )
    return any(in_urdf) or any(in_sdf)


def has_limits_or_spring(joint: Element) -> bool:
    """Whether a joint of either format has any, for the types of joint that cannot keep them."""
    loads = [sdf_loads(axis) for axis in joint.children("axis", "axis2")]
    return any(map(read_limits, joint.children("limit"))) or any(
        one.get("limits") or one.get("stiffness") for one in loads
    )


def limit_notes(joints: Iterable[tuple[str, Element]]) -> Iterator[str]:
    """On the doubtful limits of named joints of either format."""
    empty, in_degrees = [], []
    for name, joint in (pair for pair in joints if pair[1].get("type") in ("revolute", "prismatic")):
        given = [one for one in joint.children("limit") if one.get("lower") or one.get("upper")]
        ends = [(one.number("lower", 0, finite=False), one.number("upper", 0, finite=False)) for one in given]
        for lower, upper in (*ends, *map(limit_ends, joint.find("axis", "limit"))):
            if lower >= upper:
                empty.append(name)
            elif joint.get("type") == "revolute" and all(
                x % 15 == 0 and abs(x) <= 360 for x in (lower, upper)
            ):
                in_degrees.append(name)
    yield from naming("The limits of {} are equal or crossed over, and are taken as none.", empty)
    yield from naming("The limits of {} look like degrees, but are read as radians.", in_degrees)


def limit_ends(limit: Element) -> tuple[float, float]:
    return limit.value("lower", -np.inf, finite=False), limit.value("upper", np.inf, finite=False)


def plugin_notes(plugins: Iterable[Element]) -> Iterator[str]:
    names = [one.get("name") or one.get("filename") for one in plugins]
    return naming(
        "Gazebo's plugins are not run: {}.", [n for n in names if not n.endswith("DetachableJoint")]
    )


def gazebo_joints(tree: Description, robot: Element) -> Iterator[Closure]:
    """An SDF joint has one frame, which both links share at the file's zero pose."""
    joints = [joint for joint in robot.find("gazebo", "joint") if joint.get("type") not in ("", *NOT_READ)]
    poses, body = tree.poses(), tree.bodies()
    frames = {**{one.name: poses[one.child] for one in tree.joints}, **poses, "__model__": np.eye(4)}
    for link in robot.find("gazebo", "link"):
        if link.get("name") not in tree.links and any(
            link.get("name") == joint.word(end) for joint in joints for end in ("parent", "child")
        ):
            raise link.error(
                "a <link> inside <gazebo> is not read; convert the file with `gz sdf -p`, and load that SDF"
            )
    for joint in joints:
        written = joint.name_in("type", "loop type", _KINDS)
        kind, ends = _KINDS[written], (joint.need("parent"), joint.need("child"))
        parent, child = (named_link(tree, end, end.content or end.text("link")) for end in ends)
        pose, axis, second = (joint.child(tag) for tag in ("pose", "axis", "axis2"))
        base = pose.name_in("relative_to", "frame", frames) if pose and pose.get("relative_to") else child
        frame = frames[base] @ sdf_pose(pose)
        at_parent, at_child = inverse(poses[parent]) @ frame, inverse(poses[child]) @ frame
        closure = Closure(joint.get("name"), kind, parent, child, at_parent, at_child, line=joint.line)
        direction = Z if axis is None or kind in ("fixed", "ball") else sdf_axis(axis, frame, frames)
        if kind == "universal":
            yield replace(
                closure, axis=direction, second_axis=sdf_axis(second, frame, frames) if second else Y
            )
        elif kind == "fixed":
            # Files also fix their base to the world in this way.
            if body[parent] != body[child]:
                yield closure
        else:
            has_axis = kind == "prismatic" or (kind == "revolute" and axis is not None)
            loads = sdf_loads(axis, limited=written != "continuous")
            yield replace(closure, axis=direction if has_axis else None, **loads)


def detachable_joints(
    tree: Description, plugins: Iterable[Element], scope: str = ""
) -> tuple[list[Closure], list[str]]:
    """The welds that the DetachableJoint plugin makes within this model at its zero pose, and notes."""
    welds, notes = [], []
    for plugin in (plugin for plugin in plugins if plugin.get("name").endswith("DetachableJoint")):
        parent, child = (scope + plugin.word(tag) for tag in ("parent_link", "child_link"))
        body, poses = tree.bodies(), tree.poses()
        # A model is often renamed when it is spawned, but a load's link may be named like our base.
        is_own = plugin.word("child_model") in (tree.name, "__model__") or body.get(child) != tree.root
        if parent in body and child in body and body[parent] != body[child] and is_own:
            at_parent = inverse(poses[parent]) @ poses[child]
            welds.append(Closure("", "fixed", parent, child, at_parent, np.eye(4), line=plugin.line))
            notes.append(
                f"The DetachableJoint of {parent} and {child} is taken as a weld that stays attached."
            )
        else:
            notes.append(f"The DetachableJoint of {parent} and {child} closes no loop here, and is left out.")
    return welds, notes


def with_references(tree: Description, robot: Element) -> Description:
    """With what <gazebo reference> adds to a joint or a link."""
    moving = {joint.name for joint in tree.joints if joint.has_coordinate}
    weightless = []
    for block in robot.children("gazebo"):
        name = block.get("reference")
        if name in moving and (stiffness := block.value("springStiffness")):
            tree = with_joint_changed(tree, name, stiffness=stiffness, rest=block.value("springReference"))
        switches = [(one.tag, one.content.lower() in ("true", "1")) for one in block.children()]
        if name in tree.links and {("turnGravityOff", True), ("gravity", False)}.intersection(switches):
            weightless.append(name)
    return tree.noted(*gravity_notes(weightless))
