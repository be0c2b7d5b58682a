"""Refuse a model that makes no sense, before any solver sees it."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterator
from typing import Any

from linkrig.common.errors import unknown_name
from linkrig.mechanisms.linkage.joints import Gear, Pin, Slide
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Tabulated
from linkrig.mechanisms.linkage.model import Model

MAX_LINKS = 200
MAX_JOINTS = 300
MAX_MAGNITUDE = 1e30

_LINK_FIELDS = ("parent", "child", "body", "body_a", "body_b", "cam", "roller")
_JOINT_FIELDS = ("joint", "driver", "follower")


def check_integrity(model: Model) -> None:
    """Raise `InputError` at the first name, number or connection that is wrong."""
    if len(model.bodies) > MAX_LINKS or len(model.joints) > MAX_JOINTS:
        raise model.error(
            f"{len(model.bodies)} links and {len(model.joints)} joints are past the limit of "
            f"{MAX_LINKS} links and {MAX_JOINTS} joints; merge the links that move together"
        )
    if not model.joints:
        raise model.error("the linkage has no pin or slide, so it cannot move; join a link to the ground")
    for part, problem in _problems(model):
        raise model.error(problem, part)


def _problems(model: Model) -> Iterator[tuple[str, str]]:
    contacts = (*model.joint_names, *(gear.name for gear in model.gears), *(cam.name for cam in model.cams))
    inputs = tuple(entry.joint for entry in model.inputs)
    for kind, names in (("link", model.body_names), ("joint", contacts), ("input", inputs)):
        for name, count in Counter(names).items():
            if count > 1:
                yield name, f"{kind} '{name}' is defined {count} times; rename or remove all but one"
    for name in (*inputs, *model.outputs, *model.idle, *(name for name, _ in model.branch)):
        if name not in model.joint_names:
            yield name, unknown_name("joint", name, model.joint_names)
    if not _finite(model.gravity):
        yield "gravity", "gravity is not finite; give three ordinary numbers"
    for body in model.bodies:
        for what, value in (("mass", body.mass), ("inertia", body.inertia)):
            if not 0 <= value < MAX_MAGNITUDE:
                yield body.name, f"link '{body.name}' has {what} {value:g}; give a finite value of 0 or more"
    for part in (*model.bodies, *model.joints, *model.gears, *model.cams, *model.loads):
        for problem in _part_problems(model, part):
            yield part.name, f"'{part.name}': {problem}"


def _part_problems(model: Model, part: Any) -> Iterator[str]:
    for field in dataclasses.fields(part):
        value = getattr(part, field.name)
        if field.name != "limits" and not _finite(value):
            yield f"{field.name} is not finite; give ordinary numbers"
        if field.name in _LINK_FIELDS and value not in model.body_names:
            yield unknown_name("link", value, model.body_names)
        if field.name in _JOINT_FIELDS and value not in model.joint_names:
            yield unknown_name("joint", value, model.joint_names)
        if isinstance(value, Tabulated):
            yield from _table_problems(model, value)
    if isinstance(part, Pin | Slide):
        if part.parent == part.child:
            yield f"it joins link '{part.child}' to itself; name two different links"
        if part.limits is not None and not part.limits[0] <= part.limits[1]:
            yield "its lower limit is above its upper one; swap them"
    if isinstance(part, Gear):
        unknown = (name for name, _ in part.others if name not in model.joint_names)
        yield from (unknown_name("joint", name, model.joint_names) for name in unknown)
    if isinstance(part, JointLoad) and part.inertia < 0:
        yield "its rotor's inertia is negative; give 0 or more"
    if isinstance(part, Pin) and part.sign not in (1, -1):
        yield "its sign must be 1 (anticlockwise) or -1 (clockwise)"
    if (isinstance(part, Slide) and not any(part.axis)) or (
        isinstance(part, Force) and not any(part.direction)
    ):
        yield "its direction has no length; give one such as (1, 0)"


def _table_problems(model: Model, table: Tabulated) -> Iterator[str]:
    if table.joint not in model.joint_names:
        yield unknown_name("joint", table.joint, model.joint_names)
    if len(table.q) != len(table.values) or len(table.q) < 2:
        yield "its table needs two or more points, with one value for each"
    if any(later <= earlier for earlier, later in zip(table.q, table.q[1:], strict=False)):
        yield "its table's positions must rise from each point to the next; sort them"
    if table.period is not None and table.period <= 0:
        yield "its table's period must be more than 0"


def _finite(value: Any) -> bool:
    if isinstance(value, (float, int)):
        return abs(value) < MAX_MAGNITUDE
    if isinstance(value, tuple):
        return all(map(_finite, value))
    if not isinstance(value, str) and dataclasses.is_dataclass(value):
        return all(_finite(getattr(value, field.name)) for field in dataclasses.fields(value))
    return True
