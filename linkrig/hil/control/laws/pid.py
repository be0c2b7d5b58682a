"""The PID law, as ECUs, PLCs and Arduino's PID library have it. It reads only the output.

Its step is firmware_interface/reference/pid.py.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from linkrig.common.figures import Table
from linkrig.common.units import show
from linkrig.firmware_interface.reference import pid
from linkrig.firmware_interface.reference.pid import PidGains
from linkrig.firmware_interface.wire.parameters import LARGEST, Drive
from linkrig.hil.control.corners import Variant
from linkrig.hil.control.drive import describe_drive, loop_lag, output_band
from linkrig.hil.control.law import Alternative, Duty, Gain, Law, Range
from linkrig.hil.control.linear_model import PlantResponses, Point, Responses, linearise
from linkrig.hil.control.margins import falls_short, margins_of
from linkrig.hil.control.units import ControllerUnits, digits
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import stroke_table
from linkrig.sim.hydraulics.steady_motion import steady_motion

_DECLARED = {
    "kp": Gain("1/{output}", "proportional gain", command=True),
    "ki": Gain("1/{output}/s", "integral gain", command=True),
    "kd": Gain("s/{output}", "derivative gain, on the measurement", command=True, least=-LARGEST),
    "filter": Gain("s", "time constant of the derivative's filter"),
    "integral_limit": Gain("", "the most that the integral adds", command=True, most=1.0),
    "dead_band": Gain("{output}", "the error within which the valve stays closed"),
    "least_extend": Gain("", "added to every command that extends", command=True, most=1.0),
    "least_retract": Gain("", "added to every command that retracts", command=True, most=1.0),
    "most_extend": Gain("", "the greatest command that extends", command=True, most=1.0),
    "most_retract": Gain("", "the greatest command that retracts", command=True, most=1.0),
    "feed_extend": Gain("s/m", "feed-forward of the rod's planned speed, extending", command=True),
    "feed_retract": Gain("s/m", "feed-forward of the rod's planned speed, retracting", command=True),
    "error_filter": Gain("s", "time constant of the filter on the error, ahead of P and I"),
}
_OFF = dict.fromkeys(_DECLARED, 0.0) | {"integral_limit": 1.0, "most_extend": 1.0, "most_retract": 1.0}
_WAYS = {"extend": 1, "retract": -1}
_GAIN_SHARES = 0.7 ** np.arange(16)
_SLOWEST = 0.5  # of the move's speed
_SCHEDULE_ROWS = (5, 9, 13, 17, 25, 33)
_SCHEDULE_ERROR = 0.01


def loop_gain(plant: PlantResponses, gains: PidGains, drive: Drive, tick: float) -> Responses:
    """L, following pid.step."""
    change = 1 - plant.delay
    controller = (gains.kp + gains.ki * tick / change) * tick / (gains.error_filter * change + tick)
    controller += gains.kd * change / (gains.filter * change + tick)
    return np.asarray(controller * plant.output * np.sign(plant.told_ratio))


class Pid(Law):
    name = "pid"
    code = pid
    gains = PidGains
    declared = _DECLARED
    feed_forward = ("feed_extend", "feed_retract")
    tune_work = 10.0
    loop_gain = staticmethod(loop_gain)

    def starting_gains(self, duty: Duty) -> PidGains:
        """P alone, as high as the margins allow, with the dead zone jumped and the speed fed forward."""
        machine, tick = duty.machine, 1 / duty.rate
        values = _OFF | {"dead_band": _dead_band(duty)}
        for side, way in _WAYS.items():
            values |= {f"least_{side}": min(machine.dead_band(way), 0.9), f"feed_{side}": _feed(duty, way)}
        points = [
            Point(plant, stroke, way, share * duty.speed)
            for plant in (machine, Variant(inertia=1.3, bulk_modulus=0.6, friction=0.5).of(machine))
            for stroke in np.linspace(*machine.stroke, 3).tolist()
            for way in _WAYS.values()
            for share in self.margin_speeds(duty)
        ]
        plant, drive = linearise(points, stroke_table(machine), tick, 50), describe_drive(machine)
        for kp in (_highest_gain(duty)[0] * _GAIN_SHARES).tolist():
            gains = PidGains(**values | {"kp": kp})
            if not falls_short(*margins_of(loop_gain(plant, gains, drive, tick), plant.unstable)[:2]):
                break
        return gains

    def search_ranges(self, duty: Duty) -> dict[str, Range]:
        """The greatest commands are the user's to set, and are not searched."""
        machine, lag, (kp, crossover) = duty.machine, loop_lag(duty.machine, duty.rate), _highest_gain(duty)
        band = max(duty.rest or 0.0, 2 * _dead_band(duty))
        ranges = {
            "kp": Range(0.01 * kp, 2 * kp, log=True, sensitive=True),
            "ki": Range(1e-3 * kp * crossover, 0.7 * kp * crossover, log=True, or_zero=True, sensitive=True),
            "kd": Range(0.02 * kp * lag, 3 * kp * lag, log=True, or_zero=True, sensitive=True),
            "filter": Range(0.0, 2 * lag, needs="kd"),
            "error_filter": Range(0.05 / crossover, 2.5 / crossover, log=True, or_zero=True),
            "integral_limit": Range(0.003, 0.5, log=True),
            "dead_band": Range(0.0, band, or_zero=True),
        }
        for side, way in _WAYS.items():
            dead, feed = min(machine.dead_band(way), 0.9), _feed(duty, way)
            # Past the dead zone, the least command closes the last of an error at a creep.
            creep = min(0.15 * feed * duty.speed / _mean_ratio(duty) + machine.valve.hysteresis, 0.09)
            ranges[f"least_{side}"] = Range(0.7 * dead, min(1.15 * dead + creep, 0.99))
            ranges[f"feed_{side}"] = Range(0.5 * feed, 1.4 * feed)
        return ranges

    def implied(self, written: Mapping[str, float]) -> Mapping[str, float]:
        """Whoever gives kp describes a PID of their own, which has no term that they do not name."""
        return _OFF if "kp" in written else {}

    def conflict(self, gains: PidGains, machine: Machine) -> tuple[str, str] | None:
        for side, way in _WAYS.items():
            if getattr(gains, f"most_{side}") <= min(machine.dead_band(way), 0.99):
                opens = f"{100 * machine.dead_band(way):.3g} %"
                return (
                    f"most_{side}",
                    f"most_{side} never opens the valve; give over {opens} of the full command",
                )
        if gains.dead_band > np.ptp(machine.curves.output) / 4:
            size = show(gains.dead_band, machine.output_unit)
            return (
                "dead_band",
                f"a dead_band of {size} is over a quarter of the travel; write it with its unit",
            )
        return None

    def margin_speeds(self, duty: Duty) -> tuple[float, ...]:
        """Near rest the loop is not linear, if dry friction stops a swing and the valve can shut."""
        machine = duty.machine
        sticks = machine.rod_friction + float(machine.load.friction) > 0
        shuts = min(machine.dead_band(1), machine.dead_band(-1)) > 0
        return _SLOWEST if sticks and shuts else 0.0, 1.0

    def alternatives(self, duty: Duty, gains: PidGains) -> Iterator[Alternative]:
        feeds = self.feed_forward
        if gains.feed_extend or gains.feed_retract:
            if duty.ratio_varies:
                yield Alternative("no gear ratio", "without the gear ratio", mean_ratio=True)
            yield Alternative("no feed-forward", "without feed-forward", fixed=dict.fromkeys(feeds, 0.0))
        else:
            yield Alternative("feed-forward", "with feed-forward", freed=feeds)
            if duty.ratio_varies:
                words = "with feed-forward but no gear ratio"
                yield Alternative("no gear ratio", words, freed=feeds, mean_ratio=True)
        yield Alternative("pressure sensors", "with pressure sensors", law="pressure-feedback")

    def notes(self, gains: PidGains) -> Iterator[str]:
        if gains.feed_extend or gains.feed_retract:
            yield "These gains need feed-forward. If you have none, put feed_forward = false in [controller]."
        extras = (
            (gains.error_filter, "a filter on the error", "error_filter=0"),
            (gains.kd and gains.filter, "a filter on D", "filter=0"),
            (gains.ki and gains.integral_limit < 1, "a limit on I", "integral_limit=100%"),
        )
        if needed := [f"{term} (--keep {off})" for used, term, off in extras if used]:
            yield f"Tune again with its flag if your controller lacks one of these: {', '.join(needed)}."

    def command_limits(self, gains: PidGains) -> tuple[float, float]:
        return -gains.most_retract, gains.most_extend

    def forms(self, gains: PidGains, duty: Duty, units: ControllerUnits) -> Iterator[Table]:
        yield _three_forms(gains, duty, units)
        if gains.feed_extend or gains.feed_retract:
            yield _schedule(gains, duty, units)


