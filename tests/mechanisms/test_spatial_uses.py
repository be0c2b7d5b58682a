"""What is built on the solver works on a spatial linkage as on a planar one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from linkrig import InputError, analyze, load_model, load_rig, sweep, write_urdf
from linkrig.formats.reading import read_description
from linkrig.mechanisms.modelling.from_description import driven_model
from tests.mechanisms.spatial_linkages import EXAMPLES

EXCAVATOR = EXAMPLES / "slewing_excavator.urdf"


@pytest.mark.parametrize("slew", [0.0, 1.0, np.pi / 2])
def test_the_slewing_excavator_digs_as_the_planar_one_does(slew):
    turned = analyze(EXCAVATOR, input="crowd", start={"slew": slew}, steps=25).columns()
    flat = analyze(EXAMPLES / "excavator.toml", input="crowd", steps=25).columns()
    assert turned["crowd.q"] == pytest.approx(flat["crowd.q"])
    for name in ("elbow.ratio", "elbow.ratio_slope"):
        assert turned[name] == pytest.approx(flat[name], rel=1e-9)
    angle = next(
        values for name, values in flat.items() if name.startswith("crowd") and "transmission" in name
    )
    assert turned["crowd_eye.transmission_angle"] == pytest.approx(angle, rel=1e-9)
    assert turned["tooth.y"] * np.cos(slew) - turned["tooth.x"] * np.sin(slew) == pytest.approx(0.15)


def test_the_spatial_kernels_give_the_planar_ones_results(tmp_path):
    description = read_description(write_urdf(EXAMPLES / "quick_return.toml", tmp_path))
    loads = tuple(
        replace(load, axis=np.eye(3)[2]) if hasattr(load, "axis") else load for load in description.loads
    )
    flat, solid = (
        analyze(driven_model(one), steps=40)
        for one in (description, replace(description, plane=None, loads=loads))
    )
    assert solid.model.is_spatial and not flat.model.is_spatial
    shared = [
        name for name in flat.columns() if name.endswith((".q", ".qd", ".qdd", ".effort", "inertia", "angle"))
    ]
    for name in shared:
        assert solid.columns()[name] == pytest.approx(flat.columns()[name], rel=1e-9, abs=1e-9), name


def test_the_shaking_of_the_ground_balances_its_reactions():
    analysis = analyze(EXCAVATOR, input="slew", gravity=(0, 0, 0), steps=13)
    columns, soil = analysis.columns(), np.array([0, 0, -14715.0])
    shaking = np.column_stack([columns[f"shaking_force.{axis}"] for axis in "xyz"])
    assert soil + shaking == pytest.approx(-analysis.reactions.vector["slew"])
    assert np.hypot(*shaking.T[:2]).min() > 1000 and analysis.unit_of("slew.moment") == "N*m"


def test_a_rigs_cylinder_feels_the_weight_that_the_analysis_gives(tmp_path):
    rig = (Path(__file__).parents[1] / "hil" / "rigs" / "stick.toml").read_text(encoding="utf-8")
    rig = rig.replace('"../../../examples/excavator.toml"', f"'{EXCAVATOR}'")
    (tmp_path / "rig.toml").write_text(rig, encoding="utf-8")
    machine = load_rig(tmp_path / "rig.toml").machine
    drive = analyze(EXCAVATOR, input="crowd", steps=len(machine.curves.stroke)).drive
    assert machine.output == "elbow"
    assert machine.static_load() == pytest.approx(drive.static_effort, rel=1e-9)
    assert machine.curves.mass == pytest.approx(drive.reduced_inertia, rel=1e-9)


def test_a_sweep_varies_a_spatial_linkage():
    delta = EXAMPLES / "delta_robot.urdf"
    swept = sweep(delta, {"platform.mass": "0.5..2.5:3"}, results=["motor1.effort@0"], speed=0, steps=5)
    efforts = np.array([case.results["motor1.effort@0"] for case in swept.cases])
    # With the arms level, each motor carries a third of the weight at the end of its 260 mm.
    assert np.diff(efforts[-3:]) == pytest.approx(-9.81 * 0.26 / 3)


def test_an_analysis_that_would_not_fit_in_memory_is_refused_at_once(monkeypatch):
    monkeypatch.setattr("linkrig.common.memory.memory_limit", lambda: 4e9)
    with pytest.raises(InputError, match=r"GB of memory.*fewer --steps"):
        analyze("chute", steps=10_000_000)


def test_a_chain_of_two_hundred_links_has_reactions_that_match_virtual_work(tmp_path):
    points = "".join(
        f"Q{k} = [{k}, 0]\nB{k} = [{k + 0.03 * (k % 2)}, {0.8 if k else 0.2}]\n" for k in range(100)
    )
    links = "".join(f'c{k} = ["B{k - 1}", "B{k}"]\nr{k} = ["Q{k}", "B{k}"]\n' for k in range(1, 100))
    ground = [f"Q{k}" for k in range(100)]
    text = f'length_unit = "m"\ngravity = [0, -9.81]\n[points]\n{points}[links]\n'
    text += f'ground = {ground}\ncrank = ["Q0", "B0"]\n{links}'
    (tmp_path / "chain.toml").write_text(text + "[inputs.crank]\n", encoding="utf-8")
    analysis = analyze(load_model(tmp_path / "chain.toml"), steps=9)
    assert len(analysis.model.bodies) == 200
    assert analysis.reactions.effort["crank"] == pytest.approx(analysis.drive.effort, rel=1e-9)
