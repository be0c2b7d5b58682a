"""The pressure-feedback law: position control that damps the oil's resonance by three measured pressures.

Its step is firmware_interface/reference/control_law.py.
"""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from linkrig.firmware_interface.reference import control_law
from linkrig.firmware_interface.reference.control_law import observer_shares, oil_stiffnesses
from linkrig.firmware_interface.wire.parameters import LARGEST, SMALLEST, Drive, Gains
from linkrig.hil.control.corners import Spread, corners
from linkrig.hil.control.drive import describe_drive, loop_lag, sensor_band
from linkrig.hil.control.law import Alternative, Duty, Gain, Law, Range
from linkrig.hil.control.linear_model import PlantResponses, Point, Responses, linearise
from linkrig.hil.control.margins import margins_of
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import stroke_table

_DECLARED = {
    "position": Gain("1/s", "rod speed for each unit of position error"),
    "integral": Gain("1/s", "how fast a lasting error is trimmed away"),
    "velocity": Gain("", "rod speed for each unit of speed error", least=-LARGEST),
    "stiffening": Gain("1/s", "adds speed feedback where the resonance is low, to raise it"),
    "pressure": Gain("1/s", "how fast a surplus of rod force is let off, which damps the resonance"),
    "observer": Gain("1/s", "how fast the estimates of speed and load follow the stroke", least=SMALLEST),
    "roll_off": Gain("s", "time constant of the filter that keeps a high resonance out of the feedback"),
    "breakaway": Gain("1/s", "more position gain while the rod sticks"),
    "inversion": Gain("1/s", "how fast the inverted flow law follows the measured pressures"),
    "valve_lead": Gain("s", "phase lead against the spool's lag"),
    "smoothing": Gain("s", "time constant of the filters on the lead and the feed-forward"),
    "preview": Gain("s", "how far ahead the trajectory's speed is fed forward"),
    "load_share": Gain("", "share of the computed load that is fed forward"),
    "overlap_share": Gain("", "share of the valve's overlap that is jumped", most=1.5),
    "hold_band": Gain("m", "the error of stroke within which the valve stays closed at rest"),
}
_GAIN_SHARES = (1.0, 0.7, 0.5, 0.35, 0.22, 0.14)
_OBSERVER_SHARES = (1.0, 0.3)
_DAMPINGS = (1.0, 1.8)
_PHASE_SHIFTS = (0.0, -0.4, 0.4)  # rad
_LEAST_OVERLAP = 0.02
_SAFE_GAIN = 1.5  # dB, on the worst corner
_SAFE_PHASE = math.radians(5)


def loop_gain(plant: PlantResponses, gains: Gains, drive: Drive, tick: float) -> Responses:
    """L, following control_law.step. Speeds are shares of what the law expects of the open valve."""
    delay = plant.delay
    change = 1 - delay
    total = 1 / change

    def following(share: float) -> Responses:
        return share / (change + share * delay)

    # What the law makes of its readings: the stroke, the rod's force over the stiffness, and the speed
    # that the pressures' change costs. `calming` is the last of these for each unit of the second.
    areas, push = np.array([drive.area_a, drive.area_b]), np.array([1.0, -1.0])
    stiffnesses = np.array([oil_stiffnesses(drive, stroke) for stroke in plant.stroke[:, 0].tolist()])
    stiffness = stiffnesses.sum(axis=1, keepdims=True)
    speeds = drive.valve_gain * np.sqrt(plant.drops) / areas * stiffnesses / stiffness
    full_speed = speeds.sum(axis=1, keepdims=True)
    slowing = -np.abs(plant.speed) / full_speed * push * speeds / (2 * plant.drops)
    stroke = plant.output / (plant.told_ratio * full_speed)
    squeeze = (plant.pressure_a * drive.area_a - plant.pressure_b * drive.area_b) / (stiffness * full_speed)
    throttling = (plant.pressure_a * slowing[:, :1] + plant.pressure_b * slowing[:, 1:]) / full_speed
    calming = (slowing * push * stiffnesses / areas).sum(axis=1, keepdims=True)
    spring = stiffness / plant.told_mass

    # The observer's rate and error, each as one part from its miss and one from the force.
    to_error, to_rate, to_acceleration = observer_shares(gains.observer, tick)
    pushed, past = spring * squeeze, delay * total
    unexplained = to_acceleration * total
    rate_by_miss, rate_by_force = to_rate * total + tick * past * unexplained, -tick * past * pushed
    error_by_miss = past * (to_error + tick * rate_by_miss + tick**2 / 2 * unexplained)
    error_by_force = past * (tick * rate_by_force - tick**2 / 2 * pushed)
    miss = -(stroke + error_by_force) / (1 + error_by_miss)
    surplus = squeeze - unexplained * miss / spring

    feedback = (
        gains.position * (1 + gains.integral * tick * past) * stroke
        - (gains.velocity + gains.stiffening**2 / spring) * (rate_by_miss * miss + rate_by_force)
        + gains.pressure * surplus
    )
    speed = following(tick / (gains.roll_off + tick)) * feedback
    speed += following(min(gains.inversion * tick, 1.0)) * (throttling - calming * surplus)
    lead = 1 + gains.valve_lead / tick * change * following(tick / (gains.smoothing + tick))
    return speed * lead * (1 - gains.overlap_share * drive.overlap)


