"""A machine as the records that the compiled equations read, and the step that they need."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.errors import InputError
from linkrig.common.units import show
from linkrig.sim.hydraulics.environment import GUST_SPACING
from linkrig.sim.hydraulics.equations import EXTEND, RETRACT
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.records import Record, record
from linkrig.sim.hydraulics.spool import QUEUE
from linkrig.sim.hydraulics.valve_section import EDGES, MAX_CURVE_POINTS, Valve

MAX_PRESSURE = 3e8
"""Pa. No cylinder holds more, so a run that passes it has diverged."""
MAX_SPEED = 50.0
"""m/s at the rod, likewise."""

_LONGEST_STEP = 2e-3
_SHORT_STEP = 1e-4
_SHOCK_SIZE = 10.0  # in the valve's rated flows
_REFILL_DROP = 0.5e5  # Pa, at which an anti-cavitation check passes the shock valve's flow
_RESEAT = 0.1  # of a counterbalance valve's setting: the most that its pilot's damping can hold it open by
_PILOT_BAND = 0.1  # of the supply, over which a pilot-operated check opens


def circuit_constants(machine: Machine, step: float | None = None) -> Record:
    """`step` (s) is the longest that the integration may take; by default it is `natural_step`."""
    cylinder, valve, supply, protection = machine.cylinder, machine.valve, machine.supply, machine.protection
    if step is not None and not 1e-6 <= step <= 1:
        raise InputError(f"a step of {step:g} s is out of range; give 1 µs to 1 s")
    viscosity_ratio = machine.viscosity_ratio
    shock_flow = protection.shock_flow or _SHOCK_SIZE * valve.rated_flow
    relief_rise = supply.relief_rise * supply.pressure
    return record(
        step=step or natural_step(machine),
        stroke_low=machine.stroke[0],
        stroke_high=machine.stroke[1],
        area_a=machine.area_a,
        area_b=machine.area_b,
        hose_a=cylinder.hose_volumes[0],
        hose_b=cylinder.hose_volumes[1],
        hose_softness=1 / (cylinder.hose_modulus or math.inf),
        piston_leak=machine.piston_leak,
        friction=machine.rod_friction,
        breakaway=machine.rod_breakaway,
        stribeck_speed=cylinder.stribeck_speed,
        output_friction=float(machine.load.friction),
        bulk_modulus=machine.oil_modulus,
        bulk_slope=machine.oil.bulk_slope,
        air=machine.oil.air,
        valve_gain=valve.gain,
        laminar_drop=valve.laminar_drop * viscosity_ratio**2,
        valve_leak=machine.valve_leak,
        **{f"gain_{edge}": gain for edge, gain in zip(EDGES, valve.gains, strict=True)},
        **{f"overlap_{edge}": lap for edge, lap in zip(EDGES, valve.overlaps, strict=True)},
        compensator=valve.compensator or math.inf,
        load_check=bool(valve.compensator or supply.load_sensing or supply.open_centre),
        dead_time=valve.dead_time,
        has_coil=valve.coil is not None,
        coil_gain=machine.coil_gain,
        coil_lag=machine.coil_lag,
        on_off=valve.kind == "on-off",
        opening_time=valve.opening_time,
        closing_time=valve.closing_time,
        hysteresis=valve.hysteresis,
        spool_rate=math.tau * (valve.frequency or 0.0),
        spool_damping=valve.damping,
        supply=supply.pressure,
        tank=supply.tank,
        pump_flow=supply.pump_flow or 0.0,
        supply_capacity=supply.volume / machine.oil_modulus,
        relief_pressure=supply.pressure - relief_rise,
        relief_conductance=(supply.pump_flow or 0.0) / relief_rise,
        load_sensing=supply.load_sensing or 0.0,
        droop_slope=supply.droop_slope,
        response_time=supply.response_time,
        centre_gain=machine.centre_gain,
        centre_closes=supply.centre_closes,
        shock_flow=shock_flow,
        refill_conductance=protection.anti_cavitation * shock_flow / _REFILL_DROP,
        pilot_band=_PILOT_BAND * supply.pressure,
        gust=float(machine.environment.gust),
        gust_spacing=GUST_SPACING,
        max_pressure=MAX_PRESSURE,
        max_speed=MAX_SPEED,
        **_port(machine, 0),
        **_port(machine, 1),
        **_curves(valve),
    )


def _port(machine: Machine, side: int) -> dict[str, float]:
    """What sits at A (0) or B (1). A `setting` or a `check` of zero stands for no such valve."""
    protection, holding = machine.protection, machine.protection.counterbalances[side]
    values = {
        "vented": machine.cylinder.vented[side],
        "leak": 0.0 if holding or machine.cylinder.vented[side] else machine.valve_leak,
        "shock_pressure": protection.shock_pressures[side],
        "check": protection.check_ratios[side],
        "setting": holding.setting if holding else 0.0,
        "pilot_ratio": holding.pilot_ratio if holding else 0.0,
        "band": holding.opening_band if holding else 0.0,
        "pilot_lag": holding.pilot_lag if holding else 0.0,
        "pilot_slack": _RESEAT * holding.setting / max(holding.pilot_ratio, 1.0) if holding else 0.0,
        "holding_gain": machine.holding_gain(side),
    }
    return {f"{name}_{'ab'[side]}": value for name, value in values.items()}


def _curves(valve: Valve) -> dict[str, float | np.ndarray]:
    """Padded to one size, so that every valve shares the same compiled code."""
    travel, opening = np.ones((2, 2, MAX_CURVE_POINTS + 1))
    curved = bool(valve.curve or valve.curve_retract)
    for row, direction in ((EXTEND, 1), (RETRACT, -1)) if curved else ():
        along, opened = valve.shape(direction)
        travel[row, : len(along)], opening[row, : len(along)] = along, opened
    return {"curved": curved, "curve_travel": travel, "curve_opening": opening}


def natural_step(machine: Machine) -> float:
    """A step (s) that resolves the resonance, the spool, and the quickest filling of a volume."""
    valve, supply = machine.valve, machine.supply
    resonance = math.tau * float(machine.resonance().max())
    sides = [side for side in (0, 1) if not machine.cylinder.vented[side]]
    capacities = [machine.capacities(stroke)[side] for stroke in machine.stroke for side in sides]
    widest = max(valve.gains) * max(valve.full_opening(1), valve.full_opening(-1))
    conductance = widest / math.sqrt(supply.pressure / 2)
    filling = min(capacities) / conductance
    underlap = -max(valve.overlaps)
    # A wide-open centre bleeds the oil spring faster than it can swing, which leaves nothing to resolve.
    bled = conductance * underlap / (1 + underlap) > 2 * resonance * max(capacities)
    steps = [_LONGEST_STEP] if bled else [_LONGEST_STEP, 0.1 / resonance, filling]
    if valve.frequency is not None:
        steps.append(0.05 / valve.frequency)
    if supply.pump_flow is not None:
        steps.append(supply.volume / machine.oil_modulus / conductance / 4)
    if supply.pump_flow is not None and supply.load_sensing is not None:
        steps.append(supply.volume / machine.oil_modulus * math.sqrt(supply.load_sensing) / widest)
        steps.append(
            supply.response_time / (1 + supply.droop_slope * widest / math.sqrt(supply.load_sensing))
        )
    for side, holding in enumerate(machine.protection.counterbalances):
        if holding is not None:
            # Its opening follows the chamber's pressure a step late.
            slope = machine.holding_gain(side) * math.sqrt(holding.setting) / holding.opening_band
            steps.append(machine.capacities(machine.stroke[side])[side] / slope)
    if any(machine.protection.check_ratios):
        steps.append(filling * _PILOT_BAND)
    # Only the resonance and leakage past the piston can make a step unstable.
    leaking = 2 * machine.piston_leak / min(capacities)
    return min(max(min(steps), _SHORT_STEP), 0.5 / max(resonance, leaking))


def resting_state(machine: Machine, stroke: float, load: float | None = None) -> Record:
    """At rest at `stroke` (m), valve centred, the pressures holding `load` (N), by default its own.

    They add up to the idle supply plus the tank, as a symmetric valve leaves them, unless that would empty
    a chamber. A counterbalance valve leaves the unloaded chamber at the tank's pressure.
    """
    low, high = machine.stroke
    if not low - 1e-9 <= stroke <= high + 1e-9:
        raise InputError(
            f"the cylinder cannot start at {stroke * 1e3:g} mm; give {show(low, 'm')} to {show(high, 'm')}"
        )
    supply, area_a, area_b = machine.supply, machine.area_a, machine.area_b
    if load is None:
        load = float(np.interp(stroke, machine.curves.stroke, machine.static_load()))
    idle = supply.tank if any(machine.protection.counterbalances) else machine.standby_pressure
    pressure_b = ((idle + supply.tank) * area_a - load) / (area_a + area_b)
    pressure_b = max(pressure_b, supply.tank, (supply.tank * area_a - load) / area_b)
    pressure_a = (load + pressure_b * area_b) / area_a
    if any(vented := machine.cylinder.vented):
        pressure_a, pressure_b = (
            (0.0, max(-load, 0.0) / area_b) if vented[0] else (max(load, 0.0) / area_a, 0.0)
        )
    return record(
        time=0.0,
        stroke=min(max(stroke, low), high),
        speed=0.0,
        pressure_a=pressure_a,
        pressure_b=pressure_b,
        pressure_supply=machine.standby_pressure,
        **dict.fromkeys(("spool", "spool_speed", "demand", "void_a", "void_b", "last_step"), 0.0),
        **dict.fromkeys(("spool_stuck", "supply_lost", "burst_a", "burst_b", "blocked"), 0.0),
        **dict.fromkeys(("current", "pilot_a", "pilot_b"), 0.0),
        **dict.fromkeys(("last_command", "arrived_command", "changes_sent", "changes_arrived"), 0.0),
        change_due=np.zeros(QUEUE),
        change_to=np.zeros(QUEUE),
    )
