"""A copy of any URDF that PyBullet loads as the same linkage that linkrig solves.

As users' files stand, PyBullet may refuse their encoding, long lines or missing meshes, give 1 kg to a link
without inertia, drop an inertia that it finds invalid, and be strained by axes that are not quite parallel.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from lxml import etree

from linkrig.common.arrays import Floats
from linkrig.common.text_files import FilePath
from linkrig.mechanisms.appearance import shapes_of
from linkrig.mechanisms.description import Description, Inertial, TreeJoint
from linkrig.mechanisms.poses import inverse, normal_of, turned
from linkrig.mechanisms.topology import extent
from linkrig.urdf.drawing import draw
from linkrig.urdf.elements import Element
from linkrig.urdf.extension import written_start
from linkrig.urdf.markup import (
    ACROSS,
    Node,
    add,
    add_inertial,
    add_limit,
    add_origin,
    set_attributes,
    to_text,
)
from linkrig.urdf.meshes import find_file, is_binary_stl, stl_from_text
from linkrig.urdf.visuals import add_visuals

# PyBullet locks a joint that moves no inertia, so such a body gets this share of the heaviest one's.
_TOKEN = 1e-6
_SOLIDS = {
    "box": {"size": 3},
    "sphere": {"radius": 1},
    "cylinder": {"radius": 1, "length": 1},
    "capsule": {"radius": 1, "length": 1},
}
_NOTHING = Inertial(0.0, np.eye(4), np.zeros((3, 3)))


def write_loadable(description: Description, folder: FilePath, *, floating: bool = False) -> Path:
    """Write the copy into `folder`, under a name made from its content, since PyBullet caches by name.

    Load it with ``URDF_USE_INERTIA_FROM_FILE``. With `floating`, a root without mass gets a token one, as
    PyBullet would otherwise fix it to the world.
    """
    folder = Path(folder).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    robot = set_attributes(etree.Element("robot"), name=description.name)
    for material in description.element.children("material"):
        _add_material(robot, material)
    tokens, poses = dict(_tokens(description, floating)), description.poses()
    links = {name: add(robot, "link", name=name) for name in description.links}
    for name, link in description.links.items():
        normal = turned(inverse(poses[name]), normal_of(description.plane))
        add_inertial(links[name], *_principal(tokens.get(name) or link.inertial or _NOTHING, normal))
        _add_surfaces(links[name], link.element, folder)
    _add_missing_visuals(links, description, folder)
    for joint in sorted(description.joints, key=lambda joint: joint.position):
        _add_joint(robot, joint)
    return store(to_text(robot).encode(), folder, ".urdf")


def store(content: bytes, folder: Path, suffix: str) -> Path:
    path = folder / (hashlib.sha256(content).hexdigest()[:20] + suffix)
    path.write_bytes(content)
    return path


def _tokens(description: Description, floating: bool) -> Iterator[tuple[str, Inertial]]:
    """New inertials for the links that head a body with no mass, or with no moment of inertia."""
    size = extent(draw(description)[0])[1]
    # Links that are welded across a loop are still apart in PyBullet's tree.
    ground, *moving = draw(replace(description, closures=()))[0].bodies
    mass = _TOKEN * max(max(body.mass, body.inertia / size**2) for body in moving) or 1.0
    lacking = [(body.name, not body.mass) for body in moving if not (body.mass and body.inertia)]
    root = description.links[ground.name].inertial or _NOTHING
    if floating and not (root.mass and root.tensor.any()):
        lacking.append((ground.name, not root.mass))
    for name, is_massless in lacking:
        own = description.links[name].inertial or _NOTHING
        yield (
            name,
            Inertial(own.mass + mass * is_massless, own.pose, own.tensor + 0.1 * mass * size**2 * np.eye(3)),
        )


def _principal(inertial: Inertial, normal: Floats) -> tuple[float, Floats, Floats]:
    """Mass, principal frame and moments. An impossible tensor keeps only its moment about the `normal`."""
    tensor, axis = inertial.tensor, turned(inverse(inertial.pose), normal)
    moments, axes = _diagonalised(tensor)
    low, middle, high = sorted(moments)
    if low < 0 or high > low + middle:
        along = np.outer(axis, axis)
        moments, axes = _diagonalised(
            max(float(axis @ tensor @ axis), 0.0) * (along + ACROSS * (np.eye(3) - along))
        )
    pose = inertial.pose.copy()
    pose[:3, :3] = pose[:3, :3] @ axes
    return inertial.mass, pose, moments


def _diagonalised(tensor: Floats) -> tuple[Floats, Floats]:
    if np.abs(tensor - np.diag(tensor.diagonal())).max() <= 1e-14 * tensor.trace():
        return tensor.diagonal(), np.eye(3)
    moments, axes = np.linalg.eigh(tensor)
    return moments, axes * np.sign(np.linalg.det(axes))


def _add_joint(robot: Node, joint: TreeJoint) -> None:
    kind = "continuous" if joint.kind == "revolute" and not joint.limits else joint.kind
    node = add(robot, "joint", name=joint.name, type=kind)
    add(node, "parent", link=joint.parent)
    add(node, "child", link=joint.child)
    add_origin(node, joint.origin)
    if kind != "fixed":
        add(node, "axis", xyz=joint.axis)
    if kind != "fixed" and joint.limits:
        add_limit(node, joint.limits)
    elif kind == "prismatic":
        # Limits that are crossed over are PyBullet's way to have none.
        add_limit(node, (0.0, -1.0))


def _add_surfaces(node: Node, link: Element, folder: Path) -> None:
    for contact in link.children("contact"):
        settings = add(node, "contact")
        for setting in contact.children():
            add(settings, setting.tag, value=setting.get("value") or None)
    for part in link.children("visual", "collision"):
        solids = [solid for geometry in part.children("geometry") for solid in geometry.children()]
        attributes = _solid(solids[0], folder) if solids else None
        if attributes is not None:
            surface = add(node, part.tag, concave=part.get("concave") or None)
            add_origin(surface, part.origin())
            add(add(surface, "geometry"), solids[0].tag, **attributes)
            for material in part.children("material") if part.tag == "visual" else ():
                _add_material(surface, material)


def _solid(solid: Element, folder: Path) -> dict[str, Floats | str] | None:
    """A solid's attributes, or None if PyBullet could not load it."""
    if solid.tag in _SOLIDS:
        return {name: solid.vector(name, count=count) for name, count in _SOLIDS[solid.tag].items()}
    path = find_file(solid.get("filename"), solid.file) if solid.tag == "mesh" else None
    if path is None or path.suffix.lower() not in (".obj", ".stl", ".dae"):
        return None
    if path.suffix.lower() == ".stl" and not is_binary_stl(path):
        binary = stl_from_text(path)
        if binary is None:
            return None
        path = store(binary, folder, ".stl")
    return {"filename": str(path), "scale": np.resize(solid.vector("scale", np.ones(3), None), 3)}


def _add_material(parent: Node, material: Element) -> None:
    node = add(parent, "material", name=material.get("name"))
    for colour in material.children("color"):
        add(node, "color", rgba=np.append(colour.vector("rgba", np.full(3, 0.6), None), np.ones(4))[:4])
    for texture in material.children("texture"):
        if path := find_file(texture.get("filename"), texture.file):
            add(node, "texture", filename=str(path))


def _add_missing_visuals(links: dict[str, Node], description: Description, folder: Path) -> None:
    """A body whose meshes are all missing would be invisible, so it gets plain shapes."""
    model, placement = draw(description, written_start(description))
    seen = {body for link, body in description.bodies().items() if links[link].find("visual") is not None}
    for body in model.bodies:
        if body.name not in seen:
            shapes, pose = shapes_of(model, body), placement.poses[body.name]
            add_visuals(
                links[body.name], pose, shapes, lambda mesh: str(store(mesh.encode(), folder, ".obj"))
            )
