"""Curves along the stroke from which a bore, a valve and a supply can be chosen."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.machine import Machine

LOAD_SHARE = 2 / 3
"""Of the supply's pressure. A valve passes the most power to a load that takes this much."""

_EVERY = 8
_STANDARD_BORES = (8, 10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 320, 400, 500)  # mm


@dataclass(frozen=True, eq=False)
class Sizing:
    """Each curve at each `stroke` (m), in SI. Extending is the direction in which the stroke increases.

    `stall_*` is the output's torque or force from the whole supply pressure. `speed_*` is the output's
    steady speed with the valve wide open. `pressure_*` is what the driving chamber needs, with the other at
    tank, for the static load, breakaway, and the output's `rate` and `acceleration` together.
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
    pressure_extending: Floats
    pressure_retracting: Floats

    @property
    def peak_pressure(self) -> float:
        return float(max(self.pressure_extending.max(), self.pressure_retracting.max()))

    @property
    def least_speed(self) -> float:
        return float(min(self.speed_extending.min(), self.speed_retracting.min()))


def size_drive(machine: Machine, rate: float | None = None, acceleration: float | None = None) -> Sizing:
    """The drive along its stroke, when the output is to reach `rate` and `acceleration` (by default 0)."""
    curves, rate, acceleration = machine.curves, rate or 0.0, acceleration or 0.0
    extending, retracting = (_one_way(machine, sign, rate, acceleration) for sign in (1, -1))
    arrays = [curves.stroke, curves.output, curves.gear_ratio]
    arrays += [machine.reduced_mass(), machine.static_load(), machine.resonance()]
    arrays += [curve for pair in zip(extending, retracting, strict=True) for curve in pair]
    return Sizing(machine, rate, acceleration, *(array[::_EVERY] for array in arrays))


def nearby_bores(sizing: Sizing) -> list[Sizing]:
    """This drive among the three standard bores below it and the two above, each rod in proportion."""
    machine, cylinder = sizing.machine, sizing.machine.cylinder
    smaller = [bore / 1e3 for bore in _STANDARD_BORES if bore / 1e3 < 0.99 * cylinder.bore]
    larger = [bore / 1e3 for bore in _STANDARD_BORES if bore / 1e3 > 1.01 * cylinder.bore]
    cylinders = (
        cylinder.model_copy(update={"bore": bore, "rod": cylinder.rod * bore / cylinder.bore})
        for bore in (*smaller[-3:], cylinder.bore, *larger[:2])
    )
    return [size_drive(replace(machine, cylinder=c), sizing.rate, sizing.acceleration) for c in cylinders]


def _one_way(machine: Machine, sign: int, rate: float, acceleration: float) -> tuple[Floats, ...]:
    """Stall effort, top speed and pressure needed, in one direction."""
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
    return stall / ratio, top * ratio, pressure
