"""A model's cam surfaces as a file to machine them from."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.csv_files import write_csv
from linkrig.common.errors import InputError
from linkrig.common.extras import missing_package
from linkrig.common.text_files import FilePath, writing
from linkrig.mechanisms.cam_design.profile import cam_profile, cam_surfaces
from linkrig.mechanisms.linkage.model import Model

_POINTS = 3600


def write_cam_surface(model: Model, path: FilePath) -> Path:
    """Write every cam surface, at each 0.1° of its pitch curve: as .csv in SI, or as .dxf in millimetres.

    The origin is the cam's centre, and +x is angle 0 of the first pitch curve on its link.
    """
    writer = {".csv": _write_csv, ".dxf": _write_dxf}.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError("a cam's surface is written as .csv or .dxf; end the name with one of them", path)
    if not model.cams:
        raise model.error("there is no cam here, so no surface to write; leave --cam out")
    return writer(model, path)


def _outlines(model: Model) -> Iterator[tuple[str, Points, Points, dict[str, Floats]]]:
    """Each surface's name, its points and pitch points, and the CSV's columns."""
    for name, (cam, *_) in cam_surfaces(model).items():
        # Surfaces on one link keep their phase to each other.
        phase = cam.phase - next(other.phase for other in model.cams if other.cam == cam.cam)
        profile = cam_profile(cam, np.linspace(0, math.tau, _POINTS, endpoint=False))
        surface, pitch = profile.surface * np.exp(1j * phase), profile.pitch * np.exp(1j * phase)
        columns = {
            "x": surface.real,
            "y": surface.imag,
            "radius": profile.surface_radius,
            "angle": profile.surface_angle + phase,
            "curvature": profile.surface_curvature,
            "pitch_x": pitch.real,
            "pitch_y": pitch.imag,
            "pitch_radius": np.abs(pitch),
            "pitch_angle": profile.angle + phase,
        }
        yield name, surface, pitch, columns


def _write_csv(model: Model, path: FilePath) -> Path:
    tables = {name: columns for name, *_, columns in _outlines(model)}
    rows = [(*row, name) for name in tables for row in np.transpose([*tables[name].values()]).tolist()]
    return write_csv(path, (*next(iter(tables.values())), "cam"), rows)


def _write_dxf(model: Model, path: FilePath) -> Path:
    try:
        from ezdxf import filemanagement, units
    except ImportError:
        raise missing_package("writing DXF", "ezdxf") from None
    document = filemanagement.new(units=units.MM)
    for number, (name, surface, pitch, _) in enumerate(_outlines(model), 1):
        label = re.sub(r"[^\w.-]", "_", name)[:100]
        for kind, points in (("surface", surface), ("pitch", pitch)):
            layer = document.layers.add(f"{kind}_{number}_{label}")
            # The pitch curve is there to be measured against, and must not be cut by mistake.
            if kind == "pitch":
                layer.off()
            corners = np.column_stack([points.real, points.imag]) * 1e3
            document.modelspace().add_lwpolyline(
                corners.tolist(), close=True, dxfattribs={"layer": layer.dxf.name}
            )
    with writing(path) as target:
        document.saveas(target)
    return target
