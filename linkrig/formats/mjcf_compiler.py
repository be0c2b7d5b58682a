"""Have MuJoCo compile an MJCF file, within linkrig's limits and whether or not its meshes are there."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree

from linkrig.common.extras import missing_package
from linkrig.urdf.elements import MAX_ELEMENTS, Element, read_xml
from linkrig.urdf.meshes import find_file, is_plain_mesh
from linkrig.urdf.tree import MAX_URDF_LINKS

MAX_INCLUDES = 100
_OLDEST_VERSION = 4_001_000

# None of these bears on a rigid linkage's motion, and some would need files or a great deal of memory.
_DROPPED = ("size", "visual", "statistic", "sensor", "keyframe", "custom", "deformable", "flexcomp", "skin")
_STAND_IN = 0.01  # m: the radius of the ball that takes the place of a missing mesh


@dataclass(frozen=True)
class Compiled:
    """MuJoCo's `model`. By geom number, the file of each mesh, or None for one that could not be loaded.

    `guessed` are the bodies whose mass should have come from such a mesh. `tags` are all that the file has.
    """

    model: Any
    meshes: dict[int, Path | None]
    guessed: list[int]
    tags: frozenset[str]


def import_mujoco() -> Any:
    try:
        import mujoco
    except ImportError:
        raise missing_package("reading MJCF", "mujoco") from None
    if mujoco.mj_version() < _OLDEST_VERSION:
        raise missing_package(f"mujoco {mujoco.mj_versionString()} is too old: reading MJCF", "mujoco>=4.1")
    return mujoco


def compile_mjcf(top: Element) -> Compiled:
    mujoco = import_mujoco()
    sources: list[Element] = []
    files, tags = [top.file], set[str]()
    root = etree.Element("mujoco", model=top.get("model") or top.file.stem)
    _copy_children(top, root, sources, files, tags, copies=1)
    # With a line for each element, the line that MuJoCo blames leads back to the file and line it came from.
    etree.indent(root, "")
    text = re.sub(r"\n</", "</", etree.tostring(root, encoding="unicode"))
    try:
        # One mesh that MuJoCo cannot load should not cost the other bodies their masses.
        for is_usable in (Path.is_file, is_plain_mesh):
            try:
                return _compiled(mujoco, text, files, frozenset(tags), is_usable)
            except ValueError as error:
                if not re.search(r"mesh|\.stl|\.obj|decoder|qhull", str(error), re.I):
                    raise
        return _compiled(mujoco, text, files, frozenset(tags), lambda _: False)
    except ValueError as error:
        line = re.search(r",? line (\d+)", str(error))
        blamed = [top, *sources][int(line[1]) - 1] if line and 0 < int(line[1]) <= len(sources) + 1 else top
        cause = " ".join(re.sub(r",? line \d+|^(XML )?Error: ", "", str(error)).split())
        raise blamed.error(
            f"MuJoCo cannot compile this ({cause}); mend the file so that MuJoCo loads it"
        ) from None


def _copy_children(
    element: Element, into: Any, sources: list[Element], files: list[Path], tags: set[str], copies: int
) -> None:
    """With includes written out. `copies` is how many times the enclosing elements repeat these."""
    for child in element.children():
        tags.add(child.tag)
        if child.tag == "include":
            path = files[0].parent / child.text("file")
            path = path if path.is_file() else child.file.parent / child.text("file")
            if not path.is_file():
                raise child.error(f"the included file {path} is not there; put it back, or mend its name")
            if path.resolve() in map(Path.resolve, files) or len(files) > MAX_INCLUDES:
                raise child.error(f"include each file only once, and no more than {MAX_INCLUDES} in all")
            files.append(path)
            _copy_children(read_xml(path), into, sources, files, tags, copies)
        elif child.tag not in _DROPPED and not _is_distance_field(child):
            repeats = child.tag in ("replicate", "composite") and child.get("count")
            count = copies * (math.prod(abs(child.vector("count", count=None))) if repeats else 1)
            if count > MAX_URDF_LINKS or len(sources) > MAX_ELEMENTS:
                raise child.error(
                    f"the file is past the limit of {MAX_URDF_LINKS} links or {MAX_ELEMENTS:,} XML elements; "
                    "cut it down"
                )
            _check_numbers(child)
            node = etree.SubElement(
                into, child.tag, {str(key): str(text) for key, text in child.node.items()}
            )
            if child.tag == "geom" and child.get("type") == "sdf":
                node.set("type", "mesh")
            if child.tag == "model" and child.get("file"):
                node.set("file", str((child.file.parent / child.get("file")).absolute()))
            sources.append(child)
            _copy_children(child, node, sources, files, tags, int(count))


def _check_numbers(element: Element) -> None:
    """MuJoCo lets a NaN through, and writes a log file into the user's folder about it."""
    for key, value in element.node.items():
        if key != "name" and re.search(r"(?:^|\s)[+-]?(?:nan|inf|infinity)(?:\s|$)", str(value), re.I):
            element.numbers(str(value), None, str(key), finite=not str(key).endswith("range"))


def _is_distance_field(element: Element) -> bool:
    """A plugin that gives a mesh finer contacts. It comes and goes with MuJoCo's versions."""
    parent = element.node.getparent()
    on_shape = parent is not None and (parent.tag == "geom" or (parent.tag == "mesh" and parent.get("file")))
    return element.tag == "plugin" and bool(on_shape or element.get("plugin") == "mujoco.sdf.sdflib")


def _compiled(
    mujoco: Any, text: str, files: list[Path], tags: frozenset[str], is_usable: Callable[[Path], bool]
) -> Compiled:
    spec = mujoco.MjSpec.from_string(text)
    spec.compiler.fusestatic = spec.compiler.discardvisual = spec.strippath = False
    spec.compiler.LRopt.mode = mujoco.mjtLRMode.mjLRMODE_NONE
    for material in spec.materials:
        material.textures = [""] * len(material.textures)
    found: dict[str, Path | None] = {}
    for mesh in (mesh for mesh in spec.meshes if mesh.file):
        mesh.name = mesh.name or Path(mesh.file).stem
        written = str(Path(mesh.compiler.meshdir, mesh.file))
        path = next((one for file in files if (one := find_file(written, file)) and is_usable(one)), None)
        found[mesh.name], mesh.file = path, str(path)
    missing = {name for name, path in found.items() if path is None}
    geoms = [(geom, found.get(geom.meshname)) for geom in spec.geoms if geom.meshname or geom.hfieldname]
    lost = [geom for geom in spec.geoms if geom.meshname in missing or geom.hfieldname]
    for geom in lost:
        geom.type, geom.size = mujoco.mjtGeom.mjGEOM_SPHERE, [_STAND_IN, 0, 0]
        geom.meshname = geom.hfieldname = ""
    for asset in (*spec.textures, *spec.hfields, *(mesh for mesh in spec.meshes if mesh.name in missing)):
        spec.delete(asset)
    from_geoms = spec.compiler.inertiafromgeom == mujoco.mjtInertiaFromGeom.mjINERTIAFROMGEOM_TRUE
    weighty = [geom for geom in lost if geom.mass and geom.density]
    guessed = [geom.parent for geom in weighty if from_geoms or not geom.parent.explicitinertial]
    model = spec.compile()
    meshes = {geom.id: path for geom, path in geoms}
    return Compiled(model, meshes=meshes, guessed=sorted({body.id for body in guessed}), tags=tags)
