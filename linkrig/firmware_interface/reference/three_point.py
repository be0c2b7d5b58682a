"""The step of a three-point controller for an on/off valve. See docs/reference/controller.md.

It is plain Python that numba can also compile, and reads no pressure. Errors are in the output's SI unit,
and are signed so that a positive one extends the rod.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from linkrig.firmware_interface.reference.trajectory import REFERENCE, SETPOINT, SLOTS, advance, begin
from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Parameters, ThreePointGains

if TYPE_CHECKING:
    from linkrig.firmware_interface.reference.trajectory import Memory

MEMORY_SIZE = SLOTS + 2
_COMMAND, _WAIT = range(SLOTS, MEMORY_SIZE)


def start(parameters: Parameters, memory: Memory, sample: Sample) -> None:
    """Take over the machine as it stands, at rest, with both solenoids off."""
    begin(memory, sample, parameters.gains.switch_on)


def step(parameters: Parameters, memory: Memory, sample: Sample, tick: float) -> float:
    """The valve command, which is −1, 0 or 1, for the next `tick` seconds."""
    gains: ThreePointGains = parameters.gains
    advance(parameters.trajectory, memory, sample.setpoint, tick)
    error = math.copysign(1.0, sample.gear_ratio) * (memory[REFERENCE] - sample.output)
    command = memory[_COMMAND]
    # Times are rounded to whole ticks, so that single precision switches on the same one.
    if memory[_WAIT] < 0.49 * tick:
        if command == 0.0:
            if abs(error) > gains.switch_on:
                command, memory[_WAIT] = math.copysign(1.0, error), gains.pulse
        elif command * error <= (gains.switch_off_extend if command > 0.0 else gains.switch_off_retract):
            command, memory[_WAIT] = 0.0, gains.pause
    memory[_COMMAND], memory[_WAIT] = command, max(memory[_WAIT] - tick, 0.0)
    return command


def skip(parameters: Parameters, memory: Memory, lost: float) -> None:
    """Move the trajectory and the timer on through the `lost` seconds of ticks that never came."""
    advance(parameters.trajectory, memory, memory[SETPOINT], lost)
    memory[_WAIT] = max(memory[_WAIT] - lost, 0.0)
