"""Turn a column's cells into numbers or times of day, a block of rows at a time and quickly."""

from __future__ import annotations

import math
import re
from contextlib import suppress

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.logs.cells import cleaned, clock_seconds, decimal_mark, is_blank, is_value, number_and_unit

_DAY = 86400.0
_MOST_UNITS = 100
# How a spreadsheet gives midnight.
_BARE_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_UNIT_AFTER = re.compile(r"(?<=\d) ?[^\d.,+\-\s][^\d\n]*$")
_GROUPED = {
    ".": re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?![\d,])"),
    ",": re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3})+(?![\d.])"),
}
# All up to the seconds, the seconds, and the rest.
_CLOCK_PARTS = re.compile(r"^(?:([^:\n]*:(?:\d\d:)?)(\d\d(?:\.\d+)?)([^\d.,:\n].*|)|.*)$", re.MULTILINE)

Failures = dict[int, str]
"""Why the cells in these places cannot be read."""


class NumberParser:
    """`mark` is the decimal mark, if it is known. `units` gains each unit that follows a number in a cell."""

    def __init__(self, mark: str | None):
        self.units = [""]
        self._mark = mark

    def parse(self, cells: list[str]) -> tuple[Floats, np.ndarray, Failures]:
        """The numbers, with NaN for a blank or a failure, and for each its unit's place in `units`."""
        text = "\n".join(cells)
        if self._mark is None and ("," in text or "." in text):
            self._mark = decimal_mark(map(cleaned, dict.fromkeys(cells))) or (
                "." if "," not in text else None
            )
        plain, unit = self._plain(cells, text)
        values, failures = _floats(plain), {}
        units = np.full(len(cells), self._place_of(unit), np.int16)
        known: dict[str, tuple[float, int] | str] = {}
        for place in np.flatnonzero(np.isinf(values)).tolist():
            cell = cells[place]
            found = known.get(cell) or known.setdefault(cell, self._slowly(cleaned(cell)))
            if isinstance(found, str):
                values[place], failures[place] = math.nan, found
            else:
                values[place], units[place] = found
        return values, units, failures

    def _plain(self, cells: list[str], text: str) -> tuple[list[str], str]:
        """The cells as Python writes numbers, as far as they are all written alike, and their one unit."""
        written, unit = text, ""
        after = _UNIT_AFTER.search(cells[0][:100]) if cells else None
        is_unit = after and after[0].strip() == cleaned(after[0]) and is_value(cells[0].strip())
        if after and is_unit and (text + "\n").count(after[0] + "\n") == len(cells):
            text, unit = (text + "\n").replace(after[0] + "\n", "\n")[:-1], cleaned(after[0])
        if self._mark is not None and (other := ".,".replace(self._mark, "")) in text:
            text = _GROUPED[self._mark].sub(lambda found: found[0].replace(other, ""), text)
        # Whatever Python would read in a way of its own is spoilt, and so left to the slow way.
        if self._mark == ",":
            text = text.replace(".", "!").replace(",", ".")
        text = text.replace("_", "!").replace("−", "-")
        return (cells if text == written else text.split("\n")), unit

    def _slowly(self, cell: str) -> tuple[float, int] | str:
        if is_blank(cell):
            return math.nan, 0
        try:
            number, unit = number_and_unit(cell, self._mark)
        except ValueError as error:
            return str(error)
        if unit not in self.units and (len(self.units) > _MOST_UNITS or not is_value(cell)):
            return "is not a number; correct it, or leave the cell empty"
        return number, self._place_of(unit)

    def _place_of(self, unit: str) -> int:
        if unit not in self.units:
            self.units.append(unit)
        return self.units.index(unit)


def _floats(cells: list[str]) -> Floats:
    """Infinite where Python cannot read a cell."""
    with suppress(ValueError):
        return np.fromiter(map(float, cells), float, len(cells))
    return np.array([_float(cell) if cell else math.nan for cell in cells], float)


def _float(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.inf


def times_of_day(cells: list[str]) -> tuple[Floats, Failures]:
    """In seconds, with NaN for a blank or a failure. Only each new minute needs the whole pattern."""
    text = re.sub(r"(?<=:\d\d),(?=\d)", ".", "\n".join(cells))
    minutes: dict[tuple[str, str], float | None] = {}
    times, failures = [], {}
    for place, (before, seconds, after) in enumerate(_CLOCK_PARTS.findall(text) if cells else ()):
        if (before, after) not in minutes:
            minutes[before, after] = clock_seconds(cleaned(f"{before}00{after}"))
        if (minute := minutes[before, after]) is not None:
            times.append(minute + float(seconds))
            continue
        cell = cleaned(cells[place])
        time = 0.0 if _BARE_DATE.fullmatch(cell) else clock_seconds(cell)
        times.append(math.nan if time is None else time)
        if time is None and not is_blank(cell):
            failures[place] = "is not a time"
    return np.array(times, float), failures


def past_midnight(times: Floats) -> Floats:
    return np.unwrap(times, period=_DAY)
