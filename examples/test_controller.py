"""Tests of a controller's firmware against the simulated machine.

pytest examples/test_controller.py                                 # the reference controller
pytest examples/test_controller.py --linkrig-port=/dev/ttyUSB0     # yours
"""
# ruff: noqa: ANN001, ANN201

from dataclasses import replace

import pytest


def test_it_makes_the_working_move(linkrig_bench):
    linkrig_bench.check("slew")


@pytest.mark.parametrize("fault", ["sensor-open", "hose-burst", "cable-pulled"])
def test_it_stops_on_a_fault(linkrig_bench, fault):
    linkrig_bench.check(fault)


def test_it_makes_a_small_step_in_cold_oil(linkrig_bench):
    scenarios = linkrig_bench.rig.scenarios
    linkrig_bench.check(replace(scenarios["step-middle"], conditions=scenarios["cold-oil"].conditions))


def test_no_chamber_cavitates_in_a_reversal(linkrig_bench):
    trace = linkrig_bench.run("reversal")["reversal"].trace
    assert min(trace["true_pressure_a"].min(), trace["true_pressure_b"].min()) > 0
