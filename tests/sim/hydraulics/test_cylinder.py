"""The cylinder, its oil and its protecting valves, each against a figure worked by hand."""

import math

import numpy as np
import pytest

from linkrig.sim.hydraulics.sections import Oil
from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import (
    AREA_A,
    AREA_B,
    GAIN,
    HOSE,
    MASS,
    MODULUS,
    SUPPLY,
    force_of,
    inflows,
    lift,
    near,
    on_both_plants,
    pressure_rates,
    ram,
    respond,
    run,
)

VOLUME_A = HOSE + AREA_A / 2
WEIGHT = MASS * 9.81
SEALS = {"friction": "400 N", "breakaway": "900 N", "stribeck_speed": "5 mm/s", "viscous": 3e4}


@pytest.mark.parametrize(
    ("keys", "areas"),
    [
        ({}, (19.635, 12.566)),
        ({"rod_side": "a"}, (12.566, 19.635)),
        ({"kind": "double-rod"}, (12.566, 12.566)),
    ],
)
def test_the_rod_takes_area_from_its_chambers(keys, areas):
    machine = ram(cylinder=keys)
    assert (1e4 * machine.area_a, 1e4 * machine.area_b) == near(areas)


def test_a_double_rod_is_as_fast_each_way():
    machine = ram(cylinder={"kind": "double-rod", "viscous": 2e4})
    out, back = (respond(machine, command, 3).speed[-1] for command in (0.4, -0.4))
    assert out == near(-back)
    assert 2 * AREA_B**3 * (out / (0.4 * GAIN)) ** 2 + 2e4 * out == near(SUPPLY * AREA_B, 2e-3)


@on_both_plants
@pytest.mark.parametrize("stroke", [0.05, 0.5, 0.95])
def test_the_load_rings_on_the_volumes_that_the_stroke_leaves(kind, stroke):
    states = respond(ram(), lambda time: 0.1 * (time < 0.02), 2, kind, stroke, tick=0.002)
    stiffness = MODULUS * (AREA_A**2 / (HOSE + AREA_A * stroke) + AREA_B**2 / (HOSE + AREA_B * (1 - stroke)))
    speed, time = states.speed[20:], states.time[20:]
    rises = np.flatnonzero((speed[:-1] < 0) & (speed[1:] >= 0))
    period = (time[rises[-1]] - time[rises[0]]) / (len(rises) - 1)
    assert math.tau / period == near(math.sqrt(stiffness / MASS), 3e-3)
    assert speed[-150:].max() == near(speed[:150].max(), 0.01)


def test_each_side_may_have_its_own_hose():
    rates = pressure_rates(ram(cylinder={"hose_volume_b": "1 L"}), 1, SUPPLY - 1e6, 1e6)
    assert rates == near([1e-4 * MODULUS / VOLUME_A, -1e-4 * MODULUS / (1e-3 + AREA_B / 2)])


@pytest.mark.parametrize(
    ("changes", "capacity"),
    [
        ({"cylinder": {"hose_modulus": "200 MPa"}}, VOLUME_A / MODULUS + HOSE / 2e8),
        ({"oil": {"bulk_slope": 11.0}}, VOLUME_A / (MODULUS + 11 * 1e6)),
        ({"oil": {"air": "1 %"}}, VOLUME_A * (1 / MODULUS + 0.01 * 101325 / 1101325**2)),
        ({"environment": {"oil_temperature": "80 degC"}}, VOLUME_A / (MODULUS * math.exp(-0.2))),
    ],
    ids=["hose", "pressure", "air", "heat"],
)
def test_compliance(changes, capacity):
    assert pressure_rates(ram(**changes), 1, 1e6, 1e6)[0] == near(3e-4 / capacity)


@on_both_plants
def test_a_load_sinks_by_the_leak_past_the_piston(kind):
    machine = lift(
        cylinder={"kind": "double-rod", "leakage": "0.06 L/min", "leakage_at": "100 bar", "viscous": 2e4}
    )
    speed = respond(machine, 0.0, 3, kind).speed[-1]
    assert speed == near(-1e-13 * (WEIGHT + 2e4 * speed) / AREA_B**2, 2e-3)


@on_both_plants
def test_the_seals_hold_until_breakaway(kind):
    machine = ram(cylinder=SEALS)
    states = respond(machine, 0.001, 1.5, kind, tick=0.002)
    last_still = np.flatnonzero(np.abs(states.stroke - 0.5) < 1e-10)[-1]
    assert states.time[last_still] > 0.5
    assert force_of(states, machine)[last_still] == near(900, 5e-3)


@on_both_plants
@pytest.mark.parametrize("command", [0.15, -0.6])
def test_sliding_friction_follows_the_stribeck_curve(kind, command):
    machine = ram(cylinder=SEALS)
    states = respond(machine, command, 4, kind)
    speed = states.speed[-1]
    dry = 400 + 500 / (1 + (speed / 0.005) ** 2)
    assert force_of(states, machine)[-1] == near(math.copysign(dry, speed) + 3e4 * speed, 5e-3)


