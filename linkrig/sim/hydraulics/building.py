"""Building a machine from a model and a rig's physical tables, and refusing what cannot work."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.errors import unknown_name
from linkrig.common.toml_files import BadKey
from linkrig.common.units import show
from linkrig.mechanisms.analysis import outputs_of
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.linkage.joints import Slide
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.assembly import drive_by
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import follow, kinematic_response
from linkrig.sim.hydraulics.linkage_curves import linkage_curves
from linkrig.sim.hydraulics.machine import Machine, section_in_si
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sections import MachineSections
from linkrig.sim.hydraulics.sensor_sections import SensorSet, StrokeSensor, WrittenOutputSensor
from linkrig.sim.hydraulics.sizing import usual_setting

MAX_RESONANCE = 2000.0
"""Hz. Above it the oil's own mass and the waves in it matter, and neither is modelled."""

_LOCK_CLEARANCE = 0.002  # of the stroke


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
        model=model,
        joint=joint,
        output=output,
        stroke=stroke,
        curves=linkage_curves(branch, output, stroke),
        cylinder=sections.cylinder,
        valve=sections.valve,
        supply=sections.supply,
        oil=sections.oil,
        protection=sections.protection,
        load=section_in_si(sections.load, {"friction": effort, "viscous": f"{effort}*{speed}"}, "load"),
        environment=section_in_si(sections.environment, {"effort": effort, "gust": effort}, "environment"),
        sensors=SensorSet(stroke=sections.sensors.stroke, pressure=sections.sensors.pressure),
    )
    _check_output(machine)
    _check_swinging(machine)
    _check_mass(machine)
    _check_coil(machine)
    _check_single_acting(machine)
    _check_counterbalances(machine)
    machine = _with_counterbalances_sized(machine)
    if sections.sensors.output is None:
        _check_stroke_sensor(machine)
    else:
        machine = _with_output_sensor(machine, sections.sensors.output)
    return replace(machine, notes=(*_parallel_cylinders(machine, branch), *_doubts(machine, sections)))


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
        is_open = len(machine.model.joints) < len(machine.model.bodies)
        closing = 'the model closes no loop, so close one with loops = [["FRAME", "FRAME"]], or ' * is_open
        raise BadKey(
            f"the cylinder does not move '{machine.output}'; {closing}name another joint as output",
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


def _with_output_sensor(machine: Machine, written: WrittenOutputSensor) -> Machine:
    unit, (low, high) = machine.output_unit, sorted(machine.curves.output[[0, -1]].tolist())
    try:
        sensor = written.in_si(unit, high - low)
    except BadKey as error:
        raise BadKey(str(error), "sensors", "output", *error.keys) from None
    machine = replace(machine, sensors=machine.sensors.model_copy(update={"output": sensor}))
    least, most = span = machine.output_sensor_range
    # The ends may be typed back as they are shown.
    if max(least - low, high - most) > 1e-4 * max(abs(low), abs(high)):
        raise BadKey(
            f"the sensor misses part of the travel; cover {show(low, unit, 5)} to {show(high, unit, 5)}",
            *("sensors", "output", "range"),
        )
    if unit == "rad" and most - least > max(2 * math.tau, 2 * (high - low)):
        raise BadKey(
            f'a range of {show(most - least, unit)} is not plausible; give its ends as "60 deg"',
            *("sensors", "output", "range"),
        )
    slowest, nominal = float(np.abs(machine.curves.gear_ratio).min()), NominalModel(machine)
    first, last = sorted(nominal.stroke_read_as(end) for end in span)
    equivalent = StrokeSensor.model_construct(
        resolution=sensor.step(span) / slowest or None,
        noise=sensor.noise / slowest,
        delay=sensor.delay,
        range=(first, last),
    )
    return replace(machine, sensors=machine.sensors.model_copy(update={"stroke": equivalent}))


def _check_coil(machine: Machine) -> None:
    coil = machine.valve.coil
    if coil is not None and max(machine.dead_band(1), machine.dead_band(-1)) >= 1:
        raise BadKey(
            f"at full duty the coil draws {machine.coil_gain * coil.rated_current:.2g} A of its rated "
            f"{coil.rated_current:g} A, which does not open the valve; check its voltage and resistance",
            *("valve", "coil"),
        )


def _check_single_acting(machine: Machine) -> None:
    if machine.cylinder.kind != "single-acting":
        return
    for port, valve in zip("ab", machine.protection.counterbalances, strict=True):
        if valve is not None:
            raise BadKey(
                "a single-acting cylinder has no second line to pilot a counterbalance valve open; "
                "hold its load with pilot_ratio instead",
                *("protection", f"counterbalance_{port}"),
            )
    returning = machine.static_load() * (1 if machine.cylinder.port == "a" else -1)
    if returning.max() <= machine.rod_friction:
        other = "b" if machine.cylinder.port == "a" else "a"
        way_out = (
            f'the load pushes the other way, so write port = "{other}"'
            if returning.min() < -machine.rod_friction
            else "give the model a weight or a spring that does, or take out kind"
        )
        raise BadKey(f"nothing pushes this single-acting cylinder back; {way_out}", "cylinder", "kind")


def _check_counterbalances(machine: Machine) -> None:
    supply, areas = machine.supply, machine.cylinder.areas
    for side, valve in enumerate(machine.protection.counterbalances):
        if valve is None:
            continue
        keys = "protection", f"counterbalance_{'ab'[side]}", "setting"
        held = machine.load_pressure(side)
        if valve.setting <= held.max():
            raise BadKey(
                f"the load alone puts {held.max() / 1e5:.0f} bar on {'AB'[side]}, so this valve would let it "
                f"sink; set it to {usual_setting(machine, side) / 1e5:g} bar or more",
                *keys,
            )
        most = held.min() + (supply.pressure - supply.tank) * (
            valve.pilot_ratio + areas[1 - side] / areas[side]
        )
        if valve.setting >= most > 0:
            raise BadKey(
                f"the supply cannot pilot this valve open; set it below {most / 1e5:.0f} bar, "
                "or raise its pilot_ratio",
                *keys,
            )


def _with_counterbalances_sized(machine: Machine) -> Machine:
    """One without a rated flow is rated for what the open valve passes under half the supply."""
    drop = min(machine.supply.pressure / 2, machine.inlet_drop)
    flow = min(max(machine.valve.gains) * math.sqrt(drop), machine.supply.pump_flow or math.inf)
    sized = {
        f"counterbalance_{port}": valve.model_copy(update={"rated_flow": valve.rated_flow or flow})
        for port, valve in zip("ab", machine.protection.counterbalances, strict=True)
        if valve is not None
    }
    return replace(machine, protection=machine.protection.model_copy(update=sized))


def _parallel_cylinders(machine: Machine, branch: Branch) -> Iterator[str]:
    """A slide that keeps pace with the cylinder is most likely another cylinder on the same lines."""
    slides = [j.name for j in machine.model.joints if isinstance(j, Slide) and j.name != machine.joint]
    if not slides:
        return
    motion = follow(branch, np.linspace(*machine.stroke, 5))
    alike = [name for name in slides if np.allclose(motion.q[name], motion.q[machine.joint], atol=1e-4)]
    alike = [name for name in alike if name != machine.output]
    if len(alike) >= machine.cylinder.count:
        yield (
            f"The model moves {', '.join(alike)} in step with {machine.joint}, but the rig feeds oil to only "
            f"{machine.cylinder.count} of them. If they work in parallel, "
            f"write count = {len(alike) + 1} in [cylinder]."
        )


def _doubts(machine: Machine, sections: MachineSections) -> Iterator[str]:
    valve, supply = machine.valve, machine.supply
    if valve.curve and valve.overlap and not math.isclose(valve.overlap, valve.threshold(1), abs_tol=1e-3):
        yield f"The valve's curve starts at {valve.threshold(1):.0%}, which takes the place of its overlap."
    if valve.kind == "on-off" and valve.hysteresis:
        yield "An on-off valve has no hysteresis, so that key is not used."
    if machine.coil_gain < 1:
        yield f"At full duty the coil draws only {machine.coil_gain:.0%} of its rated current."
    if valve.coil is None and (machine.environment.voltage or machine.environment.coil_temperature):
        yield "The valve has no coil, so voltage and coil_temperature are not used."
    if valve.compensator and supply.load_sensing and valve.compensator >= supply.load_sensing:
        yield "The pump's margin is no more than the compensator's drop, so the compensator stays wide open."
    if sections.sensors.output is not None and sections.sensors.stroke.model_fields_set:
        yield "[sensors.output] takes the place of [sensors.stroke], which is not used."
