import math

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.catalog.six_bar.dimensions import SixBar
from linkrig.mechanisms.catalog.six_bar.formulas import crossing_ratios, motion, rocker_direction
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.catalog.designs import random_design

LINKAGE = CATALOG["six-bar"]
LEAVING, ARRIVING = -1.4120227, 0.0786893


@pytest.mark.parametrize(
    ("guide", "crank", "values"),
    [
        (90, 60, (128.1601, 0.3162308, 0.1163865, -6.694708, 0.2139895, 10.77381)),
        (90, 200, (160.0434, 0.2543783, -0.3529343, 1.586715, 0.3526354, 1.820993)),
        (57, 60, (128.1601, 0.3380658, 0.3103557, -15.42453, 0.3007472, 14.93837)),
        (123, 200, (160.0434, 0.2369618, -0.1715095, -0.3416913, 0.2613560, 1.507986)),
    ],
)
def test_values_at_ten_radians_a_second(guide, crank, values):
    at = motion(SixBar(guide_angle=math.radians(guide)), math.radians(crank), 10.0)
    slider = at.slider, at.slider_speed, at.slider_acceleration
    assert (math.degrees(at.rocker), *slider, at.centre_speed, at.centre_acceleration) == pytest.approx(
        values, rel=5e-7
    )


def test_the_smooth_branch_takes_both_motions_in_turn():
    turns = math.tau * np.arange(-1, 4)
    expected = pytest.approx([ARRIVING, LEAVING] * 2 + [ARRIVING], abs=5e-8)
    assert crossing_ratios(SixBar()) == pytest.approx((LEAVING, ARRIVING), abs=5e-8)
    assert rocker_direction(SixBar(), turns).slope == expected
    assert kinematic_response(LINKAGE.build(), turns).ratio["rocker"] == expected


def test_the_struck_branch_repeats_the_first_turn_and_reports_the_jump():
    struck, smooth = analyze(LINKAGE.build({"branch": "struck"})), analyze(LINKAGE.build())
    for turn in (slice(0, 180), slice(180, 360)):
        assert struck.motion.q["slider"][turn] == pytest.approx(smooth.motion.q["slider"][:180], abs=1e-12)
    jump = next(jump for jump in struck.speed_jumps if jump.joint == "rocker")
    assert (jump.before, jump.after) == pytest.approx((10 * ARRIVING, 10 * LEAVING), abs=1e-6)


def test_a_longer_coupler_makes_a_crank_rocker_on_the_same_side():
    analysis = analyze(LINKAGE.build({"coupler": "60.5 mm"}))
    assert not analysis.motion.singular_poses
    assert math.degrees(analysis.motion.q["rocker"][60]) == pytest.approx(128.16, abs=0.5)
    assert "no special position" in analysis.notes[0]


@pytest.mark.parametrize("error", [1e-11, -1e-9, 5e-8])
def test_rounded_lengths_keep_the_change_point(error):
    assert all(check.passed for check in LINKAGE.compare({"coupler": 0.06 + error}).checks())
    assert LINKAGE.build({"coupler": 0.06 + error}).branch


def test_the_swing_and_the_shortest_rod_are_those_of_the_motion():
    for seed in range(20):
        parameters = random_design("six-bar", np.random.default_rng(seed))
        linkage = LINKAGE.dimensions(parameters)
        rocker = rocker_direction(linkage, np.linspace(0, 2 * math.tau, 4001)).value
        assert linkage.rocker_swing() == pytest.approx((rocker.min(), rocker.max()), abs=1e-4)
        across = (linkage.arm * (np.exp(1j * rocker) + 1) * np.exp(-1j * linkage.guide_angle)).imag
        with pytest.raises(InputError, match="longer than"):
            LINKAGE.dimensions({**parameters, "rod": 0.999 * np.abs(across).max()})
        assert LINKAGE.dimensions({**parameters, "rod": 1.001 * np.abs(across).max()})


def test_the_study_plots_the_guide_angles_that_assemble():
    def labels(study):
        return [series.label for series in study.figures[0].panels[0].series]

    assert labels(LINKAGE.study({"guide_angle": "70deg"})) == ["ρ = 57°", "ρ = 70°", "ρ = 90°", "ρ = 123°"]
    short = LINKAGE.study({"rod": 0.07})
    assert labels(short) == ["ρ = 90°"]
    assert sum("too short" in note for note in short.notes) == 2
