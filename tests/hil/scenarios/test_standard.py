"""The standard scenarios: sound controllers pass them, and each bug is caught by the check meant for it."""

from dataclasses import replace

import numpy as np
import pytest

from linkrig.firmware_interface.host.launching import launch
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Fault
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.scenarios.faults import BYTE_KINDS, FAULT_KINDS, I2C_KINDS, PART_KINDS
from linkrig.hil.scenarios.trajectory import plan_of
from linkrig.hil.standalone.writing import write_firmware
from linkrig.sim.hydraulics.nominal import NominalModel
from tests.firmware_interface.builds import make
from tests.hil.benches import CHUTE, EXAMPLES, RIGS, benched, failures, loaded, other_notes, write_rig
from tests.hil.faulty_controllers import FAULTY
from tests.tools import require

BOOM = EXAMPLES / "boom.toml"
OTHERS = [RIGS / f"{name}.toml" for name in ("press", "stick", "flap")]
FROZEN = ("pressure-sensor-stuck", "pressure-sensor-b-stuck")
LONG = ("long-run", "cable-pulled-late")
# Slow replies need a wall clock: see test_real_time.py and tests/cli/test_bench.py.
CAUGHT_BY = {
    "wrong-sign": "slew: tracking error",
    "no-watchdog": "cable-pulled: valve centred after cable pulled",
    "no-stroke-limit": "stroke-limit: end stop clearance",
    "wind-up": "wind-up: overshoot",
    "counter-overflow": "counters-wrap: tracking error",
    "no-diagnosis": "output-blocked: valve centred after output blocked",
    "restarts-unasked": "sensor-open: valve centred after stroke sensor open",
    "hair-trigger": "frames-dropped: stopped without cause",
    "ignores-stop": "stop: valve centred after stop",
    "ignores-disable": "disable: valve centred after disable",
    "restarts-after-stop": "stop: valve centred after stop",
    "disable-clears-fault": "reset: fault reported after stroke sensor open",
    "ignores-reset": "reset: stopped without cause",
    "opens-on-stop": "stop-at-rest: valve centred after stop",
    "opens-while-disabled": "disable-back: valve centred after disable",
    "opens-before-enable": "enable: valve centred before enable",
    "integrates-while-disabled": "enable: tracking error",
    "chatters": "slew: valve activity",
    "kicks-on-fault": "sensor-open-at-rest: travel after stroke sensor open",
    "kicks-back-on-fault": "sensor-shorted: valve opened further after stroke sensor shorted",
    "kicks-after-fault": "output-blocked: valve open while not active",
    "retries-after-pause": "sensor-shorted: fault reported after stroke sensor shorted",
    "only-warns": "sensor-open: fault reported after stroke sensor open",
    "ignores-frozen-pressure": "pressure-sensor-b-stuck: valve centred after pressure B sensor stuck",
    "ignores-sensor-b": "pressure-sensor-b-open: valve centred after pressure B sensor open",
    "ignores-supply-sensor": "supply-sensor-open: valve centred after pressure supply sensor open",
    "short-clock": "long-run: tracking error",
    "short-watchdog-clock": "cable-pulled-late: valve centred after cable pulled",
    # These two trade scenarios on a rig whose working move retracts the rod.
    "wind-up-extending": "wind-up: overshoot",
    "wind-up-retracting": "wind-up-back: overshoot",
}


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def rig_name(path):
    return path.stem if path else "chute"


