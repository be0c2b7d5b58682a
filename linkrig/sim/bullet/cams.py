"""Contact between cams and their rollers in PyBullet."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from linkrig.mechanisms.cam_design.profile import cam_profile
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.frames import Frames

_NEAR = 5e-5  # of the greatest pitch radius: contacts that are farther off than this only cost time


def touch_cams(frames: Frames, blueprint: Blueprint) -> None:
    """Let each roller bear on its cam without friction, and no other two links meet."""
    client, body, description = frames.client, frames.body, blueprint.description
    body_of = description.bodies()
    pairs = {frozenset((cam.cam, cam.roller)) for cam in blueprint.model.cams}
    bearing = [
        name for name in frames.loaded if name in body_of and any(body_of[name] in pair for pair in pairs)
    ]
    others = [name for name, link in description.links.items() if link.collisions]
    for first, second in combinations(dict.fromkeys(bearing + others), 2):
        touching = frozenset((body_of[first], body_of[second])) in pairs
        client.setCollisionFilterPair(body, body, frames.links[first], frames.links[second], touching)
    near = _NEAR * max(float(np.abs(cam_profile(cam).pitch).max()) for cam in blueprint.model.cams)
    for name in bearing:
        client.changeDynamics(body, frames.links[name], lateralFriction=0.0, contactProcessingThreshold=near)
