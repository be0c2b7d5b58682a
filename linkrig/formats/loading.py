"""From a catalogue name, a TOML file or a robot file to an assembled model."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from linkrig.common.doubts import InputWarning, doubt
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath
from linkrig.common.units import split_quantity, to_si
from linkrig.mechanisms.constraints.mobility import check_inputs
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.assembly import assemble, drive_by
from linkrig.mechanisms.solver.travel import Quantity

if TYPE_CHECKING:
    from linkrig.mechanisms.catalog import Entry

_ROBOT_FILES = (".urdf", ".xacro", ".sdf", ".world", ".xml", ".mjcf")
_MOST_GRAVITY = 30.0  # m/s²

Settings = Mapping[str, Quantity]


def load_model(
    source: FilePath | Model,
    *,
    parameters: Settings | None = None,
    start: Settings | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
) -> Model:
    """The assembled model that `source` names: a catalogue entry, or a TOML, URDF, xacro, SDF or MJCF file.

    `parameters` change its named dimensions. `start` gives joint coordinates to start from, `input` the
    joint to drive, and `gravity` (m/s²) a vector in space. `loops` are pairs of a robot file's frames to
    join, written as for ``--loop``. Values are SI numbers, or text with a unit.
    """
    settings, frames = parameters or {}, tuple(loops)
    if is_robot_file(source):
        from linkrig.formats.reading import read_model

        # A robot file names no inputs, so its reader needs them before it can assemble.
        model, input = read_model(source, loops=frames, parameters=settings, input=input), None
    else:
        model = _built(source, settings, frames)
    if gravity is not None:
        model = _with_gravity(model, gravity)
    coordinates = {
        joint: to_si(q, coordinate_unit(model, joint), f"the start of {joint}")
        for joint, q in (start or {}).items()
    }
    if input in coordinates:
        model = assemble(drive_by(assemble(model), input), coordinates)
    else:
        model = drive_by(assemble(model, coordinates), input)
    if _suffix(source) == ".toml":
        check_inputs(model)
    return model


def model_parameters(
    source: FilePath, *, parameters: Settings | None = None, loops: Iterable[tuple[str, str]] = ()
) -> dict[str, tuple[Quantity, str]]:
    """Everything that `parameters` can change in a model: by name, its value (SI or a word) and its unit."""
    if is_robot_file(source):
        from linkrig.formats.reading import file_parameters

        return dict(file_parameters(source, loops=tuple(loops), parameters=parameters))
    if _suffix(source) == ".toml":
        from linkrig.mechanisms.toml_model import toml_parameters

        return dict(toml_parameters(source, parameters))
    entry = _entry(os.fspath(source))
    dimensions = entry.dimensions(parameters)
    return {name: (getattr(dimensions, name), known.unit) for name, known in entry.parameters.items()}


def _suffix(source: FilePath | Model) -> str:
    return "" if isinstance(source, Model) else Path(source).suffix.lower()


def is_robot_file(source: FilePath | Model) -> TypeGuard[FilePath]:
    """Whether `source` names a robot file: URDF, xacro, SDF or MJCF."""
    return _suffix(source) in _ROBOT_FILES


def _built(source: FilePath | Model, parameters: Settings, loops: tuple[tuple[str, str], ...]) -> Model:
    if isinstance(source, Model):
        if parameters or loops:
            raise source.error("a built model has no parameters or frames; pass its name or file instead")
        return source
    if loops:
        raise InputError("only a URDF, SDF or MJCF file has frames to join; leave out --loop", source)
    if _suffix(source) == ".toml":
        from linkrig.mechanisms.toml_model import read_toml_model

        return read_toml_model(source, parameters)
    return _entry(os.fspath(source)).build(parameters)


def _entry(name: str) -> Entry[Any]:
    from linkrig.mechanisms.catalog import CATALOG

    if name in CATALOG:
        return CATALOG[name]
    files = [name + ending for ending in (".toml", *_ROBOT_FILES) if os.access(name + ending, os.F_OK)]
    if _suffix(name) or (os.access(name, os.F_OK) and not files):
        kinds = "a .toml, a .urdf, a .xacro, an .sdf, a MuJoCo .xml"
        raise InputError(f"this is not a model; name {kinds} or one of {', '.join(CATALOG)}", name)
    raise InputError(unknown_name("model", name, [*files, *CATALOG]))


def _with_gravity(model: Model, components: Sequence[Quantity]) -> Model:
    if isinstance(components, str) or len(components) != 3:
        raise InputError("gravity needs three parts; give X,Y,Z with decimal points, such as 0,-9.81,0")
    x, y, z = (to_si(component, "m/s^2", "gravity") for component in components)
    if math.hypot(x, y, z) > _MOST_GRAVITY and not any(split_quantity(part)[1] for part in components):
        remedy = "write decimals with a point, as in 0,-9.81,0, or add the unit m/s^2 if that is meant"
        doubt(InputWarning(f"gravity is read as {x:g}, {y:g} and {z:g} m/s²; {remedy}", keys=("gravity",)))
    notes = model.notes
    if not model.is_spatial and abs(model.plane.project((x, y, z))) < 1e-9 * math.hypot(x, y, z):
        notes += ("The gravity that was given is square to the plane of motion, so it moves nothing.",)
    return replace(model, gravity=(x, y, z), notes=notes)
