"""Writing CSV that spreadsheets open safely."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from linkrig.common.outputs import refuse_source_file
from linkrig.common.text_files import FilePath, writing


def as_text(cell: object) -> object:
    """Keep a spreadsheet from taking users' text for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_csv(
    path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]], *, row_by_row: bool = False
) -> Path:
    """UTF-8, with numbers at full precision. With `row_by_row`, each row reaches the disk as it comes."""
    refuse_source_file(path)
    with (
        writing(path) as target,
        target.open("w", 1 if row_by_row else -1, encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text, header))
        writer.writerows(map(as_text, row) for row in rows)
    return target
