"""From a planar description to a planar model, drawn as the file stands, so perhaps with its loops open."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.topology import extent
from linkrig.mechanisms.linkage.description import Closure, Coordinates, Description, Link, TreeJoint
from linkrig.mechanisms.linkage.integrity import check_integrity
from linkrig.mechanisms.linkage.joints import Gear, Joint, Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Model, Source
from linkrig.mechanisms.linkage.poses import Placement, as_tuple, inverse, plane_pose, turned

_NO_GAP = 1e-12


def draw(description: Description, start: Coordinates | None = None) -> tuple[Model, Placement]:
    """The bodies, joints and gears of a description that has a plane, and where its links are drawn."""
    q = start_coordinates(description, start or {})
    body = description.bodies()
    placement = _placed(description, q)
    moving = [part for part in description.all_joints if part.kind != "fixed"]
    moving.sort(key=lambda part: part.position)
    names = sorted(
        (name for name in description.links if body[name] == name), key=lambda name: name != description.root
    )
    members: dict[str, list[Link]] = {name: [] for name in names}
    for link in description.links.values():
        members[body[link.name]].append(link)
    joints = tuple(_joint(part, q[part.name], body, placement) for part in moving)
    assert description.plane is not None
    model = Model(
        description.name,
        tuple(_body(name, links, placement) for name, links in members.items()),
        joints,
        inputs=(),
        gears=tuple(gears_of(description, joints)),
        gravity=description.gravity,
        plane=description.plane,
        notes=description.notes,
        source=source_of(description),
    )
    check_integrity(model)
    size = extent(model)[1]
    return replace(model, joints=tuple(_tidied(joint, size) for joint in model.joints)), placement


def source_of(description: Description) -> Source:
    parts = (*description.links.values(), *description.couplings, *description.all_joints)
    lines = {part.name: part.line for part in parts if part.line and getattr(part, "kind", "") != "fixed"}
    return Source(str(description.file), {**description.lines, **lines})


def start_coordinates(description: Description, start: Coordinates) -> dict[str, Any]:
    """Joints are at `start`, or else as near to 0 as their limits and the joints that they mimic allow."""
    q: dict[str, Any] = {
        part.name: float(np.clip(0.0, *(part.limits or (0.0, 0.0)))) for part in description.all_joints
    }
    q |= start
    mimics = [one for one in description.couplings if one.approximate and one.follower not in start]
    # Each pass settles one more joint of every gear train.
    for _ in range(min(len(mimics), 20)):
        q |= {
            mimic.follower: sum(multiplier * q[driver] for driver, multiplier in mimic.drivers) + mimic.offset
            for mimic in mimics
        }
    return q


def _placed(description: Description, q: Mapping[str, float]) -> Placement:
    """Links that are welded across a loop are first laid together, as they are one body."""
    assert description.plane is not None
    to_plane = inverse(plane_pose(description.plane))
    poses = {link: to_plane @ pose for link, pose in description.poses(q).items()}
    group = replace(description, closures=()).bodies()
    for weld in (closure for closure in description.closures if closure.kind == "fixed"):
        shift = poses[weld.parent] @ weld.parent_pose @ inverse(poses[weld.child] @ weld.child_pose)
        kept, merged = group[weld.parent], group[weld.child]
        if list(poses).index(merged) < list(poses).index(kept):
            kept, merged, shift = merged, kept, inverse(shift)
        for link in [link for link in poses if group[link] == merged != kept]:
            poses[link], group[link] = shift @ poses[link], kept
    return Placement(poses)


def _body(name: str, links: list[Link], placement: Placement) -> Body:
    """One body of links that move together, by the parallel-axis theorem."""
    parts = [
        (link.inertial, placement.poses[link.name] @ link.inertial.pose) for link in links if link.inertial
    ]
    if not parts:
        return Body(name)
    masses = np.array([inertial.mass for inertial, _ in parts])
    centres = np.array([pose[:3, 3] for _, pose in parts])
    centre = np.average(centres, axis=0, weights=masses if masses.any() else None)
    own = sum(pose[2, :3] @ inertial.tensor @ pose[2, :3] for inertial, pose in parts)
    carried = masses @ ((centres - centre)[:, :2] ** 2).sum(axis=1) if len(parts) > 1 else 0.0
    return Body(name, float(masses.sum()), max(float(own + carried), 0.0), as_tuple(centre)[:2])


def _joint(part: TreeJoint | Closure, q: float, body: Mapping[str, str], placement: Placement) -> Joint:
    """The joint between the two frames that coincide at coordinate 0, drawn near coordinate `q`."""
    first, second = placement.poses[part.parent], placement.poses[part.child]
    if isinstance(part, TreeJoint):
        first = first @ part.origin
    else:
        first, second = first @ part.parent_pose, second @ part.child_pose
    assert part.axis is not None, "flatten gives every closure an axis"
    axis, between = turned(first, part.axis), second @ inverse(first)
    turn = math.atan2(between[1, 0], between[0, 0])
    ends, at, child_at = (body[part.parent], body[part.child]), first[:3, 3], _xy(second[:3, 3])
    if part.kind == "revolute":
        sign = 1 if axis[2] > 0 else -1
        q0 = _moved_on(q, math.remainder(sign * turn - q, math.tau), 1.0)
        return Pin(part.name, *ends, at=_xy(at), q0=q0, sign=sign, limits=part.limits, child_at=child_at)
    reach = float(np.abs([at, second[:3, 3]]).max())
    q0 = _moved_on(q, float(axis @ (second[:3, 3] - at)) - q, reach)
    twist = _moved_on(0.0, -turn, 1.0)
    return Slide(
        part.name,
        *ends,
        at=_xy(at + q0 * axis),
        axis=_xy(axis),
        q0=q0,
        limits=part.limits,
        child_at=child_at,
        twist=twist,
    )


def _moved_on(q: float, change: float, scale: float) -> float:
    """A change that is only rounding error leaves `q` as it was written."""
    return q + change if abs(change) > _NO_GAP * scale else q


def _tidied(joint: Joint, size: float) -> Joint:
    gap = math.dist(joint.at, joint.child_at or joint.at)
    return joint if gap > _NO_GAP * size + 1e-14 * math.hypot(*joint.at) else replace(joint, child_at=None)


def gears_of(description: Description, joints: tuple[Joint, ...]) -> Iterator[Gear]:
    q0 = {joint.name: joint.q0 for joint in joints}
    for coupling in description.couplings:
        (driver, ratio), *others = coupling.drivers
        in_mesh = sum(share * q0[name] for name, share in coupling.drivers) + coupling.offset
        yield Gear(
            name=coupling.name,
            driver=driver,
            follower=coupling.follower,
            ratio=ratio,
            offset=_moved_on(0.0, in_mesh - q0[coupling.follower], 1.0),
            others=tuple(others),
        )


def _xy(point: Floats) -> tuple[float, float]:
    return as_tuple(point)[:2]
