"""Drops, delays, repeats or damages what is sent to a controller, as a scenario's faults say."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from time import perf_counter

from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.host.link import Link
from linkrig.firmware_interface.wire.framing import TIME_WRAP
from linkrig.firmware_interface.wire.messages import Control, Feature, Reply, Sample
from linkrig.hil.bench.timing import wait_until
from linkrig.hil.scenarios.faults import (
    BYTE_KINDS,
    DAMAGE_KINDS,
    DEFAULT_BYTE_SHARE,
    DEFAULT_DELAY,
    DEFAULT_SHARE,
    TRAFFIC_KINDS,
    TimedFault,
)
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario

SPLIT_PAUSE = 0.001
"""Seconds between the two parts of a frame that is split."""

# What a UART makes of a spike on an idle line, or of a break.
_NOISE_BYTES = (0xFF, 0xFE, 0xF8, 0x80, 0x00)


class LinkFaults:
    """The faults that act on messages at present, and which messages they hit.

    `lost` names the messages that do not arrive at all, and `frozen` those whose sender repeats its last.
    """

    def __init__(self, seed: int):
        self.active: dict[str, TimedFault] = {}
        self.random = random.Random(seed)
        self.lost: set[str | None] = set()
        self.frozen: set[str | None] = set()
        self._credit: dict[tuple[str, Hashable], float] = {}

    def set(self, fault: TimedFault, active: bool) -> None:
        if fault.kind in ("message-lost", "message-frozen"):
            names = self.lost if fault.kind == "message-lost" else self.frozen
            (names.add if active else names.discard)(fault.part)
        elif not active:
            self.active.pop(fault.kind, None)
        elif fault.kind in (*TRAFFIC_KINDS, "cable-pulled") and fault.kind != "counters-wrap":
            self.active[fault.kind] = fault

    @property
    def pulled(self) -> bool:
        return "cable-pulled" in self.active

    @property
    def delay(self) -> float:
        late = self.active.get("frames-delayed")
        return late.size or DEFAULT_DELAY if late else 0.0

    def hits(self, kind: str, message: Hashable = None) -> bool:
        """True for the fault's share of each `message`, evenly spread so that the worst gap is known."""
        if kind not in self.active:
            return False
        share = self.active[kind].size or (DEFAULT_BYTE_SHARE if kind in BYTE_KINDS else DEFAULT_SHARE)
        # A fault that strikes seldom begins with a hit, so that it has one however short it is.
        credit = self._credit.get((kind, message), 1 - share if kind in BYTE_KINDS else 0.0) + share
        hit = credit >= 1 - TIME_SLACK
        self._credit[kind, message] = credit - hit
        return hit

    def next_damage(self, message: Hashable = None) -> str | None:
        """The kind of fault that damages the next frame of this `message`, if any does."""
        return next((kind for kind in DAMAGE_KINDS if self.hits(kind, message)), None)

    def damaged(self, frame: bytes, kind: str, *, kept: int = 0) -> bytes:
        """The frame after one of the `DAMAGE_KINDS`. The `kept` bytes at each end stay where they are."""
        if kind == "frames-corrupted":
            # One bit is flipped behind the header, where only a checksum can find it.
            flipped, first = bytearray(frame), len(frame) // 3
            flipped[self.random.randrange(first, max(len(frame) - 1, first + 1))] ^= (
                1 << self.random.randrange(8)
            )
            return bytes(flipped)
        place = self.random.randrange(kept, max(len(frame) - kept, kept + 1))
        if kind == "missing-byte":
            return frame[:place] + frame[place + 1 :]
        # Beside noise, the frame's own first byte is the one most likely to mislead a parser.
        return frame[:place] + self.random.choice((self.noise(), frame[:1])) + frame[place:]

    def noise(self) -> bytes:
        """A byte that nobody has sent."""
        return bytes([self.random.choice(_NOISE_BYTES)])


