"""SDF as Gazebo and Drake write it."""

import math

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.formats.reading import read_description, read_model
from linkrig.mechanisms.linkage.poses import X, Y, Z, moved, rotation, turned
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.formats.four_bars import (
    ANGLES,
    SDF,
    SDF_JOINTS,
    SDF_LINKS,
    assert_swings_rightly,
    said,
    sdf,
    sdf_joint,
    sdf_link,
)
from tests.urdf.files import line_of


@pytest.fixture
def read(save):
    return lambda text, **keywords: read_model(save(text, "model.sdf"), **keywords)


@pytest.fixture
def describe(save):
    return lambda text, **keywords: read_description(save(text, "model.sdf"), **keywords)


def test_one_joint_too_many_closes_the_loop(read):
    model = read(SDF)
    assert model.joint_names == ("drive", "elbow", "swing", "knee")
    assert_swings_rightly(model)
    assert model.body("coupler").centre == pytest.approx((0.2, 0.25))
    assert (model.body("coupler").mass, model.body("coupler").inertia) == (2, pytest.approx(0.02))
    assert model.source.lines["knee"] == line_of(SDF, '"knee"')


def test_a_ring_of_parents_keeps_each_joints_sign(read):
    ring = (*SDF_JOINTS[:2], SDF_JOINTS[3], sdf_joint("swing", "rocker", "world", "0.4 0 0 0 0 0"))
    expected = kinematic_response(read(SDF), ANGLES).q
    for joints in (ring, ring[::-1]):
        found = kinematic_response(read(sdf(*SDF_LINKS, *joints), input="drive"), ANGLES).q
        np.testing.assert_allclose(found["swing"], -expected["swing"], atol=1e-11)
        np.testing.assert_allclose(found["knee"], expected["knee"], atol=1e-11)


def test_a_joint_that_points_at_the_root_is_turned_round(read):
    joints = (*SDF_JOINTS[:2], sdf_joint("swing", "rocker", "world", "0.4 0 0 0 0 0"), SDF_JOINTS[3])
    motor = '<plugin name="gz::sim::systems::JointController"><joint_name>swing</joint_name></plugin>'
    model = read(sdf(*SDF_LINKS, *joints, motor), input="drive")
    assert (model.joint("swing").parent, model.joint("swing").child) == ("rocker", "world")
    turned_round, usual = (kinematic_response(one, ANGLES).q["swing"] for one in (model, read(SDF)))
    np.testing.assert_allclose(turned_round, -usual, atol=1e-11)


KNEES = {
    "a frame as the base of a pose": (
        "1.9",
        '<frame name="tip" attached_to="coupler"><pose>0.2 0 0.15 0 0 0</pose></frame>'
        '<joint name="knee" type="revolute"><parent>tip</parent><child>rocker</child>'
        '<pose relative_to="tip" degrees="true">0 0 0 90 0 0</pose><axis><xyz>0 0 1</xyz></axis></joint>',
    ),
    "a quaternion": (
        "1.9",
        sdf_joint("knee", "coupler", "rocker", "0 0 0.2 1 0 0 1", axis="<xyz>0 0 1</xyz>").replace(
            "<pose>", '<pose rotation_format="quat_xyzw">'
        ),
    ),
    "an axis in the model": (
        "1.7",
        sdf_joint(
            "knee", "coupler", "rocker", "0 0 0.2 1 2 3", axis='<xyz expressed_in="__model__">0 -1 0</xyz>'
        ),
    ),
    "version 1.4": ("1.4", sdf_joint("knee", "machine::coupler", "rocker", "0 0 0.2 1 2 3")),
    "a joint named like a link": ("1.5", SDF_JOINTS[3].replace('"knee"', '"rocker"')),
    "a ball": ("1.6", sdf_joint("knee", "coupler", "rocker", "0 0 0.2 0 0 0", "ball", "<xyz>0 0 0</xyz>")),
    "Drake's ball constraint": (
        "1.7",
        "<drake:ball_constraint><drake:ball_constraint_body_A>coupler</drake:ball_constraint_body_A>"
        "<drake:ball_constraint_body_B>rocker</drake:ball_constraint_body_B>"
        "<drake:ball_constraint_p_AP>0.2 0 0.15</drake:ball_constraint_p_AP>"
        "<drake:ball_constraint_p_BQ>0 0 0.2</drake:ball_constraint_p_BQ></drake:ball_constraint>",
    ),
}


