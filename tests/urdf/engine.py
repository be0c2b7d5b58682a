"""Ask PyBullet what it made of a URDF."""

import numpy as np
import pybullet
from scipy.spatial.transform import Rotation

from tests.urdf.exports import pose


def joint_infos(client, body):
    count = pybullet.getNumJoints(body, physicsClientId=client)
    return [pybullet.getJointInfo(body, index, physicsClientId=client) for index in range(count)]


def link_indices(client, body):
    root = pybullet.getBodyInfo(body, physicsClientId=client)[0].decode()
    return {root: -1} | {info[12].decode(): info[0] for info in joint_infos(client, body)}


def place(client, body, q, qd=None):
    for index, name, kind, *_ in joint_infos(client, body):
        if kind != pybullet.JOINT_FIXED:
            speed = qd[name.decode()] if qd else 0.0
            pybullet.resetJointState(body, index, q[name.decode()], speed, physicsClientId=client)


def kinetic_energy(client, body):
    energy = 0.0
    for index, *_ in joint_infos(client, body):
        mass, _, moments = pybullet.getDynamicsInfo(body, index, physicsClientId=client)[:3]
        state = pybullet.getLinkState(body, index, 1, 1, physicsClientId=client)
        spin = Rotation.from_quat(state[1]).inv().apply(state[7])
        energy += (mass * np.dot(state[6], state[6]) + np.dot(moments, spin**2)) / 2
    return energy


def centre_pose(client, body, index):
    if index < 0:
        xyz, quaternion = pybullet.getBasePositionAndOrientation(body, physicsClientId=client)
    else:
        xyz, quaternion = pybullet.getLinkState(
            body, index, computeForwardKinematics=True, physicsClientId=client
        )[:2]
    return pose(Rotation.from_quat(quaternion), xyz)


def link_pose(client, body, link):
    """From the centre of mass, as PyBullet gives a link's own frame only in single precision."""
    index = link_indices(client, body)[link]
    xyz, quaternion = pybullet.getDynamicsInfo(body, index, physicsClientId=client)[3:5]
    return centre_pose(client, body, index) @ np.linalg.inv(pose(Rotation.from_quat(quaternion), xyz))


def closure_gaps(client, body, description):
    for closure in description.closures:
        first = link_pose(client, body, closure.parent) @ closure.parent_pose
        second = link_pose(client, body, closure.child) @ closure.child_pose
        yield np.linalg.norm((first - second)[:3, 3])
