"""A generated run as a list of steps, and the scenario that they make.

Any list of steps makes a fair run, because `Script` adds whatever pauses and preparations a step needs. So a
failing run can be shrunk by leaving steps out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.scenarios.allowances import allowances_of
from linkrig.hil.scenarios.builder import LEAD_IN
from linkrig.hil.scenarios.faults import LATCH_TIME, TRAFFIC_KINDS, VALVE, TimedFault
from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.trajectory import move_time

# Seconds by which two events are further apart than the time to obey the first.
_SPARE = 0.1
# Seconds for a controller's filters to forget a fault, and for an operator to hold reset.
_RECOVERY = 0.6
# Seconds for which a rest is watched once it is due.
_WATCH = 1.5
# A drift has this many steps, so many seconds apart.
_DRIFT_STEPS, _DRIFT_PERIOD = 500, 0.01


@dataclass(frozen=True)
class Move:
    """A new setpoint."""

    to: float


@dataclass(frozen=True)
class Drift:
    """The setpoint moves `by` this much, in steps so small that each looks like noise."""

    by: float


@dataclass(frozen=True)
class Wait:
    seconds: float


@dataclass(frozen=True)
class Settle:
    """Wait until the machine is due to be at rest, and watch it there."""


@dataclass(frozen=True)
class Switch:
    """Set or clear one of enable, stop and reset."""

    signal: Control
    on: bool


@dataclass(frozen=True)
class Restart:
    """Do what an operator does to get a stopped machine going. One that is running is left alone."""


@dataclass(frozen=True)
class Strike:
    """A fault that lasts for so many `seconds`, while the next steps go on."""

    fault: TimedFault
    seconds: float


@dataclass(frozen=True)
class Outage:
    """Several `faults` of the link that begin together, and end together after so many `seconds`."""

    faults: tuple[TimedFault, ...]
    seconds: float


@dataclass(frozen=True)
class Flicker:
    """A loose contact: the fault comes `count` times for `seconds` each, with pauses as long in between."""

    fault: TimedFault
    seconds: float
    count: int


@dataclass(frozen=True)
class Blindfold:
    """The position sensor sticks at rest, and the setpoint then moves `by` this much, which may be little."""

    fault: TimedFault
    by: float


@dataclass(frozen=True)
class Jam:
    """A long move, up for a `way` of 1 and down for −1, which a fault halts after a `share` of its time."""

    fault: TimedFault
    way: int
    share: float


Step = Move | Drift | Wait | Settle | Switch | Restart | Strike | Outage | Flicker | Blindfold | Jam


@dataclass(frozen=True)
class Recipe:
    """A run from rest at `start`. A `hasty` one asks for more speed than the valve can give."""

    start: float
    hasty: bool
    steps: tuple[Step, ...] = ()


class Script:
    """Lays steps out in time. `time`, `setpoint` and `word` are as the steps so far leave them."""

    def __init__(self, repertoire: Repertoire, start: float, hasty: bool):
        self.repertoire, self.hasty, self.steps = repertoire, hasty, list[Step]()
        self.time, self.setpoint, self.word = LEAD_IN, start, Control.ENABLE
        #: Whether the controller has been reset and cannot run again.
        self.is_over = False
        build, template = repertoire.build, repertoire.template
        rate = repertoire.hasty_rate if hasty else template.rate
        acceleration = repertoire.hasty_acceleration if hasty else template.acceleration
        self._factor = engineering_unit(build.sizing.machine.output_unit)[1]
        self._template = replace(
            template, start=start, rate=self.rounded(rate), acceleration=self.rounded(acceleration)
        )
        judged = replace(self._template, rules=template.rules or build.rules)
        self._allowed = allowances_of(judged, build, obeys_rate=repertoire.obeys_rate)
        self._gap = (template.stop_within or 0.0) + _SPARE
        self._points: list[tuple[float, float]] = []
        self._controls: list[tuple[float, Control]] = []
        self._faults: list[TimedFault] = []
        self._is_stopped = self._is_faulted = False
        # The machine is somewhere between these two outputs, and has been on its way since this time.
        self._whereabouts, self._set_off = (start, start), 0.0
        # A machine that is parked past a soft limit sets off at once, so its first setpoint must be there.
        if not build.safety.output_min <= start <= build.safety.output_max:
            self.time = 0.0

    @property
    def span(self) -> tuple[float, float]:
        """The setpoints that the controller must follow in this run."""
        build = self.repertoire.build
        if self.hasty and self.repertoire.obeys_rate:
            return min(build.move.start, build.move.end), max(build.move.start, build.move.end)
        return build.reachable

    @property
    def recipe(self) -> Recipe:
        """The steps so far."""
        return Recipe(self._template.start, self.hasty, tuple(self.steps))

    def rounded(self, value: float) -> float:
        """To five digits in millimetres or degrees, so that the scenario can be written down exactly."""
        return float(f"{value * self._factor:.5g}") / self._factor

    def travel_time(self, distance: float) -> float:
        """How long (s) a move is likely to take. Only a hasty one is faster than the rig's rate."""
        speeds = np.minimum(self._allowed.speed_up, self._allowed.speed_down)
        rate = min(self._template.rate, max(float(np.median(speeds)) / 2, self._allowed.rate))
        return move_time(distance, rate, self._template.acceleration)

    def shortest_time(self, distance: float) -> float:
        """The time (s) within which no controller makes a move, as the valve and the rate do not allow it."""
        fastest = max(self._allowed.speed_up.max(), self._allowed.speed_down.max())
        return abs(distance) / min(self._template.rate, float(fastest))

    def time_to_arrive(self) -> float:
        """How long (s) from now the machine is likely to be on its way."""
        return max(self._set_off + self.travel_time(self._distance()) - self.time, 0.0)

    def add(self, *steps: Step) -> None:
        for step in steps:
            if not self.is_over:
                self.steps.append(step)
                self._lay_out(step)

    def scenario(self, name: str, description: str) -> Scenario:
        ends = [fault.at + fault.within for fault in self._faults if fault.expect == "stop"]
        return replace(
            self._template,
            name=name,
            description=description,
            duration=round(max([self.time, *ends]) + LEAD_IN, 2),
            setpoints=Programme(tuple(self._points)),
            controls=tuple(self._controls),
            faults=tuple(self._faults),
            left_out=None,
            is_generated=True,
        )

    def _lay_out(self, step: Step) -> None:
        match step:
            case Move(to):
                self._move(to)
            case Drift(by):
                self._drift(by)
            case Wait(seconds):
                self._wait_until(self.time + seconds)
            case Settle():
                self._settle()
            case Switch(signal, on):
                self._switch(signal, on)
            case Restart():
                self._restart()
            case Strike(fault, seconds):
                self._strike(fault, seconds)
            case Outage(faults, seconds):
                self._outage(faults, seconds)
            case Flicker(fault, seconds, count):
                self._flicker(fault, seconds, count)
            case Blindfold(fault, by):
                self._blindfold(fault, by)
            case Jam(fault, way, share):
                self._jam(fault, way, share)

    def _wait_until(self, time: float) -> None:
        self.time = max(self.time, round(time, 2))

    def _take_turn(self) -> float:
        """The time of the next event, which keeps its distance from the end of every fault."""
        for end in sorted(fault.until for fault in self._faults if fault.until is not None):
            if abs(end - self.time) < self._gap:
                self._wait_until(end + self._gap)
        now = self.time
        self._wait_until(now + self._gap)
        return now

    def _outlast(self, faults: Iterable[TimedFault], pause: float) -> None:
        self._wait_until(max((fault.until for fault in faults if fault.until), default=-math.inf) + pause)

    def _distance(self) -> float:
        """The furthest that the machine may have to go."""
        return max(abs(self.setpoint - place) for place in self._whereabouts)

    def _sure_arrival(self) -> float:
        """The time by which a controller that keeps to the rig's rate has arrived."""
        allowed = self._allowed
        speed = min(
            allowed.rate, max(float(np.minimum(allowed.speed_up, allowed.speed_down).min()), allowed.rate / 4)
        )
        return self._set_off + allowed.turning + move_time(self._distance(), speed, allowed.acceleration)

    def _move(self, to: float) -> None:
        now = self._take_turn()
        places = [self.setpoint]
        if self._is_stopped or now < self._sure_arrival():
            places += self._whereabouts
        self._whereabouts, self._set_off = (min(places), max(places)), now
        self.setpoint = self.rounded(to)
        self._points.append((now, self.setpoint))

    def _drift(self, by: float) -> None:
        start, now = self.setpoint, self._take_turn()
        for count in range(1, _DRIFT_STEPS):
            self._points.append(
                (round(now + count * _DRIFT_PERIOD, 2), self.rounded(start + by * count / _DRIFT_STEPS))
            )
        self._wait_until(now + _DRIFT_STEPS * _DRIFT_PERIOD)
        self._move(start + by)

    def _settle(self) -> None:
        on_the_way = max(self.travel_time(self._distance()), self._allowed.turning)
        self._wait_until(self._set_off + on_the_way + self._allowed.settling + _WATCH)

    def _switch(self, signal: Control, on: bool) -> None:
        word = self.word | signal if on else self.word & ~signal
        if word == self.word or signal not in self.repertoire.controls:
            return
        # A controller cannot obey a switch that it does not hear.
        self._outlast(
            (it for it in self._faults if it.cuts_switches or it.kind == "controller-reset"), self._gap
        )
        now, self.word = self._take_turn(), word
        self._controls.append((now, word))
        if Control.STOP in word or Control.ENABLE not in word:
            self._is_stopped = True
        elif signal == Control.ENABLE and not self._is_faulted:
            self._is_stopped, self._set_off = False, now

    def _restart(self) -> None:
        if self._is_stopped:
            self._outlast((fault for fault in self._faults if fault.expect != "carry-on"), _RECOVERY)
            self._switch(Control.ENABLE, False)
            self._switch(Control.STOP, False)
        self._switch(Control.RESET, False)
        if self._is_faulted and Control.RESET in self.repertoire.controls:
            self._switch(Control.RESET, True)
            self._wait_until(self.time + _RECOVERY - self._gap)
            self._switch(Control.RESET, False)
        if self._is_stopped:
            self._is_faulted = self._is_stopped = False
            self._set_off = self.time
            self._switch(Control.ENABLE, True)

    def _strike(self, fault: TimedFault, seconds: float) -> None:
        if fault.kind == "counters-wrap" and any(it.kind == fault.kind for it in self._faults):
            return
        self._outlast((other for other in self._faults if not _can_overlap(fault, other)), self._gap)
        now = self._take_turn()
        until: float | None = round(now + max(seconds, fault.within + LATCH_TIME), 2)
        if fault.kind == "counters-wrap":
            until = None
        elif fault.kind == "controller-reset":
            reboot = self.repertoire.reboot_time
            until, self.is_over = round(now + (reboot or 0.0) + seconds + fault.within, 2), reboot is None
        self._faults.append(replace(fault, at=now, until=until))
        if self.is_over:
            self._wait_until((until or now) + _WATCH)
        if fault.expect != "carry-on":
            self._is_stopped = self._is_faulted = True

    def _outage(self, faults: tuple[TimedFault, ...], seconds: float) -> None:
        self._outlast(self._faults, self._gap)
        now = self._take_turn()
        self._faults += (replace(fault, at=now, until=round(now + seconds, 2)) for fault in faults)
        self._is_stopped = self._is_faulted = True

    def _flicker(self, fault: TimedFault, seconds: float, count: int) -> None:
        """Each is too short to demand a stop. But a controller that carries on must not act on it."""
        self._outlast(self._faults, self._gap)
        now = self._take_turn()
        for index in range(count):
            at = round(now + 2 * index * seconds, 2)
            self._faults.append(replace(fault, at=at, until=round(at + seconds, 2), expect="either"))
        self._outlast(self._faults, self._gap)
        self._is_stopped = self._is_faulted = True

    def _blindfold(self, fault: TimedFault, by: float) -> None:
        """It lasts long enough for a creep at a quarter of the working rate to go too far."""
        self._outlast(self._faults, self._gap)
        self._wait_until(self._sure_arrival())
        self._strike(replace(fault, expect="either"), 4 * fault.within)
        self._move(min(max(self.setpoint + by, self.span[0]), self.span[1]))
        self._outlast(self._faults, self._gap)
        self._whereabouts = self.repertoire.build.reachable

    def _jam(self, fault: TimedFault, way: int, share: float) -> None:
        """The move covers the working move's far half at least, so that the valve stays wanted open."""
        move = self.repertoire.build.move
        near, far = sorted((move.start, move.end))[::way]
        self._restart()
        self._outlast(self._faults, self._gap)
        if way * (self.setpoint - (0.6 * near + 0.4 * far)) > 0:
            self._move(0.7 * near + 0.3 * far)
        self._wait_until(self._sure_arrival())
        # A spool that sticks while it is open goes on moving the machine, and nothing need notice that.
        if fault.kind == "spool-stuck" or (VALVE in fault.carries and share == 0):
            self._wait_until(self.time + self._allowed.settling / 2)
            self._strike(replace(fault, within=round(fault.within + self._gap, 2)), fault.within + 1)
            self._move(far)
        else:
            distance = far - self.setpoint
            self._move(far)
            self._wait_until(self._set_off + share * self.shortest_time(distance))
            self._strike(fault, fault.within + 0.5)
        self._outlast(self._faults, self._gap)
        self._whereabouts = self.repertoire.build.reachable


def _can_overlap(one: TimedFault, other: TimedFault) -> bool:
    """Faults of two different sensors can, and so can a sensor's and one of the link's."""
    if one.channel is None and other.channel is None:
        return False
    if one.channel is not None and other.channel is not None:
        return one.channel != other.channel
    link = other if one.channel else one
    return link.kind in TRAFFIC_KINDS or link.kind == "cable-pulled"


def script_of(repertoire: Repertoire, recipe: Recipe) -> Script:
    script = Script(repertoire, recipe.start, recipe.hasty)
    script.add(*recipe.steps)
    return script
