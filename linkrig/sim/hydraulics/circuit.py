"""A machine as the records that the compiled equations read, and the step that they need."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from linkrig.common.errors import InputError
from linkrig.common.units import show
from linkrig.sim.hydraulics.environment import GUST_SPACING
from linkrig.sim.hydraulics.equations import Record
from linkrig.sim.hydraulics.machine import Machine

MAX_PRESSURE = 3e8
"""Pa. No cylinder holds more, so a run that passes it has diverged."""
MAX_SPEED = 50.0
"""m/s at the rod, likewise."""

_LONGEST_STEP = 2e-3
_SHORT_STEP = 1e-4
_SHOCK_RISE = 0.1  # of the setting
_SHOCK_SIZE = 10.0  # in the valve's rated flows
_REFILL_DROP = 0.5e5  # Pa, at which an anti-cavitation check passes the shock valve's flow
_PILOT_BAND = 0.1  # of the supply, over which a pilot-operated check opens


def circuit_constants(machine: Machine, step: float | None = None) -> Record:
    """`step` (s) is the longest that the integration may take; by default it is `natural_step`."""
    cylinder, valve, supply, protection = machine.cylinder, machine.valve, machine.supply, machine.protection
    if step is not None and not 1e-6 <= step <= 1:
        raise InputError(f"a step of {step:g} s is out of range; give 1 µs to 1 s")
    thickening = machine.thickening
    shock_pressure = protection.shock_pressure or math.inf
    shock_flow = protection.shock_flow or _SHOCK_SIZE * valve.rated_flow
    relief_rise = supply.relief_rise * supply.pressure
    return _record(
        step=step or natural_step(machine),
        stroke_low=machine.stroke[0],
        stroke_high=machine.stroke[1],
        area_a=machine.area_a,
        area_b=machine.area_b,
        hose_a=cylinder.hose_volumes[0],
        hose_b=cylinder.hose_volumes[1],
        hose_softness=1 / (cylinder.hose_modulus or math.inf),
        piston_leak=cylinder.leakage / cylinder.leakage_at / thickening,
        friction=cylinder.friction,
        breakaway=cylinder.breakaway or cylinder.friction,
        stribeck_speed=cylinder.stribeck_speed,
        output_friction=float(machine.load.friction),
        bulk_modulus=machine.oil_modulus,
        bulk_slope=machine.oil.bulk_slope,
        air=machine.oil.air,
        valve_gain=valve.gain,
        laminar_drop=valve.laminar_drop * thickening**2,
        valve_leak=valve.leakage / valve.leakage_at / thickening,
        **dict(zip(("overlap_pa", "overlap_at", "overlap_pb", "overlap_bt"), valve.overlaps, strict=True)),
        hysteresis=valve.hysteresis,
        spool_rate=math.tau * (valve.frequency or 0.0),
        spool_damping=valve.damping,
        supply=supply.pressure,
        tank=supply.tank,
        pump_flow=supply.pump_flow or 0.0,
        supply_capacity=supply.volume / machine.oil_modulus,
        relief_pressure=supply.pressure - relief_rise,
        relief_conductance=(supply.pump_flow or 0.0) / relief_rise,
        shock_pressure=shock_pressure,
        shock_conductance=shock_flow / (_SHOCK_RISE * shock_pressure),
        refill_conductance=protection.anti_cavitation * shock_flow / _REFILL_DROP,
        pilot_ratio=protection.pilot_ratio or 0.0,
        pilot_band=_PILOT_BAND * supply.pressure,
        gust=float(machine.environment.gust),
        gust_spacing=GUST_SPACING,
        max_pressure=MAX_PRESSURE,
        max_speed=MAX_SPEED,
    )


def natural_step(machine: Machine) -> float:
    """A step (s) that resolves the resonance, the spool, and the quickest filling of a volume."""
    valve, supply, cylinder = machine.valve, machine.supply, machine.cylinder
    resonance = math.tau * float(machine.resonance().max())
    capacities = [capacity for stroke in machine.stroke for capacity in machine.capacities(stroke)]
    conductance = valve.gain / math.sqrt(supply.pressure / 2)
    filling = min(capacities) / conductance
    underlap = -max(valve.overlaps)
    # A wide-open centre bleeds the oil spring faster than it can swing, which leaves nothing to resolve.
    bled = conductance * underlap / (1 + underlap) > 2 * resonance * max(capacities)
    steps = [_LONGEST_STEP] if bled else [_LONGEST_STEP, 0.1 / resonance, filling]
    if valve.frequency is not None:
        steps.append(0.05 / valve.frequency)
    if supply.pump_flow is not None:
        steps.append(supply.volume / machine.oil_modulus / conductance / 4)
    if machine.protection.pilot_ratio is not None:
        steps.append(filling * _PILOT_BAND)
    # Only the resonance and leakage past the piston can make a step unstable.
    leaking = 2 * cylinder.leakage / cylinder.leakage_at / machine.thickening / min(capacities)
    return min(max(min(steps), _SHORT_STEP), 0.5 / max(resonance, leaking))


def resting_state(machine: Machine, stroke: float, load: float | None = None) -> Record:
    """At rest at `stroke` (m), valve centred, the pressures holding `load` (N), by default its own.

    They add up to supply plus tank, as a symmetric valve leaves them, unless that would empty a chamber.
    """
    low, high = machine.stroke
    if not low - 1e-9 <= stroke <= high + 1e-9:
        raise InputError(
            f"the cylinder cannot start at {stroke * 1e3:g} mm; give {show(low, 'm')} to {show(high, 'm')}"
        )
    supply, area_a, area_b = machine.supply, machine.area_a, machine.area_b
    if load is None:
        load = float(np.interp(stroke, machine.curves.stroke, machine.static_load()))
    pressure_b = ((supply.pressure + supply.tank) * area_a - load) / (area_a + area_b)
    pressure_b = max(pressure_b, supply.tank, (supply.tank * area_a - load) / area_b)
    return _record(
        time=0.0,
        stroke=min(max(stroke, low), high),
        speed=0.0,
        pressure_a=(load + pressure_b * area_b) / area_a,
        pressure_b=pressure_b,
        pressure_supply=supply.pressure,
        **dict.fromkeys(("spool", "spool_speed", "demand", "void_a", "void_b", "last_step"), 0.0),
        **dict.fromkeys(("spool_stuck", "supply_lost", "burst_a", "burst_b", "blocked"), 0.0),
    )


def _record(**values: float) -> Record:
    return np.array([tuple(values.values())], _layout(tuple(values)))[0]


@cache
def _layout(names: tuple[str, ...]) -> np.dtype:
    return np.dtype((np.record, [(name, float) for name in names]), align=True)
