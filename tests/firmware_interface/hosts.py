"""A host for a controller whose clock the test sets, and a drive that stands still."""

import threading
import time
from contextlib import contextmanager

from linkrig.firmware_interface.host.frame_link import FrameLink, open_link
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.host.serving import PtyPort
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.reference.safety_section import SafetySection
from linkrig.firmware_interface.wire.messages import Control, Readings, Sample
from tests.firmware_interface.chute_law import PARAMETERS

TICK = 0.01
STILL = Sample(8.6, 8.6, 0.43, 6e6, 8e6, 16e6, 20.0, 0.0, 6e4)
PULLED = STILL._replace(setpoint=9.0)


def limits(rate=100, **keys):
    return SafetySection(**keys).limits(
        PARAMETERS.drive, stroke=(0.35, 0.51), output_at=lambda stroke: 20 * stroke, supply=16e6, rate=rate
    )


SAFETY = limits()


class Example(ReferenceController):
    name = "example"


class Board:
    """Sensors that the test sets, and a valve that remembers what it was told."""

    def __init__(self):
        self.readings = Readings(*STILL[2:6])
        self.driven = []

    def read(self):
        return self.readings

    def drive(self, command):
        self.driven.append(command)


@contextmanager
def peer(respond):
    """The name of a port whose far end sends `respond(what has arrived)` every few milliseconds."""
    far, done = PtyPort(), threading.Event()

    def run():
        while not done.is_set():
            far.write(respond(far.read(time.perf_counter() + 0.002)))

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield far.name
    finally:
        done.set()
        thread.join()
        far.close()


class ClockedPort:
    name = "clocked"

    def __init__(self, device):
        self.device, self.now, self.answers = device, 0.0, b""

    def write(self, data):
        self.answers += self.device.receive(data, self.now)

    def read(self, deadline):
        answers, self.answers = self.answers + self.device.receive(b"", self.now), b""
        return answers

    def close(self):
        pass


def await_reply(link):
    """The reply to the latest tick."""
    deadline = time.perf_counter() + link.patience
    while (reply := link.receive(deadline)) is not None:
        if reply.sequence == link.sequence:
            return reply
    raise link.failure()


class Host(FrameLink):
    """Connected and configured. Its `time` and the controller's clock advance together."""

    def __init__(self, device, safety=SAFETY, parameters=PARAMETERS, lockstep=True, simulated=True):
        super().__init__(ClockedPort(device))
        self.time = 0.0
        self.connect(TICK, lockstep=lockstep, simulated=simulated)
        self.configure(parameters, safety)

    def wait(self, seconds):
        self.time += seconds
        self.port.now += seconds

    def tick(self, sample=PULLED, control=Control.ENABLE):
        self.wait(TICK)
        self.send(self.time, control, sample)
        return await_reply(self)

    def demand(self, demand, control):
        self.wait(TICK)
        self.send_demand(self.time, control, demand)
        return await_reply(self)


def commands(link, start=0.0):
    """What a controller commands in a short lockstep run."""
    link.connect(TICK, lockstep=True)
    link.configure(PARAMETERS, SAFETY)
    found = []
    for number in range(20):
        link.send(start + number * TICK, Control.ENABLE, PULLED)
        found.append(await_reply(link).command)
    return found


EXPECTED = commands(open_link(LocalPort()))
