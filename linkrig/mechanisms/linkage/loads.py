"""Forces that act on a linkage, gravity and the drive aside. Points are at the drawn pose."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.shapes import Vec2


@dataclass(frozen=True)
class Tabulated:
    """A size that depends on the coordinate of `joint`, linear between rising points `q`.

    It repeats every `period` if there is one, and otherwise keeps its end values.
    """

    joint: str
    q: tuple[float, ...]
    values: tuple[float, ...]
    period: float | None = None

    @cached_property
    def rows(self) -> Floats:
        """`q` and `values`, led back to the first value if the table ends before its period does."""
        is_short = self.period is not None and self.q[-1] < self.q[0] + self.period
        closing = [(self.q[0] + (self.period or 0.0), self.values[0])] * is_short
        return np.array([*zip(self.q, self.values, strict=True), *closing]).T.copy()

    def at(self, q: Floats) -> Floats:
        # NumPy's own `period` would swap a first and last row that lie one period apart.
        within = q if self.period is None else self.q[0] + (q - self.q[0]) % self.period
        return np.asarray(np.interp(within, self.rows[0], self.rows[1]))


@dataclass(frozen=True)
class Force:
    """A force of `size` (N) on the point `at` of a body, along `direction`.

    The direction is fixed in the plane unless the force `follows` the body as it turns.
    """

    name: str
    body: str
    at: Vec2
    direction: Vec2
    size: float | Tabulated
    follows: bool = False


@dataclass(frozen=True)
class Torque:
    """An anticlockwise torque of `size` (N·m) on a body."""

    name: str
    body: str
    size: float | Tabulated


@dataclass(frozen=True)
class Spring:
    """A spring (N/m) and damper (N·s/m) between a point on each of two bodies."""

    name: str
    body_a: str
    at_a: Vec2
    body_b: str
    at_b: Vec2
    stiffness: float = 0.0
    free_length: float = 0.0
    damping: float = 0.0

    @property
    def ends(self) -> tuple[tuple[str, Vec2], tuple[str, Vec2]]:
        return (self.body_a, self.at_a), (self.body_b, self.at_b)


@dataclass(frozen=True)
class JointLoad:
    """An effort along a joint's coordinate: `effort` − `stiffness`·(q − `rest`) − `damping`·q̇ − `inertia`·q̈.

    The inertia is that of a rotor, as the joint feels it through its gears.
    """

    name: str
    joint: str
    effort: float | Tabulated = 0.0
    stiffness: float = 0.0
    rest: float = 0.0
    damping: float = 0.0
    inertia: float = 0.0


Load = Force | Torque | Spring | JointLoad
