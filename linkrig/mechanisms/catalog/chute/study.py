"""The chute's study: its ratios along the stroke, and the force and pressure that a motion needs."""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.mechanisms.catalog.chute import published
from linkrig.mechanisms.catalog.chute.dimensions import STROKE, Chute
from linkrig.mechanisms.catalog.chute.formulas import kinematics, load
from linkrig.mechanisms.catalog.parameters import length
from linkrig.mechanisms.catalog.study import (
    Agreement,
    Comparison,
    DesignFigure,
    Findings,
    joint_comparisons,
    panel,
    peak,
)
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import kinematic_response

_X_LABEL = "Cylinder length S, mm"
_NOTES = (
    "The study prints results but no dimensions. Ours are seven unknowns fitted to its table by least "
    "squares, and the scale of the four-bar is chosen.",
    "Its pressures, 4.248 to 11.549 MPa, come without an inertia, a bore or a motion, and cannot be "
    "reproduced.",
    "What it calls the derivative of U53 by the stroke is the derivative by the lever's angle.",
)


def design_figures(chute: Chute) -> dict[str, DesignFigure]:
    (low, high), (lock_low, lock_high) = chute.usable_stroke(), chute.reach()
    first, last = kinematics(chute, [low, high]).heading.tolist()
    least = -peak(lambda s: -kinematics(chute, s).ratio, low, high)[1]
    greatest = peak(lambda s: kinematics(chute, s).ratio, low, high)[1]
    margin = min(STROKE[0] - lock_low, lock_high - STROKE[1])
    return {
        "heading_retracted": DesignFigure(first, "rad", "Heading, retracted"),
        "heading_extended": DesignFigure(last, "rad", "Heading, extended"),
        "turn": DesignFigure(last - first, "rad", "Turn over the stroke"),
        "least_gear_ratio": DesignFigure(least, "rad/m", "Least gear ratio"),
        "greatest_gear_ratio": DesignFigure(greatest, "rad/m", "Greatest gear ratio"),
        "lock_up": DesignFigure(lock_low, "m", "Locks, retracting, at"),
        "stroke_margin": DesignFigure(margin, "m", "Stroke's margin to lock-up"),
    }


def compare(chute: Chute, model: Model) -> Agreement:
    strokes = np.linspace(*chute.usable_stroke(), 321)
    closed, solved = kinematics(chute, strokes), kinematic_response(model, strokes)
    drawn = kinematics(chute, model.joint("cylinder").q0)
    lever, lever_slope = solved.ratio["lever"], solved.ratio_slope["lever"]
    u53 = solved.ratio["chute"] / lever
    comparisons = (
        *joint_comparisons(solved, "chute", (closed.heading, closed.ratio, closed.ratio_slope)),
        *joint_comparisons(
            solved, "lever", (closed.theta3 - drawn.theta3, closed.lever_ratio, closed.lever_ratio_slope)
        ),
        Comparison("position", "θ4", closed.theta4 - drawn.theta4, solved.q["lever"] + solved.q["lever_tip"]),
        Comparison("velocity", "U53", closed.u53, u53),
        Comparison("velocity", "U43", closed.u43, 1 + solved.ratio["lever_tip"] / lever),
        Comparison(
            "acceleration",
            "dU53/dθ3",
            closed.u53_slope,
            (solved.ratio_slope["chute"] - u53 * lever_slope) / lever**2,
        ),
    )
    return Agreement(_X_LABEL, 1e3 * strokes, comparisons)


def findings(chute: Chute, speed: float) -> Findings:
    low, high = chute.usable_stroke()
    strokes = np.linspace(low, high, 321)
    cut_short = (
        f"With these dimensions the cylinder's {length(STROKE[0])} to {length(STROKE[1])} reaches or nears "
        f"a lock-up, so the figures here are for {length(low)} to {length(high)}.",
    )
    return Findings(
        checks=(published.check(Chute()),),
        figures=(_ratios(chute, strokes), _loads(chute, strokes, speed)),
        tables=(published.table(Chute()), _table(chute, strokes[::40], speed)),
        notes=cut_short * ((low, high) != STROKE) + _NOTES,
    )


def _ratios(chute: Chute, strokes: Floats) -> Figure:
    ours = published.tabulate(chute, strokes)
    labels = "Heading φ5, °", "Lever φ3', rad/m", "Gear ratio φ5', rad/m", "Four-bar U53"
    panels = []
    for label, curve, values, sound in zip(
        labels, ours.T, published.VALUES.T, published.SOUND.T, strict=True
    ):
        dots = (
            Series(name, 1e3 * published.STROKES[rows], values[rows], "dots")
            for name, rows in (("published", sound), ("misprint", ~sound))
            if rows.any()
        )
        panels.append(Panel(label, (Series("ours", 1e3 * strokes, curve), *dots)))
    return Figure("ratios", "Heading and ratios along the stroke", _X_LABEL, tuple(panels))


def _loads(chute: Chute, strokes: Floats, speed: float) -> Figure:
    needs = load(chute, strokes, speed)
    curves = {
        "φ5'', rad/m²": kinematics(chute, strokes).ratio_slope,
        "Torque, N·m": needs.torque,
        "Rod force, kN": needs.force / 1e3,
        "Pressure, bar": needs.pressure / 1e5,
    }
    panels = tuple(panel(label, 1e3 * strokes, {"ours": curve}) for label, curve in curves.items())
    return Figure(
        "loads", "What the chute's inertia asks of the cylinder", _X_LABEL, panels, _motion(chute, speed)
    )


def _table(chute: Chute, strokes: Floats, speed: float) -> Table:
    needs, slope = load(chute, strokes, speed), kinematics(chute, strokes).ratio_slope
    loads = needs.acceleration, needs.force, needs.pressure / 1e5
    numbers = np.column_stack([1e3 * strokes, published.tabulate(chute, strokes), slope, *loads])
    decimals = 1, 3, 3, 3, 3, 2, 3, 1, 2
    return Table(
        "Along the stroke",
        ("S, mm", *published.COLUMNS, "φ5'', 1/m²", "ε5, rad/s²", "Rod force, N", "Pressure, bar"),
        tuple(
            tuple(f"{value:.{places}f}" for value, places in zip(row, decimals, strict=True))
            for row in numbers
        ),
        _motion(chute, speed),
    )


def _motion(chute: Chute, speed: float) -> str:
    return (
        f"The rod passes each point at {speed * 1e3:g} mm/s and {chute.rod_acceleration:g} m/s², turning "
        f"{chute.inertia:g} kg·m² with a working area of {chute.working_area * 1e4:g} cm² and an efficiency "
        f"of {chute.efficiency:g}. A negative force pulls. The links' own masses and friction are left out."
    )
