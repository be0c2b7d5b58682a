"""Arming, the approach and the log."""

import math

import numpy as np
import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.reference import device
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Control, Fault, Feature, State
from linkrig.hil.control.gains_file import write_gains
from linkrig.hil.control.laws.pressure_feedback import starting_gains
from linkrig.hil.driving import drive
from linkrig.hil.fitting import fit
from linkrig.hil.logs.log_file import read_log
from linkrig.hil.rig.rig_file import load_rig
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.hil.driving.rigs import Hardware, Wire, behind_a_pty, chute
from tests.test_docs import ROOT


def enabling(wire):
    return [demand for _, control, demand in wire.demands if control & Control.ENABLE]


def test_fit_finds_the_real_machine_in_the_log_of_a_drive_over_a_pty(clock, run):
    truth = {"valve_gain": 0.92, "overlap": 1.2, "friction": 1.3, "inertia": 1.2, "bulk_modulus": 0.8}
    hardware = Hardware(clock, machine=chute().machine.scaled(**truth))
    with behind_a_pty(ReferenceController(hardware)) as port:
        result = run(port, scenario="slew")
    assert result.port.startswith("/dev/") and result.checks[0].passed and result.stop_confirmed

    found = fit(chute(), result.log)
    assert found.passed and len(found.values) == len(found.estimates) == 6
    truth["bearing_friction"] = truth["friction"]
    for each in found.estimates:
        name, start = each.parameter.name, each.parameter.start
        # The seals' friction is a small part beside the bearing's, and a slew barely tells the two apart.
        tolerance = 4 * each.uncertainty if name == "friction" else 0.02 * start
        assert each.value == pytest.approx(truth[name] * start, abs=tolerance), name


def test_a_sound_rig_passes_and_is_left_stopped_at_its_target(wired, run):
    wire = wired()
    result = run(wire, to=["200 deg", "150 deg"])
    assert result.passed and result.armed and result.stop_confirmed and not result.warnings
    assert {"route completed", "tracking error", "error at rest"} < {check.name for check in result.checks}
    assert math.degrees(result.trace["output"].max()) == pytest.approx(200, abs=0.5)
    assert wire.hardware.degrees == pytest.approx(150, abs=0.5)
    assert wire.controller.state == State.DISABLED and wire.demands[-1][1] == Control.STOP


@pytest.mark.parametrize("rate", [10, 1000])
def test_it_runs_at_the_least_and_the_greatest_rate(wired, tmp_path, rate):
    # The rig's own gains are for 100 Hz, and unstable at 10.
    (gains,) = write_gains(starting_gains(chute().machine, rate), rate, tmp_path / "gains.toml")
    move = {"to": "125 deg", "speed": "3 deg/s"}
    result = drive(port=wired(), arm=True, **move, gains=gains, rate=rate, baud=2_000_000, out=tmp_path)
    assert result.checks[0].passed and result.stop_confirmed
    assert np.diff(read_log(result.log).columns["time"]).max() == pytest.approx(1 / rate, rel=1e-3)


def test_a_rig_that_tracks_badly_fails(wired, run):
    result = run(wired(machine=chute().machine.scaled(valve_gain=0.6)), to="230 deg")
    assert not result.passed and result.no_verdict is None
    assert "tracking error" in [check.name for check in result.checks if not check.passed]


@pytest.mark.parametrize("arm", [False, "no", "yes", 1, lambda briefing: False, lambda briefing: "no"])
def test_nothing_moves_unless_it_is_armed(wired, run, arm):
    wire = wired()
    result = run(wire, arm=arm)
    assert not enabling(wire) and not wire.hardware.ever_opened
    assert not result.armed and not result.passed and "not armed" in result.no_verdict
    assert np.degrees(read_log(result.log).columns["output"]) == pytest.approx(120, abs=0.1)


def test_it_is_not_armed_by_default(wired, tmp_path):
    wire = wired()
    assert not drive(chute(), port=wire, out=tmp_path).armed and not enabling(wire)


