"""Play a log's commands into the compiled plant."""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.hil.fitting.recording import Recording
from linkrig.sim.hydraulics.circuit import natural_step
from linkrig.sim.hydraulics.equations import CAVITATION, Record
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.plants.compiled import advance, start

_FIRST_ROWS = 8
_INSTANT = 1e-7  # s


class Replay:
    """`measured` is the log's stroke and pressures, moved back by the sensors' delays.

    Each of `commands` holds from its time in `switches`, which is one of `timings`: the logged times, as a
    controller writes them, or earlier ones, as when rows were lost or a logger sampled by its own clock.
    """

    def __init__(self, machine: Machine, recording: Recording):
        self.recording, time = recording, recording.time
        delays = machine.sensors.stroke.delay, *2 * [machine.sensors.pressure.delay]
        self.measured = np.array(
            [_undelayed(time, *channel) for channel in zip(recording.measured, delays, strict=True)]
        )
        logged = np.isfinite(recording.command)
        self.commands, self.switches = recording.command[logged], time[logged]
        gaps = np.diff(self.switches, prepend=self.switches[0])
        lost = np.maximum(gaps - np.percentile(gaps, 10), 0.0)
        self.timings = self.switches, self.switches - lost / 2, self.switches - gaps / 2
        self._first = [float(values[np.isfinite(values)][0]) for values in self.measured]
        self._speed = _first_speed(time, self.measured[0])
        self._supply = np.empty(0) if recording.supply is None else recording.supply
        # One step for every candidate keeps the misfit smooth in the parameters.
        self._step = natural_step(machine) / 2

    def run(self, machine: Machine, memory: float = np.inf, coarseness: float = 1.0) -> Floats:
        """What `machine` predicts for each of `measured`, or NaN from where it diverges.

        A cylinder integrates every error of its valve, and an open-loop prediction drifts. With a finite
        `memory` (s) the state is drawn towards past measurements with that time constant. `coarseness`
        multiplies the step of the integration.
        """
        constants, table, gusts, state = start(machine, float(np.clip(self._first[0], *machine.stroke)))
        constants.step = coarseness * min(self._step, 4 * constants.step)
        state.pressure_a, state.pressure_b = np.maximum(self._first[1:], CAVITATION)
        state.speed = self._speed
        state.spool = state.demand = self.commands[0] if self._speed else 0.0
        if len(self._supply):
            constants.pump_flow = 0.0
        predicted = np.full_like(self.measured, np.nan)
        log = self.recording.time, self.switches, self.commands, self._supply, self.measured
        _play(constants, table, gusts, state, log, memory, predicted)
        return predicted


def _undelayed(time: Floats, values: Floats, delay: float) -> Floats:
    if not delay:
        return values
    known = np.isfinite(values)
    return np.where(known, np.interp(time + delay, time[known], values[known], right=np.nan), np.nan)


def _first_speed(time: Floats, stroke: Floats) -> float:
    """The rod's speed as the log begins; zero unless it plainly moves from the first row on."""
    rows = np.flatnonzero(np.isfinite(stroke))[:_FIRST_ROWS]
    moves, duration = np.diff(stroke[rows]), time[rows[-1]] - time[rows[0]]
    steady = abs(np.sign(moves).sum()) == len(moves) and abs(moves[0]) > abs(moves.mean()) / 4
    return float(moves.sum() / duration) if steady and duration > 0 else 0.0


@compiled
def _play(
    constants: Record,
    table: Floats,
    gusts: Floats,
    state: Record,
    log: tuple[Floats, Floats, Floats, Floats, Floats],
    memory: float,
    predicted: Floats,
) -> None:
    time, switches, commands, supply, measured = log
    now, current = 0.0, 0
    for row in range(len(time)):
        interval = time[row] - time[max(row - 1, 0)]
        if len(supply):
            constants.supply = state.pressure_supply = (supply[max(row - 1, 0)] + supply[row]) / 2
        while now < time[row] - _INSTANT:
            while current + 1 < len(switches) and switches[current + 1] <= now + _INSTANT:
                current += 1
            until = min(time[row], switches[current + 1]) if current + 1 < len(switches) else time[row]
            if not advance(constants, table, gusts, state, commands[current], until - now):
                return
            now = until
        predicted[0, row], predicted[1, row], predicted[2, row] = (
            state.stroke,
            state.pressure_a,
            state.pressure_b,
        )

        # The first rows are averaged into the starting state, so that one noisy reading does not set it.
        gain = min(max(interval / memory, 1 / (row + 1) if row < _FIRST_ROWS else 0.0), 1.0)
        stroke = _drawn(state.stroke, measured[0, row], gain)
        state.stroke = min(max(stroke, constants.stroke_low), constants.stroke_high)
        state.pressure_a = max(_drawn(state.pressure_a, measured[1, row], gain), CAVITATION)
        state.pressure_b = max(_drawn(state.pressure_b, measured[2, row], gain), CAVITATION)


@compiled
def _drawn(value: float, reading: float, gain: float) -> float:
    return value if np.isnan(reading) else value + gain * (reading - value)
