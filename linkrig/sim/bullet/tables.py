"""A loaded linkage as the arrays of records that the compiled step works on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Closure, LinkForce, LinkPoint, LinkTorque, PointSpring
from linkrig.mechanisms.linkage.loads import JointLoad, Tabulated
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import X, Y, Z, inverse, moved, perpendicular, turned
from linkrig.sim.bullet.closure_points import PointPair
from linkrig.sim.bullet.constraints import gear_equation
from linkrig.sim.bullet.frames import Frames
from linkrig.sim.bullet.kernels import records
from linkrig.sim.bullet.kernels.records import BASE_FREEDOMS, FREEDOM_OF_BODY, WORLD, Records
from linkrig.sim.bullet.loads import loads_on_links

Fields = dict[str, Any]
"""Values of a record by name. An axis may also have `weights` by body."""


class Tables:
    """`axis_of` gives each joint's row among the `axes`, and `tabulated` the loads whose size varies.

    The base's frame is its inertial frame, in which PyBullet gives its pose and speeds.
    """

    def __init__(self, frames: Frames, model: Model, pairs: Sequence[PointPair], limits: bool):
        self._frames, self._tree = frames, frames.tree
        tree = frames.tree
        self._from_body = [frames.to_inertial[0], *[np.eye(4)] * len(tree.joints)]
        self.settings = _filled(records.SETTINGS, [{"load_share": 1.0}])
        self.bodies = _filled(records.BODY, [{}, *map(self._body, range(1, len(tree.heads)))])
        units = [1.0] * 3 + [tree.size] * 3 + [self._unit(joint.kind) for joint in tree.joints]
        self.freedoms = _filled(records.FREEDOM, [{"unit": unit} for unit in units])
        self.points = _filled(records.POINT, [self._point(pair) for pair in pairs])

        joints = {joint.name: self._tree_joint(body) for body, joint in enumerate(tree.joints, start=1)}
        for closure in (closure for closure in tree.description.closures if closure.kind == "revolute"):
            joints[closure.name] = self._cut_hinge(closure)
        self.axis_of = {name: row for row, name in enumerate(joints)}
        stops = {joint.name: joint.limits for joint in model.joints if limits and joint.limits}
        axes = [
            {**fields, **dict(zip(("low", "high"), stops.get(name, ()), strict=False))}
            for name, fields in joints.items()
        ]
        axes += [_joint_load(load, joints[load.joint]) for load in model.loads if isinstance(load, JointLoad)]
        for load in loads_on_links(model, tree.description.poses(tree.q)):
            axes += self._link_load(load)
        self.has_loads = len(axes) > len(joints)
        self.tabulated: dict[int, Tabulated] = {
            row: axis.pop("effort")
            for row, axis in enumerate(axes)
            if isinstance(axis.get("effort"), Tabulated)
        }
        self.weights = np.zeros((len(axes), len(units)))
        for row, axis in enumerate(axes):
            for body, weight in axis.pop("weights", {}).items():
                self.weights[row, body + FREEDOM_OF_BODY] = weight
        unbounded = {"low": -math.inf, "high": math.inf, "unit": 1.0}
        self.axes = _filled(records.AXIS, [unbounded | axis for axis in axes])
        self.gears = self._gears(model)

    def set_masses(self, mass_unit: float) -> None:
        """From PyBullet, where the user may have changed them."""
        for body, whole in enumerate(self._tree.inertials(self._frames.inertials())):
            if whole:
                record, pose = self.bodies[body], self._from_body[body] @ whole.pose
                record["mass"], record["centre"] = mass_unit * whole.mass, pose[:3, 3]
                record["inertia"] = mass_unit * pose[:3, :3] @ whole.tensor @ pose[:3, :3].T

    def _unit(self, kind: str) -> float:
        return self._tree.size if kind == "prismatic" else 1.0

    def _body(self, body: int) -> Fields:
        parent = self._tree.parent(body)
        frame = self._from_body[parent] @ self._tree.origin(body)
        return {
            "parent": parent,
            "is_slide": self._tree.is_slide(body),
            "origin": frame[:3, 3],
            "x_axis": frame[:3, 0],
            "z_axis": frame[:3, 2],
        }

    def _point(self, pair: PointPair) -> Fields:
        to_link = self._frames.to_inertial[pair.second] @ inverse(self._from_body[pair.second])
        return {
            "first": pair.first,
            "second": pair.second,
            "on_first": moved(self._from_body[pair.first], pair.on_first),
            "on_second": moved(self._from_body[pair.second], pair.on_second),
            "loop_size": pair.size,
            "rest_pivot": self._frames.point(pair.second, pair.on_second).vector,
            "to_link": to_link[:3, :3],
        }

    def _tree_joint(self, body: int) -> Fields:
        unit = self._unit(self._tree.joints[body - 1].kind)
        return {"kind": records.JOINTS, "weights": {body: 1.0}, "unit": unit}

    def _cut_hinge(self, closure: Closure) -> Fields:
        tree, axis = self._tree, Z if closure.axis is None else closure.axis
        q0 = tree.q.get(closure.name, 0.0)
        if (senses := tree.hinge_senses(closure, axis)) is not None:
            drawn = sum(sense * tree.q.get(tree.joints[body - 1].name, 0.0) for body, sense in senses.items())
            return {"kind": records.JOINTS, "weights": senses, "offset": q0 - drawn}
        (first, on_first), (second, on_second) = (
            (body, self._from_body[body] @ frame) for body, frame in tree.ends(closure)
        )
        return {
            "kind": records.HINGE,
            "first": first,
            "second": second,
            "carrier": first,
            "direction": turned(on_first, axis),
            "on_first": turned(on_first, perpendicular(axis)),
            "on_second": turned(on_second, perpendicular(axis)),
            "position": q0,
        }

    def _link_load(self, load: Any) -> Iterator[Fields]:
        root = self._tree.description.root
        if isinstance(load, LinkForce):
            yield {
                "kind": records.TRAVEL,
                "first": WORLD,
                **self._end("second", load.at),
                **self._direction(load.at.link if load.follows else root, load.direction),
                "unit": self._tree.size,
                "effort": load.size,
            }
        elif isinstance(load, LinkTorque):
            second, along = self._tree.body_of[load.link], self._direction(root, load.axis)
            yield {"kind": records.TURN, "first": WORLD, "second": second, **along, "effort": load.size}
        elif isinstance(load, PointSpring):
            yield {
                "kind": records.DISTANCE,
                **self._end("first", load.first),
                **self._end("second", load.second),
                "unit": self._tree.size,
                "stiffness": load.stiffness,
                "rest": load.free_length,
                "damping": load.damping,
            }
        else:
            ends = {"first": self._tree.body_of[load.first], "second": self._tree.body_of[load.second]}
            for axis in (X, Y, Z):
                yield {
                    "kind": records.TURN,
                    **ends,
                    **self._direction(load.first, axis),
                    "damping": load.damping,
                }

    def _frame(self, link: str) -> tuple[int, Floats]:
        body = self._tree.body_of[link]
        return body, self._from_body[body] @ self._tree.frame_of[link]

    def _end(self, which: str, point: LinkPoint) -> Fields:
        body, frame = self._frame(point.link)
        return {which: body, f"on_{which}": moved(frame, point.xyz)}

    def _direction(self, link: str, along: Any) -> Fields:
        body, frame = self._frame(link)
        return {"carrier": body, "direction": turned(frame, along)}

    def _gears(self, model: Model) -> Floats:
        """A row of weights for each gear, and last the constant with which their sum is 0."""
        rows = np.zeros((len(model.gears), len(self.freedoms) + 1))
        for row, gear in zip(rows, model.gears, strict=True):
            weights, total = gear_equation(gear, model)
            for joint, weight in weights.items():
                row[BASE_FREEDOMS + self.axis_of[joint]] = weight
            row[-1] = -total
            row /= np.abs(row[:-1] * self.freedoms["unit"]).max()
        return rows


def _joint_load(load: JointLoad, joint: Fields) -> Fields:
    return {
        **joint,
        "effort": load.effort,
        "stiffness": load.stiffness,
        "rest": load.rest,
        "damping": load.damping,
        "inertia": load.inertia,
    }


def _filled(kind: np.dtype[np.void], rows: Sequence[Fields]) -> Records:
    table = np.zeros(len(rows), kind)
    for index, row in enumerate(rows):
        for name, value in row.items():
            table[name][index] = value
    return table
