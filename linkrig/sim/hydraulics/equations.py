"""The hydraulic equations that both plants share. docs/reference/hydraulics.md states each one.

`constants` and `state` are the records that circuit.py makes. Pressures are gauge.
"""

from __future__ import annotations

import math

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.sim.hydraulics.records import Record
from linkrig.sim.hydraulics.spool import follow, move_spool

ATMOSPHERE = 101325.0
CAVITATION = -0.9e5
"""Pa. The oil cavitates here, and leaves a void."""

SHOCK_RISE = 0.1
"""Of its setting. A shock valve passes its rated flow this far above it."""

EXTEND, RETRACT = 0, 1
"""The rows of the constants' `curve_travel` and `curve_opening`."""

_BURST_SIZE = 20.0  # in fully open valve edges
_SUPPLY_DECAY = 0.05  # s


@compiled
def advance_oil(constants: Record, state: Record, command: float, stroke: float, step: float) -> None:
    """Move the spool and the pressures on by `step` seconds, in which the piston goes to `stroke`."""
    c = constants
    spool = move_spool(c, state, command, step)
    p_a, p_b, p_s = state.pressure_a, state.pressure_b, state.pressure_supply

    # Each edge as a conductance: its flow is this times its drop.
    feed_a = drain_a = c.leak_a
    feed_b = drain_b = c.leak_b
    if spool > c.overlap_pa and not c.vented_a:
        feed_a += _inlet(c, c.gain_pa * _opening(c, EXTEND, spool, c.overlap_pa), p_s - p_a)
    if -spool > c.overlap_at:
        drain_a += _edge(c, c.gain_at * _opening(c, RETRACT, -spool, c.overlap_at), p_a - c.tank)
    if -spool > c.overlap_pb and not c.vented_b:
        feed_b += _inlet(c, c.gain_pb * _opening(c, RETRACT, -spool, c.overlap_pb), p_s - p_b)
    if spool > c.overlap_bt:
        drain_b += _edge(c, c.gain_bt * _opening(c, EXTEND, spool, c.overlap_bt), p_b - c.tank)
    spilled = 0.0
    if c.check_a + c.check_b + c.setting_a + c.setting_b + state.burst_a + state.burst_b:
        feed_a, drain_a, feed_b, drain_b, spilled = _through_lines(
            c, state, spool, feed_a, drain_a, feed_b, drain_b, step
        )
    if c.pump_flow and step * (feed_a + feed_b) > c.supply_capacity:
        # One step may not take more from the pump's line than would level it with the chambers.
        excess = step * (feed_a + feed_b) / c.supply_capacity
        feed_a, feed_b = feed_a / excess, feed_b / excess

    swept = stroke - state.stroke
    middle = state.stroke + swept / 2
    across = step * c.piston_leak * (p_a - p_b)
    drawn_a = drawn_b = 0.0
    if not c.vented_a:
        state.pressure_a, state.void_a, drawn_a = _fill(
            c, p_a, state.void_a, p_s, step * feed_a, step * drain_a, -c.area_a * swept - across,
            c.hose_a + c.area_a * (middle - c.stroke_low), c.hose_a, c.shock_pressure_a, step,
        )  # fmt: skip
    if not c.vented_b:
        state.pressure_b, state.void_b, drawn_b = _fill(
            c, p_b, state.void_b, p_s, step * feed_b, step * drain_b, c.area_b * swept + across,
            c.hose_b + c.area_b * (c.stroke_high - middle), c.hose_b, c.shock_pressure_b, step,
        )  # fmt: skip
    if c.pump_flow + c.load_sensing + state.supply_lost or p_s != c.supply:
        sensed = max(_fed_pressures(c, state, spool, p_a, p_b)) if c.load_sensing else c.tank
        state.pressure_supply = _supply(c, state, drawn_a + drawn_b + spilled, sensed, spool, step)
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
    slow = c.stribeck_speed**2
    seals = c.friction + (c.breakaway - c.friction) * slow / (slow + speed**2)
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
def _opening(c: Record, curve: int, spool: float, overlap: float) -> float:
    """The share of its rated opening that an open edge has; `spool` is counted the way that opens it."""
    travel = (spool - overlap) / (1.0 - overlap)
    return _on_curve(c, curve, travel) if c.curved else travel


@compiled
def _on_curve(c: Record, curve: int, travel: float) -> float:
    point = 1
    while c.curve_travel[curve, point] < min(travel, 1.0):
        point += 1
    start, low = c.curve_travel[curve, point - 1], c.curve_opening[curve, point - 1]
    return low + (c.curve_opening[curve, point] - low) * (travel - start) / (
        c.curve_travel[curve, point] - start
    )


