"""What a controller's safety checks are told of a machine: its limits, and its hydraulic circuit."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.firmware_interface.reference.safety_section import SafetySection
from linkrig.firmware_interface.wire.parameters import Circuit, Direction, Drive, Safety
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.spool import PULL_IN
from linkrig.sim.hydraulics.steady_motion import path_gains, steady_motion

# A hot and a cold coil's current, against the rig's. The checks' own tolerance of the flow comes on top.
_WEAK_COIL, _STRONG_COIL = 0.8, 1.25
# The full speed that is left when an unknown load takes half of the spare force.
_LOADED = math.sqrt(0.5)
_UNKNOWN_LOAD = 0.25  # of the supply
_LATEST_START = 0.98
# By which a curve may be missed. It is less than what the checks allow a closed valve to pass.
_CURVE_SLACK = 0.02
_COMMANDS = np.linspace(0.0, 1.0, 201)


def safety_limits(section: SafetySection, machine: Machine, drive: Drive, rate: float) -> Safety:
    """The rig's ``[safety]`` table, with defaults that suit the machine at `rate` (Hz)."""
    nominal, stroke, pressure = NominalModel(machine), machine.sensors.stroke, machine.sensors.pressure
    supply = machine.supply
    pumped = supply.pump_flow if supply.load_sensing or supply.open_centre else None
    return section.limits(
        drive,
        stroke=machine.stroke,
        output_at=lambda position: nominal.at(position)[0],
        supply=supply.pressure,
        rate=rate,
        pressure_range=machine.pressure_sensor_range[1],
        stroke_error=stroke.step(machine.stroke_sensor_range) + stroke.noise,
        pressure_error=pressure.step(machine.pressure_sensor_range) + pressure.noise,
        standby=machine.standby_pressure if machine.sensors.has_pressure else 0.0,
        most_flow=min(machine.valve.gain * math.sqrt(machine.inlet_drop), pumped or math.inf),
        delay=_delay(machine),
    )


def describe_circuit(machine: Machine) -> Circuit | None:
    """None for a machine that the DRIVE group describes well enough."""
    valve, supply = machine.valve, machine.supply
    bent = valve.curve or valve.curve_retract or valve.coil or valve.kind != "proportional"
    unequal = len(set(valve.gains)) > 1 or any(machine.cylinder.vented)
    throttled = valve.compensator or supply.load_sensing or supply.open_centre
    if machine.sensors.has_pressure and not (bent or unequal or throttled):
        return None
    return Circuit(
        pressure_sensors=float(machine.sensors.has_pressure),
        supply_pressure=supply.pressure,
        compensator=valve.compensator or 0.0,
        extend=_direction(machine, 1),
        retract=_direction(machine, -1),
    )


def _delay(machine: Machine) -> float:
    """How long (s) the flow may lag a command, apart from the spool's own swing."""
    valve, supply = machine.valve, machine.supply
    pump = supply.response_time if supply.load_sensing else 0.0
    return valve.dead_time + machine.coil_lag + max(valve.opening_time, valve.closing_time) + pump


def _direction(machine: Machine, direction: int) -> Direction:
    inlet, outlet = (gain if math.isfinite(gain) else 0.0 for gain in path_gains(machine, direction))
    least, most = _openings(machine, direction)
    # An on/off valve's opening jumps, which only a curve that starts at zero stays above.
    earliest = 0.0 if machine.valve.kind == "on-off" else _start(most)
    return Direction(
        *_bounding_curve(least, _start(least), above=False),
        *_bounding_curve(most, earliest, above=True),
        inlet=inlet / machine.valve.gain,
        outlet=outlet / machine.valve.gain,
        slowest=_slowest(machine, direction),
        fastest=_fastest(machine, direction),
    )


def _openings(machine: Machine, direction: int) -> tuple[Floats, Floats]:
    """The least and the most that the valve opens at each of `_COMMANDS`."""
    valve, supply = machine.valve, machine.supply
    weak, strong = (_WEAK_COIL, _STRONG_COIL) if valve.coil else (1.0, 1.0)
    laps = [max(valve.overlaps[edge], 0.0) for edge in machine.working_edges(direction)]

    def spool(current: float, slip: float) -> Floats:
        drive = _COMMANDS * current * machine.coil_gain
        return (drive >= PULL_IN).astype(float) if valve.kind == "on-off" else drive + slip

    def opening(travel: Floats, lap: float) -> Floats:
        return np.interp((travel - lap) / (1 - lap), *valve.shape(direction))

    shortest = spool(weak, -valve.hysteresis)
    least = opening(shortest, max(laps))
    if supply.open_centre:
        # Until the centre has closed this far, the pump's flow can pass it at less than the full pressure.
        least[shortest < supply.centre_closes * (1 - math.sqrt(supply.open_centre / supply.pressure))] = 0.0
    return least, opening(spool(strong, valve.hysteresis), min(laps))


def _start(openings: Floats) -> float:
    return min(float(_COMMANDS[openings == 0].max(initial=0.0)), _LATEST_START)


def _bounding_curve(openings: Floats, start: float, above: bool) -> tuple[float, float, float, float]:
    """A `Direction`'s start and three knots, for a curve that stays on one side of the `openings`."""
    way, commands = 1 if above else -1, np.linspace(start, 1.0, 4)
    knots = np.interp(commands, _COMMANDS, openings) * [0, 1, 1, 1]
    for piece in range(3):
        inside = (commands[piece] < _COMMANDS) & (commands[piece + 1] >= _COMMANDS)
        miss = way * (openings - np.interp(_COMMANDS, commands, knots))[inside] - _CURVE_SLACK
        # The first piece turns about its start, and the others shift.
        lever = 1.0 if piece else (_COMMANDS[inside] - start) / (commands[1] - start)
        knots[max(piece, 1) : piece + 2] += way * np.max(miss / lever, initial=0.0)
        knots = np.maximum(knots, 0.0)
    return start, float(knots[1]), float(knots[2]), float(knots[3])


def _slowest(machine: Machine, direction: int) -> float:
    """The rod's speed (m/s) for each unit of opening, where the load is heaviest."""
    strokes = np.linspace(*machine.stroke, 5)
    speed = min(abs(steady_motion(machine, stroke, direction, math.inf).speed) for stroke in strokes)
    return _LOADED * speed / machine.full_opening(direction)


def _fastest(machine: Machine, direction: int) -> float:
    """Likewise where the load helps most: force = Σ A³·v² / K² over the edges that throttle."""
    driving, opposing = machine.cylinder.areas[::direction]
    supply = machine.supply.pressure
    helping = max(float((-direction * machine.static_load()).max()), 0.0) + _UNKNOWN_LOAD * supply * opposing
    inlet, outlet = path_gains(machine, direction)
    feeding, draining = driving**3 / inlet**2, opposing**3 / outlet**2
    pushed = 0.0
    if feeding:
        held = inlet * math.sqrt(machine.inlet_drop) / driving
        pushed = min(math.sqrt((supply * driving + helping) / (feeding + draining)), held)
    # A load that overruns the inlet is held back by the outlet alone.
    return max(pushed, math.sqrt(helping / draining) if draining else 0.0)
