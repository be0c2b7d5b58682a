"""The host's ports: a device name or pyserial URL, or a controller in this process."""

from __future__ import annotations

import errno
import math
import os
import re
import select
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter, sleep
from typing import Any, Protocol

import serial

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.reference.device import Device

DEFAULT_BAUD = 115_200
WRITE_TIMEOUT = 2.0
CHUNK = 4096
TIMER_STEP = 0.016 if sys.platform == "win32" else 0.0
"""How long past its timeout (s) a wait may last. Windows ends one only at its next 15.6 ms clock tick."""

_BAUD_RATES = (9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600, 2_000_000, 3_000_000)
_MOST_BAUD = 100_000_000
_BITS_PER_BYTE = 10
# The rest of each tick is the controller's, to compute in.
_WIRE_SHARE = 0.9
_POLL = 0.001
_LONGEST_ANSWER = 160
# A USB adapter takes bytes from the driver some milliseconds before it sends them.
_ADAPTER_DELAY = 0.005

_PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
with suppress(ImportError):
    import termios

    _PORT_ERRORS = (OSError, termios.error)


class Port(Protocol):
    """A stream of bytes. Wrap one to tamper with what passes."""

    name: str

    def write(self, data: bytes) -> None: ...

    def read(self, deadline: float) -> bytes:
        """Some bytes as soon as there are any. Empty means that none come by `deadline` (`perf_counter`)."""

    def close(self) -> None: ...


class LocalPort:
    """A controller in this process, whose own time is `clock`'s. It answers within `write`."""

    name = "in-process"

    def __init__(
        self, controller: ReferenceController | None = None, clock: Callable[[], float] = perf_counter
    ):
        self._device = Device(controller or ReferenceController())
        self._clock, self._answers = clock, b""

    def write(self, data: bytes) -> None:
        self._answers += self._device.receive(data, self._clock())

    def read(self, deadline: float) -> bytes:
        answers, self._answers = self._answers, b""
        return answers or self._device.receive(b"", self._clock())

    def close(self) -> None:
        self._answers = b""


class SerialPort:
    """A device name or pyserial URL, 8N1. No call blocks for long, and each failure is a `NoVerdictError`.

    A `lossy` one drops what the other end does not take, because a controller must get back to its watchdog.
    """

    def __init__(self, url: str, baud: int = DEFAULT_BAUD, *, lossy: bool = False):
        _check_baud(baud)
        self.name, self._lossy = url, lossy
        self._baud, self._last_write = baud, 0
        # A controller only waits, and has no deadline that is worth a processor.
        self._overrun = 0.0 if lossy else TIMER_STEP
        patience = _POLL + wire_time(_LONGEST_ANSWER, baud) if lossy else WRITE_TIMEOUT
        # A pseudo-terminal ignores its baud rate, but on macOS it refuses those above 230 400.
        self._serial = _open(url, DEFAULT_BAUD if is_pseudo_terminal(url) else baud, patience)
        self._descriptor = _descriptor_of(self._serial)
        # Set once, because pyserial reconfigures the port each time.
        self._serial.timeout = _POLL if self._descriptor is None else 0
        _shorten_latency(self._serial)

    def write(self, data: bytes) -> None:
        self._last_write = len(data)
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException:
            if self._lossy:
                return
            raise NoVerdictError(
                f"{self.name}: a write was blocked for {WRITE_TIMEOUT:g} s; the other end has stopped "
                "reading, so reset it, and turn off flow control"
            ) from None
        except _PORT_ERRORS as error:
            raise self._lost(error) from None

    def read(self, deadline: float) -> bytes:
        try:
            while True:
                # The stretch that a wait could overrun is spent looking, or a slow peer would make us late.
                left = deadline - perf_counter()
                if data := self._read_within(max(left - self._overrun, 0.0)):
                    return data
                if left <= 0 or perf_counter() >= deadline:
                    return b""
        except _PORT_ERRORS as error:
            raise self._lost(error) from None

    def close(self) -> None:
        """What has been written leaves the line first, since the last of it is an order to stop."""
        try:
            with suppress(*_PORT_ERRORS):
                self._drain()
        finally:
            with suppress(*_PORT_ERRORS):
                self._serial.close()

    def _read_within(self, timeout: float) -> bytes:
        if self._descriptor is not None:
            return self._serial.read(CHUNK) if select.select([self._descriptor], [], [], timeout)[0] else b""
        waiting = self._serial.in_waiting
        return self._serial.read(waiting or 1) if waiting or timeout > 0 else b""

    def _drain(self) -> None:
        if "://" in self.name or not self._serial.is_open:
            return
        give_up = perf_counter() + min(
            2 * wire_time(self._serial.out_waiting, self._baud) + 0.1, WRITE_TIMEOUT
        )
        while self._serial.out_waiting:
            if perf_counter() > give_up:
                # Closing would wait for the unsent bytes, which a blocked port never sends.
                self._serial.reset_output_buffer()
                return
            sleep(_POLL)
        # The driver does not count what the UART itself still holds.
        sleep(wire_time(min(self._last_write, _LONGEST_ANSWER), self._baud) + _ADAPTER_DELAY)

    def _lost(self, error: Exception) -> NoVerdictError:
        cause = f"the port failed ({error}); check the cable and the controller"
        return NoVerdictError(f"{self.name}: {cause}{other_users(self.name)}")


