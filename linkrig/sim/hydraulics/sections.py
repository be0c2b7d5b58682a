"""The physical tables of a rig file. They take data-sheet units and hold SI. Pressures are gauge."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.common.units import show
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.quantities import (
    Diameter,
    Duration,
    Factor,
    Flow,
    Force,
    Leak,
    Length,
    Modulus,
    Pressure,
    Viscosity,
    Volume,
    within,
)
from linkrig.sim.hydraulics.sensor_sections import SensorSection
from linkrig.sim.hydraulics.valve_section import Valve


class Cylinder(TomlSection):
    """Chamber A increases the stroke. With a single rod, `rod_side` is the chamber that the rod runs through.

    `hose_volume` is all the oil between the valve and the piston at that end stop. Every key is that of one
    of the `count` cylinders, and every property that of them all. A single-acting one is fed at `port`.
    """

    joint: str | None = None
    output: str | None = None
    stroke: tuple[Length, Length] | None = None
    bore: Diameter
    rod: Diameter = 0.0
    count: Annotated[int, Field(ge=1, le=16)] = 1
    kind: Literal["single-rod", "double-rod", "single-acting"] = "single-rod"
    port: Literal["a", "b"] = "a"
    rod_side: Literal["a", "b"] = "b"
    hose_volume: Volume
    hose_volume_b: Volume | None = None
    hose_modulus: Modulus | None = None
    leakage: Leak = 0.0
    leakage_at: Pressure = 1e7
    friction: Force = 0.0
    breakaway: Force | None = None
    stribeck_speed: Annotated[float, quantity("m/s"), within("m/s", 1e-5, 0.5, "0.01 to 500 mm/s")] = 0.005
    viscous: Annotated[float, quantity("N*s/m"), Field(ge=0, le=1e10)] = 0.0

    @field_validator("kind", mode="before")
    @classmethod
    def _counts_rods(cls, kind: object) -> object:
        if kind in ("single", "double", "double-acting"):
            raise ValueError(
                'for a double-acting cylinder, kind counts its rods; give "single-rod" or "double-rod", '
                'or else "single-acting"'
            )
        return kind

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not self.rod and not self.vented[self.rod_side == "b"]:
            raise BadKey("cylinder lacks the key 'rod'; add it")
        if "port" in self.model_fields_set and self.kind != "single-acting":
            raise BadKey('this cylinder has both ports; add kind = "single-acting", or take out port', "port")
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
        piston = self.count * math.pi / 4 * self.bore**2
        annulus = self.count * math.pi / 4 * (self.bore**2 - self.rod**2)
        if self.kind == "double-rod":
            return annulus, annulus
        return (piston, annulus) if self.rod_side == "b" else (annulus, piston)

    @property
    def hose_volumes(self) -> tuple[float, float]:
        return self.count * self.hose_volume, self.count * (self.hose_volume_b or self.hose_volume)

    @property
    def vented(self) -> tuple[bool, bool]:
        """Whether A and B are open to the air, as one side of a single-acting cylinder is."""
        single = self.kind == "single-acting"
        return single and self.port == "b", single and self.port == "a"


class Supply(TomlSection):
    """A constant `pressure` or, with `pump_flow`, a fixed pump whose relief valve holds that pressure.

    The relief valve opens `relief_rise` below `pressure`, and passes the whole pump's flow at `pressure`.
    A `load_sensing` pump stays that much above the load, up to `pressure` and `pump_flow`. With
    `open_centre`, the fixed pump's flow passes the centred valve at that drop.
    """

    pressure: Pressure
    tank: Annotated[float, quantity("Pa"), Field(ge=0)] = 0.0
    pump_flow: Flow | None = None
    relief_rise: Annotated[float, quantity(""), within("", 0.001, 0.5, "0.1 % to 50 %")] = 0.05
    volume: Volume = 1e-3
    load_sensing: Pressure | None = None
    response_time: Annotated[float, quantity("s"), within("s", 0.005, 0.9, "5 to 900 ms")] = 0.05
    margin_droop: Pressure | None = None
    open_centre: Pressure | None = None
    centre_closes: Annotated[float, quantity(""), within("", 0.05, 1, "5 % to 100 %")] = 0.8

    @field_validator("load_sensing", "open_centre", mode="before")
    @classmethod
    def _is_a_pressure(cls, given: object) -> object:
        if given is True:
            raise ValueError(
                'give a pressure: the pump\'s margin, as load_sensing = "20 bar", or the drop through the '
                'centred valve, as open_centre = "4 bar"'
            )
        return None if given is False else given

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.tank >= self.pressure / 2:
            raise BadKey(f"the tank is too near the supply; give under {self.pressure / 2e5:g} bar", "tank")
        if self.load_sensing and self.open_centre:
            raise BadKey("a load-sensing pump needs a closed centre; take out one of the two", "open_centre")
        if self.open_centre and not self.pump_flow:
            raise BadKey('an open centre needs a fixed pump; add pump_flow, as "40 L/min"', "open_centre")
        if self.margin_droop and (not self.pump_flow or self.margin_droop > (self.load_sensing or 0.0)):
            raise BadKey(
                "margin_droop is the part of load_sensing that is lost at pump_flow; give both of those, "
                "and a droop that is no more than the margin",
                "margin_droop",
            )
        for key, parent in (("response_time", "load_sensing"), ("centre_closes", "open_centre")):
            if key in self.model_fields_set and not getattr(self, parent):
                raise BadKey(f"{key} does nothing without {parent}; add that, or take this out", key)
            if self.tank + (getattr(self, parent) or 0.0) >= self.pressure:
                raise BadKey(
                    f"{parent} leaves nothing for the load; give well under {self.pressure / 1e5:g} bar",
                    parent,
                )
        return self

    @property
    def droop_slope(self) -> float:
        """What a load-sensing pump's margin loses (Pa) for each m³/s that it gives."""
        return self.margin_droop / self.pump_flow if self.margin_droop and self.pump_flow else 0.0


