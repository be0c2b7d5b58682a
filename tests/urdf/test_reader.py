"""Files as tools write them."""

import codecs
import math

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.formats.reading import file_parameters, read_model
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.constraints.mobility import mobility
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.linkage.shapes import Bar, Disc
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.mechanisms.solver.travel import study_range
from linkrig.urdf.elements import intended_angle
from tests.formats.four_bars import said
from tests.urdf.compare import differences
from tests.urdf.files import (
    ANGLES,
    FIVE_BAR,
    FOUR_BAR,
    OPEN_FOUR_BAR,
    assert_is_the_four_bar,
    frame,
    joint,
    line_of,
    link,
    loop,
    robot,
)

TIPS = (frame("tip_a", "coupler", "0.3 0 0"), frame("tip_b", "rocker", "0.25 0 0"))


def inputs(model):
    return [entry.joint for entry in model.inputs]


def test_an_open_zero_pose_starts_at_the_nearest_assembly(read):
    model = read(FOUR_BAR)
    assert model.joint_names == ("j1", "j2", "j3", "knee")
    assert model.joint("j1").q0 == 0
    assert model.gravity == (0, 0, -9.81)
    assert said(model, "zero pose is open")
    assert model.source.lines["j2"] == line_of(FOUR_BAR, '<joint name="j2"')
    assert_is_the_four_bar(model)


def test_a_zero_pose_that_leans_the_other_way_gives_the_other_assembly(read):
    model = read(FOUR_BAR.replace("0 0 0.7", "0 0 -0.7").replace("0 0 1.5", "0 0 -1.5"))
    assert model.joint("knee").at[1] < -0.2


def test_a_loop_joint_measures_the_turn_between_its_frames(read):
    q = kinematic_response(read(FOUR_BAR), ANGLES).q
    np.testing.assert_allclose(q["knee"], (q["j3"] + 1.5) - (q["j1"] + q["j2"] + 0.7), atol=1e-12)


CLOSURES = {
    "no axis": loop().replace('<axis xyz="0 0 1"/>', ""),
    "a ball": loop().replace("revolute", "spherical").replace("0 0 1", "1 0 0"),
    "frames apart along the axis": loop(second_xyz="0.25 0 0.03"),
    "a hinge of two balls": "".join(
        '<drake:ball_constraint><drake:ball_constraint_body_A name="coupler"/>'
        f'<drake:ball_constraint_body_B name="rocker"/><drake:ball_constraint_p_AP value="0.3 0 {z}"/>'
        f'<drake:ball_constraint_p_BQ value="0.25 0 {z}"/></drake:ball_constraint>'
        for z in (0.01, -0.01)
    ),
    "link1 twice": '<loop_joint name="k" type="spherical"><link1 link="coupler" xyz="0.3 0 0"/>'
    '<link1 link="rocker" xyz="0.25 0 0"/></loop_joint>',
    "closing frames without _z": "".join(TIPS)
    .replace("tip_a", "closing_k_1")
    .replace("tip_b", "closing_k_2"),
    "two dialects at once": loop()
    + "".join(TIPS).replace("tip_a", "closing_k_1").replace("tip_b", "closing_k_2"),
    "a link split and welded": link("half", 0.1)
    + joint("k", "rocker", "half", "0.25 0 0", "0 0 2")
    + loop(second="half", second_xyz="-0.1 0 0", first_xyz="0.2 0 0").replace("revolute", "fixed"),
}


@pytest.mark.parametrize("closure", CLOSURES)
def test_odd_ways_to_close_a_loop(read, closure):
    model = read(robot(*OPEN_FOUR_BAR, CLOSURES[closure]))
    assert_is_the_four_bar(model)
    assert mobility(model).counted == 1


@pytest.mark.parametrize("pair", [("tip_a", "tip_b"), ("tip_a_frame", "tip_b_frame")])
def test_a_pair_of_frames_can_be_named(read, pair):
    model = read(robot(*OPEN_FOUR_BAR, *TIPS), loops=[pair])
    assert model.joint_names[-1] == "tip"
    assert_is_the_four_bar(model)


