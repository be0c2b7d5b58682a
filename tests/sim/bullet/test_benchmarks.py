"""PyBullet against results that other people published."""

import cmath

import pytest

from linkrig.formats.loading import load_model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import pybullet
from tests.mechanisms.toml_model import published


def released(client, name, duration, steps, speed):
    model = load_model(published.EXAMPLES / name)
    pybullet.resetSimulation(physicsClientId=client)
    pybullet.setGravity(*model.gravity, client)
    linkage = load_linkage(model, client, solver=Solver(duration / steps, 300, passes=10))
    start = kinematic_response(model, model.joint(model.inputs[0].joint).q0, speed)
    linkage.reset(*({joint: row[0] for joint, row in rows.items()} for rows in (start.q, start.qd)))
    for _ in range(steps):
        linkage.apply_loads()
        pybullet.stepSimulation(client)
    return linkage


def test_the_double_four_bar_ends_where_exudyn_does(client):
    linkage = released(client, "double_four_bar.toml", 10.0, 20_000, -1.0)
    for crank in ("crank", "middle", "last"):
        assert abs(cmath.rect(1, linkage.state(crank).q) - published.DOUBLE_FOUR_BAR_TIP) < 1e-5


def test_the_squeezer_converges_on_the_test_sets_result_at_first_order(client):
    def error(steps):
        linkage = released(client, "andrews_squeezer.toml", 0.03, steps, 0.0)
        return max(
            abs(linkage.state(name).q - end) for name, (_, end) in published.SQUEEZER_START_AND_END.items()
        )

    coarse, fine = error(2000), error(8000)
    assert coarse / fine == pytest.approx(4, rel=0.05)
    assert fine < 0.011
