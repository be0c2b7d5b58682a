"""From ``rod=±10%`` and the like to the cases of a sweep."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import product

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import split_quantity, to_si
from linkrig.mechanisms.solver.travel import Quantity

MAX_CASES = 100_000

Variation = str | Sequence[Quantity]
"""A list of values, or text: ``57deg,90deg``, ``100mm..200mm:11``, ``±10%`` or ``±0.5mm:5``."""

Parameters = Mapping[str, tuple[Quantity, str]]

_DEFAULT_COUNT = 5
_PLUS_OR_MINUS = re.compile(r"±|\+/?-")


def read_variations(vary: Mapping[str, Variation], known: Parameters) -> dict[str, list[Quantity]]:
    """The values, in SI, of each parameter. A key may list several names with commas, or match with ``*``."""
    values: dict[str, list[Quantity]] = {}
    for patterns, variation in vary.items():
        for name in _names(patterns, known):
            if name in values:
                raise InputError(f"{name} is varied twice; give all of its values at once")
            values[name] = list(dict.fromkeys(_values(name, variation, *known[name])))
    if not values:
        choices = ", ".join(list(known)[:20]) + ", …" * (len(known) > 20)
        remedy = f"add --vary NAME=±10% with one of {choices}" if known else "add [parameters] to the model"
        raise InputError(f"nothing is varied; {remedy}")
    return values


def cases_of(
    values: Mapping[str, list[Quantity]], known: Parameters, grid: bool
) -> list[dict[str, Quantity]]:
    """What each case changes. The nominal case, which changes nothing, is first and appears once."""
    counts = [len(listed) for listed in values.values()]
    count = math.prod(counts) if grid else sum(counts)
    if count > MAX_CASES:
        remedy = "vary fewer values" + ", or one parameter at a time" * grid
        raise InputError(f"{_count_text(count)} cases are past the limit of {MAX_CASES:,}; {remedy}")
    if grid:
        rows = [dict(zip(values, row, strict=True)) for row in product(*values.values())]
    else:
        rows = [{name: value} for name, listed in values.items() for value in listed]
    changes = ({name: value for name, value in row.items() if value != known[name][0]} for row in rows)
    return [{}, *filter(None, changes)]


def _count_text(count: int) -> str:
    return f"{count:,}" if count < 10**12 else "a trillion or more"


def _names(patterns: str, known: Parameters) -> list[str]:
    names = []
    for pattern in [patterns] if patterns in known else map(str.strip, patterns.split(",")):
        matches = [pattern] if pattern in known else [name for name in known if fnmatchcase(name, pattern)]
        if not matches:
            raise InputError(unknown_name("parameter", pattern, known))
        names += matches
    return names


def _values(name: str, variation: Variation, nominal: Quantity, unit: str) -> list[Quantity]:
    items = variation.split(",") if isinstance(variation, str) else list(variation)
    if not items:
        raise InputError(f"{name} is given no values; list some")
    if isinstance(nominal, str):
        if any(_PLUS_OR_MINUS.match(str(item)) or ".." in str(item) for item in items):
            raise InputError(f"{name} is a choice, such as {nominal}, and has no range; list the choices")
        return [str(item).strip() for item in items]
    if not isinstance(variation, str):
        numbers = [to_si(item, unit, name, nominal) for item in items]
    elif sign := _PLUS_OR_MINUS.match(variation.strip()):
        numbers = _around(name, variation.strip()[sign.end() :], nominal, unit)
    elif ".." in variation:
        ends, count = _with_count(name, variation, _DEFAULT_COUNT)
        first, last = (to_si(end, unit, name, nominal) for end in ends.split("..", 1))
        numbers = np.linspace(first, last, count).tolist()
    else:
        _refuse_decimal_comma(name, variation, unit)
        numbers = [to_si(item, unit, name, nominal) for item in items]
    return [nominal if math.isclose(value, nominal, rel_tol=1e-12) else value for value in numbers]


def _around(name: str, text: str, nominal: float, unit: str) -> list[float]:
    amount, count = _with_count(name, text, 3)
    number, written = split_quantity(amount, name)
    if written == "%" and nominal == 0:
        raise InputError(f"{name} is 0, so a percentage of it is nothing; give an amount, with its unit")
    reach = to_si(number, "", name) / 100 * nominal if written == "%" else to_si(amount, unit, name, nominal)
    return (nominal + abs(reach) * np.linspace(-1, 1, count)).tolist()


def _with_count(name: str, text: str, default: int) -> tuple[str, int]:
    values, colon, count = text.partition(":")
    if colon and not (re.fullmatch(r"\s*[0-9]{1,9}\s*", count) and 2 <= int(count) <= MAX_CASES):
        raise InputError(f"{name} is to take '{count}' values; after the colon give 2 to {MAX_CASES:,}")
    return values, int(count) if colon else default


def _refuse_decimal_comma(name: str, text: str, unit: str) -> None:
    """Plain numbers may be listed as 5,15, but a length of 1,5 is more likely to be one and a half."""
    comma = re.search(r"(?<![\w.])\d+,\d+(?![\d.])" if unit else r"(?<![\w.])0,\d+(?![\d.])", text)
    if comma:
        raise InputError(
            f"{name} = {text} has a comma that may mark decimals; write {comma[0].replace(',', '.')} for one "
            f"value, or {comma[0].replace(',', ', ')} for two"
        )
