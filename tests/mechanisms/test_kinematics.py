import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from linkrig.common.errors import AssemblyError, InputError
from linkrig.mechanisms.linkage.joints import Gear, Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.solver.assembly import drive_by
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import MAX_STEPS, check_steps, kinematic_response
from tests.mechanisms.linkages import four_bar, four_bar_answer, parallelograms, slider_crank

lengths = st.floats(1.3, 5.0)


def assert_is_four_bar(motion, angles, tolerance=1e-9, **dimensions):
    direction, rate, bend = four_bar_answer(angles, **dimensions)
    assert np.abs(np.exp(1j * motion.q["rocker"]) - direction).max() < tolerance
    assert np.abs(motion.ratio["rocker"] - rate).max() < tolerance * np.abs(rate).max()
    assert np.abs(motion.ratio_slope["rocker"] - bend).max() < tolerance * np.abs(bend).max()


@given(lengths, lengths, lengths, st.floats(-3, 3), st.sampled_from([1, -1]))
def test_any_crank_rocker_matches_the_vector_loop(coupler, rocker, frame, angle, side):
    assume(abs(coupler - rocker) + 1e-3 < frame - 1 and frame + 1 < coupler + rocker - 1e-3)
    dimensions = {"coupler": coupler, "rocker": rocker, "frame": frame, "side": side}
    angles = np.linspace(-7, 15, 200)
    assert_is_four_bar(kinematic_response(four_bar(angle=angle, **dimensions), angles), angles, **dimensions)


def test_speed_and_acceleration_follow_the_chain_rule():
    angles, speed, acceleration = np.linspace(0, 6, 50), np.linspace(-2, 3, 50), 1.7
    motion = kinematic_response(four_bar(), angles, speed, acceleration)
    _, rate, bend = four_bar_answer(angles)
    assert motion.qd["rocker"] == pytest.approx(rate * speed)
    assert motion.qdd["rocker"] == pytest.approx(bend * speed**2 + rate * acceleration)


def test_positions_in_any_order_and_spacing_keep_to_the_branch():
    angles = np.random.default_rng(1).uniform(-4000, 4000, 300)
    motion = kinematic_response(four_bar(), angles)
    assert_is_four_bar(motion, angles)
    assert np.ptp(motion.q["a"] + angles) < math.pi, "angles are unwrapped"


@pytest.mark.parametrize("miss", [1e-3, 1e-5, 1e-7])
def test_two_motions_that_only_nearly_cross_are_not_swapped(miss):
    dimensions = {"coupler": 1.5 + miss, "rocker": 3.0, "frame": 2.5}
    angles = np.array([1.0, 6.0, 6.5, 12.0, 13.0, -1.0])
    motion = kinematic_response(four_bar(**dimensions), angles)
    assert_is_four_bar(motion, angles, **dimensions)
    assert not motion.singular_poses


@pytest.mark.parametrize("cranks", [2, 3])
@pytest.mark.parametrize("start", [0.0, 1e-9, 1e-7, 1e-5, 1e-3, 0.03, 1.0, math.pi])
def test_a_parallelogram_stays_one_through_its_flat_poses(cranks, start):
    angles = np.r_[np.linspace(-7, 7, 4001), 0.0, math.pi, 1e-8]
    motion = kinematic_response(parallelograms(cranks, start), angles)
    last = f"crank{cranks - 1}"
    assert np.abs([motion.q[last] - angles, motion.qd[last] - 1, motion.qdd[last]]).max() < 1e-9
    assert motion.singular_poses == pytest.approx(math.pi * np.arange(-2, 3), abs=1e-7)


def test_a_range_that_ends_just_short_of_a_singular_pose_is_still_exact():
    motion = kinematic_response(parallelograms(2, 1.0), [math.pi - 2e-4])
    assert abs(motion.qdd["crank1"][0]) < 1e-9


@pytest.mark.parametrize(("hint", "sign"), [(-1.4, -1), (0.1, 1)])
def test_the_hint_chooses_between_the_motions_at_a_singular_start(hint, sign):
    model = four_bar(0.04, 0.06, 0.12, 0.1, 0.0, branch=(("rocker", hint),))
    # The two roots of 9·r² + 12·r − 1 = 0, from the loop's second derivative at the flat pose.
    first, second = (-2 + sign * math.sqrt(5)) / 3, (-2 - sign * math.sqrt(5)) / 3
    motion = kinematic_response(model, [0.0, math.tau, 2 * math.tau])
    assert motion.ratio["rocker"] == pytest.approx([first, second, first], abs=1e-10)
    assert Branch(model, "crank").period() == pytest.approx(2 * math.tau)


