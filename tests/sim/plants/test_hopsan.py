"""Load sensing against the example Load Sensing System of Hopsan (github.com/Hopsan/hopsan).

That has four valves on one pump, and a rig has one. So the two stretches are compared in which the four
cylinders move as one, or one moves alone. Every parameter is the example's; none is fitted.
"""

import math

import numpy as np
import pytest

from linkrig.sim.hydraulics.building import build_machine
from linkrig.sim.plants import make_plant
from tests.sim.hydraulics.machines import ram_model, sections

# Time from the step (s) and position (m), from the results that Hopsan 2.20 keeps to validate the example.
FOUR_TOGETHER = (0.059, 0.01195), (0.117, 0.07006), (0.176, 0.11387), (0.293, 0.16652), (0.586, 0.19818)
ONE_ALONE = (0.045, 0.25083), (0.103, 0.46228), (0.162, 0.61420), (0.279, 0.74538), (0.572, 0.79774)


def example(count):
    edge = 0.67 * math.pi * 0.0025 * 0.01 * math.sqrt(2 / 890)
    cylinder = {
        "bore": math.sqrt(4e-3 / math.pi + 0.02**2),
        "rod": 0.02,
        "kind": "double-rod",
        "count": count,
    }
    # The pump's margin of 50 bar droops by 1e9 Pa·s/m³, and its signal passes a filter of 10 ms.
    pump = {
        "load_sensing": 5e6,
        "margin_droop": 5e6,
        "pump_flow": 5e-3,
        "response_time": 0.01,
        "volume": 0.01,
    }
    tables = {
        "cylinder": cylinder | {"hose_volume": 3e-4, "viscous": 510.0, "leakage": 1e-5},
        "valve": {
            "rated_flow": count * edge * 1e3,
            "rated_drop": 1e6,
            "frequency": 100 / math.tau,
            "damping": 1.0,
        },
        "supply": pump | {"pressure": 2e7, "tank": 1e5},
        "oil": {"bulk_modulus": 1e9},
        "environment": {"effort": -1000.0 * count},
    }
    return build_machine(ram_model(mass=100.0 * count), sections({}, tables))


def step_response(count, start, target):
    with make_plant(example(count)) as plant:
        strokes = [plant.reset(start).stroke]
        for _ in range(600):
            strokes.append(plant.advance(1.6 * (target - strokes[-1]), 0.001).stroke)
    return strokes


@pytest.mark.parametrize(
    ("count", "start", "target", "published"), [(4, 0.0, 0.2, FOUR_TOGETHER), (1, 0.2, 0.8, ONE_ALONE)]
)
def test_a_step_follows_hopsans(count, start, target, published):
    time, position = np.array(published).T
    errors = np.interp(time, 0.001 * np.arange(601), step_response(count, start, target)) - position
    # Hopsan's pump regulator has an inertia of its own, which decides the first tenths of a second.
    assert np.abs(errors).max() < 0.035 and abs(errors[-1]) < 0.001
