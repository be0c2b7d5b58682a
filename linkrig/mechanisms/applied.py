"""What gravity and the model's loads do to each body over a motion, and the energy involved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.mechanisms.loads import Force, JointLoad, Tabulated, Torque
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import Motion, Track
from linkrig.mechanisms.shapes import Vec2


@dataclass(frozen=True, eq=False)
class Wrenches:
    """A `force` (N) at each body's centre of mass, a `torque` (N·m) on it, and an `effort` along each joint.

    Rows are bodies or joints, and columns are poses.
    """

    force: Points
    torque: Floats
    effort: Floats

    def power(self, centres: Track, qd: Floats) -> Floats:
        """The rate of work (W) over these velocities, which may be virtual."""
        on_bodies = dot(self.force, centres.velocity) + self.torque * centres.angular_velocity
        return np.asarray(on_bodies.sum(axis=0) + (self.effort * qd).sum(axis=0))


def dot(first: Points, second: Points) -> Floats:
    return first.real * second.real + first.imag * second.imag


def cross(first: Points, second: Points) -> Floats:
    return first.real * second.imag - first.imag * second.real


def masses(model: Model) -> tuple[Floats, Floats]:
    """Columns of each body's mass and inertia. The ground's are left out."""
    table = np.array([(0.0, 0.0), *((body.mass, body.inertia) for body in model.bodies[1:])])
    return table[:, :1], table[:, 1:]


def applied_wrenches(motion: Motion, centres: Track) -> Wrenches:
    """Gravity's part in the plane, and every load. `centres` is ``motion.centres()``."""
    model = motion.model
    force = masses(model)[0] * np.full(len(motion), model.plane.project(model.gravity))
    wrenches = Wrenches(force, np.zeros(force.shape), np.zeros(motion.q.array.shape))

    def size(value: float | Tabulated) -> Floats | float:
        return value.at(motion.q[value.joint]) if isinstance(value, Tabulated) else value

    def push(body: str, arm: Points, vector: Points) -> None:
        wrenches.force[model.body_index(body)] += vector
        wrenches.torque[model.body_index(body)] += cross(arm, vector)

    for load in model.loads:
        if isinstance(load, Torque):
            wrenches.torque[model.body_index(load.body)] += size(load.size)
        elif isinstance(load, JointLoad):
            passive = (
                load.stiffness * (motion.q[load.joint] - load.rest) + load.damping * motion.qd[load.joint]
            )
            wrenches.effort[model.joint_index(load.joint)] += size(load.effort) - passive
        elif isinstance(load, Force):
            direction = complex(*load.direction) / abs(complex(*load.direction))
            turn = np.exp(1j * load.follows * centres.angle[model.body_index(load.body)])
            push(load.body, _point(model, centres, load.body, load.at)[0], size(load.size) * direction * turn)
        else:
            arm_a, start, start_velocity = _point(model, centres, load.body_a, load.at_a)
            arm_b, end, end_velocity = _point(model, centres, load.body_b, load.at_b)
            length = np.abs(end - start)
            along = (end - start) / np.where(length > 0, length, 1.0)
            stretching = dot(along, end_velocity - start_velocity)
            tension = load.stiffness * (length - load.free_length) + load.damping * stretching
            push(load.body_a, arm_a, tension * along)
            push(load.body_b, arm_b, -tension * along)
    return wrenches


def unbalanced_wrenches(motion: Motion, centres: Track) -> Wrenches:
    """The applied wrenches less mass times acceleration: what the joints and drives must cancel."""
    mass, inertia = masses(motion.model)
    applied = applied_wrenches(motion, centres)
    return Wrenches(
        applied.force - mass * centres.acceleration,
        applied.torque - inertia * centres.angular_acceleration,
        applied.effort,
    )


def kinetic_energy(motion: Motion) -> Floats:
    """In joules."""
    mass, inertia = masses(motion.model)
    centres = motion.centres()
    return np.asarray(
        (mass * np.abs(centres.velocity) ** 2 + inertia * centres.angular_velocity**2).sum(axis=0) / 2
    )


def _point(model: Model, centres: Track, body: str, at: Vec2) -> tuple[Points, Points, Points]:
    """A body point's arm from the centre of mass, its position and its velocity."""
    row = model.body_index(body)
    arm = (complex(*at) - complex(*model.bodies[row].centre)) * np.exp(1j * centres.angle[row])
    return arm, centres.position[row] + arm, centres.velocity[row] + 1j * centres.angular_velocity[row] * arm
