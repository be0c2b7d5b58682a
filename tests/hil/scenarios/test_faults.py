"""Faults that users stage themselves, and controllers that are not ours."""

import math
from dataclasses import replace

import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.framing import SEQUENCE_WRAP, TIME_WRAP, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import Kind
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import Limits
from tests.hil.benches import BOOM, CHUTE, benched, failures, loaded, other_notes, write_rig
from tests.hil.virtual_time import VirtualLine

TEXT_CODEC = """
[codec]
kind = "text"
send = [{ field = "setpoint", unit = "deg" }, { field = "output", unit = "deg" }]
reply = [{ field = "command", scale = 255 }]
"""


def staged(*faults):
    return replace(
        loaded().scenarios["slew"], duration=3 + max([1, *(it.at for it in faults)]), faults=faults
    )


class Tap(LocalPort):
    """Keeps each write."""

    def __init__(self):
        super().__init__()
        self.writes = []

    def write(self, data):
        self.writes.append(data)
        super().write(data)


def on_the_wire(*faults):
    """The intact ticks of a run, the count of damaged ones, and the count of writes."""
    tap, reader = Tap(), FrameReader()
    bench(loaded(), port=tap, scenarios=staged(*faults), plant="compiled")
    ticks = [frame for frame in reader.feed(b"".join(tap.writes)) if frame.kind == Kind.TICK]
    return ticks, reader.damaged, len(tap.writes)


@pytest.mark.parametrize(
    ("kind", "ticks", "damaged", "writes"),
    [
        ("frames-dropped", -25, False, 0),
        ("frames-corrupted", -25, True, 25),
        ("frames-repeated", 25, False, 25),
        ("frames-split", 0, False, 25),
    ],
)
def test_a_share_of_the_frames_is_hit(kind, ticks, damaged, writes):
    clean, hit = on_the_wire(), on_the_wire(TimedFault(kind, 1, "carry-on", until=2, size=0.25))
    assert (len(hit[0]) - len(clean[0]), hit[1] >= 25, hit[2] - clean[2]) == (ticks, damaged, writes)


def test_both_counters_wrap_at_the_time_given():
    ticks = on_the_wire(TimedFault("counters-wrap", 2, "carry-on"))[0]
    # Two ticks come before time zero: one looks for a latched fault, and one clears faults.
    before, after = ticks[201:203]
    assert (before.sequence, after.sequence) == (SEQUENCE_WRAP - 1, 0)
    assert (before.time, after.time) == (TIME_WRAP - 10_000, 0)


@pytest.mark.parametrize(
    ("fault", "failed"),
    [
        (TimedFault("frames-delayed", 1, "carry-on", size=0.03), None),
        (TimedFault("frames-delayed", 1, "stop", size=0.2, flag="host-lost"), None),
        (TimedFault("cable-pulled", 1, "carry-on", until=1.03), None),
        (TimedFault("hose-burst-b", 13, "stop", within=1.5, flag="hose-burst"), None),
        (TimedFault("sensor-shorted", 1, "stop", sensor="pressure_supply", flag="pressure-sensor"), None),
        (TimedFault("cable-pulled", 1, "carry-on", until=1.5), "stopped without cause"),
        (TimedFault("cable-pulled", 1, "stop", within=0.05), "valve centred after cable pulled"),
        (TimedFault("frames-split", 1, "stop"), "valve centred after frames split"),
        (TimedFault("sensor-open", 1, "stop", flag="stall"), "stall reported after stroke sensor open"),
    ],
)
def test_the_reaction_is_held_against_what_the_fault_expects(fault, failed):
    found = failures(benched(None, staged(fault)))
    assert f"slew: {failed}" in found if failed else found == {}


def test_a_controller_that_ignores_the_checksum_is_caught():
    class Careless(LocalPort):
        def write(self, data):
            reader = FrameReader()
            if not reader.feed(data):
                (last,) = reader.feed(self.last)
                data = encode_frame(last._replace(kind=Kind.SILENCE, sequence=last.sequence + 1, payload=b""))
            self.last = data
            super().write(data)

    result = bench(loaded(), port=Careless(), scenarios="frames-corrupted", plant="compiled")
    assert list(failures(result)) == ["frames-corrupted: corrupted frames answered"]


