"""Sends ticks over a serial line, and drops, delays or damages them as a scenario's faults say."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterator
from time import sleep

from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.host.link import Link
from linkrig.firmware_interface.wire.framing import TIME_WRAP
from linkrig.firmware_interface.wire.messages import Control, Feature, Reply, Sample
from linkrig.hil.scenarios.faults import DEFAULT_DELAY, DEFAULT_SHARE, TimedFault
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario

_SPLIT_PAUSE = 0.001


class FaultInjector:
    """Sends one scenario's ticks. `answered_damaged` counts replies to frames that it had corrupted."""

    def __init__(self, link: Link, scenario: Scenario, tick: float, seed: int, lockstep: bool):
        self.answered_damaged = 0
        self.last_frame = b""
        self._link, self._tick = link, tick
        self._random = random.Random(seed)
        self._active: dict[str, TimedFault] = {}
        self._credit: dict[str, float] = {}
        self._held: deque[tuple[float, tuple[float, int, Sample]]] = deque()
        self._damaged: deque[int] = deque(maxlen=64)
        self._restart_due = False
        self._tells_time = lockstep and Feature.SILENCE in link.identity.features
        # The first tick comes one before time zero, to clear any fault.
        self._epoch, self._time, link.sequence = tick, 0.0, 0
        for fault in scenario.faults:
            if fault.kind == "counters-wrap":
                wrap = link.codec.sequence_wrap or 1
                self._epoch = (-fault.at - tick) % (TIME_WRAP / 1e6) + tick
                link.sequence = (-round(fault.at / tick) - 2) % wrap

    def set_fault(self, fault: TimedFault, active: bool) -> None:
        if fault.kind == "controller-reset":
            self._restart_due = True
        elif not active:
            self._active.pop(fault.kind, None)
        elif fault.kind != "counters-wrap":
            self._active[fault.kind] = fault

    def send(self, time: float, control: int, sample: Sample) -> Iterator[int]:
        """Write what gets through at `time`. After each frame that earns a reply, give its number."""
        link = self._link
        time = self._time = self._epoch + time
        if self._restart_due and isinstance(link, FrameLink):
            self._restart_due, self.last_frame = False, b""
            self._held.clear()
            yield link.send_restart(time)
        elif self._active or self._held:
            yield from self._mistreat(time, control, sample)
        else:
            self.last_frame = link.encode(time, control, sample)
            link.port.write(self.last_frame)
            yield link.sequence

    def stop(self, sample: Sample) -> None:
        """Tell the controller to stop, past any fault and without waiting for its reply."""
        self._link.send(self._time + self._tick, Control.STOP, sample)

    def note(self, reply: Reply) -> None:
        if self._damaged and reply.sequence in self._damaged:
            self.answered_damaged += 1

    def _mistreat(self, time: float, control: int, sample: Sample) -> Iterator[int]:
        link, held, self.last_frame = self._link, self._held, b""
        if "cable-pulled" in self._active:
            held.clear()
        if "cable-pulled" in self._active or self._hits("frames-dropped"):
            link.sequence += 1
        elif self._hits("frames-corrupted"):
            link.port.write(self._corrupted(link.encode(time, control, sample)))
            self._damaged.append(link.sequence)
        else:
            late = self._active.get("frames-delayed")
            held.append((time + (late.size or DEFAULT_DELAY if late else 0.0), (time, control, sample)))
        silent = True
        while held and held[0][0] <= time + TIME_SLACK:
            # A late frame is numbered only now, or the silences before it would make it stale.
            silent, frame = False, link.encode(*held.popleft()[1])
            yield from self._deliver(frame, link.sequence)
        if silent and self._tells_time and isinstance(link, FrameLink):
            yield link.send_silence(time)

    def _deliver(self, frame: bytes, sequence: int) -> Iterator[int]:
        port, cut = self._link.port, 0
        if self._hits("frames-split"):
            cut = self._random.randrange(len(frame))
            port.write(frame[:cut])
            sleep(min(_SPLIT_PAUSE, self._tick / 20))
        port.write(frame[cut:])
        yield sequence
        if self._hits("frames-repeated"):
            port.write(frame)
            # The link itself discards a second reply, if it can tell it by its number.
            if self._link.codec.sequence_wrap is None:
                yield sequence

    def _hits(self, kind: str) -> bool:
        """True for the fault's share of the frames, evenly spread so that the worst gap is known."""
        if kind not in self._active:
            return False
        credit = self._credit.get(kind, 0.0) + (self._active[kind].size or DEFAULT_SHARE)
        hit = credit >= 1 - TIME_SLACK
        self._credit[kind] = credit - hit
        return hit

    def _corrupted(self, frame: bytes) -> bytes:
        """One bit flipped behind the header, where only a checksum can find it."""
        damaged = bytearray(frame)
        damaged[self._random.randrange(len(frame) // 3, len(frame) - 1)] ^= 1 << self._random.randrange(8)
        return bytes(damaged)
