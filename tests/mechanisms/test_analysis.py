import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.formats.loading import load_model
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.linkage.model import Input
from linkrig.mechanisms.solver.assembly import drive_by
from tests.mechanisms.linkages import four_bar, slider_crank
from tests.mechanisms.spatial_linkages import EXAMPLES


def limited(model, name, limits):
    return replace(
        model, joints=tuple(replace(j, limits=limits) if j.name == name else j for j in model.joints)
    )


def test_the_dead_centre_of_a_dwell_is_its_middle():
    top = analyze(load_model(EXAMPLES / "cam.toml"), steps=2).dead_centres[-1]
    assert (top.input_q, top.q, top.greatest) == pytest.approx((math.radians(150), 0.015, True))


def test_dead_centres_and_stroke_do_not_depend_on_the_steps():
    analysis = analyze(slider_crank(offset=0.05), from_q=0, to_q="360 deg", steps=2)
    top, bottom = analysis.dead_centres
    assert (top.input_q, top.greatest) == (pytest.approx(math.asin(0.05 / 0.45)), True)
    assert (bottom.input_q, bottom.greatest) == (pytest.approx(math.pi + math.asin(0.05 / 0.25)), False)
    stroke = math.sqrt(0.45**2 - 0.05**2) - math.sqrt(0.25**2 - 0.05**2)
    assert analysis.summary()["piston.q.range"] == pytest.approx(stroke, abs=1e-14)


def test_the_transmission_angle_follows_the_law_of_cosines():
    analysis = analyze(four_bar())
    span_squared = 1 + 3.2**2 - 6.4 * np.cos(analysis.input_q)
    assert list(analysis.transmission_angles) == ["b"]
    assert np.cos(analysis.transmission_angles["b"]) == pytest.approx(
        np.abs(3**2 + 2.5**2 - span_squared) / 15
    )


def test_the_default_range_is_a_cycle_or_stops_short_of_lock_up():
    assert analyze(four_bar()).input_q[[0, -1]] == pytest.approx([0.7, 0.7 + math.tau])
    pushed = analyze(drive_by(slider_crank(), "piston"))
    assert pushed.input_q[[0, -1]] == pytest.approx([0.254, 0.446])
    assert pushed.lock_margin == pytest.approx(0.004)


def test_joint_limits_bound_the_default_range_and_are_noted_when_passed():
    model = limited(slider_crank(), "piston", (0.35, 0.5))
    swing = math.acos(0.1 / (2 * 0.35))
    assert analyze(model).input_q[[0, -1]] == pytest.approx([-swing, swing], abs=1e-7)
    assert analyze(model).notes == tuple(
        f"At crank = {sign}81.787 deg, joint piston is at its limit." for sign in ("-", "")
    )
    assert "past its limits of 350 mm and 500 mm" in analyze(model, from_q=0, to_q=3).notes[0]


def test_both_sides_of_an_impact_machines_speed_jump_are_reported():
    model = four_bar(0.04, 0.06, 0.12, 0.1, 0.0, branch=(("rocker", -1.4),))
    (jump,) = analyze(replace(model, inputs=(Input("crank", repeats_after=math.tau),)), speed=3).speed_jumps
    assert (jump.before, jump.after) == pytest.approx((-2 + math.sqrt(5), -2 - math.sqrt(5)))


def test_the_csv_holds_every_digit_and_keeps_a_formula_as_text(tmp_path):
    model = four_bar()
    model = replace(
        model, joints=tuple(replace(j, name="=1+1") if j.name == "a" else j for j in model.joints)
    )
    analysis = analyze(model, steps=5, speed="60 rpm")
    rows = list(csv.DictReader(analysis.write_csv(tmp_path / "new" / "a.csv").open()))
    assert [float(row["crank.effort"]) for row in rows] == list(analysis.drive.effort)
    assert float(rows[0]["crank.qd"]) == pytest.approx(math.tau)
    assert "'=1+1.q" in rows[0]
