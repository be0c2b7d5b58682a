"""Runs a linkage once in a PyBullet world of its own, and records its joints, links and energy.

PyBullet gets a starting state and the drive, and is then only read.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.doubts import holding_doubts
from linkrig.mechanisms.constraints.motion import State
from linkrig.mechanisms.linkage.description import Inertial
from linkrig.mechanisms.linkage.poses import inverse
from linkrig.sim.bullet.client import connect
from linkrig.sim.bullet.frames import BASE
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.bullet.plugin import build
from linkrig.sim.bullet.solver import Solver
from linkrig.sim.validation.simulated_linkage import SimulatedLinkage

DEFAULTS = Solver(1 / 240, 50, math.sqrt(1e-7))
"""PyBullet's own settings. Without `before_step`, a run at these also keeps its damping and cap on speed."""

_STATE = 13  # numbers for each link
_FRAMES, _FRAMES_TIMES_BODIES = 360, 6000

Drive = Callable[[Linkage, int], None]
"""Acts on the linkage before the step with this number."""


class Settings(NamedTuple):
    """Of one run. `before_step` tells whether that method is called."""

    solver: Solver
    steps: int
    before_step: bool


@dataclass(frozen=True, eq=False)
class Recording:
    """`q` and `qd` have a row for each judged joint, and a column for the start and after each step.

    `effort` is the first input's in each step. The rest is taken at the columns `frames`: the mechanical
    `energy` (J) less what the loads have done, and the `poses` of the design's bodies, as `Motion.poses`
    gives them. With `before_step`, the energy is that of the middle of the last step, so it has no first
    value. Once a run has diverged, everything is NaN.
    """

    q: Floats
    qd: Floats
    effort: Floats
    frames: Ints
    energy: Floats
    poses: dict[str, Floats]
    loop_gap: float
    iterations_used: float


def record(
    simulated: SimulatedLinkage, settings: Settings, start: State, input: str, drive: Drive
) -> Recording:
    with connect() as client:
        linkage = build(simulated.blueprint, client, limits=False)
        if settings.before_step:
            client.setTimeStep(settings.solver.step)
        elif settings.solver is not DEFAULTS:
            settings.solver.apply(client)
        else:
            client.changeDynamics(
                linkage.body, BASE, linearDamping=0.04, angularDamping=0.04, maxJointVelocity=100
            )
        client.setGravity(*simulated.blueprint.model.gravity)
        client.setPhysicsEngineParameter(reportSolverAnalytics=1)
        linkage.reset(*simulated.start(start, input))
        with np.errstate(all="ignore"):  # A run may diverge.
            return _run(simulated, linkage, settings, input, drive)


