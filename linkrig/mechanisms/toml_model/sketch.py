"""The points as sketched, and each link's true shape laid over them. Places are x + iy, in metres."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from linkrig.common.errors import unknown_name
from linkrig.common.toml_lines import Keys
from linkrig.common.units import show
from linkrig.mechanisms.linkage.shapes import Vec2, xy
from linkrig.mechanisms.toml_model.schema import LinkTable, ModelFile, PolarPoint
from linkrig.mechanisms.toml_model.values import Values

GROUND = "ground"

_ROUNDING = 1e-13


@dataclass(frozen=True)
class Sketch:
    """`links` gives each link's own place for each of its points; the ground comes first.

    Those differ from the sketched `points` where a link has exact lengths, and assembly then closes the gaps.
    """

    values: Values
    points: Mapping[str, complex]
    links: Mapping[str, Mapping[str, complex]]

    @cached_property
    def size(self) -> float:
        """The diagonal of the box around the links."""
        places = [place for shape in self.links.values() for place in shape.values()] or [0j]
        xs, ys = zip(*map(xy, places), strict=True)
        return math.hypot(max(xs) - min(xs), max(ys) - min(ys))

    def link(self, name: str, keys: Keys) -> str:
        return self.values.known(name, "link", self.links, keys)

    def place(self, point: str, link: str, keys: Keys) -> complex:
        """Where a point is to a link, whether or not the link lists it."""
        self.values.known(point, "point", self.points, keys)
        return self.links[link].get(point, self.points[point])

    def links_at(self, point: str) -> list[str]:
        return [name for name, shape in self.links.items() if point in shape]

    def holder(self, point: str, keys: Keys, link: str | None = None) -> tuple[str, complex]:
        """The given link, or else the first that lists a point, and the point's place on it."""
        self.values.known(point, "point", self.points, keys)
        holders = [name for name in self.links_at(point) if link in (None, name)]
        if not holders:
            where = "any link; add it to one" if link is None else f"link '{link}'; add it to its points"
            raise self.values.file.error(f"point '{point}' is not on {where}", *keys)
        return holders[0], self.links[holders[0]][point]

    def unless_at(self, place: complex, at: complex) -> Vec2 | None:
        """A joint's ``child_at``: None if the two places are one already."""
        return None if abs(place - at) <= _ROUNDING * self.size else xy(place)


def read_sketch(tables: ModelFile, values: Values) -> Sketch:
    if GROUND not in tables.links:
        message = 'no link is the ground; add ground = ["A", "B"] with the fixed points, or rename one to it'
        raise values.file.error(message, "links")
    points = _points(tables, values)
    names = dict.fromkeys([GROUND, *tables.links])
    return Sketch(values, points, {name: _shape(name, tables.links[name], points, values) for name in names})


def _points(tables: ModelFile, values: Values) -> dict[str, complex]:
    points: dict[str, complex] = {}
    for name, given in tables.points.items():
        keys = "points", name
        if not isinstance(given, dict):
            points[name] = complex(*values.pair(given, "m", keys))
            continue
        polar = values.file.validate(PolarPoint, *keys)
        if polar.origin in tables.points and polar.origin not in points:
            raise values.file.error(f"point '{polar.origin}' is used too soon; put it above '{name}'", *keys)
        origin = points[values.known(polar.origin, "point", points, (*keys, "from"))]
        distance = values.number(polar.distance, "m", (*keys, "distance"))
        points[name] = origin + cmath.rect(distance, values.number(polar.angle, "rad", (*keys, "angle")))
    return points


def _shape(name: str, link: LinkTable, points: Mapping[str, complex], values: Values) -> dict[str, complex]:
    """Each point in turn goes to the place nearest its sketch that has the given lengths to earlier ones."""
    keys = "links", name
    listed = (*keys, "points") if isinstance(values.file.data["links"][name], dict) else keys
    if not link.points and name != GROUND:
        raise values.file.error(f"link '{name}' has no points; give it at least one", *listed)
    lengths = _lengths(link, values, keys)
    shape: dict[str, complex] = {}
    for index, point in enumerate(link.points):
        values.known(point, "point", points, (*listed, index))
        if point in shape:
            raise values.file.error(f"link '{name}' lists '{point}' twice; remove one", *listed, index)
        ties = [(other, lengths[pair]) for other in shape if (pair := frozenset((other, point))) in lengths]
        shape[point] = _placed(points[point], [(points[other], shape[other], reach) for other, reach in ties])
        for other, reach in ties:
            if not math.isclose(abs(shape[point] - shape[other]), reach, rel_tol=1e-6):
                asked = " and ".join(f"{show(length, 'm', 6)} from {end}" for end, length in ties)
                message = f"no point of link '{name}' is {asked}; correct the lengths, or leave one out"
                raise values.file.error(message, *keys, "lengths")
    return shape


def _lengths(link: LinkTable, values: Values, keys: Keys) -> dict[frozenset[str], float]:
    lengths = {}
    if link.length is not None:
        if len(link.points) < 2:
            raise values.file.error("a length needs two points; add one, or leave it out", *keys, "length")
        lengths[frozenset(link.points[:2])] = values.number(link.length, "m", (*keys, "length"), "positive")
    pairs = {
        f"{a}-{b}": frozenset((a, b)) for a in link.points for b in link.points if a != b and link.lengths
    }
    for label, given in link.lengths.items():
        at = *keys, "lengths", label
        if label not in pairs:
            raise values.file.error(unknown_name("pair of this link's points", label, pairs), *at)
        if pairs[label] in lengths:
            raise values.file.error(f"the length {label} is given twice; remove one", *at)
        lengths[pairs[label]] = values.number(given, "m", at, "positive")
    return lengths


def _placed(sketched: complex, ties: list[tuple[complex, complex, float]]) -> complex:
    """`ties` hold an earlier point's sketched place, its true place, and the length from it."""
    if not ties:
        return sketched
    first_sketched, first, first_reach = ties[0]
    if len(ties) == 1 or ties[1][1] == first:
        return first + cmath.rect(first_reach, cmath.phase(sketched - first_sketched))
    second_sketched, second, second_reach = ties[1]
    base = abs(second - first)
    along = (base**2 + first_reach**2 - second_reach**2) / (2 * base)
    across_squared = first_reach**2 - along**2
    # Points that are meant to be in line must not be put off it by the root of a rounding error.
    across = math.sqrt(across_squared) if across_squared > _ROUNDING * first_reach**2 else 0.0
    side = ((sketched - first_sketched) * (second_sketched - first_sketched).conjugate()).imag
    return first + complex(along, across if side >= 0 else -across) * (second - first) / base
