"""An account of energy that is kept apart from the solver's forces."""

import numpy as np

from linkrig.mechanisms.linkage.loads import JointLoad, Spring


def potential_energy(motion):
    """Of gravity, from the plane's origin, and of the springs (J)."""
    model = motion.model
    gravity = model.plane.project(model.gravity).conjugate()
    energy = -sum(b.mass * (gravity * motion.track(b.name, b.centre).position).real for b in model.bodies)
    for load in model.loads:
        if isinstance(load, Spring):
            span = (
                motion.track(load.body_a, load.at_a).position - motion.track(load.body_b, load.at_b).position
            )
            energy += load.stiffness / 2 * (np.abs(span) - load.free_length) ** 2
        elif isinstance(load, JointLoad):
            energy += load.stiffness / 2 * (motion.q[load.joint] - load.rest) ** 2
    return energy
