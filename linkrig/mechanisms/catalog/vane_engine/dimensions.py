"""The vane engine's parameters.

upper crank ◯─● ┐
  vane axis ●   │ axis_offset below the upper crank's axis
      shank  ╲  │
       slider ▣ │ yoke, 4·crank_radius long
lower crank ◯─● ┘
"""

from __future__ import annotations

from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog.parameters import length, parameter


@dataclass(frozen=True)
class VaneEngine:
    crank_radius: float = parameter(0.04, "m", "both cranks' radius, r")
    shank: float = parameter(0.05, "m", "the vane's axis to the slider, l")
    axis_offset: float = parameter(0.03, "m", "the vane's axis below the upper crank's, c", sign="any")

    def __post_init__(self) -> None:
        if self.lam >= 1 - 1e-9:
            raise InputError(
                f"it needs λ = crank_radius/shank < 1, but λ is {self.lam:.6g}; give a shank longer than "
                f"{length(self.crank_radius)}, or a crank_radius under {length(self.shank)}"
            )

    @property
    def lam(self) -> float:
        """λ = r/l."""
        return self.crank_radius / self.shank
