"""Where a real rig is to go: a gentle approach from where it stands, then the moves that were asked for."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from linkrig.common.errors import InputError
from linkrig.common.units import show, split_quantity, to_si
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.scenario_file import MAX_DURATION
from linkrig.hil.scenarios.trajectory import move_time, plan_in_parts
from linkrig.hil.scenarios.working_move import SETTLING_TIME
from linkrig.mechanisms.solver.travel import Quantity

_LEAD_IN = 0.5  # s
_REST = 1.0  # s
# Of the moves' own speed and acceleration.
_APPROACH_SHARE = 0.5
_PLANNED_ROWS = 100


class Aim(NamedTuple):
    """One row of a `Plan`, without its time, and whether the motion is `judged` there."""

    setpoint: float
    ideal: float
    approach: float = 0.0
    rested: float = -1.0
    closing: bool = False
    speed: float = 0.0
    acceleration: float = 0.0
    judged: bool = False


class Route(NamedTuple):
    """The `approach` begins where the output stands, and ends where the `moves` begin."""

    approach: Scenario
    moves: Scenario

    @property
    def duration(self) -> float:
        return self.approach.duration + self.moves.duration

    def aims(self, tick: float) -> Iterator[Aim]:
        """One for each tick."""
        for leg in (self.approach, self.moves):
            for plan in plan_in_parts(leg, tick, _PLANNED_ROWS):
                for row in zip(*(column.tolist() for column in plan[1:]), strict=True):
                    yield Aim._make((*row, leg is self.moves))

    def describe(self, unit: str) -> str:
        """For whoever must decide whether it may move."""
        (_, inside), *_ = self.approach.setpoints.points
        moves, speed = self.moves, f"{show(self.moves.rate, unit)}/s"
        visited = [moves.start, *(position for _, position in moves.setpoints.points)]
        steps = []
        if inside != self.approach.start:
            steps.append(f"come inside the soft limits, to {show(inside, unit)}, at up to {speed}")
        if moves.start != inside:
            steps.append(
                f"go to {show(moves.start, unit)} at up to {show(_APPROACH_SHARE * moves.rate, unit)}/s"
            )
        steps.append(
            f"run '{moves.name}', between {show(min(visited), unit)} and {show(max(visited), unit)} "
            f"at up to {speed}"
        )
        return f"It will {', then '.join(steps)}. That takes {math.ceil(self.duration)} s."


class Task:
    """What was asked for, checked before any port is opened. `scenario` has its rate and acceleration."""

    def __init__(
        self,
        rig: Rig,
        scenario: str | Scenario | None,
        to: Quantity | Sequence[Quantity] | None,
        speed: Quantity | None,
    ):
        self._rig, self._unit = rig, rig.machine.output_unit
        places = [] if to is None else [to] if isinstance(to, str | int | float) else list(to)
        if to is not None and not places:
            raise InputError("to holds no position; give one, or leave it out to run a scenario")
        self._targets = [self._within_limits(to_si(place, self._unit, "to"), "--to") for place in places]
        if self._targets and scenario is not None:
            raise InputError("--to and --scenario each say where to go; give one or the other")
        most = math.inf if speed is None else to_si(speed, f"{self._unit}/s", "speed")
        if not most > 0:
            raise InputError(
                f"speed = {speed} goes nowhere; give one such as {show(rig.move.rate / 3, self._unit)}/s"
            )
        chosen = (
            self._to_targets() if self._targets else self._drivable("slew" if scenario is None else scenario)
        )
        # Whoever writes 10 for 10 deg/s wants it slower, and must not get the full speed.
        if speed is not None and most > chosen.rate and not split_quantity(speed, "speed")[1]:
            raise InputError(
                f"speed = {speed} is a bare number, so in {self._unit}/s, and would slow nothing; "
                f"give its unit, and at most {show(chosen.rate, self._unit)}/s"
            )
        # The longest approach, which is across the whole range, bounds how slow is too slow.
        longest = max(chosen.duration, (rig.safety.output_max - rig.safety.output_min) / chosen.rate)
        if longest * chosen.rate / most > MAX_DURATION:
            raise InputError(f"at speed = {speed} the run could take over a week; give a higher speed")
        self.scenario = _slowed(chosen, min(most / chosen.rate, 1.0))

    def route(self, here: float) -> Route:
        """From the output position `here`."""
        safety = self._rig.safety
        inside = min(max(here, safety.output_min), safety.output_max)
        moves = self._visits(self.scenario, inside) if self._targets else self.scenario
        # A controller takes a setpoint outside its soft limits as the limit, so that step cannot be slower.
        setting_off = _LEAD_IN + move_time(inside - here, moves.rate, moves.acceleration)
        # The steepest slope and curve of a half cosine.
        distance = abs(moves.start - inside) / (2 * _APPROACH_SHARE)
        arrival = setting_off + math.pi * max(distance / moves.rate, math.sqrt(distance / moves.acceleration))
        points = (0.0, inside), (setting_off, inside), (arrival, moves.start)
        duration = arrival + _REST * (moves.start != here)
        return Route(
            replace(moves, start=here, duration=duration, setpoints=Programme(points, "smooth")), moves
        )

    def _to_targets(self) -> Scenario:
        move, limits = self._rig.move, self._rig.scenarios["slew"].limits
        return self._visits(
            Scenario("move", 0.0, 0.0, move.rate, move.acceleration, limits=limits), move.start
        )

    def _visits(self, scenario: Scenario, start: float) -> Scenario:
        dwell = (scenario.limits.settling or SETTLING_TIME) + _REST
        time, position, points = 0.0, start, []
        for target in self._targets:
            points.append((time, target))
            time += move_time(target - position, scenario.rate, scenario.acceleration) + dwell
            position = target
        text = f"To {', then '.join(show(target, self._unit) for target in self._targets)}."
        return replace(
            scenario, start=start, duration=time, setpoints=Programme(tuple(points)), description=text
        )

    def _drivable(self, wanted: str | Scenario) -> Scenario:
        rig = self._rig
        if isinstance(wanted, str) and wanted in rig.groups:
            raise InputError(f"'{wanted}' is a group, and a real rig is armed for one scenario; name one")
        (scenario,) = rig.select(wanted)
        if scenario.commands is not None:
            why = "it works the valve with no controller"
        elif scenario.controls:
            why = "it scripts enable, stop or reset"
        elif scenario.faults or (isinstance(wanted, str) and wanted in rig.groups["faults"]):
            why = "it provokes a fault"
        else:
            for position in (scenario.start, *(position for _, position in scenario.setpoints.points)):
                self._within_limits(position, f"'{scenario.name}'")
            return scenario
        raise InputError(f"'{scenario.name}' is not for a real rig: {why}; run it with linkrig bench")

    def _within_limits(self, position: float, asker: str) -> float:
        least, most = self._rig.safety.output_min, self._rig.safety.output_max
        # A limit that is typed back as this message shows it must be taken.
        slack = 5e-4 * max(abs(least), abs(most))
        if not least - slack <= position <= most + slack:
            asked, low, high = (show(value, self._unit) for value in (position, least, most))
            raise InputError(f"{asker} goes to {asked}, outside the soft limits; keep to {low} to {high}")
        return min(max(position, least), most)


def _slowed(scenario: Scenario, pace: float) -> Scenario:
    """The same path, at a share of the speed."""
    setpoints = scenario.setpoints
    return replace(
        scenario,
        duration=scenario.duration / pace,
        rate=scenario.rate * pace,
        acceleration=scenario.acceleration * pace**2,
        setpoints=replace(
            setpoints,
            points=tuple((time / pace, position) for time, position in setpoints.points),
            repeat_every=setpoints.repeat_every and setpoints.repeat_every / pace,
        ),
    )
