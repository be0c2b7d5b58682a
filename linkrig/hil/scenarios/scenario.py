"""What a run asks of the drive, what goes wrong on the way, and the limits that it is judged by.

Positions are the output joint's coordinate, in metres or radians. Times are seconds from the run's start.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.sim.hydraulics.environment import Environment

Shape = Literal["steps", "ramps", "smooth"]

# A time that is meant to lie on a tick may fall a rounding error short of it.
TIME_SLACK = 1e-9


@dataclass(frozen=True)
class Programme:
    """A value over time, from `points` of (time, value) in order of time.

    ``steps`` jumps at each point, ``ramps`` joins them with straight lines, and ``smooth`` with half
    cosines. With `repeat_every` (s) the points are played again and again.
    """

    points: tuple[tuple[float, float], ...]
    shape: Shape = "steps"
    repeat_every: float | None = None

    def at(self, time: Floats, first: float) -> Floats:
        """The value at each time. It is `first` at time zero, unless a point says otherwise."""
        times, values = np.array([(0.0, first), *self.points]).T
        clock = time + TIME_SLACK
        if self.repeat_every is not None:
            # Later laps begin with the value at which the last one ended.
            later = Programme(self.points, self.shape).at(clock % self.repeat_every - TIME_SLACK, values[-1])
            once = Programme(self.points, self.shape).at(time, first)
            return np.where(clock < self.repeat_every, once, later)
        before = np.searchsorted(times, clock, side="right") - 1
        if self.shape == "steps":
            return values[before]
        after = np.minimum(before + 1, len(times) - 1)
        share = np.clip((time - times[before]) / np.maximum(times[after] - times[before], TIME_SLACK), 0, 1)
        if self.shape == "smooth":
            share = (1 - np.cos(math.pi * share)) / 2
        return values[before] + share * (values[after] - values[before])


@dataclass(frozen=True)
class Limits:
    """The most that each verdict allows, in SI. One that is None is not judged.

    `tracking` is the distance from the ideal trajectory and `overshoot` that past the setpoint. `rest` is
    the distance from the setpoint at the end of a dwell, and `hunting` the back-and-forth travel there.
    `settling` (s) is how long after the ideal's arrival the output is last further off than `rest`.
    `pressure` (Pa) is the peak in either chamber. `clearance` (m) is the least, not the most: how far the
    rod must stay from its end stops.
    """

    tracking: float | None = None
    overshoot: float | None = None
    settling: float | None = None
    rest: float | None = None
    hunting: float | None = None
    pressure: float | None = None
    clearance: float | None = None


@dataclass(frozen=True)
class Scenario:
    """One run, from rest at the output position `start`.

    The controller is asked to follow `setpoints` within `rate` and `acceleration`; without any, it holds
    `start`. With `commands` (−1…1) the valve is worked directly and no controller takes part. `conditions`
    change the rig's environment for the plant alone: the controller is not told.
    """

    name: str
    start: float
    duration: float
    rate: float
    acceleration: float
    setpoints: Programme = Programme(())
    commands: Programme | None = None
    conditions: Environment | None = None
    faults: tuple[TimedFault, ...] = ()
    limits: Limits = Limits()
    description: str = ""

    def tick_count(self, tick: float) -> int:
        """How many ticks of `tick` seconds the run has, counting those at its start and its end."""
        return round(self.duration / tick) + 1
