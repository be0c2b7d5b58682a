"""No creep, and no oil or energy from nowhere. The sums are made here, from the plant's states alone."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid

from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import chute, force_of, lift, on_both_plants, respond, run

TICK, MODULUS, SUPPLY = 5e-4, 8e8, 16e6


@on_both_plants
@pytest.mark.parametrize("friction", [0.0, 1.0])
def test_a_loaded_cylinder_does_not_creep_behind_a_closed_valve(kind, friction):
    for machine in (lift(valve={"overlap": 0.1}), chute(environment={"slope": "15 deg"})):
        states = respond(machine.scaled(friction=friction), 0.09, 10, kind)
        assert abs(force_of(states, machine)[0]) > 2000
        assert np.ptp(states.stroke) < 1e-7


@on_both_plants
def test_after_a_move_friction_holds_an_unbalanced_rod_dead_still(kind):
    machine = chute()
    with make_plant(machine, kind) as plant:
        plant.reset(0.42, Environment(slope="10 deg"))
        run(plant, lambda time: 0.6 * (time < 1), 5)
        states = run(plant, 0.0, 10)
    assert states.stroke[0] > 0.43
    assert np.ptp(states.stroke) < 1e-9


@pytest.fixture(scope="module", params=["compiled", "pybullet"])
def moved(request):
    """The chute, out and part of the way back, and the flows through its four edges by the data sheet."""
    machine = chute()
    states = respond(
        machine, lambda t: 0.5 if t < 2 else 0.1 if t < 2.5 else -0.4, 3.6, request.param, 0.38, TICK
    )

    def edge(spool, drop):
        opening = np.maximum(spool - 0.1, 0) / 0.9
        return 2 / 6e4 * opening * drop / 5e5 * np.sqrt((5e5 + 5e3) / (np.abs(drop) + 5e3))

    spool, a, b = states.spool, states.pressure_a, states.pressure_b
    assert min(a.min(), b.min()) > 0, "a void would hold oil that these sums leave out"
    flows = edge(spool, SUPPLY - a), edge(-spool, a), edge(-spool, SUPPLY - b), edge(spool, b)
    volumes = (
        1.5e-4 + machine.area_a * (states.stroke - 0.35),
        1.5e-4 + machine.area_b * (0.51 - states.stroke),
    )
    return machine, states, flows, volumes


def test_the_oil_that_enters_is_the_oil_that_is_there(moved):
    _, states, (feed_a, drain_a, feed_b, drain_b), volumes = moved
    chambers = zip((feed_a - drain_a, feed_b - drain_b), volumes, states[4:6], strict=True)
    for flow, volume, pressure in chambers:
        entered = cumulative_trapezoid(flow, states.time)
        squeezed = cumulative_trapezoid(volume / MODULUS, pressure)
        error = np.abs(entered - squeezed - (volume[1:] - volume[0])).max()
        assert error < 1e-5 * np.ptp(volume) and error < 1e-3 * np.ptp(squeezed)


def test_the_supplys_work_is_heat_motion_and_squeezed_oil(moved):
    machine, states, (feed_a, drain_a, feed_b, drain_b), volumes = moved
    time, a, b = states.time, states.pressure_a, states.pressure_b
    speed = np.gradient(states.stroke, time, edge_order=2)
    turning = np.gradient(states.output, time, edge_order=2)
    supplied = trapezoid(SUPPLY * (feed_a + feed_b), time)
    throttled = trapezoid(feed_a * (SUPPLY - a) + drain_a * a + feed_b * (SUPPLY - b) + drain_b * b, time)
    seals = (200 + 100 / (1 + (speed / 0.005) ** 2)) * np.abs(speed) + 2000 * speed**2
    rubbed = trapezoid(seals + 150 * np.abs(turning) + 100 * turning**2, time)
    squeezed = sum(trapezoid(v * p / MODULUS, p) for v, p in zip(volumes, (a, b), strict=True))
    mass = drive_load(kinematic_response(machine.model, states.stroke[-1])).reduced_inertia[0]
    kinetic = mass * speed[-1] ** 2 / 2

    error = abs(supplied - throttled - rubbed - squeezed - kinetic)
    assert error < 1e-6 * supplied and error < 1e-3 * min(kinetic, abs(squeezed))
