"""A fit as a report section."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.hil.fitting import Estimate, Fit
from linkrig.hil.fitting.fit import SIGNALS
from linkrig.hil.fitting.prediction import CHECK_MEMORY
from linkrig.hil.fitting.recording import held
from linkrig.report.axes import number, quantity
from linkrig.report.document import Section
from linkrig.report.sections.bench import stroke_drawing
from linkrig.sim.hydraulics.machine import Machine


def fit_section(fit: Fit) -> Section:
    columns = Table("Columns", ("Taken as", "Column", "Read as"), tuple(map(tuple, fit.recording.columns)))
    estimates = Table(
        "Estimates",
        ("Parameter", "Key in the rig", "Was", "Fitted", "Uncertainty"),
        tuple(map(_row, fit.estimates)),
        "The uncertainty is one standard deviation, and holds if the rest of the rig is right.",
    )
    return Section(
        f"{fit.rig.name}: fit to {Path(fit.recording.file).name}",
        f"{len(fit.values)} of {len(fit.estimates)} parameters identified.",
        checks=fit.checks,
        facts=tuple(_facts(fit)),
        notes=tuple(warning.removesuffix(fit.cause).strip() for warning in fit.warnings),
        advice=(fit.cause,) if fit.cause else (),
        drawing=stroke_drawing(fit.machine, fit.time, held(fit.measured[0])),
        figures=(_overlay(fit), *_prediction(fit), *_curves(fit), _errors(fit)),
        tables=(columns, estimates),
    )


def _facts(fit: Fit) -> Iterator[tuple[str, str]]:
    recording, ahead = fit.recording, fit.prediction
    yield "Log", f"{len(fit.time):,} rows over {number(fit.time[-1])} s"
    yield "Commands", f"from {np.nanmin(recording.command):.0%} to {np.nanmax(recording.command):.0%}"
    if not recording.has_pressure:
        yield "Pressures", "not logged, so friction and loads are the rig's"
    yield "Supply pressure", "the rig's" if recording.supply is None else "as logged"
    yield "Conditions", f"those of {fit.scenario}" if fit.scenario else "the rig's"
    if found := [each.effect for each in fit.sought if each.name in fit.values]:
        yield "Found", ", ".join(found)
    if rest := [each.name for each in fit.sought if each.name not in fit.values]:
        yield "No sign of", ", ".join(rest)
    if ahead is None:
        yield "Predictions", "not tried, since the log is too short to hold a part back"
        return
    output = f" ({quantity(ahead.output_error, fit.machine.output_unit, 2)})" * recording.senses_output
    yield (
        f"{ahead.horizon:.2g} s predictions",
        f"{quantity(ahead.error, 'm', 2)} RMS{output} after {number(ahead.start)} s, fitted only to the log "
        f"before that; standing still gives {quantity(ahead.still_error, 'm', 2)}",
    )


def _row(estimate: Estimate) -> tuple[str, ...]:
    parameter = estimate.parameter
    found = ("not identified", "")
    if estimate.identified:
        found = parameter.text(estimate.value), f"± {parameter.text(estimate.uncertainty, 2)}"
    was = "none" if parameter.absent else parameter.text(parameter.start)
    return parameter.name, f"{parameter.table}.{parameter.key}", was, *found


def _overlay(fit: Fit) -> Figure:
    panels = [
        Panel(
            f"{name}, {unit}",
            (
                Series("log", fit.time, factor * fit.measured[row]),
                Series("fitted", fit.time, factor * fit.after[row]),
                Series("rig as it was", fit.time, factor * fit.before[row], "dashed"),
            ),
        )
        for row, (name, unit, factor) in enumerate(SIGNALS)
        if row in fit.signals
    ]
    logged = np.isfinite(fit.recording.command)
    command = Panel(
        "Command, %", (Series("log", fit.time[logged], 100 * fit.recording.command[logged], "steps"),)
    )
    return Figure(
        "overlay",
        "The log and the model",
        "Time, s",
        (*panels, command),
        "Both models get only the log's first state and its commands, so their errors add up over time.",
        follows_drawing=True,
    )


def _prediction(fit: Fit) -> Iterator[Figure]:
    if (ahead := fit.prediction) is None:
        return
    rows = np.isfinite(ahead.stroke)
    curves = ("log", fit.measured[0]), ("predicted", ahead.stroke)
    yield Figure(
        "prediction",
        "A stretch that was not fitted",
        "Time, s",
        (Panel("Stroke, mm", tuple(Series(name, fit.time[rows], 1e3 * y[rows]) for name, y in curves)),),
        f"Each prediction starts on the log and runs for {ahead.horizon:.2g} s on the commands alone.",
    )


def _curves(fit: Fit) -> Iterator[Figure]:
    """The inlet edge's flow at the rated drop, over the commands that the log holds."""
    commands = np.linspace(np.nanmin(fit.recording.command), np.nanmax(fit.recording.command), 201)
    if fit.machine.valve.kind != "proportional" or commands[0] == commands[-1]:
        return

    def flow(machine: Machine) -> Floats:
        valve, flows = machine.valve, np.zeros_like(commands)
        for way, edge in ((1, 0), (-1, 2)):
            travel = (way * commands * machine.coil_gain - valve.overlaps[edge]) / (1 - valve.overlaps[edge])
            flows += way * valve.gains[edge] / valve.gain * np.interp(travel, *valve.shape(way))
        return 6e4 * valve.rated_flow * flows

    series = (
        Series("fitted", 100 * commands, flow(fit.machine)),
        Series("rig as it was", 100 * commands, flow(fit.rig.machine), "dashed"),
    )
    yield Figure(
        "curve",
        "The valve's flow curve",
        "Command, %",
        (Panel("Flow, L/min", series),),
        "Through the inlet edge at the rated drop, and negative when retracting.",
    )


def _errors(fit: Fit) -> Figure:
    return Figure(
        "errors",
        "What the fit leaves unexplained",
        "Time, s",
        tuple(
            Panel(f"{name}, {unit}", (Series("model less log", fit.time, factor * fit.errors[row]),))
            for row, (name, unit, factor) in enumerate(SIGNALS)
            if row in fit.signals
        ),
        f"Here the model is drawn towards past readings over {CHECK_MEMORY:g} s. A good fit leaves only "
        "noise; a pattern that follows the motion is something that the rig leaves out.",
    )
