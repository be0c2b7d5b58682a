"""Rigs on models that say as little as a newcomer's do."""

from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.fitting import fit
from linkrig.hil.rig.rig_file import load_rig
from linkrig.report.sections.advice import advice_sections
from linkrig.report.sections.sizing import sizing_section
from linkrig.sim.plants import PLANTS
from tests.hil.fitting.logs import misses, record, save

DRIVE = """
cylinder = { bore = "4 in", rod = "2 in", hose_volume = "20 in^3" }
valve = { rated_flow = "5 gpm", rated_drop = "75 psi" }
supply = { pressure = "2500 psi" }
"""
TIPPER = """
length_unit = "in"
points = { H = [0, 0], C = [60, -20], D = [40, 2] }
links = { ground = ["C", "H"], body = { points = ["H", "D"], mass = "4000 lb" } }
cylinders.hoist = { between = ["C", "D"], range = [29, 58] }
"""
STEERING = """
length_unit = "mm"
points = { K = [600, 0], A = [570, -160], R = [300, -150] }
slides.steer = { link = "rod", along = "0 deg" }
inputs.steer = { range = [-80, 80] }
[links]
ground = ["K"]
knuckle = { points = ["K", "A"], mass = "120 kg", inertia = "12 kg*m^2", centre = "K" }
tie_rod = ["A", "R"]
rod = { points = ["R"], mass = "8 kg" }
"""
SLED = """
points = { P = [0, 0] }
links = { ground = [], sled = { points = ["P"], mass = "500 kg" } }
slides.ram = { link = "sled", along = "0 deg" }
inputs.ram = { range = [0, 0.4] }
"""
OPEN_URDF = """<robot name="gate"><link name="post"/><link name="leaf"/><link name="barrel"/>
<joint name="hinge" type="continuous"><parent link="post"/><child link="leaf"/><axis xyz="0 0 1"/></joint>
<joint name="pivot" type="continuous"><parent link="post"/><child link="barrel"/><axis xyz="0 0 1"/></joint>
<link name="rod"/><joint name="ram" type="prismatic"><parent link="barrel"/><child link="rod"/>
<limit lower="0" upper="0.3" effort="1" velocity="1"/></joint>
</robot>"""


def rig_on(folder, model, more="", file="model.toml", drive=DRIVE):
    (folder / file).write_text(model)
    (folder / "rig.toml").write_text(f'model = "{file}"{drive}{more}')
    return load_rig(folder / "rig.toml")


@pytest.mark.parametrize(("model", "output"), [(TIPPER, "body"), (STEERING, "knuckle"), (SLED, "ram")])
def test_the_default_output_is_what_the_cylinder_moves(tmp_path, model, output):
    assert rig_on(tmp_path, model).machine.output == output


def test_the_sizing_says_which_masses_were_assumed(tmp_path):
    assert any("tie_rod" in note for note in sizing_section(rig_on(tmp_path, STEERING).sizing()).notes)


def test_an_error_in_the_model_offers_a_rigs_keys(tmp_path):
    with pytest.raises(InputError, match=r"rig.toml:\d.*closes no loop, so close one with loops = "):
        rig_on(tmp_path, OPEN_URDF, file="gate.urdf")


def test_without_the_standard_scenarios_the_groups_hold_only_the_files(tmp_path):
    rig = rig_on(tmp_path, SLED, 'standard_scenarios = false\nscenarios.mine = { like = "slew" }')
    assert [each.name for each in rig.select(["all", "reversal"])] == ["mine", "reversal"]
    with pytest.raises(InputError, match="the group 'faults' has no scenario"):
        rig.select("faults")


@pytest.mark.parametrize(
    ("more", "advice"),
    [
        ("limits = { tracking = 1, overshoot = 1, rest = 1, hunting = 1 }", None),
        ('limits.tracking = "1e-6 deg"', "linkrig tune"),
        ('limits.pressure = "10 bar"', "Add shock_pressure"),
        ('motion.rate = "40 deg/s"', "Choose a bore that fits"),
    ],
)
def test_a_failed_simulation_says_what_to_try(tmp_path, more, advice):
    rig = rig_on(tmp_path, TIPPER, more)
    sections = advice_sections(simulate(rig, scenarios="reversal"), rig.sizing())
    assert advice in sections[0].advice[0] if advice else not sections


def test_the_plants_agree_on_a_light_rod_against_heavy_friction(tmp_path):
    machine = rig_on(tmp_path, STEERING, 'load.friction = "3 kN*m"').machine
    exact, engine = (record(machine, kind, (0.3, 0, -0.3), 0.1, 0.0, 0.002)[:, 3:] for kind in PLANTS)
    assert np.abs(exact - engine).max() < 1e-4 * exact.max()


def test_a_fit_is_not_caught_by_an_alias_of_the_resonance(tmp_path):
    rig = rig_on(tmp_path, STEERING, 'load.friction = "500 N*m"')
    truth, moves = {"inertia": 2.0, "bulk_modulus": 0.7}, (0.3, 0, -0.5, 0, 0.7, 0, -0.3, 0)
    log = save(tmp_path / "log.csv", record(rig.machine.scaled(**truth), moves=moves, dwell=0.3, start=0.0))
    found = fit(rig, log, parameters=truth)
    assert misses(found, truth) == pytest.approx(dict.fromkeys(truth, 0.0), abs=0.02)
    assert any("log at five times the resonance" in text for text in found.warnings)


def test_an_underlapped_valve_does_not_hunt_at_rest(tmp_path):
    drive = DRIVE.replace('"75 psi"', '"75 psi", overlap = "-2 %", frequency = "40 Hz"')
    rig = rig_on(tmp_path, SLED, drive=drive.replace('"2 in"', '"2 in", friction = "150 lbf"'))
    holding = replace(rig, gains=rig.gains._replace(hold_band=8e-5))
    assert [simulate(each, scenarios="step-middle").passed for each in (rig, holding)] == [True, False]
