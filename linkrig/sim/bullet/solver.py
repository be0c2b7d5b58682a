"""The world-wide settings on which a closed loop's accuracy depends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from linkrig.common.errors import InputError
from linkrig.sim.bullet.client import Client

# The share of a loop's gap that one step closes. PyBullet's 0.2 leaves gaps four times as wide.
_ERROR_REDUCTION, _DEFAULT_ERROR_REDUCTION = 0.8, 0.2

_applied: dict[int, tuple[float, int, int]] = {}
"""By client, the step, iterations and passes of the last `Solver`."""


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
        _applied[world.id] = self.step, int(self.iterations), int(self.passes)
        world.setPhysicsEngineParameter(
            fixedTimeStep=self.step,
            numSolverIterations=int(self.iterations),
            numNonContactInnerIterations=int(self.passes),
            solverResidualThreshold=self.tolerance**2,
            erp=_ERROR_REDUCTION,
            contactSlop=0.0,
        )


def error_reduction(client: Client, world: Mapping[str, Any]) -> float:
    """The erp of a world with these parameters. PyBullet does not tell it, so it is inferred from them."""
    known = world["fixedTimeStep"], world["numSolverIterations"], world["numNonContactInnerIterations"]
    return _ERROR_REDUCTION if _applied.get(client.id) == known else _DEFAULT_ERROR_REDUCTION
