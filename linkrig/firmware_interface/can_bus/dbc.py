"""Ties a rig's ``[can]`` table to the user's DBC, and turns ticks into frames and frames into values."""

from __future__ import annotations

import logging
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import read_text
from linkrig.common.toml_files import BadKey
from linkrig.common.units import si_factor
from linkrig.firmware_interface.can_bus.bus import CanFrame, import_can_extra
from linkrig.firmware_interface.can_bus.section import COMMAND_FIELDS, MessageUse, SignalUse
from linkrig.firmware_interface.host.link import AT_REST
from linkrig.firmware_interface.wire.fields import SENT_FIELDS, sensor_of, sent_values, si_unit, under_key
from linkrig.firmware_interface.wire.messages import LARGEST_SINGLE, Control, Tick

_LONGEST_DATA = 8
_LARGEST_STANDARD_ID = 0x7FF


def read_dbc(path: Path) -> dict[str, Any]:
    """cantools' messages, by name."""
    cantools = import_can_extra("cantools")
    logging.getLogger("cantools").addHandler(logging.NullHandler())
    try:
        text = read_text(path)
    except InputError:
        # The format's own tools write a Windows code page, and nothing in the file says which. Latin-1 has
        # the western one's ° and µ for the units, and takes any other's bytes in the comments.
        text = read_text(path, encoding="latin-1")
    try:
        database = cantools.database.load_string(text, database_format="dbc", strict=False)
    except cantools.database.UnsupportedDatabaseFormatError as error:
        line = getattr(error.e_dbc, "line", None)
        cause = "its syntax is wrong here" if line else error.e_dbc
        raise InputError(
            f"this cannot be read as a DBC ({cause}); save it again as one", path, line
        ) from None
    return {message.name: message for message in database.messages}


class _Scaled(NamedTuple):
    """The signal's physical value, as the DBC scales it, is ``factor * value + offset`` in SI."""

    signal: Any
    use: SignalUse
    factor: float


class _Message:
    """What is common to both ways. `period` is in seconds."""

    def __init__(self, name: str, use: MessageUse, database: dict[str, Any], output_unit: str):
        if name not in database:
            raise BadKey(unknown_name("message in the DBC", name, database))
        self.name, self._message = name, (message := database[name])
        if message.length > _LONGEST_DATA:
            raise BadKey(f"{name} is {message.length} bytes long; linkrig takes classic CAN, of up to 8")
        if use.period is None and not message.cycle_time:
            raise BadKey(f'the DBC gives {name} no cycle time; add one here, such as period = "10 ms"')
        self.period: float = use.period or message.cycle_time / 1000
        self.id: int = message.frame_id if use.id is None else use.id
        self.extended: bool = message.is_extended_frame or self.id > _LARGEST_STANDARD_ID
        self.fields = use.fields
        signals = {signal.name: signal for signal in message.signals}
        self._scaled = []
        for key, signal_use in use.signals.items():
            with under_key("signals", key):
                if key not in signals:
                    raise BadKey(unknown_name(f"signal of {name}", key, signals))
                self._scaled.append(
                    _Scaled(signals[key], signal_use, _factor(signals[key], signal_use, output_unit))
                )


