"""Runs that diverge, calls that make no sense, and machines far from the chute."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.hil.logs.log_file import read_log
from linkrig.hil.rig.rig_file import load_rig
from linkrig.sim.plants import DivergenceError, make_plant
from tests.sim.hydraulics.machines import lift, on_both_plants, ram, respond, run
from tests.sim.plants.test_agreement import EXAMPLES


@on_both_plants
def test_too_long_a_step_is_named_as_the_cause(kind):
    with make_plant(ram(), kind, step=0.1) as plant, pytest.raises(DivergenceError) as caught:
        run(plant, lambda time: 0.1 * (time < 0.1), 60, tick=0.1)
    assert "the step of 100 ms is too long" in caught.value.cause
    assert f"diverged at {caught.value.time:.3f} s" in str(caught.value)


@on_both_plants
def test_a_run_that_diverges_stops_with_time_and_cause_and_keeps_its_log(linkrig, tmp_path, kind):
    (tmp_path / "rig.toml").write_text(
        'model = "chute"\n'
        'cylinder = { bore = "63 mm", rod = "32 mm", hose_volume = "0.15 L" }\n'
        'valve = { rated_flow = "2 L/min", rated_drop = "5 bar" }\n'
        'supply = { pressure = "160 bar" }\n'
        '[scenarios.storm]\nlike = "open-loop"\nconditions = { gust = "500 kN*m" }\n'
    )
    ran = linkrig("simulate", "rig.toml", "--scenario", "storm", "--plant", kind)
    assert ran.status == 3 and "the pressure in chamber" in ran.stderr
    time = float(ran.stderr.partition("diverged at ")[2].split()[0])
    log = read_log(tmp_path / "linkrig-out/logs/storm.csv")
    assert log.columns["time"][-1] == pytest.approx(time, abs=0.011) and "diverged" in log.facts["result"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: make_plant(ram(), "bullet"), "did you mean 'pybullet'"),
        (lambda: make_plant(ram(), step=0.0), "give 1 µs to 1 s"),
        (lambda: make_plant(ram(), "pybullet", step=0.0), "give 1 µs to 1 s"),
        (lambda: make_plant(ram()).reset(1.2), "give 0 mm to 1000 mm"),
        (lambda: make_plant(ram()).advance(math.nan, 0.01), "give finite ones"),
        (lambda: make_plant(ram()).advance(0.0, -0.01), "forward in time"),
        (lambda: make_plant(load_rig(EXAMPLES / "crane.toml").machine, "compiled"), "use the pybullet plant"),
    ],
)
def test_a_wrong_call_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def decades(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


@given(
    flow=decades(1e-6, 3e-3),
    hose=decades(1e-6, 1e-2),
    overlap=st.floats(-1, 0.5),
    air=st.sampled_from([0.0, 0.02]),
    pump=st.none() | decades(1e-5, 1e-2),
    pilot=st.none() | st.floats(1.5, 10),
    kelvin=st.floats(240, 400),
    commands=st.lists(st.floats(-1, 1), min_size=4, max_size=4),
)
def test_any_plausible_drive_stays_sound_at_its_own_step(
    flow, hose, overlap, air, pump, pilot, kelvin, commands
):
    machine = lift(
        cylinder={"hose_volume": hose, "viscous": 1e3},
        valve={"rated_flow": flow, "overlap": overlap},
        supply={"pump_flow": pump} if pump else {},
        oil={"air": air},
        protection={"shock_pressure": 2e7, "pilot_ratio": pilot},
        environment={"oil_temperature": kelvin},
    )
    states = respond(machine, lambda time: commands[int(time / 0.5)], 2)
    assert np.abs(states.stroke - 0.5).max() <= 0.5
    assert -0.9e5 <= np.min(states[4:7]) <= np.max(states[4:7]) < 4e7
