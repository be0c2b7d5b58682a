"""The twin crank's closed forms. A *curve* is three rows: a travel (m) and its derivatives by the crank."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank


def ratios(engine: TwinCrank) -> tuple[float, float, float, float]:
    """λ, k, k2 and k3."""
    r, rod, e = engine.crank_radius, engine.rod, engine.offset
    return r / rod, e / r, e / rod, e / (r + rod)


def piston(engine: TwinCrank, angle: Floats) -> Floats:
    """The exact curve S(φ), from top dead centre."""
    r, rod = engine.crank_radius, engine.rod
    lam, _, k2, k3 = ratios(engine)
    sin, cos = np.sin(angle + math.asin(k3)), np.cos(angle + math.asin(k3))
    lean = k2 - lam * sin
    upright = np.sqrt(1 - lean**2)
    return np.array(
        [
            (r + rod) * math.sqrt(1 - k3**2) - rod * upright - r * cos,
            r * (sin - cos * lean / upright),
            r * (cos + sin * lean / upright + lam * cos**2 / upright**3),
        ]
    )


def series(engine: TwinCrank, angle: Floats) -> Floats:
    """The textbook's approximate curve, which is meant for small offsets."""
    lam, k, _, _ = ratios(engine)
    sin, cos = np.sin(angle), np.cos(angle)
    return engine.crank_radius * np.array(
        [
            1 - cos + lam / 4 * (1 - np.cos(2 * angle)) - k * lam * sin,
            sin + lam / 2 * np.sin(2 * angle) - k * lam * cos,
            cos + lam * np.cos(2 * angle) + k * lam * sin,
        ]
    )


def stroke(engine: TwinCrank) -> float:
    r, rod, e = engine.crank_radius, engine.rod, engine.offset
    return math.sqrt((rod + r) ** 2 - e**2) - math.sqrt((rod - r) ** 2 - e**2)


def gain(engine: TwinCrank) -> float:
    """By how many per cent the stroke exceeds 2R."""
    return 100 * (stroke(engine) / (2 * engine.crank_radius) - 1)


def bottom_dead_centre(engine: TwinCrank) -> float:
    return math.pi + lean_at_bottom(engine) - math.asin(ratios(engine)[3])


def lean_at_bottom(engine: TwinCrank) -> float:
    """The rod's angle (rad) to the cylinder's axis at bottom dead centre."""
    return math.asin(engine.offset / (engine.rod - engine.crank_radius))


def greatest_lean(engine: TwinCrank) -> float:
    return math.asin((engine.offset + engine.crank_radius) / engine.rod)
