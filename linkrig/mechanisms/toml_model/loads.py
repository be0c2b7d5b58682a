"""Forces, torques, springs and dampers."""

from __future__ import annotations

from collections.abc import Iterator

from linkrig.common.toml_lines import Keys
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.shapes import xy
from linkrig.mechanisms.toml_model.joint_names import Joints
from linkrig.mechanisms.toml_model.schema import (
    ForceTable,
    JointLoadTable,
    ModelFile,
    SizedTable,
    SpringTable,
)
from linkrig.mechanisms.toml_model.sketch import Sketch

_EFFORT_UNITS = {"m": ("N", "N/m", "N*s/m"), "rad": ("N*m", "N*m/rad", "N*m*s/rad")}


def read_loads(tables: ModelFile, joints: Joints, first_input: str | None) -> Iterator[Load]:
    sketch = joints.sketch
    for name, force in tables.forces.items():
        yield _force(name, force, _size(force, "N", joints, first_input, ("forces", name)), sketch)
    for name, torque in tables.torques.items():
        link = sketch.link(torque.link, ("torques", name, "link"))
        yield Torque(name, link, _size(torque, "N*m", joints, first_input, ("torques", name)))
    for name, spring in tables.springs.items():
        yield _spring(name, spring, sketch)
    for name, load in tables.joint_loads.items():
        yield _joint_load(name, load, joints, first_input)


def _size(
    table: SizedTable, unit: str, joints: Joints, first_input: str | None, keys: Keys
) -> float | Tabulated:
    values = joints.sketch.values
    if not isinstance(table.size, list | tuple):
        if table.against is not None or table.period is not None:
            raise values.file.error("against and period belong to a table; give size = [[q, size], …]", *keys)
        return values.number(table.size, unit, (*keys, "size"))
    against = table.against or first_input
    if against is None:
        raise values.file.error("the table's positions belong to no joint; add an input, or against", *keys)
    per = joints.unit(against, (*keys, "against"))
    q, sizes = values.table(table.size, (per, unit), (*keys, "size"))
    period = values.optional(table.period, per, (*keys, "period"), "positive")
    if period is not None and q[-1] - q[0] > period * (1 + 1e-9):
        raise values.file.error("the table is longer than its period; shorten it", *keys, "period")
    return Tabulated(against, tuple(q), tuple(sizes), period)


def _force(name: str, table: ForceTable, size: float | Tabulated, sketch: Sketch) -> Force:
    keys = "forces", name
    link, at = sketch.holder(table.at, (*keys, "at"), table.link and sketch.link(table.link, (*keys, "link")))
    direction = sketch.values.direction(table.direction, (*keys, "direction"))
    return Force(name=name, body=link, at=xy(at), direction=xy(direction), size=size, follows=table.follows)


def _spring(name: str, table: SpringTable, sketch: Sketch) -> Spring:
    values, keys = sketch.values, ("springs", name)
    (first, start), (second, end) = (
        sketch.holder(point, (*keys, "between", index)) for index, point in enumerate(table.between)
    )
    if first == second:
        raise values.file.error(
            f"both ends are on link '{first}', so it does nothing; move one", *keys, "between"
        )
    stiffness = values.number(table.stiffness, "N/m", (*keys, "stiffness"), "not negative")
    damping = values.number(table.damping, "N*s/m", (*keys, "damping"), "not negative")
    free = values.optional(table.free_length, "m", (*keys, "free_length"), "not negative")
    return Spring(
        name=name,
        body_a=first,
        at_a=xy(start),
        body_b=second,
        at_b=xy(end),
        stiffness=stiffness,
        free_length=abs(end - start) if free is None else free,
        damping=damping,
    )


def _joint_load(name: str, table: JointLoadTable, joints: Joints, first_input: str | None) -> JointLoad:
    values, keys = joints.sketch.values, ("joint_loads", name)
    unit = joints.unit(table.joint, (*keys, "joint"))
    effort, stiffness, damping = _EFFORT_UNITS[unit]
    rest = values.optional(table.rest, unit, (*keys, "rest"))
    return JointLoad(
        name=name,
        joint=table.joint,
        effort=_size(table, effort, joints, first_input, keys),
        stiffness=values.number(table.stiffness, stiffness, (*keys, "stiffness"), "not negative"),
        rest=joints.by_name[table.joint].q0 if rest is None else rest,
        damping=values.number(table.damping, damping, (*keys, "damping"), "not negative"),
    )
