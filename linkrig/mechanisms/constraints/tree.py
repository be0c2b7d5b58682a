"""Split a linkage's joints into a tree from the ground to every body, and those that close loops."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.kernels.tables import STEP, Records
from linkrig.mechanisms.linkage.model import Model


@dataclass(frozen=True, eq=False)
class SpanningTree:
    """`steps` place the bodies, and then a copy of the child of each `closing` joint.

    `loops` pair each copy's frame with that child. `forwards` tells by joint whether its step starts from
    its parent, and `chains` by frame which joints lie between it and the ground.
    """

    steps: Records
    closing: tuple[int, ...]
    loops: tuple[tuple[int, int], ...]
    forwards: tuple[bool, ...]
    chains: Floats


def spanning_tree(model: Model, cut: Collection[str] = ()) -> SpanningTree:
    """Breadth first, so that loops are short. The joints in `cut` always close loops."""
    number = {name: index for index, name in enumerate(model.joint_names)}
    ends = [(model.body_index(joint.parent), model.body_index(joint.child)) for joint in model.joints]
    reached, steps = [0], []
    for body in reached:
        for index in (number[j.name] for j in model.joints_on(model.body_names[body]) if j.name not in cut):
            other = sum(ends[index]) - body
            if other not in reached:
                reached.append(other)
                steps.append((index, body, other))
    for index, name in enumerate(model.body_names):
        if index not in reached:
            raise model.error(f"link '{name}' is not joined to the ground; add a pin or a slide to it", name)

    closing = tuple(sorted(set(number.values()) - {index for index, _, _ in steps}))
    loops = tuple((len(model.bodies) + count, ends[index][1]) for count, index in enumerate(closing))
    steps += [(index, ends[index][0], copy) for index, (copy, _) in zip(closing, loops, strict=True)]
    chains = np.zeros((len(model.bodies) + len(loops), len(model.joints)))
    for index, source, target in steps:
        chains[target] = chains[source]
        chains[target, index] = 1.0
    forwards = tuple(source == ends[index][0] for index, source, _ in sorted(steps))
    return SpanningTree(np.array(steps, STEP), closing, loops, forwards, chains)
