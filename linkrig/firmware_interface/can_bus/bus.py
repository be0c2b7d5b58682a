"""Opens a CAN bus through python-can, and sends and receives frames without blocking for long."""

from __future__ import annotations

import importlib
import logging
from contextlib import suppress
from time import perf_counter
from types import ModuleType
from typing import NamedTuple, Self

from linkrig.common.errors import InputError, NoVerdictError, unknown_name
from linkrig.common.extras import missing_package
from linkrig.firmware_interface.host import ports

_SEND_TIMEOUT = 0.5
# An slcan adapter's own read may outlast a timeout by this much.
_OVERRUN = 0.001


class CanFrame(NamedTuple):
    id: int
    extended: bool
    data: bytes


def import_can_extra(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise missing_package("CAN", "python-can", "cantools") from None


class Bus:
    """`port` is an interface of python-can and its channel, as in ``slcan:/dev/ttyACM0``."""

    def __init__(self, port: str, bitrate: int):
        self.name, self.damaged = port, 0
        self._can = can = import_can_extra("can")
        interface, _, channel = port.partition(":")
        if not channel:
            examples = "slcan:/dev/ttyACM0, socketcan:can0 or pcan:PCAN_USBBUS1"
            raise InputError(
                f"'{port}' names no CAN bus; give an interface and its channel, as in {examples}"
            )
        if interface not in can.VALID_INTERFACES:
            raise InputError(unknown_name("CAN interface", interface, sorted(can.VALID_INTERFACES)))
        # Its complaints about a bus that it failed to open would come after our own message.
        logging.getLogger("can").addHandler(logging.NullHandler())
        polling = {"timeout": 0} if interface == "slcan" and ports.TIMER_STEP else {}
        try:
            self._bus = can.Bus(interface=interface, channel=channel, bitrate=bitrate, **polling)
        except Exception as error:  # each maker's driver raises its own
            cause = f"{error}: {error.__cause__}" if error.__cause__ else error
            advice = "check the adapter, its driver, the channel and the rig's bitrate"
            raise NoVerdictError(f"{port}: cannot open the CAN bus ({cause}); {advice}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        with suppress(self._can.CanError, OSError):
            self._bus.shutdown()

    def send(self, frame: CanFrame) -> None:
        message = self._can.Message(arbitration_id=frame.id, is_extended_id=frame.extended, data=frame.data)
        try:
            self._bus.send(message, _SEND_TIMEOUT)
        except (self._can.CanError, OSError) as error:
            raise self._failure(error) from None

    def receive(self, deadline: float) -> CanFrame | None:
        """A data frame as soon as there is one, or None if there is none by `deadline` (`perf_counter`)."""
        while True:
            try:
                message = self._bus.recv(max(deadline - perf_counter() - _OVERRUN - ports.TIMER_STEP, 0.0))
            except (ValueError, IndexError, KeyError):  # a garbled line from an slcan adapter
                self.damaged += 1
                message = None
            except (self._can.CanError, OSError) as error:
                if not isinstance(error.__cause__, UnicodeError):
                    raise self._failure(error) from None
                raise NoVerdictError(
                    f"{self.name}: what arrives is not slcan; check the adapter's firmware"
                ) from None
            if message is not None and message.is_error_frame:
                self.damaged += 1
            elif message is not None and not message.is_remote_frame:
                return CanFrame(message.arbitration_id, message.is_extended_id, bytes(message.data))
            if perf_counter() >= deadline - _OVERRUN:
                return None

    def _failure(self, error: Exception) -> NoVerdictError:
        return NoVerdictError(
            f"{self.name}: the CAN bus failed ({error}); check the adapter, the bitrate and the termination, "
            "and that the controller is powered"
        )
