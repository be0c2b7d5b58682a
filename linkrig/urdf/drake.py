"""Drake's additions to URDF and SDF: ball constraints, bushings, springs and rotor inertias."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.errors import unknown_name
from linkrig.mechanisms.linkage.description import Closure, Description, LinkPoint, PointSpring
from linkrig.mechanisms.linkage.poses import moved, translation
from linkrig.urdf.closures import between_frames, frames_of, named_link
from linkrig.urdf.elements import Element

_SOFT = 1e-3  # of a bushing's stiffest direction: below this it is a spring, and no longer holds
_NOT_READ = ("distance_constraint", "tendon_constraint", "weld_constraint", "deformable_properties")


def ball_constraints(tree: Description, holder: Element, scope: str = "") -> Iterator[Closure]:
    """`scope` stands before every name of an SDF's nested model."""
    for ball in holder.children("ball_constraint"):
        first, second = _ends(tree, ball, scope)
        poses = translation(first.xyz), translation(second.xyz)
        yield Closure(ball.get("name"), "ball", first.link, second.link, *poses, line=ball.line)


def bushings(tree: Description, holder: Element, scope: str = "") -> tuple[list[Closure], list[str]]:
    """The joints that stiff bushings stand for, and notes on them and on the others."""
    closures, others = [], []
    frames = frames_of(tree)
    for bushing in holder.children("linear_bushing_rpy"):
        names = [scope + bushing.word(bushing.need(f"bushing_frame{end}").tag) for end in "AC"]
        for name in (name for name in names if name not in frames):
            raise bushing.error(unknown_name("frame", name, frames))
        # Frames' names often begin alike in several bushings, so these closures are numbered.
        closure = _as_joint(
            replace(between_frames(tree, names[0], names[1]), name="", line=bushing.line), bushing
        )
        if closure is None:
            others.append(" and ".join(names))
        else:
            closures.append(closure)
    notes = [f"The bushing between {names} holds like no joint, and is left out." for names in others]
    if closures:
        notes.append("Bushings are taken as rigid joints that are free where they have no stiffness.")
    return closures, notes


def with_springs(tree: Description, holder: Element, scope: str = "") -> Description:
    """With the springs between points, and a note for each kind of Drake's elements that is not read."""
    springs = [
        PointSpring(
            spring.get("name") or f"{scope}spring{count}",
            *_ends(tree, spring, scope),
            stiffness=spring.value("linear_spring_damper_stiffness"),
            free_length=spring.value("linear_spring_damper_free_length"),
            damping=spring.value("linear_spring_damper_damping"),
        )
        for count, spring in enumerate(holder.children("linear_spring_damper"), 1)
    ]
    notes = (f"The file's <drake:{element.tag}> is left out." for element in holder.children(*_NOT_READ))
    return replace(tree, loads=(*tree.loads, *springs)).noted(*notes)


def reflected_inertia(actuator: Element) -> float:
    """The rotor's inertia as its joint feels it."""
    inertia = actuator.value("rotor_inertia")
    if inertia < 0:
        raise actuator.need("rotor_inertia").error("the rotor's inertia is negative; give 0 or more")
    return inertia and inertia * actuator.value("gear_ratio", 1.0) ** 2


def _ends(tree: Description, element: Element, scope: str) -> tuple[LinkPoint, LinkPoint]:
    def end(body_tag: str, point_tag: str) -> LinkPoint:
        body, point = element.need(f"{element.tag}_{body_tag}"), element.need(f"{element.tag}_{point_tag}")
        link = named_link(tree, body, scope + element.word(body.tag))
        xyz = element.values(point.tag, np.zeros(3))
        return LinkPoint(link, moved(tree.frames[link].pose, xyz) if link in tree.frames else xyz)

    return end("body_A", "p_AP"), end("body_B", "p_BQ")


def _as_joint(closure: Closure, bushing: Element) -> Closure | None:
    stiffness, damping = (
        np.concatenate(
            [bushing.values(f"bushing_{kind}_{what}", np.zeros(3)) for kind in ("torque", "force")]
        )
        for what in ("stiffness", "damping")
    )
    turns, shifts = (np.flatnonzero(part <= _SOFT * part.max()) for part in (stiffness[:3], stiffness[3:]))
    axes = np.eye(3)
    if len(turns) + len(shifts) == 1:
        free = int(turns[0] if len(turns) else 3 + shifts[0])
        return replace(
            closure,
            kind="revolute" if free < 3 else "prismatic",
            axis=axes[free % 3],
            stiffness=float(stiffness[free]),
            damping=float(damping[free]),
        )
    if len(shifts):
        return None
    if len(turns) == 2:
        # Roll, pitch and yaw are about fixed axes, so the later of the two belongs to frame A.
        return replace(closure, kind="universal", axis=axes[turns[1]], second_axis=axes[turns[0]])
    return (
        replace(closure, damping=float(damping[:3].mean())) if len(turns) else replace(closure, kind="fixed")
    )
