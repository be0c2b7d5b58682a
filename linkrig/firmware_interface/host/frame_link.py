"""The parts of a link that only linkrig's own protocol has: handshake, parameters and the real rig."""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.link import AT_REST, PATIENCE, Link
from linkrig.firmware_interface.host.ports import Port
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.codec import Codec, FrameCodec
from linkrig.firmware_interface.wire.framing import (
    SEQUENCE_WRAP,
    VERSION,
    Frame,
    FrameReader,
    encode_frame,
    last_packet,
)
from linkrig.firmware_interface.wire.messages import (
    Control,
    Demand,
    Feature,
    Group,
    Identity,
    Kind,
    Mode,
    Reply,
    Sample,
    State,
)
from linkrig.firmware_interface.wire.parameters import (
    GROUP_FIELDS,
    LAW_GROUPS,
    Circuit,
    Parameters,
    Safety,
    flattened,
)

# A controller that is running answers well within this time (s), also through a USB adapter.
_PROMPTLY = 0.25


class FrameLink(Link):
    """A link that speaks the protocol of docs/reference/protocol.md."""

    codec: FrameCodec

    def __init__(self, port: Port, *, patience: float = PATIENCE):
        super().__init__(port, FrameCodec(), patience=patience)

    def connect(
        self, period: float, *, lockstep: bool, simulated: bool = True, sample: Sample | None = None
    ) -> Identity:
        mode = Mode.ALL_FEATURES | (Mode.SIMULATED if simulated else 0) | (Mode.LOCKSTEP if lockstep else 0)
        payload = self._ask(
            Kind.HELLO, messages.HELLO.pack(mode, messages.microseconds(period)), Kind.IDENTITY
        )
        try:
            self.identity = messages.unpack_identity(payload)
        except struct.error:
            raise self._malformed(Kind.IDENTITY) from None
        if not simulated and Feature.SENSORS not in self.identity.features:
            raise NoVerdictError(
                f"{self.port.name}: '{self.identity.name}' has no sensors, so it cannot drive a real rig; "
                "give its firmware a hardware interface, or use linkrig bench"
            )
        self._begin()
        return self.identity

    def require_no_latched_fault(self, period: float) -> None:
        """Refuse a controller that holds a real rig's fault, which a simulated session might clear."""
        # A tick is all that every controller takes before HELLO. One that last drove a real rig refuses it.
        with suppress(NoVerdictError):
            if not self._latched_fault(lambda: self.send(0.0, Control.NONE, AT_REST), attempts=2):
                return
        # A real session keeps a real rig's fault, and drops one that is left from the bench.
        try:
            self.connect(period, lockstep=False, simulated=False)
        except NoVerdictError:
            return
        # A DEMAND reads the sensors, which a board on the bench may not have wired.
        ask = partial(self.send_demand, 0.0, Control.NONE, Demand(0.0, 0.0, 0.0, 1.0, 0.0, 1.0))
        if Feature.SILENCE in self.identity.features:
            ask = partial(self.send_silence, 0.0)
        if latched := self._latched_fault(ask, attempts=4):
            names = ", ".join(messages.fault_names(latched.faults)) or "unnamed"
            raise NoVerdictError(
                f"{self.port.name}: '{self.identity.name}' holds a fault from a real rig ({names}), which a "
                "bench could clear; mend its cause, and clear it with linkrig drive --reset"
            )

    def repeat(self, request: bytes) -> None:
        """A real line may lose a frame."""
        self._require_whole_answer(request)
        self.port.write(request)

    def configure(
        self, parameters: Parameters, safety: Safety, circuit: Circuit | None = None
    ) -> tuple[str, ...]:
        law = LAW_GROUPS.get(type(parameters.gains))
        laws_taken = [group for group in LAW_GROUPS.values() if self._takes(group)]
        if laws_taken and law not in laws_taken:
            names = " or ".join(group.name for group in laws_taken)
            raise NoVerdictError(
                f"{self.port.name}: '{self.identity.name}' takes the gains of another control law than the "
                f"rig's (only the group {names}); build it from this version's linkrig firmware, or change "
                "law in the rig's [controller]"
            )
        # CIRCUIT comes after DRIVE, which clears it.
        offered = {
            Group.SAFETY: safety,
            Group.TRAJECTORY: parameters.trajectory,
            Group.DRIVE: parameters.drive,
            law: parameters.gains,
            Group.CIRCUIT: circuit,
        }
        taken = {
            group: flattened(values)
            for group, values in offered.items()
            if group is not None and values is not None and self._takes(group)
        }
        for group, values in taken.items():
            self._ask(Kind.WRITE, bytes([group]) + messages.pack_values(values), Kind.VALUES)
        for group, values in taken.items():
            self._verify(group, GROUP_FIELDS[group], values)
        return tuple(group.name.lower() for group in taken)

    def _takes(self, group: Group) -> bool:
        return Feature[group.name] in self.identity.features

    def read_back(self, group: Group) -> tuple[bool, tuple[float, ...]]:
        """Whether the controller is ready to be enabled, and the values that it holds for `group`."""
        payload = self._ask(Kind.READ, bytes([group]), Kind.VALUES)
        try:
            values = messages.unpack_values(payload[2:])
        except struct.error:
            raise self._malformed(Kind.VALUES) from None
        return bool(payload[1] & 1), values

    def send_silence(self, time: float) -> int:
        """In lockstep, let time pass with no word from the host. It is answered like a tick."""
        return self._send(Kind.SILENCE, time)

    def send_restart(self, time: float) -> int:
        """Make the controller of a simulated plant start as from power-up. It is answered like a tick."""
        return self._send(Kind.RESTART, time)

    def send_demand(self, time: float, control: int, demand: Demand) -> int:
        """A real rig's tick. Its reply has the controller's `readings`."""
        return self._send(Kind.DEMAND, time, messages.pack(messages.DEMAND, control, *demand))

    def _latched_fault(self, ask: Callable[[], int], attempts: int) -> Reply | None:
        """A board that does not answer is booting, and holds nothing."""
        for _ in range(attempts):
            ask()
            if (reply := self._receive_within(_PROMPTLY)) is not None:
                return reply if reply.state == State.FAULT or reply.faults else None
        return None

    def _require_whole_answer(self, request: bytes) -> None:
        """Noise may cost one frame its last byte, so the controller is asked once more."""
        if not FrameReader().feed(self.codec.unclosed + b"\0"):
            return
        self.port.write(request)
        self._listen(_PROMPTLY)
        if self.codec.unclosed:
            raise NoVerdictError(
                f"{self.port.name}: the controller's frames lack their closing zero, so each is read only "
                "when the next begins; send a zero byte after every frame"
            )

    def _why_unreadable(self) -> str:
        """Name the mistakes that are made in a first implementation of the protocol."""
        heard, sent = last_packet(self._heard), last_packet(self._sent)
        if heard is None or sent is None:
            return super()._why_unreadable()
        (answer, crc, right_crc), request = heard, sent[0]
        if crc != right_crc:
            mistake = f"its CRC is {crc.hex(' ')}, and should be {right_crc.hex(' ')}"
        elif answer.kind == Kind.ALARM:
            mistake = "it is an ALARM, and no answer follows"
        elif answer.sequence != request.sequence:
            mistake = f"its sequence is {answer.sequence}, and should be the request's, {request.sequence}"
        else:
            mistake = f"its kind is 0x{answer.kind:02X}, with {len(answer.payload)} bytes of payload"
        return (
            f"the controller's last frame does not answer {Kind(request.kind).name}: {mistake}; "
            "compare it with docs/reference/protocol.md"
        )

    def _frame(self, kind: Kind, time: float, payload: bytes) -> bytes:
        self.sequence += 1
        self._sent = encode_frame(Frame(kind, self.sequence, messages.microseconds(time), payload))
        return self._sent

    def _send(self, kind: Kind, time: float, payload: bytes = b"") -> int:
        self.port.write(self._frame(kind, time, payload))
        return self.sequence

    def _ask(self, kind: Kind, payload: bytes, expected: Kind) -> bytes:
        def answer() -> Frame | None:
            frame = self.codec.answer
            return frame if frame and frame[:2] == (expected, self.sequence % SEQUENCE_WRAP) else None

        self.codec.answer = None
        frame = self._retry(self._frame(kind, 0.0, payload), answer)
        self._heard = b""
        if frame.version != VERSION:
            raise NoVerdictError(
                f"{self.port.name}: the controller speaks version {frame.version} of the protocol, and this "
                f"linkrig version {VERSION}; update the older of the two"
            )
        return frame.payload

    def _verify(self, group: Group, names: Sequence[str], values: Sequence[float]) -> None:
        ready, held = self.read_back(group)
        who = f"{self.port.name}: the controller"
        if not held:
            raise NoVerdictError(
                f"{who} did not keep the {group.name.lower()} values; check how it stores them"
            )
        # Older firmware keeps only the values that it knows, which come first.
        sent = messages.unpack_values(messages.pack_values(values))
        for name, wanted, found in zip(names, sent, held, strict=False):
            if found != wanted:
                raise NoVerdictError(
                    f"{who} read back {name} = {found:g}, not {wanted:g}; check how it stores it"
                )
        if not ready:
            raise NoVerdictError(
                f"{who} finds its parameters out of range; check the gains and safety limits"
            )

    def _malformed(self, kind: Kind) -> NoVerdictError:
        return NoVerdictError(
            f"{self.port.name}: the controller's {kind.name} is too short; see docs/reference/protocol.md"
        )


def open_link(port: Port, codec: Codec | None = None, *, patience: float = PATIENCE) -> Link:
    """The link for `codec`, which by default is linkrig's own protocol. Leaving it closes the port."""
    if codec is None or isinstance(codec, FrameCodec):
        return FrameLink(port, patience=patience)
    return Link(port, codec, patience=patience)
