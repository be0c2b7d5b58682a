"""The inertia of a linkage's bodies over a motion, and what gravity and the model's loads do to them.

A body's velocity is that of its centre of mass followed by its angular velocity, and a wrench is a force at
that centre followed by a torque. Each has three parts in a plane and six in space. Arrays are indexed by
body, then pose, then part.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.constraints.topology import cached_by_model, topology_of
from linkrig.mechanisms.kernels import spatial
from linkrig.mechanisms.linkage.description import LinkForce, LinkPoint, LinkTorque, PointSpring, RotaryDamper
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import turned, unit
from linkrig.mechanisms.linkage.shapes import Vec2


@dataclass(frozen=True, eq=False)
class Wrenches:
    """A wrench `on_bodies` for each body and pose, and an `effort` along each joint for each pose."""

    on_bodies: Floats
    effort: Floats

    def power(self, velocity: Floats, qd: Floats) -> Floats:
        """The rate of work (W) over these velocities of the bodies and joints, which may be virtual."""
        return np.asarray(inner(self.on_bodies, velocity) + (self.effort * qd).sum(axis=0))


def inner(wrench: Floats, velocity: Floats) -> Floats:
    """The product of the two, summed over the bodies."""
    return np.asarray(np.einsum("bpd,bpd->p", wrench, velocity))


def cross(first: Floats, second: Floats) -> Floats:
    """Of vectors along the last axis. In a plane the product has one part."""
    if first.shape[-1] == 2:
        return np.asarray(first[..., :1] * second[..., 1:] - first[..., 1:] * second[..., :1])
    return np.asarray(
        first[..., [1, 2, 0]] * second[..., [2, 0, 1]] - first[..., [2, 0, 1]] * second[..., [1, 2, 0]]
    )


class _Point(NamedTuple):
    """A body's number, and the arm from its centre of mass as drawn."""

    body: int
    arm: Floats


@dataclass(eq=False)
class _Parts:
    """A model's masses and loads, in one form for both kinds. The ground's mass is left out."""

    centres: list
    mass: Floats
    inertia: Floats  # a column in a plane, and tensors in space
    gravity: Floats
    rotors: Floats
    preload: Floats
    stiffness: Floats
    damping: Floats
    tabulated_efforts: list[tuple[int, Tabulated]] = field(default_factory=list)
    forces: list[tuple[_Point, Floats, Force | LinkForce]] = field(default_factory=list)
    torques: list[tuple[int, Floats, Torque | LinkTorque]] = field(default_factory=list)
    springs: list[tuple[_Point, _Point, Spring | PointSpring]] = field(default_factory=list)
    rotary_dampers: list[tuple[int, int, float]] = field(default_factory=list)


@cached_by_model
def _parts(model: Model) -> _Parts:
    geometry = topology_of(model).geometry
    mass, inertia = np.array([(0.0, 0.0), *((body.mass, body.inertia) for body in model.bodies[1:])]).T
    rotors, preload, stiffness, damping = np.zeros((4, len(model.joints), 1))
    in_plane = model.plane.project(model.gravity)
    centres = [body.centre for body in model.bodies] if geometry is None else geometry.centres
    parts = _Parts(
        centres=list(zip(model.body_names, centres, strict=True)),
        mass=mass[:, None, None],
        inertia=inertia[:, None, None] if geometry is None else geometry.tensors,
        gravity=np.array((in_plane.real, in_plane.imag) if geometry is None else model.gravity),
        rotors=rotors,
        preload=preload,
        stiffness=stiffness,
        damping=damping,
    )

    def point(body: str, at: Vec2 | Floats) -> _Point:
        return _Point(model.body_index(body), np.subtract(at, centres[model.body_index(body)]))

    for load in model.loads:
        if isinstance(load, JointLoad):
            joint = model.joint_index(load.joint)
            rotors[joint] += load.inertia
            stiffness[joint] += load.stiffness
            damping[joint] += load.damping
            preload[joint] += load.stiffness * load.rest
            if isinstance(load.effort, Tabulated):
                parts.tabulated_efforts.append((joint, load.effort))
            else:
                preload[joint] += load.effort
        elif isinstance(load, Torque):
            parts.torques.append((model.body_index(load.body), np.ones(1), load))
        elif isinstance(load, Force):
            parts.forces.append((point(load.body, load.at), unit(np.array(load.direction, float)), load))
        else:
            parts.springs.append((point(load.body_a, load.at_a), point(load.body_b, load.at_b), load))
    if geometry is None or model.description is None:
        return parts

    def on_link(at: LinkPoint) -> _Point:
        return point(*geometry.point(at.link, at.xyz))

    def body(link: str) -> int:
        return model.body_index(geometry.body_of[link])

    for entry in model.description.loads:
        if isinstance(entry, LinkForce):
            frame = geometry.link_poses[entry.at.link] if entry.follows else np.eye(4)
            parts.forces.append((on_link(entry.at), unit(turned(frame, entry.direction)), entry))
        elif isinstance(entry, LinkTorque):
            assert entry.axis is not None, "the readers refuse a torque in space that has no axis"
            parts.torques.append((body(entry.link), unit(entry.axis), entry))
        elif isinstance(entry, PointSpring):
            parts.springs.append((on_link(entry.first), on_link(entry.second), entry))
        elif isinstance(entry, RotaryDamper):
            parts.rotary_dampers.append((body(entry.first), body(entry.second), entry.damping))
    balls = (closure for closure in model.description.closures if closure.kind == "ball" and closure.damping)
    parts.rotary_dampers += [(body(ball.parent), body(ball.child), ball.damping) for ball in balls]
    return parts


