import math
from pathlib import Path

import numpy as np
import pytest

from linkrig.formats.loading import load_model
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.energy import potential_energy
from tests.mechanisms.toml_model.published import EXAMPLES


def test_the_four_bar_follows_the_law_of_cosines():
    columns = analyze(load_model(EXAMPLES / "four_bar.toml")).columns()
    tip = 0.04 * np.exp(1j * columns["crank.q"])
    span = np.abs(tip - 0.1)
    rocker = np.angle(tip - 0.1) % math.tau - np.arccos((span**2 + 0.08**2 - 0.12**2) / (2 * span * 0.08))
    assert columns["rocker.q"] == pytest.approx(rocker, abs=1e-11)
    traced = columns["P.x"] + 1j * columns["P.y"]
    assert np.abs(traced - tip) == pytest.approx(0.08, abs=1e-12)
    assert np.abs(traced - 0.1 - 0.08 * np.exp(1j * rocker)) == pytest.approx(0.08, abs=1e-12)


def test_the_quick_return_cuts_for_two_thirds_of_a_turn_and_does_the_work_of_its_cut():
    analysis = analyze(load_model(EXAMPLES / "quick_return.toml"), steps=1441)
    turns = sorted(math.degrees(centre.input_q) for centre in analysis.dead_centres if centre.joint == "ram")
    assert turns == pytest.approx([210, 330], abs=1e-6)
    assert analysis.summary()["ram.q.range"] == pytest.approx(0.6)
    columns = analysis.columns()
    cut = np.interp(np.degrees(columns["crank.q"]), [-10, 10, 170, 190], [0, 1500, 1500, 0], period=360)
    work = np.trapezoid(columns["crank.effort"], columns["crank.q"])
    assert work == pytest.approx(-np.trapezoid(cut, columns["ram.q"]), rel=1e-4)
    assert work > 700


@pytest.mark.parametrize(("cylinder", "joint"), [("lift", "boom"), ("crowd", "elbow"), ("curl", "wrist")])
def test_each_of_the_excavators_cylinders_moves_its_own_joint_and_holds_up_the_weight(cylinder, joint):
    model = load_model(EXAMPLES / "excavator.toml", input=cylinder)
    analysis = analyze(model, speed=0.0, steps=401)
    motion = analysis.motion
    assert [name for name in model.outputs if np.ptp(motion.q[name]) > 1e-9] == [joint]
    base, eye = (model.joint(f"{cylinder}_{end}") for end in ("base", "eye"))
    apart = motion.track(base.parent, base.at).position - motion.track(eye.child, eye.at).position
    assert np.abs(apart) == pytest.approx(analysis.input_q, abs=1e-11)
    energy = potential_energy(motion) + 1500 * 9.81 * motion.tracers()["heel"].position.imag
    assert np.trapezoid(analysis.drive.effort, analysis.input_q) == pytest.approx(
        energy[-1] - energy[0], rel=1e-3
    )
    assert analysis.lock_margin > 0.05


def test_the_triad_keeps_its_lengths_for_a_whole_turn_and_no_link_is_part_of_a_dyad():
    model = load_model(EXAMPLES / "triad.toml")
    analysis = analyze(model)
    assert analysis.limit_positions == (None, None)
    assert np.ptp(analysis.input_q) == pytest.approx(math.tau)
    b, c, d = (analysis.motion.track("plate", model.joint(name).at).position for name in "BCD")
    assert np.abs(b - 0.025 * np.exp(1j * analysis.input_q)) == pytest.approx(0.13, abs=1e-12)
    assert np.abs(c - complex(0.24, -0.07)) == pytest.approx(math.hypot(0.01, 0.11), abs=1e-12)
    assert np.abs(d - complex(0.3, 0.14)) == pytest.approx(math.hypot(0.12, 0.01), abs=1e-12)
    assert all("plate" in (model.joint(name).parent, model.joint(name).child) for name in "BCD")


def test_the_cam_rises_dwells_and_returns_on_a_cycloid():
    model = load_model(EXAMPLES / "cam.toml", parameters={"lift": "12 mm"})
    motion = kinematic_response(model, np.radians([0, 30, 60, 150, 240, 330]))
    quarter = 0.25 - 1 / math.tau
    assert motion.q["follower"] == pytest.approx(0.012 * np.array([0, quarter, 0.5, 1, 0.5, 0]), abs=1e-12)
    assert motion.ratio["follower"][2] == pytest.approx(2 * 0.012 / math.radians(120))


def test_a_file_of_format_1_still_means_what_it_did():
    model = load_model(Path(__file__).with_name("format_1.toml"))
    assert model.joint("crank").q0 == pytest.approx(math.pi / 4)
    columns = analyze(model, steps=5).columns()
    assert columns["crank.qd"] == pytest.approx(math.pi / 2)
    assert columns["table.q"][2] == pytest.approx(-0.03 * math.pi / 6)
    assert columns["lift.q"][2] == pytest.approx(0.033 - 0.003 * math.cos(math.pi / 6))
    # Recorded when the format was released.
    frozen = {
        "swing.q": -0.7296920989,
        "strut.q": 0.1916144231,
        "P.x": -0.02089232882,
        "B.y": 0.06843736895,
        "crank.effort": -0.6045364128,
        "reduced_inertia": 0.0006340887274,
    }
    assert {name: columns[name][2] for name in frozen} == pytest.approx(frozen, rel=1e-8)
