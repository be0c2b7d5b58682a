import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.mechanisms.analysis import analyze
from tests.mechanisms.toml_model.published import EXAMPLES
from tests.mechanisms.toml_model.sketches import CAM, FOUR_BAR, altered

END = 'speed = "60 rpm"\n'


def refusal(load, text, **keywords):
    with pytest.raises(InputError) as caught:
        analyze(load(text, **keywords), steps=3)
    assert re.search(r"; \S", caught.value.message), "every error gives a way out"
    return caught.value


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (FOUR_BAR, " \n", 1, "empty"),
        (FOUR_BAR, "# nothing yet", 1, "lacks the key 'points'"),
        (FOUR_BAR, '\nmodel = "chute"', 2, "this is a rig"),
        ('"mm"\n', '"kg"\n', 1, "give a length"),
        ("[links]", "[link]", 12, "did you mean 'links'?"),
        ('"mm"\n', '"mm"\ngravity = [0, -9810]\n', 2, "in m/s², not mm/s²"),
        ("[links]", "gravity = [0, -9.81]\n[links]", 12, "fallen under [points]"),
        (END, 'outputs = ["rocker"]', 19, "fallen under [inputs.crank]"),
        (END, '[cylinders.c]\nbetween = ["O", "B"]\nspeed = 1\n[inputs.c]\nstart = 1', 22, "also set up"),
        ("ground =", "frame =", 12, "no link is the ground"),
        ("mass =", "mas =", 15, "did you mean 'mass'?"),
        ('["O", "A"]', '["O",\n"a"]', 15, "unknown point 'a'; did you mean 'A'?"),
        ('["O", "A"]', '["O", "A", "O"]', 14, "twice"),
        ('["O", "A"]', '"O A"', 14, "needs a list of points"),
        ('["O", "A"]', "[O, A]", 14, 'write "O"'),
        ("0.3", "-0.3", 15, "mass = -0.3 is negative"),
        ("0.3", "nan", 15, "not finite"),
        ("0.3", "inf", 15, "not finite"),
        ("0.3", '"1 / 0"', 15, "division by zero"),
        ("0.3", '"3 mm"', 15, "is a length; give a mass"),
        ("0.3", "0,3", 15, "write 0.3"),
        ("0.3", '"0,3 kg"', 15, "write 0.3"),
        ("0.3", "true", 15, "not a value"),
        ("[115, 80]", "[115,5, 80]", 9, "decimal points and not commas"),
        ("[115, 80]", "[115 mm, 80]", 9, 'write "115 mm"'),
        ("[115, 80]", "[1e300, 80]", 9, "past the limit"),
        ("[115, 80]", '{ from = "Q", distance = 80, angle = 1 }', 9, "put it above 'B'"),
        ("[115, 80]", '{ from = "A", distance = 80, angle = 45 }', 9, 'write "45 deg"'),
        ('"120 mm"', '"2 * half"\nhalf = "60 mm"', 4, "define that above it"),
        ('"120 mm"', '"500 mm"', 9, "cannot assemble"),
        ('"reach"', '"raech"', 15, "did you mean 'reach'?"),
        ("length = 80", "length = 0", 16, "more than 0"),
        ("length = 80", "lengths = { Q-A = 80 }", 16, "did you mean 'Q-B'?"),
        (
            '"B"], length = 80',
            '"B", "A"], lengths = { Q-B = 1, Q-A = 1, A-B = 9 }',
            16,
            "correct the lengths",
        ),
        ("[inputs", 'brace = ["O", "B"]\n[inputs', 19, "structure that cannot move"),
        ("[inputs.crank]\n" + END, "", 12, "too few inputs"),
        ('["Q", "B"], length = 80 }', '["B"], inertia = 1 }', 18, "too few inputs"),
        (END, END + "[inputs.rocker]", 20, "remove it from the inputs"),
        ("inputs.crank", "inputs.crnak", 18, "did you mean 'crank'?"),
        ("inputs.crank", "inputs.O", 18, "is a point, not a joint; name a joint at it: crank"),
        ("inputs.crank", "inputs.coupler", 18, "is a link, not a joint; name a joint on it: A, B"),
        ("crank]\n", 'rocker]\nrange = ["0 deg", "90 deg"]\n', 19, "below rocker = 54.9 deg"),
        (END, "range = [0, 360]", 19, 'write "360 deg"'),
        (END, "range = [1, 1]", 19, "no length"),
        (END, 'speed = "1 Hz"', 19, "rpm"),
        (END, '[torques.t]\nlink = "rockr"\nsize = 1', 20, "unknown link 'rockr'; did you mean 'rocker'?"),
        (END, '[torques.t]\nlink = "rocker"\nsize = [\n[1, 0],\n[1, 5]]', 23, "sort the rows"),
        (END, '[forces.f]\nat = "A"\nsize = 1\ndirection = [0, 0]', 22, "no direction"),
        (END, '[springs.s]\nbetween = ["O", "Q"]', 20, "does nothing"),
        (END, '[cylinders.c]\nbetween = ["O", "B"]\nrange = [0, 50]', 21, "not its stroke"),
        (END, '[slides.A]\nlink = "rocker"\nalong = 0', 19, "line 8 also makes a joint called 'A'"),
        (END, '[gears.g]\ndriver = "A"\nfollower = "A"\nratio = 2', 21, "geared to itself"),
        (END, '[pins.p]\nat = "A"\nlink = "rocker"', 20, "not on link 'rocker'"),
        (END, '[pins.p]\nat = "A"\nlink = "crank"\non = "crank"', 19, "on itself"),
        (END, '[pins.p]\nat = "A"\n[pins.q]\nat = "A"', 21, "named twice"),
        ("[inputs", '"a\\u001b[2J" = ["A"]\n[inputs', 18, "printable"),
        ("[inputs", "".join(f'l{n} = ["A"]\n' for n in range(200)) + "[inputs", 12, "limit of 200"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_mistake_is_named_on_its_line(load, old, new, line, words):
    error = refusal(load, altered(FOUR_BAR, old, new))
    assert words in error.message
    assert (error.file[-10:], error.line) == ("model.toml", line)


@pytest.mark.parametrize(
    ("radius", "words"),
    [
        ('"50 mm + 1 mm * angle / 1 rad"', "step near 0 deg"),
        ('"50 mm + 5 mm * abs(sin(angle - 10 deg))"', "give a smooth formula"),
        ('"5 mm + 1 mm * cos(angle)"', "at 180 deg the radius is 4 mm"),
        ('"50 mm * sqrt(cos(angle))"', "not finite"),
        ("[[0, 50], [360, 60]]", "must close"),
        ("[[0, 50], [400, 50]]", "must close"),
        ('50\nlaw = "harmonic"', "a law joins the rows"),
    ],
)
def test_an_impossible_cam_is_refused(load, radius, words):
    error = refusal(load, f"{CAM}radius = {radius}")
    assert words in error.message
    assert error.line == 17


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"raech": 1}, "did you mean 'reach'?"),
        ({"reach": "3 kg"}, "give a length"),
        ({"reach": "1,5mm"}, "1.5mm"),
    ],
)
def test_a_bad_setting_is_refused(load, parameters, words):
    assert words in refusal(load, FOUR_BAR, parameters=parameters).message


