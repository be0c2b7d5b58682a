"""Column headers: the name and the unit in one, and which columns hold the time of which."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from linkrig.common.errors import InputError, unknown_name
from linkrig.hil.logs.cells import cleaned

_LONGEST_HEADER = 200
_UNITS = (
    r"s|sec|msec|ms|us|µs|μs|ns|min|m|cm|mm|in|inch|deg|rad|°|[km]?pa|bar|psi|%|pct|percent|m?v|ma|counts"
)
_BRACKETED = re.compile(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]")
_SUFFIXED = re.compile(rf"(.+?)(?:\s+in\s+|\s*[/,]\s*|[_ ]+)({_UNITS})", re.I)
# The s of p_s is the supply's.
_SUPPLY = re.compile("(?:p|press|pressure|druck)s")
_SPELLINGS = {
    "-": "", "1": "", "none": "", "pct": "%", "percent": "%", "sec": "s", "secs": "s", "sek": "s", "s": "s",
    "seconds": "s", "ms": "ms", "msec": "ms", "m": "m", "mm": "mm", "pa": "Pa", "kpa": "kPa", "mpa": "MPa",
    "bar": "bar", "barg": "bar", "bar(g)": "bar", "psi": "psi", "psig": "psi", "v": "V", "volt": "V",
    "volts": "V", "ma": "mA", "amps": "A", "°": "deg", "deg": "deg", "degrees": "deg",
}  # fmt: skip
# The likeliest first.
_TIME_NAMES = tuple(
    map(
        re.compile,
        (
            "time",
            "t|zeit|elapsed(?:time)?|(?:rel|relative|run|sim|simulation)time|seconds|millis|micros|xvalue",
            "times|timestamps?|datetime|uhrzeit|zeitstempel|(?:abs|absolute|utc|local)time|timeutc",
        ),
    )
)
_NAMED_UNITS = {"millis": "ms", "micros": "us", "seconds": "s"}
_NOT_OF_TIME = re.compile(r"°? ?[CFK]|deg ?[CF]|k?N[ .*·]?m|.[CF]")


class Column(NamedTuple):
    """A column or channel. `header` is as the file has it, and `name` is without the `unit`, if any."""

    header: str
    name: str
    unit: str


def column_of(header: str, unit: str = "") -> Column:
    """`unit` is one that the file gives apart from the header."""
    found = None
    if len(header) <= _LONGEST_HEADER and not _SUPPLY.fullmatch(name_key(header)):
        found = _BRACKETED.fullmatch(header) or _SUFFIXED.fullmatch(header)
    name, own = (found[1], found[2]) if found else (header, _NAMED_UNITS.get(name_key(header), ""))
    return Column(header, name, unit_spelling(own) or unit_spelling(unit))


def unit_spelling(unit: str) -> str:
    """Without brackets, and in the usual case and spelling. Empty if it says that there is none."""
    unit = unit.strip()
    unit = unit[1:-1].strip() if unit[:1] + unit[-1:] in ("[]", "()") else unit
    return _SPELLINGS.get(unit.casefold(), unit)


def looks_like_unit(cell: str) -> bool:
    bracketed = cell[:1] + cell[-1:] in ("[]", "()")
    return bracketed or cell.casefold() in _SPELLINGS or re.fullmatch(_UNITS, cell, re.I) is not None


def name_key(name: str) -> str:
    """What is left of a name when case, spaces and punctuation do not count."""
    return re.sub(r"[\W_]+", "", name.casefold())


def matching(columns: Sequence[Column], header: str) -> list[int]:
    """The places of the columns that a user means by `header`, with or without its unit."""
    key = name_key(cleaned(header))
    whole = [place for place, column in enumerate(columns) if name_key(column.header) == key]
    return whole or [place for place, column in enumerate(columns) if name_key(column.name) == key]


def time_rank(column: Column) -> int | None:
    """How surely this is a time, with 0 the surest. None if it is none, such as ``T [°C]``."""
    key = name_key(column.name)
    stem = key.rstrip("0123456789")
    if _NOT_OF_TIME.fullmatch(column.unit) or (stem == "t" != key and not column.unit):
        return None
    rank = next((rank for rank, names in enumerate(_TIME_NAMES) if names.fullmatch(stem)), None)
    return None if rank is None else 2 * rank + (stem != key)


def time_places(columns: Sequence[Column], chosen: str | None = None) -> list[int] | None:
    """For each column the place of its time, which for a time column is its own. None if there is none.

    Several times are told by a repeated or numbered name, or by one such as ``Stroke time``. Each then serves
    the columns up to the next. The header `chosen` serves them all.
    """
    if chosen is not None:
        if not (places := matching(columns, chosen)):
            raise InputError(unknown_name("column", chosen, (column.header for column in columns)))
    else:
        places = _times_among(columns)
    if not places:
        return None
    if places[0] > 0 and places[-1] == len(columns) - 1:
        return [next(time for time in places if time >= place) for place in range(len(columns))]
    return [
        max((time for time in places if time <= place), default=places[0]) for place in range(len(columns))
    ]


def _times_among(columns: Sequence[Column]) -> list[int]:
    keys = [name_key(column.name) for column in columns]
    ranks = {place: rank for place, column in enumerate(columns) if (rank := time_rank(column)) is not None}
    # Of a time of day and a time in seconds, the second has the finer steps.
    first = min(ranks, key=lambda place: (not columns[place].unit, ranks[place]), default=None)
    stem = None if first is None else keys[first].rstrip("0123456789")
    alike = [place for place in ranks if keys[place].rstrip("0123456789") == stem]
    named_after = [
        place
        for place, (column, following) in enumerate(zip(columns, keys[1:], strict=False))
        if following and following in _owners(column)
    ]
    places = sorted({*alike, *named_after})
    # Two side by side are one time in two forms.
    return [place for place in places if place - 1 not in places]


def _owners(column: Column) -> list[str]:
    """Whose time a header such as ``Stroke time [s]`` or ``Time (Stroke)`` would be."""
    keys = name_key(column.name), name_key(column.header)
    forms = (re.fullmatch("(?:time|zeit)(.+)|(.+)(?:time|zeit)", key) for key in keys)
    return [found[1] or found[2] for found in forms if found]
