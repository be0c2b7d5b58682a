"""What bodies look like. Shapes never affect a result.

Points are in the plane, at the drawn pose, in metres. A shape spans `z` ± `thickness`/2 across the plane.
"""

from __future__ import annotations

from dataclasses import dataclass

Vec2 = tuple[float, float]


def xy(point: complex) -> Vec2:
    return float(point.real) + 0.0, float(point.imag) + 0.0  # Adding 0 turns −0 into 0.


@dataclass(frozen=True)
class Bar:
    """A box from `start` to `end`, or with `round` a tube whose diameter is `width`.

    A box may slope across the plane, and gain `rise` on its way.
    """

    start: Vec2
    end: Vec2
    width: float
    thickness: float
    z: float = 0.0
    colour: str = "#8a94a0"
    round: bool = False
    rise: float = 0.0


@dataclass(frozen=True)
class Disc:
    """A cylinder whose axis is normal to the plane."""

    centre: Vec2
    radius: float
    thickness: float
    z: float = 0.0
    colour: str = "#8a94a0"


@dataclass(frozen=True)
class Plate:
    """A polygon that is star-shaped about the mean of its corners."""

    corners: tuple[Vec2, ...]
    thickness: float
    z: float = 0.0
    colour: str = "#8a94a0"


Shape = Bar | Disc | Plate
