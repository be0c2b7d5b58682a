"""A rig's ``[board]`` table: which firmware the emulated chip runs, and what is wired to its pins."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from linkrig.common.errors import unknown_name
from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.common.units import to_si
from linkrig.firmware_interface.board import pins
from linkrig.firmware_interface.board.serial_messages import SerialSection
from linkrig.firmware_interface.wire.fields import SENT_FIELDS, SWITCHES, si_unit, under_key
from linkrig.firmware_interface.wire.messages import Sample

_SIGNALS = (*Sample._fields, *SWITCHES)
_VALVE_FORMS = ({"extend", "retract"}, {"pwm", "direction"}, {"pwm", "centre"})

_Volts = Annotated[float, quantity("V"), Field(ge=0)]
_Duty = Annotated[float, quantity(""), Field(gt=0, lt=1)]


class PinInput(TomlSection):
    """A `signal` whose `range` spans `volts`, a switch that is `active` high or low, or fixed `volts`."""

    signal: str | None = None
    range: tuple[float | str, float | str] | None = None
    volts: tuple[_Volts, _Volts] | _Volts | None = None
    active: Literal["high", "low"] = "high"
    open_volts: _Volts | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        given = self.model_fields_set - {"signal"}
        if self.signal is None:
            if given != {"volts"} or isinstance(self.volts, tuple):
                raise BadKey('name a signal, as in signal = "output", or give a fixed level, as in volts = 0')
        elif self.signal not in _SIGNALS:
            raise BadKey(unknown_name("signal", self.signal, _SIGNALS), "signal")
        elif self.signal in SWITCHES:
            if extra := sorted(given & {"range", "volts"}):
                advice = 'leave it out, and write active = "low" if it pulls the pin down'
                raise BadKey(f"{self.signal} is a switch, and has no {extra[0]}; {advice}", extra[0])
        elif self.range is None or not isinstance(self.volts, tuple) or self.volts[0] == self.volts[1]:
            example = "range = [LOW, HIGH] and the two different volts = [0.5, 4.5] that those give"
            raise BadKey(f"{self.signal} needs its scale; add {example}")
        elif "active" in given:
            raise BadKey(
                "only a switch is active high or low; to turn a signal round, swap its volts", "active"
            )
        return self


class WiredInput(NamedTuple):
    """The pin has ``offset + gain * value`` volts, for the value at `place` among `SENT_FIELDS`.

    With its wire open it has `open_volts`. If that is None, only the chip's own pull-up can lift it from 0 V.
    """

    pin: int
    signal: str | None
    place: int
    gain: float
    offset: float
    open_volts: float | None


class OutputPin(NamedTuple):
    """A pin that drives something, as written: ``D4``, or ``!D4`` if it is on when low."""

    number: int
    inverted: bool

    @classmethod
    def named(cls, name: str) -> Self:
        number = _pin(name.removeprefix("!"))
        if number not in pins.DIGITAL:
            raise BadKey(f"{name} can only be an input; give one of D0 to D13 or A0 to A5")
        return cls(number, name.startswith("!"))

    def is_on(self, high: int, driven: int) -> bool:
        """A pin that is no output yet leaves its driver off."""
        return bool(driven >> self.number & 1) and bool(high >> self.number & 1) != self.inverted


class ValvePins(TomlSection):
    """Two coils, `pwm` with a `direction`, or `pwm` whose duty swings by `span` around a `centre`."""

    extend: str | None = None
    retract: str | None = None
    pwm: str | None = None
    direction: str | None = None
    centre: _Duty | None = None
    span: Annotated[float, quantity(""), Field(ge=-0.5, le=0.5)] = 0.25
    enable: str | None = None

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        given = self.model_fields_set - {"enable"} - ({"span"} if self.centre else set())
        if given not in _VALVE_FORMS:
            raise BadKey(
                'the valve is wired in none of the known ways; write { extend = "D9", retract = "D10" }, '
                '{ pwm = "D3", direction = "D4" } or { pwm = "D3", centre = "50 %", span = "25 %" }'
            )
        if self.centre and not 0 < abs(self.span) <= min(self.centre, 1 - self.centre) + 1e-9:
            raise BadKey('the span must keep the duty within 0 to 100 %; give one such as "25 %"', "span")
        self.pins()
        return self

    def pins(self) -> dict[str, OutputPin]:
        """Each wired pin, by its key."""
        found = {}
        for key in ("extend", "retract", "pwm", "direction", "enable"):
            if (name := getattr(self, key)) is not None:
                with under_key(key):
                    found[key] = OutputPin.named(name)
        return found


class BoardSection(TomlSection):
    """`boot_time` (s) is how long the chip runs before a scenario begins, and `ads1115` an I²C address."""

    chip: Literal["atmega328p"] = "atmega328p"
    firmware: Annotated[str, Field(min_length=1)]
    frequency: Annotated[float, quantity("Hz"), Field(ge=1e6, le=20e6)] = 16e6
    supply: Annotated[float, quantity("V"), Field(ge=1.8, le=5.5)] = 5.0
    boot_time: Annotated[float, quantity("s"), Field(ge=0, le=60)] = 1.0
    ads1115: Annotated[int, Field(ge=0x48, le=0x4B)] = 0x48
    inputs: dict[str, PinInput] = Field(default_factory=dict)
    valve: ValvePins
    serial: SerialSection | None = None

    @model_validator(mode="before")
    @classmethod
    def _names_a_known_chip(cls, given: Any) -> Any:
        chip = given.get("chip") if isinstance(given, dict) else None
        if not isinstance(chip, str):
            return given
        if chip.lower() != "atmega328p":
            advice = 'write chip = "atmega328p" for an Uno or a Nano, or bench a real board with --port'
            raise BadKey(f"the chip '{chip}' is not emulated; {advice}", "chip")
        return given | {"chip": chip.lower()}

    @model_validator(mode="after")
    def _has_one_wire_to_each_pin(self) -> Self:
        taken = {pins.UART[0]: "the serial messages"} if self.serial else {}
        for name, given in self.inputs.items():
            with under_key("inputs", name):
                self._require_sound(name, given)
        if self.has_ads1115:
            taken |= dict.fromkeys(pins.I2C, "the ADS1115's I²C bus")
        wires = [(("inputs", name), _pin(name)) for name in self.inputs]
        for keys, pin in wires + [(("valve", key), pin.number) for key, pin in self.valve.pins().items()]:
            if pin in taken:
                raise BadKey(f"{pins.NAMES[pin]} is already used by {taken[pin]}; give another pin", *keys)
            taken[pin] = ".".join(keys)
        return self

    def _require_sound(self, name: str, given: PinInput) -> None:
        if _pin(name) not in pins.ANALOG and given.signal in Sample._fields:
            raise BadKey(f"{name} cannot measure a voltage; wire {given.signal} to one of A0 to A7")
        levels = given.volts if isinstance(given.volts, tuple) else (given.volts or 0.0,)
        if (most := max(*levels, given.open_volts or 0.0)) > self.supply:
            advice = "give the volts at the pin, behind any divider"
            raise BadKey(f"{most:g} V is above the chip's supply of {self.supply:g} V; {advice}", "volts")

    @property
    def has_ads1115(self) -> bool:
        return any(_pin(name) in pins.ADS1115 for name in self.inputs)

    def fields(self) -> set[str]:
        """The signals that reach the firmware, by any way."""
        on_pins = {given.signal for given in self.inputs.values() if given.signal}
        return on_pins.union(self.serial.fields() if self.serial else ())

    def require_output(self, output_unit: str) -> None:
        """Refuse a length for an output that turns, or an angle for one that slides."""
        list(self.wired_inputs(output_unit))
        if self.serial:
            with under_key("serial"):
                self.serial.require_output(output_unit)

    def wired_inputs(self, output_unit: str) -> Iterator[WiredInput]:
        for name, given in self.inputs.items():
            with under_key("inputs", name, "range"):
                gain, offset = self._scale(given, output_unit)
            # A broken wire leaves a switch off, and a sensor's input pulled down.
            at_rest = offset if given.range is None and offset else None
            yield WiredInput(
                pin=_pin(name),
                signal=given.signal,
                place=SENT_FIELDS.index(given.signal) if given.signal else 0,
                gain=gain,
                offset=offset,
                open_volts=at_rest if given.open_volts is None else given.open_volts,
            )

    def _scale(self, given: PinInput, output_unit: str) -> tuple[float, float]:
        if isinstance(given.volts, float):
            return 0.0, given.volts
        if given.signal is None or given.range is None or given.volts is None:
            return (self.supply, 0.0) if given.active == "high" else (-self.supply, self.supply)
        low, high = (to_si(end, si_unit(given.signal, output_unit), "range") for end in given.range)
        if low == high:
            raise BadKey("the two ends of the range are the same; give the values at the two volts")
        gain = (given.volts[1] - given.volts[0]) / (high - low)
        return gain, given.volts[0] - gain * low


def _pin(name: str) -> int:
    try:
        return pins.pin_number(name)
    except ValueError as error:
        raise BadKey(str(error)) from None
