"""A model with a cylinder on one of its slides, and everything physical that a rig file says of them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.common.units import show, to_si
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.applied import dot
from linkrig.mechanisms.assembly import drive_by
from linkrig.mechanisms.branch import Branch
from linkrig.mechanisms.joints import Slide
from linkrig.mechanisms.kinematics import kinematic_response
from linkrig.mechanisms.model import Model, Vec3
from linkrig.mechanisms.motion import coordinate_unit
from linkrig.sim.hydraulics.environment import RATED_TEMPERATURE, Environment
from linkrig.sim.hydraulics.equations import ATMOSPHERE
from linkrig.sim.hydraulics.linkage_curves import LinkageCurves, linkage_curves
from linkrig.sim.hydraulics.sections import (
    Cylinder,
    Load,
    MachineSections,
    Oil,
    Protection,
    SensorSet,
    Supply,
    Valve,
)

MAX_RESONANCE = 2000.0
"""Hz. Above it the oil's own mass and the waves in it matter, and neither is modelled."""

_LOCK_CLEARANCE = 0.002  # of the stroke
_SENSOR_OVERTRAVEL = 0.05  # of the stroke, so that a reading past a stop can be told from one on it
_MOST_LOAD = 1e12  # in the SI unit of any effort or damping
_SOFTENING = 0.005  # of the bulk modulus, per kelvin

_Section = TypeVar("_Section", bound=TomlSection)
_Values = TypeVar("_Values", float, Floats)


@dataclass(frozen=True, eq=False)
class Machine:
    """The slide `joint` is the cylinder, with its end stops at `stroke` (m), and moves the joint `output`."""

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
    def pressure_sensor_range(self) -> tuple[float, float]:
        return self.sensors.pressure.range or (0.0, 2.5 * self.supply.pressure)

    @property
    def gravity(self) -> Vec3:
        """As it is felt on the slope (m/s²)."""
        return self.environment.tilted(self.model.gravity)

    @property
    def thickening(self) -> float:
        """The oil's viscosity over that at 40 °C."""
        return self.oil.viscosity(self.environment.oil_temperature) / self.oil.viscosity(RATED_TEMPERATURE)

    @property
    def oil_modulus(self) -> float:
        """The bulk modulus (Pa) of the oil alone, at its temperature and no pressure."""
        warming = self.environment.oil_temperature - RATED_TEMPERATURE
        return self.oil.bulk_modulus * math.exp(-_SOFTENING * warming)

    @property
    def seal_damping(self) -> float:
        """The cylinder's viscous friction (N·s/m) at the oil's temperature."""
        return self.cylinder.viscous * math.sqrt(self.thickening)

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
        weight = dot(curves.mass_ratio, np.array(self.model.plane.project(self.gravity)))
        return curves.static - self.load.weight_factor * weight - self.output_effort * curves.gear_ratio

    def damping(self) -> Floats:
        """All viscous friction, reduced to the rod (N·s/m), at each of ``curves.stroke``."""
        return self.curves.damping + self.seal_damping + self.output_damping * self.curves.gear_ratio**2

    def resonance(self) -> Floats:
        """Of the reduced mass on the two columns of oil (Hz), at each of ``curves.stroke``."""
        capacity_a, capacity_b = self.capacities(self.curves.stroke)
        stiffness = self.area_a**2 / capacity_a + self.area_b**2 / capacity_b
        return np.asarray(np.sqrt(stiffness / np.maximum(self.reduced_mass(), 1e-30)) / math.tau)

    def under(self, conditions: Environment | None) -> Machine:
        """This machine with those keys of its environment changed that `conditions` sets."""
        if conditions is None:
            return self
        given = _in_si(conditions, {"effort": self.effort_unit, "gust": self.effort_unit})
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
        laps = dict.fromkeys(("overlap", "overlap_pa", "overlap_at", "overlap_pb", "overlap_bt"), overlap)
        return replace(
            self,
            cylinder=_times(
                self.cylinder,
                friction=friction,
                breakaway=friction,
                viscous=viscous,
                hose_modulus=bulk_modulus,
            ),
            valve=_times(self.valve, rated_flow=valve_gain, **laps),
            oil=_times(self.oil, bulk_modulus=bulk_modulus),
            load=_times(
                self.load, friction=friction, viscous=viscous, inertia_factor=inertia, weight_factor=weight
            ),
        )


