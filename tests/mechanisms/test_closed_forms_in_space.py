"""Four spatial linkages against their closed forms, which share no formula with the solver."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig import analyze, free_response, kinematic_response, load_model
from linkrig.mechanisms.constraints.mobility import mobility
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.forces.reactions import joint_reactions
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.poses import unit
from linkrig.mechanisms.modelling.from_description import driven_model
from tests.mechanisms.spatial_linkages import EXAMPLES, bennett, hookes_joint, slider_crank

TURNS = np.linspace(-7, 13, 401)


def assert_exact(found, wanted):
    assert np.abs(found - wanted).max() < 1e-9 * np.abs(wanted).max()


def hookes_rates(angle, bend):
    spread = 1 - (math.sin(bend) * np.cos(angle)) ** 2
    return math.cos(bend) / spread, -math.cos(bend) * math.sin(bend) ** 2 * np.sin(2 * angle) / spread**2


@pytest.mark.parametrize("bend", [0.1, 0.6, 1.2])
def test_a_hookes_joint_turns_unevenly(bend):
    motion = kinematic_response(driven_model(hookes_joint(bend), "drive"), TURNS, 3.0, 2.0)
    ratio, slope = hookes_rates(TURNS, bend)
    assert_exact(
        np.exp(1j * motion.q["driven"]),
        np.exp(1j * np.arctan2(np.sin(TURNS), np.cos(TURNS) * math.cos(bend))),
    )
    assert_exact(motion.qd["driven"], 3 * ratio)
    assert_exact(motion.qdd["driven"], 9 * slope + 2 * ratio)
    assert_exact(drive_load(motion).effort, 0.02 * 2 + 0.07 * ratio * (9 * slope + 2 * ratio))


def test_a_loaded_hookes_joint_bends_its_shaft_by_the_secondary_couple():
    loaded = hookes_joint(0.6, loads=(JointLoad("brake", "driven", -5.0),), gravity=(0, 0, 0))
    model = driven_model(loaded, "drive")
    reactions = joint_reactions(kinematic_response(model, TURNS, 0.0))
    torque = 5 * hookes_rates(TURNS, 0.6)[0]
    assert_exact(reactions.effort["drive"], torque)
    assert_exact(reactions.moment["drive"], torque * math.tan(0.6) * np.abs(np.sin(TURNS)))
    assert (mobility(model).true, mobility(model).redundant, model.idle) == (1, 3, ())


def test_a_free_hookes_joint_keeps_its_energy_and_its_closed_form():
    motion = free_response(
        driven_model(hookes_joint(0.6), "drive"), np.linspace(0, 1, 21), speed={"drive": 5.0}
    )
    inertia = 0.02 + 0.07 * hookes_rates(motion.q["drive"], 0.6)[0] ** 2
    assert_exact(motion.qd["drive"], 5 * np.sqrt(inertia[0] / inertia))
    assert motion.q["drive"][-1] > 5


def bennetts_second_angle(first, alpha, beta):
    """tan(θ₁/2)·tan(θ₂/2) = k, with two derivatives."""
    k = math.sin((beta + alpha) / 2) / math.sin((beta - alpha) / 2)
    spread = np.sin(first / 2) ** 2 + (k * np.cos(first / 2)) ** 2
    slope = k * (1 - k**2) * np.sin(first) / (2 * spread**2)
    return 2 * np.arctan2(k * np.cos(first / 2), np.sin(first / 2)), -k / spread, slope


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 1.3), (1.0, 2.5)])
def test_a_bennett_linkage_moves_though_it_counts_as_a_structure(alpha, beta):
    model = driven_model(bennett(alpha, beta))
    motion = kinematic_response(model, TURNS)
    angle, ratio, slope = bennetts_second_angle(TURNS, alpha, beta)
    for name, wanted in (("j2", angle), ("j3", -TURNS), ("j4", -angle)):
        assert_exact(np.exp(1j * motion.q[name]), np.exp(1j * wanted))
    assert_exact(motion.qd["j2"], ratio)
    assert_exact(motion.qdd["j2"], slope)
    assert (mobility(model).counted, mobility(model).true) == (-2, 1)
    assert joint_reactions(motion).not_unique == ("j1", "j2", "j3", "j4")


def test_a_bennett_linkage_with_rounded_lengths_is_made_exact_and_says_so():
    analysis = analyze(driven_model(bennett(0.5, 1.3, digits=4)))
    assert np.ptp(analysis.input_q) == pytest.approx(math.tau)
    assert analysis.motion.ratio["j2"] == pytest.approx(
        bennetts_second_angle(analysis.input_q, 0.5, 1.3)[1], rel=1e-3
    )
    assert any("just miss an overconstrained linkage" in note for note in analysis.notes)


def test_a_spatial_slider_crank_and_the_force_in_its_rod():
    through, along = np.array([0.05, 0.02, 0.15]), unit(np.array([1.0, 0.3, 0.5]))
    description = slider_crank(0.1, 0.5, through, along, (0, 0, 0))
    links = {name: link for name, link in description.links.items() if name != "rod"}
    description = replace(
        description, links={**links, "rod": replace(description.links["rod"], inertial=None)}
    )
    motion = kinematic_response(driven_model(description, "crank"), TURNS, 4.0)

    pin, rate, bend = (
        0.1 * np.column_stack([np.cos(a), np.sin(a), 0 * a])
        for a in TURNS + np.arange(3)[:, None] * math.pi / 2
    )
    reach = (pin - through) @ along
    s = reach + np.sqrt(0.5**2 - ((pin - through) ** 2).sum(axis=1) + reach**2)
    rod = through + np.outer(s, along) - pin
    ratio = (rod * rate).sum(axis=1) / (rod @ along)
    slope = ((rod * bend).sum(axis=1) - ((np.outer(ratio, along) - rate) ** 2).sum(axis=1)) / (rod @ along)
    assert_exact(motion.q["slide"], s)
    assert_exact(motion.qd["slide"], 4 * ratio)
    assert_exact(motion.qdd["slide"], 16 * slope)
    push = 16 * slope + 9.81 * along[2]
    assert_exact(drive_load(motion).effort, push * ratio)
    assert_exact(joint_reactions(motion).vector["eye"], rod * (push / (rod @ along))[:, None])


def test_a_delta_robots_platform_is_where_three_spheres_meet():
    model = load_model(EXAMPLES / "delta_robot.urdf", start={"motor2": 0.3, "motor3": -0.2})
    first = np.linspace(-0.6, 1.4, 101)
    motion = kinematic_response(model, first, 3.0)

    outwards = np.array([(math.cos(turn), math.sin(turn), 0) for turn in np.arange(3) * math.tau / 3])
    angles, up = np.column_stack([first, 0 * first + 0.3, 0 * first - 0.2])[..., None], np.array([0, 0, 1])
    arms = 0.26 * (np.cos(angles) * outwards - np.sin(angles) * up)
    centres = 0.1 * outwards + arms
    # The platform is on the line that is equally far from the three centres, 600 mm below each.
    one, other = centres[:, 0] - centres[:, 2], centres[:, 1] - centres[:, 2]
    normal = np.cross(one, other)
    squares = [(side**2).sum(axis=1, keepdims=True) for side in (one, other, normal)]
    middle = np.cross(squares[0] * other - squares[1] * one, normal) / (2 * squares[2])
    depth = np.sqrt((0.36 - (middle**2).sum(axis=1, keepdims=True)) / squares[2])
    place = centres[:, 2] + middle - depth * normal * np.sign(normal[:, 2:])
    rods, swing = place[:, None] - centres, np.zeros_like(arms)
    swing[:, 0] = 3 * np.cross((0, 1, 0), arms[:, 0])
    velocity = np.linalg.solve(rods, (rods * swing).sum(axis=2, keepdims=True))[..., 0]
    known = rods * 3 * np.cross((0, 1, 0), swing) - (velocity[:, None] - swing) ** 2
    acceleration = np.linalg.solve(rods, known.sum(axis=2, keepdims=True))[..., 0]

    tool = motion.tracers()["tool"]
    assert_exact(tool.position, place - 0.04 * up)
    assert_exact(tool.velocity, velocity)
    assert_exact(tool.acceleration, acceleration)
    assert np.abs(tool.rotation - np.eye(3)).max() < 1e-9
    # Half of each rod's weight hangs from each end.
    lifting = (0.45 * 0.11 / 0.26 + 0.06) * swing[:, 0, 2] + (0.5 + 3 * 0.06) * velocity[:, 2]
    assert_exact(drive_load(motion).static_effort, 9.81 * lifting / 3)
