"""The wires and messages of a rig that can fail one at a time, and what each of them carries."""

from __future__ import annotations

from linkrig.firmware_interface.board import pins
from linkrig.firmware_interface.board.section import BoardSection
from linkrig.firmware_interface.can_bus.section import CanSection
from linkrig.hil.scenarios.faults import VALVE, Wiring

# Without its direction pin a valve can only retract, so that pin matters only for extending.
_WAY_OF_PIN = {"extend": "extend", "retract": "retract", "direction": "extend"}


def wiring_of(board: BoardSection | None, can: CanSection | None) -> Wiring:
    """A wire has its pin's name, and on CAN each has its name in the DBC. Serial messages count from 1."""
    wires: dict[str, tuple[str, ...]] = {}
    messages: dict[str, tuple[str, ...]] = {}
    if board is not None:
        for name, given in board.inputs.items():
            if given.signal is not None:
                wires[pins.NAMES[pins.pin_number(name)]] = (given.signal,)
        for job, pin in board.valve.pins().items():
            wires[pins.NAMES[pin.number]] = (VALVE, _WAY_OF_PIN[job]) if job in _WAY_OF_PIN else (VALVE,)
        for number, message in enumerate(board.serial.messages if board.serial else (), 1):
            if message.period:
                messages[str(number)] = tuple(part.field for part in message.parts if part.field)
    if can is not None:
        for name, use in can.send.items():
            messages[name] = tuple(use.fields)
            # A lever's wire is out of reach, but the rig may give the value that is sent when it breaks.
            for signal, carried in use.signals.items():
                if carried.field == "setpoint" and carried.error is not None:
                    wires[signal] = ("setpoint",)
    return {"wire": wires, "message": messages}
