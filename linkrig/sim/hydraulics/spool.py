"""From the valve's command to its spool: dead time, coil, switching or hysteresis, and the spool's lag."""

from __future__ import annotations

import math

from linkrig.common.compiled import compiled
from linkrig.sim.hydraulics.records import Record

PULL_IN = 0.5
"""The share of the full command, or of the rated current, at which an on-off valve's solenoid pulls in."""

QUEUE = 256
"""How many changes of command can be on their way through the dead time."""

# Settling for good keeps the tail of a decay out of slow subnormal arithmetic.
_SETTLED = 1e-12


@compiled
def move_spool(c: Record, state: Record, command: float, step: float) -> float:
    """Move the spool on by `step` seconds. Returns its position in mid-step."""
    command = max(-1.0, min(command, 1.0))
    if c.dead_time or c.has_coil:
        command = _through_coil(c, state, command, step)
    if state.spool_stuck:
        state.spool_speed = 0.0
        return state.spool
    if c.on_off:
        demand = _switch(c, state, command, step)
    else:
        demand = max(command - c.hysteresis / 2, min(state.demand, command + c.hysteresis / 2))
        state.demand = demand = max(-1.0, min(demand, 1.0))

    # ẍ + 2ζω·ẋ + ω²·x = ω²·demand, by the trapezoidal rule.
    before, lag = state.spool, demand - state.spool
    if c.spool_rate == 0.0 or abs(lag) + abs(state.spool_speed) < _SETTLED:
        state.spool, state.spool_speed = state.demand, 0.0
        return demand
    turn = c.spool_rate * step / 2
    mean_speed = (state.spool_speed + turn * c.spool_rate * lag) / (1 + turn * (2 * c.spool_damping + turn))
    state.spool += step * mean_speed
    state.spool_speed = 2 * mean_speed - state.spool_speed
    if abs(state.spool) > 1.0:
        state.spool, state.spool_speed = math.copysign(1.0, state.spool), 0.0
    return (before + state.spool) / 2


@compiled
def follow(value: float, target: float, lag: float, step: float) -> tuple[float, float]:
    """lag·v̇ = target − v. Returns v after `step` seconds, and its mean over them."""
    if lag == 0.0 or abs(value - target) < _SETTLED:
        return target, target
    closed = -math.expm1(-step / lag)
    return value + closed * (target - value), target + (value - target) * closed * lag / step


@compiled
def _through_coil(c: Record, state: Record, command: float, step: float) -> float:
    """The share of the rated current: L·di/dt + R·i = V·command(t − dead time)."""
    if c.dead_time:
        command = _delayed(c, state, command, step)
    state.current, mean = follow(state.current, c.coil_gain * command, c.coil_lag, step)
    return mean


@compiled
def _delayed(c: Record, state: Record, command: float, step: float) -> float:
    """The mean of command(t − dead time) over the step, so that a dead time need not be whole steps."""
    sent, arrived = int(state.changes_sent), int(state.changes_arrived)
    if command != state.last_command:
        due = state.time + c.dead_time
        # Changes too close together for the queue to hold are merged.
        if sent == arrived or due - state.change_due[(sent - 1) % QUEUE] >= c.dead_time / (QUEUE - 2):
            state.change_due[sent % QUEUE] = due
            sent += 1
        state.change_to[(sent - 1) % QUEUE] = state.last_command = command
    mean, end = state.arrived_command, state.time + step
    while arrived < sent and state.change_due[arrived % QUEUE] < end:
        share = min((end - state.change_due[arrived % QUEUE]) / step, 1.0)
        mean += share * (state.change_to[arrived % QUEUE] - state.arrived_command)
        state.arrived_command = state.change_to[arrived % QUEUE]
        arrived += 1
    state.changes_sent, state.changes_arrived = sent, arrived
    return mean


@compiled
def _switch(c: Record, state: Record, command: float, step: float) -> float:
    """Move an on-off valve's demand on by a step, and return it in mid-step."""
    side = math.copysign(1.0, command) if abs(command) >= PULL_IN else 0.0
    middle = _switched(c, state.demand, side, step / 2)
    state.demand = _switched(c, middle, side, step / 2)
    return middle


@compiled
def _switched(c: Record, position: float, side: float, span: float) -> float:
    """An on-off spool after `span` seconds: its spring centres it, and then a solenoid pulls it to `side`."""
    if position * side <= 0.0:
        closing = abs(position) * c.closing_time
        if closing > span:
            return position - math.copysign(span / c.closing_time, position)
        position, span = 0.0, span - closing
    if (1.0 - abs(position)) * c.opening_time <= span:
        return side
    return position + side * span / c.opening_time
