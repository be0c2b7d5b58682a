"""Steel parts for the catalogue's machines. Points are x + iy, in metres."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from linkrig.mechanisms.linkage.model import Body, Plane
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Plate, Shape, xy

STEEL_DENSITY = 7850.0
GRAVITY = (0.0, 0.0, -9.81)
UPRIGHT = Plane(x_axis=(1.0, 0.0, 0.0), y_axis=(0.0, 0.0, 1.0))

GREY, STEEL, DARK = "#6b7480", "#c9ced6", "#3d444d"
ORANGE, BLUE, GREEN, RED, YELLOW = "#d9822b", "#3f7fbf", "#4a9d63", "#b5524a", "#c2a233"


@dataclass(frozen=True)
class Layer:
    """Makes shapes of one `thickness` and `colour` at the height `z`."""

    z: float
    thickness: float
    colour: str

    def bar(self, start: complex, end: complex, width: float) -> Bar:
        return Bar(xy(start), xy(end), width=width, thickness=self.thickness, z=self.z, colour=self.colour)

    def tube(self, start: complex, end: complex) -> Bar:
        return replace(self.bar(start, end, self.thickness), round=True)

    def disc(self, centre: complex, radius: float) -> Disc:
        return Disc(xy(centre), radius, self.thickness, self.z, self.colour)

    def plate(self, corners: Iterable[complex]) -> Plate:
        return Plate(tuple(map(xy, corners)), self.thickness, self.z, self.colour)

    def link(self, start: complex, end: complex, width: float) -> tuple[Shape, ...]:
        """A bar with a boss at each end."""
        return self.bar(start, end, width), self.disc(start, 0.75 * width), self.disc(end, 0.75 * width)

    def sector(self, centre: complex, radius: float, direction: float, spread: float) -> Plate:
        rim = radius * np.exp(1j * (direction + np.linspace(-spread, spread, 13) / 2))
        return self.plate([centre, *(centre + rim)])

    def gear(self, centre: complex, radius: float, teeth: int, first_tooth: float) -> Plate:
        pitch, height = math.tau / teeth, 2 * radius / teeth
        flanks = ((-0.33, -height), (-0.13, height), (0.13, height), (0.33, -height))
        return self.plate(
            centre + cmath.rect(radius + rise, first_tooth + (tooth + share) * pitch)
            for tooth in range(teeth)
            for share, rise in flanks
        )


def steel_body(name: str, *shapes: Shape, fill: float = 1.0) -> Body:
    """A body with the mass of its shapes in steel. `fill` is the share of them that is solid."""
    volumes, centres, gyrations = map(np.array, zip(*map(_solid, shapes), strict=True))
    masses = STEEL_DENSITY * fill * volumes
    centre = complex(masses @ centres / masses.sum())
    inertia = masses @ (gyrations + np.abs(centres - centre) ** 2)
    return Body(name, float(f"{masses.sum():.4g}"), float(f"{inertia:.4g}"), xy(centre), shapes=shapes)


def _solid(shape: Shape) -> tuple[float, complex, float]:
    """Volume, centroid and squared radius of gyration."""
    if isinstance(shape, Disc):
        return math.pi * shape.radius**2 * shape.thickness, complex(*shape.centre), shape.radius**2 / 2
    if isinstance(shape, Bar):
        start, end = complex(*shape.start), complex(*shape.end)
        section = shape.width * shape.thickness * (math.pi / 4 if shape.round else 1)
        gyration = abs(end - start) ** 2 / 12 + shape.width**2 / (16 if shape.round else 12)
        return section * abs(end - start), (start + end) / 2, gyration
    corners = np.array([complex(*corner) for corner in shape.corners])
    here = corners - corners.mean()
    ahead = np.roll(here, -1)
    areas = (here.conj() * ahead).imag / 2
    centroid = areas @ (here + ahead) / 3 / areas.sum()
    polar = areas @ (abs(here) ** 2 + abs(ahead) ** 2 + (here.conj() * ahead).real) / 6 / areas.sum()
    return abs(areas.sum()) * shape.thickness, corners.mean() + centroid, polar - abs(centroid) ** 2
