"""The real command in real time, with the controller and its plant in another process behind a pty.

The rig's budgets are so wide, and its moves so slow, that a busy computer changes no outcome.
"""

import json
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import pytest
from lxml import etree

from linkrig.common.errors import InputError
from linkrig.firmware_interface.host.launching import launch_controller
from linkrig.firmware_interface.wire.messages import Control, State
from linkrig.hil.driving.rehearsal import rehearsal_controller
from linkrig.hil.logs.log_file import read_log
from tests.hil.driving.rigs import chute, chute_text

PATIENT = '[safety]\nwatchdog = "30 s"\nstall_time = "30 s"\nmismatch = "100 mm"\nstroke_noise = "5 mm"'
UNJUDGED = "[scenarios.slew.limits]\ntracking = false\novershoot = false\nsettling = false\nrest = false"
LONG_MOVE = "--to", "240deg", "--speed", "1deg/s"
LOG = "linkrig-out/logs/drive-001.csv"


@pytest.fixture(autouse=True)
def rig_file(tmp_path):
    (tmp_path / "rig.toml").write_text(chute_text(PATIENT, UNJUDGED), encoding="utf-8")


@pytest.fixture
def port():
    with launch_controller(partial(rehearsal_controller, chute().machine, 0.01)) as name:
        yield name


@contextmanager
def started(folder, *arguments, **streams):
    command = [sys.executable, "-m", "linkrig", "drive", "rig.toml", *arguments]
    streams = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, **streams}
    # A test run that was started in the background would pass on that it ignores Ctrl-C.
    streams["preexec_fn"] = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def await_motion(process, folder):
    while process.poll() is None:
        with suppress(InputError):
            if read_log(folder / LOG).columns["command"].any():
                return
        time.sleep(0.2)
    pytest.fail(f"it ended before it moved: {process.communicate()}")


def read_until(terminal, wanted):
    shown = b""
    while wanted not in shown:
        shown += os.read(terminal, 4096)
    return shown.decode(errors="replace")


def test_a_rehearsal_moves_and_leaves_a_log_a_report_and_verdicts(linkrig, tmp_path):
    options = "--arm", "--to", "130deg", "--speed", "5deg/s", "--mdf", "--junit", "junit.xml", "--json"
    ran = linkrig("drive", "rig.toml", "--port", "rehearsal", *options)
    answer = ran.json
    assert ran.status == 0 and answer["passed"] and answer["armed"] and answer["stop_confirmed"], ran.stderr
    assert "simulated machine" in answer["firmware"] and "no safety function" in ran.stderr
    assert answer["files"] == [LOG, LOG.replace(".csv", ".mf4"), "junit.xml", "linkrig-out/report.html"]
    assert all((tmp_path / name).stat().st_size for name in answer["files"])
    cases = [case.get("name") for case in etree.parse(tmp_path / "junit.xml").iter("testcase")]
    assert cases == [check["name"] for check in answer["checks"]] and "route completed" in cases
    output = read_log(tmp_path / LOG).columns["output"]
    assert output[-1] - output[0] > 0.08


def test_a_pipe_cannot_arm_it(port, tmp_path):
    with started(tmp_path, "--port", port, stdin=subprocess.PIPE) as process:
        _, errors = process.communicate("arm\n")
    assert process.returncode == 3 and "It will go to 65 deg" in errors and "give --arm" in errors
    assert not (read_log(tmp_path / LOG).columns["control"] == Control.ENABLE).any()


def test_sigterm_stops_it_and_the_report_says_so(port, tmp_path):
    with started(tmp_path, "--port", port, "--arm", "--json", *LONG_MOVE) as process:
        await_motion(process, tmp_path)
        process.terminate()
        answer = json.loads(process.communicate()[0])
    assert process.returncode == 3 and answer["stop_confirmed"] and not answer["passed"]
    last = read_log(tmp_path / LOG).columns
    assert (last["state"][-1], last["faults"][-1], last["command"][-1]) == (State.DISABLED, 0, 0)
    assert "stopped by SIGTERM" in (tmp_path / "linkrig-out" / "report.html").read_text(encoding="utf-8")


def test_a_killed_run_leaves_a_readable_log(port, tmp_path):
    with started(tmp_path, "--port", port, "--arm", *LONG_MOVE) as process:
        await_motion(process, tmp_path)
    log = read_log(tmp_path / LOG)
    assert log.columns["state"][-1] == State.ACTIVE and "result" not in log.facts


@pytest.mark.slow
def test_when_the_port_goes_away_it_says_that_no_stop_was_confirmed(tmp_path):
    impatient = PATIENT.replace('watchdog = "30 s"', 'watchdog = "3 s"')
    (tmp_path / "rig.toml").write_text(chute_text(impatient), encoding="utf-8")
    with ExitStack() as controller:
        port = controller.enter_context(
            launch_controller(partial(rehearsal_controller, chute().machine, 0.01))
        )
        with started(tmp_path, "--port", port, "--arm", *LONG_MOVE) as process:
            await_motion(process, tmp_path)
            controller.close()
            _, errors = process.communicate()
    assert process.returncode == 3 and "DID NOT CONFIRM THE STOP" in errors and "Traceback" not in errors
    assert "the port failed" in read_log(tmp_path / LOG).facts["result"]


def test_at_a_terminal_it_asks_shows_the_run_and_stops_on_ctrl_c(port, tmp_path):
    terminal, far_end = pty.openpty()
    with started(tmp_path, "--port", port, *LONG_MOVE, stdin=far_end, stderr=far_end) as process:
        os.close(far_end)
        assert "stands at 121" in read_until(terminal, b"Type arm")
        assert not (tmp_path / LOG).exists()
        os.write(terminal, b"arm\n")
        assert "bar" in read_until(terminal, b"active")
        process.send_signal(signal.SIGINT)
        read_until(terminal, b"stopped by Ctrl-C")
        printed, _ = process.communicate()
    os.close(terminal)
    assert process.returncode == -signal.SIGINT and "confirmed by the controller" in printed
    assert read_log(tmp_path / LOG).columns["state"][-1] == State.DISABLED


def test_at_a_terminal_neither_another_answer_nor_an_arm_typed_ahead_moves_it(port, tmp_path):
    terminal, far_end = pty.openpty()
    os.write(terminal, b"arm\narm\n")
    with started(tmp_path, "--port", port, stdin=far_end, stderr=far_end) as process:
        os.close(far_end)
        assert "It has forgotten any fault" in read_until(terminal, b"Type arm")
        os.write(terminal, b"y\n")
        read_until(terminal, b"not armed")
        process.communicate()
    os.close(terminal)
    assert process.returncode == 3 and not read_log(tmp_path / LOG).columns["command"].any()


def test_ctrl_c_at_the_question_also_ends_a_script(port, tmp_path):
    terminal, far_end = pty.openpty()
    with started(tmp_path, "--port", port, stdin=far_end, stderr=far_end) as process:
        os.close(far_end)
        read_until(terminal, b"Type arm")
        # Python misses a signal that comes in the instant before a read blocks, until the next one.
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            time.sleep(1)
    os.close(terminal)
    assert process.returncode == -signal.SIGINT and not (tmp_path / LOG).exists()


def test_a_second_scenario_is_refused_and_not_silently_dropped(linkrig):
    ran = linkrig("drive", "--port", "rehearsal", "--scenario", "slew", "--scenario", "trailer")
    assert ran.status == 2 and "--scenario once" in ran.stderr
