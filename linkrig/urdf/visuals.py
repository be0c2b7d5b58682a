"""Write planar shapes and spatial solids as a link's <visual> and <collision> elements."""

from __future__ import annotations

import cmath
import math
import re
import zlib
from collections.abc import Callable, Iterable

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import Description, Geometry, Link
from linkrig.mechanisms.linkage.poses import (
    Y,
    Z,
    as_tuple,
    flat,
    inverse,
    moved,
    rotation,
    rotation_between,
    translation,
)
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Shape
from linkrig.urdf.markup import Node, Value, add, add_origin, clean
from linkrig.urdf.meshes import plate_mesh
from linkrig.urdf.restructuring import with_fixed_links_merged
from linkrig.urdf.surfaces import DIMENSIONS, GENERATED

_GREY = "#8a94a0"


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


def add_geometry(link: Node, tag: str, shape: Geometry) -> None:
    """A <visual> or a <collision>."""
    name = f"{GENERATED}{len(link)}" if shape.generated else None
    node = add(link, tag, name=name, concave="yes" if shape.concave else None)
    add_origin(node, shape.pose)
    size: dict[str, Value]
    if shape.solid == "mesh":
        assert shape.file is not None
        size = {"filename": shape.file.as_posix(), "scale": shape.size}
    else:
        size = dict(
            zip(DIMENSIONS[shape.solid], [shape.size] if shape.solid == "box" else shape.size, strict=True)
        )
    add(add(node, "geometry"), shape.solid, **size)
    if tag == "visual" and (shape.colour or shape.texture):
        # Loaders keep one material for each name.
        look = zlib.crc32(repr((shape.colour, shape.texture and shape.texture.name)).encode())
        material = add(node, "material", name=f"material_{look:08x}")
        add(material, "color", rgba=shape.colour or (1.0, 1.0, 1.0, 1.0))
        if shape.texture:
            add(material, "texture", filename=shape.texture.as_posix())


def add_contact(node: Node, link: Link) -> None:
    if link.contact:
        settings = add(node, "contact")
        for setting, value in link.contact.items():
            add(settings, setting, value=value or None)


def reach_of(description: Description) -> float:
    """The linkage's size (m): the diagonal of the box round its joints, or 1 if they all coincide."""
    poses = description.poses()
    points = [moved(poses[link], xyz) for link, ends in _joint_points(description).items() for xyz in ends]
    return float(np.linalg.norm(np.ptp(points, axis=0))) or 1.0


def plain_geometry(description: Description) -> dict[str, list[Geometry]]:
    """By link, a ball at each of its joints, and a rod from there to their middle or its centre of mass."""
    radius, grey = 0.012 * reach_of(description), (0.54, 0.58, 0.63, 1.0)
    found: dict[str, list[Geometry]] = {}
    for link, points in _joint_points(description).items():
        middle, shapes = np.mean(points, axis=0), found.setdefault(link, [])
        if len(points) == 1 and (inertial := description.links[link].inertial):
            middle = inertial.pose[:3, 3]
        for point in points:
            shapes.append(
                Geometry("sphere", translation(point), (1.3 * radius,), colour=grey, generated=True)
            )
            if (length := float(np.linalg.norm(point - middle))) > radius:
                pose = translation((point + middle) / 2) @ rotation_between(Z, (point - middle) / length)
                shapes.append(Geometry("cylinder", pose, (radius, length), colour=grey, generated=True))
    return found


def _joint_points(description: Description) -> dict[str, list[Floats]]:
    """By the link that heads each body of the tree, where its joints are."""
    merged = with_fixed_links_merged(description)
    points: dict[str, list[Floats]] = {name: [] for name in merged.links}
    for joint in merged.joints:
        points[joint.parent].append(joint.origin[:3, 3])
        points[joint.child].append(np.zeros(3))
    for closure in merged.closures:
        points[closure.parent].append(closure.parent_pose[:3, 3])
        points[closure.child].append(closure.child_pose[:3, 3])
    return points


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
