"""xacro, expanded by the real package without ROS."""

import sys

import pytest

from linkrig.common.errors import InputError
from linkrig.formats import xacro_files
from linkrig.formats.reading import file_parameters, read_model
from tests.formats.four_bars import SDF, assert_swings_rightly, said
from tests.urdf.files import FOUR_BAR, assert_is_the_four_bar

ROBOT = '<robot name="machine" xmlns:xacro="http://www.ros.org/wiki/xacro">'


def xacro(*parts, of=FOUR_BAR):
    return of.replace('<robot name="machine">', "\n".join((ROBOT, *parts)))


def test_packages_includes_and_arguments(save):
    sizes = '<xacro:property name="frame" value="${$(arg half) * 2}"/></robot>'
    included = save((ROBOT + sizes).encode("utf-16"), "src/common/urdf/sizes.xacro")
    mesh = '<collision><geometry><mesh filename="file://$(find gone)/a.stl"/></geometry></collision>'
    text = xacro(
        '<xacro:arg name="half" default="0.16"/><xacro:include filename="$(find common)/urdf/sizes.xacro"/>',
        of=FOUR_BAR.replace('"0.32 0 0"', '"${frame} 0 0"').replace("</inertial>", f"</inertial>{mesh}", 1),
    )
    path = save(text, "src/arm/urdf/arm.urdf.xacro")
    assert_is_the_four_bar(model := read_model(path))
    assert said(model, "runs its author's Python expressions")
    assert said(model, "shapes of crank were not found")
    assert file_parameters(path)["half"] == (0.16, "")
    assert_is_the_four_bar(
        read_model(path, parameters={"half": 0.165, "knee.coupler.x": 0.31}), frame=0.33, coupler=0.31
    )
    with pytest.raises(InputError, match="did you mean 'half'"):
        read_model(path, parameters={"hlaf": 1})
    included.write_text(ROBOT + sizes.replace("* 2", "* 2 + 0.01"))
    assert_is_the_four_bar(read_model(path), frame=0.33)


def test_a_xacro_may_expand_to_sdf(save):
    text = SDF.replace("<sdf ", '<sdf xmlns:xacro="http://www.ros.org/wiki/xacro" ').replace(
        ">0.4 ", ">${2*0.2} "
    )
    assert_swings_rightly(read_model(save(text, "model.sdf.xacro")))


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ('<xacro:include filename="$(find gone)/a.xacro"/>', "package 'gone'.*ROS_PACKAGE_PATH"),
        ('<link name="${nmae}"/>', "cannot expand.*nmae"),
        ('<link name="$(arg side)"/>', "give --set side=VALUE"),
        ('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>', "calls itself without end"),
        ("<link name=\"${'x' * 10**10}\"/>", "past the limit"),
        ('<link name="${1}"><inertial><mass value="${-1}"/></inertial></link>', "in '1', once expanded"),
    ],
)
def test_a_mistake_is_explained(part, message, save):
    with pytest.raises(InputError, match=message):
        read_model(save(xacro(part), "machine.xacro"))


def test_an_expansion_that_does_not_end_is_stopped(save, monkeypatch):
    monkeypatch.setattr(xacro_files, "_MAX_SECONDS", 1)
    with pytest.raises(InputError, match="did not finish within the limit"):
        read_model(save(xacro('<link name="${9**9**9}"/>'), "machine.xacro"))


def test_without_xacro_the_install_command_is_given(save, monkeypatch):
    monkeypatch.setitem(sys.modules, "xacro", None)
    with pytest.raises(InputError, match="pip install xacro"):
        read_model(save(xacro(), "machine.xacro"))
