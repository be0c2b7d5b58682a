"""From a robot file's description to an assembled model, with its inputs chosen."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.units import show
from linkrig.mechanisms.constraints.equations import Equations
from linkrig.mechanisms.constraints.mobility import check_inputs, independent_while_open
from linkrig.mechanisms.constraints.motion import Motion, coordinate_unit
from linkrig.mechanisms.constraints.topology import geometry_of, idle_bodies
from linkrig.mechanisms.linkage.description import Description, LinkPoint
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.poses import Placement
from linkrig.mechanisms.modelling.gimbal_lock import clear_of_gimbal_lock
from linkrig.mechanisms.modelling.input_choice import (
    driven_by,
    likely_inputs,
    off_singular_pose,
    with_sound_inputs,
)
from linkrig.mechanisms.modelling.mimics import without_jamming_mimics
from linkrig.mechanisms.modelling.overconstraint import restore_overconstraint
from linkrig.mechanisms.modelling.planar_drawing import draw
from linkrig.mechanisms.modelling.planar_parts import with_loads, with_shapes
from linkrig.mechanisms.modelling.spatial_drawing import draw_in_space
from linkrig.mechanisms.solver.assembly import assemble, drive_by, nearest_assembly
from linkrig.mechanisms.solver.travel import broken_limits

_FRAME_MASS = 1e-6  # kg: exporters give a link that is only a frame a token mass
_MOST_LISTED = 12


def driven_model(description: Description, input: str | None = None) -> Model:
    """The assembled model with an input for each degree of freedom, as the exact solver needs it."""
    model = assembled_model(description, input)
    if not model.inputs and description.closures:
        last = description.closures[-1]
        raise description.error(
            f"with loop '{last.name}' closed this is a structure that cannot move; free a joint", last.line
        )
    check_inputs(model)
    return model


def assembled_model(description: Description, input: str | None = None) -> Model:
    """The model at its start pose, which may be a structure. `input` names joints, with commas between."""
    model = _drawn(description)
    if description.closures and not description.exact:
        model = without_jamming_mimics(model, {one.name for one in description.couplings if one.approximate})
    named = _named_inputs(model, input)
    if model.inputs and len(named) < 2 and not model.is_spatial:
        return drive_by(assemble(model), named[0] if named else None)

    marked = tuple(entry.joint for entry in model.inputs) or description.motors
    marked = tuple(name for name in marked if name in model.joint_names)
    likely = likely_inputs(model)
    held = (named if len(named) >= len(marked) else marked) or independent_while_open(model, likely)
    held = held or likely[:1]
    assembled = with_sound_inputs(_closed(driven_by(model, held)), named, marked, likely)
    inputs = tuple(entry.joint for entry in assembled.inputs)
    # Inputs keep their zeros if the linkage can assemble there, so a wrong guess at them must be undone.
    if set(inputs) != set(held) and _is_moved(model, assembled):
        assembled = with_sound_inputs(_closed(driven_by(model, inputs)), named, marked, (*inputs, *likely))
        inputs = tuple(entry.joint for entry in assembled.inputs)
    assembled = replace(assembled, inputs=driven_by(model, inputs).inputs)
    started = clear_of_gimbal_lock(assembled, assembled.inputs)
    started = started if description.exact else off_singular_pose(started)
    notes = (
        *_input_notes(inputs, named, marked),
        *_start_notes(model, assembled, started),
        *_mass_notes(description, model),
    )
    return replace(started, notes=tuple(dict.fromkeys(model.notes + (() if description.exact else notes))))


def _drawn(description: Description) -> Model:
    body_of = description.bodies()
    for joint in description.joints:
        if joint.kind != "fixed" and body_of[joint.parent] == body_of[joint.child]:
            message = f"a weld holds joint '{joint.name}' still; make the joint fixed, or remove the weld"
            raise description.error(message, joint.line)
    frames = [] if description.inputs else _bare_frames(description)
    if description.plane is None:
        origins = {name: LinkPoint(name, np.zeros(3)) for name in frames}
        model = draw_in_space(replace(description, tracers={**description.tracers, **origins}))
        restored = None if description.exact else restore_overconstraint(model)
        notes = tuple(_weld_notes(description, geometry_of(model).link_poses))
        model = model if restored is None else draw_in_space(restored)
    else:
        drawn, placement = draw(description, description.start)
        model = with_loads(with_shapes(drawn, description, placement), description, placement)
        model = _with_tracers(model, frames, description, placement)
        notes = tuple(_weld_notes(description, placement.poses))
    return replace(model, notes=model.notes + notes) if notes else model


def _closed(model: Model) -> Model:
    """The model itself if its loops are closed within the joints' limits, or else its nearest assembly."""
    if Equations(model).misfit(np.zeros(len(model.joints))) > 1e-12 or broken_limits(Motion.as_drawn(model)):
        return nearest_assembly(model, {})
    return assemble(model)


