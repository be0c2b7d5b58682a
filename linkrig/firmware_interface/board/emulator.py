"""Runs a firmware image on avr8js, an emulator of the ATmega328P, in a Node.js process of its own.

Nothing else in linkrig knows which emulator it is. Times are seconds since power-up, on the chip's clock.
"""

from __future__ import annotations

import base64
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.board.image import Image
from linkrig.firmware_interface.host.launching import own_process_group

# The scripts in avr8js/ correct, and translate, the insides of this very version.
VERSION = "0.21.1"
INSTALL = f"npm install --global avr8js@{VERSION}"

_SCRIPT = Path(__file__).with_name("avr8js") / "main.js"
_NOT_EMULATED = {
    "adc-trigger": "starts the ADC from a timer or pin",
    "clock-prescaler": "divides the chip's clock",
    "deep-sleep": "sleeps more deeply than in idle mode",
    "self-programming": "writes to its own flash",
}


class Edge(NamedTuple):
    """From `time` on, these watched pins are `driven` as outputs, and these of them are `high`."""

    time: float
    high: int
    driven: int


class Upset(NamedTuple):
    """The program left its course at this `address` of flash.

    `kind` is ``watchdog``, ``restart``, ``halt``, ``stack-overflow`` or ``illegal-instruction``.
    """

    time: float
    kind: str
    address: int


class Activity(NamedTuple):
    """What the chip did in one `Emulator.run`."""

    edges: list[Edge]
    transmitted: bytes
    upsets: list[Upset]


class Usage(NamedTuple):
    """What the firmware has used since power-up. The first three are masks of pins."""

    driven: int
    moved: int
    converted: int
    #: The I²C addresses that it called, where there is no device.
    unanswered: list[int]
    #: What its UART receives at, or None if that is off.
    baud: int | None
    #: Bytes that came while the receiver was off.
    unheard: int
    #: The erase and write cycles of each EEPROM cell that has had any, by its address.
    eeprom_writes: dict[int, int]
    #: Whether it sent a byte over SPI, where there is no device.
    used_spi: bool


