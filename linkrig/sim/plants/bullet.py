"""The hydraulics pushing the whole linkage in PyBullet."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import connect
from linkrig.sim.hydraulics.circuit import circuit_constants, natural_step, resting_state
from linkrig.sim.hydraulics.environment import gust_history
from linkrig.sim.hydraulics.equations import (
    advance_oil,
    dry_friction,
    gust_effort,
    is_sound,
    rod_force,
    steps_in,
)
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import look_up, stroke_table
from linkrig.sim.hydraulics.records import Record
from linkrig.sim.plants.equilibrium import hanging_pose
from linkrig.sim.plants.plant import Plant

_TOLERANCE = 1e-7
_ITERATIONS = 100
# With one pass, no number of iterations settles a light rod against an output that friction holds.
_PASSES = 10

_Forces = tuple[float, float, float, float]


class BulletPlant(Plant):
    """PyBullet carries the inertia, gravity, loops and loads. Dry friction and the end stops are a motor,
    which its solver resolves together with the loops. The motor sits on the output: on the light rod it
    would need thousands of iterations to stop a heavy load.
    """

    kind = "pybullet"

    def __init__(self, machine: Machine, step: float | None = None):
        self._client = connect()
        try:
            self._linkage = load_linkage(_as_simulated(machine), self._client)
            self._held = _held_joints(machine, self._linkage.joints)
            super().__init__(machine, step)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._client.close()

    def _start(self, machine: Machine, stroke: float, seed: int) -> None:
        state = resting_state(machine, stroke)
        pose, load = hanging_pose(machine, float(state.stroke))
        self._state = resting_state(machine, stroke, load)
        step = _default_step(machine) if self._asked_step is None else self._asked_step
        self._constants = circuit_constants(machine, step)
        self._table, self._gusts = stroke_table(machine), gust_history(machine.environment.gust_time, seed)
        self._seal_damping, self._output_damping = machine.seal_damping, machine.output_damping
        self._output_effort = machine.output_effort

        weight = machine.load.weight_factor / machine.load.inertia_factor
        self._client.setGravity(*(weight * part for part in machine.gravity))
        self._linkage.reset(pose)
        self._step, self._stop = 0.0, 0
        self._braked = machine.output if machine.output in self._linkage.joints else machine.joint
        self._rod, self._turned = _Speed(), _Speed()
        self._forces = _forces(self._constants, self._table, self._gusts, self._state)
        # numba takes an array ten times as fast as a record, and these are passed on every step.
        self._arrays = self._constants.base, self._table, self._gusts, self._state.base

    def _advance(self, command: float, tick: float) -> bool:
        steps = steps_in(self._constants, tick)
        if not math.isclose(tick / steps, self._step, rel_tol=1e-9):
            self._set_step(tick / steps)
        return all(self._take_step(command) for _ in range(steps))

    def _output(self, stroke: float) -> float:
        return self._linkage.state(self.machine.output).q

    def _set_step(self, step: float) -> None:
        self._step = step
        Solver(step, _ITERATIONS, _TOLERANCE, _PASSES).apply(self._client)
        for name in self._held:
            self._linkage.drive(name, self.machine.model.joint(name).q0)

    def _take_step(self, command: float) -> bool:
        linkage, cylinder, output = self._linkage, self.machine.joint, self.machine.output
        force, friction, gust, ratio = self._forces
        ratio = ratio if self._braked == output else 1.0
        self._restrain(friction / abs(ratio))
        linkage.push(cylinder, force - self._seal_damping * self._rod.now)
        linkage.push(output, self._output_effort + gust - self._output_damping * self._turned.now)
        linkage.apply_loads()
        self._client.stepSimulation()

        (stroke, speed, on_rod), (_, turning, on_output) = linkage.state(cylinder), linkage.state(output)
        self._rod.add(speed)
        self._turned.add(turning)
        holding = on_output * ratio if self._braked == output else on_rod
        # A stop can only push: let go once the motor pulls harder than friction could.
        if self._stop * holding > friction:
            self._stop = 0
        elif not self._stop:
            coming, (low, high) = stroke + speed * self._step, self.machine.stroke
            self._stop = (coming > high) - (coming < low)
        sound, self._forces = _follow_rod(*self._arrays, command, stroke, speed, self._step)
        return sound

    def _restrain(self, friction: float) -> None:
        if self._state["blocked"]:
            self._linkage.drive(self._braked, speed=0.0)
        elif self._stop:
            curves = self.machine.curves
            along = curves.output if self._braked == self.machine.output else curves.stroke
            self._linkage.drive(self._braked, float(along[-1 if self._stop > 0 else 0]))
        else:
            self._linkage.drive(self._braked, speed=0.0, max_effort=friction)


class _Speed:
    """PyBullet gives the mean speed over the last step. Damping needs the speed now, half a step later."""

    def __init__(self) -> None:
        self._last = self.now = 0.0

    def add(self, mean: float) -> None:
        now = 1.5 * mean - 0.5 * self._last
        self._last, self.now = mean, now if now * mean > 0 else 0.0


def _as_simulated(machine: Machine) -> Model:
    """With the rig's inertia, and without stops but on swinging joints: the cylinder's own are kept here."""
    model, factor = machine.model, machine.load.inertia_factor
    if (description := model.description) is not None:
        links = {
            name: replace(
                link, inertial=own and replace(own, mass=factor * own.mass, tensor=factor * own.tensor)
            )
            for name, link in description.links.items()
            for own in [link.inertial]
        }
        model = replace(model, description=replace(description, links=links))
    return replace(
        model,
        outputs=(machine.output,),
        loads=tuple(
            replace(x, inertia=factor * x.inertia) if isinstance(x, JointLoad) else x for x in model.loads
        ),
        bodies=tuple(replace(b, mass=factor * b.mass, inertia=factor * b.inertia) for b in model.bodies),
        joints=tuple(j if j.name in machine.load.swinging else replace(j, limits=None) for j in model.joints),
    )


def _held_joints(machine: Machine, motorised: Iterable[str]) -> list[str]:
    """The inputs that are held, and those of the `motorised` joints that only they move.

    A motor on such an input alone would often sit on a light rod, which the solver is very slow to settle.
    """
    model, swinging = machine.model, machine.load.swinging
    inputs = [entry.joint for entry in model.inputs[1:] if entry.joint not in swinging]
    if not inputs:
        return list(model.idle)
    motions = [kinematic_response(model, np.linspace(*machine.stroke, 5))]
    for name in swinging:
        motions.append(kinematic_response(model, model.joint(name).q0 + np.array([0, 1e-3]), input=name))
    others = (name for name in motorised if name in model.joint_names and name not in inputs)
    return inputs + [name for name in others if all(np.abs(m.ratio[name]).max() < 1e-9 for m in motions)]


def _default_step(machine: Machine) -> float:
    """The compiled plant's, so that both stick and slip on the same steps.

    Damping is applied as a known force here, so the step must resolve that too.
    """
    damping_rate = float(np.max(machine.damping() / machine.reduced_mass()))
    return min(natural_step(machine), 0.25 / max(damping_rate, 1e-9))


@compiled
def _forces(constants: Record, table: Floats, gusts: Floats, state: Record) -> _Forces:
    """The oil's force, the most that dry friction can resist, the gust's effort and the gear ratio."""
    ratio = look_up(table, state.stroke)[1]
    friction = dry_friction(constants, state.speed, ratio)
    return rod_force(constants, state), friction, gust_effort(constants, gusts, state.time), ratio


@compiled
def _follow_rod(
    constants_array: np.ndarray,
    table: Floats,
    gusts: Floats,
    state_array: np.ndarray,
    command: float,
    stroke: float,
    speed: float,
    step: float,
) -> tuple[bool, _Forces]:
    """Bring the oil up to the rod's new position. Returns whether all is sound, and the next `_forces`."""
    constants, state = constants_array[0], state_array[0]
    state.speed = speed
    advance_oil(constants, state, command, stroke, step)
    return is_sound(constants, state), _forces(constants, table, gusts, state)
