"""From a file's description: the assembly that is chosen, the inputs, and what is said of both."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig import AssemblyError, InputError, analyze, free_response, kinematic_response, load_model
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.forces.reactions import joint_reactions
from linkrig.mechanisms.linkage.description import Closure, Coupling, LinkForce, LinkPoint
from linkrig.mechanisms.linkage.model import Plane
from linkrig.mechanisms.linkage.poses import X, Y, Z, rotation, translation
from linkrig.mechanisms.modelling.from_description import driven_model
from tests.mechanisms.spatial_linkages import EXAMPLES, HERE, described, joint, link, slider_crank

in_both = pytest.mark.parametrize("plane", [Plane(), None], ids=["planar", "spatial"])


def at(x, y=0.0):
    return translation((x, y, 0))


def pin(name, parent, reach, child, child_reach):
    return Closure(name, "revolute", parent, child, at(reach), at(child_reach), Z)


def inputs(model):
    return [entry.joint for entry in model.inputs]


def said(model, text):
    return any(text in note for note in model.notes)


def walker(limits, plane):
    """Four-bars on one crank, each 30° after the one before, with these `limits` on their rockers."""
    joints, closures = [joint("crank", "base", "crank")], []
    for k, allowed in enumerate(limits):
        joints.append(joint(f"elbow{k}", "crank", f"coupler{k}", rotation(Z, k * math.pi / 6) @ at(0.1)))
        joints.append(joint(f"hip{k}", "base", f"rocker{k}", at(0.3), limits=allowed))
        closures.append(pin(f"knee{k}", f"coupler{k}", 0.3, f"rocker{k}", 0.2))
    return described(joints, closures, plane=plane)


def parallelogram(k, on, limits=None):
    """Flat at its zero pose."""
    joints = [
        joint(f"knee{k}", on, f"drive{k}", at(0.02), limits=limits),
        joint(f"support{k}", on, f"shank{k}", at(0.06)),
        joint(f"ankle{k}", f"drive{k}", f"foot{k}", at(0.12)),
    ]
    return joints, [pin(f"tip{k}", f"foot{k}", 0.04, f"shank{k}", 0.12)]


@in_both
def test_each_of_twelve_legs_assembles_within_its_own_limits(plane):
    up, down, turned_on = (0.5, 3.1), (-3.1, -0.5), (3.2, 5.8)
    limits = [up, down, down, turned_on] * 3
    model = driven_model(walker(limits, plane))
    assert (inputs(model), model.joint("crank").q0) == (["crank"], 0)
    hips = kinematic_response(model, np.linspace(0, math.tau, 13)).q
    for k, (low, high) in enumerate(limits):
        assert low < hips[f"hip{k}"].min() and hips[f"hip{k}"].max() < high


@in_both
def test_the_input_leaves_its_zero_if_only_that_keeps_the_limits(plane):
    model = driven_model(walker([(2.2, 2.3), (0.5, 3.1)], plane))
    assert 2.21 < model.joint("hip0").q0 < 2.29 and 0.5 <= model.joint("hip1").q0 <= 3.1
    assert abs(model.joint("crank").q0) > 1 and not said(model, "No assembly")


def test_limits_that_no_assembly_keeps_are_reported():
    assert said(
        driven_model(walker([(-0.1, 0.1)], Plane())), "No assembly was found within every joint's limits"
    )


def test_an_early_loop_takes_its_farther_assembly_for_the_sake_of_a_later_one():
    first = walker([None], Plane())
    joints = (joint("wrist", "rocker0", "rod", at(0.2)), joint("ram", "base", "ram", at(0.3), Y, "prismatic"))
    closures = (*first.closures, pin("eye", "rod", 0.15, "ram", 0.0))
    for limits, side in (((0.2, 0.4), 1), ((-0.4, -0.2), -1)):
        both = described(
            [*first.joints, joints[0], replace(joints[1], limits=limits)], closures, plane=Plane()
        )
        model = driven_model(both, "crank")
        assert (model.joint("crank").q0, np.sign(math.sin(model.joint("hip0").q0))) == (0, side)


@in_both
def test_held_inputs_start_off_their_singular_zeros(plane):
    legs = parallelogram(0, "thigh"), parallelogram(1, "thigh", (-1.0, 0.0))
    joints = [joint("hip", "base", "thigh"), *legs[0][0], *legs[1][0]]
    model = driven_model(described(joints, legs[0][1] + legs[1][1], plane=plane), "hip,knee0,knee1")
    assert said(model, "The zero pose is singular") and -1 < model.joint("knee1").q0 < 0
    for k in (0, 1):
        assert model.joint(f"support{k}").q0 == pytest.approx(model.joint(f"knee{k}").q0)
        assert abs(model.joint(f"knee{k}").q0) > 0.1
    assert np.ptp(analyze(model).input_q) == pytest.approx(math.tau)

    flat = analyze(load_model(model, start={"knee0": 0.0}))
    assert np.ptp(flat.input_q) == pytest.approx(math.tau) and flat.reactions.singular.all()
    assert said(flat, "only a best fit")


def test_six_flat_parallelograms_on_one_crank_all_stay_parallelograms():
    joints, closures = [joint("crank", "base", "crank")], []
    for k in range(6):
        joints += [
            joint(f"a{k}", "crank", f"bar{k}", at(0.1)),
            joint(f"b{k}", "base", f"arm{k}", at(0.2 + 0.05 * k)),
        ]
        closures.append(pin(f"c{k}", f"bar{k}", 0.2 + 0.05 * k, f"arm{k}", 0.1))
    motion = kinematic_response(driven_model(described(joints, closures, plane=Plane())), [1.0])
    assert [motion.q[f"b{k}"][0] for k in range(6)] == pytest.approx([1.0] * 6)


@pytest.mark.parametrize(
    ("name", "wanted", "idle"),
    [
        ("delta_robot", {"motor1", "motor2", "motor3"}, 6),
        ("stewart_platform", {f"leg{k}" for k in range(1, 7)}, 0),
        ("slewing_excavator", {"lift", "crowd", "curl", "slew"}, 0),
    ],
)
def test_the_inputs_that_are_chosen_are_the_designers(name, wanted, idle):
    shipped = load_model(EXAMPLES / f"{name}.urdf")
    model = driven_model(replace(shipped.description, inputs=()))
    assert (set(inputs(model)), set(inputs(shipped)), len(model.idle)) == (wanted, wanted, idle)
    assert said(model, "were chosen as inputs") and not shipped.notes


def test_an_open_tree_is_solved_and_says_how_to_close_a_loop(tmp_path):
    text = (EXAMPLES / "slewing_excavator.urdf").read_text(encoding="utf-8")
    (tmp_path / "open.urdf").write_text(text.replace("<loop ", "<unused ").replace("</loop>", "</unused>"))
    model = load_model(tmp_path / "open.urdf")
    assert len(model.inputs) == len(model.joints) == 12 and said(model, "--loop")


def test_a_rod_between_two_balls_needs_no_input_and_is_named():
    description = slider_crank(0.1, 0.5, (0.05, 0.02, 0.15), X)
    analysis = analyze(driven_model(description))
    assert (inputs(analysis.model), analysis.mobility.true, analysis.mobility.idle) == (
        ["crank"],
        2,
        ("rod",),
    )
    assert any("can spin between their ends: rod." in note for note in analysis.notes)


@pytest.mark.parametrize("axial", [0.0, 1e-3])
def test_in_free_motion_a_rod_with_inertia_keeps_its_spin_and_one_without_is_held(axial):
    model = driven_model(slider_crank(0.1, 0.5, (0.05, 0.02, 0.15), X, (axial, 0.01, 0.01)))
    motion = free_response(model, np.linspace(0, 0.3, 7), speed={"crank": 5.0}, tolerance=1e-9)
    spin = (motion.track("rod", X).angular_velocity * motion.link_poses()["rod"][:, :3, 0]).sum(axis=1)
    assert motion.model is model
    assert (np.ptp(spin) < 1e-7, np.ptp(motion.q[model.idle[0]]) < 1e-12) == (axial > 0, axial == 0)


def test_a_spatial_loop_that_cannot_close_says_by_how_much():
    with pytest.raises(AssemblyError, match=r"loop through 'eye' does not close .* 100 mm and 0.0° apart"):
        driven_model(slider_crank(0.1, 0.5, (0, 0, 0.6), X))


@in_both
def test_a_differential_with_rotors(plane):
    """The carrier turns at the mean speed of two shafts."""
    joints = [
        joint("left", "base", "left", rotor_inertia=0.3),
        joint("right", "base", "right", at(1.0)),
        joint("carrier", "base", "carrier", at(2.0), rotor_inertia=2.0),
    ]
    gear = Coupling("gear", "carrier", (("left", 0.5), ("right", 0.5)))
    model = driven_model(described(joints, [], couplings=(gear,), plane=plane), "left,right")
    motion = kinematic_response(model, [1.0], 0.0, 4.0)
    assert (motion.q["carrier"], drive_load(motion).effort) == pytest.approx((0.5, 4 * (0.34 + 2.04 / 4)))
    efforts = joint_reactions(motion).effort
    assert (efforts["gear"], efforts["right"]) == pytest.approx((2.04 * 2, 2.04))
    pushed = free_response(model, [0.0, 1.0], effort={"carrier": 1.0})
    inertia = np.diag([0.34, 0.04]) + 2.04 / 4
    assert pushed.qd.array[:2, 1] == pytest.approx(np.linalg.solve(inertia, [0.5, 0.5]))
    assert abs(pushed.energy_error).max() < 1e-9


def test_a_strong_damper_on_a_light_link_is_integrated_in_few_steps(monkeypatch):
    monkeypatch.setattr("linkrig.mechanisms.forces.dynamics.MAX_EVALUATIONS", 3000)
    joints = [joint("turn", "base", "vane", HERE, X, damping=2.0)]
    model = driven_model(described(joints, [], [link("vane", moments=(1e-9, 1e-9, 1e-9))]))
    assert free_response(model, [0.0, 1.0], effort={"turn": 1.0}).q["turn"][1] == pytest.approx(0.5)


@in_both
@pytest.mark.parametrize(("direction", "effort"), [((0, 2, 0), -10), ((0, 3, 4), -6), ((0, 0, 1), 0)])
def test_a_force_across_the_plane_of_motion_does_no_work(plane, direction, effort):
    push = LinkForce("push", LinkPoint("arm", X), np.array(direction, float), 10.0)
    model = driven_model(described([joint("pivot", "base", "arm")], [], loads=(push,), plane=plane))
    assert drive_load(kinematic_response(model, [0.0])).effort == pytest.approx(effort)
    assert said(model, "push leaves the plane") == bool(plane and direction[2])


@in_both
def test_welds_that_disagree_or_lock_a_joint_are_named(plane):
    joints = [joint("a", "base", "arm"), joint("b", "base", "other", at(1.0)), joint("c", "other", "end")]
    welds = [Closure(f"w{k}", "fixed", "arm", "tool", at(0.1 * k), HERE) for k in (0, 1)]
    tool = joint("mount", "arm", "tool", kind="fixed")
    model = driven_model(described([*joints, tool], welds, plane=plane))
    assert said(model, "Weld w1 is left open") and not said(model, "Weld w0")
    with pytest.raises(InputError, match="a weld holds joint 'c' still"):
        driven_model(described(joints, [Closure("w", "fixed", "other", "end", HERE, HERE)], plane=plane))
