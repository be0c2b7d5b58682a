"""MJCF, checked against what MuJoCo itself makes of the same file."""

import sys

import mujoco
import numpy as np
import pybullet
import pytest

from linkrig.common.errors import InputError
from linkrig.formats.reading import read_description, read_model
from linkrig.mechanisms.linkage.poses import from_quaternion, moved, quaternion, rotation_vector
from linkrig.urdf.loadable import write_loadable
from tests.formats.four_bars import MJCF, assert_swings_rightly, said
from tests.urdf.files import line_of

CONNECT = '<connect name="knee" body1="rocker" body2="coupler" anchor="0 0 0.4"/>'
TETRAHEDRON = "v 1 0 0\nv 1.1 0 0\nv 1 0.2 0\nv 1 0 0.3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


@pytest.fixture
def read(save):
    return lambda text, **keywords: read_model(save(text, "robot.xml"), **keywords)


@pytest.fixture
def describe(save):
    return lambda text: read_description(save(text, "robot.xml"))


def adding(*parts, to=MJCF):
    return to.replace("</mujoco>", "\n".join(parts) + "</mujoco>")


@pytest.mark.parametrize("closure", [CONNECT, '<connect name="knee" site1="a" site2="b"/>'])
def test_a_connect_closes_the_loop(closure, read):
    model = read(MJCF.replace(CONNECT, closure))
    assert model.joint_names == ("drive", "elbow", "swing", "knee")
    assert_swings_rightly(model)
    assert model.body("rocker").mass == pytest.approx(1000 * np.pi * 1e-4 * (0.4 + 0.04 / 3))
    assert model.body("coupler").tracers == (("pen", pytest.approx((0.2, 0.35))),)


def test_a_weld_closes_the_loop(read):
    half = (
        '<body name="half" pos="0 0 0.4" euler="0 20 0"><joint name="knee"/><geom size="0.01 0.01"/></body>'
    )
    text = MJCF.replace('<site name="b"', f'{half}<site name="b"')
    assert_swings_rightly(
        read(text.replace(CONNECT, '<weld body1="half" body2="coupler" anchor="0.1 0 0"/>'))
    )


def test_a_free_body_hangs_by_its_connects(describe):
    free = '<body name="rod" pos="0.2 0 1" euler="10 20 30"><freejoint/><geom size="0.01 0.1"/></body>'
    ends = "".join(
        f'<connect body1="rod" body2="{b}" anchor="0 0 {z}"/>' for b, z in (("crank", 1), ("world", -1))
    )
    description = describe(
        MJCF.replace("</worldbody>", f"{free}</worldbody>").replace(CONNECT, CONNECT + ends)
    )
    assert [joint.kind for joint in description.joints if joint.child == "rod"] == ["ball"]
    assert (description.root, description.floating, len(description.closures)) == ("world", False, 2)
    middle = description.poses()["rod"] @ description.frames["rod"].pose
    np.testing.assert_allclose(middle[:3, 3], (0.2, 0, 1), atol=1e-14)


@pytest.mark.parametrize("seed", range(4))
def test_links_lie_where_mujoco_puts_them(seed, describe):
    """Several joints to a body, off its origin, with references, in turned frames."""
    random = np.random.default_rng(seed)

    def numbers(count=3):
        return " ".join(map(str, random.uniform(-1, 1, count)))

    def body(depth):
        kinds = ["slide", "ball"] if depth == 2 else random.choice(["hinge", "slide"], random.integers(3))
        inside = ""
        for count, kind in enumerate(kinds):
            place = f'pos="{numbers()}" axis="{numbers()}" ref="{numbers(1)}"'
            inside += f'<joint name="j{depth}{count}" type="{kind}" {place}/>'
        inside += f'<geom type="box" size="0.1 0.2 0.3" pos="{numbers()}" quat="{numbers(4)}"/>'
        inside += body(depth - 1) if depth else ""
        return f'<body name="b{depth}" pos="{numbers()}" quat="{numbers(4)}">{inside}</body>'

    text = f'<mujoco><compiler angle="radian"/><worldbody>{body(4)}</worldbody></mujoco>'
    description, model = describe(text), mujoco.MjModel.from_xml_string(text)
    data, q = mujoco.MjData(model), {}
    for joint in (joint for joint in description.joints if joint.kind != "fixed"):
        turn = from_quaternion(random.normal(size=4))
        q[joint.name] = rotation_vector(turn) if joint.kind == "ball" else random.normal()
        data.joint(joint.name).qpos = np.roll(quaternion(turn), 1) if joint.kind == "ball" else q[joint.name]
    mujoco.mj_kinematics(model, data)
    for name in (f"b{depth}" for depth in range(5)):
        centre = description.poses(q)[name] @ description.links[name].inertial.pose
        np.testing.assert_allclose(centre[:3, 3], data.body(name).xipos, atol=1e-12)
        np.testing.assert_allclose(centre[:3, :3].ravel(), data.body(name).ximat, atol=1e-12)


def test_equalities_of_joints_and_tendons_are_couplings(describe):
    wheels = "".join(
        f'<body><joint name="{name}" ref="{ref}"/><geom size="0.01 0.1"/></body>'
        for name, ref in (("left", 0.5), ("right", 0), ("stuck", 0))
    )
    text = adding(
        '<compiler angle="radian"/><equality><joint joint1="left" joint2="drive" polycoef="0.1 2 0 0 0"/>',
        '<joint joint1="stuck" polycoef="0.3 0 0 0 0"/><joint joint1="right" joint2="swing" active="false"/>',
        '</equality><tendon><fixed name="t"><joint joint="drive" coef="1"/></fixed></tendon>',
        '<actuator><motor tendon="t"/></actuator>',
        to=MJCF.replace("</worldbody>", f"{wheels}</worldbody>"),
    )
    description = describe(text)
    (gear,) = description.couplings
    assert (gear.follower, gear.drivers, gear.offset) == ("left", (("drive", 2),), pytest.approx(0.6))
    assert [joint.name for joint in description.joints if joint.kind == "fixed"] == ["stuck"]
    assert description.motors == ("drive",)
    assert said(description, "start inactive are left out")


