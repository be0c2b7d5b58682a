"""What can be fitted: each parameter's key in the rig file, its bounds, and what a log needs for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.sim.hydraulics.machine import Machine

_SMALL_FORCE = 0.004  # of the stall force: about the least that pressure sensors resolve
_FACTORS = {"L/min": 6e4, "%": 100.0, "ms": 1e3, "bar": 1e-5, "MPa": 1e-6}
_EFFECTS = {
    "valve_gain": "another size of valve",
    "overlap": "another dead band",
    "valve_offset": "a valve off its centre",
    "dead_time": "dead time",
    "valve_frequency": "another lag of the spool",
    "hysteresis": "hysteresis",
    "curve_bend": "a bent flow curve",
    "curve_shoulder": "a flow curve that levels off",
    "retract_bend": "another flow curve for retracting",
    "retract_gain": "a one-sided valve",
    "port_b_gain": "unequal edges at A and B",
    "compensator": "a pressure compensator or load sensing",
    "friction": "other seal friction",
    "bearing_friction": "other bearing friction",
    "inertia": "another inertia",
    "bulk_modulus": "another resonance",
    "weight": "another load",
    "viscous": "viscous friction",
    "bearing_viscous": "viscous friction",
    "leakage": "a leak past the piston",
    "valve_leakage": "a leaking valve",
    "supply_pressure": "another supply pressure",
}


@dataclass(frozen=True)
class Parameter:
    """The rig's `key` in `table`, which has the SI value `start` and may be fitted between `bounds`.

    It is written in `unit`, of which `factor` make one SI. A value below `floor` counts as next to nothing.
    `needs` says what a log must hold to identify it, and `effect` what it stands for. If the rig leaves it
    `absent`, the machine is without it until it leaves its start.
    """

    name: str
    table: str
    key: str
    unit: str
    factor: float
    start: float
    bounds: tuple[float, float]
    floor: float
    needs: str
    effect: str = ""
    absent: bool = False

    @property
    def scale(self) -> float:
        return max(abs(self.start), self.floor)

    def text(self, value: float, digits: int = 4) -> str:
        """An SI value as a rig file takes it."""
        return f"{float(f'{value * self.factor:.{digits}g}'):g} {self.unit}".strip()


class Choice(NamedTuple):
    """The `wanted` parameters are fitted, the `optional` ones only if the log supports them, and the `others`
    at most named as the cause of a misfit.
    """

    wanted: tuple[Parameter, ...]
    optional: tuple[Parameter, ...]
    others: tuple[Parameter, ...]


def known_parameters(machine: Machine, names: Iterable[str] | None = None) -> tuple[Parameter, ...]:
    """All that there are. Any of `names` that is not among them is refused."""
    known = {parameter.name: parameter for parameter in (*_valve(machine), *_mechanics(machine))}
    for name in names or ():
        if name not in known:
            raise InputError(unknown_name("parameter", name, known))
    return tuple(known.values())


def choose_parameters(
    machine: Machine, known: Sequence[Parameter], names: Sequence[str], has_pressure: bool
) -> Choice:
    """Those named or, by default, the ones that a data sheet leaves most in doubt and the log can tell."""
    by_name, valve = {parameter.name: parameter for parameter in known}, machine.valve
    effects = ["dead_time", "valve_frequency", "retract_gain"]
    wanted = ["valve_gain"]
    if valve.kind == "proportional":
        wanted += ["overlap"]
        effects += ["valve_offset", "hysteresis", "curve_bend", "curve_shoulder", "retract_bend"]
    if has_pressure:
        weight = machine.static_load() - machine.scaled(weight=2.0).static_load()
        wanted += ["friction", "inertia", "bulk_modulus"]
        wanted += ["bearing_friction"] * bool(machine.load.friction)
        wanted += ["weight"] * bool(np.abs(weight).max() > by_name["friction"].floor)
        effects += ["port_b_gain", "compensator"]
        others = ["viscous", "leakage", "valve_leakage", "supply_pressure"]
    else:
        effects += ["bulk_modulus"]
        others = ["leakage", "valve_leakage", "weight"]
    if names:
        wanted, effects, others = list(names), [], [*wanted, *effects, *others]
    return Choice(
        *(
            tuple(parameter for parameter in known if parameter.name in group)
            for group in (wanted, effects, set(others) - set(wanted))
        )
    )


def _parameter(
    table: str,
    name: str,
    key: str,
    unit: str,
    start: float,
    bounds: tuple[float, float],
    *,
    needs: str,
    floor: float = 0.0,
    absent: bool = False,
) -> Parameter:
    return Parameter(
        name=name,
        table=table,
        key=key,
        unit=unit,
        factor=_FACTORS.get(unit, 1.0),
        start=start,
        bounds=(min(bounds[0], start), max(bounds[1], start)),
        floor=floor,
        needs=needs,
        effect=_EFFECTS[name],
        absent=absent,
    )


def _valve(machine: Machine) -> Iterator[Parameter]:
    valve, flow, supply = machine.valve, machine.valve.rated_flow, machine.supply.pressure
    levels, steps = "moves at two or more sizes of command", "steps of the command"
    many, slow = "moves at four or more sizes of command", "slow moves both ways"
    small, loops = f"{levels}, one of them small", "commands met from above and below"
    flows = max(flow / 100, 1e-9), min(flow * 100, 0.02)
    frequency, drop = valve.frequency or 100.0, valve.compensator or min(valve.rated_drop, supply / 10)

    key = partial(_parameter, "valve")

    yield key("valve_gain", "rated_flow", "L/min", flow, flows, needs=levels)
    yield key("overlap", "overlap", "%", valve.threshold(1), (-1.0, 0.8), floor=0.05, needs=small)
    yield key("valve_offset", "offset", "%", valve.offset, (-0.3, 0.3), floor=0.05, needs=slow)
    yield key("dead_time", "dead_time", "ms", valve.dead_time, (0.0, 0.9), floor=0.02, needs=steps)
    instant = valve.frequency is None
    yield key("valve_frequency", "frequency", "Hz", frequency, (0.3, 2000), needs=steps, absent=instant)
    yield key("hysteresis", "hysteresis", "%", valve.hysteresis, (0.0, 0.5), floor=0.01, needs=loops)
    yield key("curve_bend", "curve", "", 1.0, (0.3, 4.0), needs=many)
    yield key("curve_shoulder", "curve", "", 0.0, (-4.0, 4.0), floor=1.0, needs=many)
    yield key("retract_bend", "curve_retract", "", 1.0, (0.3, 3.0), needs=many)
    yield key("retract_gain", "rated_flow_pb, _at", "", 1.0, (0.1, 10.0), needs="moves both ways")
    yield key("port_b_gain", "rated_flow_pb, _bt", "", 1.0, (0.1, 10.0), needs="both pressures")
    drops, plain = (1e5, supply / 3), valve.compensator is None
    yield key("compensator", "compensator", "bar", drop, drops, needs="both pressures", absent=plain)


def _mechanics(machine: Machine) -> Iterator[Parameter]:
    def from_zero(name: str, place: str, unit: str, most: float, needs: str, floor: float = 0.0) -> Parameter:
        (table, key), start = place.split("."), float(attrgetter(place)(machine))
        floor = floor or _SMALL_FORCE * most
        return _parameter(table, name, key, unit, start, (0.0, most), floor=floor, needs=needs)

    def within_tenfold(
        name: str, place: str, unit: str, limits: tuple[float, float], needs: str
    ) -> Parameter:
        (table, key), start = place.split("."), float(attrgetter(place)(machine))
        bounds = max(start / 10, limits[0]), min(start * 10, limits[1])
        return _parameter(table, name, key, unit, start, bounds, needs=needs)

    valve, supply, effort = machine.valve, machine.supply.pressure, machine.effort_unit
    ratio, stall = float(np.abs(machine.curves.gear_ratio).mean()), supply * machine.area_a
    damping = stall * machine.area_a / (valve.gain * (supply / 2) ** 0.5)
    count, factors = machine.cylinder.count, (0.01, 100.0)
    leak, least_leak = min(valve.rated_flow, 1e-3), valve.rated_flow / 1e3
    both_ways, speeds = "moves both ways over much of the stroke", "slow and fast moves both ways"
    jolts, drag = "sharp starts and stops that make the pressures ring", f"{effort}*s/{machine.output_unit}"

    yield from_zero("friction", "cylinder.friction", "N", stall / count, both_ways)
    yield from_zero("bearing_friction", "load.friction", effort, stall / ratio, both_ways)
    yield within_tenfold("inertia", "load.inertia_factor", "", factors, jolts)
    yield within_tenfold("bulk_modulus", "oil.bulk_modulus", "MPa", (1e7, 1e11), jolts)
    yield within_tenfold("weight", "load.weight_factor", "", factors, "moves both ways against gravity")
    yield from_zero("viscous", "cylinder.viscous", "N*s/m", damping / count, speeds)
    yield from_zero("bearing_viscous", "load.viscous", drag, damping / ratio**2, speeds)
    yield from_zero("leakage", "cylinder.leakage", "L/min", leak, "long rests under load", least_leak)
    yield from_zero("valve_leakage", "valve.leakage", "L/min", leak, "long rests after moves", least_leak)
    least = max(supply / 4, 3 * machine.supply.tank, 2 * min(machine.inlet_drop, supply / 2))
    most = max(min(2 * supply, 1e8, (machine.sensors.pressure.range or (0, 1e8))[1]), 1.01 * supply)
    yield within_tenfold("supply_pressure", "supply.pressure", "bar", (least, most), "both pressures")
