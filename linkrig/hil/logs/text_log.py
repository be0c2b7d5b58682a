"""Read columns from a log that is a table of text, a block of lines at a time so that memory stays small."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath
from linkrig.common.units import si_factor
from linkrig.hil.logs.cells import cleaned, is_clock, is_value
from linkrig.hil.logs.column_parser import ParsedColumn, past_midnight
from linkrig.hil.logs.data_log import Channel, DataLog, Lines, listed_lines
from linkrig.hil.logs.headers import Column, time_places, unit_spelling
from linkrig.hil.logs.serial_capture import Capture
from linkrig.hil.logs.table_layout import NumberedLine, find_layout, is_comment, split_row

Blocks = Callable[[], Iterator[str | Floats]]
"""Gives the text anew, in pieces of whole lines. Each ends in a newline, unless the file does not.

Past the table's first rows, a spreadsheet may give a piece as rows of numbers.
"""

_HEAD_ROWS = 400
_LEAST_TABLE = 5  # rows
_MOST_COMMENTS = 100_000
_LONGEST_LINE = 100_000
# More damaged rows than this are a mistake in the layout, and no accident on the line.
_MOST_DAMAGED = 0.02
_DAMAGED = "Damaged rows were left out: {}."


class TextLog(DataLog):
    """`time` is the header of the time column, and `time_unit` its unit, if the user gave them."""

    def __init__(self, file: FilePath, blocks: Blocks, time: str | None, time_unit: str | None):
        super().__init__(file, time_unit)
        self._blocks = blocks
        head = self._head()
        self._capture = Capture(line for _, line in head)
        head = self._capture.table_in(head)
        layout = find_layout(head, time)
        if layout is None:
            raise self._no_table(head)
        self._layout, self._all = layout, list(layout.columns)
        self.header_line = max(layout.header_line, 1)
        self.comments = [line for number, line in head if number < layout.header_line]
        self._sample = [split_row(line, layout.separator) for at, line in head if at > layout.header_line]
        self._note_earlier_table()
        self._stamp: int | None = None
        self._intervals = dict(layout.intervals)
        self._times = self._find_times(time)
        self._places = [
            place
            for place, column in enumerate(self._all)
            if column.header and place not in (self._times or ())
        ]
        self.columns = tuple(self._all[place] for place in self._places)

    def _head(self) -> list[NumberedLine]:
        head: list[NumberedLine] = []
        rows = 0
        texts = (block for block in self._blocks() if isinstance(block, str))
        lines = (line for text in texts for line in text.removesuffix("\n").split("\n"))
        for number, line in enumerate(lines, 1):
            if len(line) > _LONGEST_LINE:
                raise self.error("this line is too long to be a row of a log; give a CSV file", number)
            if line.strip(' \t,;"'):
                head.append((number, line))
                rows += not is_comment(line)
            if rows >= _HEAD_ROWS or len(head) > _MOST_COMMENTS:
                break
        return head

    def _note_earlier_table(self) -> None:
        starts = (split_row(line, self._layout.separator)[:2] for line in self.comments)
        count = sum(len(cells) == 2 and all(is_value(cleaned(cell)) for cell in cells) for cells in starts)
        if count >= _LEAST_TABLE:
            self._note(f"{count} rows of numbers above the header on line {self.header_line} were left out.")

    def _no_table(self, head: list[NumberedLine]) -> InputError:
        if not head:
            return self.error("the file is empty; check that it was saved, or that this is the right one", 1)
        text = "".join(line for _, line in head)
        if len(re.findall("[\x01-\x08\x0e-\x1f]", text)) > len(text) / 50:
            return self.error("this is neither text nor an Excel, TDMS or MDF file; export it as CSV", 1)
        if not any(re.search(r"\d[\t;|, ]+[\"-]*\d", line) for _, line in head if not is_comment(line)):
            return self.error("the log has 0 rows of data; check that this is the right file", head[-1][0])
        return self.error(
            "no row names the columns; put a header above them with a name for each, such as "
            "time,command,stroke",
            1,
        )

    def _find_times(self, chosen: str | None) -> Sequence[int] | None:
        if chosen is None and (self._layout.times or self._intervals):
            return self._layout.times
        try:
            times = time_places(self._all, chosen)
        except InputError as error:
            raise self.error(error.message) from None
        if times is not None:
            self._intervals = {}
            return times
        if not self._all[0].header and self._holds(0, is_value):
            self._all[0] = Column("(unnamed)", "", "")
            self._note("The first column has no name, and was taken as the time.")
            return [0] * len(self._all)
        clocks = (place for place in range(len(self._all)) if self._holds(place, is_clock))
        if (place := next(clocks, None)) is None and self._capture.has_stamps and not self._time_unit:
            self._note(
                "The rows have no time of their own, so that of their arrival at the computer was used."
            )
            place = self._stamp = len(self._all)
            self._all.append(Column("the time of arrival", "", ""))
        if place is not None:
            return [place] * len(self._all)
        interval = self._row_interval([column.header for column in self._all])
        self._intervals = dict.fromkeys(range(len(self._all)), interval)
        return None

    def _holds(self, place: int, kind: Callable[[str], bool]) -> bool:
        """Whether most of a column's first values are of this `kind`."""
        cells = [cleaned(row[place]) for row in self._sample if place < len(row)]
        return 2 * sum(map(kind, cells)) > sum(map(is_value, cells))

    def read(self, columns: Sequence[Column]) -> list[Channel]:
        places = [self._places[self.columns.index(column)] for column in columns]
        times = {self._times[place] for place in places} if self._times else set()
        # The rows of a segment's header begin with a word.
        labels = {0} if self._layout.has_segments else set()
        marks = dict(enumerate(self._layout.marks))
        parsed = {
            place: ParsedColumn(marks.get(place), place in times and self._is_clock_column(place))
            for place in {*places, *times, *labels}
        }
        lines = self._parse(parsed)
        channels = {}
        for time in times or [None]:
            members = [place for place in places if time is None or (self._times or ())[place] == time]
            rows = self._sound_rows(parsed, time, members, lines)
            seconds = None if time is None else self._seconds(time, parsed[time], rows, lines)
            order = slice(None) if seconds is None else self._rising(seconds, lines[rows])
            own_lines = lines[rows][order]
            for place in members:
                values, unit = self._in_one_unit(place, parsed[place], rows, lines)
                own = self._counted_time(place, own_lines) if seconds is None else seconds[order]
                channels[place] = Channel(self._all[place], unit, own, values[order], own_lines)
        return [channels[place] for place in places]

    def _is_clock_column(self, place: int) -> bool:
        return place == self._stamp or self._holds(place, is_clock)

    def _counted_time(self, place: int, lines: Lines) -> Floats:
        if not self._intervals.get(place):
            raise self.error(f"'{self._all[place].header}' has no Delta_X; save the file with its X values")
        # A row that was left out still took its time, and a segment's header did not.
        counts = np.arange(len(lines)) if self._layout.has_segments else lines - lines[:1]
        return counts.astype(float) * self._intervals[place]

    def _parse(self, parsed: dict[int, ParsedColumn]) -> Lines:
        """Fill `parsed` from the rows under the header, and give each row's line."""
        kept, misfits, read = [np.empty(0, np.int32)], [], 0
        for block in self._blocks():
            if not isinstance(block, str):
                read += len(block)
                self._require_few_rows(read - self._layout.header_line)
                kept.append(np.arange(read - len(block) + 1, read + 1, dtype=np.int32))
                for place, column in parsed.items():
                    column.add(block[:, place] if place < block.shape[1] else [""] * len(block))
                continue
            lines = block.removesuffix("\n").split("\n")
            first, read = max(read, self._layout.header_line), read + len(lines)
            self._require_few_rows(read - self._layout.header_line)
            lines = lines[len(lines) - max(read - first, 0) :]
            if lines and not block.endswith("\n") and self._is_cut_short(lines[-1]):
                lines.pop()
            stamps, lines = self._capture.split(lines, self._stamp is not None)
            numbers = np.arange(first + 1, first + 1 + len(lines), dtype=np.int32)
            rows, cells_of, damaged = self._cells(lines, numbers)
            misfits += damaged
            kept.append(numbers[rows])
            for place, column in parsed.items():
                column.add([stamps[row] for row in rows] if place == self._stamp else cells_of(place))
        numbers = np.concatenate(kept)
        if len(misfits) > max(_MOST_DAMAGED * len(numbers), 1):
            line, count = misfits[0]
            raise self.error(
                f"this row has {count} cells and the header {len(self._layout.columns)}; if the commas are "
                "decimal marks, save the log with semicolons between the cells",
                line,
            )
        if misfits:
            self._note(_DAMAGED.format(listed_lines([line for line, _ in misfits])))
        return numbers

    def _is_cut_short(self, line: str) -> bool:
        """Whether the logger was stopped in the midst of this last line, which has no end."""
        cells = split_row(line, self._layout.separator) if len(line) <= _LONGEST_LINE else []
        return self._capture.is_raw or len(cells) < self._usual_width()

    def _usual_width(self) -> int:
        widths = sorted(map(len, self._sample))
        return min(widths[len(widths) // 2], len(self._layout.columns))

    def _cells(
        self, lines: list[str], numbers: Lines
    ) -> tuple[Sequence[int], Callable[[int], list[str]], list[tuple[int, int]]]:
        """Which `lines` are rows, what gives a column of them, and each misfit's line and count of cells."""
        separator, width = self._layout.separator, len(self._layout.columns)
        least = self._usual_width() if self._capture.is_raw or separator == " " else 0
        if (even := _even_cells(lines, separator)) is not None:
            flat, step = even
            if step >= least and not any("".join(flat[extra::step]).strip() for extra in range(width, step)):
                blanks = [""] * len(lines)
                return range(len(lines)), lambda place: flat[place::step] if place < step else blanks, []
        rows, table, misfits = [], [], []
        for row, line in enumerate(lines):
            if len(line) > _LONGEST_LINE:
                raise self.error("this line is too long to be a row of a log; give a CSV file", numbers[row])
            if not line or line.isspace() or (line[0] in ' "#/' and is_comment(line)):
                continue
            cells = split_row(line, separator)
            if len(cells) < least or (len(cells) > width and "".join(cells[width:]).strip()):
                # A line of words alone is a message or a title, and no loss.
                if any(is_value(cleaned(cell)) for cell in cells[: 1 if len(cells) < least else None]):
                    misfits.append((int(numbers[row]), len(cells)))
                continue
            rows.append(row)
            table.append(cells)
        return rows, lambda place: [cells[place] if place < len(cells) else "" for cells in table], misfits

    def _sound_rows(
        self, parsed: dict[int, ParsedColumn], time: int | None, members: list[int], lines: Lines
    ) -> np.ndarray:
        """Which rows hold data. Units, totals and notes may stand before and after them, but not between."""
        filled = np.any([np.isfinite(parsed[place].values) for place in members], axis=0)
        rows = filled.copy() if time is None else np.isfinite(parsed[time].values)
        damaged = np.zeros_like(rows)
        if time is not None and not rows.any() and (unread := parsed[time].failures):
            row, cell, why = next(iter(unread.values()))
            raise self.error(f"'{cell}' under '{self._all[time].header}' {why}", lines[row])
        if self._layout.has_segments:
            rows[list(parsed[0].failures)] = False
        elif time is not None:
            between = np.logical_or.accumulate(rows) & np.logical_or.accumulate(rows[::-1])[::-1]
            damaged = between & filled & ~rows
            self._require_one_header(parsed, time, lines)
            for row, cell, _ in parsed[time].failures.values():
                if damaged[row] and not self._capture.is_raw:
                    header = self._all[time].header
                    raise self.error(f"'{cell}' under '{header}' is not a time; correct it", lines[row])
            # Numbers right above the first time are a row that has lost its own, and no title.
            if (
                (first := int(rows.argmax()))
                and lines[first - 1] == lines[first] - 1
                and not self._layout.times
            ):
                damaged[first - 1] = filled[first - 1]
        for place in members:
            failures = [failure for failure in parsed[place].failures.values() if rows[failure.row]]
            if len(failures) > (_MOST_DAMAGED * len(rows) if self._capture.is_raw else 0):
                row, cell, why = failures[0]
                raise self.error(f"'{cell}' under '{self._all[place].header}' {why}", lines[row])
            damaged[[failure.row for failure in failures]] = True
        if self._capture.is_raw and time is not None:
            damaged[_out_of_turn(parsed[time].values, rows)] = True
        if damaged.any():
            self._note(_DAMAGED.format(listed_lines(lines[damaged].tolist())))
        return rows & ~damaged

    def _require_one_header(self, parsed: dict[int, ParsedColumn], time: int, lines: Lines) -> None:
        """A logger that appends a run may repeat the header, but not with other columns or units."""
        for row, cell, _ in parsed[time].failures.values():
            for place, column in parsed.items() if cell == self._all[time].header else ():
                header, other = self._all[place].header, column.failures.get(row)
                if other is not None and other.cell != header[:40]:
                    raise self.error(
                        f"a second header has '{other.cell}' where the first has '{header}'; fit each run by "
                        "itself",
                        lines[row],
                    )

    def _seconds(self, place: int, parsed: ParsedColumn, rows: np.ndarray, lines: Lines) -> Floats:
        if parsed.is_clock:
            return past_midnight(parsed.values[rows])
        values, unit = self._in_one_unit(place, parsed, rows, lines)
        return values * self._seconds_in(self._all[place].header, unit)

    def _in_one_unit(
        self, place: int, parsed: ParsedColumn, rows: np.ndarray, lines: Lines
    ) -> tuple[Floats, str]:
        """A unit in the cells overrides the header's. Where they differ, the commonest serves for all."""
        # A long log's column is not copied for nothing.
        kept = slice(None) if rows.all() else rows
        column, values, codes = self._all[place], parsed.values[kept], parsed.units[kept]
        if (
            self._layout.separator == ";"
            and self._layout.marks[place:][:1] == [None]
            and (values % 1 > 0).any()
        ):
            self._note(f"The points under '{column.header}' were read as decimal points, not as thousands.")
        if not codes.any():
            return values, column.unit
        values, units = values.copy(), [column.unit, *map(unit_spelling, parsed.unit_names[1:])]
        # A zero is the same in any unit, and is often written without one.
        telling = np.nan_to_num(values) != 0
        counts = np.bincount(codes[telling] if telling.any() else codes)
        unit = units[counts.argmax()]
        for code in np.flatnonzero(counts):
            if units[code] == unit:
                continue
            try:
                values[codes == code] *= si_factor(units[code] or "no unit", unit)
            except InputError:
                if self._capture.is_raw:
                    values[codes == code] = np.nan
                    self._note(_DAMAGED.format(listed_lines(lines[rows][codes == code].tolist())))
                    continue
                raise self.error(
                    f"this cell under '{column.header}' is in '{units[code][:40]}', and the others in "
                    f"'{unit[:40]}'; write them all alike",
                    lines[rows][(codes == code) & (telling | ~telling.any())][0],
                ) from None
        return values, unit


def _even_cells(lines: list[str], separator: str) -> tuple[list[str], int] | None:
    """All the cells in one list, and the count in each line, if the `lines` are all plain and alike."""
    text = "\n".join(lines)
    if not lines or "//" in text or re.search(r"#(?!N/A)", text):
        return None
    if separator == " ":
        counts = {len(line.split()) for line in lines}
        step = counts.pop()
        return None if counts or not step or "[" in text or "(" in text else (text.split(), step)
    if '"' in text:
        # Where every cell is quoted, the quotes belong to the separator.
        separator = f'"{separator}"'
        if not (text[0] == text[-1] == '"' and text.count('"\n"') == len(lines) - 1):
            return None
        text = text[1:-1].replace('"\n"', "\n")
    counts = set(map(str.count, lines, itertools.repeat(separator)))
    flat = text.replace("\n", separator).split(separator)
    step = counts.pop() + 1
    return None if counts or step == 1 or len(flat) != step * len(lines) else (flat, step)


def _out_of_turn(time: Floats, rows: np.ndarray) -> np.ndarray:
    """The single rows whose time is not between their neighbours', as when a digit was lost on the line."""
    places = np.flatnonzero(rows)
    before, own, after = time[places[:-2]], time[places[1:-1]], time[places[2:]]
    stray = (before <= after) & ((own < before) | (own > after))
    # A row that is out of turn can make its neighbour look so, which is the nearer to its own neighbours.
    miss = np.pad(np.where(stray, np.maximum(before - own, own - after), 0.0), 1)
    return places[1:-1][stray & (miss[1:-1] >= miss[:-2]) & (miss[1:-1] >= miss[2:])]
