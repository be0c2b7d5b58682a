"""The linkage as its cylinder feels it, tabulated once along the stroke."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.forces.drive import drive_load, mass_ratio
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import follow

ROWS = 2049


@dataclass(frozen=True, eq=False)
class LinkageCurves:
    """Each term of the exact equation of motion at evenly spaced strokes (m), other inputs held as drawn.

    `mass` (kg) and `damping` (N·s/m) are reduced to the rod. `static` (N) is what the rod must push against
    the model's loads. `mass_ratio` (kg) has a row (x, y, z) of Σ m·∂r/∂stroke for each stroke, so gravity g
    pulls the rod with `mass_ratio`·g.
    """

    stroke: Floats
    output: Floats
    gear_ratio: Floats
    mass: Floats
    mass_slope: Floats
    damping: Floats
    static: Floats
    mass_ratio: Floats


def linkage_curves(branch: Branch, output: str, stroke: tuple[float, float]) -> LinkageCurves:
    strokes = np.linspace(*stroke, ROWS)
    motion = follow(branch, strokes)
    terms = drive_load(replace(motion, model=replace(branch.model, gravity=(0.0, 0.0, 0.0))))
    return LinkageCurves(
        stroke=strokes,
        output=motion.q[output].copy(),
        gear_ratio=motion.ratio[output].copy(),
        mass=terms.reduced_inertia,
        mass_slope=terms.inertia_slope,
        damping=terms.damping,
        static=terms.static_effort,
        mass_ratio=mass_ratio(motion),
    )