@compiled
def _edge(c: Record, gain: float, drop: float) -> float:
    """Q/Δp, where Q = gain·Δp / √(|Δp| + Δp_lam)."""
    return gain / math.sqrt(abs(drop) + c.laminar_drop)


@compiled
def _inlet(c: Record, gain: float, drop: float) -> float:
    """An edge behind its load check, and a compensator that takes all of the drop above its own."""
    if drop > c.compensator:
        return _edge(c, gain, c.compensator) * c.compensator / drop
    return 0.0 if c.load_check and drop < 0.0 else _edge(c, gain, drop)


@compiled
def _fed_pressures(c: Record, state: Record, spool: float, p_a: float, p_b: float) -> tuple[float, float]:
    """In each line if it is being fed, or else the tank's. They work the pilots and signal the pump."""
    fed_a = p_a if spool > c.overlap_pa and not (c.vented_a or (state.burst_a and c.setting_a)) else c.tank
    fed_b = p_b if -spool > c.overlap_pb and not (c.vented_b or (state.burst_b and c.setting_b)) else c.tank
    return fed_a, fed_b


@compiled
def _through_lines(
    c: Record,
    state: Record,
    spool: float,
    feed_a: float,
    drain_a: float,
    feed_b: float,
    drain_b: float,
    step: float,
) -> tuple[float, float, float, float, float]:
    """The edges' conductances past load-holding valves and burst hoses, and the oil fed into a burst one."""
    p_a, p_b, p_s, spilled = state.pressure_a, state.pressure_b, state.pressure_supply, 0.0
    fed_a, fed_b = _fed_pressures(c, state, spool, p_a, p_b)
    if c.check_a:
        free = _check_opening(c, c.check_a, p_a, c.supply if c.vented_b and -spool > c.overlap_pb else fed_b)
        feed_a, drain_a = feed_a * (1.0 if p_s > p_a else free), drain_a * free
    if c.check_b:
        free = _check_opening(c, c.check_b, p_b, c.supply if c.vented_a and spool > c.overlap_pa else fed_a)
        feed_b, drain_b = feed_b * (1.0 if p_s > p_b else free), drain_b * free
    if state.burst_a:
        drain_a += _BURST_SIZE * (c.valve_leak + _edge(c, c.valve_gain, p_a - c.tank))
    if state.burst_b:
        drain_b += _BURST_SIZE * (c.valve_leak + _edge(c, c.valve_gain, p_b - c.tank))
    if c.setting_a:
        if state.burst_a:
            spilled, feed_a = step * feed_a * (p_s - c.tank), 0.0
        line = fed_b if c.setting_b or c.check_b else p_b
        state.pilot_a, pilot = _pilot(state.pilot_a, line - c.tank, c.pilot_slack_a, c.pilot_lag_a, step)
        lift = (p_a - c.tank + c.pilot_ratio_a * pilot - c.setting_a) / c.band_a
        feed_a, drain_a = _counterbalanced(c, c.holding_gain_a, lift, p_a, p_s, feed_a, drain_a)
    if c.setting_b:
        if state.burst_b:
            spilled, feed_b = spilled + step * feed_b * (p_s - c.tank), 0.0
        line = fed_a if c.setting_a or c.check_a else p_a
        state.pilot_b, pilot = _pilot(state.pilot_b, line - c.tank, c.pilot_slack_b, c.pilot_lag_b, step)
        lift = (p_b - c.tank + c.pilot_ratio_b * pilot - c.setting_b) / c.band_b
        feed_b, drain_b = _counterbalanced(c, c.holding_gain_b, lift, p_b, p_s, feed_b, drain_b)
    return feed_a, drain_a, feed_b, drain_b, spilled


@compiled
def _check_opening(c: Record, ratio: float, held: float, pilot: float) -> float:
    """How far a pilot-operated check lets oil out of its chamber."""
    lifting = ratio * (pilot - c.tank) - (held - c.tank)
    return 0.0 if lifting <= 0.0 else 1.0 if lifting >= c.pilot_band else lifting / c.pilot_band


@compiled
def _pilot(pilot: float, line: float, slack: float, lag: float, step: float) -> tuple[float, float]:
    """A damped pilot after a step, and its mean. Its bypass keeps it within `slack` above a falling line."""
    return follow(min(pilot, line + slack), line, lag, step)


@compiled
def _counterbalanced(
    c: Record, gain: float, lift: float, pressure: float, supply: float, feed: float, drain: float
) -> tuple[float, float]:
    """A chamber's conductances with a counterbalance valve in series, but for oil that flows in."""
    gain *= max(0.0, min(lift, 1.0))
    if pressure > supply:
        feed = _in_series(feed, _edge(c, gain, pressure - supply))
    if pressure > c.tank:
        drain = _in_series(drain, _edge(c, gain, pressure - c.tank))
    return feed, drain


