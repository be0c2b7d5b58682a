"""The reference that every law follows: the fastest way to the setpoint at a rate and an acceleration.

It is plain Python that numba can also compile. It uses the first `SLOTS` floats of a law's memory.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Trajectory

if TYPE_CHECKING:
    from linkrig.common.arrays import Floats

    Memory = list[float] | Floats

SLOTS = 4
REFERENCE, SETPOINT, LEFT, SPEED = range(SLOTS)

_LEAST_RATIO = 1e-6


def begin(memory: Memory, sample: Sample, band: float) -> None:
    """Clear all of the memory, and stand at the output. A setpoint within `band` of it starts no move."""
    for slot in range(len(memory)):
        memory[slot] = 0.0
    met = abs(sample.setpoint - sample.output) < band
    memory[REFERENCE] = memory[SETPOINT] = sample.setpoint if met else sample.output


def advance(trajectory: Trajectory, memory: Memory, setpoint: float, tick: float) -> None:
    """One tick along the fastest way to rest at the setpoint.

    It keeps the distance left, not the position, which single precision could not resolve near the end.
    """
    memory[REFERENCE] = memory[SETPOINT] - memory[LEFT]
    left = memory[LEFT] + (setpoint - memory[SETPOINT])
    speed = memory[SPEED]
    change = trajectory.acceleration * tick
    room = left - speed * tick / 2
    stoppable = math.sqrt(change * change / 4 + 2 * trajectory.acceleration * abs(room)) - change / 2
    following = speed + clip(math.copysign(min(stoppable, trajectory.rate), room) - speed, change)
    left = room - following * tick / 2
    if abs(speed) <= change and abs(room) <= change * tick / 4:
        left = following = 0.0
    memory[SETPOINT], memory[LEFT], memory[SPEED] = setpoint, left, following


def gear_ratio(sample: Sample) -> float:
    """The sample's, kept from zero so that it can be divided by."""
    return math.copysign(max(abs(sample.gear_ratio), _LEAST_RATIO), sample.gear_ratio)


def clip(value: float, limit: float) -> float:
    """A NaN passes through, for the controller to refuse."""
    return limit if value > limit else -limit if value < -limit else value
