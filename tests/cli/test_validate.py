import re

import pytest

from linkrig.formats.loading import load_model
from linkrig.urdf.writer import write_urdf
from tests.mechanisms.toml_model.published import EXAMPLES

FOUR_BAR = EXAMPLES / "four_bar.toml"


def test_json_is_one_object_with_the_verdicts_and_the_settings(linkrig, tmp_path):
    ran = linkrig("validate", FOUR_BAR, "--json")
    (model,) = ran.json["models"]
    assert (ran.status, ran.json["passed"], len(ran.json["checks"])) == (0, True, 6)
    assert model["step"] < 1 / 240
    assert 1.9 < model["order"] < 2.1
    assert model["default_error"] > 1e-5
    page = (tmp_path / "linkrig-out/report.html").read_text(encoding="utf-8")
    assert "Position in free motion" in page
    assert re.search(r"defaults put rocker [\d.]+° out", page)


@pytest.mark.slow
def test_a_wrong_file_ends_with_1_and_says_why(linkrig, tmp_path):
    file = write_urdf(load_model(FOUR_BAR, parameters={"coupler": "120.12 mm"}), tmp_path)
    ran = linkrig("validate", FOUR_BAR, "--urdf", file)
    assert ran.status == 1
    assert "FAIL  position" in ran.stdout
    assert "differs from the design" in " ".join(ran.stdout.split())


def test_a_file_needs_one_design(linkrig):
    ran = linkrig("validate", "--urdf", "mine.urdf")
    assert ran.status == 2
    assert "linkrig validate MODEL --urdf mine.urdf" in ran.stderr


def test_bad_input_in_a_worker_ends_with_2(linkrig):
    ran = linkrig("validate", "chute", "twin-crank", "--from", "300mm")
    assert ran.status == 2