def build_machine(model: Model, sections: MachineSections) -> Machine:
    """Put the cylinder on an assembled model. What does not fit raises `BadKey` with its table and key."""
    joint = _cylinder_joint(model, sections.cylinder.joint)
    model = drive_by(model, joint)
    output = sections.cylinder.output or _default_output(model, joint)
    if output not in model.joint_names:
        raise BadKey(unknown_name("joint", output, model.joint_names), "cylinder", "output")
    stroke = sections.cylinder.stroke or model.inputs[0].travel or model.joint(joint).limits
    if stroke is None or stroke[0] == stroke[1]:
        raise BadKey(
            f'the model gives \'{joint}\' no range; add its end stops, as stroke = ["350 mm", "510 mm"]',
            "cylinder",
        )
    stroke = min(stroke), max(stroke)
    branch = Branch(model, joint)
    _refuse_lock_up(branch, stroke)

    effort, speed = ("N*m", "s/rad") if coordinate_unit(model, output) == "rad" else ("N", "s/m")
    machine = Machine(
        *(model, joint, output, stroke, linkage_curves(branch, output, stroke)),
        *(sections.cylinder, sections.valve, sections.supply, sections.oil, sections.protection),
        _in_si(sections.load, {"friction": effort, "viscous": f"{effort}*{speed}"}, "load"),
        _in_si(sections.environment, {"effort": effort, "gust": effort}, "environment"),
        sections.sensors,
    )
    _check_output(machine)
    _check_swinging(machine)
    _check_mass(machine)
    _check_stroke_sensor(machine)
    return machine


def _times(section: _Section, **factors: float) -> _Section:
    values = {key: getattr(section, key) for key in factors}
    return section.model_copy(
        update={key: value * factors[key] for key, value in values.items() if value is not None}
    )


def _in_si(section: _Section, units: dict[str, str], *table: str) -> _Section:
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


def _cylinder_joint(model: Model, named: str | None) -> str:
    slides = [joint.name for joint in model.joints if isinstance(joint, Slide)]
    if not slides:
        raise BadKey(f"the model '{model.name}' has no slide for a cylinder to sit on; add one", "cylinder")
    if named is None:
        driven = [entry.joint for entry in model.inputs if entry.joint in slides] or slides
        if len(driven) > 1:
            raise BadKey(
                f"say which slide is the cylinder; add joint = one of {', '.join(driven)}", "cylinder"
            )
        return driven[0]
    if named not in slides:
        raise BadKey(unknown_name("slide", named, slides), "cylinder", "joint")
    return named


def _default_output(model: Model, joint: str) -> str:
    """The model's first. If it names none, the pins on which the cylinder itself swivels do not count."""
    if model.outputs:
        return model.outputs[0]
    slide = model.joint(joint)
    own = {slide.parent, slide.child} - {model.ground.name}
    others = (model.joint(name) for name in outputs_of(model))
    return next((other.name for other in others if own.isdisjoint((other.parent, other.child))), joint)


def _refuse_lock_up(branch: Branch, stroke: tuple[float, float]) -> None:
    below, above = branch.limits()
    least, most = below.q if below else -math.inf, above.q if above else math.inf
    clearance = _LOCK_CLEARANCE * min(stroke[1] - stroke[0], most - least)
    if stroke[0] < least + clearance:
        locks, way_out = least, f"start it at {show(least + 2 * clearance, 'm', 5)} or more"
        if stroke[0] <= 0 < least:
            way_out += ", and count it as the model does, which is usually from pin to pin"
    elif stroke[1] > most - clearance:
        locks, way_out = most, f"end it at {show(most - 2 * clearance, 'm', 5)} or less"
    else:
        return
    raise BadKey(
        f"the stroke reaches {show(locks, 'm')}, where the linkage locks up; {way_out}", "cylinder", "stroke"
    )


def _check_output(machine: Machine) -> None:
    curves = machine.curves
    ratio = curves.gear_ratio
    if np.abs(ratio).max() < 1e-9:
        raise BadKey(
            f"the cylinder does not move '{machine.output}'; name another joint as output",
            "cylinder",
            "output",
        )
    stalled = ratio * np.sign(np.median(ratio)) <= 1e-6 * np.abs(ratio).max()
    if stalled.any():
        turn = curves.stroke[np.abs(np.diff(stalled.astype(int))).argmax()]
        raise BadKey(
            f"'{machine.output}' stops and turns back at a stroke of {show(turn, 'm')}, so it cannot be "
            "controlled there; keep the stroke to one side of that, or name another output",
            "cylinder",
            "output" if machine.cylinder.stroke is None else "stroke",
        )


def _check_swinging(machine: Machine) -> None:
    model = machine.model
    for name in machine.load.swinging:
        others = [entry.joint for entry in model.inputs[1:]]
        if name not in others:
            raise BadKey(unknown_name("spare input", name, others), "load", "swinging")
        if abs(kinematic_response(model, model.joint(name).q0, input=name).ratio[machine.output][0]) > 1e-9:
            raise BadKey(
                f"'{name}' moves the output, which the stroke alone must decide; name another output",
                "load",
                "swinging",
            )


def _check_mass(machine: Machine) -> None:
    if machine.resonance().max() > MAX_RESONANCE:
        raise BadKey(
            f"the rod feels as little as {machine.reduced_mass().min():.2g} kg, too light for this cylinder "
            "to be simulated; give the model's links their masses",
            "cylinder",
        )


def _check_stroke_sensor(machine: Machine) -> None:
    (low, high), (least, most) = machine.stroke, machine.stroke_sensor_range
    if least > low or most < high:
        raise BadKey(
            f"the sensor misses part of the stroke; cover {show(low, 'm')} to {show(high, 'm')}",
            *("sensors", "stroke", "range"),
        )
