"""The standard part of a URDF: its links and their tree of joints."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.linkage.description import Coupling, Description, Inertial, Kind, Link, TreeJoint
from linkrig.mechanisms.linkage.poses import X, Y, Z, perpendicular, unit
from linkrig.urdf.elements import Element
from linkrig.urdf.notes import free_base_note, loose_notes
from linkrig.urdf.restructuring import Freedom, in_series
from linkrig.urdf.surfaces import with_surfaces

MAX_URDF_LINKS = 2000
"""Links in a file, those that are fixed to others included."""

UNLIMITED = 1e6
"""A joint limit (m or rad) this far out stands for none."""

MOMENTS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")

_KINDS: dict[str, Kind] = {
    "revolute": "revolute", "continuous": "revolute", "prismatic": "prismatic", "fixed": "fixed",
    "spherical": "ball", "ball": "ball",
    # These are taken apart into joints in series.
    "floating": "ball", "planar": "revolute", "universal": "revolute", "screw": "revolute",
}  # fmt: skip
_TOP_TAGS = ("link", "joint", "loop", "loop_joint", "gazebo", "transmission", "material", "linkrig")
_JOINT_TAGS = ("origin", "parent", "child", "axis", "limit", "mimic", "dynamics")


def read_tree(robot: Element) -> Description:
    check_link_count(robot, len(robot.children("link", "joint")) / 2)
    robot.check_spelling(_TOP_TAGS)
    declared, named = by_name(robot, "link"), by_name(robot, "joint")
    links = {name: _link(name, element) for name, element in declared.items()}
    if not links:
        raise robot.error("<robot> has no <link>; export the model again")
    # Drake never declares the world.
    is_implicit = "world" not in links and any(
        e.get("link") == "world" for e in robot.find("joint", "parent")
    )
    links = {"world": Link("world"), **links} if is_implicit else links
    written = [_joint(element, links) for element in named.values()]
    scenery = _static_surroundings(written) if is_implicit else []
    links = {name: link for name, link in links.items() if name not in scenery}
    root, joints = _parents_first(robot, links, [joint for joint in written if joint.child in links])
    lines = {} if robot.line is None else {"": robot.line}
    tree = Description(robot.get("name") or robot.file.stem, robot.file, root, links, joints, lines=lines)
    if scenery:
        tree = replace(tree, floating=True).noted(free_base_note(root), *loose_notes(scenery[1:]))
    tree = _with_base_held(with_surfaces(tree, robot), named)
    tree = replace(tree, couplings=tuple(_mimics(tree, named)), motors=_motors(robot, tree, named))
    for joint in tree.joints:
        if joint.kind != "fixed":
            tree = _with_compound_joint_split(tree, joint, named[joint.name])
    return tree


def check_link_count(element: Element, count: float) -> None:
    if count > MAX_URDF_LINKS:
        raise element.error(f"the file is past the limit of {MAX_URDF_LINKS} links; cut it down")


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


def by_name(robot: Element, tag: str) -> dict[str, Element]:
    named: dict[str, Element] = {}
    for element in robot.children(tag):
        first = named.setdefault(element.text("name"), element)
        if first is not element:
            where = f"on line {first.line}" if first.line else "before"
            raise element.error(f"{tag} '{first.get('name')}' is also defined {where}; rename one")
    return named


def _link(name: str, element: Element) -> Link:
    element.check_spelling(("inertial", "visual", "collision"))
    inertial = element.child("inertial")
    if inertial is None:
        return Link(name, line=element.line)
    inertial.check_spelling(("origin", "mass", "inertia"))
    mass = inertial.need("mass")
    if mass.number("value") < 0:
        raise mass.error(f"link '{name}' has the negative mass {mass.get('value')}; give 0 or more")
    tensor = _tensor(name, inertial.child("inertia"))
    return Link(name, Inertial(mass.number("value"), inertial.origin(), tensor), line=element.line)


def _tensor(link: str, inertia: Element | None) -> Floats:
    if inertia is None:
        return np.zeros((3, 3))
    inertia.check_spelling(attributes=(*MOMENTS, "iyx", "izx", "izy"))
    return as_tensor(link, inertia, [inertia.number(moment, 0.0) for moment in MOMENTS])


def as_tensor(link: str, inertia: Element, moments: list[float]) -> Floats:
    xx, xy, xz, yy, yz, zz = moments
    if min(xx, yy, zz) < -1e-12 * max(xx, yy, zz, 0.0):
        raise inertia.error(
            f"link '{link}' has a negative moment of inertia; give ixx, iyy and izz of 0 or more"
        )
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def _joint(element: Element, links: Collection[str]) -> TreeJoint:
    element.check_spelling(_JOINT_TAGS, ("name", "type", "independent"))
    written = element.name_in("type", "joint type", _KINDS)
    parent, child = (element.need(end).name_in("link", "link", links) for end in ("parent", "child"))
    name, kind = element.text("name"), _KINDS[written]
    joint = TreeJoint(name, kind, parent, child, element.origin(), X, line=element.line)
    joint = replace(joint, position=element.position)
    if kind == "fixed":
        return joint
    axis, dynamics = element.child("axis"), element.child("dynamics")
    if written == "planar":
        normal = Z if axis is None else axis.vector("xyz", Z)
        return replace(joint, axis=unit(normal) if normal.any() else Z)
    if axis is not None and kind != "ball" and written != "universal":
        joint = replace(joint, axis=read_axis(axis, axis.vector("xyz")))
    return replace(
        joint,
        limits=read_limits(element.child("limit")) if written in ("revolute", "prismatic", "screw") else None,
        damping=0.0 if dynamics is None or written == "floating" else dynamics.number("damping", 0.0),
    )


def _static_surroundings(joints: list[TreeJoint]) -> list[str]:
    """The world and what is fixed to it, if the machine itself floats free of them."""
    found = ["world"]
    for link in found:
        found += [joint.child for joint in joints if joint.parent == link and joint.child not in found]
    moving = [joint for joint in joints if joint.kind != "fixed"]
    touched = any(joint.parent in found or joint.child in found for joint in moving)
    return found if moving and not touched else []


def _mimics(tree: Description, named: dict[str, Element]) -> Iterator[Coupling]:
    moving = {joint.name for joint in tree.joints if joint.has_coordinate}
    for name in (joint.name for joint in tree.joints if joint.has_coordinate):
        if mimic := named[name].child("mimic"):
            mimic.check_spelling(attributes=("joint", "multiplier", "offset"))
            driver = mimic.name_in("joint", "joint", named)
            if driver not in moving or driver == name:
                raise mimic.error(f"joint '{name}' cannot mimic '{driver}'; name another joint that moves")
            drivers = ((driver, mimic.number("multiplier", 1.0)),)
            offset, line = mimic.number("offset", 0.0), named[name].line
            yield Coupling(f"{name}_gear", name, drivers, offset, approximate=True, line=line)


def _parents_first(
    robot: Element, links: dict[str, Link], joints: list[TreeJoint]
) -> tuple[str, tuple[TreeJoint, ...]]:
    """The root link, and the joints in the order in which they are reached from it."""

    def error(message: str, part: Link | TreeJoint) -> InputError:
        return InputError(message, robot.file, part.line)

    above: dict[str, TreeJoint] = {}
    below = defaultdict(list)
    for joint in joints:
        if joint.parent == joint.child:
            raise error(f"joint '{joint.name}' joins '{joint.child}' to itself; name two links", joint)
        if above.setdefault(joint.child, joint) is not joint:
            raise error(
                f"link '{joint.child}' is the child of both '{above[joint.child].name}' and '{joint.name}', "
                "but a URDF is a tree; write one of the two as a <loop>",
                joint,
            )
        below[joint.parent].append(joint)
    roots = sorted((name for name in links if name not in above), key=lambda name: not below[name])
    if len(roots) > 1:
        raise error(
            f"link '{roots[1]}' is not joined to '{roots[0]}'; add a joint that has it as its child",
            links[roots[1]],
        )
    ordered = list(below[roots[0]]) if roots else []
    for joint in ordered:
        ordered += below[joint.child]
    if len(ordered) < len(joints):
        joint = max(set(joints).difference(ordered), key=lambda joint: joint.position)
        raise error(
            f"joint '{joint.name}' is on a ring of joints, but a URDF is a tree; make one of them a <loop>",
            joint,
        )
    return roots[0], tuple(ordered)


def _with_base_held(tree: Description, named: dict[str, Element]) -> Description:
    """A joint of several freedoms that holds the whole machine to the world is held still."""
    carrier = tree.root
    while len(held := [joint for joint in tree.joints if joint.parent == carrier]) == 1:
        (joint,) = held
        written = named[joint.name].get("type")
        if written not in ("fixed", "floating", "planar", "spherical"):
            break
        if written != "fixed":
            still = replace(joint, kind="fixed", damping=0.0)
            joints = tuple(still if other is joint else other for other in tree.joints)
            tree = replace(tree, joints=joints, floating=tree.floating or written == "floating").noted(
                f"The {written} joint {joint.name} is held still, so that {joint.child} is the ground."
            )
        carrier = joint.child
    return tree


def _with_compound_joint_split(tree: Description, joint: TreeJoint, element: Element) -> Description:
    """With a joint of several freedoms as simple joints in series."""
    written = element.get("type")
    if written == "universal":
        return in_series(tree, joint, [Freedom("x", "revolute", X), Freedom("y", "revolute", Y)])
    if written == "floating":
        slides = [Freedom(name, "prismatic", axis) for name, axis in zip("xyz", (X, Y, Z), strict=True)]
        return in_series(tree, joint, [*slides, Freedom("ball", "ball", X)])
    if written == "planar":
        normal = joint.axis
        along = X if normal[2] == 1 else perpendicular(normal)
        slides = [Freedom("x", "prismatic", along), Freedom("y", "prismatic", np.cross(normal, along))]
        return in_series(tree, joint, [*slides, Freedom("turn", "revolute", normal)])
    if written == "screw":
        pitch = element.need("screw_thread_pitch").number("value")
        tree = in_series(
            tree, joint, [Freedom("", "revolute", joint.axis), Freedom("slide", "prismatic", joint.axis)]
        )
        thread = Coupling(f"{joint.name}_thread", f"{joint.name}_slide", ((joint.name, pitch / math.tau),))
        return replace(tree, couplings=(*tree.couplings, thread))
    return tree


def _motors(robot: Element, tree: Description, named: dict[str, Element]) -> tuple[str, ...]:
    """Joints marked as independent, or else those with a transmission, or else those not marked dependent."""
    simple = (joint for joint in tree.joints if named[joint.name].get("type") not in ("universal", "planar"))
    moving = [j.name for j in sorted(simple, key=lambda joint: joint.position) if j.has_coordinate]
    marked = [name for name in moving if named[name].flag("independent")]
    unmarked = [name for name in moving if not named[name].get("independent")]
    driven = [
        joint.get("name")
        for holder in robot.children("transmission", "ros2_control")
        for joint in holder.children("joint")
        if holder.tag == "transmission" or joint.children("command_interface")
    ]
    transmitted = [name for name in dict.fromkeys(driven) if name in unmarked]
    return tuple(marked or transmitted or (unmarked if len(unmarked) < len(moving) else ()))
