import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.trajectory import move_time, plan_in_parts, plan_of


def scenario(*points, duration=20.0, rate=30.0, acceleration=40.0, **programme):
    return Scenario("test", 65.0, duration, rate, acceleration, Programme(points, **programme))


def test_a_long_move_is_the_textbook_trapezoid():
    plan = plan_of(scenario((1.0, 245.0)), 0.01)
    t = np.clip(plan.time - 1, 0, 6.75)
    expected = 65 + np.select([t < 0.75, t < 6], [20 * t**2, 30 * t - 11.25], 180 - 20 * (6.75 - t) ** 2)
    assert plan.ideal == pytest.approx(expected, abs=1e-9)
    assert move_time(180, 30, 40) == pytest.approx(6.75)
    assert plan.time[plan.rested == 0] == pytest.approx([0, 7.75])


def test_a_short_move_never_reaches_the_rate():
    plan = plan_of(scenario((0.0, 62.5)), 0.01)
    assert plan.time[plan.rested == 0] == pytest.approx([0.5])
    assert move_time(-2.5, 30, 40) == pytest.approx(0.5)
    assert set(plan.approach) == {-1.0}


def test_a_setpoint_too_near_to_stop_at_is_passed_and_approached_from_beyond():
    plan = plan_of(scenario((0.0, 245.0), (2.0, 115.0)), 0.01)
    assert plan.ideal.max() == pytest.approx(125.0)
    assert plan.approach[200] == 0
    assert plan.approach[-1] == -1
    assert plan.ideal[-1] == 115


@given(
    st.lists(st.tuples(st.floats(0, 5), st.floats(40, 90)), max_size=6).map(sorted),
    st.sampled_from(["steps", "ramps", "smooth"]),
    st.sampled_from([0.001, 0.01, 0.05]),
)
def test_any_programme_is_followed_within_the_limits_to_its_last_point(points, shape, tick):
    plan = plan_of(scenario(*points, duration=10.0, shape=shape), tick)
    assert np.abs(np.diff(plan.ideal)).max() <= 30 * tick * (1 + 1e-6)
    assert np.abs(np.diff(plan.ideal, 2)).max() <= 40 * tick**2 * (1 + 1e-3)
    assert plan.ideal[-1] == plan.setpoint[-1]
    assert plan.rested[-1] > 0


def test_parts_join_into_the_whole():
    repeated = scenario((1.0, 100.0), (4.0, 70.0), repeat_every=7.0)
    for whole, *parts in zip(plan_of(repeated, 0.01), *plan_in_parts(repeated, 0.01, 37), strict=True):
        assert np.array_equal(whole, np.concatenate(parts))


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("steps", [0, 0, 4, 4, 8, 8, 8, 4]),
        ("ramps", [0, 1, 4, 5, 8, 8, 7, 4]),
        ("smooth", [0, 2 - 2**0.5, 4, 6 - 2**0.5, 8, 8, 6 + 2**0.5, 4]),
    ],
)
def test_programme_shapes_and_repeats(shape, expected):
    programme = Programme(((1.0, 4.0), (2.0, 8.0)), shape, repeat_every=3.0)
    assert programme.at(np.array([0, 0.25, 1, 1.25, 2, 3, 3.25, 4]), 0.0) == pytest.approx(expected)
