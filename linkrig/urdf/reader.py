"""From a URDF, with the additions that tools make to it, to its description."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from linkrig.mechanisms.linkage.description import Description, LinkFrame
from linkrig.urdf import drake, gazebo
from linkrig.urdf.closures import closing_frames, with_closures, written_couplings, written_loops
from linkrig.urdf.elements import Element
from linkrig.urdf.notes import friction_notes, naming
from linkrig.urdf.restructuring import with_joint_changed
from linkrig.urdf.tree import read_tree

_COMPOUND = ("ball", "spherical", "universal", "revolute2", "planar")


def read_robot(robot: Element) -> Description:
    """What a <robot> says, apart from its <linkrig> element."""
    tree = read_tree(robot)
    tree = replace(tree, frames=dict(_frames(tree, robot)))
    bushings, on_bushings = drake.bushings(tree, robot)
    welds, on_welds = gazebo.detachable_joints(tree, robot.find("gazebo", "plugin"))
    closures = (
        *written_loops(tree, robot),
        *drake.ball_constraints(tree, robot),
        *gazebo.gazebo_joints(tree, robot),
        # Where linkrig wrote the file, such frames are already joined by a <loop>.
        *(() if robot.find("linkrig", "spatial") else closing_frames(tree)),
        *bushings,
        *welds,
    )
    tree = replace(
        with_closures(tree, closures), couplings=(*tree.couplings, *written_couplings(tree, robot))
    )
    tree = _with_rotors(gazebo.with_references(drake.with_springs(tree, robot), robot), robot)
    return tree.noted(*on_bushings, *on_welds, *_left_out(robot))


def is_exact(robot: Element) -> bool:
    """Whether linkrig wrote the file, so that nothing in it is rounded or in doubt."""
    return bool(robot.find("linkrig", "plane") or robot.find("linkrig", "spatial"))


def _frames(tree: Description, robot: Element) -> Iterator[tuple[str, LinkFrame]]:
    """Drake's <frame name link xyz rpy>."""
    for frame in robot.children("frame"):
        if frame.get("link") in tree.links and frame.get("name") not in tree.links:
            yield frame.get("name"), LinkFrame(frame.get("link"), frame.pose())


def _with_rotors(tree: Description, robot: Element) -> Description:
    actuators = [
        (joint.get("name"), actuator)
        for holder in robot.children("transmission", "joint")
        for joint in holder.children("joint")[:1] or [holder]
        for actuator in holder.children("actuator")
    ]
    inertias = {joint.name: 0.0 for joint in tree.joints if joint.has_coordinate}
    for name, actuator in actuators:
        if name in inertias and (inertia := drake.reflected_inertia(actuator)):
            inertias[name] += inertia
            tree = with_joint_changed(tree, name, rotor_inertia=inertias[name])
    return tree


def _left_out(robot: Element) -> Iterator[str]:
    in_gazebo = [joint for joint in robot.find("gazebo", "joint") if joint.get("type")]
    loops = robot.children("loop", "loop_joint")
    moving = [one for one in (*robot.children("joint"), *loops, *in_gazebo) if one.get("type") != "fixed"]
    unread = [joint for joint in in_gazebo if joint.get("type") in gazebo.NOT_READ]
    unread += [
        one for one in robot.children() if one.tag != "joint" and one.find("parent") and one.find("child")
    ]
    misplaced = [joint for joint in in_gazebo if joint.children("origin", "limit", "mimic")]
    misplaced += [loop for loop in loops if loop.children("origin", "mimic")]
    misplaced += [
        loop for loop in loops if any(end.get("xyz") for end in loop.children("predecessor", "successor"))
    ]
    found: dict[str, Iterable[Element]] = {
        "These join two links in a way that is not read, and are left out: {}.": unread,
        "An origin, limit or mimic of {} stands where none is read, and is left out.": misplaced,
        "The <dynamics> of {} has more than damping, and the rest is left out.": filter(_has_extras, moving),
        "The limits and springs of {} are left out: only a hinge or a slide keeps them.": (
            joint for joint in moving if joint.get("type") in _COMPOUND and gazebo.has_limits_or_spring(joint)
        ),
    }
    yield from friction_notes(map(_name, filter(gazebo.has_friction, moving)))
    if not is_exact(robot):
        yield from gazebo.limit_notes((_name(joint), joint) for joint in moving)
    for note, elements in found.items():
        yield from naming(note, map(_name, elements))
    if robot.find("mujoco", "equality"):
        yield "The <equality> inside <mujoco> is left out. Write its constraints as <loop>, or load the MJCF."
    yield from gazebo.plugin_notes(robot.find("gazebo", "plugin"))


def _name(joint: Element) -> str:
    return joint.get("name") or f"a <{joint.tag}>"


def _has_extras(joint: Element) -> bool:
    """Whether its <dynamics> gives a number other than 0 for anything but damping and friction."""
    given = (item for dynamics in joint.children("dynamics") for item in dynamics.node.items())
    return any(key not in ("damping", "friction") and str(value).strip("0. ") for key, value in given)
