"""Moves a closing joint into the tree, by cutting one of its links in two and welding the halves.

PyBullet drives and gears only the joints of its tree, and closes loops well only at points.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from linkrig.mechanisms.linkage.description import Closure, Description, Link, TreeJoint
from linkrig.mechanisms.linkage.poses import inverse


def with_closures_in_tree(description: Description, needed: Collection[str]) -> Description:
    """With each closing slide, and each closing hinge that is `needed`, as a joint of the tree."""
    for closure in description.closures:
        if closure.kind == "prismatic" or (closure.kind == "revolute" and closure.name in needed):
            description = _with_link_cut(description, closure)
    return description


def _with_link_cut(description: Description, written: Closure) -> Description:
    """The new link gets half of the heaviest moving link on either side of the closure."""
    assert written.axis is not None
    name, links = _unused(f"{written.name}_link", description.links), dict(description.links)
    body_of, poses = replace(description, closures=()).bodies(), description.poses()
    sides = {body_of[written.parent], body_of[written.child]} - {description.root}
    members = (link for link in links.values() if body_of[link.name] in sides)
    heaviest = max(members, key=lambda link: link.inertial.mass if link.inertial else -1.0)
    closure, axis = written, written.axis
    if body_of[heaviest.name] != body_of[written.child]:
        closure = replace(closure, parent=written.child, parent_pose=written.child_pose)
        closure, axis = replace(closure, child=written.parent, child_pose=written.parent_pose), -axis
    links[name] = Link(name, line=closure.line)
    if whole := heaviest.inertial:
        half = replace(whole, mass=whole.mass / 2, tensor=whole.tensor / 2)
        to_closure = inverse(poses[closure.child] @ closure.child_pose) @ poses[heaviest.name]
        links[heaviest.name] = replace(heaviest, inertial=half)
        links[name] = replace(links[name], inertial=replace(half, pose=to_closure @ half.pose))
    joint = TreeJoint(
        closure.name,
        closure.kind,
        parent=closure.parent,
        child=name,
        origin=closure.parent_pose,
        axis=axis,
        limits=closure.limits,
        line=closure.line,
    )
    weld = Closure(
        _unused(f"{closure.name}_weld", {part.name: part for part in description.all_joints}),
        "fixed",
        parent=name,
        child=closure.child,
        parent_pose=np.eye(4),
        child_pose=closure.child_pose,
        line=closure.line,
    )
    closures = tuple(weld if other is written else other for other in description.closures)
    return replace(description, links=links, joints=(*description.joints, joint), closures=closures)


def _unused(name: str, taken: Mapping[str, object]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name
