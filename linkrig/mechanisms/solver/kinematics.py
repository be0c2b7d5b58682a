"""Exact position, velocity and acceleration for a given motion of one input."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.constraints.motion import ByName, Motion
from linkrig.mechanisms.linkage.model import Input, Model
from linkrig.mechanisms.solver.branch import Branch

MAX_STEPS = 10_000_000
MAX_VALUES = 200_000_000
"""Poses times joints. Each takes 40 bytes."""

_LARGEST = 1e9


@dataclass(frozen=True, eq=False)
class DrivenMotion(Motion):
    """A motion caused by one `input`.

    `ratio` is each joint's derivative by the input's coordinate, its gear ratio, and `ratio_slope` the
    second derivative. `singular_poses` are the input's positions at which two motions cross.
    """

    input: str
    ratio: ByName
    ratio_slope: ByName
    singular_poses: tuple[float, ...]

    def per_unit_speed(self) -> Motion:
        """The same poses with the input at a constant speed of 1, so that rates are derivatives by it."""
        return Motion(self.model, self.q, self.ratio, self.ratio_slope)


def kinematic_response(
    model: Model, q: ArrayLike, qd: ArrayLike = 1.0, qdd: ArrayLike = 0.0, *, input: str | None = None
) -> DrivenMotion:
    """Solve the linkage at each position `q` of `input` (by default the first), other inputs held as drawn.

    `qd` and `qdd` are the input's speed and acceleration: one value, or one for each position. Positions
    may come in any order and spacing; each lies on the branch that leads smoothly from the drawn pose.
    """
    return follow(Branch(model, find_input(model, input).joint), q, qd, qdd)


def follow(branch: Branch, q: ArrayLike, qd: ArrayLike = 1.0, qdd: ArrayLike = 0.0) -> DrivenMotion:
    """`kinematic_response` on a branch that is already traced."""
    position = np.atleast_1d(np.asarray(q, float))
    speed, acceleration = np.asarray(qd, float), np.asarray(qdd, float)
    if position.ndim != 1 or any(
        rate.shape not in ((), (1,), position.shape) for rate in (speed, acceleration)
    ):
        raise InputError("q must be a flat list of positions, and qd and qdd one value or one for each")
    check_steps(branch.model, len(position))
    low, high = float(position.min()), float(position.max())
    if not all(np.abs(values).max() < _LARGEST for values in ([low, high], speed, acceleration)):
        raise InputError(
            f"the input's position, speed and acceleration must be finite and below {_LARGEST:g}"
        )

    lap = find_input(branch.model, branch.input).repeats_after
    if lap is None:
        coordinates, ratio, slope = branch.solve(position)
        singular = branch.singular_poses(low, high)
    else:
        coordinates, ratio, slope = _repeated(branch, position, lap)
        first = branch.singular_poses(*repeated_lap(branch, lap))
        laps = first and range(math.floor((low - first[-1]) / lap), math.ceil((high - first[0]) / lap) + 1)
        every = {round(pose + count * lap, 9) for pose in first for count in laps[:1000]}
        singular = tuple(sorted(pose for pose in every if low - 1e-7 <= pose <= high + 1e-7))
    # q̇ = q'·u̇ and q̈ = q''·u̇² + q'·ü
    rates = ratio * speed
    accelerations = slope * speed**2
    if acceleration.any():
        accelerations += ratio * acceleration
    names = branch.model.joint_names
    return DrivenMotion(
        model=branch.model,
        q=ByName(names, coordinates),
        qd=ByName(names, rates),
        qdd=ByName(names, accelerations),
        input=branch.input,
        ratio=ByName(names, ratio),
        ratio_slope=ByName(names, slope),
        singular_poses=singular,
    )


def repeated_lap(branch: Branch, lap: float) -> tuple[float, float]:
    """The stretch of input that an impact machine repeats: the one that holds the drawn pose."""
    start = lap * math.floor(branch.model.joint(branch.input).q0 / lap + 1e-12)
    return start, start + lap


def _repeated(branch: Branch, position: Floats, lap: float) -> Floats:
    start, end = repeated_lap(branch, lap)
    laps = np.floor((position - start) / lap + 1e-12)
    solved = branch.solve(position - laps * lap)
    advance = np.diff(branch.solve(np.array([start, end]))[0])
    solved[0] += advance * laps
    solved[0, branch.model.joint_index(branch.input)] = position
    return solved


def find_input(model: Model, joint: str | None = None) -> Input:
    """The input on `joint`, or the first one."""
    for entry in model.inputs:
        if joint in (None, entry.joint):
            return entry
    if joint is None:
        raise model.error(f"no joint is driven; name one of {', '.join(model.joint_names)} as the input")
    raise model.error(unknown_name("input", joint, (entry.joint for entry in model.inputs)))


def check_steps(model: Model, steps: int) -> None:
    """Refuse a number of poses that is past the limits, before memory is taken for them."""
    most = min(MAX_STEPS, MAX_VALUES // max(1, len(model.joints)))
    if not 1 <= steps <= most:
        raise InputError(f"{steps:,} steps is outside the limit for this model; ask for 1 to {most:,}")
