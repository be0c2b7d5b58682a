"""A run's values tick by tick, in memory that does not grow with its length."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.motion import ByName

MAX_ROWS = 40_000


class Trace:
    """Keeps every row until there are `most`, and from then on only the peaks.

    Thinning replaces four rows with two that hold each column's least and greatest value, in the order in
    which they came. One kept row stands for `stride` ticks.
    """

    def __init__(self, names: Sequence[str], most: int = MAX_ROWS):
        self.stride = 1
        self._names = names
        self._kept = np.empty((most - most % 4, len(names)))
        self._count = 0
        self._waiting = np.empty((0, len(names)))

    def add(self, rows: Floats) -> None:
        waiting = np.concatenate([self._waiting, rows])
        while len(waiting) >= 2 * self.stride:
            if self._count == len(self._kept):
                self._halve()
                continue
            pairs = min(len(waiting) // (2 * self.stride), (len(self._kept) - self._count) // 2)
            taken, waiting = np.split(waiting, [2 * self.stride * pairs])
            self._kept[self._count : self._count + 2 * pairs] = _peaks(taken, 2 * self.stride)
            self._count += 2 * pairs
        self._waiting = waiting

    def columns(self) -> ByName:
        last = _peaks(self._waiting, len(self._waiting))
        return ByName(self._names, np.concatenate([self._kept[: self._count], last]).T.copy())

    def _halve(self) -> None:
        self._count //= 2
        self._kept[: self._count] = _peaks(self._kept, 4)
        self.stride *= 2


def _peaks(rows: Floats, group: int) -> Floats:
    """Two rows for each `group` of rows."""
    if group <= 2:
        return rows
    groups = rows.reshape(-1, group, rows.shape[1])
    places = np.sort(np.stack([groups.argmin(axis=1), groups.argmax(axis=1)], axis=1), axis=1)
    return np.take_along_axis(groups, places, axis=1).reshape(-1, rows.shape[1])
