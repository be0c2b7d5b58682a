"""A run on a real rig as a report section."""

from __future__ import annotations

import numpy as np

from linkrig.common.figures import Figure, Marker
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.driving import DriveResult
from linkrig.report.axes import quantity
from linkrig.report.document import Section
from linkrig.report.sections.bench import (
    drive_panels,
    error_panel,
    output_panel,
    state_markers,
    stroke_drawing,
    timing_figure,
    timing_table,
)


def drive_section(result: DriveResult) -> Section:
    """Everything in it was measured by the controller, or worked out from its stroke."""
    machine, trace, scenario = result.rig.machine, result.trace, result.scenario
    unit, known = machine.output_unit, np.isfinite(trace["stroke"])
    facts = {
        "Controller": result.firmware,
        "Port": f"{result.port} at {result.baud} baud, {result.rig.rate:g} Hz",
        "Uploaded and read back": ", ".join(result.uploaded) or "nothing",
        "Armed": f"yes, for up to {quantity(scenario.rate, f'{unit}/s', 3)}" if result.armed else "no",
        "Stop": "confirmed by the controller" if result.stop_confirmed else "NOT confirmed",
    }
    notes = list(result.warnings)
    if any(errors := result.link_errors):
        notes.append(f"Reports: {errors.damaged} unreadable, {errors.stale} repeated or out of order.")
    title, summary = (
        (scenario.name, scenario.description) if result.armed else ("Readings", "Nothing was moved.")
    )
    if known.sum() < 2:
        return Section(title, summary, result.checks, tuple(facts.items()), tuple(notes))
    first, last = (quantity(output, unit, 4) for output in trace["output"][known][[0, -1]])
    facts[f"Output '{machine.output}'"] = f"from {first} to {last}" if result.armed else last
    return Section(
        title,
        summary,
        result.checks,
        tuple(facts.items()),
        tuple(notes),
        drawing=stroke_drawing(machine, trace["time"][known], trace["stroke"][known]),
        figures=(_history(result), timing_figure(result.timing, 1 / result.rig.rate)),
        tables=(timing_table(result.timing),),
    )


def _history(result: DriveResult) -> Figure:
    machine, trace, limits = result.rig.machine, result.trace, result.scenario.limits
    time, pressures = trace["time"], {"A": "pressure_a", "B": "pressure_b", "supply": "pressure_supply"}
    valve, pressure, ratio, force = drive_panels(trace, machine, {"command": "command"}, pressures, limits)
    panels = (
        output_panel(trace, machine, {"measured": "output", "ideal": "ideal", "setpoint": "setpoint"}),
        error_panel(trace, machine, "measured − ideal", limits),
        *((valve, pressure, ratio, force) if machine.sensors.has_pressure else (valve, ratio)),
    )
    markers = list(state_markers(result.changes[1:]))
    if result.armed and (result.halted or result.no_verdict):
        stops = time[trace["control"] == Control.STOP]
        markers.append(Marker("cut short", float(stops[0] if len(stops) else time[-1]), kind="fault"))
    if len(moves := time[trace["judged"] > 0]):
        markers.append(Marker(result.scenario.name, float(moves[0])))
    caption = "The motion is judged from the end of the approach."
    return Figure("run", "The run", "Time, s", panels, caption, tuple(markers), follows_drawing=True)
