"""The ways in which tools write a closed loop into a URDF, each read into the same `Closure`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.linkage.description import Closure, Coupling, Description, Kind, LinkFrame
from linkrig.mechanisms.linkage.integrity import MAX_JOINTS
from linkrig.mechanisms.linkage.poses import X, Y, inverse, unit
from linkrig.urdf.elements import Element
from linkrig.urdf.tree import read_axis, read_limits

LOOP_KINDS: dict[str, Kind] = {
    "revolute": "revolute", "continuous": "revolute", "ball": "ball", "spherical": "ball",
    "prismatic": "prismatic", "fixed": "fixed", "universal": "universal",
}  # fmt: skip


def written_loops(tree: Description, robot: Element) -> Iterator[Closure]:
    """The closures that are written as <loop> or <loop_joint>."""
    for loop in robot.children("loop"):
        yield _urdf_plus(tree, loop)
    for loop in robot.children("loop_joint"):
        yield _loop_joint(tree, loop)


def frames_of(tree: Description) -> dict[str, LinkFrame]:
    """Every frame that has a name. A joint stands for its child."""
    frames = {joint.name: LinkFrame(joint.child, np.eye(4)) for joint in tree.joints}
    return frames | {name: LinkFrame(name, np.eye(4)) for name in tree.links} | dict(tree.frames)


def between_frames(tree: Description, first: str, second: str, kind: Kind = "ball") -> Closure:
    """Two named frames that are to coincide. The start that their names share, if it is free, names it."""
    frames = frames_of(tree)
    for name in (first, second):
        if name not in frames:
            raise InputError(unknown_name("link or joint", name, frames), tree.file)
    length = next((n for n, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), 0)
    shared = first[:length].rstrip("_-. ")
    taken = {*frames, *(closure.name for closure in tree.closures)}
    name = shared if len(shared) > 2 and shared not in taken else ""
    one, other = frames[first], frames[second]
    return Closure(name, kind, one.link, other.link, one.pose, other.pose, line=tree.links[other.link].line)


def with_closures(tree: Description, closures: Iterable[Closure]) -> Description:
    """Add closures, each under a name of its own."""
    taken = {part.name for part in tree.all_joints}
    named = list(tree.closures)
    for closure in closures:
        if len(named) == MAX_JOINTS:
            raise tree.error(f"the file is past the limit of {MAX_JOINTS} loops; cut it down", closure.line)
        if closure.name in taken:
            raise tree.error(f"loop '{closure.name}' has the name of another joint; rename one", closure.line)
        spare = (f"loop{count}" for count in range(1, len(taken) + 2) if f"loop{count}" not in taken)
        named.append(replace(closure, name=closure.name or next(spare)))
        taken.add(named[-1].name)
    return replace(tree, closures=tuple(named))


def written_couplings(tree: Description, robot: Element) -> Iterator[Coupling]:
    """URDF+: the joints that lead to the successor add up to `ratio` times those to the predecessor."""
    for element in robot.children("coupling"):
        ends = (element.need("predecessor"), element.need("successor"))
        before, after = (
            [joint for joint in path if joint.kind != "fixed"]
            for path in tree.paths(*(named_link(tree, end, end.text("link")) for end in ends))
        )
        if not (before and after and all(joint.has_coordinate for joint in (*before, *after))):
            raise element.error(
                "a <coupling> needs a hinge or slide on the way to each of its two links; "
                "name two links that turn or slide on a common one"
            )
        ratio = element.need("ratio").number("value")
        drivers = (*((joint.name, ratio) for joint in before), *((joint.name, -1.0) for joint in after[1:]))
        name = element.get("name") or f"{after[0].name}_gear"
        yield Coupling(name, after[0].name, drivers, line=element.line)


def named_link(tree: Description, element: Element, name: str) -> str:
    """The link that a closure names. Gazebo may put a model's name before it, and `world` is always there."""
    if name in tree.links:
        return name
    bare = name.rpartition("::")[2]
    if bare not in tree.links and bare != "world":
        raise element.error(unknown_name("link", name, tree.links))
    return bare if bare in tree.links else tree.root


def _typed(tree: Description, loop: Element, ends: list[Element], poses: list[Floats]) -> Closure:
    written = loop.name_in("type", "loop type", LOOP_KINDS) if loop.get("type") else "continuous"
    kind, axis, second = LOOP_KINDS[written], loop.child("axis"), loop.child("axis2")
    parent, child = (named_link(tree, end, end.text("link")) for end in ends)
    closure = Closure(loop.get("name"), kind, parent, child, poses[0], poses[1], line=loop.line)
    if kind == "prismatic":
        axis = loop.need("axis")
    if axis is not None and kind not in ("ball", "fixed"):
        closure = replace(closure, axis=read_axis(axis, axis.vector("xyz")))
    if kind == "universal":
        across = Y if second is None else read_axis(second, second.vector("xyz"))
        return replace(closure, axis=X if axis is None else closure.axis, second_axis=across)
    return replace(
        closure,
        limits=None if loop.get("type") == "continuous" else read_limits(loop.child("limit")),
        damping=sum(dynamics.number("damping", 0.0) for dynamics in loop.children("dynamics")),
    )


def _urdf_plus(tree: Description, loop: Element) -> Closure:
    loop.check_spelling(("predecessor", "successor", "axis", "axis2", "limit"))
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


def closing_frames(tree: Description) -> Iterator[Closure]:
    """onshape-to-robot's closing_X_1 and closing_X_2. A hinge also has a pair ending in _z, on its axis."""
    ends = {name: found for name in tree.links if (found := re.fullmatch(r"(closing_.+)_([12])", name))}
    poses = tree.poses() if ends else {}

    def axis_of(name: str) -> Floats | None:
        along = (inverse(poses[name]) @ poses.get(f"{name}_z", poses[name]))[:3, 3]
        return unit(along) if np.linalg.norm(along) > 1e-12 else None

    for name, found in ends.items():
        partner = f"{found[1]}_{3 - int(found[2])}"
        if partner not in ends:
            raise tree.error(
                f"frame '{name}' has no partner '{partner}'; add it, or rename this", tree.links[name].line
            )
        if found[2] == "1":
            closure, axis = between_frames(tree, name, partner), axis_of(name)
            hinge = replace(closure, kind="revolute", axis=axis, second_axis=axis_of(partner))
            yield closure if axis is None else hinge
