"""Parallel and single-acting cylinders, and the valves at their ports, against figures by hand."""

import math

import numpy as np
import pytest

from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import (
    AREA_A,
    AREA_B,
    GAIN,
    HOSE,
    MASS,
    MODULUS,
    SUPPLY,
    inflows,
    lift,
    near,
    on_both_plants,
    ram,
    respond,
    run,
)

WEIGHT = MASS * 9.81
HIGH = {"pressure": 2e7}
SEALS = {"friction": 200.0, "breakaway": 300.0, "viscous": 1e4, "leakage": 1e-6}
HOLDING = {"setting": "130 bar", "pilot_ratio": 3, "band": "40 bar", "pilot_lag": 0, "rated_flow": 1e-4}


@on_both_plants
def test_two_cylinders_are_one_of_twice_the_area_oil_friction_and_leakage(kind):
    doubled = {key: 2 * value for key, value in SEALS.items()}
    doubled |= {"bore": 0.05 * 2**0.5, "rod": 0.03 * 2**0.5, "hose_volume": 2 * HOSE}
    pair, one = (respond(lift(cylinder=keys), 0.5, 0.5, kind) for keys in (SEALS | {"count": 2}, doubled))
    assert pair.pressure_a[0] * 2 * AREA_A - pair.pressure_b[0] * 2 * AREA_B == near(WEIGHT)
    assert np.array(pair[1:6]) == near(np.array(one[1:6]), 1e-6)


@on_both_plants
def test_a_single_acting_cylinder_is_lifted_by_oil_and_lowered_by_its_load(kind):
    machine = lift(cylinder={"kind": "single-acting", "viscous": 5e4}, supply=HIGH)
    states = respond(machine, lambda time: 0.5 if time < 2 else -0.5, 4, kind)
    up, down = states.speed[[199, -1]]
    assert AREA_A**3 * (up / (0.5 * GAIN)) ** 2 + 5e4 * up == near(2e7 * AREA_A - WEIGHT)
    assert AREA_A**3 * (down / (0.5 * GAIN)) ** 2 - 5e4 * down == near(WEIGHT)
    assert up > 0 > down and not states.pressure_b.any()


def test_a_single_acting_cylinder_has_one_oil_spring_and_may_pull():
    machine = ram(cylinder={"kind": "single-acting", "port": "b"}, environment={"effort": 5e3})
    stiffness = AREA_B**2 * MODULUS / (HOSE + AREA_B / 2)
    assert machine.resonance()[1024] == near(math.sqrt(stiffness / MASS) / math.tau)
    states = respond(machine, -0.5, 0.5)
    assert states.pressure_b[0] == near(5e3 / AREA_B)
    assert states.stroke[-1] < 0.49 and not states.pressure_a.any()


def test_a_pilot_check_on_a_single_acting_cylinder_opens_to_lower():
    machine = lift(
        cylinder={"kind": "single-acting"},
        valve={"leakage": 1e-6},
        protection={"pilot_ratio": 3},
        supply={"pressure": 9e6},
    )
    assert inflows(machine, 0, 1e7, 0)[0] == 0
    assert inflows(machine, -1, 9e6, 0)[0] == near(-3e-4, 0.01)


def test_each_port_has_its_own_shock_valve():
    machine = ram(protection={"shock_pressure": "150 bar", "shock_pressure_b": "50 bar", "shock_flow": 1e-3})
    assert inflows(machine, 0, 157.5e5, 51e5) == near([-5e-4, -2e-4])
    assert inflows(ram(protection={"shock_pressure_b": "50 bar"}), 0, 900e5, 49e5) == near([0, 0])


