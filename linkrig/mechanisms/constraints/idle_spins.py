"""Find the links that can spin in space without moving anything else, as a rod between two balls can."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.mechanisms.constraints.freedom import ordinary_freedom
from linkrig.mechanisms.constraints.groups import independent_parts
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.constraints.topology import geometry_of, topology_of
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.model import Model

_STILL = 1e-4  # of the linkage's size, for each radian of spin


def idle_hinges(model: Model, driven: Collection[str] = ()) -> tuple[str, ...]:
    """For each idle spin of an assembled model, the hinge that holds it best. No spin moves a `driven` joint.

    A spin is a motion within a loop that leaves the centre of every joint where it is.
    """
    topology = topology_of(model)
    if not model.is_spatial or not topology.constraints:
        return ()
    allowed, found = ordinary_freedom(model).velocities, []
    engaged = {*driven, *(name for gear in model.gears for name in gear.joints)}
    may_spin = np.array([isinstance(joint, Pin) and joint.name not in engaged for joint in model.joints])
    centres = _centres(model)
    is_axial = _points_at_a_centre(model, centres)
    for part in independent_parts(topology.constraints, set(range(len(model.joints)))):
        outside = np.ones(len(model.joints), bool)
        outside[part.joints] = False
        own = allowed @ _null_space(allowed[outside])
        if own.shape[1] < 2:
            continue
        velocity = _at_ordinary_pose(model, own).spatial_tracks(centres).velocity / topology.size
        spins = own @ _null_space(
            np.vstack([velocity.swapaxes(1, 2).reshape(-1, own.shape[1]), own[~may_spin]])
        )
        # Nothing but spin is what a spherical linkage is for.
        for _ in range(spins.shape[1] if spins.shape[1] < own.shape[1] else 0):
            shares = np.linalg.norm(spins, axis=1)
            # A hinge along the rod holds its spin in every pose. Any other loses it in some.
            axial = np.flatnonzero(is_axial & (shares > 0.1 * shares.max()))
            best = (axial if len(axial) else np.flatnonzero(shares > 0.9 * shares.max()))[-1]
            direction = spins[best] / shares[best]
            spins -= np.outer(spins @ direction, direction)
            found.append(int(best))
    return tuple(model.joint_names[index] for index in sorted(found))


def spinning_links(model: Model) -> tuple[str, ...]:
    """The links that the model's idle hinges keep from spinning: for each, the heaviest that would."""
    if not model.idle:
        return ()
    released = replace(model, idle=())
    held = [*map(model.joint_index, model.idle), *topology_of(model).inputs]
    allowed = ordinary_freedom(released).velocities
    spins = (allowed @ np.linalg.pinv(allowed[held]))[:, : len(model.idle)]
    origins = [(body, np.zeros(3)) for body in model.body_names]
    rates = np.linalg.norm(
        _at_ordinary_pose(released, spins).spatial_tracks(origins).angular_velocity, axis=2
    )
    moving = ([model.bodies[index] for index in np.flatnonzero(rate > 0.1 * rate.max())] for rate in rates.T)
    heaviest = (max(reversed(bodies), key=lambda body: body.mass).name for bodies in moving)
    return tuple(sorted(heaviest, key=model.body_index))


def _at_ordinary_pose(model: Model, velocities: Floats) -> Motion:
    topology = topology_of(model)
    q = np.repeat(topology.coordinates(ordinary_freedom(model).x)[:, None], velocities.shape[1], 1)
    return Motion.of(model, q, topology.unit[:, None] * velocities, np.zeros_like(q))


def _points_at_a_centre(model: Model, centres: list[tuple[str, Floats]]) -> Flags:
    """By joint, whether its axis passes through two of the `centres` that lie apart, as a rod's does."""
    still, size = _at_ordinary_pose(model, np.zeros((len(model.joints), 1))), topology_of(model).size
    points, axes = still.joint_lines()
    arms = (still.spatial_tracks(centres).position[:, 0] - points) / size
    is_on_axis = np.linalg.norm(np.cross(arms, axes), axis=2) < _STILL
    heights = (along[on] for along, on in zip((arms * axes).sum(axis=2), is_on_axis, strict=True))
    return np.array([len(along) > 1 and np.ptp(along) > 100 * _STILL for along in heights])


def _null_space(matrix: Floats) -> Floats:
    _, singular, right = np.linalg.svd(matrix)
    return np.asarray(right[np.count_nonzero(singular > _STILL) :].T)


def _centres(model: Model) -> list[tuple[str, Floats]]:
    """The centre of each hinge and ball, on each of its two bodies.

    A hinge's is where its axis meets that of the next hinge of a gimbal, wherever the file puts its frame.
    """
    geometry, size = geometry_of(model), topology_of(model).size
    points = geometry.anchors.copy()
    for body in model.body_names[1:]:
        pins = [model.joint_index(joint.name) for joint in model.joints_on(body) if isinstance(joint, Pin)]
        if len(pins) == len(model.joints_on(body)) == 2:
            (start, end), axes = geometry.anchors[pins], geometry.axes[pins]
            along, miss, rank, _ = np.linalg.lstsq(axes.T, end - start, 1e-3)
            if rank == 2 and miss[0] < (0.1 * _STILL * size) ** 2:
                points[pins] = start + along[0] * axes[0]
    ends = [(j.parent, j.child, at) for j, at in zip(model.joints, points, strict=True) if isinstance(j, Pin)]
    ends += [(ball.parent, ball.child, ball.at) for ball in geometry.balls]
    return [(body, at) for parent, child, at in ends for body in (parent, child)]
