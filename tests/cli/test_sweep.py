import csv
import math
import re
import shlex

import numpy as np
import pytest

from linkrig.mechanisms.catalog import CATALOG
from tests.cli.in_process import answered, printed
from tests.mechanisms.toml_model.published import EXAMPLES


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def documented(model):
    """The cases of the manual's own command."""
    manual = (EXAMPLES.parent / "docs/reference/sweep.md").read_text(encoding="utf-8")
    return answered(*shlex.split(re.search(rf"^linkrig (sweep {model} .*)", manual, re.MULTILINE)[1]))[
        "cases"
    ]


def test_the_twin_cranks_study_is_reproduced():
    cases = {
        tuple(round(1000 * length, 1) for length in case["parameters"].values()): case["results"]
        for case in documented("twin-crank")
    }
    assert len(cases) == 7
    for (crank, rod, offset), results in cases.items():
        stroke = math.sqrt((rod + crank) ** 2 - offset**2) - math.sqrt((rod - crank) ** 2 - offset**2)
        assert results["stroke"] == pytest.approx(stroke / 1000)
    for lengths, gain, bottom in (
        ((150, 577, 214), 8.43, 192.958),
        ((150, 577, 192.6), 6.64, 191.449),
        ((150, 519.3, 214), 11.06, 196.767),
    ):
        assert cases[lengths]["gain"] == pytest.approx(gain, abs=0.005)
        assert math.degrees(cases[lengths]["bottom_dead_centre"]) == pytest.approx(bottom, abs=0.0005)


def test_the_six_bars_three_guide_angles(tmp_path):
    cases = {round(math.degrees(c["parameters"]["guide_angle"])): c["results"] for c in documented("six-bar")}
    assert list(cases) == [90, 57, 123]
    assert max(cases, key=lambda angle: cases[angle]["greatest_centre_speed"]) == 90
    assert sorted(cases, key=lambda angle: cases[angle]["greatest_centre_acceleration"]) == [57, 90, 123]
    for angle, results in cases.items():
        closed_forms = CATALOG["six-bar"].design_figures({"guide_angle": f"{angle} deg"})
        assert results["slider.qd.peak"] == pytest.approx(
            closed_forms["greatest_slider_speed"].value, rel=1e-3
        )
    assert "guide_angle = 57" in (tmp_path / "six-bar" / "report.html").read_text(encoding="utf-8")


def chute_by_triangles(stroke, cylinder_base, eye_radius, frame, lever, coupler, chute_radius):
    """The direction of the chute's arm, and the stroke at which it locks."""

    def angle(first, second, opposite):
        return np.arccos((first**2 + second**2 - opposite**2) / (2 * first * second))

    base = math.radians(206.81988)
    tip = lever * np.exp(1j * (base + angle(cylinder_base, eye_radius, stroke))) - frame
    arm = np.unwrap(np.angle(tip)) + angle(np.abs(tip), chute_radius, coupler)
    straight = math.tau - angle(lever, frame, coupler + chute_radius) - base
    return arm, math.sqrt(
        cylinder_base**2 + eye_radius**2 - 2 * cylinder_base * eye_radius * math.cos(straight)
    )


def test_half_a_millimetre_on_each_of_the_chutes_lengths():
    cases, stroke = documented("chute"), np.linspace(0.35, 0.51, 361)
    assert len(cases) == 13
    nominal = chute_by_triangles(stroke, **cases[0]["parameters"])[0]
    for case in cases:
        arm, lock = chute_by_triangles(stroke, **case["parameters"])
        assert case["results"]["chute.q.shift"] == pytest.approx(max(arm - nominal, key=abs), abs=1e-9)
        assert case["results"]["lock_margin"] == pytest.approx(0.35 - lock, abs=1e-8)
        close_by = chute_by_triangles(0.35 + np.array([-1e-7, 1e-7]), **case["parameters"])[0]
        assert case["results"]["chute.ratio@350mm"] == pytest.approx(np.diff(close_by)[0] / 2e-7, rel=1e-6)
    assert math.degrees(max(case["results"]["chute.q.shift"] for case in cases)) == pytest.approx(
        1.45, abs=0.005
    )
    assert max(case["change"]["chute.ratio@350mm"] for case in cases) / 40 == pytest.approx(0.044, abs=0.0005)
    assert min(case["results"]["lock_margin"] for case in cases) == pytest.approx(0.0046, abs=1e-5)


def test_a_case_that_fails_is_a_marked_row_in_every_output(tmp_path):
    flags = [
        "sweep",
        EXAMPLES / "four_bar.toml",
        "--vary",
        "crank=30mm,70mm,900mm",
        "--result",
        "rocker.q.range",
    ]
    text = printed(*flags, "--csv", "cases.csv", "--out", "out")
    assert re.search(r"crank = 70 mm +fails", text)
    assert "2 could not be worked out" in text
    with (tmp_path / "cases.csv").open(encoding="utf-8") as file:
        nominal, smaller, locked, open_loop = csv.DictReader(file)
    assert float(smaller["rocker.q.range.change"]) == pytest.approx(
        float(smaller["rocker.q.range"]) - float(nominal["rocker.q.range"])
    )
    assert (locked["crank"], locked["rocker.q.range"], smaller["problem"]) == ("0.07", "", "")
    assert "folded into line" in locked["problem"]
    assert "does not close" in open_loop["problem"]
    assert answered(*flags)["cases"][2]["results"] == {"rocker.q.range": None}
