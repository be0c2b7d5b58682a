"""A run's values tick by tick, in memory that does not grow with its length."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.motion import ByName

MAX_ROWS = 40_000

_BLOCK = 200


class Trace:
    """Keeps every row until there are `MAX_ROWS`, and from then on only the peaks.

    Thinning replaces four rows with two that hold each column's least and greatest value, in the order in
    which they came. It goes a block at a time, because all at once would make a real-time run late.
    """

    def __init__(self, names: Sequence[str]):
        self._names = names
        self._blocks: list[Floats] = []
        # How often each block has been thinned. It never rises from one block to the next.
        self._levels: list[int] = []
        self._waiting = np.empty((0, len(names)))

    def add(self, rows: Floats) -> None:
        waiting = np.concatenate([self._waiting, rows])
        while len(waiting) >= _BLOCK:
            self._blocks.append(waiting[:_BLOCK].copy())
            self._levels.append(0)
            waiting = waiting[_BLOCK:]
        self._waiting = waiting
        while _BLOCK * len(self._blocks) + len(waiting) > MAX_ROWS:
            self._thin()

    def columns(self) -> ByName:
        return ByName(self._names, np.concatenate([*self._blocks, self._waiting]).T.copy())

    def _thin(self) -> None:
        """Make one block of the first two among the finest that are alike."""
        levels = self._levels
        level = min(level for level in set(levels) if levels.count(level) > 1)
        pair = slice(levels.index(level), levels.index(level) + 2)
        groups = np.concatenate(self._blocks[pair]).reshape(-1, 4, len(self._names))
        places = np.sort(np.stack([groups.argmin(axis=1), groups.argmax(axis=1)], axis=1), axis=1)
        self._blocks[pair] = [np.take_along_axis(groups, places, axis=1).reshape(_BLOCK, -1)]
        levels[pair] = [level + 1]
