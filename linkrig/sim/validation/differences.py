"""Where someone else's URDF departs from its design, so that a failed check can be traced to its cause."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from linkrig.common.units import show
from linkrig.mechanisms.joints import Pin
from linkrig.mechanisms.topology import extent, joints_on, point_on
from linkrig.sim.validation.simulated_linkage import Twin

_LENGTH = 1e-6  # of the linkage's size
_MASS = 1e-3  # of the mass or inertia, and for a centre of mass of the linkage's size


def differences(twin: Twin) -> Iterator[str]:
    design, model = twin.design, twin.blueprint.model
    yield from (note for note in model.notes if note not in design.notes)
    if absent := [name for name in design.joint_names if name not in model.joint_names]:
        yield f"The file has no joint or loop named {', '.join(absent)}."
    loops = [len(each.joints) - len(each.bodies) + 1 for each in (model, design)]
    if loops[0] != loops[1]:
        yield f"The file closes {loops[0]} of the design's {loops[1]} loops."
    if len(model.gears) != len(design.gears):
        yield f"The file has {len(model.gears)} gears or mimics, and the design {len(design.gears)}."
    lengths = list(_lengths(twin))
    yield from lengths
    yield from _masses(twin)
    # Unless the links have the same shapes, they cannot be laid over each other.
    if not lengths and loops[0] == loops[1]:
        yield from _centres(twin)


def _lengths(twin: Twin) -> Iterator[str]:
    design, model = twin.design, twin.blueprint.model
    for name, link in twin.bodies.items():
        theirs = {joint.name: point_on(joint, link) for joint in joints_on(model, link)}
        pins = [joint for joint in joints_on(design, name) if isinstance(joint, Pin) and joint.name in theirs]
        for first, second in combinations(pins, 2):
            wanted = math.dist(point_on(first, name), point_on(second, name))
            found = math.dist(theirs[first.name], theirs[second.name])
            if abs(found - wanted) > _LENGTH * extent(design)[1]:
                yield (
                    f"On {link}, {first.name} and {second.name} are {show(found, 'm', 7)} apart in the file, "
                    f"{show(wanted, 'm', 7)} in the design."
                )


def _masses(twin: Twin) -> Iterator[str]:
    for name, link in twin.bodies.items():
        ours, theirs = twin.design.body(name), twin.blueprint.model.body(link)
        for what, unit in (("mass", "kg"), ("inertia", "kg·m²")):
            wanted, found = getattr(ours, what), getattr(theirs, what)
            if ours is not twin.design.ground and abs(found - wanted) > _MASS * wanted:
                yield f"The {what} of {link} is {found:.5g} {unit} in the file, {wanted:.5g} in the design."


def _centres(twin: Twin) -> Iterator[str]:
    for name, link in twin.bodies.items():
        ours, theirs = twin.design.body(name), twin.blueprint.model.body(link)
        apart = math.dist(twin.alignment.point(ours.centre), theirs.centre)
        is_weighed = ours is not twin.design.ground and ours.mass and theirs.mass
        if is_weighed and apart > _MASS * extent(twin.design)[1]:
            yield f"The centre of mass of {link} lies {show(apart, 'm', 3)} from the design's."
