"""The forces in the joints, from each body's balance of force and moment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Flags, Floats, Points
from linkrig.mechanisms.applied import cross, unbalanced_wrenches
from linkrig.mechanisms.drive import chunks
from linkrig.mechanisms.equations import Equations, topology_of
from linkrig.mechanisms.joints import Pin
from linkrig.mechanisms.kinematics import DrivenMotion
from linkrig.mechanisms.mobility import ordinary_pose
from linkrig.mechanisms.motion import ByName, Motion, Track

_AT_SINGULAR_POSE = 1e-6
# Gears stand for shafts far stiffer than the links, so their torque is all but free in the norm.
_GEAR_WEIGHT = 1e-13


@dataclass(frozen=True, eq=False)
class Reactions:
    """What each joint, gear and cam carries at each pose, in the plane of motion.

    `vector` is the force (N, x + iy) of each joint's parent on its child, and of each cam on its roller;
    `force` is its size. For a slide that is the side force alone, and `moment` (N·m) goes with it.
    `effort` is what each input's drive applies and what each gear applies to its follower.

    With redundant constraints the names in `not_unique` could carry other forces; these have the least sum
    of squares. At the poses marked `singular` rigid links fix no reactions at all, and the best fit is given.
    """

    vector: dict[str, Points]
    force: ByName
    moment: ByName
    effort: ByName
    not_unique: tuple[str, ...]
    singular: Flags


def joint_reactions(motion: DrivenMotion) -> Reactions:
    """The reactions over a motion. Next to a singular pose they can truly grow without bound."""
    model, topology = motion.model, topology_of(motion.model)
    joints, cams = len(model.joints), len(model.cams)
    unknowns = 2 * joints + cams + len(model.gears) + len(model.inputs) + len(topology.idle_bodies)
    weights = np.zeros(unknowns)
    weights[: 2 * joints + cams] = 1.0
    weights[2 * joints + cams :][: len(model.gears)] = _GEAR_WEIGHT

    singular = np.zeros(len(motion), bool)
    for pose in motion.singular_poses:
        reach = _AT_SINGULAR_POSE * topology.unit[model.joint_index(motion.input)]
        singular |= np.abs(motion.q[motion.input] - pose) < reach

    engaged = [gear.follower for gear in model.gears] + [entry.joint for entry in model.inputs]
    lever = np.array([topology.size / topology.unit[model.joint_index(name)] for name in engaged])[:, None]
    is_slide = ~np.array(topology.is_pin)[:, None]
    vectors = np.empty((joints + cams, len(motion)), complex)
    moments, efforts = np.empty((joints, len(motion))), np.empty((len(engaged), len(motion)))
    for rows in chunks(len(motion), unknowns**2):
        balance = _Balance(motion.part(rows))
        solved = _least_norm(balance.matrix, balance.load, weights, singular[rows]).T
        parts = balance.directions * solved[: 2 * joints + cams]
        vectors[:joints, rows] = parts[0 : 2 * joints : 2] + parts[1 : 2 * joints : 2]
        vectors[joints:, rows] = parts[2 * joints :]
        moments[:, rows] = solved[1 : 2 * joints : 2] * topology.size * is_slide
        efforts[:, rows] = solved[2 * joints + cams :][: len(engaged)] * lever

    carriers = [*model.joint_names, *(cam.name for cam in model.cams)]
    drives = [gear.name for gear in model.gears] + [entry.joint for entry in model.inputs]
    owners = [name for name in model.joint_names for _ in range(2)] + carriers[joints:] + drives
    return Reactions(
        dict(zip(carriers, vectors, strict=True)),
        ByName(carriers, np.abs(vectors)),
        ByName(model.joint_names, moments),
        ByName(drives, efforts),
        _not_unique(motion, owners),
        singular,
    )


class _Balance:
    """`matrix`·unknowns = `load` for each pose: three rows a moving body, with moments divided by the size.

    The unknowns are two for each joint, then one for each cam, gear, input and idle body.
    """

    def __init__(self, motion: Motion):
        self._model = model = motion.model
        topology = topology_of(model)
        self._size = topology.size
        self._centres: Track = motion.centres()
        self._points = motion.tracks([(joint.child, joint.at) for joint in model.joints]).position
        self._poses = len(motion)

        # The force of each unknown, zero for a slide's moment.
        directions: list[Points] = []
        columns: list[Floats] = []
        for index, joint in enumerate(model.joints):
            one = np.ones(self._poses, complex)
            pair = (one, 1j * one) if isinstance(joint, Pin) else (1j * self._axis(index), 0 * one)
            for force, torque in zip(pair, (0.0, float(not isinstance(joint, Pin))), strict=True):
                directions.append(force)
                columns.append(self._pair(joint.parent, joint.child, self._points[index], force, torque))
        for cam in model.cams:
            ends = motion.tracks([(cam.cam, cam.centre), (cam.roller, cam.roller_at)])
            reach = ends.position[1] - ends.position[0]
            slope = cam.curve.radius(np.angle(reach) - ends.angle[0] - cam.phase, 1)
            normal = reach * (np.abs(reach) - 1j * slope)
            directions.append(normal / np.abs(normal))
            columns.append(self._pair(cam.cam, cam.roller, ends.position[1], directions[-1], 0.0))
        for gear in model.gears:
            follower, driver = model.joint_index(gear.follower), model.joint_index(gear.driver)
            ratio = gear.ratio * topology.unit[driver] / topology.unit[follower]
            columns.append(self._along(follower) - ratio * self._along(driver))
        columns += [self._along(index) for index in topology.inputs]
        nowhere = np.zeros(self._poses, complex)
        columns += [
            self._pair(model.ground.name, name, nowhere, nowhere, 1.0) for name in topology.idle_bodies
        ]

        wrenches = unbalanced_wrenches(motion, self._centres)
        load = np.stack([wrenches.force.real, wrenches.force.imag, wrenches.torque / self._size], axis=1)
        for index in np.flatnonzero(wrenches.effort.any(axis=1)).tolist():
            load += self._along(index) * wrenches.effort[index] * topology.unit[index] / self._size
        self.directions = np.array(directions)
        self.matrix = np.array(columns)[:, 1:].reshape(len(columns), -1, self._poses).transpose(2, 1, 0)
        self.load = -load[1:].reshape(-1, self._poses).T

    def _axis(self, index: int) -> Points:
        joint = self._model.joints[index]
        assert not isinstance(joint, Pin)
        axis = complex(*joint.axis) / abs(complex(*joint.axis))
        return np.asarray(axis * np.exp(1j * self._centres.angle[self._model.body_index(joint.parent)]))

    def _along(self, index: int) -> Floats:
        """A unit effort along a joint's coordinate."""
        joint, point = self._model.joints[index], self._points[index]
        if isinstance(joint, Pin):
            return self._pair(joint.parent, joint.child, point, 0 * point, float(joint.sign))
        return self._pair(joint.parent, joint.child, point, self._axis(index), 0.0)

    def _pair(self, parent: str, child: str, point: Points, force: Points, torque: float) -> Floats:
        """A force and torque on the child, with their reaction on the parent."""
        column = np.zeros((len(self._model.bodies), 3, self._poses))
        for body, sign in ((child, 1.0), (parent, -1.0)):
            row = self._model.body_index(body)
            moment = cross(point - self._centres.position[row], force) / self._size + torque
            column[row] = sign * force.real, sign * force.imag, sign * moment
        return column


