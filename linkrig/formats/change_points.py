"""Restore the parallelograms and other change-point four-bars that a file's rounded lengths just miss.

Off by a micron, a parallelogram jams or folds over where it should pass through its flat pose.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.topology import extent, point_on
from linkrig.mechanisms.linkage.description import Description
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.poses import as_tuple, translation
from linkrig.mechanisms.modelling.planar_drawing import draw

# A miss is rounding if it is within both of these shares, of the longest and of the shortest side.
_OF_LONGEST, _OF_SHORTEST = 1e-4, 5e-4
_MOST_LOOPS = 30
# The sides add up in pairs, in one of three ways, exactly when the four pins can lie in line.
_IN_LINE = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])

End = tuple[str, str]  # a pin, and one of its two bodies
Side = tuple[End, End]


def restore_change_points(description: Description) -> Description:
    """Move the pins that close loops, and only those, by the least that makes near misses exact."""
    closures = [closure for closure in description.closures if closure.kind == "revolute"]
    if not 0 < len(closures) <= _MOST_LOOPS:
        return description
    model, placement = draw(description)
    pins = [joint for joint in model.joints if isinstance(joint, Pin)]
    drawn = {
        (pin.name, body): np.array(point_on(pin, body)) for pin in pins for body in (pin.parent, pin.child)
    }
    closing = [pin for pin in pins if pin.name in {closure.name for closure in closures}]
    size = extent(model)[1]
    rings = (ring for pin in closing for ring in _four_bars(pin, pins, drawn, 1e-6 * size))
    sums = [(ring, signs) for ring in rings for signs in _IN_LINE if _is_near(_lengths(ring, drawn), signs)]
    if max((abs(signs @ _lengths(ring, drawn)) for ring, signs in sums), default=0.0) < 1e-12 * size:
        return description

    movable = [(pin.name, body) for pin in closing for body in (pin.parent, pin.child)]
    exact = _made_exact(sums, drawn, movable)
    shifts = {end: exact[end] - drawn[end] for end in movable}
    largest = max(float(np.linalg.norm(shift)) for shift in shifts.values())
    if not largest < 10 * _OF_LONGEST * size:
        return description
    body = description.bodies()

    def shifted(name: str, link: str, pose: Floats) -> Floats:
        shift = as_tuple(np.append(shifts.get((name, body[link]), (0.0, 0.0)), 0.0))
        return translation(placement.local_direction(link, shift[:2])) @ pose

    changed = ", ".join(dict.fromkeys(name for (name, _), shift in shifts.items() if shift.any()))
    note = (
        f"The file's rounded lengths just miss a parallelogram or other change-point four-bar. Moving "
        f"{changed} by up to {largest * 1e6:.2g} µm made it exact."
    )
    return replace(
        description,
        closures=tuple(
            replace(
                c,
                parent_pose=shifted(c.name, c.parent, c.parent_pose),
                child_pose=shifted(c.name, c.child, c.child_pose),
            )
            for c in description.closures
        ),
        notes=(*description.notes, note),
    )


def _four_bars(first: Pin, pins: list[Pin], points: dict[End, Floats], tiny: float) -> Iterator[list[Side]]:
    """Rings through a pin that have four sides. Where three links share a pin, a fifth side has no length."""

    def onwards(pin: Pin, body: str, visited: tuple[str, ...], sides: list[Side]) -> Iterator[list[Side]]:
        for other in pins:
            if other is not pin and body in (other.parent, other.child):
                side = (pin.name, body), (other.name, body)
                longer = [*sides, side] if _lengths([side], points)[0] > tiny else sides
                beyond = other.child if body == other.parent else other.parent
                if other is first and len(longer) == 4:
                    yield longer
                elif beyond not in visited and len(longer) < 4 and len(visited) < 5:
                    yield from onwards(other, beyond, (*visited, beyond), longer)

    return onwards(first, first.child, (first.child,), [])


def _lengths(sides: list[Side], points: dict[End, Floats]) -> Floats:
    return np.array([np.hypot(*(points[end] - points[start])) for start, end in sides])


def _is_near(lengths: Floats, signs: Floats) -> bool:
    return bool(abs(signs @ lengths) <= min(_OF_LONGEST * lengths.max(), _OF_SHORTEST * lengths.min()))


def _made_exact(
    sums: list[tuple[list[Side], Floats]], drawn: dict[End, Floats], movable: list[End]
) -> dict[End, Floats]:
    """Gauss–Newton with least-norm steps. The misses are so small that three steps reach rounding error."""
    points = dict(drawn)
    for _ in range(3):
        jacobian = np.zeros((len(sums), len(movable), 2))
        for row, (ring, signs) in zip(jacobian, sums, strict=True):
            for (start, end), sign, length in zip(ring, signs, _lengths(ring, points), strict=True):
                for near, far in ((start, end), (end, start)):
                    if near in movable:
                        row[movable.index(near)] += sign * (points[near] - points[far]) / length
        misses = [signs @ _lengths(ring, points) for ring, signs in sums]
        step = np.linalg.lstsq(jacobian.reshape(len(sums), -1), misses, rcond=1e-3)[0].reshape(-1, 2)
        points |= {end: points[end] - move for end, move in zip(movable, step, strict=True)}
    return points
