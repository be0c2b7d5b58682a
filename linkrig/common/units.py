"""Quantities as people write them, converted to SI once, at the edge."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import cache
from typing import TYPE_CHECKING, Any

from linkrig.common.errors import InputError
from linkrig.common.unit_slips import check_ambiguous, check_bare

if TYPE_CHECKING:
    import pint

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_FACTOR = r"(?:[^\W\d]|[°%])+(?:(?:\^|\*\*)?-?\d)?"
_UNIT = re.compile(rf"(?:1?\s*/\s*)?\(?{_FACTOR}\)?(?:\s*[*/ ]\s*\(?{_FACTOR}\)?){{0,7}}")
_INCHES = re.compile(r"([+-]?)(?:(\d{1,4})[ -]+)?(\d{1,2})/(2|4|8|16|32|64) *(?:in|inch|inches)")
_PER_MINUTE = re.compile(r"(?:1|U|r|tr)?\s*/\s*min|min(?:\^|\*\*)?-1")
# Tried only where a unit makes no sense in the case in which it is written.
_IN_ANY_CASE = {
    word.casefold(): word
    for word in ("bar", "mbar", "kPa", "MPa", "GPa", "Pa", "psi", "kg", "mm", "cm", "in", "deg", "rad", "rpm",
                 "Hz", "kN", "Nm", "kNm", "ms", "sec", "min", "L", "cc", "cSt", "lb", "lbf", "ft")
} | {"grad": "deg"}  # fmt: skip
_SPELLINGS = {
    "Nm": "N*m", "kNm": "kN*m", "Nmm": "N*mm", "Ns": "N*s", "Nms": "N*m*s", "kgm": "kg*m",
    "lpm": "(L/min)", "LPM": "(L/min)", "gpm": "(gallon/min)", "RPM": "rpm", "rev": "revolution",
    "Bar": "bar", "PSI": "psi", "°C": "degC", "°F": "degF", "°": "deg", "%": "percent",
    "barg": "bar", "psig": "psi", "GPM": "(gallon/min)", "ccm": "cc", "lbs": "lb",
}  # fmt: skip
_KINDS = {
    "m": "a length, such as 63 mm",
    "rad": "an angle, such as 30 deg",
    "s": "a time, such as 10 ms",
    "kg": "a mass, such as 2 kg",
    "N": "a force, such as 200 N",
    "N*m": "a torque, such as 150 N*m",
    "Pa": "a pressure, such as 160 bar",
    "m^3/s": "a flow, such as 2 L/min",
    "m^3": "a volume, such as 0.15 L",
    "m^2": "an area, such as 65 cm^2",
    "m/s": "a speed, such as 50 mm/s",
    "rad/s": "an angular speed, such as 10 rpm or 30 deg/s",
    "kg*m^2": "a moment of inertia, such as 1.5 kg*m^2",
    "Hz": "a frequency, such as 8 Hz",
    "K": "a temperature, such as 40 degC",
    "": "a plain number",
}


def to_si(value: object, unit: str, name: str = "value", nominal: float = 0.0) -> float:
    """Read a number, or text such as ``63 mm``, as a finite quantity in the SI `unit` (``""`` for none).

    A bare number is already SI, with a warning if it is absurd so, or beside the `nominal` value that it
    replaces. `name` is what a message calls the value.
    """
    number, written = split_quantity(value, name)
    converted = _convert(number, written, unit, f"{name} = {value}") if written else number
    if not math.isfinite(converted):
        raise InputError(f"{name} = {value} is not finite; give an ordinary number")
    if written:
        check_ambiguous(str(value), name, f"{converted:.4g} {unit}")
    else:
        check_bare(number, unit, name, value, nominal)
    return converted


def split_quantity(value: object, name: str = "value") -> tuple[float, str]:
    """The number and the unit, possibly empty, of a quantity as written."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return (float(value) if abs(value) < 1e308 else math.inf), ""
    text = _plain(value) if isinstance(value, str) else ""
    match = _QUANTITY.fullmatch(text)
    if match is None:
        raise InputError(
            f"{name} = {value!r} is not a number; write one such as 0.25, with a unit if it has one"
        )
    if re.match(r",\d", match[2]):
        raise InputError(
            f"{name} = {value} has a comma, which may mark decimals or thousands; "
            f"write {text.replace(',', '.', 1)} or {text.replace(',', '', 1)}"
        )
    return float(match[1]), match[2]


