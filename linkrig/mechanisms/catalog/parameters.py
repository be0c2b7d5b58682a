"""A mechanism's named parameters: declared as the fields of a dataclass, and read from what users type."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any, Literal

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import show, to_si

Origin = Literal["published", "fitted", "chosen"]

_SMALLEST, _LARGEST = 1e-9, 1e12


@dataclass(frozen=True)
class Parameter:
    """A value that ``--set`` can change. `default` is in the SI `unit`, or is one of `choices`.

    `sign` says which numbers make sense. An integer default admits whole numbers only.
    """

    name: str
    default: float | int | str
    unit: str
    meaning: str
    origin: Origin
    sign: Literal["positive", "not negative", "any"] = "positive"
    choices: tuple[str, ...] = ()

    def read(self, given: object) -> float | int | str:
        if self.choices:
            choice = str(given).strip().casefold()
            if choice not in self.choices:
                raise InputError(unknown_name(self.name, str(given), self.choices))
            return choice
        value = to_si(given, self.unit, self.name, float(self.default))
        least = {"positive": _SMALLEST, "not negative": 0.0, "any": -_LARGEST}[self.sign]
        if (self.sign == "positive" and value <= 0) or (self.sign == "not negative" and value < 0):
            bound = "more than 0" if self.sign == "positive" else "0 or more"
            raise InputError(f"{self.name} = {given} is impossible; give {bound}")
        if not least <= value <= _LARGEST:
            span = f"{least:g} to {_LARGEST:g} {self.unit}".strip()
            raise InputError(f"{self.name} = {given} is past the limits; give {span}")
        if isinstance(self.default, int):
            if abs(value - round(value)) > 1e-9:
                raise InputError(f"{self.name} = {given} is not a whole number; give one")
            return round(value)
        return value

    def text(self, value: float | int | str) -> str:
        """The value in a form that can be typed back."""
        if isinstance(value, str):
            return value
        return show(value, self.unit, 7) if self.unit in ("m", "rad") else f"{value:.7g} {self.unit}".strip()


def parameter(default: Any, unit: str, meaning: str, origin: Origin = "chosen", **rules: Any) -> Any:
    """A dataclass field that is a `Parameter`."""
    return dataclasses.field(
        default=default, metadata={"unit": unit, "meaning": meaning, "origin": origin, **rules}
    )


def parameters_of(dimensions: Any) -> dict[str, Parameter]:
    fields: Any = dataclasses.fields(dimensions)
    return {field.name: Parameter(field.name, field.default, **field.metadata) for field in fields}


def length(value: float) -> str:
    """A length for a message about a condition."""
    return show(value, "m", 6)
