"""What the user says of a log that the log does not say of itself."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class LogLayout:
    """Channels are time, command, command_retract, stroke or output, and pressure_a, _b and _supply.

    `columns` gives channels their headers, and `units` their units. `command_range` is what the log
    holds at the commands −1 and 1. `calibration` gives two readings of the position's column what they
    stand for, as in ``{0.5: "-20 deg", 4.5: "60 deg"}``. `stroke_offset` is added to the stroke.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    command_range: tuple[float, float] | None = None
    stroke_offset: float | str = 0.0
    encoding: str | None = None
    calibration: Mapping[float, float | str] | None = None
