"""The Fairchild engine's parameters.

          ◯ piston_a
   link ╱   ╲
c ◯   ( cam )  ◯ piston_b
        ╲   ╱
          ◯ d
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog.parameters import length, parameter

MAX_TERMS = 50


@dataclass(frozen=True)
class Fairchild:
    link: float = parameter(0.4, "m", "each side of the rhombus, l")
    stroke: float = parameter(0.1, "m", "each piston's stroke, S")
    roller_radius: float = parameter(0.04, "m", "the radius of the rollers on the cam, ρ")
    profile: str = parameter("fourier", "", "the law of the pitch curve", choices=("fourier", "cubic"))
    terms: int = parameter(15, "", "how many odd harmonics the fourier profile has")
    guide_roller_radius: float = parameter(0.02, "m", "the radius of the rollers that guide a piston")
    pressure_angle_limit: float = parameter(
        math.radians(30), "rad", "the study allows 24° to 30°", "published"
    )

    def __post_init__(self) -> None:
        if self.terms > MAX_TERMS:
            raise InputError(f"terms = {self.terms} is past the limit; give 1 to {MAX_TERMS}")
        if self.pressure_angle_limit >= math.pi / 2:
            raise InputError("pressure_angle_limit must be under 90 deg; give it with its unit, as in 24deg")
        if self.stroke >= self.link:
            raise InputError(
                f"it needs stroke < link, or the rhombus folds flat, but stroke is {length(self.stroke)}; "
                f"give a stroke under {length(self.link)}, or a longer link"
            )
        room = self.link * min(math.sin(self.beta0), 0.5)
        if self.roller_radius >= room:
            raise InputError(
                f"it needs roller_radius < link·sin β0 and < link/2, or the rollers reach the cam's axis or "
                f"each other, but it is {length(self.roller_radius)}; give a roller_radius under "
                f"{length(room)}, a shorter stroke or a longer link"
            )

    @property
    def beta0(self) -> float:
        """The angle (rad) between a link and the axis of a piston that is at its outer dead centre."""
        return math.pi / 4 - math.asin(self.stroke / (self.link * math.sqrt(2)))
