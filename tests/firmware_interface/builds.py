"""Building the C firmware, and running it with a scripted clock."""

import struct
import subprocess
from pathlib import Path

from linkrig.firmware_interface.wire.framing import TIME_WRAP
from linkrig.firmware_interface.wire.messages import microseconds
from tests.tools import require

HARNESSES = Path(__file__).with_name("c")


def run(*command, cwd):
    """What a tool prints. It must succeed without a warning."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-4000:]
    assert "warning:" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def make(sources, *arguments):
    return run(require("make"), "--silent", *arguments, cwd=sources)


def link_harness(sources, name, compiler, *flags):
    core = sorted(source.name for source in sources.glob("*.c"))
    run(
        require(compiler),
        "-std=c99",
        "-I.",
        *flags,
        HARNESSES / f"{name}.c",
        *core,
        "-lm",
        "-o",
        name,
        cwd=sources,
    )
    return sources / name


def qemu_command(image):
    machine = ["-M", "netduinoplus2", "-display", "none", "-monitor", "none", "-serial", "pty"]
    return [require("qemu-system-arm"), *machine, "-kernel", image]


class CDevice:
    """The C firmware with the interface of `Device`. It reads and drives `hardware` if there is one."""

    def __init__(self, replay, hardware=None):
        self.hardware = hardware
        command = [replay] if hardware is None else [replay, "sensors"]
        command += ["output"] * getattr(hardware, "measures_output", False)
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def receive(self, data, now):
        readings = (0, 0, 0, 0) if self.hardware is None else self.hardware.read()
        self.process.stdin.write(
            struct.pack("<I4fI", microseconds(now) % TIME_WRAP, *readings, len(data)) + data
        )
        self.process.stdin.flush()
        sent = self.process.stdout.read(int.from_bytes(self.process.stdout.read(4), "little"))
        (valve,) = struct.unpack("<f", self.process.stdout.read(4))
        if valve == valve:
            self.hardware.drive(valve)
        return sent

    def close(self):
        self.process.communicate()
        assert self.process.returncode == 0
