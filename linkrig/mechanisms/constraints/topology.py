"""Turn a model into the solver's unknowns and constraints, and into flat arrays for the kernels.

The unknowns x are the joints' displacements from the drawn pose, with lengths divided by the linkage's size.
A joint that closes a loop moves a copy of its child, and equations lay the copy on the child: three in a
plane and six in space. A ball that closes a loop has three equations and no unknown.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import NamedTuple, TypeVar

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.constraints.spatial_geometry import SpatialGeometry, spatial_geometry
from linkrig.mechanisms.constraints.tree import SpanningTree, spanning_tree
from linkrig.mechanisms.kernels.tables import CAM, LOOP, PLANAR_JOINT, PlanarTables, SpatialTables
from linkrig.mechanisms.linkage.integrity import check_integrity
from linkrig.mechanisms.linkage.joints import Joint, Pin, Slide
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Spring, Torque
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.poses import inverse, quaternion
from linkrig.mechanisms.linkage.shapes import Vec2

_COINCIDENT = 1e-6

Result = TypeVar("Result")


class Constraint(NamedTuple):
    """A loop, cam, gear or idle freedom: the `rows` of its equations, and the `joints` in them."""

    name: str
    rows: range
    joints: frozenset[int]


@dataclass(frozen=True, eq=False)
class Topology:
    """The tables and the scaling: q = `q0` + `unit`·x, and points are measured from `centre` in `size`.

    `constraints` are the loops, then the cams, gears and idle freedoms. `geometry` is a spatial model's.
    """

    tables: PlanarTables | SpatialTables
    geometry: SpatialGeometry | None
    closing: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    centre: Floats
    size: float
    q0: Floats
    unit: Floats
    is_pin: tuple[bool, ...]
    inputs: tuple[int, ...]
    dependents: Ints
    idle_bodies: tuple[str, ...]

    @property
    def equations(self) -> int:
        return self.constraints[-1].rows.stop if self.constraints else 0

    @property
    def kernel_tables(self) -> tuple[tuple | None, tuple | None]:
        """The kernels' first two arguments."""
        return (tuple(self.tables), None) if self.geometry is None else (None, tuple(self.tables))

    def coordinates(self, x: Floats) -> Floats:
        """The q (m or rad) of the unknowns x."""
        return np.asarray(self.q0 + self.unit * x)


