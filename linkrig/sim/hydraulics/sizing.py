"""Curves along the stroke from which a bore, a valve and a supply can be chosen."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.equations import CAVITATION
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.steady_motion import most_inflow, path_gains, steady_motion

LOAD_SHARE = 2 / 3
"""Of the supply's pressure. A valve passes the most power to a load that takes this much."""

INCH = 0.0254

_HOLDING_MARGIN = 1.3
_EVERY = 8
_STEADY_EVERY = 16
_LEAST_RESERVE = 0.1  # of the supply
_MILLIMETRE_BORES = (8, 10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 320, 400, 500)
_INCH_BORES = (0.75, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20)


class Overrun(NamedTuple):
    """The inlet cannot keep up with a load that pulls the rod in `direction` (+1 extends).

    The `effect` is that the driving chamber ``cavitates``, or that the pilot-operated ``check slams`` shut.
    """

    effect: str
    direction: int


class _OneWay(NamedTuple):
    stall: Floats
    speed: Floats
    pressure: Floats


@dataclass(frozen=True, eq=False)
class Sizing:
    """Each curve at each `stroke` (m), in SI. Extending is the direction in which the stroke increases.

    `stall_*` is the output's torque or force from the supply's pressure, or the shock valves' if that is
    less. `speed_*` is the output's steady speed with the valve wide open. `pressure_*` is what the driving
    chamber needs, with the other at tank, for the static load, breakaway, and the output's `rate` and
    `acceleration` together; it includes what a counterbalance valve needs to open. Where the load returns
    a single-acting cylinder, `stall_*` is the load's own effort and `pressure_*` is zero.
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
    def usable_pressure(self) -> float:
        """What the load may take (Pa): `LOAD_SHARE` of the supply, or more if the flow ignores the load."""
        machine, supply = self.machine, self.machine.supply
        reserve = max(machine.valve.compensator or 0.0, supply.load_sensing or 0.0, supply.open_centre or 0.0)
        if not reserve:
            return LOAD_SHARE * supply.pressure
        return supply.pressure - max(reserve, _LEAST_RESERVE * supply.pressure)

    @property
    def opened_shock_valve(self) -> float | None:
        """The setting (Pa) of a shock valve that the move would open."""
        needed = self.pressure_extending.max(), self.pressure_retracting.max()
        settings = zip(self.machine.protection.shock_pressures, needed, strict=True)
        return next((setting for setting, pressure in settings if pressure > setting), None)

    @property
    def stalls(self) -> bool:
        """Whether the move needs more than the supply or a shock valve allows."""
        return self.peak_pressure > self.machine.supply.pressure or self.opened_shock_valve is not None

    @property
    def too_weak(self) -> bool:
        """Also if the load alone opens a counterbalance valve, as it may with a smaller bore."""
        valves = enumerate(self.machine.protection.counterbalances)
        sinks = any(each and self.machine.load_pressure(side).max() >= each.setting for side, each in valves)
        return self.peak_pressure > self.usable_pressure or self.stalls or sinks

    @cached_property
    def overruns(self) -> tuple[Overrun, ...]:
        """What goes wrong, if anything, where the load pulls the rod along at the output's `rate`."""
        return () if self.stalls else tuple(filter(None, (self._overrun(1), self._overrun(-1))))

    def _overrun(self, direction: int) -> Overrun | None:
        machine, (inlet, outlet) = self.machine, (0, 1)[::direction]
        if any(machine.cylinder.vented) or machine.protection.counterbalances[outlet]:
            return None
        pulled = np.flatnonzero(direction * self.load[::_STEADY_EVERY] < 0) * _STEADY_EVERY
        ratio, tank = machine.protection.check_ratios[outlet], machine.supply.tank
        # An open centre gives the less pressure, the slower the rod is to go.
        for share, row in product((1.0, 0.5, 0.2) if machine.supply.open_centre else (1.0,), pulled):
            speed = share * self.rate / abs(self.gear_ratio[row])
            pressures = steady_motion(machine, self.stroke[row], direction, speed).pressures
            if ratio and ratio * (pressures[inlet] - tank) < pressures[outlet] - tank:
                return Overrun("check slams", direction)
            if pressures[inlet] < CAVITATION and not machine.protection.anti_cavitation:
                return Overrun("cavitates", direction)
        return None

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
    arrays = {
        "stroke": curves.stroke,
        "output": curves.output,
        "gear_ratio": curves.gear_ratio,
        "reduced_mass": machine.reduced_mass(),
        "load": machine.static_load(),
        "resonance": machine.resonance(),
        **{f"{name}_extending": curve for name, curve in extending._asdict().items()},
        **{f"{name}_retracting": curve for name, curve in retracting._asdict().items()},
    }
    return Sizing(machine, rate, acceleration, **{name: array[::_EVERY] for name, array in arrays.items()})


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