class PressureFeedback(Law):
    name = "pressure-feedback"
    code = control_law
    gains = Gains
    declared = _DECLARED
    reads_pressure = True
    tune_work = 33.0
    loop_gain = staticmethod(loop_gain)

    def starting_gains(self, duty: Duty) -> Gains:
        return starting_gains(duty.machine, duty.rate)

    def search_ranges(self, duty: Duty) -> dict[str, Range]:
        machine, lag = duty.machine, loop_lag(duty.machine, duty.rate)
        usual = _gains_by_rule(machine, duty.rate)(1.0, 1.0, 0.0)
        # With a hold band outside these, only luck would keep the limits on hunting and rest. A valve with
        # no overlap may do better with none, since a shut one leaks or drifts until the loop starts again.
        ratio = np.abs(machine.curves.gear_ratio[duty.worked]).max()
        narrowest = min(max(0.85 * sensor_band(machine), 0.05 * usual.hold_band), usual.hold_band)
        widest = min(max((duty.rest or math.inf) / ratio, 1.5 * narrowest), 2 * usual.hold_band)
        return {
            "position": Range(0.03 * usual.position, 3 * usual.position, sensitive=True),
            "integral": Range(0.0, 0.4 * usual.position),
            "velocity": Range(-0.8, 0.8, sensitive=True),
            "stiffening": Range(0.0, 1.6 * math.tau * machine.resonance().min(), sensitive=True),
            "pressure": Range(0.0, 3 * max(usual.pressure, usual.position), sensitive=True),
            "observer": Range(0.05 * usual.observer, 2.5 * usual.observer),
            "roll_off": Range(0.0, 1.2 / usual.position if _is_stiff(machine, usual) else 0.0),
            "breakaway": Range(0.0, 5 * usual.breakaway),
            "inversion": Range(0.05 * usual.inversion, 2 * usual.inversion),
            "valve_lead": Range(0.0, 2 * lag),
            "smoothing": Range(0.0, lag / 2),
            "preview": Range(0.0, 2.5 * lag),
            "load_share": Range(0.0, 1.6),
            "overlap_share": Range(_overlap_share(machine, 0.7), _overlap_share(machine, 1.0)),
            "hold_band": Range(narrowest, widest, or_zero=min(machine.valve.overlaps) < _LEAST_OVERLAP),
        }

    def alternatives(self, duty: Duty, gains: Gains) -> Iterator[Alternative]:
        if duty.ratio_varies:
            yield Alternative("no gear ratio", "without the gear ratio", mean_ratio=True)
        yield Alternative("no load", "without the load", fixed={"load_share": 0.0})


LAW = PressureFeedback()


