"""Choose which of a model's joints make URDF's tree, and which are cut and written as loops."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from linkrig.mechanisms.linkage.joints import Gear, Joint, Slide
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.model import Model


class TreeEdge(NamedTuple):
    """A joint of the tree, with its bodies in the tree's order, which may be the reverse of the joint's."""

    joint: Joint
    parent: str
    child: str

    @property
    def is_reversed(self) -> bool:
        return self.parent != self.joint.parent


def spanning_tree(model: Model) -> tuple[TreeEdge, ...]:
    """Parents first. A simulator can drive and gear only the tree's joints, and closes pins best."""
    kept_first = (
        {entry.joint for entry in model.inputs},
        {name for gear in model.gears for name in gear.joints},
        {joint.name for joint in model.joints if isinstance(joint, Slide)},
        set(model.outputs),
        {load.joint for load in model.loads if isinstance(load, JointLoad)},
        {joint.name for joint in model.joints if joint.limits},
        {joint.name for joint in model.joints if model.ground.name in (joint.parent, joint.child)},
    )
    group = {name: name for name in model.body_names}
    kept = []
    for joint in sorted(model.joints, key=lambda joint: [joint.name not in names for names in kept_first]):
        first, second = group[joint.parent], group[joint.child]
        if first != second:
            group = {body: first if name == second else name for body, name in group.items()}
            kept.append(joint)

    reached, edges = [model.ground.name], []
    for body in reached:
        for joint in [joint for joint in kept if body in (joint.parent, joint.child)]:
            kept.remove(joint)
            edges.append(TreeEdge(joint, body, joint.child if body == joint.parent else joint.parent))
            reached.append(edges[-1].child)
    return tuple(edges)


def mimic_gears(model: Model, tree: Collection[str]) -> dict[str, Gear]:
    """By follower, the gears that a <mimic> can hold: one to a joint, within the tree, and in no ring."""
    mimics: dict[str, Gear] = {}
    for gear in model.gears:
        source = gear.driver
        while source in mimics:
            source = mimics[source].driver
        is_simple = not gear.others and gear.driver in tree and gear.follower in tree
        if is_simple and gear.follower not in (*mimics, source):
            mimics[gear.follower] = gear
    return mimics
