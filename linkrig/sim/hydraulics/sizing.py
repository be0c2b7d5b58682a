"""Curves along the stroke from which a bore, a valve and a supply can be chosen."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.machine import Machine

LOAD_SHARE = 2 / 3
"""Of the supply's pressure. A valve passes the most power to a load that takes this much."""

INCH = 0.0254

_EVERY = 8
_MILLIMETRE_BORES = (8, 10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 320, 400, 500)
_INCH_BORES = (0.75, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20)


@dataclass(frozen=True, eq=False)
class Sizing:
    """Each curve at each `stroke` (m), in SI. Extending is the direction in which the stroke increases.

    `stall_*` is the output's torque or force from the supply's pressure, or the shock valves' if that is
    less. `speed_*` is the output's steady speed with the valve wide open. `pressure_*` is what the driving
    chamber needs, with the other at tank, for the static load, breakaway, and the output's `rate` and
    `acceleration` together.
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

    @property
    def least_stall(self) -> float:
        return float(min(self.stall_extending.min(), self.stall_retracting.min()))

    @property
    def too_weak(self) -> bool:
        machine = self.machine
        return self.peak_pressure > min(LOAD_SHARE * machine.supply.pressure, _most_pressure(machine))

    @property
    def too_slow(self) -> bool:
        return self.least_speed < self.rate

    @property
    def in_inches(self) -> bool:
        """Whether the bore is a whole number of quarter inches."""
        quarters = 4 * self.machine.cylinder.bore / INCH
        return math.isclose(quarters, round(quarters), rel_tol=1e-6)


def size_drive(machine: Machine, rate: float | None = None, acceleration: float | None = None) -> Sizing:
    """The drive along its stroke, when the output is to reach `rate` and `acceleration` (by default 0)."""
    curves, rate, acceleration = machine.curves, rate or 0.0, acceleration or 0.0
    extending, retracting = (_one_way(machine, sign, rate, acceleration) for sign in (1, -1))
    arrays = [curves.stroke, curves.output, curves.gear_ratio]
    arrays += [machine.reduced_mass(), machine.static_load(), machine.resonance()]
    arrays += [curve for pair in zip(extending, retracting, strict=True) for curve in pair]
    return Sizing(machine, rate, acceleration, *(array[::_EVERY] for array in arrays))


def nearby_bores(sizing: Sizing) -> list[Sizing]:
    """This drive, three standard bores below it, and two above or up to one that is strong enough."""
    unit, sizes = (INCH, _INCH_BORES) if sizing.in_inches else (1e-3, _MILLIMETRE_BORES)
    bores, own = [unit * size for size in sizes], sizing.machine.cylinder.bore
    smaller = [_with_bore(sizing, bore) for bore in [bore for bore in bores if bore < 0.99 * own][-3:]]
    larger: list[Sizing] = []
    for bore in bores:
        if bore > 1.01 * own and (len(larger) < 2 or larger[-1].too_weak):
            larger.append(_with_bore(sizing, bore))
    return [*smaller, sizing, *larger]


def _with_bore(sizing: Sizing, bore: float) -> Sizing:
    """The rod keeps its proportion."""
    cylinder = sizing.machine.cylinder
    other = cylinder.model_copy(update={"bore": bore, "rod": cylinder.rod * bore / cylinder.bore})
    return size_drive(replace(sizing.machine, cylinder=other), sizing.rate, sizing.acceleration)


def _most_pressure(machine: Machine) -> float:
    return min(machine.supply.pressure, machine.protection.shock_pressure or math.inf)


def _one_way(machine: Machine, sign: int, rate: float, acceleration: float) -> tuple[Floats, ...]:
    """Stall effort, top speed and pressure needed, in one direction."""
    cylinder, supply, curves = machine.cylinder, machine.supply, machine.curves
    driving, opposing = cylinder.areas[::sign]
    ratio = np.abs(curves.gear_ratio)
    stall, push = (p * driving - supply.tank * opposing for p in (_most_pressure(machine), supply.pressure))
    resisting = sign * machine.static_load() + float(machine.load.friction) * ratio

    # At a steady output speed the rod itself accelerates, wherever the gear ratio changes.
    speed, mass = rate / ratio, machine.reduced_mass()
    ratio_slope = np.gradient(ratio, curves.stroke, edge_order=2)
    turning = (machine.load.inertia_factor * curves.mass_slope / 2 - mass * ratio_slope / ratio) * speed**2
    force = resisting + (cylinder.breakaway or cylinder.friction) + machine.damping() * speed
    force += mass * acceleration / ratio + sign * turning
    pressure = np.maximum((force + supply.tank * opposing) / driving, 0.0)

    # Both edges take their drop: push − load = (A₁³ + A₂³)·v²/K² + damping·v.
    load, damping = resisting + cylinder.friction, machine.damping()
    spare = np.where(stall > load, push - load, 0.0)
    throttling = (driving**3 + opposing**3) / machine.valve.gain**2
    top = (np.sqrt(damping**2 + 4 * throttling * spare) - damping) / (2 * throttling)
    top = np.minimum(top, (supply.pump_flow or np.inf) / driving)
    return stall / ratio, top * ratio, pressure
