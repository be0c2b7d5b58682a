"""A controller with a plant of its own, on a clock that moves only while the host waits for a tick.

So these tests run faster than real time, and alike on any machine.
"""

import math
import threading
from collections import deque
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import tomlkit

from linkrig.firmware_interface.host.ports import SerialPort
from linkrig.firmware_interface.host.serving import PtyPort, serve
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.reference.device import Device
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.framing import FrameReader
from linkrig.firmware_interface.wire.messages import Demand, Kind
from linkrig.hil.driving.rehearsal import SimulatedHardware
from linkrig.hil.rig.rig_file import load_rig
from linkrig.sim.hydraulics.nominal import NominalModel


def chute_text(*tables):
    """The built-in rig with more `tables`, and with limits that leave its tuning to other tests."""
    rig = tomlkit.parse(load_rig().text)
    rig["limits"] = {"tracking": "2 deg", "overshoot": "1 deg", "rest": "0.5 deg"}
    return "\n".join([tomlkit.dumps(rig), *tables])


@cache
def chute():
    with TemporaryDirectory() as folder:
        Path(folder, "chute.toml").write_text(chute_text(), encoding="utf-8")
        return load_rig(Path(folder, "chute.toml"))


class Clock:
    """`at` has something happen once the time has come."""

    def __init__(self):
        self.now = 0.0
        self._events = []

    def __call__(self):
        return self.now

    def at(self, time, action):
        self._events.append((time, action))

    def wait_until(self, due):
        self.now = max(self.now, due)
        for event in [event for event in self._events if event[0] <= self.now]:
            self._events.remove(event)
            event[1]()
        return self.now

    def stall(self, seconds):
        self.now += seconds


class Hardware(SimulatedHardware):
    """Starts at `degrees`, and keeps each (time, command). With `sign` −1 its valve is wired backwards."""

    def __init__(self, clock, degrees=120.0, machine=None, sign=1):
        machine = machine or chute().machine
        super().__init__(machine, 0.01, NominalModel(machine).stroke_at(math.radians(degrees)))
        self.commands = []
        self._clock, self._sign = clock, sign

    def drive(self, command):
        self.commands.append((self._clock.now, command))
        super().drive(self._sign * command)

    @property
    def ever_opened(self):
        return any(command for _, command in self.commands)

    @property
    def last_opened(self):
        return max(time for time, command in self.commands if command)

    @property
    def degrees(self):
        self.read()
        return math.degrees(self.plant.state.output)


class Wire:
    """A port to `controller` in this process. `demands` are the (time, control, demand) that the host wrote.

    Answers take `latency` seconds. `carries` and `returns` say whether the next frame gets through each way.
    `own_time` turns the time into that of the controller's clock.
    """

    name = "wire"

    def __init__(self, clock, controller):
        self.controller, self.hardware, self.device = controller, controller.hardware, Device(controller)
        self.demands = []
        self.latency = 0.0
        self.carries = self.returns = lambda: True
        self.own_time = lambda now: now
        self._clock, self._reader, self._answers = clock, FrameReader(), deque()

    def write(self, data):
        now, delay = self._clock.now, 0.0
        for frame in self._reader.feed(data):
            if frame.kind == Kind.DEMAND:
                control, *values = messages.DEMAND.unpack_from(frame.payload)
                self.demands.append((now, control, Demand(*values)))
                delay = self.latency
        answer = self.device.receive(data if self.carries() else b"", self.own_time(now))
        if answer and self.returns():
            self._answers.append((now + delay, answer))

    def read(self, deadline):
        return self._answers.popleft()[1] if self._answers and self._answers[0][0] <= self._clock.now else b""

    def close(self):
        pass


class Unguarded(ReferenceController):
    """It has no watchdog, finds no fault and keeps no limit, so whatever stops it is the host."""

    def host_is_lost(self, silence):
        return False

    def diagnose(self, sample, elapsed):
        return 0

    def limit_command(self, command, stroke):
        return command


class _PatientPort(SerialPort):
    """The clock stands still while the controller's thread works, so its deadlines mean nothing here."""

    def read(self, deadline):
        return super().read(perf_counter() + 60)


@contextmanager
def behind_a_pty(controller):
    """The host's port to `controller`."""
    far_end, finished = PtyPort(), threading.Event()
    thread = threading.Thread(target=serve, args=(controller, far_end, finished.is_set))
    thread.start()
    try:
        yield _PatientPort(far_end.name)
    finally:
        finished.set()
        thread.join()
