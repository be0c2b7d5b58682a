"""Find the table in a CSV: its separator, its header among the title rows, and the columns for a fit."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath
from linkrig.hil.logs.cells import cleaned, clock_seconds, is_blank, is_number

MAX_ROWS = 1_000_000

_PRESSURE = "(?:p|press|pressure|druck|chamber)"
_NAMES = {
    "time": "t|time|times|timestamp|datetime|elapsed|elapsedtime|(?:uhr)?zeit|seconds",
    "command": "u|(?:valve)?(?:command|cmd)|valve|valvesignal|ventil|ventilsollwert|sollwertventil|stellwert",
    "stroke": "s|x|(?:cylinder|cyl|rod|piston)?(?:stroke|position|pos|displacement|length)|hub|weg",
    "pressure_a": f"{_PRESSURE}+[a1]|a{_PRESSURE}",
    "pressure_b": f"{_PRESSURE}+[b2]|b{_PRESSURE}",
    "pressure_supply": f"{_PRESSURE}(?:s|p|supply|pump)|(?:supply|pump){_PRESSURE}?",
}
CHANNELS = tuple(_NAMES)
REQUIRED = CHANNELS[:-1]

_SEPARATORS = (",", ";", "\t", "|", " ")
_MOST_TITLE_ROWS = 200
_LONGEST_LINE = 100_000
_BRACKETED = re.compile(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]")
_SUFFIXED = re.compile(
    r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[_ ]+)"
    r"(s|sec|ms|us|µs|μs|min|m|cm|mm|in|inch|[km]?pa|bar|psi|%|pct|percent|v|ma)",
    re.I,
)

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    """One channel's `cells`, and the `unit` that its header gives, if any."""

    header: str
    unit: str
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The `columns` by channel, with the file's line for the header and for each row."""

    header_line: int
    lines: list[int]
    columns: Mapping[str, Column]


def read_sheet(text: str, file: FilePath, headers: Mapping[str, str]) -> Sheet:
    """`headers` name the columns of those channels that are not to be recognised by their usual names."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) > MAX_ROWS:
        raise InputError(f"the log is over the limit of {MAX_ROWS:,} rows; cut out the part to fit", file)
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise InputError("this line is too long to be a row of a log; give a CSV file", file, number)
    start, separator, header, places = _find_header(lines, headers, file)
    header_line = lines[start][0]
    rows = list(_rows(lines[start + 1 :], separator))
    if rows and not text.endswith("\n") and len(rows[-1][1]) < len(header):
        rows.pop()  # The logger was stopped in mid-row.
    for number, cells in rows:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"this row has {len(cells)} cells and the header {len(header)}; if the commas are decimal "
                "marks, save the log with semicolons between the cells",
                file,
                number,
            )
    table = [(n, [cleaned(cells[i]) if i < len(cells) else "" for i in places.values()]) for n, cells in rows]
    units = [_name_and_unit(header[index])[1] for index in places.values()]
    if table and not any(is_number(cell) for cell in table[0][1]):
        units = [unit or cell.strip("[]()") for unit, cell in zip(units, table[0][1], strict=True)]
    table = _timed(table, header[places["time"]], file)
    columns = {
        channel: Column(header[index], units[place], [cells[place] for _, cells in table])
        for place, (channel, index) in enumerate(places.items())
    }
    return Sheet(header_line, [number for number, _ in table], columns)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.split(r"\s+(?![\[(\s])", line.strip())
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _rows(lines: list[tuple[int, str]], separator: str) -> Iterator[Row]:
    return ((number, _split(line, separator)) for number, line in lines if not _is_comment(line))


def _is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(("#", "//"))


def _timed(table: list[Row], time_header: str, file: FilePath) -> list[Row]:
    """The rows that have a time. Units, totals and notes may stand before and after them, but not between."""
    timed = [is_number(cells[0]) or clock_seconds(cells[0]) is not None for _, cells in table]
    if any(timed):
        for place in range(timed.index(True), len(timed) - timed[::-1].index(True)):
            number, (time, *others) = table[place]
            if not (timed[place] or is_blank(time)) and any(map(is_number, others)):
                raise InputError(
                    f"'{time[:40]}' under '{time_header}' is not a time; correct it", file, number
                )
    return [row for row, has_time in zip(table, timed, strict=True) if has_time]


def _find_header(
    lines: list[tuple[int, str]], headers: Mapping[str, str], file: FilePath
) -> tuple[int, str, list[str], dict[str, int]]:
    """The header's place among `lines`, the separator, the header's cells, and each channel's column."""
    best: tuple[tuple[int, int], int, list[str], dict[str, list[int]]] = ((0, 0), 1, [], {})
    # Our own logs open with any number of comments, while NumPy writes the header itself as one.
    plain = [place for place, (_, line) in enumerate(lines[:100_000]) if not _is_comment(line)]
    for place in [*plain[:_MOST_TITLE_ROWS], *(first - 1 for first in plain[:1] if first)]:
        number, line = lines[place]
        for separator in _SEPARATORS:
            cells = [cleaned(cell) for cell in _split(line.lstrip("#/"), separator)]
            found = {channel: _matching(channel, cells, headers.get(channel)) for channel in CHANNELS}
            if all(found[channel] for channel in (*REQUIRED, *headers)):
                return place, separator, cells, _single(found, cells, file, number)
            words = 0 if separator == " " else sum(bool(cell) and not is_number(cell) for cell in cells)
            score = sum(map(bool, found.values())) if words else 0, words
            if score > best[0]:
                best = score, number, cells, found
    _, number, cells, found = best
    if len(cells) < 2:
        raise InputError(f"no row names the columns; put a header above them: {','.join(REQUIRED)}", file, 1)
    missing = [channel for channel in (*headers, *REQUIRED) if not found[channel]]
    if missing[0] in headers:
        raise InputError(unknown_name("column", headers[missing[0]], cells), file, number)
    raise InputError(
        f"no column for {' or '.join(missing)} among {', '.join(cell[:30] for cell in cells[:20])}; "
        f"add {' '.join(f'--column {channel}=HEADER' for channel in missing)}",
        file,
        number,
    )


def _single(found: dict[str, list[int]], cells: list[str], file: FilePath, line: int) -> dict[str, int]:
    for channel, places in found.items():
        if len(places) > 1:
            raise InputError(
                f"both '{cells[places[0]]}' and '{cells[places[1]]}' could be the {channel}; rename one, or "
                f"choose with --column {channel}=HEADER",
                file,
                line,
            )
    return {channel: places[0] for channel, places in found.items() if places}


def _matching(channel: str, cells: list[str], header: str | None) -> list[int]:
    """The columns that could be `channel`: those with its very name if there are any."""
    names = [_key(_name_and_unit(cell)[0]) for cell in cells]
    if header is not None:
        whole = [place for place, cell in enumerate(cells) if _key(cell) == _key(cleaned(header))]
        return whole or [place for place, name in enumerate(names) if name == _key(cleaned(header))]
    exact = [place for place, name in enumerate(names) if name == _key(channel)]
    return exact or [place for place, name in enumerate(names) if re.fullmatch(_NAMES[channel], name)]


def _name_and_unit(header: str) -> tuple[str, str]:
    if len(header) > 200 or re.fullmatch(_NAMES["pressure_supply"], _key(header)):
        return header, ""
    found = _BRACKETED.fullmatch(header) or _SUFFIXED.fullmatch(header)
    return (found[1], found[2].strip()) if found else (header, "")


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
