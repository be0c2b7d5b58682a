"""A fit as a report section."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.hil.fitting import Estimate, Fit
from linkrig.hil.fitting.fit import CHECK_MEMORY, SIGNALS
from linkrig.report.axes import number
from linkrig.report.document import Section


def fit_section(fit: Fit) -> Section:
    facts = [("Log", f"{len(fit.time):,} rows over {number(fit.time[-1])} s")]
    facts += [("Supply pressure", "the rig's" if fit.recording.supply is None else "as logged")]
    facts += [("Conditions", f"those of {fit.scenario}" if fit.scenario else "the rig's")]
    estimates = Table(
        "Estimates",
        ("Parameter", "Key in the rig", "Was", "Fitted", "Uncertainty"),
        tuple(map(_row, fit.estimates)),
        "The uncertainty is one standard deviation, and holds if the rest of the rig is right.",
    )
    return Section(
        f"{fit.rig.name}: fit to {Path(fit.recording.file).name}",
        f"{len(fit.values)} of {len(fit.estimates)} parameters identified.",
        fit.checks,
        tuple(facts),
        fit.warnings,
        figures=(_overlay(fit), _errors(fit)),
        tables=(estimates,),
    )


def _row(estimate: Estimate) -> tuple[str, ...]:
    parameter = estimate.parameter
    found = ("not identified", "")
    if estimate.identified:
        found = parameter.text(estimate.value), f"± {parameter.text(estimate.uncertainty, 2)}"
    return parameter.name, f"{parameter.table}.{parameter.key}", parameter.text(parameter.start), *found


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
    )


def _errors(fit: Fit) -> Figure:
    return Figure(
        "errors",
        "What the fit leaves unexplained",
        "Time, s",
        tuple(
            Panel(f"{name}, {unit}", (Series("model less log", fit.time, factor * fit.errors[row]),))
            for row, (name, unit, factor) in enumerate(SIGNALS)
        ),
        f"Here the model is drawn towards past readings over {CHECK_MEMORY:g} s. A good fit leaves only "
        "noise; a pattern that follows the motion is something that the rig leaves out.",
    )
