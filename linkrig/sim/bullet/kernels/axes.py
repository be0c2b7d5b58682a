"""Joints and loads as axes: each has one coordinate, and a row of weights that gives its speed."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.sim.bullet.kernels.compiling import allocating, inner
from linkrig.sim.bullet.kernels.records import DISTANCE, HINGE, JOINTS, TRAVEL, Records
from linkrig.sim.bullet.kernels.tree import fill_jacobian
from linkrig.sim.bullet.kernels.vectors import ZERO, add, cross, dot, moved, scaled, turned, vector

_IMMOBILE = 1e-10  # of its unit: an axis that moves less in every free motion does so by rounding alone


@inner
def weighted_sum(weights: Floats, row: int, values: Floats) -> float:
    total = 0.0
    for column in range(len(values)):
        total += weights[row, column] * values[column]
    return total


@inner
def measure(
    bodies: Records, frames: Floats, q: Floats, speeds: Floats, axes: Records, weights: Floats
) -> None:
    """Bring each axis's weights, position and speed up to date."""
    for index in range(len(axes)):
        axis = axes[index]
        if axis.kind == JOINTS:
            axis.position = axis.offset + weighted_sum(weights, index, q)
        else:
            along = turned(frames, axis.carrier, vector(axis.direction))
            end = moved(frames, axis.second, vector(axis.on_second))
            if axis.kind == DISTANCE:
                along = add(end, moved(frames, axis.first, vector(axis.on_first)), -1.0)
                axis.position = math.sqrt(dot(along, along))
                along = scaled(along, 1 / max(axis.position, 1e-300))
            elif axis.kind == HINGE:
                zero = turned(frames, axis.first, vector(axis.on_first))
                hand = turned(frames, axis.second, vector(axis.on_second))
                angle = math.atan2(dot(along, cross(zero, hand)), dot(zero, hand))
                axis.position = angle + math.tau * np.rint((axis.position - angle) / math.tau)
            force, moment = ZERO, along
            if axis.kind == DISTANCE or axis.kind == TRAVEL:
                force, moment = along, cross(end, along)
            fill_jacobian(bodies, frames, axis.first, axis.second, force, moment, weights, index)
        axis.speed = weighted_sum(weights, index, speeds)


@allocating
def gear_ratios(axes: Records, weights: Floats, motions: Floats) -> Floats:
    """Each axis's speed in each of the free motions."""
    ratios = np.zeros((len(axes), len(motions)))
    for index in range(len(axes)):
        for column in range(weights.shape[1]):
            if weights[index, column] != 0:
                for k in range(len(motions)):
                    ratios[index, k] += weights[index, column] * motions[k, column]
        for k in range(len(motions)):
            if abs(ratios[index, k]) < _IMMOBILE * axes[index].unit:
                ratios[index, k] = 0.0
    return ratios


@inner
def discretise_loads(axes: Records, whitened: Floats, step: float, share: float, least: float) -> bool:
    """Express each load's impulse by the step's speed. Returns whether any depends on it.

    A damper acts on the speed a share θ through the step, which is `least` unless it would then overshoot.
    A spring that would be unstable acts on the position a share θ ahead. The product of two rows of
    `whitened` is the speed that an impulse on one axis gives the other.
    """
    is_implicit = False
    for index in range(len(axes)):
        axis = axes[index]
        damping, stiffness = share * axis.damping, share * axis.stiffness
        # Bounds on (step / time constant) and (step·frequency)² of the modes that this axis takes part in
        decay = swing = 0.0
        for other in range(len(axes) if damping > 0 or stiffness > 0 else 0):
            if axes[other].damping > 0 or axes[other].stiffness > 0:
                mobility = 0.0
                for k in range(whitened.shape[1]):
                    mobility += whitened[index, k] * whitened[other, k]
                decay += abs(mobility) * step * math.sqrt(abs(damping * share * axes[other].damping))
                swing += abs(mobility) * step**2 * math.sqrt(abs(stiffness * share * axes[other].stiffness))
        damper_ahead = max(least, 1 - 1 / max(decay, 1.0))
        spring_ahead = 1 - 2 / max(swing, 2.0)
        effort = share * axis.effort - stiffness * (axis.position - axis.rest)
        effort -= damping * (1 - damper_ahead) * axis.speed
        axis.impulse_at_rest = step * effort + axis.inertia * axis.rotor_speed
        axis.resistance = step * (damping * damper_ahead + stiffness * spring_ahead * step) + axis.inertia
        is_implicit |= axis.resistance != 0
    return is_implicit
