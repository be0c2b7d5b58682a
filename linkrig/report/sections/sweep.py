"""A sweep as a report section."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.report.axes import label, number, quantity, shown
from linkrig.report.document import Section
from linkrig.report.sections.analysis import driven_drawing
from linkrig.sim.sweeps.table import Case, Sweep

_MOST_ROWS = 60
_MOST_PROBLEMS = 10
_MOST_CURVES = 6
_SOLID_CURVES = 9  # then the colours come round again
_RESULTS_IN_A_TABLE = 4
_DIGITS = 5


def sweep_section(sweep: Sweep) -> Section:
    failed = [case for case in sweep.cases if case.problem]
    manner = "in every combination" if sweep.grid else "one at a time"
    summary = f"{len(sweep.cases):,} cases" + f", {manner}" * (len(sweep.parameters) > 1) + "."
    notes = [f"{_name(sweep, case)}: {case.problem}" for case in failed[:_MOST_PROBLEMS]]
    if len(failed) > _MOST_PROBLEMS:
        notes.append(f"{len(failed) - _MOST_PROBLEMS:,} more cases have no results; --csv gives each cause.")
    return Section(
        f"Sweep of {sweep.model}",
        summary + f" {len(failed):,} could not be worked out." * bool(failed),
        facts=tuple(
            (f"Nominal {name}", _setting(sweep, name, value)) for name, value in sweep.parameters.items()
        ),
        notes=(*notes, *sweep.notes),
        drawing=driven_drawing(sweep.nominal_motion),
        figures=(*_curves(sweep), *_trends(sweep)),
        tables=(*_case_tables(sweep), _extremes(sweep)),
    )


def _setting(sweep: Sweep, name: str, value: float | str) -> str:
    return value if isinstance(value, str) else quantity(value, sweep.units[name], 7)


def _name(sweep: Sweep, case: Case) -> str:
    settings = (f"{name} = {_setting(sweep, name, value)}" for name, value in case.changes.items())
    return ", ".join(settings) or "nominal"


def _text(sweep: Sweep, result: str, value: float, digits: int = _DIGITS) -> str:
    """A result in engineers' units, without the rounding error that stands for a zero."""
    nominal = sweep.nominal.results[result]
    noise = 1e-11 + (1e-9 * abs(nominal) if math.isfinite(nominal) else 0.0)
    return number(0.0 if abs(value) < noise else value * shown(sweep.result_units[result])[1], digits)


def _cell(sweep: Sweep, case: Case, result: str) -> str:
    if case.problem:
        return "fails"
    text, difference = _text(sweep, result, case.results[result]), sweep.differences(case).get(result, 0.0)
    change = _text(sweep, result, difference, 3) if math.isfinite(difference) else "0"
    return text if change == "0" else f"{text} ({'+' * (difference > 0)}{change})"


def _case_tables(sweep: Sweep) -> Iterator[Table]:
    results, cases = list(sweep.nominal.results), sweep.cases[:_MOST_ROWS]
    caption = "In brackets, the change from nominal."
    if len(cases) < len(sweep.cases):
        caption += f" These are the first {len(cases)} cases; --csv and --json give them all."
    for first in range(0, len(results), _RESULTS_IN_A_TABLE):
        names = results[first : first + _RESULTS_IN_A_TABLE]
        yield Table(
            "Cases" if first == 0 else "Cases, continued",
            ("Case", *(label(name, sweep.result_units[name]) for name in names)),
            tuple((_name(sweep, case), *(_cell(sweep, case, name) for name in names)) for case in cases),
            caption if first == 0 else "",
        )


def _extremes(sweep: Sweep) -> Table:
    rows = []
    for name, nominal in sweep.nominal.results.items():
        values = sweep.values(name)
        if np.isnan(values).all():
            continue
        row = [label(name, sweep.result_units[name]), _text(sweep, name, nominal)]
        for index in (np.nanargmin(values), np.nanargmax(values)):
            same = _text(sweep, name, values[index] - nominal) == "0"
            row += [_text(sweep, name, values[index]), _name(sweep, sweep.cases[0 if same else index])]
        rows.append(tuple(row))
    return Table(
        "Extremes over all cases", ("Result", "Nominal", "Least", "at", "Greatest", "at"), tuple(rows)
    )


def _curves(sweep: Sweep) -> Iterator[Figure]:
    base, along = sweep.nominal.curves, shown(sweep.input_unit)[1]
    if base is None:
        return
    for column in list(base.columns)[:_MOST_CURVES]:
        unit = sweep.result_units[column]
        whole, differences = [], []
        for index, case in enumerate(sweep.cases):
            if case.curves is None or column not in case.curves.columns:
                continue
            name, x, factor = _name(sweep, case), case.curves.input_q * along, shown(unit)[1]
            style: Literal["line", "dashed"] = "line" if index < _SOLID_CURVES else "dashed"
            whole.append(Series(name, x, case.curves.columns[column] * factor, style))
            differences.append(Series(name, x, case.curves.less(base, column) * factor, style))
        panels = (
            Panel(label(column, unit), tuple(whole)),
            Panel(label("Less nominal", unit), tuple(differences)),
        )
        yield Figure(
            f"curve {column}", f"{column} in each case", label(sweep.input, sweep.input_unit), panels
        )


def _trends(sweep: Sweep) -> Iterator[Figure]:
    """Results against each parameter that takes enough values to show a trend."""
    results = list(sweep.nominal.results)[:_MOST_CURVES]
    for name, nominal in list(sweep.parameters.items())[:_MOST_CURVES]:
        cases = [case for case in sweep.cases if sweep.grid or set(case.changes) <= {name}]
        x = np.array([case.changes.get(name, nominal) for case in cases])
        if isinstance(nominal, str) or len(set(x)) < (3 if sweep.grid else 4):
            continue
        order, panels = np.argsort(x), []
        for result in results:
            unit = sweep.result_units[result]
            y = np.array([case.results[result] for case in cases])[order] * shown(unit)[1]
            series = Series(
                result,
                x[order] * shown(sweep.units[name])[1],
                np.where(np.isfinite(y), y, math.nan),
                "dots" if sweep.grid and len(sweep.parameters) > 1 else "line",
            )
            panels.append(Panel(label(result, unit), (series,)))
        yield Figure(
            f"trend {name}", f"Results against {name}", label(name, sweep.units[name]), tuple(panels)
        )
