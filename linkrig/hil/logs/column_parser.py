"""Turn a column's cells into numbers or times of day, a block of rows at a time and quickly."""

from __future__ import annotations

import math
import re
from array import array
from contextlib import suppress
from typing import NamedTuple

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
_SECONDS = re.compile(r"[^:]*:(?:\d\d:)?(\d\d(?:[.,]\d{1,9}|:\d{3})?)(?![\d:])")

Failures = dict[int, str]
"""Why the cells in these places cannot be read."""


class Failure(NamedTuple):
    row: int
    cell: str
    why: str


class ParsedColumn:
    """One column, gathered block by block. `units` has each value's place in `unit_names`."""

    def __init__(self, mark: str | None, is_clock: bool):
        self.is_clock, self._parser = is_clock, NumberParser(mark)
        self.failures: dict[int, Failure] = {}
        self.unit_names = self._parser.units
        # These grow in place, where joining blocks would hold the column twice.
        self._values, self._units = array("d"), array("h")

    @property
    def values(self) -> Floats:
        return np.asarray(self._values)

    @property
    def units(self) -> np.ndarray:
        return np.asarray(self._units)

    def add(self, cells: list[str] | Floats) -> None:
        units = np.zeros(len(cells), np.int16)
        if self.is_clock:
            values, failures = times_of_day(cells if isinstance(cells, list) else list(map(str, cells)))
        elif isinstance(cells, list):
            values, units, failures = self._parser.parse(cells)
        else:
            values, failures = cells, {}
        for place, why in failures.items():
            row = len(self._values) + place
            self.failures[row] = Failure(row, cleaned(str(cells[place]))[:40], why)
        self._values.frombytes(values.tobytes())
        self._units.frombytes(units.tobytes())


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
    """In seconds, with NaN for a blank or a failure."""
    lengths = np.fromiter(map(len, cells), int, len(cells))
    times, failures = np.full(len(cells), np.nan), {}
    for length in np.unique(lengths[lengths > 0]):
        rows = np.flatnonzero(lengths == length)
        times[rows] = _evenly_written(cells if len(rows) == len(cells) else [cells[row] for row in rows])
    for place in np.flatnonzero(np.isnan(times) & (lengths > 0)).tolist():
        cell = cleaned(cells[place])
        if (time := 0.0 if _BARE_DATE.fullmatch(cell) else clock_seconds(cell)) is not None:
            times[place] = time
        elif not is_blank(cell):
            failures[place] = "is not a time"
    return times, failures


def _evenly_written(cells: list[str]) -> Floats:
    """Of cells of one length, those with their seconds in the same places. Only a new minute is parsed."""
    first = next(filter(None, map(_SECONDS.match, cells[:3])), None)
    if first is None:
        return np.full(len(cells), np.nan)
    start, end = first.span(1)
    places = [start, start + 1, *range(start + 3, end)]
    letters = np.frombuffer("".join(cells).encode("utf-32-le", "replace"), "<u4").reshape(len(cells), -1)
    digits, others = letters[:, places] - ord("0"), np.delete(letters, places, axis=1)
    seconds = np.where((digits < 10).all(axis=1), digits @ 10.0 ** -np.arange(-1, len(places) - 1), np.nan)
    changes = np.flatnonzero(np.r_[True, (others[1:] != others[:-1]).any(axis=1)])

    def minute(row: int) -> float:
        found, time = _SECONDS.match(cells[row]), clock_seconds(cleaned(cells[row]))
        alike = found is not None and found.span(1) == (start, end)
        return round(time - seconds[row], 0) if alike and time is not None else math.nan

    return np.repeat([minute(row) for row in changes.tolist()], np.diff(changes, append=len(cells))) + seconds


def past_midnight(times: Floats) -> Floats:
    return np.unwrap(times, period=_DAY)
