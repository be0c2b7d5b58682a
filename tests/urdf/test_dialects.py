"""What Drake, Gazebo and URDF+ add to a URDF, and loops that the user closes."""

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.formats.reading import read_description, read_model
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.urdf.writer import write_urdf
from tests.formats.four_bars import said
from tests.urdf.files import (
    ANGLES,
    FOUR_BAR,
    OPEN_FOUR_BAR,
    assert_is_the_four_bar,
    frame,
    joint,
    link,
    loop,
    robot,
)


def drake(tag, **values):
    """Names go into `name`, and numbers into `value`."""
    parts = (
        f'<drake:{key} {"name" if text[0].isalpha() else "value"}="{text}"/>' for key, text in values.items()
    )
    return f"<drake:{tag}>{''.join(parts)}</drake:{tag}>"


def bushing(torque="1e4 1e4 0", force="1e6 1e6 1e6"):
    frames = '<frame name="fa" link="coupler" xyz="0.3 0 0"/><frame name="fc" link="rocker" xyz="0.25 0 0"/>'
    return frames + drake(
        "linear_bushing_rpy",
        bushing_frameA="fa",
        bushing_frameC="fc",
        bushing_torque_stiffness=torque,
        bushing_force_stiffness=force,
    )


def extra_effort(model, plain):
    """What a load adds to the drive's effort, and the motion, at 2 rad/s."""
    with_load, without = (analyze(one, steps=7, speed=2.0) for one in (model, plain))
    return with_load.drive.effort - without.drive.effort, with_load.motion


@pytest.mark.parametrize(
    "closure",
    [
        bushing(),
        bushing("0 0 0"),
        '<loop_joint name="k"><link1 link="coupler" xyz="0.3 0 0"/>'
        '<link2 link="rocker" xyz="0.25 0 0"/></loop_joint>',
        loop().replace("revolute", "universal"),
    ],
    ids=["bushing", "ball bushing", "no type", "universal"],
)
def test_more_ways_to_close_a_loop(read, closure):
    model = read(robot(*OPEN_FOUR_BAR, closure))
    assert_is_the_four_bar(model)
    assert not said(model, "closes no loop")


def test_a_bushing_that_is_no_joint_is_named(save):
    description = read_description(save(robot(*OPEN_FOUR_BAR, bushing(force="1e6 0 0"))))
    assert said(description, "between fa and fc holds like no joint")
    assert said(description, "closes no loop")


def test_the_world_need_not_be_declared(read):
    assert_is_the_four_bar(read(robot(joint("weld", "world", "base", kind="fixed"), *OPEN_FOUR_BAR, loop())))
    beside = read(robot(link("floor"), joint("weld", "world", "floor", kind="fixed"), *OPEN_FOUR_BAR, loop()))
    assert_is_the_four_bar(beside)
    assert said(beside, "left out: floor")


def test_a_coupling_turns_its_successor_faster(read):
    box = '<coupling name="box"><predecessor link="crank"/><successor link="rotor"/>'
    box += '<ratio value="6"/></coupling>'
    model = read(robot(*OPEN_FOUR_BAR, loop(), link("rotor"), joint("spin", "base", "rotor"), box))
    np.testing.assert_allclose(kinematic_response(model, ANGLES).q["spin"], 6 * ANGLES, atol=1e-12)


def detachable(child_link, child_model="spawned"):
    ends = f"<parent_link>half</parent_link><child_model>{child_model}</child_model>"
    ends += f"<child_link>{child_link}</child_link>"
    return f'<gazebo><plugin name="gz::sim::systems::DetachableJoint">{ends}</plugin></gazebo>'


def test_a_detachable_joint_is_a_weld_unless_it_holds_another_model(read, save):
    tree = (
        *OPEN_FOUR_BAR[:5],
        joint("j2", "crank", "coupler", "0 0.25 0"),
        joint("j3", "base", "rocker", "0.3 0 0"),
        link("half"),
        joint("k", "rocker", "half", "0 0.25 0"),
    )
    model = read(robot(*tree, detachable("coupler")))
    np.testing.assert_allclose(kinematic_response(model, ANGLES).q["j3"], ANGLES, atol=1e-9)
    gripping = read_description(save(robot(*tree, detachable("base", "crate"))))
    assert not gripping.closures
    assert said(gripping, "closes no loop here")


