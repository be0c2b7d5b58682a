"""The law alone, against hand calculations. tests/hil/tuning closes the loop around it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.firmware_interface.reference import control_law
from linkrig.firmware_interface.reference.control_law import MEMORY_SIZE, REFERENCE
from linkrig.firmware_interface.wire.messages import Group, Sample
from linkrig.firmware_interface.wire.parameters import Gains, Parameters, Trajectory, group_accepts
from tests.firmware_interface.chute_law import PARAMETERS

TICK = 0.01
DRIVE = PARAMETERS.drive._replace(area_b=PARAMETERS.drive.area_a, volume_b=PARAMETERS.drive.volume_a)
STIFFNESS = 2 * DRIVE.bulk_modulus * DRIVE.area_a**2 / DRIVE.volume_a
RESTING = Sample(2.0, 2.0, DRIVE.stroke_middle, 8e6, 8e6, 16e6, 20.0, 0.0, 6e4)
NONE = Gains(*[0.0] * len(Gains._fields))._replace(observer=30.0, inversion=1 / TICK)


class Law:
    """A double-rod cylinder in mid-stroke. Gains that are not named are zero."""

    def __init__(self, sample=RESTING, trajectory=PARAMETERS.trajectory, **gains):
        self.parameters = Parameters(DRIVE, NONE._replace(**gains), trajectory)
        self.memory, self.sample = [0.0] * MEMORY_SIZE, sample
        control_law.start(self.parameters, self.memory, sample)

    def step(self, ticks=1, **changes):
        self.sample = self.sample._replace(**changes)
        return [control_law.step(self.parameters, self.memory, self.sample, TICK) for _ in range(ticks)][-1]


def opening(speed, drop=8e6):
    return speed * DRIVE.area_a / (DRIVE.valve_gain * math.sqrt(drop))


@given(st.floats(-3, 3), st.floats(0.2, 2), st.floats(0.2, 5))
def test_the_trajectory_keeps_its_limits_and_wastes_no_time(distance, rate, acceleration):
    law, path = Law(trajectory=Trajectory(rate, acceleration)), [2.0]
    peak = min(rate, math.sqrt(acceleration * abs(distance)))
    least_time = abs(distance) / peak + peak / acceleration if peak else 0.0
    for _ in range(math.ceil(least_time / TICK) + 4):
        law.step(setpoint=2.0 + distance)
        path.append(law.memory[REFERENCE])
    assert path[-1] == 2.0 + distance
    assert np.abs(np.diff(path)).max() <= rate * TICK * 1.001
    assert np.abs(np.diff(path, 2)).max() <= acceleration * TICK**2 * 1.3
    assert (np.sign(distance) * (np.array(path) - path[-1])).max() <= acceleration * TICK**2


@pytest.mark.parametrize("ratio", [20.0, 40.0, -20.0])
def test_the_speed_is_fed_forward_through_the_gear_ratio(ratio):
    law = Law(RESTING._replace(gear_ratio=ratio))
    for _ in range(200):
        command = law.step(setpoint=9.0, output=law.memory[REFERENCE])
    assert command == pytest.approx(opening(PARAMETERS.trajectory.rate / ratio), rel=1e-3)


def test_the_flow_law_is_inverted_from_the_measured_pressures():
    loaded = RESTING._replace(pressure_a=12e6, pressure_b=4e6, load=8e6 * DRIVE.area_a)
    lifting, lowering = (Law(loaded, position=2.0).step(200, output=2.0 + way) for way in (-0.1, 0.1))
    assert (lifting, lowering) == pytest.approx((opening(0.01, 4e6), -opening(0.01, 12e6)), rel=1e-3)


def test_a_change_of_load_is_fed_forward_as_the_oil_that_it_squeezes():
    law, loads = Law(load_share=1.0), np.linspace(0, 300, 11)[1:]
    commands = [law.step(load=load, pressure_a=8e6 + load / DRIVE.area_a) for load in loads]
    assert sum(commands) * TICK == pytest.approx(opening(300 / STIFFNESS), rel=0.01)


def test_the_overlap_is_jumped_and_full_speed_is_still_a_full_command():
    def command(error):
        return Law(position=2.0, overlap_share=1.0).step(200, output=2.0 - error)

    assert command(0.01) == pytest.approx(0.1 + 0.9 * opening(0.001), rel=1e-3)
    assert (command(-0.01), command(5.0)) == pytest.approx((-command(0.01), 1.0))


def test_pressure_feedback_lets_off_a_sudden_force_but_not_a_lasting_one():
    law = Law(pressure=10.0)
    assert law.step(pressure_a=8.1e6) == pytest.approx(
        opening(-10 * 1e5 * DRIVE.area_a / STIFFNESS), rel=0.01
    )
    assert law.step(100) == pytest.approx(0.0, abs=1e-6)


def test_the_valve_stays_closed_within_the_hold_band_and_closes_again_only_well_inside_it():
    law = Law(position=2.0, hold_band=1e-4)
    assert [law.step(50, output=2.0 - 20 * error) != 0 for error in (9e-5, 11e-5, 6e-5, 4e-5, 9e-5)] == [
        False, True, True, False, False,
    ]  # fmt: skip


def test_the_valve_does_not_close_on_a_rod_that_is_passing_through_the_hold_band():
    law = Law(position=2.0, hold_band=1e-4)
    law.step(50, output=2.0 - 20 * 1.01e-3)
    assert all(law.step(output=2.0 - 20 * error) for error in np.arange(1.01e-3, -2e-4, -2e-5))


def test_a_first_setpoint_within_the_hold_band_does_not_kick_the_valve():
    law = Law(RESTING._replace(setpoint=2.001), **PARAMETERS.gains._asdict())
    assert [law.step() for _ in range(20)] == [0.0] * 20


def test_breakaway_pushes_only_while_the_rod_stands():
    law = Law(breakaway=5.0, hold_band=1e-4)
    assert law.step(200, output=2.0 - 20 * 2e-4) == pytest.approx(opening(5 * 2e-4), rel=1e-3)
    assert law.step(stroke=DRIVE.stroke_middle + 1e-4) == 0.0


def test_the_integral_does_not_wind_up_while_the_valve_is_wide_open():
    law = Law(position=2.0, integral=1.0)
    assert law.step(500, output=0.0) == 1.0
    assert law.step(100, output=2.0) == 0.0


def test_what_the_integral_learnt_in_a_move_is_gone_at_its_end():
    law, commands = Law(position=2.0, integral=1.0), []
    for tick in range(300):
        commands.append(law.step(setpoint=3.0, output=law.memory[REFERENCE] - 0.01 * (tick < 150)))
    assert commands[170] > 1.05 * opening(PARAMETERS.trajectory.rate / 20)
    assert commands[-1] == pytest.approx(0.0, abs=1e-5)


def test_what_is_not_a_number_comes_out_as_such_and_never_as_an_open_valve():
    assert math.isnan(Law(position=2.0).step(output=math.nan))


@given(st.lists(st.floats(-1e9, 1e9), min_size=len(RESTING), max_size=len(RESTING)))
def test_any_finite_sample_gives_a_command_in_range(values):
    law = Law(Sample(*values), **PARAMETERS.gains._asdict())
    assert abs(law.step(5)) <= 1.0


@pytest.mark.parametrize(
    ("name", "value"), [("observer", 0.0), ("position", -1.0), ("area_a", 0.0), ("rate", math.nan)]
)
def test_parameters_that_would_break_the_arithmetic_are_not_accepted(name, value):
    groups = zip((Group.DRIVE, Group.GAINS, Group.TRAJECTORY), PARAMETERS, strict=True)
    ((group, values),) = (each for each in groups if name in each[1]._fields)
    assert group_accepts(group, values)
    assert not group_accepts(group, values._replace(**{name: value}))


def test_what_the_integral_gathered_on_the_way_does_not_push_past_a_resting_setpoint():
    law = Law(position=3.0, integral=1.0, hold_band=1e-6)
    assert law.step(100, output=1.98) > 0
    law.step(output=2.0002)
    without_integral = Law(position=3.0, hold_band=1e-6).step(2, output=2.0002)
    # The kept integral would give a hundred times as much the other way. The jump also stirs the observer.
    assert 2 * without_integral < law.step() < without_integral / 2 < 0