def _bare_frames(description: Description) -> list[str]:
    """The fixed links that are only frames on a moving body, such as a tool's tip. They become tracers."""
    body_of = description.bodies()
    used = {name for closure in description.closures for name in (closure.parent, closure.child)}
    used |= {f"{name}_z" for name in used}
    used |= {*description.tracers, *(joint.parent for joint in description.joints)}
    return [
        link.name
        for link in (description.links[joint.child] for joint in description.joints if joint.kind == "fixed")
        if link.name not in used and body_of[link.name] != description.root
        if not (link.inertial and link.inertial.mass > _FRAME_MASS)
    ]


def _with_tracers(model: Model, frames: list[str], description: Description, placement: Placement) -> Model:
    body_of, idle = description.bodies(), idle_bodies(model)

    def traced(body: Body) -> Body:
        points = ((name, placement.point(name, (0, 0, 0))) for name in frames if body_of[name] == body.name)
        return body if body.name in idle else replace(body, tracers=(*body.tracers, *points))

    return replace(model, bodies=tuple(map(traced, model.bodies)))


def _named_inputs(model: Model, input: str | None) -> tuple[str, ...]:
    if input is None:
        return ()
    names = [input] if input in model.joint_names else [name.strip() for name in input.split(",")]
    return tuple(dict.fromkeys(model.joint(name).name for name in names))


def _is_moved(one: Model, other: Model, by: float = 1e-12) -> bool:
    return any(abs(first.q0 - second.q0) > by for first, second in zip(one.joints, other.joints, strict=True))


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _input_notes(inputs: tuple[str, ...], named: tuple[str, ...], marked: tuple[str, ...]) -> Iterator[str]:
    chosen = [name for name in inputs if name not in (*named, *marked)]
    if len(chosen) == len(inputs) == 1:
        yield f"The file marks no joint as driven, so {inputs[0]} is the input. --input chooses another."
    elif chosen:
        given = f"only {len(inputs) - len(chosen)}" if len(chosen) < len(inputs) else "no joint"
        yield (
            f"The linkage has {len(inputs)} degrees of freedom, and {given} named as driven, "
            f"so these were chosen as inputs: {_listed(chosen)}. --input A,B,… chooses others."
        )
    if not named and (spare := [name for name in marked if name not in inputs]):
        yield f"More joints are marked as driven than can be. These follow the others: {_listed(spare)}."


def _start_notes(drawn: Model, assembled: Model, started: Model) -> Iterator[str]:
    if is_open := _is_moved(drawn, assembled, 1e-3):
        yield "The file's zero pose is open, so the nearest assembly is the start. --start chooses another."
    moved = [
        f"{name} = {show(started.joint(name).q0, coordinate_unit(started, name))}"
        for name in (entry.joint for entry in started.inputs)
        if abs(started.joint(name).q0 - assembled.joint(name).q0) > 1e-9
    ]
    if moved:
        yield (
            f"The {'nearest assembly' if is_open else 'zero pose'} is singular: with the inputs held, a loop "
            f"could go either way. So the start is moved to {_listed(moved)}."
        )
    if broken := broken_limits(Motion.as_drawn(started)):
        yield f"No assembly was found within every joint's limits: the start breaks {len(broken)} of them."


def _weld_notes(description: Description, poses: Mapping[str, Floats]) -> Iterator[str]:
    """A weld merges its links, so it can stay open only if they were one body already."""
    for weld in (closure for closure in description.closures if closure.kind == "fixed"):
        if np.abs(poses[weld.parent] @ weld.parent_pose - poses[weld.child] @ weld.child_pose).max() > 1e-5:
            yield f"Weld {weld.name} is left open: other joints already fix its links in another pose."


def _mass_notes(description: Description, model: Model) -> Iterator[str]:
    # A reader puts a link NAME_link, which has no line, between two joints of one body.
    written = {name for name, link in description.links.items() if link.line or not name.endswith("_link")}
    if massless := [body.name for body in model.bodies[1:] if not body.mass and body.name in written]:
        yield f"These links have no mass in the file, and are taken to have none: {_listed(massless)}."
