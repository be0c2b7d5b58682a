"""Analyse a linkage as one input moves at a constant speed: motion, efforts, reactions and dead centres."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.csv_files import write_csv
from linkrig.common.errors import InputError
from linkrig.common.memory import require_memory
from linkrig.common.text_files import FilePath
from linkrig.mechanisms.constraints.equations import DrivenEquations
from linkrig.mechanisms.constraints.mobility import Mobility, mobility
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.constraints.topology import geometry_of
from linkrig.mechanisms.forces.drive import DriveLoad, chunks, drive_load
from linkrig.mechanisms.forces.reactions import Reactions, joint_reactions
from linkrig.mechanisms.forces.transmission import transmission_angles
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.modelling.gimbal_lock import clear_of_gimbal_lock
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import DrivenMotion, check_steps, find_input, follow, repeated_lap
from linkrig.mechanisms.solver.limit_positions import LimitPosition
from linkrig.mechanisms.solver.travel import Quantity, broken_limits, met_limits, study_range, study_speed

DEFAULT_STEPS = 361

_BYTES_A_STEP, _BYTES_A_JOINT = 300, 90


@dataclass(frozen=True)
class DeadCentre:
    """Output `joint` turns back at `q`, its greatest or least, when the input is at `input_q`."""

    joint: str
    input_q: float
    q: float
    greatest: bool


@dataclass(frozen=True)
class SpeedJump:
    """When an impact machine's input passes `input_q`, the speed of `joint` jumps."""

    joint: str
    input_q: float
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Analysis:
    """The `motion` and what follows from it, all in SI. Each further result is computed when first read.

    `limit_positions` are those below and above the drawn pose, or None where the input can go on.
    """

    motion: DrivenMotion
    speed: float
    limit_positions: tuple[LimitPosition | None, LimitPosition | None]
    dead_centres: tuple[DeadCentre, ...]
    speed_jumps: tuple[SpeedJump, ...]

    @property
    def model(self) -> Model:
        return self.motion.model

    @property
    def input_q(self) -> Floats:
        return self.motion.q[self.motion.input]

    @cached_property
    def mobility(self) -> Mobility:
        return mobility(self.model)

    @cached_property
    def drive(self) -> DriveLoad:
        return drive_load(self.motion)

    @cached_property
    def reactions(self) -> Reactions:
        return joint_reactions(self.motion)

    @cached_property
    def transmission_angles(self) -> dict[str, Floats]:
        return transmission_angles(self.motion)

    @property
    def lock_margin(self) -> float:
        """How far the range keeps from the nearest limit position (m or rad); infinite if there is none."""
        gaps = (np.abs(self.input_q - limit.q).min() for limit in self.limit_positions if limit)
        return float(min(gaps, default=math.inf))

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.model.notes, *broken_limits(self.motion), *met_limits(self.motion, self.motion.input)]
        if self.model.idle:
            notes.append(self._idle_spin_note())
        if self.reactions.not_unique:
            notes.append(
                f"Constraints are redundant, so the reactions of {', '.join(self.reactions.not_unique)} "
                "are not unique; those with the least sum of squares are given."
            )
        if self.motion.singular_poses or self.reactions.singular.any():
            notes.append(
                "Next to a singular pose the reactions of rigid links can grow without bound, and at the "
                "pose itself only a best fit is given. Motion and drive effort are exact there."
            )
        return tuple(notes)

    def columns(self) -> dict[str, Floats]:
        """Every result that has a value at each pose, by its name in the CSV."""
        return {name: values for name, (values, _) in self._columns.items()}

    def summary(self) -> dict[str, float]:
        """Single figures: each column's ``.min``, ``.max``, ``.range`` and ``.peak``, and ``lock_margin``."""
        figures, turning_points = {"lock_margin": self.lock_margin}, dict[str, list[float]]()
        for centre in self.dead_centres:
            turning_points.setdefault(f"{centre.joint}.q", []).append(centre.q)
        for name, values in self.columns().items():
            # The true extremes usually lie between samples.
            extremes = float(values.min()), float(values.max()), *turning_points.get(name, ())
            least, most = min(extremes), max(extremes)
            figures |= {f"{name}.min": least, f"{name}.max": most, f"{name}.range": most - least}
            figures[f"{name}.peak"] = max(most, -least)
        return figures

    def unit_of(self, name: str) -> str:
        """The SI unit of a column or of a figure of the summary."""
        if name == "lock_margin":
            return coordinate_unit(self.model, self.motion.input)
        return self._columns[name if name in self._columns else name.rpartition(".")[0]][1]

    def write_csv(self, path: FilePath) -> Path:
        columns = self.columns()
        blocks = (
            np.column_stack([values[rows] for values in columns.values()]) + 0.0
            for rows in chunks(len(self.motion), len(columns))
        )
        return write_csv(path, list(columns), (row for block in blocks for row in block.tolist()))

    def _idle_spin_note(self) -> str:
        model, unit_speed = self.model, self.motion.per_unit_speed()
        torques, added = [self.reactions.effort[name] for name in model.idle], np.zeros(len(self.motion))
        for name, torque in zip(model.idle, torques, strict=True):
            # By virtual work, the drive pays for the holding torque as far as it turns the link on that axis.
            link = unit_speed.track(model.joint(name).child, (0, 0, 0))
            axis = link.rotation @ geometry_of(model).axes[model.joint_index(name)]
            added += np.abs(torque * (link.angular_velocity * axis).sum(axis=1))
        note = (
            f"These links can spin between their ends: {', '.join(self.mobility.idle)}. The spin is held at "
            f"{', '.join(model.idle)}, which takes at most {round(np.abs(torques).max(), 12):.2g} N·m."
        )
        if added.max() > 0.05 * (peak := np.abs(self.drive.effort).max()) and peak > 1e-9:
            note += (
                f" That adds up to {added.max() / peak:.0%} of its peak to the drive's effort, so the effort "
                "and the reactions are not those of links that spin freely."
            )
        return note

    @cached_property
    def _columns(self) -> dict[str, tuple[Floats, str]]:
        motion, reactions, drive = self.motion, self.reactions, self.drive
        units = {name: coordinate_unit(self.model, name) for name in self.model.joint_names}
        efforts = {name: "N*m" if unit == "rad" else "N" for name, unit in units.items()}
        per = units[motion.input]
        columns = {}
        for name in dict.fromkeys([motion.input, *units]):
            unit = units[name]
            columns[f"{name}.q"] = motion.q[name], unit
            columns[f"{name}.qd"] = motion.qd[name], f"{unit}/s"
            columns[f"{name}.qdd"] = motion.qdd[name], f"{unit}/s^2"
            columns[f"{name}.force"] = reactions.force[name], "N"
            if self.model.is_spatial:
                columns[f"{name}.moment"] = reactions.moment[name], "N*m"
        for entry in self.model.inputs:
            effort = drive.effort if entry.joint == motion.input else reactions.effort[entry.joint]
            columns[f"{entry.joint}.effort"] = effort, efforts[entry.joint]
        for gear in self.model.gears:
            columns[f"{gear.name}.effort"] = reactions.effort[gear.name], efforts[gear.follower]
        for name in [name for name in reactions.force if name not in units]:
            columns[f"{name}.force"] = reactions.force[name], "N"
        for name in outputs_of(self.model):
            columns[f"{name}.ratio"] = motion.ratio[name], f"{units[name]}/{per}"
            columns[f"{name}.ratio_slope"] = motion.ratio_slope[name], f"{units[name]}/{per}^2"
        for name, angle in self.transmission_angles.items():
            columns[f"{name}.transmission_angle"] = angle, "rad"
        columns["reduced_inertia"] = drive.reduced_inertia, "kg*m^2" if per == "rad" else "kg"
        columns |= _components("shaking_force.", drive.shaking_force, "N")
        if self.model.is_spatial:
            columns |= _components("shaking_moment.", drive.shaking_moment, "N*m")
        else:
            columns["shaking_moment"] = drive.shaking_moment, "N*m"
        for name, track in motion.tracers().items():
            columns |= _components(f"{name}.", track.position, "m")
            columns |= _components(f"{name}.v", track.velocity, "m/s")
            columns |= _components(f"{name}.a", track.acceleration, "m/s^2")
        return columns


