"""Find the table in a text log's first lines: its separator, its header among the titles, and its units."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from linkrig.hil.logs.cells import cleaned, decimal_mark, is_blank, is_value
from linkrig.hil.logs.headers import Column, column_of, looks_like_unit, matching, time_places, time_rank

# A comma comes late because it also marks decimals, and a space last because names hold it.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_STEP = re.compile(r"\d{1,9}(?:[.,]\d+)?(?:e[+-]?\d\d?)?", re.I)

NumberedLine = tuple[int, str]


class _Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class TableLayout:
    """The rows follow the line `header_line`. `marks` are the columns' decimal marks, as far as is known.

    A tool's own format may say more: `times`, the place of each column's time, or else `intervals`, the
    seconds between each column's rows. With `has_segments`, headers stand between the rows.
    """

    separator: str
    header_line: int
    columns: Sequence[Column]
    marks: Sequence[str | None]
    times: Sequence[int] | None = None
    intervals: dict[int, float] = field(default_factory=dict)
    has_segments: bool = False


def split_row(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.split(r"\s+(?![\[(\s])", line.strip()) if "[" in line or "(" in line else line.split()
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(("#", "//")) and not line.lstrip(' "').startswith(("#N/A", "#NV"))


def find_layout(head: Sequence[NumberedLine], time: str | None = None) -> TableLayout | None:
    """From a log's first lines, or None if they have no header. `time` is the user's header for that."""
    plain = [place for place, (_, line) in enumerate(head) if not is_comment(line)]
    # Our own logs open with any number of comments, while NumPy writes the header itself as one.
    lines = [head[place] for place in (*(first - 1 for first in plain[:1] if first), *plain)]
    found = []
    for separator in _SEPARATORS:
        rows = [_Row(number, _cells(line, separator)) for number, line in lines]
        if layout := _layout(rows, separator, time, dict(lines)):
            if sum(map(_is_word, (column.header for column in layout.columns))) > 1:
                return layout
            found.append(layout)
    return next((layout for layout in found if any(time_rank(it) is not None for it in layout.columns)), None)


def _cells(line: str, separator: str) -> list[str]:
    return [cleaned(cell) for cell in split_row(line if line[:2] == "#N" else line.lstrip("#/"), separator)]


def _is_word(cell: str) -> bool:
    return not is_blank(cell) and not is_value(cell)


def _layout(rows: list[_Row], separator: str, time: str | None, text: dict[int, str]) -> TableLayout | None:
    data = _longest_run(rows)
    if not data:
        return None
    by_column = list(itertools.zip_longest(*(row.cells for row in data), fillvalue=""))
    filled = [place for place, cells in enumerate(by_column) if any(map(is_value, cells))]
    above = [row for row in rows if row.number < data[0].number]
    common = decimal_mark(cell for place in filled for cell in by_column[place])

    def laid_out(header: _Row, columns: list[Column]) -> TableLayout:
        marks = [decimal_mark(cells) or common for cells in by_column]
        marks += [common] * (len(columns) - len(marks))
        return TableLayout(separator, header.number, columns, marks)

    if special := _twincat(above, filled, laid_out) or _labview(above, laid_out):
        return special
    header = _header(above, filled, time)
    if header is None:
        return None
    names = header.cells
    if separator == " " and len(names) > len(by_column):
        # Names with spaces in them can be told apart only by wider gaps.
        names = re.split(r"\s{2,}", text[header.number].lstrip("#/").strip())
        if len(names) != len(by_column):
            return None
    below = next(row.cells for row in rows if row.number > header.number)
    units = [] if any(is_value(cell) and cell != "1" for cell in below) or below is data[0].cells else below
    if not any(map(looks_like_unit, filter(None, units))):
        units = []
    units = [*units, *[""] * len(names)]
    return laid_out(header, [column_of(name, unit) for name, unit in zip(names, units, strict=False)])


def _longest_run(rows: list[_Row]) -> list[_Row]:
    """The most rows on end that hold numbers, and have their words, if any, in the same places."""

    def words(row: _Row) -> tuple[int, ...] | None:
        values = [place for place, cell in enumerate(row.cells) if is_value(cell)]
        return tuple(at for at in range(values[-1]) if _is_word(row.cells[at])) if values else None

    runs = (list(run) for key, run in itertools.groupby(rows, words) if key is not None)
    wide = (run for run in runs if any(sum(map(is_value, row.cells)) > 1 for row in run))
    return max(reversed(list(wide)), key=len, default=[])


def _header(above: list[_Row], filled: list[int], time: str | None) -> _Row | None:
    """The row that names most of the `filled` columns, and best of all a time among them."""

    def score(row: _Row) -> tuple[bool, bool, int]:
        names = [
            row.cells[place] for place in filled if place < len(row.cells) and _is_word(row.cells[place])
        ]
        columns = [column_of(name) for name in names]
        timed = bool(matching(columns, time)) if time else any(time_rank(it) is not None for it in columns)
        return timed and len(names) > 1, not all(map(looks_like_unit, names)), len(names)

    best = max(reversed(above), key=score, default=None)
    if best is None or not score(best)[-1]:
        return None
    # A header that is repeated further down begins no new table.
    return next(row for row in above if row.cells == best.cells)


_LaidOut = Callable[[_Row, list[Column]], TableLayout]


def _twincat(above: list[_Row], filled: list[int], laid_out: _LaidOut) -> TableLayout | None:
    """TwinCAT Scope gives each channel a column of milliseconds, under the labels of its properties."""
    labelled = {row.cells[0]: row for row in above if row.cells}
    names = labelled.get("Name")
    if names is None or 0 not in filled:
        return None
    starts = [place for place, cell in enumerate(names.cells) if cell == "Name"]
    if len(starts) < 2 and "SampleTime[ms]" not in labelled:
        return None
    units = dict(enumerate(labelled["Unit"].cells)) if "Unit" in labelled else {}
    columns = [
        Column("time", "time", "ms")
        if place in starts
        else column_of(name, re.sub(r"\s*\(None\)", "", units.get(place, "")))
        for place, name in enumerate(names.cells)
    ]
    times = [max(start for start in starts if start <= place) for place in range(len(columns))]
    return replace(laid_out(names, columns), times=times)


def _labview(above: list[_Row], laid_out: _LaidOut) -> TableLayout | None:
    """An LVM file has one time column, one for each channel, or only each channel's Delta_X."""
    header = next((row for row in above if row.cells[:1] == ["X_Value"]), None)
    if header is None:
        return None
    facts = {row.cells[0]: row.cells[1:] for row in above if row.cells and row.number < header.number}
    channels = [place for place, name in enumerate(header.cells) if name not in ("X_Value", "Comment", "")]

    def by_channel(fact: str) -> dict[int, str]:
        cells = facts.get(fact, [])
        given = list(filter(None, cells))
        return dict(zip(channels, given, strict=True) if len(given) == len(channels) else enumerate(cells, 1))

    units = by_channel("Y_Unit_Label")
    columns = [
        column_of(name, "s" if name == "X_Value" else units.get(place, ""))
        for place, name in enumerate(header.cells)
    ]
    layout = replace(laid_out(header, columns), has_segments=True)
    if mark := next(filter(None, facts.get("Decimal_Separator", [])), None):
        layout = replace(layout, marks=[mark if mark in ",." else None] * len(columns))
    if facts.get("X_Columns", [""])[:1] != ["No"]:
        return replace(layout, times=time_places(columns))
    steps = {place: cell for place, cell in by_channel("Delta_X").items() if _STEP.fullmatch(cell)}
    intervals = {place: float(cell.replace(",", ".")) for place, cell in steps.items()}
    return replace(layout, columns=[column_of(""), *columns[1:]], intervals=intervals or {1: 0.0})
