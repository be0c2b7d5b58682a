"""A rig's ``[can]`` table: which signals of the user's DBC carry what, and how often each message is sent."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from linkrig.common.errors import unknown_name
from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.firmware_interface.wire.fields import SENT_FIELDS, ScaledField, under_key

COMMAND_FIELDS = ("command", "extend", "retract")
RECEIVED_FIELDS = (*COMMAND_FIELDS, "state", "faults", "reference")

_Time = Annotated[float, quantity("s"), Field(gt=0)]


class SignalUse(ScaledField):
    """A signal carries a `field`, or a fixed `value`. A failed sensor wire gives the raw `error`."""

    field: str = ""
    value: float | None = None
    error: int | None = None

    @classmethod
    def _table_for(cls, bare: object) -> object:
        return {"field" if isinstance(bare, str) else "value": bare}


class MessageUse(TomlSection):
    """One message of the DBC. `period` (s) and `id` replace the DBC's, and `timeout` (s) is the valve's."""

    signals: Annotated[dict[str, SignalUse], Field(min_length=1)]
    period: _Time | None = None
    timeout: _Time | None = None
    id: Annotated[int, Field(ge=0, lt=1 << 29)] | None = None

    @property
    def fields(self) -> list[str]:
        return [use.field for use in self.signals.values() if use.value is None]


class IsobusValveSection(TomlSection):
    """The auxiliary valve that the plant stands in for. It expects a command every `period` (s)."""

    number: Annotated[int, Field(ge=0, le=15)] = 0
    address: Annotated[int, Field(ge=0, le=253)] = 0x80
    period: _Time = 0.1
    timeout: _Time = 0.3


class CanSection(TomlSection):
    """`send` and `receive` are seen from the bench, and have the messages by their names in the DBC."""

    dbc: Annotated[str, Field(min_length=1)]
    bitrate: Annotated[int, Field(ge=10_000, le=1_000_000)] = 250_000
    send: Annotated[dict[str, MessageUse], Field(min_length=1, max_length=32)]
    receive: Annotated[dict[str, MessageUse], Field(max_length=32)] = Field(default_factory=dict)
    isobus_valve: IsobusValveSection | None = None

    @model_validator(mode="after")
    def _closes_the_loop(self) -> Self:
        for way, known in (("send", SENT_FIELDS), ("receive", RECEIVED_FIELDS)):
            for message, use in getattr(self, way).items():
                for name, signal in use.signals.items():
                    if signal.field not in known and (signal.value is None or way == "receive"):
                        raise BadKey(
                            unknown_name(f"{way} field", signal.field, known), way, message, "signals", name
                        )
                if use.timeout and (way == "send" or not set(use.fields) & set(COMMAND_FIELDS)):
                    raise BadKey(
                        "only the valve's command can time out; leave it out", way, message, "timeout"
                    )
        received = self.received_fields
        for field in received:
            if received.count(field) > 1:
                raise BadKey(f"two signals carry {field}; keep one of them", "receive")
        commands = set(received) & set(COMMAND_FIELDS)
        if self.isobus_valve and commands:
            raise BadKey("the ISOBUS valve has a command of its own; leave out one of the two", "receive")
        if not self.isobus_valve and commands not in ({"command"}, {"extend", "retract"}):
            raise BadKey(
                'the valve needs one command; receive a signal as "command", or two as "extend" and '
                '"retract", or add [can.isobus_valve]',
                "receive",
            )
        return self

    @property
    def sent_fields(self) -> list[str]:
        return [field for use in self.send.values() for field in use.fields]

    @property
    def received_fields(self) -> list[str]:
        return [field for use in self.receive.values() for field in use.fields]

    def require_output(self, output_unit: str) -> None:
        """Refuse a length for an output that turns, or an angle for one that slides."""
        for way in ("send", "receive"):
            for message, use in getattr(self, way).items():
                with under_key(way, message):
                    for name, signal in use.signals.items():
                        with under_key("signals", name):
                            signal.require_output(output_unit)
