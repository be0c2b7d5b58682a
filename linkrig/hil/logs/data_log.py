"""What every reader of another tool's log gives: named columns, each with its unit and its own times."""

from __future__ import annotations

import importlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.extras import missing_package
from linkrig.common.text_files import FilePath
from linkrig.common.units import si_factor, to_si
from linkrig.hil.logs.headers import Column, looks_like_unit, matching, unit_spelling

MAX_BYTES = 500_000_000
MAX_ROWS = 2_000_000

UNREADABLE = "\ufffd"
"""What stands for text in an unknown code page. Numbers are the same in all of them, so none is guessed."""

Lines = NDArray[np.int32]

_LISTED = 5


@dataclass(frozen=True, eq=False)
class Channel:
    """A column's `values` as written, in `unit`, at its own `time` (s), which never falls.

    A blank is NaN. The times of one log share their zero. `lines` are the file's, unless it has none.
    """

    column: Column
    unit: str
    time: Floats
    values: Floats
    lines: Lines | None


class DataLog(ABC):
    """An opened log, whose `columns` are known but not yet read. Those that hold times are not among them.

    `comments` are the lines above the table. `notes` say what was assumed or left out, and grow with `read`.
    """

    def __init__(self, file: FilePath, time_unit: str | None):
        self.file = str(file)
        self.columns: tuple[Column, ...] = ()
        self.comments: list[str] = []
        self.header_line: int | None = None
        self.notes: list[str] = []
        self._time_unit = time_unit

    @abstractmethod
    def read(self, columns: Sequence[Column]) -> list[Channel]:
        """Read only these, so that the others may hold anything."""

    def find(self, header: str) -> Column:
        """The column that a user means by `header`, with or without its unit."""
        found = [self.columns[place] for place in matching(self.columns, header)]
        if not found:
            raise self.error(unknown_name("column", header, (column.header for column in self.columns)))
        if len(found) > 1:
            first, second = found[0].header, found[1].header
            remedy = "rename one" if first == second else "give the whole header"
            raise self.error(f"both '{first}' and '{second}' could be '{header}'; {remedy}")
        return found[0]

    def error(self, message: str, line: int | None = None) -> InputError:
        """On `line`, or else on the header's."""
        if UNREADABLE in message and "--encoding" not in message:
            message += "; the log is not UTF-8, so it may only need its code page, as in --encoding cp1252"
        return InputError(message, self.file, self.header_line if line is None else int(line))

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _seconds_in(self, header: str, unit: str) -> float:
        """How many seconds one of a time column's `unit` is. The user's unit, such as 10ms, comes first."""
        # The brackets of "Time (Stroke)" hold no unit.
        owner = len(unit) > 2 and not looks_like_unit(unit) and matching(self.columns, unit)
        unit = unit_spelling(self._time_unit or ("" if owner else unit))
        if not unit:
            self._note(f"'{header}' has no unit, and was read as seconds.")
        try:
            if not unit or unit in ("s", "ms"):
                return 1e-3 if unit == "ms" else 1.0
            seconds = (to_si if unit[0] in "0123456789." else si_factor)(unit, "s", "the unit of time")
        except InputError as error:
            raise self.error(f"{error.message}, or use --unit time=UNIT") from None
        if seconds <= 0:
            raise self.error(f"a time unit of {unit} is no time; give one such as --unit time=10ms")
        return seconds

    def _row_interval(self, headers: Sequence[str]) -> float:
        """The seconds from row to row, which the user must give for a log with no time."""
        if not self._time_unit or self._time_unit[0] not in "0123456789.":
            raise self.error(
                f"no column for time among {', '.join(header[:30] for header in headers[:20])}; add "
                "--column time=HEADER, or give the time from row to row, as in --unit time=10ms"
            )
        return self._seconds_in("", "")

    def _rising(self, time: Floats, lines: Lines | None) -> slice:
        """The order in which `time` rises, since some logs have their newest row first."""
        intervals = np.diff(time)
        way = 1 if np.count_nonzero(intervals > 0) >= np.count_nonzero(intervals < 0) else -1
        if (backwards := way * intervals < 0).any():
            row = int(backwards.argmax()) + 1
            where, line = (f"at sample {row + 1}", None) if lines is None else ("here", lines[row])
            raise self.error(f"time runs backwards {where}; sort the rows, or fit each run by itself", line)
        return slice(None, None, way)

    def _require_few_rows(self, count: int) -> None:
        if count > MAX_ROWS:
            raise InputError(f"the log is over the limit of {MAX_ROWS:,} rows; cut out a part", self.file)

    def _sampled(self, column: Column, time: Floats, values: np.ndarray) -> Channel:
        """From the arrays of a binary file."""
        if values.ndim != 1 or values.dtype.kind not in "biuf":
            raise self.error(f"'{column.header}' does not hold plain numbers; choose another channel")
        count = min(len(time), len(values))
        timed = np.isfinite(time[:count])
        time, values = time[:count][timed].astype(float), values[:count][timed].astype(float)
        values[np.isinf(values)] = np.nan
        order = self._rising(time, None)
        return Channel(column, column.unit, time[order], values[order], None)


def listed_lines(lines: Sequence[int]) -> str:
    """Such as ``lines 4, 9 and 2 more``."""
    more = f" and {len(lines) - _LISTED} more" if len(lines) > _LISTED else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_LISTED]))}{more}"


def reader_library(module: str, kind: str, package: str, file: FilePath) -> ModuleType:
    """The library that reads this `kind` of file, or an error that gives the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(missing_package(f"reading {kind} files", package).message, file) from None


@contextmanager
def damage_named(kind: str, file: FilePath) -> Iterator[None]:
    """A library meets a damaged file with an exception of any type."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:100] or type(error).__name__
        raise InputError(
            f"this {kind} file cannot be read ({cause}); save it again, or export it as CSV", file
        ) from None
