"""Curves along the stroke from which a bore, a valve and a supply can be chosen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.machine import Machine

_EVERY = 8


@dataclass(frozen=True, eq=False)
class Sizing:
    """Each curve at each `stroke` (m), in SI. Extending is the direction in which the stroke increases.

    `stall_*` is the output's torque or force from the whole supply pressure. `speed_*` is the output's
    steady speed with the valve wide open. `force_*` (N) is what the rod needs for the static load, breakaway,
    and the output's `rate` and `acceleration` together, and `pressure_*` what that takes in the driving
    chamber with the other at tank.
    """

    machine: Machine
    rate: float
    acceleration: float
    stroke: Floats
    output: Floats
    gear_ratio: Floats
    reduced_mass: Floats
    load: Floats
    resonance: Floats
    stall_extending: Floats
    stall_retracting: Floats
    speed_extending: Floats
    speed_retracting: Floats
    force_extending: Floats
    force_retracting: Floats
    pressure_extending: Floats
    pressure_retracting: Floats


def size_drive(machine: Machine, rate: float | None = None, acceleration: float | None = None) -> Sizing:
    """The drive along its stroke, when the output is to reach `rate` and `acceleration` (by default 0)."""
    curves, rate, acceleration = machine.curves, rate or 0.0, acceleration or 0.0
    extending, retracting = (_one_way(machine, sign, rate, acceleration) for sign in (1, -1))
    arrays = [curves.stroke, curves.output, curves.gear_ratio]
    arrays += [machine.reduced_mass(), machine.static_load(), machine.resonance()]
    arrays += [curve for pair in zip(extending, retracting, strict=True) for curve in pair]
    return Sizing(machine, rate, acceleration, *(array[::_EVERY] for array in arrays))


def _one_way(machine: Machine, sign: int, rate: float, acceleration: float) -> tuple[Floats, ...]:
    """Stall effort, top speed, force needed and pressure needed, in one direction."""
    cylinder, supply, curves = machine.cylinder, machine.supply, machine.curves
    driving, opposing = cylinder.areas[::sign]
    ratio = np.abs(curves.gear_ratio)
    stall = supply.pressure * driving - supply.tank * opposing
    resisting = sign * machine.static_load() + float(machine.load.friction) * ratio

    # At a steady output speed the rod itself accelerates, wherever the gear ratio changes.
    speed, mass = rate / ratio, machine.reduced_mass()
    ratio_slope = np.gradient(ratio, curves.stroke, edge_order=2)
    turning = (machine.load.inertia_factor * curves.mass_slope / 2 - mass * ratio_slope / ratio) * speed**2
    force = resisting + (cylinder.breakaway or cylinder.friction) + machine.damping() * speed
    force += mass * acceleration / ratio + sign * turning
    pressure = np.maximum((force + supply.tank * opposing) / driving, 0.0)

    # Both edges take their drop: stall − resisting = (A₁³ + A₂³)·v²/K² + damping·v.
    spare, damping = np.maximum(stall - resisting - cylinder.friction, 0.0), machine.damping()
    throttling = (driving**3 + opposing**3) / machine.valve.gain**2
    top = (np.sqrt(damping**2 + 4 * throttling * spare) - damping) / (2 * throttling)
    top = np.minimum(top, (supply.pump_flow or np.inf) / driving)
    return stall / ratio, top * ratio, force, pressure
