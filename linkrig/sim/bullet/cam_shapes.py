"""Collision shapes with which cams move their rollers in PyBullet.

PyBullet rounds every box by 1 mm, which ruins the ring of boxes in a written URDF on all but large cams.
Its contact between a capsule and a sphere is exact at any scale, so a ring of capsules takes their place.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from lxml import etree

from linkrig.common.arrays import Floats
from linkrig.mechanisms.cam_design.profile import cam_profile, cam_surfaces, least_convex_radius
from linkrig.mechanisms.linkage.joints import Cam
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import Y, flat, inverse, plane_pose, rotation
from linkrig.urdf.contacts import with_roller
from linkrig.urdf.loadable import store
from linkrig.urdf.markup import add, add_origin, to_text

_CAPSULES = 720
# How far inside the pitch curve the capsules' axes lie, as a share of its tightest bend. A roller catches on
# the rounded ends of thin capsules, and slides over thick ones.
_DEPTH = 0.85
_CLEARANCE = 2e-5  # of the greatest pitch radius: followers on opposite sides must not pinch the cam


def with_smooth_cams(file: Path, model: Model, poses: Mapping[str, Floats]) -> Path:
    """A copy of a loadable URDF in which each cam and roller has its shape from the pitch curve."""
    robot = etree.fromstring(file.read_bytes())
    links = {link.get("name"): link for link in robot.iterfind("link")}
    plane = plane_pose(model.plane)
    for name in {body for cam in model.cams for body in (cam.cam, cam.roller)}:
        etree.strip_elements(links[name], "collision")

    def add_solid(link: str, frame: Floats, kind: str, **size: float) -> None:
        collision = add(links[link], "collision")
        add_origin(collision, inverse(poses[link]) @ plane @ frame)
        add(add(collision, "geometry"), kind, **size)

    for contacts in cam_surfaces(model).values():
        cam = with_roller(contacts[0])
        pitch = np.abs(cam_profile(cam).pitch)
        depth = max(_DEPTH * min(least_convex_radius(cam), pitch.min()), 1.02 * cam.roller_radius)
        for frame, length in _chords(replace(cam, roller_radius=depth)):
            add_solid(cam.cam, frame, "capsule", radius=depth - cam.roller_radius, length=length)
        radius = cam.roller_radius - _CLEARANCE * pitch.max()
        for contact in contacts:
            add_solid(contact.roller, flat(contact.roller_at), "sphere", radius=radius)
    return store(to_text(robot).encode(), file.parent, ".urdf")


def _chords(cam: Cam) -> Iterator[tuple[Floats, float]]:
    """Each chord of the surface: a frame at its middle with z along it, and its length (m)."""
    outline = cam_profile(cam, np.linspace(0, math.tau, _CAPSULES, endpoint=False)).surface
    outline = complex(*cam.centre) + outline * cmath.rect(1, cam.phase)
    laid_flat = rotation(Y, math.pi / 2)
    for start, end in zip(outline.tolist(), np.roll(outline, -1).tolist(), strict=True):
        middle = (start + end) / 2
        yield flat((middle.real, middle.imag), cmath.phase(end - start)) @ laid_flat, abs(end - start)
