"""The six-bar's closed forms, with the crank at a constant speed."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats
from linkrig.mechanisms.catalog.six_bar.dimensions import SixBar
from linkrig.mechanisms.catalog.six_bar.jets import Jet


@dataclass(frozen=True, eq=False)
class SixBarMotion:
    """In SI. The slider N's values are signed along the guide; those of the rod's centre S4 are sizes."""

    rocker: Floats
    rocker_speed: Floats
    rocker_acceleration: Floats
    rod_speed: Floats
    rod_acceleration: Floats
    slider: Floats
    slider_speed: Floats
    slider_acceleration: Floats
    centre_speed: Floats
    centre_acceleration: Floats


def rocker_direction(linkage: SixBar, angle: ArrayLike) -> Jet:
    """φ3 and its derivatives by φ1, from the triangle of the rocker's pivot, the crank's tip and the coupler.

    The half-angle form lets sin(φ1/2) carry the sign through the special position, with no 0/0 there.
    """
    r, c, b, f = linkage.crank_radius, linkage.coupler, linkage.rocker_length, linkage.frame
    turned = np.asarray(angle, float)
    if linkage.branch == "struck":
        turned = turned - math.tau * np.floor(turned / math.tau + 1e-12)
    phi = Jet.variable(turned)
    half = (phi * 0.5).sin()
    diagonal = (half * half * (4 * f * r) + (f - r) ** 2) ** 0.5
    stretch = (diagonal + (f - r)) ** -1 * (4 * f * r)
    slack = (half * half * stretch + linkage.gap) ** 0.5 if linkage.gap else half * stretch**0.5
    opening = (slack * (diagonal**-1 * ((b + c) / (4 * b)) + -1 / (4 * b)) ** 0.5).asin() * 2
    bearing = (phi.sin() * diagonal**-1 * r).asin()
    return (bearing + opening) * -1 + math.pi


def crossing_ratios(linkage: SixBar) -> tuple[float, float]:
    """φ3' of the two motions that cross at φ1 = 0: the one that leaves, and the one that arrives at 360°."""
    r, c, b, f = linkage.crank_radius, linkage.coupler, linkage.rocker_length, linkage.frame
    split = math.sqrt(f * r * c / b)
    return (-r - split) / (f - r), (-r + split) / (f - r)


def motion(linkage: SixBar, angle: ArrayLike, speed: float) -> SixBarMotion:
    rocker, rho, kn = rocker_direction(linkage, angle), linkage.guide_angle, linkage.rod
    omega3, epsilon3, lean = rocker.slope * speed, rocker.bend * speed**2, rocker.value - rho

    # K, measured along and across the guide; η is the direction from N to K.
    along, across = linkage.arm * (np.cos(lean) + math.cos(rho)), linkage.arm * (np.sin(lean) - math.sin(rho))
    eta = math.pi - np.arcsin(across / kn)

    v_k = omega3 * linkage.arm
    v_kn = v_k * np.cos(lean) / np.cos(eta)
    omega4 = v_kn / kn
    v_s4k = omega4 * linkage.centre_distance
    between = lean - eta - linkage.centre_angle
    # V_K² + V_S4K² − 2·V_K·V_S4K·cos(between), as a sum of squares that rounding cannot make negative.
    v_s4 = np.hypot(v_k - v_s4k * np.cos(between), v_s4k * np.sin(between))

    an_k, at_k, an_kn = omega3**2 * linkage.arm, epsilon3 * linkage.arm, omega4**2 * kn
    at_kn = (at_k * np.cos(lean) + an_kn * np.sin(eta) - an_k * np.sin(lean)) / np.cos(eta)
    a_n = an_kn * np.cos(eta) + at_kn * np.sin(eta) - an_k * np.cos(lean) - at_k * np.sin(lean)
    epsilon4 = at_kn / kn
    a_k = (1j * at_k - an_k) * np.exp(1j * lean)
    a_s4k = (omega4**2 - 1j * epsilon4) * linkage.centre_distance * np.exp(1j * (eta + linkage.centre_angle))
    return SixBarMotion(
        rocker=rocker.value,
        rocker_speed=omega3,
        rocker_acceleration=epsilon3,
        rod_speed=omega4,
        rod_acceleration=epsilon4,
        slider=along - kn * np.cos(eta),
        slider_speed=v_kn * np.sin(eta) - v_k * np.sin(lean),
        slider_acceleration=a_n,
        centre_speed=v_s4,
        centre_acceleration=np.abs(a_k + a_s4k),
    )
