"""The forces in the joints, from each body's balance of force and moment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Flags, Floats, Ints, Points
from linkrig.mechanisms.constraints.equations import DrivenEquations, dependent_groups
from linkrig.mechanisms.constraints.freedom import ordinary_freedom
from linkrig.mechanisms.constraints.motion import ByName, Motion
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.forces.applied import MovingBodies, cross
from linkrig.mechanisms.forces.drive import chunks
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import perpendicular
from linkrig.mechanisms.solver.kinematics import DrivenMotion

_AT_SINGULAR_POSE = 1e-6
# Gears stand for shafts far stiffer than the links, so their torque is all but free in the norm.
_GEAR_WEIGHT = 1e-13
_LARGEST_DENSE = 130  # unknowns, with the multipliers of a redundant linkage


@dataclass(frozen=True, eq=False)
class Reactions:
    """What each joint, gear and cam carries at each pose.

    `vector` is the force (N) of each joint's parent on its child, and of each cam on its roller: x + iy in a
    plane, and rows (x, y, z) in space. `force` is its size. For a slide that is the side force alone.
    `moment` (N·m) is a planar slide's, and in space the size of what a joint carries besides its effort.
    `effort` is what each input's drive applies, each gear gives its follower, and holds each idle hinge.

    With redundant constraints the names in `not_unique` could carry other forces; these have the least sum
    of squares. At the poses marked `singular` rigid links fix no reactions at all, and the best fit is given.
    """

    vector: dict[str, Points | Floats]
    force: ByName
    moment: ByName
    effort: ByName
    not_unique: tuple[str, ...]
    singular: Flags


def joint_reactions(motion: DrivenMotion) -> Reactions:
    """The reactions over a motion. Next to a singular pose they can truly grow without bound."""
    model, topology = motion.model, topology_of(motion.model)
    balls = [ball.name for ball in topology.geometry.balls] if topology.geometry else []
    carriers = [*model.joint_names, *balls, *(cam.name for cam in model.cams)]
    held = [*(entry.joint for entry in model.inputs), *model.idle]
    drives = [gear.name for gear in model.gears] + held
    engaged = [gear.follower for gear in model.gears] + held
    lever = topology.size / topology.unit[[model.joint_index(name) for name in engaged], None]

    singular, dimensions = _singular(motion), len(topology.centre)
    vectors = np.empty((len(carriers), len(motion), dimensions))
    moments, efforts = np.empty((len(model.joints), len(motion))), np.empty((len(drives), len(motion)))
    for rows in chunks(len(motion), 10 * (dimensions - 1) ** 2 * len(carriers)):
        balance = _Balance(motion.part(rows))
        solved = balance.solve(singular[rows])
        carried = np.zeros((len(carriers), *balance.carried.shape[1:]))
        np.add.at(carried, balance.carriers, balance.carried * solved[: len(balance.carried), :, None])
        vectors[:, rows], turning = carried[..., :dimensions], carried[: len(moments), :, dimensions:]
        moments[:, rows] = topology.size * (
            np.linalg.norm(turning, axis=2) if model.is_spatial else turning[..., 0]
        )
        efforts[:, rows] = solved[len(balance.carried) :][: len(drives)] * lever

    return Reactions(
        vector=dict(
            zip(carriers, vectors if model.is_spatial else vectors.view(complex)[..., 0], strict=True)
        ),
        force=ByName(carriers, np.sqrt(np.einsum("cpk,cpk->cp", vectors, vectors))),
        moment=ByName(model.joint_names, moments),
        effort=ByName(drives, efforts),
        not_unique=_not_unique(model, carriers, drives),
        singular=singular,
    )


def _singular(motion: DrivenMotion) -> Flags:
    model = motion.model
    equations = DrivenEquations(model, model.joint_index(motion.input))
    still = [group for group in dependent_groups(model) if group not in equations.moving]
    is_held_singular = equations.regularity(np.zeros(len(model.joints)), still) < _AT_SINGULAR_POSE
    singular = np.full(len(motion), is_held_singular)
    for pose in motion.singular_poses:
        distance = np.abs(motion.q[motion.input] - pose) / equations.topology.unit[equations.driver]
        singular |= distance < _AT_SINGULAR_POSE
    return singular


class _Action(NamedTuple):
    """At each pose, a `wrench` at `point` on one body, and its reaction on another."""

    on: int
    against: int
    point: Floats
    wrench: Floats


class _Balance:
    """Linear equations for each pose: the balance of each moving body, with moments divided by the size.

    Each of the first unknowns is the size of a wrench that is `carried` by the joint, ball or cam whose
    number `carriers` gives. Then come the efforts of the gears, the inputs and the idle freedoms.
    """

    def __init__(self, motion: Motion):
        self._model = model = motion.model
        self._topology = topology = topology_of(model)
        self._bodies = bodies = MovingBodies(motion)
        self._points, self._axes = motion.joint_lines()
        self._parts = np.arange(6) if model.is_spatial else np.array([0, 1, 5])

        carried = [(index, action) for index in range(len(model.joints)) for action in self._across(index)]
        carried += [
            (len(model.joints) + count, a) for count, some in enumerate(self._contacts(motion)) for a in some
        ]
        self.carriers = np.array([index for index, _ in carried])
        self.carried = np.array([action.wrench for _, action in carried])[..., self._parts]
        columns = [[action] for _, action in carried]
        for gear in model.gears:
            follower = model.joint_index(gear.follower)
            shares = [
                (model.joint_index(name), -ratio) for name, ratio in (*gear.drivers, (gear.follower, -1.0))
            ]
            columns.append(
                [self._along(j, share * topology.unit[j] / topology.unit[follower]) for j, share in shares]
            )
        columns += [[self._along(index)] for index in (*topology.inputs, *map(model.joint_index, model.idle))]
        turning = self._wrench(torque=np.eye(3)[2])
        columns += [
            [_Action(model.body_index(name), 0, self._points[0], turning)] for name in topology.idle_bodies
        ]

        self._weights = np.zeros(len(columns))
        self._weights[: len(carried)] = 1.0
        self._weights[len(carried) :][: len(model.gears)] = _GEAR_WEIGHT
        self._rows, action_of, self._values = self._entries(
            [action for column in columns for action in column]
        )
        self._columns = np.repeat(np.arange(len(columns)), list(map(len, columns)))[action_of]

        applied, inertial = bodies.applied(), bodies.inertial()
        load, efforts = inertial.on_bodies - applied.on_bodies, inertial.effort - applied.effort
        load[..., bodies.dimensions :] /= topology.size
        self._load = load[1:].transpose(0, 2, 1).reshape(-1, len(motion))
        if loaded := np.flatnonzero(efforts.any(axis=1)).tolist():
            actions = [self._along(j, efforts[j, :, None] * topology.unit[j] / topology.size) for j in loaded]
            rows, _, values = self._entries(actions)
            np.add.at(self._load, rows, values)

    def matrices(self, poses: Flags | slice) -> Floats:
        """The equations' coefficients, in full."""
        values = self._values[:, poses]
        return _dense((len(self._load), len(self._weights)), self._rows, self._columns, values)

    def solve(self, singular: Flags) -> Floats:
        """The unknowns, with a column for each pose."""
        rows, columns = self._rows, self._columns
        values, known = self._values[:, ~singular], self._load[:, ~singular]
        unknowns, poses = len(self._weights), known.shape[1]
        if unknowns > len(known):
            # Minimise Σ w·λ² subject to the balance, with one multiplier for each equation.
            own, below = np.arange(unknowns), rows + unknowns
            rows, columns = np.concatenate([own, below, columns]), np.concatenate([own, columns, below])
            values = np.vstack([np.repeat(self._weights[:, None], poses, 1), values, values])
            known = np.vstack([np.zeros((unknowns, poses)), known])
        solution = np.empty((unknowns, len(singular)))
        try:
            solution[:, ~singular] = _solve_each(rows, columns, values, known)[:unknowns]
        except (np.linalg.LinAlgError, RuntimeError):
            singular = np.ones(len(singular), bool)
        for pose in np.flatnonzero(singular):
            solution[:, pose] = np.linalg.lstsq(
                self.matrices(slice(pose, pose + 1))[0], self._load[:, pose], 1e-5
            )[0]
        return solution

    def _wrench(self, force: Floats | float = 0.0, torque: Floats | float = 0.0) -> Floats:
        wrench = np.empty((self._points.shape[1], 6))
        wrench[:, :3], wrench[:, 3:] = force, torque
        return wrench

    def _at_joint(self, index: int, wrench: Floats) -> _Action:
        joint, number = self._model.joints[index], self._model.body_index
        return _Action(number(joint.child), number(joint.parent), self._points[index], wrench)

    def _along(self, index: int, size: Floats | float = 1.0) -> _Action:
        """An effort along a joint's coordinate."""
        along = size * self._axes[index]
        return self._at_joint(
            index, self._wrench(torque=along) if self._topology.is_pin[index] else self._wrench(along)
        )

    def _across(self, index: int) -> list[_Action]:
        """Unit wrenches that span those which do no work on a joint."""
        joint, axis, geometry = self._model.joints[index], self._axes[index], self._topology.geometry
        if geometry is None:
            x, y, z = np.eye(3)
            forces, torques = ([x, y], []) if isinstance(joint, Pin) else ([cross(z, axis)], [z])
        else:
            side = self._bodies.turned(
                self._model.body_index(joint.child), perpendicular(geometry.axes[index])
            )
            square, every = [side, cross(axis, side)], list(np.eye(3))
            forces, torques = (every, square) if isinstance(joint, Pin) else (square, every)
        wrenches = [*map(self._wrench, forces), *(self._wrench(torque=torque) for torque in torques)]
        return [self._at_joint(index, wrench) for wrench in wrenches]

    def _contacts(self, motion: Motion) -> list[list[_Action]]:
        """The unit forces of each ball, or of each cam."""
        number, found = self._model.body_index, []
        for ball in self._topology.geometry.balls if self._topology.geometry else ():
            centre = motion.spatial_tracks([(ball.child, ball.child_at)]).position[0]
            found.append(
                [_Action(number(ball.child), number(ball.parent), centre, self._wrench(f)) for f in np.eye(3)]
            )
        for cam in self._model.cams:
            lines = motion.contact_line(cam)
            roller, normal = (np.column_stack([z.real, z.imag, np.zeros(len(z))]) for z in lines)
            found.append([_Action(number(cam.roller), number(cam.cam), roller, self._wrench(normal))])
        return found

    def _entries(self, actions: list[_Action]) -> tuple[Ints, Ints, Floats]:
        """What the actions add to the equations: each entry's row, its action, and its value at each pose."""
        dimensions, parts = self._bodies.dimensions, len(self._parts)
        bodies = np.array([body for action in actions for body in (action.on, action.against)])
        moving = np.flatnonzero(bodies)
        action_of = moving // 2
        wrenches = np.array([action.wrench[:, self._parts] for action in actions])[action_of]
        arms = np.array([action.point[:, :dimensions] for action in actions])[action_of]
        arms -= self._bodies.position[bodies[moving]]
        wrenches[..., dimensions:] += cross(arms, wrenches[..., :dimensions]) / self._topology.size
        wrenches[moving % 2 == 1] *= -1
        values = wrenches.transpose(0, 2, 1).reshape(len(moving) * parts, -1)
        rows, used = ((bodies[moving, None] - 1) * parts + np.arange(parts)).ravel(), values.any(axis=1)
        return rows[used], np.repeat(action_of, parts)[used], values[used]