def usual_setting(machine: Machine, side: int) -> float:
    """For a counterbalance valve on A (0) or B (1): 1.3 times the load's pressure, up to the next 5 bar."""
    return 5e5 * max(math.ceil(_HOLDING_MARGIN * machine.load_pressure(side).max() / 5e5), 1)


def _with_bore(sizing: Sizing, bore: float) -> Sizing:
    """The rod keeps its proportion."""
    cylinder = sizing.machine.cylinder
    other = cylinder.model_copy(update={"bore": bore, "rod": cylinder.rod * bore / cylinder.bore})
    return size_drive(replace(sizing.machine, cylinder=other), sizing.rate, sizing.acceleration)


def _one_way(machine: Machine, sign: int, rate: float, acceleration: float) -> _OneWay:
    """Stall effort, top speed and pressure needed, in one direction."""
    supply, curves = machine.supply, machine.curves
    driving, opposing = machine.cylinder.areas[::sign]
    fed, drained = (not vented for vented in machine.cylinder.vented[::sign])
    tank, holding = supply.tank * drained, machine.protection.counterbalances[sign > 0]
    ratio = np.abs(curves.gear_ratio)
    resisting = sign * machine.static_load() + float(machine.load.friction) * ratio

    def push_at(pressure: Floats) -> Floats:
        held = np.maximum(holding.setting - holding.pilot_ratio * (pressure - tank), 0.0) if holding else 0.0
        return np.asarray(fed * pressure * driving - (tank + held) * opposing)

    standing = _pump_pressure(machine, np.zeros(1))
    stall = push_at(np.minimum(standing, machine.protection.shock_pressures[sign < 0]))

    # At a steady output speed the rod itself accelerates, wherever the gear ratio changes.
    speed, mass = rate / ratio, machine.reduced_mass()
    ratio_slope = np.gradient(ratio, curves.stroke, edge_order=2)
    turning = (machine.load.inertia_factor * curves.mass_slope / 2 - mass * ratio_slope / ratio) * speed**2
    force = resisting + machine.rod_breakaway + machine.damping() * speed
    force += mass * acceleration / ratio + sign * turning
    pressure = np.maximum((force + tank * opposing) / driving, 0.0) * fed
    if holding:
        # p₁·A₁ − p₂·A₂ = force, and p₂ + R·p₁ = setting, each above the tank's.
        opening = (force + (holding.setting + tank) * opposing - tank * driving) / (
            driving + holding.pilot_ratio * opposing
        )
        pressure = np.maximum(pressure, tank + opening)

    # Every orifice takes its drop: push − load = Σ A³·v²/K² + damping·v.
    load, damping = resisting + machine.rod_friction, machine.damping()
    spare = np.where(stall > load, push_at(standing) - load, 0.0)
    inlet, outlet = (gain * machine.full_opening(sign) for gain in path_gains(machine, sign))
    throttling = driving**3 / inlet**2 + opposing**3 * (outlet**-2 + machine.holding_gain(sign > 0) ** -2)
    top = (np.sqrt(damping**2 + 4 * throttling * spare) - damping) / (2 * throttling)
    if not fed:
        return _OneWay(np.maximum(stall - sign * machine.static_load(), 0.0) / ratio, top * ratio, pressure)
    most_flow = min(supply.pump_flow or math.inf, most_inflow(machine, inlet))
    top = np.minimum(top, most_flow / driving)
    if _least_centre_gain(machine):
        # The faster the rod, the less oil is left to keep up the pump's pressure. This is a bisection.
        most, top = top, top / 2
        for halving in 0.5 ** np.arange(2, 22):
            offered = _pump_pressure(machine, driving * top)
            surplus = push_at(offered) - load - (throttling * top + damping) * top
            top = top + np.sign(surplus) * halving * most
        top = np.where(spare > 0, top, 0.0)
    return _OneWay(stall / ratio, top * ratio, pressure)


def _least_centre_gain(machine: Machine) -> float:
    """Of an open centre at a full command (m³/s/√Pa). It is zero unless the coil is too weak to close it."""
    travel = 1.0 if machine.valve.kind == "on-off" else machine.coil_gain
    return machine.centre_gain * max(1 - travel / machine.supply.centre_closes, 0.0)


def _pump_pressure(machine: Machine, flow: Floats) -> Floats:
    """The most (Pa) at a full command, while the cylinder takes `flow` (m³/s)."""
    supply, centre = machine.supply, _least_centre_gain(machine)
    drop = (((supply.pump_flow or 0.0) - flow) / centre) ** 2 if centre else math.inf
    return np.asarray(np.minimum(supply.tank + drop, supply.pressure))
