"""The two plants against each other, against themselves at half the step, and against an outside crane."""

import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import PLANTS, make_plant
from tests.sim.hydraulics.machines import chute, on_both_plants, run

EXAMPLES = Path(__file__).parents[3] / "examples"
MOVING = (
    "slew",
    "step-low",
    "step-middle",
    "step-high",
    "trailer",
    "reversal",
    "end-stop",
    "cold-oil",
    "open-loop",
)
TRUTH = ("true_output", "true_pressure_a", "true_pressure_b")

# Time (s), actuator length (m) and the two pressures (Pa) in manoeuvre 1 of
# https://github.com/fgonzalezLIM/cosim-benchmarks (MIT licence).
CRANE = (
    (1, 0.5, 4529153.8, 3170846.2),
    (3, 0.51736094, 4644862.8, 3055137.4),
    (5, 0.56539686, 4631958.0, 3068042.8),
    (6, 0.59603536, 4624937.4, 3075063.8),
    (8, 0.56266526, 4264046.1, 3435953.1),
    (10, 0.51536899, 4277740.9, 3422258.8),
)


def agree(first, second):
    """Rows of output and two pressures: within 0.1°, and 2 % of the peak pressure, at every tick."""
    gaps = np.abs(np.subtract(first, second))
    return gaps[0].max() < math.radians(0.1) and gaps[1:].max() < 0.02 * np.max(first[1:])


@pytest.fixture(scope="module")
def rigs():
    return {"chute": load_rig(), "boom": load_rig(EXAMPLES / "boom.toml")}


def played(machine, kind, commands, start, step=None):
    """The response to given commands, in which no controller can hide a difference; and the plant's step."""
    with make_plant(machine, kind, step=step) as plant:
        plant.reset(start)
        states = run(plant, lambda time: commands[int(time / 0.01)], 0.01 * len(commands))
        return np.array([states.output, states.pressure_a, states.pressure_b]), plant.step


@cache
def commands_in(rig, scenario):
    return simulate(rig, scenarios=scenario)[scenario].trace["command"]


@cache
def replayed(rig, scenario, kind, step=None):
    commands = commands_in(rig, scenario)
    start = NominalModel(rig.machine).stroke_at(rig.scenarios[scenario].start)
    return played(rig.machine.under(rig.scenarios[scenario].conditions), kind, commands, start, step)


@pytest.mark.parametrize(
    ("rig", "scenario"), [*(("chute", name) for name in MOVING), ("boom", "reversal"), ("boom", "open-loop")]
)
def test_the_plants_agree_under_the_same_commands(rigs, rig, scenario):
    assert agree(*(replayed(rigs[rig], scenario, kind)[0] for kind in PLANTS))


@pytest.mark.parametrize("scenario", [name for name in MOVING if name not in ("end-stop", "open-loop")])
@pytest.mark.slow
def test_the_plants_agree_under_the_controller(rigs, scenario):
    traces = (simulate(rigs["chute"], scenarios=scenario, plant=kind)[scenario].trace for kind in PLANTS)
    assert agree(*([trace[name] for name in TRUTH] for trace in traces))


@on_both_plants
@pytest.mark.parametrize("scenario", ["reversal", "open-loop"])
def test_halving_the_step_changes_little(rigs, kind, scenario):
    whole, step = replayed(rigs["chute"], scenario, kind)
    half, shorter = replayed(rigs["chute"], scenario, kind, step / 2)
    assert shorter == step / 2 and (whole != half).any()
    assert agree(whole, half)


@pytest.mark.parametrize("name", ["flap", "press", "stick"])
def test_the_plants_agree_on_other_linkages(name):
    """A light flap, a sliding output, and an excavator whose other cylinders are held."""
    machine = load_rig(EXAMPLES.parent / f"tests/hil/rigs/{name}.toml").machine
    commands = np.repeat([0.5, 0.0, -0.4], 40)
    exact, engine = (played(machine, kind, commands, np.mean(machine.stroke))[0] for kind in PLANTS)
    assert agree(exact, engine) and np.abs(exact - engine)[0].max() < 1e-3 * np.ptp(exact[0])


def test_a_different_machine_does_not_agree():
    commands = np.repeat([0.5, -0.5], 100)
    assert not agree(*(played(chute().scaled(inertia=k), "compiled", commands, 0.43)[0] for k in (1, 1.05)))


def test_the_compiled_plant_is_of_second_order():
    smooth, commands = chute().scaled(friction=0.0, overlap=0.0), np.full(100, 0.4)
    coarse, middle, fine = (played(smooth, "compiled", commands, 0.4, 0.002 / k)[0][1] for k in (1, 2, 4))
    assert np.abs(coarse - middle).max() / np.abs(middle - fine).max() == pytest.approx(4, rel=0.1)


def test_the_pybullet_plant_follows_the_published_crane():
    result = simulate(EXAMPLES / "crane.toml")
    assert result.passed and len(result.runs) == 1
    trace = result["manoeuvre"].trace
    assert result.setup.plant == "pybullet"
    for time, length, *pressures in CRANE:
        row = round(1000 * time)
        assert trace["true_stroke"][row] == pytest.approx(length, abs=1e-4)
        assert [trace[name][row] for name in TRUTH[1:]] == pytest.approx(pressures, rel=0.01)


@pytest.mark.slow
def test_the_plants_agree_on_a_linkage_in_space(tmp_path):
    boom = (EXAMPLES / "boom.toml").read_text(encoding="utf-8")
    rig = f'model = "{(EXAMPLES / "slewing_excavator.urdf").as_posix()}"\n' + boom[boom.index("[cylinder]") :]
    for old, new in (("80 mm", "200 mm"), ("12 L/min", "200 L/min"), ("60 L/min", "400 L/min")):
        rig = rig.replace(old, new)
    rig = rig.replace("[cylinder]", '[cylinder]\njoint = "lift"')
    rig = rig[: rig.index("[motion]")].replace("[load]", "[load]\ninertia_factor = 1.5")
    (tmp_path / "rig.toml").write_text(rig)
    machine, commands = load_rig(tmp_path / "rig.toml").machine, [0.3] * 40 + [-0.3] * 40
    compiled, in_pybullet = (played(machine, kind, commands, 2.4)[0] for kind in PLANTS)
    assert np.ptp(compiled[0]) > 0.01
    assert agree(compiled, in_pybullet)