@compiled
def _in_series(first: float, second: float) -> float:
    """Of two orifices, each given as its conductance under the whole drop: 1/g² = 1/g₁² + 1/g₂²."""
    return first * second / math.sqrt(first * first + second * second) if first * second > 0.0 else 0.0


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
    shock_pressure: float,
    step: float,
) -> tuple[float, float, float]:
    """One chamber's next pressure and void, and the oil that it drew from the supply.

    `feed` and `drain` are conductances times the step, and `gained` is the oil that the piston brought.
    """
    softness = 1.0 / (c.bulk_modulus + c.bulk_slope * pressure)
    capacity = volume * softness + hose * c.hose_softness
    air = c.air * volume * ATMOSPHERE
    fed = feed * (supply - pressure)
    oil = fed - drain * (pressure - c.tank) + gained - void

    # The flow eases as the pressure follows it. A quarter of the conductance is the trapezoidal rule for a
    # square-root law; more is taken only where a step would otherwise overshoot the pressure that drives it.
    passing = feed + drain
    easing = max(passing / 4, passing - capacity)
    capacity += easing
    after = pressure + _rise(oil, capacity, air, pressure)

    void = 0.0
    if after > shock_pressure or after < c.tank:
        after, void = _limited(c, pressure, after, oil, capacity, air, shock_pressure, step)
    if c.pump_flow and feed > 0.0:
        fed -= easing * (after - pressure) * feed / passing
    return after, void, fed


@compiled
def _limited(
    c: Record,
    pressure: float,
    after: float,
    oil: float,
    capacity: float,
    air: float,
    shock_pressure: float,
    step: float,
) -> tuple[float, float]:
    """The pressure `after` a step once shock valve, refill check and cavitation have acted, and the void."""
    if after > shock_pressure or (after < c.tank and c.refill_conductance > 0.0):
        shock = after > shock_pressure
        opened = step * (c.shock_flow / (SHOCK_RISE * shock_pressure) if shock else c.refill_conductance)
        oil += opened * ((shock_pressure if shock else c.tank) - pressure)
        capacity += opened
        after = pressure + _rise(oil, capacity, air, pressure)
    void = 0.0
    if after < CAVITATION:
        after = CAVITATION
        capacity += air / ((pressure + ATMOSPHERE) * (after + ATMOSPHERE))
        void = capacity * (after - pressure) - oil
    return after, void


@compiled
def _rise(oil: float, capacity: float, air: float, pressure: float) -> float:
    """Solve oil = capacity·rise + air·rise / (P·(P + rise)), where P is the absolute pressure."""
    if air == 0.0:
        return oil / capacity
    absolute = pressure + ATMOSPHERE
    half = (capacity * absolute + air / absolute - oil) / 2
    return oil * absolute / (half + math.sqrt(half * half + capacity * oil * absolute))


@compiled
def _supply(c: Record, state: Record, drawn: float, sensed: float, spool: float, step: float) -> float:
    """The next pressure before the valve, which has `drawn` this much oil and feeds a line at `sensed`."""
    pressure = state.pressure_supply
    if c.load_sensing and not state.supply_lost:
        target = max(sensed, c.tank) + c.load_sensing - c.droop_slope * drawn / step
        wanted = follow(pressure, min(target, c.supply), c.response_time, step)[0]
        if c.pump_flow == 0.0:
            return wanted
        return max(min(wanted, pressure + (step * c.pump_flow - drawn) / c.supply_capacity), CAVITATION)
    if state.supply_lost or c.pump_flow == 0.0:
        target = c.tank if state.supply_lost else c.supply
        if abs(pressure - target) < 1e-3:
            return target
        return target + (pressure - target) * math.exp(-step / _SUPPLY_DECAY)
    # The open centre and the relief valve are stiff, so each is taken at the end of the step.
    pressure += (step * c.pump_flow - drawn) / c.supply_capacity
    capacity = c.supply_capacity
    if c.centre_gain and abs(spool) < c.centre_closes:
        gain = c.centre_gain * (1.0 - abs(spool) / c.centre_closes)
        capacity += step * _edge(c, gain, state.pressure_supply - c.tank)
        pressure = c.tank + (pressure - c.tank) * c.supply_capacity / capacity
    if pressure > c.relief_pressure:
        opened = step * c.relief_conductance / capacity
        pressure = (pressure + opened * c.relief_pressure) / (1.0 + opened)
    return max(pressure, CAVITATION)