@pytest.mark.parametrize("form", KNEES)
def test_ways_to_place_a_joint(form, read):
    version, knee = KNEES[form]
    assert_swings_rightly(read(sdf(*SDF_LINKS, *SDF_JOINTS[:3], knee, version=version)))


def test_a_requested_point_is_in_the_frame_that_the_file_gives_its_link(read):
    model = read(sdf(*SDF_LINKS, *SDF_JOINTS[:3]), loops=[("coupler@0.2,0,150 mm", "rocker@0,0,0.2")])
    assert_swings_rightly(model)


def test_an_included_model_is_placed_and_its_names_are_scoped(save, read):
    save(sdf(sdf_link("bar", "0 0 0.2 0 0 0"), name="part"), "parts/bar/bar.sdf")
    save('<model><sdf version="1.9">bar.sdf</sdf></model>', "parts/bar/model.config")
    include = "<include><uri>model://parts/bar</uri><name>arm</name><pose>0.4 0 0 0 0 0</pose></include>"
    text = sdf(*SDF_LINKS[:2], include, *(joint.replace("rocker", "arm::bar") for joint in SDF_JOINTS))
    assert_swings_rightly(model := read(text))
    assert "arm::bar" in model.body_names
    merged = read(text.replace("<include>", '<include merge="true">').replace("arm::bar", "bar"))
    assert_swings_rightly(merged)


def test_a_world_gives_its_gravity_and_its_model_with_loops(read):
    fan = (sdf_link(f"l{n}") + sdf_joint(f"j{n}", "world", f"l{n}") for n in range(5))
    box = sdf(*fan, name="fan").replace('<sdf version="1.9">', "").replace("</sdf>", "")
    others = f"<gravity>0 0 -1.6</gravity><include><uri>model://sun</uri></include>{box}"
    model = read(SDF.replace("<model", f'<world name="w">{others}<model').replace("</sdf>", "</world></sdf>"))
    assert model.gravity == (0, 0, -1.6)
    assert said(model, "not found, and are left out: model://sun")
    assert_swings_rightly(model)


def test_an_old_world_has_its_gravity_in_its_physics_and_an_include_keeps_its_pose(save, describe):
    save(sdf("<pose>0 0 0 0.5 0 0</pose>", *SDF_LINKS, *SDF_JOINTS), "machine.sdf")
    inside = "<physics><gravity>0 0 -1.6</gravity></physics><include><uri>machine.sdf</uri></include>"
    description = describe(f'<sdf version="1.5"><world name="w">{inside}</world></sdf>')
    assert description.gravity == (0, 0, -1.6)
    np.testing.assert_allclose(
        description.poses()["coupler"][:3, 3], turned(rotation(X, 0.5), 0.1 * Z), atol=1e-15
    )


def test_a_joint_whose_child_is_the_world_is_placed_in_the_world(read):
    swing = sdf_joint("swing", "rocker", "world", "1.4 0 0 0 0 0", axis="<xyz>0 1 0</xyz>")
    parts = "<pose>1 0 0 0 0 0</pose>", *SDF_LINKS, *SDF_JOINTS[:2], swing, SDF_JOINTS[3]
    assert_swings_rightly(read(sdf(*parts, version="1.6"), input="drive"))


def test_a_short_pose_is_filled_up_only_where_gazebo_did_so(read):
    short = SDF.replace("0.4 0 0.2 0 0 0", "0.4 0 0.2 0 0")
    assert_swings_rightly(model := read(short.replace('"1.9"', '"1.6"')))
    assert said(model, "A pose of rocker has fewer than six numbers")
    with pytest.raises(InputError, match="6 plain numbers"):
        read(short)


