import math
import re
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.reference.device import Device
from linkrig.hil.bench.set_up import bench
from linkrig.hil.logs.log_file import read_log
from tests.hil.benches import benched, failures, loaded
from tests.hil.faulty_controllers import NoWatchdog
from tests.hil.virtual_time import VirtualLine


def timed(line, scenarios=None, rig=None, seconds=4.0, **options):
    rig = rig or loaded()
    scenarios = scenarios or replace(rig.scenarios["slew"], duration=seconds)
    return bench(rig, port=line, scenarios=scenarios, clock="realtime", **{"plant": "compiled"} | options)


def once(after, action):
    """A function of the time, or of a snapshot, that acts at its first call past `after` seconds."""
    pending = [action]
    return lambda now: pending.pop()() if pending and getattr(now, "time", now) > after else 1e-4


@pytest.mark.parametrize("plant", ["compiled", "pybullet"])
def test_a_punctual_run_takes_its_time_and_equals_lockstep(monkeypatch, tmp_path, plant):
    line = VirtualLine(monkeypatch, delay=lambda now: 0.002)
    run = timed(line, plant=plant, out=tmp_path).runs[0]
    assert run.passed
    assert line.now == pytest.approx(4.0, abs=0.1)
    assert (run.timing.late_ticks, run.timing.late_replies, run.timing.lateness.count) == (0, 0, 401)
    assert run.timing.round_trip.percentile(99) == pytest.approx(0.002, rel=0.05)
    assert read_log(run.log).columns["round_trip"] == pytest.approx(0.002, rel=0.05)
    lockstep = bench(loaded(), port=line, scenarios=run.scenario, plant=plant).runs[0]
    assert np.array_equal(run.trace["true_output"], lockstep.trace["true_output"])


def test_deadlines_are_absolute_so_a_pause_is_made_up(monkeypatch):
    line = VirtualLine(monkeypatch)
    run = timed(line, watch=once(1.0, lambda: line.sleep(0.042))).runs[0]
    assert run.passed
    assert run.timing.late_ticks == 3
    assert run.trace["lateness"][-1] < 1e-4


def test_it_runs_at_a_kilohertz(monkeypatch):
    result = timed(VirtualLine(monkeypatch), rig=loaded(rate=1000), seconds=2.0, baud=921_600)
    assert failures(result) == {}
    assert result.runs[0].timing.lateness.count == 2001


@pytest.mark.parametrize(("rate", "delay"), [(100, 0.0102), (100, 0.015), (100, 0.2), (1000, 0.0015)])
def test_a_controller_that_cannot_keep_up_fails_and_the_bench_is_not_blamed(monkeypatch, rate, delay):
    line = VirtualLine(monkeypatch, delay=lambda now: delay)
    result = timed(line, rig=loaded(rate=rate), seconds=20.0, baud=921_600)
    assert failures(result)["slew: late replies"] == 100
    assert result.runs[0].timing.late_ticks == 0


def test_nothing_more_is_asked_of_a_controller_that_fell_behind(monkeypatch):
    result = timed(VirtualLine(monkeypatch, delay=lambda now: 0.03), ["slew", "reversal"])
    assert failures(result)["slew: backlog"] == math.inf
    assert result.skipped == {"reversal": "the controller had fallen behind"}


def test_one_long_hang_fails_though_few_replies_are_late(monkeypatch):
    found = failures(timed(VirtualLine(monkeypatch, delay=once(10.0, lambda: 0.15)), seconds=23.0))
    assert found["slew: backlog"] == pytest.approx(150, abs=10)
    assert "slew: late replies" not in found


def test_an_adapter_that_holds_bytes_for_16_ms_is_late_at_100_hz_but_not_at_50(monkeypatch):
    line = VirtualLine(monkeypatch, latency=0.016)
    result = timed(line)
    assert failures(result)["slew: late replies"] == 100
    assert result.runs[0].timing.round_trip.percentile(50) == pytest.approx(0.016, rel=0.05)
    assert timed(line, rig=loaded(rate=50)).runs[0].timing.late_replies == 0


