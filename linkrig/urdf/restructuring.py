"""Changes to a description's links and joints that leave it the same machine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import (
    Description,
    Inertial,
    Kind,
    Link,
    LinkForce,
    LinkFrame,
    LinkPoint,
    LinkTorque,
    PointSpring,
    RotaryDamper,
    TreeJoint,
)
from linkrig.mechanisms.linkage.poses import moved, translation, turned


class Freedom(NamedTuple):
    """One simple joint of a compound one. Its name is the compound's with this `ending`."""

    ending: str
    kind: Kind
    axis: Floats


def with_joint_changed(description: Description, name: str, **changes: Any) -> Description:
    return replace(
        description,
        joints=tuple(replace(j, **changes) if j.name == name else j for j in description.joints),
        closures=tuple(replace(c, **changes) if c.name == name else c for c in description.closures),
    )


def in_series(description: Description, joint: TreeJoint, freedoms: Sequence[Freedom]) -> Description:
    """With simple joints in place of `joint`, and links of no mass between them.

    A joint that keeps the name also keeps the limits and loads. Otherwise all are damped alike.
    """
    names = [f"{joint.name}_{freedom.ending}" if freedom.ending else joint.name for freedom in freedoms]
    between = [f"{name}_link" for name in names[:-1]]
    taken = {part.name for part in description.all_joints} - {joint.name}
    if clash := taken.intersection(names) | description.links.keys() & between:
        raise description.error(
            f"a part of joint '{joint.name}' needs the name '{min(clash)}'; rename one of the two", joint.line
        )
    ends = [joint.parent, *between, joint.child]
    damping = 0.0 if joint.name in names else joint.damping
    bare = replace(joint, limits=None, damping=damping, stiffness=0.0, rotor_inertia=0.0)
    series = [
        replace(
            joint if name == joint.name else bare,
            name=name,
            kind=freedom.kind,
            axis=freedom.axis,
            parent=ends[count],
            child=ends[count + 1],
            origin=np.eye(4) if count else joint.origin,
        )
        for count, (name, freedom) in enumerate(zip(names, freedoms, strict=True))
    ]
    return replace(
        description,
        links={**description.links, **{name: Link(name, line=joint.line) for name in between}},
        joints=tuple(
            new for old in description.joints for new in (series if old.name == joint.name else [old])
        ),
    )


def with_fixed_links_merged(description: Description) -> Description:
    """With each link that is fixed to its parent made part of it. Its name stays among the frames."""
    frames = {description.root: LinkFrame(description.root, np.eye(4))}
    joints = []
    for joint in description.joints:
        carrier = frames[joint.parent]
        origin = carrier.pose @ joint.origin
        if joint.kind == "fixed":
            frames[joint.child] = LinkFrame(carrier.link, origin)
        else:
            frames[joint.child] = LinkFrame(joint.child, np.eye(4))
            joints.append(replace(joint, parent=carrier.link, origin=origin))
    return replace(with_links_moved(description, frames), joints=tuple(joints))


def with_links_moved(description: Description, frames: Mapping[str, LinkFrame]) -> Description:
    """With all that is on a link put onto its entry in `frames`. The tree's joints are left to the caller."""

    def point(at: LinkPoint) -> LinkPoint:
        return LinkPoint(frames[at.link].link, moved(frames[at.link].pose, at.xyz))

    def frame(link: str, pose: Floats) -> LinkFrame:
        return LinkFrame(frames[link].link, frames[link].pose @ pose)

    def load(one: Any) -> Any:
        if isinstance(one, LinkForce):
            direction = turned(frames[one.at.link].pose, one.direction) if one.follows else one.direction
            return replace(one, at=point(one.at), direction=direction)
        if isinstance(one, PointSpring):
            return replace(one, first=point(one.first), second=point(one.second))
        if isinstance(one, RotaryDamper):
            return replace(one, first=frames[one.first].link, second=frames[one.second].link)
        return replace(one, link=frames[one.link].link) if isinstance(one, LinkTorque) else one

    members: dict[str, list[Link]] = {name: [] for name in description.links if frames[name].link == name}
    for link in description.links.values():
        members[frames[link.name].link].append(_moved_link(link, frames[link.name].pose))
    closures = []
    for closure in description.closures:
        first, second = frame(closure.parent, closure.parent_pose), frame(closure.child, closure.child_pose)
        closures.append(
            replace(
                closure, parent=first.link, parent_pose=first.pose, child=second.link, child_pose=second.pose
            )
        )
    own = {name: at for name, at in frames.items() if at.link != name or (at.pose != np.eye(4)).any()}
    return replace(
        description,
        links={name: _merged(description.links[name], links) for name, links in members.items()},
        closures=tuple(closures),
        cams=tuple(replace(c, centre=point(c.centre), roller=point(c.roller)) for c in description.cams),
        loads=tuple(map(load, description.loads)),
        tracers={name: point(at) for name, at in description.tracers.items()},
        frames=own | {name: frame(at.link, at.pose) for name, at in description.frames.items()},
    )


def combined(inertials: Iterable[Inertial]) -> Inertial | None:
    """One inertial for several that are given in the same frame, by the parallel-axis theorem."""
    parts = list(inertials)
    if len(parts) < 2:
        return parts[0] if parts else None
    masses = np.array([part.mass for part in parts])
    centres = np.array([part.pose[:3, 3] for part in parts])
    centre = np.average(centres, axis=0, weights=masses if masses.any() else None)
    tensor = np.zeros((3, 3))
    for part, arm in zip(parts, centres - centre, strict=True):
        axes = part.pose[:3, :3]
        tensor += axes @ part.tensor @ axes.T + part.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return Inertial(float(masses.sum()), translation(centre), (tensor + tensor.T) / 2)


def _moved_link(link: Link, pose: Floats) -> Link:
    return replace(
        link,
        inertial=link.inertial and replace(link.inertial, pose=pose @ link.inertial.pose),
        visuals=tuple(replace(shape, pose=pose @ shape.pose) for shape in link.visuals),
        collisions=tuple(replace(shape, pose=pose @ shape.pose) for shape in link.collisions),
    )


def _merged(head: Link, links: list[Link]) -> Link:
    return replace(
        head,
        inertial=combined(link.inertial for link in links if link.inertial),
        visuals=tuple(shape for link in links for shape in link.visuals),
        collisions=tuple(shape for link in links for shape in link.collisions),
        contact={key: value for link in (*links, head) for key, value in link.contact.items()},
    )
