"""A body's shapes as a link's <visual> elements, and back."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterable

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.description import Description
from linkrig.mechanisms.poses import Placement, Y, as_tuple, flat, inverse, moved, rotation
from linkrig.mechanisms.shapes import Bar, Disc, Plate, Shape
from linkrig.urdf.elements import Element
from linkrig.urdf.markup import Node, add, add_origin, clean
from linkrig.urdf.meshes import find_file, plate_mesh, read_plate

GENERATED = "generated_"
"""Starts the name of a visual that was made from the joints, so that it is made afresh after an edit."""

_GREY = "#8a94a0"
_LEVEL = 2e-3  # the sine of a slope that is only rounding


def add_visuals(
    link: Node, pose: Floats, shapes: Iterable[Shape], store: Callable[[str], str], prefix: str = ""
) -> None:
    """`pose` is the link's in the plane's frame. `store` keeps a mesh's text, and returns its file name."""
    for count, shape in enumerate(shapes, 1):
        visual = add(link, "visual", name=f"{prefix}{count}" if prefix else None)
        if isinstance(shape, Bar):
            frame, kind, size = _bar(shape)
        elif isinstance(shape, Disc):
            frame, kind = flat(shape.centre, _heading(pose), shape.z), "cylinder"
            size = {"radius": clean([shape.radius], 0.0), "length": clean([shape.thickness], 0.0)}
        else:
            frame, kind = flat(as_tuple(pose[:3, 3])[:2], _heading(pose), shape.z), "mesh"
            corners = np.array([moved(inverse(frame), (*corner, 0.0))[:2] for corner in shape.corners])
            size = {"filename": store(plate_mesh(corners, shape.thickness))}
        add_origin(visual, inverse(pose) @ frame, 10 * float(np.abs(frame[:3, 3]).max()))
        add(add(visual, "geometry"), kind, **size)
        _add_colour(visual, shape.colour)


def read_shapes(description: Description, links: Iterable[str], placement: Placement) -> tuple[Shape, ...]:
    """The shapes of a body's links. None at all if some cannot be shown, so that plain ones are made."""
    materials = {material.get("name"): material for material in description.element.children("material")}
    shapes = [
        _shape(visual, placement.poses[link] @ visual.origin(), _colour(visual, materials))
        for link in links
        for visual in description.links[link].element.children("visual")
        if not visual.get("name").startswith(GENERATED)
    ]
    return () if None in shapes else tuple(shape for shape in shapes if shape)


def _heading(pose: Floats) -> float:
    return math.atan2(pose[1, 0], pose[0, 0])


def _bar(bar: Bar) -> tuple[Floats, str, dict[str, list[float] | str]]:
    start, end = complex(*bar.start), complex(*bar.end)
    middle = (start + end) / 2
    frame = flat((middle.real, middle.imag), cmath.phase(end - start), bar.z)
    if bar.round:
        size = {"radius": clean([bar.width / 2], 0.0), "length": clean([abs(end - start)], 0.0)}
        return frame @ rotation(Y, math.pi / 2), "cylinder", dict(size)
    length, slope = cmath.polar(complex(abs(end - start), bar.rise))
    return frame @ rotation(Y, -slope), "box", {"size": clean([length, bar.width, bar.thickness], 0.0)}


def _add_colour(visual: Node, colour: str) -> None:
    digits = (colour if re.fullmatch(r"#(?:[0-9a-fA-F]{3}){1,2}", colour) else _GREY)[1:].lower()
    digits = digits if len(digits) == 6 else "".join(2 * digit for digit in digits)
    rgba = [*(round(level / 255, 3) for level in bytes.fromhex(digits)), 1.0]
    add(add(visual, "material", name=f"colour_{digits}"), "color", rgba=rgba)


def _colour(visual: Element, materials: dict[str, Element]) -> str:
    for material in visual.children("material"):
        for colour in material.children("color") or materials.get(material.get("name"), material).children(
            "color"
        ):
            levels = np.clip(colour.vector("rgba", np.full(3, 0.6), None), 0, 1)[:3]
            if len(levels) == 3:
                return "#" + bytes(round(255 * level) for level in levels).hex()
    return _GREY


def _shape(visual: Element, frame: Floats, colour: str) -> Shape | None:
    solids = [solid for geometry in visual.children("geometry") for solid in geometry.children()]
    if not solids:
        return None
    solid, centre, z = solids[0], as_tuple(frame[:3, 3])[:2], float(frame[2, 3])
    upright = int(np.abs(frame[2, :3]).argmax())  # which of the solid's axes is nearest the plane's normal

    def ends(axis: int, length: float) -> tuple[tuple[float, float], tuple[float, float]]:
        start, end = (as_tuple(frame[:3, 3] + side * length / 2 * frame[:3, axis])[:2] for side in (-1, 1))
        return start, end

    if solid.tag == "box":
        size = solid.vector("size").tolist()
        if abs(frame[2, 1]) < _LEVEL < abs(frame[2, 0]) < 1 - _LEVEL:
            return Bar(*ends(0, size[0]), size[1], size[2], z, colour, rise=size[0] * float(frame[2, 0]))
        along, across = (axis for axis in range(3) if axis != upright)
        return Bar(*ends(along, size[along]), size[across], size[upright], z, colour)
    if solid.tag == "sphere":
        return Disc(centre, solid.number("radius"), 2 * solid.number("radius"), z, colour)
    if solid.tag in ("cylinder", "capsule"):
        radius, length = solid.number("radius"), solid.number("length")
        if upright == 2:
            return Disc(centre, radius, length, z, colour)
        return Bar(*ends(2, length), 2 * radius, 2 * radius, z, colour, round=True)
    path = find_file(solid.get("filename"), solid.file) if solid.get("filename").endswith(".obj") else None
    plate = read_plate(path) if path and not solid.get("scale") else None
    if plate is None:
        return None
    return Plate(tuple(as_tuple(moved(frame, (x, y, 0.0)))[:2] for x, y in plate[0]), plate[1], z, colour)
