"""The checks that watch a drive while it is active. c/safety.c mirrors them."""

from __future__ import annotations

import math

from linkrig.firmware_interface.wire.messages import Fault, Sample, microseconds
from linkrig.firmware_interface.wire.parameters import LARGEST, Circuit, Direction, Drive, Safety

_NOISE_LAG = 0.1
_KNOCK = 3.0
# One chamber's pressure may change this many times as fast as the other's.
_STIFFER = 10.0
_OVERPRESSURE_MICROSECONDS = 20_000
# Shares of the valve's opening.
_WELL_OPEN = 0.4
_SLACK = 0.03
# The real flow may be this many times the data sheet's.
_LEAST_FLOW = 0.6
_MOST_FLOW = 1.5
# Shares of the supply pressure.
_EMPTY = 0.05
_STALLED_DROP = 0.2
_SWING = 0.15


def range_faults(safety: Safety, sample: Sample, pressure_sensors: bool = True) -> int:
    """The faults that one sample shows by itself. A NaN fails every comparison, and so every range."""
    setpoint, output, stroke, a, b, supply, gear_ratio, load, mass = sample
    low, high = safety.pressure_low, safety.pressure_high
    if not safety.stroke_low <= stroke <= safety.stroke_high:
        return Fault.STROKE_SENSOR
    if pressure_sensors and not (low <= a <= high and low <= b <= high and low <= supply <= high):
        return Fault.PRESSURE_SENSOR
    if not abs(setpoint) + abs(output) + abs(gear_ratio) + abs(load) + abs(mass) <= LARGEST:
        return Fault.BAD_DEMAND
    return 0


def _opening(size: float, start: float, knots: tuple[float, float, float, float]) -> float:
    """The value at a command of this `size`, on a curve whose knots are spread evenly from `start` to 1."""
    thirds = 3.0 * max(size - start, 0.0) / (1.0 - start)
    piece = min(int(thirds), 2)
    return knots[piece] + (thirds - piece) * (knots[piece + 1] - knots[piece])


class _Channel:
    """One sensor's latest change, and its zigzag: a mean that smooth motion leaves at zero."""

    def __init__(self, reading: float):
        self.reading = reading
        self.change = 0.0
        self.zigzag = 0.0

    def follow(self, reading: float, share: float, most: float = math.inf, opposite: float = 0.0) -> None:
        """A turn counts up to `most`, and not as far as the other chamber's `opposite` change explains it."""
        change = reading - self.reading
        turn = min(abs(change), abs(self.change)) if change * self.change < 0.0 else 0.0
        explained = _STIFFER * abs(opposite) if change * opposite < 0.0 else 0.0
        self.zigzag += share * (min(max(turn - explained, 0.0), most) - self.zigzag)
        self.reading, self.change = reading, change