@pytest.mark.parametrize(
    "place",
    [
        "<pose>0 0.25 0 0 0 0</pose><axis><xyz>0 0 1</xyz></axis>",
        '<pose relative_to="coupler" degrees="true">0.3 0 0 90 0 0</pose><axis><xyz>0 1 0</xyz></axis>',
        '<pose>0 0.25 0 1 2 3</pose><axis><xyz expressed_in="__model__">0 0 1</xyz></axis>',
        "<pose>0 0.25 0 1 2 3</pose><axis><xyz>0 0 1</xyz>"
        "<use_parent_model_frame>1</use_parent_model_frame></axis>",
    ],
)
def test_gazebos_frames(read, place):
    tree = (
        *OPEN_FOUR_BAR[:5],
        joint("j2", "crank", "coupler", "0 0.25 0"),
        joint("j3", "base", "rocker", "0.3 0 0"),
    )
    closing = (
        f'<joint name="k" type="revolute"><parent>m::coupler</parent><child>rocker</child>{place}</joint>'
    )
    model = read(robot(*tree, f'<gazebo>{closing}</gazebo><gazebo reference="crank"><mu1>1</mu1></gazebo>'))
    np.testing.assert_allclose(kinematic_response(model, ANGLES).q["j3"], ANGLES, atol=1e-9)


def parallelogram(first="0.5 0 0", second="0.5 0 0", coupler="1 0 0"):
    return robot(
        *OPEN_FOUR_BAR[:4],
        joint("j1", "base", "crank", marks=' independent="true"'),
        joint("j2", "crank", "coupler", first),
        joint("j3", "base", "rocker", "1 0 0"),
        loop("coupler", coupler, "rocker", second),
    )


def test_a_singular_zero_pose_keeps_to_the_parallel_branch(read):
    motion = kinematic_response(read(parallelogram()), ANGLES)
    np.testing.assert_allclose(motion.q["j3"], ANGLES, atol=1e-9)
    assert motion.singular_poses == pytest.approx((0, math.pi, math.tau))


def test_a_parallelogram_with_rounded_lengths_still_turns_right_round(read):
    model = read(parallelogram("0.35355 0.35355 0", "0.35356 0.35355 0", "1.00001 0 0"))
    np.testing.assert_allclose(kinematic_response(model, 2 * ANGLES).q["j3"], 2 * ANGLES, atol=1e-4)
    assert said(model, "µm made it exact")


def test_a_parallelogram_that_is_really_off_is_left_alone(read):
    model = read(parallelogram("0.35355 0.35355 0", "0.3539 0.3539 0"))
    assert not said(model, "exact")
    assert math.dist(model.joint("j3").at, model.joint("knee").at) == pytest.approx(
        math.hypot(0.3539, 0.3539)
    )


def test_a_five_bar_whose_loop_is_two_welded_spheres(save):
    """The traits of a real export: an upright plane, stacked links, a YAML that names joints, no meshes."""
    mesh = '<visual><geometry><mesh filename="package:///rod.stl"/></geometry></visual>'
    free = '<limit effort="1" velocity="20"/><joint_properties friction="0.0"/>'
    up, down = (
        "1.570796326794896558 -0 1.570796326794896558",
        "-1.570796326794896558 -2.2e-16 -1.570796326794896558",
    )
    parts = [link(name, 25.0, "0 -0.2 0.02", mesh) for name in ("base", "a1", "a2", "b1", "b2")]
    parts += [link("ball_a", 6e5), link("ball_b", 6e5), frame("effector", "b2", "0 -0.5 0", up)]
    for name, parent, child, xyz, rpy in (
        ("end_A", "a2", "ball_a", "0 -0.4 0", "0 0 1.570796326794896558"),
        ("free1", "a1", "a2", "0 -0.4 0.05", "0 0 0"),
        ("mot1", "base", "a1", "0.1 0.15 0", up),
        ("end_B", "b2", "ball_b", "0 -0.4 0.05", "0 0 0"),
        ("free2", "b1", "b2", "0 0.4 0", "0 0 -3.141592653589793116"),
        ("mot2", "base", "b1", "0.1 -0.15 0", down),
    ):
        parts.append(joint(name, parent, child, xyz, rpy, kind="revolute", inside=free))
    save("closed_loop: [['end_A', 'end_B']]\ntype: ['6d']\nname_mot: ['mot1', 'mot2']", "machine.yaml")
    model = read_model(save(robot(*parts)))

    assert inputs(model) == ["mot1", "mot2"]
    assert model.joint("free1").q0 == pytest.approx(-math.asin(0.15 / 0.4))
    assert model.body("ball_a").mass == 1.2e6
    assert mobility(model).idle == ("ball_a",)
    assert [name for name, _ in model.body("b2").tracers] == ["effector"]
    # Half the spheres' weight hangs on each arm, and its pull along the lower link has a lever of 0.4 m.
    spheres = 0.6e6 * 9.81 * math.tan(math.asin(0.15 / 0.4)) * 0.4
    assert drive_load(kinematic_response(model, [0.0], 0.0)).effort[0] == pytest.approx(spheres, rel=1e-3)


