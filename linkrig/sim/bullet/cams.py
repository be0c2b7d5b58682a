"""Cams that move their rollers by contact.

PyBullet rounds every box by 1 mm, which ruins the ring of boxes in a written URDF on all but large cams.
Its contact between a capsule and a sphere is exact at any scale, so a ring of capsules takes their place.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from lxml import etree

from linkrig.common.arrays import Floats
from linkrig.mechanisms.cams import cam_profile, cam_surfaces, least_convex_radius
from linkrig.mechanisms.joints import Cam
from linkrig.urdf.contacts import with_roller
from linkrig.urdf.loadable import store
from linkrig.urdf.markup import add, add_origin, to_text
from linkrig.urdf.poses import Y, flat, inverse, plane_pose, rotation

if TYPE_CHECKING:
    from linkrig.sim.bullet.blueprint import Blueprint
    from linkrig.sim.bullet.frames import Frames

_CAPSULES = 720
# How far inside the pitch curve the capsules' axes lie, as a share of its tightest bend. A roller catches on
# the rounded ends of thin capsules, and slides over thick ones.
_DEPTH = 0.85
_NEAR = 5e-5  # of the greatest pitch radius: contacts that are farther off than this only cost time
_CLEARANCE = 2e-5  # of the greatest pitch radius: followers on opposite sides must not pinch the cam


def with_smooth_cams(file: Path, blueprint: Blueprint) -> Path:
    """A copy of a loadable URDF in which each cam and roller has its shape from the pitch curve."""
    robot = etree.fromstring(file.read_bytes())
    links = {link.get("name"): link for link in robot.iterfind("link")}
    poses, plane = blueprint.drawn_poses(), plane_pose(blueprint.model.plane)
    for name in {body for cam in blueprint.model.cams for body in (cam.cam, cam.roller)}:
        etree.strip_elements(links[name], "collision")

    def add_solid(link: str, frame: Floats, kind: str, **size: float) -> None:
        collision = add(links[link], "collision")
        add_origin(collision, inverse(poses[link]) @ plane @ frame)
        add(add(collision, "geometry"), kind, **size)

    for contacts in cam_surfaces(blueprint.model).values():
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


def touch_cams(frames: Frames, blueprint: Blueprint) -> None:
    """Let each roller bear on its cam without friction, and no other two links meet."""
    client, body, description = frames.client, frames.body, blueprint.description
    body_of = description.bodies()
    pairs = {frozenset((cam.cam, cam.roller)) for cam in blueprint.model.cams}
    bearing = [name for name in frames.links if any(body_of[name] in pair for pair in pairs)]
    others = [name for name, link in description.links.items() if link.element.children("collision")]
    for first, second in combinations(dict.fromkeys(bearing + others), 2):
        touching = frozenset((body_of[first], body_of[second])) in pairs
        client.setCollisionFilterPair(body, body, frames.links[first], frames.links[second], touching)
    near = _NEAR * max(float(np.abs(cam_profile(cam).pitch).max()) for cam in blueprint.model.cams)
    for name in bearing:
        client.changeDynamics(body, frames.links[name], lateralFriction=0.0, contactProcessingThreshold=near)