def _components(prefix: str, vectors: Points | Floats, unit: str) -> dict[str, tuple[Floats, str]]:
    """A column for x and y, and in space for z."""
    parts = (vectors.real, vectors.imag) if vectors.ndim == 1 else vectors.real.T
    return {prefix + axis: (part, unit) for axis, part in zip("xyz", parts, strict=False)}


def analyze(
    model: Model,
    *,
    from_q: Quantity | None = None,
    to_q: Quantity | None = None,
    steps: int = DEFAULT_STEPS,
    speed: Quantity | None = None,
) -> Analysis:
    """Move the first input from `from_q` to `to_q` at `speed`, in `steps` poses with both ends included."""
    check_steps(model, steps)
    per_step = _BYTES_A_STEP + _BYTES_A_JOINT * (2 if model.is_spatial else 1) * len(model.joints)
    require_memory(steps * per_step, "ask for fewer --steps")
    model = clear_of_gimbal_lock(model, model.inputs[:1])  # The start may have changed since it was loaded.
    branch = Branch(model, find_input(model).joint)
    first, last = study_range(model, from_q, to_q, branch)
    if steps == 1 and first != last:
        raise InputError(
            "one step cannot hold both ends of a range; ask for 2 or more, or make the ends equal"
        )
    rate = study_speed(model, speed)
    motion = follow(branch, np.linspace(first, last, steps), rate)
    low, high = sorted((first, last))
    return Analysis(
        motion=motion,
        speed=rate,
        limit_positions=branch.limits(),
        dead_centres=_dead_centres(branch, low, high),
        speed_jumps=_speed_jumps(branch, rate),
    )