def test_a_yaml_can_lock_a_joint_and_another_tools_yaml_is_ignored(save, read):
    save("controller: {rate: 100}", "machine.yaml")
    assert_is_the_four_bar(read(FOUR_BAR))
    save("name_mot: [left]\njoint_name: [right]\njoint_type: [FIXED]", "machine.yaml")
    assert read(FIVE_BAR).joint_names == ("left", "left_elbow", "right_elbow", "tip")


@pytest.mark.parametrize(
    "written", [1.57, 1.571, 1.5707, 1.5708, -1.570796, 3.14, 3.1416, -3.14159265, 4.7124]
)
def test_a_rounded_right_angle_is_read_as_exact(written):
    assert intended_angle(written) == round(written / (math.pi / 2)) * math.pi / 2


@pytest.mark.parametrize("written", [0.001, 1.6, 1.5709, 1.5702, math.radians(89.999), 0.7854])
def test_any_other_angle_is_left_alone(written):
    assert intended_angle(written) == written


def test_frames_turned_by_rounded_right_angles(read):
    text = robot(
        '<link name="world"/>',
        joint("mount", "world", "base", "0 0 1", "1.5708 0 0", kind="fixed"),
        *OPEN_FOUR_BAR[:4],
        joint("j1", "base", "crank", rpy="-1.5708 0 0", axis="0 -1 0"),
        joint("j2", "crank", "coupler", "0.1 0 0", "1.5708 -0.7 0"),
        joint("j3", "base", "rocker", "0.32 0 0.1", "0 0 1.5"),
        loop(),
    )
    model = read(text)
    assert (model.ground.name, model.plane.y_axis) == ("world", (0, 0, 1))
    assert not said(model, "out of true") and not said(model, "90°")
    assert said(read(text.replace("1.5708", "1.57")), "written as 1.57, -1.57 are taken as exact")
    assert_is_the_four_bar(model)


def test_an_axis_that_is_a_hair_off_is_trued_with_a_note(read):
    model = read(FOUR_BAR.replace("0 0 1.5", "0.0003 0 1.5"))
    assert said(model, "The axes of j3 are out of true")
    assert_is_the_four_bar(model)


def test_mimic_with_a_multiplier_and_an_offset(read):
    mimic = '<mimic joint="j3" multiplier="-0.02" offset="0.1"/>'
    model = read(
        robot(
            *OPEN_FOUR_BAR,
            loop(),
            link("rack"),
            joint("rack", "base", "rack", axis="1 1 0", kind="prismatic", inside=mimic),
        )
    )
    q = kinematic_response(model, ANGLES).q
    np.testing.assert_allclose(q["rack"], 0.1 - 0.02 * q["j3"], atol=1e-13)


def test_links_without_inertia_have_none(read):
    model = read(FOUR_BAR.replace(link("coupler", 2.0, "0.15 0 0"), '<link name="coupler"/>'))
    assert (model.body("coupler").mass, model.body("coupler").inertia) == (0, 0)
    assert said(model, "taken to have none: coupler")


