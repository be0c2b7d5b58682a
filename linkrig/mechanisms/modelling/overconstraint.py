"""Restore the spherical, Bennett and other overconstrained loops that a file's rounded numbers just miss.

Such a loop moves only because its axes meet or its lengths match exactly. Off by a micron, it is a structure.
So its joints' frames are moved by the least that lets it close at many poses at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.equations import Equations
from linkrig.mechanisms.constraints.groups import Group, independent_parts
from linkrig.mechanisms.linkage.description import Closure, Description, TreeJoint
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import from_rotation_vector, inverse, rotation_vector, translation

MAX_ROUNDING = math.radians(0.1)
"""The most that a frame is turned (rad), or shifted as a share of its loops' size."""

_EXACT = 1e-11
_NEARLY_REDUNDANT = 3 * MAX_ROUNDING
_POSES, _MOST_POSES = 10, 16

Frame = tuple[str, str]  # a joint or closure, and the field that holds one of its frames


def restore_overconstraint(model: Model) -> Description | None:
    """A spatial model's description with the rounding taken out of its loops, or None if it has none."""
    assert model.description is not None
    description, equations = model.description, Equations(replace(model, gears=()))
    topology = equations.topology
    for part in independent_parts(topology.constraints, set(range(len(model.joints)))):
        if len(poses := _nearly_closed_poses(equations, part)) > 2:
            names = [model.joint_names[index] for index in part.joints]
            coordinates = [dict(zip(model.joint_names, topology.coordinates(x), strict=True)) for x in poses]
            description = _Loops(description, names, topology.size).made_exact(coordinates)
    return None if description is model.description else description


def _nearly_closed_poses(equations: Equations, part: Group) -> list[Floats]:
    """Poses all along a part's motion, or none if it closes exactly or not even nearly."""
    random, poses = np.random.default_rng(0), list[Floats]()
    for attempt in range(_MOST_POSES):
        guess = poses[-1].copy() if poses else np.zeros(len(equations.topology.q0))
        spread = 0.4 if poses else 0.1 * (1 + attempt)
        guess[part.joints] += spread * random.standard_normal(len(part.joints))
        x = equations.least_squares(guess, part.joints, part.rows, least_singular_value=_NEARLY_REDUNDANT)
        residual, jacobian = equations.linearise(x)
        singular = np.linalg.svd(jacobian[np.ix_(part.rows, part.joints)], compute_uv=False)
        misfit, weak = np.abs(residual[part.rows]).max(), singular[singular < _NEARLY_REDUNDANT]
        if max(misfit, weak.max(initial=0.0)) < _EXACT:
            return []
        if misfit < _NEARLY_REDUNDANT:
            poses.append(x)
        if len(poses) == _POSES:
            break
    return poses


