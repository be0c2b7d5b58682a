"""How ticks and replies are spelled on the wire: the base for any codec, and linkrig's own frames."""

from __future__ import annotations

import struct
from abc import ABC, abstractmethod
from collections.abc import Iterable

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.framing import OVERHEAD, SEQUENCE_WRAP, Frame, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import Control, Kind, Readings, Reason, Reply, Tick

_REASONS: dict[int, str] = {
    Reason.OTHER_VERSION: "it speaks another version of the protocol; update linkrig or the firmware",
    Reason.UNKNOWN_MESSAGE: "it does not know that message; update the firmware",
    Reason.BAD_PAYLOAD: "it cannot use what the message holds; check that linkrig and the firmware match",
    Reason.NOT_NOW: "its state forbids that; check that nothing else talks to it, and reset it",
}


class Codec(ABC):
    """Subclass this to bench a controller that has a protocol of its own."""

    #: Bytes of a tick and its reply together, from which the baud rate is checked. Zero skips the check.
    exchange_size = 0
    #: Whether replies carry `state` and `faults`.
    has_states = False
    #: Where the `sequence` of replies wraps. None if they have none: each then answers the latest tick.
    sequence_wrap: int | None = None
    #: Whether a damaged tick can be told from a sound one.
    has_checksum = True
    #: The bits of `Tick.control` that `encode` passes on. Scenarios that work the others are skipped.
    sent_controls = Control.NONE
    #: The sensors whose readings `encode` passes on. The `output` counts as the stroke's.
    sent_sensors: tuple[str, ...] = Readings._fields
    #: Add one for each stretch of input that `decode` cannot read.
    damaged = 0

    _how_to_add = "pass it on in your Codec, and name it in its sent_controls or sent_sensors"

    @property
    def _title(self) -> str:
        return type(self).__name__

    @abstractmethod
    def encode(self, tick: Tick) -> bytes:
        """The bytes to send."""

    @abstractmethod
    def decode(self, data: bytes) -> Iterable[Reply]:
        """The replies that `data` completes. Bytes come in any pieces, so keep what is left over."""


class FrameCodec(Codec):
    """The protocol of docs/reference/protocol.md. `answer` is the latest frame that was not a reply."""

    exchange_size = 2 * OVERHEAD + messages.TICK.size + messages.REPLY.size
    real_rig_exchange_size = 2 * OVERHEAD + messages.DEMAND.size + messages.REPORT.size
    has_states = True
    sent_controls = Control.ENABLE | Control.RESET | Control.STOP
    sequence_wrap = SEQUENCE_WRAP

    def __init__(self) -> None:
        self.answer: Frame | None = None
        self._reader = FrameReader()

    def encode(self, tick: Tick) -> bytes:
        payload = messages.pack(messages.TICK, tick.control, *tick.sample)
        return encode_frame(Frame(Kind.TICK, tick.sequence, messages.microseconds(tick.time), payload))

    def decode(self, data: bytes) -> list[Reply]:
        replies = []
        for frame in self._reader.feed(data):
            try:
                if (reply := self._reply_in(frame)) is not None:
                    replies.append(reply)
            except struct.error:
                self.damaged += 1
        self.damaged += self._reader.damaged
        self._reader.damaged = 0
        return replies

    @property
    def unclosed(self) -> bytes:
        return self._reader.unclosed

    def _reply_in(self, frame: Frame) -> Reply | None:
        kind = frame.kind
        if kind == Kind.REPLY or kind == Kind.ALARM:
            command, reference, state, faults = messages.REPLY.unpack_from(frame.payload)
            return Reply(command, state, faults, reference, frame.sequence if kind == Kind.REPLY else None)
        if kind == Kind.REPORT:
            command, reference, state, faults, clock, *readings = messages.REPORT.unpack_from(frame.payload)
            return Reply(command, state, faults, reference, frame.sequence, Readings(*readings), clock / 1e6)
        if kind == Kind.REFUSAL:
            reason, refused = messages.REFUSAL.unpack_from(frame.payload)
            name = next((known.name for known in Kind if known == refused), f"message {refused}")
            raise NoVerdictError(f"the controller refused {name}: {_REASONS.get(reason, f'reason {reason}')}")
        if kind in (Kind.IDENTITY, Kind.VALUES):
            self.answer = frame
        return None
