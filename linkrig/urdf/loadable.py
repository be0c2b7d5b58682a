"""A description as a URDF that PyBullet loads as the same linkage that linkrig solves.

As users' files stand, PyBullet may refuse their format, encoding, long lines or missing meshes, give 1 kg to
a link without inertia, drop an inertia that it finds invalid, and be strained by axes that are not parallel.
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
from linkrig.mechanisms.linkage.description import Description, Geometry, Inertial, TreeJoint
from linkrig.mechanisms.linkage.poses import inverse, normal_of, turned
from linkrig.mechanisms.modelling.planar_drawing import draw
from linkrig.urdf.markup import (
    ACROSS,
    Node,
    add,
    add_inertial,
    add_joint,
    set_attributes,
    to_text,
)
from linkrig.urdf.meshes import is_plain_mesh, stl_from_text
from linkrig.urdf.restructuring import with_fixed_links_merged
from linkrig.urdf.visuals import add_contact, add_geometry, add_visuals, plain_geometry, reach_of

MAX_PYBULLET_JOINTS, MAX_MOVING_JOINTS = 127, 121
"""PyBullet loads a body with more, and then tells its state wrongly or not at all."""

# PyBullet locks a joint that moves no inertia, so such a body gets this share of the heaviest one's.
_TOKEN = 1e-6
_NOTHING = Inertial(0.0, np.eye(4), np.zeros((3, 3)))


def within_link_limit(description: Description) -> Description:
    """The description itself if PyBullet can hold it, or else with its fixed links merged."""
    moving = sum(joint.kind != "fixed" for joint in description.joints)
    if moving > MAX_MOVING_JOINTS:
        raise description.error(
            f"the linkage needs {moving} moving links in PyBullet, which holds no more than "
            f"{MAX_MOVING_JOINTS} in one body; fix the joints that need not move, or load a part of it"
        )
    return (
        description
        if len(description.joints) <= MAX_PYBULLET_JOINTS
        else with_fixed_links_merged(description)
    )


def with_token_masses(description: Description) -> Description:
    """A spatial description with the token masses that `write_loadable` would give it."""
    tokens = _tokens(description, dict.fromkeys(description.links), floating=False)
    links = {name: replace(description.links[name], inertial=inertial) for name, inertial in tokens}
    return replace(description, links={**description.links, **links})


def write_loadable(description: Description, folder: FilePath, *, floating: bool = False) -> Path:
    """Write the tree into `folder`, under a name made from its content, since PyBullet caches by name.

    Load it with ``URDF_USE_INERTIA_FROM_FILE``. With `floating`, a root without mass gets a token one, as
    PyBullet would otherwise fix it to the world.
    """
    folder = Path(folder).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    robot = set_attributes(etree.Element("robot"), name=description.name)
    poses, plane = description.poses(), description.plane
    normals = {
        name: turned(inverse(pose), normal_of(plane)) if plane else None for name, pose in poses.items()
    }
    tokens = dict(_tokens(description, normals, floating))
    links = {name: add(robot, "link", name=name) for name in description.links}
    for name, link in description.links.items():
        add_inertial(links[name], *_principal(tokens.get(name) or link.inertial or _NOTHING, normals[name]))
        add_contact(links[name], link)
        for tag, shapes in (("visual", link.visuals), ("collision", link.collisions)):
            for shape in filter(None, (_loadable(shape, folder) for shape in shapes)):
                add_geometry(links[name], tag, shape)
    _add_missing_visuals(links, description, folder)
    for joint in sorted(description.joints, key=lambda joint: joint.position):
        _add_joint(robot, joint)
    return store(to_text(robot).encode(), folder, ".urdf")


def store(content: bytes, folder: Path, suffix: str) -> Path:
    path = folder / (hashlib.sha256(content).hexdigest()[:20] + suffix)
    path.write_bytes(content)
    return path


def _tokens(
    description: Description, normals: dict[str, Floats | None], floating: bool
) -> Iterator[tuple[str, Inertial]]:
    """New inertials for the links that head a body with no mass, or with no moment of inertia."""

    def least_moment(name: str, inertial: Inertial) -> float:
        if (normal := normals[name]) is None:
            return max(float(np.linalg.eigvalsh(inertial.tensor)[0] - 1e-14 * inertial.tensor.trace()), 0.0)
        axis = turned(inverse(inertial.pose), normal)
        return max(float(axis @ inertial.tensor @ axis), 0.0)

    size = reach_of(description)
    # Links that are welded across a loop are still apart in PyBullet's tree.
    bodies = {name: k.inertial or _NOTHING for name, k in with_fixed_links_merged(description).links.items()}
    moving = {name: (b.mass, least_moment(name, b)) for name, b in bodies.items() if name != description.root}
    mass = _TOKEN * max(max(mass, moment / size**2) for mass, moment in moving.values()) or 1.0
    lacking = [(name, not mass) for name, (mass, moment) in moving.items() if not (mass and moment)]
    root = description.links[description.root].inertial or _NOTHING
    if floating and not (root.mass and root.tensor.any()):
        lacking.append((description.root, not root.mass))
    for name, is_massless in lacking:
        own = description.links[name].inertial or _NOTHING
        yield (
            name,
            Inertial(own.mass + mass * is_massless, own.pose, own.tensor + 0.1 * mass * size**2 * np.eye(3)),
        )


def _principal(inertial: Inertial, normal: Floats | None) -> tuple[float, Floats, Floats]:
    """Mass, principal frame and tensor. PyBullet drops moments of which one exceeds the other two.

    Such a tensor keeps its moment about the `normal`. In space its least moment is raised.
    """
    tensor = inertial.tensor
    moments, axes = _diagonalised(tensor)
    low, middle, high = sorted(moments)
    if (low < 0 or high > low + middle) and normal is not None:
        axis = turned(inverse(inertial.pose), normal)
        along = np.outer(axis, axis)
        moments, axes = _diagonalised(
            max(float(axis @ tensor @ axis), 0.0) * (along + ACROSS * (np.eye(3) - along))
        )
    elif low < 0 or high > low + middle:
        moments = np.maximum(moments, min(high - middle, high / 2) + 1e-14 * high)
    pose = inertial.pose.copy()
    pose[:3, :3] = pose[:3, :3] @ axes
    return inertial.mass, pose, np.diag(moments)


def _diagonalised(tensor: Floats) -> tuple[Floats, Floats]:
    if np.abs(tensor - np.diag(tensor.diagonal())).max() <= 1e-14 * tensor.trace():
        return tensor.diagonal(), np.eye(3)
    moments, axes = np.linalg.eigh(tensor)
    return moments, axes * np.sign(np.linalg.det(axes))


def _add_joint(robot: Node, joint: TreeJoint) -> None:
    # Limits that are crossed over are PyBullet's way to have none.
    limits = joint.limits or ((0.0, -1.0) if joint.kind == "prismatic" else None)
    add_joint(robot, replace(joint, limits=limits))


def _loadable(shape: Geometry, folder: Path) -> Geometry | None:
    """The shape as PyBullet can load it, if it can."""
    if shape.solid != "mesh" or (shape.file and is_plain_mesh(shape.file)):
        return shape
    binary = stl_from_text(shape.file) if shape.file else None
    return None if binary is None else replace(shape, file=store(binary, folder, ".stl"))


def _add_missing_visuals(links: dict[str, Node], description: Description, folder: Path) -> None:
    """A body whose meshes are missing would be invisible, so it gets plain shapes."""
    body_of = description.bodies()
    unseen = set(body_of.values()) - {body_of[k] for k in links if links[k].find("visual") is not None}
    if description.plane is None:
        meshes = ((k.name, shape) for k in description.links.values() for shape in k.visuals)
        unseen |= {body_of[name] for name, shape in meshes if shape.solid == "mesh" and not shape.file}
        for name, shapes in plain_geometry(description).items():
            for shape in shapes if body_of[name] in unseen else ():
                add_geometry(links[name], "visual", shape)
    elif unseen:
        model, placement = draw(description, description.start)
        for body in (body for body in model.bodies if body.name in unseen):
            shapes_seen, pose = shapes_of(model, body), placement.poses[body.name]
            add_visuals(
                links[body.name], pose, shapes_seen, lambda mesh: str(store(mesh.encode(), folder, ".obj"))
            )
