"""From a catalogue name, a TOML file or a URDF to an assembled model."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath
from linkrig.common.units import to_si
from linkrig.mechanisms.assembly import assemble, drive_by
from linkrig.mechanisms.model import Model, Vec3
from linkrig.mechanisms.motion import coordinate_unit
from linkrig.mechanisms.travel import Quantity


def load_model(
    source: FilePath | Model,
    *,
    parameters: Mapping[str, Quantity] | None = None,
    start: Mapping[str, Quantity] | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
) -> Model:
    """The assembled model that `source` names: a catalogue entry, a ``.toml`` or a ``.urdf``.

    `parameters` change its named dimensions. `start` gives joint coordinates to start from, `input` the
    joint to drive, and `gravity` (m/s²) a vector in space. `loops` are pairs of a URDF's frames to pin
    together. Values are SI numbers, or text with a unit.
    """
    model = _read(source, parameters or {}, tuple(loops))
    if gravity is not None:
        model = replace(model, gravity=_gravity(gravity))
    coordinates = {
        joint: to_si(q, coordinate_unit(model, joint), f"the start of {joint}")
        for joint, q in (start or {}).items()
    }
    if input in coordinates:
        return assemble(drive_by(assemble(model), input), coordinates)
    return drive_by(assemble(model, coordinates), input)


def _read(
    source: FilePath | Model, parameters: Mapping[str, Quantity], loops: tuple[tuple[str, str], ...]
) -> Model:
    if isinstance(source, Model):
        if parameters or loops:
            raise source.error("a built model has no parameters or frames; pass its name or file instead")
        return source
    name = os.fspath(source)
    suffix = Path(name).suffix.lower()
    if suffix in (".urdf", ".xacro", ".xml"):
        from linkrig.urdf import read_urdf

        if parameters:
            raise InputError("a URDF has no named parameters; edit the file, or leave out --set", name)
        return read_urdf(name, loops=loops)
    if loops:
        raise InputError("only a URDF has frames to pin together; leave out --loop", name)
    if suffix == ".toml":
        from linkrig.mechanisms.toml_model import read_toml_model

        return read_toml_model(name, parameters)
    from linkrig.mechanisms.catalog import CATALOG

    if name in CATALOG:
        return CATALOG[name].build(parameters)
    if suffix or Path(name).exists():
        raise InputError(f"this is not a model; name a .toml, a .urdf or one of {', '.join(CATALOG)}", name)
    files = [name + ending for ending in (".toml", ".urdf") if Path(name + ending).is_file()]
    raise InputError(unknown_name("model", name, [*files, *CATALOG]))


def _gravity(components: Sequence[Quantity]) -> Vec3:
    if isinstance(components, str) or len(components) != 3:
        raise InputError(
            "gravity needs three parts; give X,Y,Z in m/s² with decimal points, such as 0,-9.81,0"
        )
    x, y, z = (to_si(component, "m/s^2", "gravity") for component in components)
    return x, y, z
