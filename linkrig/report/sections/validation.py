"""A validation as report sections."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.linkage.model import Model
from linkrig.report.axes import label, number, quantity, shown
from linkrig.report.document import Drawing, Section
from linkrig.report.sections.cam import cam_sections
from linkrig.report.sections.study import study_section
from linkrig.sim.validation.drive_profile import has_many_inputs
from linkrig.sim.validation.measures import Measure
from linkrig.sim.validation.recording import DEFAULTS
from linkrig.sim.validation.results import Experiment, Pair, Trial, Validation

_TIME = "Time, s"
_NEAR_LIMIT = 0.1  # A difference under this share of its limit would be a flat line beside it.
_TITLES = {"free motion": "Position in free motion", "energy balance": "Energy balance in free motion"}
_CAPTIONS = {
    "work over a stroke": "Counted afresh from each reversal of the follower.",
    "energy balance": "From PyBullet's own masses and link states, less the work of the model's loads.",
}


def validation_sections(result: Validation) -> list[Section]:
    """PyBullet against the exact answer, then the cams and the catalogue's study if the model has them."""
    model, (first, *others) = result.model, result.driven
    title = f"{result.urdf} against {model.name}" if result.urdf else model.name
    driving = f", driving {first.input}" if others else ""
    main = _section(f"{title} in PyBullet{driving}", model, (first, result.free), result.notes)
    return [
        replace(
            main, checks=(*main.checks, *result.file_checks), advice=_advice(result), skipped=result.skipped
        ),
        *(
            _section(
                f"{title} in PyBullet, driving {other.input}",
                model,
                (other,),
                is_brief=has_many_inputs(model),
            )
            for other in others
        ),
        *cam_sections(result.cams),
        *([replace(study_section(result.study), folded=True)] if result.study else []),
    ]


def _section(
    title: str,
    model: Model,
    experiments: tuple[Experiment, ...],
    notes: tuple[str, ...] = (),
    is_brief: bool = False,
) -> Section:
    """A brief one has pictures only if a check has failed."""
    driven, shown_run = experiments[0], experiments[0].final.animation
    checks = tuple(check for each in experiments for check in each.checks)
    section = Section(
        title=title,
        summary=_headline(model, driven),
        checks=tuple(replace(check, figure="") for check in checks),
        facts=tuple(fact for each in experiments for fact in _facts(each)),
        notes=notes,
        tables=tuple(map(_runs, experiments)),
        folded=True,
    )
    if is_brief and all(check.passed for check in checks):
        return section
    return replace(
        section,
        checks=checks,
        drawing=Drawing(model, _TIME, shown_run.time, shown_run.exact, overlay=shown_run.simulated),
        figures=(
            *(_comparison(model, each, measure) for each in experiments for measure in each.measures),
            _convergence(experiments),
        ),
    )


def _headline(model: Model, driven: Experiment) -> str:
    solver = driven.final.solver
    text = f"Step {_step(driven.final)}, {solver.iterations} iterations of {solver.passes} passes"
    if driven.final.before_step:
        text = f"Step {_step(driven.final)} with before_step()"
    if not driven.checks[0].passed:
        return f"{text}."
    if not math.isnan(driven.order):
        text += f", order {driven.order:.1f}"
    return f"{text}. {_at_defaults(model, driven)}".strip()


def _at_defaults(model: Model, driven: Experiment) -> str:
    """How far out the first output gets, which says more than a share of the worst joint's range."""
    plain, direct, pairs = driven.defaults, driven.defaults_with_before_step, driven.final.curves.pairs
    outputs = (name for name in outputs_of(model) if ("position", name) in pairs and name != driven.input)
    moving = (name for name in outputs if np.ptp(pairs["position", name].exact) > 1e-9)
    joint = next(moving, (plain or driven.final).errors["position"].joint)

    def error(trial: Trial) -> str:
        if trial.errors["position"].value == math.inf:
            return "infinitely far"
        largest = float(np.abs(trial.curves.pairs["position", joint].difference).max())
        return quantity(largest, coordinate_unit(model, joint), 2)

    if plain and direct:
        return f"PyBullet's defaults put {joint} {error(plain)} out, and with before_step() {error(direct)}."
    return f"With before_step(), PyBullet's defaults put {joint} {error(direct)} out." if direct else ""


def _advice(result: Validation) -> tuple[str, ...]:
    """The steps at which `before_step` met every limit. A brief free motion may need a far finer one."""
    runs = [(each, each.with_before_step) for each in (*result.driven, result.free)]
    if not result.passed or not all(
        trials and not trials[-1].beyond_limits(each.measures) for each, trials in runs
    ):
        return ()
    *driven, free = (trials[-1].solver.step for _, trials in runs)

    def where(step: float) -> str:
        return "at PyBullet's own settings" if step >= DEFAULTS.step else f"at a time step of {step:.3g} s"

    steps = where(min(driven)) + f" when driven, and {where(free)} in free motion" * (free < min(driven))
    return (
        f"Call before_step() on {result.model.name} before each step: it then meets every limit {steps}.",
    )