def test_an_impact_machine_repeats_its_first_turn():
    model = four_bar(0.04, 0.06, 0.12, 0.1, 0.0, branch=(("rocker", -1.4),))
    struck = replace(model, inputs=(Input("crank", repeats_after=math.tau),))
    motion = kinematic_response(struck, [1.0, 1.0 + math.tau, 1.0 - math.tau])
    assert motion.q["rocker"] == pytest.approx(kinematic_response(model, 1.0).q["rocker"][0])
    assert motion.singular_poses == pytest.approx([0.0, math.tau], abs=1e-7)


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 1.0, 1e3])
@pytest.mark.parametrize("tilt", [0.0, math.pi / 2 - 1e-9, math.pi / 2])
def test_a_slider_crank_of_any_size_and_direction(scale, tilt):
    angles = np.linspace(0, math.tau, 73)
    motion = kinematic_response(slider_crank(0.1 * scale, 0.35 * scale, tilt=tilt), angles)
    root = np.sqrt(0.35**2 - (0.1 * np.sin(angles)) ** 2)
    assert motion.q["piston"] / scale == pytest.approx(0.1 * np.cos(angles) + root, abs=1e-13)
    rate = -0.1 * np.sin(angles) * (1 + 0.1 * np.cos(angles) / root)
    assert motion.qd["piston"] / scale == pytest.approx(rate, abs=1e-13)


def test_a_point_on_a_turning_slide_has_its_coriolis_acceleration():
    spiral = Model(
        "spiral",
        (Body("ground"), Body("arm"), Body("bead")),
        (Pin("turn", "ground", "arm", (0, 0)), Slide("out", "arm", "bead", (1, 0), (2, 0), 1.0)),
        (Input("turn"),),
        gears=(Gear("rack", "turn", "out", 0.5),),
    )
    angles = np.linspace(0, 20, 30)
    track = kinematic_response(spiral, angles, 3.0).track("bead", (1, 0))
    radius, heading = 1 + 0.5 * angles, np.exp(1j * angles)
    assert track.position == pytest.approx(radius * heading)
    assert track.acceleration == pytest.approx(9 * (-radius + 1j) * heading)


def test_a_range_past_a_limit_position_names_it_and_the_range_that_works():
    model = drive_by(slider_crank(), "piston")
    message = r"above piston = 450 mm \(crank and rod are stretched straight\); "
    message += "keep piston between 250.1 mm and 449.9 mm"
    with pytest.raises(AssemblyError, match=message):
        kinematic_response(model, [0.3, 0.5])
    below, above = Branch(model, "piston").limits()
    assert (below.q, above.q) == pytest.approx((0.25, 0.45), abs=1e-12)
    assert np.isfinite(kinematic_response(model, [0.2501, 0.4499, 0.45 - 1e-10]).qdd.array).all()


def test_a_drawing_at_a_limit_position_can_still_be_driven_away_from_it():
    motion = kinematic_response(drive_by(slider_crank(angle=0.0), "piston"), [0.35])
    assert math.cos(motion.q["crank"][0]) == pytest.approx(0.1 / 0.7)


@pytest.mark.parametrize("q", [[math.nan], [math.inf], [], [[1.0, 2.0]], [1e300]])
def test_senseless_positions_are_refused(q):
    with pytest.raises(InputError):
        kinematic_response(four_bar(), q)


def test_too_many_steps_are_refused():
    check_steps(four_bar(), MAX_STEPS)
    with pytest.raises(InputError, match="ask for 1 to 10,000,000"):
        check_steps(four_bar(), MAX_STEPS + 1)


def test_a_long_chain_of_loops_keeps_its_digits():
    motion = kinematic_response(parallelograms(40, 1.0), [2.6])
    assert (motion.q["crank39"][0], motion.qd["crank39"][0]) == pytest.approx((2.6, 1.0), abs=1e-10)
