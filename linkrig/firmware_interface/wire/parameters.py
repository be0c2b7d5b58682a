"""The controller's gains and safety limits, in SI and in the order in which they are uploaded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from linkrig.firmware_interface.wire.messages import Group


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


class PidGains(NamedTuple):
    """In parallel form and SI, for a command of −1…1. The feed-forward is in command per m/s of the rod."""

    kp: float
    ki: float
    kd: float
    filter: float
    integral_limit: float
    dead_band: float
    least_extend: float
    least_retract: float
    most_extend: float
    most_retract: float
    feed_extend: float
    feed_retract: float
    error_filter: float = 0.0


class ThreePointGains(NamedTuple):
    """The errors at which a solenoid goes on and off, and the least times (s) for which it stays so."""

    switch_on: float
    switch_off_extend: float
    switch_off_retract: float
    pulse: float
    pause: float


class Trajectory(NamedTuple):
    """The output's greatest speed and acceleration on its way to a setpoint. A scenario sets them."""

    rate: float
    acceleration: float


class Parameters(NamedTuple):
    """All that the law needs beside each tick's sample. `gains` is that law's own named tuple."""

    drive: Drive
    gains: Any
    trajectory: Trajectory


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


class Direction(NamedTuple):
    """What a command in one direction makes the rod do.

    The valve's opening lies between two curves. Each is zero up to its `start`, and has its three values a
    third, two thirds and all of the way from there to the full command. `inlet` and `outlet` are the edges'
    gains as shares of `valve_gain`, or zero for a vented chamber. With the valve wide open the rod's speed
    (m/s) is from `slowest` to `fastest`, which stands in for pressure sensors.
    """

    least_start: float
    least_1: float
    least_2: float
    least_3: float
    most_start: float
    most_1: float
    most_2: float
    most_3: float
    inlet: float
    outlet: float
    slowest: float
    fastest: float


class Circuit(NamedTuple):
    """What the safety checks must know of a hydraulic circuit that `Drive` does not describe.

    `pressure_sensors` is 1 or 0. `supply_pressure` (Pa) is what the supply rises to against a blocked rod,
    and `compensator` the greatest drop (Pa) over the inlet edge, or 0 if there is no limit.
    """

    pressure_sensors: float
    supply_pressure: float
    compensator: float
    extend: Direction
    retract: Direction

    @classmethod
    def plain(cls, drive: Drive) -> Circuit:
        """Three pressure sensors, and a linear valve with four equal edges."""
        line = drive.overlap, 1 / 3, 2 / 3, 1.0
        either = Direction(*line, *line, inlet=1.0, outlet=1.0, slowest=0.0, fastest=0.0)
        return cls(pressure_sensors=1.0, supply_pressure=0.0, compensator=0.0, extend=either, retract=either)


LAW_GROUPS: dict[type, Group] = {Gains: Group.GAINS, PidGains: Group.PID, ThreePointGains: Group.THREE_POINT}
_FLAT_GROUPS: dict[Group, Any] = {
    Group.SAFETY: Safety,
    Group.TRAJECTORY: Trajectory,
    Group.DRIVE: Drive,
    **{group: gains for gains, group in LAW_GROUPS.items()},
}
_CIRCUIT_HEAD = Circuit._fields[:-2]
GROUP_FIELDS: dict[Group, tuple[str, ...]] = {
    **{group: values._fields for group, values in _FLAT_GROUPS.items()},
    Group.CIRCUIT: (
        *_CIRCUIT_HEAD,
        *(f"{way}.{name}" for way in Circuit._fields[-2:] for name in Direction._fields),
    ),
}

LARGEST = 1e12
SMALLEST = 1e-12
LEAST_TIME = 1e-3
MOST_TIME = 60.0

_POSITIVE = {
    "area_a", "area_b", "volume_a", "volume_b", "bulk_modulus", "valve_gain",
    "observer", "rate", "acceleration",
}  # fmt: skip
_SIGNED = {"stroke_middle", "tank_pressure", "velocity", "kd"}
_SHARES = {
    "overlap": 0.6, "overlap_share": 1.5, "least_start": 0.99, "most_start": 0.99, "integral_limit": 1.0,
    "least_extend": 1.0, "least_retract": 1.0, "most_extend": 1.0, "most_retract": 1.0,
}  # fmt: skip


def parameter_range(name: str) -> tuple[float, float]:
    """The least and greatest value at which the law's arithmetic is sound. It says nothing of stability."""
    least = SMALLEST if name in _POSITIVE else -LARGEST if name in _SIGNED else 0.0
    return least, _SHARES.get(name, LARGEST)


def group_accepts(group: Group, values: Sequence[float]) -> bool:
    """Whether a group's values are sound, in the order in which they are uploaded."""
    if group is Group.SAFETY:
        return Safety(*values).is_sound()
    return _in_range([name.rpartition(".")[2] for name in GROUP_FIELDS[group]], values)


def _in_range(names: Sequence[str], values: Sequence[float]) -> bool:
    ranges = map(parameter_range, names)
    # Single precision rounds a limit such as 0.6 upwards.
    return all(
        least <= value <= most * (1 + 1e-7) for value, (least, most) in zip(values, ranges, strict=True)
    )


def flattened(values: Sequence[Any]) -> tuple[float, ...]:
    """A group's named tuple as the floats that are uploaded."""
    return tuple(each for value in values for each in (value if isinstance(value, tuple) else (value,)))


def unflattened(group: Group, values: Sequence[float]) -> Any:
    """The inverse of `flattened`."""
    if group is not Group.CIRCUIT:
        return _FLAT_GROUPS[group](*values)
    sensors, supply, compensator, *ways = values
    half = len(Direction._fields)
    return Circuit(sensors, supply, compensator, Direction(*ways[:half]), Direction(*ways[half:]))
