"""Linkages in space: read from each format, and written as URDF."""

import subprocess

import mujoco
import numpy as np
import pybullet
import pytest

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.formats.reading import read_description
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.urdf.loadable import within_link_limit
from linkrig.urdf.writer import write_urdf
from tests.formats.four_bars import said
from tests.formats.test_mjcf import TETRAHEDRON
from tests.tools import require
from tests.urdf.engine import joint_infos
from tests.urdf.files import ANGLES, OPEN_FOUR_BAR, assert_is_the_four_bar, frame, joint, link, loop, robot

DECK = (
    '<link name="floor"/>',
    joint("slew", "floor", "base", axis="1 0 0"),
    link("base"),
    *OPEN_FOUR_BAR[1:],
)

# A crank about z drives a slide along z through a rod between two balls.
SLIDER_CRANK = """<mujoco model="slider">
<asset><mesh name="lump" file="lump.obj" scale="0.1 0.1 0.1"/></asset>
<default><geom type="capsule" size="0.01"/></default>
<worldbody>
  <site name="hook" pos="0 0.2 0"/>
  <body name="crank"><joint name="drive" axis="0 0 1" armature="0.01"/><geom fromto="0 0 0 0.1 0 0"/>
    <body name="rod" pos="0.1 0 0"><joint name="eye" type="ball" damping="0.02"/>
      <geom fromto="0 0 0 0.3 0 0.6"/><site name="middle" pos="0.15 0 0.3"/></body></body>
  <body name="block" pos="0.4 0 0.6"><joint name="lift" type="slide" axis="0 0 1" range="-1 1" stiffness="9"/>
    <geom type="mesh" mesh="lump"/><site name="pin" pos="0 0.01 0"/></body>
  <body name="fan"><joint name="spin" axis="1 0 0"/><geom size="0.01 0.1"/></body>
</worldbody>
<tendon><spatial name="band" stiffness="5" springlength="0.1"><site site="hook"/><site site="pin"/></spatial>
  <fixed name="sum">
    <joint joint="spin" coef="1"/><joint joint="drive" coef="-2"/><joint joint="lift" coef="3"/>
  </fixed></tendon>
<equality><connect name="wrist" body1="block" body2="rod" anchor="0 0 0"/><tendon tendon1="sum"/></equality>
<actuator><motor joint="drive"/></actuator>
</mujoco>"""


@pytest.fixture
def slider_crank(save):
    save(TETRAHEDRON, "lump.obj")
    return load_model(save(SLIDER_CRANK, "slider.xml"))


def test_a_spatial_slider_crank_moves_as_its_closed_form(slider_crank):
    q = kinematic_response(slider_crank, ANGLES).q
    lift = np.sqrt(0.45 - (0.17 - 0.08 * np.cos(ANGLES))) - 0.6
    np.testing.assert_allclose(q["lift"], lift, atol=1e-10)
    np.testing.assert_allclose(q["spin"], 2 * ANGLES - 3 * lift, atol=1e-10)


def test_its_urdf_is_standard_and_reads_back_the_same(slider_crank, tmp_path, client):
    path = write_urdf(slider_crank, tmp_path / "out")
    (tmp_path / "lump.obj").unlink()
    assert subprocess.run([require("check_urdf"), path], capture_output=True).returncode == 0
    body = pybullet.loadURDF(str(path), useFixedBase=True, physicsClientId=client)
    assert len(joint_infos(client, body)) == 6
    again = load_model(path)
    assert (again.joint_names, again.inputs, again.notes) == (
        slider_crank.joint_names,
        slider_crank.inputs,
        slider_crank.notes,
    )
    first, second = (analyze(model, steps=7, speed=3.0) for model in (slider_crank, again))
    np.testing.assert_allclose(second.drive.effort, first.drive.effort, rtol=1e-10)
    np.testing.assert_allclose(second.motion.q.array, first.motion.q.array, atol=1e-11)
    assert write_urdf(again, tmp_path / "again").parent.joinpath("slider_meshes/lump.obj").is_file()


