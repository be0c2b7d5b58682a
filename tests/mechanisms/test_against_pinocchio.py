"""Spatial results against Pinocchio, which has the same tree and closes its loops by multipliers."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import null_space

from linkrig import free_response, kinematic_response, load_model
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.forces.reactions import joint_reactions
from linkrig.mechanisms.linkage.description import LinkForce, LinkPoint, LinkTorque, PointSpring, RotaryDamper
from linkrig.mechanisms.linkage.poses import unit
from linkrig.mechanisms.modelling.from_description import driven_model
from linkrig.mechanisms.solver.branch import Branch
from tests.mechanisms.spatial_linkages import EXAMPLES, random_loop, slider_crank

pin = pytest.importorskip("pinocchio")

ALIGNED = pin.LOCAL_WORLD_ALIGNED


class Peer:
    """A closure with a coordinate is one more joint, whose massless child is welded to the closure's."""

    def __init__(self, model):
        self.model, self.description, self.tree = model, model.description, pin.Model()
        tree, self.links = self.tree, {self.description.root: (0, pin.SE3.Identity())}
        self.parts = []
        for joint in self.description.joints:
            self.links[joint.child] = parent, pose = self.added(joint, joint.origin)
            if inertial := self.description.links[joint.child].inertial:
                body = pin.Inertia(inertial.mass, np.zeros(3), inertial.tensor)
                tree.appendBodyToJoint(parent, body, pose * pin.SE3(inertial.pose))
        self.loops = [
            (
                self.frame(*self.added(one, one.parent_pose)),
                self.frame(*self.on(one.child, one.child_pose)),
                one,
            )
            for one in self.description.closures
        ]
        self.points = {}
        for load in self.description.loads:
            for point in (value for value in vars(load).values() if isinstance(value, LinkPoint)):
                self.points[point] = self.frame(
                    *self.on(point.link, pin.SE3(np.eye(3), point.xyz).homogeneous)
                )
        self.origins = {name: self.frame(*placed) for name, placed in self.links.items()}
        tree.gravity.linear = np.array(model.gravity, float)
        tree.armature = np.array([part.rotor_inertia for part in self.parts])
        self.data = tree.createData()
        self.order = [model.joint_index(part.name) for part in self.parts]

    def on(self, link, pose):
        return self.links[link][0], self.links[link][1] * pin.SE3(pose)

    def added(self, part, origin):
        parent, pose = self.on(part.parent, origin)
        if not part.has_coordinate:
            return parent, pose
        kind = (
            pin.JointModelRevoluteUnaligned if part.kind == "revolute" else pin.JointModelPrismaticUnaligned
        )
        self.parts.append(part)
        return self.tree.addJoint(parent, kind(part.axis), pose, part.name), pin.SE3.Identity()

    def frame(self, joint, pose):
        return self.tree.addFrame(pin.Frame(f"frame{self.tree.nframes}", joint, pose, pin.FrameType.OP_FRAME))

    def columns(self, names):
        return [self.order.index(self.model.joint_index(name)) for name in names]

    def jacobian(self, frame):
        return pin.getFrameJacobian(self.tree, self.data, frame, ALIGNED).reshape(6, -1)

    def constraints(self, q, qd):
        """The residuals, their Jacobian, and their second derivative if q̈ is zero."""
        tree, data, rows = self.tree, self.data, []
        pin.forwardKinematics(tree, data, q, qd, 0 * qd)
        pin.computeJointJacobians(tree, data)
        pin.updateFramePlacements(tree, data)
        for *frames, closure in self.loops:
            first, second = (data.oMf[frame] for frame in frames)
            gap = np.r_[first.translation - second.translation, pin.log3(first.rotation @ second.rotation.T)]
            drift = np.subtract(
                *(pin.getFrameClassicalAcceleration(tree, data, f, ALIGNED).vector for f in frames)
            )
            block = np.column_stack([gap, drift, np.subtract(*map(self.jacobian, frames))])
            rows.append(block[: 3 if closure.kind == "ball" else 6])
        rows = np.vstack(rows)
        return rows[:, 0], rows[:, 2:], rows[:, 1]

    def link_loads(self, qd):
        """After `constraints`: each load on a link, as a frame and the wrench at it."""
        data = self.data
        for load in self.description.loads:
            if isinstance(load, LinkForce):
                turn = data.oMf[self.points[load.at]].rotation if load.follows else np.eye(3)
                yield self.points[load.at], np.r_[load.size * turn @ load.direction, 0, 0, 0]
            elif isinstance(load, LinkTorque):
                yield self.origins[load.link], np.r_[0, 0, 0, load.size * load.axis]
            elif isinstance(load, RotaryDamper):
                first, second = self.origins[load.first], self.origins[load.second]
                drag = np.r_[0, 0, 0, load.damping * (self.jacobian(second) - self.jacobian(first))[3:] @ qd]
                yield from ((first, drag), (second, -drag))
            else:
                first, second = self.points[load.first], self.points[load.second]
                span = data.oMf[second].translation - data.oMf[first].translation
                stretching = unit(span) @ (self.jacobian(second) - self.jacobian(first))[:3] @ qd
                tension = (
                    load.stiffness * (np.linalg.norm(span) - load.free_length) + load.damping * stretching
                )
                pull = np.r_[tension * unit(span), 0, 0, 0]
                yield from ((first, pull), (second, -pull))

    def applied(self, q, qd):
        own = [-p.stiffness * (x - p.rest) - p.damping * v for p, x, v in zip(self.parts, q, qd, strict=True)]
        return own + sum((wrench @ self.jacobian(frame) for frame, wrench in self.link_loads(qd)), 0 * q)

    def driven(self, positions, speed, acceleration):
        """By Newton's method from the drawn pose on: q, q̇, q̈, the efforts, and the joints' wrenches."""
        held = self.columns([*(entry.joint for entry in self.model.inputs), *self.model.idle])
        free = np.setdiff1d(range(self.tree.nv), held)
        q = np.array([self.model.joints[index].q0 for index in self.order])
        for q[held[0]] in positions:
            qd, qdd = 0 * q, 0 * q
            for _ in range(7):
                residual, jacobian, _ = self.constraints(q, qd)
                q[free] -= np.linalg.lstsq(jacobian[:, free], residual, 1e-9)[0]
            qd[held[0]], qdd[held[0]] = speed, acceleration
            inverse = np.linalg.pinv(jacobian[:, free], 1e-9)
            qd[free] = -inverse @ jacobian @ qd
            qdd[free] = -inverse @ (self.constraints(q, qd)[2] + jacobian @ qdd)
            wrenches, applied = list(self.link_loads(qd)), self.applied(q, qd)
            needed = pin.rnea(self.tree, self.data, q, qd, qdd) - applied
            multipliers = inverse.T @ needed[free]
            efforts = (needed - multipliers @ jacobian)[held]
            for first, second, closure in self.loops:
                carried, multipliers = np.split(multipliers, [3 if closure.kind == "ball" else 6])
                wrenches += [(first, np.r_[carried, 0, 0, 0][:6]), (second, -np.r_[carried, 0, 0, 0][:6])]
            yield q.copy(), qd, qdd, efforts, self.joint_wrenches(q, qd, qdd, wrenches)

    def joint_wrenches(self, q, qd, qdd, wrenches):
        outside = [pin.Force.Zero() for _ in range(self.tree.njoints)]
        for frame, wrench in wrenches:
            joint = self.tree.frames[frame].parentJoint
            in_world = pin.SE3(np.eye(3), self.data.oMf[frame].translation).act(pin.Force(wrench))
            outside[joint] += self.data.oMi[joint].actInv(in_world)
        pin.rnea(self.tree, self.data, q, qd, qdd, outside)
        local = ((self.data.oMi[j].rotation, self.data.f[j]) for j in range(1, self.tree.njoints))
        return np.array([(turn @ wrench.linear, turn @ wrench.angular) for turn, wrench in local])

    def free_rates(self, _, state):
        q, qd = np.split(state, 2)
        _, jacobian, drift = self.constraints(q, qd)
        applied, bias = self.applied(q, qd), pin.rnea(self.tree, self.data, q, qd, 0 * q).copy()
        # Pinocchio's own mass matrix needs the joints in depth-first order.
        mass = np.array([pin.rnea(self.tree, self.data, q, qd, one) - bias for one in np.eye(len(q))])
        forced, allowed = -np.linalg.pinv(jacobian, 1e-5) @ drift, null_space(jacobian, 1e-5)
        free = np.linalg.solve(allowed.T @ mass @ allowed, allowed.T @ (applied - bias - mass @ forced))
        return np.r_[qd, forced + allowed @ free]


