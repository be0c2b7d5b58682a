"""Controllers as processes of their own."""

import os
import queue
import resource
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial

import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.host.frame_link import open_link
from linkrig.firmware_interface.host.launching import launch, launch_controller
from linkrig.firmware_interface.host.ports import LocalPort, SerialPort
from linkrig.firmware_interface.host.serving import PtyPort, open_served_port, serve, serve_controller
from linkrig.firmware_interface.reference.device import Device
from linkrig.firmware_interface.wire.messages import Control, Demand, Fault
from tests.firmware_interface.builds import qemu_command
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.hosts import (
    EXPECTED,
    PULLED,
    SAFETY,
    TICK,
    Board,
    Example,
    Host,
    await_reply,
    commands,
)


@pytest.mark.parametrize(("port", "prefix"), [("pty", "/dev/"), ("listen", "socket://127.0.0.1:")])
def test_a_launched_controller_serves_one_host_after_another_and_then_ends(port, prefix):
    with launch_controller(Example, port) as name:
        assert name.startswith(prefix)
        for _ in range(2):
            with open_link(SerialPort(name)) as link:
                assert (commands(link), link.identity.name) == (EXPECTED, "example")
        last = SerialPort(name)
    with pytest.raises(NoVerdictError, match="the port failed"):
        last.read(time.perf_counter() + 30)
    last.close()


def test_where_there_are_no_ptys_it_listens(monkeypatch):
    monkeypatch.delattr(os, "openpty")
    port = open_served_port("pty")
    port.close()
    assert port.name.startswith("socket://127.0.0.1:")


@pytest.mark.parametrize("url", ["listen:", "listen:70000", "listen:x"])
def test_a_bad_number_to_listen_on(url):
    with pytest.raises(InputError, match="listen:7000"):
        open_served_port(url)


@pytest.mark.parametrize("language", ["python", "c"])
def test_a_controller_does_not_outlive_a_killed_parent(request, language):
    started = "launch_controller()"
    if language == "c":
        started = f"launch([{str(request.getfixturevalue('posix_firmware'))!r}, '--exit-with-stdin'])"
    script = (
        "from linkrig.firmware_interface.host.launching import *\n"
        f"with {started} as name: input(name + '\\n')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        port = SerialPort(parent.stdout.readline().decode().strip())
        parent.kill()
    with pytest.raises(NoVerdictError, match="the port failed"):
        port.read(time.perf_counter() + 30)
    port.close()


def test_the_controllers_process_loads_nothing_heavy():
    script = "import sys, linkrig.firmware_interface.host.launching; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "pydantic", "pint", "typer"} & set(loaded)


def test_a_program_that_fails_to_start_is_quoted(tmp_path):
    with (
        pytest.raises(NoVerdictError, match="printed was: no board"),
        launch([sys.executable, "-c", "exit('no board')"]),
    ):
        pass
    with pytest.raises(NoVerdictError, match="cannot start"), launch([tmp_path / "missing"]):
        pass


@pytest.fixture(params=["python", "posix", "qemu"])
def served(request):
    if request.param == "python":
        process = launch_controller()
    elif request.param == "posix":
        process = launch([request.getfixturevalue("posix_firmware"), "--exit-with-stdin"])
    else:
        process = launch(qemu_command(request.getfixturevalue("stm32_image")))
    with process as name, open_link(SerialPort(name), patience=30) as link:
        yield link


def test_in_real_time_a_silent_host_gets_an_alarm_within_100_ms(served):
    """A loaded machine can only delay the alarm, so the quickest of several tries is the controller's own."""
    delays = []
    while len(delays) < 100 and min(delays, default=1.0) > 0.1:
        served.connect(TICK, lockstep=False)
        served.configure(PARAMETERS, SAFETY)
        last_word = time.perf_counter()
        served.send(0.0, Control.ENABLE, PULLED)
        assert await_reply(served).command > 0
        answered = time.perf_counter()
        alarm = served.receive(last_word + 30)
        delays.append(time.perf_counter() - answered)
        assert time.perf_counter() - last_word > 0.07
        assert (alarm.command, alarm.faults, alarm.sequence) == (0.0, Fault.HOST_LOST, None)
    assert min(delays) <= 0.1


def test_a_real_valve_is_centred_however_serving_ends():
    board = Board()
    controller = Example(board)
    host = Host(Device(controller), simulated=False)
    for control in (Control.NONE, Control.ENABLE):
        host.demand(Demand(9.0, 0.43, 8.6, 20.0, 0.0, 6e4), control)
    assert board.driven[-1] > 0
    with pytest.raises(ZeroDivisionError):
        serve(controller, LocalPort(), until=lambda: 1 / 0)
    assert board.driven[-1] == 0


_WITH_A_VALVE = """
import os, signal
from linkrig.firmware_interface.host.serving import serve_controller
from linkrig.firmware_interface.wire.messages import Readings

class Valve:
    opened = False

    def read(self):
        return Readings(0.43, 6e6, 8e6, 16e6)

    def drive(self, command):
        if self.opened and not command:
            self.opened = False
            os.kill(os.getpid(), signal.{name})  # A second signal, in the midst of centring.
            print("centred", flush=True)
        self.opened = bool(command)

signal.signal(signal.{name}, {handler})
serve_controller("pty", hardware=Valve(), ready=lambda name: print(name, flush=True))
"""


@contextmanager
def open_valve(name, handler="signal.SIG_DFL"):
    """A serving process whose valve is open, and a function that sends it a demand."""
    command = [sys.executable, "-c", _WITH_A_VALVE.format(name=name, handler=handler)]
    no_core = partial(resource.setrlimit, resource.RLIMIT_CORE, (0, 0))
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=no_core) as served:
        try:
            with open_link(SerialPort(served.stdout.readline().strip()), patience=30) as link:
                link.connect(TICK, lockstep=False, simulated=False)
                link.configure(PARAMETERS, SAFETY._replace(watchdog=60.0))

                def demand(control):
                    link.send_demand(0.0, control, Demand(9.0, 0.43, 8.6, 20.0, 0.0, 6e4))
                    return await_reply(link).command

                assert demand(Control.NONE) == 0 < demand(Control.ENABLE)
                yield served, demand
        finally:
            served.kill()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1"])
