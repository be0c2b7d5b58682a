"""Shapes for bodies that were given none, made from their joints."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from linkrig.mechanisms.cam_design.profile import cam_surface
from linkrig.mechanisms.constraints.topology import point_on, topology_of
from linkrig.mechanisms.linkage.joints import Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Plate, Shape, xy

_COLOURS = ("#d9822b", "#3f7fbf", "#4a9d63", "#b5524a", "#8468b3", "#c2a233", "#3e9fa5", "#b0668f")
_GROUND, STEEL = "#6b7480", "#c9ced6"


def shapes_of(model: Model, body: Body) -> tuple[Shape, ...]:
    """The body's own shapes, or else a plain link through its joints, in a colour and layer of its own."""
    return body.shapes or tuple(_generated(model, body))


def colour_of(body: int) -> str:
    """By the body's number, the ground being 0."""
    return _COLOURS[(body - 1) % len(_COLOURS)] if body else _GROUND


def _generated(model: Model, body: Body) -> Iterator[Shape]:
    index, size = model.body_index(body.name), topology_of(model).size
    width, depth = 0.075 * size, 0.03 * size
    z = (index - 1) * 1.1 * depth
    colour, joints = colour_of(index), model.joints_on(body.name)
    pins = [complex(*point_on(joint, body.name)) for joint in joints if isinstance(joint, Pin)]
    points = pins + [complex(*at) for _, at in body.tracers]

    for slide in (joint for joint in joints if isinstance(joint, Slide)):
        along = complex(*slide.axis) / abs(complex(*slide.axis))
        at = complex(*point_on(slide, body.name))
        ends = _cylinder_pins(model, slide)
        if ends is not None:
            own, other = ends if body.name == slide.parent else ends[::-1]
            diameter, tube = (1.1 * width, colour) if body.name == slide.parent else (0.55 * width, STEEL)
            reach, level = xy(own + 0.72 * (other - own)), (len(model.bodies) + 1) * depth
            yield Bar(xy(own), reach, width=diameter, thickness=diameter, z=level, colour=tube, round=True)
        elif body.name == slide.child:
            back, front = (xy(at + side * 1.3 * width * along) for side in (-1, 1))
            yield Bar(back, front, width=1.6 * width, thickness=depth, z=z, colour=colour)
            points.append(at)
        else:
            travel = (-0.8 * size, 0.8 * size) if slide.limits is None else np.array(slide.limits) - slide.q0
            start, end = (at + float(np.clip(reach, -2 * size, 2 * size)) * along for reach in travel)
            yield Bar(xy(start), xy(end), width=0.5 * width, thickness=depth, z=z, colour=colour)
            points += [start + along * ((point - start) / along).real for point in pins[:1]]

    for cam in model.cams:
        if cam.roller == body.name and cam.roller_radius > 0:
            yield Disc(cam.roller_at, cam.roller_radius, depth, z, colour)
        if cam.roller == body.name:
            points.append(complex(*cam.roller_at))
    for cam in [cam for cam in model.cams if cam.cam == body.name][:1]:
        surface = cam_surface(cam)
        yield Plate(tuple(map(xy, surface[:: max(1, len(surface) // 180)])), depth, z, colour)

    if index and len(joints) == 1 and body.mass:
        points.append(complex(*body.centre))
    if index:
        yield from _bar_or_plate(list(dict.fromkeys(points)), width, depth, z, colour)
    for pin in dict.fromkeys(pins):
        yield Disc(xy(pin), width * (0.65 if index else 1.0), depth, z, colour)


def _cylinder_pins(model: Model, slide: Slide) -> tuple[complex, complex] | None:
    """The two eyes, if the slide's links are a barrel and a rod: one pin each, apart along the slide."""
    eyes = []
    for name in (slide.parent, slide.child):
        others = [joint for joint in model.joints_on(name) if joint is not slide]
        places = {point_on(joint, name) for joint in others}
        if name == model.ground.name or len(places) != 1 or not all(isinstance(j, Pin) for j in others):
            return None
        eyes.append(complex(*places.pop()))
    span = (eyes[1] - eyes[0]) / complex(*slide.axis)
    is_apart = abs(eyes[1] - eyes[0]) > 0.05 * topology_of(model).size
    slotted = abs(complex(*slide.at) - eyes[1]) < 1e-9 * abs(eyes[1] - eyes[0])
    driven = slide.name in {entry.joint for entry in model.inputs}
    is_cylinder = is_apart and abs(span.imag) < 0.1 * abs(span) and (driven or not slotted)
    return (eyes[0], eyes[1]) if is_cylinder else None


def _bar_or_plate(
    points: list[complex], width: float, depth: float, z: float, colour: str
) -> Iterator[Shape]:
    """A bar through points in line, or a plate with a rim around them."""
    if len(points) < 2:
        return
    start, end = max(combinations(points, 2), key=lambda pair: abs(pair[0] - pair[1]))
    if abs(end - start) < 1e-3 * width:
        return
    if max(abs(((point - start) / (end - start)).imag) for point in points) * abs(end - start) < width / 2:
        yield Bar(xy(start), xy(end), width=width, thickness=depth, z=z, colour=colour)
        return
    middle = sum(points) / len(points)
    rim = sorted(points, key=lambda point: np.angle(point - middle))
    yield Plate(tuple(map(xy, rim)), 0.6 * depth, z, colour)
    for first, second in zip(rim, rim[1:] + rim[:1], strict=True):
        yield Bar(xy(first), xy(second), width=width, thickness=depth, z=z, colour=colour)
