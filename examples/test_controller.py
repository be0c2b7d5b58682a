"""Tests of a controller's firmware against the simulated machine.

pytest examples/test_controller.py                                 # the reference controller
pytest examples/test_controller.py --linkrig-port=/dev/ttyUSB0     # yours
"""

from dataclasses import replace

import pytest

from linkrig.hil.pytest_plugin import BenchFixture


def test_it_makes_the_working_move(linkrig_bench: BenchFixture) -> None:
    linkrig_bench.check("slew")


@pytest.mark.parametrize("fault", ["sensor-open", "hose-burst", "cable-pulled"])
def test_it_stops_on_a_fault(linkrig_bench: BenchFixture, fault: str) -> None:
    linkrig_bench.check(fault)


def test_it_makes_a_small_step_in_cold_oil(linkrig_bench: BenchFixture) -> None:
    scenarios = linkrig_bench.rig.scenarios
    linkrig_bench.check(replace(scenarios["step-middle"], conditions=scenarios["cold-oil"].conditions))


def test_no_chamber_cavitates_in_a_reversal(linkrig_bench: BenchFixture) -> None:
    trace = linkrig_bench.run("reversal")["reversal"].trace
    assert min(trace["true_pressure_a"].min(), trace["true_pressure_b"].min()) > 0
