"""Links as rigid bodies. Where a file gives no mass, the link is taken to be made of steel bars."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

from linkrig.mechanisms.linkage.model import Body
from linkrig.mechanisms.linkage.shapes import xy
from linkrig.mechanisms.toml_model.schema import LinkTable, ModelFile
from linkrig.mechanisms.toml_model.sketch import GROUND, Sketch

STEEL_DENSITY = 7850.0

_BAR_SHARE = 1 / 40
_BLOCK_SIDE = 3.0  # in bar widths


def bar_width(sketch: Sketch) -> float:
    return _BAR_SHARE * (sketch.size or 1.0)


def steel_body(name: str, corners: Sequence[complex], width: float, mass: float | None = None) -> Body:
    """Square bars round the `corners`, or a cube at a single one. A given `mass` (kg) is spread alike."""
    corners = list(dict.fromkeys(corners))
    bars = list(pairwise(corners + corners[:1] * (len(corners) > 2)))
    length = sum(abs(end - start) for start, end in bars)
    if length < width:
        side = _BLOCK_SIDE * width
        volume, centre, gyration_squared = side**3, corners[0], side**2 / 6
    else:
        shares = [(abs(end - start) / length, (start + end) / 2) for start, end in bars]
        volume, centre = length * width**2, sum((share * middle for share, middle in shares), 0j)
        gyration_squared = width**2 / 12 + sum(
            share * ((share * length) ** 2 / 12 + abs(middle - centre) ** 2) for share, middle in shares
        )
    mass = STEEL_DENSITY * volume if mass is None else mass
    return Body(name, mass, mass * gyration_squared, xy(centre))


def read_bodies(tables: ModelFile, sketch: Sketch, jointed: Collection[str]) -> list[Body]:
    """The ground and then each link. `jointed` are the points that serve as pins, which are not traced."""
    traced = {
        point: sketch.holder(point, ("trace", index))[0] for index, point in enumerate(tables.trace)
    } | {
        point: name
        for name, shape in sketch.links.items()
        for point in shape
        if name != GROUND and point not in jointed
    }
    bodies = []
    for name, shape in sketch.links.items():
        tracers = tuple((point, xy(at)) for point, at in shape.items() if traced.get(point) == name)
        bodies.append(Body(name, *_mass_properties(name, tables.links[name], sketch), tracers))
    return bodies


def _mass_properties(name: str, link: LinkTable, sketch: Sketch) -> tuple[float, float, tuple[float, float]]:
    values, keys = sketch.values, ("links", name)
    mass = values.optional(link.mass, "kg", (*keys, "mass"), "not negative")
    inertia = values.optional(link.inertia, "kg*m^2", (*keys, "inertia"), "not negative")
    if name == GROUND and mass is None:
        mass = 0.0
    steel = steel_body(name, list(sketch.links[name].values()) or [0j], bar_width(sketch), mass)
    if link.centre is None:
        centre = steel.centre
    elif isinstance(link.centre, str):
        centre = xy(sketch.place(link.centre, name, (*keys, "centre")))
    else:
        centre = values.pair(link.centre, "m", (*keys, "centre"))
    return steel.mass, steel.inertia if inertia is None else inertia, centre