def test_damping_takes_effort_and_friction_is_noted(read):
    rubbing = read(
        FOUR_BAR.replace(
            '<child link="crank"/>', '<child link="crank"/><dynamics damping="0.5" friction="1"/>'
        )
    )
    efforts = [analyze(model, steps=5, speed=2.0).drive.effort for model in (rubbing, read(FOUR_BAR))]
    np.testing.assert_allclose(efforts[0] - efforts[1], 1.0)
    assert said(rubbing, "dry friction")


def limited(limit, kind="revolute"):
    return FOUR_BAR.replace(
        joint("j1", "base", "crank"), joint("j1", "base", "crank", kind=kind, inside=f"<limit {limit}/>")
    )


def test_limits_bound_the_start_and_the_range(read):
    model = read(limited('lower="0.5" upper="2" effort="1" velocity="1"'))
    assert model.joint("j1").q0 == 0.5
    assert study_range(model) == pytest.approx((0.5, 2.0))


@pytest.mark.parametrize(
    "limit", ['effort="1"', 'lower="0" upper="0"', 'lower="1" upper="-1"', 'lower="-inf" upper="1e16"']
)
def test_exporters_ways_of_giving_no_limits(read, limit):
    model = read(limited(limit))
    assert model.joint("j1").limits is None
    assert said(model, "limits of j1 are equal or crossed over") == ('upper="0"' in limit or "-1" in limit)


def test_a_floating_base_is_held(read):
    model = read(
        robot('<link name="world"/>', joint("free", "world", "base", kind="floating"), *OPEN_FOUR_BAR, loop())
    )
    assert said(model, "floating joint free is held still")
    assert_is_the_four_bar(model)


def transmission(name):
    return f'<transmission name="t_{name}"><joint name="{name}"/><actuator name="m"/></transmission>'


def test_inputs_come_from_the_file_and_the_flag_comes_first(read):
    assert said(read(FOUR_BAR), "so j1 is the input")
    assert inputs(read(FOUR_BAR.replace('"j3"', '"motor"'))) == ["motor"]
    marked = FOUR_BAR.replace('"j3"', '"j3" independent="true"')
    assert inputs(read(marked)) == ["j3"]
    assert inputs(read(marked, input="j2")) == ["j2"]
    every = read(robot(*OPEN_FOUR_BAR, loop(), *map(transmission, ("j2", "j1"))))
    assert (inputs(every), every.joint("j2").q0) == (["j2"], 0)
    assert said(every, "These follow the others: j1")


def test_two_freedoms_get_two_inputs(read):
    chosen, completed = read(FIVE_BAR), read(FIVE_BAR, input="right")
    assert (inputs(chosen), inputs(completed)) == (["left", "right"], ["right", "left"])
    assert said(chosen, "chosen as inputs: left, right.") and said(completed, "chosen as inputs: left.")
    model = read(FIVE_BAR, input="right, left")
    assert [(name, model.joint(name).q0) for name in inputs(model)] == [("right", 0), ("left", 0)]
    driven = FIVE_BAR.replace("</robot>", transmission("left") + transmission("right") + "</robot>")
    assert inputs(read(driven, input="right")) == ["right", "left"]


def test_parameters_change_origins_and_masses(read, save):
    known = file_parameters(save(FOUR_BAR))
    assert (known["j3.x"], known["j3.yaw"], known["rocker.mass"]) == ((0.32, "m"), (1.5, "rad"), (1.5, "kg"))
    model = read(FOUR_BAR, parameters={"j3.x": "330 mm", "knee.coupler.x": 0.31, "rocker.mass": "3 kg"})
    assert_is_the_four_bar(model, frame=0.33, coupler=0.31)
    assert (model.body("rocker").mass, model.body("rocker").inertia) == (3.0, pytest.approx(0.05))
    for wrong, message in (
        ({"j3.X": 1}, "did you mean 'j3.x'"),
        ({"j3.x": "2 kg"}, "a length"),
        ({"crank.mass": -1}, "negative"),
    ):
        with pytest.raises(InputError, match=message):
            read(FOUR_BAR, parameters=wrong)


