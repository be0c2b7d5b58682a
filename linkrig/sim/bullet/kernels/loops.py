"""The equations of loops and gears, and the motions that they leave free.

A system of equations is a matrix with a column for each freedom, and the gaps in one more. Gaps are in
sizes of their loop, and moves in each freedom's unit, so that one tolerance serves every linkage.
"""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.sim.bullet.kernels.compiling import allocating, inner
from linkrig.sim.bullet.kernels.records import Records
from linkrig.sim.bullet.kernels.tree import SPIN, VELOCITY, fill_jacobian
from linkrig.sim.bullet.kernels.vectors import add, cross, dot, get, moved, scaled, turned_back, vector

NO_PIVOT = -1

# An equation is redundant if less than this is left of it. Overconstrained loops are so only when closed.
_REDUNDANT, _REDUNDANT_PER_GAP, _MOST_REDUNDANT = 3e-6, 4.0, 0.02
_UNSEEN_SHIFT = 1e-11  # of the loop's size


@inner
def linearise(
    bodies: Records,
    freedoms: Records,
    points: Records,
    gears: Floats,
    q: Floats,
    frames: Floats,
    system: Floats,
) -> float:
    """Fill in the system at one pose, and return the tolerance below which an equation is redundant."""
    count, widest = len(q), 0.0
    for row in range(len(system)):
        for column in range(count):
            system[row, column] = 0.0
    for index in range(len(points)):
        point = points[index]
        end = moved(frames, point.second, vector(point.on_second))
        gap = add(end, moved(frames, point.first, vector(point.on_first)), -1.0)
        # In the first body's axes, a loop's equations do not depend on the joints that carry the whole loop.
        for k in range(3):
            along, row = scaled(get(frames, point.first, k), 1 / point.loop_size), 3 * index + k
            fill_jacobian(bodies, frames, point.first, point.second, along, cross(end, along), system, row)
            system[row, count] = dot(along, gap)
            widest = max(widest, abs(system[row, count]))
    for index in range(len(gears)):
        row = 3 * len(points) + index
        system[row, count] = gears[index, count]
        for column in range(count):
            system[row, column] = gears[index, column]
            system[row, count] += gears[index, column] * q[column]
    for row in range(len(system)):
        for column in range(count):
            system[row, column] *= freedoms[column].unit
    return min(_REDUNDANT + _REDUNDANT_PER_GAP * widest, _MOST_REDUNDANT)


@inner
def eliminate(system: Floats, preference: Floats, tolerance: float, pivots: Ints, scores: Floats) -> int:
    """Gauss-Jordan elimination with complete pivoting. Gives each row's pivot column, and returns the rank.

    A column is chosen by its entry times its `preference`, so never if that is 0. `scores` is room to work.
    """
    rows, count, rank = len(system), len(preference), 0
    stale, done = -1.0, -2.0
    for row in range(rows):
        scores[row] = stale
    while True:
        best, best_score = NO_PIVOT, 0.0
        for row in range(rows):
            if scores[row] == stale:  # Most rows belong to other loops, and keep their score.
                scores[row], pivots[row] = 0.0, NO_PIVOT
                for column in range(count):
                    size = abs(system[row, column])
                    if size > tolerance and size * preference[column] > scores[row]:
                        scores[row], pivots[row] = size * preference[column], column
            if scores[row] > best_score:
                best, best_score = row, scores[row]
        if best == NO_PIVOT:
            return rank
        pivot, scores[best] = pivots[best], done
        rank += 1
        factor = 1 / system[best, pivot]
        for column in range(count + 1):
            system[best, column] *= factor
        for row in range(rows):
            factor = system[row, pivot]
            if row != best and factor != 0:
                for column in range(count + 1):
                    system[row, column] -= factor * system[best, column]
                system[row, pivot] = 0.0
                scores[row] = done if scores[row] == done else stale


@allocating
def free_motions(freedoms: Records, system: Floats, pivots: Ints, first: int, dependent: Floats) -> Floats:
    """From an eliminated system: a row of speeds for each independent freedom from `first` on.

    `dependent` becomes 1 for the freedoms that follow those, and 0 for the others.
    """
    count = len(freedoms)
    size = count - first
    for column in range(count):
        dependent[column] = 0.0
    for row in range(len(pivots)):
        if pivots[row] != NO_PIVOT:
            dependent[pivots[row]] = 1.0
            size -= 1
    motions, index = np.zeros((size, count)), 0
    for column in range(first, count):
        if dependent[column] == 0:
            motions[index, column] = freedoms[column].unit
            for row in range(len(pivots)):
                if pivots[row] != NO_PIVOT:
                    motions[index, pivots[row]] = -system[row, column] * freedoms[pivots[row]].unit
            index += 1
    return motions


@inner
def shift_pivots(points: Records, frames: Floats, motion: Floats, rate: float, share: float) -> None:
    """Move the second pivot of PyBullet's own constraints to where they ask for just the planned `motion`.

    Such a constraint asks that its points part at −`rate`·gap, along a straight line, while the plan follows
    the loop's curve. With the pivot shifted by δ: u + ω × δ = −rate·(gap + δ). A `share` of δ is used.
    """
    for index in range(len(points)):
        point = points[index]
        start = moved(frames, point.first, vector(point.on_first))
        end = moved(frames, point.second, vector(point.on_second))
        spin = get(motion, point.second, SPIN)
        parting = add(get(motion, point.second, VELOCITY), get(motion, point.first, VELOCITY), -1.0)
        parting = add(add(parting, cross(spin, end), 1.0), cross(get(motion, point.first, SPIN), start), -1.0)
        wanted = scaled(add(parting, add(end, start, -1.0), rate), -share)
        # (rate + ω×)⁻¹ b = (rate·b − ω × b + ω (ω·b) / rate) / (rate² + ω²)
        shift = add(add(scaled(wanted, rate), cross(spin, wanted), -1.0), spin, dot(spin, wanted) / rate)
        shift = turned_back(frames, point.second, scaled(shift, 1 / (rate * rate + dot(spin, spin))))
        change = add(shift, vector(point.shift), -1.0)
        point.has_moved = dot(change, change) > (_UNSEEN_SHIFT * point.loop_size) ** 2
        if point.has_moved:
            for k in range(3):
                point.shift[k], point.pivot[k] = shift[k], point.rest_pivot[k]
                for column in range(3):
                    point.pivot[k] += point.to_link[k, column] * shift[column]
