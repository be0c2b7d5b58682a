"""The physical tables of a rig file. They take data-sheet units and hold SI. Pressures are gauge."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.common.units import show
from linkrig.sim.hydraulics.environment import Environment


def _within(unit: str, least: float, most: float, span: str) -> Any:
    """Refuses what no real part has, which is most often a bare number that was not meant as SI."""

    def check(value: float, info: ValidationInfo) -> float:
        if not least <= value <= most:
            raise ValueError(
                f"{info.field_name} = {f'{value:g} {unit}'.strip()} is not plausible; give {span}, "
                "in quotes with its unit"
            )
        return value

    return AfterValidator(check)


Length = Annotated[float, quantity("m")]
Diameter = Annotated[float, quantity("m"), _within("m", 1e-3, 3, "1 mm to 3 m")]
Volume = Annotated[float, quantity("m^3"), _within("m^3", 1e-8, 0.04, "0.01 mL to 40 L")]
Flow = Annotated[float, quantity("m^3/s"), _within("m^3/s", 1e-9, 0.2, "0.001 to 12000 L/min")]
Leak = Annotated[float, quantity("m^3/s"), _within("m^3/s", 0, 1e-3, "0 to 60 L/min")]
Pressure = Annotated[float, quantity("Pa"), _within("Pa", 1e4, 1e8, "0.1 to 1000 bar")]
Modulus = Annotated[float, quantity("Pa"), _within("Pa", 1e7, 1e11, "10 MPa to 100 GPa")]
Force = Annotated[float, quantity("N"), _within("N", 0, 1e8, "0 N to 100 MN")]
Lap = Annotated[float, quantity(""), _within("", -1, 0.6, "-100 % to 60 %")]
Viscosity = Annotated[float, quantity("m^2/s"), _within("m^2/s", 2e-6, 2e-3, "2 to 2000 cSt")]
Factor = Annotated[float, quantity(""), Field(ge=0.01, le=100)]


class Cylinder(TomlSection):
    """Chamber A increases the stroke. With a single rod, `rod_side` is the chamber that the rod runs through.

    `hose_volume` is all the oil between the valve and the piston at that end stop.
    """

    joint: str | None = None
    output: str | None = None
    stroke: tuple[Length, Length] | None = None
    bore: Diameter
    rod: Diameter
    kind: Literal["single-rod", "double-rod"] = "single-rod"
    rod_side: Literal["a", "b"] = "b"
    hose_volume: Volume
    hose_volume_b: Volume | None = None
    hose_modulus: Modulus | None = None
    leakage: Leak = 0.0
    leakage_at: Pressure = 1e7
    friction: Force = 0.0
    breakaway: Force | None = None
    stribeck_speed: Annotated[float, quantity("m/s"), _within("m/s", 1e-5, 0.5, "0.01 to 500 mm/s")] = 0.005
    viscous: Annotated[float, quantity("N*s/m"), Field(ge=0, le=1e10)] = 0.0

    @field_validator("kind", mode="before")
    @classmethod
    def _counts_rods(cls, kind: object) -> object:
        if kind in ("single", "double") or "acting" in str(kind):
            raise ValueError(
                'every cylinder here is double-acting, and kind counts its rods; give "single-rod" or '
                '"double-rod"'
            )
        return kind

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.rod >= self.bore:
            raise BadKey(
                f"a rod of {show(self.rod, 'm')} does not fit a bore of {show(self.bore, 'm')}; "
                "give a rod that is thinner than the bore",
                "rod",
            )
        if self.breakaway is not None and self.breakaway < self.friction:
            raise BadKey(
                f"breakaway is below the sliding friction; give at least {self.friction:g} N", "breakaway"
            )
        if self.stroke is not None and self.stroke[1] - self.stroke[0] < 1e-4:
            raise BadKey("the stroke must rise; give the lower end first, then the higher", "stroke")
        return self

    @property
    def areas(self) -> tuple[float, float]:
        """The working areas of A and B (m²)."""
        piston, annulus = math.pi / 4 * self.bore**2, math.pi / 4 * (self.bore**2 - self.rod**2)
        if self.kind == "double-rod":
            return annulus, annulus
        return (piston, annulus) if self.rod_side == "b" else (annulus, piston)

    @property
    def hose_volumes(self) -> tuple[float, float]:
        return self.hose_volume, self.hose_volume_b or self.hose_volume


class Valve(TomlSection):
    """A four-way proportional valve. One fully open edge passes `rated_flow` at `rated_drop`.

    `overlap` is the share of the spool's travel that opens nothing; underlap is negative. The four keys
    after it set single edges, and `offset` moves the dead band towards positive commands. Without a
    `frequency` the spool follows its command at once.
    """

    rated_flow: Flow
    rated_drop: Pressure
    overlap: Lap = 0.0
    overlap_pa: Lap | None = None
    overlap_at: Lap | None = None
    overlap_pb: Lap | None = None
    overlap_bt: Lap | None = None
    offset: Annotated[float, quantity(""), _within("", -0.3, 0.3, "-30 % to 30 %")] = 0.0
    frequency: Annotated[float, quantity("Hz"), _within("Hz", 0.1, 2000, "0.1 to 2000 Hz")] | None = None
    damping: Annotated[float, Field(ge=0.1, le=10)] = 0.7
    hysteresis: Annotated[float, quantity(""), _within("", 0, 0.5, "0 % to 50 %")] = 0.0
    leakage: Leak = 0.0
    leakage_at: Pressure = 1e7
    laminar_drop: Annotated[float, quantity("Pa"), _within("Pa", 1, 1e6, "1 Pa to 10 bar")] = 5e3

    @property
    def gain(self) -> float:
        """A fully open edge's flow for each root of its drop (m³/s/√Pa), well above `laminar_drop`."""
        return self.rated_flow * math.sqrt(self.rated_drop + self.laminar_drop) / self.rated_drop

    @property
    def overlaps(self) -> tuple[float, ...]:
        """Of the edges P→A, A→T, P→B and B→T, with the offset."""
        edges = self.overlap_pa, self.overlap_at, self.overlap_pb, self.overlap_bt
        shifts = self.offset, -self.offset, -self.offset, self.offset
        laps = (self.overlap if edge is None else edge for edge in edges)
        return tuple(lap + shift for lap, shift in zip(laps, shifts, strict=True))