class SentMessage(_Message):
    """`unmapped` names the signals that keep their initial value, and `saturated` those that were cut off."""

    def __init__(self, name: str, use: MessageUse, database: dict[str, Any], output_unit: str):
        super().__init__(name, use, database, output_unit)
        self._initial = {signal.name: signal.raw_initial or 0 for signal in self._message.signals}
        self.saturated: set[str] = set()
        for signal, signal_use, _ in self._scaled:
            low, high = _raw_range(signal)
            if signal_use.error is not None and not low <= signal_use.error <= high:
                raise BadKey(
                    f"{signal.name} holds {low} to {high}; give an error in that", "signals", signal.name
                )
        try:
            data = self.encode(Tick(0, 0.0, Control.NONE, AT_REST), ())
            carried = self._message.decode(data, decode_choices=False)
        except import_can_extra("cantools").database.errors.Error as error:
            advice = "give its multiplexer a fixed value, and check its layout"
            raise BadKey(f"{name} cannot be encoded ({error}); {advice}") from None
        if absent := [key for key in use.signals if key not in carried]:
            advice = "give the multiplexer the value that selects it, or leave it out"
            raise BadKey(
                f"{absent[0]} is multiplexed, and would never be sent; {advice}", "signals", absent[0]
            )
        self.unmapped = [key for key in carried if key not in use.signals]
        self.saturated.clear()

    def encode(self, tick: Tick, broken_sensors: Collection[str]) -> bytes:
        """The frame's data. A rolling counter wraps at its signal's maximum, and nowhere else."""
        raw = dict(self._initial)
        values = dict(zip(SENT_FIELDS, sent_values(tick), strict=True), sequence=tick.sequence)
        for signal, use, factor in self._scaled:
            low, high = _raw_range(signal)
            if use.error is not None and sensor_of(use.field) in broken_sensors:
                raw[signal.name] = use.error
                continue
            value = values[use.field] * factor + use.offset if use.value is None else use.value
            number = (value - signal.offset) / signal.scale
            number = number if signal.is_float else round(number)
            if use.field in ("sequence", "time") and not signal.is_float:
                most = round((signal.maximum - signal.offset) / signal.scale) if signal.maximum else high
                number %= min(max(most, 1), high) + 1
            elif not low <= number <= high and not broken_sensors:
                self.saturated.add(signal.name)
            raw[signal.name] = min(max(number, low), high)
        return self._message.encode(raw, scaling=False, strict=False)


class ReceivedMessage(_Message):
    """A message of the controller's. If it stays away for `timeout` (s), the valve centres."""

    def __init__(self, name: str, use: MessageUse, database: dict[str, Any], output_unit: str):
        super().__init__(name, use, database, output_unit)
        self.timeout = use.timeout
        self._error = import_can_extra("cantools").database.errors.DecodeError

    @property
    def title(self) -> str:
        return f"{self.name} (0x{self.id:X})"

    def matches(self, frame: CanFrame) -> bool:
        return frame.id == self.id and frame.extended == self.extended

    def decode(self, data: bytes) -> dict[str, float] | None:
        """Each field that the frame holds, in SI, or None if it is damaged."""
        try:
            found = self._message.decode(data, decode_choices=False)
        except self._error:
            return None
        return {
            use.field: (found[signal.name] - use.offset) / factor
            for signal, use, factor in self._scaled
            if signal.name in found
        }


def _factor(signal: Any, use: SignalUse, output_unit: str) -> float:
    """The rig's unit and scale if it gives any, and otherwise the DBC's unit."""
    if not signal.scale:
        raise BadKey(f"the DBC gives {signal.name} a factor of 0; mend it there")
    if use.model_fields_set & {"unit", "scale"} or use.value is not None:
        return use.factor()
    written, wanted = (signal.unit or "").strip(), si_unit(use.field, output_unit)
    if use.field in COMMAND_FIELDS:
        most = max(abs(raw * signal.scale + signal.offset) for raw in _raw_range(signal))
        if written != "%" and (signal.maximum or most) > 2:
            example = f'{{ field = "{use.field}", scale = {signal.maximum or most:g} }}'
            raise BadKey(f"{signal.name} is not in %; give its value at a full command, as in {example}")
        return 100.0 if written == "%" else 1.0
    if not wanted:
        return 1.0
    advice = f'give its unit here, as in {{ field = "{use.field}", unit = "{wanted}" }}'
    if not written:
        raise BadKey(f"the DBC gives {signal.name} no unit; {advice}")
    try:
        return 1 / si_factor(written, wanted, use.field)
    except InputError:
        raise BadKey(
            f"the DBC gives {signal.name} in '{written}', which does not suit {use.field}; {advice}"
        ) from None


def _raw_range(signal: Any) -> tuple[float, float]:
    if signal.is_float:
        return -LARGEST_SINGLE, LARGEST_SINGLE
    count = 1 << signal.length
    return (-count // 2, count // 2 - 1) if signal.is_signed else (0, count - 1)
