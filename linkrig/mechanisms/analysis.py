"""Everything that can be said of a linkage over a range of one input, moved at a constant speed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.csv_files import write_csv
from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath
from linkrig.mechanisms.branch import Branch
from linkrig.mechanisms.drive import DriveLoad, chunks, drive_load
from linkrig.mechanisms.kinematics import DrivenMotion, check_steps, find_input, follow, repeated_lap
from linkrig.mechanisms.limit_positions import LimitPosition
from linkrig.mechanisms.mobility import Mobility, mobility
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import coordinate_unit
from linkrig.mechanisms.reactions import Reactions, joint_reactions
from linkrig.mechanisms.transmission import transmission_angles
from linkrig.mechanisms.travel import Quantity, broken_limits, met_limits, study_range, study_speed

DEFAULT_STEPS = 361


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
        if self.reactions.not_unique:
            notes.append(
                f"Constraints are redundant, so the reactions of {', '.join(self.reactions.not_unique)} "
                "are not unique; those with the least sum of squares are given."
            )
        if self.motion.singular_poses:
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
        figures = {"lock_margin": self.lock_margin}
        for name, values in self.columns().items():
            least, most = float(values.min()), float(values.max())
            # The true extremes usually lie between samples.
            for centre in self.dead_centres:
                if name == f"{centre.joint}.q":
                    least, most = min(least, centre.q), max(most, centre.q)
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
        for entry in self.model.inputs:
            effort = drive.effort if entry.joint == motion.input else reactions.effort[entry.joint]
            columns[f"{entry.joint}.effort"] = effort, efforts[entry.joint]
        for gear in self.model.gears:
            columns[f"{gear.name}.effort"] = reactions.effort[gear.name], efforts[gear.follower]
        for cam in self.model.cams:
            columns[f"{cam.name}.force"] = reactions.force[cam.name], "N"
        for name in outputs_of(self.model):
            columns[f"{name}.ratio"] = motion.ratio[name], f"{units[name]}/{per}"
            columns[f"{name}.ratio_slope"] = motion.ratio_slope[name], f"{units[name]}/{per}^2"
        for name, angle in self.transmission_angles.items():
            columns[f"{name}.transmission_angle"] = angle, "rad"
        columns["reduced_inertia"] = drive.reduced_inertia, "kg*m^2" if per == "rad" else "kg"
        columns["shaking_force.x"] = drive.shaking_force.real, "N"
        columns["shaking_force.y"] = drive.shaking_force.imag, "N"
        columns["shaking_moment"] = drive.shaking_moment, "N*m"
        for name, track in motion.tracers().items():
            rates = {"": track.position, "v": track.velocity, "a": track.acceleration}
            for (prefix, vector), unit in zip(rates.items(), ("m", "m/s", "m/s^2"), strict=True):
                columns[f"{name}.{prefix}x"], columns[f"{name}.{prefix}y"] = (
                    (vector.real, unit),
                    (vector.imag, unit),
                )
        return columns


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
    branch = Branch(model, find_input(model).joint)
    first, last = study_range(model, from_q, to_q)
    if steps == 1 and first != last:
        raise InputError(
            "one step cannot hold both ends of a range; ask for 2 or more, or make the ends equal"
        )
    rate = study_speed(model, speed)
    motion = follow(branch, np.linspace(first, last, steps), rate)
    low, high = sorted((first, last))
    return Analysis(
        motion, rate, branch.limits(), _dead_centres(branch, low, high), _speed_jumps(branch, rate)
    )


def outputs_of(model: Model) -> tuple[str, ...]:
    """The model's outputs or, if it names none, its undriven joints to the ground, or else all undriven."""
    driven = find_input(model).joint
    others = [joint for joint in model.joints if joint.name not in {entry.joint for entry in model.inputs}]
    grounded = [joint.name for joint in others if model.ground.name in (joint.parent, joint.child)]
    named = [name for name in model.outputs if name != driven]
    return tuple(named or grounded or [joint.name for joint in others] or [driven])


def _dead_centres(branch: Branch, low: float, high: float) -> tuple[DeadCentre, ...]:
    """Where each output's ratio changes sign, over one cycle at most, whatever the user's steps."""
    model = branch.model
    lap = find_input(model).repeats_after or branch.period()
    high = high if lap is None else min(high, low + lap)
    grid = follow(branch, np.linspace(low, high, 1441))
    found = []
    for name in outputs_of(model):
        ratio, positions = grid.ratio[name], grid.q[grid.input]
        noise = 1e-9 * np.abs(grid.ratio.array).max()
        sign = np.where(np.abs(ratio) > noise, np.sign(ratio), 0.0)
        moving = np.flatnonzero(sign)
        if not len(moving):
            continue
        turning = np.flatnonzero(np.diff(sign[moving]))
        left, right, rising = (
            positions[moving[turning]],
            positions[moving[turning + 1]],
            sign[moving[turning]],
        )
        for _ in range(32 if len(turning) else 0):
            middle = (left + right) / 2
            before = follow(branch, middle).ratio[name] * rising > 0
            left, right = np.where(before, middle, left), np.where(before, right, middle)
        places = list(zip((left + right) / 2, rising > 0, strict=True))
        # An end of the range may itself be a dead centre.
        places = [(low, sign[moving[0]] < 0)] * int(sign[0] == 0) + places
        places += [(high, sign[moving[-1]] > 0)] * int(sign[-1] == 0 and high - low != lap)
        found += [
            DeadCentre(name, float(at), float(follow(branch, at).q[name][0]), bool(top)) for at, top in places
        ]
    return tuple(found)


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
