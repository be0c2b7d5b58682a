"""The least controller that the protocol page allows, by its words alone and with none of our code."""

import math
import struct


def crc(data):
    value = 0xFFFFFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xEDB88320 if value & 1 else 0)
    return struct.pack("<I", value ^ 0xFFFFFFFF)


def frame_by_the_page(kind, sequence, time, payload):
    packet = struct.pack("<BBHI", 1, kind, sequence, time) + payload
    pieces = (packet + crc(packet)).split(b"\0")
    return b"\0" + b"".join(bytes([len(piece) + 1]) + piece for piece in pieces) + b"\0"


def packet_in(encoded):
    pieces, rest = [], encoded
    while rest and rest[0] <= len(rest):
        pieces.append(rest[1 : rest[0]])
        rest = rest[rest[0] :]
    packet = b"\0".join(pieces)
    return packet[:-4] if 13 <= len(encoded) <= 253 and not rest and crc(packet[:-4]) == packet[-4:] else None


class LeastController:
    def __init__(self):
        self.gathered = b""

    def receive(self, data):
        *whole, self.gathered = (self.gathered + data).split(b"\0")
        return b"".join(self.answer(packet) for packet in map(packet_in, whole) if packet)

    def answer(self, packet):
        _, kind, sequence, time = struct.unpack_from("<BBHI", packet)
        if kind == 0x01:
            return frame_by_the_page(0x81, sequence, time, struct.pack("<HB5s", 0, 5, b"least"))
        control, setpoint, output, *_, gear_ratio, _, _ = struct.unpack_from("<B9f", packet, 8)
        speed = 2 * (setpoint - output) / gear_ratio
        command, state = (speed / 0.05 + math.copysign(0.09, speed), 2) if control & 1 else (0, 1)
        return frame_by_the_page(0x82, sequence, time, struct.pack("<ffBH", command, math.nan, state, 0))
