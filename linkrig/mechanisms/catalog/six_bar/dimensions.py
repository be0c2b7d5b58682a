"""The six-bar's parameters, with the linkage in its special position.

  ▣ N, on the guide
  │ rod
  │     coupler
K ●───●═════◯═════●      ◯ (frame, 0)
      B   origin  A      the rocker runs from here through B to K
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog.parameters import length, parameter


@dataclass(frozen=True)
class SixBar:
    crank_radius: float = parameter(0.04, "m", "the crank's radius")
    coupler: float = parameter(0.06, "m", "the coupler's length")
    rocker_length: float = parameter(0.12, "m", "the rocker's pivot to the coupler")
    frame: float = parameter(0.10, "m", "the crank's pivot to the rocker's")
    arm: float = parameter(0.16, "m", "the rocker's pivot to K")
    rod: float = parameter(0.20, "m", "the added rod, KN")
    guide_angle: float = parameter(math.pi / 2, "rad", "the guide's direction, ρ", "published", sign="any")
    centre_distance: float = parameter(0.08, "m", "K to the rod's centre of mass, S4", sign="not negative")
    centre_angle: float = parameter(math.radians(15), "rad", "from KN to S4, anticlockwise", sign="any")
    branch: str = parameter("smooth", "", "how it leaves the special position", choices=("smooth", "struck"))

    def __post_init__(self) -> None:
        # Rounded lengths that all but line up are meant to.
        exact = self.crank_radius + self.rocker_length - self.frame
        if not self.gap and not math.isclose(self.coupler, exact, rel_tol=1e-14):
            object.__setattr__(self, "coupler", exact)
        near, far = self.frame - self.crank_radius, self.frame + self.crank_radius
        if self.crank_radius >= min(self.frame, self.rocker_length):
            raise InputError(
                "the rocker rocks only while crank_radius < frame and < rocker_length; give a crank_radius "
                f"under {length(min(self.frame, self.rocker_length))}"
            )
        shortest = max(self.rocker_length - near, far - self.rocker_length)
        at_least = "from" if self.rocker_length > self.frame else "from over"
        conditions = {
            "crank_radius + rocker_length ≤ coupler + frame": self.gap >= 0,
            "crank_radius + frame < coupler + rocker_length": far
            < (self.coupler + self.rocker_length) * (1 - 1e-9),
            "crank_radius + coupler < frame + rocker_length": self.coupler
            < (near + self.rocker_length) * (1 - 1e-9),
        }
        for condition, holds in conditions.items():
            if not holds:
                raise InputError(
                    f"the crank turns right round only while {condition}; with the other lengths as they "
                    f"are, give a coupler {at_least} {length(shortest)} to under "
                    f"{length(near + self.rocker_length)}"
                )
        if self.rod <= self.shortest_rod() * (1 + 1e-9):
            raise InputError(
                "it needs a rod longer than K's greatest distance from the guide, but rod is "
                f"{length(self.rod)}; give a rod longer than {length(self.shortest_rod())}"
            )

    @property
    def gap(self) -> float:
        """By how much (m) the links miss lining up at φ1 = 0. With 0 the four-bar has its change point."""
        gap = self.coupler + self.frame - self.crank_radius - self.rocker_length
        return 0.0 if abs(gap) < 1e-6 * self.frame else gap

    def rocker_swing(self) -> tuple[float, float]:
        """The rocker's least and greatest direction (rad), where crank and coupler are in line."""

        def lift(span: float) -> float:
            cosine = (self.frame**2 + self.rocker_length**2 - span**2) / (2 * self.frame * self.rocker_length)
            return math.acos(min(cosine, 1.0))

        stretched = lift(self.coupler + self.crank_radius)
        if self.gap == 0 and self.branch == "smooth":
            return math.pi - stretched, math.pi + stretched
        return math.pi - stretched, math.pi - (lift(self.coupler - self.crank_radius) if self.gap else 0.0)

    def shortest_rod(self) -> float:
        """K's greatest distance (m) from the guide."""
        low, high = self.rocker_swing()
        square_on = low + (self.guide_angle + math.pi / 2 - low) % math.pi
        directions = (low, high, min(square_on, high))
        return self.arm * max(
            abs(math.sin(phi - self.guide_angle) - math.sin(self.guide_angle)) for phi in directions
        )
