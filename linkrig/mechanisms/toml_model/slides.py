"""Slides, and cylinders: a barrel and a rod on one slide, pinned between two points."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

from linkrig.common.toml_lines import Keys
from linkrig.mechanisms.linkage.joints import Joint, Pin, Slide
from linkrig.mechanisms.linkage.model import Body
from linkrig.mechanisms.linkage.shapes import xy
from linkrig.mechanisms.toml_model.bodies import bar_width, steel_body
from linkrig.mechanisms.toml_model.pins import heading, wrapped
from linkrig.mechanisms.toml_model.schema import CylinderTable, SlideTable
from linkrig.mechanisms.toml_model.sketch import Sketch

_TUBE_SHARE = 0.6  # of the cylinder's length as drawn


def read_slide(name: str, table: SlideTable, sketch: Sketch) -> Slide:
    values, keys = sketch.values, ("slides", name)
    link, guide = sketch.link(table.link, (*keys, "link")), sketch.link(table.on, (*keys, "on"))
    point = table.at or next(iter(sketch.links[link]), "")
    slider = sketch.place(point, link, (*keys, "at"))
    if _names_points(table.along, sketch):
        through, axis = _line(table.along, guide, sketch, (*keys, "along"))
    else:
        through, axis = sketch.points[point], values.direction(table.along, (*keys, "along"))
    zero = through if table.origin is None else sketch.place(table.origin, guide, (*keys, "from"))
    at = through + axis * ((slider - through) / axis).real
    limits = values.span(table.limits, "m", (*keys, "limits"))
    return Slide(
        name,
        guide,
        link,
        at=xy(at),
        axis=xy(axis),
        q0=((at - zero) / axis).real,
        limits=limits,
        child_at=sketch.unless_at(slider, at),
    )


def read_cylinder(name: str, table: CylinderTable, sketch: Sketch) -> tuple[list[Body], list[Joint]]:
    """The slide's coordinate is the distance between the pins."""
    values, keys = sketch.values, ("cylinders", name)
    (first, base), (second, eye) = (
        sketch.holder(point, (*keys, "between", index)) for index, point in enumerate(table.between)
    )
    if first == second or base == eye:
        message = f"cylinder '{name}' has both ends on one link or in one place, so it cannot move; move one"
        raise values.file.error(message, *keys, "between")
    span, barrel, rod = eye - base, f"{name}_barrel", f"{name}_rod"
    mass = values.optional(table.mass, "kg", (*keys, "mass"), "not negative")
    bodies = [
        steel_body(part, [end, end + _TUBE_SHARE * inward], bar_width(sketch), mass and mass / 2)
        for part, end, inward in ((barrel, base, span), (rod, eye, -span))
    ]
    stroke = values.span(table.range, "m", (*keys, "range"))
    if stroke is not None and min(stroke) <= 0:
        message = "a cylinder's range is its length from pin to pin, not its stroke; add the closed length"
        raise values.file.error(message, *keys, "range")
    at_base = cmath.phase(span) - heading(sketch, first, table.between[0], outward=False)
    at_eye = heading(sketch, second, table.between[1], outward=True) - cmath.phase(span)
    limits = None if stroke is None else (min(stroke), max(stroke))
    return bodies, [
        Slide(name, barrel, rod, at=xy(eye), axis=xy(span / abs(span)), q0=abs(span), limits=limits),
        Pin(f"{name}_base", first, barrel, xy(base), wrapped(at_base)),
        Pin(f"{name}_eye", rod, second, xy(eye), wrapped(at_eye)),
    ]


def _names_points(along: object, sketch: Sketch) -> bool:
    """Whether a list holds points' names and not the parts of a vector."""
    return (
        isinstance(along, list | tuple)
        and all(isinstance(item, str) for item in along)
        and any(item in sketch.points for item in along)
    )


def _line(points: Sequence[str], guide: str, sketch: Sketch, keys: Keys) -> tuple[complex, complex]:
    places = [sketch.place(point, guide, (*keys, index)) for index, point in enumerate(points)]
    if len(places) != 2 or places[0] == places[1]:
        raise sketch.values.file.error("a guide needs two points that lie apart; or give its angle", *keys)
    return places[0], (places[1] - places[0]) / abs(places[1] - places[0])
