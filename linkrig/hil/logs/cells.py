"""Numbers and times as loggers and spreadsheets write them into cells."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

_BLANKS = {"", "-", "--", "?", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "inf", "-inf", "ovf"}
_NUMBER = re.compile(r"([+-]?) ?((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}))*)(e[+-]?\d+)?\s*([^\d.,+-].*)?", re.I)
_CLOCK = re.compile(
    r"(?:(?:(?:\d{1,4}|[^\W\d]{3,9})[./, -]{1,2}){2,3}\d{1,4}[ T,]+)?"
    r"(?:(\d{1,4}):)?(\d{1,2}):(\d\d(?:[.,]\d+|:\d{3})?)"
    r" ?([ap]m)?(?: ?(?:z|utc|gmt|[a-z]{1,3}[tz]))?(?: ?[+-]\d\d?(?::?\d\d)?)?",
    re.I,
)
_UNIT = re.compile(r"[^\d\s,;|:]{0,8}[23]?")
_DATE = re.compile(r"\d\d?\.\d\d?\.(?:\d\d){1,2}|\d{4}\.\d\d\.\d\d")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def cleaned(cell: str) -> str:
    """Without padding, hard spaces, typeset minus signs or a spreadsheet's marks for text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return cell.strip().lstrip("='").strip('" ')


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS


def is_value(cell: str) -> bool:
    """Whether it is a time of day, or a number with at most a short unit after it."""
    found = _NUMBER.fullmatch(cell)
    return _UNIT.fullmatch(found[4] or "") is not None if found and ":" not in cell else is_clock(cell)


def is_clock(cell: str) -> bool:
    return clock_seconds(cell) is not None


def clock_seconds(cell: str) -> float | None:
    """The time of day (s) in a cell such as ``2026-05-04 13:02:07.25`` or ``02:07,25``, if it is one."""
    found = _CLOCK.fullmatch(cell) if ":" in cell else None
    if found is None:
        return None
    hours = int(found[1] or 0)
    if found[4]:
        hours = hours % 12 + 12 * (found[4].lower() == "pm")
    return 3600 * hours + 60 * int(found[2]) + float(re.sub("[,:]", ".", found[3]))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The point or the comma, from the first cell that can be read only one way."""
    for cell in cells:
        found = None if ":" in cell or _DATE.fullmatch(cell) else _NUMBER.fullmatch(cell)
        marks = re.findall("[.,]", found[2]) if found else []
        if found and marks and (found[3] or not _THOUSANDS.fullmatch(found[2])):
            repeated = marks.count(marks[-1]) > 1
            return {".": ",", ",": "."}[marks[-1]] if repeated else str(marks[-1])
    return None


def number_and_unit(cell: str, mark: str | None) -> tuple[float, str]:
    """A cell's number, whose decimal `mark` is given if known, and any unit after it.

    Raises `ValueError` with the cause and the way out.
    """
    found = _NUMBER.fullmatch(cell)
    if found is None:
        raise ValueError("is not a number; correct it, or leave the cell empty")
    if mark is None and "," in found[2]:
        raise ValueError("has a comma that may mark decimals or thousands; save the log with decimal points")
    whole, _, fraction = re.sub("[ '’]", "", found[2]).partition(mark or ".")
    first, *groups = re.split("[.,]", whole)
    grouped = not groups or (first[:1] not in "0" and len(first) <= 3 and all(len(g) == 3 for g in groups))
    if not grouped or not (fraction.isdecimal() or not fraction):
        raise ValueError(f"does not use the column's decimal mark '{mark}'; write all its numbers alike")
    value = float(f"{found[1]}{first}{''.join(groups)}.{fraction}0{found[3] or ''}")
    if not math.isfinite(value):
        raise ValueError("is too large; correct it, or leave the cell empty")
    return value, (found[4] or "").strip()