def test_the_operator_is_told_what_will_happen_before_anything_does(wired, run):
    wire, briefings = wired(), []

    def decide(briefing):
        briefings.append(briefing)
        return not enabling(wire)

    result = run(wire, scenario="slew", speed="20 deg/s", arm=decide)
    assert result.armed and len(briefings) == 1
    said = "go to 65 deg at up to 10 deg/s, then run 'slew', between 65 deg and 245 deg at up to 20 deg/s"
    assert said in briefings[0]
    assert float(briefings[0].split("stands at ")[1].split()[0]) == pytest.approx(120, abs=0.1)
    moving = np.ptp(result.trace["time"][result.trace["state"] == State.ACTIVE])
    assert float(briefings[0].split("That takes ")[1].split()[0]) == pytest.approx(moving, abs=1.1)


def test_a_rod_that_was_moved_after_the_briefing_is_not_driven(wired, run):
    wire = wired()
    result = run(wire, arm=lambda _: bool(wire.hardware.plant.reset(0.45)))
    assert "from where it stood" in result.no_verdict and not enabling(wire)


@pytest.mark.parametrize("degrees", [70, 160, 240])
def test_it_sets_off_from_where_it_stands_and_approaches_at_half_speed(wired, run, degrees):
    wire = wired(degrees=degrees)
    result = run(wire, scenario="step-middle")
    assert result.passed
    assert math.degrees(enabling(wire)[0].setpoint) == pytest.approx(degrees, abs=0.1)
    approach = result.trace["judged"] == 0
    setpoint = np.degrees(result.trace["setpoint"][approach & (result.trace["control"] == Control.ENABLE)])
    assert np.abs(np.diff(setpoint)).max() <= 15 * 0.01 + 1e-6
    assert setpoint[-1] == pytest.approx(math.degrees(chute().scenarios["step-middle"].start))
    assert np.abs(np.degrees(result.trace["error"])).max() < 1


@pytest.mark.parametrize("stop", [0, 1])
def test_it_sets_off_from_an_end_stop(wired, run, stop):
    wire, briefings = wired(), []
    wire.hardware.plant.reset(chute().machine.stroke[stop])
    result = run(wire, to="150 deg", speed="10 deg/s", arm=lambda text: not briefings.append(text))
    assert result.halted is None and result.no_verdict is None
    assert "come inside the soft limits" in briefings[0]
    assert wire.hardware.degrees == pytest.approx(150, abs=0.5)


def test_a_controller_that_takes_no_speed_limit_is_never_sent_a_step(wired, run, monkeypatch):
    wire = wired()
    trajectory = chute().parameters(chute().scenarios["slew"]).trajectory
    wire.controller.store(1, (3 * trajectory.rate, 5 * trajectory.acceleration))
    monkeypatch.setattr(device, "_FEATURES", device._FEATURES & ~Feature.TRAJECTORY)
    result = run(wire)
    setpoints = np.degrees([demand.setpoint for demand in enabling(wire)])
    assert "trajectory" not in result.uploaded
    assert setpoints[[0, -1]] == pytest.approx([120, 200], abs=0.1)
    assert np.abs(np.diff(setpoints)).max() <= 30 * 0.01 + 1e-4


def test_the_route_waits_for_a_controller_that_is_slow_to_become_active(clock, wired, run):
    class Sleepy(ReferenceController):
        enables = 0

        def tick(self, sequence, time, now, control, sample):
            self.enables += control == Control.ENABLE
            super().tick(sequence, time, now, control if self.enables > 80 else 0, sample)

    wire = wired(Sleepy)
    assert run(wire).passed
    assert np.degrees([demand.setpoint for demand in enabling(wire)[:81]]) == pytest.approx(120, abs=0.1)