def test_a_pseudo_terminal_is_charged_the_time_on_the_wire(monkeypatch):
    line = VirtualLine(monkeypatch, delay=lambda now: 0.005, name="/dev/pts/virtual")
    result = timed(line, baud=115_200)
    assert "slew: late replies" in failures(result)
    assert result.runs[0].timing.round_trip.longest == pytest.approx(0.005 + 78 * 10 / 115_200, rel=0.02)
    assert failures(timed(line, baud=460_800)) == {}


def test_the_baud_rate_that_is_advised_leaves_a_pseudo_terminal_time_to_wake(monkeypatch):
    line = VirtualLine(monkeypatch, latency=0.0003, name="/dev/pts/virtual")
    options = {"rig": loaded(rate=1000), "seconds": 0.5, "baud": 921_600}
    assert failures(timed(line, **options)) == {}
    line.latency = 0.0007
    assert "slew: late replies" in failures(timed(line, **options))


@pytest.mark.parametrize(("host", "wire"), [("localhost", 78 * 10 / 115_200), ("serial-bridge", 0.0)])
def test_a_socket_to_another_computer_is_not_charged_the_wire_twice(monkeypatch, host, wire):
    line = VirtualLine(monkeypatch, delay=lambda now: 0.002, name=f"socket://{host}:7000")
    assert timed(line, seconds=0.5).runs[0].timing.round_trip.longest == pytest.approx(0.002 + wire, rel=0.03)


@pytest.mark.parametrize(
    ("every_time", "cause"), [(True, "of its ticks late"), (False, "fell 1.. ms behind")]
)
def test_a_late_bench_gives_no_verdict(monkeypatch, every_time, cause):
    line = VirtualLine(monkeypatch)
    watch = (lambda now: line.sleep(0.02)) if every_time else once(10.0, lambda: line.sleep(0.15))
    result = timed(line, seconds=23.0, watch=watch)
    assert re.search(f"the bench was late, not the controller: it .*{cause}", result.no_verdict)
    assert not result.passed
    assert result.checks == ()


def test_a_controller_that_dies_gives_no_verdict_within_ten_seconds(monkeypatch, tmp_path):
    line = VirtualLine(monkeypatch, delay=once(1.0, lambda: 1e4))
    result = timed(line, ["slew", "reversal"], out=tmp_path)
    assert "does not answer" in result.no_verdict
    assert line.now < 11
    assert result.skipped == {"reversal": "the link had failed"}
    assert read_log(result["slew"].log).facts["result"].startswith("no verdict")


def test_the_link_faults_pass_on_the_controllers_own_clock(monkeypatch):
    kinds = [name for name in loaded().groups["faults"] if name.startswith("frames")]
    kinds += ["counters-wrap", "cable-pulled", "controller-reset"]
    result = timed(VirtualLine(monkeypatch), kinds)
    assert len(result.runs) == 8
    assert failures(result) == {}
    assert failures(benched(None, kinds)) == {}
    caught = failures(timed(VirtualLine(monkeypatch, Device(NoWatchdog())), "cable-pulled"))
    assert caught["cable-pulled: valve centred after cable pulled"] > 500


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"rate": 1000, "clock": "realtime", "port": "no-such-port"}, "--baud 921600"),
        ({"baud": 9600, "clock": "realtime", "port": "no-such-port"}, "--baud 115200"),
        ({"baud": 9600}, "--baud 115200"),
        ({"rate": 2000}, "10 to 1000 Hz"),
        ({"rate": "fast"}, "not a number"),
        ({"clock": "real-time"}, "did you mean 'realtime'"),
        ({"plant": "bullet"}, "did you mean 'pybullet'"),
        ({"scenarios": "sleww"}, "did you mean 'slew'"),
        ({"seed": -1}, "from 0 up"),
    ],
)
def test_what_cannot_work_is_refused_before_any_port_is_opened(options, advice):
    with pytest.raises(InputError, match=advice):
        bench(None if "rate" in options else loaded(), **options)
