"""Where a spatial model's links, joints and masses lie at its drawn pose, in the frame of its root."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.tree import SpanningTree, spanning_tree
from linkrig.mechanisms.linkage.description import Closure, Description, TreeJoint
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import inverse, moved, turned


@dataclass(frozen=True, eq=False)
class Ball:
    """A ball joint that closes a loop between two bodies, with its centre on each."""

    name: str
    parent: str
    child: str
    at: Floats
    child_at: Floats


@dataclass(frozen=True, eq=False)
class SpatialGeometry:
    """Arrays have a row for each of the model's joints or bodies.

    A joint has `axes` and two frames, which coincide if its loop is closed: the parent's, moved on to the
    joint's coordinate, and the child's. The inertia `tensors` are about the `centres` of mass.
    """

    tree: SpanningTree
    body_of: Mapping[str, str]
    link_poses: Mapping[str, Floats]
    axes: Floats
    parent_frames: Floats
    child_frames: Floats
    balls: tuple[Ball, ...]
    centres: Floats
    tensors: Floats

    @property
    def anchors(self) -> Floats:
        """Each joint's point on its child."""
        return self.child_frames[:, :3, 3]

    def point(self, link: str, xyz: ArrayLike) -> tuple[str, Floats]:
        """The body that carries a link's point, and the place where that is drawn."""
        return self.body_of[link], moved(self.link_poses[link], xyz)

    def extent(self) -> tuple[Floats, float]:
        """The middle of the joints, and the greatest distance from there to one of them (m)."""
        ends = [end for ball in self.balls for end in (ball.at, ball.child_at)]
        points = np.array([*self.anchors, *self.parent_frames[:, :3, 3], *ends])
        centre = points.mean(axis=0)
        size, reach = (float(np.linalg.norm(p - centre, axis=1).max()) for p in (points, self.centres[1:]))
        # The joints of a wrist or a Hooke's joint meet in one point, but for rounding.
        return centre, (size if size > 1e-4 * reach + 1e-12 * np.abs(centre).max() else reach) or 1.0


def spatial_geometry(model: Model) -> SpatialGeometry:
    description = model.description
    assert description is not None
    by_name = {part.name: part for part in description.all_joints}
    parts = [by_name[name] for name in model.joint_names]
    ends = [_ends(part, joint.q0) for part, joint in zip(parts, model.joints, strict=True)]
    tree = spanning_tree(model, {closure.name for closure in description.closures})

    rigid = _rigid_neighbours(description)
    poses: dict[str, Floats] = {}

    def place_body(link: str, pose: Floats) -> None:
        poses[link], reached = pose, [link]
        for known in reached:
            for other, relative in rigid[known]:
                if other not in poses:
                    poses[other] = poses[known] @ relative
                    reached.append(other)

    place_body(description.root, np.eye(4))
    for index in tree.steps["joint"][: len(model.bodies) - 1]:
        part, (on_parent, on_child) = parts[index], ends[index]
        if tree.forwards[index]:
            place_body(part.child, poses[part.parent] @ on_parent @ inverse(on_child))
        else:
            place_body(part.parent, poses[part.child] @ on_child @ inverse(on_parent))

    body_of = description.bodies()
    parent_frames = np.array([poses[part.parent] @ end for part, (end, _) in zip(parts, ends, strict=True)])
    centres, tensors = _mass_properties(model, description, body_of, poses)
    return SpatialGeometry(
        tree=tree,
        body_of=body_of,
        link_poses=poses,
        axes=np.array([turned(frame, _axis(part)) for frame, part in zip(parent_frames, parts, strict=True)]),
        parent_frames=parent_frames,
        child_frames=np.array([poses[part.child] @ end for part, (_, end) in zip(parts, ends, strict=True)]),
        balls=tuple(
            Ball(
                name=closure.name,
                parent=body_of[closure.parent],
                child=body_of[closure.child],
                at=(poses[closure.parent] @ closure.parent_pose)[:3, 3],
                child_at=(poses[closure.child] @ closure.child_pose)[:3, 3],
            )
            for closure in description.closures
            if closure.kind == "ball"
        ),
        centres=centres,
        tensors=tensors,
    )


def _axis(part: TreeJoint | Closure) -> Floats:
    assert part.axis is not None
    return np.asarray(part.axis / np.linalg.norm(part.axis))


def _ends(part: TreeJoint | Closure, q: float) -> tuple[Floats, Floats]:
    """The frames on its parent link and on its child that a joint lays together at coordinate `q`."""
    if isinstance(part, TreeJoint):
        return part.placement(q), np.eye(4)
    return part.parent_pose @ part.movement(q), part.child_pose


def _rigid_neighbours(description: Description) -> dict[str, list[tuple[str, Floats]]]:
    """For each link, those that are fixed or welded to it, with their poses in its frame."""
    neighbours: dict[str, list[tuple[str, Floats]]] = {link: [] for link in description.links}
    for part in description.all_joints:
        if part.kind == "fixed":
            relative = (
                part.origin if isinstance(part, TreeJoint) else part.parent_pose @ inverse(part.child_pose)
            )
            neighbours[part.parent].append((part.child, relative))
            neighbours[part.child].append((part.parent, inverse(relative)))
    return neighbours


def _mass_properties(
    model: Model, description: Description, body_of: Mapping[str, str], poses: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    """Each body's centre of mass, and its inertia tensor there by the parallel-axis theorem."""
    centres = np.array([poses[name][:3, 3] for name in model.body_names])
    tensors, masses = np.zeros((len(centres), 3, 3)), np.zeros(len(centres))
    parts = [
        (model.body_index(body_of[name]), link.inertial, poses[name] @ link.inertial.pose)
        for name, link in description.links.items()
        if link.inertial
    ]
    for body, inertial, pose in parts:
        masses[body] += inertial.mass
        if inertial.mass:
            centres[body] += (pose[:3, 3] - centres[body]) * inertial.mass / masses[body]
    for body, inertial, pose in parts:
        turn, arm = pose[:3, :3], pose[:3, 3] - centres[body]
        tensors[body] += turn @ inertial.tensor @ turn.T
        tensors[body] += inertial.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return centres, tensors
