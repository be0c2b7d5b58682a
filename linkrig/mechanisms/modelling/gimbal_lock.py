"""Choose the axes of the three hinges that stand for a ball, so that its motion keeps clear of gimbal lock.

A real ball has no such pose. Near it the outer hinges turn very fast, which the solver would take for a limit
position, and a rod whose spin is held at one of them would be whirled round with them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.constraints.equations import DrivenEquations
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.constraints.topology import geometry_of, joint_limits, topology_of
from linkrig.mechanisms.linkage.model import Input, Model
from linkrig.mechanisms.modelling.scalar_joints import NEARLY_IN_LINE, gimbal_axes
from linkrig.mechanisms.solver.branch import Branch

_ROUNDS = 3  # A false limit position hides the motion beyond it until its gimbal has been turned.
_WORTHWHILE = 0.02  # the least gain in the cosine between the outer axes

# A spiral of evenly spread directions over a hemisphere.
_HEIGHTS, _LONGITUDES = (np.arange(400) + 0.5) / 400, np.arange(400) * math.pi * (3 - math.sqrt(5))
_DIRECTIONS = np.vstack([np.sqrt(1 - _HEIGHTS**2) * [np.cos(_LONGITUDES), np.sin(_LONGITUDES)], _HEIGHTS]).T


def clear_of_gimbal_lock(model: Model, inputs: Sequence[Input]) -> Model:
    """The same linkage at the same pose, with new hinges for each ball that one of `inputs` would lock."""
    driven = {entry.joint for entry in model.inputs}
    gimbals = list(filter(driven.isdisjoint, model.description.gimbals if model.description else ()))
    for _ in range(_ROUNDS if gimbals else 0):
        before, poses = model, _reachable_poses(model, inputs, gimbals)
        moves = Motion.at_rest(model, poses).poses()
        for hinges in gimbals:
            model = _with_better_axes(model, hinges, geometry_of(before).axes, moves)
        if model is before:
            break
    return model


def _reachable_poses(model: Model, inputs: Sequence[Input], gimbals: list[tuple[str, ...]]) -> Floats:
    """The drawn q, and then columns of q within the joints' limits as each input moves by itself."""
    hinges = {model.joint_index(name) for gimbal in gimbals for name in gimbal}
    found, (low, high) = [topology_of(model).q0[:, None]], joint_limits(model)[..., None]
    for entry in inputs:
        with suppress(InputError):  # Whoever drives that input is told why it cannot move.
            if not hinges.isdisjoint(DrivenEquations(model, model.joint_index(entry.joint)).plan.joints):
                q = Branch(model, entry.joint).traced_poses()
                found.append(q[:, ((low <= q) & (q <= high)).all(axis=0)])
    return np.hstack(found)


def _with_better_axes(model: Model, names: tuple[str, ...], axes: Floats, moves: dict[str, Floats]) -> Model:
    """One outer axis stays, as it may hold a rod's spin. The other goes as far from its path as it can."""
    assert model.description is not None
    parent, child = model.joint(names[0]).parent, model.joint(names[2]).child
    turns = moves[parent][:, :3, :3].swapaxes(1, 2) @ moves[child][:, :3, :3]
    outer = axes[[model.joint_index(names[0]), model.joint_index(names[2])]]
    new, path = (1, outer[0] @ turns) if names[0] in model.idle else (0, turns @ outer[1])
    now, cosines = np.abs(path @ outer[new]).max(), np.abs(path @ _DIRECTIONS.T).max(axis=0)
    if now < NEARLY_IN_LINE or cosines.min() > now - _WORTHWHILE:
        return model
    outer[new] = _DIRECTIONS[cosines.argmin()]

    # The new hinges are at 0 in the drawn pose, where their frames are all the child link's.
    tree = {joint.name: joint for joint in model.description.joints}
    first, middle, last = (tree[name].placement(model.joint(name).q0) for name in names)
    in_child = outer @ geometry_of(model).link_poses[tree[names[2]].child][:3, :3]
    origins = first @ middle @ last, np.eye(4), np.eye(4)
    for name, origin, axis in zip(names, origins, gimbal_axes(*in_child), strict=True):
        tree[name] = replace(tree[name], origin=origin, axis=axis)
    return replace(
        model,
        joints=tuple(replace(joint, q0=0.0) if joint.name in names else joint for joint in model.joints),
        description=replace(model.description, joints=tuple(tree.values())),
    )
