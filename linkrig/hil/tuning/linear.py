"""The loop in small signals, opened at the valve's command, with its sampling and delays.

Dry friction and the overlap drop out, because the rod is taken to be moving. The slowest speed has the least
damping: the valve's edges give none there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from linkrig.common.arrays import Floats
from linkrig.firmware_interface.control_law import oil_stiffnesses
from linkrig.firmware_interface.gains import Drive, Gains
from linkrig.sim.hydraulics.machine import Machine

Responses = NDArray[np.complex128]

_STROKE, _SPEED, _PRESSURE_A, _PRESSURE_B, _SPOOL, _SPOOL_SPEED, _COMMAND = range(7)
_CREEPING = 1e-3  # of the top speed
_FASTEST = 0.9  # of the top speed
_LEAST_SPARE = 0.1  # of the stall force; with less the drive is taken not to move that way
_LEAST_DAMPING = 1e-4  # damping ratio, which keeps a frictionless resonance finite
_LOWEST = 0.02  # rad/s


class Point(NamedTuple):
    """Steady motion of a plant, at `stroke` (m). The output moves at up to `speed`; +1 extends the rod."""

    machine: Machine
    stroke: float
    direction: int
    speed: float


@dataclass(frozen=True, eq=False)
class LinearLoops:
    """A row for each operating point: what a command of 1 does to the controller's inputs, at `frequency`.

    The three responses are divided by the speed (m/s) that the law expects of the open valve, and are those
    of the stroke, of the rod's force over the stiffness, and of the speed lost by the pressures' change.
    """

    tick: float
    overlap: float
    frequency: Floats
    delay: Responses
    stroke: Responses
    squeeze: Responses
    throttling: Responses

    def gain(self, gains: Gains) -> Responses:
        """The loop gain L, of which 1 + L = 0 is the edge of stability. It follows control_law.step."""
        tick, delay = self.tick, self.delay
        change = 1 - delay

        def following(share: float) -> Responses:
            return share / (change + share * delay)

        rate = change / tick * following(tick / (gains.smoothing + tick))
        position = gains.position * (1 + gains.integral * tick * delay / change) + gains.velocity * rate
        surplus = 1 - delay * following(min(gains.washout * tick, 1.0))
        inversion = following(min(gains.inversion * tick, 1.0))
        speed = position * self.stroke + gains.pressure * surplus * self.squeeze + inversion * self.throttling
        return speed * (1 + gains.valve_lead * rate) * (1 - gains.overlap_share * self.overlap)


def is_stable(gain: Responses) -> NDArray[np.bool_]:
    """Nyquist's test of each row. Only the loop's one or two integrators are not stable by themselves."""
    # Turned by 135°, so that the phase starts clear of the cut with either number of them.
    turn = 0.75 * math.pi
    difference = 1 + gain
    phase = np.angle(difference[:, 0] * np.exp(1j * turn)) - turn
    phase += np.angle(difference[:, 1:] * difference[:, :-1].conj()).sum(axis=1)
    return np.abs(phase) < math.pi / 2


def disk_peak(gain: Responses) -> float:
    """The greatest |S − ½| of any row, where S = 1/(1 + L). 1.5 or less ensures both 6.02 dB and 36.8°."""
    return float(np.abs(1 / (1 + gain) - 0.5).max())


def linearise(points: Sequence[Point], drive: Drive, tick: float, frequencies: int = 70) -> LinearLoops:
    """`drive` is what the controller believes. A point at which the drive stalls stands at a creep."""
    rows = [_responses(point, drive, tick, frequencies) for point in points]
    frequency, stroke, squeeze, throttling = map(np.array, zip(*rows, strict=True))
    return LinearLoops(tick, drive.overlap, frequency, np.exp(-1j * frequency * tick), stroke, squeeze, throttling)


class _Flow(NamedTuple):
    """The steady state: the rod's speed (m/s), the valve's opening and the drops (Pa) into or out of A and B."""

    speed: float
    opening: float
    drops: Floats


def _responses(
    point: Point, drive: Drive, tick: float, frequencies: int
) -> tuple[Floats, Responses, Responses, Responses]:
    machine, flow = point.machine, _steady_flow(point)
    # The command is held over the tick, so it is a state that does not change.
    sampled = expm(_state_matrix(point, flow) * tick)
    transition, held = sampled[:_COMMAND, :_COMMAND], sampled[:_COMMAND, _COMMAND:]
    frequency = _frequencies(np.linalg.eigvals(transition), tick, frequencies)
    z = np.exp(1j * frequency * tick)
    states = np.linalg.solve(z[:, None, None] * np.eye(_COMMAND) - transition, held[None])[..., 0]
    stroke = states[:, _STROKE] * _delayed(z, machine.sensors.stroke.delay / tick)
    pressures = states[:, [_PRESSURE_A, _PRESSURE_B]] * machine.supply.pressure
    pressures *= _delayed(z, machine.sensors.pressure.delay / tick)[:, None]

    stiffnesses = np.array(oil_stiffnesses(drive, point.stroke))
    areas, push = np.array([drive.area_a, drive.area_b]), np.array([1.0, -1.0])
    speeds = drive.valve_gain * np.sqrt(flow.drops) / areas * stiffnesses / stiffnesses.sum()
    full_speed = speeds.sum()
    squeeze = pressures @ (areas * push) / stiffnesses.sum()
    throttling = -abs(flow.speed) / full_speed * pressures @ (push * speeds / (2 * flow.drops))
    return frequency, stroke / full_speed, squeeze / full_speed, throttling / full_speed


def _steady_flow(point: Point) -> _Flow:
    machine, supply = point.machine, point.machine.supply
    areas = np.array(machine.cylinder.areas)
    driving, opposing = areas[:: point.direction]
    ratio = abs(_at(point, machine.curves.gear_ratio))
    stall = supply.pressure * driving - supply.tank * opposing
    friction = machine.cylinder.friction + float(machine.load.friction) * ratio
    spare = max(stall - friction - point.direction * _at(point, machine.static_load()), _LEAST_SPARE * stall)
    drops = spare * areas**2 / (areas**3).sum()
    top = machine.valve.gain * math.sqrt(drops[0]) / areas[0]
    reachable = _FASTEST * min(top, (supply.pump_flow or math.inf) / driving)
    speed = max(min(point.speed / ratio, reachable), _CREEPING * top)
    return _Flow(point.direction * speed, speed / top, drops)


def _state_matrix(point: Point, flow: _Flow) -> Floats:
    """ẋ = A·x for the states `_STROKE` to `_COMMAND`, with pressures as shares of the supply's."""
    machine, valve, scale = point.machine, point.machine.valve, point.machine.supply.pressure
    mass = _at(point, machine.reduced_mass())
    least_damping = 2 * _LEAST_DAMPING * math.tau * _at(point, machine.resonance())
    piston_leak = machine.cylinder.leakage / machine.cylinder.leakage_at / machine.thickening
    spool = _COMMAND if valve.frequency is None else _SPOOL

    matrix = np.zeros((_COMMAND + 1, _COMMAND + 1))
    matrix[_STROKE, _SPEED] = 1.0
    matrix[_SPEED, _SPEED] = -max(_at(point, machine.damping()) / mass, least_damping)
    for side, (own, other, push) in enumerate(((_PRESSURE_A, _PRESSURE_B, 1), (_PRESSURE_B, _PRESSURE_A, -1))):
        area, capacity = machine.cylinder.areas[side], machine.capacities(point.stroke)[side]
        flow_gain, conductance = _edges(point, flow, side)
        matrix[_SPEED, own] = push * area * scale / mass
        matrix[own, _SPEED] = -push * area / capacity / scale
        matrix[own, spool] = push * flow_gain / capacity / scale
        matrix[own, own] = -(conductance + piston_leak) / capacity
        matrix[own, other] = piston_leak / capacity
    rate = math.tau * (valve.frequency or 1.0)
    matrix[_SPOOL, _SPOOL_SPEED] = rate
    matrix[_SPOOL_SPEED, [_SPOOL, _SPOOL_SPEED, _COMMAND]] = -rate, -2 * valve.damping * rate, rate
    return matrix


