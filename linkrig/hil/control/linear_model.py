"""The plant in small signals, from the valve's command to the readings, with its sampling and delays.

Dry friction and the overlap drop out, because the rod is taken to be moving. The slowest speed has the least
damping: the valve's edges give none there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linkrig.common.arrays import Floats
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import look_up
from linkrig.sim.hydraulics.small_signal import linear_drive

Responses = NDArray[np.complex128]

_LOWEST = 0.02  # rad/s


class Point(NamedTuple):
    """Steady motion of a plant, at `stroke` (m). The output moves at up to `speed`; +1 extends the rod."""

    machine: Machine
    stroke: float
    direction: int
    speed: float


class PlantResponses(NamedTuple):
    """A row for each operating point: what a command of 1 does to the readings, at each `frequency` (rad/s).

    `delay` is that of one tick. The other responses are of the `output` (m or rad) and of the pressures (Pa).
    The rest have one value for each point: the rod's `stroke` and `speed`, the `drops` (Pa) over the valve's
    edges at A and B, and the gear ratio and the reduced mass that the controller is told there.
    `unstable` counts the poles with which the drive hunts by itself, as on a counterbalance valve it may.
    """

    frequency: Floats
    delay: Responses
    output: Responses
    pressure_a: Responses
    pressure_b: Responses
    stroke: Floats
    speed: Floats
    drops: Floats
    told_ratio: Floats
    told_mass: Floats
    unstable: Floats


def linearise(points: Sequence[Point], nominal: Floats, tick: float, frequencies: int = 90) -> PlantResponses:
    """The table `nominal` is what the controller is told. A stalled drive is taken to creep."""
    return stacked([responses_at(point, nominal, tick, frequencies) for point in points])


def stacked(rows: Sequence[PlantResponses]) -> PlantResponses:
    return PlantResponses._make(map(np.array, zip(*rows, strict=True)))


def responses_at(point: Point, nominal: Floats, tick: float, frequencies: int = 90) -> PlantResponses:
    """One row of `linearise`."""
    machine, drive = point.machine, linear_drive(*point)
    poles = drive.poles(tick)
    frequency = _frequencies(poles, tick, frequencies)
    z = np.exp(1j * frequency * tick)
    stroke, pressure_a, pressure_b = drive.response(frequency, tick).T
    true_ratio = float(np.interp(point.stroke, machine.curves.stroke, machine.curves.gear_ratio))
    sensed = _delayed(z, machine.sensors.pressure.delay / tick)
    _, ratio, _, mass = look_up(nominal, point.stroke)
    return PlantResponses(
        frequency=frequency,
        delay=1 / z,
        output=stroke * true_ratio * _delayed(z, machine.sensors.stroke.delay / tick),
        pressure_a=pressure_a * sensed,
        pressure_b=pressure_b * sensed,
        stroke=np.array([point.stroke]),
        speed=np.array([drive.motion.speed]),
        drops=drive.motion.drops,
        told_ratio=np.array([ratio]),
        told_mass=np.array([mass]),
        unstable=np.array([np.count_nonzero(np.abs(poles) > 1 + _LOWEST * tick)]),
    )


def _frequencies(poles: Responses, tick: float, count: int) -> Floats:
    """Up to the Nyquist frequency (rad/s), and closer together around the sharpest resonance."""
    nyquist = math.pi / tick
    roots = np.log(poles[np.abs(poles) > 1e-12].astype(complex)) / tick
    sharpest = roots[np.argmax(roots.imag / (np.abs(roots.real) + _LOWEST))]
    width, centre = max(abs(sharpest.real), 1e-9), max(sharpest.imag, _LOWEST)
    reach = math.asinh(0.4 * centre / width)
    close = centre + width * np.sinh(np.linspace(-reach, reach, count // 3))
    return np.sort(np.concatenate([_spread(nyquist, count), np.minimum(close, nyquist)]))


@lru_cache(maxsize=4)
def _spread(nyquist: float, count: int) -> Floats:
    return np.append(
        np.geomspace(_LOWEST, 1.0, count // 10, endpoint=False), np.geomspace(1.0, nyquist, count)
    )


def _delayed(z: Responses, ticks: float) -> Responses:
    """A delay as the sensors make it, between the two nearest whole ticks."""
    whole = int(ticks)
    return z**-whole * (1 + (ticks - whole) * (1 / z - 1))
