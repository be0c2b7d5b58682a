"""The controller's gains and safety limits, in SI and in the order in which they are uploaded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple


class Drive(NamedTuple):
    """What the controller is told about the machine. It comes from the rig and is never tuned.

    Chamber A increases the stroke. Each volume (m³) is the chamber's at `stroke_middle` (m), hose included.
    A fully open edge passes `valve_gain` · √(drop) m³/s, and `overlap` is the share of the command that opens
    nothing. `rod_friction` (N) acts on the rod and `output_friction` (N or N·m) on the output.
    """

    area_a: float
    area_b: float
    volume_a: float
    volume_b: float
    stroke_middle: float
    bulk_modulus: float
    valve_gain: float
    overlap: float
    tank_pressure: float
    rod_friction: float
    output_friction: float


class Gains(NamedTuple):
    """What is tuned. docs/reference/controller.md gives the equation in which each one stands."""

    position: float
    integral: float
    velocity: float
    stiffening: float
    pressure: float
    observer: float
    roll_off: float
    breakaway: float
    inversion: float
    valve_lead: float
    smoothing: float
    preview: float
    load_share: float
    overlap_share: float
    hold_band: float


class Trajectory(NamedTuple):
    """The output's greatest speed and acceleration on its way to a setpoint. A scenario sets them."""

    rate: float
    acceleration: float


class Parameters(NamedTuple):
    """All that the law needs beside each tick's sample. `gains` is that law's own named tuple."""

    drive: Drive
    gains: Any
    trajectory: Trajectory

    def values(self) -> tuple[float, ...]:
        """The values in the order of `PARAMETER_NAMES`."""
        return (*self.drive, *self.gains, *self.trajectory)

    @classmethod
    def from_values(cls, values: Sequence[float]) -> Parameters:
        gains, trajectory = len(Drive._fields), len(Drive._fields) + len(Gains._fields)
        return cls(Drive(*values[:gains]), Gains(*values[gains:trajectory]), Trajectory(*values[trajectory:]))


class Safety(NamedTuple):
    """Limits in SI, in the order in which they are uploaded. See docs/reference/protocol.md."""

    watchdog: float
    output_min: float
    output_max: float
    stroke_min: float
    stroke_max: float
    stroke_low: float
    stroke_high: float
    stroke_noise: float
    pressure_low: float
    pressure_high: float
    pressure_noise: float
    pressure_max: float
    supply_min: float
    stall_time: float
    mismatch: float

    def is_sound(self) -> bool:
        return (
            all(abs(value) <= LARGEST for value in self)
            and all(LEAST_TIME <= time <= MOST_TIME for time in (self.watchdog, self.stall_time))
            and self.output_min < self.output_max
            and self.stroke_low <= self.stroke_min < self.stroke_max <= self.stroke_high
            and self.pressure_low < self.pressure_high
            and min(self.stroke_noise, self.pressure_noise, self.pressure_max, self.mismatch) > 0.0
        )


PARAMETER_NAMES = (*Drive._fields, *Gains._fields, *Trajectory._fields)

LARGEST = 1e12
SMALLEST = 1e-12
LEAST_TIME = 1e-3
MOST_TIME = 60.0

_POSITIVE = {
    "area_a", "area_b", "volume_a", "volume_b", "bulk_modulus", "valve_gain",
    "observer", "rate", "acceleration",
}  # fmt: skip
_SIGNED = {"stroke_middle", "tank_pressure", "velocity"}
_SHARES = {"overlap": 0.6, "overlap_share": 1.5}


def parameter_range(name: str) -> tuple[float, float]:
    """The least and greatest value at which the law's arithmetic is sound. It says nothing of stability."""
    least = SMALLEST if name in _POSITIVE else -LARGEST if name in _SIGNED else 0.0
    return least, _SHARES.get(name, LARGEST)


def accepts(values: Sequence[float]) -> bool:
    """Whether these are all of the law's parameters, each within its range."""
    ranges = map(parameter_range, PARAMETER_NAMES)
    return len(values) == len(PARAMETER_NAMES) and all(
        least <= value <= most for value, (least, most) in zip(values, ranges, strict=True)
    )
