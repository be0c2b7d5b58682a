"""From a spatial description to a spatial model, posed as the file stands, so perhaps with its loops open."""

from __future__ import annotations

import math
from dataclasses import replace

from linkrig.mechanisms.constraints.topology import geometry_of
from linkrig.mechanisms.linkage.description import Description
from linkrig.mechanisms.linkage.joints import Joint, Pin, Slide
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.model import Body, Model
from linkrig.mechanisms.linkage.poses import inverse, quaternion
from linkrig.mechanisms.modelling.planar_drawing import gears_of, source_of, start_coordinates
from linkrig.mechanisms.modelling.planar_parts import joint_loads
from linkrig.mechanisms.modelling.scalar_joints import with_scalar_joints

_UNUSED_POINT, _UNUSED_AXIS = (0.0, 0.0), (1.0, 0.0)


def draw_in_space(description: Description) -> Model:
    """The model at the description's start. Each closing joint comes as near to closing as it can."""
    description = with_scalar_joints(description)
    body_of, q = description.bodies(), start_coordinates(description, description.start)
    for ball in (one for one in description.closures if one.kind == "ball"):
        if body_of[ball.parent] == body_of[ball.child]:
            message = (
                f"loop '{ball.name}' joins two links that move as one; name a link from each side of the loop"
            )
            raise description.error(message, ball.line)

    masses = {name: 0.0 for name in (description.root, *description.links) if body_of[name] == name}
    for link in description.links.values():
        masses[body_of[link.name]] += link.inertial.mass if link.inertial else 0.0
    joints: list[Joint] = []
    moving = [part for part in description.all_joints if part.has_coordinate]
    for part in sorted(moving, key=lambda part: part.position):
        ends = part.name, body_of[part.parent], body_of[part.child], _UNUSED_POINT
        if part.kind == "revolute":
            joints.append(Pin(*ends, q0=float(q[part.name]), limits=part.limits))
        else:
            joints.append(Slide(*ends, _UNUSED_AXIS, q0=float(q[part.name]), limits=part.limits))
    model = Model(
        name=description.name,
        bodies=tuple(Body(name, mass) for name, mass in masses.items()),
        joints=tuple(joints),
        inputs=description.inputs,
        loads=(*(one for one in description.loads if isinstance(one, JointLoad)), *joint_loads(description)),
        gravity=description.gravity,
        outputs=description.outputs,
        branch=tuple((name, rate) for name, rate in description.branch if name in q),
        notes=description.notes,
        source=source_of(description),
        description=description,
    )
    geometry = geometry_of(model)
    for index in geometry.tree.closing:
        first, second = geometry.parent_frames[index], geometry.child_frames[index]
        axis = geometry.axes[index]
        if isinstance(joints[index], Pin):
            turn = quaternion(second @ inverse(first))
            gap = 2 * math.atan2(axis @ turn[:3], turn[3])
        else:
            gap = float(axis @ (second - first)[:3, 3])
        if abs(gap) > 1e-13:
            joints[index] = replace(joints[index], q0=joints[index].q0 + gap)
    return replace(model, joints=tuple(joints), gears=tuple(gears_of(description, tuple(joints))))
