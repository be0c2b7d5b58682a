from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import AssemblyError
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.catalog.chute import published
from linkrig.mechanisms.catalog.chute.dimensions import Chute
from linkrig.mechanisms.catalog.chute.formulas import kinematics, load
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.solver.kinematics import kinematic_response

CHUTE = CATALOG["chute"]


def test_33_published_values_are_met_and_three_are_misprints():
    ours = published.tabulate(Chute(), published.STROKES)
    wrong = np.abs(ours - published.VALUES) > 0.001
    assert (wrong == ~published.SOUND).all()
    assert ours[wrong] == pytest.approx([10.972, 2.132, 34.552], abs=5e-4)


def test_the_published_check_fails_for_a_coupler_ten_microns_out():
    assert published.check(Chute()).passed
    assert not published.check(Chute(coupler=Chute.coupler + 1e-5)).passed


def test_directions_and_second_derivative():
    motion = kinematics(Chute(), [0.35, 0.43, 0.51])
    assert np.degrees([motion.theta3[0], motion.theta5[0]]) == pytest.approx([232.821, 232.005], abs=5e-4)
    assert motion.ratio_slope == pytest.approx([-3293.4, 78.18, 848.4], rel=1e-4)


def test_rod_force_is_the_solvers_effort_when_only_the_chute_has_mass():
    parameters = {"rod_acceleration": 0.2, "inertia": 180, "working_area": "20 cm^2", "efficiency": 0.8}
    model = CHUTE.build(parameters)
    bodies = tuple(
        body if body.name == "chute" else replace(body, mass=0, inertia=0) for body in model.bodies
    )
    effort = drive_load(
        kinematic_response(replace(model, bodies=bodies), published.STROKES, 0.05, 0.2)
    ).effort
    needs = load(CHUTE.dimensions(parameters), published.STROKES, 0.05)
    assert needs.force == pytest.approx(effort, rel=1e-10)
    assert needs.pressure == pytest.approx(effort / 16e-4, rel=1e-10)


def test_the_table_follows_the_speed_given():
    # 150 kg·m² · 848.41 rad/m² · (0.06 m/s)² · 50.584 rad/m
    assert float(CHUTE.study(speed="60 mm/s").tables[1].rows[-1][7]) == pytest.approx(23174.5, abs=0.5)


@pytest.mark.parametrize("parameters", [{}, {"coupler": 0.3205}, {"chute_radius": 0.2, "eye_radius": 0.1}])
def test_the_lock_ups_are_the_solvers(parameters):
    analysis = analyze(CHUTE.build(parameters), steps=3)
    assert CHUTE.dimensions(parameters).reach() == pytest.approx(
        [limit.q for limit in analysis.limit_positions], abs=1e-8
    )
    assert CHUTE.design_figures(parameters)["stroke_margin"].value == pytest.approx(
        analysis.lock_margin, abs=1e-8
    )


def test_design_figures():
    figures = {name: figure.value for name, figure in CHUTE.design_figures().items()}
    assert figures["lock_up"] == pytest.approx(0.3449, abs=5e-5)
    assert np.degrees(figures["turn"]) == pytest.approx(268.384 - 43.665, abs=1e-3)
    assert figures["greatest_gear_ratio"] == pytest.approx(50.584, abs=1e-3)


def test_a_stroke_that_now_runs_into_a_lock_up_is_refused_but_the_rest_is_studied():
    parameters = {"coupler": 0.28}
    with pytest.raises(AssemblyError, match="keep cylinder between"):
        analyze(CHUTE.build(parameters))
    study = CHUTE.study(parameters)
    assert study.design_figures["stroke_margin"].value < 0
    assert "lock-up" in study.notes[0]
    assert all(check.passed for check in study.checks)


def test_a_chute_twice_the_size_turns_the_same_over_twice_the_stroke():
    lengths = ("cylinder_base", "eye_radius", "frame", "lever", "coupler", "chute_radius")
    model = CHUTE.build({name: 2 * getattr(Chute, name) for name in lengths})
    heading = kinematic_response(model, 2 * published.STROKES).q["chute"]
    assert np.degrees(heading) == pytest.approx(published.VALUES[:, 0], abs=1e-3)
