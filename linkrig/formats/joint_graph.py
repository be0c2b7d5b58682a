"""Make a tree and closures out of joints that may join any two links, as they do in SDF and MJCF."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.linkage.description import (
    Closure,
    Connection,
    Description,
    Link,
    LinkFrame,
    LinkPoint,
    PointSpring,
    TreeJoint,
)
from linkrig.mechanisms.linkage.poses import X, inverse, translation, turned
from linkrig.urdf.closures import with_closures
from linkrig.urdf.notes import free_base_note, loose_notes
from linkrig.urdf.restructuring import with_links_moved
from linkrig.urdf.tree import MAX_URDF_LINKS

WORLD = "world"


def grow_tree(graph: Description, joints: Sequence[Closure], bases: Mapping[str, Floats]) -> Description:
    """The description with those `joints` as its tree that first reach each link, and the rest as closures.

    `graph` has links in the file's own frames, among them the world, and no joints yet. `bases` are the poses
    of the links that could be the root of a floating machine, the likeliest first.
    """
    if len(graph.links) > MAX_URDF_LINKS + 1:
        raise graph.error(f"the file is past the limit of {MAX_URDF_LINKS} links; cut it down")
    for joint in (joint for joint in joints if joint.parent == joint.child):
        raise graph.error(f"joint '{joint.name}' joins '{joint.child}' to itself; name two links", joint.line)
    group, tree = _spanning_forest(graph.links, joints)
    graph, joints = _largest_machine(graph, joints, group)
    tree = [joint for joint in tree if joint.child in graph.links]
    if WORLD not in graph.links:
        graph, tree = _rooted_at_base(
            graph, tree, next(item for item in bases.items() if item[0] in graph.links)
        )

    edges = list(_parents_first(graph.root, tree))
    # A joint of the tree turns its child about the child's origin, so that origin moves to the joint.
    shifts = {name: np.eye(4) for name in graph.links}
    shifts |= {edge.child: translation(edge.child_pose[:3, 3]) for edge in edges if edge.kind != "fixed"}
    in_tree = set(tree)
    written = {joint.name: joint for joint in tree}
    graph = replace(
        graph,
        joints=tuple(_tree_joint(edge, shifts) for edge in edges),
        reversed_joints=tuple(j.name for j in edges if j.has_coordinate and j.child != written[j.name].child),
    )
    body = graph.bodies()
    cut = (j for j in joints if j not in in_tree and (j.kind != "fixed" or body[j.parent] != body[j.child]))
    frames = {name: LinkFrame(name, inverse(shift)) for name, shift in shifts.items()}
    return with_links_moved(with_closures(graph, cut), frames)


def with_frames_traced(description: Description, names: Iterable[str]) -> Description:
    """These frames become tracers, unless they stand still or only mark a joint or the end of a spring."""
    used = [(joint.child, np.zeros(3)) for joint in description.joints if joint.kind != "fixed"]
    for closure in description.closures:
        used += [(closure.parent, closure.parent_pose[:3, 3]), (closure.child, closure.child_pose[:3, 3])]
    springs = (load for load in description.loads if isinstance(load, PointSpring))
    used += [(end.link, end.xyz) for spring in springs for end in (spring.first, spring.second)]
    body = description.bodies()
    points = {name: description.frames[name] for name in names if name in description.frames}
    tracers = {
        name: LinkPoint(at.link, at.pose[:3, 3])
        for name, at in points.items()
        if body[at.link] != description.root
        and not any(link == at.link and np.allclose(xyz, at.pose[:3, 3]) for link, xyz in used)
    }
    return replace(description, tracers=tracers)


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}_{count}" for count in range(2, len(taken) + 3))
    return name if name not in taken else next(other for other in numbered if other not in taken)


def _spanning_forest(links: Iterable[str], joints: Sequence[Closure]) -> tuple[dict[str, str], list[Closure]]:
    """For each link a name for all that is joined to it, and the joints that join without making a ring."""
    leader = {name: name for name in links}

    def group(name: str) -> str:
        while leader[name] != name:
            leader[name] = name = leader[leader[name]]
        return name

    tree = []
    for joint in joints:
        if (first := group(joint.parent)) != (second := group(joint.child)):
            leader[second] = first
            tree.append(joint)
    return {name: group(name) for name in leader}, tree


def _largest_machine(
    graph: Description, joints: Sequence[Closure], group: dict[str, str]
) -> tuple[Description, list[Closure]]:
    """A scene may hold loose objects. Keep the group of links with the most loops, or else moving joints."""

    def size(name: str) -> tuple[int, int, bool]:
        own = [joint for joint in joints if group[joint.child] == name]
        loops = len(own) + 1 - list(group.values()).count(name)
        return loops, sum(joint.kind != "fixed" for joint in own), name == group[WORLD]

    chosen = max(dict.fromkeys(group.values()), key=size)
    kept = {name for name in graph.links if group[name] == chosen}
    own = [joint for joint in joints if joint.child in kept]
    others = {joint.name for joint in joints if joint.child not in kept}

    def stays(load: object) -> bool:
        if isinstance(load, PointSpring):
            return {load.first.link, load.second.link} <= kept
        return getattr(load, "joint", "") not in others

    gone = [name for name in graph.links if name not in kept and name != WORLD]
    gone += [load.name for load in graph.loads if not stays(load)]
    graph = replace(
        graph,
        links={name: link for name, link in graph.links.items() if name in kept},
        frames={name: frame for name, frame in graph.frames.items() if frame.link in kept},
        loads=tuple(filter(stays, graph.loads)),
        couplings=tuple(c for c in graph.couplings if others.isdisjoint((c.follower, *dict(c.drivers)))),
        motors=tuple(name for name in graph.motors if name not in others),
        start={name: q for name, q in graph.start.items() if name not in others},
    )
    return graph.noted(*loose_notes(gone)), own


def _rooted_at_base(
    graph: Description, tree: list[Closure], base: tuple[str, Floats]
) -> tuple[Description, list[Closure]]:
    """A floating machine's base is its root. If the file turns it, it hangs so from the world."""
    name, pose = base
    graph = replace(graph, floating=True).noted(free_base_note(name))
    if np.allclose(pose[:3, :3], np.eye(3), rtol=0, atol=1e-12):
        return replace(graph, root=name), tree
    turn = pose.copy()
    turn[:3, 3] = 0
    mount = Closure(
        unused_name("mount", [joint.name for joint in tree]), "fixed", WORLD, name, turn, np.eye(4)
    )
    return replace(graph, links={WORLD: Link(WORLD), **graph.links}), [mount, *tree]


def _parents_first(root: str, tree: list[Closure]) -> Iterator[Closure]:
    """Parents first, each joint turned round if need be, with its coordinate unchanged."""
    touching = defaultdict(list)
    for joint in tree:
        touching[joint.parent].append(joint)
        touching[joint.child].append(joint)
    reached, done = [root], set()
    for link in reached:
        for joint in (joint for joint in touching[link] if joint not in done):
            done.add(joint)
            if joint.parent != link:
                joint = replace(
                    joint,
                    parent=joint.child,
                    child=joint.parent,
                    parent_pose=joint.child_pose,
                    child_pose=joint.parent_pose,
                    axis=None if joint.axis is None else -joint.axis,
                )
            reached.append(joint.child)
            yield joint


def _tree_joint(joint: Closure, shifts: Mapping[str, Floats]) -> TreeJoint:
    return TreeJoint(
        origin=inverse(shifts[joint.parent])
        @ joint.parent_pose
        @ inverse(joint.child_pose)
        @ shifts[joint.child],
        axis=X if joint.axis is None else turned(joint.child_pose, joint.axis),
        **{field.name: getattr(joint, field.name) for field in fields(Connection)},
    )
