"""The names by which a rig picks values out of a tick or a reply, and how it scales them for the firmware."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Annotated, Self

from pydantic import Field, model_validator

from linkrig.common.errors import InputError
from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.common.units import si_factor
from linkrig.firmware_interface.wire.messages import Control, Readings, Sample, Tick

SWITCHES = {"enable": Control.ENABLE, "reset": Control.RESET, "stop": Control.STOP}
SENT_FIELDS = ("sequence", "time", *SWITCHES, *Sample._fields)
REPLY_FIELDS = ("command", "sequence", "state", "faults", "reference", "ignore")
WHOLE_FIELDS = {"sequence", *SWITCHES, "state", "faults"}

# The most that fits an `int` on an 8-bit board.
SEQUENCE_WRAP = 1 << 15

_BITS = tuple(map(int, SWITCHES.values()))
_MOST_SCALE = 1e15
_POSITIONS = ("setpoint", "output", "reference")
# Each field's possible SI units, and a large value for counting its digits.
_QUANTITIES: dict[str, tuple[tuple[str, ...], float]] = {
    "time": (("s",), 999.0),
    **dict.fromkeys(_POSITIONS, (("rad", "m"), -6.0)),
    "stroke": (("m",), 0.9),
    **dict.fromkeys(("pressure_a", "pressure_b", "pressure_supply"), (("Pa",), 3e7)),
    "gear_ratio": (("rad/m", "m/m"), -50.0),
    "load": (("N",), -9e4),
    "reduced_mass": (("kg",), 9e5),
    "command": ((), -1.0),
    "sequence": ((), SEQUENCE_WRAP - 1),
}


class ScaledField(TomlSection):
    """One number of a message: the value in `unit` (SI without one), times `scale`, plus `offset`."""

    field: str
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    decimals: Annotated[int, Field(ge=0, le=12)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _takes_a_bare_value(cls, given: object) -> object:
        return given if isinstance(given, dict | cls) else cls._table_for(given)

    @classmethod
    def _table_for(cls, bare: object) -> object:
        """What a value that is written in place of the table stands for."""
        return {"field": bare} if isinstance(bare, str) else bare

    @model_validator(mode="after")
    def _converts(self) -> Self:
        if not 1 / _MOST_SCALE <= abs(self.scale) <= _MOST_SCALE:
            raise BadKey(f"a scale of {self.scale:g} loses the value; give another, or leave it out", "scale")
        if self.field in WHOLE_FIELDS and (self.scale, self.offset) != (1.0, 0.0):
            raise BadKey(f"{self.field} is a whole number that is never scaled; leave out scale and offset")
        if self.field in (*SENT_FIELDS, *REPLY_FIELDS):
            self.factor()
        return self

    def factor(self) -> float:
        """What an SI value is multiplied by."""
        if self.unit is None:
            return self.scale
        problem = f"{self.field} has no unit; use scale instead"
        for unit in reversed(_QUANTITIES.get(self.field, ((), 0.0))[0]):
            try:
                return self.scale / si_factor(self.unit, unit, self.field)
            except InputError as error:
                problem = error.message
        raise BadKey(problem, "unit")

    def places(self) -> int:
        """The decimals that are written: by default, enough for six digits of a large value."""
        if self.decimals is not None:
            return self.decimals
        return 0 if self.field in WHOLE_FIELDS else max(5 - math.floor(math.log10(abs(self._large()))), 0)

    def width(self) -> int:
        return len(f"{self._large() + self.offset:.{self.places()}f}")

    def require_output(self, unit: str) -> None:
        """Refuse a length for an output that turns (`unit` is ``rad``), or an angle for one that slides."""
        if self.unit is not None and self.field in (*_POSITIONS, "gear_ratio"):
            try:
                si_factor(self.unit, si_unit(self.field, unit), self.field)
            except InputError as error:
                raise BadKey(error.message) from None

    def _large(self) -> float:
        return _QUANTITIES.get(self.field, ((), 1.0))[1] * self.factor()


def sent_values(tick: Tick) -> tuple[float, ...]:
    """A value for each of `SENT_FIELDS`, in SI."""
    return (
        tick.sequence % SEQUENCE_WRAP,
        tick.time,
        *(bool(tick.control & bit) for bit in _BITS),
        *tick.sample,
    )


def si_unit(field: str, output_unit: str) -> str:
    if field in _POSITIONS:
        return output_unit
    units = _QUANTITIES.get(field, ((), 0.0))[0]
    return f"{output_unit}/m" if field == "gear_ratio" else next(iter(units), "")


def controls_among(fields: Collection[str]) -> Control:
    return Control(sum(bit for name, bit in SWITCHES.items() if name in fields))


def sensor_of(field: str) -> str:
    """The sensor that a field comes from, by the name that faults use."""
    return "stroke" if field == "output" else field


def sensors_among(fields: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in Readings._fields if name in map(sensor_of, fields))


@contextmanager
def under_key(*keys: str | int) -> Iterator[None]:
    """Put an error from within on the line of `keys`."""
    try:
        yield
    except BadKey as error:
        raise BadKey(str(error), *keys, *error.keys) from None
    except InputError as error:
        raise BadKey(error.message, *keys) from None


def require_period(period: float | None, tick: float) -> None:
    """A message is sent at a tick, so at most once in each."""
    if period is not None and period < tick * (1 - 1e-9):
        raise BadKey(
            f"a period of {1e3 * period:g} ms is shorter than the bench's tick of {1e3 * tick:g} ms; "
            f"lengthen it, or set rate in [bench] to {math.ceil(1 / period - 1e-9)}",
            "period",
        )
