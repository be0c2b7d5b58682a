"""The vane engine's closed forms. A *curve* is three rows: a quantity and its derivatives by α."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine


def _chi_mu(engine: VaneEngine, alpha: Floats) -> tuple[Floats, Floats]:
    chi = np.sqrt(1 - engine.lam**2 * np.sin(alpha) ** 2)
    return chi, engine.lam * np.cos(alpha) / chi


def vane(engine: VaneEngine, alpha: Floats) -> Floats:
    """The curve β (rad), clockwise."""
    lam, (chi, mu) = engine.lam, _chi_mu(engine, alpha)
    return np.array([-np.arcsin(lam * np.sin(alpha)), -mu, lam * (1 - mu**2) * np.sin(alpha) / chi])


def vane_from_extreme(engine: VaneEngine, alpha: Floats) -> Floats:
    """γ (rad), from 0 to the whole `swing`."""
    return np.asarray(math.asin(engine.lam) + vane(engine, alpha)[0])


def swing(engine: VaneEngine) -> float:
    """γmax. The other way round, a swing needs λ = sin(γmax/2)."""
    return 2 * math.asin(engine.lam)


def yoke(engine: VaneEngine, alpha: Floats) -> Points:
    """Its shift (m), as right + i·down."""
    return np.asarray(engine.crank_radius * (np.sin(alpha) + 1j * (1 - np.cos(alpha))))


def slider_depth(engine: VaneEngine, alpha: Floats) -> Floats:
    """The curve y (m), below the vane's axis. Sideways the slider moves with the yoke."""
    r, lam, (chi, mu) = engine.crank_radius, engine.lam, _chi_mu(engine, alpha)
    bend = -(r * lam / chi**2) * (chi * np.cos(2 * alpha) + lam**2 * np.sin(2 * alpha) ** 2 / (4 * chi))
    return np.array([engine.shank * chi, -r * mu * np.sin(alpha), bend])


def slider_rise(engine: VaneEngine) -> float:
    """The range of y (m)."""
    return engine.shank * (1 - math.sqrt(1 - engine.lam**2))


def fastest_rise(engine: VaneEngine) -> float:
    """The α (rad) in the first quarter turn at which y' peaks."""
    return math.asin(math.sqrt(1 / (1 + math.sqrt(1 - engine.lam**2))))


def slider_in_slot(engine: VaneEngine, alpha: Floats) -> Floats:
    """The curve s (m), upwards along the yoke."""
    r, lam, (chi, mu) = engine.crank_radius, engine.lam, _chi_mu(engine, alpha)
    sin, cos = np.sin(alpha), np.cos(alpha)
    return np.array(
        [
            r * (1 - cos) + engine.shank * (1 - chi),
            r * (1 + mu) * sin,
            r * ((1 + mu) * cos - lam / chi * (1 - mu**2) * sin**2),
        ]
    )
