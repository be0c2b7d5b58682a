"""The PID and the three-point law, tick by tick against sums done by hand."""

import pytest

from linkrig.firmware_interface.reference import pid, three_point
from linkrig.firmware_interface.reference.pid import PidGains
from linkrig.firmware_interface.reference.three_point import ThreePointGains
from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Trajectory
from tests.firmware_interface.chute_law import PARAMETERS

TICK = 0.01
OFF = PidGains(*[0.0] * len(PidGains._fields))._replace(integral_limit=1, most_extend=1, most_retract=1)
RELAY = ThreePointGains(switch_on=0.3, switch_off_extend=0.1, switch_off_retract=0.2, pulse=0, pause=0)


def commands(law, gains, outputs, ratio=1.0, setpoint=0.0):
    """The law starts at an output of zero, and is then shown each of `outputs`."""
    parameters = PARAMETERS._replace(gains=gains, trajectory=Trajectory(rate=0.5, acceleration=1e3))
    sample, memory = Sample(setpoint, 0, 0, 0, 0, 0, ratio, 0, 0), [0.0] * law.MEMORY_SIZE
    law.start(parameters, memory, sample)
    return [law.step(parameters, memory, sample._replace(output=output), TICK) for output in outputs]


def test_p_i_and_d_add_up_and_follow_the_sign_of_the_gear_ratio():
    gains = OFF._replace(kp=2, ki=10, kd=0.03, filter=0.02)
    expected = [0.2 + 0.01 + 0.1, 0.2 + 0.02 + 0.1 * 2 / 3]
    assert commands(pid, gains, [-0.1, -0.1]) == pytest.approx(expected)
    assert commands(pid, gains, [0.1, 0.1], ratio=-7) == pytest.approx(expected)


def test_the_error_filter_lags_p_but_not_the_dead_band():
    gains = OFF._replace(kp=1, error_filter=0.03, dead_band=0.1)
    assert commands(pid, gains, [-0.4, -0.4, 0]) == pytest.approx([0.1, 0.175, 0])


def test_the_command_lies_between_the_least_and_the_most_of_its_direction():
    gains = OFF._replace(kp=1, least_extend=0.2, least_retract=0.3, most_extend=0.9, most_retract=0.7)
    assert commands(pid, gains, [-0.1, 0.1, 0, -5, 5]) == pytest.approx([0.3, -0.4, 0, 0.9, -0.7])


def test_the_dead_band_closes_the_valve_and_clears_the_integral():
    assert commands(pid, OFF._replace(ki=100, dead_band=0.05), [-0.1, -0.1, 0.04, -0.1]) == pytest.approx(
        [0.1, 0.2, 0, 0.1]
    )


def test_the_integral_neither_winds_up_in_saturation_nor_passes_its_limit():
    assert commands(pid, OFF._replace(kp=1, ki=1), [-2] * 100 + [0.1])[-1] == pytest.approx(-0.101)
    assert commands(pid, OFF._replace(ki=1, integral_limit=0.2), [-1] * 100)[-1] == pytest.approx(0.2)


@pytest.mark.parametrize(("ratio", "expected"), [(5, 0.2), (10, 0.1), (-5, -0.3)])
def test_the_feed_forward_is_the_rods_speed_and_passes_the_dead_band(ratio, expected):
    gains = OFF._replace(feed_extend=2, feed_retract=3, dead_band=0.5)
    assert commands(pid, gains, [0, 0], ratio, setpoint=1.0)[-1] == pytest.approx(expected)


def test_the_three_point_law_has_a_hysteresis_for_each_direction():
    outputs = [-0.25, -0.35, -0.15, -0.05, 0.35, 0.25, 0.15]
    assert commands(three_point, RELAY, outputs) == [0, 1, 1, 0, -1, -1, 0]


def test_a_solenoid_stays_on_for_the_pulse_and_off_for_the_pause():
    gains = RELAY._replace(pulse=0.03, pause=0.02)
    assert commands(three_point, gains, [-1, 1, 1, 1, 1, 1]) == [1, 1, 1, 0, 0, -1]
