"""What a controller may be told: the rig's own model, evaluated at the measured stroke."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.sim.hydraulics.machine import Machine

STROKE, OUTPUT, GEAR_RATIO, LOAD, MASS, MASS_SLOPE, DAMPING, RATIO_SLOPE, FRICTION = range(9)

Computed = tuple[float, float, float, float]


class NominalModel:
    """The machine as its rig file describes it. It knows nothing of a scenario's conditions."""

    def __init__(self, machine: Machine):
        self.table = stroke_table(machine)
        rising = self.table[:: 1 if self.table[0, GEAR_RATIO] > 0 else -1]
        self._outputs, self._strokes = rising[:, OUTPUT].copy(), rising[:, STROKE].copy()

    def at(self, stroke: float, speed: float = 0.0, acceleration: float = 0.0) -> Computed:
        """The output, the gear ratio, the load (N) and the reduced mass (kg) at `stroke` (m).

        The load is what the rod must push there to give the output this `speed` and `acceleration`.
        """
        return compute(self.table, float(stroke), speed, acceleration)

    def stroke_at(self, output: float) -> float:
        """The stroke (m) that gives `output`, or else the nearer end stop."""
        return float(np.interp(output, self._outputs, self._strokes))

    def stroke_read_as(self, output: float) -> float:
        """The stroke (m) at which `at` gives `output`, even past an end stop."""
        return stroke_giving(self.table, float(output))


def stroke_table(machine: Machine) -> Floats:
    """A row for each of evenly spaced strokes, with the columns `STROKE` to `FRICTION`."""
    curves = machine.curves
    slope = machine.load.inertia_factor * curves.mass_slope
    forces = machine.static_load(), machine.reduced_mass(), slope, machine.damping()
    ratio_slope = np.gradient(curves.gear_ratio, curves.stroke, edge_order=2)
    friction = machine.rod_friction + float(machine.load.friction) * np.abs(curves.gear_ratio)
    return np.column_stack((curves.stroke, curves.output, curves.gear_ratio, *forces, ratio_slope, friction))


@compiled
def compute(table: Floats, stroke: float, speed: float, acceleration: float) -> Computed:
    """`NominalModel.at`: load = static + m·s̈ + ½·m′·ṡ² + damping·ṡ + friction·sign(ṡ)."""
    output, ratio, load, mass = look_up(table, stroke)
    row, share = locate(table, stroke)
    rod_speed = speed / ratio
    load += mass * (acceleration - between(table, row, share, RATIO_SLOPE) * rod_speed**2) / ratio
    load += between(table, row, share, MASS_SLOPE) / 2 * rod_speed**2
    load += between(table, row, share, DAMPING) * rod_speed
    if speed != 0.0:
        load += math.copysign(between(table, row, share, FRICTION), rod_speed)
    return output, ratio, load, mass


@compiled
def look_up(table: Floats, stroke: float) -> Computed:
    """The same at rest. Past an end stop the output goes on in a straight line, and the rest stays."""
    row, share = locate(table, stroke)
    ratio = between(table, row, share, GEAR_RATIO)
    beyond = stroke - min(max(stroke, table[0, STROKE]), table[-1, STROKE])
    output = between(table, row, share, OUTPUT) + ratio * beyond
    return output, ratio, between(table, row, share, LOAD), between(table, row, share, MASS)


@compiled
def stroke_giving(table: Floats, output: float) -> float:
    """The inverse of `look_up`'s output."""
    way, first, last = math.copysign(1.0, table[0, GEAR_RATIO]), 0, len(table) - 1
    for end, outwards in ((first, -way), (last, way)):
        if outwards * (output - table[end, OUTPUT]) >= 0.0:
            return table[end, STROKE] + (output - table[end, OUTPUT]) / table[end, GEAR_RATIO]
    while last - first > 1:
        middle = (first + last) // 2
        if way * (output - table[middle, OUTPUT]) >= 0.0:
            first = middle
        else:
            last = middle
    share = (output - table[first, OUTPUT]) / (table[last, OUTPUT] - table[first, OUTPUT])
    return between(table, first, share, STROKE)


@compiled
def locate(table: Floats, stroke: float) -> tuple[int, float]:
    """The row before `stroke`, and the share of the way from it to the next."""
    spans = len(table) - 1
    place = (stroke - table[0, STROKE]) * (spans / (table[spans, STROKE] - table[0, STROKE]))
    place = min(place, float(spans)) if place > 0.0 else 0.0
    row = min(int(place), spans - 1)
    return row, place - row


@compiled
def between(table: Floats, row: int, share: float, column: int) -> float:
    return table[row, column] + share * (table[row + 1, column] - table[row, column])
