"""The hydraulic equations that both plants share. docs/reference/hydraulics.md states each one.

`constants` and `state` are the records that circuit.py makes. Pressures are gauge.
"""

from __future__ import annotations

import math
from typing import Any

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled

Record = Any
"""A NumPy record of named floats, which numba passes by reference."""

ATMOSPHERE = 101325.0
CAVITATION = -0.9e5
"""Pa. The oil tears here, and leaves a void."""

_BURST_SIZE = 20.0  # in fully open valve edges
_SUPPLY_DECAY = 0.05  # s


@compiled
def advance_oil(constants: Record, state: Record, command: float, stroke: float, step: float) -> None:
    """Move the spool and the pressures on by `step` seconds, in which the piston goes to `stroke`."""
    c = constants
    spool = _move_spool(c, state, command, step)
    p_a, p_b, p_s = state.pressure_a, state.pressure_b, state.pressure_supply

    # Each edge as a conductance: its flow is this times its drop.
    feed_a = _edge(c, spool, c.overlap_pa, p_s - p_a)
    drain_a = _edge(c, -spool, c.overlap_at, p_a - c.tank)
    feed_b = _edge(c, -spool, c.overlap_pb, p_s - p_b)
    drain_b = _edge(c, spool, c.overlap_bt, p_b - c.tank)
    if c.pilot_ratio > 0.0:
        free_a = _check_opening(c, p_a, p_b if -spool > c.overlap_pb else c.tank)
        free_b = _check_opening(c, p_b, p_a if spool > c.overlap_pa else c.tank)
        feed_a *= 1.0 if p_s > p_a else free_a
        feed_b *= 1.0 if p_s > p_b else free_b
        drain_a *= free_a
        drain_b *= free_b
    if state.burst_a:
        drain_a += _BURST_SIZE * _edge(c, 1.0, 0.0, p_a - c.tank)
    if state.burst_b:
        drain_b += _BURST_SIZE * _edge(c, 1.0, 0.0, p_b - c.tank)
    if c.pump_flow > 0.0:
        # One step may not take more from the pump's line than would level it with the chambers.
        excess = max(1.0, step * (feed_a + feed_b) / c.supply_capacity)
        feed_a, feed_b = feed_a / excess, feed_b / excess

    swept = stroke - state.stroke
    middle = state.stroke + swept / 2
    across = step * c.piston_leak * (p_a - p_b)
    state.pressure_a, state.void_a, drawn_a = _fill(
        c, p_a, state.void_a, p_s, step * feed_a, step * drain_a, -c.area_a * swept - across,
        c.hose_a + c.area_a * (middle - c.stroke_low), c.hose_a, step,
    )  # fmt: skip
    state.pressure_b, state.void_b, drawn_b = _fill(
        c, p_b, state.void_b, p_s, step * feed_b, step * drain_b, c.area_b * swept + across,
        c.hose_b + c.area_b * (c.stroke_high - middle), c.hose_b, step,
    )  # fmt: skip
    state.pressure_supply = _supply(c, state, drawn_a + drawn_b, step)
    state.stroke = stroke
    state.time += step


@compiled
def steps_in(constants: Record, tick: float) -> int:
    """The fewest equal steps that fill `tick` seconds."""
    return max(1, math.ceil(tick / constants.step - 1e-9))


@compiled
def rod_force(constants: Record, state: Record) -> float:
    """What the oil pushes the rod with (N)."""
    return state.pressure_a * constants.area_a - state.pressure_b * constants.area_b


@compiled
def dry_friction(constants: Record, speed: float, gear_ratio: float) -> float:
    """The most that seals and bearing can resist with (N at the rod). At rest they hold anything less."""
    c = constants
    seals = c.friction + (c.breakaway - c.friction) / (1.0 + (speed / c.stribeck_speed) ** 2)
    return seals + c.output_friction * abs(gear_ratio)


@compiled
def gust_effort(constants: Record, gusts: Floats, time: float) -> float:
    """The gusts' torque or force on the output."""
    if constants.gust == 0.0:
        return 0.0
    place = time / constants.gust_spacing
    index = int(place)
    before, after = gusts[index % len(gusts)], gusts[(index + 1) % len(gusts)]
    return constants.gust * (before + (place - index) * (after - before))


@compiled
def is_sound(constants: Record, state: Record) -> bool:
    """False once the run has diverged. NaN fails every comparison."""
    most = constants.max_pressure
    return state.pressure_a < most and state.pressure_b < most and abs(state.speed) < constants.max_speed


