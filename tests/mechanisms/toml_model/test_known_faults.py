"""What has gone wrong for users of other tools, through a model file and the command."""

import math

import numpy as np
import pytest

from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.forces.dynamics import free_response
from tests.cli.in_process import answered
from tests.mechanisms.toml_model.sketches import FOUR_BAR, SLIDER_CRANK, altered


@pytest.fixture
def analysed(tmp_path):
    def run(text, *flags):
        (tmp_path / "model.toml").write_text(text)
        answer = answered("analyze", tmp_path / "model.toml", "--csv", tmp_path / "out.csv", *flags)
        table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True, deletechars="")
        return table, answer

    return run


def piston(turn, offset=0.0):
    """Position and its two derivatives for a crank of 0.1 and a rod of 0.35."""
    rise, run = 0.1 * np.sin(turn) - offset, 0.1 * np.cos(turn)
    reach = np.sqrt(0.35**2 - rise**2)
    speed = -(rise + offset) - rise * run / reach
    return run + reach, speed, -run - (run**2 - rise * (rise + offset)) / reach - (rise * run) ** 2 / reach**3


@pytest.mark.parametrize(
    ("offset", "tilt", "size"),
    [
        pytest.param(0, 0, 1, id="exactly zero offset"),
        pytest.param(1e-12, 0, 1, id="all but zero offset"),
        pytest.param(0, 90, 1, id="vertical guide"),
        pytest.param(0.05, 90 - 1e-9, 1, id="a hair short of vertical"),
        pytest.param(0, 90.001, 1, id="a hair past vertical"),
        pytest.param(0.05, 30, 1000, id="1000 times larger"),
        pytest.param(0.05, 30, 0.001, id="1000 times smaller"),
    ],
)
def test_a_slider_crank_is_exact(analysed, offset, tilt, size):
    flags = ["--set", f"offset={offset}", "--set", f"tilt={tilt!r}deg", "--set", f"size={size}"]
    table, _ = analysed(SLIDER_CRANK, "--steps", 37, *flags)
    exact = piston(table["crank.q"] - math.radians(tilt), offset)
    for column, expected in zip(("q", "qd", "qdd"), exact, strict=True):
        assert table[f"piston.{column}"] / size == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("steps", [2, 3, 4, 7])
@pytest.mark.parametrize("side", [1, -1])
def test_coarse_steps_keep_to_the_sketched_branch_where_the_two_nearly_meet(analysed, steps, side):
    text = altered(FOUR_BAR, "B = [115, 80]", f"B = [{60 * (side > 0) + 20}, {side * 40 + 20}]")
    table, _ = analysed(text, "--set", "reach=60.01mm", "--from", "10deg", "--to", "700deg", "--steps", steps)
    tip = 0.04 * np.exp(1j * table["crank.q"]) - 0.1
    opening = np.arccos((np.abs(tip) ** 2 + 0.08**2 - 0.06001**2) / (2 * np.abs(tip) * 0.08))
    exact = tip / np.abs(tip) * np.exp(-1j * side * opening)
    assert np.exp(1j * table["rocker.q"]) == pytest.approx(exact, abs=1e-9)


def test_a_planar_loop_is_not_over_constrained_and_a_truly_redundant_one_still_moves(analysed):
    _, plain = analysed(FOUR_BAR)
    assert (plain["mobility"]["true"], plain["mobility"]["redundant"], plain["not_unique"]) == (1, 0, [])
    three_cranks = """
        inputs = ["first"]
        points = { O = [0, 0], P = [1, 0], Q = [2, 0], A = [0, 1], B = [1, 1], C = [2, 1] }
        [links]
        ground = ["O", "P", "Q"]
        first = ["O", "A"]
        second = ["P", "B"]
        third = ["Q", "C"]
        bar = ["A", "B", "C"]
    """
    table, redundant = analysed(three_cranks)
    assert (redundant["mobility"]["counted"], redundant["mobility"]["true"]) == (0, 1)
    assert "second" in redundant["not_unique"]
    assert table["third.q"] == pytest.approx(table["first.q"], abs=1e-9)


@pytest.mark.parametrize("mass", [1e4, 1e-4])
def test_a_mass_ratio_of_ten_thousand_costs_no_accuracy(analysed, load, mass):
    without, _ = analysed(SLIDER_CRANK, "--set", "piston_mass=0")
    table, _ = analysed(SLIDER_CRANK, "--set", f"piston_mass={mass}")
    _, speed, acceleration = piston(table["crank.q"])
    added = table["crank.effort"] - without["crank.effort"]
    assert added / mass == pytest.approx(speed * acceleration, abs=1e-11)

    model = load(SLIDER_CRANK, parameters={"piston_mass": mass}, start={"crank": 1.0})
    coasting = free_response(model, np.linspace(0, 2, 21), speed={"crank": 2.0}, tolerance=1e-9)
    assert coasting.q["crank"][-1] > math.pi
    inertia = [
        analyze(model, from_q=q, to_q=q, steps=1).drive.reduced_inertia[0] for q in coasting.q["crank"][::10]
    ]
    energy = inertia * coasting.qd["crank"][::10] ** 2
    assert energy == pytest.approx(energy[0], rel=1e-7)
