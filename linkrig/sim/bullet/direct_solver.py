"""Reads a linkage's state from PyBullet, solves the coming step directly, and hands PyBullet the efforts.

PyBullet's iterative solver is slow to converge where a light link moves a heavy one. Its constraints and
motors stay in place, and are left only what we could not foresee, such as contacts.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numba.extending import is_jitted

from linkrig.sim.bullet.client import UNLIMITED, pybullet
from linkrig.sim.bullet.coordinates import Coordinate
from linkrig.sim.bullet.frames import BASE, Frames
from linkrig.sim.bullet.kernels.records import BASE_FREEDOMS, FOLLOWS, FREE, POSITION, SPEED, Records
from linkrig.sim.bullet.kernels.step import LOADS, STEP, STEP_AS_READ, plan_step
from linkrig.sim.bullet.solver import Solver, applied_solvers, error_reduction
from linkrig.sim.bullet.tables import Tables

_STEADY = 32  # steps
_FAR = 0.2  # radians, or of the linkage's size


class Drive(NamedTuple):
    """The arguments of `Linkage.drive`."""

    q: float | None
    speed: float | None
    max_effort: float


class DirectSolver:
    """`constraints` are PyBullet's for the tables' points. Its masses and efforts are in `mass_unit` kg."""

    def __init__(
        self,
        frames: Frames,
        tables: Tables,
        coordinates: Mapping[str, Coordinate],
        constraints: Sequence[int],
        mass_unit: float,
    ):
        self._frames, self._client, self._body = frames, frames.client, frames.body
        self._tables, self._constraints, self._indices = tables, constraints, frames.heads[1:]
        self._mass_unit, self._is_floating = mass_unit, False
        self._lookups = [(row, coordinates[table.joint], table) for row, table in tables.tabulated.items()]
        self._world: dict[str, Any] = {}
        self._solver: Solver | None = None
        self._steady_steps = 0
        self._pushes_taken: list[float] = []
        self._masses: list[Any] = []
        self._centre = (0.0, 0.0, 0.0)
        self.drives: dict[int, Drive] = {}
        self._adjusted: set[int] = set()
        self._arrays = (
            tables.settings, tables.bodies, tables.freedoms, tables.points, tables.gears, tables.axes,
            tables.weights,
        )  # fmt: skip
        self._settings = tables.settings[0]
        self._settings["mass_unit"] = mass_unit
        self._base = tables.freedoms[:BASE_FREEDOMS]
        # These are used on every step, where NumPy's indexing and PyBullet's keywords would take most of it.
        self._axes = _fields(tables.axes)
        joints = _fields(tables.freedoms[BASE_FREEDOMS:])
        self._q, self._speeds, self._efforts = joints["q"], joints["speed"], joints["effort"]
        self._surprises, self._power = (_fields(tables.settings)[name] for name in ("surprises", "power"))
        self._has_moved = _fields(tables.points)["has_moved"]
        self._pivots = [(index, pivot.data) for index, pivot in enumerate(tables.points["pivot"])]
        self._id, unbound = frames.client.id, frames.client.unbound
        self._get_world, self._get_states = unbound("getPhysicsEngineParameters"), unbound("getJointStates")
        self._set_one, self._set_all = unbound("setJointMotorControl2"), unbound("setJointMotorControlArray")
        self._change_constraint, self._torque_control = unbound("changeConstraint"), pybullet.TORQUE_CONTROL

    @cached_property
    def _plan(self) -> Callable[..., bool]:
        """`plan_step` for just these arrays, so that numba need not look at their types on every call."""
        kernel: Any = plan_step
        if is_jitted(kernel):
            kernel = kernel.compile(tuple(map(numba.typeof, (STEP, *self._arrays))))
        return cast(Callable[..., bool], kernel)

    @property
    def power(self) -> float:
        """Of the loads (W), as they were last applied."""
        return float(self._power[0])

    def scale_loads(self, share: float) -> None:
        """From now on apply only this share of every load."""
        self._settings["load_share"] = share

    def forget(self, q: Mapping[str, float]) -> None:
        """Start afresh, after the joints were put at `q`."""
        self._settings["has_plan"] = False
        for joint in q.keys() & self._tables.axis_of.keys():
            self._axes["position"][self._tables.axis_of[joint]] = float(q[joint])

    def drive(self, row: int, drive: Drive) -> None:
        axes, (q, speed, max_effort) = self._axes, drive
        self._adjusted.discard(row)
        self._set_motor(row, q, speed, max_effort)
        if max_effort == 0:
            self.drives.pop(row, None)
            axes["drive"][row], axes["drive_effort"][row] = FREE, 0.0
            return
        self.drives[row] = drive
        axes["drive"][row], axes["target"][row] = (SPEED, speed) if q is None else (POSITION, q)
        axes["top_speed"][row] = math.inf if speed is None else abs(speed)
        axes["max_effort"][row] = max_effort if max_effort < UNLIMITED else math.inf

    def note_push(self, row: int, effort: float) -> None:
        self._axes["pushes"][row] += effort
        self._axes["last_push"][row] = effort

    def drive_effort(self, row: int, from_motor: float) -> float:
        """Our share and that of PyBullet's motor, which it reports too small by the number of substeps."""
        if from_motor:
            from_motor *= self._mass_unit * self._substeps()
        return from_motor + float(self._axes["drive_effort"][row])

    def apply_loads(self) -> None:
        self._read_world()
        self._read_state()
        if not self._masses:
            self._read_masses()
        self._pushes_taken = self._axes["last_push"].tolist()
        self._plan(LOADS, *self._arrays)
        self._apply_efforts()

    def hold(self, speeds: Mapping[int, float] | None) -> bool:
        """Solve and apply the whole step. Joints that it leaves undecided take the `speeds`, by row.

        Returns False now and then while steps do not go as planned, when it reads the masses again.
        """
        # A drive's effort grows as the step shrinks, so one planned for another step would throw the linkage.
        # Without drives, a change to a steady world may wait until it shows in how a step missed its plan.
        self._steady_steps = steady = self._steady_steps + 1
        is_due = self.drives or steady < _STEADY or not steady % _STEADY or self._surprises[0]
        if is_due or applied_solvers.get(self._id) is not self._solver:
            self._read_world()
        self._read_state()
        if self._pushes_taken:
            self._restore_pushes()
        if speeds:
            self._set_followers(speeds, FOLLOWS)
        if not (is_as_planned := self._plan(STEP, *self._arrays)):
            self._read_world()
            self._read_masses()
            self._plan(STEP_AS_READ, *self._arrays)
        if speeds:
            self._set_followers(speeds, FREE)
        self._apply_efforts()
        for index, pivot in self._pivots:
            if self._has_moved[index]:
                self._change_constraint(
                    self._constraints[index], pivot.tolist(), (), -1.0, 0.0, -1, 1e32, -1.0, self._id
                )
        if self.drives:
            for row, drive in self.drives.items():
                self._adjust_motor(row, drive)
        return is_as_planned

    def other_motors(self) -> list[int]:
        """The rows of the joints on which a motor that is not one of our drives acted in the last step."""
        states = enumerate(self._get_states(self._body, self._indices, self._id))
        return [row for row, (*_, effort) in states if effort and row not in self.drives]

    def racing_joints(self) -> list[int]:
        """The rows of the joints that moved further in the last step than a plan can be relied on for."""
        joints = self._tables.freedoms[BASE_FREEDOMS:]
        return np.flatnonzero(abs(joints["speed"]) * self._settings["step"] > _FAR * joints["unit"]).tolist()

    def _read_world(self) -> None:
        world, solver = self._get_world(self._id), applied_solvers.get(self._id)
        if world != self._world or solver is not self._solver:
            self._world, self._solver, settings, self._steady_steps = world, solver, self._settings, 0
            settings["step"], settings["substeps"] = world["fixedTimeStep"], max(world["numSubSteps"], 1)
            settings["gravity"] = [world[f"gravityAcceleration{axis}"] for axis in "XYZ"]
            settings["erp"] = error_reduction(solver, world)

    def _read_state(self) -> None:
        q, speeds = self._q, self._speeds
        for index, state in enumerate(self._get_states(self._body, self._indices, self._id)):
            q[index], speeds[index], _, _ = state
        if self._is_floating or self._surprises[0]:
            self._read_base()
        for row, joint, table in self._lookups:
            self._axes["effort"][row] = table.at(np.array(joint.read()[0]))

    def _read_base(self) -> None:
        self._centre, self._settings["orientation"] = self._client.getBasePositionAndOrientation(self._body)
        if self._is_floating:
            velocity, spin = self._client.getBaseVelocity(self._body)
            self._base["q"][3:], self._base["speed"] = self._centre, spin + velocity

    def _read_masses(self) -> None:
        if (masses := self._frames.masses()) != self._masses:
            self._masses = masses
            self._tables.set_masses(self._mass_unit)
            # PyBullet fixes or frees a base whenever its mass is changed to or from 0.
            self._is_floating = self._settings["is_floating"] = masses[0][0] > 0
            self._base["speed"] = 0.0
        self._read_base()

    def _apply_efforts(self) -> None:
        client, body, efforts = self._client, self._body, self._efforts.tolist()
        # Of the five lists, torque control reads only the third.
        self._set_all(
            body, self._indices, self._torque_control, efforts, efforts, efforts, efforts, efforts, self._id
        )
        if self._is_floating:
            wrench = self._base["effort"].tolist()
            client.applyExternalTorque(body, BASE, wrench[:3], pybullet.WORLD_FRAME)
            client.applyExternalForce(body, BASE, wrench[3:], self._centre, pybullet.WORLD_FRAME)

    def _restore_pushes(self) -> None:
        """Those that `apply_loads` has taken still count, if it was for this same step."""
        freedoms, pushes, self._pushes_taken = self._tables.freedoms, self._pushes_taken, []
        if (freedoms["q"] == freedoms["last_q"]).all():
            for row, effort in enumerate(pushes):
                if effort:
                    self.note_push(row, effort)

    def _set_followers(self, speeds: Mapping[int, float], drive: int) -> None:
        self._settings["has_hint"] = drive == FOLLOWS
        self._tables.freedoms["hint"][BASE_FREEDOMS:] = [
            speeds.get(row, now) for row, now in enumerate(self._speeds)
        ]
        for row in speeds.keys() - self.drives.keys():
            for name, value in (("drive", drive), ("target", speeds[row]), ("drive_effort", 0.0)):
                self._axes[name][row] = value
            self._axes["top_speed"][row] = self._axes["max_effort"][row] = math.inf

    def _adjust_motor(self, row: int, drive: Drive) -> None:
        """PyBullet's motor must ask for the planned speed too, with only the effort that we have left."""
        effort = self._axes["motor_effort"][row]
        if self._axes["is_slowed"][row] or self._world["numSubSteps"] > 1:
            self._set_motor(row, None, self._axes["drive_speed"][row], effort)
        elif effort < math.inf or row in self._adjusted:
            self._set_motor(row, drive.q, drive.speed, effort)
            if effort == math.inf:
                self._adjusted.discard(row)
                return
        else:
            return
        self._adjusted.add(row)

    def _set_motor(self, row: int, q: float | None, speed: float | None, max_effort: float) -> None:
        force = min(max_effort / self._mass_unit, UNLIMITED)
        if 0 < force < UNLIMITED:
            force /= self._substeps()  # PyBullet allows each substep the impulse of a whole step.
        motor, index = self._set_one, self._indices[row]
        if q is None:
            motor(self._body, index, pybullet.VELOCITY_CONTROL, 0.0, speed, force, 0.1, 1.0, -1.0, self._id)
        else:
            fastest = UNLIMITED if speed is None else max(abs(speed), 1 / UNLIMITED)
            motor(self._body, index, pybullet.POSITION_CONTROL, q, 0.0, force, 1.0, 1.0, fastest, self._id)

    def _substeps(self) -> int:
        return int(self._get_world(self._id)["numSubSteps"]) or 1


def _fields(table: Records) -> dict[str, Any]:
    """Each field of single numbers, as a view that Python indexes quickly."""
    return {name: memoryview(table[name]) for name in table.dtype.names if table[name].ndim == 1}
