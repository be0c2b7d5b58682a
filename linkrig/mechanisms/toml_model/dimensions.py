"""Numbers that know what they measure, so that a formula cannot add a length to an angle."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from linkrig.common.errors import InputError
from linkrig.common.units import si_factor

Powers = tuple[float, ...]
"""Of metres, kilograms, seconds and radians."""

POWERS: dict[str, Powers] = {
    "m": (1, 0, 0, 0),
    "rad": (0, 0, 0, 1),
    "kg": (0, 1, 0, 0),
    "rad/s": (0, 0, -1, 1),
    "m/s": (1, 0, -1, 0),
    "N": (1, 1, -2, 0),
    "N*m": (2, 1, -2, 0),
    "kg*m^2": (2, 1, 0, 0),
    "N/m": (0, 1, -2, 0),
    "N*s/m": (0, 1, -1, 0),
    "N*m*s": (2, 1, -1, 0),
    "N*m/rad": (2, 1, -2, -1),
    "N*m*s/rad": (2, 1, -1, -1),
    "m/s^2": (1, 0, -2, 0),
    "m/rad": (1, 0, 0, -1),
    "rad/m": (-1, 0, 0, 1),
    "Pa": (-1, 1, -2, 0),
    "m^2": (2, 0, 0, 0),
    "m^3": (3, 0, 0, 0),
    "kg/m": (-1, 1, 0, 0),
    "kg/m^3": (-3, 1, 0, 0),
    "s": (0, 0, 1, 0),
    "": (0, 0, 0, 0),
}
PLAIN, ANGLE = POWERS[""], POWERS["rad"]

_KINDS = {
    "m": "a length",
    "rad": "an angle",
    "kg": "a mass",
    "N": "a force",
    "N*m": "a torque",
    "rad/s": "an angular speed",
    "m/s": "a speed",
    "": "a plain number",
}


class Measure(NamedTuple):
    """A `size` in SI, which is a number or an array, and the `powers` of its unit."""

    size: Any
    powers: Powers = PLAIN

    @property
    def unit(self) -> str:
        named = next((unit for unit, powers in POWERS.items() if powers == self.powers), None)
        bases = zip(("m", "kg", "s", "rad"), self.powers, strict=True)
        return "*".join(f"{base}^{power:g}" for base, power in bases if power) if named is None else named


def kind_of(unit: str) -> str:
    return _KINDS.get(unit, f"a value in {unit}")


@lru_cache(maxsize=256)
def one(written: str) -> Measure | None:
    """One of a unit as written, or None if it is not a unit that a linkage has use for."""
    for unit, powers in POWERS.items():
        try:
            return Measure(si_factor(written, unit), powers)
        except InputError as error:
            if "unknown unit" in error.message:
                break
    return None
