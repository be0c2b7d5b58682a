"""Someone's URDF against the design. A wrong file must fail, and on the check that its fault bears on."""

from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.formats.reading import read_description
from linkrig.mechanisms.linkage.description import LinkForce, LinkPoint
from linkrig.mechanisms.linkage.model import Plane
from linkrig.mechanisms.modelling.from_description import driven_model
from linkrig.sim.validation import validate
from linkrig.urdf.writer import write_urdf
from tests.mechanisms.toml_model.published import EXAMPLES
from tests.sim.bullet import robots
from tests.urdf import files

FOUR_BAR = EXAMPLES / "four_bar.toml"


def written(folder, source, edit=lambda robot: None, **parameters):
    path = write_urdf(load_model(source, parameters=parameters), folder)
    tree = etree.parse(path)
    edit(tree.getroot())
    tree.write(path)
    return path


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def plain(robot):
    etree.strip_elements(robot, "linkrig")


def test_a_length_off_by_a_thousandth_fails_and_no_finer_step_is_blamed(tmp_path):
    result = validate("chute", urdf=written(tmp_path, "chute", coupler=0.3209712 * 1.001))
    position = result.checks[0]
    assert not result.passed
    assert (position.name, position.passed) == ("position", False)
    assert "differs from the design" in position.note
    assert min(run.solver.step for run in result.driven[0].without_before_step) > 2e-4
    assert "321.2922 mm apart in the file, 320.9712 mm in the design" in " ".join(result.notes)


def test_a_file_that_cannot_make_the_turn_is_not_refined_for_long(tmp_path):
    def short(robot):
        plain(robot)
        robot.find("joint[@name='rocker']/origin").set("xyz", "0.19 0 0")

    result = validate(FOUR_BAR, urdf=written(tmp_path, FOUR_BAR, short))
    assert "position" in failed(result)
    assert len(result.driven[0].trials) <= 3


def test_a_centre_of_mass_that_is_out_fails_and_is_named(tmp_path):
    def shifted(robot):
        origin = robot.find("link[@name='coupler']/inertial/origin")
        x, y, z = map(float, origin.get("xyz").split())
        origin.set("xyz", f"{x + 0.02} {y} {z}")

    result = validate(FOUR_BAR, urdf=written(tmp_path, FOUR_BAR, shifted))
    assert failed(result) == {"drive effort", "free motion"}
    assert "The centre of mass of coupler lies 20 mm from the design's." in result.notes


@pytest.mark.slow
def test_the_chutes_mass_off_by_a_tenth_fails_on_effort_and_free_motion(tmp_path):
    def heavier(robot):
        robot.find("link[@name='chute']/inertial/mass").set("value", "132")

    result = validate("chute", urdf=written(tmp_path, "chute", heavier))
    assert failed(result) == {"drive effort", "free motion"}
    assert "The mass of chute is 132 kg in the file, 120 in the design." in result.notes


@pytest.mark.slow
def test_a_missing_loop_fails(tmp_path):
    def opened(robot):
        robot.remove(robot.find("loop[@name='chute_arm']"))

    result = validate("chute", urdf=written(tmp_path, "chute", opened))
    assert failed(result) >= {"position", "velocity", "acceleration", "drive effort", "free motion"}
    assert "The file closes 1 of the design's 2 loops." in result.notes


@pytest.mark.slow
def test_a_cam_with_the_wrong_lift_fails_all_three_ways(tmp_path):
    cam = EXAMPLES / "cam.toml"
    result = validate(cam, urdf=written(tmp_path, cam, lift="16 mm"))
    assert failed(result) >= {"position", "velocity", "work over a stroke"}


def test_a_standard_file_in_another_plane_passes_under_the_designs_gravity_and_loads(tmp_path):
    design = load_model(EXAMPLES / "andrews_squeezer.toml", gravity=(0, -500, 0))
    elsewhere = replace(design, plane=Plane((1.0, 2.0, 3.0), (0.0, 0.6, 0.8), (-1.0, 0.0, 0.0)))
    result = validate(design, urdf=written(tmp_path, elsewhere, plain))
    assert failed(result) == set()
    assert not [note for note in result.notes if "design" in note]


def test_a_mimic_that_imitates_the_loop_is_left_out_and_a_limit_in_the_way_is_named(tmp_path):
    def imitated(robot):
        plain(robot)
        crank = robot.find("joint[@name='crank']")
        crank.set("type", "revolute")
        etree.SubElement(crank, "limit", lower="-2", upper="2", effort="1", velocity="1")
        etree.SubElement(robot.find("joint[@name='rocker']"), "mimic", joint="crank", multiplier="0.1")

    result = validate(FOUR_BAR, urdf=written(tmp_path, FOUR_BAR, imitated))
    assert failed(result) == set()
    assert "The file limits crank to between -114.59 deg and 114.59 deg" in " ".join(result.notes)


def test_a_renamed_input_is_named(tmp_path):
    def renamed(robot):
        plain(robot)
        robot.find("joint[@name='crank']").set("name", "crank1")

    with pytest.raises(InputError, match="did you mean 'crank1'"):
        validate(FOUR_BAR, urdf=written(tmp_path, FOUR_BAR, renamed))


@pytest.fixture
def spatial_design(tmp_path):
    (tmp_path / "design.urdf").write_text(robots.SPATIAL["rod"])
    description = read_description(tmp_path / "design.urdf")
    push = LinkForce("push", LinkPoint("slider", np.array([0.0, 0.1, 0.0])), np.array([0.0, 0.6, 0.8]), 20.0)
    return driven_model(replace(description, loads=(push,)), "crank")


def test_a_file_in_space_that_lies_elsewhere_passes_under_the_designs_gravity_and_loads(
    tmp_path, spatial_design
):
    mount = '<link name="wall"/>' + files.joint("mount", "wall", "base", "1 2 3", "0.5 1 2", kind="fixed")
    (tmp_path / "file.urdf").write_text(robots.SPATIAL["rod"].replace("</robot>", f"{mount}</robot>"))
    result = validate(spatial_design, urdf=tmp_path / "file.urdf")
    assert failed(result) == set()
    assert not [note for note in result.notes if "design" in note]


def test_a_rod_in_space_that_is_too_long_fails_and_is_named(tmp_path, spatial_design):
    (tmp_path / "file.urdf").write_text(robots.SPATIAL["rod"].replace('"0 0 0.4"', '"0 0 0.401"'))
    result = validate(spatial_design, urdf=tmp_path / "file.urdf")
    assert "position" in failed(result)
    assert "401 mm apart in the file, 400 mm in the design" in " ".join(result.notes)


def test_a_file_that_leaves_the_plane_of_its_design_is_named(tmp_path):
    (tmp_path / "file.urdf").write_text(robots.SPATIAL["bennett"])
    with pytest.raises(InputError, match="leave the plane"):
        validate(FOUR_BAR, urdf=tmp_path / "file.urdf")
