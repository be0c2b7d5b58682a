"""A spatial model as rods and faces, which the page's script moves, turns and paints from back to front."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.appearance import STEEL, colour_of
from linkrig.mechanisms.constraints.topology import geometry_of, topology_of
from linkrig.mechanisms.linkage.description import Geometry, PointSpring
from linkrig.mechanisms.linkage.joints import Pin, Slide
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import Z, inverse, rotation_between, translation, unit
from linkrig.report.document import Drawing
from linkrig.report.plots import ArrayPool

RADIUS = 100.0
"""Of the sphere that holds the whole motion, in the drawing's units."""

_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
_FACES = ((0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5))
_YAW_AND_PITCH = (-0.45, 0.35)


@dataclass(frozen=True, eq=False)
class _Solid:
    """A rod of some `width` (m) between two drawn `points`, or without one a face.

    `bodies` has the number of the body that carries each point, or one for all.
    """

    name: str
    bodies: tuple[int, ...]
    points: Floats
    colour: str
    width: float = 0.0
    cap: str = "round"
    opacity: float = 0.92
    is_joint: bool = False


def scene_spec(drawing: Drawing, frames: Ints, pool: ArrayPool) -> tuple[dict[str, Any], float]:
    """What the script's `Scene` needs for these frames, and how many of its units make a metre."""
    model = drawing.model
    solids = list(_solids(model))
    gravity = np.array(model.gravity)
    upright = rotation_between(-unit(gravity), Z) if gravity.any() else np.eye(4)

    def moves(poses: Mapping[str, Floats]) -> list[Floats]:
        given = (poses.get(name) for name in model.body_names)
        return [
            upright @ (np.eye(4)[None] if rows is None else np.nan_to_num(rows[frames])) for rows in given
        ]

    def swept(body: int, points: Floats) -> Floats:
        return np.asarray(points @ exact[body][:, :3, :3].swapaxes(1, 2) + exact[body][:, None, :3, 3])

    exact = moves(drawing.poses)
    reached = np.vstack(
        [swept(one.bodies[0], one.points).reshape(-1, 3) for one in solids if len(one.bodies) == 1]
    )
    low, high = reached.min(axis=0), reached.max(axis=0)
    middle = (low + high) / 2
    scale = RADIUS / (float(np.linalg.norm(reached - middle, axis=1).max()) or 1.0)
    # Drawn points are measured from the linkage's middle, so that 32 bits hold them wherever it stands.
    origin = topology_of(model).centre

    def packed(poses: list[Floats]) -> list[int]:
        rows = (
            (translation(-middle) @ pose @ translation(origin))[:, :3] * (1, 1, 1, scale) for pose in poses
        )
        return [pool.add((each if np.ptp(each, axis=0).any() else each[:1]).ravel()) for each in rows]

    def listed(points: Floats, centre: Floats) -> Any:
        return np.round((points - centre) * scale, 2).tolist()

    geometry, tracers = geometry_of(model), model.description.tracers if model.description else {}
    traced = (geometry.point(point.link, point.xyz) for point in tracers.values())
    spec = {
        "poses": packed(exact),
        "overlay": None if drawing.overlay is None else packed(moves(drawing.overlay)),
        "solids": [
            {
                "name": solid.name,
                "bodies": solid.bodies,
                "points": listed(solid.points, origin),
                "colour": solid.colour,
                "width": round(solid.width * scale, 2) or 0.3 * bool(solid.width),
                "cap": solid.cap,
                "opacity": solid.opacity,
                "forward": 0.08 * RADIUS * solid.is_joint,
            }
            for solid in solids
        ],
        "traces": [listed(swept(model.body_index(body), at[None])[:, 0], middle) for body, at in traced],
        "floor": listed(_floor(low, high), middle),
        "axes": inverse(upright)[:3, :3].tolist(),
        "angles": _YAW_AND_PITCH,
    }
    return spec, scale


def _floor(low: Floats, high: Floats) -> Floats:
    """A level grid under the motion, which shows how the view is turned."""
    middle, half = (low + high) / 2, 0.4 * float((high - low)[:2].max())
    lines = [[(at, -1.0), (at, 1.0)] for at in np.linspace(-1, 1, 9)]
    level = np.concatenate([lines, np.flip(lines, axis=2)]) * half + middle[:2]
    return np.concatenate([level, np.full((*level.shape[:2], 1), low[2])], axis=2)