@compiled
def _move_spool(c: Record, state: Record, command: float, step: float) -> float:
    """Hysteresis, then a second-order lag by the trapezoidal rule. Returns the position in mid-step."""
    if state.spool_stuck:
        state.spool_speed = 0.0
        return state.spool
    command = max(-1.0, min(command, 1.0))
    state.demand = max(command - c.hysteresis / 2, min(state.demand, command + c.hysteresis / 2))
    before, lag = state.spool, state.demand - state.spool
    # Settling for good keeps the tail of the decay out of slow subnormal arithmetic.
    if c.spool_rate == 0.0 or abs(lag) + abs(state.spool_speed) < 1e-12:
        state.spool, state.spool_speed = state.demand, 0.0
        return state.demand
    turn = c.spool_rate * step / 2
    mean_speed = (state.spool_speed + turn * c.spool_rate * lag) / (1 + turn * (2 * c.spool_damping + turn))
    state.spool += step * mean_speed
    state.spool_speed = 2 * mean_speed - state.spool_speed
    if abs(state.spool) > 1.0:
        state.spool, state.spool_speed = math.copysign(1.0, state.spool), 0.0
    return (before + state.spool) / 2


@compiled
def _edge(c: Record, spool: float, overlap: float, drop: float) -> float:
    if spool <= overlap:
        return c.valve_leak
    opening = (spool - overlap) / (1.0 - overlap)
    return c.valve_leak + c.valve_gain * opening / math.sqrt(abs(drop) + c.laminar_drop)


@compiled
def _check_opening(c: Record, held: float, pilot: float) -> float:
    """How far a pilot-operated check lets oil out of its chamber."""
    return max(0.0, min((c.pilot_ratio * (pilot - c.tank) - (held - c.tank)) / c.pilot_band, 1.0))


@compiled
def _fill(
    c: Record,
    pressure: float,
    void: float,
    supply: float,
    feed: float,
    drain: float,
    gained: float,
    volume: float,
    hose: float,
    step: float,
) -> tuple[float, float, float]:
    """One chamber's next pressure and void, and the oil that it drew from the supply.

    `feed` and `drain` are conductances times the step, and `gained` is the oil that the piston brought.
    """
    capacity = volume / (c.bulk_modulus + c.bulk_slope * pressure) + hose * c.hose_softness
    air = c.air * volume * ATMOSPHERE
    fed = feed * (supply - pressure)
    oil = fed - drain * (pressure - c.tank) + gained - void

    # The flow eases as the pressure follows it. A quarter of the conductance is the trapezoidal rule for a
    # square-root law; more is taken only where a step would otherwise overshoot the pressure that drives it.
    passing = feed + drain
    easing = max(passing / 4, passing - capacity)
    capacity += easing
    after = pressure + _rise(oil, capacity, air, pressure)

    if after > c.shock_pressure or (after < c.tank and c.refill_conductance > 0.0):
        shock = after > c.shock_pressure
        opened = step * (c.shock_conductance if shock else c.refill_conductance)
        oil += opened * ((c.shock_pressure if shock else c.tank) - pressure)
        capacity += opened
        after = pressure + _rise(oil, capacity, air, pressure)
    void = 0.0
    if after < CAVITATION:
        after = CAVITATION
        capacity += air / ((pressure + ATMOSPHERE) * (after + ATMOSPHERE))
        void = capacity * (after - pressure) - oil
    if feed > 0.0:
        fed -= easing * (after - pressure) * feed / passing
    return after, void, fed


@compiled
def _rise(oil: float, capacity: float, air: float, pressure: float) -> float:
    """Solve oil = capacity·rise + air·rise / (P·(P + rise)), where P is the absolute pressure."""
    if air == 0.0:
        return oil / capacity
    absolute = pressure + ATMOSPHERE
    half = (capacity * absolute + air / absolute - oil) / 2
    return oil * absolute / (half + math.sqrt(half * half + capacity * oil * absolute))


@compiled
def _supply(c: Record, state: Record, drawn: float, step: float) -> float:
    pressure = state.pressure_supply
    if state.supply_lost or c.pump_flow == 0.0:
        target = c.tank if state.supply_lost else c.supply
        if abs(pressure - target) < 1e-3:
            return target
        return target + (pressure - target) * math.exp(-step / _SUPPLY_DECAY)
    pressure += (step * c.pump_flow - drawn) / c.supply_capacity
    if pressure > c.relief_pressure:
        opened = step * c.relief_conductance / c.supply_capacity
        pressure = (pressure + opened * c.relief_pressure) / (1.0 + opened)
    return max(pressure, CAVITATION)
