"""When ticks are sent, and how long their replies are waited for: in lockstep, or in real time."""

from __future__ import annotations

import math
from collections import deque
from time import perf_counter

from linkrig.firmware_interface.host.link import Link
from linkrig.firmware_interface.wire.messages import Reply, Sample
from linkrig.hil.bench.connection import FellBehind
from linkrig.hil.bench.link_faults import FaultInjector
from linkrig.hil.bench.timing import SPIN, Durations, Timing, wait_until

CLOCKS = ("lockstep", "realtime")

_RESEND = 0.5
# With more ticks unanswered, writes could block on the port's buffer, and the bench would seem late.
_MOST_UNANSWERED = 200
# A pseudo-terminal has two processes to wake, which is no fault of the controller's.
_WAKING = 0.0005


class Lockstep:
    """Simulated time waits for every reply, so a run repeats exactly. `waits` is how long each took."""

    logged: tuple[float, ...] = ()

    def __init__(self, link: Link, injector: FaultInjector):
        self.waits = Durations()
        self._link, self._injector = link, injector
        self._reply = Reply(0.0)

    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        """Send the tick at `time`, and give the latest reply."""
        for sequence in self._injector.send(time, control, sample):
            self._await(sequence)
        return self._reply

    def _await(self, sequence: int) -> None:
        link, injector, now = self._link, self._injector, perf_counter()
        began, give_up = now, now + link.patience
        while now < give_up:
            reply = link.receive(min(now + _RESEND, give_up))
            if reply is not None:
                injector.note(reply)
                self._reply = reply
                if reply.sequence is not None and reply.sequence >= sequence:
                    self.waits.add(perf_counter() - began)
                    return
            elif injector.last_frame:
                link.repeat(injector.last_frame)
            now = perf_counter()
        raise link.failure()


class RealTime:
    """Tick n is due at n periods after the first, whatever happened in between.

    A reply is late if it is not back within one period of its tick being sent; the valve then keeps its last
    command. `wire` (s) is the line's time for both, where the port itself does not take it. A tick is late,
    and the bench's fault, if it is sent over half a period after it was due.
    """

    def __init__(self, link: Link, injector: FaultInjector, tick: float, wire: float):
        self.timing = Timing(grace=min(wire, _WAKING))
        self.lateness = self.round_trip = math.nan
        self._link, self._injector, self._tick, self._wire = link, injector, tick, wire
        self._reply = Reply(0.0)
        self._epoch: float | None = None
        self._unanswered: deque[tuple[int, float]] = deque()
        self._missed = False
        self._unreadable = link.codec.damaged

    @property
    def logged(self) -> tuple[float, ...]:
        """The latest tick's values for the `TIMING_COLUMNS`."""
        return self.lateness, self.round_trip

    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        """Send the tick at `time` when it is due, and give the latest reply."""
        if self._epoch is None:
            self._epoch = perf_counter()
        due, timing = self._epoch + time, self.timing
        self.round_trip = math.nan
        if self._unanswered:
            # A late reply is timed when it comes, and not when the next one is looked for.
            self._collect(due - SPIN)
        sent = wait_until(due)
        self.lateness = sent - due
        punctual = self.lateness <= self._tick / 2
        timing.lateness.add(self.lateness)
        timing.late_ticks += not punctual

        awaited = [(sequence, sent) for sequence in self._injector.send(time, control, sample)]
        self._unanswered += awaited
        if not awaited:
            self._collect(sent)
            return self._reply
        deadline = sent + self._tick + timing.grace - self._wire
        # A controller that is slow all the time must not drag the bench behind with it.
        self._collect(min(deadline, due + self._tick) if self._missed else deadline)
        self._missed = bool(self._unanswered)
        timing.awaited += punctual
        timing.late_replies += punctual and self._missed
        if self._missed:
            self._watch_backlog(sent)
        return self._reply

    def _watch_backlog(self, now: float) -> None:
        """Tell a controller that is slow, which is a verdict, from one that has gone, which is none."""
        owed, timing = len(self._unanswered), self.timing
        timing.backlog = max(timing.backlog, owed * self._tick)
        waited, patience = now - self._unanswered[0][1], self._link.patience
        if not math.isnan(self.round_trip) and (owed > _MOST_UNANSWERED or waited > patience / 2):
            timing.backlog = math.inf
            raise FellBehind
        if waited > patience:
            raise self._link.failure()

    def _collect(self, deadline: float) -> None:
        """Take replies until none is owed, or until `deadline`."""
        link, unanswered = self._link, self._unanswered
        while (reply := link.receive(deadline)) is not None:
            self._injector.note(reply)
            self._reply, now = reply, perf_counter()
            if (sent := self._settle(reply)) is not None:
                self.round_trip = now - sent + self._wire
                self.timing.round_trip.add(self.round_trip)
                if not unanswered:
                    return
            elif now > deadline:
                return

    def _settle(self, reply: Reply) -> float | None:
        """Strike off the tick that `reply` answers, and any before it, and give the time it was sent."""
        codec, unanswered, sent = self._link.codec, self._unanswered, None
        if codec.sequence_wrap is None:
            # Without numbers, replies are matched in order, and one that could not be read also counts.
            garbled, self._unreadable = codec.damaged - self._unreadable, codec.damaged
            for _ in range(min(1 + garbled, len(unanswered))):
                sent = unanswered.popleft()[1]
        while (
            codec.sequence_wrap
            and reply.sequence is not None
            and unanswered
            and unanswered[0][0] <= reply.sequence
        ):
            sent = unanswered.popleft()[1]
        return sent