@pytest.mark.parametrize("command", [math.nan, 40.0])
def test_a_command_that_is_no_command_fails_and_does_not_reach_the_plant(command):
    class Wild(ReferenceController):
        def tick(self, *arguments):
            self.command = 0.0
            super().tick(*arguments)
            self.command = command

    result = benched(Wild(), staged())
    assert "slew: commands out of range" in failures(result)
    assert abs(result["slew"].trace["command"]).max() <= 1


def test_the_gains_that_are_given_are_those_that_the_controller_runs_on(tmp_path):
    (tmp_path / "gains.toml").write_text("[gains]\nposition = 1.25")
    controller = ReferenceController()
    assert "gains" in benched(controller, staged(), gains=tmp_path / "gains.toml").setup.uploaded
    assert controller.parameters.gains.position == 1.25


def test_a_controller_that_stores_other_gains_is_not_benched():
    class Forgetful(ReferenceController):
        def store(self, group, values):
            super().store(group, tuple(value / 2 for value in values))

    with pytest.raises(NoVerdictError, match="read back"):
        benched(Forgetful(), "slew")


class Sketch:
    """A proportional controller that reads and prints lines. Its `watchdog` (s) prints a zero."""

    def __init__(self, watchdog=math.inf):
        self.watchdog, self.due, self.heard = watchdog, math.inf, b""

    def receive(self, data, now):
        *lines, self.heard = (self.heard + data).split(b"\n")
        if lines:
            self.due = now + self.watchdog
        elif now > self.due:
            self.due = math.inf
            return b"0\r\n"
        ticks = (map(float, line.split(b",")) for line in lines)
        return b"".join(
            b"%d\r\n" % max(-255, min(255, 50 * (setpoint - output))) for setpoint, output in ticks
        )


@pytest.fixture
def text_rig(tmp_path):
    return load_rig(write_rig(tmp_path, TEXT_CODEC, BOOM))


def test_a_sketch_is_benched_through_the_rigs_text_codec(text_rig, monkeypatch):
    result = bench(
        text_rig, port=VirtualLine(monkeypatch, Sketch()), scenarios=["slew", "faults"], plant="compiled"
    )
    assert (result.setup.setpoint, result.setup.uploaded) == ("trajectory", ())
    assert math.radians(0.5) < result["slew"].measures.tracking < math.radians(5)
    assert "sensor-open: valve centred after stroke sensor open" in failures(result)
    reasons = {
        "frames-corrupted": "needs a checksum",
        "cable-pulled": "needs --clock realtime",
        "controller-reset": "no message that restarts it",
        "disable": "is not sent enable",
        "reset": "reports no state",
        "overpressure-b": "is not sent pressure_b",
    }
    assert all(why in result.skipped[name] for name, why in reasons.items())
    assert {"sensor-stuck-back", "hose-burst", "long-run"} <= {run.scenario.name for run in result.runs}
    with pytest.raises(InputError, match="needs --clock realtime"):
        bench(text_rig, port=VirtualLine(monkeypatch, Sketch()), scenarios="cable-pulled", plant="compiled")


@pytest.mark.parametrize(
    ("watchdog", "delay", "failed"),
    [
        (0.05, 0.001, []),
        (math.inf, 0.001, ["cable-pulled: valve centred after cable pulled"]),
        (0.05, 0.0101, ["cable-pulled: late replies"]),
    ],
)
def test_a_sketchs_watchdog_and_speed_show_in_real_time(text_rig, monkeypatch, watchdog, delay, failed):
    pulled = replace(text_rig.scenarios["cable-pulled"], limits=Limits())
    line = VirtualLine(monkeypatch, Sketch(watchdog), lambda now: delay)
    assert (
        list(failures(bench(text_rig, port=line, scenarios=pulled, clock="realtime", plant="compiled")))
        == failed
    )


class EnabledSketch:
    """A PI controller with an enable line and no states. A `careless` one integrates while it is disabled."""

    def __init__(self, careless):
        self.careless, self.sum = careless, 0.0

    def receive(self, data, now):
        setpoint, output, enabled = map(float, data.split(b",")) if data else (0, 0, 0)
        self.sum = self.sum + 0.05 * (setpoint - output) if enabled or self.careless else 0.0
        command = max(-255, min(255, 50 * (setpoint - output) + self.sum))
        return b"%d\n" % (command * enabled) if data else b""