def test_a_counterbalance_valve_opens_with_its_own_pressure_and_the_pilots():
    machine = ram(protection={"counterbalance_a": HOLDING}, supply=HIGH)
    assert inflows(machine, -1, 100e5, 9.9e5)[0] == 0
    # 100 + 3 × 20 bar is three quarters of the band above the setting. The valve's own edge is in series.
    assert inflows(machine, -1, 100e5, 20e5)[0] == near(-GAIN * math.sqrt(100e5 / (1 + 1 / 0.75**2)))
    assert inflows(machine, -1, 100e5, 90e5)[0] == near(-GAIN * math.sqrt(100e5 / 2))
    assert inflows(machine, 1, 190e5, 0)[0] == near(1e-4)


def test_the_pilot_of_a_counterbalance_valve_lags():
    machine = ram(protection={"counterbalance_b": HOLDING | {"pilot_lag": "200 ms", "setting": "150 bar"}})
    with make_plant(machine) as plant:
        plant.set_fault("output-blocked")
        plant._state.pressure_a, plant._state.pressure_b = SUPPLY, 1e5
        states = run(plant, 1.0, 0.3, 0.002)
    # 1 bar + 3 × 100 bar × (1 − e^(−t/lag)) reaches 150 bar.
    assert states.time[states.pressure_b < 1e5][0] == pytest.approx(-0.2 * math.log(1 - 149 / 300), abs=0.003)


@on_both_plants
@pytest.mark.parametrize("port", "ab")
def test_a_counterbalance_valve_holds_the_load_when_its_hose_bursts(kind, port):
    load, held = (-1.5e4, AREA_A) if port == "a" else (1e4, AREA_B)
    fallen = []
    for protection in ({f"counterbalance_{port}": HOLDING}, {"pilot_ratio": 3}):
        machine = ram(
            cylinder={"viscous": 2e4}, supply=HIGH, protection=protection, environment={"effort": load}
        )
        with make_plant(machine, kind) as plant:
            plant.set_fault(f"hose-burst-{port}")
            fallen.append(run(plant, 0.0, 0.5))
    assert np.abs(fallen[0].stroke - 0.5).max() < 1e-6 and abs(fallen[1].stroke[-1] - 0.5) > 0.1
    assert getattr(fallen[0], f"pressure_{port}")[-1] == near(abs(load) / held)


def test_a_hose_that_bursts_while_lowering_lets_the_load_go_no_faster_than_the_pilot_is_fed():
    holding = {"counterbalance_a": {"setting": "130 bar", "pilot_ratio": 3}}
    with make_plant(lift(cylinder={"viscous": 2e4}, supply=HIGH, protection=holding)) as plant:
        burst = plant.advance(-0.3, 1.5)
        plant.set_fault("hose-burst-a")
        after = run(plant, 0.0, 2)
    assert burst.speed < -0.02 and burst.stroke - after.stroke.min() < 0.02


def test_oil_sent_into_a_burst_hose_never_reaches_the_cylinder():
    machine = lift(supply=HIGH, protection={"counterbalance_a": HOLDING})
    assert inflows(machine, 1, 100e5, 0, burst_a=1) == near([0, 0])


@on_both_plants
def test_a_counterbalance_valve_lowers_a_load_at_the_speed_that_the_inlet_sets(kind):
    keys = {
        "cylinder": {"viscous": 5e4},
        "supply": HIGH,
        "valve": {"compensator": 1e6, "rated_flow_at": 1e-3},
    }
    holding = HOLDING | {"pilot_lag": "300 ms"}
    states = respond(lift(protection={"counterbalance_a": holding}, **keys), -0.5, 6, kind, start=0.9)
    speed, held, pilot = states.speed[-1], states.pressure_a[-1], states.pressure_b[-1]
    assert speed == near(-0.5e-4 / AREA_B, 5e-3)
    lifted = (held + 3 * pilot - 130e5) / 40e5
    assert (AREA_A * speed / GAIN) ** 2 * (1 / lifted**2 + 1 / 5**2) == near(held, 0.02)
    assert respond(lift(**keys), -0.5, 1, start=0.9).speed[-1] < 5 * speed
