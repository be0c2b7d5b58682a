"""Stand-in masses. PyBullet's solver passes force round a loop only through links that weigh something."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from linkrig.mechanisms.constraints.topology import extent, geometry_of, point_on
from linkrig.mechanisms.linkage.description import Description, Inertial
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.poses import inverse, moved, translation
from linkrig.urdf.loadable import with_token_masses
from linkrig.urdf.restructuring import combined

_TOKEN = 5e-6  # of the heaviest body: exporters write such a mass, often 1e-9 kg, where they mean none


def with_stand_ins(model: Model, share: float, only: Collection[str] | None = None) -> Model:
    """Give a moving body with next to no mass a `share` of the heaviest one's, or 1 kg if none has any.

    A body with no inertia gets that of a rod of this mass. `only` names the bodies that may change.
    """
    if model.description is not None:
        return _in_space(model, model.description, share, only)
    size = extent(model)[1]
    ground, *moving = model.bodies
    heaviest = max(body.mass or body.inertia / size**2 for body in moving)
    mass = share * heaviest or 1.0

    def weighted(body: Body) -> Body:
        has_mass = body.mass > _TOKEN * heaviest
        if (has_mass and body.inertia) or (only is not None and body.name not in only):
            return body
        points = [complex(*point_on(joint, body.name)) for joint in model.joints_on(body.name)]
        middle = sum(points) / len(points)
        reach = max(0.3 * size, *(abs(point - middle) for point in points))
        weighty = replace(body, inertia=max(body.inertia, mass * reach**2 / 3))
        return weighty if has_mass else replace(weighty, mass=mass, centre=(middle.real, middle.imag))

    return replace(model, bodies=(ground, *map(weighted, moving)))


def _in_space(model: Model, description: Description, share: float, only: Collection[str] | None) -> Model:
    """A link without mass that carries one with mass, such as a gimbal's, needs only a token."""
    geometry, size = geometry_of(model), extent(model)[1]
    moments = dict(zip(model.body_names, np.linalg.eigvalsh(geometry.tensors), strict=True))
    heaviest = max(body.mass or moments[body.name][-1] / size**2 for body in model.bodies[1:])
    mass = share * heaviest or 1.0
    has_mass = {body.name for body in model.bodies if body.mass > _TOKEN * heaviest}
    carrying: set[str] = set()
    for joint in reversed(description.joints):
        parent, child = geometry.body_of[joint.parent], geometry.body_of[joint.child]
        if parent != child and child in has_mass | carrying:
            carrying.add(parent)

    links = dict(description.links)
    for index, body in enumerate(model.bodies):
        name, (least, _, most) = body.name, moments[body.name]
        is_whole = least > 1e-9 * most if name in has_mass else name in carrying
        if not index or is_whole or (only is not None and name not in only):
            continue
        points = [geometry.anchors[model.joint_index(joint.name)] for joint in model.joints_on(name)]
        points += [ball.at for ball in geometry.balls if name in (ball.parent, ball.child)]
        middle = np.mean(points, axis=0)
        reach = max(0.3 * size, float(np.linalg.norm(points - middle, axis=1).max()))
        centre = translation(moved(inverse(geometry.link_poses[name]), middle))
        extra = Inertial(0.0 if name in has_mass else mass, centre, mass * reach**2 / 3 * np.eye(3))
        own = links[name].inertial
        links[name] = replace(links[name], inertial=combined([own, extra] if own else [extra]))
    # Beside the inertia of a thin rod about its own axis, even a token counts.
    description = with_token_masses(replace(description, links=links))
    totals = dict.fromkeys(model.body_names, 0.0)
    for name, link in description.links.items():
        totals[geometry.body_of[name]] += link.inertial.mass if link.inertial else 0.0
    bodies = tuple(replace(body, mass=totals[body.name]) for body in model.bodies)
    return replace(model, bodies=bodies, description=description)


def bodies_with_stand_ins(before: Model, after: Model) -> list[str]:
    """Those that got more than a token."""
    if not before.is_spatial:
        return [new.name for old, new in zip(before.bodies, after.bodies, strict=True) if old != new]
    old, new = (np.trace(geometry_of(each).tensors, axis1=1, axis2=2) for each in (before, after))
    least = _TOKEN * max(body.mass for body in after.bodies[1:]) * extent(after)[1] ** 2
    return [name for name, gain in zip(after.body_names, new - old, strict=True) if gain > 2 * least]