def test_a_signal_centres_a_real_valve_and_then_ends_the_process(name):
    with open_valve(name) as (served, _):
        served.send_signal(signal.Signals[name])
        assert (served.stdout.read(), served.wait()) == ("centred\n", -signal.Signals[name])


def test_a_programs_own_handler_runs_after_the_valve_is_centred():
    with open_valve("SIGTERM", "lambda *_: print('handled', flush=True)") as (served, demand):
        served.terminate()
        assert [served.stdout.readline() for _ in range(3)] == ["centred\n", *2 * ["handled\n"]]
        assert demand(Control.ENABLE) == 0


def test_under_nohup_a_lost_terminal_changes_nothing():
    with open_valve("SIGHUP", "signal.SIG_IGN") as (served, demand):
        served.send_signal(signal.SIGHUP)
        assert demand(Control.ENABLE) > 0


def test_the_command_serves_an_existing_port_until_ctrl_c():
    cable = PtyPort()
    command = [sys.executable, "-m", "linkrig", "controller", "--port", cable.name]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as served:
        try:
            assert served.stdout.readline() == f"Serving the reference controller on {cable.name}\n"
            assert commands(open_link(cable)) == EXPECTED
        finally:
            served.send_signal(signal.SIGINT)
        assert (served.communicate(), served.returncode) == (("", ""), 0)
    cable.close()


def test_the_command_names_a_port_that_it_makes():
    command = [sys.executable, "-m", "linkrig", "controller", "--port", "listen", "--json"]
    with launch(command) as name, open_link(SerialPort(name)) as link:
        assert commands(link) == EXPECTED


def test_served_with_hardware_it_reports_its_own_sensors():
    board, names, done = Board(), queue.SimpleQueue(), threading.Event()
    keys = {"hardware": board, "ready": names.put, "until": done.is_set}
    thread = threading.Thread(target=serve_controller, args=["pty"], kwargs=keys, daemon=True)
    with pytest.warns(RuntimeWarning, match="only the main thread gets signals"):
        thread.start()
        name = names.get()
    with open_link(SerialPort(name)) as link:
        link.connect(TICK, lockstep=False, simulated=False)
        link.send_demand(0.0, Control.NONE, Demand(9.0, 0.43, 8.6, 20.0, 0.0, 6e4))
        assert await_reply(link).readings == pytest.approx(board.readings)
    done.set()
    thread.join()


def test_the_command_on_a_missing_port_has_no_verdict(linkrig, tmp_path):
    ran = linkrig("controller", "--port", tmp_path / "ttyUSB9")
    assert ran.status == 3
    assert "no such port" in ran.stderr
