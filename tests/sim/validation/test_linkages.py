"""Other people's linkages, and the faults that users of other tools have met."""

import sys

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog import CATALOG
from linkrig.report.sections.validation import validation_sections
from linkrig.report.verdicts import tally
from linkrig.sim.validation import validate
from tests.mechanisms.toml_model.published import EXAMPLES
from tests.mechanisms.toml_model.sketches import FOUR_BAR, SLIDER_CRANK, altered
from tests.sim.bullet import robots
from tests.urdf import files


@pytest.fixture
def validated(tmp_path):
    """The result, which must have passed."""

    def run(source, suffix=".toml", **keywords):
        if isinstance(source, str):
            text, source = source, tmp_path / f"model{suffix}"
            source.write_text(text)
        result = validate(source, **keywords)
        assert [check for check in result.checks if not check.passed] == []
        return result

    return run


@pytest.mark.parametrize(
    "name", ["four_bar", "quick_return", "triad", "cam", "double_four_bar", "andrews_squeezer", "boom_model"]
)
@pytest.mark.slow
def test_an_example_passes(validated, name):
    validated(EXAMPLES / f"{name}.toml")


@pytest.mark.slow
def test_the_excavator_is_driven_by_each_cylinder_in_turn(validated):
    result = validated(EXAMPLES / "excavator.toml")
    assert [driven.input for driven in result.driven] == ["lift", "crowd", "curl"]
    assert len(result.checks) == 3 * 4 + 2


@pytest.mark.parametrize(
    "parameters",
    [
        pytest.param({}, id="exactly zero offset"),
        pytest.param({"tilt": "90.001 deg"}, id="a hair off vertical"),
        pytest.param({"size": 1000, "offset": 0.05}, id="1000 times larger"),
        pytest.param({"size": 0.001, "offset": 0.05}, id="1000 times smaller"),
        pytest.param({"piston_mass": 1e4}, id="heavy piston"),
        pytest.param({"piston_mass": 1e-4}, id="light piston"),
    ],
)
def test_a_slider_crank_passes(validated, parameters):
    validated(SLIDER_CRANK, parameters=parameters)


@pytest.mark.parametrize("sketched", ["[80, 60]", "[20, -20]"])
def test_pybullet_keeps_to_the_sketched_branch_where_the_two_nearly_meet(validated, sketched):
    result = validated(altered(FOUR_BAR, "[115, 80]", sketched), parameters={"reach": "60.1 mm"})
    assert result.driven[0].singular_poses == ()


def test_a_loop_that_is_redundant_in_the_plane_too_neither_jams_nor_drifts(validated):
    three_cranks = """
        inputs = ["first"]
        gravity = [0, -9.81]
        points = { O = [0, 0], P = [1, 0], Q = [2, 0.5], A = [0, 1], B = [1, 1], C = [2, 1.5] }
        [links]
        ground = ["O", "P", "Q"]
        first = ["O", "A"]
        second = ["P", "B"]
        third = ["Q", "C"]
        bar = ["A", "B", "C"]
    """
    assert validated(three_cranks).driven[0].final.loop_gap < 1e-6


def test_a_urdf_that_is_singular_at_its_zero_pose_passes(validated):
    parallelogram = files.robot(
        *files.OPEN_FOUR_BAR[:5],
        files.joint("j2", "crank", "coupler", "0.1 0 0"),
        files.joint("j3", "base", "rocker", "0.3 0 0"),
        files.loop(second_xyz="0.1 0 0"),
    )
    assert len(validated(parallelogram, ".urdf").driven[0].singular_poses) == 7


def test_a_urdf_with_two_inputs_passes(validated):
    assert len(validated(files.FIVE_BAR, ".urdf", input="left,right").driven) == 2


@pytest.mark.parametrize("mass", ["0", "1e-9"])
def test_links_without_mass_get_stand_ins_and_a_note(validated, mass):
    assert "stand-ins: coupler" in validated(FOUR_BAR.replace("mass = 0.3", f"mass = {mass}")).notes[-1]


def test_a_cam_can_be_driven_by_its_follower(validated):
    validated(CATALOG["fairchild"].build(), input="piston_b")


def test_a_range_may_run_backwards_at_a_chosen_speed(validated):
    result = validated(FOUR_BAR, from_q="100 deg", to_q="40 deg", speed="30 deg/s")
    curves = result.driven[0].final.curves
    assert np.degrees(curves.pairs["position", "crank"].simulated[[0, -1]]) == pytest.approx(
        [100, 40], abs=1e-3
    )
    assert curves.time[-1] == pytest.approx(2, rel=0.01)


def test_a_follower_that_lifts_off_its_cam_fails():
    result = validate(EXAMPLES / "cam.toml", speed="1500 rpm")
    assert not result.checks[0].passed
    assert "lifted off" in result.checks[0].note


@pytest.mark.parametrize(
    ("source", "keywords", "message"),
    [
        ("chute", {"from_q": "300 mm"}, "344.9 mm"),
        ("chute", {"from_q": 0.4, "to_q": 0.4}, "that differ"),
        ("chute", {"speed": 0}, "ordinary --speed"),
        ("twin-crank", {"to_q": 360}, "a bare number is in radians"),
        ("twin-crank", {"to_q": 1e6}, "more than 50 times"),
    ],
)
def test_a_motion_that_cannot_be_run_is_refused(source, keywords, message):
    with pytest.raises(InputError, match=message):
        validate(source, **keywords)


def test_every_kind_of_load_and_a_gear_act_alike_in_both(validated):
    validated(EXAMPLES.parent / "tests/mechanisms/toml_model/format_1.toml")


