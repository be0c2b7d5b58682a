"""Each mistake is named with its file, line and remedy."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.formats.reading import read_description, read_model
from linkrig.urdf.loadable import write_loadable
from linkrig.urdf.tree import MAX_URDF_LINKS
from tests.urdf.files import FOUR_BAR, OPEN_FOUR_BAR, frame, joint, line_of, loop, robot


def added(*parts):
    return "</robot>", "\n".join(parts) + "</robot>"


# What to replace, by what, the text on the line to blame, and the message.
MISTAKES = {
    "unclosed": (
        '<child link="rocker"/>',
        '<child link="rocker"',
        '<origin xyz="0.32',
        "not well-formed.*mend it",
    ),
    "cut short": ("</robot>\n", "<link cut=", "<link cut=", "not well-formed"),
    "not a URDF": ("robot", "sdf", "<sdf", "holds <sdf>.*export"),
    "unknown link": ('<child link="rocker"', '<child link="roker"', '"roker"', "did you mean 'rocker'"),
    "unknown link in a loop": (
        'ssor link="coupler"',
        'ssor link="Coupler"',
        '"Coupler"',
        "did you mean 'coupler'",
    ),
    "unknown element": ('<origin xyz="0.32', '<orgin xyz="0.32', "<orgin", "did you mean <origin>"),
    "unknown attribute": ('xyz="0.32', 'xzy="0.32', "xzy", "did you mean 'xyz'"),
    "unknown type": ('"j2" type="continuous"', '"j2" type="revolut"', '"j2"', "did you mean 'revolute'"),
    "no parent": ('<parent link="crank"/>', "", '"j2"', "'j2' has no <parent>; add"),
    "twice": ('"j3"', '"j2" ', '"j2"  type', "also defined on line"),
    "negative mass": ('value="2.0"', 'value="-2"', '"-2"', "negative mass -2; give"),
    "mass not a number": ('value="2.0"', 'value="nan"', '"nan"', "not finite; give"),
    "infinite mass": ('value="2.0"', 'value="1e999"', '"1e999"', "not finite; give"),
    "negative inertia": ('izz="0.025"', 'izz="-1"', '"-1"', "negative moment"),
    "decimal comma": ('"0.32 0 0"', '"0,32 0 0"', "0,32", "comma.*with a point"),
    "unit": ('"0.32 0 0"', '"320mm 0 0"', "320mm", "3 plain numbers.*SI"),
    "two numbers": ('"0.32 0 0"', '"0.32 0"', '"0.32 0"', "3 plain numbers"),
    "degrees": ('"0 0 1.5"', '"0 0 90"', '"0 0 90"', "looks like degrees.*90° as 1.570796327"),
    "no axis": ('"0 0 1"', '"0 0 0" ', '"0 0 0" /', "axis has no length"),
    "xacro value": ('"0.32 0 0"', '"${frame} 0 0"', "${", "xacro.*run `xacro"),
    "xacro macro": (*added('<xacro:leg side="1"/>'), "<xacro", "xacro.*run `xacro"),
    "entity": ("<robot", '<!DOCTYPE r [<!ENTITY m "2">]>\n<robot', "<!ENTITY", "never expanded"),
    "undefined entity": ('"machine"', '"&name;"', "&name", "not well-formed"),
    "too short": ('"0.32 0 0"', '"0.7 0 0"', "<loop", "cannot assemble.*'knee'"),
    "structure": ('"j1" type="continuous"', '"j1" type="fixed"', "<loop", "structure that cannot move"),
    "all fixed": ('"continuous"', '"fixed"', "<robot", "structure that cannot move"),
    "loose link": (*added('<link name="spare"/>'), '"spare"', "'spare' is not joined to 'base'"),
    "two parents": (*added(joint("j4", "coupler", "rocker")), '"j4"', "child of both.*<loop>"),
    "ring": (*added(joint("j4", "coupler", "base")), '"j4"', "ring of joints.*<loop>"),
    "loop on one body": ('ssor link="coupler"', 'ssor link="rocker"', "<loop", "already move as one"),
    "loop named as a joint": ('"knee"', '"j1"', "<loop", "name of another joint"),
    "lone closing frame": (
        *added(frame("closing_a_1", "crank", "0 0 0")),
        "closing_a_1",
        "no partner 'closing_a_2'",
    ),
    "mimic": (
        '<child link="rocker"/>',
        '<child link="rocker"/><mimic joint="J1"/>',
        "<mimic",
        "did you mean 'j1'",
    ),
    "link inside gazebo": (
        *added(
            '<gazebo><link name="bar"/>', '<joint name="k" type="ball"><parent>bar</parent></joint></gazebo>'
        ),
        '<link name="bar"',
        "inside <gazebo> is not read; convert",
    ),
    "two origins": ('<origin xyz="0.32', '<origin/><origin xyz="0.32', "<origin/>", "more than one <origin>"),
    "coupling": (*added('<coupling name="belt"/>'), "<coupling", "no <predecessor>"),
    "newer format": (*added('<linkrig format="2"><novelty/></linkrig>'), "<linkrig", "format 2.*upgrade"),
    "extension key": (
        *added('<linkrig>\n<input joint="j1" sped="1"/></linkrig>'),
        "sped",
        "did you mean 'speed'",
    ),
    "extension joint": (
        *added('<linkrig>\n<start joint="kne" q="1"/></linkrig>'),
        '"kne"',
        "did you mean 'knee'",
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_at_its_line(mistake, save):
    old, new, blamed, message = MISTAKES[mistake]
    text = FOUR_BAR.replace(old, new)
    path = save(text)
    with pytest.raises(InputError, match=message) as caught:
        read_model(path)
    assert (caught.value.file, caught.value.line) == (str(path), line_of(text, blamed))


@pytest.mark.parametrize("text", ["", " \n", "four-bar", "<robot/>"])
def test_a_file_with_nothing_in_it(text, save):
    with pytest.raises(InputError, match=r"machine\.urdf:1: .*; "):
        read_model(save(text))


def test_an_entity_is_not_fetched(save):
    included = save(loop(), "loop.xml")
    text = robot(*OPEN_FOUR_BAR, "&loop;").replace(
        "<robot", f'<!DOCTYPE r [<!ENTITY loop SYSTEM "{included}">]><robot'
    )
    with pytest.raises(InputError, match="never expanded"):
        read_model(save(text))
    definitions = save('<!ENTITY mass "2">', "robot.dtd")
    text = FOUR_BAR.replace("<robot", f'<!DOCTYPE robot SYSTEM "{definitions}"><robot').replace(
        '"2.0"', '"&mass;"'
    )
    with pytest.raises(InputError, match="'mass' not defined"):
        read_model(save(text))


@pytest.mark.parametrize(
    ("links", "message"), [(MAX_URDF_LINKS + 1, "limit of 2000 links"), (201, "limit of 200 links")]
)
def test_too_many_links(links, message, read):
    chain = (f'<link name="l{n + 1}"/>' + joint(f"j{n}", f"l{n}", f"l{n + 1}", "1 0 0") for n in range(links))
    with pytest.raises(InputError, match=message):
        read(robot('<link name="l0"/>', *chain))


@pytest.mark.parametrize(
    ("yaml", "line", "message"),
    [
        ("type: [3d]\nclosed_loop: [[coupler, roker]]", 2, "did you mean 'rocker'"),
        ("closed_loop: [[coupler, rocker]]\ntype: [5x]", 2, "unknown loop type"),
        ("closed_loop: [[coupler, rocker]]", 1, "type has 0 entries"),
        ("closed_loop: [coupler]\ntype: [3d]", 1, "pairs of frames"),
        ("closed_loop: []\nname_mots: [j1]", 2, "did you mean 'name_mot'"),
        ("name_mot: [j1\ntype: }", 2, "not valid YAML"),
        ("- closed_loop", 1, "must hold the keys"),
    ],
)
def test_a_mistake_in_the_yaml(yaml, line, message, save, read):
    path = save(yaml, "machine.yaml")
    with pytest.raises(InputError, match=message) as caught:
        read(robot(*OPEN_FOUR_BAR))
    assert (caught.value.file, caught.value.line) == (str(path), line)


def test_an_unknown_frame_in_a_pair(read):
    with pytest.raises(InputError, match="did you mean 'rocker'"):
        read(robot(*OPEN_FOUR_BAR), loops=[("coupler", "rockr")])


SAMPLE = Path(__file__).with_name("format_1.urdf").read_text(encoding="utf-8")
VALUES = [found.span(1) for found in re.finditer(r'="([^"]*)"', SAMPLE)][2:]
WRONG = [
    "",
    "0",
    "-1",
    "1e29",
    "1e-300",
    "0 0 0",
    "1e29 0 0",
    "1e6 0 0",
    "0 1 0",
    "ground",
    "crank",
    "b",
    "fixed",
    "prismatic",
    "true",
]


@settings(max_examples=40)
@given(st.sampled_from(VALUES), st.sampled_from(WRONG))
def test_any_wrong_value_is_read_or_refused_clearly(tmp_path_factory, span, value):
    path = tmp_path_factory.mktemp("wrong") / "machine.urdf"
    path.write_text(SAMPLE[: span[0]] + value + SAMPLE[span[1] :], encoding="utf-8")
    try:
        copy = write_loadable(read_description(path), path.parent).read_text(encoding="utf-8")
        assert "nan" not in (copy + repr(read_model(path))).replace(str(path.parent), "")
    except InputError as error:
        assert error.file == str(path)
        assert error.line