def test_a_links_parts_may_be_placed_in_another_frame(describe):
    pose = '<pose relative_to="knee">0 0 0.1 0 0 0</pose>'
    ball = f'<collision name="c">{pose}<geometry><sphere><radius>1</radius></sphere></geometry></collision>'
    crank = sdf_link("crank", "0 0 0.05 0 0 0", ball).replace("<mass>", f"{pose}<mass>")
    found = describe(sdf(crank, *SDF_LINKS[1:], *SDF_JOINTS)).links["crank"]
    for part in (found.inertial, *found.collisions):
        np.testing.assert_allclose(part.pose[:3, 3], (0.4, 0, 0.5), atol=1e-15)


def test_a_second_axis_may_mimic(describe):
    second = '<axis2><xyz>1 0 0</xyz><mimic joint="u"><multiplier>2</multiplier></mimic></axis2>'
    (gear,) = describe(
        sdf(sdf_link("rod"), sdf_joint("u", "world", "rod", kind="universal", inside=second))
    ).couplings
    assert (gear.follower, gear.drivers) == ("u_2", (("u", 2),))


def test_a_default_mass_drag_and_a_balls_spring_are_named(describe):
    crank = sdf_link("crank", inside="<velocity_decay><linear>0.1</linear></velocity_decay>")
    spring = "<dynamics><spring_stiffness>4</spring_stiffness></dynamics>"
    description = describe(
        sdf(crank.replace("<mass>2</mass>", ""), sdf_joint("b", "world", "crank", kind="ball", axis=spring))
    )
    for words in (
        "mass or inertia of crank.",
        "velocity decay or added fluid mass of crank",
        "springs of the balls b",
    ):
        assert said(description, words)


def test_a_model_that_is_not_joined_to_the_world_floats_on_its_first_link(describe):
    joints = (joint.replace("world", "frame") for joint in SDF_JOINTS)
    description = describe(sdf(sdf_link("frame"), *SDF_LINKS, sdf_link("spare"), *joints))
    assert (description.root, description.floating) == ("frame", True)
    assert said(description, "left out: spare")


def test_a_universal_joint_turns_about_the_parents_axis_and_then_the_childs(describe):
    second = "<axis2><xyz>0 1 0</xyz><limit><lower>-1</lower><upper>2</upper></limit></axis2>"
    hooke = sdf_joint("u", "world", "rod", "0 0 1 0 0 0", "universal", "<xyz>1 0 0</xyz>", second)
    description = describe(sdf(sdf_link("rod"), hooke))
    assert [(joint.name, joint.limits) for joint in description.joints] == [("u", None), ("u_2", (-1, 2))]
    middle = description.poses({"u": 0.3, "u_2": 0.5})["rod"] @ description.frames["rod"].pose
    np.testing.assert_allclose(moved(middle, 0 * Z), Z - turned(rotation(X, 0.3) @ rotation(Y, 0.5), Z))


@pytest.mark.parametrize(
    ("pitch", "travel"),
    [
        ("<screw_thread_pitch>0.004</screw_thread_pitch>", 0.004 / math.tau),
        ("<thread_pitch>500</thread_pitch>", -0.002),
    ],
)
def test_a_screw_advances_by_its_pitch(pitch, travel, describe):
    (thread,) = describe(
        sdf(sdf_link("nut"), sdf_joint("s", "world", "nut", kind="screw", inside=pitch))
    ).couplings
    assert (thread.follower, thread.drivers) == ("s_slide", (("s", pytest.approx(travel)),))


def test_equal_limits_lock_a_joint(describe):
    locked = "<xyz>1 0 0</xyz><limit><lower>0.2</lower><upper>0.2</upper></limit>"
    lamp = sdf_link("lamp"), sdf_joint("bolt", "crank", "lamp", kind="prismatic", axis=locked)
    description = describe(sdf(*SDF_LINKS, *SDF_JOINTS, *lamp))
    assert description.bodies()["lamp"] == "crank"
    np.testing.assert_allclose(description.poses()["lamp"][:3, 3], (0.2, 0, 0), atol=1e-15)
    assert said(description, "taken as fixed: bolt") and not said(description, "taken as none")
    crossed = describe(sdf(*SDF_LINKS, *SDF_JOINTS, *lamp).replace("<upper>0.2", "<upper>0.1"))
    assert said(crossed, "limits of bolt are equal or crossed over")


