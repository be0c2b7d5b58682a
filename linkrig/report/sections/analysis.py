"""An analysis as a report section."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from linkrig.common.figures import Figure, Marker, Panel, Series, Table
from linkrig.mechanisms.analysis import Analysis, outputs_of
from linkrig.mechanisms.constraints.motion import Motion, coordinate_unit
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.solver.kinematics import DrivenMotion
from linkrig.report.axes import label, number, quantity, shown
from linkrig.report.document import Drawing, Section
from linkrig.report.drawings import MAX_FRAMES

_MOST_OUTPUTS = 4
_MOST_TRACERS = 2
_MOST_LISTED = 8
_ROUNDING = 1e-9  # of the greatest value in the same unit


def analysis_section(analysis: Analysis) -> Section:
    motion, unit = analysis.motion, analysis.unit_of(f"{analysis.motion.input}.q")
    first, last = (quantity(q, unit) for q in analysis.input_q[[0, -1]])
    speed = quantity(analysis.speed, f"{unit}/s")
    summary = analysis.summary()
    noise = _rounding_errors(analysis, summary)
    return Section(
        analysis.model.name,
        f"{motion.input} from {first} to {last} at {speed}, {len(motion):,} poses.",
        facts=tuple(_facts(analysis, unit)),
        notes=analysis.notes,
        drawing=driven_drawing(motion),
        figures=tuple(_figures(analysis, unit, noise)),
        tables=(_extremes(analysis, summary, noise),),
    )


def driven_drawing(motion: DrivenMotion) -> Drawing:
    unit = coordinate_unit(motion.model, motion.input)
    frames = np.unique(np.linspace(0, len(motion) - 1, MAX_FRAMES).astype(int))
    poses = Motion.at_rest(motion.model, motion.q.array[:, frames]).poses()
    return Drawing(
        motion.model, label(motion.input, unit), motion.q[motion.input][frames] * shown(unit)[1], poses
    )


def _facts(analysis: Analysis, unit: str) -> Iterable[tuple[str, str]]:
    found, input = analysis.mobility, analysis.motion.input
    if held := [entry.joint for entry in analysis.model.inputs[1:]]:
        yield "Held still", ", ".join(held[:_MOST_LISTED]) + ", …" * (len(held) > _MOST_LISTED)
    yield "Mobility", f"{found.true} true, {found.counted} counted, {found.redundant} redundant"
    yield "Parts", f"{found.links} moving links, {found.lower_pairs} lower pairs, {found.higher_pairs} higher"
    if found.idle:
        yield "Free to spin", ", ".join(found.idle)
    for side, limit in zip(("Lower", "Upper"), analysis.limit_positions, strict=True):
        if limit is not None:
            yield f"{side} limit position", f"{input} = {quantity(limit.q, unit)}: {limit.cause}"
    if any(analysis.limit_positions):
        yield "Margin to lock-up", quantity(analysis.lock_margin, unit, 4)
    if poses := analysis.motion.singular_poses:
        listed = ", ".join(quantity(q, unit) for q in poses[:_MOST_LISTED])
        yield "Singular poses", f"{input} = {listed}{', …' * (len(poses) > _MOST_LISTED)}"
    for centre in analysis.dead_centres[:_MOST_LISTED]:
        q = quantity(round(centre.q, 12), analysis.unit_of(f"{centre.joint}.q"), 6)
        place = f"{'greatest' if centre.greatest else 'least'}, {q}, at {input} = "
        yield f"Dead centre of {centre.joint}", place + quantity(round(centre.input_q, 9), unit, 6)
    if (more := len(analysis.dead_centres) - _MOST_LISTED) > 0:
        yield "Further dead centres", f"{more}, which --json lists"
    for jump in analysis.speed_jumps:
        before, after = (
            quantity(qd, analysis.unit_of(f"{jump.joint}.qd")) for qd in (jump.before, jump.after)
        )
        yield (
            f"Speed jump of {jump.joint}",
            f"from {before} to {after} at {input} = {quantity(jump.input_q, unit)}",
        )


def _figures(analysis: Analysis, unit: str, noise: dict[str, float]) -> Iterable[Figure]:
    model, input, columns = analysis.model, analysis.motion.input, analysis.columns()
    x = analysis.input_q * shown(unit)[1]
    markers = tuple(Marker("singular", q * shown(unit)[1]) for q in analysis.motion.singular_poses)

    def panel(name: str, curves: dict[str, str]) -> Panel:
        y_unit = analysis.unit_of(next(iter(curves.values())))
        series = (
            Series(text, x, columns[column] * (np.abs(columns[column]) > noise[y_unit]) * shown(y_unit)[1])
            for text, column in curves.items()
        )
        return Panel(label(name, y_unit), tuple(series))

    def figure(key: str, title: str, *panels: Panel) -> Figure:
        return Figure(key, title, label(input, unit), panels, markers=markers, follows_drawing=True)

    axes = "xyz" if model.is_spatial else "xy"
    for name in _spatial_tracers(analysis):
        kinds = {"Position": "", "Velocity": "v", "Acceleration": "a"}
        panels = (
            panel(text, {axis: f"{name}.{kind}{axis}" for axis in axes}) for text, kind in kinds.items()
        )
        yield figure(f"tracer {name}", f"Motion of {name}", *panels)
    rates = {"Position": "q", "Gear ratio": "ratio", "Speed": "qd", "Acceleration": "qdd"}
    for name in outputs_of(model)[:_MOST_OUTPUTS]:
        panels = (panel(text, {name: f"{name}.{column}"}) for text, column in rates.items())
        yield figure(f"motion {name}", f"Motion of {name}", *panels)

    transmission = {f"at {name}": f"{name}.transmission_angle" for name in analysis.transmission_angles}
    yield figure(
        "drive",
        "What the drive feels",
        panel("Effort", {input: f"{input}.effort"}),
        panel("Reduced inertia", {input: "reduced_inertia"}),
        *([panel("Transmission angle", transmission)] if transmission else []),
    )
    largest = sorted(_carriers(analysis), key=lambda name: -np.median(columns[f"{name}.force"]))
    yield figure(
        "forces",
        "Forces" if len(largest) <= _MOST_LISTED else f"Forces, in the {_MOST_LISTED} most loaded joints",
        panel("Reaction", {name: f"{name}.force" for name in largest[:_MOST_LISTED]}),
        panel("Shaking force", {f"along {axis}": f"shaking_force.{axis}" for axis in axes}),
    )
    tracers = [name for body in model.bodies for name, _ in body.tracers]
    if tracers:
        paths = tuple(
            Series(name, columns[f"{name}.x"] * 1e3, columns[f"{name}.y"] * 1e3) for name in tracers
        )
        yield Figure(
            "tracers", f"Path of {', '.join(tracers)}", "x, mm", (Panel("y, mm", paths),), equal_axes=True
        )


def _carriers(analysis: Analysis) -> list[str]:
    """The joints, balls and cams whose forces are shown. A gimbal's first hinge stands for the rest."""
    model, force = analysis.model, analysis.reactions.force
    crosses = (model.joints_on(body.name) for body in model.bodies[1:] if model.is_spatial and not body.mass)
    pairs = ([joint.name for joint in joints] for joints in crosses if len(joints) == 2)
    repeats = {second for first, second in pairs if np.allclose(force[first], force[second])}
    return [name for name in force if name not in repeats]