def test_visuals_become_shapes_unless_one_is_a_mesh(read):
    box = '<visual><origin xyz="0.05 0 0" rpy="1.5708 0 0"/><geometry><box size="0.1 0.01 0.02"/></geometry>'
    box += '<material name="red"/></visual>'
    box += '<visual><geometry><cylinder radius="0.02" length="0.03"/></geometry></visual>'
    mesh = '<visual><geometry><mesh filename="$(find gone)/a.obj"/></geometry></visual>'
    parts = [
        OPEN_FOUR_BAR[0],
        link("crank", inside=box),
        link("coupler", inside=box + mesh),
        *OPEN_FOUR_BAR[3:],
    ]
    model = read(robot('<material name="red"><color rgba="1 0 0 1"/></material>', *parts, loop()))
    expected = Bar((0, 0), (0.1, 0), 0.02, 0.01, 0, "#ff0000"), Disc((0, 0), 0.02, 0.03)
    assert differences(model.body("crank").shapes, expected) == []
    assert model.body("coupler").shapes == ()


def test_an_extension_can_be_added_by_hand(read):
    extra = '<linkrig><gravity xyz="0 -9.81 0"/><tracer name="pen" link="crank" xyz="0.2 0 0"/></linkrig>'
    model = read(robot(*OPEN_FOUR_BAR, loop(), extra))
    assert model.gravity == (0, -9.81, 0)
    assert model.body("crank").tracers == (("pen", pytest.approx((0.2, 0))),)
    assert_is_the_four_bar(model)


RUSSIAN = FOUR_BAR.replace('"crank"', '"кривошип"')
SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + RUSSIAN.encode(),
    "UTF-16": RUSSIAN.replace('"1.0"?', '"1.0" encoding="UTF-16"?').encode("utf-16"),
    "UTF-16 declared as UTF-8": RUSSIAN.replace('"1.0"?', '"1.0" encoding="utf-8"?').encode("utf-16"),
    "legacy": RUSSIAN.replace('"1.0"?', '"1.0" encoding="windows-1251"?').encode("cp1251"),
    "CRLF": RUSSIAN.replace("\n", "\r\n").encode(),
    "one line": RUSSIAN.replace("\n", "").encode(),
    "blank line first": b"\n " + RUSSIAN.encode(),
    "ruled comment": RUSSIAN.replace("<link", "<!-- ---- a link ---- --><link").encode(),
    "namespaces": RUSSIAN.replace("<robot", '<robot xmlns="http://www.ros.org" xmlns:xacro="x"').encode(),
    "doctype": RUSSIAN.replace("<robot", '<!DOCTYPE robot SYSTEM "absent.dtd"><robot').encode(),
}


@pytest.fixture(scope="module")
def cleanly_saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "machine.urdf"
    path.write_bytes(RUSSIAN.encode())
    return read_model(path)


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(form, save, cleanly_saved):
    assert read_model(save(SAVED[form], "my files/моя машина.urdf")) == cleanly_saved


def test_a_mimic_that_only_approximates_its_loop_gives_way_to_it(read):
    mimic = joint(
        "j2", "crank", "coupler", "0.1 0 0", "0 0 0.7", inside='<mimic joint="j1" multiplier="-1"/>'
    )
    fan = joint("j4", "base", "fan", inside='<mimic joint="j1" multiplier="3"/>')
    model = read(robot(*OPEN_FOUR_BAR[:5], mimic, OPEN_FOUR_BAR[6], link("fan"), fan, loop()))
    assert_is_the_four_bar(model)
    assert [gear.follower for gear in model.gears] == ["j4"]
    assert said(model, "of j2 is left out")


def test_a_mimic_that_agrees_with_its_loop_is_kept(read):
    plain = '<child link="rocker"/>'
    model = read(parallelogram().replace(plain, f'{plain}<mimic joint="j1"/>'))
    assert len(model.gears) == 1
