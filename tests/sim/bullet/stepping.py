"""Steps a world as a script that calls `before_step` does."""

import numpy as np
import pybullet_data

from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet.client import pybullet

STEP = 1 / 240
TILTED = pybullet.getQuaternionFromEuler((0.4, -1.1, 2.0))


def run(client, steps, *linkages, each=lambda step: None):
    """The widest gap in any loop meanwhile."""
    widest = 0.0
    for step in range(steps):
        each(step)
        for linkage in linkages:
            linkage.before_step()
        pybullet.stepSimulation(client)
        widest = max(widest, *(linkage.loop_error() for linkage in linkages))
    return widest


def stroke(client, linkage, end, steps=600, each=lambda step: None, **keywords):
    """Drives the first input smoothly to `end`. Returns the exact motion, and each joint's largest error."""
    model, (input, *held) = linkage.model, (entry.joint for entry in linkage.model.inputs)
    for joint in (*held, *model.idle):
        linkage.drive(joint, linkage.state(joint).q)
    share, start = np.linspace(0, 1, steps + 1)[1:], linkage.state(input).q
    targets, seen = start + (end - start) * share**3 * (10 - 15 * share + 6 * share**2), []
    for step, target in enumerate(targets):
        linkage.drive(input, target, **keywords)
        each(step)
        run(client, 1, linkage)
        seen.append([linkage.state(joint).q for joint in model.joint_names])
    exact = kinematic_response(model, targets).q
    return exact, dict(
        zip(model.joint_names, np.abs(np.transpose(seen) - exact.array).max(axis=1), strict=True)
    )


def add_floor(client, file="plane.urdf"):
    pybullet.setAdditionalSearchPath(pybullet_data.getDataPath(), client)
    return pybullet.loadURDF(file, physicsClientId=client)
