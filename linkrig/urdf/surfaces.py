"""Read the <visual>, <collision> and <contact> elements of a URDF's links."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.linkage.description import Description, Geometry, Solid
from linkrig.urdf.elements import Element
from linkrig.urdf.meshes import find_file, read_plate

GENERATED = "generated_"
"""Starts the name of a visual that was made from the joints, so that it is made afresh after an edit."""

DIMENSIONS: dict[Solid, tuple[str, ...]] = {
    "box": ("size",), "sphere": ("radius",), "cylinder": ("radius", "length"),
    "capsule": ("radius", "length"),
}  # fmt: skip


def with_surfaces(tree: Description, robot: Element) -> Description:
    materials = {material.get("name"): material for material in robot.children("material")}
    links = dict(tree.links)
    notes: list[str] = []
    for element in (link for link in robot.children("link") if link.get("name") in links):
        visuals, collisions = (
            tuple(readable(element.children(tag), lambda part: _geometry(part, materials), notes))
            for tag in ("visual", "collision")
        )
        contact = {
            one.tag: one.get("value") for group in element.children("contact") for one in group.children()
        }
        name = element.text("name")
        links[name] = replace(links[name], visuals=visuals, collisions=collisions, contact=contact)
    return replace(tree, links=links).noted(*notes[:1])


def readable(
    parts: Iterable[Element], read: Callable[[Element], Geometry], notes: list[str]
) -> Iterator[Geometry]:
    """A shape has no bearing on the motion, so one that cannot be read counts as a missing mesh."""
    for part in parts:
        try:
            yield read(part)
        except InputError as error:
            notes.append(f"Shapes that cannot be read are left out. The first is at {error}.")
            yield Geometry("mesh", np.eye(4), (1.0, 1.0, 1.0))


def as_colour(levels: Floats) -> tuple[float, ...] | None:
    return (*np.clip(levels, 0, 1).tolist(), 1.0)[:4] if len(levels) >= 3 else None


def _geometry(part: Element, materials: dict[str, Element]) -> Geometry:
    shape = Geometry(
        "mesh",
        part.origin(),
        (1.0, 1.0, 1.0),
        concave=bool(part.get("concave")),
        generated=part.get("name").startswith(GENERATED),
    )
    for own in part.children("material") if part.tag == "visual" else ():
        shared = materials.get(own.get("name"), own)
        for colour in own.children("color") or shared.children("color"):
            shape = replace(shape, colour=as_colour(colour.vector("rgba", np.full(3, 0.6), None)))
        for texture in own.children("texture") or shared.children("texture"):
            shape = replace(shape, texture=find_file(texture.get("filename"), texture.file))
    solid = next((solid for geometry in part.children("geometry") for solid in geometry.children()), None)
    if solid is None:
        return shape
    for kind, names in DIMENSIONS.items():
        if solid.tag == kind:
            size = solid.vector("size").tolist() if kind == "box" else [solid.number(name) for name in names]
            return replace(shape, solid=kind, size=tuple(size))
    file = find_file(solid.get("filename"), solid.file) if solid.tag == "mesh" else None
    plate = read_plate(file) if file and file.suffix == ".obj" and not solid.get("scale") else None
    scale = np.resize(solid.vector("scale", np.ones(3), None), 3)
    return replace(shape, file=file, size=tuple(scale.tolist()), plate=plate)
