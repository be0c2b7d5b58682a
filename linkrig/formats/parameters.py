"""The numbers of a robot file that can be changed by name: JOINT.x, JOINT.yaw, LOOP.LINK.x and LINK.mass."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import to_si
from linkrig.mechanisms.linkage.description import Description, Link
from linkrig.mechanisms.linkage.poses import from_origin, roll_pitch_yaw

_UNITS = {"x": "m", "y": "m", "z": "m", "roll": "rad", "pitch": "rad", "yaw": "rad"}


def parameters_of(description: Description) -> dict[str, tuple[float, str]]:
    """Each parameter's value and SI unit."""
    found = {}
    for joint in description.joints:
        for (key, unit), value in zip(_UNITS.items(), _six(joint.origin), strict=True):
            found[f"{joint.name}.{key}"] = float(value), unit
    for closure in description.closures:
        for end, pose in ((closure.parent, closure.parent_pose), (closure.child, closure.child_pose)):
            for key, value in zip("xyz", pose[:3, 3], strict=True):
                found[f"{closure.name}.{end}.{key}"] = float(value), "m"
    for link in description.links.values():
        found[f"{link.name}.mass"] = (link.inertial.mass if link.inertial else 0.0), "kg"
    return found


def with_parameters(description: Description, given: Mapping[str, float | str]) -> Description:
    if not given:
        return description
    known, values = parameters_of(description), {}
    for name, value in given.items():
        if name not in known:
            raise InputError(unknown_name("parameter", name, known), description.file)
        values[name] = to_si(value, known[name][1], name)

    def changed(prefix: str, pose: Floats) -> Floats:
        six = [values.get(f"{prefix}.{key}", old) for key, old in zip(_UNITS, _six(pose), strict=True)]
        return from_origin(six[:3], six[3:])

    joints = (replace(joint, origin=changed(joint.name, joint.origin)) for joint in description.joints)
    closures = (
        replace(
            closure,
            parent_pose=changed(f"{closure.name}.{closure.parent}", closure.parent_pose),
            child_pose=changed(f"{closure.name}.{closure.child}", closure.child_pose),
        )
        for closure in description.closures
    )
    links = {
        name: _with_mass(description, link, values.get(f"{name}.mass"))
        for name, link in description.links.items()
    }
    return replace(description, links=links, joints=tuple(joints), closures=tuple(closures))


def _six(pose: Floats) -> Floats:
    return np.concatenate([pose[:3, 3], roll_pitch_yaw(pose)]) + 0.0


def _with_mass(description: Description, link: Link, mass: float | None) -> Link:
    """The same shape in another material, so the inertia changes in proportion."""
    if mass is None:
        return link
    if mass < 0:
        raise InputError(f"{link.name}.mass = {mass:g} kg is negative; give 0 or more")
    if link.inertial is None:
        raise description.error(
            f"link '{link.name}' has no <inertial> to say where its mass lies; add one", link.line
        )
    scale = mass / link.inertial.mass if link.inertial.mass else 1.0
    return replace(link, inertial=replace(link.inertial, mass=mass, tensor=scale * link.inertial.tensor))