@pytest.mark.slow
def test_the_command_exits_with_2_and_one_line(linkrig, tmp_path):
    (tmp_path / "my model.toml").write_text(altered(FOUR_BAR, "0.3", "-0.3"))
    ran = linkrig("analyze", "my model.toml")
    assert (ran.status, ran.stderr) == (2, "my model.toml:15: mass = -0.3 is negative; give 0 or more\n")


_SAMPLES = [
    re.findall(r'"[^"\n]*"|[\w.-]+|\s+|.', re.sub(r"#.*", "", path.read_text(encoding="utf-8")))
    for path in (
        EXAMPLES / "quick_return.toml",
        EXAMPLES.parent / "tests/mechanisms/toml_model/format_1.toml",
    )
]
_ODD = [
    "",
    "0",
    "-1",
    "1e-300",
    "1e14",
    "nan",
    '""',
    "[]",
    "{}",
    "true",
    "1979-05-27",
    '"ground"',
    '["O", "O"]',
]


@settings(max_examples=150)
@given(st.sampled_from(_SAMPLES), st.randoms(use_true_random=False))
def test_no_damaged_file_gives_a_traceback_or_a_nan(tmp_path_factory, sample, random):
    tokens = list(sample)
    words = [index for index, token in enumerate(tokens) if re.match(r'["\w-]', token)]
    index = random.choice(words)
    alike = [tokens[other] for other in words if tokens[other][0].isalpha() == tokens[index][0].isalpha()]
    tokens[index] = random.choice(random.choice([alike, _ODD]))
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text("".join(tokens), encoding="utf-8")
    try:
        columns = analyze(load_model(path), steps=3).columns()
    except InputError as error:
        assert error.file == str(path)
        assert error.line
    else:
        assert all(np.isfinite(values).all() for values in columns.values())
