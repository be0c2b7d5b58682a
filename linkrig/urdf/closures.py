"""The ways in which tools write a closed loop into a URDF, each read into the same `Closure`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.description import Closure, Description, Kind
from linkrig.mechanisms.integrity import MAX_JOINTS
from linkrig.mechanisms.poses import Z, from_origin, inverse, translation, turned, unit
from linkrig.urdf.elements import Element, intended_angle
from linkrig.urdf.tree import as_limits, read_axis, read_limits

_BALLS = ("ball", "spherical")
_KINDS: dict[str, Kind] = {
    "revolute": "revolute", "continuous": "revolute", "ball": "revolute", "spherical": "revolute",
    "prismatic": "prismatic", "fixed": "fixed",
}  # fmt: skip


def written_closures(tree: Description) -> Iterator[Closure]:
    """The closures that the file itself holds, in any dialect."""
    robot = tree.element
    for coupling in robot.children("coupling"):
        raise coupling.error("<coupling> is not read; write the gear as a <mimic> in its follower's <joint>")
    for loop in robot.children("loop"):
        yield _urdf_plus(tree, loop)
    for loop in robot.children("loop_joint"):
        yield _loop_joint(tree, loop)
    for ball in robot.children("ball_constraint"):
        yield _drake(tree, ball)
    joints = [joint for gazebo in robot.children("gazebo") for joint in gazebo.children("joint")]
    poses = tree.poses() if joints else {}
    for joint in joints:
        if joint.get("type"):
            yield _gazebo(tree, joint, poses)
    yield from _onshape(tree)


def between_frames(tree: Description, first: str, second: str, kind: Kind = "revolute") -> Closure:
    """Two frames that are to coincide. A frame is a link, or a joint, which stands for its child."""
    frames = {joint.name: joint.child for joint in tree.joints} | {name: name for name in tree.links}
    for name in (first, second):
        if name not in frames:
            raise InputError(unknown_name("link or joint", name, frames), tree.file)
    length = next((n for n, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), 0)
    shared = first[:length].rstrip("_-. ")
    name = shared if len(shared) > 2 and shared not in frames else ""
    line = tree.links[frames[second]].element.line
    return Closure(name, kind, frames[first], frames[second], np.eye(4), np.eye(4), line=line)


def with_closures(tree: Description, closures: Iterable[Closure]) -> Description:
    """Give each closure a name of its own."""
    taken = {joint.name for joint in tree.joints}
    named: list[Closure] = []
    for closure in closures:
        if len(named) == MAX_JOINTS:
            raise tree.error(f"the file is past the limit of {MAX_JOINTS} loops; cut it down", closure.line)
        if closure.name in taken:
            raise tree.error(f"loop '{closure.name}' has the name of another joint; rename one", closure.line)
        spare = (f"loop{count}" for count in range(1, len(taken) + 2) if f"loop{count}" not in taken)
        named.append(replace(closure, name=closure.name or next(spare)))
        taken.add(named[-1].name)
    return replace(tree, closures=tuple(named))


def _link(tree: Description, element: Element, name: str) -> str:
    """The link that a closure names. Gazebo may put a model's name before it, and `world` is always there."""
    if name in tree.links:
        return name
    bare = name.rpartition("::")[2]
    if bare not in tree.links and bare != "world":
        raise element.error(unknown_name("link", name, tree.links))
    return bare if bare in tree.links else tree.root


def _typed(tree: Description, loop: Element, ends: list[Element], poses: list[Floats]) -> Closure:
    written, axis = loop.name_in("type", "loop type", _KINDS), loop.child("axis")
    if written == "prismatic":
        axis = loop.need("axis")
    has_axis = axis is not None and written not in (*_BALLS, "fixed")
    parent, child = (_link(tree, end, end.text("link")) for end in ends)
    return Closure(
        loop.get("name"),
        _KINDS[written],
        parent,
        child,
        poses[0],
        poses[1],
        read_axis(axis, axis.vector("xyz")) if axis and has_axis else None,
        line=loop.line,
        limits=None if written == "continuous" else read_limits(loop.child("limit")),
    )


def _urdf_plus(tree: Description, loop: Element) -> Closure:
    loop.check_spelling(("predecessor", "successor", "axis", "limit"))
    ends = [loop.need("predecessor"), loop.need("successor")]
    for end in ends:
        end.check_spelling(("origin",))
    return replace(_typed(tree, loop, ends, [end.origin() for end in ends]), position=loop.position)


