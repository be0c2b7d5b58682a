"""From a robot file of any format to its description, ready for the exact solver and for PyBullet."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath
from linkrig.common.units import to_si
from linkrig.formats import xacro_files
from linkrig.formats.loop_requests import HOW_TO_CLOSE, Loops, with_requested_loops
from linkrig.formats.mjcf import read_mjcf
from linkrig.formats.parameters import parameters_of, with_parameters
from linkrig.formats.rounding import as_planar, as_spatial
from linkrig.formats.sdf import read_sdf
from linkrig.formats.sidecar import with_new_types, with_sidecar
from linkrig.mechanisms.linkage.description import Description, Geometry, Inertial
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.modelling.from_description import driven_model
from linkrig.urdf.elements import Element, intended_angle, read_xml, refuse_xacro
from linkrig.urdf.extension import check_extension, with_extension
from linkrig.urdf.notes import naming
from linkrig.urdf.reader import is_exact, read_robot

Parameters = Mapping[str, float | str]


def read_model(
    path: FilePath, *, loops: Loops = (), parameters: Parameters | None = None, input: str | None = None
) -> Model:
    """A file's model, with its joint names, zeros and signs, at the assembly nearest its zero pose.

    `loops` are pairs of frames to join. `parameters` change the values that `file_parameters` lists.
    `input` names the joint to drive, or several with commas between.
    """
    description = read_description(path, loops=loops, parameters=parameters)
    try:
        return driven_model(description, input)
    except InputError as error:
        if description.closures or not error.message.startswith("too few inputs"):
            raise
        message = f"{error.message}, or, since the file closes no loop, close one with {HOW_TO_CLOSE}"
        raise InputError(message, error.file, error.line) from None


def file_parameters(
    path: FilePath, *, loops: Loops = (), parameters: Parameters | None = None
) -> dict[str, tuple[float | str, str]]:
    """The value and SI unit of each xacro argument, joint origin, loop point and link mass."""
    top, arguments, given = _open(Path(path), parameters or {})
    found: dict[str, tuple[float | str, str]] = {name: (_plain(text), "") for name, text in arguments.items()}
    for name, (value, unit) in parameters_of(_as_written(top, loops)[0]).items():
        found[name] = to_si(given[name], unit, name) if name in given else value, unit
    return found


def read_description(
    path: FilePath, *, loops: Loops = (), parameters: Parameters | None = None
) -> Description:
    """The file with its rounding taken out, and with a plane if it is planar. Its loops need not close."""
    top, _, given = _open(Path(path), parameters or {})
    description, new_types = _as_written(top, loops)
    description = with_parameters(description, given).noted(*[xacro_files.WARNING] * top.expanded)
    _check(description)
    planar = as_planar(description)
    if planar is None:
        description = as_spatial(with_new_types(description, new_types))
    elif new_types:
        description = planar.noted(
            f"The linkage is planar, so {', '.join(new_types)} turn only in its plane."
        )
    else:
        description = planar
    # linkrig also writes trees that are meant to be open, such as gear trains. They have inputs enough.
    is_meant = description.exact and _tree_freedoms(description) <= len(description.inputs)
    return description if is_meant else description.noted(*_notes(description), *_angle_notes(top))


def _open(path: Path, parameters: Parameters) -> tuple[Element, dict[str, str], Parameters]:
    """The file's top element, the arguments of a xacro, and the parameters that are not such arguments."""
    if path.suffix.lower() != ".xacro":
        top = read_xml(path)
        if path.suffix.lower() == ".urdf" and top.tag != "robot":
            raise top.error(
                f"the file holds <{top.tag}>, and a URDF holds <robot>; export the model as URDF, or give "
                "the file the ending of its format"
            )
        if top.tag != "mujoco":
            refuse_xacro(top)
        return top, {}, parameters
    given = {name: value for name, value in parameters.items() if "." in name}
    expansion = xacro_files.expand_xacro(path, {k: v for k, v in parameters.items() if k not in given})
    top = read_xml(path, expansion.text)
    if not top.children():
        raise InputError(
            "this xacro only defines macros or properties; name the file that includes and uses it", path
        )
    return top, expansion.arguments, given


