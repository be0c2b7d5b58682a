"""A model's constraint equations at one pose, in the scaled unknowns x of its topology."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.constraints.groups import (
    Group,
    elimination,
    independent_parts,
    moved_by,
    structural_groups,
)
from linkrig.mechanisms.constraints.topology import cached_by_model, topology_of
from linkrig.mechanisms.kernels import planar, poses
from linkrig.mechanisms.kernels.elimination import choose_pivots
from linkrig.mechanisms.kernels.tables import Elimination, Workspace
from linkrig.mechanisms.linkage.model import Model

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


class Equations:
    """Holds scratch space, so each thread needs its own.

    With `whole_turns`, a planar loop also counts as closed if its angles are out by whole turns.
    """

    def __init__(self, model: Model, whole_turns: bool = False):
        self.model = model
        self.topology = topology = topology_of(model)
        self.tables = topology.kernel_tables
        self._use(poses.workspace(topology.tables, 1, topology.equations))
        self._angle_rows = topology.tables.loops["row"] if whole_turns and not model.is_spatial else None

    def _use(self, space: Workspace) -> None:
        self._space, self._scratch = space, tuple(space)

    def _evaluate(self, x: Floats) -> tuple[Floats, Floats]:
        """Views of the residuals and their Jacobian, which the next call overwrites."""
        self._space.x[:, 0] = x
        poses.evaluate(*self.tables, self._scratch, 1)
        residual = self._space.residual[:, 0]
        rows = self._angle_rows
        if rows is not None and max(map(abs, residual[rows].tolist()), default=0) > math.pi:
            # The loop's other two residuals hold the angle's too, times the second frame's shift.
            turns = np.round(residual[rows] / math.tau) * math.tau
            shifts = self._space.frames[self.topology.tables.loops["second"], :, 0]
            residual[rows] -= turns
            residual[rows + 1] -= turns * shifts[:, planar.SHIFT_Y]
            residual[rows + 2] += turns * shifts[:, planar.SHIFT_X]
        return residual, self._space.jacobian[:, :, 0]

    def linearise(self, x: Floats) -> tuple[Floats, Floats]:
        """The residuals and their Jacobian."""
        residual, jacobian = self._evaluate(x)
        return residual.copy(), jacobian.copy()

    def bias(self, xd: Floats) -> Floats:
        """J̇·ẋ at the pose last linearised."""
        self._space.xd[:, 0] = xd
        poses.evaluate_bias(*self.tables, self._scratch, 1)
        return self._space.bias[:, 0].copy()

    def misfit(self, x: Floats, rows: Ints | slice = slice(None)) -> float:
        return float(np.abs(self._evaluate(x)[0][rows]).max(initial=0.0))

    def best_pivots(self, x: Floats, groups: tuple) -> tuple[Ints, Floats]:
        """The order of elimination that suits a pose best, and its pivots. `groups` is an `Elimination`."""
        size = len(Elimination(*groups).joints)
        order, pivots = np.zeros((2, size), np.int64), np.zeros(size)
        self._evaluate(x)
        choose_pivots(self._space.jacobian, groups, order, pivots)
        return order, pivots

    def regularity(self, x: Floats, groups: Sequence[Group]) -> float:
        """The least pivot of these groups, each of which must have as many equations as joints or more."""
        pivots = self.best_pivots(x, tuple(elimination(groups, self.topology.equations)))[1]
        return float(np.abs(pivots).min(initial=1.0))

    def project(
        self, guess: Floats, free: Ints | None = None, rows: Ints | None = None, bounds: Floats | None = None
    ) -> Floats | None:
        """The assembled pose near a rough guess, as `least_squares` finds it; None if there is none."""
        x = self.least_squares(guess, free, rows, bounds)
        return x if self.misfit(x, slice(None) if rows is None else rows) <= TOLERANCE else None

    def least_squares(
        self,
        guess: Floats,
        free: Ints | None = None,
        rows: Ints | None = None,
        bounds: Floats | None = None,
        least_singular_value: float = 0.0,
    ) -> Floats:
        """Shrink the residuals in `rows` by moving the `free` joints, between two rows of `bounds` on x.

        Motions that change the residuals less than `least_singular_value` are left alone.
        """
        columns = np.arange(len(guess)) if free is None else free
        rows = np.arange(self.topology.equations) if rows is None else rows
        block = np.ix_(rows, columns)

        def linearised(x: Floats) -> tuple[Floats, Floats, float]:
            residual, jacobian = self._evaluate(x)
            residual = residual[rows]
            return residual, jacobian[block], math.sqrt(residual @ residual)

        x, damping, factors = guess.astype(float), 1e-2, None
        residual, jacobian, error = linearised(x)
        stalls = 0
        # Levenberg–Marquardt, which also converges, if only linearly, on a singular pose.
        for _ in range(150):
            if not error > 1e-15 or damping > 1e5 or stalls > 5 or not len(columns):
                break
            if factors is None:
                if not np.isfinite(jacobian).all():
                    break
                if bounds is not None:
                    slope = residual @ jacobian
                    jacobian[:, x[columns] == np.where(slope > 0, *bounds[:, columns])] = 0.0
                factors = np.linalg.svd(jacobian, full_matrices=False)
            left, singular, right = factors
            gains = (singular >= least_singular_value) * singular / (singular**2 + damping * error + 1e-22)
            step = (gains * (residual @ left)) @ right
            trial = x.copy()
            trial[columns] -= step / max(1.0, 2 * np.abs(step).max())
            if bounds is not None:
                trial[columns] = np.clip(trial[columns], *bounds[:, columns])
            outcome = linearised(trial)
            if outcome[2] < error:
                stalls = stalls + 1 if outcome[2] > (1 - 1e-5) * error else 0
                x, (residual, jacobian, error) = trial, outcome
                damping, factors = max(damping / 3, 1e-4), None
            elif error < 1e-13:
                break
            else:
                damping *= 10
        return x


@cached_by_model
def random_jacobian(model: Model) -> Floats:
    """At an arbitrary pose, whose loops are open. It shows which joints each equation can fix."""
    return Equations(model).linearise(np.random.default_rng(0).uniform(-1.0, 1.0, len(model.joints)))[1]


def groups_of(model: Model, part: Group) -> list[Group]:
    """A part's structural groups, in the order of solution."""
    return [part] if len(part.constraints) == 1 else structural_groups(part, random_jacobian(model))


