"""A model file's values in SI: its parameters, its default units, and errors at the right line."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Collection, Mapping
from typing import Any, Literal

import numpy as np

from linkrig.common.doubts import InputWarning, doubt
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.toml_files import TomlFile
from linkrig.common.toml_lines import Keys
from linkrig.common.unit_slips import check_ambiguous
from linkrig.common.units import si_factor, split_quantity, to_si
from linkrig.mechanisms.toml_model.dimensions import PLAIN, POWERS, Measure, kind_of
from linkrig.mechanisms.toml_model.formulas import NAME, evaluate
from linkrig.mechanisms.toml_model.schema import ModelFile, Value

MAX_ROWS = 10_000
LARGEST = 1e15
_MOST_BARE_METRES = 20.0

Sign = Literal["any", "positive", "not negative"]


class Values:
    """Each method takes a value as written, and the `keys` at which it stands in the file."""

    def __init__(self, file: TomlFile, tables: ModelFile, settings: Mapping[str, float | str]):
        self.file = file
        self._angle_unit_is_stated = tables.angle_unit is not None
        self._doubts_lengths = "length_unit" not in tables.model_fields_set
        with file.blaming("length_unit"):
            length = si_factor(tables.length_unit, "m", "length_unit")
        with file.blaming("angle_unit"):
            angle = si_factor(tables.angle_unit or "rad", "rad", "angle_unit")
            check_ambiguous(tables.angle_unit or "", "angle_unit", f"{math.degrees(angle):g} deg")
        self._bare = {"m": length, "m/s": length, "rad": angle, "rad/s": angle}
        self.parameters: dict[str, Measure] = {}
        self._read_parameters(tables.parameters, settings)

    def number(self, given: Value, unit: str, keys: Keys, sign: Sign = "any") -> float:
        size = float(self.sizes(given, unit, keys))
        if (size <= 0 and sign == "positive") or (size < 0 and sign == "not negative"):
            bound = "more than 0" if sign == "positive" else "0 or more"
            raise self._error(given, keys, f"is {'negative' if size else 'zero'}; give {bound}")
        return size

    def optional(self, given: Value, unit: str, keys: Keys, sign: Sign = "any") -> float | None:
        return None if given is None else self.number(given, unit, keys, sign)

    def sizes(self, given: Value, unit: str, keys: Keys, **variables: Measure) -> Any:
        """A value in the SI `unit`: an array, if it depends on `variables` that are arrays."""
        found, wanted = self._measure(given, keys, variables), POWERS[unit]
        if found.powers == wanted or (wanted[3] < 0 and found.powers == (*wanted[:3], 0)):
            return found.size
        if found.powers != PLAIN:
            raise self._error(given, keys, f"is {kind_of(found.unit)}; give {kind_of(unit)}")
        if unit in ("m/rad", "rad/m"):
            raise self._error(given, keys, f'needs a unit; give {kind_of(unit)}, such as "20 mm/rad"')
        if unit == "rad" and not self._angle_unit_is_stated and np.max(np.abs(found.size)) > 6.3:
            remedy = f'write "{found.size:g} deg" or "{found.size:g} rad", or set angle_unit'
            raise self._error(given, keys, f"would be more than a turn in radians; {remedy}")
        if unit == "m" and self._doubts_lengths and (size := np.max(np.abs(found.size))) >= _MOST_BARE_METRES:
            self._doubts_lengths = False
            remedy = 'put length_unit = "mm" at the top, or length_unit = "m" if that is meant'
            found_at = self._error(given, keys, f"has no unit, so it is read as {size:g} m; {remedy}")
            doubt(InputWarning(found_at.message, found_at.file, found_at.line, keys))
        return found.size * self._bare.get(unit, 1.0)

    def pair(self, given: Value, units: str | tuple[str, str], keys: Keys) -> tuple[float, float]:
        first, second = (units, units) if isinstance(units, str) else units
        if not isinstance(given, list | tuple) or len(given) != 2:
            commas = ", with decimal points and not commas" * isinstance(given, list | tuple)
            raise self._error(given, keys, f"is not a pair; give two values in brackets{commas}: [1.5, 2]")
        return self.number(given[0], first, (*keys, 0)), self.number(given[1], second, (*keys, 1))

    def span(self, given: Value, unit: str, keys: Keys) -> tuple[float, float] | None:
        return None if given is None else self.pair(given, unit, keys)

    def direction(self, given: Value, keys: Keys) -> complex:
        """A unit vector, from an angle or from [x, y]."""
        if not isinstance(given, list | tuple):
            return cmath.rect(1.0, self.number(given, "rad", keys))
        vector = complex(*self.pair(given, "", keys))
        if not vector:
            raise self._error(given, keys, 'has no direction; give one such as [1, 0] or "90 deg"')
        return vector / abs(vector)

    def table(self, given: Value, units: tuple[str, str], keys: Keys) -> tuple[list[float], list[float]]:
        """The two columns of [[position, value], …], whose positions rise."""
        if not 2 <= len(given) <= MAX_ROWS:
            raise self.file.error(f"the table has {len(given)} row(s); give 2 to {MAX_ROWS:,}", *keys)
        rows = [self.pair(row, units, (*keys, index)) for index, row in enumerate(given)]
        for index in range(1, len(rows)):
            if rows[index][0] <= rows[index - 1][0]:
                message = "this row's position is not above the one before; sort the rows and drop repeats"
                raise self.file.error(message, *keys, index)
        return [row[0] for row in rows], [row[1] for row in rows]

    def known(self, name: str, kind: str, names: Collection[str], keys: Keys) -> str:
        if name not in names:
            raise self.file.error(unknown_name(kind, name, names), *keys)
        return name

    def _read_parameters(self, written: Mapping[str, Value], settings: Mapping[str, float | str]) -> None:
        for name in settings:
            self.known(name, "parameter", written, ("parameters",))
        for name, given in written.items():
            keys = "parameters", name
            if not re.fullmatch(NAME, name):
                raise self.file.error(
                    f"'{name}' cannot be used in a formula; use letters, digits and _", *keys
                )
            words = set(re.findall(rf"(?<![\w.])(?<!\d ){NAME}", given)) if isinstance(given, str) else set()
            try:
                value = self._measure(given, keys, {})
            except InputError:
                for later in sorted(words & written.keys() - self.parameters.keys()):
                    raise self._error(given, keys, f"uses '{later}' too soon; define that above it") from None
                raise
            if name in settings:
                try:
                    size = to_si(settings[name], value.unit, name, float(value.size))
                except InputError as error:
                    raise self.file.error(error.message, *keys) from None
                value = Measure(np.float64(size), value.powers)
            self.parameters[name] = value

    def _measure(self, given: Value, keys: Keys, variables: Mapping[str, Measure]) -> Measure:
        if isinstance(given, bool) or not isinstance(given, int | float | str):
            raise self._error(given, keys, 'is not a value; give a number, "63 mm" or a formula in quotes')
        if not isinstance(given, str):
            found = Measure(np.float64(given if isinstance(given, float) else split_quantity(given)[0]))
        else:
            try:
                found = evaluate(given, {**self.parameters, **variables} if variables else self.parameters)
            except InputError as error:
                raise self._error(given, keys, f"cannot be read: {error.message}") from None
        largest = float(np.max(np.abs(found.size)))
        if not math.isfinite(largest):
            remedy = "look for a division by zero or the root of a negative" if isinstance(given, str) else ""
            raise self._error(given, keys, f"is not finite; {remedy or 'give an ordinary number'}")
        if largest > LARGEST:
            raise self._error(given, keys, f"is past the limit of {LARGEST:g}; check its unit")
        if isinstance(given, str):
            with self.file.placing_doubts(*keys):
                size, unit = (math.degrees(largest), "deg") if found.unit == "rad" else (largest, found.unit)
                check_ambiguous(given, _last_name(keys), f"{size:.4g} {unit}")
        return found

    def _error(self, given: Value, keys: Keys, problem: str) -> InputError:
        name, written = _last_name(keys), list(given) if isinstance(given, tuple) else given
        text = f'"{written}"' if isinstance(written, str) else str(written)
        text = text if len(text) <= 80 else text[:80] + "…"
        subject = f"{text} in {name}" if isinstance(keys[-1], int) else f"{name} = {text}"
        return self.file.error(f"{subject} {problem}", *keys)


def _last_name(keys: Keys) -> str:
    return next(key for key in reversed(keys) if isinstance(key, str))
