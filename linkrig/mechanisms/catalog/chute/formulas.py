"""The chute's closed forms. A prime is a derivative by the stroke S."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats
from linkrig.mechanisms.catalog.chute.dimensions import Chute


@dataclass(frozen=True, eq=False)
class ChuteKinematics:
    """Directions (rad) of the lever θ3, coupler θ4 and chute arm θ5, the heading φ5, and their ratios."""

    theta3: Floats
    theta4: Floats
    theta5: Floats
    heading: Floats
    lever_ratio: Floats  # φ3', rad/m
    lever_ratio_slope: Floats  # φ3'', rad/m²
    u43: Floats
    u53: Floats
    u53_slope: Floats  # by θ3
    ratio: Floats  # φ5', rad/m
    ratio_slope: Floats  # φ5'', rad/m²


@dataclass(frozen=True, eq=False)
class ChuteLoad:
    """What the chute's inertia alone asks of the cylinder, in SI. Force and pressure are positive pushing."""

    acceleration: Floats
    torque: Floats
    force: Floats
    pressure: Floats


def kinematics(chute: Chute, stroke: ArrayLike) -> ChuteKinematics:
    s, a, b = np.asarray(stroke, float), chute.cylinder_base, chute.eye_radius
    l34, l4, l5 = chute.lever, chute.coupler, chute.chute_radius
    gamma = np.arccos((a**2 + b**2 - s**2) / (2 * a * b))
    theta3 = chute.base_angle + gamma
    lever_ratio = s / (a * b * np.sin(gamma))
    lever_ratio_slope = lever_ratio / s - lever_ratio**2 / np.tan(gamma)

    # The direction from the chute's axis to the lever's tip, written so that it never wraps.
    tip = l34 * np.exp(1j * theta3) - chute.frame
    circles_the_axis = l34 > chute.frame
    bearing = theta3 + np.angle(tip * np.exp(-1j * theta3)) if circles_the_axis else np.pi + np.angle(-tip)
    span = np.abs(tip)
    theta5 = bearing + np.arccos((span**2 + l5**2 - l4**2) / (2 * span * l5))
    theta4 = bearing + np.pi - np.arccos((span**2 + l4**2 - l5**2) / (2 * span * l4))

    u53 = l34 * np.sin(theta3 - theta4) / (l5 * np.sin(theta5 - theta4))
    u43 = l34 * np.sin(theta3 - theta5) / (l4 * np.sin(theta5 - theta4))
    u53_slope = (l34 * np.cos(theta3 - theta4) + u43**2 * l4 - u53**2 * l5 * np.cos(theta5 - theta4)) / (
        l5 * np.sin(theta5 - theta4)
    )
    return ChuteKinematics(
        theta3=theta3,
        theta4=theta4,
        theta5=theta5,
        heading=theta5 + chute.heading_offset,
        lever_ratio=lever_ratio,
        lever_ratio_slope=lever_ratio_slope,
        u43=u43,
        u53=u53,
        u53_slope=u53_slope,
        ratio=lever_ratio * u53,
        ratio_slope=lever_ratio_slope * u53 + lever_ratio**2 * u53_slope,
    )


def load(chute: Chute, stroke: ArrayLike, speed: float) -> ChuteLoad:
    """With the rod at `speed` (m/s) and the chute's `rod_acceleration`."""
    motion = kinematics(chute, stroke)
    acceleration = motion.ratio_slope * speed**2 + motion.ratio * chute.rod_acceleration
    torque = chute.inertia * acceleration
    force = torque * motion.ratio
    return ChuteLoad(acceleration, torque, force, force / (chute.working_area * chute.efficiency))
