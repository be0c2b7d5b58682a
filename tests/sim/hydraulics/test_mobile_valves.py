"""Flow curves, dead time, compensators, solenoids and mobile supplies, against figures by hand."""

import math

import numpy as np
import pytest

from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import (
    AREA_A,
    AREA_B,
    GAIN,
    MASS,
    SUPPLY,
    inflows,
    lift,
    near,
    on_both_plants,
    ram,
    respond,
)

BENT = [[0.2, 0], [0.6, 0.3], [1, 1]]
DAMPED = {"viscous": 2e4}
WEIGHT = MASS * 9.81
COIL = {"resistance": "6 ohm", "rated_current": "1.6 A", "voltage": "12 V"}


def flows_at(machine, command):
    """Into A and B, in rated flows, with the rated drop over both working edges."""
    high, low = SUPPLY - 1e6, 1e6
    return inflows(machine, command, *((high, low) if command > 0 else (low, high))) / 1e-4


@pytest.mark.parametrize(("command", "share"), [(0.19, 0), (0.4, 0.15), (0.6, 0.3), (0.8, 0.65), (1, 1)])
def test_the_curve_gives_the_opening_in_both_directions(command, share):
    machine = ram(valve={"curve": BENT})
    assert flows_at(machine, command) == near([share, -share])
    assert flows_at(machine, -command) == near([-share, share])


def test_retracting_may_have_a_curve_of_its_own_that_levels_off():
    machine = ram(valve={"overlap": 0.1, "curve_retract": [[0, 0], ["30 %", 0], [0.7, "80 %"]]})
    assert [flows_at(machine, command)[0] for command in (0.55, -0.3, -0.5, -0.9)] == near(
        [0.5, 0, -0.4, -0.8]
    )
    assert (machine.dead_band(1), machine.dead_band(-1)) == (0.1, 0.3)


def test_a_curve_takes_the_place_of_the_overlap_and_says_so():
    machine = ram(valve={"curve": BENT, "overlap": 0.5})
    assert flows_at(machine, 0.4)[0] == near(0.15)
    assert "takes the place of its overlap" in machine.notes[0]


def test_a_corner_moves_the_curves_dead_band_and_scales_every_edge():
    machine = ram(valve={"curve": BENT, "rated_flow_bt": 5e-5}).scaled(overlap=1.5, valve_gain=2)
    assert machine.dead_band(1) == near(0.3)
    assert flows_at(machine, 0.65) == near([0.6, -0.3])


def test_each_edge_has_its_own_rated_flow():
    machine = ram(valve={"rated_flow_at": 2e-4, "rated_flow_pb": 5e-5, "rated_flow_bt": 7e-5})
    assert [*flows_at(machine, 1), *flows_at(machine, -1)] == near([1, -0.7, -2, 0.5])


@on_both_plants
def test_dead_time_shifts_the_whole_response(kind):
    def command(time):
        return 0.6 * math.sin(9 * time)

    prompt, late = (
        respond(ram(cylinder=DAMPED, valve={"frequency": 10, "dead_time": delay}), command, 0.5, kind)
        for delay in (0, "60 ms")
    )
    assert not late.spool[:7].any()
    assert late.stroke[6:] == pytest.approx(prompt.stroke[:-6], abs=1e-8)


def test_a_dead_time_need_not_be_whole_steps():
    states = respond(ram(valve={"dead_time": "13.3 ms", "frequency": 2, "damping": 1.0}), 0.5, 0.3)
    phase = math.tau * 2 * np.maximum(states.time - 0.0133, 0)
    assert states.spool == pytest.approx(0.5 * (1 - (1 + phase) * np.exp(-phase)), abs=5e-5)


def test_the_longest_dead_time_passes_a_command_that_changes_every_millisecond():
    states = respond(ram(valve={"dead_time": "900 ms"}), lambda time: time / 10, 2.5, tick=0.001)
    assert states.spool == pytest.approx(np.maximum(states.time - 0.9, 0) / 10, abs=4e-4)


def test_a_compensator_holds_the_inlets_drop_and_lets_nothing_back():
    machine = ram(valve={"compensator": "2.5 bar"})
    into_a = [inflows(machine, 0.8, SUPPLY - drop, 4e6)[0] for drop in (9e6, 1e6, 0.9e5, -1e6)]
    assert into_a == near([0.4e-4, 0.4e-4, 0.24e-4, 0])
    assert inflows(machine, 0.8, 1e6, 4e6)[1] == near(-1.6e-4)


@on_both_plants
@pytest.mark.parametrize("weight", [0.2, 0.6])
def test_a_compensated_valves_speed_ignores_the_load(kind, weight):
    machine = lift(cylinder=DAMPED, valve={"compensator": "10 bar"}, load={"weight_factor": weight})
    assert respond(machine, 0.5, 2.5, kind).speed[-1] == near(0.5e-4 / AREA_A, 2e-3)


def test_an_on_off_spool_travels_in_its_switching_times():
    machine = ram(valve={"kind": "on-off", "opening_time": "40 ms", "closing_time": "20 ms"})
    commands = [0.49, 0.5, 1, 1, 1, 1, 0, 0, 0.6, -1, -1]
    states = respond(machine, lambda time: commands[int(time / 0.01)], 0.11)
    assert states.spool[1:] == pytest.approx([0, 0.25, 0.5, 0.75, 1, 1, 0.5, 0, 0.25, -0.125, -0.375])


