"""The drive along its stroke, as a report section from which a bore can be chosen."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.report.axes import label, number, quantity, shown, with_unit
from linkrig.report.document import Section
from linkrig.sim.hydraulics.sizing import INCH, LOAD_SHARE, Overrun, Sizing, nearby_bores


def sizing_section(sizing: Sizing) -> Section:
    machine, unit = sizing.machine, sizing.machine.output_unit
    motion = f"{quantity(sizing.rate, f'{unit}/s', 3)} and {quantity(sizing.acceleration, f'{unit}/s^2', 3)}"
    return Section(
        f"{machine.model.name}: the drive along its stroke",
        f"What the cylinder feels, and what it needs to move {machine.output} at {motion} anywhere.",
        facts=tuple(_facts(sizing)),
        notes=tuple(_notes(sizing)),
        figures=(_linkage(sizing), _capability(sizing)),
        tables=(_bores(sizing),),
    )


def sizing_data(sizing: Sizing) -> dict[str, Any]:
    """The table of bores for ``--json``, in SI."""
    bores = [
        {
            "bore": other.machine.cylinder.bore,
            "rod": other.machine.cylinder.rod,
            "pressure_needed": other.peak_pressure,
            "least_stall": other.least_stall,
            "least_top_speed": other.least_speed,
            "least_resonance": float(other.resonance.min()),
            "verdict": _verdict(other),
        }
        for other in nearby_bores(sizing)
    ]
    return {"output": sizing.machine.output, "bore": sizing.machine.cylinder.bore, "bores": bores}


def _span(values: Floats, unit: str) -> str:
    least, most = (number(value * shown(unit)[1]) for value in (values.min(), values.max()))
    return with_unit(most if least == most else f"{least} to {most}", shown(unit)[0])


def _stall_name(sizing: Sizing) -> str:
    return "Stall torque" if sizing.machine.output_unit == "rad" else "Stall force"


def _facts(sizing: Sizing) -> Iterator[tuple[str, str]]:
    machine = sizing.machine
    yield "Cylinder", f"{machine.joint}, over {_span(sizing.stroke, 'm')}"
    yield "Output", f"{machine.output}, over {_span(sizing.output, machine.output_unit)}"
    cylinder = machine.cylinder
    sizes = " and ".join(quantity(size, "m") for size in (cylinder.bore, cylinder.rod) if size)
    yield (
        "Bore and rod" if cylinder.rod else "Bore",
        sizes + f", {cylinder.count} in parallel" * (cylinder.count > 1),
    )
    yield "Gear ratio", _span(sizing.gear_ratio, f"{machine.output_unit}/m")
    yield "Reduced mass", _span(sizing.reduced_mass, "kg")
    yield "Resonance", _span(sizing.resonance, "Hz")
    yield f"{_stall_name(sizing)}, extending", _span(sizing.stall_extending, machine.effort_unit)
    yield f"{_stall_name(sizing)}, retracting", _span(sizing.stall_retracting, machine.effort_unit)
    needed, supply = (quantity(p, "Pa", 3) for p in (sizing.peak_pressure, machine.supply.pressure))
    yield "Pressure needed", f"{needed} of {supply}"


def _notes(sizing: Sizing) -> Iterator[str]:
    machine, shock = sizing.machine, sizing.opened_shock_valve
    if sizing.peak_pressure > machine.supply.pressure:
        yield "The load needs more than the supply's pressure; choose a larger bore."
    elif shock is not None:
        yield f"The load needs more than the {quantity(shock, 'Pa', 3)} at which the shock valves open."
    elif sizing.too_weak:
        yield f"The load takes over {_usable(sizing)}, which leaves the valve little to control with."
    yield from map(_overrun_note, sizing.overruns)
    if sizing.too_slow and sizing.least_speed:
        reached = quantity(sizing.least_speed, f"{machine.output_unit}/s", 3)
        yield f"With the valve wide open, the output reaches only {reached} in part of the stroke."
    elif sizing.too_slow and not sizing.stalls:
        way = "extend" if sizing.speed_extending.min() == 0 else "retract"
        yield f"Even with the valve wide open, the rod cannot {way} in part of the stroke."
    if machine.load.swinging:
        yield f"These curves take {', '.join(machine.load.swinging)} as held in the drawn pose."
    yield from machine.notes
    yield from machine.model.notes


def _usable(sizing: Sizing) -> str:
    if sizing.usable_pressure == LOAD_SHARE * sizing.machine.supply.pressure:
        return "two thirds of the supply"
    return quantity(sizing.usable_pressure, "Pa", 3)


def _overrun_note(overrun: Overrun) -> str:
    way, inlet, outlet = ("out", "A", "B") if overrun.direction > 0 else ("in", "B", "A")
    if overrun.effect == "cavitates":
        return f"Where the load pulls the rod {way}, the valve cannot fill chamber {inlet}, which cavitates."
    return (
        f"Where the load pulls the rod {way}, chamber {inlet} loses its pressure, so the pilot-operated "
        f"check at {outlet} slams shut."
    )


def _panel(
    sizing: Sizing, name: str, unit: str, *curves: Floats, limits: dict[str, float] | None = None
) -> Panel:
    factor = shown(unit)[1]
    names = ("extending", "retracting") if len(curves) == 2 else (name.lower(),)
    series = (Series(key, 1e3 * sizing.stroke, factor * y) for key, y in zip(names, curves, strict=True))
    lines = ((key, factor * value) for key, value in (limits or {}).items() if value)
    return Panel(label(name, unit), tuple(series), tuple(lines))


def _linkage(sizing: Sizing) -> Figure:
    panels = [
        _panel(sizing, "Gear ratio", f"{sizing.machine.output_unit}/m", sizing.gear_ratio),
        _panel(sizing, "Reduced mass", "kg", sizing.reduced_mass),
        _panel(sizing, "Resonance", "Hz", sizing.resonance),
    ]
    if np.abs(sizing.load).max() > 1e-6:
        panels.append(_panel(sizing, "Static load", "N", sizing.load))
    return Figure(
        "linkage",
        "What the cylinder feels",
        "Stroke, mm",
        tuple(panels),
        "The resonance is that of the reduced mass on the oil, with the valve closed.",
    )


def _capability(sizing: Sizing) -> Figure:
    machine, supply = sizing.machine, sizing.machine.supply.pressure
    pressures = sizing.pressure_extending, sizing.pressure_retracting
    speeds = sizing.speed_extending, sizing.speed_retracting
    limits = {"supply": supply, "most for the load": sizing.usable_pressure}
    return Figure(
        "capability",
        "What it can do, and what it needs",
        "Stroke, mm",
        (
            _panel(
                sizing,
                _stall_name(sizing),
                machine.effort_unit,
                sizing.stall_extending,
                sizing.stall_retracting,
            ),
            _panel(sizing, "Pressure needed", "Pa", *pressures, limits=limits),
            _panel(sizing, "Top speed", f"{machine.output_unit}/s", *speeds, limits={"asked": sizing.rate}),
        ),
        "The pressure is the driving chamber's, for load, friction and acceleration together, with the other "
        "chamber at tank. Top speed is with the valve wide open.",
    )


def _verdict(sizing: Sizing) -> str:
    if any(overrun.effect == "check slams" for overrun in sizing.overruns):
        return "check slams"
    if sizing.too_weak:
        return "too weak"
    if sizing.too_slow:
        return "too slow"
    return sizing.overruns[0].effect if sizing.overruns else "fits"


def _bores(sizing: Sizing) -> Table:
    machine = sizing.machine
    speed_unit = f"{machine.output_unit}/s"
    size_name, size_unit = ("in", INCH) if sizing.in_inches else ("mm", 1e-3)
    rows = []
    for other in nearby_bores(sizing):
        cylinder = other.machine.cylinder
        rows.append(
            (
                number(cylinder.bore / size_unit) + " (this rig)" * (other is sizing),
                number(cylinder.rod / size_unit),
                number(other.peak_pressure / 1e5),
                number(other.least_stall),
                number(other.least_speed * shown(speed_unit)[1]),
                number(other.resonance.min()),
                _verdict(other),
            )
        )
    columns = (
        *(f"Bore, {size_name}", f"Rod, {size_name}", "Pressure needed, bar"),
        label(f"Least {_stall_name(sizing).lower()}", machine.effort_unit),
        *(label("Least top speed", speed_unit), "Least resonance, Hz", "Verdict"),
    )
    return Table(
        "Other bores",
        columns,
        tuple(rows),
        "Standard bores with the rod in proportion, and the same valve, supply and friction. A bore is too "
        f"weak if it needs over {_usable(sizing)} or its load opens a shock or counterbalance valve, and too "
        "slow if the valve or the pump cannot feed it. It cavitates, or its pilot-operated check slams, if "
        "the load runs ahead of the oil. The rod is not checked for buckling.",
    )
