"""The sizing of drives with mobile parts, against the plant and against figures by hand."""

import numpy as np
import pytest

from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.report.sections.advice import advice_sections
from linkrig.report.sections.sizing import sizing_data, sizing_section
from linkrig.sim.hydraulics.equations import CAVITATION
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sizing import size_drive
from tests.sim.hydraulics.machines import AREA_A, AREA_B, GAIN, MASS, lift, near, ram, respond

WEIGHT = MASS * 9.81
HOLDING = {"setting": "130 bar", "pilot_ratio": 3}
WEAK_COIL = {"resistance": 8, "rated_current": 2, "voltage": 12}
DRIVES = {
    "pair": {"cylinder": {"count": 2, "friction": 500}},
    "curves": {"valve": {"curve": [[0.2, 0], [1, 0.8]], "curve_retract": [[0.1, 0], [0.7, 0.5]]}},
    "edges": {"valve": {"rated_flow_pb": 6e-5, "rated_flow_bt": 7e-5}},
    "weak coil": {"valve": {"coil": WEAK_COIL, "overlap": 0.3}},
    "compensated": {"valve": {"compensator": 3e6}},
    "drooping margin": {"supply": {"load_sensing": 5e6, "pump_flow": 4e-4, "margin_droop": 3e6}},
    "open centre": {"supply": {"open_centre": 4e5, "pump_flow": 1.5e-4}},
    "half-closed centre": {
        "valve": {"coil": WEAK_COIL, "overlap": 0.3},
        "supply": {"open_centre": 4e5, "pump_flow": 1.5e-4},
    },
    "single-acting": {"cylinder": {"kind": "single-acting"}},
    "counterbalance": {"protection": {"counterbalance_a": HOLDING | {"rated_flow": 1e-4}}},
}
TWO_RAMS = """\
length_unit = "mm"
gravity = [0, -9.81]
outputs = ["arm"]
[points]
hinge = [0, 0]
foot = [0, -600]
eye = [800, 0]
[links]
ground = ["hinge", "foot"]
arm = { points = ["hinge", "eye"], mass = 900 }
[cylinders]
near = { between = ["foot", "eye"], range = [800, 1200], mass = 5 }
far = { between = ["foot", "eye"], range = [800, 1200], mass = 5, driven = false }
"""
RIG = """\
model = "model.toml"
[valve]
rated_flow = "8 L/min"
rated_drop = "7 bar"
frequency = "15 Hz"
overlap = "10 %"
[supply]
pressure = "150 bar"
[cylinder]
bore = "63 mm"
rod = "45 mm"
hose_volume = "0.3 L"
friction = "300 N"
viscous = "10000 N*s/m"
"""


def rig_in(folder, more=""):
    (folder / "model.toml").write_text(TWO_RAMS)
    (folder / "rig.toml").write_text(RIG + more)
    return load_rig(folder / "rig.toml")


@pytest.mark.parametrize("name", DRIVES)
def test_the_top_speed_is_the_one_that_the_plant_reaches(name):
    keys = DRIVES[name]
    cylinder, supply = {"viscous": 4e4} | keys.get("cylinder", {}), {"pressure": 2e7} | keys.get("supply", {})
    machine = lift(**keys | {"cylinder": cylinder, "supply": supply, "load": {"weight_factor": 0.3}})
    sizing = size_drive(machine)
    assert respond(machine, 1.0, 3, start=0.02).speed[-1] == near(sizing.speed_extending[0], 0.01)
    assert respond(machine, -1.0, 3, start=0.98).speed[-1] == near(-sizing.speed_retracting[0], 0.01)


def test_two_cylinders_need_half_the_pressure():
    assert size_drive(lift(cylinder={"count": 2, "friction": 300})).peak_pressure == near(
        (WEIGHT / 2 + 300) / AREA_A
    )


def test_lowering_needs_the_pressure_that_pilots_the_counterbalance_valve_open():
    sizing = size_drive(lift(protection={"counterbalance_a": HOLDING}))
    assert sizing.pressure_retracting == near((130e5 * AREA_A - WEIGHT) / (AREA_B + 3 * AREA_A))


def test_a_single_acting_cylinder_returns_with_its_load_alone():
    sizing = size_drive(lift(cylinder={"kind": "single-acting"}))
    assert sizing.stall_retracting == near(WEIGHT) and not sizing.pressure_retracting.any()


def test_each_ports_shock_valve_limits_its_own_direction():
    sizing = size_drive(lift(supply={"pressure": 2e7}, protection={"shock_pressure_b": "50 bar"}))
    assert (sizing.stall_extending[0], sizing.stall_retracting[0]) == near((2e7 * AREA_A, 5e6 * AREA_B))
    assert not sizing.too_weak
    assert size_drive(lift(supply={"pressure": 2e7}, protection={"shock_pressure_a": "90 bar"})).too_weak


def test_load_sensing_leaves_the_load_all_but_its_margin():
    assert size_drive(lift(supply={"pressure": "125 bar"})).too_weak
    assert not size_drive(lift(supply={"pressure": "125 bar", "load_sensing": "20 bar"})).too_weak
    assert size_drive(lift(supply={"pressure": "125 bar", "load_sensing": "30 bar"})).too_weak


