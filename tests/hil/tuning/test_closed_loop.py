"""The fused loop against the bench's, whose controller is behind the protocol and its state machine."""

from dataclasses import replace

import numpy as np
import pytest

from linkrig.hil.bench.set_up import simulate
from linkrig.hil.control.corners import NOMINAL, Variant
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.tuning.closed_loop import close_loop
from tests.hil.benches import CHUTE, EXAMPLES, loaded, write_rig
from tests.hil.tuning.problems import GATE, ON_OFF, problem_of


@pytest.mark.parametrize(
    ("source", "scenario"),
    [
        *((None, name) for name in ("slew", "step-middle", "trailer", "slope-hold", "cold-oil")),
        (EXAMPLES / "boom.toml", "reversal"),
        (GATE, "reversal"),
        *((EXAMPLES / f"{name}.toml", "reversal") for name in ("chute_pid", "steering", "loader")),
        (ON_OFF, "slew"),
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


def test_a_draft_skips_idle_time_and_measures_much_the_same():
    rig = loaded(EXAMPLES / "chute_pid.toml")
    full = problem_of(rig, "step-middle").loop(0)
    skipping = replace(full, skip_after=0.25)
    whole, short = full.run(rig.gains), skipping.run(rig.gains)
    assert short.ticks < whole.ticks / 2
    assert skipping.measure(short) == pytest.approx(full.measure(whole), rel=0.1, abs=1e-4)


def test_cavitation_and_valve_activity_are_judged_as_simulate_judges_them(tmp_path):
    rig = load_rig(write_rig(tmp_path, base=CHUTE.replace("anti_cavitation = true", "")))
    rig = replace(rig, gains=rig.gains._replace(pressure=45.0))
    rig = replace(
        rig, safety=rig.safety._replace(pressure_noise=1e9, pressure_max=1e9, mismatch=1.0, stall_time=60)
    )
    checks = {check.name: check.value for check in simulate(rig, scenarios="step-high")["step-high"].checks}
    loop = problem_of(rig, "step-high").loop(0)
    *_, cavitation, reversals = loop.judge(loop.run(rig.gains))
    assert (cavitation, reversals) == pytest.approx(
        (checks["cavitation"], checks["valve activity"])
    ) and reversals > 5


def test_a_run_leaves_nothing_behind_for_the_next():
    loop = problem_of(loaded(GATE)).loop(1)
    assert np.array_equal(loop.run(loaded(GATE).gains)[:4], loop.run(loaded(GATE).gains)[:4])


def test_the_controller_is_not_told_of_the_corner():
    problem = problem_of(loaded(), variants=(NOMINAL, Variant(inertia=1.3, slope=0.2)))
    nominal, heavy = problem.loop(0), problem.loop(1)
    assert heavy.drive == nominal.drive and np.array_equal(heavy.nominal, nominal.nominal)
    assert not np.array_equal(heavy.plant.table, nominal.plant.table)


def test_a_run_that_diverges_fails_every_measure():
    rig = loaded()
    loop = close_loop(rig.machine, rig.scenarios["slew"], rig.rate)
    loop.plant.constants.max_pressure = 1e7
    assert np.isinf(loop.measure(loop.run(rig.gains))).all()