@pytest.fixture(scope="module")
def c_firmware(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")
    write_firmware(folder)
    make(folder, "posix", f"CC={require('gcc')}")
    with launch([folder / "build/posix/firmware"]) as port:
        yield port


@pytest.mark.parametrize(
    ("language", "rig"),
    [
        ("C", None),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in (("C", BOOM), ("Python", None), ("Python", BOOM))
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else rig_name(each),
)
def test_the_reference_passes_everything_over_a_pseudo_terminal(request, language, rig):
    port = request.getfixturevalue("c_firmware") if language == "C" else None
    result = bench(loaded(rig), port=port, scenarios=["all", *FROZEN], plant="compiled")
    assert ("Python" in result.setup.firmware) == (language == "Python")
    assert failures(result) == {}
    (note,) = result.notes
    assert "own watchdog and clock were not tried" in note
    generated = [f"explore-{number}" for number in range(1, 13)]
    assert [run.scenario.name for run in result.runs] == [*result.rig.scenarios, *generated]


def test_the_plants_faults_are_also_met_in_pybullet():
    names = ["spool-stuck", "supply-lost", "hose-burst", "output-blocked"]
    assert failures(simulate(loaded(), scenarios=names, plant="pybullet")) == {}


@pytest.mark.parametrize("rig", [OTHERS[0], *slow(*OTHERS[1:])], ids=rig_name)
def test_the_untuned_reference_meets_every_fault_on_other_drives(rig):
    rig = loaded(rig)
    names = [name for name in rig.groups["faults"] if name not in ("wind-up-back", *LONG)]
    assert failures(simulate(rig, scenarios=names)) == {}
    # With derived gains the press brakes too late from full speed, and the stick's integrator overshoots.
    calmer = rig.gains._replace(roll_off=rig.gains.roll_off / 2, integral=rig.gains.integral / 2)
    assert failures(simulate(replace(rig, gains=calmer), scenarios=["wind-up", "wind-up-back"])) == {}


def test_faults_can_be_noticed_though_the_working_move_is_tiny(tmp_path):
    rig = write_rig(tmp_path, base=CHUTE.replace('end = "245 deg"', 'end = "66 deg"'))
    names = [name for name in loaded(rig).groups["faults"] if name not in LONG]
    assert failures(simulate(loaded(rig), scenarios=names)) == {}


@pytest.mark.parametrize("rate", [25, *slow(1000)])
def test_the_link_faults_make_sense_at_other_rates(rate):
    rig = loaded(BOOM, rate=rate)
    names = [
        name for name in rig.groups["faults"] if name.startswith(("frames", "c", "stop")) and name not in LONG
    ]
    assert failures(simulate(rig, scenarios=names)) == {}


@pytest.mark.parametrize("rig", [BOOM, *slow(None, RIGS / "stick.toml")], ids=rig_name)
@pytest.mark.parametrize(("bug", "check"), CAUGHT_BY.items())
def test_each_bug_is_caught_by_its_check(rig, bug, check):
    move, ratio = loaded(rig).move, loaded(rig).machine.curves.gear_ratio[0]
    if (move.end - move.start) * ratio < 0:
        swapped = {"wind-up-extending": "wind-up-retracting", "wind-up-retracting": "wind-up-extending"}
        check = CAUGHT_BY[swapped.get(bug, bug)]
    assert check in failures(benched(FAULTY[bug](), check.partition(":")[0], loaded(rig)))


@pytest.mark.parametrize("bug", [bug for bug in CAUGHT_BY if bug not in ("wrong-sign", "chatters")])
def test_the_subtle_bugs_hide_in_ordinary_work(bug):
    assert failures(benched(FAULTY[bug](), "slew", loaded(BOOM))) == {}


def test_steering_from_power_up_is_caught_though_another_scenario_is_named_first():
    result = benched(FAULTY["opens-before-enable"](), ["sensor-open", "enable"])
    assert [run.scenario.name for run in result.runs] == ["sensor-open", "enable"]
    assert "enable: valve centred before enable" in failures(result)


def test_a_pass_says_that_no_pressure_sensor_was_frozen():
    names = ["pressure-sensor-open", "overpressure"]
    (note,) = other_notes(benched(None, names))
    assert all(name in note and name not in loaded().groups["all"] for name in FROZEN)
    assert other_notes(benched(None, [*names, FROZEN[0]])) == ()


def test_flags_that_mislead_get_a_note():
    class OneFlag(ReferenceController):
        def _trip(self, faults):
            super()._trip(Fault.STROKE_SENSOR)

    class Swapped(ReferenceController):
        def _trip(self, faults):
            super()._trip(Fault.STALL if faults == Fault.HOST_LOST else faults)

    names = ["sensor-open", "cable-pulled", "output-blocked"]
    (same,), (swapped,) = (other_notes(benched(each(), names)) for each in (OneFlag, Swapped))
    assert "reported stroke-sensor for every fault" in same
    assert swapped == "In cable-pulled the controller reported stall, though the fault was cable pulled."
    assert other_notes(benched(OneFlag(), ["sensor-open", "sensor-shorted"])) == ()
    assert other_notes(benched(None, names)) == ()


def test_every_faulty_controller_and_every_kind_of_fault_is_used():
    assert {*CAUGHT_BY, "slow-replies"} == set(FAULTY)
    rigs = [loaded(rig) for rig in (None, *OTHERS)]
    staged = {fault.kind for rig in rigs for each in rig.scenarios.values() for fault in each.faults}
    # The rest depend on a rig's wiring, and are staged by the generated runs.
    assert staged == set(FAULT_KINDS) - {*PART_KINDS, *I2C_KINDS, *BYTE_KINDS}


@pytest.mark.parametrize("rig", [None, BOOM, *OTHERS], ids=rig_name)
def test_each_motion_scenario_does_what_its_name_says(rig):
    rig = loaded(rig)
    result = simulate(
        rig, scenarios=["step-low", "step-high", "reversal", "end-stop", "open-loop", "wind-up"]
    )
    low, high = rig.machine.stroke
    share = {run.scenario.name: (run.trace["true_stroke"] - low) / (high - low) for run in result.runs}
    assert share["step-low"].max() < 0.1
    assert share["step-high"].min() > 0.9
    assert share["end-stop"][-1] == pytest.approx(1)
    assert 0 < share["open-loop"].min() < share["open-loop"].max() - 0.02 < 0.98
    assert (np.abs(result["wind-up"].trace["command"]) == 1).sum() / rig.rate > 0.2
    trace = result["reversal"].trace
    called_back = np.flatnonzero(np.diff(trace["setpoint"]))[-1]
    speed = abs(np.diff(trace["ideal"])[called_back]) * rig.rate
    assert speed == pytest.approx(rig.move.rate, rel=0.02)


@pytest.mark.parametrize("name", ["slope-hold", "cold-oil", "trailer"])
def test_conditions_reach_the_plant_but_not_the_controller(name):
    scenario = replace(loaded().scenarios[name], duration=4.0)
    harsh, calm = (
        simulate(loaded(), scenarios=each).runs[0].trace
        for each in (scenario, replace(scenario, conditions=None))
    )
    assert np.abs(harsh["true_pressure_a"] - calm["true_pressure_a"]).max() > 1e5
    plan, nominal = plan_of(scenario, 0.01), NominalModel(loaded().machine)
    told = [nominal.at(*row)[2] for row in zip(harsh["stroke"], plan.speed, plan.acceleration, strict=True)]
    assert harsh["load"] == pytest.approx(told)