def _facts(experiment: Experiment) -> Iterator[tuple[str, str]]:
    name = _name(experiment)
    yield name, experiment.description
    for manner, trials in (
        ("with", experiment.with_before_step),
        ("without", experiment.without_before_step),
    ):
        if not trials:
            yield f"{name}, {manner} before_step()", "No finer step was tried."
            continue
        solver, beyond = trials[-1].solver, trials[-1].beyond_limits(experiment.measures)
        settings = f"step={solver.step:.3g}, iterations={solver.iterations}, passes={solver.passes}"
        settings = f"Solver({settings}, tolerance={solver.tolerance:g})"
        if trials[-1].before_step:
            settings = "PyBullet's own settings" if solver == DEFAULTS else f"setTimeStep({solver.step:.3g})"
        verdict = f"Still beyond the limit of {', '.join(beyond)} at" if beyond else "Within the limits at"
        yield f"{name}, {manner} before_step()", f"{verdict} {settings}"


def _comparison(model: Model, experiment: Experiment, measure: Measure) -> Figure:
    """Both answers for the output and their difference, and that of the joint which has the largest."""
    curves, largest = experiment.final.curves, experiment.final.errors[measure.name].joint
    pairs = {joint: pair for (name, joint), pair in curves.pairs.items() if name == measure.name}
    main = next((joint for joint in outputs_of(model) if joint in pairs), largest)
    labels = ("exact", "PyBullet") if main else ("work done", "energy gained")

    def difference(joint: str, pair: Pair) -> Panel:
        unit = _unit(model, measure, joint)
        limit, factor = measure.limit * pair.scale, shown(unit)[1]
        is_near = (np.abs(pair.difference) > _NEAR_LIMIT * limit).any()
        return Panel(
            label("Difference" if joint == main else f"Difference at {joint}", unit),
            (Series("difference", curves.time, pair.difference * factor),),
            (("limit", limit * factor), ("", -limit * factor)) if is_near else (),
        )

    unit = _unit(model, measure, main)
    both = (
        Series(labels[0], curves.time, pairs[main].exact * shown(unit)[1]),
        Series(labels[1], curves.time, pairs[main].simulated * shown(unit)[1], "dashed"),
    )
    allowed = quantity(measure.limit * pairs[main].scale, unit, 2)
    caption = f"The limit for the difference is ±{allowed}. {_CAPTIONS.get(measure.name, '')}"
    if experiment.singular_poses and measure.name in ("acceleration", "drive effort"):
        caption += "The gaps are left out, within 2° of a singular pose."
    return Figure(
        measure.name,
        _TITLES.get(measure.name, measure.name.capitalize()),
        _TIME,
        (
            Panel(label(main or "Energy", unit), both),
            *(difference(joint, pairs[joint]) for joint in dict.fromkeys((main, largest))),
        ),
        caption.strip(),
        follows_drawing=measure.name == "position",
    )


def _unit(model: Model, measure: Measure, joint: str) -> str:
    if measure.name in ("work over a stroke", "energy balance"):
        return "J"
    unit = coordinate_unit(model, joint)
    if measure.name == "drive effort":
        return "N*m" if unit == "rad" else "N"
    return unit + {"velocity": "/s", "acceleration": "/s^2"}.get(measure.name, "")


def _convergence(experiments: tuple[Experiment, ...]) -> Figure:
    def series(name: str, trials: list[Trial], measure: Measure, dots: bool) -> Series:
        steps = np.array([1e3 * trial.solver.step for trial in trials])
        shares = np.array([trial.errors[measure.name].value / measure.limit for trial in trials])
        return Series(
            name, steps, np.where(np.isfinite(shares), shares, math.nan), "dots" if dots else "line"
        )

    curves = [
        series(measure.name, list(each.trials), measure, dots)
        for each in experiments
        for measure in each.measures
        for dots in (False, True)
    ]
    panel = Panel("Error over its limit", tuple(curves), (("limit", 1.0),), log_y=True)
    caption = "A dot for each run of the judged series. The slope is the order of convergence."
    return Figure("convergence", "Errors against the step", "Step, ms", (panel,), caption, log_x=True)


def _runs(experiment: Experiment) -> Table:
    def row(name: str, trial: Trial) -> tuple[str, ...]:
        errors = (number(trial.errors[measure.name].value, 2) for measure in experiment.measures)
        iterations = f"{trial.solver.iterations} × {trial.solver.passes}"
        return name, _step(trial), iterations, number(1e6 * trial.loop_gap, 2), *errors

    rows = [row("PyBullet's defaults", experiment.defaults)] if experiment.defaults else []
    for name, trials in (("Without", experiment.without_before_step), ("With", experiment.with_before_step)):
        rows += [
            row(f"{name} before_step(){', judged' * (each is experiment.final)}", each) for each in trials
        ]
    errors = (f"{measure.name.capitalize()}, {measure.unit}" for measure in experiment.measures)
    caption = (
        ""
        if experiment.defaults_with_before_step
        else "PyBullet's default step does not suit a motion of this duration. "
    )
    if not math.isnan(experiment.order):
        caption += f"Observed order of convergence: {experiment.order:.1f}."
    columns = "Run", "Step", "Iterations × passes", "Loop gap, µm", *errors
    return Table(f"{_name(experiment)}: every run", columns, tuple(rows), caption)


def _name(experiment: Experiment) -> str:
    return "Driven" if experiment.input else "Free motion"


def _step(trial: Trial) -> str:
    step = trial.solver.step
    return f"{number(1e3 * step)} ms" if step >= 1e-4 else f"{number(1e6 * step)} µs"
