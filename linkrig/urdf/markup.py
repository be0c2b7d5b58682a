"""Write URDF's elements."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np
from lxml import etree

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.linkage.description import TreeJoint
from linkrig.mechanisms.linkage.joints import Gear
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import roll_pitch_yaw
from linkrig.urdf.elements import intended_angle
from linkrig.urdf.tree import MOMENTS, UNLIMITED

Node = etree._Element
Value = str | bool | float | Iterable[float] | None

ACROSS = 0.55
"""A moment of inertia about an axis in the plane, as a share of that about the normal: a thick disc's."""

_NOISE = 4e-16


def add(parent: Node, tag: str, /, **attributes: Value) -> Node:
    """A new child element. Attributes that are None are left out."""
    return set_attributes(etree.SubElement(parent, tag), **attributes)


def set_attributes(node: Node, /, **attributes: Value) -> Node:
    for name, value in attributes.items():
        try:
            if value is not None:
                node.set(name, _text(value))
        except ValueError:
            raise InputError(
                f"the name {value!r} has a control character, which XML cannot hold; rename it"
            ) from None
    return node


def add_origin(parent: Node, pose: Floats, size: float = 0.0) -> None:
    """Lengths that are only rounding error in a linkage of this `size` (m) are written as 0."""
    # An angle that happens to look like a rounded right angle must not be read back as one.
    rpy = (
        math.nextafter(angle, 0) if abs(intended_angle(angle) - angle) > 1e-14 else angle
        for angle in clean(roll_pitch_yaw(pose), 10.0, 16)
    )
    add(parent, "origin", xyz=clean(pose[:3, 3], size), rpy=rpy)


def add_joint(robot: Node, joint: TreeJoint, size: float = 0.0, *, is_input: bool | None = None) -> Node:
    """A joint of the tree. `size` is as for `add_origin`."""
    kind = "continuous" if joint.kind == "revolute" and not joint.limits else joint.kind
    node = add(
        robot, "joint", name=joint.name, type="spherical" if kind == "ball" else kind, independent=is_input
    )
    add(node, "parent", link=joint.parent)
    add(node, "child", link=joint.child)
    add_origin(node, joint.origin, size)
    if kind != "fixed":
        add(node, "axis", xyz=joint.axis)
    if kind in ("revolute", "prismatic"):
        add_limit(node, joint.limits)
    return node


def add_model_joint(
    robot: Node, model: Model, joint: TreeJoint, size: float, mimics: Mapping[str, Gear]
) -> None:
    """A joint of the tree, marked as an input or not, and with its <mimic> if `mimics` has one."""
    is_input = any(entry.joint == joint.name for entry in model.inputs)
    node = add_joint(robot, joint, size, is_input=None if joint.kind == "fixed" else is_input)
    if gear := mimics.get(joint.name):
        add(node, "mimic", joint=gear.driver, multiplier=gear.ratio, offset=gear_offset(model, gear))


def gear_offset(model: Model, gear: Gear) -> float:
    """The follower's coordinate when its drivers are at 0."""
    return model.joint(gear.follower).q0 - sum(ratio * model.joint(name).q0 for name, ratio in gear.drivers)


def add_limit(joint: Node, limits: tuple[float, float] | None) -> None:
    """URDF demands limits of effort and speed, and of a slide's travel. None is written as very wide."""
    lower, upper = np.clip(limits or (-math.inf, math.inf), -UNLIMITED, UNLIMITED)
    add(joint, "limit", lower=lower, upper=upper, effort=1e9, velocity=UNLIMITED)


def add_inertial(link: Node, mass: float, pose: Floats, tensor: Floats, size: float = 0.0) -> None:
    """`tensor` (kg·m²) is in the axes of `pose`."""
    inertial = add(link, "inertial")
    add_origin(inertial, pose, size)
    add(inertial, "mass", value=mass)
    add(inertial, "inertia", **dict(zip(MOMENTS, tensor[np.triu_indices(3)].tolist(), strict=True)))


def clean(values: Iterable[float], scale: float = 1.0, digits: int = 15) -> list[float]:
    """Computed values without the rounding error that would hide their round figures."""
    return [0.0 if abs(value) < _NOISE * scale else float(f"{value:.{digits}g}") for value in values]


def to_text(robot: Node) -> str:
    etree.indent(robot)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + etree.tostring(robot, encoding="unicode") + "\n"


def _text(value: str | bool | float | Iterable[float]) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Iterable):
        return " ".join(map(_text, value))
    return repr(float(value) + 0.0).removesuffix(".0")