def test_springs_dampers_and_rotors_take_the_effort_that_mujoco_finds(save):
    text = """<mujoco><option gravity="1 2 -9"/><worldbody><site name="hook" pos="0.1 0.2 0.3"/>
      <body euler="10 20 30"><geom type="box" size="0.1 0.2 0.3" pos="0.1 0 0.2"/>
        <joint name="a" axis="1 2 3" ref="20" springref="50" stiffness="30" damping="2" armature="0.4"/>
        <body pos="0.3 0 0"><joint name="b" axis="0 1 0" pos="0 0 0.1"/><site name="tip" pos="0 0.2 0"/>
          <geom size="0.1" pos="0.2 0 0" contype="0" conaffinity="0"/></body></body></worldbody>
      <tendon><spatial stiffness="70" damping="3" springlength="0.2">
          <site site="hook"/><site site="tip"/>
        </spatial>
        <fixed name="belt" stiffness="11" damping="1" springlength="0.3" armature="0.07">
          <joint joint="a" coef="2"/></fixed></tendon>
      <actuator><motor joint="a" gear="5" armature="0.01" damping="0.02"/><motor joint="b"/>
        <motor tendon="belt" gear="3" armature="0.02" damping="0.05"/>
        <motor jointinparent="a" gear="2" armature="0.03" damping="0.04"/></actuator>
    </mujoco>"""
    model = mujoco.MjModel.from_xml_string(text)
    data = mujoco.MjData(model)
    data.qpos[0], data.qvel[0], data.qacc[0] = 0.9, 1.5, -4.0
    mujoco.mj_inverse(model, data)
    motion = kinematic_response(load_model(save(text, "arm.xml")), [0.9], 1.5, -4.0)
    assert drive_load(motion).effort[0] == pytest.approx(data.qfrc_inverse[0], rel=1e-10)


def test_a_urdf_has_the_efforts_and_limits_that_pinocchio_reads(save):
    """Turned frames and inertias, products of inertia, slanting axes and a fixed link in the chain."""
    pinocchio = pytest.importorskip("pinocchio")
    random, parts = np.random.default_rng(0), ['<link name="l0"/>']

    def numbers():
        return " ".join(map(str, random.uniform(-1, 1, 3)))

    for n, kind in enumerate(("revolute", "fixed", "prismatic", "revolute")):
        inside = f'<limit lower="-1" upper="{n + 1}" effort="1" velocity="1"/><dynamics damping="{n + 2}"/>'
        body = link(f"l{n + 1}", n + 1, f'{numbers()}" rpy="{numbers()}').replace('ixz="0"', 'ixz="0.002"')
        parts += [body, joint(f"j{n}", f"l{n}", f"l{n + 1}", numbers(), numbers(), numbers(), kind, inside)]
    path = save(robot(*parts))
    peer = pinocchio.buildModelFromUrdf(str(path))
    for n, name in enumerate(peer.names[1:]):
        model, own = load_model(path, input=name), np.eye(3)[n]
        effort = pinocchio.rnea(peer, peer.createData(), 0.9 * own, 1.5 * own, -4 * own) + 1.5 * peer.damping
        assert drive_load(kinematic_response(model, [0.9], 1.5, -4.0)).effort[0] == pytest.approx(
            effort[n], rel=1e-10
        )
        assert model.joint(name).limits == (peer.lowerPositionLimit[n], peer.upperPositionLimit[n])


def test_a_planar_loop_on_a_spatial_tree_has_its_rounding_taken_out(save):
    text = robot(*DECK, loop(first_xyz="0.3 0 0.03").replace("revolute", "ball"))
    model = load_model(save(text.replace("0 0 1.5", "0.0003 0 1.5")), input="j1,slew")
    assert model.is_spatial
    assert said(model, "The axes of j3 are out of true") and said(model, "apart along the pins' axis")
    assert_is_the_four_bar(model)


def test_closing_frames_are_not_joined_again_in_the_written_file(save, tmp_path):
    ends = frame("closing_k_1", "coupler", "0.3 0 0"), frame("closing_k_2", "rocker", "0.25 0 0")
    again = load_model(write_urdf(load_model(save(robot(*DECK, *ends)), input="j1,slew"), tmp_path / "out"))
    assert [closure.name for closure in again.description.closures] == ["closing_k"]
    assert_is_the_four_bar(again)


