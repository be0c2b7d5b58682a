"""The curves along the stroke, against published ratios, hand calculations and the plant itself."""

import math

import numpy as np
import pytest

from linkrig.report.sections.sizing import sizing_data, sizing_section
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sizing import size_drive
from tests.sim.hydraulics.machines import AREA_A, AREA_B, MASS, chute, lift, near, ram, respond

PISTON, ANNULUS = math.pi / 4 * 0.063**2, math.pi / 4 * (0.063**2 - 0.032**2)
RATE, ACCELERATION = math.radians(30), math.radians(40)


@pytest.fixture(scope="module")
def sizing():
    return size_drive(chute(), RATE, ACCELERATION)


@pytest.mark.parametrize(("stroke", "ratio"), [(0.35, 40.000), (0.43, 18.511), (0.51, 50.584)])
def test_the_chutes_curves(sizing, stroke, ratio):
    def at(curve):
        return np.interp(stroke, sizing.stroke, curve)

    mass = 150 * ratio**2
    volumes = 1.5e-4 + PISTON * (stroke - 0.35), 1.5e-4 + ANNULUS * (0.51 - stroke)
    stiffness = 8e8 * (PISTON**2 / volumes[0] + ANNULUS**2 / volumes[1])
    force = (150 * ACCELERATION + 150 + 100 * RATE) * ratio + 300 + 2000 * RATE / ratio
    assert at(sizing.gear_ratio) == near(ratio, 1e-4)
    assert at(sizing.reduced_mass) == near(mass, 5e-3)
    assert at(sizing.resonance) == near(math.sqrt(stiffness / mass) / math.tau, 3e-3)
    stalls = [16e6 * area / ratio for area in (PISTON, ANNULUS)]
    assert [at(sizing.stall_extending), at(sizing.stall_retracting)] == near(stalls)
    pressures = [at(sizing.pressure_extending), at(sizing.pressure_retracting)]
    assert pressures == near([force / PISTON, force / ANNULUS], 0.01)


def test_a_weight_needs_pressure_one_way_only():
    sizing = size_drive(lift(), acceleration=2.0)
    assert sizing.pressure_extending == near(MASS * (9.81 + 2) / AREA_A)
    assert not sizing.pressure_retracting.any()


@pytest.mark.parametrize("supply", [{}, {"pump_flow": 8e-5}])
def test_the_top_speed_is_the_one_that_the_plant_reaches(supply):
    machine = ram(cylinder={"friction": 500.0, "viscous": 2e4}, supply=supply, environment={"effort": -3e3})
    sizing = size_drive(machine)
    assert respond(machine, 1.0, 4, start=0.1).speed[-1] == near(sizing.speed_extending[0], 5e-3)
    assert -respond(machine, -1.0, 4, start=0.9).speed[-1] == near(sizing.speed_retracting[0], 5e-3)


def test_the_report_says_which_bores_fit(sizing):
    section = sizing_section(sizing)
    assert [(row[0], row[-1]) for row in section.tables[0].rows] == [
        ("32", "too weak"),
        ("40", "too weak"),
        ("50", "too weak"),
        ("63 (this rig)", "fits"),
        ("80", "too slow"),
        ("100", "too slow"),
    ]
    shown = {panel.y_label.partition(",")[0] for figure in section.figures for panel in figure.panels}
    assert shown >= {"Gear ratio", "Reduced mass", "Resonance", "Stall torque", "Pressure needed"}
    assert section.notes == sizing.machine.model.notes


def test_the_report_warns_of_a_drive_that_cannot_do_the_move():
    section = sizing_section(size_drive(lift(), rate=0.1))
    assert "two thirds" in section.notes[0] and "reaches only" in section.notes[1]
    assert dict(section.facts)["Stall force, retracting"] == f"{1e7 * AREA_B:.0f} N"


def test_the_nominal_model_reads_the_stroke_both_ways():
    nominal = NominalModel(chute())
    heading, ratio, load, _ = nominal.at(0.43)
    assert (math.degrees(heading), ratio, load) == pytest.approx((137.623, 18.511, 0), abs=1e-3)
    assert nominal.stroke_at(heading) == near(0.43, 1e-9)
    assert nominal.at(0.511)[0] - nominal.at(0.51)[0] == near(0.050584)
    assert nominal.stroke_at(100.0) == 0.51


def test_the_bores_go_on_until_one_is_strong_enough_and_stay_in_inches():
    sizing = size_drive(lift(cylinder={"bore": "1 in", "rod": "0.5 in"}))
    section = sizing_section(sizing)
    # Two thirds of 100 bar lift 2000 kg on a bore of 2.41 in.
    assert [row[0] for row in section.tables[0].rows] == ["0.75", "1 (this rig)", "1.5", "2", "2.5"]
    assert section.notes == ("The load needs more than the supply's pressure; choose a larger bore.",)
    last = sizing_data(sizing)["bores"][-1]
    assert last["verdict"] == "fits" and last["pressure_needed"] == near(
        MASS * 9.81 / (math.pi / 4 * 0.0635**2)
    )


def test_shock_valves_below_the_supply_limit_the_drive():
    sizing = size_drive(lift(supply={"pressure": "300 bar"}, protection={"shock_pressure": "80 bar"}))
    assert sizing.stall_extending == near(8e6 * AREA_A) and not sizing.speed_extending.any()
    assert sizing.too_weak and "80 bar at which the shock valves open" in sizing_section(sizing).notes[0]
