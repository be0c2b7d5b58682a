"""Over what range, and how fast, an input is moved when the user does not say."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.units import show, to_si
from linkrig.mechanisms.constraints.motion import Motion, coordinate_unit
from linkrig.mechanisms.constraints.topology import joint_limits, topology_of
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import find_input

Quantity = float | str

# Speeds are infinite at a limit position, so a default range stops this share of its length short.
_CLEARANCE = 0.02
_SLACK = 1e-9  # m or rad: a joint that passes its limit by less is only resting on it


def study_range(
    model: Model, from_q: Quantity | None = None, to_q: Quantity | None = None, branch: Branch | None = None
) -> tuple[float, float]:
    """The first input's range (m or rad). An end that is not given comes from the model's own travel or,
    without one, from one whole cycle or all that the limit positions and joint limits allow. Passing
    that input's `branch` saves tracing it again.
    """
    entry = find_input(model)
    unit = coordinate_unit(model, entry.joint)
    default = entry.travel or (0.0, 0.0)
    if entry.travel is None and None in (from_q, to_q):
        default = _reach(branch or Branch(model, entry.joint))
    return (
        default[0] if from_q is None else to_si(from_q, unit, "--from"),
        default[1] if to_q is None else to_si(to_q, unit, "--to"),
    )


def study_speed(model: Model, speed: Quantity | None = None) -> float:
    """The first input's speed: as given, or the model's own, or else 1 rad/s or 1 m/s."""
    entry = find_input(model)
    if speed is not None:
        return to_si(speed, f"{coordinate_unit(model, entry.joint)}/s", "--speed")
    return 1.0 if entry.speed is None else entry.speed


def broken_limits(motion: Motion) -> list[str]:
    """A sentence for each joint that leaves the limits which the model gives it."""
    sentences = []
    for joint in motion.model.joints:
        q, unit = motion.q[joint.name], coordinate_unit(motion.model, joint.name)
        if joint.limits is not None and (
            q.min() < joint.limits[0] - _SLACK or q.max() > joint.limits[1] + _SLACK
        ):
            low, high, least, most = (show(value, unit) for value in (*joint.limits, q.min(), q.max()))
            sentences.append(
                f"Joint {joint.name} moves from {least} to {most}, past its limits of {low} and {high}."
            )
    return sentences


def met_limits(motion: Motion, input: str) -> list[str]:
    """A sentence for each end of the range at which a joint other than the input rests on its limit."""
    sentences = []
    for row in (0, -1):
        resting = [
            joint.name
            for joint in motion.model.joints
            if any(abs(motion.q[joint.name][row] - limit) < _SLACK for limit in joint.limits or ())
        ]
        if resting and input not in resting:
            place = show(motion.q[input][row], coordinate_unit(motion.model, input))
            sentences.append(f"At {input} = {place}, joint {resting[0]} is at its limit.")
    return sentences


def _reach(branch: Branch) -> tuple[float, float]:
    model, input = branch.model, branch.input
    joint = model.joint(input)
    below, above = branch.limits()
    stops = joint.limits or (-math.inf, math.inf)
    if below is None and above is None and coordinate_unit(model, input) == "rad":
        cycle = branch.period() or math.tau
        low = max(stops[0], min(joint.q0, stops[1] - cycle))
        high = min(stops[1], low + cycle)
        if _within_joint_limits(branch, low, high) != (low, high):
            # Another joint stops the crank, so it rocks to both sides of the drawn pose.
            low, high = max(stops[0], joint.q0 - cycle), min(stops[1], joint.q0 + cycle)
    else:
        open_ended = math.pi if coordinate_unit(model, input) == "rad" else topology_of(model).size
        low = below.q if below else stops[0] if math.isfinite(stops[0]) else joint.q0 - open_ended
        high = above.q if above else stops[1] if math.isfinite(stops[1]) else joint.q0 + open_ended
        clearance = _CLEARANCE * (high - low)
        low, high = low + clearance * bool(below), high - clearance * bool(above)
        if max(low, stops[0]) < min(high, stops[1]):
            low, high = max(low, stops[0]), min(high, stops[1])
    return _within_joint_limits(branch, low, high)


def _within_joint_limits(branch: Branch, low: float, high: float) -> tuple[float, float]:
    """The part of a range, around the drawn pose, in which no joint leaves its limits."""
    model = branch.model
    limits = joint_limits(model)[..., None]
    if np.isinf(limits).all():
        return low, high

    def is_inside(positions: Floats) -> Flags:
        q = branch.solve(positions)[0]
        return np.asarray(((q > limits[0] - _SLACK / 2) & (q < limits[1] + _SLACK / 2)).all(axis=0))

    drawn = min(max(model.joint(branch.input).q0, low), high)
    if not is_inside(np.array([drawn]))[0]:
        # The joints may keep their limits only nearer to a limit position than a range usually goes.
        drawn = model.joint(branch.input).q0
        lockups = (abs(limit.q - drawn) for limit in branch.limits() if limit)
        if min(lockups, default=0.0) < 1e-4 * (high - low) or not is_inside(np.array([drawn]))[0]:
            return low, high
        low, high = min(low, drawn), max(high, drawn)

    def reach(end: float) -> float:
        inside = drawn
        for _ in range(4):  # Each round narrows the place at which a limit is met a thousandfold.
            positions = np.linspace(inside, end, 1001)
            allowed = is_inside(positions)
            if allowed.all():
                return end
            inside, end = positions[allowed.argmin() - 1 :][:2].tolist()
        return inside

    first, last = reach(low), reach(high)
    return (first, last) if last - first > 1e-6 * (high - low) else (low, high)
