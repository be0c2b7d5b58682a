"""A spatial model as URDF. Its links keep the frames, inertias and shapes of the file that it came from."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from lxml import etree

from linkrig.common.errors import InputError
from linkrig.mechanisms.linkage.description import Closure, Geometry, Inertial, TreeJoint
from linkrig.mechanisms.linkage.model import Model
from linkrig.urdf.extension_writer import add_spatial_extension
from linkrig.urdf.markup import (
    Node,
    add,
    add_inertial,
    add_limit,
    add_model_joint,
    add_origin,
    set_attributes,
)
from linkrig.urdf.spanning_tree import mimic_gears
from linkrig.urdf.visuals import add_contact, add_geometry, plain_geometry, reach_of


def spatial_robot(model: Model, mesh_folder: str, meshes: dict[str, bytes]) -> Node:
    """The <robot> element. `meshes` is given the content of each file that it names."""
    description = model.description
    assert description is not None
    copies: dict[Path, Path] = {}

    def copy_of(file: Path | None) -> Path | None:
        if file and file not in copies:
            name = re.sub(r"[^\w.-]", "_", file.name)
            is_taken = f"{mesh_folder}/{name}".lower() in map(str.lower, meshes)
            copies[file] = Path(mesh_folder, f"{len(copies)}_{name}" if is_taken else name)
            try:
                meshes[copies[file].as_posix()] = file.read_bytes()
            except OSError as error:
                raise InputError(f"this mesh cannot be read ({error.strerror}); put it back", file) from None
        return file and copies[file]

    def present(shapes: tuple[Geometry, ...]) -> list[Geometry]:
        found = (shape for shape in shapes if (shape.solid != "mesh" or shape.file) and not shape.generated)
        return [replace(shape, file=copy_of(shape.file), texture=copy_of(shape.texture)) for shape in found]

    robot = set_attributes(etree.Element("robot"), name=model.name)
    size, plain, body_of = 10 * reach_of(description), plain_geometry(description), description.bodies()
    visuals = {name: present(link.visuals) for name, link in description.links.items()}
    seen = {body_of[name] for name, shapes in visuals.items() if shapes}
    for name, link in description.links.items():
        node = add(robot, "link", name=name)
        inertial = link.inertial or Inertial(0.0, np.eye(4), np.zeros((3, 3)))
        add_inertial(node, inertial.mass, inertial.pose, inertial.tensor, size)
        add_contact(node, link)
        for shape in visuals[name] if body_of[name] in seen else plain.get(name, []):
            add_geometry(node, "visual", shape)
        for shape in present(link.collisions):
            add_geometry(node, "collision", shape)
    mimics = mimic_gears(model, [joint.name for joint in description.joints])
    for part in sorted(description.all_joints, key=lambda part: part.position):
        if isinstance(part, TreeJoint):
            limits = model.joint(part.name).limits if part.has_coordinate else None
            add_model_joint(robot, model, replace(part, limits=limits), size, mimics)
        else:
            _add_loop(robot, model, part, size)
    add_spatial_extension(robot, model, description, [gear.name for gear in mimics.values()])
    return robot


def _add_loop(robot: Node, model: Model, closure: Closure, size: float) -> None:
    node = add(robot, "loop", name=closure.name, type=closure.kind)
    add_origin(add(node, "predecessor", link=closure.parent), closure.parent_pose, size)
    add_origin(add(node, "successor", link=closure.child), closure.child_pose, size)
    if closure.has_coordinate:
        add(node, "axis", xyz=closure.axis)
        if limits := model.joint(closure.name).limits:
            add_limit(node, limits)
    elif closure.damping:
        add(node, "dynamics", damping=closure.damping)
