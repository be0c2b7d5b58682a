import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.catalog.twin_crank import formulas, published
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.catalog.twin_crank.model import build, build_single_crank
from linkrig.mechanisms.catalog.twin_crank.study import side_force, side_force_check

ENGINE = CATALOG["twin-crank"]
TURN = np.linspace(0, math.tau, 361)


@pytest.mark.parametrize(
    ("rod", "offset", "stroke", "gain", "bottom"),
    [
        (0.577, 0.214, 325.286, 8.43, 192.958),
        (0.577, 0.1926, 319.928, 6.64, 191.449),
        (0.5193, 0.214, 333.190, 11.06, 196.767),
        (0.5, 0.24, 349.315, 16.44, 201.624),
    ],
)
def test_stroke_and_dead_centre_by_formula_and_by_solver(rod, offset, stroke, gain, bottom):
    figures = ENGINE.design_figures({"rod": rod, "offset": offset})
    assert 1e3 * figures["stroke"].value == pytest.approx(stroke, abs=5e-4)
    assert figures["gain"].value == pytest.approx(gain, abs=5e-3)
    assert math.degrees(figures["bottom_dead_centre"].value) == pytest.approx(bottom, abs=5e-4)
    turning = analyze(ENGINE.build({"rod": rod, "offset": offset}), steps=2).dead_centres[-1]
    assert (turning.q, turning.input_q) == pytest.approx(
        (figures["stroke"].value, figures["bottom_dead_centre"].value), abs=1e-9
    )


def test_lean_and_peak_acceleration():
    last = ENGINE.design_figures({"rod": 0.5, "offset": 0.24})
    assert math.degrees(last["greatest_lean"].value) == pytest.approx(51.26, abs=5e-3)
    assert math.degrees(formulas.lean_at_bottom(TwinCrank(0.15, 0.5, 0.24))) == pytest.approx(43.29, abs=5e-3)
    assert last["acceleration_gain"].value == pytest.approx(12.6, abs=0.05)
    assert ENGINE.design_figures()["acceleration_gain"].value == pytest.approx(6.7, abs=0.05)


def test_the_series_holds_without_offset_and_fails_past_the_crank_radius():
    assert ENGINE.design_figures({"offset": 0})["series_error"].value < 0.0004
    assert ENGINE.design_figures()["series_error"].value > 0.05


def test_the_series_rates_are_its_derivatives():
    here, ahead, behind = (formulas.series(TwinCrank(), TURN + step) for step in (0, 1e-5, -1e-5))
    assert (ahead - behind)[:2] / 2e-5 == pytest.approx(here[1:], abs=1e-9)


def test_the_published_checks_fail_for_other_dimensions():
    longer = tuple(replace(case, engine=replace(case.engine, rod=0.6)) for case in published.CASES)
    assert not any(check.passed for check in published.checks(longer))


def test_side_force_cancels_but_not_with_one_heavier_rod():
    twin, single = build(TwinCrank()), side_force(build_single_crank(TwinCrank()), 30)
    bodies = tuple(
        replace(body, mass=1.01 * body.mass) if body.name == "rod" else body for body in twin.bodies
    )
    assert side_force_check(side_force(twin, 30), single).passed
    assert not side_force_check(side_force(replace(twin, bodies=bodies), 30), single).passed


def test_one_cranks_side_force_is_the_piston_force_times_the_tangent_of_the_lean():
    engine, model = TwinCrank(), build_single_crank(TwinCrank())
    light = tuple(replace(body, mass=0, inertia=0) if body.name == "rod" else body for body in model.bodies)
    push = model.loads[0].size.at(TURN) + model.body("piston").mass * (
        9.81 - 900 * formulas.piston(engine, TURN)[2]
    )
    lean = np.arcsin((0.214 - 0.15 * np.sin(TURN + math.asin(0.214 / 0.727))) / 0.577)
    assert side_force(replace(model, bodies=light), 30) == pytest.approx(push * np.tan(lean), abs=1e-6)


def test_one_constraint_is_redundant_and_the_gas_drives_the_crank():
    analysis = analyze(ENGINE.build())
    assert (analysis.mobility.counted, analysis.mobility.true) == (0, 1)
    assert analysis.motion.q["mirror_crank"] == pytest.approx(-TURN)
    assert analysis.drive.effort.mean() < 0


def test_a_variation_that_cannot_assemble_is_named():
    rows = {row[0]: row[2] for row in ENGINE.study({"offset": 0.4}).tables[1].rows}
    assert rows["offset +10 %"] == rows["rod -10 %"] == "cannot assemble"
    assert float(rows["offset -10 %"]) == pytest.approx(
        1e3 * formulas.stroke(TwinCrank(offset=0.36)), abs=1e-3
    )