def test_a_gearbox_and_a_mimic_are_gears(read):
    mimic = (
        '<mimic joint="drive"><multiplier>2</multiplier><offset>0.1</offset><reference>1</reference></mimic>'
    )
    box = "<gearbox_ratio>3</gearbox_ratio><gearbox_reference_body>world</gearbox_reference_body>"
    parts = (
        sdf_link("fan"),
        sdf_link("wheel"),
        sdf_joint("fan_pin", "world", "fan", axis=f"<xyz>0 -1 0</xyz>{mimic}"),
        sdf_joint("wheel_pin", "world", "wheel"),
        sdf_joint("box", "crank", "wheel", kind="gearbox", inside=f"<axis2><xyz>0 -1 0</xyz></axis2>{box}"),
    )
    q = kinematic_response(read(sdf(*SDF_LINKS, *SDF_JOINTS, *parts)), ANGLES).q
    np.testing.assert_allclose(q["fan_pin"], 2 * (ANGLES - 1) + 0.1, atol=1e-12)
    np.testing.assert_allclose(q["wheel_pin"], -3 * ANGLES, atol=1e-12)


def test_springs_dampers_and_rotors_are_kept_and_friction_is_noted(describe):
    dynamics = (
        "<dynamics><damping>3</damping><friction>1</friction><spring_stiffness>40</spring_stiffness>"
        "<spring_reference>0.2</spring_reference></dynamics></axis>"
        "<drake:rotor_inertia>1e-4</drake:rotor_inertia><drake:gear_ratio>10</drake:gear_ratio>"
    )
    description = describe(sdf(*SDF_LINKS, *SDF_JOINTS[:3], SDF_JOINTS[3].replace("</axis>", dynamics)))
    (knee,) = description.closures
    assert (knee.damping, knee.stiffness, knee.rest, knee.rotor_inertia) == (3, 40, 0.2, pytest.approx(0.01))
    assert said(description, "dry friction that the file gives for knee")


def test_an_inertia_that_is_not_given_is_the_default_or_that_of_the_shapes(describe):
    box = '<collision name="c"><geometry><box><size>0.1 0.2 0.3</size></box></geometry></collision>'
    links = '<link name="crank"/>', f'<link name="coupler"><inertial auto="true"/>{box}</link>', SDF_LINKS[2]
    description = describe(sdf(*links, *SDF_JOINTS))
    plain, filled = (description.links[name].inertial for name in ("crank", "coupler"))
    assert (plain.mass, *plain.tensor.diagonal()) == (1, 1, 1, 1)
    assert (filled.mass, filled.tensor[2, 2]) == pytest.approx((6, 6 * 0.05 / 12))
    assert said(description, "mass or inertia of crank.")


@pytest.mark.parametrize(
    ("old", "new", "blamed", "message"),
    [
        ("<parent>coupler", "<parent>cuopler", "cuopler", "did you mean 'coupler'"),
        ("<child>crank", "<child>krank", "krank", "did you mean 'crank'"),
        ('"knee" type="revolute"', '"knee" type="hinge"', "hinge", "unknown joint type"),
        ("0.4 0 0.2 0 0 0", "0,4 0 0,2 0 0 0", "0,4", "comma"),
        ("<pose>0 0 0.05", '<pose relative_to="drive">0 0 0.05', 'name="drive"', "in a ring"),
        ("<parent>coupler", "<parent>rocker", '"knee"', "to itself"),
        ("</model>", "<include><uri>model://gone</uri></include></model>", "gone", "nothing is fetched"),
        ("</model>", "<include><uri>model.sdf</uri></include></model>", "<model", "includes itself"),
        ('name="elbow"', 'name="drive" ', '"drive"  ', "also defined on line"),
    ],
)
def test_a_mistake_is_named_at_its_line(old, new, blamed, message, read):
    text = SDF.replace(old, new)
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert caught.value.line == line_of(text, blamed)
