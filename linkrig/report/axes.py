"""SI results in the units that engineers read."""

from __future__ import annotations

import math

_DEGREE = 180 / math.pi
_SHOWN = {
    "m": ("mm", 1e3),
    "m/s": ("mm/s", 1e3),
    "rad": ("°", _DEGREE),
    "rad/s": ("°/s", _DEGREE),
    "rad/s^2": ("°/s²", _DEGREE),
    "rad/m": ("°/mm", _DEGREE / 1e3),
    "m/rad": ("mm/°", 1e3 / _DEGREE),
    "rad/rad": ("", 1.0),
    "m/m": ("", 1.0),
    "Pa": ("bar", 1e-5),
    "m^3/s": ("L/min", 6e4),
}


def shown(unit: str) -> tuple[str, float]:
    """How an SI unit is shown, and the factor from SI."""
    return _SHOWN.get(unit, (unit.replace("*", "·").replace("^2", "²").replace("^3", "³"), 1.0))


def label(name: str, unit: str) -> str:
    """An axis label such as ``Heading, °``."""
    return ", ".join(filter(None, (name, shown(unit)[0])))


def number(value: float, digits: int = 3) -> str:
    """A few significant digits, with an exponent only when it is far from 1."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value and not 1e-3 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.{max(digits - 2, 1)}e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value + 0.0:.{digits}g}"


def with_unit(text: str, unit: str) -> str:
    return text + unit if unit in ("", "°") or unit.startswith("°/") else f"{text} {unit}"


def quantity(value: float, unit: str, digits: int = 5) -> str:
    """An SI value as text, such as ``344.9 mm``."""
    name, factor = shown(unit)
    return with_unit(number(value * factor, digits), name)


def cell(value: object) -> str:
    """A table's entry as text."""
    return number(value, 5) if isinstance(value, float) else str(value)
