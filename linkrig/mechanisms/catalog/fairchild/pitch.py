"""The Fairchild cam's law as the polynomial pieces that a model holds."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild
from linkrig.mechanisms.catalog.fairchild.formulas import pitch_radius
from linkrig.mechanisms.linkage.pitch_curve import PitchCurve

_DEGREE = 11
_TOLERANCE = 1e-10  # in r'', of the stroke
_NARROWEST = 1e-3


def pitch_curve(engine: Fairchild) -> PitchCurve:
    """Pieces meet at every 45°, where the cubic profile changes its formula."""
    eighths = ((step * math.tau / 8, (step + 1) * math.tau / 8) for step in range(8))
    starts, rows = zip(*(piece for ends in eighths for piece in _pieces(engine, *ends)), strict=True)
    return PitchCurve((*starts, math.tau), rows)


def _pieces(engine: Fairchild, low: float, high: float) -> Iterator[tuple[float, tuple[float, ...]]]:
    """Fit r'' and integrate it: differentiating a fit of r would magnify its error a millionfold."""
    middle, half = (low + high) / 2, (high - low) / 2
    nodes = chebyshev.chebpts1(4 * _DEGREE)
    bend = pitch_radius(engine, middle + half * nodes)[2]
    fit = chebyshev.chebfit(nodes, bend, _DEGREE)
    if np.abs(chebyshev.chebval(nodes, fit) - bend).max() > _TOLERANCE * engine.stroke and half > _NARROWEST:
        yield from _pieces(engine, low, middle)
        yield from _pieces(engine, middle, high)
        return
    r, slope, _ = pitch_radius(engine, middle)
    powers = chebyshev.cheb2poly(chebyshev.chebint(fit * half**2, 2, [slope * half, r]))
    yield low, tuple(np.pad(powers, (0, _DEGREE + 3 - len(powers))).tolist())