def si_factor(written: str, unit: str, name: str = "unit") -> float:
    """How many of the SI `unit` one `written` unit is."""
    return _convert(1.0, _plain(written), unit, f"{name} = {written}")


def engineering_unit(unit: str) -> tuple[str, float]:
    """The unit in which engineers read a length (``m``) or an angle (``rad``), and how many make one SI."""
    return ("°", 180 / math.pi) if unit == "rad" else ("mm", 1000.0)


def show(value: float, unit: str, digits: int = 4) -> str:
    """A length or an angle for a message, in a form that can be typed back."""
    if unit == "rad":
        return f"{round(math.degrees(value), 6) + 0.0:.{digits + 1}g} deg"
    if abs(value) >= 10:
        return f"{value:.{digits}g} m"
    return f"{round(value * 1000, 9) + 0.0:.{digits}g} mm"


def _plain(text: str) -> str:
    """Undo what word processors and drawings do: superscripts, true minus signs, Ø and fractions."""
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text.replace("º", "°")))
    text = re.sub(r'(?<=\d) ?(?:"|”|′′)', " in", text)
    text = text.translate(str.maketrans("−–·⋅×⁄", "--***/", "Øø⌀∅")).strip()
    if inches := _INCHES.fullmatch(text):
        sign, whole, above, below = inches.groups("0")
        return f"{sign}{int(whole) + int(above) / int(below)!r} in"
    return text


@cache
def _registry() -> pint.UnitRegistry[Any]:
    import pint

    return pint.UnitRegistry(autoconvert_offset_to_baseunit=True)


@cache
def _parse(written: str) -> pint.Unit | None:
    # Pint evaluates arithmetic, so only products of named units may reach it.
    if len(written) > 60 or not _UNIT.fullmatch(written):
        return None
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"**\1", written)
    text = re.sub(r"(?:[^\W\d]|[°%])+", lambda word: _SPELLINGS.get(word[0], word[0]), text)
    try:
        return _registry().parse_units("1" + text if text.startswith("/") else text)
    except Exception:  # pint's parser raises many unrelated types
        return None


def _roots(unit: str) -> dict[str, Any] | None:
    parsed = _parse(unit) if unit else _registry().dimensionless
    if parsed is None:
        return None
    return dict(_registry().Quantity(1.0, parsed).to_root_units().unit_items())


def _convert(number: float, written: str, unit: str, subject: str) -> float:
    written = re.sub(r"(?<=[a-zA-Z])[-.](?=[a-zA-Z])", "*", written)  # as in ft-lb and N.m
    if unit == "rad/s" and _PER_MINUTE.fullmatch(written):
        written = "rpm"
    given, wanted = _roots(written), _roots(unit)
    recased = re.sub(r"[a-zA-Z]+", lambda word: _IN_ANY_CASE.get(word[0].casefold(), word[0]), written)
    if given is None or (given != wanted and _roots(recased) == wanted):
        written, given = recased, _roots(recased)
    needed = _KINDS.get(unit, f"a value in {unit}")
    if given is None or wanted is None:
        raise InputError(f"{subject} has the unknown unit '{written}'; give {needed}")
    # Radians count as a dimension, so that Hz is not taken for rad/s; "per radian" may be left out.
    if wanted.get("radian", 0) < 0 and "radian" not in given:
        wanted.pop("radian")
    # Data sheets leave it to the reader whether a pound is a mass or a force.
    as_force = re.sub(r"\blbs?\b", "lbf", written)
    if given != wanted and _roots(as_force) == wanted:
        written = as_force
    elif given != wanted:
        kinds = (kind.split(",")[0] for known, kind in _KINDS.items() if _roots(known) == given)
        raise InputError(f"{subject} is {next(kinds, 'in the wrong unit')}; give {needed}")
    target = _parse(unit) if unit else _registry().dimensionless
    return float(_registry().Quantity(number, _parse(written)).to(target).magnitude)
