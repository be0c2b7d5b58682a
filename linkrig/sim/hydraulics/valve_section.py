"""A rig's ``[valve]`` table: the directional valve, its flow curves and its coil."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from linkrig.common.arrays import Floats
from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.sim.hydraulics.quantities import Duration, Flow, Lap, Leak, Pressure, Voltage, within

EDGES = ("pa", "at", "pb", "bt")
"""The metering edges P→A, A→T, P→B and B→T, in the order of every tuple that has one value for each."""

EDGE_DIRECTIONS = (1, -1, -1, 1)
"""The sign of the command that opens each."""

MAX_CURVE_POINTS = 32

_MOST_LAP = 0.9
_COPPER = 0.00393  # the rise of resistance per kelvin, from 20 °C
_EXAMPLE = "[[0.2, 0], [0.6, 0.3], [1, 1]]"

_Share = Annotated[float, quantity("")]
Curve = tuple[tuple[_Share, _Share], ...]


class Coil(TomlSection):
    """A solenoid driven by PWM with no current control. `resistance` is at 20 °C.

    `rated_current` moves the spool all the way.
    """

    resistance: Annotated[float, quantity("ohm"), within("ohm", 0.1, 1e4, "0.1 to 10000 ohm")]
    rated_current: Annotated[float, quantity("A"), within("A", 1e-3, 20, "1 mA to 20 A")]
    voltage: Voltage
    inductance: Annotated[float, quantity("H"), within("H", 0, 9, "0 to 9 H")] = 0.0

    def resistance_at(self, temperature: float) -> float:
        return self.resistance * (1 + _COPPER * (temperature - 293.15))


class Valve(TomlSection):
    """A four-way valve. One fully open edge passes `rated_flow` at `rated_drop`.

    `overlap` is the share of the spool's travel that opens nothing; underlap is negative. A `curve` gives
    the opening over the travel, and starts at its own overlap. Keys that end in one of `EDGES` set that edge
    alone, and `offset` moves the dead band towards positive commands. Without a `frequency` the spool
    follows at once.
    """

    kind: Literal["proportional", "on-off"] = "proportional"
    rated_flow: Flow
    rated_drop: Pressure
    rated_flow_pa: Flow | None = None
    rated_flow_at: Flow | None = None
    rated_flow_pb: Flow | None = None
    rated_flow_bt: Flow | None = None
    curve: Curve | None = None
    curve_retract: Curve | None = None
    overlap: Lap = 0.0
    overlap_pa: Lap | None = None
    overlap_at: Lap | None = None
    overlap_pb: Lap | None = None
    overlap_bt: Lap | None = None
    offset: Annotated[float, quantity(""), within("", -0.3, 0.3, "-30 % to 30 %")] = 0.0
    compensator: Pressure | None = None
    coil: Coil | None = None
    dead_time: Duration = 0.0
    opening_time: Duration = 0.0
    closing_time: Duration = 0.0
    frequency: Annotated[float, quantity("Hz"), within("Hz", 0.1, 2000, "0.1 to 2000 Hz")] | None = None
    damping: Annotated[float, Field(ge=0.1, le=10)] = 0.7
    hysteresis: Annotated[float, quantity(""), within("", 0, 0.5, "0 % to 50 %")] = 0.0
    leakage: Leak = 0.0
    leakage_at: Pressure = 1e7
    laminar_drop: Annotated[float, quantity("Pa"), within("Pa", 1, 1e6, "1 Pa to 10 bar")] = 5e3

    @field_validator("kind", mode="before")
    @classmethod
    def _spelled_any_way(cls, kind: object) -> object:
        return "on-off" if kind in ("on/off", "on_off", "onoff") else kind

    @field_validator("curve", "curve_retract", mode="before")
    @classmethod
    def _pairs(cls, curve: object) -> object:
        if not isinstance(curve, tuple) or any(not isinstance(p, tuple) or len(p) != 2 for p in curve):
            raise ValueError(
                f"a curve is pairs of command and share of the rated opening; write one as {_EXAMPLE}"
            )
        return curve

    @field_validator("curve", "curve_retract")
    @classmethod
    def _rising(cls, curve: Curve) -> Curve:
        if not 2 <= len(curve) <= MAX_CURVE_POINTS:
            raise ValueError(f"a curve has 2 to {MAX_CURVE_POINTS} points; write one as {_EXAMPLE}")
        for place, (command, opening) in enumerate(curve):
            if not (0 <= command <= 1 and 0 <= opening <= 2):
                raise BadKey(
                    f"the point [{command:g}, {opening:g}] is out of range; give the size of the command and "
                    'the share of the rated opening, each from 0 to 1 or as "60 %"',
                    place,
                )
        for place, (before, after) in enumerate(pairwise(curve), start=1):
            if after[0] <= before[0]:
                raise BadKey(
                    f"the command {after[0]:g} follows {before[0]:g}; list them in rising order", place
                )
            if after[1] < before[1]:
                raise BadKey(
                    f"the curve falls from {before[1]:g} to {after[1]:g}, which no spool does; "
                    f"give at least {before[1]:g} at a command of {after[0]:g}",
                    place,
                )
        if curve[0][1] > 0:
            raise BadKey("the curve starts open; begin with the command at which flow starts, as [0.2, 0]", 0)
        if curve[-1][1] < 0.01:
            raise ValueError("the curve never opens; end it with the opening at full command, as [1, 1]")
        if _threshold(curve) > _MOST_LAP:
            raise ValueError(
                f"the curve opens too late to control with; start it by a command of {_MOST_LAP:g}"
            )
        return curve

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for key in ("opening_time", "closing_time"):
            if getattr(self, key) and self.kind != "on-off":
                raise BadKey(
                    f'{key} is that of an on-off valve; add kind = "on-off", or give frequency and dead_time',
                    key,
                )
        if max(self.overlaps) > _MOST_LAP + 1e-9:
            raise BadKey("with this offset the valve hardly opens one way; give a smaller one", "offset")
        return self

    @property
    def gain(self) -> float:
        """A fully open edge's flow for each root of its drop (m³/s/√Pa), well above `laminar_drop`."""
        return self.gain_of(self.rated_flow, self.rated_drop)

    def gain_of(self, flow: float, drop: float) -> float:
        """`gain` for any orifice that passes `flow` at `drop`."""
        return flow * math.sqrt(drop + self.laminar_drop) / drop

    @property
    def gains(self) -> tuple[float, ...]:
        """`gain` for each of `EDGES`."""
        flows = self.rated_flow_pa, self.rated_flow_at, self.rated_flow_pb, self.rated_flow_bt
        return tuple(self.gain * (flow / self.rated_flow if flow else 1.0) for flow in flows)

    @property
    def centred_overlaps(self) -> tuple[float, ...]:
        """Of `EDGES`, without the offset."""
        laps = self.overlap_pa, self.overlap_at, self.overlap_pb, self.overlap_bt
        return tuple(
            self.threshold(way) if lap is None else lap
            for lap, way in zip(laps, EDGE_DIRECTIONS, strict=True)
        )

    @property
    def overlaps(self) -> tuple[float, ...]:
        """Of `EDGES`, with the offset."""
        laps = zip(self.centred_overlaps, EDGE_DIRECTIONS, strict=True)
        return tuple(lap + way * self.offset for lap, way in laps)

    def threshold(self, direction: int) -> float:
        """The travel at which the curve of this `direction` (+1 extends) opens, or else the overlap."""
        curve = self._curve(direction)
        return self.overlap if curve is None else _threshold(curve)

    def shape(self, direction: int) -> tuple[Floats, Floats]:
        """The curve past its overlap: shares of the remaining travel, from 0 to 1, and their openings."""
        curve = self._curve(direction) or ((0.0, 0.0), (1.0, 1.0))
        start = _threshold(curve)
        points = [point for point in curve if point[0] >= start]
        travel, opening = np.array(points if points[-1][0] == 1 else [*points, (1.0, points[-1][1])]).T
        return (travel - start) / (1 - start), opening

    def travel_for(self, direction: int, opening: float) -> tuple[float, float]:
        """The share of the travel past the overlap that gives `opening`, and the curve's slope there."""
        travel, openings = self.shape(direction)
        point = int(np.clip(np.searchsorted(openings, opening), 1, openings.argmax()))
        slope = (openings[point] - openings[point - 1]) / (travel[point] - travel[point - 1])
        return float(travel[point - 1] + (opening - openings[point - 1]) / slope), float(slope)

    def full_opening(self, direction: int) -> float:
        curve = self._curve(direction)
        return 1.0 if curve is None else curve[-1][1]

    def _curve(self, direction: int) -> Curve | None:
        return self.curve if direction > 0 else self.curve_retract or self.curve


def _threshold(curve: Curve) -> float:
    return max(command for command, opening in curve if opening == 0)