LAW = Pid()


def _mean_ratio(duty: Duty) -> float:
    return float(np.abs(duty.machine.curves.gear_ratio[duty.worked]).mean())


def _feed(duty: Duty, way: int) -> float:
    """The command beyond the dead zone for each m/s of the rod, as a mean along the move."""
    machine, curves = duty.machine, duty.machine.curves
    rows = np.flatnonzero(duty.worked)
    motions = [
        steady_motion(machine, curves.stroke[row], way, duty.speed / curves.gear_ratio[row])
        for row in np.linspace(rows[0], rows[-1], 5, dtype=int)
    ]
    beyond = sum(max(abs(motion.command) - machine.dead_band(way), 1e-3) for motion in motions)
    return float(beyond / sum(abs(motion.speed) for motion in motions))


def _highest_gain(duty: Duty) -> tuple[float, float]:
    """The kp and the crossover (1/s) that the loop's lag and a well-damped resonance would allow."""
    machine = duty.machine
    crossover = min(0.5 / loop_lag(machine, duty.rate), 0.3 * math.tau * float(machine.resonance().min()))
    return crossover * min(_feed(duty, way) for way in _WAYS.values()) / _mean_ratio(duty), crossover


def _dead_band(duty: Duty) -> float:
    """None for a valve that holds nothing when it is centred."""
    if min(duty.machine.valve.overlaps) <= 0:
        return 0.0
    return max(0.6 * (duty.rest or 0.0), output_band(duty.machine) / 2)