@pytest.mark.parametrize(("share", "verdict"), [(0.9, "fits"), (1.2, "cavitates")])
def test_the_table_of_bores_says_which_cavitate(share, verdict):
    # With A at the tank's pressure, the inlet has the whole supply, and the outlet (A_B/A_A)² of it.
    most_pull = 1e7 * AREA_B**3 / AREA_A**2
    machine = ram(cylinder={"viscous": 5e3}, environment={"effort": share * most_pull})
    sizing = size_drive(machine, 0.02)
    assert [row["verdict"] for row in sizing_data(sizing)["bores"] if row["bore"] == 0.05] == [verdict]
    assert (respond(machine, 0.1, 6).pressure_a[-1] == CAVITATION) == (verdict == "cavitates")


def test_an_open_centre_cavitates_when_it_lowers_slowly():
    supply = {"pressure": 2e7, "pump_flow": 3e-4, "open_centre": 4e5}
    machine = lift(cylinder={"viscous": 2e4}, supply=supply, load={"weight_factor": 0.5})
    assert size_drive(machine, 0.12).overruns == (("cavitates", -1),)
    assert respond(machine, -0.3, 2).pressure_b[-1] == CAVITATION


def test_a_second_cylinder_in_the_model_is_noted_until_it_is_counted(tmp_path):
    single, pair = (rig_in(tmp_path, more).sizing() for more in ("", "count = 2\n"))
    assert any("far" in note and "write count = 2" in note for note in sizing_section(single).notes)
    assert not pair.machine.notes
    assert np.ptp(pair.stall_extending / single.stall_extending - 2) < 1e-12


def test_a_check_that_slams_is_blamed_before_a_bore_with_little_to_spare():
    sizing = size_drive(ram(protection={"pilot_ratio": 3}, environment={"effort": 0.75e7 * AREA_B}), 0.02)
    assert sizing.too_weak and not sizing.stalls
    assert [row["verdict"] for row in sizing_data(sizing)["bores"] if row["bore"] == 0.05] == ["check slams"]


def test_a_check_that_slams_is_named_and_the_advice_cures_it(tmp_path):
    pulled = '[environment]\neffort = "7 kN*m"\n[limits]\ntracking = "1 deg"\n[protection]\npilot_ratio = 3\n'
    rig = rig_in(tmp_path, pulled)
    result = simulate(rig, scenarios="slew")
    assert not result.passed
    assert any("check at B" in note and "slams" in note for note in sizing_section(rig.sizing()).notes)
    (advice,) = advice_sections(result, rig.sizing())[0].advice
    cured = rig_in(tmp_path, pulled + advice.partition("[protection]: ")[2].removesuffix("."))
    assert not cured.sizing().overruns
    assert simulate(cured, scenarios="slew").passed


def test_a_bore_whose_load_would_open_the_counterbalance_valve_is_too_weak():
    machine = lift(supply={"pressure": 3e7}, protection={"counterbalance_a": HOLDING})
    # The weight puts 100 bar on 50 mm and 156 bar on 40 mm, which the supply could still lift.
    verdicts = {row["bore"]: row["verdict"] for row in sizing_data(size_drive(machine, 0.01))["bores"]}
    assert (verdicts[0.04], verdicts[0.05]) == ("too weak", "fits")


def test_the_computed_load_has_the_friction_of_every_cylinder():
    nominal = NominalModel(lift(cylinder={"count": 2, "friction": 300}))
    assert nominal.at(0.5, 0.1)[2] == near(WEIGHT + 600)


@pytest.mark.parametrize(
    ("keys", "up", "down"),
    [
        # Q = K·√Δp, with 20 bar over the inlet going up, and the load's pressure over the outlet going down.
        (
            {"cylinder": {"kind": "single-acting"}, "supply": {"load_sensing": 2e6}},
            GAIN * 2e6**0.5 / AREA_A,
            GAIN * (WEIGHT / AREA_A) ** 0.5 / AREA_A,
        ),
        # The compensator holds 7 bar over the inlet either way, and two cylinders share its flow.
        (
            {
                "cylinder": {"count": 2},
                "valve": {"kind": "on-off", "compensator": 7e5},
                "protection": {"counterbalance_a": HOLDING},
            },
            GAIN * 7e5**0.5 / (2 * AREA_A),
            GAIN * 7e5**0.5 / (2 * AREA_B),
        ),
    ],
)
def test_parts_together_give_the_speeds_worked_by_hand(keys, up, down):
    machine = lift(**keys | {"supply": {"pressure": 2e7} | keys.get("supply", {})})
    sizing = size_drive(machine)
    assert (sizing.speed_extending[0], sizing.speed_retracting[0]) == near((up, down))
    for command, start, speed in ((1.0, 0.02, up), (-1.0, 0.98, -down)):
        stroke = respond(machine, command, 5, start=start, tick=1).stroke
        assert (stroke[5] - stroke[3]) / 2 == near(speed, 0.02)


def test_a_load_too_light_to_return_its_cylinder_is_said():
    machine = lift(cylinder={"kind": "single-acting"}, supply={"pressure": 3e7, "tank": 1.1e7})
    assert "cannot retract" in sizing_section(size_drive(machine, 0.01)).notes[0]


def test_a_shock_valve_below_the_load_is_blamed_and_not_the_bore(tmp_path):
    rig = rig_in(tmp_path, 'count = 2\n[protection]\nshock_pressure_a = "10 bar"\n')
    (advice,) = advice_sections(simulate(rig, scenarios="step-low"), rig.sizing())[0].advice
    assert advice.startswith("The move opens a shock valve. Set it well above")