def test_a_loop_of_slides_alone_is_closed_at_a_slide(validated):
    wedge = """
        gravity = [0, -9.81]
        points = { O = [0, 0], A = [0.1, 0], B = [0.1, 0.1] }
        inputs.push = { range = [-0.05, 0.05], speed = 0.1 }
        joint_loads.drag = { joint = "face", damping = 20 }
        [links]
        ground = ["O"]
        wedge = { points = ["A"], mass = 2, inertia = 0.01 }
        lifter = { points = ["B"], mass = 3, inertia = 0.01 }
        [slides]
        push = { link = "wedge", along = "0 deg" }
        lift = { link = "lifter", along = "90 deg" }
        face = { link = "lifter", on = "wedge", along = "30 deg" }
    """
    validated(wedge)


@pytest.mark.slow
def test_a_press_passes_through_a_toggle_that_falls_on_its_cranks_dead_centre(validated):
    press = """
        length_unit = "mm"
        points = { T = [0, 150], K = [-50, 9], S = [0, -132], O = [-240, 0], A = [-240, 40] }
        slides.stroke = { link = "ram", along = "-90 deg", from = "T" }
        inputs.crank.speed = "90 rpm"
        forces.work = { at = "S", link = "ram", direction = "90 deg", size = "5 kN" }
        [links]
        ground = ["O", "T"]
        crank = { points = ["O", "A"], length = 40 }
        pitman = { points = ["A", "K"], length = 200 }
        upper = { points = ["T", "K"], length = 150 }
        lower = { points = ["K", "S"], length = 150 }
        ram = { points = ["S"], mass = 10 }
    """
    assert validated(press).driven[0].final.errors["acceleration"].value < 1e-3


def test_a_pass_that_needs_before_step_is_none_for_a_script_without_it(monkeypatch):
    monkeypatch.setattr(sys.modules[validate.__module__], "MOST_EFFORT", 2e6)
    keywords = {"from_q": "400 mm", "to_q": "450 mm"}
    result, without = validate("chute", **keywords), validate("chute", before_step=False, **keywords)
    assert result.as_json()["needs_before_step"]
    assert "only for a script that calls linkage.before_step()" in result.notes[-1]
    assert "driving cylinder failed on position" in result.notes[-1]
    assert tally(validation_sections(result)).endswith("checks passed; 1 skipped and not judged")
    assert (without.passed, without.needs_before_step, without.skipped) == (False, False, ())


def test_a_range_that_is_all_near_a_singular_pose_gets_no_pass_for_acceleration_or_effort():
    result = validate("vane-engine", from_q="-1.9 deg", to_q="1.9 deg", speed="4 deg/s")
    assert [check.name for check in result.driven[0].checks] == ["position", "velocity"]
    assert result.skipped[0][0] == "acceleration and effort of crank"


def test_a_driven_run_says_what_pybullets_defaults_give_with_before_step_and_without(validated):
    result = validated(FOUR_BAR)
    (driven,) = result.driven
    assert (result.needs_before_step, result.skipped) == (False, ())
    assert driven.defaults_with_before_step.errors["position"].value < 1e-10 < 1e-5 < driven.default_error
    assert driven.defaults_with_before_step.solver == driven.defaults.solver
    assert not driven.final.before_step
    assert [run.before_step for run in (driven.with_before_step[-1], driven.without_before_step[-1])] == [
        True,
        False,
    ]


@pytest.mark.parametrize("name", [pytest.param("bennett", marks=pytest.mark.slow), "rod", "slewing_four_bar"])
def test_a_linkage_in_space_passes_and_is_drawn_where_pybullet_has_it(validated, name):
    animation = validated(robots.SPATIAL[name], ".urdf", input="crank").driven[0].final.animation
    apart = max(np.abs(animation.simulated[body] - poses).max() for body, poses in animation.exact.items())
    assert 0 < apart < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("name", ["delta_robot", "slewing_excavator", "stewart_platform"])
def test_an_example_in_space_passes(validated, name):
    validated(EXAMPLES / f"{name}.urdf")


@pytest.mark.slow
def test_a_parallelogram_that_is_cut_by_a_weld_passes_through_its_singular_poses(validated):
    parallelogram = files.robot(
        '<link name="base"/>',
        *(files.link(name, xyz="0 0.1 0") for name in ("left", "right", "left_half", "right_half")),
        files.joint("crank", "base", "left"),
        files.joint("left_pin", "left", "left_half", "0 0.2 0"),
        files.joint("rocker", "base", "right", "0.3 0 0"),
        files.joint("right_pin", "right", "right_half", "0 0.2 0"),
        robots.closure("fixed", "left_half", "0.15 0 0", "right_half", "-0.15 0 0"),
    )
    assert len(validated(parallelogram, ".urdf").driven[0].singular_poses) == 6


@pytest.mark.parametrize(("offset", "passes"), [(0.05, False), (1e-4, True)])
def test_a_loop_whose_halves_never_meet_fails(tmp_path, offset, passes):
    path = tmp_path / "offset.urdf"
    path.write_text(files.robot(*files.OPEN_FOUR_BAR, files.loop(second_xyz=f"0.25 0 {offset}")))
    result = validate(path)
    assert [check.name for check in result.checks if not check.passed] == ["loop offset"] * (not passes)
    assert f"they stay {1e3 * offset:g} mm apart" in result.checks[-1].note


def test_a_file_without_a_loop_does_not_pass_in_silence(validated):
    result = validated(files.robot(*files.OPEN_FOUR_BAR[:2], files.OPEN_FOUR_BAR[4]), ".urdf")
    assert "closes no loop" in " ".join(result.notes)
