"""A tune as report sections."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.hil.control.corners import NOMINAL, Variant
from linkrig.hil.control.margins import LEAST_GAIN_MARGIN, LEAST_PHASE_MARGIN
from linkrig.hil.control.units import digits
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.trajectory import plan_of
from linkrig.hil.tuning.closed_loop import JUDGED
from linkrig.hil.tuning.results import Tuning
from linkrig.report.axes import label, number, quantity, shown
from linkrig.report.document import Section
from linkrig.report.sections.bench import stroke_drawing
from linkrig.report.sections.tuning_advice import tuning_advice, tuning_notes

_MOTION = Measures._fields[:-1]
_HIGHEST_MARGIN = 60.0  # dB; a plot cannot show an infinite one


def tuning_sections(tuning: Tuning) -> list[Section]:
    """The gains and the verdicts, then a run, the corners, the unseen plants and what the model buys."""
    details = _run_section(tuning), _corners_section(tuning), _unseen_section(tuning)
    return [_gains_section(tuning), *(replace(each, folded=True) for each in details), *_comparison(tuning)]


def _run_section(tuning: Tuning) -> Section:
    """The first scenario in motion."""
    first, machine, after = tuning.scenarios[0], tuning.rig.machine, tuning.outcomes["after"]
    plan, curves = plan_of(first, 1 / tuning.rig.rate), machine.curves
    output = np.interp(after.time, plan.time, plan.ideal) + np.nan_to_num(after.error[0], posinf=0, neginf=0)
    order = curves.output.argsort()
    stroke = np.interp(output, curves.output[order], curves.stroke[order])
    return Section(
        f"{first.name} with these gains",
        "On the nominal plant.",
        drawing=stroke_drawing(machine, after.time, stroke),
        figures=(replace(_error_figure(tuning, ("after",)), follows_drawing=True),),
    )


def _gains_section(tuning: Tuning) -> Section:
    names = [name for name in ("untuned", "before", "after") if name in tuning.outcomes]
    spread, first = tuning.spread, tuning.scenarios[0].name
    corners = (
        f"inertia ±{100 * spread.inertia:g} %, bulk modulus ±{100 * spread.bulk_modulus:g} %, "
        f"friction ±{100 * spread.friction:g} %, slope ±{math.degrees(spread.slope):.3g}°; "
        f"valve gain ±{100 * spread.valve_gain:g} %, overlap ±{100 * spread.overlap:g} %"
    )
    law, units = tuning.rig.controller.law, tuning.rig.controller.units.readable()
    facts = (
        ("Law", f"{law.name}, at {tuning.rig.rate:g} Hz"),
        ("Scenarios", ", ".join(scenario.name for scenario in tuning.scenarios)),
        ("Corners", corners),
        ("Search", f"seed {tuning.seed}"),
    )
    origin = "Untuned gains are derived from the drive, and before is the rig's own." * ("untuned" in names)
    margins = (_margins_figure(tuning),) if law.loop_gain else ()
    return Section(
        f"Gains for {tuning.rig.name}",
        checks=tuple(check for check in tuning.checks if check.figure != "unseen"),
        facts=facts,
        notes=tuple(tuning_notes(tuning)),
        advice=tuple(tuning_advice(tuning)),
        figures=(_error_figure(tuning, (_baseline(tuning), "after")), *margins),
        tables=(
            _outcome_table(tuning, f"Before and after: {first} on its worst corner", names, origin),
            _gains_table(tuning, names),
            *law.forms(tuning.gains, tuning.duty, units),
        ),
    )


def _gains_table(tuning: Tuning, names: Sequence[str]) -> Table:
    law, given = tuning.rig.controller.law, tuning.rig.controller.units
    units, caption = given.readable(), ""
    rows = tuple(
        (
            name + " (kept)" * (name in tuning.kept),
            *(digits(getattr(tuning.outcomes[each].gains, name) / units.size(gain)) for each in names),
            units.label(gain),
        )
        for name, gain in law.declared.items()
    )
    if law.has_user_units:
        way = "raises" if tuning.rig.machine.curves.gear_ratio[0] > 0 else "lowers"
        caption = f"A positive command extends the rod, which {way} the output."
        if units.output == "step":
            caption += f" A step is {quantity(units.output_size, units.si_output, 4)}."
        if not given.written:
            caption += " For your own units, set unit and full_command in [controller]."
    return Table("Gains", ("Gain", *map(str.capitalize, names), "Unit"), rows, caption)


def _corners_section(tuning: Tuning) -> Section:
    before, after = tuning.outcomes["before"], tuning.outcomes["after"]

    def row(index: int) -> tuple[str, ...]:
        passed = (int((each.shares[index].max(axis=1) <= 1).sum()) for each in (before, after))
        # The pressure is always near its limit, so all but the motion is named only if it fails.
        shares = after.shares[index]
        shares = shares if shares.max() > 1 else shares[:, : len(_MOTION)]
        corner, measure = divmod(int(shares.argmax()), shares.shape[1])
        return (
            tuning.scenarios[index].name,
            " → ".join(map(str, passed)),
            f"{JUDGED[measure]}, {number(100 * shares.max())} %",
            _corner_name(tuning.corners[corner]),
        )

    table = Table(
        f"Corners passed, of {len(tuning.corners)}",
        ("Scenario", "Before → after", "Worst share of a limit", "On the corner"),
        tuple(map(row, range(len(tuning.scenarios)))),
        f"Only {tuning.scenarios[0].name} must pass on every corner. A corner is named by its factors on "
        "inertia, bulk modulus and friction, and by its slope.",
    )
    return Section("Every scenario on every corner", tables=(table,))


def _unseen_section(tuning: Tuning) -> Section:
    first, unit = tuning.scenarios[0], tuning.rig.machine.output_unit
    count, factor = len(tuning.unseen["after"].plants), shown(unit)[1]
    rows = (
        ("Plants that pass", *(str(tried.passed.sum()) for tried in tuning.unseen.values()), ""),
        *_measure_rows(tuning, [tried.worst() for tried in tuning.unseen.values()]),
    )
    panels = tuple(
        Panel(
            label(measure.capitalize(), unit),
            tuple(
                Series(
                    name,
                    np.arange(1.0, count + 1),
                    factor * np.sort(tried.measures[:, _MOTION.index(measure)]),
                )
                for name, tried in tuning.unseen.items()
            ),
            (("limit", factor * limit),),
        )
        for measure in ("tracking", "overshoot", "rest")
        if (limit := getattr(first.limits, measure)) is not None
    )
    caption = "Each has every property drawn at random from within its spread, and noise of its own."
    columns = ("", *map(str.capitalize, tuning.unseen), "Limit")
    return Section(
        "Plants that the search never saw",
        checks=tuple(check for check in tuning.checks if check.figure == "unseen"),
        figures=(Figure("unseen", f"{first.name} on each plant", "Plants, from best to worst", panels),),
        tables=(Table(f"{first.name} on the worst of {count}", columns, rows, caption),),
    )


def _comparison(tuning: Tuning) -> Iterator[Section]:
    if not tuning.alternatives:
        return
    names = ("after", *(other.name for other in tuning.alternatives))
    unit = tuning.rig.machine.output_unit
    full, *others = (quantity(tuning.outcomes[name].worst().tracking, unit, 3) for name in names)
    *parts, last = (
        f"{value} {each.words}{'' if tuning.outcomes[each.name].keeps_margins else ' (short of the margins)'}"
        for value, each in zip(others, tuning.alternatives, strict=True)
    )
    summary = f"Tracking is {full}, against {', '.join(parts)}{' and ' * bool(parts)}{last}."
    caption = "Each was retuned, in a shorter search, so a small difference means nothing."
    if "no gear ratio" in names:
        caption += " With no gear ratio, the controller is sent its mean over the working move."
    if "pressure sensors" in names:
        caption += " With pressure sensors, it runs the pressure-feedback law,"
        caption += " which is made for a linear valve on a constant supply."
    yield Section(
        "What the model and the sensors buy" if "pressure sensors" in names else "What the model buys",
        summary,
        figures=(_error_figure(tuning, names),),
        tables=(_outcome_table(tuning, f"{tuning.scenarios[0].name} on its worst corner", names, caption),),
    )


def _outcome_table(tuning: Tuning, title: str, names: Sequence[str], caption: str) -> Table:
    outcomes = [tuning.outcomes[name] for name in names]

    def margin_row(name: str, values: Iterable[float], least: float) -> tuple[str, ...]:
        return name, *(number(value) if value else "unstable" for value in values), f"≥ {number(least)}"

    rows = tuple(_measure_rows(tuning, [each.worst() for each in outcomes]))
    if all(len(each.stroke) for each in outcomes):
        phases = (math.degrees(each.phase_margin.min()) for each in outcomes)
        rows += (
            margin_row("Gain margin, dB", (each.gain_margin.min() for each in outcomes), LEAST_GAIN_MARGIN),
            margin_row("Phase margin, °", phases, math.degrees(LEAST_PHASE_MARGIN)),
        )
    return Table(title, ("", *map(str.capitalize, names), "Limit"), rows, caption)


def _measure_rows(tuning: Tuning, columns: Sequence[Measures]) -> Iterator[tuple[str, ...]]:
    """A row for each measure of the motion that the first scenario judges."""
    for name in _MOTION:
        unit = "s" if name == "settling" else tuning.rig.machine.output_unit
        limit, factor = getattr(tuning.scenarios[0].limits, name), shown(unit)[1]
        if limit is not None:
            values = (number(factor * getattr(measures, name)) for measures in columns)
            yield label(name.capitalize(), unit), *values, f"≤ {number(factor * limit)}"


def _error_figure(tuning: Tuning, names: Sequence[str]) -> Figure:
    first, unit = tuning.scenarios[0], tuning.rig.machine.output_unit
    factor, limit = shown(unit)[1], first.limits.tracking
    band = () if limit is None else (("limit", factor * limit), ("", -factor * limit))
    panels = []
    for name in names:
        time, error = tuning.outcomes[name].time, factor * tuning.outcomes[name].error
        series = (
            Series("nominal plant", time, error[0]),
            Series("highest corner", time, error.max(axis=0)),
            Series("lowest corner", time, error.min(axis=0)),
        )
        panels.append(Panel(label(name.capitalize(), unit), series, band))
    return Figure(
        "error", f"Error in {first.name}", "Time, s", tuple(panels), "The true output less the ideal."
    )


def _baseline(tuning: Tuning) -> str:
    """What the plots set the result against: the gains before, unless they are the result."""
    unchanged = tuning.outcomes["before"].gains == tuning.gains
    return "untuned" if unchanged and "untuned" in tuning.outcomes else "before"


def _margins_figure(tuning: Tuning) -> Figure:
    before, after = tuning.outcomes[_baseline(tuning)], tuning.outcomes["after"]
    stroke = 1e3 * after.stroke

    def panel(name: str, was: Floats, now: Floats, least: float) -> Panel:
        series = (
            Series("nominal plant", stroke, now[0]),
            Series("worst corner", stroke, now[1]),
            Series(f"worst corner, {_baseline(tuning)}", stroke, was[1], "dashed"),
        )
        return Panel(name, series, (("least", least),))

    gain = (np.minimum(each.gain_margin, _HIGHEST_MARGIN) for each in (before, after))
    phase = (np.degrees(each.phase_margin) for each in (before, after))
    panels = (
        panel("Gain margin, dB", next(gain), next(gain), LEAST_GAIN_MARGIN),
        panel("Phase margin, °", next(phase), next(phase), math.degrees(LEAST_PHASE_MARGIN)),
    )
    shares = tuning.rig.controller.law.margin_speeds(tuning.duty)
    speeds = " and ".join(f"{100 * share:.0f} %" for share in shares)
    caption = f"Of the loop opened at the valve: the least at {speeds} of the working speed, each way."
    return Figure("margins", "Margins along the stroke", "Stroke, mm", panels, caption)


def _corner_name(corner: Variant) -> str:
    if corner._replace(valve_gain=1.0, overlap=1.0) == NOMINAL:
        weaker = corner.valve_gain < 1 or corner.overlap > 1
        return "nominal" if corner == NOMINAL else "weak valve" if weaker else "strong valve"
    factors = ", ".join(f"{factor:.3g}" for factor in (corner.inertia, corner.bulk_modulus, corner.friction))
    return f"{factors}, {math.degrees(corner.slope) + 0.0:.3g}°"
