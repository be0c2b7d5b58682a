"""The pins of an Arduino Uno or Nano, and of an ADS1115 beside it, by name and by number."""

from __future__ import annotations

from collections.abc import Iterable

NAMES = (
    *(f"D{number}" for number in range(14)),
    *(f"A{number}" for number in range(8)),
    *(f"AIN{number}" for number in range(4)),
)
"""A pin's number is its place here, and a set of pins is a mask with those bits."""

DIGITAL = range(NAMES.index("A6"))
ANALOG = range(NAMES.index("A0"), len(NAMES))
ADS1115 = range(NAMES.index("AIN0"), len(NAMES))
UART = (NAMES.index("D0"), NAMES.index("D1"))
I2C = (NAMES.index("A4"), NAMES.index("A5"))

_PORT_NAMES = [f"P{port}{bit}" for port, count in (("D", 8), ("B", 6), ("C", 6)) for bit in range(count)]
_NUMBERS = {name: number for names in (NAMES, _PORT_NAMES) for number, name in enumerate(names)}


def pin_number(name: str) -> int:
    """The pin that Arduino calls ``D9`` or the data sheet ``PB1``."""
    if name.upper() not in _NUMBERS:
        raise ValueError(
            f"there is no pin '{name}'; give one of D0 to D13, A0 to A7, a port's pin such as PB1, "
            "or AIN0 to AIN3 of an ADS1115"
        )
    return _NUMBERS[name.upper()]


def mask_of(pins: Iterable[int]) -> int:
    return sum(1 << pin for pin in set(pins))


def names_in(mask: int) -> str:
    return ", ".join(name for number, name in enumerate(NAMES) if mask >> number & 1)
