"""The twin crank's parameters.

    ▐█▌ piston
   ╱ ┊ ╲  rod
  ●  ┊  ●
◯    ┊    ◯ crank_radius
     ├────┤ offset
"""

from __future__ import annotations

from dataclasses import dataclass

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog.parameters import length, parameter


@dataclass(frozen=True)
class TwinCrank:
    crank_radius: float = parameter(0.150, "m", "the cranks' radius, R", "published")
    rod: float = parameter(0.577, "m", "the rods' length, L", "published")
    offset: float = parameter(
        0.214, "m", "each crankshaft from the cylinder's axis, e", "published", sign="not negative"
    )
    bore: float = parameter(0.2, "m", "the piston's diameter")
    peak_pressure: float = parameter(3e6, "Pa", "the greatest gas pressure of each turn", sign="not negative")

    def __post_init__(self) -> None:
        room = self.rod - self.crank_radius
        if room - self.offset <= 1e-9 * self.rod:
            remedy = f"give a rod longer than {length(self.crank_radius + self.offset)}"
            raise InputError(
                f"it assembles only while offset < rod − crank_radius (e < L − R), but offset is "
                f"{length(self.offset)} and rod − crank_radius is {length(room)}; {remedy}"
                + f", or an offset from 0 to under {length(room)}"
                * (room > 0)
            )
