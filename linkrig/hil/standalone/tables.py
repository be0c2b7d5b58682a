"""The smallest table over the stroke from which firmware gets the output, gear ratio, load and mass."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics import nominal
from linkrig.sim.hydraulics.machine import Machine

COLUMNS = ("output", "gear_ratio", "static_load", "reduced_mass", "centrifugal", "damping")

# The longest takes 6 kB of flash.
_ROW_COUNTS = (9, 17, 33, 65, 129, 257)
_OUTPUT_TOLERANCE = 1e-5  # of its range
_RATIO_TOLERANCE = 0.005
_MASS_TOLERANCE = 0.02
_LOAD_TOLERANCE = 0.0025  # of the stall force
_ROUNDING = 4 * float(np.finfo(np.float32).eps)  # what a look-up in single precision may lose


class TableErrors(NamedTuple):
    """The greatest over the stroke: the output's in rad or m, two as shares, and the load's in N."""

    output: float
    gear_ratio: float
    reduced_mass: float
    load: float


class StrokeTable(NamedTuple):
    """`rows` hold `COLUMNS` at even steps from one end stop to the other.

    `is_fine` unless even the longest table misses a tolerance, as it may next to a dead centre.
    """

    rows: Floats
    errors: TableErrors
    is_fine: bool


def stroke_table(machine: Machine, rate: float, acceleration: float) -> StrokeTable:
    """The load's error holds for the output moving at up to this `rate` and `acceleration`."""
    strokes, exact = _exact(machine)
    stall = machine.supply.pressure * min(machine.area_a, machine.area_b)
    tolerances = TableErrors(
        output=_OUTPUT_TOLERANCE * float(np.ptp(exact[:, 0])),
        gear_ratio=_RATIO_TOLERANCE,
        reduced_mass=_MASS_TOLERANCE,
        load=_LOAD_TOLERANCE * stall,
    )
    spline = CubicSpline(strokes, exact)
    for count in _ROW_COUNTS:
        rows = spline(np.linspace(strokes[0], strokes[-1], count)).astype(np.float32).astype(float)
        errors = _errors(machine, _looked_up(rows, strokes), exact, rate, acceleration)
        if is_fine := all(error <= most for error, most in zip(errors, tolerances, strict=True)):
            break
    return StrokeTable(rows, errors, is_fine)


def _exact(machine: Machine) -> tuple[Floats, Floats]:
    """load = static + m·q̈/i + centrifugal·ṡ² + damping·ṡ + friction, with centrifugal = m′/2 − m·i′/i."""
    table = nominal.stroke_table(machine).T
    ratio, mass = table[nominal.GEAR_RATIO], table[nominal.MASS]
    centrifugal = table[nominal.MASS_SLOPE] / 2 - mass * table[nominal.RATIO_SLOPE] / ratio
    columns = table[nominal.OUTPUT], ratio, table[nominal.LOAD], mass, centrifugal, table[nominal.DAMPING]
    return table[nominal.STROKE], np.column_stack(columns)


def _looked_up(rows: Floats, strokes: Floats) -> Floats:
    """As the header does it: straight lines, and for the output a cubic whose slopes are the gear ratios."""
    step = (strokes[-1] - strokes[0]) / (len(rows) - 1)
    place = (strokes - strokes[0]) / step
    row = np.minimum(place.astype(int), len(rows) - 2)
    share, before, after = place - row, rows[row], rows[row + 1]
    found = before + share[:, None] * (after - before)
    rise = after[:, 0] - before[:, 0]
    bend = (1 - share) * (step * before[:, 1] - rise) + share * (rise - step * after[:, 1])
    found[:, 0] += share * (1 - share) * bend
    return found


def _errors(machine: Machine, found: Floats, exact: Floats, rate: float, acceleration: float) -> TableErrors:
    def load_terms(table: Floats) -> Floats:
        _, ratio, static, mass, centrifugal, damping = table.T
        speed, friction = rate / ratio, float(machine.load.friction) * ratio
        return np.array(
            [static, mass * acceleration / ratio, centrifugal * speed**2, damping * speed, friction]
        )

    misses, terms = np.abs(found - exact) + _ROUNDING * np.abs(exact), load_terms(exact)
    load_misses = np.abs(load_terms(found) - terms) + 2 * _ROUNDING * np.abs(terms)
    # The stroke is rounded too.
    output_misses = misses[:, 0] + _ROUNDING * np.abs(exact[:, 1]) * np.abs(machine.stroke).max()
    return TableErrors(
        output=float(output_misses.max()),
        gear_ratio=float((misses[:, 1] / np.abs(exact[:, 1])).max()),
        reduced_mass=float((misses[:, 3] / exact[:, 3]).max()),
        load=float(load_misses.sum(axis=0).max()),
    )
