"""The fused loop against the bench's, whose controller is behind the protocol and its state machine."""

import numpy as np
import pytest

from linkrig.hil.bench.set_up import simulate
from linkrig.hil.control.corners import NOMINAL, Variant
from linkrig.hil.tuning.closed_loop import close_loop
from tests.hil.benches import EXAMPLES, loaded
from tests.hil.tuning.problems import GATE, problem_of


@pytest.mark.parametrize(
    ("source", "scenario"),
    [
        *((None, name) for name in ("slew", "step-middle", "trailer", "slope-hold", "cold-oil")),
        (EXAMPLES / "boom.toml", "reversal"),
        (GATE, "reversal"),
    ],
)
def test_the_fused_loop_is_the_bench_loop(source, scenario):
    rig = loaded(source)
    run = simulate(rig, scenarios=scenario, seed=3)[scenario]
    loop = problem_of(rig, scenario, variants=(NOMINAL,), seed=3).loop(0)
    response = loop.run(rig.gains)
    assert response.output == pytest.approx(run.trace["true_output"], abs=1e-7)
    assert response.command == pytest.approx(run.trace["command"], abs=1e-5)
    assert loop.measure(response) == pytest.approx(run.measures, rel=1e-5, abs=1e-7, nan_ok=True)


def test_a_run_leaves_nothing_behind_for_the_next():
    loop = problem_of(loaded(GATE)).loop(1)
    assert np.array_equal(loop.run(loaded(GATE).gains), loop.run(loaded(GATE).gains))


def test_the_controller_is_not_told_of_the_corner():
    problem = problem_of(loaded(), variants=(NOMINAL, Variant(inertia=1.3, slope=0.2)))
    nominal, heavy = problem.loop(0), problem.loop(1)
    assert heavy.drive == nominal.drive and np.array_equal(heavy.nominal, nominal.nominal)
    assert not np.array_equal(heavy.plant[1], nominal.plant[1])


def test_a_run_that_diverges_fails_every_measure():
    rig = loaded()
    loop = close_loop(rig.machine, rig.scenarios["slew"], rig.rate)
    loop.plant[0].max_pressure = 1e7
    assert np.isinf(loop.measure(loop.run(rig.gains))).all()
