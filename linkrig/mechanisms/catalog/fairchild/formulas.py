"""The Fairchild engine's closed forms. A prime is a derivative by the cam's angle φ.

A *curve* here is an array of three rows: a quantity, its first derivative and its second.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats, Points
from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild

_QUARTER, _EIGHTH = math.pi / 2, math.pi / 4


@dataclass(frozen=True, eq=False)
class CamProfile:
    """In the cam's frame. Radii of curvature (m) are positive where the curve is convex."""

    pressure_angle: Floats
    pitch: Points
    surface: Points
    surface_radius: Floats
    surface_angle: Floats
    pitch_curvature_radius: Floats
    surface_curvature_radius: Floats


def pitch_radius(engine: Fairchild, angle: ArrayLike) -> Floats:
    """The curve r(φ), in metres."""
    profile = _fourier if engine.profile == "fourier" else _cubic
    return profile(engine, np.asarray(angle, float))


def _fourier(engine: Fairchild, phi: Floats) -> Floats:
    k = np.arange(1.0, 2 * engine.terms, 2)
    amplitude = 480 * engine.link**2 * math.cos(2 * engine.beta0) / (math.pi**6 * k**6)
    phase = 2 * k * phi[..., None]
    square = engine.link**2 / 2 + np.cos(phase) @ amplitude
    return _root(square, -np.sin(phase) @ (2 * k * amplitude), -np.cos(phase) @ (4 * k**2 * amplitude))


def _cubic(engine: Fairchild, phi: Floats) -> Floats:
    # r = r0 + a·φ² + b·φ³ falls by `drop` to 45°, where r·r'' + r'² = 0 is a quadratic in b.
    r0, middle = engine.link * math.cos(engine.beta0), engine.link / math.sqrt(2)
    drop = r0 - middle
    cubic_part = math.sqrt(4 * middle**2 - 6 * middle * drop) - 2 * (middle - drop)
    a, b = -(drop + cubic_part) / _EIGHTH**2, cubic_part / _EIGHTH**3

    from_lobe = (phi + _QUARTER) % math.pi - _QUARTER
    on_lobe = np.abs(from_lobe) <= _EIGHTH
    t = np.where(on_lobe, np.abs(from_lobe), _QUARTER - np.abs(from_lobe))
    r, slope, bend = r0 + a * t**2 + b * t**3, 2 * a * t + 3 * b * t**2, 2 * a + 6 * b * t
    waist = _root(engine.link**2 - r**2, 2 * r * slope, -2 * (slope**2 + r * bend))
    curve = np.where(on_lobe, np.array([r, slope, bend]), waist)
    curve[1] *= np.sign(from_lobe)
    return curve


def _root(square: Floats, slope: Floats, bend: Floats) -> Floats:
    r = np.sqrt(square)
    rate = slope / (2 * r)
    return np.array([r, rate, (bend / 2 - rate**2) / r])


def stroke(engine: Fairchild) -> float:
    """r(0) − r(90°). A Fourier series that is cut short leaves it a little under the stroke asked for."""
    outer, inner = pitch_radius(engine, [0.0, _QUARTER])[0]
    return float(outer - inner)


def piston_b(engine: Fairchild, angle: Floats) -> Floats:
    """The curve S_B, inwards from the outer dead centre."""
    curve = -pitch_radius(engine, angle)
    curve[0] += pitch_radius(engine, 0.0)[0]
    return curve


def piston_a(engine: Fairchild, angle: Floats) -> Floats:
    """The curve S_A, outwards from the inner dead centre."""
    travel, slope, bend = piston_b(engine, _QUARTER - angle)
    return np.array([stroke(engine) - travel, slope, -bend])


def link_angle(engine: Fairchild, angle: Floats) -> Floats:
    """The curve β, between a link and piston B's axis."""
    r, slope, bend = pitch_radius(engine, angle)
    beta = np.arccos(r / engine.link)
    rate = -slope / (engine.link * np.sin(beta))
    return np.array([beta, rate, -(bend + r * rate**2) / (engine.link * np.sin(beta))])


def link_centre(engine: Fairchild, angle: Floats, speed: float) -> tuple[Floats, Floats]:
    """The speed (m/s) and acceleration (m/s²) of a link's centre, with the cam at `speed` (rad/s)."""
    _, slope, bend = link_angle(engine, angle)
    rate, acceleration = slope * speed, bend * speed**2
    return engine.link / 2 * np.abs(rate), engine.link / 2 * np.sqrt(acceleration**2 + rate**4)


def roller_spins(engine: Fairchild, angle: Floats, speed: float) -> tuple[Floats, Floats]:
    """How fast (rad/s) piston B's cam roller and guide roller turn if they do not slip."""
    r, slope, _ = pitch_radius(engine, angle)
    on_cam = speed * (1 - np.hypot(r, slope) / engine.roller_radius)
    return on_cam, -speed * slope / engine.guide_roller_radius


def cam_profile(engine: Fairchild, angle: Floats) -> CamProfile:
    r, slope, bend = pitch_radius(engine, angle)
    rho, delta = engine.roller_radius, np.arctan(-slope / r)
    x = r * np.cos(angle) - rho * np.cos(angle + delta)
    y = r * np.sin(angle) - rho * np.sin(angle + delta)
    with np.errstate(divide="ignore"):
        curvature_radius = (r**2 + slope**2) ** 1.5 / (r**2 + 2 * slope**2 - r * bend)
    return CamProfile(
        pressure_angle=delta,
        pitch=r * np.exp(1j * angle),
        surface=x + 1j * y,
        surface_radius=np.sqrt(r**2 + rho**2 - 2 * r * rho * np.cos(delta)),
        surface_angle=angle - np.arctan2(rho * np.sin(delta), r - rho * np.cos(delta)),
        pitch_curvature_radius=curvature_radius,
        surface_curvature_radius=curvature_radius - rho,
    )