class PeriodicSender:
    """Says which periodic messages are due, and holds their frames for as long as `faults` delay them.

    `periods` has each message's period (s), by the name that a fault would give it.
    """

    def __init__(self, periods: Mapping[str, float], faults: LinkFaults, start: float):
        self._names, self._periods = list(periods), list(periods.values())
        self._faults, self._start = faults, start
        self._counts = [0] * len(periods)
        self._last: dict[int, bytes] = {}
        self._held: deque[tuple[float, int, bytes]] = deque()

    def frames(self, time: float, encode: Callable[[int, int], bytes]) -> Iterator[tuple[int, bytes]]:
        """Each message's place and frame that gets through at `time`.

        `encode` is given a message's place and how many of it came before. An infinite period means once.
        """
        faults, held = self._faults, self._held
        for place, (period, count) in enumerate(zip(self._periods, self._counts, strict=True)):
            if self._start + (count and count * period) > time + TIME_SLACK:
                continue
            self._counts[place] += 1
            if self._names[place] not in faults.frozen or place not in self._last:
                self._last[place] = encode(place, count)
            frame = self._last[place]
            if self._names[place] not in faults.lost and not faults.hits("frames-dropped", place):
                if damage := faults.next_damage(place):
                    frame = faults.damaged(frame, damage)
                held += [(time + faults.delay, place, frame)] * (1 + faults.hits("frames-repeated", place))
        if faults.pulled:
            held.clear()
        while held and held[0][0] <= time + TIME_SLACK:
            yield held.popleft()[1:]


class FaultInjector:
    """Sends a run's ticks over a link. `answered_damaged` counts replies to frames that it corrupted."""

    def __init__(self, link: Link, scenario: Scenario, tick: float, seed: int, lockstep: bool):
        self.answered_damaged = 0
        self.last_frame = b""
        self._link, self._tick = link, tick
        self._faults = LinkFaults(seed)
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
        self._restart_due |= fault.kind == "controller-reset"
        self._faults.set(fault, active)

    def send(self, time: float, control: int, sample: Sample) -> Iterator[int]:
        """Write what gets through at `time`. After each frame that earns a reply, give its number."""
        link = self._link
        time = self._time = self._epoch + time
        if self._restart_due and isinstance(link, FrameLink):
            self._restart_due, self.last_frame = False, b""
            self._held.clear()
            yield link.send_restart(time)
        elif self._faults.active or self._held:
            yield from self._send_faulty(time, control, sample)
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

    def _send_faulty(self, time: float, control: int, sample: Sample) -> Iterator[int]:
        link, held, self.last_frame = self._link, self._held, b""
        if self._faults.pulled:
            held.clear()
        if self._faults.pulled or self._faults.hits("frames-dropped"):
            link.sequence += 1
        elif damage := self._faults.next_damage():
            # A frame whose ends are whole spoils no other, so each of the rest still earns its reply.
            link.port.write(self._faults.damaged(link.encode(time, control, sample), damage, kept=2))
            self._damaged.append(link.sequence)
        else:
            held.append((time + self._faults.delay, (time, control, sample)))
        silent = True
        while held and held[0][0] <= time + TIME_SLACK:
            # A late frame is numbered only now, or the silences before it would make it stale.
            silent, frame = False, link.encode(*held.popleft()[1])
            yield from self._deliver(frame, link.sequence)
        if silent and self._tells_time and isinstance(link, FrameLink):
            yield link.send_silence(time)

    def _deliver(self, frame: bytes, sequence: int) -> Iterator[int]:
        port, cut = self._link.port, 0
        if self._faults.hits("frames-split"):
            cut = self._faults.random.randrange(len(frame))
            port.write(frame[:cut])
            wait_until(perf_counter() + min(SPLIT_PAUSE, self._tick / 20))
        port.write(frame[cut:])
        yield sequence
        if self._faults.hits("frames-repeated"):
            port.write(frame)
            # The link itself discards a second reply, if it can tell it by its number.
            if self._link.codec.sequence_wrap is None:
                yield sequence