def _plain(text: str) -> float | str:
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return text


def _as_written(top: Element, loops: Loops) -> tuple[Description, dict[str, str]]:
    """The description, and the new types that a YAML gives its joints."""
    if top.tag in ("sdf", "gazebo", "mujoco"):
        return with_requested_loops(read_mjcf(top) if top.tag == "mujoco" else read_sdf(top), loops), {}
    if top.tag != "robot":
        raise top.error(
            f"the file holds <{top.tag}>, and not <robot>, <sdf> or <mujoco>; name the robot's own file"
        )
    check_extension(top)
    description = read_robot(top)
    description, new_types = (description, {}) if is_exact(top) else with_sidecar(description)
    return with_extension(with_requested_loops(description, loops), top), new_types


def _check(description: Description) -> None:
    if all(joint.kind == "fixed" for joint in description.joints):
        raise description.error(
            "this is a structure that cannot move: every joint is fixed; make one revolute or prismatic"
        )
    for closure in description.closures:
        if all(j.kind == "fixed" for path in description.paths(closure.parent, closure.child) for j in path):
            raise description.error(
                f"loop '{closure.name}' joins '{closure.parent}' and '{closure.child}', which already move "
                "as one; name a link from each side of the loop",
                closure.line,
            )
    fixed = {part.name for part in description.all_joints if part.kind == "fixed"}
    for coupling in description.couplings:
        for driver in fixed.intersection((coupling.follower, *dict(coupling.drivers))):
            raise description.error(
                f"'{coupling.name}' couples '{driver}', which is fixed; name a joint that moves",
                coupling.line,
            )


def _tree_freedoms(description: Description) -> int:
    return sum(joint.has_coordinate for joint in description.joints) - len(description.couplings)


def _notes(description: Description) -> Iterator[str]:
    if not description.closures and not description.cams:
        geared = ", though some joints follow others by a fixed ratio" if description.couplings else ""
        yield f"The file closes no loop, so this is an open tree{geared}. Close one with {HOW_TO_CLOSE}."
    links = description.links.values()
    bare = (link.name for link in links if any(map(_is_unread, link.collisions)))
    yield from naming("Collision shapes of {} were not found or not read, so they touch nothing.", bare, 3)
    if description.plane is None:
        yield from naming(
            "No real body has the inertia of {}: one principal moment exceeds the other two together. The "
            "exact solver takes it as it is, and PyBullet gets it with the least moment raised.",
            (link.name for link in links if link.inertial and _is_impossible(link.inertial)),
        )


def _is_unread(shape: Geometry) -> bool:
    return shape.solid == "mesh" and not (
        shape.file and shape.file.suffix.lower() in (".stl", ".obj", ".dae")
    )


def _is_impossible(inertial: Inertial) -> bool:
    """By more than the 1 % that rounding may account for."""
    low, middle, high = np.linalg.eigvalsh(inertial.tensor)
    return bool(low + middle < 0.99 * high)


def _angle_notes(top: Element) -> Iterator[str]:
    """A note on the angles of links and joints that `intended_angle` changes by more than 10 µrad."""
    origins = (origin.get("rpy").split() for origin in top.find("joint", "origin"))
    parts = (Element(node, top.file) for node in top.node.iter("model", "link", "joint", "frame"))
    poses = (
        pose.content.split()[3:]
        for part in parts
        for pose in part.children("pose")
        if not pose.flag("degrees")
    )
    words = (word for angles in (*origins, *poses) for word in angles if re.fullmatch(r"-?\d\.\d+", word))
    rounded = (word for word in words if abs(intended_angle(float(word)) - float(word)) > 1e-5)
    return naming("Angles written as {} are taken as exact multiples of 90°.", rounded)
