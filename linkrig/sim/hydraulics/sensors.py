"""What the sensors read: delayed, noisy and rounded, and wrong in the ways that real ones fail."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.common.errors import InputError, unknown_name
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import look_up, stroke_giving, stroke_table
from linkrig.sim.hydraulics.records import Record

if TYPE_CHECKING:
    from linkrig.sim.plants import PlantState

CHANNELS = ("stroke", "pressure_a", "pressure_b", "pressure_supply")
SENSOR_FAULTS = ("stuck", "open", "shorted", "drifting", "noisy")

# `delay` is in ticks, and `stream` is where the channel's noise begins.
_CHANNEL = np.dtype(
    [(name, float) for name in ("low", "high", "step", "noise", "delay", "stream")], align=True
)
_LIVE_ZERO = 0.25  # no current in a 4–20 mA loop reads this share of the range below it
_FAULT_SIZE = 0.05  # of the range
# Mid-stroke lies exactly between two readings, where a plant's last digit must not decide which is read.
_ROUND_UP = 0.501

Readings = tuple[float, float, float, float]


class Settings(NamedTuple):
    """A record for each of `CHANNELS`. `linkage` is the `stroke_table` if the output is sensed, or empty."""

    channels: np.ndarray
    linkage: Floats


class Sensors:
    """The four `CHANNELS`, read once every `tick` seconds. The same `seed` gives the same noise.

    A sensor on the output is read as the stroke that the rig's model gives for its reading. Pressures that
    the machine does not sense read as zero.
    """

    def __init__(self, machine: Machine, tick: float, seed: int = 0):
        self._tick, self._count, fitted = tick, 0, machine.sensors
        self._random = np.random.default_rng(abs(seed))
        self._table, self._has_pressure = stroke_table(machine), fitted.has_pressure
        position = fitted.output or fitted.stroke
        travel = machine.output_sensor_range if fitted.output else machine.stroke_sensor_range
        pressure = fitted.pressure, machine.pressure_sensor_range if fitted.has_pressure else (0.0, 0.0)
        channels = np.array(
            [
                (*span, sensor.step(span), sensor.noise, sensor.delay / tick, self._random.integers(2**52))
                for sensor, span in ((position, travel), pressure, pressure, pressure)
            ],
            _CHANNEL,
        )
        self.settings = Settings(channels, self._table if fitted.output else self._table[:0])
        # A power of two, so that the ring wraps with a mask.
        self.history = np.zeros((len(CHANNELS), 2 ** int(channels["delay"].max() + 1).bit_length()))
        self._faults: dict[int, Callable[[float], float]] = {}

    def read(self, state: PlantState) -> Readings:
        """This tick's stroke (m) and pressures (Pa)."""
        true = state.stroke, state.pressure_a, state.pressure_b, state.pressure_supply
        readings = _measure(*self.settings, self.history, self._count, *true)
        if self._faults:
            stroke, a, b, supply = (
                self._faults[channel](value) if channel in self._faults else value
                for channel, value in enumerate(readings)
            )
            readings = stroke, a, b, supply
        self._count += 1
        return readings

    def set_fault(self, channel: str, fault: str | None, size: float | None = None) -> None:
        """From the next reading on, give `channel` one of `SENSOR_FAULTS`, or with None mend it.

        `size` is the drift in each second or the noise's standard deviation, in the channel's SI unit.
        ``output`` and ``stroke`` both name the position sensor, and differ only in the unit of `size`.
        """
        if channel not in (*CHANNELS, "output"):
            raise InputError(unknown_name("sensor", channel, (*CHANNELS, "output")))
        if fault is not None and fault not in SENSOR_FAULTS:
            raise InputError(unknown_name("sensor fault", fault, SENSOR_FAULTS))
        index = 0 if channel == "output" else CHANNELS.index(channel)
        if fault is None:
            self._faults.pop(index, None)
            return
        if index and not self._has_pressure:
            raise InputError(
                f"this machine has no sensor of {channel} to fail; [sensors] has pressure = false"
            )
        low, high = (float(self.settings.channels[end][index]) for end in ("low", "high"))
        amount = _FAULT_SIZE * (high - low) if size is None else size
        began = self._count
        held: dict[str, float] = {}
        spoil = {
            "stuck": lambda value: held.setdefault("reading", value),
            "open": lambda _: low - _LIVE_ZERO * (high - low),
            "shorted": lambda _: high + _LIVE_ZERO * (high - low),
            "drifting": lambda value: value + amount * (self._count - began) * self._tick,
            "noisy": lambda value: value + amount * self._random.standard_normal(),
        }[fault]
        # A size is in the unit of the named channel. All else is in that of the sensor that is fitted.
        on_output = index == 0 and len(self.settings.linkage) > 0
        if size is not None and fault in ("drifting", "noisy"):
            on_output = channel == "output"
        if on_output:
            table = self._table
            self._faults[index] = lambda stroke: stroke_giving(table, spoil(look_up(table, stroke)[0]))
        else:
            self._faults[index] = spoil


@compiled
def measure(
    settings: Settings, history: Floats, count: int, stroke: float, a: float, b: float, supply: float
) -> Readings:
    """The readings of sound sensors at tick number `count`, which must go up in ones from zero."""
    return _measure(settings.channels, settings.linkage, history, count, stroke, a, b, supply)


@compiled
def _measure(
    channels: np.ndarray,
    linkage: Floats,
    history: Floats,
    count: int,
    stroke: float,
    a: float,
    b: float,
    supply: float,
) -> Readings:
    position = _channel(
        channels[0], history, 0, count, look_up(linkage, stroke)[0] if len(linkage) else stroke
    )
    return (
        stroke_giving(linkage, position) if len(linkage) else position,
        _channel(channels[1], history, 1, count, a),
        _channel(channels[2], history, 2, count, b),
        _channel(channels[3], history, 3, count, supply),
    )


@compiled
def _channel(sensor: Record, history: Floats, row: int, count: int, value: float) -> float:
    """reading = round(clip(value(t − delay) + noise))"""
    low, step, delay = sensor.low, sensor.step, sensor.delay
    if delay > 0.0:
        mask, whole = history.shape[1] - 1, int(delay)
        history[row, count & mask] = value
        later = history[row, max(count - whole, 0) & mask]
        earlier = history[row, max(count - whole - 1, 0) & mask]
        value = later + (delay - whole) * (earlier - later)
    if sensor.noise > 0.0:
        value += sensor.noise * _noise(int(sensor.stream) + count)
    value = max(low, min(value, sensor.high))
    return low + step * np.floor((value - low) / step + _ROUND_UP) if step > 0.0 else value


@compiled
def _noise(counter: int) -> float:
    """Near-normal noise of variance 1: the sum of the four 16-bit parts of the counter's SplitMix64 hash."""
    bits = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    total = 0.0
    for shift in (0, 16, 32, 48):
        total += float((bits >> np.uint64(shift)) & np.uint64(0xFFFF))
    return (total / 0xFFFF - 2.0) * math.sqrt(3.0)
