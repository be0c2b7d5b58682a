"""Rewrite the balls of a description's tree, and its universal closures, as plain hinges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Closure, Description, Link, RotaryDamper, TreeJoint
from linkrig.mechanisms.linkage.poses import Z, inverse, perpendicular, rotation_between, turned, unit

NEARLY_IN_LINE = 0.8
"""The cosine between a gimbal's outer axes, which lock when it is 1."""


def with_scalar_joints(description: Description, like: Description | None = None) -> Description:
    """A ball NAME in the tree becomes the hinges NAME_1, NAME_2 and NAME_3, all at 0 in its start pose.

    A universal closure becomes the hinge NAME_1 and the revolute closure NAME_2. The links between have no
    mass. Balls that close loops need no coordinates, and stay as they are. `like` is another file of the
    same linkage, already rewritten, whose gimbals' axes are taken over.
    """
    balls = [joint for joint in description.joints if joint.kind == "ball"]
    universals = [closure for closure in description.closures if closure.kind == "universal"]
    if not balls and not universals:
        return description
    gimbals = {ball: _aligned(tuple(_gimbal(description, ball)), like) for ball in balls}
    joints = [hinge for joint in description.joints for hinge in gimbals.get(joint, (joint,))]
    halves = {closure: _cross(description, closure) for closure in universals}
    joints += [hinge for hinge, _ in halves.values()]
    between = {j.child: Link(j.child, line=j.line) for j in joints if j.child not in description.links}
    dampers = (RotaryDamper(f"{b.name}_damping", b.parent, b.child, b.damping) for b in balls if b.damping)
    return replace(
        description,
        links={**description.links, **between},
        joints=tuple(joints),
        closures=tuple(halves[one][1] if one in halves else one for one in description.closures),
        loads=(*description.loads, *dampers),
        start={name: q for name, q in description.start.items() if name not in {ball.name for ball in balls}},
        gimbals=tuple(tuple(hinge.name for hinge in hinges) for hinges in gimbals.values()),
    )


def gimbal_axes(first: Floats, last: Floats) -> tuple[Floats, Floats, Floats]:
    """The middle axis is square to both outer ones."""
    return first, unit(np.cross(last, first)), last


def _names(description: Description, stem: str, count: int) -> list[str]:
    """Numbered names that no joint or link has."""
    taken = {*description.links, *(part.name for part in description.all_joints)}
    while not taken.isdisjoint(names := [f"{stem}_{number + 1}" for number in range(count)]):
        stem += "_"
    return names


def _gimbal(description: Description, ball: TreeJoint) -> Iterator[TreeJoint]:
    """Three hinges lock when the outer two come into line, so those lie as they would on a real machine."""
    origin = ball.placement(description.start.get(ball.name, 0.0))
    names = _names(description, ball.name, 3)
    links = ball.parent, *names[:2], ball.child
    for index, axis in enumerate(gimbal_axes(*_outer_axes(description, ball))):
        yield TreeJoint(
            name=names[index],
            kind="revolute",
            parent=links[index],
            child=links[index + 1],
            origin=np.eye(4) if index else origin,
            axis=axis,
            line=ball.line,
            position=ball.position,
        )


def _aligned(hinges: tuple[TreeJoint, ...], like: Description | None) -> tuple[TreeJoint, ...]:
    """With the axes of the same gimbal in `like`, if a shared outer axis shows that their frames agree."""
    if like is None or (names := tuple(hinge.name for hinge in hinges)) not in like.gimbals:
        return hinges
    others = [joint for joint in like.joints if joint.name in names]
    outer = [np.array([turned(one[0].origin, one[0].axis), one[2].axis]) for one in (hinges, others)]
    if (outer[0] * outer[1]).sum(axis=1).max() < 0.99:
        return hinges
    return tuple(
        replace(own, axis=other.axis, origin=np.column_stack([other.origin[:, :3], own.origin[:, 3]]))
        for own, other in zip(hinges, others, strict=True)
    )


def _outer_axes(description: Description, ball: TreeJoint) -> tuple[Floats, Floats]:
    """The axes that are fixed in a ball's parent and in its child, in the child's frame at the start.

    A crank's is parallel to its own hinge, about which the ball may have to turn without end, and a rod's
    lies along it. A platform's is parallel to the nearest hinge that carries it. Failing those, the parent's
    is the one about which gravity would swing the child.
    """
    body, poses = description.bodies(), description.poses(description.start)
    to_child = inverse(poses[ball.child])
    frames: dict[str, list[tuple[TreeJoint | Closure, Floats]]] = {name: [] for name in body.values()}
    for part in (one for one in description.all_joints if one.kind != "fixed" and one is not ball):
        ends = (
            (part.origin, np.eye(4)) if isinstance(part, TreeJoint) else (part.parent_pose, part.child_pose)
        )
        for link, pose in zip((part.parent, part.child), ends, strict=True):
            frames[body[link]].append((part, to_child @ poses[link] @ pose))

    def own_axis(link: str) -> Floats | None:
        others = frames[body[link]]
        for part, pose in others:
            if part.has_coordinate and part.axis is not None:
                return unit(turned(pose, part.axis))
        inertial = description.links[link].inertial
        far = [pose for _, pose in others] or ([to_child @ poses[link] @ inertial.pose] if inertial else [])
        return unit(far[0][:3, 3]) if len(far) == 1 and np.abs(far[0][:3, 3]).max() > 1e-12 else None

    first = None if body[ball.parent] == description.root else own_axis(ball.parent)
    last, carriers = own_axis(ball.child), description.paths(ball.parent, description.root)[0]
    spare = [unit(turned(to_child @ poses[j.child], j.axis)) for j in carriers if j.kind == "revolute"]
    weight = turned(to_child, description.gravity)
    if last is not None and np.linalg.norm(swing := np.cross(last, weight)) > 1e-3 * np.linalg.norm(weight):
        spare.append(unit(swing))

    def across(axis: Floats, *wanted: Floats | None) -> Floats:
        choices = (one for one in (*wanted, *spare) if one is not None and abs(one @ axis) < NEARLY_IN_LINE)
        return next(choices, perpendicular(axis.round(9)))  # Rounding must not choose between two axes.

    if last is None:
        last = Z if first is None else across(first)
    return across(last, first), last


def _cross(description: Description, closure: Closure) -> tuple[TreeJoint, Closure]:
    """The hinge from the parent to a universal joint's cross, and the closure from that to the child."""
    assert closure.axis is not None and closure.second_axis is not None
    first, second = unit(closure.axis), unit(closure.second_axis)
    square = second - (second @ first) * first
    square = unit(square) if np.abs(square).max() > 1e-6 else perpendicular(first)
    carrying, closing = _names(description, closure.name, 2)
    hinge = TreeJoint(
        name=carrying,
        kind="revolute",
        parent=closure.parent,
        child=carrying,
        origin=closure.parent_pose,
        axis=first,
        damping=closure.damping,
        line=closure.line,
        position=closure.position,
    )
    on_cross = replace(closure, parent=carrying, parent_pose=rotation_between(second, square))
    return hinge, replace(on_cross, name=closing, kind="revolute", axis=second, second_axis=None)
