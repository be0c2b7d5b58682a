"""What can be fitted: each parameter's key in the rig file, its bounds, and what a log needs for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.sim.hydraulics.machine import Machine

_SMALL_FORCE = 0.004  # of the stall force: about the least that pressure sensors resolve
_FACTORS = {"L/min": 6e4, "%": 100.0, "ms": 1e3, "bar": 1e-5, "MPa": 1e-6}

_Pair = tuple[float, float]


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


def _valve(machine: Machine) -> Iterator[Parameter]:
    valve, flow = machine.valve, machine.valve.rated_flow
    levels, steps = "moves at two or more sizes of command", "steps of the command"
    many, slow = "moves at four or more sizes of command", "slow moves both ways"
    lap = valve.threshold(1)

    def key(
        name: str, key: str, unit: str, start: float, bounds: _Pair, floor: float, needs: str, effect: str
    ) -> Parameter:
        absent = name in ("valve_frequency", "compensator") and getattr(valve, key) is None
        return Parameter(
            name=name,
            table="valve",
            key=key,
            unit=unit,
            factor=_FACTORS.get(unit, 1.0),
            start=start,
            bounds=(min(bounds[0], start), max(bounds[1], start)),
            floor=floor,
            needs=needs,
            effect=effect,
            absent=absent,
        )

    flows, drop = (max(flow / 100, 1e-9), min(flow * 100, 0.02)), valve.compensator or valve.rated_drop
    drops, drop = (
        (1e5, machine.supply.pressure / 3),
        min(drop, valve.compensator or machine.supply.pressure / 10),
    )
    yield key("valve_gain", "rated_flow", "L/min", flow, flows, 0.0, levels, "another size of valve")
    yield key(
        "overlap", "overlap", "%", lap, (-1.0, 0.8), 0.05, f"{levels}, one of them small", "another dead band"
    )
    yield key("valve_offset", "offset", "%", valve.offset, (-0.3, 0.3), 0.05, slow, "a valve off its centre")
    yield key("dead_time", "dead_time", "ms", valve.dead_time, (0.0, 0.9), 0.02, steps, "dead time")
    yield key(
        "valve_frequency",
        "frequency",
        "Hz",
        valve.frequency or 100.0,
        (0.3, 2000),
        0.0,
        steps,
        "another lag of the spool",
    )
    yield key(
        "hysteresis",
        "hysteresis",
        "%",
        valve.hysteresis,
        (0.0, 0.5),
        0.01,
        "commands met from above and below",
        "hysteresis",
    )
    yield key("curve_bend", "curve", "", 1.0, (0.3, 4.0), 0.0, many, "a bent flow curve")
    yield key("curve_shoulder", "curve", "", 0.0, (-4.0, 4.0), 1.0, many, "a flow curve that levels off")
    yield key(
        "retract_bend", "curve_retract", "", 1.0, (0.3, 3.0), 0.0, many, "another flow curve for retracting"
    )
    yield key(
        "retract_gain",
        "rated_flow_pb, _at",
        "",
        1.0,
        (0.1, 10.0),
        0.0,
        "moves both ways",
        "a one-sided valve",
    )
    yield key(
        "port_b_gain",
        "rated_flow_pb, _bt",
        "",
        1.0,
        (0.1, 10.0),
        0.0,
        "both pressures",
        "unequal edges at A and B",
    )
    yield key(
        "compensator",
        "compensator",
        "bar",
        drop,
        drops,
        0.0,
        "both pressures",
        "a pressure compensator or load sensing",
    )


def _mechanics(machine: Machine) -> Iterator[Parameter]:
    def key(
        name: str, place: str, unit: str, needs: str, effect: str, limits: _Pair, may_be_zero: bool
    ) -> Parameter:
        """The `limits` of one that may be zero are its floor and its most. Another stays within ten times."""
        table, key = place.split(".")
        start = float(getattr(getattr(machine, table), key))
        bounds = (
            (0.0, max(limits[1], start))
            if may_be_zero
            else (max(start / 10, limits[0]), min(start * 10, limits[1]))
        )
        return Parameter(
            name=name,
            table=table,
            key=key,
            unit=unit,
            factor=_FACTORS.get(unit, 1.0),
            start=start,
            bounds=bounds,
            floor=limits[0] * may_be_zero,
            needs=needs,
            effect=effect,
        )

    valve, supply, effort = machine.valve, machine.supply.pressure, machine.effort_unit
    ratio, stall = float(np.abs(machine.curves.gear_ratio).mean()), supply * machine.area_a
    damping = stall * machine.area_a / (valve.gain * (supply / 2) ** 0.5)
    leaks, factors = (valve.rated_flow / 1e3, min(valve.rated_flow, 1e-3)), (0.01, 100.0)
    both_ways, speeds = "moves both ways over much of the stroke", "slow and fast moves both ways"
    jolts, drag = "sharp starts and stops that make the pressures ring", f"{effort}*s/{machine.output_unit}"

    def up_to(most: float) -> _Pair:
        return _SMALL_FORCE * most, most

    seals, count = "cylinder.friction", machine.cylinder.count
    yield key("friction", seals, "N", both_ways, "other seal friction", up_to(stall / count), True)
    yield key(
        "bearing_friction",
        "load.friction",
        effort,
        both_ways,
        "other bearing friction",
        up_to(stall / ratio),
        True,
    )
    yield key("inertia", "load.inertia_factor", "", jolts, "another inertia", factors, False)
    yield key("bulk_modulus", "oil.bulk_modulus", "MPa", jolts, "another resonance", (1e7, 1e11), False)
    yield key(
        "weight", "load.weight_factor", "", "moves both ways against gravity", "another load", factors, False
    )
    yield key(
        "viscous", "cylinder.viscous", "N*s/m", speeds, "viscous friction", up_to(damping / count), True
    )
    yield key(
        "bearing_viscous", "load.viscous", drag, speeds, "viscous friction", up_to(damping / ratio**2), True
    )
    yield key(
        "leakage", "cylinder.leakage", "L/min", "long rests under load", "a leak past the piston", leaks, True
    )
    yield key(
        "valve_leakage", "valve.leakage", "L/min", "long rests after moves", "a leaking valve", leaks, True
    )
    least = max(supply / 4, 3 * machine.supply.tank, 2 * min(machine.inlet_drop, supply / 2))
    most = min(2 * supply, 1e8, (machine.sensors.pressure.range or (0, 1e8))[1])
    yield key(
        "supply_pressure",
        "supply.pressure",
        "bar",
        "both pressures",
        "another supply pressure",
        (least, max(most, 1.01 * supply)),
        False,
    )