@pytest.mark.parametrize(
    ("careless", "failed"),
    [(False, []), (True, ["disable: tracking error", "disable: driven away from the setpoint"])],
)
def test_a_sketch_that_is_sent_the_trajectory_resumes_from_where_it_stopped(
    tmp_path, monkeypatch, careless, failed
):
    codec = TEXT_CODEC.replace('"deg" }]', '"deg" }, "enable"]')
    rig = write_rig(tmp_path, codec, CHUTE.replace('tracking = "1 deg"', 'tracking = "5 deg"'))
    line = VirtualLine(monkeypatch, EnabledSketch(careless))
    result = bench(rig, port=line, scenarios=["disable", "stop"], plant="compiled")
    assert list(failures(result)) == failed
    assert "is not sent stop" in result.skipped["stop"]


class Guarded:
    """A P controller without states, which stops while its sensor is out of range.

    One that `latches` stays so until enable rises. `wound` is added for a second after that.
    """

    def __init__(self, latches=True, wound=0):
        self.latches, self.wound, self.tripped, self.ticks = latches, wound, False, 0

    def receive(self, data, now):
        if not data:
            return b""
        setpoint, output, enabled, *_ = *map(float, data.split(b",")), 1
        self.ticks = (self.ticks + 1) * enabled
        self.tripped = self.tripped and self.latches and self.ticks > 1
        self.tripped |= output < -20
        command = 50 * (setpoint - output) + self.wound * (self.ticks < 100)
        return b"%d\n" % (max(-255, min(255, command)) * enabled * (not self.tripped))


@pytest.fixture
def guarded(tmp_path, monkeypatch):
    def run(sketch, scenario, sent=', "enable"', **changes):
        base = BOOM.replace('tracking = "0.5 deg"', 'tracking = "5 deg"')
        rig = load_rig(write_rig(tmp_path, TEXT_CODEC.replace('"deg" }]', f'"deg" }}{sent}]'), base))
        scenario = replace(rig.scenarios[scenario], **changes)
        return bench(rig, port=VirtualLine(monkeypatch, sketch), scenarios=scenario, plant="compiled")

    return run


def test_a_sketch_with_an_enable_must_wait_for_it_after_a_fault(guarded):
    latching = guarded(Guarded(), "sensor-open")
    assert latching.passed and not any("by itself" in note for note in latching.notes)
    check = next(it for it in guarded(Guarded(latches=False), "sensor-open").checks if not it.passed)
    assert check.name == "sensor-open: valve centred after stroke sensor open" and "Latch" in check.advice
    assert check.time == pytest.approx(latching["sensor-open"].scenario.faults[0].until, abs=0.025)


def test_a_sketch_without_an_enable_that_starts_again_gets_a_note(guarded):
    result = guarded(Guarded(latches=False), "sensor-open", sent="")
    assert result.passed
    assert any("In sensor-open the controller started again by itself" in note for note in result.notes)


def test_a_jump_on_enabling_fails_though_it_is_within_the_tracking_limit(guarded):
    assert failures(guarded(Guarded(), "enable")) == {}
    found = failures(guarded(Guarded(wound=70), "enable"))
    assert list(found) == ["enable: error at rest", "enable: driven away from the setpoint"]


def test_what_a_sketch_without_states_could_not_be_judged_on_is_said(guarded):
    blip = TimedFault("sensor-open", 1, "stop", until=1.05, flag="stroke-sensor")
    notes = guarded(Guarded(), "sensor-open", sent="", faults=(blip,))["sensor-open"].notes
    assert "valve was not judged after stroke sensor open" in notes[0]
    assert "stroke-sensor was not looked for" in notes[1]
    (note,) = guarded(Guarded(), "slew", duration=0.1, limits=Limits(), rules=None)["slew"].notes
    assert "no limit applies" in note


def test_gains_that_a_sketch_cannot_take_are_not_dropped_in_silence(text_rig, tmp_path, monkeypatch):
    (tmp_path / "gains.toml").write_text("[gains]\nposition = 1.25")
    with pytest.raises(InputError, match="takes no gains"):
        bench(
            text_rig, port=VirtualLine(monkeypatch, Sketch()), plant="compiled", gains=tmp_path / "gains.toml"
        )


def test_simulate_uses_the_reference_whatever_the_rigs_codec(text_rig):
    result = simulate(text_rig, scenarios="step-middle")
    assert result.passed and other_notes(result) == ()


def test_a_bench_without_a_port_says_that_the_rigs_codec_was_not_used(text_rig):
    short = replace(text_rig.scenarios["slew"], duration=0.1)
    assert any(
        "[codec] was not used" in it for it in bench(text_rig, scenarios=short, plant="compiled").notes
    )
