"""What holds bodies together: pins, slides, gears and cams.

Points and directions are in the plane, at the drawn pose. Angles are anticlockwise.
"""

from __future__ import annotations

from dataclasses import dataclass

from linkrig.mechanisms.linkage.pitch_curve import PitchCurve
from linkrig.mechanisms.linkage.shapes import Vec2


@dataclass(frozen=True)
class Pin:
    """A revolute joint at `at` (m). Its coordinate (rad) is `q0` + `sign` · the child's turn on the parent.

    In a drawing that is not assembled, `child_at` is the child's point that must come to `at`.
    """

    name: str
    parent: str
    child: str
    at: Vec2
    q0: float = 0.0
    sign: int = 1
    limits: tuple[float, float] | None = None
    child_at: Vec2 | None = None


@dataclass(frozen=True)
class Slide:
    """A prismatic joint. Its coordinate (m) is `q0` + the child's travel along the parent's `axis`.

    `at` (m) is the slider's point, where its reaction is taken. In a drawing that is not assembled,
    `child_at` is the child's point that must come to `at`, and `twist` (rad) the turn that the child needs.
    """

    name: str
    parent: str
    child: str
    at: Vec2
    axis: Vec2
    q0: float = 0.0
    limits: tuple[float, float] | None = None
    child_at: Vec2 | None = None
    twist: float = 0.0


Joint = Pin | Slide


@dataclass(frozen=True)
class Gear:
    """Joint `follower` moves `ratio` times as far as joint `driver`, both from the drawn pose.

    A pin and a slide make a rack, with the ratio in m/rad or rad/m. A gear passes effort between the
    two coordinates; the load that teeth put on the bearings is not modelled. In a drawing that is not
    assembled, `offset` is how far the follower must move to come into mesh. A differential has
    `others`: further drivers, each with its ratio.
    """

    name: str
    driver: str
    follower: str
    ratio: float
    offset: float = 0.0
    others: tuple[tuple[str, float], ...] = ()

    @property
    def drivers(self) -> tuple[tuple[str, float], ...]:
        return (self.driver, self.ratio), *self.others

    @property
    def joints(self) -> tuple[str, ...]:
        return *(name for name, _ in self.drivers), self.follower


@dataclass(frozen=True)
class Cam:
    """Body `cam` keeps the point `roller_at` of body `roller` on a pitch curve, without friction.

    The curve is in polar form about `centre`, its angle measured anticlockwise from the direction
    `phase` (rad) at the drawn pose. The cam's surface lies `roller_radius` (m) inside it.
    """

    name: str
    cam: str
    roller: str
    centre: Vec2
    roller_at: Vec2
    roller_radius: float
    curve: PitchCurve
    phase: float = 0.0
    max_pressure_angle: float = 0.5235987755982988
