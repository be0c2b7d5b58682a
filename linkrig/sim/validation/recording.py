"""One run in a world of its own. PyBullet gets a starting state and the drive, and is then only read."""

from __future__ import annotations

import cmath
import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.motion import State
from linkrig.mechanisms.poses import in_space, inverse, moved
from linkrig.mechanisms.topology import extent
from linkrig.sim.bullet.client import connect
from linkrig.sim.bullet.frames import BASE
from linkrig.sim.bullet.kernels.vectors import add, dot
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.bullet.plugin import build
from linkrig.sim.bullet.solver import Solver
from linkrig.sim.validation.simulated_linkage import Twin

DEFAULTS = Solver(1 / 240, 50, math.sqrt(1e-7))
"""PyBullet's own settings. A run at these also keeps its damping and its cap on joint speeds."""

_FRAMES = 360

Drive = Callable[[Linkage, int], None]
"""Acts on the linkage before the step with this number."""


@dataclass(frozen=True, eq=False)
class Recording:
    """`q` and `qd` have a row for each judged joint, and a column for the start and after each step.

    `effort` is the first input's in each step. The rest is taken at the columns `frames`: the mechanical
    `energy` (J) less what the loads have done, and the `poses` of the design's bodies. Once a run has
    diverged, everything is NaN.
    """

    q: Floats
    qd: Floats
    effort: Floats
    frames: Ints
    energy: Floats
    poses: dict[str, Floats]
    loop_gap: float
    iterations_used: float


def record(twin: Twin, solver: Solver, steps: int, start: State, input: str, drive: Drive) -> Recording:
    with connect() as client:
        linkage = build(twin.blueprint, client, limits=False)
        if solver is DEFAULTS:
            client.changeDynamics(
                linkage.body, BASE, linearDamping=0.04, angularDamping=0.04, maxJointVelocity=100
            )
        else:
            solver.apply(client)
        client.setGravity(*twin.blueprint.model.gravity)
        client.setPhysicsEngineParameter(reportSolverAnalytics=1)
        linkage.reset(*twin.start(start, input))
        return _run(twin, linkage, solver.step, steps, input, drive)


def _run(twin: Twin, linkage: Linkage, step: float, steps: int, input: str, drive: Drive) -> Recording:
    client, joints = linkage.frames.client, twin.judged
    in_tree = [name for name in joints if name in linkage.joints]
    cut = [name for name in joints if name not in linkage.joints]
    indices, driven = [linkage.joints[name] for name in in_tree], in_tree.index(input)
    frames = np.unique(np.linspace(0, steps, _FRAMES + 1).round().astype(int))
    observer, values, effort, iterations = _Observer(twin, linkage), array("d"), array("d"), []

    def read() -> None:
        states = client.getJointStates(linkage.body, indices)
        for state in (*states, *map(linkage.state, cut)):
            values.extend(state[:2])
        effort.append(states[driven][3])

    read()
    work = 0.0
    islands: tuple[dict[str, int], ...] = ()
    for first, last in pairwise([0, *frames.tolist()]):
        for number in range(first, last):
            drive(linkage, number)
            work += step * linkage.apply_loads()
            islands = client.stepSimulation()
            read()
        if not abs(sum(values[-2 * len(joints) :])) < 1e30:
            break
        observer.look(work)
        iterations.append(max((island["numIterationsUsed"] for island in islands), default=0))

    states = _padded(values, steps + 1, len(joints), 2)[:, [[*in_tree, *cut].index(name) for name in joints]]
    poses = _padded(observer.poses, len(frames), len(twin.bodies), 3)
    return Recording(
        states[..., 0].T,
        states[..., 1].T,
        _padded(effort, steps + 1)[1:] * linkage.mass_unit,
        frames,
        _padded(observer.energy, len(frames)),
        dict(zip(twin.bodies, poses.swapaxes(0, 1), strict=True)),
        observer.loop_gap,
        float(np.mean(iterations)),
    )


def _padded(values: array[float], *shape: int) -> Floats:
    whole = np.full(math.prod(shape), math.nan)
    whole[: len(values)] = values
    return whole.reshape(shape)


class _Observer:
    """Energy and poses from PyBullet's own masses and link states."""

    def __init__(self, twin: Twin, linkage: Linkage):
        self._twin, self._linkage, frames = twin, linkage, linkage.frames
        self._inertias = {
            link: frames.client.getDynamicsInfo(linkage.body, link)[0:3:2]
            for link in frames.loaded.values()
            if link != BASE
        }
        self._centre, size = extent(twin.design)
        ends = [twin.alignment.point((end.real, end.imag)) for end in (self._centre, self._centre + size)]
        tree, plane = frames.tree, twin.blueprint.model.plane
        self._marks = [
            [frames.point(body, moved(inverse(tree.poses[body]), in_space(plane, end))) for end in ends]
            for body in (tree.body_of[link] for link in twin.bodies.values())
        ]
        self.energy, self.poses, self.loop_gap = array("d"), array("d"), 0.0

    def look(self, work: float) -> None:
        linkage, model = self._linkage, self._twin.blueprint.model
        states = {link: linkage.frames.state(link) for link in linkage.links.values()}
        energy = 0.0
        for link, (mass, moments) in self._inertias.items():
            state = states[link]
            x, y, z, w = state.orientation
            spin = state._replace(orientation=(x, y, z, -w)).direction(state.spin)
            energy += mass * (dot(state.velocity, state.velocity) / 2 - dot(model.gravity, state.position))
            energy += sum(moment * rate * rate for moment, rate in zip(moments, spin, strict=True)) / 2
        self.energy.append(energy * linkage.mass_unit - work)

        for marks in self._marks:
            places = (add(linkage.frames.locate(mark), model.plane.origin, -1) for mark in marks)
            near, far = (self._twin.alignment.back(model.plane.project(place)) for place in places)
            angle = cmath.phase(far - near)
            shift = near - self._centre * cmath.rect(1, angle)
            self.poses.extend((shift.real, shift.imag, angle))
        self.loop_gap = max(self.loop_gap, linkage.loop_error())
