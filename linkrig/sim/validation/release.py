"""Chooses a free motion: constant efforts that carry the linkage through its range, and for how long."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.assembly import assemble
from linkrig.mechanisms.drive import drive_load
from linkrig.mechanisms.dynamics import FreeMotion, free_response
from linkrig.mechanisms.kinematics import follow
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import Motion
from linkrig.sim.validation.drive_profile import DriveProfile

_SAMPLES = 401
_TOLERANCE = 1e-8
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
    """From rest as drawn, each input is held against its load and pushed towards the far end of its range."""
    duration = min(profile.duration for profile in profiles) / 2
    loads = {
        profile.input: drive_load(follow(profile.branch, model.joint(profile.input).q0, 0.0))
        for profile in profiles
    }
    for _ in range(8):
        efforts = {}
        for profile in profiles:
            load, q0 = loads[profile.input], model.joint(profile.input).q0
            move = max(profile.start - q0, profile.end - q0, key=abs) / max(3 * profile.laps, 1) / 3
            efforts[profile.input] = float(
                load.static_effort[0] + load.reduced_inertia[0] * 2 * move / duration**2
            )
        release = Release(model, duration, efforts)
        motion = release.exact
        inside = _time_in_range(motion, motion.time, profiles)
        if inside > duration / 4:
            return release if inside == duration else Release(model, inside, efforts)
        duration /= 4
    return release


def _time_in_range(motion: Motion, time: Floats, profiles: Sequence[DriveProfile]) -> float:
    """Until an input first leaves its range by more than a tenth."""
    outside = np.zeros(len(time), bool)
    for profile in profiles:
        q = motion.q[profile.input]
        low, high = min(profile.start, profile.end, q[0]), max(profile.start, profile.end, q[0])
        outside |= np.abs(q - (low + high) / 2) > 0.6 * (high - low)
    return float(time[outside.argmax() - 1]) if outside.any() else float(time[-1])


def _rounded_up(value: float) -> float:
    """To three digits, so that the effort as printed is the one applied."""
    digit = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) - 2)
    return math.ceil(value / digit) * digit
