"""Pressure angles, for a follower of any kind: on a slide, on an arm, or guided by a linkage.

The follower's direction cannot be read from its velocity, which is zero in a dwell. It is the way in which
the joints would let the roller move if the cam stood still and the roller could leave it.
"""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.equations import Equations
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.linkage.joints import Cam

_SOFTNESS = 1e-13
_FREE = 1e-5


def pressure_angles(motion: Motion, cam: Cam) -> Floats:
    """From the contact's normal to the follower's line of motion (rad), anticlockwise, within ±π/2."""
    normal, freedom = motion.contact_line(cam)[1], _roller_freedom(motion, cam)
    # A line has no sense, so its direction is held as the square of a complex number.
    line = freedom[:, 0, 0] - freedom[:, 1, 1] + 1j * (freedom[:, 0, 1] + freedom[:, 1, 0])
    return np.asarray(np.angle(line * normal.conj() ** 2) / 2)


def _roller_freedom(motion: Motion, cam: Cam) -> Floats:
    """At each pose, a 2 × 2 matrix whose main axis is the way that the roller can move."""
    model, equations = motion.model, Equations(motion.model)
    topology, joints = equations.topology, len(model.joints)
    scaled = (motion.q.array.T - topology.q0) / topology.unit
    jacobians = np.array([equations.linearise(x)[1] for x in scaled])
    contacts = 3 * len(topology.closing) + np.arange(len(model.cams))

    # How the cam and the roller's centre move with each joint alone: (poses, x y angle, joints).
    q = np.repeat(motion.q.array, joints, axis=1)
    one_at_a_time = Motion.of(model, q, np.tile(np.diag(topology.unit), len(motion)), np.zeros_like(q))
    rates = one_at_a_time.tracks([(cam.cam, cam.centre), (cam.roller, cam.roller_at)]).array[1]
    rates = rates / (topology.size, topology.size, 1.0)
    on_cam, on_roller = rates.reshape(2, len(motion), joints, 3).swapaxes(2, 3)

    def freedom(held: Floats, roller: Floats) -> Floats:
        stiffness = held.swapaxes(1, 2) @ held + _SOFTNESS * np.eye(joints)
        return np.asarray(_SOFTNESS * roller @ np.linalg.solve(stiffness, roller.swapaxes(1, 2)))

    # Inputs and other cams hold still too, unless they alone would fix the roller, as a conjugate cam does.
    held, roller = np.concatenate([np.delete(jacobians, contacts, axis=1), on_cam], axis=1), on_roller[:, :2]
    others = [np.broadcast_to(np.eye(joints)[index], (len(motion), joints)) for index in topology.inputs]
    others += [jacobians[:, row] for row, other in zip(contacts, model.cams, strict=True) if other != cam]
    probes = slice(None, None, max(1, len(motion) // 7))
    for row in others:
        more = np.concatenate([held, row[:, None]], axis=1)
        if np.median(np.trace(freedom(more[probes], roller[probes]), axis1=1, axis2=2)) > _FREE:
            held = more
    return freedom(held, roller)