def _spatial_tracers(analysis: Analysis) -> list[str]:
    """The first few tracers of a spatial model that the input moves."""
    description, columns = analysis.model.description, analysis.columns()
    names = description.tracers if description else ()
    moved = (name for name in names if any(np.ptp(columns[f"{name}.{axis}"]) > 1e-12 for axis in "xyz"))
    return list(moved)[:_MOST_TRACERS]


def _rounding_errors(analysis: Analysis, figures: dict[str, float]) -> dict[str, float]:
    """By unit, the size below which a value is shown as the zero that it stands for."""
    model, peaks = analysis.model, dict[str, float]()
    units = dict(zip(model.joint_names, topology_of(model).unit, strict=True))
    for name in outputs_of(model):  # An output that stands still has no peak to be measured against.
        ratio = units[name] / units[analysis.motion.input]
        peaks[analysis.unit_of(f"{name}.ratio")] = ratio
        peaks[analysis.unit_of(f"{name}.qdd")] = ratio * analysis.speed**2 / units[analysis.motion.input]
    for name in analysis.columns():
        unit = analysis.unit_of(name)
        peaks[unit] = max(peaks.get(unit, 0.0), figures[f"{name}.peak"])
    return {unit: _ROUNDING * peak for unit, peak in peaks.items()}


def _extremes(analysis: Analysis, figures: dict[str, float], noise: dict[str, float]) -> Table:
    endings = ".effort", ".transmission_angle", "reduced_inertia", *(f"shaking_force.{a}" for a in "xyz")
    names = [f"{name}.{rate}" for name in outputs_of(analysis.model) for rate in ("q", "ratio", "qd", "qdd")]
    names += [f"{name}.{axis}" for name in _spatial_tracers(analysis) for axis in "xyz"]
    names += [name for ending in endings for name in analysis.columns() if name.endswith(ending)]
    names += [f"{name}.force" for name in _carriers(analysis)]
    not_unique = analysis.reactions.not_unique
    starred = {f"{name}.force" for name in not_unique}
    starred |= {f"{gear.name}.effort" for gear in analysis.model.gears if gear.name in not_unique}
    rows = []
    for name in names:
        si_unit = analysis.unit_of(name)
        unit, factor = shown(si_unit)
        ends = figures[f"{name}.min"], figures[f"{name}.max"]
        texts = (number(end * factor * (abs(end) > noise[si_unit]), 5) for end in ends)
        rows.append((name + " *" * (name in starred), *texts, unit))
    caption = "* not unique" * bool(not_unique)
    return Table("Extremes over the range", ("Result", "Least", "Greatest", "Unit"), tuple(rows), caption)
