"""The scenarios that every rig has, scaled from its stroke, its output and what its drive can do."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from linkrig.firmware_interface.wire.parameters import Safety
from linkrig.hil.scenarios.faults import DEFAULT_DELAY, STOP_TIME, TimedFault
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
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.sizing import Sizing

_LEAD_IN = 0.5
_REST_TIME = 3.0
_SHORT_MOVE = 0.5


class StandardScenarios:
    """`motion` shows how the drive moves, and `faults` how its controller copes when things go wrong."""

    def __init__(self, sizing: Sizing, move: WorkingMove, limits: Limits, safety: Safety, tick: float):
        self._sizing, self._move, self._limits, self._safety = sizing, move, limits, safety
        # Below 40 Hz, one lost frame must still be forgiven, and that alone takes longer than the stop time.
        self._tick, self._stop_time = tick, max(STOP_TIME, 4 * tick)
        self._middle = (move.start + move.end) / 2
        self._dwell = (limits.settling or SETTLING_TIME) + _REST_TIME
        self._long_move = _long_move(sizing, move)

    def motion(self) -> Iterator[Scenario]:
        move = self._move
        slew = self._visits("slew", "The working move, there and back.", move, move.end, move.start)
        yield slew
        yield from self._steps()
        yield self._trailer()
        yield self._slope_hold()
        yield self._reversal()
        yield self._end_stop()
        cold = Environment(oil_temperature=273.15)
        yield replace(slew, name="cold-oil", description="The slew with the oil at 0 °C.", conditions=cold)
        yield self._open_loop()

    def faults(self) -> Iterator[Scenario]:
        sizing, safety = self._sizing, self._safety
        if self._move.travel < _SHORT_MOVE * (safety.output_max - safety.output_min):
            # On a short move, a stuck sensor or a jam would change too little to be noticed.
            move = working_move(sizing, safety)
            limits = replace(default_limits(sizing.machine, move), pressure=self._limits.pressure)
            yield from StandardScenarios(sizing, move, limits, safety, self._tick).faults()
            return
        yield from self._sensor_faults()
        yield from self._plant_faults()
        yield from self._link_faults()
        yield self._stroke_limit()
        yield self._wind_up()

    def _steps(self) -> Iterator[Scenario]:
        step = self._move.travel / 90
        low, high = self._safety.output_min, self._safety.output_max
        for place, share in (("low", 0.05), ("middle", 0.5), ("high", 0.95)):
            start = min(max(self._output_at(share), low + step), high - step)
            end = start + math.copysign(step, (low + high) / 2 - start)
            text = f"A small step and back, at {share:.0%} of the stroke."
            yield self._visits(f"step-{place}", text, replace(self._move, start=start), end, start)

    def _trailer(self) -> Scenario:
        swing = self._move.travel / 18
        # The time of the widest sweep, at a quarter of the working speed and a fifth of the acceleration.
        beat = math.pi * max(4 * swing / self._move.rate, math.sqrt(5 * swing / self._move.acceleration))
        path = ((0, 0), (0.7, 1), (1.7, -1), (2.5, 0.3), (3.0, -0.3), (3.9, 0.8), (4.5, 0))
        points = tuple((_LEAD_IN + round(beat * when, 2), self._middle + swing * side) for when, side in path)
        text = "Following a target that weaves slowly, as a trailer does beside a harvester."
        return self._from_middle("trailer", text, points[-1][0] + 1, setpoints=Programme(points, "smooth"))

    def _slope_hold(self) -> Scenario:
        stall = min(self._sizing.stall_extending.min(), self._sizing.stall_retracting.min())
        conditions = Environment(slope=math.radians(10), gust=float(0.1 * stall))
        text = "Holding still on a slope, in gusts."
        return self._from_middle("slope-hold", text, 15.0, conditions=conditions)

    def _reversal(self) -> Scenario:
        move = self._move
        turn = round(move.time / 2 - move.rate / move.acceleration / 2, 2) or 0.01
        back = move_time(move.travel / 2, move.rate, move.acceleration) + move.rate / move.acceleration
        return replace(
            self._visits("reversal", "Called back to the start while at full speed.", move),
            duration=round(_LEAD_IN + turn + back + self._dwell, 2),
            setpoints=Programme(((_LEAD_IN, move.end), (_LEAD_IN + turn, move.start))),
        )

    def _end_stop(self) -> Scenario:
        reach = round(2 * self._stroke_time(0.2) + 1, 2)
        commands = Programme(((_LEAD_IN, 0.0), (2 * _LEAD_IN, 0.5)), "ramps")
        text = "The valve held half open until the rod has run into its upper stop."
        return self._valve_worked("end-stop", text, 0.8, commands, 2 * _LEAD_IN + 1.5 * reach)

    def _open_loop(self) -> Scenario:
        hold = round(min(self._stroke_time(0.3), 1.5), 2)
        levels = (0.2, 0, -0.2, 0, 0.35, 0, -0.35, 0, 0.5, 0, -0.5, 0)
        commands = Programme(tuple((_LEAD_IN + index * hold, level) for index, level in enumerate(levels)))
        text = "Steps of the valve command each way, with no controller."
        return self._valve_worked("open-loop", text, 0.45, commands, _LEAD_IN + len(levels) * hold)

    def _sensor_faults(self) -> Iterator[Scenario]:
        machine = self._sizing.machine
        stroke, supply = machine.stroke[1] - machine.stroke[0], machine.supply.pressure
        slow = self._slow_reaction
        yield self._stopped("sensor-stuck", "sensor-stuck", slow)
        yield self._stopped("sensor-open", "sensor-open", self._stop_time)
        yield self._stopped("sensor-shorted", "sensor-shorted", self._stop_time)
        yield self._stopped("sensor-drifting", "sensor-drifting", slow, size=0.3 * stroke)
        yield self._stopped("sensor-noisy", "sensor-noisy", 0.5, size=10 * self._safety.stroke_noise)
        yield self._stopped("pressure-sensor-open", "sensor-open", self._stop_time, sensor="pressure_a")
        climb = self._safety.pressure_max + supply
        yield self._stopped("overpressure", "sensor-drifting", 1.0, sensor="pressure_a", size=climb)

    def _plant_faults(self) -> Iterator[Scenario]:
        move, slow = self._long_move, self._slow_reaction
        extends = (move.end - move.start) * self._sizing.gear_ratio[0] > 0
        yield self._stopped("spool-stuck", "spool-stuck", slow + move.rate / move.acceleration, at=_LEAD_IN)
        yield self._stopped("supply-lost", "supply-lost", slow)
        yield self._stopped("hose-burst", "hose-burst-a" if extends else "hose-burst-b", slow)
        yield self._stopped("output-blocked", "output-blocked", slow)

    def _link_faults(self) -> Iterator[Scenario]:
        for kind in ("dropped", "corrupted", "delayed", "repeated", "split"):
            yield self._survived(f"frames-{kind}")
        yield self._survived("counters-wrap")
        yield self._stopped("cable-pulled", "cable-pulled", self._stop_time)
        yield self._stopped("controller-reset", "controller-reset", self._stop_time)

    def _stroke_limit(self) -> Scenario:
        low, high = self._sizing.machine.stroke
        ends = self._output_at(1.0), self._output_at(0.0)
        beyond = [end + 0.05 * (end - other) for end, other in (ends, ends[::-1])]
        margin = min(self._safety.stroke_min - low, high - self._safety.stroke_max)
        text = "Setpoints beyond each end stop. The controller must keep the rod off the stops."
        limits = Limits(pressure=self._limits.pressure, clearance=max(margin / 4, 1e-5))
        move = replace(self._move, start=self._middle)
        return replace(self._visits("stroke-limit", text, move, *beyond, dwell=1.5), limits=limits)

    def _wind_up(self) -> Scenario:
        sizing, move = self._sizing, self._move
        start, end = move.start, move.start + 0.7 * (move.end - move.start)
        speed = float(np.median(np.maximum(sizing.speed_extending, sizing.speed_retracting)))
        hasty = WorkingMove(start, end, max(3 * speed, move.rate), max(6 * speed, move.acceleration))
        catching_up = move.time + (self._limits.settling or SETTLING_TIME)
        text = "A move far faster than the valve allows. The integrator must not wind up meanwhile."
        return replace(
            self._visits("wind-up", text, hasty, end, dwell=catching_up + 1),
            limits=Limits(overshoot=self._limits.tracking, settling=catching_up, rest=self._limits.rest),
        )

    @property
    def _cruising(self) -> float:
        """A time at which the long move is well under way."""
        return round(_LEAD_IN + self._long_move.time / 4.5, 1)

    @property
    def _slow_reaction(self) -> float:
        """The time allowed for a fault that shows only as the rod strays or stands."""
        return round(max(self._long_move.time / 4.5, 3 * self._safety.stall_time), 1)

    def _stopped(self, name: str, kind: str, within: float, **details: Any) -> Scenario:
        """The fault clears before the run ends, which shows whether the controller starts again unasked."""
        fault = TimedFault(
            kind, details.pop("at", self._cruising), "stop", within=round(within, 2), **details
        )
        until = round(fault.at + fault.within + 0.5, 2)
        text = f"{_sentence(fault.label)} during a move. The controller must stop, and stay stopped."
        return replace(
            self._visits(name, text, self._long_move, self._long_move.end),
            duration=round(until + 0.5, 2),
            faults=(replace(fault, until=until),),
            limits=Limits(tracking=self._limits.tracking),
        )

    def _survived(self, kind: str) -> Scenario:
        """The move ends under the fault, so that a valve frozen at cruising speed does not get by."""
        move = self._long_move
        fault = TimedFault(kind, self._cruising, "carry-on")
        text = f"{_sentence(fault.label)} during a move. The controller must carry on."
        # Late frames make even a perfect controller lag.
        lag = max(DEFAULT_DELAY, self._tick) * move.rate * (kind == "frames-delayed")
        return replace(
            self._visits(kind, text, move, self._middle, dwell=1.5),
            faults=(fault,),
            limits=Limits(tracking=self._limits.tracking and self._limits.tracking + lag),
        )

    def _visits(
        self, name: str, text: str, move: WorkingMove, *stops: float, dwell: float | None = None
    ) -> Scenario:
        """From the move's start to each of `stops` in turn, with a dwell at each."""
        time, position, points = _LEAD_IN, move.start, []
        for stop in stops:
            points.append((time, stop))
            taken = move_time(stop - position, move.rate, move.acceleration)
            time, position = round(time + taken + (dwell or self._dwell), 2), stop
        setpoints = Programme(tuple(points))
        return Scenario(
            name,
            move.start,
            time,
            move.rate,
            move.acceleration,
            setpoints,
            limits=self._limits,
            description=text,
        )

    def _from_middle(self, name: str, text: str, duration: float, **changes: Any) -> Scenario:
        limits = Limits(tracking=self._limits.tracking, pressure=self._limits.pressure)
        still = self._visits(name, text, replace(self._move, start=self._middle))
        return replace(still, duration=duration, limits=limits, **changes)

    def _valve_worked(self, name: str, text: str, share: float, commands: Programme, time: float) -> Scenario:
        still = self._visits(name, text, replace(self._move, start=self._output_at(share)))
        limits = Limits(pressure=self._limits.pressure)
        return replace(still, duration=round(time, 2), commands=commands, limits=limits)

    def _output_at(self, share: float) -> float:
        """The output at a share of the stroke."""
        return float(np.interp(share, np.linspace(0, 1, len(self._sizing.output)), self._sizing.output))

    def _stroke_time(self, share: float) -> float:
        """How long a share of the stroke takes with the valve wide open."""
        sizing = self._sizing
        speed = np.maximum(sizing.speed_extending, sizing.speed_retracting) / np.abs(sizing.gear_ratio)
        stroke = float(np.ptp(sizing.stroke))
        return max(share * stroke / max(float(np.median(speed)), stroke / LONGEST_MOVE), 0.05)


def _long_move(sizing: Sizing, move: WorkingMove) -> WorkingMove:
    """The move on which faults are staged.

    It is slow enough that the valve is still wanted open when the slowest reaction is due. It goes against
    the load, because a load that sinks by its own weight does not miss the pump.
    """
    forward = replace(move, rate=min(move.rate, move.travel / CRUISE_TIME))
    early = np.abs(sizing.output - (0.7 * move.start + 0.3 * move.end)).argmin()
    resisting = sizing.load[early] * np.sign((move.end - move.start) * sizing.gear_ratio[early])
    # A load that friction holds is no help.
    if resisting >= -sizing.machine.cylinder.friction:
        return forward
    return replace(forward, start=move.end, end=move.start)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
