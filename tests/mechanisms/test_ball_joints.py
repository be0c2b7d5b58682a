"""A ball in the tree is solved as three hinges, whose gimbal lock must not show in the results."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ellipk

from linkrig import InputError, analyze, free_response
from linkrig.mechanisms.linkage.description import Closure, Inertial, Link
from linkrig.mechanisms.linkage.poses import X, Y, Z, translation, unit
from linkrig.mechanisms.modelling.from_description import driven_model
from linkrig.mechanisms.modelling.scalar_joints import with_scalar_joints
from tests.mechanisms.spatial_linkages import HERE, described, joint, link


def crank_and_lifter(miss):
    """At half a turn the 230 mm rod is parallel to the crank's axis, but for `miss` at its upper end."""
    tip = np.array([miss - 0.2, 0, math.sqrt(0.23**2 - (0.2 - miss) ** 2)])
    joints = [
        joint("crank", "base", "crank"),
        joint("slide", "base", "slider", translation(tip + 0.1 * X), Z, "prismatic"),
        joint("ball", "crank", "rod", translation(0.1 * X), kind="ball"),
    ]
    # The rod has a little inertia, and no mass.
    rod = Link("rod", Inertial(0.0, HERE, 1e-5 * np.eye(3)))
    return described(joints, [Closure("eye", "ball", "rod", "slider", translation(tip), HERE)], [rod])


@pytest.mark.parametrize("miss", [0.0, 1e-8, 1e-3])
def test_a_rod_passes_through_the_direction_of_its_cranks_axis(miss):
    analysis = analyze(driven_model(crank_and_lifter(miss), "crank"))
    turn, guide = analysis.input_q, miss - 0.1
    height = np.sqrt(0.23**2 - guide**2 - 0.01 + 0.2 * guide * np.cos(turn))
    ratio = -0.1 * guide * np.sin(turn) / height
    slope = -(0.1 * guide * np.cos(turn) + ratio**2) / height
    assert np.ptp(turn) == pytest.approx(math.tau) and not analysis.motion.singular_poses
    assert analysis.motion.q["slide"] == pytest.approx(height - height[0], abs=1e-12)
    assert analysis.drive.effort == pytest.approx((9.81 + slope) * ratio, abs=2e-5)
    assert not any("spin freely" in note for note in analysis.notes)


def test_another_file_of_the_linkage_can_take_the_hinges_that_were_chosen():
    design = driven_model(crank_and_lifter(0.0), "crank")
    other = driven_model(replace(with_scalar_joints(crank_and_lifter(0.0), design.description), gimbals=()))
    assert analyze(other).motion.q.array == pytest.approx(analyze(design).motion.q.array, abs=1e-9)


def test_three_hinges_of_the_files_own_keep_their_axes_and_a_note_gives_the_cost():
    hinged = replace(with_scalar_joints(crank_and_lifter(1e-3)), gimbals=())
    assert any(
        "not those of links that spin freely" in n for n in analyze(driven_model(hinged, "crank")).notes
    )


@pytest.mark.parametrize("axis", [X, Y, unit(X + Y)])
def test_a_door_on_two_balls_turns_right_round(axis):
    joints = [joint("lower", "base", "door", kind="ball"), joint("motor", "base", "key", axis=axis)]
    upper, edge = translation(0.3 * axis), translation(0.2 * Z)
    closures = [
        Closure("upper", "ball", "door", "base", upper, upper),
        Closure("latch", "ball", "door", "key", edge, edge),
    ]
    analysis = analyze(driven_model(described(joints, closures, [link("door", 2.0, 0.1 * Z)]), "motor"))
    assert np.ptp(analysis.input_q) == pytest.approx(math.tau) and not analysis.reactions.singular.any()
    assert analysis.drive.static_effort == pytest.approx(-1.962 * np.sin(analysis.input_q), abs=1e-9)


def test_a_rods_spin_is_held_by_the_hinge_that_lies_along_it():
    tip, skew = np.array([0.25, 0.15, 0.1]), unit(np.array([1, 0.5, 0.9]))
    joints = [
        joint("crank", "base", "crank"),
        joint("near", "crank", "rod", translation(0.02 * X), kind="ball"),
        joint("far", "rod", "stub", translation(tip), kind="ball"),
        joint("rocker", "base", "rocker", translation(tip + 0.02 * X - 0.2 * Z), skew),
    ]
    weld = Closure("weld", "fixed", "stub", "rocker", HERE, translation(0.2 * Z))
    assert driven_model(described(joints, [weld]), "crank").idle == ("near_3",)


def pendulum(along, **more):
    bob = link("bob", 1.0, 0.5 * along, (0.01, 0.01, 0.01))
    return driven_model(described([joint("ball", "base", "bob", kind="ball")], [], [bob], **more))


@pytest.mark.parametrize("along", [X, Y])
def test_a_ball_pendulum_dropped_from_level_takes_its_elliptic_period(along):
    half_period = 2 * math.sqrt(0.26 / 4.905) * ellipk(0.5)
    motion = free_response(pendulum(along), [0, half_period / 2, half_period])
    assert motion.track("bob", along).position == pytest.approx(np.array([along, -Z, -along]), abs=1e-9)


def test_free_motion_into_gimbal_lock_is_refused_for_that_reason():
    with pytest.raises(InputError, match=r"at 1\.57 s the hinges ball_1, ball_2, ball_3, .* gimbal lock"):
        free_response(pendulum(X, gravity=(0, 0, 0)), [0, math.pi / 2, 2], speed={"ball_2": 1.0})