def outputs_of(model: Model) -> tuple[str, ...]:
    """The model's outputs or, if it names none, its undriven joints to the ground, or else all undriven."""
    driven = find_input(model).joint
    held = {entry.joint for entry in model.inputs}.union(model.idle)
    others = [joint for joint in model.joints if joint.name not in held]
    if model.is_spatial:
        # Most of a robot's joints stand still, and those of a gimbal are of little interest.
        moved = DrivenEquations(model, model.joint_index(driven)).plan.joints
        others = [joint for joint in others if model.joint_index(joint.name) in moved]
        massless = {body.name for body in model.bodies[1:] if not body.mass}
        others = [joint for joint in others if massless.isdisjoint((joint.parent, joint.child))] or others[:1]
    grounded = [joint.name for joint in others if model.ground.name in (joint.parent, joint.child)]
    named = [name for name in model.outputs if name != driven]
    return tuple(named or grounded or [joint.name for joint in others] or [driven])


def _dead_centres(branch: Branch, low: float, high: float) -> tuple[DeadCentre, ...]:
    """Where each output's ratio changes sign, over one cycle at most, whatever the user's steps."""
    model = branch.model
    lap = find_input(model).repeats_after or branch.period()
    high = high if lap is None else min(high, low + lap)
    grid = follow(branch, np.linspace(low, high, 1441))
    positions, noise = grid.q[grid.input], 1e-9 * np.abs(grid.ratio.array).max()
    # Each output's dead centres lie between two positions, and it is rising at the first if its sign is 1.
    brackets: list[tuple[int, float, float, float]] = []
    for joint in map(model.joint_index, outputs_of(model)):
        ratio = grid.ratio.array[joint]
        sign = np.where(np.abs(ratio) > noise, np.sign(ratio), 0.0)
        moving = np.flatnonzero(sign)
        # An end of the range may itself be a dead centre.
        if len(moving) and sign[0] == 0:
            brackets.append((joint, low, low, -sign[moving[0]]))
        for turn in np.flatnonzero(np.diff(sign[moving])):
            ends = positions[moving[turn : turn + 2]]
            # In a dwell rounding error would choose the place, so its middle is taken.
            is_dwell = moving[turn + 1] - moving[turn] > 2
            left, right = (ends.mean(), ends.mean()) if is_dwell else ends
            brackets.append((joint, left, right, sign[moving[turn]]))
        if len(moving) and sign[-1] == 0 and high - low != lap:
            brackets.append((joint, high, high, sign[moving[-1]]))
    if not brackets:
        return ()
    joints, left, right, rising = map(np.array, zip(*brackets, strict=True))
    # Brackets of many outputs often coincide, and the solver is quickest on positions in order.
    for _ in range(32):
        middle = (left + right) / 2
        distinct, column = np.unique(middle, return_inverse=True)
        before = follow(branch, distinct).ratio.array[joints, column] * rising > 0
        left, right = np.where(before, middle, left), np.where(before, right, middle)
    places = (left + right) / 2
    extremes = follow(branch, places).q.array[joints, np.arange(len(places))]
    return tuple(
        DeadCentre(joint=model.joint_names[joint], input_q=float(at), q=float(q), greatest=bool(sign > 0))
        for joint, at, q, sign in zip(joints, places, extremes, rising, strict=True)
    )


def _speed_jumps(branch: Branch, speed: float) -> tuple[SpeedJump, ...]:
    lap = find_input(branch.model).repeats_after
    if lap is None:
        return ()
    start, end = repeated_lap(branch, lap)
    ratios = dict(zip(branch.model.joint_names, branch.solve(np.array([end, start]))[1], strict=True))
    order = 1 if speed >= 0 else -1
    return tuple(
        SpeedJump(name, end, *(speed * ratios[name][::order]).tolist())
        for name in outputs_of(branch.model)
        if not math.isclose(*ratios[name], abs_tol=1e-9)
    )
