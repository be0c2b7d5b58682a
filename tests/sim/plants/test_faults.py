"""What each fault does to the machine, in both plants."""

import math

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.sim.plants import PLANT_FAULTS, make_plant
from tests.sim.hydraulics.machines import (
    AREA_A,
    AREA_B,
    GAIN,
    MASS,
    SUPPLY,
    chute,
    inflows,
    lift,
    near,
    on_both_plants,
    ram,
    run,
)

DAMPED = {"viscous": 2e4}
WEIGHT = MASS * 9.81


@on_both_plants
def test_a_stuck_spool_keeps_the_rod_running_until_it_is_freed(kind):
    with make_plant(ram(cylinder=DAMPED, valve={"frequency": 10.0, "overlap": 0.1}), kind) as plant:
        speed = run(plant, 0.4, 2).speed[-1]
        plant.set_fault("spool-stuck")
        states = run(plant, -1.0, 1)
        assert states.spool == near(0.4) and states.speed == near(speed)
        plant.set_fault("spool-stuck", False)
        assert abs(run(plant, 0.0, 2).speed[-1]) < 1e-3 * speed


@on_both_plants
def test_without_supply_a_load_holds_on_a_closed_valve_and_sinks_through_an_open_one(kind):
    with make_plant(lift(cylinder=DAMPED, protection={"anti_cavitation": True}), kind) as plant:
        plant.set_fault("supply-lost")
        states = run(plant, 0.0, 1)
        assert states.pressure_supply[:20] == near(SUPPLY * np.exp(-states.time[:20] / 0.05))
        assert np.ptp(states.stroke) < 1e-9

        speed = run(plant, 0.3, 3).speed[-1]
        assert AREA_A**3 * (speed / (0.3 * GAIN)) ** 2 - 2e4 * speed == near(WEIGHT, 2e-3) and speed < 0

        plant.set_fault("supply-lost", False)
        assert run(plant, 0.0, 1).pressure_supply[-1] == near(SUPPLY)


def test_a_lost_pump_starts_again():
    with make_plant(ram(supply={"pump_flow": 1e-4})) as plant:
        plant.set_fault("supply-lost")
        assert run(plant, 0.0, 1).pressure_supply[-1] < 1
        plant.set_fault("supply-lost", False)
        assert run(plant, 0.0, 1).pressure_supply[-1] == near(SUPPLY)


def test_a_burst_is_twenty_open_edges():
    assert inflows(ram(), 0, 1e6, 4e6, burst_a=True) == near([-2e-3, 0])
    assert inflows(ram(), 0, 1e6, 4e6, burst_b=True) == near([0, -4e-3])


@on_both_plants
def test_a_burst_hose_drops_the_load_even_behind_checks(kind):
    machine = lift(cylinder=DAMPED, protection={"anti_cavitation": True, "pilot_ratio": 3.0})
    with make_plant(machine, kind) as plant:
        plant.reset(0.95)
        plant.set_fault("hose-burst-a")
        state = run(plant, 0.0, 0.7)
    speed = -state.speed[-1]
    drag = AREA_A**3 * (speed / (20 * GAIN)) ** 2 + 2e4 * speed - state.pressure_b[-1] * AREA_B
    assert drag == near(WEIGHT, 0.01)


@on_both_plants
def test_a_blocked_chute_stands_while_the_pressures_run_to_supply_and_tank(kind):
    with make_plant(chute(), kind) as plant:
        run(plant, 0.5, 0.5)
        plant.set_fault("output-blocked")
        states = run(plant, 0.5, 2)
        assert np.ptp(states.output) < math.radians(1e-4) and np.ptp(states.stroke) < 1e-6
        assert (plant.state.pressure_a, plant.state.pressure_b) == pytest.approx((16e6, 0), abs=100)
        plant.set_fault("output-blocked", False)
        assert run(plant, 0.5, 0.5).stroke[-1] > states.stroke[-1] + 0.005


@on_both_plants
def test_a_reset_clears_every_fault_and_repeats_the_run(kind):
    with make_plant(chute(), kind) as plant:
        first = np.array(run(plant, 0.5, 0.3))
        for fault in PLANT_FAULTS:
            plant.set_fault(fault)
        run(plant, -1.0, 0.2)
        plant.reset(0.43)
        assert np.array(run(plant, 0.5, 0.3)) == pytest.approx(first, rel=1e-9)


def test_an_unknown_fault_is_named():
    with pytest.raises(InputError, match="did you mean 'spool-stuck'"):
        make_plant(ram()).set_fault("spool_stuck")