def loaded_loop(seed, closing):
    point, direction = np.array([0.1, -0.2, 0.05]), unit(np.array([1.0, 2.0, -1.0]))
    loads = (
        LinkForce("fixed", LinkPoint("l1", point), direction, 7.0),
        LinkForce("following", LinkPoint("l2", -point), direction, 4.0, follows=True),
        LinkTorque("torque", "l3", 2.0, direction),
        PointSpring("spring", LinkPoint("l0", point), LinkPoint("l3", direction), 30.0, 0.2, 1.5),
    )
    return driven_model(replace(random_loop(seed, closing), loads=loads), "j0,turn")


def damped_slider_crank():
    return driven_model(
        slider_crank(0.1, 0.5, (0.05, 0.02, 0.15), unit(np.array([1, 0.3, 0.5])), damping=1e-3), "crank"
    )


CLOSURES = ("revolute", "prismatic", "ball", "universal", "fixed")
SHIPPED = ("delta_robot", "stewart_platform", "slewing_excavator")
MODELS = {
    **{name: partial(load_model, EXAMPLES / f"{name}.urdf") for name in SHIPPED},
    "slewing": partial(load_model, EXAMPLES / "slewing_excavator.urdf", input="slew"),
    "slider_crank": damped_slider_crank,
    **{f"{closing}{seed}": partial(loaded_loop, seed, closing) for closing in CLOSURES for seed in (1, 2)},
}


