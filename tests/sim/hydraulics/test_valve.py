"""The valve and the supply, each against a figure worked by hand."""

import math

import numpy as np
import pytest

from tests.sim.hydraulics.machines import (
    AREA_A,
    AREA_B,
    GAIN,
    MODULUS,
    SUPPLY,
    inflows,
    near,
    on_both_plants,
    ram,
    respond,
)

DAMPED = {"viscous": 2e4}


def test_an_open_edge_passes_the_rated_flow_at_the_rated_drop():
    machine = ram(valve={"rated_flow": "6 L/min", "rated_drop": "5 bar", "laminar_drop": "1 bar"})
    assert inflows(machine, 1, SUPPLY - 5e5, 5e5) == near([1e-4, -1e-4])
    assert inflows(machine, -1, 5e5, SUPPLY - 5e5) == near([-1e-4, 1e-4])


def test_flow_goes_with_the_opening_and_the_root_of_the_drop():
    assert inflows(ram(), 0.3, SUPPLY - 4e6, 9e6) == near([0.3 * 2e-4, -0.3 * 3e-4])


def test_flow_runs_backwards_against_the_drop():
    assert inflows(ram(), 1, SUPPLY + 1e6, 1e6)[0] == near(-1e-4)


def test_a_command_past_full_opens_no_further():
    assert inflows(ram(), 3, SUPPLY - 1e6, 1e6) == near([1e-4, -1e-4])


def test_flow_is_laminar_near_zero_drop():
    machine = ram(valve={"laminar_drop": 1e5})
    conductance = 1e-4 * math.sqrt(1.1e6) / 1e6 / math.sqrt(1e5)
    for drop in (50.0, 100.0):
        assert -inflows(machine, 1, SUPPLY, drop)[1] == near(conductance * drop)


def test_overlap_opens_nothing_and_leaves_the_full_flow():
    machine = ram(valve={"overlap": "20 %"})
    flows = [inflows(machine, command, SUPPLY - 1e6, 1e6)[0] for command in (-0.2, 0.19, 0.6, 1)]
    assert flows == near([0, 0, 0.5e-4, 1e-4])


def test_each_edge_has_its_own_overlap():
    machine = ram(valve={"overlap_pa": 0.1, "overlap_bt": 0.2, "overlap_pb": 0.3, "overlap_at": 0.4})
    assert inflows(machine, 0.5, SUPPLY - 1e6, 1e6) == near([1e-4 * 0.4 / 0.9, -1e-4 * 0.3 / 0.8])
    assert inflows(machine, -0.5, 1e6, SUPPLY - 1e6) == near([-1e-4 * 0.1 / 0.6, 1e-4 * 0.2 / 0.7])


def test_an_offset_moves_the_dead_band():
    machine = ram(valve={"overlap": "20 %", "offset": "5 %"})
    assert inflows(machine, 0.5, SUPPLY - 1e6, 1e6) == near([1e-4 * 0.25 / 0.75, -1e-4 * 0.25 / 0.75])
    assert inflows(machine, -0.5, 1e6, SUPPLY - 1e6) == near([-1e-4 * 0.35 / 0.85, 1e-4 * 0.35 / 0.85])


def test_underlap_leaves_every_edge_open_at_the_centre():
    flows = inflows(ram(valve={"overlap": "-25 %"}), 0, 1e6, 9e6)
    assert flows == near([0.2 * (3e-4 - 1e-4), 0.2 * (1e-4 - 3e-4)])


def test_a_closed_valve_leaks_as_its_data_sheet_says():
    machine = ram(valve={"overlap": 0.1, "leakage": "0.6 L/min", "leakage_at": SUPPLY})
    # With blocked ports each line sits at half the supply and carries half of the 1e-5 m³/s.
    conductance = 0.5e-5 / (SUPPLY / 2)
    assert inflows(machine, 0, 2e6, 9e6) == near([conductance * (8e6 - 2e6), conductance * (1e6 - 9e6)])


def test_the_spool_answers_a_step_as_a_second_order_lag():
    states = respond(ram(valve={"frequency": "5 Hz", "damping": 0.6}), 0.5, 0.5)
    phase = math.tau * 5 * states.time
    expected = 0.5 * (1 - np.exp(-0.6 * phase) * (np.cos(0.8 * phase) + 0.75 * np.sin(0.8 * phase)))
    assert states.spool == pytest.approx(expected, abs=3e-4)


def test_the_spool_cannot_overshoot_its_travel():
    assert respond(ram(valve={"frequency": "5 Hz", "damping": 0.2}), 1.0, 0.5).spool.max() == 1


def test_hysteresis_is_the_width_of_the_loop():
    levels = (0.5, 0.47, 0.3, 0.5, 0.0)
    states = respond(ram(valve={"hysteresis": "4 %"}), lambda time: levels[int(time / 0.01)], 0.05)
    assert states.spool[1:] == near([0.48, 0.48, 0.32, 0.48, 0.02])


@on_both_plants
@pytest.mark.parametrize(("command", "area"), [(0.5, AREA_A), (-0.5, AREA_B)])
def test_both_edges_share_the_supply_at_a_steady_speed(kind, command, area):
    speed = respond(ram(cylinder=DAMPED), command, 3, kind).speed[-1]
    throttled = (AREA_A**3 + AREA_B**3) * (speed / (GAIN * command)) ** 2
    assert throttled + 2e4 * abs(speed) == near(SUPPLY * area, 2e-3)
    assert speed * command > 0


def test_a_constant_supply_does_not_sag():
    assert set(respond(ram(), 1.0, 1).pressure_supply) == {SUPPLY}


@on_both_plants
def test_a_small_pump_sets_the_speed(kind):
    states = respond(ram(cylinder=DAMPED, supply={"pump_flow": "3 L/min"}), 1.0, 6, kind)
    speed = 5e-5 / AREA_A
    back = (speed * AREA_B / GAIN) ** 2
    assert states.speed[-1] == near(speed)
    assert states.pressure_supply[-1] == near(
        (back * AREA_B + 2e4 * speed) / AREA_A + (5e-5 / GAIN) ** 2, 5e-3
    )


def test_the_relief_valve_passes_what_the_cylinder_leaves():
    machine = ram(cylinder=DAMPED, supply={"pump_flow": 4e-4, "relief_rise": "10 %"})
    assert respond(machine, 0.0, 0.5).pressure_supply[-1] == near(SUPPLY, 1e-9)
    states = respond(machine, 0.5, 3)
    spilled = 1 - states.speed[-1] * AREA_A / 4e-4
    assert states.pressure_supply[-1] - 0.9 * SUPPLY == near(0.1 * SUPPLY * spilled, 2e-3)


def test_a_pump_fills_its_line_at_the_rate_that_the_oil_allows():
    machine = ram(cylinder=DAMPED, supply={"pump_flow": 5e-5, "volume": "2 L"})
    states = respond(machine, lambda time: float(time < 3), 3.1)
    assert np.diff(states.pressure_supply)[-5] / 0.01 == near(5e-5 * MODULUS / 2e-3)
