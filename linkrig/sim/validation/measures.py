"""What is compared, against what limit, and how an error is made relative."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.linkage.model import Model


class Measure(NamedTuple):
    name: str
    limit: float
    unit: str


DRIVEN = (
    Measure("position", 1e-5, "of range"),
    Measure("velocity", 1e-3, "of peak"),
    Measure("acceleration", 1e-2, "of peak"),
    Measure("drive effort", 1e-2, "of peak"),
)
DRIVEN_NEAR_SINGULAR = DRIVEN[:2]
DRIVEN_CAM = (
    Measure("position", 1e-3, "of range"),
    Measure("velocity", 3e-2, "of peak"),
    Measure("work over a stroke", 2e-2, "of work"),
)
FREE = (Measure("free motion", 1e-3, "of range"), Measure("energy balance", 1e-2, "of peak"))

SINGULAR_MARGIN = math.radians(2)
"""How near a singular pose acceleration and effort are left out. For a slide it is in the linkage's sizes."""

_STILL, _NEARLY_STILL = 1e-9, 1e-2


class Error(NamedTuple):
    """The largest relative error, and the joint that has it."""

    value: float
    joint: str = ""


def floored(model: Model, sizes: Mapping[str, float]) -> dict[str, float]:
    """Each joint's range or peak, but at least a hundredth of the liveliest joint's.

    A joint that is held still has none of its own, and takes the liveliest one's.
    """
    unit = dict(zip(model.joint_names, topology_of(model).unit.tolist(), strict=True))
    liveliest = max(size / unit[name] for name, size in sizes.items())

    def scale(size: float, whole: float) -> float:
        return whole if size < _STILL * whole else max(size, _NEARLY_STILL * whole)

    return {name: scale(size, liveliest * unit[name]) for name, size in sizes.items()}


def worst(differences: Mapping[str, Floats], scales: Mapping[str, float]) -> Error:
    """From each joint's differences. A run that diverged is infinitely wrong."""
    errors = (np.abs(row).max(initial=0.0) / max(scales[name], 1e-300) for name, row in differences.items())
    values = (math.inf if math.isnan(error) else float(error) for error in errors)
    return max(map(Error, values, differences))
