"""The standard part of a URDF: its links and their tree of joints."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.description import Description, Inertial, Kind, Link, Mimic, TreeJoint
from linkrig.mechanisms.poses import X, unit
from linkrig.urdf.elements import Element

MAX_URDF_LINKS = 2000
"""Links in a file, those that are fixed to others included."""

UNLIMITED = 1e6
"""A joint limit (m or rad) this far out stands for none."""

_KINDS: dict[str, Kind] = {
    "revolute": "revolute", "continuous": "revolute", "prismatic": "prismatic", "fixed": "fixed",
    "floating": "fixed", "planar": "fixed", "spherical": "fixed",
}  # fmt: skip
_TOP_TAGS = ("link", "joint", "loop", "loop_joint", "gazebo", "transmission", "material", "linkrig")
_JOINT_TAGS = ("origin", "parent", "child", "axis", "limit", "mimic", "dynamics")
_MOMENTS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")


def read_tree(robot: Element) -> Description:
    elements = robot.children("link", "joint")
    if len(elements) > 2 * MAX_URDF_LINKS:
        raise elements[2 * MAX_URDF_LINKS].error(
            f"the file is past the limit of {MAX_URDF_LINKS} links and as many joints; cut it down"
        )
    robot.check_spelling(_TOP_TAGS)
    links = {name: _link(name, element) for name, element in _by_name(robot, "link").items()}
    if not links:
        raise robot.error("<robot> has no <link>; export the model again")
    named = _by_name(robot, "joint")
    root, joints = _parents_first(links, [_joint(element, links, named) for element in named.values()])
    name = robot.get("name") or robot.file.stem
    notes = (*_free_base_notes(root, joints), *_ignored(joints))
    return Description(
        name, robot.file, root, links, joints, element=robot, motors=_motors(robot, joints), notes=notes
    )


def read_axis(element: Element, vector: Floats) -> Floats:
    if not np.linalg.norm(vector) > 1e-12:
        raise element.error('the axis has no length; give a direction such as "0 0 1"')
    return unit(vector)


def read_limits(limit: Element | None) -> tuple[float, float] | None:
    if limit is None:
        return None
    limit.check_spelling(attributes=("lower", "upper", "effort", "velocity"))
    return as_limits(limit.number("lower", 0.0, finite=False), limit.number("upper", 0.0, finite=False))


def as_limits(lower: float, upper: float) -> tuple[float, float] | None:
    """None for the ways in which exporters say "no limits": 0 to 0, crossed over, or very wide."""
    if lower >= upper or (lower <= -UNLIMITED and upper >= UNLIMITED):
        return None
    return -math.inf if lower <= -UNLIMITED else lower, math.inf if upper >= UNLIMITED else upper


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    named: dict[str, Element] = {}
    for element in robot.children(tag):
        first = named.setdefault(element.text("name"), element)
        if first is not element:
            raise element.error(
                f"{tag} '{first.get('name')}' is also defined on line {first.line}; rename one"
            )
    return named


def _link(name: str, element: Element) -> Link:
    element.check_spelling(("inertial", "visual", "collision"))
    inertial = element.child("inertial")
    if inertial is None:
        return Link(name, None, element)
    inertial.check_spelling(("origin", "mass", "inertia"))
    mass = inertial.need("mass")
    if mass.number("value") < 0:
        raise mass.error(f"link '{name}' has the negative mass {mass.get('value')}; give 0 or more")
    tensor = _tensor(name, inertial.child("inertia"))
    return Link(name, Inertial(mass.number("value"), inertial.origin(), tensor), element)


def _tensor(link: str, inertia: Element | None) -> Floats:
    if inertia is None:
        return np.zeros((3, 3))
    inertia.check_spelling(attributes=(*_MOMENTS, "iyx", "izx", "izy"))
    xx, xy, xz, yy, yz, zz = (inertia.number(moment, 0.0) for moment in _MOMENTS)
    if min(xx, yy, zz) < -1e-12 * max(xx, yy, zz, 0.0):
        raise inertia.error(
            f"link '{link}' has a negative moment of inertia; give ixx, iyy and izz of 0 or more"
        )
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def _joint(element: Element, links: Collection[str], joints: Collection[str]) -> TreeJoint:
    element.check_spelling(_JOINT_TAGS, ("name", "type", "independent"))
    written = element.name_in("type", "joint type", _KINDS)
    parent, child = (element.need(end).name_in("link", "link", links) for end in ("parent", "child"))
    name, kind = element.text("name"), _KINDS[written]
    if kind == "fixed":
        return TreeJoint(
            name,
            kind,
            parent,
            child,
            element.origin(),
            X,
            element,
            line=element.line,
            position=element.position,
        )
    axis, mimic, dynamics = (element.child(tag) for tag in ("axis", "mimic", "dynamics"))
    return TreeJoint(
        name,
        kind,
        parent,
        child,
        element.origin(),
        X if axis is None else read_axis(axis, axis.vector("xyz")),
        element,
        None if mimic is None else _mimic(mimic, joints),
        line=element.line,
        position=element.position,
        limits=None if written == "continuous" else read_limits(element.child("limit")),
        damping=0.0 if dynamics is None else dynamics.number("damping", 0.0),
    )


def _mimic(mimic: Element, joints: Collection[str]) -> Mimic:
    mimic.check_spelling(attributes=("joint", "multiplier", "offset"))
    driver = mimic.name_in("joint", "joint", joints)
    return Mimic(driver, mimic.number("multiplier", 1.0), mimic.number("offset", 0.0))


def _parents_first(links: dict[str, Link], joints: list[TreeJoint]) -> tuple[str, tuple[TreeJoint, ...]]:
    """The root link, and the joints in the order in which they are reached from it."""
    above: dict[str, TreeJoint] = {}
    below = defaultdict(list)
    for joint in joints:
        if joint.parent == joint.child:
            raise joint.element.error(f"joint '{joint.name}' joins '{joint.child}' to itself; name two links")
        if above.setdefault(joint.child, joint) is not joint:
            raise joint.element.error(
                f"link '{joint.child}' is the child of both '{above[joint.child].name}' and '{joint.name}', "
                "but a URDF is a tree; write one of the two as a <loop>"
            )
        below[joint.parent].append(joint)
    roots = sorted((name for name in links if name not in above), key=lambda name: not below[name])
    if len(roots) > 1:
        raise links[roots[1]].element.error(
            f"link '{roots[1]}' is not joined to '{roots[0]}'; add a joint that has it as its child"
        )
    ordered = list(below[roots[0]]) if roots else []
    for joint in ordered:
        ordered += below[joint.child]
    if len(ordered) < len(joints):
        joint = max(set(joints).difference(ordered), key=lambda joint: joint.line)
        raise joint.element.error(
            f"joint '{joint.name}' is on a ring of joints, but a URDF is a tree; make one of them a <loop>"
        )
    return roots[0], tuple(ordered)


def _free_base_notes(root: str, joints: tuple[TreeJoint, ...]) -> Iterator[str]:
    """A joint of several freedoms may only hold the whole machine to the world, and is then held still."""
    carrier = root
    for joint in joints:
        written = joint.element.get("type")
        holds_all = joint.parent == carrier and sum(other.parent == carrier for other in joints) == 1
        if holds_all and joint.kind == "fixed":
            carrier = joint.child
        if written in ("floating", "planar", "spherical"):
            if not holds_all:
                raise joint.element.error(
                    f"joint '{joint.name}' is {written}, and only planar pins and slides are solved; "
                    "make it revolute, prismatic or fixed"
                )
            yield f"The {written} joint {joint.name} is held still, so that {joint.child} is the ground."


def _ignored(joints: tuple[TreeJoint, ...]) -> Iterator[str]:
    rubbing = [
        joint.name
        for joint in joints
        if joint.kind != "fixed"
        and any(d.number("friction", 0.0) for d in joint.element.children("dynamics"))
    ]
    if rubbing:
        yield f"The dry friction that the file gives for {', '.join(rubbing)} is left out."


def _motors(robot: Element, joints: tuple[TreeJoint, ...]) -> tuple[str, ...]:
    """Joints marked as independent, or else those with a transmission, or else those not marked dependent."""
    moving = sorted((joint for joint in joints if joint.kind != "fixed"), key=lambda joint: joint.position)
    marked = [joint.name for joint in moving if joint.element.flag("independent")]
    unmarked = [joint.name for joint in moving if not joint.element.get("independent")]
    driven = [
        joint.get("name")
        for holder in robot.children("transmission", "ros2_control")
        for joint in holder.children("joint")
        if holder.tag == "transmission" or joint.children("command_interface")
    ]
    transmitted = [name for name in dict.fromkeys(driven) if name in unmarked]
    return tuple(marked or transmitted or (unmarked if len(unmarked) < len(moving) else ()))
