"""From a URDF, with the additions that tools make to it, to its description."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from linkrig.mechanisms.linkage.description import Description, LinkFrame
from linkrig.urdf import drake, gazebo
from linkrig.urdf.closures import closing_frames, with_closures, written_couplings, written_loops
from linkrig.urdf.elements import Element
from linkrig.urdf.notes import friction_notes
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
        *closing_frames(tree),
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
    joints = (*robot.children("joint", "loop", "loop_joint"), *robot.find("gazebo", "joint"))
    yield from friction_notes(
        [joint.get("name") for joint in joints if joint.get("type") != "fixed" and gazebo.has_friction(joint)]
    )
    if robot.find("mujoco", "equality"):
        yield "The <equality> inside <mujoco> is left out. Write its constraints as <loop>, or load the MJCF."
    if any("mimic" in plugin.get("filename").lower() for plugin in robot.find("gazebo", "plugin")):
        yield "Gazebo's mimic plugins are left out. Only a <mimic> in a <joint> is read."
