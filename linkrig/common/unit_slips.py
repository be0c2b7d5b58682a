"""Recognising bare numbers that were not meant as SI, and units that mean two things."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from linkrig.common.doubts import InputWarning, doubt


class _Habit(NamedTuple):
    """A bare number over `most` or under `least` is likelier in `unit`, of which `per_si` make one SI."""

    unit: str
    per_si: float
    most: float = math.inf
    least: float = 0.0


_DEGREES = 180 / math.pi
_HABITS = {
    "rad": _Habit("deg", _DEGREES, 6.3),
    "rad/s": _Habit("deg/s", _DEGREES, 999.0),
    "rad/s^2": _Habit("deg/s^2", _DEGREES),
    "m": _Habit("mm", 1e3, 9.99),
    "m/s": _Habit("mm/s", 1e3),
    "m/s^2": _Habit("mm/s^2", 1e3),
    "m^2": _Habit("cm^2", 1e4, 0.99),
    "m^3": _Habit("L", 1e3, 0.049),
    "m^3/s": _Habit("L/min", 6e4, 0.049),
    "Pa": _Habit("bar", 1e-5, least=1000.0),
    "s": _Habit("ms", 1e3),
    "": _Habit("%", 100.0),
}
_TOLERANCES = {
    "tracking": 0.09,
    "overshoot": 0.09,
    "rest": 0.04,
    "hunting": 0.04,
    "stop_travel": 0.19,
    "fall": 0.49,
}
_SMALL = dict.fromkeys(("resolution", "noise", "hold_band", "dead_band"), 0.04)
# Keys whose ordinary values are far smaller than others of their unit.
_MOST_BY_KEY = {
    "rad": {**_TOLERANCES, **_SMALL, "slope": 0.9},
    "rad/s": {"rate": 6.3},
    "rad/s^2": {"acceleration": 29.0},
    "m": {**_TOLERANCES, **_SMALL, "clearance": 0.19, "stroke_noise": 0.04, "mismatch": 0.49},
    "m/s": {"rate": 1.9, "speed": 19.0, "--speed": 19.0},
    "m/s^2": {"acceleration": 29.0},
    "s": {
        **dict.fromkeys(("watchdog", "backlog", "longest_pause", "dead_time", "roll_off", "valve_lead"), 1.9),
        **dict.fromkeys(("within", "size", "smoothing", "preview", "period", "timeout"), 9.9),
        **dict.fromkeys(("stall_time", "stop_within", "cavitation"), 19.0),
        "settling": 99.0,
    },
    "": {"late_replies": 0.99, "late_ticks": 0.99},
}
_MOST_GROWTH = 30.0  # of a length, over its value in the model
_TWO_MEANINGS = {
    "ton": "ton is read as the US ton of 907 kg; write t for 1000 kg, or short_ton",
    "tons": "tons are read as US tons of 907 kg; write t for 1000 kg, or short_ton",
    "gr": "gr is read as grains of 0.065 g; write g for grams, or grain",
    "grad": "grad is read as gradians, 400 to a turn; write deg for degrees, or gon",
    "gal": "gal is read as US gallons of 3.785 L; write US_liquid_gallon or imperial_gallon",
    "Mm": "Mm is read as megametres; write mm for millimetres",
    "ML": "ML is read as megalitres; write mL for millilitres",
    "Ms": "Ms is read as megaseconds; write ms for milliseconds",
    "mPa": "mPa is read as millipascals; write MPa for megapascals",
}
_AMBIGUOUS = re.compile(rf"(?:^|[\d.]\s*)({'|'.join(_TWO_MEANINGS)})\b(?![* ]s\b)")


def check_bare(number: float, unit: str, name: str, given: object, nominal: float = 0.0) -> None:
    """Warn if a number without a unit is absurd in the SI `unit`, and would be ordinary in the usual one."""
    habit = _HABITS.get(unit)
    if habit is None or not number or not _looks_typed(number, unit):
        return
    most = _MOST_BY_KEY.get(unit, {}).get(name, habit.most)
    if habit.least <= abs(number) <= (_MOST_GROWTH * abs(nominal) if nominal and unit == "m" else most):
        return
    as_si, meant = f"{number:g} {unit}".strip(), f"{number:g} {habit.unit}"
    settled = as_si if unit else f"{100 * number:g} %"
    message = (
        f"{name} = {number:g} has no unit, so it is read as {as_si}, which is "
        f'{_readable(number * habit.per_si)} {habit.unit}; write "{meant}", or "{settled}" if that is meant'
    )
    doubt(InputWarning(message, keys=(name,), given=given))


def check_ambiguous(text: str, name: str, reading: str) -> None:
    """Warn if `text`, which comes to `reading`, has a unit that people take in two ways."""
    if found := _AMBIGUOUS.search(text):
        message = f"{name} = {text} comes to {reading}, since {_TWO_MEANINGS[found[1]]}"
        doubt(InputWarning(message, keys=(name,), given=text))


def _looks_typed(number: float, unit: str) -> bool:
    """A computed value has many digits, and whole quarter turns in radians are meant as they stand."""
    quarter_turns = unit == "rad" and number % 1 and abs(math.remainder(number, math.pi / 2)) < 0.005
    return float(f"{number:.6g}") == number and not quarter_turns


def _readable(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.3g}"