def test_gear_ratio_and_load_are_those_of_the_stroke_last_measured(clock, run):
    rig = load_rig(ROOT / "examples" / "boom.toml")
    wire = Wire(clock, ReferenceController(Hardware(clock, 5, rig.machine)))
    result = run(wire, rig, to="30 deg")
    assert result.halted is None and result.no_verdict is None
    sent = np.array(enabling(wire))
    _, stroke, output, gear_ratio, load, _ = sent.T
    enabled = np.flatnonzero(result.trace["control"] == Control.ENABLE)
    assert stroke == pytest.approx(result.trace["stroke"][enabled - 1], abs=1e-7)

    machine = rig.machine
    exact = kinematic_response(machine.model, stroke[::50], input=machine.joint)
    assert output[::50] == pytest.approx(exact.q[machine.output], abs=1e-4)
    assert gear_ratio[::50] == pytest.approx(exact.ratio[machine.output], rel=1e-3)
    beyond_static = load - np.interp(stroke, machine.curves.stroke, machine.static_load())
    assert beyond_static[[0, -1]] == pytest.approx(0, abs=1)
    # While it lifts: 600 N of seals, 60 N·m of bearing and 8000 N·s/m, at 10°/s.
    cruising = np.abs(output - np.radians(20)).argmin()
    resisting = 600 + 60 * gear_ratio[cruising] + 8000 * np.radians(10) / gear_ratio[cruising]
    assert beyond_static[cruising] == pytest.approx(resisting, rel=0.02)
    assert np.ptp(load) > 0.01 * load.max() > 0


def test_it_will_not_start_on_a_held_fault_until_told_to_reset_it(wired, run):
    wire = wired()
    wire.controller.faults = int(Fault.HOSE_BURST)
    with pytest.raises(NoVerdictError, match=r"nothing was moved.*hose-burst.*--reset"):
        run(wire)
    assert not any(control & Control.RESET for _, control, _ in wire.demands)
    assert run(wire, reset=True).passed


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (("stroke", "open"), "the stroke reads"),
        (("pressure_b", "shorted"), "pressure reading is impossible"),
        (("stroke", "drifting", 0.005), "with the valve centred"),
    ],
)
def test_it_will_not_start_on_bad_readings(wired, run, fault, cause):
    wire = wired()
    wire.hardware.sensors.set_fault(*fault)
    with pytest.raises(NoVerdictError, match=f"nothing was moved.*{cause}"):
        run(wire)
    assert not enabling(wire)


def test_it_will_not_start_a_controller_without_sensors(clock, run):
    with pytest.raises(NoVerdictError, match="no sensors"):
        run(Wire(clock, ReferenceController()))


def test_it_will_not_start_without_a_log(wired, tmp_path):
    wire = wired()
    (tmp_path / "logs").write_text("mine")
    with pytest.raises(InputError, match="cannot write here"):
        drive(chute(), port=wire, arm=True, out=tmp_path)
    assert not enabling(wire) and (tmp_path / "logs").read_text() == "mine"


def test_the_log_is_readable_while_the_run_goes(clock, wired, run, tmp_path):
    seen = []
    clock.at(3.0, lambda: seen.append(read_log(tmp_path / "logs" / "drive-001.csv")))
    result = run(wired())
    (early,), whole = seen, read_log(result.log)
    began = 3.0 - clock.now + whole.columns["host_time"][-1]
    assert began - 0.15 < early.columns["host_time"][-1] <= began
    assert early.facts["firmware"] == ReferenceController.name and early.facts["rig"] == "chute"
    assert {"gains", "linkrig", "started", "rig file"} < early.facts.keys()
    assert "result" not in early.facts and whole.facts["result"] == "passed"


def test_no_log_is_ever_replaced(wired, run):
    first = run(wired(), arm=False).log
    kept = first.rename(first.with_name("drive-007.csv"))
    content = kept.read_bytes()
    assert run(wired(), arm=False).log.name == "drive-008.csv" and kept.read_bytes() == content


def test_fit_does_not_assume_conditions_that_nobody_staged(wired, run):
    result = run(wired(), scenario="cold-oil")
    assert "not applied" in result.warnings[0]
    assert fit(chute(), result.log, parameters="valve_gain").scenario is None


def test_the_log_keeps_the_controllers_time_across_its_wrap(wired, run):
    wire = wired()
    wire.own_time = lambda now: 2**32 / 1e6 - 3 + 1.01 * now
    result = run(wire)
    assert result.passed and not result.warnings
    assert np.diff(result.trace["time"][:300]) == pytest.approx(0.0101, abs=2e-6)


def test_a_clock_that_counts_milliseconds_is_replaced_by_the_hosts(wired, run):
    wire = wired()
    wire.own_time = lambda now: now / 1000
    result = run(wire)
    assert "must count microseconds" in result.warnings[0]
    assert result.trace["time"][-1] == pytest.approx(np.ptp(result.trace["host_time"]), abs=1e-3)
