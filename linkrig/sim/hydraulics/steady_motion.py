"""The pressures and the valve command with which the rod moves at a steady speed.

The inlet and the outlet are taken to be open by the same share. Leakage is left out, and so is viscous
friction unless an open centre, a drooping margin or a counterbalance valve calls for an iteration.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.machine import Machine

_CREEPING = 1e-3  # of the top speed
_FASTEST = 0.9  # of the top speed
_LEAST_SPARE = 0.1  # of the stall force; a drive with less to spare is taken to have this much
_LEAST_RETURN = 1e-3  # of the stall force, likewise for the load that returns a single-acting cylinder


class SteadyMotion(NamedTuple):
    """The rod's `speed` (m/s) and the `command` that holds it, both positive when extending.

    `opening` is the share of the rated one. `drops` are over the valve's edges into or out of A and B, and
    `pressures` are in A and B (Pa); one below the tank's means that the load overruns the inlet. `lift` is
    how far a counterbalance valve on the outlet is open, from 0 to 1.
    """

    speed: float
    command: float
    opening: float
    drops: Floats
    pressures: Floats
    supply: float
    lift: float


def steady_motion(machine: Machine, stroke: float, direction: int, speed: float) -> SteadyMotion:
    """At `stroke` (m), extending if `direction` is +1, at the rod's `speed` (m/s).

    The speed is kept between a creep and nine tenths of the top speed. A stalled drive is taken to creep.
    """
    circuit, full = _Circuit(machine, stroke, direction), machine.full_opening(direction)
    top = circuit.top_speed(full)
    pumped = (machine.supply.pump_flow or math.inf) / circuit.driving if circuit.fed else math.inf
    speed = max(min(abs(speed), _FASTEST * min(top, pumped)), _CREEPING * top)
    opening = full * speed / top
    if circuit.needs_iteration:
        opening = _root(lambda opening: circuit.surplus(speed, opening), opening / 100, full)
    drops = np.array(circuit.drops(speed, opening))
    inlet, outlet, lift = circuit.pressures(speed, opening)
    supply = circuit.supply(speed, opening, inlet)
    command = direction * circuit.spool(opening) / machine.coil_gain
    return SteadyMotion(
        speed=direction * speed,
        command=command,
        opening=opening,
        drops=drops[::direction],
        pressures=np.array([inlet, outlet][::direction]),
        supply=supply if circuit.fed else machine.standby_pressure,
        lift=lift,
    )


def path_gains(machine: Machine, direction: int) -> tuple[float, float]:
    """The gains (m³/s/√Pa) of the inlet and the outlet; infinite at a chamber that is open to the air."""
    pa, at, pb, bt = machine.valve.gains
    vented = machine.cylinder.vented[::direction]
    inlet, outlet = (pa, bt) if direction > 0 else (pb, at)
    return math.inf if vented[0] else inlet, math.inf if vented[1] else outlet


def most_inflow(machine: Machine, gain: float) -> float:
    """The most (m³/s) that a compensator or a load-sensing pump lets through an inlet of this `gain`."""
    supply, most = machine.supply, gain * math.sqrt(machine.inlet_drop)
    if not supply.droop_slope or not supply.load_sensing or math.isinf(gain):
        return most
    # Q² = K²·(margin − slope·Q)
    half = supply.droop_slope * gain**2 / 2
    return min(most, math.sqrt(half**2 + gain**2 * supply.load_sensing) - half)


class _Circuit:
    """The path from the supply through the driving chamber and the opposing one to the tank."""

    def __init__(self, machine: Machine, stroke: float, direction: int):
        self._machine, self._direction, supply = machine, direction, machine.supply
        self.driving, self._opposing = machine.cylinder.areas[::direction]
        self.fed, drained = (not vented for vented in machine.cylinder.vented[::direction])
        self._gains = path_gains(machine, direction)
        self._tank = supply.tank * drained
        self.holding = machine.protection.counterbalances[direction > 0]
        self._holding_gain = machine.holding_gain(direction > 0)

        ratio, static, damping = (
            float(np.interp(stroke, machine.curves.stroke, curve))
            for curve in (machine.curves.gear_ratio, machine.static_load(), machine.damping())
        )
        load = machine.rod_friction + float(machine.load.friction) * abs(ratio) + direction * static
        stall = supply.pressure * self.driving - self._tank * self._opposing
        push = stall if self.fed else -self._tank * self._opposing
        self._spare = max(push - load, (_LEAST_SPARE if self.fed else _LEAST_RETURN) * stall)
        self._load = push - self._spare
        self.needs_iteration = bool(self.holding or supply.open_centre or supply.margin_droop)
        self._damping = damping * self.needs_iteration

    def top_speed(self, opening: float) -> float:
        """spare force = Σ A³·v² / (K·a)² over the orifices, unless the inlet's drop is held lower."""
        inlet, outlet = (gain * opening for gain in self._gains)
        throttling = self.driving**3 / inlet**2 + self._opposing**3 * (outlet**-2 + self._holding_gain**-2)
        return min(math.sqrt(self._spare / throttling), most_inflow(self._machine, inlet) / self.driving)

    def drops(self, speed: float, opening: float) -> tuple[float, float]:
        """Over the inlet and the outlet. With a single-acting cylinder, its one edge stands for both."""
        inlet = (self.driving * speed / (self._gains[0] * opening)) ** 2
        outlet = (self._opposing * speed / (self._gains[1] * opening)) ** 2
        return inlet or outlet, outlet or inlet

    def pressures(self, speed: float, opening: float) -> tuple[float, float, float]:
        """In the driving and the opposing chamber, and the counterbalance valve's lift."""
        flow, tank, holding = self._opposing * speed, self._tank, self.holding

        def chambers(lift: float) -> tuple[float, float]:
            outlet = (
                tank + (flow / (self._gains[1] * opening)) ** 2 + (flow / (self._holding_gain * lift)) ** 2
            )
            return (self._load + self._damping * speed + outlet * self._opposing) / self.driving, outlet

        if holding is None:
            return *chambers(1.0), 1.0

        def closing(lift: float) -> float:
            inlet, outlet = chambers(lift)
            lifting = outlet - tank + holding.pilot_ratio * (inlet - tank)
            return holding.setting + lift * holding.opening_band - lifting

        lift = _root(closing, 1e-9, 1.0)
        return *chambers(lift), lift

    def spool(self, opening: float) -> float:
        machine = self._machine
        lap = max(machine.valve.overlaps[edge] for edge in machine.working_edges(self._direction))
        return lap + (1 - lap) * machine.valve.travel_for(self._direction, opening)[0]

    def supply(self, speed: float, opening: float, inlet: float) -> float:
        """The pump's pressure. An open centre must pass all that the cylinder does not take."""
        supply = self._machine.supply
        if supply.load_sensing:
            margin = supply.load_sensing - supply.droop_slope * self.driving * speed
            return min(max(inlet, supply.tank) + margin, supply.pressure)
        if supply.open_centre is None or supply.pump_flow is None:
            return supply.pressure
        centre = self._machine.centre_gain * (1 - self.spool(opening) / supply.centre_closes)
        drop = ((supply.pump_flow - self.driving * speed) / centre) ** 2 if centre > 0 else math.inf
        return min(supply.tank + drop, supply.pressure)

    def surplus(self, speed: float, opening: float) -> float:
        """The pressure that is left over at this opening; it is zero in steady motion."""
        inlet = self.pressures(speed, opening)[0]
        if not self.fed:
            return -inlet
        offered = min(self.supply(speed, opening, inlet) - inlet, self._machine.inlet_drop)
        return offered - self.drops(speed, opening)[0]


def _root(rising: Callable[[float], float], least: float, most: float) -> float:
    """Where a rising function is zero, or else the nearer end."""
    if rising(most) <= 0:
        return most
    if rising(least) >= 0:
        return least
    return math.exp(brentq(lambda power: rising(math.exp(power)), math.log(least), math.log(most), xtol=1e-7))