@cached_by_model
def dependent_groups(model: Model) -> tuple[Group, ...]:
    """The groups that fix the other joints once the inputs are given."""
    topology = topology_of(model)
    parts = independent_parts(topology.constraints, set(topology.dependents.tolist()))
    return tuple(group for part in parts for group in groups_of(model, part))


class DrivenEquations(Equations):
    """The equations of the `moving` groups, as the input `driver` moves and the other inputs hold still."""

    def __init__(self, model: Model, driver: int):
        super().__init__(model)
        self.driver = driver
        self.moving = moved_by(dependent_groups(model), driver)
        self.plan = elimination(self.moving, self.topology.equations)
        self._plan = tuple(self.plan)
        self.group_sizes = np.diff(self.plan.pivot_starts)
        pivots = np.arange(len(self.plan.joints))
        self._diagonal = pivots, pivots - np.repeat(self.plan.pivot_starts[:-1], self.group_sizes), 0
        self._use(self.workspace(1))

    def workspace(self, block: int) -> Workspace:
        widest = int(self.group_sizes.max(initial=0))
        return poses.workspace(self.topology.tables, block, self.topology.equations, widest)

    def repivoted(self, pose: Pose) -> Pose:
        return Pose(pose.state, *self.best_pivots(pose.state[0], self._plan))

    def solve(self, guess: Floats, order: Ints | None = None) -> Pose | None:
        """Newton's method from a good guess, or None if it does not converge."""
        if order is None:
            order, pivots = self.best_pivots(guess, self._plan)
            if not pivots.all():
                return None
        space = self._space
        space.x[:, 0], space.xd[:], space.xdd[:] = guess, 0.0, 0.0
        if not poses.solve(*self.tables, self._scratch, self._plan, order, self.driver, 1):
            return None
        if not np.abs(space.residual).max(initial=0.0) <= TOLERANCE:
            return None
        return Pose(np.array([space.x, space.xd, space.xdd])[:, :, 0], order, 1 / space.lu[self._diagonal])

    def least_singular_value(self, x: Floats) -> float:
        """Of the Jacobian of any moving group."""
        jacobian = self._evaluate(x)[1]
        blocks = (jacobian[np.ix_(group.rows, group.joints)] for group in self.moving)
        return min(float(np.linalg.svd(block, compute_uv=False)[-1]) for block in blocks)
