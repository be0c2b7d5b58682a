"""Free motion under known efforts, integrated to near rounding error."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError, InputError
from linkrig.mechanisms.constraints.equations import Equations
from linkrig.mechanisms.constraints.mobility import check_inputs
from linkrig.mechanisms.constraints.motion import ByName, Motion
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.forces.applied import MovingBodies, kinetic_energy
from linkrig.mechanisms.linkage.loads import Tabulated
from linkrig.mechanisms.linkage.model import Input, Model
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import check_steps, find_input

Effort = float | Callable[[float], float]

_PIECEWISE_SHARE = 0.03  # of the tolerance: LSODA is less accurate than DOP853 at the same one
_ANY_WORK = 1e30  # J: an infinite tolerance would spoil LSODA's Jacobian
_MASSLESS = 1e-11  # of the greatest inertia
_STIFF = 3000.0  # the duration, in the time constants of the fastest damper
_GIMBAL_CLEARANCE = 3e-3  # rad: any nearer, and rounding error would stall the integration
MAX_EVALUATIONS = 400_000


@dataclass(frozen=True, eq=False)
class FreeMotion(Motion):
    """A motion in `time` (s). `work` (J) is what gravity, the loads and the efforts have done so far."""

    time: Floats
    work: Floats

    @property
    def energy_error(self) -> Floats:
        """The gain in kinetic energy less the work done (J), which exact motion keeps at zero."""
        kinetic = kinetic_energy(self)
        return np.asarray(kinetic - kinetic[0] - self.work)


def free_response(
    model: Model,
    time: ArrayLike,
    *,
    effort: Mapping[str, Effort] | None = None,
    speed: Mapping[str, float] | None = None,
    tolerance: float = 1e-11,
) -> FreeMotion:
    """Release the linkage from its drawn pose at ``time[0]``, with no input held.

    `effort` gives joints a torque (N·m) or force (N), constant or as a function of time. `speed` gives
    inputs a starting speed. With one input the motion keeps to the smooth branch through singular poses.
    A link that is free to spin between two balls does so, if it has any inertia about that axis.
    """
    times = np.asarray(time, float)
    check_steps(model, times.size)
    if times.ndim != 1 or len(times) < 2 or not np.isfinite(times).all() or not (np.diff(times) > 0).all():
        raise InputError("time must hold two or more finite instants, each later than the one before")
    check_inputs(model)
    efforts = {model.joint_index(name): value for name, value in (effort or {}).items()}
    given = {find_input(model, name).joint: value for name, value in (speed or {}).items()}
    released = _with_spins_released(model)
    speeds = np.array([given.get(entry.joint, 0.0) for entry in released.inputs])
    if len(released.inputs) == 1:
        try:
            return _integrate(_AlongBranch(model), speeds, times, efforts, tolerance)
        except AssemblyError:
            pass  # The input reached a limit position, where it fails as a coordinate but the motion goes on.
    return replace(_integrate(_InAllJoints(released), speeds, times, efforts, tolerance), model=model)


def _with_spins_released(model: Model) -> Model:
    """The model with its idle hinges as further inputs, but for those whose spin moves no mass."""
    if not model.idle:
        return model

    def released(names: tuple[str, ...]) -> Model:
        held = tuple(name for name in model.idle if name not in names)
        return replace(model, inputs=(*model.inputs, *map(Input, names)), idle=held)

    coordinates = _InAllJoints(released(model.idle))
    q0, each_alone = topology_of(model).q0, coordinates.velocities_by_input()
    each_alone *= topology_of(model).unit[coordinates.inputs]
    inertia = _Dynamics(model, q0, 0 * q0, 0 * q0, each_alone).mass.diagonal()
    spins = zip(model.idle, inertia[len(model.inputs) :], strict=True)
    return released(tuple(name for name, own in spins if own > _MASSLESS * inertia.max()))


class _AlongBranch:
    """One coordinate, the input's."""

    def __init__(self, model: Model):
        self.model = model
        self._input = model.joint_index(model.inputs[0].joint)
        self._branch = Branch(model, model.inputs[0].joint)
        self.kept = np.array([self._input])

    def start(self, speeds: Floats) -> tuple[Floats, Floats]:
        return np.array([self.model.joints[self._input].q0]), speeds

    def expand(self, position: Floats, velocity: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """q, q̇, the q̈ that speed alone causes, and columns that span the allowed velocities."""
        q, ratio, slope = self._branch.solve(position)[:, :, 0]
        return q, ratio * velocity[0], slope * velocity[0] ** 2, ratio[:, None]


class _InAllJoints:
    """Every joint's coordinate, projected back on the constraints at each evaluation."""

    def __init__(self, model: Model):
        self.model = model
        self._equations = Equations(model)
        self._topology = self._equations.topology
        self.kept, self.inputs = np.arange(len(model.joints)), list(self._topology.inputs)

    def start(self, speeds: Floats) -> tuple[Floats, Floats]:
        return self.expand(self._topology.q0, 0 * self._topology.q0)[0], self.velocities_by_input() @ speeds

    def velocities_by_input(self) -> Floats:
        """At the drawn pose, a column of q̇ for each input at a speed of 1."""
        allowed = self.expand(self._topology.q0, 0 * self._topology.q0)[3]
        return np.asarray(allowed @ np.linalg.pinv(allowed[self.inputs]))

    def expand(self, position: Floats, velocity: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        q0, unit, rank = self._topology.q0, self._topology.unit, len(self._topology.dependents)
        x = (position - q0) / unit
        for _ in range(2):
            residual, jacobian = self._equations.linearise(x)
            left, singular, right = np.linalg.svd(jacobian)
            inverse = right[:rank].T / np.maximum(singular[:rank], 1e-9) @ left[:, :rank].T
            x = x - inverse @ residual
            if not np.abs(residual).max(initial=0.0) > 1e-13:
                break
        allowed = right[rank:].T
        xd = allowed @ (allowed.T @ (velocity / unit))
        return q0 + unit * x, unit * xd, -unit * (inverse @ self._equations.bias(xd)), unit[:, None] * allowed


def _integrate(
    coordinates: _AlongBranch | _InAllJoints,
    speeds: Floats,
    times: Floats,
    efforts: dict[int, Effort],
    tolerance: float,
) -> FreeMotion:
    from scipy.integrate import solve_ivp

    model, kept = coordinates.model, coordinates.kept
    evaluations, gimbals = 0, list(_gimbals(model)) if isinstance(coordinates, _InAllJoints) else []

    def resolve(time: float, state: Floats) -> tuple[Floats, Floats, Floats, float]:
        q, qd, drift, allowed = coordinates.expand(state[: len(kept)], state[len(kept) : -1])
        pushes = np.zeros(len(q))
        for joint, value in efforts.items():
            pushes[joint] = value(time) if callable(value) else value
        for hinges, middle, locked in gimbals:
            if abs(math.sin(q[middle] - locked)) < _GIMBAL_CLEARANCE:
                raise model.error(
                    f"at {time:.3g} s the hinges {', '.join(hinges)}, which stand for a ball, reach gimbal "
                    "lock; end the motion before then, or start it from another pose"
                )
        return q, qd, *_Dynamics(model, q, qd, drift, allowed).accelerations(pushes)

    def rates(time: float, state: Floats) -> Floats:
        nonlocal evaluations
        evaluations += 1
        if evaluations > MAX_EVALUATIONS or not np.isfinite(state).all():
            raise model.error(f"the motion is too fast or stiff to follow past {time:g} s; shorten the time")
        _, qd, qdd, power = resolve(time, state)
        return np.concatenate([qd[kept], qdd[kept], [power]])

    position, velocity = coordinates.start(speeds)
    unit = topology_of(model).unit[kept]
    # The scale of the work is unknown, so its error must not choose the steps.
    floor = tolerance * np.concatenate([unit, unit / (times[-1] - times[0]), [_ANY_WORK]])
    start = np.concatenate([position, velocity, [0.0]])
    # DOP853's estimate of its error assumes smooth rates. At a table's corners it can be out by a factor of
    # thousands, depending on where rounding puts a step; LSODA drops its order there instead.
    # It also turns implicit where a damper acts on a link with next to no inertia.
    is_stiff = _fastest_decay(coordinates, position) * (times[-1] - times[0]) > _STIFF
    is_smooth = not (is_stiff or _is_piecewise(model, efforts))
    method, share = ("DOP853", 1.0) if is_smooth else ("LSODA", _PIECEWISE_SHARE)
    solved = solve_ivp(
        rates, times[[0, -1]], start, method, times, rtol=share * tolerance, atol=share * floor
    )
    if not solved.success:
        raise model.error("the motion becomes infinitely fast; give every moving link a mass and an inertia")
    rows = np.array([resolve(time, state)[:3] for time, state in zip(times, solved.y.T, strict=True)])
    q, qd, qdd = (ByName(model.joint_names, array) for array in rows.transpose(1, 2, 0).copy())
    return FreeMotion(model=model, q=q, qd=qd, qdd=qdd, time=times, work=solved.y[-1])


def _gimbals(model: Model) -> Iterator[tuple[tuple[str, ...], int, float]]:
    """Each ball's hinges, the middle one's number, and its angle when the outer two are in line."""
    if (description := model.description) is not None:
        axes = {joint.name: joint.axis for joint in description.joints}
        for hinges in description.gimbals:
            yield hinges, model.joint_index(hinges[1]), math.acos(axes[hinges[0]] @ axes[hinges[2]])


def _is_piecewise(model: Model, efforts: Mapping[int, Effort]) -> bool:
    """Whether the forces may have corners or jumps."""
    loads = *model.loads, *(model.description.loads if model.description else ())
    tabulated = any(isinstance(value, Tabulated) for load in loads for value in vars(load).values())
    return tabulated or bool(model.cams) or any(map(callable, efforts.values()))


def _fastest_decay(coordinates: _AlongBranch | _InAllJoints, position: Floats) -> float:
    """A bound on the rate (1/s) at which the dampers stop any motion from this pose."""
    model = coordinates.model
    q, rest, _, allowed = coordinates.expand(position, 0 * position)
    still = _Dynamics(model, q, rest, rest, allowed)
    drags = [still.applied_effort - _Dynamics(model, q, qd, rest, allowed).applied_effort for qd in allowed.T]
    return float(np.trace(still.solve(np.array(drags))))


class _Dynamics:
    """The equations of motion at one state, by virtual work over the columns of `allowed` velocities."""

    def __init__(self, model: Model, q: Floats, qd: Floats, drift: Floats, allowed: Floats):
        self._model, self._drift, self._allowed = model, drift, allowed
        # The first column is the real motion, and the others are virtual.
        self._velocities = velocities = np.column_stack([qd, allowed])
        count = velocities.shape[1]
        both = Motion.of(
            model, np.repeat(q[:, None], count, 1), velocities, np.repeat(drift[:, None], count, 1)
        )
        bodies = MovingBodies(both, one_pose=True)
        powers, virtual = bodies.applied().power(bodies.velocity, velocities), bodies.velocity[:, 1:]
        self._power, self.applied_effort = float(powers[0]), powers[1:]
        self._drift_effort = bodies.inertial().power(virtual, allowed)
        self.mass = np.einsum("bpd,bqd->pq", bodies.momentum(virtual), virtual)
        self.mass += (bodies.rotors * allowed).T @ allowed

    def accelerations(self, pushes: Floats) -> tuple[Floats, float]:
        """q̈ with further efforts on the joints, and the power that is being put in."""
        powers = pushes @ self._velocities
        effort = self.applied_effort + powers[1:] - self._drift_effort
        return self._drift + self._allowed @ self.solve(effort), self._power + float(powers[0])

    def solve(self, effort: Floats) -> Floats:
        least, *_ = spectrum = np.linalg.eigvalsh(self.mass)
        if not least > 1e-14 * spectrum[-1]:
            raise self._model.error(
                "some motion of the linkage moves no mass; give the moving links a mass and an inertia"
            )
        return np.asarray(np.linalg.solve(self.mass, effort))
