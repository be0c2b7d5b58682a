"""A rig's ``[sensors]`` table: which sensors the machine has, and how good they are."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from linkrig.common.errors import InputError
from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.common.units import to_si
from linkrig.sim.hydraulics.quantities import Duration, Length, within


class _Sensor(TomlSection):
    """Without `bits` or `resolution` the reading is not rounded. `noise` is a standard deviation."""

    bits: Annotated[int, Field(ge=4, le=32)] | None = None
    delay: Duration = 0.0
    resolution: float | None = None
    noise: float = 0.0
    range: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.require_possible()
        return self

    def require_possible(self) -> None:
        if self.bits is not None and self.resolution is not None:
            raise BadKey("bits and resolution say the same thing; give one of them", "resolution")
        if self.range is not None and self.range[0] >= self.range[1]:
            raise BadKey("the range must rise; give the lower end first, then the higher", "range")

    def step(self, span: tuple[float, float]) -> float:
        """The distance between two readings over the range `span`; zero if they are not rounded."""
        return (span[1] - span[0]) / (2**self.bits - 1) if self.bits else self.resolution or 0.0


class StrokeSensor(_Sensor):
    resolution: Annotated[float, quantity("m"), within("m", 1e-9, 0.009, "1 nm to 9 mm")] | None = None
    noise: Annotated[float, quantity("m"), within("m", 0, 0.009, "0 to 9 mm")] = 0.0
    range: tuple[Length, Length] | None = None


class PressureSensor(_Sensor):
    resolution: Annotated[float, quantity("Pa"), Field(gt=0, le=1e7)] | None = None
    noise: Annotated[float, quantity("Pa"), Field(ge=0, le=1e7)] = 0.0
    range: tuple[Annotated[float, quantity("Pa")], Annotated[float, quantity("Pa")]] | None = None


class _NoPressureSensor(PressureSensor):
    """What ``pressure = false`` is read as."""


class OutputSensor(_Sensor):
    """A sensor on the output joint, in radians or metres."""


class WrittenOutputSensor(TomlSection):
    """``[sensors.output]`` as written. Its units are known only once the model says if the output turns."""

    bits: Annotated[int, Field(ge=4, le=32)] | None = None
    delay: Duration = 0.0
    resolution: float | str | None = None
    noise: float | str = 0.0
    range: tuple[float | str, float | str] | None = None

    def in_si(self, unit: str, travel: float) -> OutputSensor:
        """For an output in `unit` that moves through `travel`. Raises `BadKey` with the key at fault."""

        def read(key: str, value: float | str) -> float:
            try:
                number = to_si(value, unit, key)
            except InputError as error:
                raise BadKey(error.message, key) from None
            if key != "range" and not 0 <= number <= travel / 10:
                raise BadKey(
                    f"{key} = {number:g} {unit} is not plausible; give up to a tenth of the output's travel, "
                    "in quotes with its unit",
                    key,
                )
            return number

        span = self.range and (read("range", self.range[0]), read("range", self.range[1]))
        sensor = OutputSensor.model_construct(
            bits=self.bits,
            delay=self.delay,
            resolution=None if self.resolution is None else read("resolution", self.resolution),
            noise=read("noise", self.noise),
            range=span,
        )
        sensor.require_possible()
        return sensor


class SensorSection(TomlSection):
    """``[sensors]`` as written. The same kind of pressure sensor sits on both chambers and the supply."""

    stroke: StrokeSensor = StrokeSensor()
    output: WrittenOutputSensor | None = None
    pressure: PressureSensor = PressureSensor()

    @field_validator("pressure", mode="before")
    @classmethod
    def _fitted_or_not(cls, given: object) -> object:
        if isinstance(given, bool):
            return PressureSensor() if given else _NoPressureSensor()
        if not isinstance(given, dict | PressureSensor):
            raise ValueError("write pressure = false if there are none, or else the table [sensors.pressure]")
        return given

    @field_validator("output", mode="before")
    @classmethod
    def _ideal_or_none(cls, given: object) -> object:
        return ({} if given else None) if isinstance(given, bool) else given


class SensorSet(TomlSection):
    """A machine's sensors, in SI.

    With an `output` sensor, `stroke` is the stroke sensor that would be as good as that is at its coarsest.
    """

    stroke: StrokeSensor = StrokeSensor()
    output: OutputSensor | None = None
    pressure: PressureSensor = PressureSensor()

    @property
    def has_pressure(self) -> bool:
        return not isinstance(self.pressure, _NoPressureSensor)
