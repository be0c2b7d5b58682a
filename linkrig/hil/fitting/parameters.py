"""What can be fitted, and which keys of the rig file each parameter stands for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.sim.hydraulics.machine import Machine

_EDGES = ("overlap_pa", "overlap_at", "overlap_pb", "overlap_bt")
_SMALL_FORCE = 0.004  # of the stall force: about the least that pressure sensors resolve


@dataclass(frozen=True)
class Parameter:
    """The rig's `key` in `table`, which has the SI value `start` and may be fitted between `bounds`.

    It is written in `unit`, of which `factor` make one SI. A value below `floor` counts as next to nothing.
    `needs` says what a log must hold to identify it.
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

    @property
    def scale(self) -> float:
        return max(abs(self.start), self.floor)

    def text(self, value: float, digits: int = 4) -> str:
        """An SI value as a rig file takes it."""
        return f"{float(f'{value * self.factor:.{digits}g}'):g} {self.unit}".strip()


def choose_parameters(machine: Machine, names: Iterable[str] | None = None) -> tuple[Parameter, ...]:
    """Those named or, by default, the ones that a data sheet leaves most in doubt."""
    known = {parameter.name: parameter for parameter in _parameters(machine)}
    wanted = [name.strip().replace("-", "_") for name in names or ()]
    if not wanted:
        wanted = ["valve_gain", "overlap", "friction", "inertia", "bulk_modulus"]
        wanted += ["bearing_friction"] * bool(machine.load.friction)
        weight = machine.static_load() - machine.scaled(weight=2.0).static_load()
        wanted += ["weight"] * bool(np.abs(weight).max() > known["friction"].floor)
    for name in wanted:
        if name not in known:
            raise InputError(unknown_name("parameter", name, known))
    return tuple(parameter for name, parameter in known.items() if name in wanted)


def changed_keys(machine: Machine, parameter: Parameter, value: float) -> dict[str, float]:
    """The keys of the parameter's table that change with it: its own, and those that keep in step."""
    changes = {parameter.key: value}
    if parameter.name == "overlap":
        edges = {edge: getattr(machine.valve, edge) for edge in _EDGES}
        shift = value - parameter.start
        changes |= {edge: min(max(lap + shift, -1.0), 0.6) for edge, lap in edges.items() if lap is not None}
    if parameter.name == "friction" and (breakaway := machine.cylinder.breakaway) is not None:
        changes["breakaway"] = breakaway * value / parameter.start if parameter.start else breakaway + value
    return changes


def with_values(machine: Machine, values: Mapping[Parameter, float]) -> Machine:
    """The machine with parameters changed from their start."""
    tables = {parameter.table: getattr(machine, parameter.table) for parameter in values}
    for parameter, value in values.items():
        changes = changed_keys(machine, parameter, float(value))
        tables[parameter.table] = tables[parameter.table].model_copy(update=changes)
    return replace(machine, **tables)


def _parameters(machine: Machine) -> Iterator[Parameter]:
    def positive(name: str, place: str, unit: str, factor: float, needs: str, *limits: float) -> Parameter:
        """Fitted within a factor of ten, and within what a rig file allows."""
        table, key = place.split(".")
        start = getattr(getattr(machine, table), key) or limits[1] / 20
        bounds = max(start / 10, limits[0]), min(start * 10, limits[1])
        return Parameter(name, table, key, unit, factor, start, bounds, 0.0, needs)

    def size(name: str, place: str, unit: str, factor: float, needs: str, *limits: float) -> Parameter:
        """May be zero, in the rig or in the end. Its `limits` are its floor and its most."""
        table, key = place.split(".")
        start = float(getattr(getattr(machine, table), key))
        return Parameter(
            name, table, key, unit, factor, start, (0.0, max(limits[1], start)), limits[0], needs
        )

    valve, supply, effort = machine.valve, machine.supply.pressure, machine.effort_unit
    ratio = float(np.abs(machine.curves.gear_ratio).mean())
    forces = supply * machine.area_a * np.array([_SMALL_FORCE, 1.0])
    dampings = forces * machine.area_a / (valve.gain * (supply / 2) ** 0.5)
    leaks = valve.rated_flow / 1e3, min(valve.rated_flow, 1e-3)
    levels, both_ways = "moves at two or more sizes of command", "moves both ways over much of the stroke"
    jolts, speeds = "sharp starts and stops that make the pressures ring", "slow and fast moves both ways"
    laps, drag = (valve.overlap, (-1.0, 0.6), 0.05), f"{effort}*s/{machine.output_unit}"

    yield positive("valve_gain", "valve.rated_flow", "L/min", 6e4, levels, 1e-9, 0.2)
    yield Parameter("overlap", "valve", "overlap", "%", 100.0, *laps, f"{levels}, one of them small")
    shifts = valve.offset, (-0.3, 0.3), 0.05
    yield Parameter("valve_offset", "valve", "offset", "%", 100.0, *shifts, "slow moves both ways")
    yield size("friction", "cylinder.friction", "N", 1.0, both_ways, *forces)
    yield size("bearing_friction", "load.friction", effort, 1.0, both_ways, *forces / ratio)
    yield positive("inertia", "load.inertia_factor", "", 1.0, jolts, 0.01, 100)
    yield positive("bulk_modulus", "oil.bulk_modulus", "MPa", 1e-6, jolts, 1e7, 1e11)
    yield positive("weight", "load.weight_factor", "", 1.0, "moves both ways against gravity", 0.01, 100)
    yield size("viscous", "cylinder.viscous", "N*s/m", 1.0, speeds, *dampings)
    yield size("bearing_viscous", "load.viscous", drag, 1.0, speeds, *dampings / ratio**2)
    yield size("leakage", "cylinder.leakage", "L/min", 6e4, "long rests under load", *leaks)
    yield size("valve_leakage", "valve.leakage", "L/min", 6e4, "long rests after moves", *leaks)
    yield size("hysteresis", "valve.hysteresis", "%", 100.0, "commands met from above and below", 0.01, 0.5)
    yield positive("valve_frequency", "valve.frequency", "Hz", 1.0, "steps of the command", 0.1, 2000)