class _ByIdentity:
    """A cache key that spares hashing a whole model, cam tables and all, on every call."""

    def __init__(self, model: Model):
        self.model = model

    def __hash__(self) -> int:
        return id(self.model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.model is self.model


def cached_by_model(function: Callable[[Model], Result]) -> Callable[[Model], Result]:
    """Keep the function's results for the models that were last given to it."""
    cached = lru_cache(maxsize=64)(lambda key: function(key.model))
    return wraps(function)(lambda model: cached(_ByIdentity(model)))


def geometry_of(model: Model) -> SpatialGeometry:
    """Of a spatial model."""
    geometry = topology_of(model).geometry
    assert geometry is not None
    return geometry


@cached_by_model
def topology_of(model: Model) -> Topology:
    check_integrity(model)
    is_pin = tuple(isinstance(joint, Pin) for joint in model.joints)
    geometry, idle = spatial_geometry(model) if model.is_spatial else None, idle_bodies(model)
    tables: PlanarTables | SpatialTables
    if geometry is None:
        tree, (middle, size) = spanning_tree(model), extent(model)
        centre, unit = np.array([middle.real, middle.imag]), np.where(is_pin, 1.0, size)
        tables = _planar_tables(model, tree, middle, size, _linear_equations(model, unit), idle)
    else:
        tree, (centre, size) = geometry.tree, geometry.extent()
        unit = np.where(is_pin, 1.0, size)
        tables = _spatial_tables(model, geometry, centre, size, _linear_equations(model, unit))
    loop_names = [model.joint_names[index] for index in tree.closing]
    loop_names += [ball.name for ball in geometry.balls] if geometry else []
    inputs = tuple(model.joint_index(entry.joint) for entry in model.inputs)
    return Topology(
        tables=tables,
        geometry=geometry,
        closing=tree.closing,
        constraints=_constraints(model, tables, loop_names, idle),
        centre=centre,
        size=size,
        q0=np.array([joint.q0 for joint in model.joints], float),
        unit=unit,
        is_pin=is_pin,
        inputs=inputs,
        dependents=np.array([index for index in range(len(model.joints)) if index not in inputs], np.int64),
        idle_bodies=idle,
    )


def extent(model: Model) -> tuple[complex, float]:
    """The middle of the joints as drawn, as x + iy, and the greatest distance from there to one (m)."""
    if model.is_spatial:
        topology = topology_of(model)
        return complex(*topology.centre[:2]), topology.size
    points = [complex(*at) for joint in model.joints for at in (joint.at, joint.child_at or joint.at)]
    points += [complex(*at) for cam in model.cams for at in (cam.centre, cam.roller_at)]
    centre = sum(points) / len(points)
    size = max(abs(point - centre) for point in points)
    if size <= 1e-12 * abs(centre):
        size = max((abs(complex(*body.centre) - centre) for body in model.bodies if body.mass), default=0.0)
    return centre, size or 1.0


def joint_limits(model: Model) -> Floats:
    """A row of the joints' lower limits and a row of their upper ones, infinite where there are none."""
    return np.array([joint.limits or (-np.inf, np.inf) for joint in model.joints]).T


def point_on(joint: Joint, body: str) -> Vec2:
    """The joint's point on one of its two bodies."""
    return joint.child_at or joint.at if body == joint.child else joint.at


def idle_bodies(model: Model) -> tuple[str, ...]:
    """A planar model's balanced bodies, such as rollers, that can spin without affecting anything else."""
    if model.is_spatial:
        return ()
    tolerance = _COINCIDENT * extent(model)[1]
    engaged = {entry.joint for entry in model.inputs} | {name for gear in model.gears for name in gear.joints}
    engaged |= {load.joint for load in model.loads if isinstance(load, JointLoad)}
    return tuple(body.name for body in model.bodies[1:] if _is_idle(model, body, engaged, tolerance))


def _is_idle(model: Model, body: Body, engaged: set[str], tolerance: float) -> bool:
    joints = model.joints_on(body.name)
    if not joints or any(isinstance(joint, Slide) or joint.name in engaged for joint in joints):
        return False
    if any(cam.cam == body.name for cam in model.cams):
        return False
    points = [point_on(joint, body.name) for joint in joints]
    points += [at for _, at in body.tracers] + [body.centre] * (body.mass > 0)
    points += [cam.roller_at for cam in model.cams if cam.roller == body.name]
    for load in model.loads:
        if isinstance(load, Torque) and load.body == body.name:
            return False
        if isinstance(load, Force) and load.body == body.name:
            points.append(load.at)
        if isinstance(load, Spring):
            points += [at for on, at in load.ends if on == body.name]
    return all(abs(complex(*point) - complex(*points[0])) <= tolerance for point in points)


def _linear_equations(model: Model, unit: Floats) -> Floats:
    """A row for each gear and each idle hinge: the coefficients of x, then the constant."""
    linear = np.zeros((len(model.gears) + len(model.idle), len(model.joints) + 1))
    for row, gear in zip(linear, model.gears, strict=False):
        for name, ratio in (*gear.drivers, (gear.follower, -1.0)):
            row[model.joint_index(name)] -= ratio * unit[model.joint_index(name)]
        row[-1] = -gear.offset
        row /= np.abs(row[:-1]).max() or 1.0
    for row, name in zip(linear[len(model.gears) :], model.idle, strict=True):
        row[model.joint_index(name)] = 1.0
    return linear


def _constraints(
    model: Model, tables: PlanarTables | SpatialTables, loop_names: list[str], idle: tuple[str, ...]
) -> tuple[Constraint, ...]:
    chains, found = tables.chains, list[Constraint]()

    def add(name: str, equations: int, coefficients: Floats) -> None:
        first = found[-1].rows.stop if found else 0
        joints = frozenset(np.flatnonzero(coefficients).tolist())
        found.append(Constraint(name, range(first, first + equations), joints))

    for name, loop in zip(loop_names, tables.loops, strict=True):
        equations = 6 if model.is_spatial and loop["holds_turn"] else 3
        add(name, equations, chains[loop["first"]] - chains[loop["second"]])
    for cam in model.cams:
        add(cam.name, 1, chains[model.body_index(cam.cam)] - chains[model.body_index(cam.roller)])
    linear_names = *(gear.name for gear in model.gears), *model.idle, *idle
    for name, row in zip(linear_names, tables.linear, strict=True):
        add(name, 1, row[:-1])
    return tuple(found)


def _planar_tables(
    model: Model, tree: SpanningTree, centre: complex, size: float, linear: Floats, idle: tuple[str, ...]
) -> PlanarTables:
    def scaled(point: Vec2) -> complex:
        return (complex(*point) - centre) / size

    def step(joint: Joint, forwards: bool) -> tuple[complex, complex, complex, float, float]:
        start, end = (scaled(point_on(joint, body)) for body in (joint.parent, joint.child))
        if isinstance(joint, Pin):
            slide, turn, twist = 0j, float(joint.sign), 0.0
        else:
            slide, turn, twist = complex(*joint.axis) / abs(complex(*joint.axis)), 0.0, joint.twist
        if forwards:
            return start, end, slide, turn, twist
        return end, start, -slide * cmath.rect(1, -twist), -turn, -twist

    joints = np.array(list(map(step, model.joints, tree.forwards)), PLANAR_JOINT)
    # Without friction an idle body keeps its heading.
    headings = [[*(tree.chains[model.body_index(name)] * joints["turn"]), 0.0] for name in idle]

    curves = [cam.curve for cam in model.cams]
    pieces = [piece for curve in curves for piece in curve.coefficients]
    coefficients = np.zeros((len(pieces), max(map(len, pieces), default=1)))
    for row, piece in zip(coefficients, pieces, strict=True):
        row[: len(piece)] = np.array(piece) / size
    cams, first = np.zeros(len(curves), CAM), 0
    for record, cam in zip(cams, model.cams, strict=True):
        record["cam"], record["roller"] = model.body_index(cam.cam), model.body_index(cam.roller)
        record["centre"], record["roller_at"] = scaled(cam.centre), scaled(cam.roller_at)
        record["phase"], record["first_piece"] = cam.phase, first
        record["end_piece"] = first = first + len(cam.curve.coefficients)
    return PlanarTables(
        steps=tree.steps,
        loops=np.array([(*frames, 3 * count, True) for count, frames in enumerate(tree.loops)], LOOP),
        chains=tree.chains,
        linear=np.vstack([linear, *headings]),
        joints=joints,
        cams=cams,
        piece_starts=np.array([angle for curve in curves for angle in curve.breaks[:-1]], float),
        piece_ends=np.array([angle for curve in curves for angle in curve.breaks[1:]], float),
        piece_coefficients=coefficients,
    )


def _spatial_tables(
    model: Model, geometry: SpatialGeometry, centre: Floats, size: float, linear: Floats
) -> SpatialTables:
    tree, balls = geometry.tree, geometry.balls
    first, second = geometry.parent_frames[list(tree.closing)], geometry.child_frames[list(tree.closing)]
    loops = [(*frames, 6 * count, True) for count, frames in enumerate(tree.loops)]
    loops += [
        (model.body_index(ball.parent), model.body_index(ball.child), 6 * len(first) + 3 * count, False)
        for count, ball in enumerate(balls)
    ]

    def scaled(*points: Floats) -> Floats:
        return (np.array(points).reshape(-1, 3) - centre) / size

    misalignments = [quaternion(one @ inverse(other)) for one, other in zip(first, second, strict=True)]
    return SpatialTables(
        steps=tree.steps,
        loops=np.array(loops, LOOP),
        chains=tree.chains,
        linear=linear,
        turns=np.array([isinstance(joint, Pin) for joint in model.joints], float),
        axes=geometry.axes * np.where(tree.forwards, 1.0, -1.0)[:, None],
        anchors=scaled(*geometry.parent_frames[:, :3, 3]),
        first_points=scaled(*first[:, :3, 3], *(ball.at for ball in balls)),
        second_points=scaled(*second[:, :3, 3], *(ball.child_at for ball in balls)),
        misalignments=np.array(misalignments).reshape(-1, 4),
    )
