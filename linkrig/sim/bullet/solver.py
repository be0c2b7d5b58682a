"""The world-wide settings on which a closed loop's accuracy depends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from linkrig.common.errors import InputError
from linkrig.sim.bullet.client import Client

# The share of a loop's gap that one step closes. PyBullet's 0.2 leaves gaps four times as wide.
_ERROR_REDUCTION, _DEFAULT_ERROR_REDUCTION = 0.8, 0.2

applied_solvers: dict[int, Solver] = {}
"""By client, the last that was applied."""


@dataclass(frozen=True)
class Solver:
    """A time `step` (s), and when the constraint solver stops: after `iterations`, or once no
    constraint's speed changes by more than `tolerance` (m/s or rad/s).

    Each iteration goes over contacts once, and `passes` times over loops and motors. PyBullet reverses its
    order between iterations but not between passes, so a pass does twice as much for a loaded loop.
    """

    step: float = 1e-3
    iterations: int = 1000
    tolerance: float = 1e-9
    passes: int = 1

    def __post_init__(self) -> None:
        are_counts = all(1 <= count < 2**31 for count in (self.iterations, self.passes))
        if not (0 < self.step < 1e9 and are_counts and 0 <= self.tolerance < 1e9):
            raise InputError(f"{self} cannot run; give a step above 0 s and at least one iteration and pass")

    def apply(self, client: Any) -> None:
        """Set a client's world. This affects every body in it."""
        world = Client(client)
        applied_solvers[world.id] = self
        world.setPhysicsEngineParameter(
            fixedTimeStep=self.step,
            numSolverIterations=int(self.iterations),
            numNonContactInnerIterations=int(self.passes),
            solverResidualThreshold=self.tolerance**2,
            erp=_ERROR_REDUCTION,
            contactSlop=0.0,
        )


def error_reduction(solver: Solver | None, world: Mapping[str, Any]) -> float:
    """The erp of a world with these parameters. PyBullet hides it, but they show if it is `solver`'s."""
    counts = world["numSolverIterations"], world["numNonContactInnerIterations"]
    if solver is None or counts != (int(solver.iterations), int(solver.passes)):
        return _DEFAULT_ERROR_REDUCTION
    # A world that was reset has PyBullet's own counts again, and its own step.
    is_reset = counts == (50, 1) and world["fixedTimeStep"] != solver.step
    return _DEFAULT_ERROR_REDUCTION if is_reset else _ERROR_REDUCTION
