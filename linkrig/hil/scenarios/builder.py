"""Builds scenarios to the scale of one rig: its stroke, its working move and what its drive can do."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from linkrig.firmware_interface.wire.parameters import Safety
from linkrig.hil.scenarios.faults import stop_time
from linkrig.hil.scenarios.scenario import Limits, Programme, Scenario
from linkrig.hil.scenarios.trajectory import move_time
from linkrig.hil.scenarios.working_move import (
    CRUISE_TIME,
    LONGEST_MOVE,
    SETTLING_TIME,
    WorkingMove,
    default_limits,
    working_move,
)
from linkrig.sim.hydraulics.sizing import Sizing

LEAD_IN = 0.5
"""Seconds at rest before the first move."""

_REST_TIME = 3.0
_SHORT_MOVE = 0.5  # of the output's range
_END_ZONE = 0.05  # of the stroke


@dataclass(frozen=True, eq=False)
class ScenarioBuilder:
    """`limits` are the rig's, and `tick` (s) is the controller's period.

    `rules` are the limits from which every scenario's rules take their allowances.
    """

    sizing: Sizing
    move: WorkingMove
    limits: Limits
    safety: Safety
    tick: float
    rules: Limits

    @property
    def middle(self) -> float:
        return (self.move.start + self.move.end) / 2

    @property
    def settling(self) -> float:
        return self.limits.settling or SETTLING_TIME

    @property
    def dwell(self) -> float:
        return self.settling + _REST_TIME

    @property
    def stop_time(self) -> float:
        return stop_time(self.tick)

    @cached_property
    def fault_move(self) -> WorkingMove:
        """The move on which faults are staged.

        It is slow enough that the valve is still wanted open when the slowest reaction is due. It goes
        against the load, because a load that sinks by its own weight does not miss the pump.
        """
        forward = replace(self.move, rate=min(self.move.rate, self.move.travel / CRUISE_TIME))
        return forward.reversed() if self.load_drives(forward) else forward

    @property
    def cruising(self) -> float:
        """A time at which the fault move is well under way."""
        return round(LEAD_IN + self.fault_move.time / 4.5, 1)

    @cached_property
    def hasty_move(self) -> WorkingMove:
        """The working move at three times the speed that the valve allows."""
        sizing, move = self.sizing, self.move
        speed = float(np.median(np.maximum(sizing.speed_extending, sizing.speed_retracting)))
        return replace(move, rate=max(3 * speed, move.rate), acceleration=max(6 * speed, move.acceleration))

    @cached_property
    def reachable(self) -> tuple[float, float]:
        """The outputs between which any controller must follow. Firmware has soft limits of its own."""
        low, high = sorted((self.output_at(_END_ZONE), self.output_at(1 - _END_ZONE)))
        return max(low, self.safety.output_min), min(high, self.safety.output_max)

    @property
    def slow_reaction(self) -> float:
        """The time (s) allowed for a fault that shows only as the rod strays or stands."""
        return round(max(self.fault_move.time / 4.5, 3 * self.safety.stall_time), 1)

    def for_faults(self) -> ScenarioBuilder:
        """With the default move in place of a short one, on which a stuck sensor or a jam would not show."""
        if self.move.travel >= _SHORT_MOVE * (self.safety.output_max - self.safety.output_min):
            return self
        move = working_move(self.sizing, self.safety)
        kept = {name: getattr(self.limits, name) for name in ("pressure", "activity", "fall")}
        limits = replace(default_limits(self.sizing, move), **kept)
        return replace(self, move=move, limits=limits, rules=self.rules.widened_to(limits))

    def load_drives(self, move: WorkingMove) -> bool:
        """Whether the load would begin a move by itself. One that friction holds would not."""
        sizing = self.sizing
        early = np.abs(sizing.output - (0.7 * move.start + 0.3 * move.end)).argmin()
        resisting = sizing.load[early] * np.sign((move.end - move.start) * sizing.gear_ratio[early])
        return bool(resisting < -sizing.machine.rod_friction)

    def only(self, *names: str) -> Limits:
        """The rig's limits of these names, and no others."""
        return Limits(**{name: getattr(self.limits, name) for name in names})

    def visits(
        self,
        name: str,
        text: str,
        move: WorkingMove,
        *stops: float,
        dwell: float | None = None,
        **changes: Any,
    ) -> Scenario:
        """From the move's start to each of `stops` in turn, with a dwell at each, and then with `changes`."""
        time, position, points = LEAD_IN, move.start, []
        for stop in stops:
            points.append((time, stop))
            taken = move_time(stop - position, move.rate, move.acceleration)
            time, position = round(time + taken + (dwell or self.dwell), 2), stop
        scenario = Scenario(
            name=name,
            start=move.start,
            duration=time,
            rate=move.rate,
            acceleration=move.acceleration,
            setpoints=Programme(tuple(points)),
            limits=self.limits,
            description=text,
            rules=self.rules,
        )
        return replace(scenario, **changes)

    def output_at(self, share: float) -> float:
        """The output at a share of the stroke."""
        return float(np.interp(share, np.linspace(0, 1, len(self.sizing.output)), self.sizing.output))

    def stroke_time(self, share: float) -> float:
        """How long a share of the stroke takes with the valve wide open."""
        sizing = self.sizing
        speed = np.maximum(sizing.speed_extending, sizing.speed_retracting) / np.abs(sizing.gear_ratio)
        stroke = float(np.ptp(sizing.stroke))
        return max(share * stroke / max(float(np.median(speed)), stroke / LONGEST_MOVE), 0.05)