def _solids(model: Model) -> Iterator[_Solid]:
    geometry, description, width = geometry_of(model), model.description, 0.035 * topology_of(model).size
    assert description is not None
    visuals: dict[str, list[tuple[Geometry, Floats]]] = {name: [] for name in model.body_names}
    for link in description.links.values():
        shown = (one for one in link.visuals if not one.generated)
        visuals[geometry.body_of[link.name]] += [
            (one, geometry.link_poses[link.name] @ one.pose) for one in shown
        ]
    for number, name in enumerate(model.body_names):
        if visuals[name] and all(visual.solid != "mesh" for visual, _ in visuals[name]):
            yield from (
                solid for visual, pose in visuals[name] for solid in _visual(name, number, visual, pose)
            )
        else:
            yield from _plain_link(model, number, width)

    for joint, at, axis in zip(model.joints, geometry.anchors, geometry.axes, strict=True):
        if isinstance(joint, Pin):
            ends = at + np.outer((-1, 1), axis) * 0.8 * width
            yield _Solid(
                joint.name, (model.body_index(joint.child),), ends, "white", 0.45 * width, is_joint=True
            )
    for ball in geometry.balls:
        ends = np.array([ball.child_at] * 2)
        yield _Solid(ball.name, (model.body_index(ball.child),), ends, "white", 1.2 * width, is_joint=True)
    for spring in (load for load in description.loads if isinstance(load, PointSpring)):
        bodies, points = zip(
            *(geometry.point(end.link, end.xyz) for end in (spring.first, spring.second)), strict=True
        )
        yield _Solid(spring.name, tuple(map(model.body_index, bodies)), np.array(points), STEEL, 0.3 * width)


def _visual(name: str, body: int, visual: Geometry, pose: Floats) -> Iterator[_Solid]:
    levels = np.clip(visual.colour[:3], 0, 1) if visual.colour else None
    colour = colour_of(body) if levels is None else "#" + bytes(round(255 * level) for level in levels).hex()
    if visual.solid == "box":
        corners = _CORNERS * visual.size @ pose[:3, :3].T + pose[:3, 3]
        yield from (_Solid(name, (body,), corners[list(face)], colour) for face in _FACES)
        return
    radius, length = (*visual.size, 0.0)[:2]
    if visual.solid == "cylinder" and length < 4 * radius:
        # A disc or drum is a prism, since a rod's ends would not look round.
        angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        rim = pose[:3, 3] + radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ pose[:3, :2].T
        top, bottom = rim + pose[:3, 2] * length / 2, rim - pose[:3, 2] * length / 2
        sides = np.stack([top, np.roll(top, 1, axis=0), np.roll(bottom, 1, axis=0), bottom], axis=1)
        yield from (_Solid(name, (body,), face, colour) for face in (top, bottom, *sides))
    else:
        ends = pose[:3, 3] + np.outer((-0.5, 0.5), pose[:3, 2]) * length
        yield _Solid(
            name, (body,), ends, colour, 2 * radius, "butt" if visual.solid == "cylinder" else "round"
        )


def _plain_link(model: Model, body: int, width: float) -> Iterator[_Solid]:
    """Rods through a body's joints, with a pane between them if they span one, and out to its tracers."""
    geometry, name, colour = geometry_of(model), model.body_names[body], colour_of(body)
    joints = [model.joint_index(joint.name) for joint in model.joints_on(name)]
    points = [geometry.anchors[index] for index in joints]
    points += [ball.at for ball in geometry.balls if name in (ball.parent, ball.child)]
    tracers = model.description.tracers.values() if model.description else ()
    tips = [at for on, at in (geometry.point(one.link, one.xyz) for one in tracers) if on == name]
    if not tips and body and np.ptp(points, axis=0).max() < width:
        tips.append(2 * geometry.centres[body] - points[0])
    for tip in tips:
        yield _Solid(name, (body,), np.array([np.mean(points, axis=0), tip]), colour, 0.7 * width)
    for index in joints:
        slide = model.joints[index]
        if isinstance(slide, Slide) and slide.child == name:
            # The rod reaches back into its guide as far as it can come out.
            reach = min(slide.limits[1] - slide.q0, 40 * width) if slide.limits else 4 * width
            ends = geometry.anchors[index] - np.outer((0, max(reach, width)), geometry.axes[index])
            yield _Solid(name, (body,), ends, STEEL, 0.6 * width)

    distinct = np.array(
        [p for k, p in enumerate(points) if all(np.abs(p - o).max() > 0.3 * width for o in points[:k])]
    )
    centred = distinct - distinct.mean(axis=0)
    along, across, _ = np.linalg.svd(centred)[2]
    if np.abs(centred @ across).max() < width:
        rim = distinct[[(centred @ along).argmin(), (centred @ along).argmax()]]
        yield _Solid(name, (body,), rim, colour, width)
        return
    rim = distinct[np.argsort(np.arctan2(centred @ across, centred @ along))]
    yield _Solid(name, (body,), rim, colour, opacity=0.3)
    yield from (
        _Solid(name, (body,), np.array(edge), colour, width)
        for edge in zip(rim, np.roll(rim, 1, 0), strict=True)
    )