@holding_doubts()  # The plugin warns of an open loop, which is measured here.
def _run(
    simulated: SimulatedLinkage, linkage: Linkage, settings: Settings, input: str, drive: Drive
) -> Recording:
    client, joints, (solver, steps, before_step) = linkage.frames.client, simulated.judged, settings
    in_tree = [name for name in joints if name in linkage.joints]
    cut = [name for name in joints if name not in linkage.joints]
    indices, driven = [linkage.joints[name] for name in in_tree], in_tree.index(input)
    count = max(min(_FRAMES, _FRAMES_TIMES_BODIES // len(simulated.bodies)), 60)
    frames = np.unique(np.linspace(0, steps, count + 1).round().astype(int))
    values, effort, links, works, iterations = array("d"), array("d"), array("d"), array("d"), []
    get_states, take_step = map(client.unbound, ("getJointStates", "stepSimulation"))

    def read() -> None:
        states = get_states(linkage.body, indices, client.id)
        for state in (*states, *map(linkage.state, cut)) if cut else states:
            values.append(state[0])
            values.append(state[1])
        effort.append(linkage.state(input).effort if before_step else states[driven][3] * linkage.mass_unit)

    def read_links(into: array[float]) -> None:
        for state in client.getLinkStates(linkage.body, linkage.frames.heads[1:], 1, 1):
            into.extend(state[0] + state[1] + state[6] + state[7])

    read()
    work = 0.0
    earlier = array("d", [math.nan] * _STATE * len(linkage.joints))
    islands: tuple[dict[str, int], ...] = ()
    for first, last in pairwise([0, *frames.tolist()]):
        for number in range(first, last):
            if before_step and number == last - 1:
                read_links(earlier)
            drive(linkage, number)
            if before_step:
                linkage.before_step()
            work += solver.step * (linkage.direct_solver.power if before_step else linkage.apply_loads())
            islands = take_step(client.id)
            read()
        if not abs(sum(values[-2 * len(joints) :])) < 1e30:
            break
        read_links(links)
        works.append(work)
        iterations.append(max((island["numIterationsUsed"] for island in islands), default=0))

    states = _padded(values, steps + 1, len(joints), 2)[:, [[*in_tree, *cut].index(name) for name in joints]]
    bodies, before = (
        _Bodies(linkage, _padded(each, len(frames), len(linkage.joints), _STATE)) for each in (links, earlier)
    )
    energy = bodies.energy_since(before, solver.step) if before_step else bodies.energy()
    return Recording(
        q=states[..., 0].T,
        qd=states[..., 1].T,
        effort=_padded(effort, steps + 1)[1:],
        frames=frames,
        energy=energy - _padded(works, len(frames)),
        poses={
            name: simulated.in_design(bodies.displacement(link)) for name, link in simulated.bodies.items()
        },
        loop_gap=bodies.widest_gap(),
        iterations_used=float(np.mean(iterations)),
    )


def _padded(values: array[float], *shape: int) -> Floats:
    whole = np.full(math.prod(shape), math.nan)
    whole[: len(values)] = values
    return whole.reshape(shape)


class _Bodies:
    """The tree's bodies at each frame, from PyBullet's own masses and link states.

    A state is the position, quaternion, velocity and spin of a moving link's inertial frame.
    """

    def __init__(self, linkage: Linkage, states: Floats):
        self._linkage, self._tree = linkage, linkage.frames.tree
        position, turn, self._velocity, self._spin = np.split(states.swapaxes(0, 1), [3, 7, 10], axis=2)
        inertial = np.zeros((*position.shape[:2], 4, 4))
        inertial[..., :3, 3], inertial[..., 3, 3] = position, 1.0
        for column, axis in enumerate(np.eye(3)):
            twice = 2 * np.cross(turn[..., :3], axis)
            inertial[..., :3, column] = axis + turn[..., 3:] * twice + np.cross(turn[..., :3], twice)
        self._origin = position
        moving = inertial @ np.array(linkage.frames.to_inertial[1:])[:, None]
        self._poses = np.concatenate([np.broadcast_to(np.eye(4), moving[:1].shape), moving])

    def displacement(self, link: str) -> Floats:
        """From the drawn pose."""
        body = self._tree.body_of[link]
        return np.asarray(self._poses[body] @ inverse(self._tree.poses[body]))

    def energy(self) -> Floats:
        total, gravity = np.zeros(self._poses.shape[1]), np.array(self._linkage.model.gravity)
        for body, whole, pose in self._masses():
            centre, spin = pose[:, :3, 3], self._spin[body - 1]
            velocity = self._velocity[body - 1] + np.cross(spin, centre - self._origin[body - 1])
            own_spin = np.einsum("fab,fa->fb", pose[:, :3, :3], spin)
            total += _kinetic_energy(whole, velocity, own_spin) - whole.mass * centre @ gravity
        return total * self._linkage.mass_unit

    def energy_since(self, before: _Bodies, step: float) -> Floats:
        """In the middle of the step from `before`. PyBullet's own speeds are half a step behind its poses."""
        total, gravity = np.zeros(self._poses.shape[1]), np.array(self._linkage.model.gravity)
        for (_, whole, end), (_, _, start) in zip(self._masses(), before._masses(), strict=True):
            turn = start[:, :3, :3].swapaxes(1, 2) @ end[:, :3, :3]
            sine = (turn - turn.swapaxes(1, 2))[:, (2, 0, 1), (1, 2, 0)] / 2
            angle = np.arctan2(np.linalg.norm(sine, axis=1), (np.trace(turn, axis1=1, axis2=2) - 1) / 2)
            own_spin = sine / np.sinc(angle / math.pi)[:, None] / step
            velocity, centre = (end - start)[:, :3, 3] / step, (end + start)[:, :3, 3] / 2
            total += _kinetic_energy(whole, velocity, own_spin) - whole.mass * centre @ gravity
        return total * self._linkage.mass_unit

    def _masses(self) -> Iterator[tuple[int, Inertial, Floats]]:
        """Each moving body with its inertial, and that one's poses."""
        for body, whole in enumerate(self._tree.inertials(self._linkage.frames.inertials())):
            if body and whole:
                yield body, whole, self._poses[body] @ whole.pose

    def widest_gap(self) -> float:
        gaps = [
            self._poses[pair.first] @ (*pair.on_first, 1.0)
            - self._poses[pair.second] @ (*pair.on_second, 1.0)
            for pair in self._linkage.point_pairs
        ]
        return float(np.nanmax(np.linalg.norm(gaps, axis=2), initial=0.0)) if gaps else 0.0


def _kinetic_energy(inertial: Inertial, velocity: Floats, own_spin: Floats) -> Floats:
    return np.asarray((inertial.mass * velocity**2 + own_spin @ inertial.tensor * own_spin).sum(axis=1) / 2)