class _Loops:
    """The closures whose loops pass through some `joints`, as functions of their coordinates and frames."""

    def __init__(self, description: Description, joints: list[str], whole_size: float):
        self._description, self._joints = description, joints
        paths = {one.name: description.paths(one.parent, one.child) for one in description.closures}
        self._sides = {
            name: {
                joint.name: sign
                for path, sign in zip(both, (1, -1), strict=True)
                for joint in path
                if joint.has_coordinate
            }
            for name, both in paths.items()
            if any(joint.name in joints for path in both for joint in path)
        }
        tree = [joint.name for joint in description.joints if joint.name in joints]
        self._frames: list[Frame] = [(name, "origin") for name in tree]
        self._frames += [(name, end) for name in self._sides for end in ("parent_pose", "child_pose")]
        # A ball's hinges must go on meeting in one point.
        self._inside_balls = [any(name in one[1:] for one in description.gimbals) for name, _ in self._frames]
        poses = description.poses()
        points = [poses[joint.child][:3, 3] for joint in description.joints if joint.name in joints]
        points += [
            (poses[c.parent] @ c.parent_pose)[:3, 3] for c in description.closures if c.name in self._sides
        ]
        self._size = max(float(np.linalg.norm(np.ptp(points, axis=0))), 0.02 * whole_size)

    def made_exact(self, poses: list[dict[str, float]]) -> Description:
        """Levenberg–Marquardt on the frames and all the poses together. If that fails, nothing is changed."""
        description, moved = self._description, np.zeros((len(self._frames), 6))
        count, misfits = len(self._joints), []
        for _ in range(25):
            residuals, by_joints, by_frames = zip(
                *(self._linearise(description, q) for q in poses), strict=True
            )
            residual = np.concatenate(residuals)
            misfits.append(float(np.abs(residual).max()))
            if misfits[-1] < 1e-14 or (len(misfits) > 3 and misfits[-1] > 0.7 * misfits[-3]):
                break
            jacobian = np.hstack([np.vstack(by_frames), _block_diagonal(np.array(by_joints))])
            left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
            step = -(singular / (singular**2 + 1e-2 * misfits[-1]) * (residual @ left)) @ right
            twists = step[: moved.size].reshape(-1, 6)
            moved += twists
            if np.abs(moved).max() > MAX_ROUNDING:
                return self._description
            description = self._with_frames_moved(description, twists)
            for q, change in zip(poses, step[moved.size :].reshape(-1, count), strict=True):
                for name, part in zip(self._joints, change, strict=True):
                    q[name] += part * self._unit(name)
        if misfits[-1] > _EXACT:
            return self._description
        shift, turn = np.linalg.norm(moved.reshape(-1, 2, 3), axis=2).max(axis=0)
        note = (
            f"The file's rounded numbers just miss an overconstrained linkage at {', '.join(self._sides)}. "
            f"Moving its joints by up to {shift * self._size * 1e6:.2g} µm and {math.degrees(turn):.2g}° "
            "made it exact."
        )
        return description.noted(note) if max(shift, turn) > 1e-9 else description

    def _unit(self, name: str) -> float:
        slides = (part.name for part in self._description.all_joints if part.kind == "prismatic")
        return self._size if name in slides else 1.0

    def _linearise(self, description: Description, q: dict[str, float]) -> tuple[Floats, Floats, Floats]:
        """The residuals, and their derivatives by each coordinate and by a twist (v, ω) of each frame."""
        poses, rows = description.poses(q), []
        parts = {part.name: part for part in description.all_joints}
        for closure in (one for one in description.closures if one.name in self._sides):
            first = poses[closure.parent] @ closure.parent_pose @ closure.movement(q.get(closure.name, 0.0))
            second = poses[closure.child] @ closure.child_pose
            gap = np.append((first - second)[:3, 3] / self._size, rotation_vector(first @ inverse(second)))
            by_joints, by_frames = np.zeros((6, len(self._joints))), np.zeros((6, len(self._frames), 6))
            for frame, pose, side in self._frames_along(closure, parts, poses):
                arm, turn = (first - pose)[:3, 3] / self._size, side * pose[:3, :3]
                twist = by_frames[:, self._frames.index(frame)]
                twist[:3, :3], twist[:3, 3:], twist[3:, 3:] = turn, np.cross(turn.T, arm).T, turn
                part = parts[frame[0]]
                if part.has_coordinate and part.axis is not None and frame[1] != "child_pose":
                    along = twist[:, 3:] if part.kind == "revolute" else twist[:, :3]
                    by_joints[:, self._joints.index(part.name)] = along @ part.axis
            by_frames[:, self._inside_balls] = 0.0
            block = np.column_stack([gap, by_joints, by_frames.reshape(6, -1)])
            rows.append(block[:3] if closure.kind == "ball" else block)
        residual, by_joints, by_frames = np.hsplit(np.vstack(rows), [1, 1 + len(self._joints)])
        return residual[:, 0], by_joints, by_frames

    def _frames_along(
        self, closure: Closure, parts: dict[str, TreeJoint | Closure], poses: dict[str, Floats]
    ) -> Iterator[tuple[Frame, Floats, int]]:
        """Each frame of a loop, its pose, and 1 if it carries the closure's parent or −1 if its child."""
        yield (closure.name, "parent_pose"), poses[closure.parent] @ closure.parent_pose, 1
        yield (closure.name, "child_pose"), poses[closure.child] @ closure.child_pose, -1
        for name, side in self._sides[closure.name].items():
            joint = parts[name]
            if isinstance(joint, TreeJoint) and name in self._joints:
                yield (name, "origin"), poses[joint.parent] @ joint.origin, side

    def _with_frames_moved(self, description: Description, twists: Floats) -> Description:
        parts = {part.name: part for part in description.all_joints}
        for (name, field), twist in zip(self._frames, twists, strict=True):
            move = translation(self._size * twist[:3]) @ from_rotation_vector(twist[3:])
            parts[name] = replace(parts[name], **{field: getattr(parts[name], field) @ move})
        return replace(
            description,
            joints=tuple(part for part in parts.values() if isinstance(part, TreeJoint)),
            closures=tuple(part for part in parts.values() if isinstance(part, Closure)),
        )


def _block_diagonal(blocks: Floats) -> Floats:
    count, height, width = blocks.shape
    return np.asarray(np.einsum("ab,aij->aibj", np.eye(count), blocks).reshape(count * height, count * width))
