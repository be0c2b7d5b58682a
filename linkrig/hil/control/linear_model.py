"""The loop in small signals, opened at the valve's command, with its sampling and delays.

Dry friction and the overlap drop out, because the rod is taken to be moving. The slowest speed has the least
damping: the valve's edges give none there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from linkrig.common.arrays import Floats
from linkrig.firmware_interface.reference.control_law import observer_shares, oil_stiffnesses
from linkrig.firmware_interface.wire.parameters import Drive, Gains
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import look_up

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


class LinearLoops(NamedTuple):
    """A row for each operating point: what a command of 1 does to the law's inputs, at `frequency` (rad/s).

    The responses are divided by the speed (m/s) that the law expects of the open valve. They are those of
    the `stroke`, of the rod's force over the stiffness, and of the speed lost by the pressures' change.
    `calming` is the last of these for each unit of the second, and `spring` is stiffness over mass (1/s²)
    as the law believes them.
    """

    frequency: Floats
    delay: Responses
    stroke: Responses
    squeeze: Responses
    throttling: Responses
    calming: Floats
    spring: Floats

    def rows(self, chosen: Sequence[int]) -> LinearLoops:
        return LinearLoops._make(array[list(chosen)] for array in self)


def linearise(
    points: Sequence[Point], drive: Drive, nominal: Floats, tick: float, frequencies: int = 90
) -> LinearLoops:
    """`drive` and the table `nominal` are what the controller is told. A stalled drive is taken to creep."""
    rows = [_responses(point, drive, nominal, tick, frequencies) for point in points]
    return LinearLoops._make(map(np.array, zip(*rows, strict=True)))


def loop_gain(loops: LinearLoops, gains: Gains, drive: Drive, tick: float) -> Responses:
    """L, of which 1 + L = 0 is the edge of stability. It follows control_law.step."""
    delay = loops.delay
    change = 1 - delay
    total = 1 / change

    def following(share: float) -> Responses:
        return share / (change + share * delay)

    # The observer's rate and error, each as one part from its miss and one from the force.
    to_error, to_rate, to_acceleration = observer_shares(gains.observer, tick)
    pushed, past = loops.spring * loops.squeeze, delay * total
    unexplained = to_acceleration * total
    rate_by_miss, rate_by_force = to_rate * total + tick * past * unexplained, -tick * past * pushed
    error_by_miss = past * (to_error + tick * rate_by_miss + tick**2 / 2 * unexplained)
    error_by_force = past * (tick * rate_by_force - tick**2 / 2 * pushed)
    miss = -(loops.stroke + error_by_force) / (1 + error_by_miss)
    surplus = loops.squeeze - unexplained * miss / loops.spring

    feedback = (
        gains.position * (1 + gains.integral * tick * past) * loops.stroke
        - (gains.velocity + gains.stiffening**2 / loops.spring) * (rate_by_miss * miss + rate_by_force)
        + gains.pressure * surplus
    )
    speed = following(tick / (gains.roll_off + tick)) * feedback
    speed += following(min(gains.inversion * tick, 1.0)) * (loops.throttling - loops.calming * surplus)
    lead = 1 + gains.valve_lead / tick * change * following(tick / (gains.smoothing + tick))
    return speed * lead * (1 - gains.overlap_share * drive.overlap)


class _Flow(NamedTuple):
    """The rod's steady speed (m/s), the valve's opening, and the drops (Pa) into or out of A and B."""

    speed: float
    opening: float
    drops: Floats


def _responses(point: Point, drive: Drive, nominal: Floats, tick: float, frequencies: int) -> LinearLoops:
    machine, flow = point.machine, _steady_flow(point)
    # The command is held over the tick, so it is a state that does not change.
    sampled = expm(_state_matrix(point, flow) * tick)
    transition, held = sampled[:_COMMAND, :_COMMAND], sampled[:_COMMAND, _COMMAND:]
    frequency = _frequencies(np.linalg.eigvals(transition), tick, frequencies)
    z = np.exp(1j * frequency * tick)
    states = np.linalg.solve(z[:, None, None] * np.eye(_COMMAND) - transition, held[None])[..., 0]
    stroke = states[:, _STROKE] * _delayed(z, machine.sensors.stroke.delay / tick)
    sensed = machine.supply.pressure * _delayed(z, machine.sensors.pressure.delay / tick)
    pressures = states[:, [_PRESSURE_A, _PRESSURE_B]] * sensed[:, None]

    stiffnesses = np.array(oil_stiffnesses(drive, point.stroke))
    areas, push = np.array([drive.area_a, drive.area_b]), np.array([1.0, -1.0])
    speeds = drive.valve_gain * np.sqrt(flow.drops) / areas * stiffnesses / stiffnesses.sum()
    full_speed = speeds.sum()
    squeeze = pressures @ (areas * push) / stiffnesses.sum()
    slowing = -abs(flow.speed) / full_speed * push * speeds / (2 * flow.drops)
    _, ratio, _, mass = look_up(nominal, point.stroke)
    return LinearLoops(
        frequency,
        1 / z,
        stroke * _at(point, machine.curves.gear_ratio) / ratio / full_speed,
        squeeze / full_speed,
        pressures @ slowing / full_speed,
        np.array([slowing @ (push * stiffnesses / areas)]),
        np.array([stiffnesses.sum() / mass]),
    )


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
    for side, (own, other, push) in enumerate(
        ((_PRESSURE_A, _PRESSURE_B, 1), (_PRESSURE_B, _PRESSURE_A, -1))
    ):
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
    for travel, lap, across in (
        (spool, working, drop),
        (-spool, idle, max(span - drop, _LEAST_SPARE * span)),
    ):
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