def test_the_spring_and_damper_of_gazebos_joints_take_effort(read):
    tree = (
        *OPEN_FOUR_BAR[:5],
        joint("j2", "crank", "coupler", "0.1 0 0"),
        joint("j3", "base", "rocker", "0.4 0 0"),
    )

    def closed(dynamics="", more=""):
        ends = "<parent>coupler</parent><child>rocker</child><pose>0 0.4 0 0 0 0</pose>"
        axis = f"<axis><xyz>0 0 1</xyz><dynamics>{dynamics}</dynamics></axis>"
        return read(
            robot(*tree, f'<gazebo><joint name="k" type="revolute">{ends}{axis}</joint></gazebo>', more)
        )

    dynamics = (
        "<damping>5</damping><spring_stiffness>50</spring_stiffness><spring_reference>0.1</spring_reference>"
    )
    on_crank = '<gazebo reference="j1"><springStiffness>7</springStiffness></gazebo>'
    extra, motion = extra_effort(closed(dynamics, on_crank), closed())
    q, rate = motion.q["k"], motion.qd["k"]
    np.testing.assert_allclose(extra, (50 * (q - 0.1) + 5 * rate) * rate / 2 + 7 * motion.q["j1"], atol=1e-9)


@pytest.mark.parametrize("across", [0.0, 0.2])
def test_drakes_spring_between_points_takes_effort(across, read):
    names = ("body_A", "p_AP", "body_B", "p_BQ", "free_length", "stiffness")
    values = ("base", f"0.3 0 {across}", "crank", "0.1 0 0", "0.15", "80")
    spring = drake(
        "linear_spring_damper", **{f"linear_spring_damper_{k}": v for k, v in zip(names, values, strict=True)}
    )
    extra, motion = extra_effort(read(robot(*OPEN_FOUR_BAR, loop(), spring)), read(FOUR_BAR))
    length = np.sqrt(0.1 - 0.06 * np.cos(motion.q["j1"]) + across**2)
    np.testing.assert_allclose(
        extra, 80 * (length - 0.15) * 0.03 * np.sin(motion.q["j1"]) / length, atol=1e-9
    )


def test_a_rotors_inertia_counts_through_its_gears(read):
    rotor = '<drake:gear_ratio value="10"/><drake:rotor_inertia value="0.002"/>'
    geared = f'<transmission><joint name="j3"/><actuator name="m">{rotor}</actuator></transmission>'
    extra, motion = extra_effort(read(robot(*OPEN_FOUR_BAR, loop(), geared), input="j1"), read(FOUR_BAR))
    np.testing.assert_allclose(extra, 0.2 * motion.qdd["j3"] * motion.qd["j3"] / 2, atol=1e-10)


def test_a_file_without_a_loop_says_how_to_close_one_and_that_works(read):
    model = read(robot(*OPEN_FOUR_BAR), input="j1,j2,j3")
    assert said(model, "closes no loop") and said(model, "--loop LINK@X,Y,Z=LINK@X,Y,Z")
    for kind in ("", ":point", ":pin"):
        assert_is_the_four_bar(
            read(robot(*OPEN_FOUR_BAR), loops=[("coupler@0.3,0,0", f"rocker@250mm,0,0{kind}")])
        )


@pytest.mark.parametrize(
    "asked", [("tip", "half:weld"), ("tip", "half", "weld"), ("coupler@0.3,0,0", "half:weld")]
)
def test_a_weld_can_be_asked_for(asked, read):
    parts = frame("tip", "coupler", "0.3 0 0"), link("half"), joint("k", "rocker", "half", "0.25 0 0")
    model = read(robot(*OPEN_FOUR_BAR, *parts), loops=[asked])
    assert model.joint_names == ("j1", "j2", "j3", "k")
    assert_is_the_four_bar(model)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("coupler", "rocker:wled"), "did you mean 'weld'"),
        (("coupler@0,3,0,0", "rocker"), "decimal points"),
        (("coupler@1kg,0,0", "rocker"), "a length"),
        (("cuopler@1,0,0", "rocker"), "did you mean 'coupler'"),
        (("coupler",), "give two frames"),
    ],
)
def test_a_wrong_request_is_explained(asked, message, read):
    with pytest.raises(InputError, match=message):
        read(robot(*OPEN_FOUR_BAR), loops=[asked])