class MovingBodies:
    """Over a motion, each body's `velocity` and `acceleration`, and the `position` of its centre of mass.

    `dimensions` is 2 or 3. `rotors` is a column of each joint's own inertia. With `one_pose`, every pose of
    the motion is the same and only the speeds differ; loads and inertia are then those of the first.
    """

    def __init__(self, motion: Motion, one_pose: bool = False):
        self._parts = parts = _parts(motion.model)
        self._poses = poses = slice(1 if one_pose else None)
        self.motion, self.dimensions, self.rotors = motion, len(parts.gravity), parts.rotors
        if motion.model.is_spatial:
            tracks = motion.spatial_tracks(parts.centres)
            self.position, self._turn = tracks.position[:, poses], tracks.rotation[:, poses]
            self.velocity = tracks.array[..., spatial.RATES : spatial.ACCELERATIONS]
            self.acceleration = tracks.array[:, poses, spatial.ACCELERATIONS :]
            self._inertia = self._turn @ parts.inertia[:, None] @ self._turn.swapaxes(2, 3)
            self._inertia[0] = 0.0
        else:
            placed, self.velocity, acceleration = motion.tracks(parts.centres).array
            self.position, self._turn = placed[:, poses, :2], placed[:, poses, 2]
            self.acceleration = acceleration[:, poses]
            self._inertia = np.concatenate([parts.mass, parts.mass, parts.inertia], axis=2)

    def momentum(self, velocity: Floats) -> Floats:
        """Mass and inertia times a velocity, or times an acceleration."""
        if self.dimensions == 2:
            return np.asarray(self._inertia * velocity)
        angular = (self._inertia @ velocity[..., 3:, None])[..., 0]
        return np.concatenate([self._parts.mass * velocity[..., :3], angular], axis=-1)

    def momentum_rate(self) -> Floats:
        """m·a, and I·ω̇ + ω × I·ω."""
        rate = self.momentum(self.acceleration)
        if self.dimensions == 3:
            velocity = self.velocity[:, self._poses]
            rate[..., 3:] += cross(velocity[..., 3:], self.momentum(velocity)[..., 3:])
        return rate

    def turned(self, body: int, drawn: Floats) -> Floats:
        """A vector that turns with a body, at each pose."""
        if self.dimensions == 3:
            return np.asarray(self._turn[body] @ drawn)
        return np.asarray((complex(*drawn) * np.exp(1j * self._turn[body])).view(float).reshape(-1, 2))

    def applied(self, damped: bool = True) -> Wrenches:
        """Gravity, or in a plane its part there, and every load. Dampers count only if `damped`."""
        parts, linear, angular = self._parts, slice(self.dimensions), slice(self.dimensions, None)
        q, qd = self.motion.q.array[:, self._poses], self.motion.qd.array[:, self._poses]
        velocity, on_bodies = self.velocity[:, self._poses], np.zeros(self.acceleration.shape)
        on_bodies[..., linear] = parts.mass * parts.gravity
        effort = parts.preload - parts.stiffness * q - (parts.damping * qd if damped else 0.0)

        def size(value: float | Tabulated) -> Floats | float:
            if isinstance(value, Tabulated):
                return value.at(q[self.motion.model.joint_index(value.joint)])[:, None]
            return value

        def push(body: int, arm: Floats, force: Floats) -> None:
            on_bodies[body, :, linear] += force
            on_bodies[body, :, angular] += cross(arm, force)

        for joint, table in parts.tabulated_efforts:
            effort[joint] += np.ravel(size(table))
        for body, axis, torque in parts.torques:
            on_bodies[body, :, angular] += size(torque.size) * axis
        for point, direction, force in parts.forces:
            along = self.turned(point.body, direction) if force.follows else direction
            push(point.body, self.turned(*point), size(force.size) * along)
        for first, second, spring in parts.springs:
            arms = self.turned(*first), self.turned(*second)
            span = self.position[second.body] + arms[1] - self.position[first.body] - arms[0]
            length = np.sqrt((span * span).sum(axis=1, keepdims=True))
            along = span / np.where(length > 0, length, 1.0)
            # The wrench of a unit pull on each end, whose power is the rate at which the spring stretches.
            one, other = (np.concatenate([along, cross(arm, along)], axis=1) for arm in arms)
            tension = spring.stiffness * (length - spring.free_length)
            if damped and spring.damping:
                stretching = other * velocity[second.body] - one * velocity[first.body]
                tension += spring.damping * stretching.sum(axis=1, keepdims=True)
            on_bodies[first.body] += tension * one
            on_bodies[second.body] -= tension * other
        for one_body, other_body, damping in parts.rotary_dampers if damped else ():
            drag = damping * (velocity[other_body, :, angular] - velocity[one_body, :, angular])
            on_bodies[one_body, :, angular] += drag
            on_bodies[other_body, :, angular] -= drag
        return Wrenches(on_bodies, effort)

    def inertial(self) -> Wrenches:
        """What it takes to accelerate the bodies and the rotors."""
        return Wrenches(self.momentum_rate(), self.rotors * self.motion.qdd.array[:, self._poses])

    def twice_kinetic_energy(self) -> Floats:
        turning = (self.rotors * self.motion.qd.array**2).sum(axis=0)
        return np.asarray(inner(self.momentum(self.velocity), self.velocity) + turning)


def kinetic_energy(motion: Motion) -> Floats:
    """In joules."""
    return MovingBodies(motion).twice_kinetic_energy() / 2
