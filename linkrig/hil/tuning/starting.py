"""What the controller is told of a machine, and gains that work before any search."""

from __future__ import annotations

from statistics import fmean

from linkrig.firmware_interface.gains import Drive, Gains
from linkrig.sim.hydraulics.machine import Machine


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
        rod_friction=machine.cylinder.friction,
        output_friction=float(machine.load.friction),
    )


def starting_gains(machine: Machine, rate: float) -> Gains:
    """Cautious gains for a controller that runs at `rate` (Hz)."""
    return Gains(3.0, 0.3, 0.0, 9.0, 1.0, 3.0, 0.025, 0.003, 0.015, 1.0, 1.0, 0.95, 8e-5)