@on_both_plants
@pytest.mark.parametrize(("command", "start", "stop"), [(1.0, 0.95, 1.0), (-1.0, 0.05, 0.0)])
def test_an_end_stop_takes_the_whole_supply_and_lets_go_again(kind, command, start, stop):
    with make_plant(ram(cylinder=SEALS), kind) as plant:
        plant.reset(start)
        states = run(plant, command, 2)
        assert np.abs(states.stroke - 0.5).max() < 0.5 + 1e-6
        assert plant.state.at_stop and plant.state.stroke == pytest.approx(stop, abs=1e-6)
        pressures = plant.state.pressure_a, plant.state.pressure_b
        assert pressures == pytest.approx((SUPPLY * stop, SUPPLY * (1 - stop)), abs=100)
        assert not run(plant, -command, 0.5).at_stop[-1]


def test_a_shock_valve_passes_its_flow_at_a_tenth_above_its_setting():
    machine = ram(protection={"shock_pressure": "120 bar", "shock_flow": "30 L/min"})
    assert inflows(machine, 0, 132e5, 119e5) == near([-5e-4, 0])
    assert inflows(machine, 0, 119e5, 126e5) == near([0, -2.5e-4])


@on_both_plants
def test_shock_valves_cut_the_peak_of_a_sudden_stop(kind):
    def peak(**protection):
        machine = ram(valve={"rated_flow": 1e-3}, protection=protection)
        return respond(machine, lambda time: float(time < 0.3), 0.5, kind, tick=0.002).pressure_b.max()

    assert 120e5 < peak(shock_pressure=120e5) < 132e5 < peak() / 2


def test_an_anti_cavitation_check_refills_from_the_tank():
    machine = ram(supply={"tank": "2 bar"}, protection={"anti_cavitation": True, "shock_flow": "30 L/min"})
    assert inflows(machine, 0, 1.5e5, 2.1e5) == near([5e-4, 0])


def test_starved_oil_tears_and_the_void_must_be_filled_again():
    """A load that pulls the rod out outruns a valve that drains more than it feeds."""
    pulled = {"environment": {"effort": "30 kN"}, "cylinder": {"viscous": 2e4}}
    refilled = respond(ram(**pulled, protection={"anti_cavitation": True}), 0.2, 3)
    assert refilled.pressure_a.min() > -0.1e5

    with make_plant(ram(**pulled)) as plant:
        start = plant.state
        assert run(plant, 0.2, 3).pressure_a[-1] == -0.9e5
        plant.set_fault("output-blocked")
        swept = AREA_A * (plant.state.stroke - start.stroke)
        states = run(plant, 0.2, 5)
    filled_at = states.time[np.argmax(states.pressure_a > 0)]
    assert filled_at == near(swept / (0.2 * GAIN * math.sqrt(SUPPLY + 0.9e5)), 0.01)


@on_both_plants
def test_pilot_operated_checks_hold_a_load_that_a_leaky_valve_lets_sink(kind):
    leaky = {"valve": {"overlap": 0.1, "overlap_at": -0.05}, "cylinder": {"viscous": 2e4}}
    assert respond(lift(**leaky), 0.0, 2, kind).stroke[-1] < 0.49
    assert np.ptp(respond(lift(**leaky, protection={"pilot_ratio": 3.0}), 0.0, 2, kind).stroke) < 1e-9


def test_a_pilot_operated_check_opens_at_its_ratio():
    machine = ram(protection={"pilot_ratio": 3.0})
    # It opens over a tenth of the supply: from 3 × 3 MPa to 3 × 3.33 MPa against the 9 MPa that it holds.
    flows = [inflows(machine, -1, 9e6, pilot)[0] for pilot in (2.9e6, 9.5e6 / 3, 3.4e6)]
    assert flows == near([0, -1.5e-4, -3e-4])


def test_viscosity_follows_walthers_line():
    oil = Oil()
    assert [1e6 * oil.viscosity(273.15 + celsius) for celsius in (40, 100)] == near([46, 6.8])
    # log log(ν + 0.7) is 0.22255 at 40 °C and −0.05796 at 100 °C, so 0.44126 at 0 °C.
    assert 1e6 * oil.viscosity(273.15) == near(10**10**0.44126 - 0.7, 2e-3)


def test_cold_oil_leaks_less_flows_less_and_drags_more():
    cold, thickening = {"oil_temperature": "0 degC"}, Oil().viscosity(273.15) / 46e-6
    stiffening = math.exp(0.2)
    leaky = ram(cylinder={"leakage": 1e-6, "leakage_at": 1e7}, environment=cold)
    assert inflows(leaky, 0, 1e7, 0)[1] / stiffening == near(1e-6 / thickening)

    throttled = ram(valve={"laminar_drop": 5e3}, environment=cold)
    flow = 1e-4 * math.sqrt((1e6 + 5e3) / (1e6 + 5e3 * thickening**2))
    assert inflows(throttled, 1, SUPPLY - 1e6, 0)[0] / stiffening == near(flow)

    dragging = ram(cylinder={"viscous": 1e4}, environment=cold)
    states = respond(dragging, 0.5, 3)
    assert force_of(states, dragging)[-1] / states.speed[-1] == near(1e4 * math.sqrt(thickening), 5e-3)
