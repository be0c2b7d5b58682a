"""The plants that a real machine may turn out to be."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import to_si
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.machine import Machine


class Spread(NamedTuple):
    """How far each property may lie to either side of the rig's: as a share, but the slope in radians."""

    inertia: float = 0.3
    bulk_modulus: float = 0.4
    friction: float = 0.5
    slope: float = math.radians(10)
    valve_gain: float = 0.05
    overlap: float = 0.1


def read_spread(given: Mapping[str, float | str]) -> Spread:
    """The default spread with these changed, as in ``{"inertia": "10 %", "slope": "0 deg"}``."""
    values = {}
    for name, value in given.items():
        if name not in Spread._fields:
            raise InputError(unknown_name("spread", name, Spread._fields))
        unit, most, span = ("rad", math.pi / 4, "0 to 45 deg") if name == "slope" else ("", 0.6, "0 to 60 %")
        values[name] = to_si(value, unit, name)
        if not 0 <= values[name] <= most:
            raise InputError(f"a spread of {name} = {value} is out of range; give {span}, with the unit")
    return Spread(**values)


class Variant(NamedTuple):
    """A plant that differs from the rig's by these factors, and stands on `slope` (rad) more.

    Weights change with `inertia`, and viscous friction with `friction`.
    """

    inertia: float = 1.0
    bulk_modulus: float = 1.0
    friction: float = 1.0
    slope: float = 0.0
    valve_gain: float = 1.0
    overlap: float = 1.0

    def of(self, machine: Machine) -> Machine:
        scaled = machine.scaled(
            inertia=self.inertia,
            weight=self.inertia,
            bulk_modulus=self.bulk_modulus,
            friction=self.friction,
            viscous=self.friction,
            valve_gain=self.valve_gain,
            overlap=self.overlap,
        )
        slope = max(-math.pi / 2, min(machine.environment.slope + self.slope, math.pi / 2))
        return scaled.under(Environment(slope=slope))


NOMINAL = Variant()


def corners(spread: Spread) -> tuple[Variant, ...]:
    """The nominal plant, every combination of the machine's extremes, then a weak valve and a strong one."""
    factors = [(1 - share, 1 + share) for share in (spread.inertia, spread.bulk_modulus, spread.friction)]
    extremes = itertools.starmap(Variant, itertools.product(*factors, (-spread.slope, spread.slope)))
    valves = (
        Variant(valve_gain=1 + way * spread.valve_gain, overlap=1 - way * spread.overlap) for way in (-1, 1)
    )
    return tuple(dict.fromkeys((NOMINAL, *extremes, *valves)))


def random_variants(spread: Spread, count: int, seed: int) -> tuple[Variant, ...]:
    """Plants with every property drawn evenly from within its spread."""
    shares = np.random.default_rng(seed).uniform(-1, 1, (count, len(NOMINAL)))
    rows = np.array(NOMINAL) + shares * np.array(spread)
    return tuple(map(Variant._make, rows.tolist()))
