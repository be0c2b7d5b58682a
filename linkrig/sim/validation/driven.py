"""One input driven by a motor in PyBullet while the others hold still, against the exact kinematics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.units import show
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.constraints.motion import coordinate_unit, state_of
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.validation.drive_profile import DriveProfile
from linkrig.sim.validation.measures import (
    DRIVEN,
    DRIVEN_CAM,
    DRIVEN_NEAR_SINGULAR,
    SINGULAR_MARGIN,
    Error,
    floored,
    worst,
)
from linkrig.sim.validation.recording import Recording, Settings, record
from linkrig.sim.validation.results import Animation, Curves, Pair, Trial
from linkrig.sim.validation.series import Task
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage


def driven_task(simulated: SimulatedLinkage, profile: DriveProfile) -> Task:
    driver = _Driver(simulated, profile)
    return Task(
        input=profile.input,
        description=_describe(profile),
        measures=driver.measures,
        run=driver.trial,
        outline=profile.outline,
        duration=profile.duration + profile.run_in,
        lead_in=2 * profile.run_in,
        singular_poses=profile.singular_poses,
        is_singular=bool(profile.singular_poses),
    )


class _Driver:
    """Holds the scales by which every trial of one profile is measured."""

    def __init__(self, simulated: SimulatedLinkage, profile: DriveProfile):
        self._simulated, self._profile = simulated, profile
        model, outline = simulated.design, profile.outline
        self._margin = SINGULAR_MARGIN * topology_of(model).unit[model.joint_index(profile.input)]
        is_all_singular = self._near_singular(outline.q[profile.input]).all()
        self.measures = DRIVEN_CAM if model.cams else DRIVEN_NEAR_SINGULAR if is_all_singular else DRIVEN
        # More turns must not widen the range by which an error is divided.
        lap = abs(profile.end - profile.start) / max(profile.laps, 1)
        one_lap = np.abs(outline.q[profile.input] - profile.start) <= lap * (1 + 1e-9)
        self._scales = {
            "position": floored(model, {name: float(np.ptp(q[one_lap])) for name, q in outline.q.items()}),
            "velocity": floored(model, {name: float(np.abs(qd).max()) for name, qd in outline.qd.items()}),
            "acceleration": floored(model, {name: float(np.abs(a).max()) for name, a in outline.qdd.items()}),
            "drive effort": {profile.input: float(np.abs(drive_load(outline).effort).max())},
        }

    def trial(self, settings: Settings) -> Trial:
        profile, step, steps = self._profile, settings.solver.step, settings.steps
        time = np.arange(steps + 1, dtype=np.float64) * step - profile.run_in
        recording = self._record(settings, time)

        # A step's speed is its mean, which belongs to its middle. Its effort acts at its start.
        at = slice(int(np.searchsorted(time, 0.0)) + 1, steps)
        now, after = time[at], slice(at.start + 1, None)
        exact, everywhere = profile.exact(now), np.ones(len(now), bool)
        errors: dict[str, Error] = {}
        curves: dict[tuple[str, str], Pair] = {}

        def judge(
            measure: str, wanted: Mapping[str, Floats], found: Mapping[str, Floats], where: Flags
        ) -> None:
            scales = self._scales[measure]
            errors[measure] = worst(
                {name: (row - wanted[name])[where] for name, row in found.items()}, scales
            )
            for name, row in found.items():
                curves[measure, name] = Pair(wanted[name], np.where(where, row, math.nan), scales[name])

        def by_joint(rows: Floats) -> dict[str, Floats]:
            return dict(zip(self._simulated.judged, rows, strict=True))

        judge("position", exact.q, by_joint(recording.q[:, at]), everywhere)
        judge("velocity", profile.exact(now - step / 2).qd, by_joint(recording.qd[:, at]), everywhere)
        efforts = drive_load(exact).effort, recording.effort[at]
        if self.measures is DRIVEN_CAM:
            powers = (effort * exact.qd[profile.input] for effort in efforts)
            strokes = _strokes(exact.qd[outputs_of(exact.model)[0]])
            wanted, found = (
                np.concatenate([np.cumsum(power[each]) * step for each in strokes]) for power in powers
            )
            self._scales["work over a stroke"] = {profile.input: float(np.abs(wanted).max())}
            judge("work over a stroke", {profile.input: wanted}, {profile.input: found}, everywhere)
        elif self.measures is DRIVEN:
            clear = ~self._near_singular(exact.q[profile.input])
            changes = recording.qd[:, after] - recording.qd[:, at]
            judge("acceleration", exact.qdd, by_joint(changes / step), clear)
            judge("drive effort", {profile.input: efforts[0]}, {profile.input: efforts[1]}, clear)
        return Trial(
            solver=settings.solver,
            iterations_used=recording.iterations_used,
            errors=errors,
            loop_gap=recording.loop_gap,
            curves=Curves.thinned(now, curves),
            animation=self._animation(recording, time),
            before_step=settings.before_step,
        )

    def _record(self, settings: Settings, time: Floats) -> Recording:
        profile, model = self._profile, self._simulated.design
        input, targets = profile.input, profile.input_at(time[1:])[0].tolist()

        shares = profile.load_share(time[: np.searchsorted(time, 0.0) + 1]).tolist()
        gravity = self._simulated.blueprint.model.gravity
        undriven = *(entry.joint for entry in model.inputs), *model.idle
        held = [name for name in undriven if name in self._simulated.judged]

        def drive(linkage: Linkage, number: int) -> None:
            if number < len(shares):
                linkage.frames.client.setGravity(*(shares[number] * part for part in gravity))
                linkage.direct_solver.scale_loads(shares[number])
            for joint in held if number == 0 else ():
                linkage.drive(joint, model.joint(joint).q0)
            linkage.drive(input, targets[number])

        return record(self._simulated, settings, state_of(profile.exact(time[:1])), input, drive)

    def _near_singular(self, q: Floats) -> Flags:
        near = np.zeros(len(q), bool)
        for pose in self._profile.singular_poses:
            near |= np.abs(q - pose) < self._margin
        return near

    def _animation(self, recording: Recording, time: Floats) -> Animation:
        times = time[recording.frames]
        shown = times >= 0
        simulated = {name: poses[shown] for name, poses in recording.poses.items()}
        return Animation(times[shown], self._profile.exact(times[shown]).poses(), simulated)


def _strokes(follower_speed: Floats) -> list[slice]:
    """From each reversal of the follower to the next."""
    moving = np.flatnonzero(np.abs(follower_speed) > 1e-9 * np.abs(follower_speed).max())
    turning = moving[1:][np.diff(np.sign(follower_speed[moving])) != 0]
    return [slice(*ends) for ends in pairwise([0, *turning.tolist(), len(follower_speed)])]


def _describe(profile: DriveProfile) -> str:
    unit = coordinate_unit(profile.branch.model, profile.input)
    manner = "from rest to rest" if not any(profile.end_speeds) else "at a varying speed"
    return (
        f"{profile.input} is driven from {show(profile.start, unit)} to {show(profile.end, unit)} {manner}, "
        f"at a mean of {show(abs(profile.speed), unit)}/s."
    )
