"""NumPy records, in which compiled code finds its numbers by name."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

Record = Any
"""A NumPy record, which numba passes by reference. Its `base` is the array of one that holds it."""


def record(**values: float | np.ndarray) -> Record:
    """A field for each keyword: a float, or an array of floats."""
    layout = _layout(tuple((name, getattr(value, "shape", ())) for name, value in values.items()))
    return np.array([tuple(values.values())], layout)[0]


@cache
def _layout(fields: tuple[tuple[str, tuple[int, ...]], ...]) -> np.dtype:
    return np.dtype((np.record, [(name, float, shape) for name, shape in fields]), align=True)
