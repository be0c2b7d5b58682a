"""A model's constraint equations at one pose, in the scaled unknowns x of its topology."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.kernels import elimination, poses
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.topology import Topology, build_topology

TOLERANCE = 1e-6
"""Of the linkage's size. Redundant equations may disagree by this much, as rounded dimensions make them."""


@dataclass(frozen=True, eq=False)
class Pose:
    """An assembled pose: `state` is x, x' and x'' by the driver, found with the pivots in `order`."""

    state: Floats
    order: Ints
    pivots: Floats

    @property
    def regularity(self) -> float:
        """The least pivot. It falls to zero at a singular pose or a limit position."""
        return float(np.abs(self.pivots).min(initial=1.0))


class _ByIdentity:
    """A cache key that spares hashing a whole model, cam tables and all, on every call."""

    def __init__(self, model: Model):
        self.model = model

    def __hash__(self) -> int:
        return id(self.model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.model is self.model


@lru_cache(maxsize=64)
def _topology(key: _ByIdentity) -> Topology:
    return build_topology(key.model)


def topology_of(model: Model) -> Topology:
    return _topology(_ByIdentity(model))


class Equations:
    """Holds scratch space, so each thread needs its own."""

    def __init__(self, model: Model):
        self.model = model
        self.topology = topology_of(model)
        # Plain tuples reach compiled code several times faster than named ones.
        self.tables = tuple(self.topology.tables)
        self._named = poses.workspace(self.topology, 1)
        self._space = tuple(self._named)

    def linearise(self, x: Floats) -> tuple[Floats, Floats]:
        """The residuals and their Jacobian."""
        self._named.state[0, :, 0] = x
        poses.evaluate(self.tables, self._space, 1)
        rows = self._named.rows[:, :, 0].copy()
        return rows[:, -1], rows[:, :-1]

    def bias(self, xd: Floats) -> Floats:
        """J̇·ẋ at the pose last linearised."""
        self._named.state[1, :, 0] = xd
        poses.evaluate_bias(self.tables, self._space, 1)
        self._named.state[1] = 0.0
        return self._named.bias[:, 0].copy()

    def misfit(self, x: Floats) -> float:
        return float(np.abs(self.linearise(x)[0]).max(initial=0.0))

    def best_pivots(self, x: Floats) -> tuple[Ints, Floats]:
        """The order of elimination that suits a pose best, and its pivots."""
        dependents = self.topology.dependents
        order, pivots = np.zeros((2, len(dependents)), np.int64), np.zeros(len(dependents))
        elimination.choose_pivots(np.ascontiguousarray(self.linearise(x)[1][:, dependents]), order, pivots)
        order[1] = dependents[order[1]]
        return order, pivots

    def solve(self, guess: Floats, driver: int, order: Ints | None = None) -> Pose | None:
        """Newton's method from a good guess with the inputs held, or None if it does not converge."""
        if order is None:
            order, pivots = self.best_pivots(guess)
            if not pivots.all():
                return None
        space = self._named
        space.state[0, :, 0], space.state[1:] = guess, 0.0
        if not poses.solve(self.tables, self._space, order, driver, 1):
            return None
        if not np.abs(space.rows[:, -1]).max(initial=0.0) <= TOLERANCE:
            return None
        return Pose(space.state[:3, :, 0].copy(), order, 1 / space.lu[:, :, 0].diagonal())

    def project(self, guess: Floats, free: Ints | None = None) -> Floats | None:
        """The assembled pose near a rough guess, moving only the `free` joints; None if there is none."""
        columns = np.arange(len(guess)) if free is None else free
        x, damping = guess.astype(float), 1e-2
        residual, jacobian = self.linearise(x)
        # Levenberg–Marquardt, which also converges, if only linearly, on a singular pose.
        for _ in range(150):
            error = float(np.linalg.norm(residual))
            if not error > 1e-15 or damping > 1e5 or not len(columns) or not np.isfinite(jacobian).all():
                break
            left, singular, right = np.linalg.svd(jacobian[:, columns], full_matrices=False)
            step = right.T @ (singular / (singular**2 + damping * error + 1e-22) * (left.T @ residual))
            trial = x.copy()
            trial[columns] -= step / max(1.0, 2 * np.abs(step).max())
            trial_residual, trial_jacobian = self.linearise(trial)
            if np.linalg.norm(trial_residual) < error:
                x, residual, jacobian, damping = trial, trial_residual, trial_jacobian, max(damping / 3, 1e-4)
            else:
                damping *= 10
        return x if np.abs(residual).max(initial=0.0) <= TOLERANCE else None