def is_pseudo_terminal(name: str) -> bool:
    return any(re.match(r"/dev/(?:pts/|ttys\d)", path) for path in (name, os.path.realpath(name)))


def wire_time(size: int, baud: int) -> float:
    """The seconds that `size` bytes take."""
    return size * _BITS_PER_BYTE / baud


def require_baud(size: int, rate: float, baud: int) -> None:
    """Refuse a `rate` (Hz) at which a tick and its reply, `size` bytes together, do not fit on the line."""
    _check_baud(baud)
    needed = size * _BITS_PER_BYTE * rate / _WIRE_SHARE
    if baud < needed:
        enough = next((usual for usual in _BAUD_RATES if usual >= needed), math.ceil(needed))
        raise InputError(
            f"{baud} baud cannot carry {rate:g} Hz: a tick and its reply are {size} bytes, "
            f"which take {1e3 * wire_time(size, baud):.3g} ms of the {1e3 / rate:.3g} ms between ticks; "
            f"use --baud {enough}, or a rate of at most {math.floor(rate * baud / needed)} Hz"
        )


def other_users(name: str) -> str:
    """A sentence, to end a message with, on the other programs that hold a port. Only Linux tells."""
    device = os.path.realpath(name)
    users = set()
    for process in Path("/proc").glob("[0-9]*") if device.startswith("/dev/") else ():
        with suppress(OSError):
            held = {os.path.realpath(descriptor) for descriptor in (process / "fd").iterdir()}
            # The program behind a pseudo-terminal holds both of its ends.
            if (
                device in held
                and not held & {"/dev/ptmx", "/dev/pts/ptmx"}
                and int(process.name) != os.getpid()
            ):
                users.add(f"{(process / 'comm').read_text().strip()} (process {process.name})")
    return f". Another program has the port open: close {', '.join(sorted(users))}" if users else ""


def _check_baud(baud: int) -> None:
    if not 0 < baud <= _MOST_BAUD:
        raise InputError(f"{baud} is no baud rate; give one such as {DEFAULT_BAUD}")


def _open(url: str, baud: int, patience: float) -> Any:
    if not url.strip():
        raise InputError("the port's name is empty; give one such as /dev/ttyUSB0 or COM3")
    # RFC 2217 refuses a write timeout, but its socket has one of its own.
    write_timeout = None if url.lower().startswith("rfc2217://") else patience
    try:
        return serial.serial_for_url(url, baud, timeout=0, write_timeout=write_timeout, exclusive=True)
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"cannot use the port '{url}' at {baud} baud ({error}); give a device name such as /dev/ttyUSB0 "
            "or COM3, or a pyserial URL such as socket://localhost:7000"
        ) from None
    except _PORT_ERRORS as error:
        raise NoVerdictError(f"{url}: {_why_not_open(url, error)}") from None


def _why_not_open(url: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives only the text of the error, and a port in use denies access.
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return f"the port is in use; close any serial monitor or other bench{other_users(url)}"
    if code == errno.EACCES:
        return "no permission to open the port; join the group that owns it, often dialout, and log in again"
    if "://" in url:
        return f"cannot connect ({error}); check the URL, and that the controller is listening"
    missing = code == errno.ENOENT or "FileNotFoundError" in str(error)
    return (
        f"{'no such port' if missing else f'cannot open it as a serial port ({error})'}; {_existing_ports()}"
    )


def _existing_ports() -> str:
    from serial.tools.list_ports import comports

    found = [
        port.device if port.description == "n/a" else f"{port.device} ({port.description})"
        for port in sorted(comports())
    ]
    return (
        f"the ports here are {', '.join(found)}"
        if found
        else "there are no serial ports here, so plug one in"
    )


def _descriptor_of(port: Any) -> int | None:
    try:
        return port.fileno()
    except (OSError, AttributeError):
        return None


def _shorten_latency(port: Any) -> None:
    """Ask an FTDI adapter not to hold bytes for 16 ms, and TCP not to gather them. Others have no need."""
    with suppress(AttributeError, ValueError, NotImplementedError, OSError):
        port.set_low_latency_mode(True)
    with suppress(AttributeError, OSError):
        port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
