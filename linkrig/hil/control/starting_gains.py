"""What the controller is told of a machine, and gains that work before any search."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Callable
from statistics import fmean

import numpy as np

from linkrig.firmware_interface.wire.parameters import Drive, Gains
from linkrig.hil.control.corners import Spread, corners
from linkrig.hil.control.linear_model import Point, linearise, loop_gain
from linkrig.hil.control.margins import margins_of
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import stroke_table

_PACES = (1.0, 0.7, 0.5, 0.35, 0.22, 0.14)
_WATCHFULNESS = (1.0, 0.3)
_DAMPINGS = (1.0, 1.8)
_TURNS = (0.0, -0.4, 0.4)  # rad
_SAFE_GAIN = 1.5  # dB, on the worst corner
_SAFE_PHASE = math.radians(5)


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
    """The boldest of a few designs by rule that is stable on the corners, or else the nearest to it."""
    drive, tick = describe_drive(machine), 1 / rate
    plants = (each.of(machine) for each in corners(Spread(slope=0.0)) if each.friction < 1)
    grid = itertools.product(plants, np.linspace(*machine.stroke, 4).tolist())
    points = [Point(plant, stroke, 1, 0.0) for plant, stroke in grid]
    loops = linearise(points, drive, stroke_table(machine), tick, 50)
    rule, safety = gains_by_rule(machine, rate), {}
    roll_offs = (0.0, 0.4) if is_stiff(machine, rule(1.0, 1.0, 0.0)) else (0.0,)
    designs = itertools.product(_PACES, roll_offs, _WATCHFULNESS, _DAMPINGS, _TURNS)
    for pace, roll_off, watchfulness, damping, turn in designs:
        gains = rule(pace, damping, turn)
        gains = gains._replace(observer=watchfulness * gains.observer, roll_off=roll_off / gains.position)
        margins = margins_of(loop_gain(loops, gains, drive, tick))
        kept = np.minimum(margins.gain / _SAFE_GAIN, margins.phase / _SAFE_PHASE).clip(max=1.0)
        if kept.min() == 1.0:
            return gains
        safety[gains] = float(kept.min() + kept.mean())
    return max(safety, key=safety.__getitem__)


def gains_by_rule(machine: Machine, rate: float) -> Callable[[float, float, float], Gains]:
    """Gains from the resonance and the loop's lag, for a share of the pace and damping that these allow.

    With `pressure` equal to `position` the loop leaves the resonance alone. Damping is added to that in the
    mix of pressure and speed feedback that makes up for the phase lost on the way to the spool, plus a turn.
    """
    resonance = math.tau * machine.resonance()
    lowest, highest, lag = float(resonance.min()), float(resonance.max()), loop_lag(machine, rate)
    briskest, quick = min(0.36 * lowest, 0.2 / lag), min(1.3 / lag, 3.85 * lowest)
    lead = 0.0 if machine.valve.frequency is None else min(0.65 * lag, 1.2 / highest, 3 / rate)
    smoothing, stiffening = lead / 10, lowest * min(max(1.5 - 2 * lowest * lag, 0.0), 0.75)
    first, last = (_phase_lost(machine, rate, lead, smoothing, at) for at in (0.7 * lowest, 1.4 * highest))
    # No one mix damps a resonance whose phase is too uncertain, or that the ticks cannot resolve.
    certainty = max(math.cos(min((last - first) / 2, math.pi)), 0.0) * (1.4 * highest < math.pi * rate)
    # An underlapped valve holds nothing when it is centred, so the loop must go on working at rest.
    holds = min(machine.valve.overlaps) >= 0
    hold_band = max(sensor_band(machine), 2e-4 * (machine.stroke[1] - machine.stroke[0])) if holds else 0.0

    def rule(pace: float, share: float, turn: float) -> Gains:
        position, phase = pace * briskest, (first + last) / 2 + turn
        damping = share * certainty * min(0.8 * lowest, 0.25 / lag)
        return Gains(
            position=position,
            integral=position / 30,
            velocity=-damping * math.sin(phase) / highest - (stiffening / highest) ** 2,
            stiffening=stiffening,
            pressure=max(position + damping * math.cos(phase), 0.0),
            observer=quick,
            roll_off=0.0,
            breakaway=1.15 * briskest,
            inversion=quick,
            valve_lead=lead,
            smoothing=smoothing,
            preview=max(lag - 1.45 * lead, 0.0),
            load_share=1.05,
            overlap_share=0.95,
            hold_band=hold_band,
        )

    return rule


def is_stiff(machine: Machine, gains: Gains) -> bool:
    """Whether the resonance lies far enough above the position loop to be filtered out of it."""
    return bool(math.tau * machine.resonance().min() > 5 * gains.position)


def _phase_lost(machine: Machine, rate: float, lead: float, smoothing: float, frequency: float) -> float:
    """From a reading to the spool (rad), at `frequency` (rad/s)."""
    valve, change = machine.valve, 1 - cmath.exp(-1j * frequency / rate)
    lost = frequency * (0.5 / rate + max(machine.sensors.stroke.delay, machine.sensors.pressure.delay))
    if valve.frequency is not None:
        share = frequency / (math.tau * valve.frequency)
        lost += math.atan2(2 * valve.damping * share, 1 - share * share)
    return lost - cmath.phase(1 + lead * change / (smoothing * change + 1 / rate))


def sensor_band(machine: Machine) -> float:
    """The narrowest hold band (m) that the stroke sensor's steps and noise do not reach out of."""
    sensor = machine.sensors.stroke
    return 2.1 * sensor.step(machine.stroke_sensor_range) + 4 * sensor.noise