def test_two_point_closures_on_a_spatial_loop_are_one_hinge(save):
    balls = (
        loop(first_xyz=f"0.3 0 {z}", second_xyz=f"0.25 {z * 1.00001} 0", name=f"k{z}").replace(
            "revolute", "ball"
        )
        for z in (0, 1)
    )
    tree = (*OPEN_FOUR_BAR[:6], joint("j3", "base", "rocker", "0.32 0 0", axis="1 0 0"))
    (hinge,) = read_description(save(robot(*tree, *balls))).closures
    assert hinge.kind == "revolute"
    np.testing.assert_allclose(hinge.parent_pose[:3, :3] @ hinge.axis, (0, 0, 1), atol=1e-15)
    np.testing.assert_allclose(hinge.child_pose[:3, :3] @ hinge.axis, (0, 1, 0), atol=1e-15)


def test_a_yaml_frees_more_axes_only_in_space(save):
    save(
        "name_mot: [j1]\njoint_name: [j2, j3, J_1]\njoint_type: [SPHERICAL, UJOINT_ZY, SPHERICAL]",
        "machine.yaml",
    )
    planar = read_description(save(robot(*OPEN_FOUR_BAR, loop())))
    assert planar.plane is not None and said(planar, "j2, j3 turn only in its plane")
    spatial = read_description(save(robot(*DECK, loop())))
    assert said(spatial, "left out: unknown joint 'J_1'; did you mean 'j1'?")
    found = {part.name: (part.kind, *part.axis) for part in spatial.joints}
    assert (found["j2"][0], found["j3_Z"], found["j3_Y"]) == (
        "ball",
        ("revolute", 0, 0, 1),
        ("revolute", 0, 1, 0),
    )


@pytest.mark.parametrize(
    ("written", "kinds"),
    [
        ("spherical", ["ball"]),
        ("universal", ["revolute"] * 2),
        ("planar", ["prismatic", "prismatic", "revolute"]),
        ("floating", ["prismatic"] * 3 + ["ball"]),
    ],
)
def test_a_joint_of_several_freedoms_is_taken_apart(written, kinds, save):
    text = robot(*OPEN_FOUR_BAR, loop(), link("load"), joint("free", "crank", "load", kind=written))
    joints = read_description(save(text)).joints
    assert [part.kind for part in joints if part.name.startswith("free")] == kinds


def test_a_torque_in_space_needs_its_axis(save):
    text = robot(*DECK, loop(), '<linkrig><torque name="brake" link="crank" size="2"/></linkrig>')
    with pytest.raises(InputError, match="torque 'brake' needs an axis"):
        load_model(save(text))
    braked, free = (
        analyze(load_model(save(one), input="j1,slew"), steps=3).drive.effort
        for one in (text.replace('size="2"', 'size="2" axis="0 0 -1"'), robot(*DECK, loop()))
    )
    np.testing.assert_allclose(braked - free, 2.0)


def test_fixed_links_are_merged_only_past_pybullets_limit(save):
    def screwed(count):
        screws = (
            link(f"s{n}", 0.1) + joint(f"f{n}", "crank", f"s{n}", f"0 {n} 0", kind="fixed")
            for n in range(count)
        )
        return read_description(
            save(robot(*DECK, *screws, frame("tip", "coupler", "0.3 0 0"), loop("tip", "0 0 0")))
        )

    assert within_link_limit(few := screwed(122)) is few
    merged = within_link_limit(screwed(123))
    assert len(merged.joints) == 4
    crank = merged.links["crank"].inertial
    assert (crank.mass, crank.pose[1, 3]) == pytest.approx((13.3, 0.1 * 123 * 61 / 13.3))
    assert (merged.closures[0].parent, merged.closures[0].parent_pose[0, 3]) == (
        "coupler",
        pytest.approx(0.3),
    )
    assert (merged.frames["s7"].link, merged.frames["s7"].pose[1, 3]) == ("crank", 7)
    chain = (link(f"l{n + 1}") + joint(f"j{n}", f"l{n}", f"l{n + 1}", "1 0 0") for n in range(128))
    with pytest.raises(InputError, match="needs 128 moving links in PyBullet"):
        within_link_limit(read_description(save(robot(link("l0"), *chain))))
