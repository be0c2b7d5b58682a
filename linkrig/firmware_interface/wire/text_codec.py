"""Lines of text, for firmware that reads and prints numbers. A rig's ``[codec]`` table describes them."""

from __future__ import annotations

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.common.units import si_factor
from linkrig.firmware_interface.wire.codec import Codec, FrameCodec
from linkrig.firmware_interface.wire.messages import Control, Readings, Reply, Sample, Tick

SENT_FIELDS = ("sequence", "time", "enable", "reset", "stop", *Sample._fields)
REPLY_FIELDS = ("command", "sequence", "state", "faults", "reference", "ignore")

# The most that fits an `int` on an 8-bit board.
_SEQUENCE_WRAP = 1 << 15
_LONGEST_LINE = 1024
_MOST_SCALE = 1e15
_POSITIONS = ("setpoint", "output", "reference")
_WHOLE = {"sequence", "enable", "reset", "stop", "state", "faults"}
# How C and Arduino print a float that has gone wrong.
_NO_NUMBER = re.compile(r"[-+]?(?:nan|inf|ovf)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# Each field's possible SI units, and a large value for counting its digits.
_QUANTITIES: dict[str, tuple[tuple[str, ...], float]] = {
    "time": (("s",), 999.0),
    **dict.fromkeys(_POSITIONS, (("rad", "m"), -6.0)),
    "stroke": (("m",), 0.9),
    **dict.fromkeys(("pressure_a", "pressure_b", "pressure_supply"), (("Pa",), 3e7)),
    "gear_ratio": (("rad/m", "m/m"), -50.0),
    "load": (("N",), -9e4),
    "reduced_mass": (("kg",), 9e5),
    "command": ((), -1.0),
    "sequence": ((), _SEQUENCE_WRAP - 1),
}


class TextField(TomlSection):
    """One number of a line: the value in `unit` (SI without one), times `scale`, plus `offset`."""

    field: str
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    decimals: Annotated[int, Field(ge=0, le=12)] | None = None

    @model_validator(mode="after")
    def _converts(self) -> Self:
        if not 1 / _MOST_SCALE <= abs(self.scale) <= _MOST_SCALE:
            raise BadKey(f"a scale of {self.scale:g} loses the value; give another, or leave it out", "scale")
        if self.field in _WHOLE and (self.scale, self.offset) != (1.0, 0.0):
            raise BadKey(f"{self.field} is a whole number that is never scaled; leave out scale and offset")
        if self.field in (*SENT_FIELDS, *REPLY_FIELDS):
            self.factor()
        return self

    def factor(self) -> float:
        """What an SI value is multiplied by."""
        if self.unit is None:
            return self.scale
        problem = f"{self.field} has no unit; use scale instead"
        for unit in reversed(_QUANTITIES.get(self.field, ((), 0.0))[0]):
            try:
                return self.scale / si_factor(self.unit, unit, self.field)
            except InputError as error:
                problem = error.message
        raise BadKey(problem, "unit")

    def places(self) -> int:
        """The decimals that are written: by default, enough for six digits of a large value."""
        if self.decimals is not None:
            return self.decimals
        return 0 if self.field in _WHOLE else max(5 - math.floor(math.log10(abs(self._large()))), 0)

    def width(self) -> int:
        return len(f"{self._large() + self.offset:.{self.places()}f}")

    def _large(self) -> float:
        return _QUANTITIES.get(self.field, ((), 1.0))[1] * self.factor()


class CodecSection(TomlSection):
    """A rig's ``[codec]`` table. A field may be given by its name alone."""

    kind: Literal["frames", "text"] = "frames"
    send: Annotated[tuple[TextField, ...], Field(max_length=32)] = ()
    reply: Annotated[tuple[TextField, ...], Field(max_length=32)] = ()
    separator: Annotated[str, Field(min_length=1)] = ","
    send_prefix: str = ""
    reply_prefix: str = ""
    line_end: Literal["\n", "\r\n", "\r"] = "\n"

    @model_validator(mode="before")
    @classmethod
    def _spell_out_fields(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        lines = {key: given[key] for key in ("send", "reply") if isinstance(given.get(key), list | tuple)}
        return given | {
            key: tuple({"field": item} if isinstance(item, str) else item for item in items)
            for key, items in lines.items()
        }

    @model_validator(mode="after")
    def _describes_lines(self) -> Self:
        if self.kind == "frames":
            if extra := sorted(self.model_fields_set - {"kind"}):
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
                if item.unit is not None and item.field in (*_POSITIONS, "gear_ratio"):
                    try:
                        si_factor(item.unit, unit if item.field in _POSITIONS else f"{unit}/m", item.field)
                    except InputError as error:
                        raise BadKey(error.message, key, index) from None

    def build(self) -> Codec:
        """A new codec, for one link."""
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
        sent = {"stroke" if item.field == "output" else item.field for item in section.send}
        self.sent_controls = Control(sum(bit for bit in Control if str(bit.name).lower() in sent))
        self.sent_sensors = tuple(name for name in Readings._fields if name in sent)
        self.has_states = "state" in replied
        self.sequence_wrap = _SEQUENCE_WRAP if "sequence" in replied else None
        fields = (*section.send, *section.reply)
        around = section.send_prefix + section.line_end + section.reply_prefix + "\r\n"
        separators = (len(fields) - 2) * len(section.separator)
        self.exchange_size = sum(item.width() for item in fields) + separators + len(around.encode())

    def encode(self, tick: Tick) -> bytes:
        bits = (bool(tick.control & bit) for bit in (Control.ENABLE, Control.RESET, Control.STOP))
        values = (tick.sequence % _SEQUENCE_WRAP, tick.time, *bits, *tick.sample)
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
            if name in _WHOLE:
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