class Oil(TomlSection):
    """At 40 °C. `bulk_modulus` rises by `bulk_slope` for each unit of pressure; `air` is its free share."""

    bulk_modulus: Modulus = 1.4e9
    bulk_slope: Annotated[float, Field(ge=0, le=30)] = 0.0
    air: Annotated[float, quantity(""), within("", 0, 0.1, "0 % to 10 %")] = 0.0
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


class Counterbalance(TomlSection):
    """A load-holding valve on the cylinder, which lets oil in freely.

    It starts to let oil out when its chamber's pressure plus `pilot_ratio` times the other line's reaches
    `setting`, and is wide open `band` above that. It then passes `rated_flow` at `rated_drop`.
    """

    setting: Pressure
    pilot_ratio: Annotated[float, Field(ge=0, le=20)]
    band: Pressure | None = None
    rated_flow: Flow | None = None
    rated_drop: Pressure = 1e6
    pilot_lag: Duration = 0.5

    @property
    def opening_band(self) -> float:
        return self.band or self.setting


class Protection(TomlSection):
    """Valves in each line to the cylinder. A shock valve passes `shock_flow` at 10 % above its setting."""

    shock_pressure: Pressure | None = None
    shock_pressure_a: Pressure | None = None
    shock_pressure_b: Pressure | None = None
    shock_flow: Flow | None = None
    anti_cavitation: bool = False
    pilot_ratio: Annotated[float, Field(ge=1, le=20)] | None = None
    counterbalance_a: Counterbalance | None = None
    counterbalance_b: Counterbalance | None = None

    @property
    def shock_pressures(self) -> tuple[float, float]:
        """The settings (Pa) at A and B; infinite where there is no shock valve."""
        both = self.shock_pressure or math.inf
        return self.shock_pressure_a or both, self.shock_pressure_b or both

    @property
    def counterbalances(self) -> tuple[Counterbalance | None, Counterbalance | None]:
        return self.counterbalance_a, self.counterbalance_b

    @property
    def check_ratios(self) -> tuple[float, float]:
        """Of the pilot-operated checks at A and B, or zero. A counterbalance valve takes a check's place."""
        a, b = (0.0 if valve else self.pilot_ratio or 0.0 for valve in self.counterbalances)
        return a, b


class Load(TomlSection):
    """What the model leaves out: the output's bearing friction, in N·m or N, and corrections to its masses.

    The model's other inputs are held as drawn, but for those named in `swinging`.
    """

    friction: float | str = 0.0
    viscous: float | str = 0.0
    inertia_factor: Factor = 1.0
    weight_factor: Factor = 1.0
    swinging: tuple[str, ...] = ()


class MachineSections(TomlSection):
    """All the physical tables."""

    cylinder: Cylinder
    valve: Valve
    supply: Supply
    oil: Oil = Oil()
    protection: Protection = Protection()
    load: Load = Load()
    environment: Environment = Environment()
    sensors: SensorSection = SensorSection()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        supply, sensed = self.supply, self.sensors.pressure.range
        for key in ("shock_pressure", "shock_pressure_a", "shock_pressure_b"):
            if (getattr(self.protection, key) or math.inf) <= supply.tank:
                raise BadKey(
                    f"the shock valves would never close; "
                    f"set them above the tank's {supply.tank / 1e5:g} bar",
                    *("protection", key),
                )
        if (self.valve.compensator or 0.0) >= supply.pressure - supply.tank:
            raise BadKey(
                f"the supply has only {supply.pressure / 1e5:g} bar, so the compensator would never act; "
                'give the drop that it holds over the inlet edge, such as "7 bar"',
                *("valve", "compensator"),
            )
        if sensed is not None and sensed[1] < supply.pressure:
            raise BadKey(
                f"the sensors cannot read the supply; give a range of {supply.pressure / 1e5:g} bar or more",
                *("sensors", "pressure", "range"),
            )
        return self