@on_both_plants
def test_a_pulse_on_an_on_off_valve_passes_its_share_of_oil(kind):
    valve = {"kind": "on-off", "opening_time": 0.04, "closing_time": 0.02, "compensator": 1e6}
    machine = ram(
        cylinder={"viscous": 1e5, "kind": "single-acting"}, valve=valve, environment={"effort": -2e3}
    )
    states = respond(machine, lambda time: float(time < 0.1), 1, kind)
    assert states.stroke[-1] - 0.5 == near(1e-4 * (0.1 - 0.04 / 2 + 0.02 / 2) / AREA_A, 5e-3)


@pytest.mark.parametrize(
    ("conditions", "current"),
    [
        ({"oil_temperature": "20 degC"}, 1.0),
        ({"coil_temperature": "20 degC", "voltage": "14.4 V"}, 1.2),
        ({"coil_temperature": "120 degC"}, 1 / 1.393),
        ({}, 1 / 1.0786),
    ],
)
def test_a_coils_current_follows_duty_voltage_and_temperature(conditions, current):
    with make_plant(ram(valve={"coil": COIL})) as plant:
        plant.reset(0.5, Environment.model_validate(conditions))
        assert plant.advance(-0.5, 0.01).spool == near(-current / 1.6)
        assert plant.advance(1.0, 0.01).spool == near(min(2 * current / 1.6, 1))


def test_a_coils_current_rises_with_its_inductance():
    machine = ram(valve={"coil": COIL | {"inductance": "300 mH"}}, environment={"oil_temperature": "20 degC"})
    with make_plant(machine, step=1e-4) as plant:
        assert plant.advance(0.4, 0.05).spool == near(0.5 * (1 - 1 / math.e))
    assert (machine.valve_lag, machine.coil_gain) == near((0.05, 1.25))


@on_both_plants
def test_load_sensing_keeps_its_margin_over_the_load(kind):
    machine = lift(cylinder=DAMPED, supply={"pressure": 2e7, "load_sensing": "22.5 bar"})
    states = respond(machine, lambda time: 0.4 * (0.1 < time < 3), 4, kind)
    assert states.pressure_supply[[0, 10, -1]] == near([22.5e5] * 3)
    assert states.pressure_supply[299] - states.pressure_a[299] == near(22.5e5, 5e-3)
    assert states.speed[299] == near(0.4 * 1.5e-4 / AREA_A, 5e-3)
    # The load check holds the load while the pump comes up.
    assert states.stroke[:30].min() > 0.5 - 1e-3


def test_a_load_sensing_pump_answers_in_its_response_time_up_to_its_pressure():
    machine = lift(supply={"pressure": 1.1e7, "load_sensing": 2e6, "response_time": "100 ms"})
    states = respond(machine, 0.5, 0.1)
    assert states.pressure_supply[-1] == near(1.1e7 - 0.9e7 / math.e)


def test_a_load_sensing_pumps_margin_droops_with_its_flow():
    supply = {"load_sensing": "20 bar", "pump_flow": 2e-4, "margin_droop": "20 bar"}
    states = respond(ram(cylinder=DAMPED, supply=supply), 1.0, 4)
    assert states.speed[-1] * AREA_A == near(1e-4)
    assert states.pressure_supply[-1] - states.pressure_a[-1] == near(10e5)


def test_a_load_sensing_pump_gives_no_more_than_its_flow():
    states = respond(ram(cylinder=DAMPED, supply={"load_sensing": 2e6, "pump_flow": 5e-5}), 1.0, 4)
    assert states.speed[-1] == near(5e-5 / AREA_A)


@on_both_plants
def test_an_open_centre_idles_and_then_shares_the_pumps_flow(kind):
    supply = {"pressure": 2e7, "pump_flow": 1e-4, "open_centre": "4 bar", "centre_closes": "80 %"}
    machine = lift(cylinder={"viscous": 5e4, "kind": "single-acting"}, supply=supply)
    commands = 0, 0.6, 0.7, 0.7, 0.7, 0.9, 0.9, 0.9
    states = respond(machine, lambda time: commands[int(time)], 8, kind, start=0.1)
    # A quarter of the centre is open: 16 times the drop, which is less than the load needs.
    assert states.pressure_supply[[99, 199]] == near([4e5, 64e5])
    assert states.stroke[199] == near(0.1)
    taken, pressure = states.speed[499] * AREA_A, states.pressure_supply[499]
    assert taken + 1e-4 / 8 * math.sqrt(pressure / 4e5) == near(1e-4)
    assert pressure - (WEIGHT + 5e4 * states.speed[499]) / AREA_A == near((taken / (0.7 * GAIN)) ** 2, 0.02)
    assert states.speed[-1] == near(1e-4 / AREA_A, 3e-3)


def test_an_open_centre_with_the_rod_stalled_goes_to_the_relief_valve():
    machine = ram(supply={"pump_flow": 1e-4, "open_centre": 4e5})
    assert respond(machine, -1.0, 2, start=0.01).pressure_b[-1] == near(SUPPLY)
    assert machine.area_b == near(AREA_B)
