import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ellipk

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.mechanisms.forces.applied import kinetic_energy
from linkrig.mechanisms.forces.dynamics import free_response
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.model import Body, Input
from linkrig.mechanisms.solver.assembly import drive_by
from tests.mechanisms.energy import potential_energy
from tests.mechanisms.linkages import four_bar
from tests.mechanisms.test_forces import DOWN, arm


def test_a_pendulum_dropped_from_level_takes_its_elliptic_period():
    half_period = 2 * math.sqrt(0.6 / 9.81) * ellipk(0.5)
    motion = free_response(arm(gravity=DOWN), [0, half_period / 2, half_period])
    assert motion.q["pivot"] == pytest.approx([0, -math.pi / 2, -math.pi], abs=1e-9)


def test_a_damped_wheel_under_a_torque_and_its_energy_balance():
    time = np.linspace(0, 1, 11)
    wheel = arm(JointLoad("drag", "pivot", damping=1.2))
    motion = free_response(wheel, time, effort={"pivot": lambda _: 6.0}, speed={"pivot": 1.0})
    assert motion.qd["pivot"] == pytest.approx(5 - 4 * np.exp(-2 * time), abs=1e-8)
    assert np.abs(motion.energy_error).max() < 1e-8


def test_free_motion_passes_the_inputs_limit_positions():
    model = four_bar(gravity=DOWN)
    by_crank, by_rocker = (free_response(m, [0, 2.5]) for m in (model, drive_by(model, "rocker")))
    assert by_crank.q["crank"][-1] < 0.6, "the rocker has been through its extreme"
    assert by_rocker.q.array == pytest.approx(by_crank.q.array, abs=1e-8)


def test_two_degrees_of_freedom_conserve_energy():
    linkage = four_bar(gravity=DOWN)
    x, y = linkage.joint("b").at
    swinging = replace(
        linkage,
        bodies=(*linkage.bodies, Body("bob", 1.0, 0.0, (x + 0.5, y))),
        joints=(*linkage.joints, Pin("hook", "rocker", "bob", (x, y))),
        inputs=(Input("crank"), Input("hook")),
    )
    motion = free_response(swinging, np.linspace(0, 1, 5), speed={"crank": 2.0})
    assert (motion.qd["crank"][0], motion.qd["hook"][0]) == pytest.approx((2.0, 0.0))
    assert np.ptp(motion.q["hook"]) > 1
    assert np.ptp(kinetic_energy(motion) + potential_energy(motion)) < 1e-7


def test_a_linkage_without_mass_is_refused():
    massless = replace(arm(), bodies=(Body("ground"), Body("arm")))
    with pytest.raises(InputError, match="moves no mass"):
        free_response(massless, [0, 1])


@pytest.mark.parametrize("time", [[0.0], [1.0, 0.0], [0.0, math.nan]])
def test_time_must_rise(time):
    with pytest.raises(InputError, match="each later"):
        free_response(arm(), time)


@pytest.mark.slow
def test_the_corners_of_a_tabulated_load_do_not_make_the_answer_depend_on_rounding():
    engine, start = (
        load_model("twin-crank"),
        {"effort": {"crank": 529.0}, "speed": {"crank": 26.70353755551324}},
    )
    for nudge in range(3):
        motion = free_response(
            engine, [0, 0.17465022352510323 * (1 + nudge * 1e-13)], **start, tolerance=1e-8
        )
        assert motion.q["crank"][-1] == pytest.approx(6.2831959, abs=3e-7)
