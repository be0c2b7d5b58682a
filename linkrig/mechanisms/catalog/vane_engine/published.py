"""The extremes that the vane engine's study prints for two values of λ, beside ours."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from linkrig.common.checks import Check
from linkrig.common.figures import Table
from linkrig.mechanisms.catalog.study import peak
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.catalog.vane_engine.formulas import fastest_rise, slider_depth, slider_in_slot

Printed = Mapping[float, tuple[float | None, ...]]

NAMES = (
    "least y'", "  at α, °", "y''(0°)", "y''(90°)", "greatest s'", "  at α, °",
    "s''(0°)", "s''(180°)", "least s''", "  at α, °",
)  # fmt: skip
VALUES: Printed = {
    0.8: (-0.4, 52.239, -0.64, 1.067, 1.353, 63.442, 1.8, -0.2, -1.374, 94.738),
    0.6: (-0.2, 48.190, None, None, 1.180, 65.427, 1.6, -0.4, -0.872, 104.645),
}


def extremes(lam: float) -> tuple[float, ...]:
    """Our values for `NAMES`, with y in shanks and s in crank radii."""
    unit_shank, unit_crank = VaneEngine(lam, 1.0), VaneEngine(1.0, 1 / lam)
    rising = fastest_rise(unit_shank)
    y = slider_depth(unit_shank, np.array([rising, 0, math.pi / 2]))
    s = slider_in_slot(unit_crank, np.array([0, math.pi]))
    fastest, speed = peak(lambda alpha: slider_in_slot(unit_crank, alpha)[1], 0, math.pi)
    hardest, braking = peak(lambda alpha: -slider_in_slot(unit_crank, alpha)[2], 0, math.pi)
    return (
        y[1, 0],
        math.degrees(rising),
        *y[2, 1:],
        speed,
        math.degrees(fastest),
        *s[2],
        -braking,
        math.degrees(hardest),
    )


def check(printed: Printed) -> Check:
    differences = [
        abs(ours - value)
        for lam, values in printed.items()
        for value, ours in zip(values, extremes(lam), strict=True)
        if value is not None
    ]
    return Check(
        f"{len(differences)} published values, greatest difference",
        float(max(differences)),
        0.001,
        figure="slot",
    )


def table(printed: Printed) -> Table:
    titles = ["Quantity"]
    cells: list[tuple[str, ...]] = [NAMES]
    for lam, values in printed.items():
        titles += [f"Published, λ = {lam:g}", "ours"]
        cells.append(tuple("–" if value is None else f"{value:.3f}" for value in values))
        cells.append(tuple(f"{ours:.3f}" for ours in extremes(lam)))
    caption = "y is in shanks and s in crank radii. A prime is a derivative by the crank's angle."
    return Table("Published beside ours", tuple(titles), tuple(zip(*cells, strict=True)), caption)
