"""A rig's ``[board.serial]`` table: the messages that a PC would send to the firmware's UART."""

from __future__ import annotations

import math
import operator
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from linkrig.common.errors import unknown_name
from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.firmware_interface.host.ports import wire_time
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.fields import SENT_FIELDS, ScaledField, under_key

_STRUCT_CODES = {
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "float32": "f",
}

# Given a tick's values and the bytes of the message so far, it gives the next bytes.
_Writer = Callable[[Sequence[float], bytes], bytes]


class MessagePart(ScaledField):
    """A `field`, a `checksum` of what comes before it but for the first `skip` bytes, or fixed `content`."""

    field: str = ""
    type: Literal["int8", "uint8", "int16", "uint16", "int32", "uint32", "float32"] | None = None
    checksum: Literal["sum", "xor"] | None = None
    skip: Annotated[int, Field(ge=0)] = 0
    content: str | None = None

    @classmethod
    def _table_for(cls, bare: object) -> object:
        return {"content": bare} if isinstance(bare, str) else bare

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if bool(self.field) + (self.checksum is not None) + (self.content is not None) != 1:
            raise BadKey('give either a field, as in { field = "setpoint" }, or a checksum')
        if self.field and self.field not in SENT_FIELDS:
            raise BadKey(unknown_name("field", self.field, SENT_FIELDS), "field")
        return self


class SerialMessage(TomlSection):
    """One message, in `text` or in `binary`. Without a `period` (s) it is sent once, before the run."""

    period: Annotated[float, quantity("s"), Field(gt=0)] | None = None
    text: Annotated[tuple[MessagePart, ...], Field(max_length=64)] = ()
    binary: Annotated[tuple[MessagePart, ...], Field(max_length=64, alias="bytes")] = ()
    byte_order: Literal["little", "big"] = "little"

    @field_validator("text", "binary", mode="before")
    @classmethod
    def _takes_one_fixed_part(cls, given: object) -> object:
        return (given,) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        if bool(self.text) == bool(self.binary):
            raise BadKey(
                'a message is either text or bytes; give one, as in text = ["S", { field = "setpoint" }]'
            )
        for index, part in enumerate(self.parts):
            with under_key(self.key, index):
                self._writer(part)
        return self

    @property
    def key(self) -> str:
        return "text" if self.text else "bytes"

    @property
    def parts(self) -> tuple[MessagePart, ...]:
        return self.text or self.binary

    def encoder(self) -> Callable[[Sequence[float]], bytes]:
        """Makes the message from a value for each of `SENT_FIELDS`."""
        writers = [self._writer(part) for part in self.parts]
        return lambda values: reduce(lambda so_far, write: so_far + write(values, so_far), writers, b"")

    def _writer(self, part: MessagePart) -> _Writer:
        if part.content is not None:
            fixed = part.content.encode() if self.text else _from_hex(part.content)
            return lambda values, so_far: fixed
        if part.checksum is not None:
            combine = operator.add if part.checksum == "sum" else operator.xor
            form = b"%02X" if self.text else b"%c"
            return lambda values, so_far: form % (reduce(combine, so_far[part.skip :], 0) % 256)
        at, factor, offset, places = SENT_FIELDS.index(part.field), part.factor(), part.offset, part.places()
        if self.text:
            if part.type is not None:
                raise BadKey("text has no type; leave it out, or write bytes in place of text")
            return lambda values, so_far: f"{values[at] * factor + offset:z.{places}f}".encode()
        if part.type is None:
            raise BadKey(f'{part.field} lacks its type; add one, such as type = "int16"')
        layout = struct.Struct(("<" if self.byte_order == "little" else ">") + _STRUCT_CODES[part.type])
        if part.type == "float32":
            return lambda values, so_far: messages.pack(layout, values[at] * factor + offset)
        count = 1 << 8 * layout.size
        low = 0 if part.type.startswith("u") else -count // 2

        def whole(values: Sequence[float], so_far: bytes) -> bytes:
            number = round(values[at] * factor + offset)
            wraps = part.field in ("sequence", "time")
            return layout.pack(
                (number - low) % count + low if wraps else min(max(number, low), low + count - 1)
            )

        return whole


class SerialSection(TomlSection):
    baud: Annotated[int, Field(ge=300, le=2_000_000)]
    messages: Annotated[tuple[SerialMessage, ...], Field(min_length=1, max_length=32)]

    @model_validator(mode="after")
    def _fits_the_line(self) -> Self:
        zeros = [0.0] * len(SENT_FIELDS)
        each_second = sum(len(it.encoder()(zeros)) / (it.period or math.inf) for it in self.messages)
        if wire_time(round(each_second), self.baud) > 1:
            raise BadKey(
                f"{self.baud} baud cannot carry these messages' {each_second:.0f} bytes a second; "
                "raise it, or lengthen their periods",
                "baud",
            )
        return self

    def fields(self) -> Iterator[str]:
        """What reaches the firmware during a run."""
        return (part.field for it in self.messages if it.period for part in it.parts if part.field)

    def require_output(self, output_unit: str) -> None:
        for number, message in enumerate(self.messages):
            with under_key("messages", number):
                for index, part in enumerate(message.parts):
                    with under_key(message.key, index):
                        part.require_output(output_unit)


def _from_hex(written: str) -> bytes:
    try:
        return bytes.fromhex(written.replace("0x", "").replace(",", " "))
    except ValueError:
        raise BadKey(
            f'"{written}" is not bytes; write pairs of hexadecimal digits, as in "80 81 7F"'
        ) from None