def assert_exact(found, wanted):
    assert np.abs(np.subtract(found, wanted)).max() < 1e-9 * np.abs(wanted).max()


@pytest.mark.parametrize("name", MODELS)
def test_motion_efforts_and_reactions(name):
    model = MODELS[name]()
    peer, input = Peer(model), model.joint(model.inputs[0].joint)
    room = max(
        (1.0 if limit is None else limit.q - input.q0 for limit in Branch(model, input.name).limits()),
        key=abs,
    )
    positions = input.q0 + np.linspace(0, np.clip(0.4 * room, -0.3, 0.3), 6)
    q, qd, qdd, efforts, wrenches = map(np.array, zip(*peer.driven(positions, 0.7, -1.3), strict=True))

    motion = kinematic_response(model, positions, 0.7, -1.3)
    for ours, theirs in ((motion.q, q), (motion.qd, qd), (motion.qdd, qdd)):
        assert_exact(ours.array[peer.order].T, theirs)
    reactions = joint_reactions(motion)
    assert_exact(drive_load(motion).effort, efforts[:, 0])
    assert_exact(reactions.effort.array.T, efforts)
    for part, (force, moment) in zip(peer.parts, wrenches.transpose(1, 2, 0, 3), strict=True):
        if part.name not in reactions.not_unique:
            axis = motion.joint_lines()[1][model.joint_index(part.name)]
            along = force if part.kind == "prismatic" else moment
            along -= axis * (along * axis).sum(axis=1, keepdims=True)
            assert np.abs(reactions.vector[part.name] - force).max() < 1e-9 * np.abs(wrenches).max()
            assert (
                np.abs(reactions.moment[part.name] - np.linalg.norm(moment, axis=1)).max()
                < 1e-9 * np.abs(wrenches).max()
            )
    assert bool(reactions.not_unique) == name.startswith("slewing")


@pytest.mark.parametrize("name", [*SHIPPED, "slider_crank", *(f"{closing}1" for closing in CLOSURES)])
def test_free_motion(name):
    model, time = MODELS[name](), np.linspace(0, 0.1, 5)
    motion = free_response(
        model, time, speed={entry.joint: 0.1 * (1 + count) for count, entry in enumerate(model.inputs)}
    )
    peer = Peer(model)
    ours = np.vstack([motion.q.array[peer.order], motion.qd.array[peer.order]])
    # Short steps, not a tight tolerance, which the rounding error in a thin rod's spin would never meet.
    theirs = solve_ivp(
        peer.free_rates, time[[0, -1]], ours[:, 0], "DOP853", time, first_step=0.005, max_step=0.005
    ).y
    for found, wanted in zip(np.split(ours, 2), np.split(theirs, 2), strict=True):
        assert_exact(found, wanted)
    assert_exact(motion.qdd.array[peer.order, -1], np.split(peer.free_rates(0, theirs[:, -1]), 2)[1])
    assert np.abs(motion.energy_error).max() < 1e-9 * np.abs(motion.work).max()
