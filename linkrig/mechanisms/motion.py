"""Joint coordinates over a run of poses, and the motion of bodies and points that follows from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.errors import unknown_name
from linkrig.mechanisms.equations import topology_of
from linkrig.mechanisms.joints import Pin
from linkrig.mechanisms.kernels import poses
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.shapes import Vec2
from linkrig.mechanisms.topology import Topology


class ByName(Mapping[str, Floats]):
    """The rows of `array`, looked up by name."""

    def __init__(self, names: Sequence[str], array: Floats):
        self._rows = {name: row for row, name in enumerate(names)}
        self.array = array

    def __getitem__(self, name: str) -> Floats:
        if name not in self._rows:
            raise KeyError(unknown_name("name", name, self._rows))
        return np.asarray(self.array[self._rows[name]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"ByName({', '.join(self._rows)})"


@dataclass(frozen=True, eq=False)
class Track:
    """The motion of a point, as x + iy in the plane (m), and of its body's turn from the drawing (rad).

    `array` is indexed by time derivative, then pose, and ends with (x, y, angle).
    """

    array: Floats

    @property
    def position(self) -> Points:
        return self._vector(0)

    @property
    def velocity(self) -> Points:
        return self._vector(1)

    @property
    def acceleration(self) -> Points:
        return self._vector(2)

    @property
    def angle(self) -> Floats:
        return self.array[0, ..., 2]

    @property
    def angular_velocity(self) -> Floats:
        return self.array[1, ..., 2]

    @property
    def angular_acceleration(self) -> Floats:
        return self.array[2, ..., 2]

    def _vector(self, derivative: int) -> Points:
        return self.array[derivative, ..., :2].view(np.complex128)[..., 0]


@dataclass(frozen=True, eq=False)
class Motion:
    """Each joint's coordinate `q` (m or rad, unwrapped) and its time derivatives, by name, for every pose."""

    model: Model
    q: ByName
    qd: ByName
    qdd: ByName

    @staticmethod
    def of(model: Model, q: Floats, qd: Floats, qdd: Floats) -> Motion:
        """From arrays with a row for each of the model's joints. They need not close its loops."""
        return Motion(model, *(ByName(model.joint_names, array) for array in (q, qd, qdd)))

    @staticmethod
    def at_rest(model: Model, q: Floats) -> Motion:
        return Motion.of(model, q, np.zeros_like(q), np.zeros_like(q))

    def __len__(self) -> int:
        return int(self.q.array.shape[1])

    def part(self, rows: slice) -> Motion:
        return Motion.of(self.model, *(named.array[:, rows] for named in (self.q, self.qd, self.qdd)))

    def track(self, body: str, at: Vec2) -> Track:
        """The motion of the point of `body` that is drawn at `at`."""
        return Track(self.tracks([(body, at)]).array[:, 0])

    def tracks(self, points: Sequence[tuple[str, Vec2]]) -> Track:
        """Several tracks in one, whose arrays have a row for each point."""
        topology = topology_of(self.model)
        bodies = np.array([self.model.body_index(body) for body, _ in points], np.int64)
        scaled = np.array([topology.scaled(at) for _, at in points], complex).view(float).reshape(-1, 2)
        arrays = tuple(np.require(named.array, float, ["C", "W"]) for named in (self.q, self.qd, self.qdd))
        scaling = topology.q0, topology.unit, topology.centre, topology.size
        space = tuple(poses.workspace(topology, block_size(topology, len(self))))
        out = np.empty((3, len(points), len(self), 3))
        poses.track(tuple(topology.tables), space, arrays, scaling, bodies, scaled, out)
        return Track(out)

    def centres(self) -> Track:
        """The tracks of the centres of mass, with a row for each body."""
        return self.tracks([(body.name, body.centre) for body in self.model.bodies])

    def tracers(self) -> dict[str, Track]:
        return {name: self.track(body.name, at) for body in self.model.bodies for name, at in body.tracers}

    def poses(self) -> dict[str, Floats]:
        """Each body's displacement from the drawing: rows of (x, y, angle), a turn about the origin first."""
        names = self.model.body_names
        return dict(zip(names, self.tracks([(name, (0.0, 0.0)) for name in names]).array[0], strict=True))


def coordinate_unit(model: Model, joint: str) -> str:
    """``rad`` for a pin and ``m`` for a slide."""
    return "rad" if isinstance(model.joint(joint), Pin) else "m"


def block_size(topology: Topology, wanted: int) -> int:
    """How many poses to solve together. Not a power of two, whose rows would share cache sets."""
    return max(1, min(wanted, 120 if len(topology.q0) < 30 else 24))


State = tuple[dict[str, float], dict[str, float]]
"""Joint coordinates and their speeds, by name."""


def state_of(motion: Motion) -> State:
    """At the motion's first pose."""
    q, qd = ({name: float(row[0]) for name, row in rows.items()} for rows in (motion.q, motion.qd))
    return q, qd
