"""The figures that the twin crank's study prints, beside ours at the same dimensions."""

from __future__ import annotations

import math
from dataclasses import dataclass

from linkrig.common.checks import Check
from linkrig.common.figures import Table
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.catalog.twin_crank.formulas import bottom_dead_centre, gain, stroke

RECOMMENDED = {"λ": (0.26, 0.27), "k": (1.40, 1.50), "k2": (0.35, 0.40), "k3": (0.28, 0.32)}


@dataclass(frozen=True)
class Case:
    """The published `gain` over 2R (%) and `bottom` dead centre (°). Only a `sound` gain is checked."""

    engine: TwinCrank
    gain: float
    bottom: float | None = None
    sound: bool = True


CASES = (
    Case(TwinCrank(0.15, 0.577, 0.214), 8.0, 193, sound=False),
    Case(TwinCrank(0.15, 0.577, 0.1926), 6.6, 191),
    Case(TwinCrank(0.15, 0.5193, 0.214), 11.1),
    Case(TwinCrank(0.15, 0.5, 0.24), 16.5),
)


def checks(cases: tuple[Case, ...]) -> tuple[Check, Check]:
    gains = [abs(gain(case.engine) - case.gain) for case in cases if case.sound]
    bottoms = [
        abs(math.degrees(bottom_dead_centre(case.engine)) - case.bottom) for case in cases if case.bottom
    ]
    return (
        Check(
            f"{len(gains)} published gains in stroke, greatest difference",
            max(gains),
            0.1,
            "points",
            note="They are printed to 0.1 %.",
            figure="piston",
        ),
        Check(
            f"{len(bottoms)} published dead centres, greatest difference",
            max(bottoms),
            0.5,
            "°",
            note="They are printed to 1°.",
            figure="piston",
        ),
    )


def table(cases: tuple[Case, ...]) -> Table:
    return Table(
        "Published beside ours",
        ("R, L, e, mm", "Our stroke, mm", "Gain over 2R, %", "ours", "Bottom dead centre, °", "ours"),
        tuple(
            (
                ", ".join(
                    f"{1e3 * size:g}"
                    for size in (case.engine.crank_radius, case.engine.rod, case.engine.offset)
                ),
                f"{1e3 * stroke(case.engine):.3f}",
                f"{case.gain:.1f}{'' if case.sound else ' *'}",
                f"{gain(case.engine):.2f}",
                f"{case.bottom:g}" if case.bottom else "–",
                f"{math.degrees(bottom_dead_centre(case.engine)):.3f}",
            )
            for case in cases
        ),
        "* The stroke formula does not give this figure, and it is left out of the check.",
    )
