"""The vane engine's study: how the vane and the slider move, for our λ and the two published ones."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.figures import Figure
from linkrig.mechanisms.catalog.study import (
    KINDS,
    Agreement,
    Comparison,
    DesignFigure,
    Findings,
    joint_comparisons,
    panel,
    peak,
)
from linkrig.mechanisms.catalog.vane_engine import formulas, published
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import kinematic_response

_TURN = np.linspace(0, math.tau, 361)
_X_LABEL = "Crank α, °"
_NOTES = (
    "The study gives proportions only. The size, the offset of the vane's axis and the masses are ours.",
    "At 0° and 180° the parallelogram lies flat and could cross over. All results keep it parallel.",
)


def design_figures(engine: VaneEngine) -> dict[str, DesignFigure]:
    sliding = peak(lambda alpha: formulas.slider_in_slot(engine, alpha)[1], 0, math.pi)[1]
    turning = peak(lambda alpha: formulas.vane(engine, alpha)[2], 0, math.pi)[1]
    return {
        "lambda": DesignFigure(engine.lam, "", "λ = r/l"),
        "swing": DesignFigure(formulas.swing(engine), "rad", "Vane's swing"),
        "slot_travel": DesignFigure(2 * engine.crank_radius, "m", "Travel in the slot"),
        "slider_rise": DesignFigure(formulas.slider_rise(engine), "m", "Slider's vertical travel"),
        "fastest_rise": DesignFigure(formulas.fastest_rise(engine), "rad", "It rises fastest at"),
        "greatest_slot_ratio": DesignFigure(sliding, "m/rad", "Greatest s'"),
        "greatest_vane_ratio_slope": DesignFigure(turning, "", "Greatest β''"),
    }


def compare(engine: VaneEngine, model: Model) -> Agreement:
    solved, axis = kinematic_response(model, _TURN), complex(*model.joint("vane").at)
    slider, yoke = solved.track("slider", model.joint("shank_pin").at), solved.track("yoke", (0.0, 0.0))
    depth = (axis - slider.position).imag, -slider.velocity.imag, -slider.acceleration.imag
    beta, shift = formulas.vane(engine, _TURN), formulas.yoke(engine, _TURN)
    comparisons = (
        *joint_comparisons(solved, "vane", beta),
        *joint_comparisons(solved, "slider", formulas.slider_in_slot(engine, _TURN)),
        *joint_comparisons(solved, "shank_pin", -beta),
        *map(Comparison, KINDS, ["slider's y"] * 3, formulas.slider_depth(engine, _TURN), depth),
        Comparison("position", "slider's x", shift.real, slider.position.real),
        Comparison("position", "yoke", shift, yoke.position.conj()),
    )
    return Agreement(_X_LABEL, np.degrees(_TURN), comparisons)


def findings(engine: VaneEngine, speed: float) -> Findings:
    others = [VaneEngine(lam, 1.0) for lam in published.VALUES if not math.isclose(lam, engine.lam)]
    engines = {f"λ = {each.lam:.4g}": each for each in (engine, *others)}

    def figure(
        key: str, title: str, labels: tuple[str, ...], curve: Callable[[VaneEngine], Floats]
    ) -> Figure:
        curves = {name: curve(each) for name, each in engines.items()}
        x, dashed = np.degrees(_TURN), list(engines)[1:]
        panels = tuple(
            panel(label, x, {name: rows[row] for name, rows in curves.items()}, dashed)
            for row, label in enumerate(labels)
        )
        caption = f"For rates at {speed:.4g} rad/s, multiply the lower two by {speed:.4g} and {speed**2:.4g}."
        return Figure(key, title, _X_LABEL, panels, caption)

    def vane(each: VaneEngine) -> Floats:
        return np.array(
            [np.degrees(formulas.vane_from_extreme(each, _TURN)), *formulas.vane(each, _TURN)[1:]]
        )

    figures = (
        figure("vane", "The vane, from one extreme", ("γ, °", "γ'", "γ''"), vane),
        figure(
            "slider",
            "The slider below the vane's axis",
            ("y/l", "y'/l", "y''/l"),
            lambda each: formulas.slider_depth(each, _TURN) / each.shank,
        ),
        figure(
            "slot",
            "The slider along the slot",
            ("s/r", "s'/r", "s''/r"),
            lambda each: formulas.slider_in_slot(each, _TURN) / each.crank_radius,
        ),
    )
    return Findings(
        (published.check(published.VALUES),), figures, (published.table(published.VALUES),), _NOTES
    )
