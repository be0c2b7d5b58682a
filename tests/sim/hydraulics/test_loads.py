"""What the chute's cylinder has to push, from the published gear ratio and heading at 430 mm."""

import math

import numpy as np
import pytest

from linkrig.sim.hydraulics.environment import GUST_SPACING, Environment, gust_history
from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import chute, force_of, near, on_both_plants, ram, respond, run

STROKE, RATIO, HEADING = 0.43, 18.511, math.radians(137.623)
CROP = {"crop_flow": "40 kg/s", "crop_speed": "40 m/s", "crop_offset": "30 mm", "crop_radius": "3 m"}


def held_force(machine, kind):
    """With no friction to hide a wrong load, the chute stands still only if the oil's force is right."""
    states = respond(machine.scaled(friction=0.0), 0.0, 0.5, kind, STROKE)
    assert np.ptp(states.stroke) < 1e-7
    return force_of(states, machine)[-1]


@on_both_plants
def test_the_rod_feels_the_inertia_times_the_square_of_the_ratio(kind):
    machine = chute().scaled(friction=0.0, viscous=0.0)
    states = respond(machine, 0.5, 0.1, kind, STROKE, tick=0.001)
    impulse = 0.001 * force_of(states, machine)[:-1].sum()
    # The lever, the coupler and the cylinder add a third of a per cent.
    assert impulse / states.speed[-1] == near(150 * RATIO**2, 0.01)


@on_both_plants
def test_the_bearings_friction_adds_to_the_seals_through_the_ratio(kind):
    machine = chute()
    states = respond(machine, 0.11, 2, kind, STROKE, tick=0.002)
    last_still = np.flatnonzero(np.abs(states.stroke - STROKE) < 1e-11)[-1]
    held, broke = force_of(states, machine)[last_still - 1 : last_still + 1]
    assert held < 300 + 150 * RATIO < broke < held + 40


@on_both_plants
def test_a_bearing_damps_and_a_crop_stream_resists_a_sliding_output(kind):
    machine = ram(load={"viscous": "20 kN*s/m"}, environment={"crop_flow": 1000.0, "crop_speed": 2.0})
    states = respond(machine, 0.5, 3, kind)
    assert force_of(states, machine)[-1] == near(2000 + (2e4 + 1000) * states.speed[-1], 3e-3)


@on_both_plants
@pytest.mark.parametrize("downhill", [0.0, 90.0])
def test_a_slope_pulls_the_chute_downhill(kind, downhill):
    machine = chute(environment={"slope": "10 deg", "downhill": f"{downhill} deg"})
    torque = 120 * 9.81 * math.sin(math.radians(10)) * 0.9 * math.sin(math.radians(downhill) - HEADING)
    # The light links weigh a little too.
    assert held_force(machine, kind) == near(-torque * RATIO, 0.05)


@on_both_plants
def test_a_steady_wind_and_the_crops_thrust_load_the_rod(kind):
    assert held_force(chute(environment={"effort": "100 N*m"}), kind) == near(-100 * RATIO)
    assert held_force(chute(environment=CROP), kind) == near(40 * 40 * 0.03 * RATIO)


def test_the_crop_stream_damps_a_turning_output():
    machine = chute(environment=CROP)
    damping = np.interp(STROKE, machine.curves.stroke, machine.damping())
    assert damping == near(2000 + (100 + 40 * 3**2) * RATIO**2)


def test_gusts_have_their_size_and_time_and_follow_the_seed():
    gusts = gust_history(2.0, 5)
    assert (gusts.mean(), gusts.std()) == pytest.approx((0, 1), abs=1e-9)
    # Lags of τ and τ/10 in series leave (10/e − e⁻¹⁰)/9 = 0.41 after τ, less the mean that was taken out.
    assert np.mean(gusts * np.roll(gusts, round(2.0 / GUST_SPACING))) == pytest.approx(0.40, abs=0.01)
    assert abs(gusts[0]) < 0.01
    assert abs(np.mean(gusts * gust_history(2.0, 6))) < 0.5


@on_both_plants
def test_the_oil_carries_slow_gusts(kind):
    machine = ram(cylinder={"viscous": 2e4})
    with make_plant(machine, kind) as plant:
        plant.reset(0.5, Environment(gust="1 kN", gust_time=2.0), seed=5)
        states = run(plant, 0.0, 5, GUST_SPACING)
    gusts = 1000 * gust_history(2.0, 5)[: len(states.time)]
    assert np.std(force_of(states, machine) + gusts) < 0.1 * np.std(gusts)


def test_a_scenarios_conditions_change_only_what_they_name():
    machine = chute(environment={"slope": "5 deg", "effort": "10 N*m"}).under(Environment(effort="2 kN*m"))
    assert (machine.environment.slope, machine.environment.effort) == near((math.radians(5), 2000))
