"""The messages of an ISOBUS auxiliary valve (ISO 11783-7): command, estimated flow and address claim."""

from __future__ import annotations

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.can_bus.bus import CanFrame
from linkrig.firmware_interface.can_bus.section import IsobusValveSection

ESTIMATE_PERIOD = 0.1

_COMMAND_PGN, _ESTIMATED_FLOW_PGN = 0xFE30, 0xFE10
_REQUEST_PGN, _ADDRESS_CLAIM_PGN = 0xEA00, 0xEE00
_EVERYONE = 0xFF
_BLOCK, _EXTEND, _RETRACT, _FLOAT = range(4)
_SIGNS = {_EXTEND: 1, _RETRACT: -1}
_DONT_CARE = 0xF
_EXTENDED_RESOLUTION = 1
# A command counts in steps of 0.4 % or of 0.0015625 %, and an estimate in whole per cent from −125.
_FULL_FLOW, _FULL_EXTENDED_FLOW, _NO_FLOW = 250, 64_000, 125
# Industry group 2 (agriculture), device class 1 (tractor) and function 129 (auxiliary valves), of no maker.
_NAME = 2 << 60 | 1 << 49 | 129 << 40


class IsobusValve:
    """Flows are shares of the full flow, and positive to extend. It is received like a message of the DBC."""

    fields = ("command",)

    def __init__(self, section: IsobusValveSection):
        self.period, self.timeout = section.period, section.timeout
        self._number, self._address = section.number, section.address
        self._sign = 0
        self.title = f"the command of auxiliary valve {self._number} (PGN {_COMMAND_PGN + self._number})"
        self.estimate_id = self._id(3, _ESTIMATED_FLOW_PGN + self._number)

    def matches(self, frame: CanFrame) -> bool:
        return frame.extended and _pgn(frame) == _COMMAND_PGN + self._number

    def decode(self, data: bytes) -> dict[str, float] | None:
        """A flow above 100 %, which marks an error, blocks the valve. So does a reserved state."""
        if len(data) < 3:
            return None
        flow, state = data[0] / _FULL_FLOW, data[2] & 0xF
        if data[1] & 3 == _EXTENDED_RESOLUTION and len(data) >= 5:
            flow = int.from_bytes(data[3:5], "little") / _FULL_EXTENDED_FLOW
        if state == _FLOAT:
            raise NoVerdictError(
                "the controller asked the ISOBUS valve to float, and the plant has no float position; "
                "make it block instead, or leave out the scenario"
            )
        if state != _DONT_CARE:
            self._sign = _SIGNS.get(state, 0)
        return {"command": self._sign * flow if flow <= 1 else 0.0}

    def estimate(self, flow: float) -> bytes:
        """What leaves by one port comes back by the other. The fail-safe mode is block, and no limit acts."""
        percent = round(100 * min(max(flow, -1.0), 1.0))
        state = _BLOCK if percent == 0 else _EXTEND if percent > 0 else _RETRACT
        return bytes([_NO_FLOW + percent, _NO_FLOW - percent, 0x30 | state, 0x1F, 0xFF, 0xFF, 0xFF, 0xFF])

    def address_claim(self) -> CanFrame:
        name = _NAME | self._number << 35 | self._number
        return CanFrame(self._id(6, _ADDRESS_CLAIM_PGN | _EVERYONE), True, name.to_bytes(8, "little"))

    def asks_for_address(self, frame: CanFrame) -> bool:
        for_us = _pgn(frame) in (_REQUEST_PGN | _EVERYONE, _REQUEST_PGN | self._address)
        return frame.extended and for_us and int.from_bytes(frame.data[:3], "little") == _ADDRESS_CLAIM_PGN

    def _id(self, priority: int, pgn: int) -> int:
        return priority << 26 | pgn << 8 | self._address


def _pgn(frame: CanFrame) -> int:
    """With the destination in its low byte, if it has one."""
    return frame.id >> 8 & 0x3FFFF
