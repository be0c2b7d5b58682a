"""However a run ends, the valve is centred. Most controllers here have no safety of their own to help."""

import itertools
import math
import signal

import numpy as np
import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Control, Fault, State
from linkrig.hil.driving import DriveInterrupted
from linkrig.hil.logs.log_file import LogWriter, read_log
from tests.hil.driving.rigs import Unguarded, chute

CRUISING = 3.0


def assert_stopped(wire, within):
    """The valve was open at `CRUISING`, and was last open at most `within` seconds later."""
    assert CRUISING - 0.02 <= wire.hardware.last_opened <= CRUISING + within
    assert wire.controller.state != State.ACTIVE and wire.demands[-1][1] == Control.STOP


def failed(result):
    return [check.name for check in result.checks if not check.passed]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP"])
def test_a_signal_stops_it_within_a_tick_and_ends_the_script(clock, wired, run, name):
    wire, number = wired(Unguarded), getattr(signal, name)
    before = signal.getsignal(number)
    clock.at(CRUISING, lambda: signal.raise_signal(number))
    with pytest.raises(KeyboardInterrupt) as caught:
        run(wire)
    assert_stopped(wire, 0.011)
    result = caught.value.result
    assert caught.value.signal == number and result.stop_confirmed and not result.passed
    assert "stopped by" in result.no_verdict in read_log(result.log).facts["result"]
    assert signal.getsignal(number) == before


def test_a_second_ctrl_c_does_not_break_into_a_stop_that_must_be_repeated(clock, wired, run):
    wire = wired(Unguarded)
    wire.carries = lambda: not CRUISING <= clock.now < CRUISING + 0.05
    for delay in (0, 0.02, 0.03, 0.5):
        clock.at(CRUISING + delay, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(DriveInterrupted) as caught:
        run(wire)
    assert caught.value.result.stop_confirmed
    assert_stopped(wire, 0.07)


def test_ctrl_c_just_after_arming_moves_nothing(clock, wired, run):
    wire = wired(Unguarded)
    clock.at(0.8, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(DriveInterrupted) as caught:
        run(wire)
    assert not caught.value.result.armed and not any(
        control & Control.ENABLE for _, control, _ in wire.demands
    )


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit, KeyboardInterrupt])
def test_any_error_stops_it_and_is_raised_again(clock, wired, run, tmp_path, error):
    def watch(now):
        if clock.now >= CRUISING:
            raise error

    wire = wired(Unguarded)
    with pytest.raises(error):
        run(wire, watch=watch)
    assert_stopped(wire, 0.12)
    log = read_log(tmp_path / "logs" / "drive-001.csv")
    assert log.columns["command"][-1] == 0 and error.__name__ in log.facts["result"]


def test_a_full_disk_stops_it(clock, wired, run, monkeypatch):
    def refuse(self):
        raise InputError("cannot write the log (No space left on device)")

    wire = wired(Unguarded)
    clock.at(CRUISING, lambda: monkeypatch.setattr(LogWriter, "flush", refuse))
    with pytest.raises(InputError, match="No space"):
        run(wire)
    assert_stopped(wire, 0.12)


@pytest.mark.parametrize(
    ("fault", "cause", "within"),
    [
        (("stroke", "open"), "the stroke reads", 0.02),
        (("stroke", "stuck"), "strayed over 8 mm", 0.5),
        (("pressure_a", "shorted"), "pressure reading is impossible", 0.02),
        (("pressure_a", "drifting", 1e8), "over the limit of 256 bar", 0.3),
        (("output-blocked",), "strayed over 8 mm", 0.5),
    ],
)
def test_the_host_stops_for_a_fault_that_the_controller_misses(clock, wired, run, fault, cause, within):
    wire = wired(Unguarded)
    part = wire.hardware.plant if len(fault) == 1 else wire.hardware.sensors
    clock.at(CRUISING, lambda: part.set_fault(*fault))
    result = run(wire)
    assert_stopped(wire, within)
    assert cause in result.halted and result.no_verdict is None and "route completed" in failed(result)
    assert "tracking error" not in [check.name for check in result.checks]


