"""The ideal trajectory of a scenario: the fastest way to each setpoint within its rate and acceleration.

The bench works it out for itself, so that no verdict rests on what a controller claims.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.compiled import compiled
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario

REST_WINDOW = 3.0
"""Rest and hunting are judged over at most this many seconds at the end of each dwell."""

# Seconds, enough for a controller's filter on its setpoint to forget the jump.
_HANDOVER = 0.3


class Plan(NamedTuple):
    """A row for each tick.

    `approach` is the sign of the motion that brings the `ideal` to the setpoint, and zero while it heads
    elsewhere. `rested` is the time (s) since it arrived, and −1 until then. `closing` marks a dwell's end.
    `speed` is the ideal's mean over the coming tick, and `acceleration` the change of that from the last.
    """

    time: Floats
    setpoint: Floats
    ideal: Floats
    approach: Floats
    rested: Floats
    closing: Flags
    speed: Floats
    acceleration: Floats

    def rows(self, first: int, count: int) -> Plan:
        return Plan._make(column[first : first + count] for column in self)


def plan_of(scenario: Scenario, tick: float) -> Plan:
    """The whole of a scenario's plan, with a row every `tick` seconds."""
    return next(plan_in_parts(scenario, tick, scenario.tick_count(tick)))


def plan_in_parts(
    scenario: Scenario,
    tick: float,
    rows: int,
    true_output: Callable[[], float] | None = None,
    restarts: Mapping[float, float] | None = None,
) -> Iterator[Plan]:
    """The same plan, at most `rows` at a time, so that a long run needs no more memory than a short one.

    The ideal goes on during a stop, so that a controller that ignores the stop goes on too. Shortly before
    each of the `restarts` of a `Timeline`, the ideal goes back to the `true_output` and waits there.
    """
    count = scenario.tick_count(tick)
    waits = _waits(restarts or {}, tick)
    edges = sorted({count, *(row for row in waits if row < count)})
    state = np.array([scenario.start, 0.0, 0.0, 0.0])
    first, last_speed, resumed = 0, 0.0, 0.0
    while first < count:
        if true_output and first in waits:
            state[:], last_speed, resumed = (true_output(), 0.0, 0.0, 0.0), 0.0, waits[first]
        last = min(first + rows, next(edge for edge in edges if edge > first))
        time, first = np.arange(first, last, dtype=np.float64) * tick, last
        setpoint = scenario.setpoints.at(time, scenario.start)
        followed = np.where(time + TIME_SLACK < resumed, state[0], setpoint)
        ideal, approach, rested = np.empty((3, len(time)))
        _follow(state, followed, scenario.rate, scenario.acceleration, tick, ideal, approach, rested)
        soon = time + REST_WINDOW
        closing = (soon + TIME_SLACK >= scenario.duration) | (
            scenario.setpoints.at(soon, scenario.start) != setpoint
        )
        speed = np.diff(ideal, append=state[0]) / tick
        acceleration, last_speed = np.diff(speed, prepend=last_speed) / tick, speed[-1]
        yield Plan(time, setpoint, ideal, approach, rested, closing, speed, acceleration)


def _waits(restarts: Mapping[float, float], tick: float) -> dict[int, float]:
    """The row at which the ideal begins each wait, and the time at which that ends."""
    began = {resumed: max(stopped, resumed - _HANDOVER) for resumed, stopped in restarts.items()}
    return {math.ceil(time / tick - TIME_SLACK): resumed for resumed, time in began.items()}


def move_time(distance: float, rate: float, acceleration: float) -> float:
    """How long (s) the ideal takes from rest to rest."""
    peak = min(rate, math.sqrt(acceleration * abs(distance)))
    return abs(distance) / peak + peak / acceleration if peak else 0.0


@compiled
def _follow(
    state: Floats,
    setpoint: Floats,
    rate: float,
    acceleration: float,
    tick: float,
    ideal: Floats,
    approach: Floats,
    rested: Floats,
) -> None:
    position, speed, heading, resting = state[0], state[1], state[2], state[3]
    for row in range(len(setpoint)):
        target = setpoint[row]
        arrived = position == target and speed == 0.0
        if not arrived:
            braking = speed * abs(speed) / (2 * acceleration)
            # On the braking curve itself, rounding must not turn the heading round.
            heading = math.copysign(1.0, target - position - braking * (1 - 1e-6))
        ideal[row] = position
        approach[row] = heading if heading * (target - position) >= 0 else 0.0
        rested[row] = resting if arrived else -1.0
        if arrived:
            resting += tick
        else:
            left, speed = _advance(heading * (target - position), heading * speed, rate, acceleration, tick)
            position, speed, resting = target - heading * left, heading * speed, 0.0
    state[0], state[1], state[2], state[3] = position, speed, heading, resting


@compiled
def _advance(left: float, speed: float, rate: float, acceleration: float, tick: float) -> tuple[float, float]:
    """The distance left and the speed, one tick along the profile of speeding up, cruising and braking."""
    peak = min(rate, math.sqrt(max(acceleration * left + speed**2 / 2, 0.0)))
    speeding_up = (peak - speed) / acceleration
    if tick <= speeding_up:
        return left - speed * tick - acceleration * tick**2 / 2, speed + acceleration * tick
    if peak == 0.0:
        return 0.0, 0.0
    left -= (peak**2 - speed**2) / (2 * acceleration)
    cruising = (left - peak**2 / (2 * acceleration)) / peak
    if tick <= speeding_up + cruising:
        return left - peak * (tick - speeding_up), peak
    to_go = speeding_up + cruising + peak / acceleration - tick
    return (acceleration * to_go**2 / 2, acceleration * to_go) if to_go > 1e-6 else (0.0, 0.0)
