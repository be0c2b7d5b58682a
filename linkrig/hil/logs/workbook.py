"""Read logs from spreadsheets (.xlsx, .xls, .ods) through python-calamine, which is the ``excel`` extra."""

from __future__ import annotations

import itertools
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath
from linkrig.hil.logs.data_log import Channel, DataLog, damage_named, reader_library
from linkrig.hil.logs.headers import Column
from linkrig.hil.logs.text_log import TextLog

_BLOCK_ROWS = 2000
_MOST_UNPACKED = 2_000_000_000
# The library keeps 32 bytes for each cell of a sheet's rectangle, even an empty one.
_MOST_CELLS = 30_000_000
_RECTANGLE = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')
_PERCENT_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(?:9|10)"|formatCode="[^"]*0%"')
# A cell's own line breaks and tabs become spaces, and the marks between cells and rows take their place.
_PLAIN = str.maketrans("\t\r\n\0\1", "   \t\n")


class Workbook(DataLog):
    """Each sheet with a table is read like a text log. With several, headers are ``sheet/header``."""

    def __init__(self, file: FilePath, time: str | None, time_unit: str | None):
        super().__init__(file, time_unit)
        calamine = reader_library("python_calamine", "Excel", "python-calamine", file)
        tables: dict[str, TextLog] = {}
        refusals: list[tuple[int, InputError]] = []
        with damage_named("spreadsheet", file), Path(file).open("rb") as source:
            self._shows_percent = _inspect(file)
            # By its path it need not be held in memory, but then the library goes by its ending.
            by_path = Path(file).suffix == ".xlsx" and zipfile.is_zipfile(file)
            book = calamine.CalamineWorkbook.from_object(str(file) if by_path else source)
            for about in book.sheets_metadata:
                if about.typ == calamine.SheetTypeEnum.WorkSheet:
                    sheet = book.get_sheet_by_name(about.name)
                    try:
                        tables[about.name] = TextLog(file, partial(_blocks, sheet), time, time_unit)
                    except InputError as error:
                        refusals.append((sheet.height, error))
        if not tables:
            empty = 0, self.error("the workbook has no sheet; check that this is the right file")
            raise max(refusals, key=lambda refusal: refusal[0], default=empty)[1]
        self._sources = {
            column._replace(header=f"{name}/{column.header}") if len(tables) > 1 else column: (table, column)
            for name, table in tables.items()
            for column in table.columns
        }
        first, *others = tables.values()
        self.columns = tuple(self._sources) if others else first.columns
        self.comments, self.header_line = first.comments, first.header_line

    def read(self, columns: Sequence[Column]) -> list[Channel]:
        channels = {}
        for table in dict.fromkeys(self._sources[column][0] for column in columns):
            own = [column for column in columns if self._sources[column][0] is table]
            for column, channel in zip(own, table.read([self._sources[it][1] for it in own]), strict=True):
                channels[column] = self._as_shown(replace(channel, column=column))
            for note in table.notes:
                self._note(note)
        return [channels[column] for column in columns]

    def _as_shown(self, channel: Channel) -> Channel:
        """A cell that shows 20 % holds 0.2, and the library does not say which cells are formatted so."""
        if channel.unit != "%" or not self._shows_percent or (np.abs(channel.values) > 1).any():
            return channel
        self._note(f"'{channel.column.header}' was taken to be formatted as percentages, with 1 as 100 %.")
        return replace(channel, values=100 * channel.values)


def _inspect(file: FilePath) -> bool:
    """Refuse a workbook that would fill the memory, and say whether it formats any cell as a percentage."""
    if not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
            raise InputError(
                f"the workbook unpacks to over {_MOST_UNPACKED / 1e9:g} GB; save it as CSV", file
            )
        for name in archive.namelist():
            with archive.open(name) as part:
                found = _RECTANGLE.search(part.read(4096)) if name.startswith("xl/worksheets/") else None
            width = found and sum(26**at * (letter - 64) for at, letter in enumerate(found[1][::-1]))
            if found and width and width * int(found[2]) > _MOST_CELLS:
                raise InputError(
                    f"a sheet reaches to the cell {(found[1] + found[2]).decode()}, which is over the "
                    f"limit of {_MOST_CELLS:,} cells; delete its far rows and columns, or save it as CSV",
                    file,
                )
        if "xl/styles.xml" not in archive.namelist():
            return False
        with archive.open("xl/styles.xml") as styles:
            text = styles.read(10_000_000)
    # Excel lists the named style Percent whether or not a cell has it.
    return _PERCENT_FORMAT.search(re.sub(rb"(?s)<cellStyleXfs.*</cellStyleXfs>", b"", text)) is not None


def _blocks(sheet: Any) -> Iterator[str | Floats]:
    """Text is slow, so once a block has shown what the table looks like, plain numbers stay numbers."""
    rows, in_table = sheet.iter_rows() if sheet.height else iter(()), False
    while block := list(itertools.islice(rows, _BLOCK_ROWS)):
        numbers = _numbers(block)
        if numbers is not None and in_table:
            yield numbers
            continue
        in_table |= numbers is not None and bool(np.isfinite(numbers).any(axis=1).all())
        lines = ["\0".join(map(str, row)) for row in block]
        text = "\1".join(lines).translate(_PLAIN)
        # A whole number must not claim the decimal point for a column of text such as 0,5.
        yield f"{text}\n".replace(".0\t", "\t").replace(".0\n", "\n")


def _numbers(rows: list[list[Any]]) -> Floats | None:
    """With NaN for an empty cell. None if any cell holds text, a date or a truth value."""
    cells = list(itertools.chain.from_iterable(rows))
    if str in (kinds := set(map(type, cells))):
        cells = [math.nan if cell == "" else cell for cell in cells]
        kinds = set(map(type, cells))
    return np.fromiter(cells, float, len(cells)).reshape(len(rows), -1) if kinds <= {float, int} else None
