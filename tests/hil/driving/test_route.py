import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.common.units import show
from linkrig.hil.driving import drive
from linkrig.hil.driving.route import Task
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.scenario import Programme
from tests.hil.driving.rigs import chute

TICK = 0.02


@given(st.floats(0, 1), st.sampled_from(["slew", "trailer", "step-high", "reversal", None]), st.floats(8, 60))
def test_from_anywhere_the_ideal_keeps_to_the_speed_and_the_acceleration(share, name, speed):
    low, high = chute().machine.curves.output[[0, -1]]
    here = low + share * (high - low)
    route = Task(chute(), name, None if name else ["100 deg", "90 deg"], f"{speed} deg/s").route(here)
    ideal = np.array([here, here, *(aim.ideal for aim in route.aims(TICK))])
    assert np.abs(np.diff(ideal)).max() / TICK <= math.radians(min(speed, 30)) * 1.001
    assert np.abs(np.diff(ideal, 2)).max() / TICK**2 <= math.radians(40) * 1.001


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": "open-loop"}, "no controller"),
        ({"scenario": "hose-burst"}, "provokes a fault"),
        ({"scenario": "stroke-limit"}, "provokes a fault"),
        ({"scenario": "wind-up"}, "provokes a fault"),
        ({"scenario": "all"}, "is a group"),
        ({"scenario": "explore"}, "only bench and simulate"),
        ({"scenario": "slw"}, "did you mean 'slew'"),
        ({"scenario": "slew", "to": "90 deg"}, "one or the other"),
        ({"to": "300 deg"}, "outside the soft limits"),
        ({"to": 90}, "outside the soft limits"),
        ({"to": "90 mm"}, "give an angle"),
        ({"to": math.nan}, "not finite"),
        ({"to": []}, "no position"),
        ({"speed": "0 deg/s"}, "goes nowhere"),
        ({"speed": -1}, "goes nowhere"),
        ({"speed": 1e-9}, "over a week"),
        ({"speed": "10"}, "bare number"),
        ({"baud": 57600}, "use --baud 115200"),
    ],
)
def test_bad_input_is_refused_before_the_port_is_opened(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        drive(chute(), port=str(tmp_path / "no-port"), arm=True, out=tmp_path, **arguments)


def test_a_scenario_that_leaves_the_soft_limits_is_refused():
    wild = replace(chute().scenarios["slew"], name="wild", setpoints=Programme(((1.0, 6.0),)))
    with pytest.raises(InputError, match=r"'wild' goes to 343\.77 deg"):
        Task(chute(), wild, None, None)


def test_a_soft_limit_can_be_typed_back_as_it_is_shown():
    limits = chute().safety.output_min, chute().safety.output_max
    task = Task(chute(), None, [show(limit, "rad") for limit in limits], None)
    reached = [position for _, position in task.scenario.setpoints.points]
    assert (
        reached == pytest.approx(limits, abs=1e-3) and limits[0] <= min(reached) < max(reached) <= limits[1]
    )


def test_a_rig_with_a_text_codec_is_refused(tmp_path):
    file = tmp_path / "rig.toml"
    file.write_text(
        chute().text + '\n[codec]\nkind = "text"\nsend = ["setpoint", "output"]\nreply = ["command"]\n'
    )
    with pytest.raises(InputError, match="own protocol"):
        drive(load_rig(file), port=str(tmp_path / "no-port"), out=tmp_path)
