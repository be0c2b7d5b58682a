"""What a controller is told of a machine, and the figures of it from which every law scales its gains."""

from __future__ import annotations

from dataclasses import replace
from statistics import fmean

from linkrig.firmware_interface.wire.parameters import Drive
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.sensor_sections import PressureSensor

_USUAL_PRESSURE_SENSOR = PressureSensor(bits=12, noise=0.2e5)


def describe_drive(machine: Machine) -> Drive:
    """The machine as its data sheets give it."""
    middle = sum(machine.stroke) / 2
    volume_a, volume_b = machine.volumes(middle)
    return Drive(
        area_a=machine.area_a,
        area_b=machine.area_b,
        volume_a=volume_a,
        volume_b=volume_b,
        stroke_middle=middle,
        bulk_modulus=machine.bulk_modulus(middle),
        valve_gain=machine.valve.gain,
        overlap=max(fmean(machine.valve.overlaps), 0.0),
        tank_pressure=machine.supply.tank,
        rod_friction=machine.rod_friction,
        output_friction=float(machine.load.friction),
    )


def loop_lag(machine: Machine, rate: float) -> float:
    """How long (s) a command takes to show in the readings: the hold, the valve and the sensors."""
    return 0.5 / rate + machine.valve_lag + max(machine.sensors.stroke.delay, machine.sensors.pressure.delay)


def sensor_band(machine: Machine) -> float:
    """The narrowest hold band (m) that the stroke sensor's steps and noise do not reach out of."""
    sensor = machine.sensors.stroke
    return 2.1 * sensor.step(machine.stroke_sensor_range) + 4 * sensor.noise


def output_band(machine: Machine) -> float:
    """The same for the output (m or rad), where the sensor is at its coarsest."""
    sensor = machine.sensors.output
    if sensor is None:
        return sensor_band(machine) * float(abs(machine.curves.gear_ratio).max())
    return 2.1 * sensor.step(machine.output_sensor_range) + 4 * sensor.noise


def with_pressure_sensors(machine: Machine) -> Machine:
    """This machine, fitted with ordinary pressure sensors if it has none."""
    if machine.sensors.has_pressure:
        return machine
    return replace(machine, sensors=machine.sensors.model_copy(update={"pressure": _USUAL_PRESSURE_SENSOR}))
