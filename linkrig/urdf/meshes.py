"""Mesh files: the plates that linkrig writes, and the search for those that a URDF names."""

from __future__ import annotations

import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from linkrig.common.arrays import Floats

_HEADER = "# linkrig plate\n"
_PARENTS_SEARCHED = 4
# Environment variables that list folders, and where packages and models lie below each.
SEARCH_PATHS = {
    "ROS_PACKAGE_PATH": "", "AMENT_PREFIX_PATH": "share", "GZ_SIM_RESOURCE_PATH": "", "GAZEBO_MODEL_PATH": "",
    "SDF_PATH": "",
}  # fmt: skip


def plate_mesh(corners: Floats, thickness: float) -> str:
    """Wavefront OBJ of a prism about z = 0, fanned out from the mean of its corners."""
    count = len(corners)
    edges = np.roll(corners, -1, axis=0) - corners
    anticlockwise = (corners[:, 0] * edges[:, 1] - corners[:, 1] * edges[:, 0]).sum() > 0
    outwards = edges[:, ::-1] * ((1, -1) if anticlockwise else (-1, 1))
    outwards /= np.maximum(np.linalg.norm(outwards, axis=1, keepdims=True), 1e-300)
    outline = np.vstack([corners, corners.mean(axis=0)])
    lines = [f"v {x:.12g} {y:.12g} {z:.12g}" for z in (thickness / 2, -thickness / 2) for x, y in outline]
    lines += [f"vn {x:.4f} {y:.4f} 0" for x, y in outwards] + ["vn 0 0 1", "vn 0 0 -1"]
    below = count + 1
    for side in range(1, count + 1):
        a, b = (side, side % count + 1)[:: 1 if anticlockwise else -1]
        faces = (
            ((below, a, b), count + 1),
            ((2 * below, b + below, a + below), count + 2),
            ((a, a + below, b + below), side),
            ((a, b + below, b), side),
        )
        lines += ["f " + " ".join(f"{vertex}//{normal}" for vertex in face) for face, normal in faces]
    return _HEADER + "\n".join(lines) + "\n"


def read_plate(path: Path) -> tuple[Floats, float] | None:
    """The corners and thickness of a mesh that `plate_mesh` made. None for any other."""
    try:
        with path.open(encoding="ascii") as file:
            if file.readline(100) != _HEADER:
                return None
            vertices = np.array([line.split()[1:] for line in file if line.startswith("v ")], float)
        return vertices[: len(vertices) // 2 - 1, :2], 2 * float(vertices[0, 2])
    except (OSError, ValueError, IndexError):
        return None


def is_plain_mesh(path: Path) -> bool:
    """Whether a file is a binary STL, an OBJ or a COLLADA mesh, and no stand-in such as a Git LFS pointer."""
    if path.suffix.lower() == ".stl":
        with path.open("rb") as file:
            triangles = int.from_bytes(file.read(84)[80:], "little")
        return triangles > 0 and path.stat().st_size == 84 + 50 * triangles
    mark = {".obj": rb"(?m)^\s*f\s", ".dae": rb"<mesh\b"}.get(path.suffix.lower())
    return mark is not None and re.search(mark, path.read_bytes()) is not None


def stl_from_text(path: Path) -> bytes | None:
    """An ASCII STL in binary form, which is all that PyBullet reads. None if it is no STL."""
    try:
        vertices = np.array(re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", path.read_bytes()), float)
        triangles = vertices.reshape(-1, 3, 3)
    except ValueError:
        return None
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    facets = [
        struct.pack("<12fxx", *normal, *corners.flat)
        for normal, corners in zip(normals, triangles, strict=True)
    ]
    return struct.pack("<80xI", len(facets)) + b"".join(facets) if facets else None


def find_file(name: str, urdf: Path, *, by_name: bool = True) -> Path | None:
    """The mesh or texture that a robot file names, if it is on this machine. Nothing is fetched.

    With `by_name`, a file of that name nearby will do, in whichever folder it was said to be.
    """
    for path in _places(name.replace("\\", "/"), urdf.absolute().parent, by_name):
        try:
            if path.is_file() and os.access(path, os.R_OK):
                return path
        except (OSError, ValueError):
            continue
    return None


def _places(name: str, folder: Path, by_name: bool) -> Iterator[Path]:
    found = re.match(r"(?:package://|model://|(?:file://)?\$\(find )([^/)]*)\)?/(.*)", name)
    package, rest = (found[1], found[2]) if found else ("", name.removeprefix("file://"))
    roots = [folder, *list(folder.parents)[:_PARENTS_SEARCHED]] if found else [folder]
    for variable, below in SEARCH_PATHS.items() if package else ():
        roots += [Path(root, below) for root in os.environ.get(variable, "").split(os.pathsep) if root]
    for path in dict.fromkeys((rest, unquote(rest))):
        for root in roots:
            yield root / package / path
            # The package's folder may have been renamed.
            if by_name or not package:
                yield root / path
        # Exports are often moved without the folders that they name.
        for near in (
            (folder, folder / "meshes", folder / "assets", folder.parent / "meshes") if by_name else ()
        ):
            yield near / path.rpartition("/")[2]
