"""Gains as TOML: the ``[gains]`` table of a rig file, and a file that holds only that table."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from pydantic import ValidationInfo, field_validator

from linkrig.common.text_files import FilePath, write_keeping
from linkrig.common.toml_files import TomlFile, TomlSection, quantity
from linkrig.firmware_interface.wire.parameters import Gains, parameter_range

_Rate = Annotated[float, quantity("1/s")]
_Time = Annotated[float, quantity("s")]
_Share = Annotated[float, quantity("")]
_Length = Annotated[float, quantity("m")]

_MEANINGS = {
    "position": "1/s, rod speed for each unit of position error",
    "integral": "1/s, how fast a lasting error is trimmed away",
    "velocity": "rod speed for each unit of speed error",
    "stiffening": "1/s, adds speed feedback where the resonance is low, to raise it",
    "pressure": "1/s, how fast a surplus of rod force is let off, which damps the resonance",
    "observer": "1/s, how fast the estimates of speed and load follow the stroke",
    "roll_off": "s, time constant of the filter that keeps a high resonance out of the feedback",
    "breakaway": "1/s, more position gain while the rod sticks",
    "inversion": "1/s, how fast the inverted flow law follows the measured pressures",
    "valve_lead": "s, phase lead against the spool's lag",
    "smoothing": "s, time constant of the filters on the lead and the feed-forward",
    "preview": "s, how far ahead the trajectory's speed is fed forward",
    "load_share": "share of the computed load that is fed forward",
    "overlap_share": "share of the valve's overlap that is jumped",
    "hold_band": "m of stroke, the error within which the valve stays closed at rest",
}


class GainsSection(TomlSection):
    """A gain that is left out keeps the value that is derived from the rig."""

    position: _Rate | None = None
    integral: _Rate | None = None
    velocity: _Share | None = None
    stiffening: _Rate | None = None
    pressure: _Rate | None = None
    observer: _Rate | None = None
    roll_off: _Time | None = None
    breakaway: _Rate | None = None
    inversion: _Rate | None = None
    valve_lead: _Time | None = None
    smoothing: _Time | None = None
    preview: _Time | None = None
    load_share: _Share | None = None
    overlap_share: _Share | None = None
    hold_band: _Length | None = None

    @field_validator("*")
    @classmethod
    def _in_range(cls, value: float | None, info: ValidationInfo) -> float | None:
        least, most = parameter_range(str(info.field_name))
        if value is not None and not least <= value <= most:
            bound = f"at least {least:g}" if value < least else f"at most {most:g}"
            raise ValueError(f"{info.field_name} = {value:g} is not allowed; give a value of {bound}")
        return value

    def over(self, starting: Gains) -> Gains:
        return starting._replace(**self.model_dump(exclude_none=True))


class _GainsFile(TomlSection):
    gains: GainsSection


def read_gains(path: FilePath) -> GainsSection:
    """The gains in a file such as `linkrig tune` writes."""
    file = TomlFile.read(path)
    if stray := [key for key in file.data if key in Gains._fields]:
        raise file.error(f"{stray[0]} stands outside the table; put the line [gains] above it", stray[0])
    return file.validate(_GainsFile).gains


def gains_table(gains: Gains) -> str:
    """The ``[gains]`` table, with every value exact and explained."""
    lines = [f"{name} = {float(value)!r}" for name, value in gains._asdict().items()]
    width = max(map(len, lines))
    rows = (f"{line:{width}}  # {_MEANINGS[name]}" for line, name in zip(lines, Gains._fields, strict=True))
    return "\n".join(["[gains]", *rows, ""])


def write_gains(gains: Gains, rate: float, path: FilePath) -> list[Path]:
    """Write a gains file, and list the files written. Other gains there are kept as ``gains.1.toml``."""
    advice = f"# Tuned at {rate:g} Hz. Use this file with --gains, or make it the [gains] table of the rig."
    return write_keeping(path, f"{advice}\nformat = 1\n\n{gains_table(gains)}")
