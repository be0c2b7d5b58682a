"""A model as an SVG drawing whose bodies the page's script moves.

Coordinates are divided by the linkage's size, so that browsers draw a watch and a crane equally well.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats, Ints, Points
from linkrig.common.units import show
from linkrig.mechanisms.appearance import shapes_of
from linkrig.mechanisms.constraints.topology import extent
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.loads import Spring
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Shape, Vec2
from linkrig.report.document import Drawing
from linkrig.report.plots import ArrayPool
from linkrig.report.scenes import RADIUS, scene_spec

MAX_FRAMES = 900

_MOST_SPATIAL_FRAMES = 361
_UNITS_PER_SIZE = 100.0
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))
_COLOUR = re.compile(r"#[0-9a-fA-F]{3,8}|[a-z]+")


@dataclass(frozen=True)
class _Sheet:
    centre: complex
    scale: float

    def place(self, point: Vec2) -> complex:
        return (complex(*point) - self.centre) * self.scale

    def outline(self, shape: Shape) -> Points:
        if isinstance(shape, Disc):
            return self.place(shape.centre) + shape.radius * self.scale * _CIRCLE
        if isinstance(shape, Bar):
            start, end = self.place(shape.start), self.place(shape.end)
            side = 0.5j * shape.width * self.scale * np.exp(1j * np.angle(end - start))
            return np.array([start + side, end + side, end - side, start - side])
        return np.array([self.place(corner) for corner in shape.corners])

    def motion(self, poses: Floats) -> tuple[Points, Points]:
        """The shift and turn that take a body's points on the sheet to each pose."""
        turn = np.exp(1j * poses[:, 2])
        return (poses[:, 0] + 1j * poses[:, 1] + (turn - 1) * self.centre) * self.scale, turn


