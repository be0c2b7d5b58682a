"""A model's loads as points and directions on links, whether it is planar or spatial."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import LinkForce, LinkPoint, LinkTorque, PointSpring
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Spring, Torque
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import in_space, inverse, moved, normal_of, plane_pose, turned, unit
from linkrig.mechanisms.linkage.shapes import Vec2


def loads_on_links(model: Model, drawn: Mapping[str, Floats]) -> Iterator[Any]:
    """Those that do not act along a joint. `drawn` has each link's frame at the model's drawn pose."""
    if spatial := model.description:
        yield from (load for load in spatial.loads if not isinstance(load, JointLoad))
        return

    def point(link: str, at: Vec2) -> LinkPoint:
        return LinkPoint(link, moved(inverse(drawn[link]), in_space(model.plane, at)))

    for load in model.loads:
        if isinstance(load, Force):
            direction = turned(plane_pose(model.plane), unit(np.array([*load.direction, 0.0])))
            direction = turned(inverse(drawn[load.body]), direction) if load.follows else direction
            yield LinkForce(load.name, point(load.body, load.at), direction, load.size, load.follows)
        elif isinstance(load, Torque):
            yield LinkTorque(load.name, load.body, load.size, normal_of(model.plane))
        elif isinstance(load, Spring):
            yield PointSpring(
                load.name,
                point(load.body_a, load.at_a),
                point(load.body_b, load.at_b),
                stiffness=load.stiffness,
                free_length=load.free_length,
                damping=load.damping,
            )
