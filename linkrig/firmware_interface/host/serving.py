"""Serving a controller on a port: one that exists, a new pseudo-terminal, or a loopback socket."""

from __future__ import annotations

import os
import re
import select
import socket
import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from time import perf_counter

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.host.ports import CHUNK, DEFAULT_BAUD, Port, SerialPort
from linkrig.firmware_interface.host.signals import gets_signals, run_then_make_safe
from linkrig.firmware_interface.reference.controller import Hardware, ReferenceController
from linkrig.firmware_interface.reference.device import Device

# How late the watchdog can be.
_WAKE = 0.004


def serve_controller(
    port: str,
    *,
    baud: int = DEFAULT_BAUD,
    hardware: Hardware | None = None,
    ready: Callable[[str], object] = print,
    until: Callable[[], bool] = lambda: False,
) -> None:
    """Serve the reference controller on a device name or pyserial URL, until `until` is true.

    ``pty`` and ``listen[:NUMBER]`` make a port, and `ready` is given the name that the host opens. With
    `hardware`, the controller can also drive a real rig, whose valve is centred however serving ends. That
    includes a signal such as SIGTERM or SIGHUP, but only if this is called from the main thread.
    """
    if hardware is not None and not gets_signals():
        warnings.warn(
            "only the main thread gets signals, so SIGTERM or SIGHUP would leave the valve open; call "
            "serve_controller from the main thread, or handle them there and make `until` true",
            RuntimeWarning,
            stacklevel=2,
        )
    opened = open_served_port(port, baud)
    ready(opened.name)
    serve(ReferenceController(hardware), opened, until)


def serve(controller: ReferenceController, port: Port, until: Callable[[], bool] = lambda: False) -> None:
    """Answer the host until `until` says to stop. However it ends, a real valve is left centred."""
    device = Device(controller)

    def answer_the_host() -> None:
        while not until():
            data = port.read(perf_counter() + _WAKE)
            if answer := device.receive(data, perf_counter()):
                port.write(answer)

    with closing(port):
        run_then_make_safe(answer_the_host, controller.disable)


def open_served_port(url: str, baud: int = DEFAULT_BAUD) -> Port:
    """The controller's end of `url`. For ``pty`` and ``listen[:NUMBER]``, its name is what the host opens.

    ``pty`` makes a pseudo-terminal, or listens where there are none.
    """
    if url == "pty":
        return PtyPort() if hasattr(os, "openpty") else ListeningPort()
    if url.partition(":")[0] == "listen":
        written = re.fullmatch(r"listen(?::([0-9]{1,5}))?", url)
        if written is None or int(written[1] or 0) > 0xFFFF:
            raise InputError(f"'{url}' names no TCP port; write listen, or a number as in listen:7000")
        return ListeningPort(int(written[1] or 0))
    return SerialPort(url, baud, lossy=True)


def _readable(source: int | socket.socket, deadline: float) -> bool:
    return bool(select.select([source], [], [], max(deadline - perf_counter(), 0.0))[0])


class PtyPort:
    """The far end of a new pseudo-terminal. Like a UART, it loses what nobody reads rather than wait."""

    def __init__(self) -> None:
        import tty

        # Holding the host's end open lets hosts come and go.
        self._ours, self._hosts = os.openpty()
        tty.setraw(self._hosts)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._hosts)

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._ours, data)

    def read(self, deadline: float) -> bytes:
        with suppress(BlockingIOError):
            if _readable(self._ours, deadline):
                return os.read(self._ours, CHUNK)
        return b""

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._hosts)


class ListeningPort:
    """A TCP port that only this machine can reach, for one host at a time."""

    def __init__(self, number: int = 0):
        try:
            self._server = socket.create_server(("127.0.0.1", number))
        except OSError as error:
            raise NoVerdictError(
                f"cannot listen on port {number} ({error.strerror}); choose another"
            ) from None
        self._host: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def write(self, data: bytes) -> None:
        if self._host is not None:
            with suppress(OSError):
                self._host.send(data)

    def read(self, deadline: float) -> bytes:
        while _readable(self._host or self._server, deadline):
            if self._host is None:
                self._host = self._server.accept()[0]
                self._host.setblocking(False)
                self._host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                continue
            with suppress(OSError):
                if data := self._host.recv(CHUNK):
                    return data
            self._host.close()
            self._host = None
        return b""

    def close(self) -> None:
        if self._host is not None:
            self._host.close()
        self._server.close()