def test_a_reading_that_is_no_number_stops_it(clock, wired, run):
    wire = wired(Unguarded)
    read = wire.hardware.read
    wire.hardware.read = lambda: read()._replace(stroke=math.nan) if clock.now >= CRUISING else read()
    result = run(wire)
    assert not result.passed and result.stop_confirmed
    assert all(np.isfinite(demand).all() for _, _, demand in wire.demands)


def test_a_command_out_of_range_stops_it(clock, wired, run):
    class InPercent(Unguarded):
        def limit_command(self, command, stroke):
            return command * (100 if clock.now >= CRUISING else 1)

    wire = wired(InPercent)
    assert "keep it within" in run(wire).halted
    assert_stopped(wire, 0.011)


def test_a_valve_wired_backwards_is_stopped_within_a_few_degrees(wired, run):
    wire = wired(Unguarded, sign=-1)
    assert "positive command increases the stroke" in run(wire).halted
    assert 108 < wire.hardware.degrees < 120


def test_a_valve_wired_backwards_is_stopped_before_the_end_stop(wired, run):
    wire = wired(Unguarded, sign=-1)
    low, _ = wire.hardware.plant.machine.stroke
    wire.hardware.plant.reset(low + 0.004)
    result = run(wire, speed="5 deg/s")
    assert "passed a soft limit" in result.halted and wire.hardware.plant.state.stroke > low


def test_the_controllers_own_fault_fails_the_run_and_is_not_reset(clock, wired, run):
    wire = wired()
    clock.at(CRUISING, lambda: wire.hardware.sensors.set_fault("stroke", "open"))
    result = run(wire)
    assert "reported the fault stroke-sensor" in result.halted and "route completed" in failed(result)
    assert wire.controller.state == State.FAULT == result.changes[-1].state


@pytest.mark.parametrize(("event", "cause"), [("power_up", "restarted"), ("disable", "active to disabled")])
def test_a_controller_that_drops_out_is_not_started_again(clock, wired, run, event, cause):
    wire = wired()
    clock.at(CRUISING, lambda: (wire.hardware.drive(0.0), getattr(wire.controller, event)()))
    assert cause in run(wire).halted
    assert_stopped(wire, 0.0)


def test_a_controller_that_never_becomes_active_fails(wired, run):
    class Interlocked(ReferenceController):
        def tick(self, sequence, time, now, control, sample):
            super().tick(sequence, time, now, 0, sample)

    assert "did not become active" in run(wired(Interlocked)).halted


def test_a_stuck_spool_shows_as_travel_after_the_stop(clock, wired, run):
    def stick_and_interrupt():
        wire.hardware.plant.set_fault("spool-stuck")
        signal.raise_signal(signal.SIGTERM)

    wire = wired()
    clock.at(CRUISING, stick_and_interrupt)
    with pytest.raises(DriveInterrupted) as caught:
        run(wire)
    assert failed(caught.value.result) == ["travel after the stop"]


def test_when_reports_cease_it_stops_and_says_that_this_is_unconfirmed(clock, wired, run):
    wire = wired(Unguarded)
    wire.returns = lambda: clock.now < CRUISING
    result = run(wire)
    assert_stopped(wire, 0.1)
    assert not result.stop_confirmed and not result.checks
    assert "DID NOT CONFIRM THE STOP" in result.no_verdict and "does not answer" in result.no_verdict


def test_a_controller_that_ignores_the_stop_never_passes(wired, run):
    class Deaf(Unguarded):
        def tick(self, sequence, time, now, control, sample):
            deaf = self.state == State.ACTIVE
            super().tick(sequence, time, now, Control.ENABLE if deaf else control, sample)

    result = run(wired(Deaf))
    assert not result.passed and "DID NOT CONFIRM THE STOP" in result.no_verdict


def is_stopping(wire):
    """Whether the host has sent a stop since it enabled the controller."""
    controls = [control for _, control, _ in wire.demands]
    return controls[-1:] == [Control.STOP] and Control.ENABLE in controls