def _dense(shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats) -> Floats:
    matrices = np.zeros((*shape, values.shape[1]))
    np.add.at(matrices, (rows, columns), values)
    return matrices.transpose(2, 0, 1)


def _solve_each(rows: Ints, columns: Ints, values: Floats, known: Floats) -> Floats:
    """Square systems that share the places of their entries. `values` and `known` have a column for each."""
    size, solution = len(known), np.empty(known.shape)
    if size <= _LARGEST_DENSE:
        for some in chunks(known.shape[1], size**2):
            matrices = _dense((size, size), rows, columns, values[:, some])
            solution[:, some] = np.linalg.solve(matrices, known[:, some].T[..., None])[..., 0].T
        return solution

    from scipy.sparse import csc_matrix
    from scipy.sparse.linalg import splu

    for some in chunks(known.shape[1], 20 * len(rows)):
        shifts, total = size * np.arange(known[:, some].shape[1])[:, None], known[:, some].size
        places = (rows + shifts).ravel(), (columns + shifts).ravel()
        factors = splu(csc_matrix((values[:, some].T.ravel(), places), (total, total)))
        solution[:, some] = factors.solve(known[:, some].T.ravel()).reshape(-1, size).T
    return solution


def _not_unique(model: Model, carriers: list[str], drives: list[str]) -> tuple[str, ...]:
    """The names that take part in some set of forces that balances itself."""
    topology = topology_of(model)
    if topology.equations == len(topology.dependents):
        return ()
    balance = _Balance(Motion.at_rest(model, topology.coordinates(ordinary_freedom(model).x)[:, None]))
    matrix = balance.matrices(slice(1))[0]
    self_stress = np.linalg.svd(matrix)[2][len(matrix) :]
    involved = np.abs(self_stress).max(axis=0, initial=0.0) > 1e-5
    owners = [carriers[index] for index in balance.carriers] + drives
    return tuple(dict.fromkeys(name for name, used in zip(owners, involved, strict=False) if used))
