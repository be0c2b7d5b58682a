"""Find a linkage's plane of motion, and take the rounding out of its axes so that it moves exactly in it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.terminal_text import command_line
from linkrig.common.units import show
from linkrig.mechanisms.linkage.description import Closure, Description, Kind, TreeJoint
from linkrig.mechanisms.linkage.model import Plane
from linkrig.mechanisms.linkage.poses import X, Y, Z, as_tuple, inverse, normal_of, rotation, turned, unit
from linkrig.urdf.notes import REMEDY

MAX_TILT = math.radians(0.1)
"""An axis that is out of true by less than this is taken to be rounded."""


class NotPlanarError(ValueError):
    """Some joint moves out of the plane of the others."""


def flatten(description: Description) -> Description:
    """The description with its plane, and with each closure a pin, slide or weld that is able to close.

    A plane that the description already has is kept if the linkage moves in it.
    """
    poses, plane = description.poses(), description.plane
    moving = [joint for joint in description.joints if joint.kind != "fixed"]
    if not moving or any(joint.kind == "ball" for joint in moving):
        raise NotPlanarError
    axes = {joint: turned(poses[joint.child], joint.axis) for joint in moving}
    normal = _normal(axes, None if plane is None else normal_of(plane))
    if plane is None or not np.array_equal(normal, normal_of(plane)):
        plane = _upright_plane(normal, poses[moving[0].child][:3, 3])
        normal = normal_of(plane)

    tilts = {joint.name: _tilt(joint.kind, axis, normal) for joint, axis in axes.items()}
    if max(tilts.values()) > MAX_TILT:
        raise NotPlanarError
    true = {
        joint: replace(joint, axis=turned(inverse(poses[joint.child]), _trued(joint.kind, axis, normal)))
        for joint, axis in axes.items()
    }
    closures = [_aligned(closure, poses, normal) for closure in description.closures]
    gaps = {closure: _axial_gap(closure, poses, normal) for closure in description.closures}
    gaps = {closure: gap for closure, gap in gaps.items() if abs(gap) > 1e-6}
    on_gaps = (
        _gap_note(closure, turned(inverse(poses[closure.child]), gap * normal))
        for closure, gap in gaps.items()
    )
    return replace(
        description,
        joints=tuple(true.get(joint, joint) for joint in description.joints),
        closures=tuple(_distinct(description, closures, poses, normal)),
        plane=plane,
        axial_offsets={**description.axial_offsets, **{one.name: abs(gap) for one, gap in gaps.items()}},
        notes=(*description.notes, *_tilt_notes(tilts), *on_gaps),
    )


def _normal(axes: dict[TreeJoint, Floats], offered: Floats | None) -> Floats:
    """The direction that the joints agree on best."""
    pins = [axis for joint, axis in axes.items() if joint.kind == "revolute"]
    slides = [axis for joint, axis in axes.items() if joint.kind == "prismatic"][:10]
    across = (np.cross(*pair) for pair in (*combinations(slides, 2), *((slide, Z) for slide in slides)))
    candidates = pins[:20] or [Z, Y, X, *(unit(cross) for cross in across if np.linalg.norm(cross) > 1e-6)]

    def disagreement(normal: Floats) -> tuple[int, float]:
        tilts = [_tilt(joint.kind, axis, normal) for joint, axis in axes.items()]
        return sum(tilt > MAX_TILT for tilt in tilts), round(sum(t for t in tilts if t <= MAX_TILT), 10)

    return min(candidates if offered is None else [offered, *candidates], key=disagreement)


def _upright_plane(normal: Floats, through: Floats) -> Plane:
    """A level plane is seen from above. Any other has its y axis as near to straight up as can be."""
    normal = unit(np.where(np.abs(normal) < 1e-14, 0.0, normal))
    if abs(normal[2]) > 0.999:
        x_axis = unit(X - normal[0] * normal)
        y_axis = np.cross(normal * np.sign(normal[2]), x_axis)
    else:
        y_axis = unit(Z - normal[2] * normal)
        x_axis = np.cross(y_axis, normal)
        x_axis *= np.sign(x_axis[np.abs(x_axis).argmax()])
    return Plane(as_tuple(normal * (normal @ through)), as_tuple(x_axis), as_tuple(y_axis))


def _tilt(kind: Kind, axis: Floats, normal: Floats) -> float:
    """How far (rad) a slide's axis leaves the plane, or a pin's leaves the normal."""
    along = abs(float(axis @ normal))
    across = float(np.linalg.norm(axis - (axis @ normal) * normal))
    return math.atan2(along, across) if kind == "prismatic" else math.atan2(across, along)


def _trued(kind: Kind, axis: Floats, normal: Floats) -> Floats:
    return unit(axis - (axis @ normal) * normal) if kind == "prismatic" else np.sign(axis @ normal) * normal


def _aligned(closure: Closure, poses: dict[str, Floats], normal: Floats) -> Closure:
    first, second = poses[closure.parent] @ closure.parent_pose, poses[closure.child] @ closure.child_pose
    if closure.kind == "universal":
        closure = _as_pin(closure, (first, second), normal)
    elif closure.kind == "ball":
        closure = replace(closure, kind="revolute")
    axis = _closure_axis(closure, (first, second), normal)

    # The child's frame must see the normal where the parent's does.
    seen = turned(second, turned(inverse(first), normal))
    swing = np.cross(seen, normal)
    tilt = math.atan2(np.linalg.norm(swing), seen @ normal)
    if tilt <= MAX_TILT:
        second[:3, :3] = (rotation(unit(swing), tilt) if tilt else np.eye(4))[:3, :3] @ second[:3, :3]
    elif closure.kind == "revolute":
        second[:3, :3] = first[:3, :3]
    else:
        raise NotPlanarError
    second[:3, 3] += normal * (normal @ (first[:3, 3] - second[:3, 3]))
    child_pose = inverse(poses[closure.child]) @ second
    return replace(closure, child_pose=child_pose, axis=turned(inverse(first), axis), second_axis=None)


def _as_pin(universal: Closure, frames: tuple[Floats, Floats], normal: Floats) -> Closure:
    """A universal joint is a pin in the plane if one of its axes is the normal and the other lies across."""
    assert universal.axis is not None and universal.second_axis is not None
    axes = turned(frames[0], universal.axis), turned(frames[1], universal.second_axis)
    for along, across in (axes, axes[::-1]):
        if max(_tilt("revolute", along, normal), _tilt("prismatic", across, normal)) <= MAX_TILT:
            return replace(universal, kind="revolute", axis=None)
    raise NotPlanarError


def _closure_axis(closure: Closure, frames: tuple[Floats, Floats], normal: Floats) -> Floats:
    if closure.axis is None:
        return normal
    axes = [turned(frame, closure.axis) for frame in frames]
    tilts = [_tilt(closure.kind, axis, normal) for axis in axes]
    # Files often leave out the rpy of one end, which then says nothing about the axis.
    is_given = [
        not np.allclose(pose[:3, :3], np.eye(3)) for pose in (closure.parent_pose, closure.child_pose)
    ]
    if min(tilts) > MAX_TILT or any(
        given and tilt > MAX_TILT for given, tilt in zip(is_given, tilts, strict=True)
    ):
        raise NotPlanarError
    return _trued(closure.kind, axes[0] if tilts[0] <= MAX_TILT else axes[1], normal)


def _distinct(
    description: Description, closures: list[Closure], poses: dict[str, Floats], normal: Floats
) -> Iterator[Closure]:
    """One closure for each pin, though files make a hinge of two balls, or give a loop in two dialects."""
    body = replace(description, closures=()).bodies()
    tolerance = 1e-5 * np.ptp([pose[:3, 3] for pose in poses.values()], axis=0).max()
    kept: dict[tuple[str, ...], list[Floats]] = {}
    for closure in closures:
        ends = [(closure.parent, closure.parent_pose), (closure.child, closure.child_pose)]
        ends.sort(key=lambda end: body[end[0]])
        points = np.cross([(poses[link] @ pose)[:3, 3] for link, pose in ends], normal)
        others = kept.setdefault((closure.kind, *(body[link] for link, _ in ends)), [])
        if all(np.abs(points - other).max() > tolerance for other in others):
            others.append(points)
            yield closure


def _tilt_notes(tilts: dict[str, float]) -> Iterator[str]:
    if trued := [name for name, tilt in tilts.items() if tilt > 1e-9]:
        yield (
            f"The axes of {', '.join(trued)} are out of true by up to "
            f"{math.degrees(max(tilts.values())):.2g}°. That was taken as rounding and removed."
        )


def _axial_gap(closure: Closure, poses: dict[str, Floats], normal: Floats) -> float:
    gap = poses[closure.parent] @ closure.parent_pose - poses[closure.child] @ closure.child_pose
    return float(normal @ gap[:3, 3])


def _gap_note(closure: Closure, shift: Floats) -> str:
    """`shift` would bring the closure's point on its child to the other one."""
    settings = " ".join(
        command_line("--set", f"{closure.name}.{closure.child}.{key}={value + change:.7g}")
        for key, value, change in zip("xyz", closure.child_pose[:3, 3], shift, strict=True)
        if abs(change) > 1e-7
    )
    apart = show(float(np.linalg.norm(shift)), "m")
    return f"The frames of {closure.name} stay {apart} apart along the pins' axis.{REMEDY}{settings}."
