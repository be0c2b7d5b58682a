"""Free motion in PyBullet under known efforts, against an exact integration and its own balance of energy."""

from __future__ import annotations

import numpy as np

from linkrig.common.units import show
from linkrig.mechanisms.constraints.motion import Motion, coordinate_unit, state_of
from linkrig.mechanisms.forces.applied import kinetic_energy
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.validation.measures import FREE, floored, worst
from linkrig.sim.validation.recording import Settings, record
from linkrig.sim.validation.release import Release
from linkrig.sim.validation.results import Animation, Curves, Pair, Trial
from linkrig.sim.validation.series import Task
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage


def free_task(simulated: SimulatedLinkage, release: Release) -> Task:
    return Task(
        input=None,
        description=_describe(release),
        measures=FREE,
        run=_FreeRunner(simulated, release).trial,
        outline=release.exact,
        duration=release.duration,
        is_singular=release.is_singular,
    )


class _FreeRunner:
    """Holds the exact motion against which every trial of one release is measured."""

    def __init__(self, simulated: SimulatedLinkage, release: Release):
        from scipy.interpolate import CubicHermiteSpline

        self._simulated, self._release = simulated, release
        exact = release.exact
        self._q_at = CubicHermiteSpline(exact.time, exact.q.array, exact.qd.array, axis=1)
        self._ranges = floored(simulated.design, {name: float(np.ptp(q)) for name, q in exact.q.items()})
        self._peak_energy = float(kinetic_energy(exact).max())

    def trial(self, settings: Settings) -> Trial:
        solver, steps, before_step = settings
        simulated, efforts, joints = self._simulated, self._release.efforts, self._simulated.judged

        def drive(linkage: Linkage, _: int) -> None:
            for joint, effort in efforts.items():
                linkage.push(joint, effort)

        # PyBullet's speeds are half a step old. Only `before_step` is accurate enough for that to matter.
        lag, (q, qd) = solver.step / 2 * before_step, state_of(self._release.exact)
        qd = {name: speed - lag * float(self._release.exact.qdd[name][0]) for name, speed in qd.items()}
        recording = record(simulated, settings, (q, qd), simulated.design.inputs[0].joint, drive)
        time, frames = np.arange(steps + 1, dtype=np.float64) * solver.step, recording.frames
        exact = self._q_at(time)
        wanted = exact[[simulated.design.joint_index(name) for name in joints]]
        then = (recording.q - lag * recording.qd)[:, frames]
        moved = dict(zip(joints, then - then[:, :1], strict=True))
        work = sum((effort * moved[joint] for joint, effort in efforts.items()), np.zeros(len(frames)))
        first = int(before_step)
        gained = recording.energy - recording.energy[first] + work[first]
        gained[0] = work[0]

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
        animation = Animation(
            time[frames], Motion.at_rest(simulated.design, exact[:, frames]).poses(), recording.poses
        )
        return Trial(
            solver=solver,
            iterations_used=recording.iterations_used,
            errors=errors,
            loop_gap=recording.loop_gap,
            curves=Curves.thinned(time, curves),
            animation=animation,
            before_step=before_step,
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
