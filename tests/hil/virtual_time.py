"""A wall clock that the test owns, so that real-time runs do not depend on the machine's load."""

from collections import deque

from linkrig.firmware_interface.host import link
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.reference.device import Device
from linkrig.hil.bench import clocks, link_faults, runner, timing


class VirtualLine:
    """A `device`, by default the reference, that takes ``delay(now)`` seconds over each write in turn.

    Its answers then travel for `latency` seconds. Reading the clock takes a little time too.
    """

    def __init__(self, monkeypatch, device=None, delay=lambda now: 1e-4, latency=0.0, name="virtual"):
        self.name, self.delay, self.latency = name, delay, latency
        self.now = self._free = 0.0
        self._device, self._answers = device or Device(ReferenceController()), deque()
        for module in (clocks, link, link_faults, runner, timing):
            monkeypatch.setattr(module, "perf_counter", self.clock)
        monkeypatch.setattr(timing, "sleep", self.sleep)

    def clock(self):
        self.now += 1e-5
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def write(self, data):
        answer = self._device.receive(data, max(self.now, self._free))
        self._free = max(self.now, self._free) + self.delay(self.now)
        self._answers.append((self._free + self.latency, answer))

    def read(self, deadline):
        while self._answers and self._answers[0][0] <= max(deadline, self.now):
            due, answer = self._answers.popleft()
            self.now = max(self.now, due)
            if answer:
                return answer
        self.now = max(self.now, deadline)
        return b"" if self._answers else self._device.receive(b"", self.now)

    def close(self):
        pass
