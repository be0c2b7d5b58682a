"""What a run asks of the drive, what goes wrong on the way, and the limits that it is judged by.

Positions are the output joint's coordinate, in metres or radians. Times are seconds from the run's start.
"""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Literal, cast

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.sim.hydraulics.environment import Environment

Shape = Literal["steps", "ramps", "smooth"]
Need = Literal[
    "enable",
    "stop",
    "reset",
    "states",
    "stroke",
    "pressure_a",
    "pressure_b",
    "pressure_supply",
    "hose_a",
    "hose_b",
    "proportional_valve",
]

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
    rod must stay from its end stops. `cavitation` (s) is the time for which a chamber cavitates, and
    `activity` counts the valve's large reversals in one second. `stop_travel` is how far the output goes
    after a stop, beyond what its speed explains, and `fall` how far the load then moves it unasked.
    """

    tracking: float | None = None
    overshoot: float | None = None
    settling: float | None = None
    rest: float | None = None
    hunting: float | None = None
    pressure: float | None = None
    clearance: float | None = None
    cavitation: float | None = None
    activity: float | None = None
    stop_travel: float | None = None
    fall: float | None = None

    def widened_to(self, other: Limits) -> Limits:
        """These limits, but the other's wherever that is larger. One that is off here stays off."""
        ours = {name: limit for name, limit in asdict(self).items() if limit is not None}
        return Limits(**{name: max(limit, getattr(other, name) or 0.0) for name, limit in ours.items()})


@dataclass(frozen=True)
class Scenario:
    """One run, from rest at the output position `start`.

    The controller is asked to follow `setpoints` within `rate` and `acceleration`; without any, it holds
    `start`. With `commands` (−1…1) the valve is worked directly and no controller takes part. `conditions`
    change the rig's environment for the plant alone: the controller is not told.

    `controls` are the times from which each control word holds. Before the first, enable is set. The valve is
    to be centred `stop_within` (s) of a stop or a cleared enable. `needs` are what it takes of the machine
    and the controller, beyond what its faults and controls show. A scenario is in no group if it is
    `left_out`, which is the reason or empty.

    `rules` are the limits from which the rules for any run take their allowances. With None they are off.
    A scenario that `is_generated` was made by the search, and is in no rig file.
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
    controls: tuple[tuple[float, Control], ...] = ()
    stop_within: float | None = None
    needs: tuple[Need, ...] = ()
    left_out: str | None = None
    rules: Limits | None = None
    is_generated: bool = False

    @property
    def has_events(self) -> bool:
        """Whether faults or controls interrupt it, so that only the bench can run it."""
        return bool(self.faults or self.controls)

    @property
    def control_changes(self) -> tuple[tuple[float, Control], ...]:
        """The `controls`, beginning at time zero. Of two at one time, the later one holds."""
        return tuple(({0.0: Control.ENABLE} | dict(self.controls)).items())

    @property
    def begins_disabled(self) -> bool:
        return Control.ENABLE not in self.control_changes[0][1]

    @property
    def all_needs(self) -> tuple[Need, ...]:
        """Without any one of these the scenario is skipped."""
        words = [word for _, word in self.control_changes]
        bits = {"stop": Control.STOP, "reset": Control.RESET}
        found: list[str | None] = ["enable"] * any(Control.ENABLE not in word for word in words)
        found += [name for name, bit in bits.items() if any(bit in word for word in words)]
        found += [fault.channel for fault in self.faults]
        found += [f"hose_{fault.kind[-1]}" for fault in self.faults if fault.kind.startswith("hose-burst")]
        return tuple(dict.fromkeys([*self.needs, *(cast(Need, need) for need in found if need)]))

    def control_words(self, time: Floats) -> np.ndarray:
        """The control word at each time."""
        times, words = zip(*self.control_changes, strict=True)
        return np.array(words, int)[np.searchsorted(times, time + TIME_SLACK, side="right") - 1]

    def tick_count(self, tick: float) -> int:
        """How many ticks of `tick` seconds the run has, counting those at its start and its end."""
        return round(self.duration / tick) + 1
