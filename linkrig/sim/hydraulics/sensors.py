"""What the sensors read: delayed, noisy and rounded, and wrong in the ways that real ones fail."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.common.errors import InputError, unknown_name
from linkrig.sim.hydraulics.machine import Machine

if TYPE_CHECKING:
    from linkrig.sim.plants import PlantState

CHANNELS = ("stroke", "pressure_a", "pressure_b", "pressure_supply")
SENSOR_FAULTS = ("stuck", "open", "shorted", "drifting", "noisy")

_LOW, _HIGH, _STEP, _NOISE, _DELAY, _STREAM = range(6)
_LIVE_ZERO = 0.25  # no current in a 4–20 mA loop reads this share of the range below it
_FAULT_SIZE = 0.05  # of the range
# Mid-stroke lies exactly between two readings, where a plant's last digit must not decide which is read.
_ROUND_UP = 0.501

Readings = tuple[float, float, float, float]


class Sensors:
    """The four `CHANNELS`, read once every `tick` seconds. The same `seed` gives the same noise."""

    def __init__(self, machine: Machine, tick: float, seed: int = 0):
        self._tick, self._count = tick, 0
        self._random = np.random.default_rng(abs(seed))
        pressure = machine.sensors.pressure, machine.pressure_sensor_range
        fitted = (machine.sensors.stroke, machine.stroke_sensor_range), pressure, pressure, pressure
        self.settings = np.array(
            [
                (*span, sensor.step(span), sensor.noise, sensor.delay / tick, self._random.integers(2**52))
                for sensor, span in fitted
            ]
        )
        # A power of two, so that the ring wraps with a mask.
        self.history = np.zeros((len(CHANNELS), 2 ** int(self.settings[:, _DELAY].max() + 1).bit_length()))
        self._faults: dict[int, Callable[[float], float]] = {}

    def read(self, state: PlantState) -> Readings:
        """This tick's stroke (m) and pressures (Pa)."""
        true = state.stroke, state.pressure_a, state.pressure_b, state.pressure_supply
        readings = measure(self.settings, self.history, self._count, *true)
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
        """
        if channel not in CHANNELS:
            raise InputError(unknown_name("sensor", channel, CHANNELS))
        if fault is not None and fault not in SENSOR_FAULTS:
            raise InputError(unknown_name("sensor fault", fault, SENSOR_FAULTS))
        index = CHANNELS.index(channel)
        if fault is None:
            self._faults.pop(index, None)
            return
        low, high = self.settings[index, :_STEP].tolist()
        amount = _FAULT_SIZE * (high - low) if size is None else size
        began = self._count
        held: dict[str, float] = {}
        self._faults[index] = {
            "stuck": lambda value: held.setdefault("reading", value),
            "open": lambda _: low - _LIVE_ZERO * (high - low),
            "shorted": lambda _: high + _LIVE_ZERO * (high - low),
            "drifting": lambda value: value + amount * (self._count - began) * self._tick,
            "noisy": lambda value: value + amount * self._random.standard_normal(),
        }[fault]


@compiled
def measure(
    settings: Floats, history: Floats, count: int, stroke: float, a: float, b: float, supply: float
) -> Readings:
    """The readings of sound sensors at tick number `count`, which must go up in ones from zero."""
    return (
        _channel(settings, history, count, 0, stroke),
        _channel(settings, history, count, 1, a),
        _channel(settings, history, count, 2, b),
        _channel(settings, history, count, 3, supply),
    )


@compiled
def _channel(settings: Floats, history: Floats, count: int, channel: int, value: float) -> float:
    low, step, delay = settings[channel, _LOW], settings[channel, _STEP], settings[channel, _DELAY]
    if delay > 0.0:
        mask, whole = history.shape[1] - 1, int(delay)
        history[channel, count & mask] = value
        later = history[channel, max(count - whole, 0) & mask]
        earlier = history[channel, max(count - whole - 1, 0) & mask]
        value = later + (delay - whole) * (earlier - later)
    if settings[channel, _NOISE] > 0.0:
        value += settings[channel, _NOISE] * _noise(int(settings[channel, _STREAM]) + count)
    value = max(low, min(value, settings[channel, _HIGH]))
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
