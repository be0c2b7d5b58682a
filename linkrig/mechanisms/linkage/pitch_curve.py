"""A cam's pitch curve: the path of the roller's centre, as seen from the cam."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats

_FIT_DEGREE = 11
_WIDEST_PIECE = math.tau / 48
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, _FIT_DEGREE - k)) for k in range(_FIT_DEGREE + 1)]
)


@dataclass(frozen=True)
class PitchCurve:
    """Radius (m) against angle (rad) over one turn, as polynomial pieces.

    `breaks` rise from any angle to that angle plus 2π. Each row of `coefficients`, all of one length and
    lowest power first, is a polynomial in a variable that runs from −1 to 1 across its piece.
    """

    breaks: tuple[float, ...]
    coefficients: tuple[tuple[float, ...], ...]

    @classmethod
    def from_function(
        cls, radius: Callable[[Floats], Floats], breaks: Sequence[float] = (0.0, math.tau)
    ) -> PitchCurve:
        """Fit, to rounding error, a function that is smooth between `breaks`."""
        edges = [float(breaks[0])]
        for low, high in pairwise(breaks):
            pieces = math.ceil((high - low) / _WIDEST_PIECE - 1e-9)
            edges += np.linspace(low, high, pieces + 1)[1:].tolist()
        nodes = chebyshev.chebpts1(4 * _FIT_DEGREE)
        starts, ends = np.array(edges[:-1]), np.array(edges[1:])
        angles = (starts + ends) / 2 + nodes[:, None] * (ends - starts) / 2
        values = radius(angles.ravel()).reshape(angles.shape)
        # Fitting about the mean keeps its rounding error out of the high powers.
        mean = values.mean(axis=0)
        rows = chebyshev.chebfit(nodes, values - mean, _FIT_DEGREE).T @ _TO_POWERS
        rows[:, 0] += mean
        return cls(tuple(edges), tuple(map(tuple, rows.tolist())))

    def radius(self, angle: ArrayLike, derivative: int = 0) -> Floats:
        """The radius, or its derivative by the angle."""
        breaks = np.array(self.breaks)
        wrapped = breaks[0] + (np.asarray(angle, float) - breaks[0]) % math.tau
        piece = np.clip(np.searchsorted(breaks, wrapped, side="right") - 1, 0, len(breaks) - 2)
        half_width = (breaks[piece + 1] - breaks[piece]) / 2
        local = (wrapped - breaks[piece]) / half_width - 1
        powers = np.polynomial.polynomial.polyder(np.array(self.coefficients).T, derivative)
        value = np.polynomial.polynomial.polyval(local, powers[:, piece], tensor=False)
        return np.asarray(value / half_width**derivative)