def _least_norm(matrix: Floats, load: Floats, weights: Floats, singular: Flags) -> Floats:
    poses, equations, unknowns = matrix.shape
    if unknowns > equations:
        # Minimise Σ w·λ² subject to the balance, with one multiplier for each equation.
        system = np.zeros((poses, unknowns + equations, unknowns + equations))
        system[:, :unknowns, :unknowns] = np.diag(weights)
        system[:, unknowns:, :unknowns], system[:, :unknowns, unknowns:] = matrix, matrix.transpose(0, 2, 1)
        known = np.concatenate([np.zeros((poses, unknowns)), load], axis=1)
    else:
        system, known = matrix, load
    solution = np.empty((poses, unknowns))
    try:
        solution[~singular] = np.linalg.solve(system[~singular], known[~singular, :, None])[:, :unknowns, 0]
    except np.linalg.LinAlgError:
        singular = np.ones(poses, bool)
    if singular.any():
        solution[singular] = (np.linalg.pinv(matrix[singular], rcond=1e-5) @ load[singular, :, None])[:, :, 0]
    return solution


def _not_unique(motion: Motion, owners: list[str]) -> tuple[str, ...]:
    """The names that take part in some set of forces that balances itself."""
    equations = Equations(motion.model)
    q = equations.topology.q0 + equations.topology.unit * ordinary_pose(equations)[0]
    matrix = _Balance(Motion.at_rest(motion.model, q[:, None])).matrix[0]
    self_stress = np.linalg.svd(matrix)[2][len(matrix) :]
    involved = np.abs(self_stress).max(axis=0, initial=0.0) > 1e-5
    return tuple(dict.fromkeys(name for name, used in zip(owners, involved, strict=False) if used))
