"""One input driven by a motor in PyBullet while the others hold still, against the exact kinematics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.progress import Progress
from linkrig.common.units import show
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.drive import drive_load
from linkrig.mechanisms.equations import topology_of
from linkrig.mechanisms.motion import coordinate_unit, state_of
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.bullet.solver import Solver
from linkrig.sim.validation.drive_profile import Sweep
from linkrig.sim.validation.measures import DRIVEN, DRIVEN_CAM, SINGULAR_MARGIN, Error, floored, worst
from linkrig.sim.validation.recording import DEFAULTS, Recording, record
from linkrig.sim.validation.refinement import first_steps, refine, remarks, solver_for, steps_at_defaults
from linkrig.sim.validation.results import Curves, Experiment, Film, Pair, Trial
from linkrig.sim.validation.simulated_linkage import Twin


def driven_experiment(twin: Twin, sweep: Sweep, progress: Progress) -> Experiment:
    driver = _Driver(twin, sweep)
    model, duration = twin.design, sweep.duration + sweep.run_in
    measures = DRIVEN_CAM if model.cams else DRIVEN

    def attempt(steps: int, iterations: int) -> Trial:
        return driver.trial(solver_for(driver.outline, duration / steps, iterations), steps)

    steps = first_steps(driver.outline, duration)
    trials = refine(attempt, measures, model, steps, bool(sweep.singular_poses), progress)
    steps = steps_at_defaults(model, duration)
    return Experiment(
        sweep.input,
        _describe(sweep),
        measures,
        tuple(trials),
        driver.trial(DEFAULTS, steps) if steps * DEFAULTS.step > 2 * sweep.run_in else None,
        remarks(trials, measures, twin),
        sweep.singular_poses,
    )


class _Driver:
    """Holds the scales by which every trial of one sweep is measured."""

    def __init__(self, twin: Twin, sweep: Sweep):
        self._twin, self._sweep = twin, sweep
        self.outline = outline = sweep.exact(sweep.grid())
        model, laps = twin.design, max(sweep.laps, 1)
        self._margin = SINGULAR_MARGIN * topology_of(model).unit[model.joint_index(sweep.input)]
        # More turns must not widen the range by which an error is divided.
        one_lap = np.abs(outline.q[sweep.input] - sweep.start) <= abs(sweep.end - sweep.start) / laps * (
            1 + 1e-9
        )
        self._scales = {
            "position": floored(model, {name: float(np.ptp(q[one_lap])) for name, q in outline.q.items()}),
            "velocity": floored(model, {name: float(np.abs(qd).max()) for name, qd in outline.qd.items()}),
            "acceleration": floored(model, {name: float(np.abs(a).max()) for name, a in outline.qdd.items()}),
            "drive effort": {sweep.input: float(np.abs(drive_load(outline).effort).max())},
        }

    def trial(self, solver: Solver, steps: int) -> Trial:
        sweep, step = self._sweep, solver.step
        time = np.arange(steps + 1, dtype=np.float64) * step - sweep.run_in
        recording = self._record(solver, time)

        # A step's speed is its mean, which belongs to its middle. Its effort acts at its start.
        at = slice(max(int(np.searchsorted(time, 0.0)), 1), steps)
        now, after = time[at], slice(at.start + 1, None)
        exact, everywhere = sweep.exact(now), np.ones(len(now), bool)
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
            return dict(zip(self._twin.judged, rows, strict=True))

        judge("position", exact.q, by_joint(recording.q[:, at]), everywhere)
        judge("velocity", sweep.exact(now - step / 2).qd, by_joint(recording.qd[:, at]), everywhere)
        efforts = drive_load(exact).effort, recording.effort[at]
        if self._twin.design.cams:
            powers = (effort * exact.qd[sweep.input] for effort in efforts)
            strokes = _strokes(exact.qd[outputs_of(exact.model)[0]])
            wanted, found = (
                np.concatenate([np.cumsum(power[each]) * step for each in strokes]) for power in powers
            )
            self._scales["work over a stroke"] = {sweep.input: float(np.abs(wanted).max())}
            judge("work over a stroke", {sweep.input: wanted}, {sweep.input: found}, everywhere)
        else:
            clear = ~self._near_singular(exact.q[sweep.input])
            judge(
                "acceleration",
                exact.qdd,
                by_joint((recording.qd[:, after] - recording.qd[:, at]) / step),
                clear,
            )
            judge("drive effort", {sweep.input: efforts[0]}, {sweep.input: efforts[1]}, clear)
        film = self._film(recording, time)
        return Trial(
            solver, recording.iterations_used, errors, recording.loop_gap, Curves.thinned(now, curves), film
        )

    def _record(self, solver: Solver, time: Floats) -> Recording:
        sweep, model = self._sweep, self._twin.design
        input, targets = sweep.input, sweep.input_at(time[1:])[0].tolist()

        shares = sweep.load_share(time[: np.searchsorted(time, 0.0) + 1]).tolist()
        gravity = self._twin.blueprint.model.gravity

        def drive(linkage: Linkage, number: int) -> None:
            if number < len(shares):
                linkage.frames.client.setGravity(*(shares[number] * part for part in gravity))
                linkage.direct_solver.scale_loads(shares[number])
            for entry in model.inputs if number == 0 else ():
                linkage.drive(entry.joint, model.joint(entry.joint).q0)
            linkage.drive(input, targets[number])

        return record(self._twin, solver, len(targets), state_of(sweep.exact(time[:1])), input, drive)

    def _near_singular(self, q: Floats) -> Flags:
        near = np.zeros(len(q), bool)
        for pose in self._sweep.singular_poses:
            near |= np.abs(q - pose) < self._margin
        return near

    def _film(self, recording: Recording, time: Floats) -> Film:
        times = time[recording.frames]
        shown = times >= 0
        simulated = {name: poses[shown] for name, poses in recording.poses.items()}
        return Film(times[shown], self._sweep.exact(times[shown]).poses(), simulated)


def _strokes(follower_speed: Floats) -> list[slice]:
    """From each reversal of the follower to the next."""
    moving = np.flatnonzero(np.abs(follower_speed) > 1e-9 * np.abs(follower_speed).max())
    turning = moving[1:][np.diff(np.sign(follower_speed[moving])) != 0]
    return [slice(*ends) for ends in pairwise([0, *turning.tolist(), len(follower_speed)])]


def _describe(sweep: Sweep) -> str:
    unit = coordinate_unit(sweep.branch.model, sweep.input)
    manner = "from rest to rest" if not any(sweep.end_speeds) else "at a varying speed"
    return (
        f"{sweep.input} is driven from {show(sweep.start, unit)} to {show(sweep.end, unit)} {manner}, "
        f"at a mean of {show(abs(sweep.speed), unit)}/s."
    )