def test_loops_whose_frames_begin_alike_get_names_of_their_own(save):
    tips = [
        frame(f"tip_{end}{n}", on, f"0.3 0 {n}")
        for end, on in (("a", "coupler"), ("b", "rocker"))
        for n in (1, 2)
    ]
    path = save(robot(*OPEN_FOUR_BAR, *tips).replace('"0.3 0 2"', '"0.1 0 2"'))
    asked = read_description(path, loops=[("tip_a1", "tip_b1"), ("tip_a2", "tip_b2")])
    save("closed_loop: [[tip_a1, tip_b1], [tip_a2, tip_b2]]\ntype: [3d, 3d]", "machine.yaml")
    for description in (asked, read_description(path)):
        assert [closure.name for closure in description.closures] == ["tip", "loop1"]


def test_the_setting_that_a_note_gives_makes_two_frames_meet(save):
    path = save(robot(*OPEN_FOUR_BAR, loop(second_xyz="0.25 0 0.03")))
    assert said(
        read_description(path), "30 mm apart along the pins' axis. They meet with --set knee.rocker.z=0."
    )
    assert not read_description(path, parameters={"knee.rocker.z": 0}).axial_offsets
    written = read_model(write_urdf(read_model(path), path.parent / "out"))
    assert said(written, "30 mm apart") and not said(written, "--set")


def in_gazebo(kind, inside="", parent="coupler", child="rocker"):
    ends = f"<parent>{parent}</parent><child>{child}</child>"
    return f'<gazebo><joint name="odd" type="{kind}">{ends}{inside}</joint></gazebo>'


def test_a_base_that_gazebo_fixes_to_the_world_closes_no_loop(read):
    assert_is_the_four_bar(read(robot(*OPEN_FOUR_BAR, loop(), in_gazebo("fixed", "", "world", "base"))))


SPRING = "<axis><xyz>0 0 1</xyz><dynamics><spring_stiffness>5</spring_stiffness></dynamics></axis>"


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (in_gazebo("gearbox"), "not read, and are left out: odd"),
        ('<constraint name="odd"><parent link="crank"/><child link="rocker"/></constraint>', "left out: odd"),
        (loop().replace("</loop>", '<mimic joint="j1"/></loop>'), "mimic of knee stands where none is read"),
        (loop().replace('"rocker"', '"rocker" xyz="1 0 0"'), "of knee stands where none is read"),
        (
            link("a") + joint("odd", "crank", "a", kind="revolute", inside='<limit lower="-45" upper="90"/>'),
            "odd look like degrees",
        ),
        (
            link("a") + joint("odd", "crank", "a", kind="revolute", inside='<limit lower="0.5"/>'),
            "odd are equal or crossed",
        ),
        (in_gazebo("revolute2", SPRING), "limits and springs of odd are left out"),
        (in_gazebo("revolute", '<origin xyz="0.25 0 0"/>'), "of odd stands where none is read"),
        ('<gazebo><plugin name="closer" filename="libclosed_loop.so"/></gazebo>', "not run: closer"),
        (
            link("a") + joint("odd", "crank", "a", kind="spherical", inside='<limit lower="0" upper="1"/>'),
            "limits and springs of odd",
        ),
        (
            link("a") + joint("odd", "crank", "a", inside='<dynamics stiffness="9"/>'),
            "<dynamics> of odd has more",
        ),
        (
            link("a").replace("0.025", "0.04") + joint("odd", "crank", "a", axis="1 0 0"),
            "No real body has the inertia of a:",
        ),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_left_out_or_doubtful_is_named(part, words, save):
    assert said(read_description(save(robot(*OPEN_FOUR_BAR, part))), words)
