"""The drive linearised about a steady motion: from the valve's command to the stroke and the pressures.

Dry friction, hysteresis and the overlap drop out, because the rod is taken to be moving. An on-off valve has
no linear model, and is treated as if it were proportional.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.steady_motion import SteadyMotion, steady_motion

STROKE, SPEED, PRESSURE_A, PRESSURE_B, SPOOL, SPOOL_SPEED, CURRENT, SUPPLY, PILOT, COMMAND = range(10)

_LEAST_DAMPING = 1e-4  # damping ratio, which keeps a frictionless resonance finite
_LEAST_DROP = 0.1  # of the supply, over an underlapped edge
_UNIT = np.eye(COMMAND + 1)


@dataclass(frozen=True, eq=False)
class LinearDrive:
    """ẋ = `matrix`·x about `motion`. The last state is the command, which is held, after `dead_time` (s).

    The first four states are `STROKE` to `PRESSURE_B`, and the rest are those of the others that this drive
    has. Pressures are shares of `pressure_scale` (Pa).
    """

    motion: SteadyMotion
    matrix: Floats
    dead_time: float
    pressure_scale: float

    def poles(self, tick: float) -> NDArray[np.complex128]:
        """Of the drive sampled every `tick` seconds. One outside the unit circle is a drive that hunts."""
        return np.exp(np.linalg.eigvals(self.matrix[:-1, :-1]).astype(complex) * tick)

    def response(self, frequency: Floats, tick: float) -> NDArray[np.complex128]:
        """A row of stroke (m), p_A and p_B (Pa) at each `frequency` (rad/s), for a command held each tick."""
        whole, part = divmod(self.dead_time / tick, 1.0)
        sampled, z = expm(self.matrix * tick), np.exp(1j * frequency * tick)[:, None, None]
        # The command before this one still acts for `part` of the tick.
        new = expm(self.matrix * tick * (1 - part))[:-1, -1:] if part else sampled[:-1, -1:]
        held = (new + (sampled[:-1, -1:] - new) / z) / z**whole
        states = np.linalg.solve(z * np.eye(len(new)) - sampled[:-1, :-1], held)[..., 0]
        return states[:, [STROKE, PRESSURE_A, PRESSURE_B]] * [1.0, self.pressure_scale, self.pressure_scale]


def linear_drive(machine: Machine, stroke: float, direction: int, output_speed: float) -> LinearDrive:
    """At `stroke` (m), extending if `direction` is +1, with the output moving at up to `output_speed`."""

    def here(curve: Floats) -> float:
        return float(np.interp(stroke, machine.curves.stroke, curve))

    valve, supply, scale = machine.valve, machine.supply, machine.supply.pressure
    motion = steady_motion(machine, stroke, direction, output_speed / abs(here(machine.curves.gear_ratio)))
    holding, mass = machine.protection.counterbalances[direction > 0], here(machine.reduced_mass())
    driving, opposing = (PRESSURE_A, PRESSURE_B)[::direction]

    # Each signal is a row of its parts in the states. A state that the drive lacks passes its input on.
    matrix, states = np.zeros_like(_UNIT), [STROKE, SPEED, PRESSURE_A, PRESSURE_B, SPOOL, SPOOL_SPEED]

    def lagged(state: int, signal: Floats, lag: float) -> Floats:
        if not lag:
            return signal
        states.append(state)
        matrix[state] = (signal - _UNIT[state]) / lag
        return np.asarray(_UNIT[state])

    demand = lagged(CURRENT, machine.coil_gain * _UNIT[COMMAND], machine.coil_lag)
    rate = math.tau * (valve.frequency or 1.0)
    matrix[SPOOL] = rate * _UNIT[SPOOL_SPEED]
    matrix[SPOOL_SPEED] = rate * (demand - _UNIT[SPOOL] - 2 * valve.damping * _UNIT[SPOOL_SPEED])
    spool = demand if valve.frequency is None else _UNIT[SPOOL]

    pump, varies = np.zeros(COMMAND + 1), motion.supply < scale and not machine.cylinder.vented[direction < 0]
    if varies and supply.load_sensing:
        pump = lagged(SUPPLY, _UNIT[driving], supply.response_time)
    elif varies and supply.open_centre:
        pump = _UNIT[SUPPLY]
    lift = np.zeros(COMMAND + 1)
    if holding is not None and motion.lift < 1:
        pilot = lagged(PILOT, _UNIT[driving], holding.pilot_lag)
        lift = (_UNIT[opposing] + holding.pilot_ratio * pilot) * scale / holding.opening_band

    least_damping = 2 * _LEAST_DAMPING * math.tau * here(machine.resonance())
    matrix[STROKE, SPEED] = 1.0
    matrix[SPEED, SPEED] = -max(here(machine.damping()) / mass, least_damping)
    inflows = [_inflow(machine, motion, side, spool, pump, lift) for side in (0, 1)]
    across = machine.piston_leak * scale * (_UNIT[PRESSURE_A] - _UNIT[PRESSURE_B])
    for side, (own, push) in enumerate(((PRESSURE_A, 1), (PRESSURE_B, -1))):
        if machine.cylinder.vented[side]:
            matrix[own, own] = -1.0
            continue
        area, capacity = machine.cylinder.areas[side], machine.capacities(stroke)[side]
        matrix[SPEED, own] = push * area * scale / mass
        matrix[own] = (inflows[side] - push * (area * _UNIT[SPEED] + across)) / capacity / scale
    if varies and supply.load_sensing:
        matrix[SUPPLY] -= supply.droop_slope * inflows[direction < 0] / scale / supply.response_time
    if varies and supply.open_centre:
        # Q = K·(1 − |x|/x_c)·√(p_S − p_T) through the centre
        root, closed = math.sqrt(motion.supply - supply.tank), abs(motion.command) * machine.coil_gain
        bypass = (1 - closed / supply.centre_closes) * pump * scale / (2 * root)
        bypass = machine.centre_gain * (bypass - direction * spool * root / supply.centre_closes)
        matrix[SUPPLY] = -(inflows[direction < 0] + bypass) * machine.oil_modulus / supply.volume / scale
        states.append(SUPPLY)
    kept = [*sorted(states), COMMAND]
    dead_time = valve.dead_time + (valve.opening_time + valve.closing_time) / 4
    return LinearDrive(motion, matrix[np.ix_(kept, kept)], dead_time=dead_time, pressure_scale=scale)


def _inflow(
    machine: Machine, motion: SteadyMotion, side: int, spool: Floats, pump: Floats, lift: Floats
) -> Floats:
    """The change of the flow from the valve into one chamber (m³/s), given those of the three signals."""
    valve, supply, scale = machine.valve, machine.supply, machine.supply.pressure
    direction, push, own = (1 if motion.speed > 0 else -1), 1 - 2 * side, _UNIT[PRESSURE_A + side]
    feeding = push == direction
    working, idle = (2 * side, 2 * side + 1) if feeding else (2 * side + 1, 2 * side)
    lap, gain, drop = valve.overlaps[working], valve.gains[working], motion.drops[side]
    travel, slope = valve.travel_for(direction, motion.opening)
    position, opening = lap + travel * (1 - lap), motion.opening
    if position < 0:
        position, opening = 0.0, float(np.interp(-lap / (1 - lap), *valve.shape(direction)))

    # Q = K·a(x)·√Δp
    by_spool = push * gain * slope / (1 - lap) * math.sqrt(drop) * spool
    conductance = gain * opening / (2 * math.sqrt(drop)) * scale
    if feeding:
        compensated = motion.supply - motion.pressures[side] > (valve.compensator or math.inf) * (1 + 1e-6)
        flow = by_spool if compensated else by_spool + conductance * (pump - own)
    else:
        # In series with a counterbalance valve, each orifice counts by its share of the whole drop.
        passed = machine.cylinder.areas[side] * abs(motion.speed)
        held = (passed / (machine.holding_gain(side) * motion.lift)) ** 2
        flow = (drop * (by_spool - conductance * own) - held * passed * lift / motion.lift) / (drop + held)
    if machine.protection.counterbalances[side] is None:
        flow = flow - 2 * machine.valve_leak * scale * own

    # With underlap, the edge that would be shut is still open near the centre.
    lap, gain, span = valve.overlaps[idle], valve.gains[idle], motion.supply - supply.tank
    if -position > lap:
        root = math.sqrt(max(span - drop, _LEAST_DROP * span))
        gain *= valve.travel_for(-direction, 0.0)[1] / (1 - lap)
        flow = flow + gain * (push * root * spool - (-position - lap) / (2 * root) * scale * own)
    return np.asarray(flow)
