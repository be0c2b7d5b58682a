"""Over what range, and how fast, an input is moved when the user does not say."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.units import show, to_si
from linkrig.mechanisms.branch import Branch
from linkrig.mechanisms.equations import topology_of
from linkrig.mechanisms.kinematics import find_input
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import Motion, coordinate_unit

Quantity = float | str

# Speeds are infinite at a limit position, so a default range stops this share of its length short.
_CLEARANCE = 0.02


def study_range(
    model: Model, from_q: Quantity | None = None, to_q: Quantity | None = None
) -> tuple[float, float]:
    """The first input's range (m or rad). An end that is not given comes from the model's own travel or,
    without one, from one whole cycle or all that the limit positions and joint limits allow.
    """
    entry = find_input(model)
    unit = coordinate_unit(model, entry.joint)
    default = entry.travel or ((0.0, 0.0) if None not in (from_q, to_q) else _reach(model, entry.joint))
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
            q.min() < joint.limits[0] - 1e-9 or q.max() > joint.limits[1] + 1e-9
        ):
            low, high, least, most = (show(value, unit) for value in (*joint.limits, q.min(), q.max()))
            sentences.append(
                f"Joint {joint.name} moves from {least} to {most}, past its limits of {low} and {high}."
            )
    return sentences


def _reach(model: Model, input: str) -> tuple[float, float]:
    branch, joint = Branch(model, input), model.joint(input)
    below, above = branch.limits()
    stops = joint.limits or (-math.inf, math.inf)
    if below is None and above is None and coordinate_unit(model, input) == "rad":
        cycle = branch.period() or math.tau
        low = max(stops[0], min(joint.q0, stops[1] - cycle))
        high = min(stops[1], low + cycle)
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
    positions = np.linspace(low, high, 1441)
    limits = np.array([joint.limits or (-math.inf, math.inf) for joint in model.joints])
    q = branch.solve(positions)[0]
    outside = np.flatnonzero(((q < limits[:, :1] - 1e-9) | (q > limits[:, 1:] + 1e-9)).any(axis=0))
    drawn = np.abs(positions - model.joint(branch.input).q0).argmin()
    first = outside[outside <= drawn].max(initial=-1) + 1
    last = outside[outside >= drawn].min(initial=len(positions)) - 1
    return (float(positions[first]), float(positions[last])) if first < last else (low, high)
