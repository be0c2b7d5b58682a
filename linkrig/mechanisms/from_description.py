"""From a robot file's description to an assembled model, with its inputs chosen."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from linkrig.mechanisms.assembly import assemble, drive_by
from linkrig.mechanisms.description import Description
from linkrig.mechanisms.joints import Joint, Slide
from linkrig.mechanisms.mimics import without_jamming_mimics
from linkrig.mechanisms.mobility import check_inputs, independent_joints
from linkrig.mechanisms.model import Body, Input, Model
from linkrig.mechanisms.planar_drawing import draw
from linkrig.mechanisms.planar_parts import with_loads, with_shapes
from linkrig.mechanisms.poses import Placement
from linkrig.mechanisms.topology import idle_bodies

_SOUNDS_DRIVEN = re.compile(r"crank|motor|mot\d|drive|input|actuat|servo|cylinder", re.I)
_FRAME_MASS = 1e-6  # kg: exporters give a link that is only a frame a token mass


def driven_model(description: Description, input: str | None = None) -> Model:
    """The assembled model with an input for each degree of freedom, as the exact solver needs it."""
    model = assembled_model(description, input)
    _check_enough_inputs(description, model)
    check_inputs(model)
    return model


def assembled_model(description: Description, input: str | None = None) -> Model:
    """The model at its start pose. It may have fewer inputs than degrees of freedom."""
    if description.plane is None:
        raise description.error("the linkage is spatial, and only planar ones are solved")
    drawn, placement = draw(description, description.start)
    model = with_loads(with_shapes(drawn, description, placement), description, placement)
    if description.closures and not description.exact:
        model = without_jamming_mimics(model)
    named = _named_inputs(model, input)
    if model.inputs and len(named) < 2:
        return drive_by(assemble(model), named[0] if named else None)

    model = _with_frames_traced(model, description, placement)
    marked = tuple(entry.joint for entry in model.inputs) or description.motors
    marked = tuple(name for name in marked if name in model.joint_names)
    likely = (*named, *marked) or _likely_inputs(model)
    held = (named if len(named) >= len(marked) else marked) or likely[:1]
    assembled = assemble(_driven(model, held))
    free = independent_joints(assembled, likely)
    inputs = tuple(dict.fromkeys((*named, *(name for name in marked if name in free))))
    inputs = inputs or (free if len(free) == 1 else ())
    # Inputs keep their zeros if the linkage can assemble there, so a wrong guess at them must be undone.
    if set(inputs) != set(held):
        assembled = assemble(_driven(model, inputs))
    notes = (*_input_notes(inputs, named, marked), *_start_notes(model, assembled), *_mass_notes(model))
    return replace(assembled, inputs=_driven(model, inputs).inputs, notes=model.notes + notes)


def _driven(model: Model, joints: tuple[str, ...]) -> Model:
    own = {entry.joint: entry for entry in model.inputs}
    return replace(model, inputs=tuple(own.get(name, Input(name)) for name in joints))


def _with_frames_traced(model: Model, description: Description, placement: Placement) -> Model:
    """A fixed link that is only a frame, such as a tool's tip, becomes a tracer."""
    body_of, still = description.bodies(), (model.ground.name, *idle_bodies(model))
    used = {name for closure in description.closures for name in (closure.parent, closure.child)}
    used |= {f"{name}_z" for name in used} | {joint.parent for joint in description.joints}
    used |= {name for body in model.bodies for name, _ in body.tracers}
    frames = [
        link.name
        for link in (description.links[joint.child] for joint in description.joints if joint.kind == "fixed")
        if link.name not in used and not (link.inertial and link.inertial.mass > _FRAME_MASS)
    ]

    def traced(body: Body) -> Body:
        points = ((name, placement.point(name, (0, 0, 0))) for name in frames if body_of[name] == body.name)
        return body if body.name in still else replace(body, tracers=(*body.tracers, *points))

    return replace(model, bodies=tuple(map(traced, model.bodies)))


def _named_inputs(model: Model, input: str | None) -> tuple[str, ...]:
    if input is None:
        return ()
    names = [input] if input in model.joint_names else [name.strip() for name in input.split(",")]
    return tuple(dict.fromkeys(model.joint(name).name for name in names))


def _likely_inputs(model: Model) -> tuple[str, ...]:
    """All the joints, those that a designer would drive first."""
    followers, idle = {gear.follower for gear in model.gears}, set(idle_bodies(model))

    def unlikely(joint: Joint) -> tuple[bool, ...]:
        is_grounded = model.ground.name in (joint.parent, joint.child)
        is_ram = isinstance(joint, Slide) and not is_grounded and joint.limits is not None
        sounds_driven = bool(_SOUNDS_DRIVEN.search(joint.name)) and (is_grounded or isinstance(joint, Slide))
        is_spare = joint.name in followers or not idle.isdisjoint((joint.parent, joint.child))
        return is_spare, not sounds_driven, not is_ram, not is_grounded

    return tuple(joint.name for joint in sorted(model.joints, key=unlikely))


def _input_notes(inputs: tuple[str, ...], named: tuple[str, ...], marked: tuple[str, ...]) -> Iterator[str]:
    if inputs and not named and not marked:
        yield f"The file marks no joint as driven, so {inputs[0]} is the input. --input chooses another."
    if not named and (spare := [name for name in marked if name not in inputs]):
        yield f"More joints are marked as driven than can be. These follow the others: {', '.join(spare)}."


def _start_notes(drawn: Model, assembled: Model) -> Iterator[str]:
    if any(abs(one.q0 - other.q0) > 1e-3 for one, other in zip(drawn.joints, assembled.joints, strict=True)):
        yield "The file's zero pose is open, so the nearest assembly is the start. --start chooses another."


def _mass_notes(model: Model) -> Iterator[str]:
    if massless := [body.name for body in model.bodies[1:] if not body.mass]:
        yield f"These links have no mass in the file, and are taken to have none: {', '.join(massless)}."


def _check_enough_inputs(description: Description, model: Model) -> None:
    named = tuple(entry.joint for entry in model.inputs)
    needed = independent_joints(model, (*named, *_likely_inputs(model)))
    if not needed and description.closures:
        last = description.closures[-1]
        raise description.error(
            f"with loop '{last.name}' closed this is a structure that cannot move; free a joint", last.line
        )
    if len(needed) <= len(named):
        return
    remedy = f'give --input {",".join(needed)}, or mark them independent="true"'
    if not description.closures:
        remedy = f"the file closes no loop, so pin two frames together with --loop FRAME=FRAME, or {remedy}"
    missing = next(name for name in needed if name not in named)
    raise model.error(
        f"too few inputs: the linkage has {len(needed)} degrees of freedom and {len(named)} driven; {remedy}",
        missing,
    )
