import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.mechanisms.forces.applied import kinetic_energy
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.forces.reactions import joint_reactions
from linkrig.mechanisms.linkage.joints import Gear, Pin
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.energy import potential_energy
from tests.mechanisms.linkages import four_bar, parallelograms, slider_crank

DOWN = (0.0, -9.81, 0.0)
ANGLES = np.linspace(0.1, 6.0, 41)


def arm(*loads, gravity=(0.0, 0.0, 0.0), sign=1):
    """2 kg centred 0.5 m along x from its pivot."""
    bodies = (Body("ground"), Body("arm", 2.0, 0.1, (0.5, 0.0)))
    pivot = Pin("pivot", "ground", "arm", (0, 0), sign=sign)
    return Model("arm", bodies, (pivot,), (Input("pivot"),), loads=loads, gravity=gravity)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_swung_arm_needs_its_inertia_and_weight(sign):
    motion = kinematic_response(arm(gravity=DOWN, sign=sign), ANGLES, 3.0, 4.0)
    load, heading = drive_load(motion), np.exp(1j * sign * ANGLES)
    assert load.reduced_inertia == pytest.approx(0.6)
    assert load.effort == pytest.approx(0.6 * 4 + sign * 9.81 * np.cos(ANGLES))
    momentum_rate = 2 * 0.5 * (4j * sign - 9) * heading
    assert load.shaking_force == pytest.approx(-momentum_rate)
    assert load.shaking_moment == pytest.approx(-0.6 * 4 * sign)
    assert joint_reactions(motion).vector["pivot"] == pytest.approx(momentum_rate + 2j * 9.81)


@pytest.mark.parametrize(
    ("load", "effort"),
    [
        (Torque("t", "arm", 5.0), -5.0),
        (Force("f", "arm", (1, 0), (0, 2), 7.0), -7 * np.cos(ANGLES)),
        (Force("f", "arm", (1, 0), (0, 2), 7.0, follows=True), -7.0),
        (
            Torque("t", "arm", Tabulated("pivot", (0, 1), (0, 2), period=2.0)),
            -2 * (1 - np.abs(ANGLES % 2 - 1)),
        ),
        (JointLoad("j", "pivot", 1.0, stiffness=3.0, rest=0.5, damping=4.0), -1 + 3 * (ANGLES - 0.5) + 8),
        (Spring("s", "ground", (2, 0), "arm", (1, 0), stiffness=10.0), 20 * np.sin(ANGLES)),
        (
            Spring("d", "arm", (1, 0), "ground", (2, 0), damping=3.0),
            24 * np.sin(ANGLES) ** 2 / (5 - 4 * np.cos(ANGLES)),
        ),
    ],
)
def test_each_load_against_a_hand_calculation(load, effort):
    motion = kinematic_response(arm(load), ANGLES, 2.0)
    assert drive_load(motion).effort == pytest.approx(effort)
    assert joint_reactions(motion).effort["pivot"] == pytest.approx(effort)


def test_the_drives_power_is_the_rate_of_change_of_energy():
    model = four_bar(gravity=DOWN, loads=(Spring("s", "ground", (1, 4), "coupler", (1.5, 1), 30.0, 1.0),))
    time = np.linspace(0, 2, 20001)
    motion = kinematic_response(model, time**2, 2 * time, 2.0)
    energy = kinetic_energy(motion) + potential_energy(motion)
    power = drive_load(motion).effort * 2 * time
    assert np.gradient(energy, time, edge_order=2) == pytest.approx(power, abs=1e-5 * np.abs(power).max())


def test_a_pistons_side_force_is_the_push_times_the_tangent_of_the_rods_lean():
    model = slider_crank(loads=(JointLoad("gas", "piston", -1000.0),))
    reactions = joint_reactions(kinematic_response(model, ANGLES, 0.0))
    lean = np.arcsin(0.1 / 0.35 * np.sin(ANGLES))
    assert reactions.force["piston"] == pytest.approx(1000 * np.abs(np.tan(lean)))
    assert reactions.force["a"] == pytest.approx(1000 / np.cos(lean))
    assert reactions.not_unique == ()


def test_two_bearings_on_one_shaft_share_its_load_and_are_marked():
    single = arm(gravity=DOWN)
    double = replace(single, joints=(*single.joints, Pin("second", "ground", "arm", (0, 0))))
    reactions = joint_reactions(kinematic_response(double, ANGLES, 0.0))
    assert reactions.not_unique == ("pivot", "second")
    assert reactions.force.array == pytest.approx(9.81)


def test_a_gear_passes_torque_in_its_ratio():
    single = arm()
    geared = replace(
        single,
        bodies=(*single.bodies, Body("wheel", 0.0, 2.0, (3, 0))),
        joints=(*single.joints, Pin("axle", "ground", "wheel", (3, 0))),
        gears=(Gear("teeth", "pivot", "axle", -0.25),),
    )
    motion = kinematic_response(geared, ANGLES, 0.0, 8.0)
    assert drive_load(motion).effort == pytest.approx((0.6 + 2 / 16) * 8)
    assert joint_reactions(motion).effort["teeth"] == pytest.approx(-4.0)


def test_a_held_input_reports_the_effort_that_holds_it():
    single = arm(gravity=DOWN)
    double = replace(
        single,
        bodies=(*single.bodies, Body("forearm", 1.0, 0.0, (1.5, 0))),
        joints=(*single.joints, Pin("elbow", "arm", "forearm", (1, 0))),
        inputs=(Input("pivot"), Input("elbow")),
    )
    efforts = joint_reactions(kinematic_response(double, ANGLES, 0.0)).effort
    assert efforts["elbow"] == pytest.approx(9.81 * 0.5 * np.cos(ANGLES))
    assert efforts["pivot"] == pytest.approx(9.81 * 2.5 * np.cos(ANGLES))


def test_results_stay_finite_exactly_on_a_singular_pose():
    motion = kinematic_response(parallelograms(2, 1.0, gravity=DOWN), [0.0, 1.0, math.pi], 2.0)
    reactions = joint_reactions(motion)
    assert drive_load(motion).effort == pytest.approx(2 * 9.81 * np.cos(motion.q["crank0"]))
    assert list(reactions.singular) == [True, False, True]
    assert reactions.force.array.max() < 100


@pytest.mark.parametrize("first", [0.0, -1.0, 0.7])
def test_a_ramp_that_fills_its_period_rises_in_every_turn(first):
    ramp = Tabulated("pivot", (first, first + math.tau), (0.0, 100.0), math.tau)
    turned = first + np.array([1.0, 5.0, 1.0 + math.tau, 5.0 - math.tau])
    effort = drive_load(kinematic_response(arm(Torque("ramp", "arm", ramp)), turned)).effort
    assert effort == pytest.approx(-100 / math.tau * np.array([1, 5, 1, 5]))