class Monitor:
    """Looks for the faults that show only over time, from the sample at which the drive was enabled."""

    def __init__(self, safety: Safety, drive: Drive, circuit: Circuit, sample: Sample):
        self._safety, self._drive, self._circuit = safety, drive, circuit
        self._stall_time = microseconds(safety.stall_time)
        self._stroke = _Channel(sample.stroke)
        self._a, self._b = _Channel(sample.pressure_a), _Channel(sample.pressure_b)
        self._supply = _Channel(sample.pressure_supply)
        self._last_changed = self._last_moved = sample
        self._overpressed = self._pushing = self._starved = 0
        self._ahead = self._behind = self._unfilled = 0.0

    def check(self, sample: Sample, command: float, elapsed: int) -> int:
        """The first fault found, or 0, after `command` has been applied for `elapsed` microseconds."""
        tick = elapsed / 1e6
        share = tick / (_NOISE_LAG + tick)
        faults = self._stroke_sensor(sample, share, tick)
        if not faults and self._circuit.pressure_sensors:
            faults = (
                self._noisy_pressure(sample, share)
                or self._frozen_pressure(sample)
                or self._overpressure(sample, elapsed)
            )
        return faults or self._response(sample, command, elapsed)

    def _stroke_sensor(self, sample: Sample, share: float, tick: float) -> int:
        safety, drive = self._safety, self._drive
        self._stroke.follow(sample.stroke, share)
        fastest = drive.valve_gain * math.sqrt(safety.pressure_max) / min(drive.area_a, drive.area_b)
        jumped = abs(self._stroke.change) > safety.mismatch + fastest * tick
        return Fault.STROKE_SENSOR if jumped or self._stroke.zigzag > safety.stroke_noise else 0

    def _noisy_pressure(self, sample: Sample, share: float) -> int:
        # Oil that rings moves the two chambers opposite ways, and one hard knock is no noise either.
        most = _KNOCK * self._safety.pressure_noise
        self._a.follow(sample.pressure_a, share, most, sample.pressure_b - self._b.reading)
        self._b.follow(sample.pressure_b, share, most, self._a.change)
        self._supply.follow(sample.pressure_supply, share, most)
        noisy = max(self._a.zigzag, self._b.zigzag, self._supply.zigzag) > self._safety.pressure_noise
        return Fault.PRESSURE_SENSOR if noisy else 0

    def _full_supply(self, sample: Sample) -> float:
        """A load-sensing or open-centre supply reads far less than it can give."""
        return max(sample.pressure_supply, self._circuit.supply_pressure)

    def _frozen_pressure(self, sample: Sample) -> int:
        """One chamber reads exactly the same, clear of tank and supply, while the rod and the other move."""
        then = self._last_changed
        swing_a, swing_b = abs(sample.pressure_a - then.pressure_a), abs(sample.pressure_b - then.pressure_b)
        if swing_a > 0.0 and swing_b > 0.0:
            self._last_changed = sample
            return 0
        swing = _SWING * self._full_supply(sample)
        frozen = sample.pressure_b if swing_a > 0.0 else sample.pressure_a
        clear = self._drive.tank_pressure + swing < frozen < self._full_supply(sample) - swing
        moved = abs(sample.stroke - then.stroke) > self._safety.mismatch
        return Fault.PRESSURE_SENSOR if clear and moved and swing_a + swing_b > swing else 0

    def _overpressure(self, sample: Sample, elapsed: int) -> int:
        over = max(sample.pressure_a, sample.pressure_b) > self._safety.pressure_max
        self._overpressed = self._overpressed + elapsed if over else 0
        return Fault.OVERPRESSURE if self._overpressed >= _OVERPRESSURE_MICROSECONDS else 0

    def _response(self, sample: Sample, command: float, elapsed: int) -> int:
        """Hold the rod's motion against what the valve was told to pass."""
        safety, sensed = self._safety, bool(self._circuit.pressure_sensors)
        extending = command >= 0.0
        way = self._circuit.extend if extending else self._circuit.retract
        least = _opening(abs(command), way.least_start, (0.0, way.least_1, way.least_2, way.least_3))
        most = _opening(abs(command), way.most_start, (0.0, way.most_1, way.most_2, way.most_3))
        tick = elapsed / 1e6
        # How far the oil of one tick would move the rod through a fully open valve.
        if sensed:
            shorter, longer = self._follow_oil(sample, way, extending, least, tick)
        else:
            shorter, longer = way.slowest * tick, way.fastest * tick
        supply_low = sensed and sample.pressure_supply < safety.supply_min
        self._compare_travel(
            extending, _LEAST_FLOW * least * shorter - _SLACK * longer, (_MOST_FLOW * most + _SLACK) * longer
        )
        fed = sample.pressure_a if extending else sample.pressure_b
        straining = sensed and fed > (1.0 - _STALLED_DROP) * self._full_supply(sample)
        self._time_standstill(sample, (most if straining else least) > _WELL_OPEN, supply_low, elapsed)

        stands = self._pushing >= self._stall_time
        burst = self._unfilled > safety.mismatch / 2
        strays = max(self._ahead, self._behind) > safety.mismatch
        if not (stands or burst or strays or 2 * self._starved >= self._stall_time):
            return 0
        if supply_low:
            return Fault.SUPPLY_LOST
        if burst:
            return Fault.HOSE_BURST
        if stands and straining:
            return Fault.STALL
        return Fault.MOTION_MISMATCH

    def _follow_oil(
        self, sample: Sample, way: Direction, extending: bool, opening: float, tick: float
    ) -> tuple[float, float]:
        """The lesser and greater travel that the two edges explain. It also sums the missing oil."""
        drive = self._drive
        a, b = (sample.pressure_a, drive.area_a), (sample.pressure_b, drive.area_b)
        (fed, fed_area), (drained, drained_area) = (a, b) if extending else (b, a)
        drop = min(max(sample.pressure_supply - fed, 0.0), self._circuit.compensator or LARGEST)
        oil = drive.valve_gain * tick
        filling = oil * way.inlet * math.sqrt(drop) / fed_area
        draining = oil * way.outlet * math.sqrt(max(drained - drive.tank_pressure, 0.0)) / drained_area

        empty = opening * way.inlet > 0.0 and fed - drive.tank_pressure < _EMPTY * self._full_supply(sample)
        # A reading that jumps back is no oil lost.
        advance = max(self._stroke.change if extending else -self._stroke.change, -filling)
        self._unfilled = self._unfilled + _LEAST_FLOW * opening * filling - advance if empty else 0.0
        longer = max(filling, draining)
        return (min(filling, draining) if way.inlet and way.outlet else longer), longer

    def _compare_travel(self, extending: bool, least: float, most: float) -> None:
        """Sum how far the stroke runs ahead of the `most` that the oil explains, and behind the `least`."""
        if not extending:
            least, most = -most, -least
        self._ahead = max(self._ahead + self._stroke.change - most, 0.0)
        self._behind = max(self._behind + least - self._stroke.change, 0.0)

    def _time_standstill(self, sample: Sample, pushing: bool, supply_low: bool, elapsed: int) -> None:
        # A pump that gives all its flow also shows a low pressure, but then the rod moves.
        moved = abs(sample.stroke - self._last_moved.stroke) > 2 * self._safety.stroke_noise
        if moved:
            self._last_moved = sample
        self._pushing = self._pushing + elapsed if pushing and not moved else 0
        self._starved = self._starved + elapsed if supply_low and not moved else 0