def starting_gains(machine: Machine, rate: float) -> Gains:
    """The fastest of a few designs by rule that is stable on the corners, or else the nearest to it."""
    drive, tick = describe_drive(machine), 1 / rate
    plants = (each.of(machine) for each in corners(Spread(slope=0.0)) if each.friction < 1)
    grid = itertools.product(plants, np.linspace(*machine.stroke, 4).tolist())
    points = [Point(plant, stroke, 1, 0.0) for plant, stroke in grid]
    loops = linearise(points, stroke_table(machine), tick, 50)
    rule, safety = _gains_by_rule(machine, rate), {}
    roll_offs = (0.0, 0.4) if _is_stiff(machine, rule(1.0, 1.0, 0.0)) else (0.0,)
    designs = itertools.product(_GAIN_SHARES, roll_offs, _OBSERVER_SHARES, _DAMPINGS, _PHASE_SHIFTS)
    for pace, roll_off, observer, damping, shift in designs:
        gains = rule(pace, damping, shift)
        gains = gains._replace(observer=observer * gains.observer, roll_off=roll_off / gains.position)
        margins = margins_of(loop_gain(loops, gains, drive, tick), loops.unstable)
        kept = np.minimum(margins.gain / _SAFE_GAIN, margins.phase / _SAFE_PHASE).clip(max=1.0)
        if kept.min() == 1.0:
            return gains
        safety[gains] = float(kept.min() + kept.mean())
    return max(safety, key=safety.__getitem__)


def _gains_by_rule(machine: Machine, rate: float) -> Callable[[float, float, float], Gains]:
    """Gains from the resonance and the loop's lag, for a share of the pace and damping that these allow.

    With `pressure` equal to `position` the loop leaves the resonance alone. Damping is added to that in the
    mix of pressure and speed feedback that makes up for the phase lost on the way to the spool, plus `shift`.
    """
    resonance = math.tau * machine.resonance()
    lowest, highest, lag = float(resonance.min()), float(resonance.max()), loop_lag(machine, rate)
    crossover, quick = min(0.36 * lowest, 0.2 / lag), min(1.3 / lag, 3.85 * lowest)
    lead = 0.0 if machine.valve.frequency is None else min(0.65 * lag, 1.2 / highest, 3 / rate)
    smoothing, stiffening = lead / 10, lowest * min(max(1.5 - 2 * lowest * lag, 0.0), 0.75)
    first, last = (_phase_lost(machine, rate, lead, smoothing, at) for at in (0.7 * lowest, 1.4 * highest))
    # No one mix damps a resonance whose phase is too uncertain, or that the ticks cannot resolve.
    certainty = max(math.cos(min((last - first) / 2, math.pi)), 0.0) * (1.4 * highest < math.pi * rate)
    # An underlapped valve holds nothing when it is centred, so the loop must go on working at rest.
    holds = min(machine.valve.overlaps) >= 0
    hold_band = max(sensor_band(machine), 2e-4 * (machine.stroke[1] - machine.stroke[0])) if holds else 0.0

    def rule(pace: float, share: float, shift: float) -> Gains:
        position, phase = pace * crossover, (first + last) / 2 + shift
        damping = share * certainty * min(0.8 * lowest, 0.25 / lag)
        return Gains(
            position=position,
            integral=position / 30,
            velocity=-damping * math.sin(phase) / highest - (stiffening / highest) ** 2,
            stiffening=stiffening,
            pressure=max(position + damping * math.cos(phase), 0.0),
            observer=quick,
            roll_off=0.0,
            breakaway=1.15 * crossover,
            inversion=quick,
            valve_lead=lead,
            smoothing=smoothing,
            preview=max(lag - 1.45 * lead, 0.0),
            load_share=1.05,
            overlap_share=_overlap_share(machine, 0.95),
            hold_band=hold_band,
        )

    return rule


def _overlap_share(machine: Machine, share: float) -> float:
    """The gain that jumps this share of the dead band, which a strong coil narrows."""
    return min(share / machine.coil_gain, _DECLARED["overlap_share"].most)


def _is_stiff(machine: Machine, gains: Gains) -> bool:
    """Whether the resonance lies far enough above the position loop to be filtered out of it."""
    return bool(math.tau * machine.resonance().min() > 5 * gains.position)


def _phase_lost(machine: Machine, rate: float, lead: float, smoothing: float, frequency: float) -> float:
    """From a reading to the spool (rad), at `frequency` (rad/s)."""
    valve, change = machine.valve, 1 - cmath.exp(-1j * frequency / rate)
    delay = 0.5 / rate + valve.dead_time + max(machine.sensors.stroke.delay, machine.sensors.pressure.delay)
    lost = frequency * delay + math.atan(frequency * machine.coil_lag)
    if valve.frequency is not None:
        share = frequency / (math.tau * valve.frequency)
        lost += math.atan2(2 * valve.damping * share, 1 - share * share)
    return lost - cmath.phase(1 + lead * change / (smoothing * change + 1 / rate))
