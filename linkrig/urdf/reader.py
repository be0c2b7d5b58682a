"""From a URDF, with the additions that tools make to it, to its description."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.mechanisms.linkage.description import Description, LinkFrame
from linkrig.urdf import drake, gazebo
from linkrig.urdf.closures import closing_frames, with_closures, written_couplings, written_loops
from linkrig.urdf.elements import Element
from linkrig.urdf.notes import friction_notes, naming
from linkrig.urdf.restructuring import with_joint_changed
from linkrig.urdf.tree import read_tree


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
    joints = (*robot.children("joint", "loop", "loop_joint"), *in_gazebo)
    moving = [joint for joint in joints if joint.get("type") != "fixed"]
    checks = {
        "The limits and springs of {} are left out: only a hinge or a slide keeps them.": _has_unread_limits,
        "The limits of {} are equal or crossed over, and are taken as none.": _has_empty_limits,
        "The <dynamics> of {} has more than damping, and the rest is left out.": _has_other_dynamics,
    }
    yield from friction_notes(map(_name, filter(gazebo.has_friction, moving)))
    for note, applies in checks.items():
        yield from naming(note, map(_name, filter(applies, moving)))
    unread = (joint for joint in in_gazebo if joint.get("type") in gazebo.NOT_READ)
    yield from naming("These screws or gearboxes inside <gazebo> are left out: {}.", map(_name, unread))
    misplaced = (joint for joint in in_gazebo if joint.children("origin", "limit"))
    yield from naming(
        "Gazebo reads no <origin> or <limit> in {}, so those are left out.", map(_name, misplaced)
    )
    if robot.find("mujoco", "equality"):
        yield "The <equality> inside <mujoco> is left out. Write its constraints as <loop>, or load the MJCF."
    yield from gazebo.plugin_notes(robot.find("gazebo", "plugin"))


def _name(joint: Element) -> str:
    return joint.get("name") or f"a <{joint.tag}>"


def _has_unread_limits(joint: Element) -> bool:
    is_compound = joint.get("type") in ("ball", "spherical", "universal", "revolute2", "planar")
    return is_compound and gazebo.has_limits_or_spring(joint)


def _has_empty_limits(joint: Element) -> bool:
    """Exporters write 0 to 0 for a joint that turns freely, whereas most simulators lock it."""
    limits = (*joint.children("limit"), *joint.find("axis", "limit"))
    ends = (
        [one.number(end, one.value(end, np.nan, finite=False), finite=False) for end in ("lower", "upper")]
        for one in limits
    )
    return joint.get("type") in ("revolute", "prismatic") and any(lower >= upper for lower, upper in ends)


def _has_other_dynamics(joint: Element) -> bool:
    given = (item for dynamics in joint.children("dynamics") for item in dynamics.node.items())
    return any(key not in ("damping", "friction") and str(value).strip("0. ") for key, value in given)
