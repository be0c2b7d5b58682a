import math
import re

import pytest

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model, model_parameters
from linkrig.urdf.writer import write_urdf
from tests.mechanisms.toml_model.published import EXAMPLES

FOUR_BAR = EXAMPLES / "four_bar.toml"


def test_a_name_a_toml_and_a_urdf_take_the_same_keywords(tmp_path):
    urdf = write_urdf(load_model(FOUR_BAR), tmp_path)
    for source in (FOUR_BAR, urdf, "six-bar"):
        model = load_model(source, start={"rocker": "128 deg"}, input="rocker", gravity=[0, "-1 ft/s^2", 0])
        assert [entry.joint for entry in model.inputs] == ["rocker"]
        assert model.joint("rocker").q0 == pytest.approx(math.radians(128))
        assert model.gravity == pytest.approx((0, -0.3048, 0))


def test_a_model_passes_through():
    model = load_model("chute")
    assert load_model(model) is model


def test_parameters_are_listed_with_their_units_and_settings(tmp_path):
    assert model_parameters(FOUR_BAR, parameters={"crank": "1 in"})["crank"] == (pytest.approx(0.0254), "m")
    assert model_parameters("fairchild")["profile"] == ("fourier", "")
    urdf = write_urdf(load_model(FOUR_BAR), tmp_path)
    assert model_parameters(urdf, parameters={"crank.mass": "500 g"})["crank.mass"] == (0.5, "kg")
    assert load_model(urdf, parameters={"crank.mass": "500 g"}).body("crank").mass == 0.5


def test_gravity_that_misses_the_plane_is_pointed_out():
    assert "square to the plane" in load_model(FOUR_BAR, gravity=[0, 0, -9.81]).notes[-1]
    assert not load_model(FOUR_BAR, gravity=[0, -9.81, 0]).notes


@pytest.mark.parametrize(
    ("source", "keywords", "words"),
    [
        ("shute", {}, "did you mean 'chute'?"),
        (EXAMPLES / "triad", {}, "triad.toml'?"),
        (EXAMPLES / "traid.toml", {}, "did you mean 'triad.toml'?"),
        ("drawing.step", {}, "not a model"),
        (EXAMPLES, {}, "not a model"),
        ("x" * 5000, {}, "unknown model"),
        ("chute", {"loops": [("a", "b")]}, "only a URDF"),
        ("chute", {"gravity": ["0", "-9", "81", "0"]}, "three parts"),
        ("chute", {"start": {"cylinder": "30 deg"}}, "give a length"),
        ("chute", {"start": {"cylindre": 0.4}}, "did you mean 'cylinder'?"),
        ("chute", {"start": {"cylinder": "300 mm"}}, "344.9 mm"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_source_or_keyword_is_refused(source, keywords, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load_model(source, **keywords)
