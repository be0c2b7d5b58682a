import math

import numpy as np
import pytest

from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.catalog.fairchild import formulas
from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild
from linkrig.mechanisms.catalog.fairchild.study import misprint_gouge, profile_difference
from linkrig.mechanisms.constraints.mobility import mobility
from linkrig.mechanisms.solver.kinematics import kinematic_response

ENGINE = CATALOG["fairchild"]
TURN = np.linspace(0, math.tau, 361)


def test_figures_of_the_default_cam():
    radii = formulas.pitch_radius(Fairchild(), np.radians([0, 30, 45, 90]))[0]
    assert radii == pytest.approx([0.32838822, 0.30636927, 0.28284271, 0.22838822], abs=5e-9)
    figures = ENGINE.design_figures()
    assert math.degrees(figures["greatest_pressure_angle"].value) == pytest.approx(20.285, abs=5e-4)
    assert figures["least_convex_radius"].value == pytest.approx(0.2156, abs=5e-5)
    assert formulas.cam_profile(Fairchild(), TURN).pitch_curvature_radius[90] < 0


def test_the_profiles_differ_more_at_the_waist_than_on_the_lobe():
    assert profile_difference(Fairchild(), math.pi / 4) == pytest.approx(0.94, abs=5e-3)
    assert ENGINE.design_figures()["profile_difference"].value == pytest.approx(1.17, abs=5e-3)


@pytest.mark.parametrize("profile", ["fourier", "cubic"])
def test_each_profile_closes_the_rhombus_with_continuous_acceleration(profile):
    engine = Fairchild(profile=profile)
    r, slope, _ = formulas.pitch_radius(engine, TURN)
    assert np.hypot(r, formulas.pitch_radius(engine, math.pi / 2 - TURN)[0]) == pytest.approx(0.4, abs=1e-15)
    assert slope[0] == 0
    assert formulas.stroke(engine) == pytest.approx(0.1, abs=1e-9)
    joins = np.arange(8) * math.pi / 4
    assert formulas.pitch_radius(engine, joins - 1e-9) == pytest.approx(
        formulas.pitch_radius(engine, joins + 1e-9), abs=1e-8
    )


def test_one_term_falls_short_of_the_stroke():
    assert ENGINE.design_figures({"terms": 1})["true_stroke"].value == pytest.approx(0.09985, abs=1e-5)


def test_the_published_sign_of_the_pressure_angle_gouges():
    assert misprint_gouge(Fairchild()) == pytest.approx(0.27, abs=5e-3)


def test_counted_and_true_mobility():
    found = mobility(ENGINE.build())
    assert (found.links, found.lower_pairs, found.higher_pairs) == (13, 17, 4)
    assert (found.counted, found.true, found.redundant) == (1, 5, 4)


def test_rollers_that_spin_as_computed_do_not_slip():
    engine, model = Fairchild(), ENGINE.build()
    motion = kinematic_response(model, TURN, 7.0)
    centre = motion.track("roller_b", model.joint("roller_b").at)
    touch = formulas.cam_profile(engine, -TURN).surface * np.exp(1j * TURN)
    on_cam, on_guide = formulas.roller_spins(engine, TURN, 7.0)
    assert centre.velocity + 1j * on_cam * (touch - centre.position) == pytest.approx(7j * touch, abs=1e-10)
    assert on_guide * engine.guide_roller_radius == pytest.approx(motion.qd["piston_b"], abs=1e-10)


def test_the_surfaces_radius_of_curvature_is_that_of_three_close_points():
    a, b, c = (formulas.cam_profile(Fairchild(), TURN[:60] + step) for step in (-1e-4, 0, 1e-4))
    first, second = b.surface - a.surface, c.surface - b.surface
    circle = abs(first * second * (first + second)) / (2 * (first.conj() * second).imag)
    assert b.surface_curvature_radius == pytest.approx(circle, rel=1e-5)
