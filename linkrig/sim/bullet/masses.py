"""Stand-in masses. PyBullet's solver passes force round a loop only through links that weigh something."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from linkrig.mechanisms.model import Body, Model
from linkrig.mechanisms.topology import extent, joints_on, point_on

_TOKEN = 5e-6  # of the heaviest body: exporters write such a mass, often 1e-9 kg, where they mean none


def with_stand_ins(model: Model, share: float, only: Collection[str] | None = None) -> Model:
    """Give a moving body with next to no mass a `share` of the heaviest one's, or 1 kg if none has any.

    A body with no inertia gets that of a rod of this mass. `only` names the bodies that may change.
    """
    size = extent(model)[1]
    ground, *moving = model.bodies
    heaviest = max(body.mass or body.inertia / size**2 for body in moving)
    mass = share * heaviest or 1.0

    def weighted(body: Body) -> Body:
        has_mass = body.mass > _TOKEN * heaviest
        if (has_mass and body.inertia) or (only is not None and body.name not in only):
            return body
        points = [complex(*point_on(joint, body.name)) for joint in joints_on(model, body.name)]
        middle = sum(points) / len(points)
        reach = max(0.3 * size, *(abs(point - middle) for point in points))
        weighty = replace(body, inertia=max(body.inertia, mass * reach**2 / 3))
        return weighty if has_mass else replace(weighty, mass=mass, centre=(middle.real, middle.imag))

    return replace(model, bodies=(ground, *map(weighted, moving)))
