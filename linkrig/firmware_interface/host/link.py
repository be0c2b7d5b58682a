"""The host's end of a link to one controller, whatever its port and codec."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, Self, TypeVar

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.ports import Port, other_users
from linkrig.firmware_interface.wire.codec import Codec
from linkrig.firmware_interface.wire.framing import wrapped_difference
from linkrig.firmware_interface.wire.messages import Control, Identity, Reply, Sample, Tick
from linkrig.firmware_interface.wire.parameters import Circuit, Parameters, Safety

# Long enough for a board that resets when its port is opened, and short enough to end a command within 10 s.
PATIENCE = 4.0

_RETRY = 0.25
_QUIET = 0.1
_KEPT_BYTES = 1024
AT_REST = Sample(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0)

_Found = TypeVar("_Found")


class LinkErrors(NamedTuple):
    """Counts since `connect`: input that was unreadable, and replies that were repeated or out of order."""

    damaged: int
    stale: int


class Link:
    """Sends ticks and receives replies. `port` may be swapped for a wrapper, and `sequence` set, at any time.

    `sequence` is the number of the latest tick. It never wraps, and replies are numbered to match.
    """

    def __init__(self, port: Port, codec: Codec, *, patience: float = PATIENCE):
        self.port = port
        self.codec = codec
        self.patience = patience
        self.identity = Identity("unknown")
        self.sequence = 0
        self._replies: deque[Reply] = deque()
        self._answered: int | None = None
        self._command = 0.0
        self._stale = 0
        self._sent = self._heard = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.port.close()

    @property
    def errors(self) -> LinkErrors:
        return LinkErrors(self.codec.damaged, self._stale)

    def connect(
        self, period: float, *, lockstep: bool, simulated: bool = True, sample: Sample = AT_REST
    ) -> Identity:
        """Begin a session with ticks `period` seconds apart, trying for `patience` seconds.

        A codec with no handshake is sent `sample`, with enable clear, until the controller answers.
        """
        if not simulated:
            raise NoVerdictError("a real rig needs linkrig's own protocol; take the [codec] out of the rig")
        self._probe(sample)
        # An echo can pass for a reply, and a reply can look like an echo by chance, but hardly twice.
        if self._echoes():
            replies = self._probe(Sample(*(1.01 * value + 1.25 for value in sample)))
            if self._echoes() and (replies > 1 or not self._heard.replace(self._sent.strip(), b"").strip()):
                raise self.failure()
        self.identity = Identity(f"unnamed ({self.codec._title})")
        self._begin()
        return self.identity

    def configure(
        self, parameters: Parameters, safety: Safety, circuit: Circuit | None = None
    ) -> tuple[str, ...]:
        """Upload and read back the groups of parameters that the controller takes, and name them."""
        return ()

    def encode(self, time: float, control: int, sample: Sample) -> bytes:
        """The bytes of the next tick, for a caller that writes them to the port itself."""
        self.sequence += 1
        self._sent = self.codec.encode(Tick(self.sequence, time, control, sample))
        return self._sent

    def send(self, time: float, control: int, sample: Sample) -> int:
        """Send the next tick, at simulation time `time` (s), and give its number."""
        self.port.write(self.encode(time, control, sample))
        return self.sequence

    def receive(self, deadline: float) -> Reply | None:
        """The next reply, or None if there is none by `deadline` (`perf_counter`), which may have passed."""
        while not self._replies:
            if not self._take(deadline) or perf_counter() > deadline:
                break
        if not self._replies:
            return None
        self._heard = b""
        return self._replies.popleft()

    def repeat(self, request: bytes) -> None:
        """Send a tick again whose reply is overdue, if the protocol answers a repeat without acting twice."""

    def failure(self) -> NoVerdictError:
        """Why no reply comes, judged by what has arrived since the last one."""
        if self._echoes():
            cause = (
                "the port only echoes what it is sent; remove the loopback, or turn off the terminal's echo"
            )
        elif self._heard:
            cause = self._why_unreadable()
        else:
            cause = "the controller does not answer; check its power, the cable, the port and the baud rate"
        return NoVerdictError(f"{self.port.name}: {cause}{other_users(self.port.name)}")

    def _why_unreadable(self) -> str:
        return (
            f"bytes arrive but no reply is among them (the last were {self._heard[-48:]!r}); "
            "check the baud rate, and that the firmware speaks the rig's codec"
        )

    def _require_whole_answer(self, request: bytes) -> None:
        """Raise if the answer to `request` has come but for its end, which would make the link crawl."""

    def _begin(self) -> None:
        self._replies.clear()
        self._answered, self._heard = None, b""
        self._stale = self.codec.damaged = 0

    def _take(self, deadline: float) -> bool:
        """Read once, queue the fresh replies, and say whether anything came."""
        data = self.port.read(deadline)
        self._heard = (self._heard + data)[-_KEPT_BYTES:]
        for reply in self.codec.decode(data) if data else ():
            self._queue(reply)
        return bool(data)

    def _listen(self, duration: float) -> None:
        until = perf_counter() + duration
        while self._take(until) and perf_counter() < until:
            pass

    def _receive_within(self, duration: float) -> Reply | None:
        return self.receive(perf_counter() + duration)

    def _queue(self, reply: Reply) -> None:
        wrap = self.codec.sequence_wrap
        if wrap is None:
            reply = reply._replace(sequence=self.sequence)
        elif reply.sequence is not None:
            sequence = self.sequence + wrapped_difference(reply.sequence, self.sequence, wrap)
            last = self._answered
            if sequence == last and reply.command != self._command:
                # A watchdog that centres the valve has only the last number to print it under.
                reply = reply._replace(sequence=None)
            elif sequence > self.sequence or (last is not None and sequence <= last):
                self._stale += 1
                return
            elif sequence != reply.sequence:
                reply = reply._replace(sequence=sequence)
            self._answered, self._command = sequence, reply.command
        self._replies.append(reply)

    def _echoes(self) -> bool:
        # A terminal that echoes may change the line end.
        sent = self._sent.rstrip(b"\r\n")
        return bool(sent) and any(sent + end in self._heard for end in (self._sent[len(sent) :], b"\r\n"))

    def _probe(self, sample: Sample) -> int:
        """Send a tick until it is answered, and count the replies until the line is quiet."""
        self._begin()
        self._retry(self.encode(0.0, Control.NONE, sample), lambda: self._replies or None)
        # A board that was booting may yet answer the other tries.
        give_up, counted = perf_counter() + self.patience / 2, 0
        while counted < len(self._replies):
            if perf_counter() > give_up:
                raise NoVerdictError(
                    f"{self.port.name}: the controller prints replies without being asked; "
                    "make it print one for each tick that it reads"
                )
            counted = len(self._replies)
            self._listen(_QUIET)
        return counted

    def _retry(self, request: bytes, answer: Callable[[], _Found | None]) -> _Found:
        """Send `request` again and again until `answer` finds something."""
        self._sent, self._heard = request, b""
        give_up = perf_counter() + self.patience
        while True:
            self.port.write(request)
            retry = perf_counter() + _RETRY
            while self._take(retry):
                if (found := answer()) is not None:
                    return found
                if perf_counter() > retry:
                    break
            self._require_whole_answer(request)
            if perf_counter() >= give_up:
                raise self.failure()
