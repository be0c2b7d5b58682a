"""The reference control law. docs/controller.md gives its equations, and c/control_law.c mirrors it.

It is plain Python that numba can also compile. All that it remembers is in `memory`, a list or array of
`MEMORY_SIZE` floats. Behind the trajectory everything is referred to the rod: m, m/s and N.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from linkrig.firmware_interface.gains import Drive, Gains, Parameters, Trajectory

if TYPE_CHECKING:
    from linkrig.common.arrays import Floats

    Memory = list[float] | Floats

MEMORY_SIZE = 13
(
    REFERENCE,
    _SETPOINT,
    _LEFT,
    _SPEED,
    _ACCELERATION,
    _DEMAND,
    _ERROR,
    _UNEXPLAINED,
    _INTEGRAL,
    _SPOOL,
    _HOLDING,
    _EXTENDING,
    _RETRACTING,
) = range(MEMORY_SIZE)

_LEAST_DROP = 0.05
_LEAST_SUPPLY = 1e5
_LEAST_VOLUME = 0.02
_LEAST_RATIO = 1e-6
_SLIDING = 0.02
_CREEP = 0.004
_MOST_TRIM = 0.2


class Sample(NamedTuple):
    """One tick's inputs, in SI. `gear_ratio` is d output / d stroke, and `load` what the rod must push."""

    setpoint: float
    output: float
    stroke: float
    pressure_a: float
    pressure_b: float
    pressure_supply: float
    gear_ratio: float
    load: float
    reduced_mass: float


def start(parameters: Parameters, memory: Memory, sample: Sample) -> None:
    """Take over the machine as it stands, at rest, without a bump."""
    for slot in range(MEMORY_SIZE):
        memory[slot] = 0.0
    memory[REFERENCE] = memory[_SETPOINT] = sample.output
    memory[_DEMAND] = sample.load
    memory[_UNEXPLAINED] = _rod_force(parameters.drive, sample) - sample.load
    memory[_HOLDING] = 1.0
    _follow_pressures(parameters.drive, memory, sample, 1.0)


def step(parameters: Parameters, memory: Memory, sample: Sample, tick: float) -> float:
    """The valve command (−1…1) for the next `tick` seconds. ``memory[REFERENCE]`` is the trajectory now."""
    drive, gains, trajectory = parameters
    ratio = math.copysign(max(abs(sample.gear_ratio), _LEAST_RATIO), sample.gear_ratio)
    lag = gains.smoothing + tick
    stiffness_a, stiffness_b = oil_stiffnesses(drive, sample.stroke)
    stiffness = stiffness_a + stiffness_b
    _follow_pressures(drive, memory, sample, min(gains.inversion * tick, 1.0))

    _advance(trajectory, memory, sample.setpoint, tick, lag)
    planned = memory[_SPEED] + gains.preview * memory[_ACCELERATION]
    error = (memory[REFERENCE] - sample.output) / ratio
    error_rate = _rate(memory, _ERROR, error, tick, lag)

    sliding = _clip(memory[_SPEED] / (_SLIDING * trajectory.rate), 1.0)
    friction = sliding * (drive.output_friction * ratio + math.copysign(drive.rod_friction, ratio))
    inertia = sample.reduced_mass * memory[_ACCELERATION] / ratio
    demand = sample.load + gains.inertia_share * inertia + gains.friction_share * friction
    demand_rate = _rate(memory, _DEMAND, demand, tick, lag)
    surplus = _rod_force(drive, sample) - memory[_DEMAND] - memory[_UNEXPLAINED]
    memory[_UNEXPLAINED] += surplus * min(gains.washout * tick, 1.0)

    if _holds(gains, memory):
        memory[_INTEGRAL] = memory[_SPOOL] = 0.0
        return 0.0

    speed = (
        planned / ratio
        + demand_rate / stiffness
        + gains.position * (error + memory[_INTEGRAL])
        + gains.velocity * error_rate
        - gains.pressure * surplus / stiffness
    )
    full_speed = memory[_EXTENDING if speed > 0.0 else _RETRACTING]
    opening = speed / full_speed
    if abs(opening) < 1.0 and gains.position > 0.0:
        trim = memory[_INTEGRAL] + gains.integral * error * tick
        memory[_INTEGRAL] = _clip(trim, _MOST_TRIM * full_speed / gains.position)

    overlap = gains.overlap_share * drive.overlap
    spool = _clip(opening, 1.0) * (1.0 - overlap) + overlap * _clip(opening / _CREEP, 1.0)
    return _clip(spool + gains.valve_lead * _rate(memory, _SPOOL, spool, tick, lag), 1.0)


