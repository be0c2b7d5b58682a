"""Demands to a real rig's controller on a grid of ticks, and the reports that come back."""

from __future__ import annotations

import math
from collections import deque
from time import perf_counter
from typing import NamedTuple

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.wire.framing import TIME_WRAP
from linkrig.firmware_interface.wire.messages import Control, Demand, Reply, Sample, State
from linkrig.hil.bench.timing import Timing, wait_until
from linkrig.hil.driving.route import Aim
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import Computed, NominalModel

# A cheap oscillator, and a clock that counts whole milliseconds.
_CLOCK_ERROR = 0.03
_CLOCK_STEP = 0.002  # s


class Report(NamedTuple):
    """The answer to the demand with `control` and `aim`. `sample` has the readings and their results.

    `time` is by the controller's clock, which knows when it read its sensors and set its valve. `sent` and
    `received` are by the host's. All are seconds from the stream's start. Pressures that the machine does
    not measure are NaN.
    """

    time: float
    control: Control
    aim: Aim
    sample: Sample
    reply: Reply
    sent: float
    received: float

    @property
    def stopped(self) -> bool:
        return self.reply.state != State.ACTIVE and self.reply.command == 0.0


class _Asked(NamedTuple):
    sequence: int
    sent: float
    control: Control
    aim: Aim | None


class Stream:
    """Collects `reports` to be taken away. It writes no file and shows nothing, so it can always stop.

    With `shaped` the ideal trajectory is sent as the setpoint. `clock_faults` counts the reports whose own
    time was impossible, and was replaced by the host's.
    """

    def __init__(self, link: FrameLink, machine: Machine, nominal: NominalModel, tick: float, shaped: bool):
        self.reports: list[Report] = []
        self.latest: Report | None = None
        self.timing = Timing()
        self.clock_faults = 0
        self._link, self._nominal, self._tick, self._shaped = link, nominal, tick, shaped
        self._machine, self._stroke = machine, sum(machine.stroke) / 2
        self._unanswered: deque[_Asked] = deque()
        self._epoch, self._count, self._sent = perf_counter(), 0, 0.0

    @property
    def now(self) -> float:
        return perf_counter() - self._epoch

    @property
    def pause(self) -> float:
        """The seconds since the last demand was sent."""
        return self.now - self._sent

    @property
    def silence(self) -> float:
        """The seconds for which a demand had gone unanswered when the latest was sent."""
        return self._sent - self._unanswered[0].sent if self._unanswered else 0.0

    def forget_reports(self) -> None:
        self.reports, self.latest = [], None

    def wait(self) -> int:
        """Wait for the next tick, and say how many have passed. Those that were missed are never sent."""
        due = (self._count + 1) * self._tick
        lateness = wait_until(self._epoch + due) - self._epoch - due
        passed = 1 + int(lateness / self._tick)
        self._count += passed
        self.timing.lateness.add(lateness)
        self.timing.late_ticks += lateness > self._tick / 2
        return passed

    def exchange(self, control: Control, aim: Aim | None = None) -> list[Report]:
        """Send a demand, by default to stay put, and give the reports that arrive before the next is due."""
        stroke = self._stroke
        output, *model = self._computed(stroke, aim)
        setpoint = output if aim is None else aim.ideal if self._shaped else aim.setpoint
        self._sent = self.now
        # The time for which the setpoint was planned. Our jitter would make a smooth one look rough.
        time = self._count * self._tick
        sequence = self._link.send_demand(time, control, Demand(setpoint, stroke, output, *model))
        self._unanswered.append(_Asked(sequence, self._sent, control, aim))
        first, deadline = len(self.reports), self._epoch + (self._count + 1) * self._tick
        # One that babbles must not keep us from the next demand, which may be the stop.
        give_up = max(deadline, perf_counter() + self._tick)
        while self._unanswered and perf_counter() < give_up and (reply := self._link.receive(deadline)):
            self._take(reply)
        self.timing.late_replies += bool(self._unanswered)
        self.timing.backlog = max(self.timing.backlog, len(self._unanswered) * self._tick)
        return self.reports[first:]

    def _computed(self, stroke: float, aim: Aim | None) -> Computed:
        return self._nominal.at(stroke, *(() if aim is None else (aim.speed, aim.acceleration)))

    def _take(self, reply: Reply) -> None:
        asked, received = None, self.now
        while (
            self._unanswered and reply.sequence is not None and self._unanswered[0].sequence <= reply.sequence
        ):
            asked = self._unanswered.popleft()
        if asked is None:
            # An alarm. The next report says the same, with readings.
            return
        if reply.readings is None or reply.clock is None:
            raise NoVerdictError(
                f"{self._link.port.name}: the controller answers a DEMAND without its readings; "
                "make it send a REPORT, as docs/reference/protocol.md describes"
            )
        stroke = reply.readings.stroke
        output, *model = self._computed(stroke, asked.aim)
        if math.isfinite(stroke):
            self._stroke = min(max(stroke, self._machine.stroke[0]), self._machine.stroke[1])
        aim = asked.aim or Aim(output, output)
        pressures = reply.readings[1:] if self._machine.sensors.has_pressure else 3 * (math.nan,)
        sample = Sample(aim.setpoint, output, stroke, *pressures, *model)
        time = self._time_of(reply.clock, asked.sent, received)
        self.latest = Report(
            time=time,
            control=asked.control,
            aim=aim,
            sample=sample,
            reply=reply,
            sent=asked.sent,
            received=received,
        )
        self.reports.append(self.latest)
        self.timing.round_trip.add(received - asked.sent)

    def _time_of(self, clock: float, sent: float, received: float) -> float:
        """A reading is taken between its demand and its report, which bounds what a sound clock can say."""
        last = self.latest
        if last is None or last.reply.clock is None:
            return 0.0
        step = (clock - last.reply.clock) % (TIME_WRAP / 1e6)
        least = (1 - _CLOCK_ERROR) * (sent - last.received) - _CLOCK_STEP
        most = (1 + _CLOCK_ERROR) * (received - last.sent) + _CLOCK_STEP
        if least <= step <= most:
            return last.time + step
        self.clock_faults += 1
        return last.time + sent - last.sent
