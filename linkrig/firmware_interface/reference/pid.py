"""The step of a PID controller for a proportional valve. See docs/reference/controller.md.

It is plain Python that numba can also compile, and reads no pressure. Errors are in the output's SI unit,
and are signed so that a positive one extends the rod.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from linkrig.firmware_interface.reference.trajectory import (
    REFERENCE,
    SETPOINT,
    SLOTS,
    SPEED,
    advance,
    begin,
    clip,
    gear_ratio,
)
from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Parameters, PidGains

if TYPE_CHECKING:
    from linkrig.firmware_interface.reference.trajectory import Memory

MEMORY_SIZE = SLOTS + 3
_INTEGRAL, _FILTERED, _ERROR = range(SLOTS, MEMORY_SIZE)


def start(parameters: Parameters, memory: Memory, sample: Sample) -> None:
    """Take over the machine as it stands, at rest, without a bump."""
    begin(memory, sample, parameters.gains.dead_band)
    memory[_FILTERED] = sample.output


def step(parameters: Parameters, memory: Memory, sample: Sample, tick: float) -> float:
    """The valve command (−1…1) for the next `tick` seconds."""
    gains: PidGains = parameters.gains
    advance(parameters.trajectory, memory, sample.setpoint, tick)
    ratio = gear_ratio(sample)
    way = math.copysign(1.0, ratio)
    error = way * (memory[REFERENCE] - sample.output)
    planned = memory[SPEED] / ratio
    feed = planned * (gains.feed_extend if planned > 0.0 else gains.feed_retract)

    # D acts on the measurement, as in Arduino's PID library, so that a step of the setpoint gives no kick.
    rate = (sample.output - memory[_FILTERED]) / (gains.filter + tick)
    memory[_FILTERED] += rate * tick
    memory[_ERROR] += (error - memory[_ERROR]) * tick / (gains.error_filter + tick)

    if abs(error) < gains.dead_band and feed == 0.0:
        memory[_INTEGRAL] = 0.0
        return 0.0

    # u = feed + kp·e + ki·∫e dt − kd·ẏ, with e and ẏ filtered
    error = memory[_ERROR]
    integral = clip(memory[_INTEGRAL] + gains.ki * error * tick, gains.integral_limit)
    demand = feed + gains.kp * error + integral - gains.kd * way * rate
    least = gains.least_extend if demand > 0.0 else gains.least_retract
    most = gains.most_extend if demand > 0.0 else gains.most_retract
    # Anti-windup: the integral stands still while it would only push further into the limit.
    if least + abs(demand) <= most or error * demand < 0.0:
        memory[_INTEGRAL] = integral
    return 0.0 if demand == 0.0 else clip(demand + math.copysign(least, demand), most)


def skip(parameters: Parameters, memory: Memory, lost: float) -> None:
    """Move the trajectory on through the `lost` seconds of ticks that never came."""
    advance(parameters.trajectory, memory, memory[SETPOINT], lost)
