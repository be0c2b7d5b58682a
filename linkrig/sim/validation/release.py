"""Choosing a free motion: constant efforts that carry the linkage through its range, and for how long."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.assembly import assemble
from linkrig.mechanisms.drive import drive_load
from linkrig.mechanisms.dynamics import FreeMotion, free_response
from linkrig.mechanisms.kinematics import follow
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import Motion
from linkrig.sim.validation.drive_profile import Sweep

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

    def exact(self) -> FreeMotion:
        time = np.linspace(0, self.duration, _SAMPLES)
        return free_response(self.model, time, effort=self.efforts, speed=self.speeds, tolerance=_TOLERANCE)


def plan_release(model: Model, sweeps: Sequence[Sweep]) -> Release:
    return _through_the_range(model, sweeps[0]) if len(sweeps) == 1 else _all_at_once(model, sweeps)


def _through_the_range(model: Model, sweep: Sweep) -> Release:
    """By the balance of energy, an effort with which the linkage never stalls and gains the sweep's speed."""
    start, span = _stretch(sweep)
    moved = np.linspace(0, span, 1001)
    load = drive_load(follow(sweep.branch, start + moved))
    resisting = load.static_effort + load.damping * sweep.speed / 2

    def integral(effort: Floats) -> Floats:
        return np.append(0.0, np.cumsum((effort[1:] + effort[:-1]) / 2) * moved[1])

    speed = sweep.end_speeds[0] * sweep.speed
    starting, taken = load.reduced_inertia[0] * speed**2 / 2, integral(resisting)
    gain = float(np.median(load.reduced_inertia)) * sweep.speed**2 / 2
    least = float(((taken[1:] - starting / 2) / np.abs(moved[1:])).max())
    effort = math.copysign(1, span) * _rounded_up(least + max(gain, np.ptp(taken) / 4) / abs(span))
    # Dampers are left out here, so the linkage cannot overrun its range.
    speeds = np.sqrt(2 * (starting + effort * moved - integral(load.static_effort)) / load.reduced_inertia)
    duration = float((2 * abs(moved[1]) / (speeds[1:] + speeds[:-1])).sum())
    drawn = assemble(model, {sweep.input: start})
    return Release(drawn, duration, {sweep.input: effort}, {sweep.input: speed}, bool(sweep.singular_poses))


def _stretch(sweep: Sweep) -> tuple[float, float]:
    """Where the input starts, and how far it goes: the longest stretch on which the linkage stays heavy.

    Where nearly all its inertia drops out, as at a heavy piston's dead centre, a free crank whips round,
    and the motion after that depends on the step far more than any real use does.
    """
    span = (sweep.end - sweep.start) * (1 / sweep.laps if sweep.laps else _SHARE_OF_A_STROKE)
    start = sweep.start
    if sweep.branch.model.cams:
        # A follower's stroke ends at a dead centre, where the roller's clearance is a wide turn of the cam.
        start, span = start + (0.0 if sweep.laps else span / 2), span * _SHARE_OF_A_CAM
    places = start + np.linspace(0, span, 1001)
    inertia = drive_load(follow(sweep.branch, places)).reduced_inertia
    edges = np.flatnonzero(np.diff(inertia > _LIGHTEST * np.median(inertia), prepend=False, append=False))
    first, after = max(edges.reshape(-1, 2), key=np.ptp)
    return float(places[first]), float(places[after - 1] - places[first])


def _all_at_once(model: Model, sweeps: Sequence[Sweep]) -> Release:
    """From rest as drawn, each input is held against its load and pushed towards the far end of its range."""
    duration = min(sweep.duration for sweep in sweeps) / 2
    loads = {
        sweep.input: drive_load(follow(sweep.branch, model.joint(sweep.input).q0, 0.0)) for sweep in sweeps
    }
    for _ in range(8):
        efforts = {}
        for sweep in sweeps:
            load, q0 = loads[sweep.input], model.joint(sweep.input).q0
            move = max(sweep.start - q0, sweep.end - q0, key=abs) / max(3 * sweep.laps, 1) / 3
            efforts[sweep.input] = float(
                load.static_effort[0] + load.reduced_inertia[0] * 2 * move / duration**2
            )
        release = Release(model, duration, efforts)
        motion = release.exact()
        inside = _time_in_range(motion, motion.time, sweeps)
        if inside > duration / 4:
            return Release(model, inside, efforts)
        duration /= 4
    return release


def _time_in_range(motion: Motion, time: Floats, sweeps: Sequence[Sweep]) -> float:
    """Until an input first leaves its range by more than a tenth."""
    outside = np.zeros(len(time), bool)
    for sweep in sweeps:
        q = motion.q[sweep.input]
        low, high = min(sweep.start, sweep.end, q[0]), max(sweep.start, sweep.end, q[0])
        outside |= np.abs(q - (low + high) / 2) > 0.6 * (high - low)
    return float(time[outside.argmax() - 1]) if outside.any() else float(time[-1])


def _rounded_up(value: float) -> float:
    """To three digits, so that the effort as printed is the one applied."""
    digit = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) - 2)
    return math.ceil(value / digit) * digit