def test_a_rod_that_cannot_be_watched_after_the_stop_gives_no_verdict(wired, run):
    wire = wired()
    wire.returns = lambda: not (is_stopping(wire) and wire.demands[-3][1] == Control.STOP)
    result = run(wire, to="125 deg")
    assert result.stop_confirmed and not result.passed and "could not be watched" in result.no_verdict


def test_a_valve_that_opens_again_after_the_stop_never_passes(wired, run):
    class Twitching(ReferenceController):
        def tick(self, *arguments):
            super().tick(*arguments)
            if is_stopping(wire) and len(wire.demands) % 20 == 0:
                self._set_valve(0.3)

    wire = wired(Twitching)
    result = run(wire, to="125 deg")
    assert not result.stop_confirmed and "DID NOT CONFIRM THE STOP" in result.no_verdict


def test_a_fault_that_is_reported_only_with_the_stop_fails_the_run(wired, run):
    class Late(ReferenceController):
        def tick(self, *arguments):
            self.faults = int(Fault.OVERPRESSURE) * is_stopping(wire)
            super().tick(*arguments)

    wire = wired(Late)
    result = run(wire, to="125 deg")
    assert "the fault overpressure" in result.halted and failed(result) == ["route completed"]


def test_an_error_does_not_hide_an_unconfirmed_stop(clock, wired, run):
    def watch(now):
        if clock.now >= CRUISING:
            wire.carries = lambda: False
            raise ZeroDivisionError

    wire = wired()
    with pytest.raises(NoVerdictError, match=r"DID NOT CONFIRM THE STOP.*ZeroDivisionError"):
        run(wire, watch=watch)
    assert wire.controller.state == State.FAULT and wire.hardware.last_opened < CRUISING + 0.2


def test_after_a_long_pause_of_its_own_the_host_stops_rather_than_jump(clock, wired, run):
    wire = wired(Unguarded)
    clock.at(CRUISING, lambda: clock.stall(0.3))
    result = run(wire)
    assert "this computer sent nothing for 310 ms" in result.no_verdict
    assert {control for time, control, _ in wire.demands if time > CRUISING} == {Control.STOP}


def test_after_a_short_pause_it_skips_the_missed_ticks(clock, wired, run):
    wire = wired()
    clock.at(CRUISING, lambda: clock.stall(0.045))
    result = run(wire)
    assert result.passed and "1 of" in result.warnings[0]
    times = [time for time, control, _ in wire.demands if control == Control.ENABLE]
    assert np.diff(times).min() > 0.004


def test_the_hosts_jitter_does_not_shake_the_valve(clock, wired, run):
    for time in np.arange(1.0, 8.0, 0.05):
        clock.at(time, lambda: clock.stall(0.004))
    trace = run(wired(), scenario="step-low").trace
    approaching = (trace["time"] > 2) & (trace["time"] < 5)
    assert np.abs(trace["command"][approaching]).min() > 0.1
    assert np.diff(trace["command"][approaching]).std() < 0.05


def test_a_late_host_is_not_held_against_the_rig(clock, wired, run):
    wire = wired(machine=chute().machine.scaled(valve_gain=0.7))
    clock.at(CRUISING, lambda: clock.stall(0.06))
    assert "may not be to blame" in run(wire).no_verdict


def test_it_carries_on_behind_an_adapter_that_holds_bytes_for_16_ms(clock, wired, run):
    wire = wired()
    clock.at(1.0, lambda: setattr(wire, "latency", 0.016))
    result = run(wire)
    assert result.passed and result.timing.late_replies > 100


@pytest.mark.parametrize("way", ["carries", "returns"])
def test_it_carries_on_when_a_frame_in_five_is_lost(clock, wired, run, way):
    wire, pattern = wired(), itertools.cycle([True] * 4 + [False])
    clock.at(1.0, lambda: setattr(wire, way, pattern.__next__))
    assert run(wire).passed