def drawing_spec(drawing: Drawing, pool: ArrayPool) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the template needs to draw the parts, and what the script needs to move them."""
    model = drawing.model
    if model.is_spatial:
        return _spatial_spec(drawing, pool)
    centre, size = extent(model)
    sheet = _Sheet(centre, _UNITS_PER_SIZE / size)
    frames = _frames(drawing, MAX_FRAMES)

    def motions(poses: Mapping[str, Floats]) -> list[tuple[Points, Points]]:
        still = np.zeros((len(drawing.x), 3))
        return [sheet.motion(np.nan_to_num(poses.get(name, still)[frames])) for name in model.body_names]

    def packed(poses: Mapping[str, Floats]) -> list[int]:
        return [pool.add(np.column_stack([z.real, z.imag, np.angle(e)]).ravel()) for z, e in motions(poses)]

    moves = motions(drawing.poses)
    shapes = [(index, shape) for index, body in enumerate(model.bodies) for shape in shapes_of(model, body)]
    shapes.sort(key=lambda entry: entry[1].z + entry[1].thickness / 2)
    outlines = [sheet.outline(shape) for _, shape in shapes]
    swept = [
        (moves[body][0][:, None] + moves[body][1][:, None] * outline).ravel()
        for (body, _), outline in zip(shapes, outlines, strict=True)
    ]
    view = _view(np.concatenate(swept or [np.zeros(1, complex)]))
    parts = {
        "view": " ".join(f"{edge:.2f}" for edge in view),
        "close_up": _close_up(model, sheet, moves, view),
        "unit": max(view[2:]) / 100,
        "shapes": [
            {
                "body": body,
                "name": model.body_names[body],
                "points": _points(outline),
                "colour": shape.colour if _COLOUR.fullmatch(shape.colour) else "gray",
            }
            for (body, shape), outline in zip(shapes, outlines, strict=True)
        ],
        "pins": _pins(model, sheet),
        "traces": [
            {"name": name, "points": _points(moves[index][0] + moves[index][1] * sheet.place(at))}
            for index, body in enumerate(model.bodies)
            for name, at in body.tracers
        ],
        "ruler": _ruler(view, sheet.scale),
        "frames": len(frames),
    }
    script = {
        "x": pool.add(np.asarray(drawing.x, float)[frames]),
        "poses": packed(drawing.poses),
        "overlay": None if drawing.overlay is None else packed(drawing.overlay),
        "springs": [
            [[model.body_index(body), sheet.place(at).real, sheet.place(at).imag] for body, at in load.ends]
            for load in model.loads
            if isinstance(load, Spring)
        ],
        "unit": parts["unit"],
    }
    return parts, script


def _spatial_spec(drawing: Drawing, pool: ArrayPool) -> tuple[dict[str, Any], dict[str, Any]]:
    """An empty sheet with a ruler, which the script fills with a scene that can be turned."""
    frames = _frames(drawing, _MOST_SPATIAL_FRAMES)
    scene, scale = scene_spec(drawing, frames, pool)
    view = left, top, width, height = -1.15 * RADIUS, -1.02 * RADIUS, 2.3 * RADIUS, 2.08 * RADIUS
    unit = width / 100
    scene |= {
        "unit": unit,
        "hint": (left + unit, top + 3 * unit),
        "corner": (-left - 10 * unit, 10 * unit - top - height),
    }
    parts = {
        "view": " ".join(f"{edge:.2f}" for edge in view),
        "close_up": "",
        "unit": unit,
        **{part: [] for part in ("shapes", "pins", "traces")},
        "ruler": _ruler(view, scale),
        "frames": len(frames),
    }
    x = pool.add(np.asarray(drawing.x, float)[frames])
    return parts, {"x": x, "poses": [], "overlay": None, "springs": [], "unit": unit, "scene": scene}


def _frames(drawing: Drawing, most: int) -> Ints:
    return np.unique(np.linspace(0, len(drawing.x) - 1, most).round().astype(np.int64))


def _points(points: Points) -> str:
    return " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in points)


def _view(points: Points) -> tuple[float, float, float, float]:
    """Left, top, width and height, with y pointing down as in SVG and room below for the ruler."""
    width, height = float(np.ptp(points.real)), float(np.ptp(points.imag))
    margin = 0.04 * (max(width, height) or _UNITS_PER_SIZE)
    return points.real.min() - margin, -points.imag.max() - margin, width + 2 * margin, height + 3 * margin


def _close_up(
    model: Model, sheet: _Sheet, moves: list[tuple[Points, Points]], view: tuple[float, ...]
) -> str:
    """A view of the joints alone, with the same proportions, where a long arm would dwarf them."""
    carried = [(moves[model.body_index(joint.child)], sheet.place(joint.at)) for joint in model.joints]
    left, top, width, height = _view(np.concatenate([shift + turn * at for (shift, turn), at in carried]))
    share = 1.2 * max(width / view[2], height / view[3])
    left, top = left + (width - share * view[2]) / 2, top + (height - share * view[3]) / 2
    return f"{left:.2f} {top:.2f} {share * view[2]:.2f} {share * view[3]:.2f}" if 0.1 < share < 0.6 else ""


def _pins(model: Model, sheet: _Sheet) -> list[dict[str, Any]]:
    return [
        {
            "body": model.body_index(joint.child),
            "name": joint.name,
            "x": sheet.place(joint.at).real,
            "y": sheet.place(joint.at).imag,
            "fixed": model.ground.name in (joint.parent, joint.child),
        }
        for joint in model.joints
        if isinstance(joint, Pin)
    ]


def _ruler(view: tuple[float, float, float, float], scale: float) -> dict[str, Any]:
    """A round length of about a fifth of the drawing's width."""
    wanted = view[2] / 5 / scale
    decade = 10.0 ** np.floor(np.log10(wanted))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= wanted * 1.001)
    unit = max(view[2:]) / 100
    return {
        "x": view[0] + unit,
        "y": view[1] + view[3] - unit,
        "length": length * scale,
        "text": show(length, "m"),
    }
