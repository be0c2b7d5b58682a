"""The faults that a rig's own wires and messages can have, and what a sound controller does about each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from linkrig.firmware_interface.board import pins
from linkrig.firmware_interface.board.section import BoardSection, WiredInput
from linkrig.firmware_interface.wire.fields import SWITCHES, sensor_of
from linkrig.firmware_interface.wire.messages import Readings
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.wiring import wiring_of
from linkrig.hil.scenarios.faults import BYTE_KINDS, I2C_KINDS, VALVE, Reaction, TimedFault

# Without one of these, a controller is blind or deaf. It may well do without any other signal.
_VITAL = {"setpoint", "enable", "stop", *Readings._fields}
# A timeout may forgive this many periods of a message.
_FORGIVEN_PERIODS = 4
# Of the supply. A reading this far outside a signal's own volts cannot be a true one.
_EVIDENT = 0.05


def lost_messages(rig: Rig, periods: Mapping[str, float]) -> Iterator[TimedFault]:
    """Each of the messages with these names and `periods` (s), lost alone, and frozen if that shows."""
    carried = wiring_of(rig.board, rig.can)["message"]
    for name, period in periods.items():
        others = {sensor_of(signal) for other in periods if other != name for signal in carried[other]}
        missed = {sensor_of(signal) for signal in carried[name]} - others
        within = round(max(rig.exploration.build.stop_time, _FORGIVEN_PERIODS * period), 3)
        expect: Reaction = "stop" if missed & _VITAL else "either"
        yield TimedFault("message-lost", 0.0, expect, within=within, part=name, carries=carried[name])
        # A rolling counter is there to show a sender that has hung. A frozen reading is a stuck sensor.
        if "sequence" in carried[name] and missed & {"setpoint", "enable", "stop"}:
            yield TimedFault("message-frozen", 0.0, "stop", within=within, part=name, carries=carried[name])


def can_faults(rig: Rig, periods: Mapping[str, float]) -> Iterator[TimedFault]:
    """All that can fail among the CAN messages with these names and `periods` (s)."""
    yield from lost_messages(rig, periods)
    for signal, carries in wiring_of(None, rig.can)["wire"].items():
        within = rig.exploration.build.stop_time
        yield TimedFault("wire-open", 0.0, "stop", within=within, part=signal, carries=carries)


def board_faults(rig: Rig, board: BoardSection) -> Iterator[TimedFault]:
    """All that can fail on a board's wiring. The sensors' own wires are in the standard scenarios."""
    within, wires = rig.exploration.build.stop_time, wiring_of(board, None)["wire"]
    inputs = [wire for wire in board.wired_inputs(rig.machine.output_unit) if wire.signal]
    for wire in inputs:
        name, sensor = pins.NAMES[wire.pin], sensor_of(wire.signal or "")
        is_only_wire = sum(sensor_of(other.signal or "") == sensor for other in inputs) == 1
        if sensor in Readings._fields and is_only_wire:
            continue
        for kind in ("wire-open",) if sensor in SWITCHES else ("wire-open", "wire-shorted"):
            must_stop = is_only_wire and sensor in _VITAL and _shows(board, wire, kind)
            expect: Reaction = "stop" if must_stop else "either"
            # Nothing can be asked of a controller whose setpoint is wrong and looks right.
            if must_stop or sensor != "setpoint":
                yield TimedFault(kind, 0.0, expect, within=within, part=name, carries=wires[name])
    for name, carries in wires.items():
        if VALVE in carries:
            yield TimedFault("wire-open", 0.0, "stop", part=name, carries=carries)

    on_converter = {sensor_of(wire.signal or "") for wire in inputs if wire.pin in pins.ADS1115}
    for kind in I2C_KINDS:
        yield TimedFault(kind, 0.0, "stop" if on_converter & _VITAL else "either", within=within)

    messages = enumerate(board.serial.messages if board.serial else (), 1)
    periods = {str(number): message.period for number, message in messages if message.period}
    yield from lost_messages(rig, periods)
    # A parser may lose two messages to one byte, which a timeout must forgive only if they come quickly.
    is_forgiven = _FORGIVEN_PERIODS * max(periods.values(), default=0.0) <= within
    for kind in BYTE_KINDS:
        yield TimedFault(kind, 0.0, "carry-on" if is_forgiven else "either")


def undetectable_wires(rig: Rig, board: BoardSection) -> Iterator[str]:
    """A note for each vital wire whose loss no firmware could notice."""
    for wire in board.wired_inputs(rig.machine.output_unit):
        name = pins.NAMES[wire.pin]
        if wire.signal == "stop" and not _shows(board, wire, "wire-open"):
            yield (
                f"With the wire on {name} broken, stop can no longer be pressed. If the real switch is "
                "normally closed, give that input the open_volts at which it stops."
            )
        if wire.signal == "setpoint" and not _shows(board, wire, "wire-open"):
            yield f"A broken wire on {name} reads as a possible setpoint, so it was not tried alone."


def _shows(board: BoardSection, wire: WiredInput, kind: str) -> bool:
    """Whether the fault leaves a level on the pin from which firmware can tell that it must stop."""
    level = board.supply if kind == "wire-shorted" else wire.open_volts or 0.0
    if wire.signal in SWITCHES:
        is_on = (level - wire.offset) / wire.gain > 0.5
        return wire.signal == "enable" or is_on
    given = next(given for name, given in board.inputs.items() if pins.pin_number(name) == wire.pin)
    assert isinstance(given.volts, tuple)
    margin = _EVIDENT * board.supply
    return not min(given.volts) - margin < level < max(given.volts) + margin
