"""Collision shapes with which a physics engine moves a cam's followers by real contact.

An engine wants convex shapes, so the cam's surface is a ring of boxes, and each roller is a sphere.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.cam_design.profile import cam_profile, cam_surfaces, least_convex_radius
from linkrig.mechanisms.linkage.joints import Cam
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import Placement, flat, inverse
from linkrig.urdf.markup import Node, add, add_origin, clean

_BOXES = 360
_CLEARANCE = 6e-5  # of the greatest pitch radius: followers on opposite sides must not pinch the cam


def add_contacts(links: Mapping[str, Node], model: Model, placement: Placement) -> None:
    def add_collision(link: str, frame: Floats, kind: str, scale: float, **size: list[float]) -> None:
        collision = add(links[link], "collision")
        add_origin(collision, inverse(placement.poses[link]) @ frame, 10 * scale)
        add(add(collision, "geometry"), kind, **size)

    for contacts in cam_surfaces(model).values():
        cam = with_roller(contacts[0])
        reach = float(np.abs(cam_profile(cam).pitch).max())
        for frame, size in _boxes(cam):
            add_collision(cam.cam, frame, "box", reach, size=clean(size, 0.0, 9))
        radius = clean([cam.roller_radius - _CLEARANCE * reach], 0.0, 9)
        for contact in contacts:
            add_collision(contact.roller, flat(contact.roller_at), "sphere", reach, radius=radius)


def with_roller(cam: Cam) -> Cam:
    """A knife edge gets a small roller. On a surface that much farther in, its centre moves the same."""
    smallest = float(np.abs(cam_profile(cam).pitch).min())
    radius = min(0.2 * smallest, 0.5 * least_convex_radius(cam) or math.inf)
    return cam if cam.roller_radius else replace(cam, roller_radius=radius)


def _boxes(cam: Cam) -> Iterator[tuple[Floats, tuple[float, float, float]]]:
    """Each box's frame in the plane and its size. Its outer face is a chord of the surface."""
    outline = cam_profile(cam, np.linspace(0, math.tau, _BOXES, endpoint=False)).surface
    depth = min(cam.roller_radius, 0.5 * float(np.abs(outline).min()))
    outline = complex(*cam.centre) + outline * cmath.rect(1, cam.phase)
    for start, end in zip(outline, np.roll(outline, -1), strict=True):
        heading = cmath.phase(end - start)
        centre = (start + end) / 2 + 1j * cmath.rect(depth / 2, heading)
        yield flat((centre.real, centre.imag), heading), (abs(end - start), depth, 2 * cam.roller_radius)
