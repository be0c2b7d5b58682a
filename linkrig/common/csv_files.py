"""Writing CSV that spreadsheets open safely."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from linkrig.common.text_files import FilePath, writing


def as_text(cell: object) -> object:
    """Keep a spreadsheet from taking users' text for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """UTF-8, with numbers at full precision."""
    with writing(path) as target, target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text, header))
        writer.writerows(map(as_text, row) for row in rows)
    return target