def _loop_joint(tree: Description, loop: Element) -> Closure:
    """RigidBodyDynamics.jl's form. Isaac Sim's manual has it too, with <link1> twice."""
    ends = sorted(loop.children("link1", "link2"), key=lambda end: end.tag)
    if len(ends) != 2:
        raise loop.error("<loop_joint> must have one <link1> and one <link2>; give each a link, xyz and rpy")
    for end in ends:
        end.check_spelling(attributes=("link", "xyz", "rpy"))
    return _typed(tree, loop, ends, [end.pose() @ end.origin() for end in ends])


def _drake(tree: Description, ball: Element) -> Closure:
    bodies = (ball.need(f"ball_constraint_body_{end}") for end in "AB")
    parent, child = (_link(tree, body, body.text("name")) for body in bodies)
    first, second = (
        translation(ball.need(f"ball_constraint_p_{end}").point("value")) for end in ("AP", "BQ")
    )
    return Closure(ball.get("name"), "revolute", parent, child, first, second, line=ball.line)


def _gazebo(tree: Description, joint: Element, poses: dict[str, Floats]) -> Closure:
    """An SDFormat joint. It has one frame, which both links share at the file's zero pose."""
    written = joint.name_in("type", "loop type", _KINDS)
    ends = (joint.need("parent"), joint.need("child"))
    parent, child = (_link(tree, end, end.content or end.text("link")) for end in ends)
    frames = {**{other.name: poses[other.child] for other in tree.joints}, **poses, "__model__": np.eye(4)}
    frame = _sdf_pose(joint.child("pose"), poses[child], frames)
    axis = joint.child("axis")
    direction = Z if axis is None else _sdf_axis(axis, frame, frames)
    return Closure(
        joint.get("name"),
        _KINDS[written],
        parent,
        child,
        inverse(poses[parent]) @ frame,
        inverse(poses[child]) @ frame,
        None if written in (*_BALLS, "fixed") or (axis is None and written != "prismatic") else direction,
        line=joint.line,
        limits=None if axis is None or written == "continuous" else _sdf_limits(axis.child("limit")),
    )


def _sdf_pose(pose: Element | None, child: Floats, frames: dict[str, Floats]) -> Floats:
    if pose is None:
        return child
    base = frames[pose.name_in("relative_to", "frame", frames)] if pose.get("relative_to") else child
    values = pose.numbers(pose.content, 6) if pose.content else np.zeros(6)
    angles = np.radians(values[3:]) if pose.flag("degrees") else list(map(intended_angle, values[3:]))
    return base @ from_origin(values[:3], angles)


def _sdf_axis(axis: Element, joint_frame: Floats, frames: dict[str, Floats]) -> Floats:
    xyz, in_model = axis.child("xyz"), axis.child("use_parent_model_frame")
    if xyz is None:
        return read_axis(axis, axis.vector("xyz", Z))
    base = frames[xyz.name_in("expressed_in", "frame", frames)] if xyz.get("expressed_in") else joint_frame
    if in_model is not None and in_model.content.lower() in ("true", "1"):
        base = frames["__model__"]
    return turned(inverse(joint_frame) @ base, read_axis(xyz, xyz.numbers(xyz.content, 3)))


def _sdf_limits(limit: Element | None) -> tuple[float, float] | None:
    if limit is None:
        return None
    ends = ((limit.child("lower"), -np.inf), (limit.child("upper"), np.inf))
    lower, upper = (
        float(end.numbers(end.content, 1, finite=False)[0]) if end else wide for end, wide in ends
    )
    return as_limits(lower, upper)


def _onshape(tree: Description) -> Iterator[Closure]:
    """Frames closing_X_1 and closing_X_2. A hinge has a second pair, ending in _z, farther along its axis."""
    ends = {name: found for name in tree.links if (found := re.fullmatch(r"(closing_.+)_([12])", name))}
    poses = tree.poses() if ends else {}
    for name, found in ends.items():
        partner = f"{found[1]}_{3 - int(found[2])}"
        if partner not in ends:
            raise tree.links[name].element.error(
                f"frame '{name}' has no partner '{partner}'; add it, or rename this"
            )
        if found[2] == "1":
            along = (inverse(poses[name]) @ poses.get(f"{name}_z", poses[name]))[:3, 3]
            axis = unit(along) if np.linalg.norm(along) > 1e-12 else None
            yield replace(between_frames(tree, name, partner), axis=axis)
