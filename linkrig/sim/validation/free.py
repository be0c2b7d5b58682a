"""Free motion in PyBullet under known efforts, against an exact integration and its own balance of energy."""

from __future__ import annotations

import numpy as np

from linkrig.common.progress import Progress
from linkrig.common.units import show
from linkrig.mechanisms.applied import kinetic_energy
from linkrig.mechanisms.motion import Motion, coordinate_unit, state_of
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.bullet.solver import Solver
from linkrig.sim.validation.measures import FREE, floored, worst
from linkrig.sim.validation.recording import DEFAULTS, record
from linkrig.sim.validation.refinement import first_steps, refine, remarks, solver_for, steps_at_defaults
from linkrig.sim.validation.release import Release
from linkrig.sim.validation.results import Curves, Experiment, Film, Pair, Trial
from linkrig.sim.validation.simulated_linkage import Twin


def free_experiment(twin: Twin, release: Release, progress: Progress) -> Experiment:
    runner, duration = FreeRunner(twin, release), release.duration

    def attempt(steps: int, iterations: int) -> Trial:
        return runner.trial(solver_for(runner.exact, duration / steps, iterations), steps)

    trials = refine(
        attempt, FREE, twin.design, first_steps(runner.exact, duration), release.is_singular, progress
    )
    steps = steps_at_defaults(twin.design, duration)
    defaults = runner.trial(DEFAULTS, steps) if steps else None
    return Experiment(None, _describe(release), FREE, tuple(trials), defaults, remarks(trials, FREE, twin))


class FreeRunner:
    """Integrates one release exactly, and then runs it in PyBullet as often as asked."""

    def __init__(self, twin: Twin, release: Release):
        from scipy.interpolate import CubicHermiteSpline

        self._twin, self._release = twin, release
        self.exact = exact = release.exact()
        self._q_at = CubicHermiteSpline(exact.time, exact.q.array, exact.qd.array, axis=1)
        self._ranges = floored(twin.design, {name: float(np.ptp(q)) for name, q in exact.q.items()})
        self._peak_energy = float(kinetic_energy(exact).max())

    def trial(self, solver: Solver, steps: int) -> Trial:
        twin, efforts, joints = self._twin, self._release.efforts, self._twin.judged

        def drive(linkage: Linkage, _: int) -> None:
            for joint, effort in efforts.items():
                linkage.push(joint, effort)

        recording = record(twin, solver, steps, state_of(self.exact), twin.design.inputs[0].joint, drive)
        time, frames = np.arange(steps + 1, dtype=np.float64) * solver.step, recording.frames
        exact = self._q_at(time)
        wanted = exact[[twin.design.joint_index(name) for name in joints]]
        moved = dict(zip(joints, recording.q[:, frames] - recording.q[:, :1], strict=True))
        work = sum((effort * moved[joint] for joint, effort in efforts.items()), np.zeros(len(frames)))
        gained = recording.energy - recording.energy[0]

        errors = {
            "free motion": worst(dict(zip(joints, recording.q - wanted, strict=True)), self._ranges),
            "energy balance": worst({"": gained - work}, {"": self._peak_energy}),
        }
        curves = {
            ("free motion", name): Pair(row, found, self._ranges[name])
            for name, row, found in zip(joints, wanted, recording.q, strict=True)
        }
        work, gained = (np.interp(time, time[frames], side) for side in (work, gained))
        curves["energy balance", ""] = Pair(work, gained, self._peak_energy)
        film = Film(time[frames], Motion.at_rest(twin.design, exact[:, frames]).poses(), recording.poses)
        return Trial(
            solver, recording.iterations_used, errors, recording.loop_gap, Curves.thinned(time, curves), film
        )


def _describe(release: Release) -> str:
    units = {"rad": "N·m", "m": "N"}
    pushes = (
        f"{effort:.6g} {units[coordinate_unit(release.model, joint)]} on {joint}"
        for joint, effort in release.efforts.items()
    )
    manner = "at speed" if any(release.speeds.values()) else "from rest"
    first = release.model.joint(release.model.inputs[0].joint)
    place = f"{first.name} = {show(first.q0, coordinate_unit(release.model, first.name))}"
    return f"Released {manner} at {place}, under {', '.join(pushes)}, for {release.duration:.3g} s."
