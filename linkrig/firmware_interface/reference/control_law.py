"""The reference control law, which c/control_law.c mirrors. See docs/reference/controller.md.

It is plain Python that numba can also compile. All that it remembers is in `memory`, a list or array of
`MEMORY_SIZE` floats. Behind the trajectory everything is referred to the rod: m, m/s and N.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from linkrig.firmware_interface.reference.trajectory import (
    LEFT,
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
from linkrig.firmware_interface.wire.parameters import Drive, Gains, Parameters, Trajectory

if TYPE_CHECKING:
    from linkrig.firmware_interface.reference.trajectory import Memory

MEMORY_SIZE = 18
(
    _ACCELERATION,
    _DEMAND,
    _ERROR,
    _ERROR_RATE,
    _UNEXPLAINED,
    _MEAN_ERROR,
    _HOLDING,
    _STOOD_AT,
    _STOOD_FOR,
    _INTEGRAL,
    _FEEDBACK,
    _SPOOL,
    _EXTENDING,
    _RETRACTING,
) = range(SLOTS, MEMORY_SIZE)

_LEAST_DROP = 0.05  # of the supply
_LEAST_SUPPLY = 1e5  # Pa
_LEAST_VOLUME = 0.02  # of that in mid-stroke
_LEAST_FILLING = 1e-3
_LEAST_MASS = 1e-3  # kg
_MOST_SQUEEZE = 0.4  # of the full speed
_MOST_TRIM = 0.2  # of the full speed
_CREEP = 0.004  # of the full speed, over which the overlap is jumped
_STUCK_AFTER = 4.0  # time constants of the observer
_STUCK_AHEAD = 16.0  # likewise
_COASTING = 6.0  # likewise
_MOST_WIND_UP = 6.0  # in the oil's compression under the friction


def start(parameters: Parameters, memory: Memory, sample: Sample) -> None:
    """Take over the machine as it stands, at rest, without a bump."""
    begin(memory, sample, abs(sample.gear_ratio) * parameters.gains.hold_band)
    memory[_DEMAND] = parameters.gains.load_share * sample.load
    memory[_UNEXPLAINED] = _rod_force(parameters.drive, sample) - memory[_DEMAND]
    memory[_HOLDING] = 1.0
    _follow_pressures(parameters.drive, memory, sample, 0.0, 1.0)


def step(parameters: Parameters, memory: Memory, sample: Sample, tick: float) -> float:
    """The valve command (−1…1) for the next `tick` seconds. ``memory[REFERENCE]`` is the trajectory now."""
    drive, trajectory = parameters.drive, parameters.trajectory
    gains: Gains = parameters.gains
    ratio = gear_ratio(sample)
    mass = max(sample.reduced_mass, _LEAST_MASS)
    stiffness_a, stiffness_b = oil_stiffnesses(drive, sample.stroke)
    stiffness = stiffness_a + stiffness_b
    lag = gains.smoothing + tick

    _advance(trajectory, memory, sample.setpoint, tick, lag)
    planned = (memory[SPEED] + gains.preview * memory[_ACCELERATION]) / ratio
    error = (memory[REFERENCE] - sample.output) / ratio

    # The oil is squeezed to the computed load, no faster than the valve can pass it.
    demand = gains.load_share * sample.load
    fastest = _MOST_SQUEEZE * min(memory[_EXTENDING], memory[_RETRACTING])
    squeezing = clip((demand - memory[_DEMAND]) / lag / stiffness, fastest)
    memory[_DEMAND] += squeezing * stiffness * tick

    error_rate, surplus = _observe(gains, memory, error, _rod_force(drive, sample), mass, tick)
    _follow_pressures(drive, memory, sample, surplus, min(gains.inversion * tick, 1.0))
    stuck = _sticks(gains, memory, sample.stroke, tick)
    if _holds(gains, memory):
        memory[_INTEGRAL] = memory[_FEEDBACK] = memory[_SPOOL] = 0.0
        return 0.0

    # What the integral gathered while the rod caught up with a resting reference would push it on past.
    # With no hold band the valve never closes, and the integral must keep the trim that holds the rod.
    has_passed = memory[SPEED] == 0.0 and memory[_INTEGRAL] * error < 0.0
    if has_passed and abs(memory[_INTEGRAL]) > gains.hold_band > 0.0:
        memory[_INTEGRAL] = 0.0
    feedback = (
        gains.position * (error + memory[_INTEGRAL])
        + (gains.velocity + gains.stiffening * gains.stiffening * mass / stiffness) * error_rate
        - gains.pressure * surplus / stiffness
    )
    _rate(memory, _FEEDBACK, feedback, tick, gains.roll_off + tick)
    speed = planned + squeezing + memory[_FEEDBACK]
    if stuck:
        friction = drive.output_friction * abs(ratio) + drive.rod_friction
        coming = error + _STUCK_AHEAD / gains.observer * planned
        speed += gains.breakaway * clip(coming, _MOST_WIND_UP * friction / stiffness)
    full_speed = memory[_EXTENDING if speed > 0.0 else _RETRACTING]
    opening = speed / full_speed
    if abs(opening) < 1.0 and gains.position > 0.0:
        trim = memory[_INTEGRAL] + gains.integral * error * tick
        memory[_INTEGRAL] = clip(trim, _MOST_TRIM * full_speed / gains.position)

    overlap = gains.overlap_share * drive.overlap
    spool = clip(opening, 1.0) * (1.0 - overlap) + overlap * clip(opening / _CREEP, 1.0)
    return clip(spool + gains.valve_lead * _rate(memory, _SPOOL, spool, tick, lag), 1.0)


def skip(parameters: Parameters, memory: Memory, lost: float) -> None:
    """Move the trajectory on through the `lost` seconds of ticks that never came."""
    _advance(parameters.trajectory, memory, memory[SETPOINT], lost, parameters.gains.smoothing + lost)


def _advance(trajectory: Trajectory, memory: Memory, setpoint: float, tick: float, lag: float) -> None:
    """One tick along the trajectory, whose acceleration is filtered over `lag` seconds."""
    speed = memory[SPEED]
    advance(trajectory, memory, setpoint, tick)
    following = memory[SPEED]
    # The integral has learnt an error of flow, which shrinks with the speed. Kept whole, it would overshoot.
    if abs(following) < abs(speed):
        memory[_INTEGRAL] *= following / speed
    _rate(memory, _ACCELERATION, (following - speed) / tick, tick, lag)


def observer_shares(observer: float, tick: float) -> tuple[float, float, float]:
    """How a miss corrects the error, its rate and its acceleration, for a triple pole at `observer` (1/s)."""
    share = observer * tick / (1.0 + observer * tick)
    kept, rate = 1.0 - share, share / tick
    return 1.0 - kept * kept * kept, 1.5 * share * rate * (1.0 + kept), share * rate * rate


def _observe(
    gains: Gains, memory: Memory, error: float, force: float, mass: float, tick: float
) -> tuple[float, float]:
    """The error's rate (m/s), and the surplus (N): the part of the force that speeds the rod off its path.

    Force that does not is put down to load, so that pressure feedback damps the drive without softening it.
    """
    to_error, to_rate, to_acceleration = observer_shares(gains.observer, tick)
    miss = error - memory[_ERROR]
    rate = memory[_ERROR_RATE] + to_rate * miss
    memory[_UNEXPLAINED] += mass * to_acceleration * miss
    surplus = force - memory[_DEMAND] - memory[_UNEXPLAINED]
    memory[_ERROR_RATE] = rate - surplus / mass * tick
    memory[_ERROR] += to_error * miss + (rate + memory[_ERROR_RATE]) / 2 * tick
    memory[_MEAN_ERROR] += to_error * (error - memory[_MEAN_ERROR])
    return rate, surplus


def _sticks(gains: Gains, memory: Memory, stroke: float, tick: float) -> bool:
    """Whether the rod has stood for a while, or was being held."""
    patience = _STUCK_AFTER / gains.observer
    if memory[_HOLDING]:
        memory[_STOOD_AT], memory[_STOOD_FOR] = stroke, patience
    elif abs(stroke - memory[_STOOD_AT]) > gains.hold_band / 3:
        memory[_STOOD_AT], memory[_STOOD_FOR] = stroke, 0.0
    else:
        memory[_STOOD_FOR] = min(memory[_STOOD_FOR] + tick, patience)
    return memory[_STOOD_FOR] >= patience


def _holds(gains: Gains, memory: Memory) -> bool:
    """Whether to leave the valve closed: from well inside the hold band until the error leaves it.

    It does not close on a rod that is fast enough to coast out of the band again.
    """
    error, band = memory[_MEAN_ERROR], gains.hold_band
    coasted = error + _COASTING / gains.observer * memory[_ERROR_RATE]
    inside = abs(error) < band if memory[_HOLDING] else abs(error) < band / 2 and abs(coasted) < band
    holding = memory[SPEED] == 0.0 and memory[LEFT] == 0.0 and inside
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


def _follow_pressures(drive: Drive, memory: Memory, sample: Sample, surplus: float, share: float) -> None:
    """Move each direction's speed with the valve wide open `share` of the way to what the pressures give.

    The `surplus` (N) is taken out of them first: inverting it would cancel the damping of the valve's edges.
    Each chamber's flow counts by its share of the stiffness, which is how it changes the rod's force. One
    that an overrunning load has emptied has none.
    """
    stiffness_a, stiffness_b = oil_stiffnesses(drive, sample.stroke)
    squeeze = surplus / (stiffness_a + stiffness_b)
    a = sample.pressure_a - squeeze * stiffness_a / drive.area_a
    b = sample.pressure_b + squeeze * stiffness_b / drive.area_b
    supply, tank = sample.pressure_supply, drive.tank_pressure
    least = _LEAST_DROP * max(supply, _LEAST_SUPPLY)
    stiffness_a *= max(min((sample.pressure_a - tank) / least, 1.0), _LEAST_FILLING)
    stiffness_b *= max(min((sample.pressure_b - tank) / least, 1.0), _LEAST_FILLING)
    weight_a = stiffness_a / (stiffness_a + stiffness_b) / drive.area_a
    weight_b = stiffness_b / (stiffness_a + stiffness_b) / drive.area_b
    extending = weight_a * math.sqrt(max(supply - a, least)) + weight_b * math.sqrt(max(b - tank, least))
    retracting = weight_a * math.sqrt(max(a - tank, least)) + weight_b * math.sqrt(max(supply - b, least))
    memory[_EXTENDING] += share * (drive.valve_gain * extending - memory[_EXTENDING])
    memory[_RETRACTING] += share * (drive.valve_gain * retracting - memory[_RETRACTING])


def _rate(memory: Memory, slot: int, value: float, tick: float, lag: float) -> float:
    """Let the slot follow `value` with a first-order lag, and give the rate at which it does."""
    rate = (value - memory[slot]) / lag
    memory[slot] += rate * tick
    return rate
