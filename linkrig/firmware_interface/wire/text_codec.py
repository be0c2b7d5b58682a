"""Lines of text, for firmware that reads and prints numbers. A rig's ``[codec]`` table describes them."""

from __future__ import annotations

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from linkrig.common.errors import unknown_name
from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.firmware_interface.wire.codec import Codec, FrameCodec
from linkrig.firmware_interface.wire.fields import (
    REPLY_FIELDS,
    SENT_FIELDS,
    SEQUENCE_WRAP,
    WHOLE_FIELDS,
    ScaledField,
    controls_among,
    sensors_among,
    sent_values,
    under_key,
)
from linkrig.firmware_interface.wire.messages import Reply, Tick
from linkrig.firmware_interface.wire.user_codec import split_codec_name

_LONGEST_LINE = 1024
# How C and Arduino print a float that has gone wrong.
_NO_NUMBER = re.compile(r"[-+]?(?:nan|inf|ovf)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


class CodecSection(TomlSection):
    """A rig's ``[codec]`` table."""

    kind: Literal["frames", "text", "python"] = "frames"
    class_name: Annotated[str, Field(alias="class")] = ""
    send: Annotated[tuple[ScaledField, ...], Field(max_length=32)] = ()
    reply: Annotated[tuple[ScaledField, ...], Field(max_length=32)] = ()
    separator: Annotated[str, Field(min_length=1)] = ","
    send_prefix: str = ""
    reply_prefix: str = ""
    line_end: Literal["\n", "\r\n", "\r"] = "\n"

    @model_validator(mode="after")
    def _describes_lines(self) -> Self:
        if self.class_name and self.kind != "python":
            raise BadKey('class names a codec in Python; write kind = "python"', "class")
        if self.kind == "python":
            with under_key("class"):
                split_codec_name(self.class_name)
        if self.kind != "text":
            if extra := sorted(self.model_fields_set - {"kind", "class_name"}):
                raise BadKey(f'{extra[0]} describes lines of text; add kind = "text"', extra[0])
            return self
        for key, known in (("send", SENT_FIELDS), ("reply", REPLY_FIELDS)):
            for index, item in enumerate(getattr(self, key)):
                if item.field not in known:
                    raise BadKey(unknown_name(f"{key} field", item.field, known), key, index)
        sent, replied = ({item.field for item in line} for line in (self.send, self.reply))
        if not sent:
            raise BadKey('nothing is sent; list the fields, as in send = ["setpoint", "output"]', "send")
        if "command" not in replied:
            raise BadKey('the reply lacks the valve command; write reply = ["command"]', "reply")
        for name in replied - {"ignore"}:
            if sum(item.field == name for item in self.reply) > 1:
                raise BadKey(f'the reply holds {name} twice; write "ignore" for one of them', "reply")
        if "sequence" in replied - sent:
            raise BadKey('the reply returns a sequence that is never sent; add "sequence" to send', "reply")
        if re.search(r"[0-9.+\-\r\n]", self.separator):
            raise BadKey(
                'the separator could be part of a number or end the line; use "," or " "', "separator"
            )
        if re.search(r"[\r\n]", self.reply_prefix):
            raise BadKey(
                "the prefix holds a line end, so no line can begin with it; remove it", "reply_prefix"
            )
        return self

    def require_output(self, unit: str) -> None:
        """Refuse a length for an output that turns (`unit` is ``rad``), or an angle for one that slides."""
        for key in ("send", "reply"):
            for index, item in enumerate(getattr(self, key)):
                with under_key(key, index):
                    item.require_output(unit)

    def build(self) -> Codec:
        """A new codec, for one link. One in Python is not built here, since that needs the user's consent."""
        assert self.kind != "python"
        return TextCodec(self) if self.kind == "text" else FrameCodec()


class TextCodec(Codec):
    """One line each way for each tick. One that does not fit is damaged, unless it lacks the prefix."""

    has_checksum = False
    _how_to_add = "add it to send in the rig's [codec]"

    def __init__(self, section: CodecSection):
        self._section = section
        self._sent = [
            (SENT_FIELDS.index(it.field), it.factor(), it.offset, it.places()) for it in section.send
        ]
        self._replied = [(it.field, it.factor(), it.offset) for it in section.reply]
        self._unfinished = b""
        replied = {item.field for item in section.reply}
        sent = {item.field for item in section.send}
        self.sent_controls, self.sent_sensors = controls_among(sent), sensors_among(sent)
        self.has_states = "state" in replied
        self.sequence_wrap = SEQUENCE_WRAP if "sequence" in replied else None
        fields = (*section.send, *section.reply)
        around = section.send_prefix + section.line_end + section.reply_prefix + "\r\n"
        separators = (len(fields) - 2) * len(section.separator)
        self.exchange_size = sum(item.width() for item in fields) + separators + len(around.encode())

    def encode(self, tick: Tick) -> bytes:
        values = sent_values(tick)
        numbers = (f"{values[at] * factor + offset:z.{places}f}" for at, factor, offset, places in self._sent)
        return (
            self._section.send_prefix + self._section.separator.join(numbers) + self._section.line_end
        ).encode()

    def decode(self, data: bytes) -> list[Reply]:
        *lines, rest = re.split(rb"[\r\n]", self._unfinished + data)
        self._unfinished = rest[: 2 * _LONGEST_LINE]
        prefix = self._section.reply_prefix.strip()
        # A board that resets often sends a zero byte first.
        texts = (line.decode(errors="replace").strip("\0 \t") for line in lines)
        parsed = [self._parse(text[len(prefix) :]) for text in texts if text and text.startswith(prefix)]
        self.damaged += parsed.count(None)
        return [reply for reply in parsed if reply is not None]

    def _parse(self, text: str) -> Reply | None:
        separator = self._section.separator.strip()
        words = [word.strip() for word in text.removesuffix(separator).split(separator or None)]
        if len(text) > _LONGEST_LINE or len(words) != len(self._replied):
            return None
        values: dict[str, Any] = {}
        for (name, factor, offset), word in zip(self._replied, words, strict=True):
            if name == "ignore":
                continue
            if name in WHOLE_FIELDS:
                if not (_NUMBER.fullmatch(word) and float(word).is_integer() and 0 <= float(word) <= 0xFFFF):
                    return None
                values[name] = int(float(word))
            elif _NUMBER.fullmatch(word):
                values[name] = (float(word) - offset) / factor
            elif _NO_NUMBER.fullmatch(word):
                values[name] = math.nan
            else:
                return None
        return Reply(**values)
