"""A model as standard URDF, with URDF+ loops and a <linkrig> element for the rest.

Each joint's coordinate is the model's. A planar link's frame lies at the joint that carries it, with z along
the plane's normal, and is parallel to its parent's when that joint is at 0.
"""

from __future__ import annotations

import hashlib
import re
from pathlib import Path

import numpy as np
from lxml import etree

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, writing
from linkrig.mechanisms.appearance import shapes_of
from linkrig.mechanisms.constraints.topology import extent
from linkrig.mechanisms.linkage.description import TreeJoint
from linkrig.mechanisms.linkage.joints import Joint, Pin
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.poses import (
    Placement,
    Z,
    flat,
    inverse,
    plane_pose,
    rotation,
    translation,
    unit,
)
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.urdf.contacts import add_contacts
from linkrig.urdf.extension_writer import add_extension
from linkrig.urdf.markup import (
    ACROSS,
    Node,
    add,
    add_inertial,
    add_limit,
    add_model_joint,
    add_origin,
    clean,
    set_attributes,
    to_text,
)
from linkrig.urdf.spanning_tree import TreeEdge, mimic_gears, spanning_tree
from linkrig.urdf.spatial_writer import spatial_robot
from linkrig.urdf.surfaces import GENERATED
from linkrig.urdf.visuals import add_visuals

_STAMP = "<!-- Written by linkrig. Checksum as written: {} -->\n"


def write_urdf(model: Model, out: FilePath, *, overwrite: bool = False) -> Path:
    """Write ``<name>.urdf`` into the folder `out`, with any meshes in ``<name>_meshes``, and return its path.

    A file that is already there is replaced only if linkrig wrote it and it has not been edited, or with
    `overwrite`.
    """
    stem = re.sub(r'[\0-\x1f<>:"/\\|?*%$]', "_", model.name).strip(". ")[:80] or "linkage"
    path = Path(out, f"{stem}.urdf")
    meshes: dict[str, bytes] = {}
    robot_of = spatial_robot if model.is_spatial else _planar_robot
    text = to_text(robot_of(assemble(model), f"{stem}_meshes", meshes))
    with writing(path):
        if path.exists() and not overwrite and not _is_as_written(path):
            raise InputError(
                "this file has been edited, or is not linkrig's; choose another --out, or use --force", path
            )
        path.write_text(text + _stamp(text), encoding="utf-8", newline="\n")
    for name, mesh in meshes.items():
        with writing(Path(out, name)) as target:
            target.write_bytes(mesh)
    return path


def _stamp(text: str) -> str:
    return _STAMP.format(hashlib.sha256(text.encode()).hexdigest()[:16])


def _is_as_written(path: Path) -> bool:
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines(keepends=True)
    return not lines or lines[-1] == _stamp("".join(lines[:-1]))


def _planar_robot(model: Model, mesh_folder: str, meshes: dict[str, bytes]) -> Node:
    edges = {edge.joint.name: edge for edge in spanning_tree(model)}
    placement = _link_frames(model, tuple(edges.values()))
    mimics = mimic_gears(model, edges)
    robot = set_attributes(etree.Element("robot"), name=model.name)
    links = {
        body.name: _add_link(robot, model, body, placement, mesh_folder, meshes) for body in model.bodies
    }
    add_contacts(links, model, placement)
    for joint in model.joints:
        if joint.name in edges:
            add_model_joint(
                robot, model, _tree_joint(edges[joint.name], placement), 10 * extent(model)[1], mimics
            )
        else:
            _add_loop(robot, model, joint, placement)
    backwards = [name for name, edge in edges.items() if edge.is_reversed]
    add_extension(robot, model, placement, backwards, [gear.name for gear in mimics.values()])
    return robot


def _link_frames(model: Model, edges: tuple[TreeEdge, ...]) -> Placement:
    """The ground's frame is the one in which the plane and gravity are given."""
    poses = {model.ground.name: inverse(plane_pose(model.plane))}
    headings = {model.ground.name: 0.0}
    for edge in edges:
        joint = edge.joint
        turn = joint.sign * joint.q0 if isinstance(joint, Pin) else 0.0
        headings[edge.child] = headings[edge.parent] + (-turn if edge.is_reversed else turn)
        poses[edge.child] = flat(joint.at, headings[edge.child])
    return Placement(poses)


def _add_link(
    robot: Node, model: Model, body: Body, placement: Placement, mesh_folder: str, meshes: dict[str, bytes]
) -> Node:
    def store(mesh: str) -> str:
        name = f"{mesh_folder}/plate{len(meshes) + 1}.obj"
        meshes[name] = mesh.encode()
        return name

    link, pose = add(robot, "link", name=body.name), placement.poses[body.name]
    centre = inverse(pose) @ flat(body.centre, 0.0 if body is model.ground else placement.heading(body.name))
    moments = (*clean([ACROSS * body.inertia] * 2, 0.0), body.inertia)
    add_inertial(link, body.mass, centre, np.diag(moments), 10 * extent(model)[1])
    add_visuals(link, pose, shapes_of(model, body), store, "" if body.shapes else GENERATED)
    return link


def _axis_and_zero(joint: Joint, frame: Floats, direction: int) -> tuple[Floats, Floats]:
    """The axis in the frame of the joint's moving side, and where that frame would be at coordinate 0."""
    if isinstance(joint, Pin):
        axis = direction * joint.sign * Z
        return axis, frame @ rotation(axis, -joint.q0)
    axis = direction * frame[:3, :3].T @ unit(np.array([*joint.axis, 0.0]))
    return axis, frame @ translation(-joint.q0 * axis)


def _tree_joint(edge: TreeEdge, placement: Placement) -> TreeJoint:
    joint = edge.joint
    axis, zero = _axis_and_zero(joint, placement.poses[edge.child], -1 if edge.is_reversed else 1)
    return TreeJoint(
        name=joint.name,
        kind="revolute" if isinstance(joint, Pin) else "prismatic",
        parent=edge.parent,
        child=edge.child,
        origin=inverse(placement.poses[edge.parent]) @ zero,
        axis=np.array(clean(axis)),
        limits=joint.limits,
    )


def _add_loop(robot: Node, model: Model, joint: Joint, placement: Placement) -> None:
    """The two frames coincide at coordinate 0, so a cut joint keeps its zero and sign like any other."""
    node = add(robot, "loop", name=joint.name, type="revolute" if isinstance(joint, Pin) else "prismatic")
    frame = flat(joint.at, 0.0 if joint.child == model.ground.name else placement.heading(joint.child))
    axis, zero = _axis_and_zero(joint, frame, 1)
    for tag, link, pose in (("predecessor", joint.parent, zero), ("successor", joint.child, frame)):
        add_origin(add(node, tag, link=link), inverse(placement.poses[link]) @ pose, 10 * extent(model)[1])
    add(node, "axis", xyz=clean(axis))
    if joint.limits:
        add_limit(node, joint.limits)
