import csv
import math
import subprocess
import sys

import pytest


def test_the_csv_has_the_asked_rows_and_the_chutes_published_values(linkrig, tmp_path):
    ran = linkrig(
        "analyze",
        "chute",
        "--from",
        "350mm",
        "--to",
        "0.51",
        "--steps",
        9,
        "--speed",
        "20 mm/s",
        "--csv",
        "a b.csv",
        "--json",
    )
    rows = list(csv.DictReader((tmp_path / "a b.csv").open()))
    assert (ran.status, len(rows), rows[-1]["cylinder.q"]) == (0, 9, "0.51")
    assert math.degrees(float(rows[4]["chute.q"])) == pytest.approx(137.623, abs=1e-3)
    assert float(rows[4]["chute.qd"]) == pytest.approx(18.511 * 0.02, abs=2e-5)
    assert float(rows[4]["chute.qdd"]) == pytest.approx(78.18 * 0.02**2, rel=1e-4)
    assert {"cylinder.effort", "eye.force"} <= rows[0].keys()
    assert [limit["cause"] for limit in ran.json["limit_positions"]] == [
        "coupler and chute are stretched straight",
        "lever and rod are folded into line",
    ]


def test_both_mobilities_and_the_cams_verdicts_are_reported(linkrig, tmp_path):
    ran = linkrig("analyze", "fairchild", "--json", "--cam", "cam.csv", "--out", "o")
    assert [ran.json["mobility"][key] for key in ("counted", "true", "redundant")] == [1, 5, 4]
    assert ran.json["passed"] and any("ressure angle" in check["name"] for check in ran.json["checks"])
    assert (tmp_path / "cam.csv").exists() and (tmp_path / "o" / "report.html").exists()
    assert linkrig("analyze", "fairchild", "--set", "stroke=170mm").status == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ["chute", "--from", "340mm"],
            "below cylinder = 344.9 mm (coupler and chute are stretched straight); "
            "keep cylinder between 344.9 mm and 527.8 mm",
        ),
        (["chute", "--set", "levr=0.3"], "did you mean 'lever'"),
        (["chute", "--set", "lever"], "write --set NAME=VALUE"),
        (["chute", "--to", "30deg"], "is an angle; give a length"),
        (["chute", "--steps", "100000000000"], "ask for 1 to 10,000,000"),
        (["chute", "--input", "cylindr"], "did you mean 'cylinder'"),
        (["shute"], "did you mean 'chute'"),
    ],
)
@pytest.mark.slow
def test_bad_input_exits_2_with_the_way_out(linkrig, arguments, message):
    ran = linkrig("analyze", *arguments, "--json")
    assert ran.status == 2
    assert message in ran.stderr
    assert message in ran.json["error"]


def test_help_loads_nothing_heavy():
    heavy = {"numpy", "numba", "pydantic", "pint", "pybullet"}
    script = f"import sys, linkrig.cli.main; print(*{heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "\n"


def test_rounding_error_is_shown_as_zero(linkrig, tmp_path):
    (tmp_path / "geared.toml").write_text("""
        points = { O = [0, 0], Q = [6, 0], A = [0, 2], B = [7.5, 0], P = [5, 8] }
        links = { ground = ["O", "Q"], left = ["O", "A"], right = ["Q", "B"], a = ["A", "P"], b = ["B", "P"] }
        gears.mesh = { driver = "left", follower = "right", ratio = "-2 / 3" }
        inputs.left = { speed = "300 rpm" }
    """)
    assert "right.qdd 0 0 °/s²" in " ".join(linkrig("analyze", "geared.toml").stdout.split())
