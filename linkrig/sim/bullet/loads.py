"""A model's loads, worked out from PyBullet's own link states. Nothing here uses the exact solver."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping

from linkrig.mechanisms.loads import Force, JointLoad, Load, Spring, Tabulated, Torque
from linkrig.mechanisms.model import Model, Vec3
from linkrig.sim.bullet.client import pybullet
from linkrig.sim.bullet.coordinates import Coordinate
from linkrig.sim.bullet.frames import Frames, add, dot, scaled

Applier = Callable[[], float]
"""Applies one load for the next step, and returns its power (W)."""


class Loads:
    """PyBullet's masses, and so its forces, are in units of `mass_unit` kg."""

    def __init__(self, frames: Frames, coordinates: Mapping[str, Coordinate], model: Model, mass_unit: float):
        self._frames, self._coordinates, self._ground = frames, coordinates, model.ground.name
        self._mass_unit, self._per_newton = mass_unit, 1 / mass_unit
        self._appliers = [self._applier(load) for load in model.loads]

    def apply(self) -> float:
        return sum([applier() for applier in self._appliers], 0.0)

    def ease(self, share: float) -> None:
        """From now on apply only this share of every load."""
        self._per_newton = share / self._mass_unit

    def clear(self) -> None:
        self._appliers.clear()

    def _applier(self, load: Load) -> Applier:
        if isinstance(load, Force):
            return self._force(load)
        if isinstance(load, Torque):
            return self._torque(load)
        return self._spring(load) if isinstance(load, Spring) else self._joint_load(load)

    def _force(self, load: Force) -> Applier:
        frames, size = self._frames, self._size(load.size)
        point = frames.point(load.body, load.at)
        unit = scaled((*load.direction, 0.0), 1 / math.hypot(*load.direction))
        direction = frames.direction(load.body if load.follows else self._ground, unit)

        def apply() -> float:
            position, velocity = frames.locate(point)
            force = scaled(frames.orient(direction), size())
            self._push(point.link, force, position)
            return dot(force, velocity)

        return apply

    def _torque(self, load: Torque) -> Applier:
        frames, size = self._frames, self._size(load.size)
        link, normal = frames.direction(load.body, (0.0, 0.0, 1.0))

        def apply() -> float:
            state = frames.state(link)
            torque = scaled(state.direction(normal), size())
            frames.client.applyExternalTorque(
                frames.body, link, scaled(torque, self._per_newton), pybullet.WORLD_FRAME
            )
            return dot(torque, state.spin)

        return apply

    def _spring(self, load: Spring) -> Applier:
        frames = self._frames
        first, second = frames.point(load.body_a, load.at_a), frames.point(load.body_b, load.at_b)

        def apply() -> float:
            (start, start_velocity), (end, end_velocity) = frames.locate(first), frames.locate(second)
            length = math.dist(start, end)
            along = scaled(add(end, start, -1), 1 / (length or 1.0))
            stretching = dot(along, add(end_velocity, start_velocity, -1))
            tension = load.stiffness * (length - load.free_length) + load.damping * stretching
            self._push(first.link, scaled(along, tension), start)
            self._push(second.link, scaled(along, -tension), end)
            return -tension * stretching

        return apply

    def _joint_load(self, load: JointLoad) -> Applier:
        joint, size = self._coordinates[load.joint], self._size(load.effort)

        def apply() -> float:
            q, qd = joint.read()
            effort = size() - load.stiffness * (q - load.rest) - load.damping * qd
            joint.push(effort * self._per_newton)
            return effort * qd

        return apply

    def _size(self, size: float | Tabulated) -> Callable[[], float]:
        if not isinstance(size, Tabulated):
            return lambda: size
        joint, table = self._coordinates[size.joint], _lookup(size)
        return lambda: table(joint.read()[0])

    def _push(self, link: int, force: Vec3, position: Vec3) -> None:
        self._frames.client.applyExternalForce(
            self._frames.body, link, scaled(force, self._per_newton), position, pybullet.WORLD_FRAME
        )


def _lookup(table: Tabulated) -> Callable[[float], float]:
    period, rows = table.period, list(zip(table.q, table.values, strict=True))
    if period is not None:
        rows = sorted(((q % period, value) for q, value in rows), key=lambda row: row[0])
        rows = [(rows[-1][0] - period, rows[-1][1]), *rows, (rows[0][0] + period, rows[0][1])]
    places = [q for q, _ in rows]

    def value_at(q: float) -> float:
        q = q if period is None else q % period
        after = bisect_right(places, q)
        if after in (0, len(rows)):
            return rows[min(after, len(rows) - 1)][1]
        (left, low), (right, high) = rows[after - 1], rows[after]
        return low + (high - low) * (q - left) / (right - left)

    return value_at