class Supply(TomlSection):
    """A constant `pressure` or, with `pump_flow`, a fixed pump whose relief valve holds that pressure.

    The relief valve opens `relief_rise` below `pressure`, and passes the whole pump's flow at `pressure`.
    """

    pressure: Pressure
    tank: Annotated[float, quantity("Pa"), Field(ge=0)] = 0.0
    pump_flow: Flow | None = None
    relief_rise: Annotated[float, quantity(""), _within("", 0.001, 0.5, "0.1 % to 50 %")] = 0.05
    volume: Volume = 1e-3

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.tank >= self.pressure / 2:
            raise BadKey(f"the tank is too near the supply; give under {self.pressure / 2e5:g} bar", "tank")
        return self


class Oil(TomlSection):
    """At 40 °C. `bulk_modulus` rises by `bulk_slope` for each unit of pressure; `air` is its free share."""

    bulk_modulus: Modulus = 1.4e9
    bulk_slope: Annotated[float, Field(ge=0, le=30)] = 0.0
    air: Annotated[float, quantity(""), _within("", 0, 0.1, "0 % to 10 %")] = 0.0
    viscosity_40: Viscosity = 46e-6
    viscosity_100: Viscosity = 6.8e-6

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.viscosity_100 >= self.viscosity_40:
            key = "viscosity_100" if "viscosity_100" in self.model_fields_set else "viscosity_40"
            raise BadKey("oil thins as it warms; give a viscosity_100 below viscosity_40", key)
        return self

    def viscosity(self, temperature: float) -> float:
        """Kinematic viscosity (m²/s) at `temperature` (K), on Walther's line through the two given."""
        warm, hot = (math.log(math.log(nu * 1e6 + 0.7)) for nu in (self.viscosity_40, self.viscosity_100))
        share = math.log(temperature / 313.15) / math.log(373.15 / 313.15)
        return (math.exp(min(math.exp(warm + share * (hot - warm)), 20.0)) - 0.7) * 1e-6


