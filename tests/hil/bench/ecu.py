"""A controller on CAN that shares no code with linkrig, its DBC, and an slcan adapter for it.

As a program, it prints the name of a pseudo-terminal and runs behind it by its own clock.
"""

import os
import select
import struct
import sys
import time

DBC = """VERSION ""

BS_:

BU_: Machine Ecu

BO_ 256 Angles: 8 Machine
 SG_ Angle : 0|16@1- (0.01,0) [-327|327] "°" Ecu
 SG_ Target : 23|16@0+ (0.01,-100) [-100|555] "deg" Ecu
 SG_ Enable : 32|1@1+ (1,0) [0|1] "" Ecu
 SG_ Reset : 33|1@1+ (1,0) [0|1] "" Ecu
 SG_ Counter : 36|4@1+ (1,0) [0|14] "" Ecu
 SG_ Mode : 40|8@1+ (1,0) [0|255] "" Ecu
 SG_ Spare : 48|8@1+ (1,0) [0|255] "" Ecu

BO_ 2566848546 Drive: 3 Ecu
 SG_ Opening : 0|16@1- (0.1,0) [-100|100] "%" Machine
 SG_ State : 16|8@1+ (1,0) [0|3] "" Machine

BO_ 300 Coils: 4 Ecu
 SG_ A : 0|16@1+ (1,0) [0|1500] "mA" Machine
 SG_ B : 16|16@1+ (1,0) [0|1500] "mA" Machine

BA_DEF_ BO_ "GenMsgCycleTime" INT 0 10000;
BA_DEF_DEF_ "GenMsgCycleTime" 0;
BA_ "GenMsgCycleTime" BO_ 256 20;
"""
DRIVE = 0x18FF0022
DISABLED, ACTIVE, FAULT = 1, 2, 3


class Ecu:
    """A P controller that trips after `watchdog` seconds of silence, or on a sensor's error value."""

    def __init__(self, watchdog=0.07, period=0.02, talks="drive"):
        self.watchdog, self.period, self.talks = watchdog, period, talks
        self.frames, self.state, self.error, self.heard, self.due = [], DISABLED, 0.0, 0.0, 0.0

    def hear(self, now, identifier, data):
        self.frames.append((now, identifier, data))
        if identifier != 256:
            return
        (angle,), (target,), bits = struct.unpack("<h", data[:2]), struct.unpack(">H", data[2:4]), data[4]
        self.heard, self.error = now, (target - 10_000 - angle) / 100
        if self.state != FAULT or bits & 2:
            self.state = FAULT if angle == -32768 else ACTIVE if bits & 1 else DISABLED

    def speak(self, now):
        """The frames that are due."""
        if self.state == ACTIVE and now - self.heard > self.watchdog:
            self.state = FAULT
        if now < self.due:
            return []
        self.due = max(self.due + self.period, now)
        flow = max(-1, min(1, 0.12 * self.error)) * (self.state == ACTIVE)
        opening = flow + 0.08 * ((flow > 0.005) - (flow < -0.005)) * (1 - abs(flow))
        if self.talks == "isobus":
            state = 1 if flow > 0 else 2 if flow < 0 else 0
            return [(0x0CFE3222, bytes([round(250 * abs(flow)), 0xFF, 0x30 | state, *[0xFF] * 5]))]
        if self.talks == "coils":
            return [(300, struct.pack("<HH", round(1500 * max(opening, 0)), round(1500 * max(-opening, 0))))]
        return [(DRIVE, struct.pack("<hB", round(1000 * opening), self.state))]


def serve(ecu):
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    print(os.ttyname(theirs), flush=True)
    unread, is_open = b"", False
    while True:
        ready = select.select([ours, 0], [], [], 0.002)[0]
        if 0 in ready:
            return
        *lines, unread = (unread + (os.read(ours, 4096) if ready else b"")).split(b"\r")
        for line in lines:
            is_open = {b"O": True, b"C": False}.get(line, is_open)
            if digits := {b"t": 3, b"T": 8}.get(line[:1]):
                ecu.hear(
                    time.monotonic(),
                    int(line[1 : 1 + digits], 16),
                    bytes.fromhex(line[2 + digits :].decode()),
                )
            os.write(ours, {b"t": b"z\r", b"T": b"Z\r"}.get(line[:1], b"\r"))
        for identifier, data in ecu.speak(time.monotonic()) if is_open else ():
            os.write(ours, b"T%08X%d%s\r" % (identifier, len(data), data.hex().upper().encode()))


if __name__ == "__main__":
    serve(Ecu(watchdog=float(sys.argv[1]), talks=sys.argv[2]))
