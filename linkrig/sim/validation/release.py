"""Chooses a free motion: constant efforts that carry the linkage through its range, and for how long."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.errors import InputError
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.forces.applied import kinetic_energy
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.forces.dynamics import FreeMotion, free_response
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.mechanisms.solver.kinematics import follow
from linkrig.sim.validation.drive_profile import DriveProfile

_SAMPLES, _ROUGH_SAMPLES = 401, 17
_TOLERANCE, _ROUGH_TOLERANCE = 1e-8, 1e-4
_LONGEST_MOVE = 0.7  # that one input gives any joint, in radians or sizes
_SHARE_OF_A_STROKE = 0.9
_LIGHTEST = 0.1  # of the median reduced inertia
_SHARE_OF_A_CAM = 0.25  # about one stroke: contact loses a little energy in each, and the lag adds up


@dataclass(frozen=True, eq=False)
class Release:
    """From the drawn pose of `model`, at `speeds`, under constant `efforts` (SI), for `duration` (s)."""

    model: Model
    duration: float
    efforts: Mapping[str, float] = field(default_factory=dict)
    speeds: Mapping[str, float] = field(default_factory=dict)
    is_singular: bool = False

    @cached_property
    def exact(self) -> FreeMotion:
        time = np.linspace(0, self.duration, _SAMPLES)
        return free_response(self.model, time, effort=self.efforts, speed=self.speeds, tolerance=_TOLERANCE)


def plan_release(model: Model, profiles: Sequence[DriveProfile]) -> Release:
    return _through_the_range(model, profiles[0]) if len(profiles) == 1 else _all_at_once(model, profiles)


def _through_the_range(model: Model, profile: DriveProfile) -> Release:
    """By the balance of energy, an effort with which the linkage never stalls and gains the mean speed."""
    start, span = _stretch(profile)
    moved = np.linspace(0, span, 1001)
    load = drive_load(follow(profile.branch, start + moved))
    resisting = load.static_effort + load.damping * profile.speed / 2

    def integral(effort: Floats) -> Floats:
        return np.append(0.0, np.cumsum((effort[1:] + effort[:-1]) / 2) * moved[1])

    speed = profile.end_speeds[0] * profile.speed
    starting, taken = load.reduced_inertia[0] * speed**2 / 2, integral(resisting)
    gain = float(np.median(load.reduced_inertia)) * profile.speed**2 / 2
    least = float(((taken[1:] - starting / 2) / np.abs(moved[1:])).max())
    effort = math.copysign(1, span) * _rounded_up(least + max(gain, np.ptp(taken) / 4) / abs(span))
    # Dampers are left out here, so the linkage cannot overrun its range.
    speeds = np.sqrt(2 * (starting + effort * moved - integral(load.static_effort)) / load.reduced_inertia)
    duration = float((2 * abs(moved[1]) / (speeds[1:] + speeds[:-1])).sum())
    drawn = assemble(model, {profile.input: start})
    return Release(
        drawn, duration, {profile.input: effort}, {profile.input: speed}, bool(profile.singular_poses)
    )


def _stretch(profile: DriveProfile) -> tuple[float, float]:
    """Where the input starts, and how far it goes: the longest stretch on which the linkage stays heavy.

    Where nearly all its inertia drops out, as at a heavy piston's dead centre, a free crank whips round,
    and the motion after that depends on the step far more than any real use does.
    """
    span = (profile.end - profile.start) * (1 / profile.laps if profile.laps else _SHARE_OF_A_STROKE)
    start = profile.start
    if profile.branch.model.cams:
        # A follower's stroke ends at a dead centre, where the roller's clearance is a wide turn of the cam.
        start, span = start + (0.0 if profile.laps else span / 2), span * _SHARE_OF_A_CAM
    places = start + np.linspace(0, span, 1001)
    inertia = drive_load(follow(profile.branch, places)).reduced_inertia
    edges = np.flatnonzero(np.diff(inertia > _LIGHTEST * np.median(inertia), prepend=False, append=False))
    first, after = max(edges.reshape(-1, 2), key=np.ptp)
    return float(places[first]), float(places[after - 1] - places[first])


def _all_at_once(model: Model, profiles: Sequence[DriveProfile]) -> Release:
    """From rest as drawn, under the efforts that start each input towards the far end of its range.

    They suit the first pose only, so the motion soon goes its own way. It is ended before it goes far.
    """
    planned = float(np.median([profile.duration for profile in profiles])) / 2
    starts = [follow(profile.branch, model.joint(profile.input).q0, 0.0) for profile in profiles]
    ratios, unit = np.hstack([start.ratio.array for start in starts]), topology_of(model).unit
    moves = np.array([_move(model, profile) for profile in profiles])
    moves /= np.maximum(np.abs(ratios * moves / unit[:, None]).max(axis=0) / _LONGEST_MOVE, 1.0)
    # With the kinetic energy T, the effort of inertia on an input is (T(ratio + a) − T(ratio − a)) / 2.
    together = ratios @ moves[:, None]
    speeds = np.hstack([ratios + together, ratios - together])
    q = np.repeat(starts[0].q.array, speeds.shape[1], axis=1)
    more, less = kinetic_energy(Motion.of(model, q, speeds, np.zeros_like(q))).reshape(2, -1)
    efforts = {
        start.input: float(drive_load(start).static_effort[0] + inertial / planned**2)
        for start, inertial in zip(starts, more - less, strict=True)
    }

    duration = planned / 64
    for longer in (planned / 16, planned / 4, planned / 2, planned):
        time = np.linspace(0, longer, _ROUGH_SAMPLES)
        try:
            with np.errstate(all="ignore"):
                motion = free_response(model, time, effort=efforts, tolerance=_ROUGH_TOLERANCE)
        except (InputError, np.linalg.LinAlgError):  # It ran into a singular pose.
            break
        beyond = _is_beyond_range(motion, profiles)
        duration = float(time[max(int(beyond.argmax()) - 1, 1)]) if beyond.any() else longer
        if beyond.any():
            break
    return Release(model, duration, efforts)


def _move(model: Model, profile: DriveProfile) -> float:
    """A third of the way to the far end of the range, or a ninth of a turn."""
    q0 = model.joint(profile.input).q0
    return max(profile.start - q0, profile.end - q0, key=abs) / max(3 * profile.laps, 1) / 3


def _is_beyond_range(motion: Motion, profiles: Sequence[DriveProfile]) -> Flags:
    """Whether an input has left its range by more than a tenth, or any joint has gone very far."""
    q, unit = motion.q.array, topology_of(motion.model).unit[:, None]
    beyond: Flags = np.asarray((np.abs(q - q[:, :1]) > 2 * _LONGEST_MOVE * unit).any(axis=0))
    for profile in profiles:
        own = motion.q[profile.input]
        low, high = min(profile.start, profile.end, own[0]), max(profile.start, profile.end, own[0])
        beyond |= np.abs(own - (low + high) / 2) > 0.6 * (high - low)
    return beyond


def _rounded_up(value: float) -> float:
    """To three digits, so that the effort as printed is the one applied."""
    digit = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) - 2)
    return math.ceil(value / digit) * digit
