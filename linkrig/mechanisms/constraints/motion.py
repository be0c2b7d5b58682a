"""Joint coordinates over a run of poses, and the motion of bodies and points that follows from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats, Points
from linkrig.common.errors import unknown_name
from linkrig.mechanisms.constraints.topology import Topology, geometry_of, topology_of
from linkrig.mechanisms.kernels import poses, spatial
from linkrig.mechanisms.kernels.tables import Scaling
from linkrig.mechanisms.linkage.joints import Cam, Pin
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.shapes import Vec2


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
class SpatialTrack:
    """The motion of a point (m) and of its body, as vectors (x, y, z) in the root's frame, pose by pose.

    `rotation` is the matrix of the body's turn from the drawn pose.
    """

    array: Floats

    @property
    def position(self) -> Floats:
        return self._part(spatial.PLACE)

    @property
    def velocity(self) -> Floats:
        return self._part(spatial.RATES)

    @property
    def acceleration(self) -> Floats:
        return self._part(spatial.ACCELERATIONS)

    @property
    def rotation(self) -> Floats:
        return self._part(spatial.ROTATION, 9).reshape(*self.array.shape[:-1], 3, 3)

    @property
    def angular_velocity(self) -> Floats:
        return self._part(spatial.RATES + 3)

    @property
    def angular_acceleration(self) -> Floats:
        return self._part(spatial.ACCELERATIONS + 3)

    def _part(self, first: int, length: int = 3) -> Floats:
        return self.array[..., first : first + length]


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

    @staticmethod
    def as_drawn(model: Model) -> Motion:
        return Motion.at_rest(model, topology_of(model).q0[:, None])

    def __len__(self) -> int:
        return int(self.q.array.shape[1])

    def part(self, rows: slice) -> Motion:
        return Motion.of(self.model, *(named.array[:, rows] for named in (self.q, self.qd, self.qdd)))

    def track(self, body: str, at: ArrayLike) -> Any:
        """The `Track` of the point of `body` that is drawn at `at`.

        In a spatial model it is the `SpatialTrack` of any link's point, given in that link's frame.
        """
        if self.model.is_spatial:
            return SpatialTrack(self.spatial_tracks([geometry_of(self.model).point(body, at)]).array[0])
        x, y = np.asarray(at, float)
        return Track(self.tracks([(body, (x, y))]).array[:, 0])

    def tracks(self, points: Sequence[tuple[str, Vec2]]) -> Track:
        """Several tracks of a planar model in one, whose arrays have a row for each point."""
        assert not self.model.is_spatial
        return Track(self._record(points, np.empty((3, len(points), len(self), 3))))

    def spatial_tracks(self, points: Sequence[tuple[str, Floats]]) -> SpatialTrack:
        """Likewise in space. Each point is a body, and the place in the root's frame where it is drawn."""
        assert self.model.is_spatial
        return SpatialTrack(self._record(points, np.empty((len(points), len(self), spatial.RECORD_LENGTH))))

    def centres(self) -> Track:
        """The tracks of a planar model's centres of mass, with a row for each body."""
        return self.tracks([(body.name, body.centre) for body in self.model.bodies])

    def tracers(self) -> dict[str, Any]:
        """The tracks of the model's named points."""
        if (description := self.model.description) is not None:
            return {name: self.track(point.link, point.xyz) for name, point in description.tracers.items()}
        return {name: self.track(body.name, at) for body in self.model.bodies for name, at in body.tracers}

    def poses(self) -> dict[str, Floats]:
        """Each body's displacement from the drawn pose, a turn about the origin first.

        Each pose has a row (x, y, angle) in a plane, and a 4×4 matrix in space.
        """
        names = self.model.body_names
        if not self.model.is_spatial:
            return dict(zip(names, self.tracks([(name, (0.0, 0.0)) for name in names]).array[0], strict=True))
        origins = self.spatial_tracks([(name, np.zeros(3)) for name in names])
        moves = np.zeros((len(names), len(self), 4, 4))
        moves[..., :3, :3], moves[..., :3, 3], moves[..., 3, 3] = origins.rotation, origins.position, 1.0
        return dict(zip(names, moves, strict=True))

    def link_poses(self) -> dict[str, Floats]:
        """Each link of a spatial model in the root's frame: a 4×4 matrix for each pose."""
        geometry, moves = geometry_of(self.model), self.poses()
        return {link: moves[geometry.body_of[link]] @ drawn for link, drawn in geometry.link_poses.items()}

    def joint_lines(self) -> tuple[Floats, Floats]:
        """Each joint's point on its child, and its axis: (joints, poses, 3). A plane's normal is z."""
        joints = self.model.joints
        if self.model.is_spatial:
            geometry = geometry_of(self.model)
            carried = self.spatial_tracks(
                [(j.child, at) for j, at in zip(joints, geometry.anchors, strict=True)]
            )
            return carried.position, np.einsum("jpab,jb->jpa", carried.rotation, geometry.axes)
        flat = self.tracks([(joint.child, joint.at) for joint in joints])
        drawn = np.array([[0j if isinstance(joint, Pin) else complex(*joint.axis)] for joint in joints])
        along = drawn / np.where(drawn, np.abs(drawn), 1.0) * np.exp(1j * flat.angle)
        turns = np.array([[joint.sign if isinstance(joint, Pin) else 0.0] for joint in joints])
        axes = np.stack([along.real, along.imag, np.broadcast_to(turns, along.shape)], axis=-1)
        return flat.array[0] * (1.0, 1.0, 0.0), axes

    def contact_line(self, cam: Cam) -> tuple[Points, Points]:
        """The roller's centre, and the unit normal along which the cam pushes it."""
        ends = self.tracks([(cam.cam, cam.centre), (cam.roller, cam.roller_at)])
        reach = ends.position[1] - ends.position[0]
        slope = cam.curve.radius(np.angle(reach) - ends.angle[0] - cam.phase, 1)
        normal = reach * (np.abs(reach) - 1j * slope)
        return ends.position[1], normal / np.abs(normal)

    def _record(self, points: Sequence[tuple[str, Vec2 | Floats]], out: Floats) -> Floats:
        topology = topology_of(self.model)
        bodies = np.array([self.model.body_index(body) for body, _ in points], np.int64)
        places = np.array([at for _, at in points], float).reshape(-1, len(topology.centre))
        arrays = tuple(np.require(named.array, float, ["C", "W"]) for named in (self.q, self.qd, self.qdd))
        scaling = Scaling(q0=topology.q0, unit=topology.unit, centre=topology.centre, size=topology.size)
        space = tuple(poses.workspace(topology.tables, block_size(topology, len(self))))
        scaled = (places - topology.centre) / topology.size
        poses.track(*topology.kernel_tables, space, arrays, tuple(scaling), bodies, scaled, out)
        return out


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