def _edges(point: Point, flow: _Flow, side: int) -> tuple[float, float]:
    """How one chamber's flow changes with the spool (m³/s), and against its own pressure (m³/s/Pa)."""
    machine, valve = point.machine, point.machine.valve
    feeding = (point.direction > 0) == (side == 0)
    feed, drain = valve.overlaps[2 * side : 2 * side + 2]
    working, idle = (feed, drain) if feeding else (drain, feed)
    spool = max(working + flow.opening * (1 - working), 0.0)
    span, drop = machine.supply.pressure - machine.supply.tank, flow.drops[side]
    flow_gain, conductance = 0.0, 2 * valve.leakage / valve.leakage_at / machine.thickening
    # With underlap, the edge that would be shut is still open near the centre.
    for travel, lap, across in ((spool, working, drop), (-spool, idle, max(span - drop, _LEAST_SPARE * span))):
        if travel > lap:
            flow_gain += valve.gain * math.sqrt(across) / (1 - lap)
            conductance += valve.gain * (travel - lap) / (1 - lap) / (2 * math.sqrt(across))
    return flow_gain, conductance


def _frequencies(poles: Responses, tick: float, count: int) -> Floats:
    """Up to the Nyquist frequency (rad/s), and closer together around the sharpest resonance."""
    nyquist = math.pi / tick
    roots = np.log(poles[np.abs(poles) > 1e-12].astype(complex)) / tick
    sharpest = roots[np.argmax(roots.imag / (np.abs(roots.real) + _LOWEST))]
    width, centre = max(abs(sharpest.real), 1e-9), max(sharpest.imag, _LOWEST)
    reach = math.asinh(0.4 * centre / width)
    close = centre + width * np.sinh(np.linspace(-reach, reach, count // 3))
    spread = np.geomspace(_LOWEST, 1.0, count // 10, endpoint=False), np.geomspace(1.0, nyquist, count)
    return np.sort(np.concatenate([*spread, np.minimum(close, nyquist)]))


def _delayed(z: Responses, ticks: float) -> Responses:
    """A delay as the sensors make it, between the two nearest whole ticks."""
    whole = int(ticks)
    return z**-whole * (1 + (ticks - whole) * (1 / z - 1))


def _at(point: Point, curve: Floats) -> float:
    return float(np.interp(point.stroke, point.machine.curves.stroke, curve))
