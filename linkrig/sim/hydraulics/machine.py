"""A model with a cylinder on one of its slides, and everything physical that a rig file says of them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.common.units import to_si
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.linkage.model import Model, Vec3
from linkrig.sim.hydraulics.environment import RATED_TEMPERATURE, Environment
from linkrig.sim.hydraulics.equations import ATMOSPHERE
from linkrig.sim.hydraulics.linkage_curves import LinkageCurves
from linkrig.sim.hydraulics.sections import Cylinder, Load, Oil, Protection, Supply
from linkrig.sim.hydraulics.sensor_sections import SensorSet
from linkrig.sim.hydraulics.spool import PULL_IN
from linkrig.sim.hydraulics.valve_section import EDGES, Valve

_SENSOR_OVERTRAVEL = 0.05  # of the travel, so that a reading past a stop can be told from one on it
_MOST_LOAD = 1e12  # in the SI unit of any effort or damping
_AJAR = 1e-6  # of the travel; a valve that a coil cannot open keeps its figures finite
_SOFTENING = 0.005  # of the bulk modulus, per kelvin

_Section = TypeVar("_Section", bound=TomlSection)
_Values = TypeVar("_Values", float, Floats)


@dataclass(frozen=True, eq=False)
class Machine:
    """The slide `joint` is the cylinder, with its end stops at `stroke` (m), and moves the joint `output`.

    `notes` say what was assumed or left unused when it was built.
    """

    model: Model
    joint: str
    output: str
    stroke: tuple[float, float]
    curves: LinkageCurves
    cylinder: Cylinder
    valve: Valve
    supply: Supply
    oil: Oil
    protection: Protection
    load: Load
    environment: Environment
    sensors: SensorSet
    notes: tuple[str, ...] = ()

    @property
    def output_unit(self) -> str:
        return coordinate_unit(self.model, self.output)

    @property
    def effort_unit(self) -> str:
        return "N*m" if self.output_unit == "rad" else "N"

    @property
    def area_a(self) -> float:
        return self.cylinder.areas[0]

    @property
    def area_b(self) -> float:
        return self.cylinder.areas[1]

    @property
    def stroke_sensor_range(self) -> tuple[float, float]:
        margin = _SENSOR_OVERTRAVEL * (self.stroke[1] - self.stroke[0])
        return self.sensors.stroke.range or (self.stroke[0] - margin, self.stroke[1] + margin)

    @property
    def output_sensor_range(self) -> tuple[float, float]:
        low, high = sorted(self.curves.output[[0, -1]].tolist())
        margin = _SENSOR_OVERTRAVEL * (high - low)
        return (self.sensors.output and self.sensors.output.range) or (low - margin, high + margin)

    @property
    def pressure_sensor_range(self) -> tuple[float, float]:
        return self.sensors.pressure.range or (0.0, 2.5 * self.supply.pressure)

    @property
    def gravity(self) -> Vec3:
        """As it is felt on the slope (m/s²)."""
        return self.environment.tilted(self.model.gravity)

    @property
    def viscosity_ratio(self) -> float:
        """The oil's viscosity over that at 40 °C."""
        return self.oil.viscosity(self.environment.oil_temperature) / self.oil.viscosity(RATED_TEMPERATURE)

    @property
    def oil_modulus(self) -> float:
        """The bulk modulus (Pa) of the oil alone, at its temperature and no pressure."""
        warming = self.environment.oil_temperature - RATED_TEMPERATURE
        return self.oil.bulk_modulus * math.exp(-_SOFTENING * warming)

    @property
    def seal_damping(self) -> float:
        """The cylinders' viscous friction (N·s/m) at the oil's temperature."""
        return self.cylinder.count * self.cylinder.viscous * math.sqrt(self.viscosity_ratio)

    @property
    def rod_friction(self) -> float:
        """The sliding friction (N) of all the cylinders' seals."""
        return self.cylinder.count * self.cylinder.friction

    @property
    def rod_breakaway(self) -> float:
        return self.cylinder.count * (self.cylinder.breakaway or self.cylinder.friction)

    @property
    def piston_leak(self) -> float:
        """Past all the pistons (m³/s/Pa), at the oil's temperature."""
        return self.cylinder.count * self.cylinder.leakage / self.cylinder.leakage_at / self.viscosity_ratio

    @property
    def valve_leak(self) -> float:
        """Over each edge (m³/s/Pa), at the oil's temperature."""
        return self.valve.leakage / self.valve.leakage_at / self.viscosity_ratio

    @property
    def standby_pressure(self) -> float:
        """The supply's pressure (Pa) with the valve centred."""
        idle = self.supply.load_sensing or self.supply.open_centre
        return self.supply.pressure if idle is None else self.supply.tank + idle

    @property
    def centre_gain(self) -> float:
        """The open centre's flow for each root of its drop (m³/s/√Pa), with the spool centred; or zero."""
        drop = self.supply.open_centre
        return 0.0 if drop is None else self.valve.gain_of(self.supply.pump_flow or 0.0, drop)

    @property
    def inlet_drop(self) -> float:
        """The most (Pa) that a compensator or a load-sensing pump leaves over the inlet edge."""
        return min(self.valve.compensator or math.inf, self.supply.load_sensing or math.inf)

    def holding_gain(self, side: int) -> float:
        """Of the counterbalance valve on A (0) or B (1) when wide open (m³/s/√Pa); infinite without one."""
        holding = self.protection.counterbalances[side]
        if holding is None:
            return math.inf
        return self.valve.gain_of(holding.rated_flow or self.valve.rated_flow, holding.rated_drop)

    @property
    def coil_gain(self) -> float:
        """The steady current at full duty, as a share of the rated current; 1 without a coil."""
        coil = self.valve.coil
        if coil is None:
            return 1.0
        return (self.environment.voltage or coil.voltage) / self._coil_resistance / coil.rated_current

    @property
    def coil_lag(self) -> float:
        """L/R (s)."""
        return self.valve.coil.inductance / self._coil_resistance if self.valve.coil else 0.0

    @property
    def _coil_resistance(self) -> float:
        temperature = self.environment.coil_temperature or self.environment.oil_temperature
        return self.valve.coil.resistance_at(temperature) if self.valve.coil else math.inf

    @property
    def valve_lag(self) -> float:
        """The mean time (s) from a command to the spool: dead time, coil, switching and the spool's lag."""
        valve = self.valve
        spool = 0.0 if valve.frequency is None else 2 * valve.damping / (math.tau * valve.frequency)
        return valve.dead_time + self.coil_lag + (valve.opening_time + valve.closing_time) / 4 + spool

    def dead_band(self, direction: int) -> float:
        """The size of command at which the rod starts to move; `direction` is +1 to extend."""
        if self.valve.kind == "on-off":
            return PULL_IN / self.coil_gain
        laps = (self.valve.overlaps[edge] for edge in self.working_edges(direction))
        return max(0.0, *laps) / self.coil_gain

    def full_opening(self, direction: int) -> float:
        """The share of its rated opening that a full command gives the valve. A weak coil lessens it."""
        if self.coil_gain >= 1 or self.valve.kind == "on-off":
            return self.valve.full_opening(direction)
        lap = max(self.valve.overlaps[edge] for edge in self.working_edges(direction))
        travel = max((self.coil_gain - lap) / (1 - lap), _AJAR)
        return float(np.interp(travel, *self.valve.shape(direction)))

    def working_edges(self, direction: int) -> list[int]:
        """The places in `EDGES` of those that pass oil: the inlet and the outlet, or one if single-acting."""
        edges = (0, 3) if direction > 0 else (2, 1)
        return [edge for edge in edges if not self.cylinder.vented[edge // 2]]

    @property
    def output_effort(self) -> float:
        """The surroundings' steady torque or force on the output."""
        return float(self.environment.effort) + self.environment.crop_reaction(self.output_unit)[0]

    @property
    def output_damping(self) -> float:
        return float(self.load.viscous) + self.environment.crop_reaction(self.output_unit)[1]

    def volumes(self, stroke: _Values) -> tuple[_Values, _Values]:
        """The oil (m³) in A and in B, hoses included."""
        hose_a, hose_b = self.cylinder.hose_volumes
        low, high = self.stroke
        return hose_a + self.area_a * (stroke - low), hose_b + self.area_b * (high - stroke)

    def capacities(self, stroke: _Values) -> tuple[_Values, _Values]:
        """The oil (m³) that raises A and B by one pascal, at half the supply's pressure."""
        pressure = self.supply.pressure / 2
        softness = 1 / (self.oil_modulus + self.oil.bulk_slope * pressure)
        softness += self.oil.air * ATMOSPHERE / (pressure + ATMOSPHERE) ** 2
        swell_a, swell_b = (
            hose / (self.cylinder.hose_modulus or math.inf) for hose in self.cylinder.hose_volumes
        )
        volume_a, volume_b = self.volumes(stroke)
        return volume_a * softness + swell_a, volume_b * softness + swell_b

    def bulk_modulus(self, stroke: float) -> float:
        """Of oil, air and hoses together (Pa), at half the supply's pressure."""
        return sum(self.volumes(stroke)) / sum(self.capacities(stroke))

    def reduced_mass(self) -> Floats:
        """What the rod feels (kg) at each of ``curves.stroke``."""
        return self.load.inertia_factor * self.curves.mass

    def static_load(self) -> Floats:
        """What the rod must push (N) to hold still at each of ``curves.stroke``, without friction."""
        curves = self.curves
        weight = curves.mass_ratio @ self.gravity
        return curves.static - self.load.weight_factor * weight - self.output_effort * curves.gear_ratio

    def load_pressure(self, side: int) -> Floats:
        """What the static load alone puts on A (0) or B (1), in Pa; negative where it rests on the other."""
        return (1 - 2 * side) * self.static_load() / self.cylinder.areas[side]

    def damping(self) -> Floats:
        """All viscous friction, reduced to the rod (N·s/m), at each of ``curves.stroke``."""
        return self.curves.damping + self.seal_damping + self.output_damping * self.curves.gear_ratio**2

    def resonance(self) -> Floats:
        """Of the reduced mass on the columns of oil (Hz), at each of ``curves.stroke``."""
        chambers = zip(
            self.cylinder.areas, self.capacities(self.curves.stroke), self.cylinder.vented, strict=True
        )
        stiffness = sum(area**2 / capacity for area, capacity, vented in chambers if not vented)
        return np.asarray(np.sqrt(stiffness / np.maximum(self.reduced_mass(), 1e-30)) / math.tau)

    def under(self, conditions: Environment | None) -> Machine:
        """This machine with those keys of its environment changed that `conditions` sets."""
        if conditions is None:
            return self
        given = section_in_si(conditions, {"effort": self.effort_unit, "gust": self.effort_unit})
        changes = {key: getattr(given, key) for key in conditions.model_fields_set}
        return replace(self, environment=self.environment.model_copy(update=changes))

    def scaled(
        self,
        *,
        inertia: float = 1.0,
        weight: float = 1.0,
        bulk_modulus: float = 1.0,
        friction: float = 1.0,
        viscous: float = 1.0,
        valve_gain: float = 1.0,
        overlap: float = 1.0,
    ) -> Machine:
        """This machine with some properties multiplied, without solving the linkage again.

        `friction` is the dry and `viscous` the viscous friction of both seals and bearing. `bulk_modulus`
        is that of both oil and hoses.
        """
        valve, lap_keys = self.valve, [f"overlap_{edge}" for edge in EDGES]
        if overlap != 1.0 and (valve.curve or valve.curve_retract):
            valve = valve.model_copy(update=dict(zip(lap_keys, valve.centred_overlaps, strict=True)))
        laps = dict.fromkeys(("overlap", *lap_keys), overlap)
        flows = dict.fromkeys(("rated_flow", *(f"rated_flow_{edge}" for edge in EDGES)), valve_gain)
        return replace(
            self,
            cylinder=_times(
                self.cylinder,
                friction=friction,
                breakaway=friction,
                viscous=viscous,
                hose_modulus=bulk_modulus,
            ),
            valve=_times(valve, **flows, **laps),
            oil=_times(self.oil, bulk_modulus=bulk_modulus),
            load=_times(
                self.load, friction=friction, viscous=viscous, inertia_factor=inertia, weight_factor=weight
            ),
        )


def _times(section: _Section, **factors: float) -> _Section:
    values = {key: getattr(section, key) for key in factors}
    return section.model_copy(
        update={key: value * factors[key] for key, value in values.items() if value is not None}
    )


def section_in_si(section: _Section, units: dict[str, str], *table: str) -> _Section:
    """Convert the keys whose unit depends on whether the output turns or slides."""
    values = {}
    for key, unit in units.items():
        try:
            values[key] = to_si(getattr(section, key), unit, key)
        except InputError as error:
            raise BadKey(error.message, *table, key) from None
        if abs(values[key]) > _MOST_LOAD:
            raise BadKey(f"{key} = {values[key]:g} {unit} is not plausible; check its unit", *table, key)
        if values[key] < 0 and key != "effort":
            raise BadKey(f"{key} is negative; give its size", *table, key)
    return section.model_copy(update=values)