class Emulator:
    """One chip at a time. Leaving it as a context ends the process."""

    def __init__(self) -> None:
        node, package = find_avr8js()
        self._hertz = 1.0
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [node, _SCRIPT, package],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            **own_process_group(),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self._process.kill()
        with self._errors, suppress(OSError):
            self._process.communicate()

    def power_up(
        self,
        image: Image,
        *,
        watched: int,
        hertz: float = 16e6,
        supply: float = 5.0,
        ads1115: int | None = None,
    ) -> None:
        """Begin with a newly programmed chip. `watched` is the mask of the pins whose edges are wanted."""
        self._hertz = hertz
        memories = {
            "flash": image.flash.hex(),
            "eeprom": image.eeprom.hex(),
            "stackLimit": image.variables_end,
        }
        self._ask(
            "powerUp", memories | {"hertz": hertz, "supply": supply, "watched": watched, "ads1115": ads1115}
        )

    def run(
        self,
        until: float,
        volts: Mapping[int, float | None],
        serial: Iterable[tuple[float, int]] = (),
        *,
        reset: bool = False,
    ) -> Activity:
        """Put `volts` on pins, pulse the reset pin if asked to, and run.

        A pin keeps its volts until it is given others. None is an open wire, as every pin has at first: it
        reads the supply while its pull-up is on, and 0 V otherwise.
        `serial` has bytes for the UART, each after the time at which its stop bit ends, which may be later.
        """
        hertz = self._hertz
        arriving = [(round(time * hertz), byte) for time, byte in serial]
        answer = self._ask(
            "run",
            {"until": round(until * hertz), "volts": list(volts.items()), "serial": arriving, "reset": reset},
        )
        flat = answer["edges"]
        edges = [Edge(flat[at] / hertz, flat[at + 1], flat[at + 2]) for at in range(0, len(flat), 3)]
        upsets = [Upset(cycle / hertz, kind, address) for cycle, kind, address in answer["events"]]
        for upset in upsets:
            if upset.kind in _NOT_EMULATED:
                raise NoVerdictError(
                    f"the firmware {_NOT_EMULATED[upset.kind]} (at 0x{upset.address:04X}), which the "
                    "emulator cannot do; build it without that, or bench a real board with --port"
                )
        return Activity(edges=edges, transmitted=bytes.fromhex(answer["transmitted"]), upsets=upsets)

    def set_i2c_fault(self, fault: str | None) -> None:
        """Break the I²C bus, or mend it with None. The fault outlasts a reset, but not a power-up.

        On an ``open`` bus no device acknowledges, and a transfer that is under way reads 0xFF. On a
        ``shorted`` one both lines are low, and whatever the chip begins waits until the bus is mended.
        """
        if fault not in (None, "open", "shorted"):
            raise ValueError(f"an I²C bus can be 'open' or 'shorted', but not {fault!r}")
        self._ask("setI2cFault", fault)

    def observe_clock(self) -> None:
        """Begin to look for the firmware's clock and the variables that follow it, for `skip_to_wrap`.

        The chip must then be run for longer than the firmware's longest period. It runs slower meanwhile.
        """
        self._ask("observeClock")

    def skip_to_wrap(self, lead: float) -> bool:
        """Leave the firmware as if it had idled until `lead` seconds before millis() and micros() both wrap.

        The emulator's own time goes on as before. Without the Arduino core, a 32-bit count of a timer's
        interrupts is made to wrap. If no clock has been seen since `observe_clock`, this changes nothing
        and returns False.
        """
        return bool(self._ask("skipToWrap", round(lead * self._hertz)))

    def usage(self) -> Usage:
        answer = self._ask("usage")
        return Usage(**answer | {"eeprom_writes": dict(answer["eeprom_writes"])})

    def executed(self) -> bytes:
        """One byte for each word of flash, which is 1 if an instruction there has run since power-up."""
        return base64.b64decode(self._ask("executed"))

    def _ask(self, command: str, argument: object = None) -> Any:
        """Call one of the commands in avr8js/main.js, and give its answer."""
        process = self._process
        assert process.stdin is not None and process.stdout is not None
        with suppress(OSError):
            process.stdin.write(json.dumps([command, argument]).encode() + b"\n")
            process.stdin.flush()
            if (line := process.stdout.readline()).endswith(b"\n"):
                return json.loads(line)
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").splitlines()
        cause = next((line.strip() for line in said if "Error" in line), "it was killed")
        raise NoVerdictError(
            f"the emulator has ended ({cause}); it needs Node.js 18 or later, and: {INSTALL}"
        )


def find_avr8js() -> tuple[str, Path]:
    """The Node.js program, and the folder of the avr8js package."""
    node = shutil.which("node") or shutil.which("nodejs")
    if node is None:
        raise InputError(
            f"the emulated board needs Node.js; install it from nodejs.org, and then run: {INSTALL}"
        )
    other = ""
    for folder in _package_folders(Path(node)):
        with suppress(OSError, ValueError, KeyError):
            version = json.loads((folder / "avr8js" / "package.json").read_bytes())["version"]
            if version == VERSION:
                return node, folder.absolute() / "avr8js"
            other = f" {VERSION}, and this computer has {version}"
    raise InputError(f"the emulated board needs avr8js{other}; install it with: {INSTALL}")


def _package_folders(node: Path) -> Iterator[Path]:
    """Not the working folder: a package that came with somebody's rig must not be run unasked."""
    yield from map(Path, filter(None, os.environ.get("NODE_PATH", "").split(os.pathsep)))
    yield node.resolve().parents[1] / "lib" / "node_modules"
    # npm itself knows best, but takes a while to start.
    if npm := shutil.which("npm"):
        with suppress(OSError, subprocess.SubprocessError):
            asked = subprocess.run([npm, "root", "--global"], capture_output=True, timeout=60, check=True)
            yield Path(os.fsdecode(asked.stdout.strip()))
