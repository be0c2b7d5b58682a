"""The twin crank's study: the exact motion against the textbook's, and the side force that cancels."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.errors import InputError
from linkrig.common.figures import Figure, Marker, Table
from linkrig.mechanisms.catalog.study import (
    AGREEMENT,
    Agreement,
    DesignFigure,
    Findings,
    joint_comparisons,
    panel,
    peak,
)
from linkrig.mechanisms.catalog.twin_crank import formulas, published
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.catalog.twin_crank.model import build, build_single_crank
from linkrig.mechanisms.forces.reactions import joint_reactions
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import kinematic_response

_TURN = np.linspace(0, math.tau, 361)
_X_LABEL = "Crank from top dead centre φ, °"


def design_figures(engine: TwinCrank) -> dict[str, DesignFigure]:
    lam, k, k2, k3 = formulas.ratios(engine)
    miss = peak(
        lambda phi: np.abs(formulas.series(engine, phi) - formulas.piston(engine, phi))[0], 0, math.tau
    )[1]
    return {
        "stroke": DesignFigure(formulas.stroke(engine), "m", "Stroke"),
        "gain": DesignFigure(formulas.gain(engine), "%", "Gain over 2R"),
        "bottom_dead_centre": DesignFigure(formulas.bottom_dead_centre(engine), "rad", "Bottom dead centre"),
        "greatest_lean": DesignFigure(formulas.greatest_lean(engine), "rad", "Rod's greatest lean"),
        "acceleration_gain": DesignFigure(
            _acceleration_gain(engine), "%", "Peak acceleration over zero offset's"
        ),
        "series_error": DesignFigure(miss, "m", "Greatest error of the series"),
        "lambda": DesignFigure(lam, "", "λ = R/L"),
        "k": DesignFigure(k, "", "k = e/R"),
        "k2": DesignFigure(k2, "", "k2 = e/L"),
        "k3": DesignFigure(k3, "", "k3 = e/(R + L)"),
    }


def _acceleration_gain(engine: TwinCrank) -> float:
    def greatest(variant: TwinCrank) -> float:
        return peak(lambda phi: np.abs(formulas.piston(variant, phi)[2]), 0, math.tau)[1]

    return 100 * (greatest(engine) / greatest(replace(engine, offset=0.0)) - 1)


def compare(engine: TwinCrank, model: Model) -> Agreement:
    comparisons = joint_comparisons(
        kinematic_response(model, _TURN), "piston", formulas.piston(engine, _TURN)
    )
    return Agreement(_X_LABEL, np.degrees(_TURN), tuple(comparisons))


def findings(engine: TwinCrank, speed: float) -> Findings:
    forces = {
        "twin crank": side_force(build(engine), speed),
        "one crank, same offset": side_force(build_single_crank(engine), speed),
        "one crank, no offset": side_force(build_single_crank(replace(engine, offset=0.0)), speed),
    }
    figure = Figure(
        "side force",
        "The cylinder wall's force on the piston",
        _X_LABEL,
        (panel("Side force, kN", np.degrees(_TURN), {name: force / 1e3 for name, force in forces.items()}),),
        f"At {speed * 60 / math.tau:.4g} rpm, with our masses and gas pressure. One of the twin crank's "
        "constraints is redundant, so its zero is the least-norm answer: that of two identical rods.",
    )
    cancels = side_force_check(forces["twin crank"], forces["one crank, same offset"])
    return Findings(
        checks=(cancels, *published.checks(published.CASES)),
        figures=(_piston(engine, speed), figure),
        tables=(published.table(published.CASES), _variations(engine), _proportions(engine)),
        notes=_notes(),
    )


def side_force(model: Model, speed: float) -> Floats:
    """The wall's force (N) on the piston over one turn, from the general solver."""
    return joint_reactions(kinematic_response(model, _TURN, speed)).vector["piston"].real


def side_force_check(twin: Floats, single: Floats) -> Check:
    share = float(np.abs(twin).max() / np.abs(single).max())
    return Check("side force on the piston", share, AGREEMENT, "of one crank's", figure="side force")


def _piston(engine: TwinCrank, speed: float) -> Figure:
    curves = {
        "exact": formulas.piston(engine, _TURN),
        "textbook series": formulas.series(engine, _TURN),
        "zero offset": formulas.piston(replace(engine, offset=0.0), _TURN),
    }
    x = np.degrees(_TURN)
    scales = {"Travel, mm": 1e3, "Speed, m/s": speed, "Acceleration, m/s²": speed**2}
    panels = tuple(
        panel(label, x, {name: curve[row] * scale for name, curve in curves.items()}, ["textbook series"])
        for row, (label, scale) in enumerate(scales.items())
    )
    bottom = Marker("bottom dead centre", math.degrees(formulas.bottom_dead_centre(engine)))
    caption = (
        f"At {speed * 60 / math.tau:.4g} rpm. The series assumes a small offset, and fails once e exceeds R."
    )
    return Figure(
        "piston", "The piston's motion", _X_LABEL, panels=panels, caption=caption, markers=(bottom,)
    )


def _variations(engine: TwinCrank) -> Table:
    rows = []
    for name in ("crank_radius", "rod", "offset"):
        for change in (-10, 10):
            size, cells = getattr(engine, name) * (1 + change / 100), ("cannot assemble", "–", "–", "–")
            with suppress(InputError):
                varied = replace(engine, **{name: size})
                cells = (
                    f"{1e3 * formulas.stroke(varied):.3f}",
                    f"{formulas.gain(varied):.2f}",
                    f"{math.degrees(formulas.bottom_dead_centre(varied)):.3f}",
                    f"{math.degrees(formulas.greatest_lean(varied)):.2f}",
                )
            rows.append((f"{name} {change:+d} %", f"{1e3 * size:g}", *cells))
    columns = "Change", "To, mm", "Stroke, mm", "Gain over 2R, %", "Bottom dead centre, °", "Greatest lean, °"
    return Table("Each length changed by a tenth", columns, tuple(rows))


def _proportions(engine: TwinCrank) -> Table:
    rows = tuple(
        (name, f"{low:.2f} to {high:.2f}", f"{ours:.3f}", "yes" if low <= round(ours, 2) <= high else "no")
        for (name, (low, high)), ours in zip(
            published.RECOMMENDED.items(), formulas.ratios(engine), strict=True
        )
    )
    return Table("The study's recommended proportions", ("Ratio", "Recommended", "Ours", "Within"), rows)


def _notes() -> tuple[str, ...]:
    first, last = published.CASES[0].engine, published.CASES[-1].engine
    return (
        "The study's formula for acceleration is misprinted. Ours is the exact second derivative of its "
        "travel.",
        "For its last case it gives 44° as the rod's greatest lean. We find "
        f"{math.degrees(formulas.lean_at_bottom(last)):.2f}° at bottom dead centre, and "
        f"{math.degrees(formulas.greatest_lean(last)):.2f}° at most.",
        "It puts inertia forces 15 % above those of an engine without offset. We find peak accelerations "
        f"{_acceleration_gain(first):.1f} % higher in its first case and {_acceleration_gain(last):.1f} % "
        "in its last.",
        "The masses, the bore and the gas pressure are ours.",
    )
