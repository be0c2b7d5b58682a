"""Checks PyBullet's motion of a linkage against the exact answer, for one model or for several at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import as_completed
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from linkrig.common.checks import Check
from linkrig.common.extras import require_pybullet
from linkrig.common.progress import Progress, part_of, silent
from linkrig.common.text_files import FilePath
from linkrig.common.units import show
from linkrig.common.workers import core_count, process_pool
from linkrig.formats.loading import load_model
from linkrig.formats.reading import read_description
from linkrig.mechanisms.cam_design.profile import cam_response
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.constraints.topology import extent
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.linkage.description import Description
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.mechanisms.solver.travel import Quantity, study_range, study_speed
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.masses import with_stand_ins
from linkrig.sim.bullet.plugin import own_description
from linkrig.sim.validation.differences import differences
from linkrig.sim.validation.drive_profile import has_many_inputs, plan_drive
from linkrig.sim.validation.driven import driven_task
from linkrig.sim.validation.free import free_task
from linkrig.sim.validation.notes import before_step_notes, model_notes
from linkrig.sim.validation.other_urdf import simulated_file
from linkrig.sim.validation.refinement import MOST_EFFORT
from linkrig.sim.validation.release import plan_release
from linkrig.sim.validation.results import Validation
from linkrig.sim.validation.series import run_experiment
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage

_MOST_OFFSET = 2e-3  # of the linkage's size: what rounding the axes by 0.1° could cause
_MANY_BODIES = 30
_STAND_IN = 1e-2  # of the heaviest link; both answers get it, so it may be large enough to solve quickly


def validate(
    source: FilePath | Model,
    *,
    urdf: FilePath | None = None,
    from_q: Quantity | None = None,
    to_q: Quantity | None = None,
    speed: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    start: Mapping[str, Quantity] | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
    before_step: bool = True,
    progress: Progress = silent,
) -> Validation:
    """Run a linkage in PyBullet, driven and in free motion, against the exact answer.

    PyBullet runs the model's own URDF, or the file `urdf`, whose joints answer to the model's by name.
    `from_q`, `to_q` and `speed` are the first input's. `before_step=False` judges only a script that does
    not call that method. The other keywords are those of `load_model`; with `urdf`, `loops` are that file's.
    """
    require_pybullet()
    loops = tuple(loops)
    own_loops = loops if urdf is None else ()
    loaded = load_model(
        source, parameters=parameters, start=start, input=input, gravity=gravity, loops=own_loops
    )
    smooth = _on_smooth_branch(loaded)
    design = with_stand_ins(smooth, _STAND_IN)
    first, *others = (entry.joint for entry in design.inputs)
    profiles = [
        plan_drive(design, first, from_q, to_q, speed),
        *(plan_drive(design, name) for name in others),
    ]

    with TemporaryDirectory(prefix="linkrig-") as folder:
        if urdf is None:
            description = smooth.description or own_description(source, loops, parameters)
            simulated = SimulatedLinkage.own(smooth, Blueprint.of(smooth, description, Path(folder)))
        else:
            description = read_description(urdf, loops=loops)
            simulated = simulated_file(smooth, description, Path(folder))
        notes = [*differences(simulated, profiles)] if simulated.is_other_file else []
        blueprint = simulated.blueprint.with_stand_ins(_STAND_IN).without_appearance()
        simulated = replace(simulated, design=design, blueprint=blueprint)
        experiments = []
        for done, budget in enumerate(_budgets(design, before_step)):
            if done < len(profiles):
                name, task = f"driving {profiles[done].input}", driven_task(simulated, profiles[done])
            else:
                name, task = "free motion", free_task(simulated, plan_release(design, profiles))
            stage = _stage(progress, f"{design.name}: {name}", done, len(profiles) + 1)
            experiments.append(run_experiment(simulated, task, budget, before_step, stage))

    study = CATALOG[source].study(parameters) if isinstance(source, str) and source in CATALOG else None
    cams = cam_response(profiles[0].outline) if design.cams else ()
    return Validation(
        model=design,
        driven=tuple(experiments[:-1]),
        free=experiments[-1],
        notes=(*notes, *model_notes(loaded, design, profiles), *before_step_notes(experiments)),
        urdf=None if urdf is None else str(urdf),
        study=study,
        cams=cams,
        file_checks=tuple(_offset_checks(description, design)) if description else (),
    )


def validate_all(
    sources: Iterable[FilePath | Model] | None = None, *, progress: Progress = silent, **keywords: Any
) -> tuple[Validation, ...]:
    """`validate` each of `sources`, by default the whole catalogue, with the same keywords, on all cores."""
    require_pybullet()
    listed = list(CATALOG if sources is None else sources)
    if min(len(listed), core_count()) < 2:
        parts = (
            part_of(progress, done / len(listed), (done + 1) / len(listed)) for done in range(len(listed))
        )
        return tuple(
            validate(source, progress=part, **keywords) for source, part in zip(listed, parts, strict=True)
        )

    progress(f"Validating {len(listed)} linkages", 0.0)
    costs = [_rehearse(source, keywords) for source in listed]
    slowest_first = sorted(range(len(listed)), key=costs.__getitem__, reverse=True)
    with process_pool(len(listed)) as pool:
        futures = {index: pool.submit(validate, listed[index], **keywords) for index in slowest_first}
        for done, future in enumerate(as_completed(futures.values()), start=1):
            progress(f"Validated {future.result().model.name}, {done} of {len(listed)}", done / len(listed))
    return tuple(futures[index].result() for index in range(len(listed)))


def _rehearse(source: FilePath | Model, keywords: Mapping[str, Any]) -> tuple[bool, float]:
    """Refuse a bad model before any worker starts, and compile the solver once instead of in each.

    Returns what makes a linkage slow in PyBullet: whether it has singular poses, and its ratio of masses.
    """
    names = ("parameters", "start", "input", "gravity", *["loops"] * (keywords.get("urdf") is None))
    model = load_model(source, **{name: keywords[name] for name in names if name in keywords})
    # A worker could not show a warning about these.
    if keywords.get("from_q") is not None or keywords.get("to_q") is not None:
        study_range(model, keywords.get("from_q"), keywords.get("to_q"))
    study_speed(model, keywords.get("speed"))
    ends = kinematic_response(model, model.inputs[0].travel or model.joint(model.inputs[0].joint).q0)
    drive_load(ends)
    masses = [body.mass for body in model.bodies[1:] if body.mass] or [1.0]
    return bool(ends.singular_poses), max(masses) / min(masses)


def _offset_checks(description: Description, design: Model) -> Iterator[Check]:
    """Both answers close such a loop as if its halves met, so their agreement would prove nothing."""
    if offsets := description.axial_offsets:
        widest = max(offsets, key=offsets.__getitem__)
        apart = show(offsets[widest], "m")
        yield Check(
            "loop offset",
            offsets[widest] / extent(design)[1],
            _MOST_OFFSET,
            "of size",
            note=f"The two halves of {widest} never meet: they stay {apart} apart along its axis.",
            advice=f"Move one of its two frames by {apart} along that axis, or mend the offset of a link.",
        )


def _budgets(design: Model, before_step: bool) -> list[float]:
    """For each input and then free motion, the effort that a run without `before_step` may take."""
    count = len(design.inputs) + 1
    if any(gear.others for gear in design.gears):
        if not before_step:
            raise design.error(
                "PyBullet alone cannot hold a coupling with several drivers; call before_step() in your "
                "script, and leave out --no-before-step"
            )
        return [0.0] * count
    # Runs with `before_step` pass a large linkage much sooner, so little is spent on those without.
    if before_step and not design.cams:
        if has_many_inputs(design):
            return [MOST_EFFORT / 16, *[0.0] * (count - 2), MOST_EFFORT / 16]
        if len(design.bodies) > _MANY_BODIES:
            return [MOST_EFFORT / 16] * count
    return [MOST_EFFORT if count == 2 and not design.is_spatial else MOST_EFFORT / 2 / count] * count


def _stage(progress: Progress, task: str, done: int, count: int) -> Progress:
    return lambda detail, fraction: progress(f"{task} in {detail}", (done + fraction) / count)


def _on_smooth_branch(model: Model) -> Model:
    return replace(model, inputs=tuple(replace(entry, repeats_after=None) for entry in model.inputs))
