"""The chute's parameters, and the strokes at which they let it assemble.

          eye ●─────────● lever tip
  ══[═══]──╱            │ coupler
●         ● origin   ●──● chute arm
cylinder base        chute's axis, at (frame, 0)
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog.parameters import length, parameter

STROKE = (0.35, 0.51)
"""The published distances between the cylinder's pins (m), retracted and extended."""


@dataclass(frozen=True)
class Chute:
    cylinder_base: float = parameter(0.4328976, "m", "lever pivot to the cylinder's base pin", "fitted")
    base_angle: float = parameter(
        math.radians(206.81988), "rad", "direction of the base pin", "fitted", sign="any"
    )
    eye_radius: float = parameter(0.095, "m", "lever pivot to the rod's eye", "fitted")
    frame: float = parameter(0.1796, "m", "lever pivot to the chute's axis; it sets the four-bar's scale")
    lever: float = parameter(0.3600467, "m", "lever pivot to the coupler, L34", "fitted")
    coupler: float = parameter(0.3209712, "m", "the coupler's length, L4", "fitted")
    chute_radius: float = parameter(0.1800265, "m", "the chute's axis to the coupler, L5", "fitted")
    heading_offset: float = parameter(
        math.radians(-188.34008), "rad", "heading less the direction of L5", "fitted", sign="any"
    )
    mass: float = parameter(120.0, "kg", "the chute's mass")
    inertia: float = parameter(150.0, "kg*m^2", "the chute's inertia about its axis")
    centre_distance: float = parameter(
        0.9, "m", "the chute's axis to its centre of mass", sign="not negative"
    )
    rod_acceleration: float = parameter(0.0, "m/s^2", "for the table of force and pressure only", sign="any")
    working_area: float = parameter(3.117e-3, "m^2", "for that table only: the area of a 63 mm bore")
    efficiency: float = parameter(0.9, "", "for that table only: mechanical efficiency")

    def __post_init__(self) -> None:
        least = self.mass * self.centre_distance**2
        if self.inertia <= least:
            raise InputError(
                f"inertia = {self.inertia:g} kg*m^2 is impossible: about the axis it must exceed "
                f"mass·centre_distance²; give more than {least:g} kg*m^2, or lower those two"
            )
        if self.efficiency > 1:
            raise InputError(
                f"efficiency = {self.efficiency:g} is impossible; give more than 0 and at most 1"
            )
        self.reach()

    def reach(self) -> tuple[float, float]:
        """The two strokes (m) at which it locks, on either side of as much of `STROKE` as can be reached."""
        folded, stretched = abs(self.coupler - self.chute_radius), self.coupler + self.chute_radius
        openings = {0.0, math.pi}
        for span in (folded, stretched):
            cosine = (self.lever**2 + self.frame**2 - span**2) / (2 * self.lever * self.frame)
            if abs(cosine) <= 1:
                openings |= {(side * math.acos(cosine) - self.base_angle) % math.tau for side in (1, -1)}
        edges = sorted(opening for opening in openings if opening <= math.pi)
        reaches = [
            (self._stroke(low), self._stroke(high))
            for low, high in pairwise(edges)
            if high - low > 1e-6 and folded < self._span((low + high) / 2) < stretched
        ]
        if not reaches:
            spans = [self._span(math.pi * step / 720) for step in range(721)]
            shortest = max(min(spans) - self.chute_radius, self.chute_radius - max(spans), 0.0)
            raise InputError(
                f"it cannot assemble at any stroke: the lever's tip stays {length(min(spans))} to "
                f"{length(max(spans))} from the chute's axis, but coupler and chute_radius span only "
                f"{length(folded)} to {length(stretched)}; give a coupler between {length(shortest)} and "
                f"{length(max(spans) + self.chute_radius)}"
            )
        return max(reaches, key=lambda ends: min(ends[1], STROKE[1]) - max(ends[0], STROKE[0]))

    def usable_stroke(self) -> tuple[float, float]:
        """`STROKE`, cut short of any lock-up. If none of it is left, most of the reach instead."""
        low, high = self.reach()
        clearance = 0.01 * (high - low)
        first, last = max(STROKE[0], low + clearance), min(STROKE[1], high - clearance)
        return (first, last) if last - first > clearance else (low + clearance, high - clearance)

    def _stroke(self, opening: float) -> float:
        return math.hypot(
            self.cylinder_base - self.eye_radius * math.cos(opening), self.eye_radius * math.sin(opening)
        )

    def _span(self, opening: float) -> float:
        direction = self.base_angle + opening
        return math.hypot(self.lever * math.cos(direction) - self.frame, self.lever * math.sin(direction))
