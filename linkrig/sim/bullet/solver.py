"""The world-wide settings on which a closed loop's accuracy depends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from linkrig.common.errors import InputError
from linkrig.sim.bullet.client import Client

# The share of a loop's gap that one step closes. PyBullet's 0.2 leaves gaps four times as wide.
_ERROR_REDUCTION = 0.8


@dataclass(frozen=True)
class Solver:
    """A time `step` (s), and when the constraint solver stops: after `iterations`, or once no
    constraint's speed changes by more than `tolerance` (m/s or rad/s).
    """

    step: float = 1e-3
    iterations: int = 1000
    tolerance: float = 1e-9

    def __post_init__(self) -> None:
        if not (0 < self.step < 1e9 and 1 <= self.iterations < 2**31 and 0 <= self.tolerance < 1e9):
            raise InputError(f"{self} cannot run; give a step above 0 s and at least one iteration")

    def apply(self, client: Any) -> None:
        """Set a client's world. This affects every body in it."""
        Client(client).setPhysicsEngineParameter(
            fixedTimeStep=self.step,
            numSolverIterations=int(self.iterations),
            solverResidualThreshold=self.tolerance**2,
            erp=_ERROR_REDUCTION,
            contactSlop=0.0,
        )
