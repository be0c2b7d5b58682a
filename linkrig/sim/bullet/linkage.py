"""The handle of a linkage that is loaded in PyBullet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from linkrig.common.doubts import InputWarning, doubt
from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.constraints.motion import state_of
from linkrig.mechanisms.linkage.model import Model
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.branch_choice import BranchChoice
from linkrig.sim.bullet.cams import touch_cams
from linkrig.sim.bullet.client import UNLIMITED, pybullet
from linkrig.sim.bullet.closure_points import point_pairs
from linkrig.sim.bullet.constraints import join_points, mesh_gear
from linkrig.sim.bullet.coordinates import coordinate_of
from linkrig.sim.bullet.direct_solver import DirectSolver, Drive
from linkrig.sim.bullet.frames import BASE, Frames
from linkrig.sim.bullet.tables import Tables

_SERIAL_NUMBERS = count()
_OPEN = 1e-4  # of the linkage's size


class JointState(NamedTuple):
    """A coordinate (m or rad), its mean speed over the last step, and its drive's effort (N or N·m)."""

    q: float
    qd: float
    effort: float


class Linkage:
    """One multibody with its loops closed. Every joint is free until it is driven.

    `body` is PyBullet's id for it, and `links` and `joints` give PyBullet's indices by name. A joint that
    closes a loop has no index and cannot be driven, but can be read and pushed. `mass_unit` (kg) is 1
    unless the masses are too small or large for PyBullet to handle; the methods here always use SI.
    """

    def __init__(self, frames: Frames, blueprint: Blueprint, *, mass_unit: float, limits: bool):
        self.model: Model = blueprint.model
        self.body: int = frames.body
        self.links: Mapping[str, int] = frames.links
        self.joints: Mapping[str, int] = frames.joints
        self.mass_unit = mass_unit
        self.frames, self._client = frames, frames.client
        self.branch_choice: BranchChoice | None = None
        # PyBullet gives a removed body's id to the next one, so ours carries a mark.
        self._mark = f"linkrig {next(_SERIAL_NUMBERS)}"
        self._client.addUserData(self.body, self._mark, self.model.name)
        self._id, unbound = frames.client.id, frames.client.unbound
        self._find_mark, self._get_state = unbound("getUserDataId"), unbound("getJointState")
        self._has_held = self._has_loads_applied = self._has_warned = False

        self.point_pairs = pairs = point_pairs(frames.tree, frames.inertials())
        self._points = [
            (frames.point(p.first, p.on_first), frames.point(p.second, p.on_second)) for p in pairs
        ]
        loops = [join_points(frames, *ends) for ends in self._points]
        # PyBullet has no constraint for a differential, which only `before_step` can hold.
        gears = [gear for gear in self.model.gears if not gear.others]
        self._has_differential = len(gears) < len(self.model.gears)
        self._constraints = loops + [mesh_gear(frames, gear, self.model) for gear in gears]
        if self.model.cams:
            touch_cams(frames, blueprint)
        tables = Tables(frames, self.model, pairs, limits)
        self._rows, self._has_loads = tables.axis_of, tables.has_loads
        self._coordinates = {name: coordinate_of(frames, tables, name) for name in tables.axis_of}
        self.direct_solver = DirectSolver(frames, tables, self._coordinates, loops, mass_unit)
        for name in self.joints:
            self.release(name)
        self.reset({joint.name: joint.q0 for joint in self.model.joints})

    def before_step(self) -> None:
        """Apply the model's loads, and hold its loops, drives and limits through the next step.

        Call it once before each ``stepSimulation()``, after any `drive` and `push` for that step.
        """
        self._check_loaded()
        self._has_held = self._has_loads_applied = True
        speeds = self._speeds_on_branch(self.branch_choice) if self.branch_choice else None
        if not (self.direct_solver.hold(speeds) or self._has_warned):
            self._warn_if_open()

    def drive(
        self, joint: str, q: float | None = None, *, speed: float | None = None, max_effort: float = UNLIMITED
    ) -> None:
        """Until further notice hold `q`, or run at `speed`, or with both go to `q` no faster than `speed`.

        With `q` alone the joint gets there in one step, so move it a little at a time. Set the world's
        time step before giving a `max_effort` (N or N·m). Without one, a linkage that was loaded on a
        singular pose leaves it along the model's own motion.
        """
        is_finite = math.isfinite(q or 0.0) and math.isfinite(speed or 0.0)
        if (q is None and speed is None) or not (is_finite and max_effort >= 0):
            raise InputError(
                f"'{joint}' needs a finite q or speed to be driven, and a max_effort of 0 or more"
            )
        row = self._row(joint)
        if joint not in self.joints:
            raise InputError(f"'{joint}' closes a loop, so it has no motor; load with input='{joint}'")
        self.direct_solver.drive(row, Drive(q, speed, max_effort))
        choice = self.branch_choice
        if choice and not self._has_held and joint == choice.input and (move := self._input_move(choice)):
            now, speed, _ = move
            self._set_state(*state_of(choice.motion_at(now, speed)))

    def release(self, joint: str) -> None:
        """Switch the joint's drive off."""
        self.drive(joint, speed=0.0, max_effort=0.0)

    def push(self, joint: str, effort: float) -> None:
        """Add a force (N) or torque (N·m) along a joint, for the next step only."""
        if not math.isfinite(effort):
            raise InputError(f"the effort on '{joint}' is {effort}; give a finite number")
        self.direct_solver.note_push(self._row(joint), effort)
        self._coordinates[joint].push(effort / self.mass_unit)

    def apply_loads(self) -> float:
        """Apply the model's forces, springs and dampers for the next step, and return their power (W).

        `before_step` does this too. Gravity is the world's, and is left to its owner.
        """
        if not (self._has_loads or self._has_differential) or self.body < 0:
            return 0.0
        self._check_loaded()
        # A script that calls both must get the loads only once.
        if self._has_differential and not self._has_held:
            self.direct_solver.hold(None)
        elif not self._has_loads_applied:
            self.direct_solver.apply_loads()
        self._has_loads_applied = False
        return self.direct_solver.power

    def state(self, joint: str) -> JointState:
        row = self._row(joint)
        if joint not in self.joints:
            return JointState(*self._coordinates[joint].read(), 0.0)
        q, qd, _, effort = self._get_state(self.body, self.joints[joint], self._id)
        if effort or row in self.direct_solver.drives:
            effort = self.direct_solver.drive_effort(row, effort)
        return tuple.__new__(JointState, (q, qd, effort))

    def loop_error(self) -> float:
        """The widest gap (m) in any loop."""
        if self.body < 0:
            return 0.0
        self._check_loaded()
        return max((math.dist(*map(self.frames.locate, ends)) for ends in self._points), default=0.0)

    def reset(self, q: Mapping[str, float], qd: Mapping[str, float] | None = None) -> None:
        """Put joints in a state, at rest unless `qd` says otherwise. It should close the loops."""
        self._check_loaded()
        for joint, value in (*q.items(), *(qd or {}).items()):
            if not math.isfinite(value):
                raise InputError(f"'{joint}' cannot be reset to {value}; give finite positions and speeds")
        self.branch_choice = None
        self._set_state(q, qd or {})

    def remove(self) -> None:
        """Take the linkage and its constraints out of the world, if they are still there."""
        with suppress(InputError):
            self._check_loaded()
            for constraint in self._constraints:
                self._client.removeConstraint(constraint)
            self._client.removeBody(self.body)
        self.body, self.joints, self.links = -1, {}, {}

    def _warn_if_open(self) -> None:
        """Say once why a loop has opened, if the cause is one that the user can remove."""
        tree, solver = self.frames.tree, self.direct_solver

        def named(rows: list[int]) -> str:
            return ", ".join(tree.joints[row].name for row in rows)

        if rows := solver.other_motors():
            # PyBullet does not tell what a motor is set to, so the step cannot be planned for it.
            cause = (
                f"before_step() cannot foresee your own motor on {named(rows)}; "
                "use linkage.drive() in place of setJointMotorControl"
            )
        elif rows := solver.racing_joints():
            spins = ", ".join(name for name in self.model.idle if self._rows[name] not in solver.drives)
            way_out = f"hold the idle spins with linkage.drive() on {spins}" if spins else "shorten the step"
            cause = f"{named(rows)} moved too far in one step, as near a gimbal lock; {way_out}"
        else:
            return
        if (gap := self.loop_error()) > _OPEN * tree.size:
            self._has_warned = True
            doubt(InputWarning(f"a loop of {self.model.name} is {1e3 * gap:.2g} mm open, and {cause}"))

    def _set_state(self, q: Mapping[str, float], qd: Mapping[str, float]) -> None:
        """In one call, since with a window open each call waits for a frame."""
        names = [name for name in q if name in self.joints or self.model.joint(name).name in self.joints]
        if names:
            self._client.resetJointStatesMultiDof(
                self.body,
                [self.joints[name] for name in names],
                [[q[name]] for name in names],
                [[qd.get(name, 0.0)] for name in names],
            )
        self.direct_solver.forget(q)

    def _input_move(self, choice: BranchChoice) -> tuple[float, float, float] | None:
        """The input's position, its drive's next speed and the step, if the choice of branch falls to us."""
        drive = self.direct_solver.drives.get(self._rows[choice.input])
        if (
            drive is None
            or drive.max_effort < UNLIMITED
            or not choice.is_near(now := self.state(choice.input).q)
        ):
            return None
        speed, step = drive.speed, self._client.getPhysicsEngineParameters()["fixedTimeStep"]
        if drive.q is not None:
            needed = (drive.q - now) / step
            speed = needed if speed is None else math.copysign(min(abs(needed), abs(speed)), needed)
        return (now, speed or 0.0, step) if speed or self._has_held else None

    def _speeds_on_branch(self, choice: BranchChoice) -> dict[int, float] | None:
        """By row, the speeds that keep the joints on the model's motion beside a singular pose."""
        if move := self._input_move(choice):
            now, speed, step = move
            q = {joint: self.state(joint).q for joint in self.joints if joint in self.model.joint_names}
            moves = choice.moves(q, now + step * speed)
            return {self._rows[joint]: distance / step for joint, distance in moves.items()}
        return None

    def _check_loaded(self) -> None:
        try:
            if self._find_mark(self.body, self._mark, BASE, -1, self._id) >= 0:
                return
        except pybullet.error:
            pass
        raise InputError(
            f"{self.model.name} has been removed from its world, or that world has been reset or "
            "disconnected; load it again"
        )

    def _row(self, joint: str) -> int:
        self._check_loaded()
        try:
            return self._rows[joint]
        except KeyError:
            raise InputError(unknown_name("joint", joint, self._rows)) from None