def _advance(trajectory: Trajectory, memory: Memory, setpoint: float, tick: float, lag: float) -> None:
    """One tick along the fastest way to rest at the setpoint.

    It keeps the distance left, not the position, which single precision could not resolve near the end.
    """
    memory[REFERENCE] = memory[_SETPOINT] - memory[_LEFT]
    left = memory[_LEFT] + (setpoint - memory[_SETPOINT])
    speed = memory[_SPEED]
    change = trajectory.acceleration * tick
    room = left - speed * tick / 2
    stoppable = math.sqrt(change * change / 4 + 2 * trajectory.acceleration * abs(room)) - change / 2
    following = speed + _clip(math.copysign(min(stoppable, trajectory.rate), room) - speed, change)
    left = room - following * tick / 2
    if abs(speed) <= change and abs(room) <= change * tick / 4:
        left = following = 0.0
    memory[_SETPOINT], memory[_LEFT], memory[_SPEED] = setpoint, left, following
    _rate(memory, _ACCELERATION, (following - speed) / tick, tick, lag)


def _holds(gains: Gains, memory: Memory) -> bool:
    """Whether to leave the valve closed: from well inside the hold band until the error leaves it."""
    band = gains.hold_band * (1.0 if memory[_HOLDING] else 0.5)
    holding = memory[_SPEED] == 0.0 and memory[_LEFT] == 0.0 and abs(memory[_ERROR]) < band
    memory[_HOLDING] = 1.0 if holding else 0.0
    return holding


def _rod_force(drive: Drive, sample: Sample) -> float:
    return sample.pressure_a * drive.area_a - sample.pressure_b * drive.area_b


def oil_stiffnesses(drive: Drive, stroke: float) -> tuple[float, float]:
    """The spring rate (N/m) of the oil in each chamber."""
    travel = stroke - drive.stroke_middle
    volume_a = max(drive.volume_a + drive.area_a * travel, _LEAST_VOLUME * drive.volume_a)
    volume_b = max(drive.volume_b - drive.area_b * travel, _LEAST_VOLUME * drive.volume_b)
    return (
        drive.bulk_modulus * drive.area_a * drive.area_a / volume_a,
        drive.bulk_modulus * drive.area_b * drive.area_b / volume_b,
    )


def _follow_pressures(drive: Drive, memory: Memory, sample: Sample, share: float) -> None:
    """Move each direction's speed with the valve wide open `share` of the way to what the pressures give.

    Following them at once would cancel the damping that the valve's edges give.
    """
    supply, tank, a, b = sample.pressure_supply, drive.tank_pressure, sample.pressure_a, sample.pressure_b
    memory[_EXTENDING] += share * (_full_speed(drive, sample, supply - a, b - tank) - memory[_EXTENDING])
    memory[_RETRACTING] += share * (_full_speed(drive, sample, a - tank, supply - b) - memory[_RETRACTING])


def _full_speed(drive: Drive, sample: Sample, drop_a: float, drop_b: float) -> float:
    """The rod's speed (m/s) from these drops (Pa) over two fully open edges.

    Each chamber's flow counts by its share of the stiffness, which is how it changes the rod's force.
    """
    stiffness_a, stiffness_b = oil_stiffnesses(drive, sample.stroke)
    least = _LEAST_DROP * max(sample.pressure_supply, _LEAST_SUPPLY)
    speed_a = math.sqrt(max(drop_a, least)) / drive.area_a
    speed_b = math.sqrt(max(drop_b, least)) / drive.area_b
    return drive.valve_gain * (stiffness_a * speed_a + stiffness_b * speed_b) / (stiffness_a + stiffness_b)


def _rate(memory: Memory, slot: int, value: float, tick: float, lag: float) -> float:
    """Let the slot follow `value` with a first-order lag, and give the rate at which it does."""
    rate = (value - memory[slot]) / lag
    memory[slot] += rate * tick
    return rate


def _clip(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))
