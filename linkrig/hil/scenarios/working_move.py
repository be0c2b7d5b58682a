"""The move that a rig is built for, and the limits that go with it where the rig's file gives none."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from linkrig.common.toml_files import BadKey
from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.parameters import Safety
from linkrig.hil.scenarios.scenario import Limits
from linkrig.hil.scenarios.trajectory import move_time
from linkrig.sim.hydraulics.sizing import Sizing

SETTLING_TIME = 1.5
CRUISE_TIME = 6.0
LONGEST_MOVE = 60.0

_RAMP_TIME = 0.75
_MOST_TIME = 3600.0
_SPARE_SPEED = 0.6
_SPARE_FORCE = 0.25
_SHORTEST_PULSE = 0.01  # s
_MOST_CAVITATION = 0.1  # s
_MOST_ACTIVITY = 20.0  # reversals in a second


@dataclass(frozen=True)
class WorkingMove:
    """From the output position `start` to `end`, in SI."""

    start: float
    end: float
    rate: float
    acceleration: float

    @property
    def travel(self) -> float:
        return abs(self.end - self.start)

    @property
    def time(self) -> float:
        return move_time(self.travel, self.rate, self.acceleration)

    def reversed(self) -> WorkingMove:
        return replace(self, start=self.end, end=self.start)


def working_move(
    sizing: Sizing,
    safety: Safety,
    start: float | None = None,
    end: float | None = None,
    rate: float | None = None,
    acceleration: float | None = None,
) -> WorkingMove:
    """By default most of the output's range in about seven seconds, or longer if the drive needs it."""
    low, span = safety.output_min, safety.output_max - safety.output_min
    start, end = low + 0.1 * span if start is None else start, low + 0.9 * span if end is None else end
    travel = abs(end - start)
    if travel < 1e-3 * span:
        raise BadKey("the move goes nowhere; give an end that differs from the start", "end")
    passed = np.abs(sizing.output - (start + end) / 2) <= travel / 2 + np.abs(np.diff(sizing.output)).max()
    speed = np.minimum(sizing.speed_extending, sizing.speed_retracting)[passed].min()
    rate = rate or float(max(min(travel / CRUISE_TIME, _SPARE_SPEED * speed), travel / LONGEST_MOVE))
    force = np.minimum(sizing.stall_extending, sizing.stall_retracting) * sizing.gear_ratio**2
    affordable = _SPARE_FORCE * float((force / sizing.reduced_mass)[passed].min())
    move = WorkingMove(start, end, rate, acceleration or max(min(rate / _RAMP_TIME, affordable), rate / 10))
    if move.time > _MOST_TIME:
        key = "rate" if travel / rate > _MOST_TIME / 2 else "acceleration"
        raise BadKey(f"the move takes {move.time:.0f} s; raise its {key} to bring that under an hour", key)
    return move


def least_increment(sizing: Sizing) -> float:
    """About the shortest move of the output that the valve can make. Only an on/off valve has one."""
    if sizing.machine.valve.kind != "on-off":
        return 0.0
    speed = np.maximum(sizing.speed_extending, sizing.speed_retracting).max()
    return float(speed * (sizing.machine.valve_lag + _SHORTEST_PULSE))


def default_limits(sizing: Sizing, move: WorkingMove) -> Limits:
    """For a move of 180°: 1° of tracking error, 0.5° of overshoot, 0.25° at rest and 0.1° of hunting.

    They widen where the stroke sensor is or an on/off valve is too coarse for them. No shock valve may
    have to open.
    """
    machine = sizing.machine
    sensor, supply = machine.sensors.stroke, machine.supply.pressure
    blur = (sensor.step(machine.stroke_sensor_range) + 2 * sensor.noise) * np.abs(machine.curves.gear_ratio)
    degree = _rounded(
        max(move.travel / 180, 4 * float(blur.max()), 4 * least_increment(sizing)), machine.output_unit
    )
    shock = max((setting for setting in machine.protection.shock_pressures if setting < np.inf), default=0.0)
    return Limits(
        tracking=degree,
        overshoot=degree / 2,
        settling=SETTLING_TIME,
        rest=degree / 4,
        hunting=degree / 10,
        pressure=shock if shock > supply else 1.4 * supply,
        cavitation=_MOST_CAVITATION,
        activity=_MOST_ACTIVITY,
        stop_travel=degree,
    )


def _rounded(limit: float, unit: str) -> float:
    """To two digits as it is shown."""
    factor = engineering_unit(unit)[1]
    return float(f"{limit * factor:.2g}") / factor
