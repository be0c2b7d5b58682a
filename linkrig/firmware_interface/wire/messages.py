"""The protocol's messages and their payloads. docs/reference/protocol.md specifies them."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from enum import IntEnum, IntFlag
from typing import NamedTuple

FROM_CONTROLLER = 0x80


class Sample(NamedTuple):
    """One tick's inputs, in SI. `gear_ratio` is d output / d stroke, and `load` what the rod must push."""

    setpoint: float
    output: float
    stroke: float
    pressure_a: float
    pressure_b: float
    pressure_supply: float
    gear_ratio: float
    load: float
    reduced_mass: float


class Kind(IntEnum):
    HELLO = 0x01
    TICK = 0x02
    SILENCE = 0x03
    WRITE = 0x04
    READ = 0x05
    RESTART = 0x06
    DEMAND = 0x07
    IDENTITY = 0x81
    REPLY = 0x82
    VALUES = 0x84
    REPORT = 0x87
    ALARM = 0xC0
    REFUSAL = 0xFF


class Mode(IntFlag):
    SIMULATED = 1
    LOCKSTEP = 2
    ALL_FEATURES = 4


class Control(IntFlag):
    """Enable and reset act when they go from clear to set. Stop overrides enable."""

    NONE = 0
    ENABLE = 1
    RESET = 2
    STOP = 4


class State(IntEnum):
    INIT = 0
    DISABLED = 1
    ACTIVE = 2
    FAULT = 3


class Fault(IntFlag):
    NONE = 0
    HOST_LOST = 1
    STROKE_SENSOR = 2
    PRESSURE_SENSOR = 4
    OVERPRESSURE = 8
    STALL = 16
    SUPPLY_LOST = 32
    HOSE_BURST = 64
    MOTION_MISMATCH = 128
    BAD_DEMAND = 256


class Group(IntEnum):
    """The sets of parameters that are uploaded whole."""

    SAFETY = 0
    TRAJECTORY = 1
    DRIVE = 2
    GAINS = 3
    PID = 4
    THREE_POINT = 5
    CIRCUIT = 6


class Feature(IntFlag):
    """What a controller offers beyond answering ticks. A `Group`'s name says that it takes that group."""

    NONE = 0
    SAFETY = 1
    TRAJECTORY = 2
    DRIVE = 4
    GAINS = 8
    SILENCE = 16
    RESTART = 32
    SENSORS = 64
    PID = 128
    THREE_POINT = 256
    CIRCUIT = 512


class Reason(IntEnum):
    OTHER_VERSION = 1
    UNKNOWN_MESSAGE = 2
    BAD_PAYLOAD = 3
    NOT_NOW = 4


class Identity(NamedTuple):
    """Who answered the handshake."""

    name: str
    features: Feature = Feature.NONE


class Readings(NamedTuple):
    """What a controller's own sensors measure, in m and Pa. Without pressure sensors, give NaN for those."""

    stroke: float
    pressure_a: float
    pressure_b: float
    pressure_supply: float


class Demand(NamedTuple):
    """What a real rig's controller needs beside its sensors. The last four hold at `stroke`."""

    setpoint: float
    stroke: float
    output: float
    gear_ratio: float
    load: float
    reduced_mass: float


class Tick(NamedTuple):
    """One tick from the host. `sequence` and `time` (s) count on without wrapping."""

    sequence: int
    time: float
    control: int
    sample: Sample


class Reply(NamedTuple):
    """A controller's answer. `command` is −1…1; what a codec does not carry keeps its default.

    `sequence` is that of the tick answered, and None if the controller spoke unasked. A real rig adds its
    `readings`, and the time (s) of its own `clock` at which it took them.
    """

    command: float
    state: int | None = None
    faults: int = 0
    reference: float = math.nan
    sequence: int | None = None
    readings: Readings | None = None
    clock: float | None = None


HELLO = struct.Struct("<BI")
TICK = struct.Struct("<B9f")
DEMAND = struct.Struct("<B6f")
IDENTITY = struct.Struct("<HB")
REPLY = struct.Struct("<ffBH")
REPORT = struct.Struct("<ffBHI4f")
REFUSAL = struct.Struct("<BB")

LARGEST_SINGLE = 3.4e38


def pack(layout: struct.Struct, *values: float) -> bytes:
    """Like ``layout.pack``, but a number too large for single precision becomes infinite, as in C."""
    try:
        return layout.pack(*values)
    except OverflowError:
        return layout.pack(*(v * math.inf if abs(v) > LARGEST_SINGLE else v for v in values))


def pack_values(values: Sequence[float]) -> bytes:
    """A count and that many floats."""
    return pack(struct.Struct(f"<B{len(values)}f"), len(values), *values)


def unpack_values(data: bytes) -> tuple[float, ...]:
    """The inverse of `pack_values`. Raises `struct.error` if `data` is too short."""
    (count,) = struct.unpack_from("<B", data)
    return struct.unpack_from(f"<{count}f", data, 1)


def pack_identity(identity: Identity) -> bytes:
    name = identity.name.encode()[:64]
    return IDENTITY.pack(identity.features, len(name)) + name


def unpack_identity(payload: bytes) -> Identity:
    features, length = IDENTITY.unpack_from(payload)
    name = payload[IDENTITY.size :][:length].decode(errors="replace")
    return Identity("".join(letter if letter.isprintable() else "?" for letter in name), Feature(features))


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


def state_name(state: int | None) -> str:
    """Such as ``active``. A state from a later version is given by number, and none at all as ``-``."""
    return next(
        (known.name.lower() for known in State if known == state), "-" if state is None else str(state)
    )


def fault_names(faults: int) -> list[str]:
    """Such as ``["host-lost"]``. A flag from a later version is given by its bit."""
    bits = (bit for bit in range(int(faults).bit_length()) if faults >> bit & 1)
    return [(Fault(1 << bit).name or f"bit_{bit}").lower().replace("_", "-") for bit in bits]