def test_what_is_left_out_is_named(describe):
    text = adding(
        '<option viscosity="0.1"/><tendon><spatial name="rope" range="0 1">',
        '<site site="pen"/><site site="b"/>',
        "</spatial></tendon><equality>",
        '<joint name="cam" joint1="swing" joint2="drive" polycoef="0 1 2 0 0"/></equality>',
        to=MJCF.replace('"swing"/>', '"swing" frictionloss="1"/>').replace(
            '"crank">', '"crank" gravcomp="1">'
        ),
    )
    description = describe(text)
    for words in (
        "drag",
        "tendons are left out: rope",
        "equalities are left out: cam",
        "for swing",
        ": crank",
    ):
        assert said(description, words)


def with_mesh(name):
    asset = f'<compiler meshdir="parts"/><asset><mesh name="m" file="{name}"/>'
    asset += '<texture type="2d" file="no.png"/></asset>'
    return adding(
        asset, to=MJCF.replace('<site name="b"', '<geom type="mesh" mesh="m" pos="0 0 1"/><site name="b"')
    )


def test_a_mesh_weighs_and_lies_as_its_file_has_it(save, describe):
    save(TETRAHEDRON, "parts/lump.obj")
    rocker, plain = (describe(text).links["rocker"] for text in (with_mesh("lump.obj"), MJCF))
    assert rocker.inertial.mass - plain.inertial.mass == pytest.approx(1000 * 0.1 * 0.2 * 0.3 / 6, rel=1e-5)
    np.testing.assert_allclose(moved(rocker.visuals[1].pose, (1, 0.2, 0)), (1, 0.2, 1), atol=1e-7)


@pytest.mark.parametrize("name", ["gone.stl", "pointer.stl"])
def test_a_missing_mesh_does_not_stop_the_run(name, save, read, describe, client, tmp_path):
    save("version 1\nsize 123", "parts/pointer.stl")
    assert_swings_rightly(model := read(with_mesh(name)))
    assert said(model, "The inertia of rocker needs meshes that could not be loaded")
    body = pybullet.loadURDF(str(write_loadable(describe(with_mesh(name)), tmp_path)), physicsClientId=client)
    assert pybullet.getNumJoints(body, physicsClientId=client) == 3


def test_an_include_is_followed_and_its_mistake_is_named_there(save, read):
    text = MJCF.replace(f"<equality>{CONNECT}</equality>", '<include file="more/loops.xml"/>')
    loops = f"<mujoco>\n<equality>\n{CONNECT}</equality></mujoco>"
    save(loops.encode("utf-16"), "more/loops.xml")
    assert_swings_rightly(read(text))
    path = save(loops.replace('"rocker"', '"roker"'), "more/loops.xml")
    with pytest.raises(InputError, match="roker") as caught:
        read(text)
    assert (caught.value.file, caught.value.line) == (str(path), 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<joint name="swing"/>', '<joint name="swing" axs="1"/>', "MuJoCo cannot compile.*axs"),
        ('<site name="b" pos="0 0 0.4"/>', '<site name="b" pos="0 nan 0"/>', "not finite"),
        ("<equality>", '<include file="robot.xml"/><equality>', "only once"),
        ("<equality>", '<include file="gone.xml"/><equality>', "is not there"),
        (
            "</worldbody>",
            '<replicate count="999"><replicate count="999"/></replicate></worldbody>',
            "limit of 2000",
        ),
    ],
)
def test_a_mistake_is_named_at_its_line(old, new, message, read):
    text = MJCF.replace(old, new)
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert caught.value.line == line_of(text, new)


def test_without_mujoco_the_install_command_is_given(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(InputError, match="pip install mujoco"):
        read(MJCF)


def test_an_old_mujoco_is_named(read, monkeypatch):
    monkeypatch.setattr(mujoco, "mj_version", lambda: 327)
    with pytest.raises(InputError, match=r"too old.*pip install .?mujoco>=4\.1"):
        read(MJCF)


def test_a_weld_to_a_mocap_target_is_no_loop_but_a_mocap_base_may_carry_one(read):
    target = MJCF.replace("</worldbody>", '<body name="target" mocap="true"/></worldbody>')
    model = read(target.replace(CONNECT, CONNECT + '<weld name="drag" body1="target" body2="coupler"/>'))
    assert_swings_rightly(model)
    assert said(model, "mocap target are left out: drag")
    carried = MJCF.replace('<body name="crank"', '<body name="base" mocap="true"><body name="crank"')
    assert_swings_rightly(read(carried.replace("</worldbody>", "</body></worldbody>")))


def test_one_unreadable_mesh_leaves_the_others_their_mass(save, describe):
    save(TETRAHEDRON, "parts/lump.obj")
    save("version 1\nsize 123", "parts/pointer.stl")
    text = with_mesh("lump.obj").replace("</asset>", '<mesh name="p" file="pointer.stl"/></asset>')
    description = describe(text.replace('<site name="a"', '<geom type="mesh" mesh="p"/><site name="a"'))
    assert description.links["rocker"].inertial.mass == pytest.approx(
        1 + 0.1 * np.pi * (0.4 + 0.04 / 3), rel=1e-5
    )
    assert said(description, "The inertia of coupler needs meshes")
