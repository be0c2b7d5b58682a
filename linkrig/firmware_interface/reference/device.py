"""The controller's end of the protocol: bytes in, bytes out. c/device.c mirrors it."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable

from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.framing import TIME_WRAP, VERSION, Frame, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import (
    Demand,
    Feature,
    Group,
    Identity,
    Kind,
    Mode,
    Reason,
    Sample,
    State,
)
from linkrig.firmware_interface.wire.parameters import GROUP_FIELDS

_Answer = tuple[int, bytes]

_FEATURES = ~Feature.SENSORS
# All that is announced to a host that does not ask for more.
_FIRST_FEATURES = 2 * Feature.SENSORS - 1


class _Refused(Exception):
    """Carries the `Reason` why a request is not obeyed."""


class Device:
    """Gives each intact request exactly one answer. `now` is the device's own clock, in seconds."""

    def __init__(self, controller: ReferenceController):
        self.controller = controller
        self._reader = FrameReader()
        self._now = 0
        self._handlers: dict[int, Callable[[Frame], _Answer]] = {
            Kind.HELLO: self._hello,
            Kind.TICK: self._tick,
            Kind.SILENCE: self._silence,
            Kind.WRITE: self._write,
            Kind.READ: self._read,
            Kind.RESTART: self._restart,
            Kind.DEMAND: self._demand,
        }

    def receive(self, data: bytes, now: float) -> bytes:
        """What to send after `data` has arrived. Call it every few milliseconds, with no data if need be."""
        self._now = messages.microseconds(now) % TIME_WRAP
        sent = b""
        if not self.controller.lockstep and self.controller.watch(self._now):
            sent = encode_frame(Frame(Kind.ALARM, 0, self._now, self._status()))
        for frame in self._reader.feed(data):
            # Answering an answer would keep a line that echoes busy for ever.
            if not frame.kind & messages.FROM_CONTROLLER:
                kind, payload = self._answer(frame)
                sent += encode_frame(Frame(kind, frame.sequence, frame.time, payload))
        return sent

    def _answer(self, frame: Frame) -> _Answer:
        try:
            _require(frame.version == VERSION, Reason.OTHER_VERSION)
            _require(frame.kind in self._handlers, Reason.UNKNOWN_MESSAGE)
            return self._handlers[frame.kind](frame)
        except _Refused as refused:
            return Kind.REFUSAL, messages.REFUSAL.pack(refused.args[0], frame.kind)
        except struct.error:
            return Kind.REFUSAL, messages.REFUSAL.pack(Reason.BAD_PAYLOAD, frame.kind)

    def _hello(self, frame: Frame) -> _Answer:
        mode, period = messages.HELLO.unpack_from(frame.payload)
        _require(0 < period < TIME_WRAP // 2, Reason.BAD_PAYLOAD)
        self.controller.greet(bool(mode & Mode.SIMULATED), bool(mode & Mode.LOCKSTEP), period)
        features = _FEATURES
        for group in set(Group).difference(self.controller.taken_groups):
            features &= ~Feature[group.name]
        if self.controller.hardware is not None:
            features |= Feature.SENSORS
        if not mode & Mode.ALL_FEATURES:
            features &= _FIRST_FEATURES
        return Kind.IDENTITY, messages.pack_identity(Identity(self.controller.name, features))

    def _tick(self, frame: Frame) -> _Answer:
        control, *sample = messages.TICK.unpack_from(frame.payload)
        if self.controller.greeted:
            _require(self.controller.simulated, Reason.NOT_NOW)
            self.controller.tick(frame.sequence, frame.time, self._now, control, Sample(*sample))
        return Kind.REPLY, self._status()

    def _silence(self, frame: Frame) -> _Answer:
        if self.controller.lockstep:
            self.controller.watch(frame.time)
        return Kind.REPLY, self._status()

    def _write(self, frame: Frame) -> _Answer:
        group, values = self._group_of(frame), messages.unpack_values(frame.payload[1:])
        _require(len(values) >= len(GROUP_FIELDS[group]), Reason.BAD_PAYLOAD)
        _require(self.controller.greeted and self.controller.state is not State.ACTIVE, Reason.NOT_NOW)
        self.controller.store(group, values[: len(GROUP_FIELDS[group])])
        return self._read(frame)

    def _read(self, frame: Frame) -> _Answer:
        group = self._group_of(frame)
        values = messages.pack_values(self.controller.groups.get(group, ()))
        return Kind.VALUES, bytes((group, self.controller.ready)) + values

    def _restart(self, frame: Frame) -> _Answer:
        _require(self.controller.simulated, Reason.NOT_NOW)
        self.controller.power_up()
        return Kind.REPLY, self._status()

    def _demand(self, frame: Frame) -> _Answer:
        controller = self.controller
        control, *values = messages.DEMAND.unpack_from(frame.payload)
        if controller.hardware is None or controller.simulated:
            raise _Refused(Reason.NOT_NOW)
        readings = controller.hardware.read()
        demand = Demand(*values)
        # The host worked out one output for one stroke, and the rod has moved on since.
        if getattr(controller.hardware, "measures_output", False):
            output = readings.stroke
            travel = (output - demand.output) / demand.gear_ratio if demand.gear_ratio else math.nan
            readings = readings._replace(stroke=demand.stroke + travel)
        else:
            output = demand.output + demand.gear_ratio * (readings.stroke - demand.stroke)
        if controller.greeted:
            sample = Sample(
                demand.setpoint, output, *readings, demand.gear_ratio, demand.load, demand.reduced_mass
            )
            controller.tick(frame.sequence, frame.time, self._now, control, sample)
        status = (controller.command, controller.reference, controller.state, controller.faults)
        return Kind.REPORT, messages.pack(messages.REPORT, *status, self._now, *readings)

    def _group_of(self, frame: Frame) -> Group:
        _require(bool(frame.payload) and frame.payload[0] in self.controller.taken_groups, Reason.BAD_PAYLOAD)
        return Group(frame.payload[0])

    def _status(self) -> bytes:
        it = self.controller
        return messages.pack(messages.REPLY, it.command, it.reference, it.state, it.faults)


def _require(condition: bool, reason: Reason) -> None:
    if not condition:
        raise _Refused(reason)