def _three_forms(gains: PidGains, duty: Duty, units: ControllerUnits) -> Table:
    kp, ki, kd = (getattr(gains, name) / units.size(_DECLARED[name]) for name in ("kp", "ki", "kd"))
    p, i, d = (units.label(_DECLARED[name]) for name in ("kp", "ki", "kd"))
    rate, tick = duty.rate, 1 / duty.rate
    rows: list[tuple[str, ...]] = [
        (
            "Parallel",
            f"Kp {digits(kp)} {p}",
            f"Ki {digits(ki)} {i}",
            f"Kd {digits(kd)} {d}",
            f"Tf {digits(gains.filter)} s",
        )
    ]
    if kp:
        integral_time = f"Ti {digits(kp / ki)} s" if ki else "Ti off"
        divisor = f"N {digits(kd / kp / gains.filter)}" if kd and gains.filter else "N off"
        rows.append(("Standard", f"Kp {digits(kp)} {p}", integral_time, f"Td {digits(kd / kp)} s", divisor))
    share = f"α {digits(tick / (gains.filter + tick))}"
    rows.append(
        (f"Per tick, {rate:g} Hz", *(f"{digits(each)} {p}" for each in (kp, ki * tick, kd * rate)), share)
    )
    caption = (
        "Parallel is Kp·e + Ki·∫e dt − Kd·dy/dt, as Arduino's PID library takes it. Standard is "
        "Kp·(e + ∫e dt / Ti − Td·dy/dt), with Tf = Td / N. Per tick is P·e + I·Σe − D·Δy, "
        "where Δy is filtered by Δf += α·(Δy − Δf)."
    )
    if gains.error_filter:
        caption += f" The error e is filtered likewise, with α {digits(tick / (gains.error_filter + tick))}."
    if duty.machine.curves.gear_ratio[0] < 0:
        caption += " A positive command lowers this output, so negate the sum (REVERSE in Arduino's library)."
    caption += " Add the least command to the sum's size, and limit that to the greatest."
    return Table("The PID in three forms", ("Form", "P", "I", "D", "Filter of D"), tuple(rows), caption)


def _schedule(gains: PidGains, duty: Duty, units: ControllerUnits) -> Table:
    """The feed-forward for a controller that knows the output's speed and not the rod's.

    It has enough rows that interpolating between them is within `_SCHEDULE_ERROR`.
    """
    curves = duty.machine.curves
    order = np.argsort(curves.output)
    along, exact = curves.output[order], np.abs(curves.gear_ratio[order])
    for count in _SCHEDULE_ROWS:
        outputs = np.linspace(along[0], along[-1], count)
        ratios = np.interp(outputs, along, exact)
        if np.abs(exact * np.interp(along, outputs, 1 / ratios) - 1).max() < _SCHEDULE_ERROR:
            break
    scale, feeds = units.full * units.output_size, (gains.feed_extend, gains.feed_retract)
    rows = [
        (digits(output / units.output_size), *(digits(scale * feed / ratio) for feed in feeds))
        for output, ratio in zip(outputs.tolist(), ratios.tolist(), strict=True)
    ]
    if np.ptp(ratios) < 1e-3 * ratios.max():
        rows = [("anywhere", *rows[0][1:])]
    caption = (
        "Interpolate at the measured output, multiply by the speed that the setpoint will have at the next "
        "tick, and add that to the sum of P, I and D."
    )
    title = f"Feed-forward along the travel, in {units.command}/({units.output}/s)"
    return Table(title, (f"Output, {units.output}", "Extending", "Retracting"), tuple(rows), caption)
