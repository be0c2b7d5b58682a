"""Frames on the wire: a header, a payload and a CRC-32, COBS-encoded between zero bytes."""

from __future__ import annotations

import struct
import zlib
from typing import NamedTuple

from cobs import cobs

VERSION = 1
SEQUENCE_WRAP = 1 << 16
TIME_WRAP = 1 << 32
MAX_PAYLOAD = 240

_HEADER = struct.Struct("<BBHI")
_CRC_SIZE = 4
_LEAST_PACKET = _HEADER.size + _CRC_SIZE
_MOST_ENCODED = _LEAST_PACKET + MAX_PAYLOAD + 1

# One byte of COBS and two delimiters.
OVERHEAD = _LEAST_PACKET + 3


class Frame(NamedTuple):
    """`time` is in microseconds. It and `sequence` are wrapped when the frame is encoded."""

    kind: int
    sequence: int
    time: int
    payload: bytes = b""
    version: int = VERSION


def encode_frame(frame: Frame) -> bytes:
    """The leading zero ends whatever came before, such as a banner or half a frame."""
    kind, sequence, time, payload, version = frame
    body = _HEADER.pack(version, kind, sequence % SEQUENCE_WRAP, time % TIME_WRAP) + payload
    return b"\0" + cobs.encode(body + _crc(body)) + b"\0"


def wrapped_difference(later: int, earlier: int, wrap: int) -> int:
    """How far `later` is ahead of `earlier`, the short way round a counter that wraps."""
    return (later - earlier + wrap // 2) % wrap - wrap // 2


class FrameReader:
    """Finds the intact frames in a stream of bytes, and counts the `damaged` stretches between them."""

    def __init__(self) -> None:
        self.damaged = 0
        self._unfinished = b""

    @property
    def unclosed(self) -> bytes:
        """What has come since the last zero."""
        return self._unfinished

    def feed(self, data: bytes) -> list[Frame]:
        *pieces, rest = (self._unfinished + data).split(b"\0")
        # One byte too many is enough to remember that the piece is too long.
        self._unfinished = rest[: _MOST_ENCODED + 1]
        frames = []
        for piece in filter(None, pieces):
            frame = _decode(piece)
            if frame is None:
                self.damaged += 1
            else:
                frames.append(frame)
        return frames


def last_packet(data: bytes) -> tuple[Frame, bytes, bytes] | None:
    """The last frame of this version in `data`, intact or not, with the CRC that it has and should have."""
    packets = filter(None, map(_unstuffed, reversed(data.split(b"\0")[:-1])))
    packet = next((packet for packet in packets if packet[0] == VERSION), None)
    return None if packet is None else (_frame_of(packet), packet[-_CRC_SIZE:], _crc(packet[:-_CRC_SIZE]))


def _decode(piece: bytes) -> Frame | None:
    packet = _unstuffed(piece)
    return _frame_of(packet) if packet and packet[-_CRC_SIZE:] == _crc(packet[:-_CRC_SIZE]) else None


def _unstuffed(piece: bytes) -> bytes | None:
    try:
        return cobs.decode(piece) if _LEAST_PACKET < len(piece) <= _MOST_ENCODED else None
    except cobs.DecodeError:
        return None


def _frame_of(packet: bytes) -> Frame:
    version, kind, sequence, time = _HEADER.unpack_from(packet)
    return Frame(kind, sequence, time, packet[_HEADER.size : -_CRC_SIZE], version)


def _crc(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CRC_SIZE, "little")
