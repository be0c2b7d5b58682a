"""Chooses how an input is driven: over what range, how fast, and how smoothly."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.units import show
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.assembly import drive_by
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import DrivenMotion, follow
from linkrig.mechanisms.solver.travel import Quantity, study_range, study_speed

_TURNS_THROUGH_SINGULAR_POSES = 3
_MOST_TURNS = 50
_FLYING = 0.85  # of the mean speed, at an end that is passed without stopping
_RUN_IN = 0.1  # of the duration
_GRID = 2001
_FEW_INPUTS = 3
_DURATIONS_OF_MANY = 1.0, 2.5  # s


@dataclass(frozen=True, eq=False)
class DriveProfile:
    """The input of `branch` goes from `start` to `end` in `duration` (s), which is `laps` whole cycles or 0.

    Its speed at the two ends is `end_speeds` times the mean, with no acceleration or jerk there. Before
    time 0 it has `run_in` (s) to gather that speed, while the loops take up their load.
    """

    branch: Branch
    start: float
    end: float
    duration: float
    end_speeds: tuple[float, float]
    run_in: float
    laps: int
    singular_poses: tuple[float, ...]

    @property
    def input(self) -> str:
        return self.branch.input

    @property
    def speed(self) -> float:
        """The mean (m/s or rad/s)."""
        return (self.end - self.start) / self.duration

    def input_at(self, time: Floats) -> tuple[Floats, Floats, Floats]:
        """The input's position, speed and acceleration."""
        from scipy.interpolate import BPoly

        (first, last), before = self.end_speeds, self.run_in / self.duration
        outset = [-first * before / 2, 0, 0, 0] if self.eases_in else [-first * before, first, 0, 0]
        shape = BPoly.from_derivatives([-before, 0, 1], [outset, [0, first, 0, 0], [1, last, 0, 0]])
        share = np.clip(time / self.duration, -before, 1)
        return (
            self.start + (self.end - self.start) * np.clip(shape(share), -1 if first else 0, 1),
            self.speed * shape(share, 1),
            self.speed / self.duration * shape(share, 2),
        )

    @property
    def eases_in(self) -> bool:
        """A cam starts at full speed and load, since a quick start could throw its follower off."""
        return not self.branch.model.cams

    def load_share(self, time: Floats) -> Floats:
        """How much of gravity and the loads acts. A sudden load would set a heavy linkage's loops ringing."""
        done = np.clip(1 + time / self.run_in, 0, 1) if self.eases_in else np.ones(len(time))
        return done**3 * (10 - 15 * done + 6 * done**2)

    def exact(self, time: Floats) -> DrivenMotion:
        return follow(self.branch, *self.input_at(time))

    @cached_property
    def outline(self) -> DrivenMotion:
        """The exact motion at even times from 0 to the end."""
        return self.exact(np.linspace(0, self.duration, _GRID * max(self.laps, 1)))


def has_many_inputs(model: Model) -> bool:
    """Each input of such a robot is run briefly, at an everyday speed."""
    return len(model.inputs) > _FEW_INPUTS


def plan_drive(
    model: Model,
    input: str,
    from_q: Quantity | None = None,
    to_q: Quantity | None = None,
    speed: Quantity | None = None,
) -> DriveProfile:
    """A crank keeps turning, several times if it has singular poses. Other inputs go from rest to rest."""
    model = drive_by(model, input)
    branch = Branch(model, input)
    start, end = study_range(model, from_q, to_q, branch)
    _check_reach(model, input, start, end)
    follow(branch, [start, end])
    if not abs(end - start) > 1e-9 * max(abs(start), abs(end)):
        place = show(start, coordinate_unit(model, input))
        raise model.error(f"'{input}' would stay at {place}; give --from and --to that differ", input)
    laps = int(abs(end - start) / (branch.period() or math.inf) + 1e-9)
    may_extend = laps and from_q is None and to_q is None and not has_many_inputs(model)
    if may_extend and branch.singular_poses(start, end):
        repeats = math.ceil(_TURNS_THROUGH_SINGULAR_POSES * math.tau / abs(end - start) - 1e-9)
        end, laps = start + repeats * (end - start), laps * repeats

    # A linkage at rest on a singular pose could leave it either way, so such an end is passed at speed.
    singular = branch.singular_poses(start, end)
    near = 0.02 * abs(end - start)
    first, last = (_FLYING if laps or _is_near(branch, q, near) else 0.0 for q in (start, end))
    room = min((abs(limit.q - start) for limit in branch.limits() if limit), default=math.inf)
    run_in = min(_RUN_IN, room / abs(end - start) / 2) if first else _RUN_IN
    timeless = DriveProfile(branch, start, end, 1.0, (first, last), run_in, laps, singular)
    duration = abs(end - start) / _speed(timeless, speed)
    return replace(timeless, duration=duration, run_in=run_in * duration)


def _check_reach(model: Model, input: str, start: float, end: float) -> None:
    """Refuse at once what would take minutes only to trace."""
    unit, drawn = coordinate_unit(model, input), model.joint(input).q0
    if unit == "rad" and max(start, end, drawn) - min(start, end, drawn) > _MOST_TURNS * math.tau:
        raise model.error(
            f"'{input}' would turn more than {_MOST_TURNS} times; shorten the range with --from and --to, "
            "and write degrees as in 360deg, since a bare number is in radians",
            input,
        )


def _is_near(branch: Branch, q: float, reach: float) -> bool:
    below, above = branch.limits()
    low = q - (reach if below is None else min(reach, (q - below.q) / 2))
    high = q + (reach if above is None else min(reach, (above.q - q) / 2))
    return bool(branch.singular_poses(low, high))


def _speed(profile: DriveProfile, speed: Quantity | None) -> float:
    """As given, or else fast enough for inertia to count as much as the loads, so that both are tested."""
    model = profile.branch.model
    if speed is not None or model.inputs[0].speed is not None:
        given = abs(study_speed(model, speed))
        if not 1e-9 < given < 1e8:
            raise model.error(
                f"a speed of {given:g} cannot be simulated; give an ordinary --speed", profile.input
            )
        return given
    gentle = 1.0 if coordinate_unit(model, profile.input) == "rad" else abs(profile.speed)
    if has_many_inputs(model):
        shortest, longest = _DURATIONS_OF_MANY
        return float(f"{min(max(gentle, abs(profile.speed) / longest), abs(profile.speed) / shortest):.2g}")
    if model.cams:
        return gentle  # Speed would throw a follower off.
    load = drive_load(profile.outline)
    inertial = load.effort - load.static_effort - load.damping * profile.outline.qd[profile.input]
    balanced = abs(profile.speed) * math.sqrt(np.abs(load.static_effort).max() / np.abs(inertial).max())
    return float(f"{max(gentle, balanced):.2g}")