class Protection(TomlSection):
    """Valves in each line to the cylinder. A shock valve passes `shock_flow` at 10 % above its setting."""

    shock_pressure: Pressure | None = None
    shock_flow: Flow | None = None
    anti_cavitation: bool = False
    pilot_ratio: Annotated[float, Field(ge=1, le=20)] | None = None


class Load(TomlSection):
    """What the model leaves out: the output's bearing friction, in N·m or N, and corrections to its masses.

    The model's other inputs are held as drawn, but for those named in `swinging`.
    """

    friction: float | str = 0.0
    viscous: float | str = 0.0
    inertia_factor: Factor = 1.0
    weight_factor: Factor = 1.0
    swinging: tuple[str, ...] = ()


class _Sensor(TomlSection):
    """Without `bits` or `resolution` the reading is not rounded. `noise` is a standard deviation."""

    bits: Annotated[int, Field(ge=4, le=32)] | None = None
    delay: Annotated[float, quantity("s"), _within("s", 0, 0.9, "0 to 900 ms")] = 0.0
    resolution: float | None = None
    noise: float = 0.0
    range: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.bits is not None and self.resolution is not None:
            raise BadKey("bits and resolution say the same thing; give one of them", "resolution")
        if self.range is not None and self.range[0] >= self.range[1]:
            raise BadKey("the range must rise; give the lower end first, then the higher", "range")
        return self

    def step(self, span: tuple[float, float]) -> float:
        """The distance between two readings over the range `span`; zero if they are not rounded."""
        return (span[1] - span[0]) / (2**self.bits - 1) if self.bits else self.resolution or 0.0


class StrokeSensor(_Sensor):
    resolution: Annotated[float, quantity("m"), _within("m", 1e-9, 0.009, "1 nm to 9 mm")] | None = None
    noise: Annotated[float, quantity("m"), _within("m", 0, 0.009, "0 to 9 mm")] = 0.0
    range: tuple[Length, Length] | None = None


class PressureSensor(_Sensor):
    resolution: Annotated[float, quantity("Pa"), Field(gt=0, le=1e7)] | None = None
    noise: Annotated[float, quantity("Pa"), Field(ge=0, le=1e7)] = 0.0
    range: tuple[Annotated[float, quantity("Pa")], Annotated[float, quantity("Pa")]] | None = None


class SensorSet(TomlSection):
    """One stroke sensor, and one kind of pressure sensor on both chambers and the supply."""

    stroke: StrokeSensor = StrokeSensor()
    pressure: PressureSensor = PressureSensor()


class MachineSections(TomlSection):
    """All the physical tables."""

    cylinder: Cylinder
    valve: Valve
    supply: Supply
    oil: Oil = Oil()
    protection: Protection = Protection()
    load: Load = Load()
    environment: Environment = Environment()
    sensors: SensorSet = SensorSet()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        supply, shock, sensed = self.supply, self.protection.shock_pressure, self.sensors.pressure.range
        if shock is not None and shock <= supply.tank:
            raise BadKey(
                f"the shock valves would never close; set them above the tank's {supply.tank / 1e5:g} bar",
                "protection",
                "shock_pressure",
            )
        if sensed is not None and sensed[1] < supply.pressure:
            raise BadKey(
                f"the sensors cannot read the supply; give a range of {supply.pressure / 1e5:g} bar or more",
                *("sensors", "pressure", "range"),
            )
        return self
