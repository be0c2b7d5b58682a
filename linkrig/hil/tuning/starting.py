"""What the controller is told of a machine, and gains that work before any search."""

from __future__ import annotations

import cmath
import math
from statistics import fmean

import numpy as np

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


def loop_lag(machine: Machine, rate: float) -> float:
    """How long (s) a command takes to show in the readings: the hold, the spool and the sensors."""
    valve = machine.valve
    spool = 0.0 if valve.frequency is None else 2 * valve.damping / (math.tau * valve.frequency)
    return 0.5 / rate + spool + max(machine.sensors.stroke.delay, machine.sensors.pressure.delay)


def starting_gains(machine: Machine, rate: float) -> Gains:
    """Cautious gains for a controller that runs at `rate` (Hz), from the resonance and the loop's lag.

    With `pressure` equal to `position` the loop leaves the resonance alone. Damping is added to that in the
    mix of pressure and speed feedback that makes up for the phase lost on the way to the spool.
    """
    resonance = math.tau * machine.resonance()
    lowest, highest, lag = float(resonance.min()), float(resonance.max()), loop_lag(machine, rate)
    position = min(0.36 * lowest, 0.2 / lag)
    lead = 0.0 if machine.valve.frequency is None else min(0.65 * lag, 1.2 / highest, 3 / rate)
    smoothing = lead / 10

    first, last = (_phase_lost(machine, rate, lead, smoothing, at) for at in (0.7 * lowest, 1.4 * highest))
    # No one mix damps a resonance whose phase is too uncertain, or that the ticks cannot resolve.
    certainty = max(math.cos(min((last - first) / 2, math.pi)), 0.0) * (1.4 * highest < math.pi * rate)
    damping, phase = certainty * min(0.8 * lowest, 0.25 / lag), (first + last) / 2
    stiffening = lowest * float(np.clip(1.5 - 2 * lowest * lag, 0.0, 0.75))
    quick = min(1.1 / lag, 3.3 * lowest)
    return Gains(
        position=position,
        integral=position / 30,
        velocity=-damping * math.sin(phase) / highest - (stiffening / highest) ** 2,
        stiffening=stiffening,
        pressure=max(position + damping * math.cos(phase), 0.0),
        observer=quick,
        breakaway=2 * position,
        inversion=quick,
        valve_lead=lead,
        smoothing=smoothing,
        preview=0.6 * lag,
        inertia_share=1.2,
        friction_share=0.5,
        overlap_share=0.95,
        hold_band=_least_band(machine),
    )


def _phase_lost(machine: Machine, rate: float, lead: float, smoothing: float, frequency: float) -> float:
    """From a reading to the spool (rad), at `frequency` (rad/s)."""
    valve, change = machine.valve, 1 - cmath.exp(-1j * frequency / rate)
    lost = frequency * (0.5 / rate + max(machine.sensors.stroke.delay, machine.sensors.pressure.delay))
    if valve.frequency is not None:
        share = frequency / (math.tau * valve.frequency)
        lost += math.atan2(2 * valve.damping * share, 1 - share * share)
    return lost - cmath.phase(1 + lead * change / (smoothing * change + 1 / rate))


def _least_band(machine: Machine) -> float:
    """A hold band (m) that the stroke sensor's steps and noise do not reach out of."""
    sensor, (low, high) = machine.sensors.stroke, machine.stroke
    return max(2.1 * sensor.step(machine.stroke_sensor_range) + 4 * sensor.noise, 2e-4 * (high - low))
