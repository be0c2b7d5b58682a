"""Play a log's commands into the compiled plant."""

from __future__ import annotations

import math

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.hil.fitting.recording import Recording
from linkrig.sim.hydraulics.circuit import circuit_constants, natural_step, resting_state
from linkrig.sim.hydraulics.equations import CAVITATION
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import stroke_table
from linkrig.sim.hydraulics.records import Record
from linkrig.sim.plants.compiled import advance

_FIRST_ROWS = 8
_INSTANT = 1e-7  # s
_AFFORDABLE_STEPS = 30_000  # in one replay
_LONGEST_STEP = 4e-3  # s
_FILLED = 1e5  # Pa
_NO_GUSTS = np.zeros(2)


class Replay:
    """`measured` is the log's stroke and pressures, moved back by the sensors' delays, and blank after a gap.

    Each of `commands` holds from its time in `timings[timing]`. The choices are the logged times, as a
    controller writes them, or earlier ones, as when rows were lost or a logger sampled by its own clock.
    """

    def __init__(self, machine: Machine, recording: Recording):
        self.recording, time = recording, recording.time
        delays = machine.sensors.stroke.delay, *2 * [machine.sensors.pressure.delay]
        self._readings = np.array(
            [_undelayed(time, *channel) for channel in zip(recording.measured, delays, strict=True)]
        )
        self.after_gap = recording.after_gap
        self.measured = np.where(self.after_gap, np.nan, self._readings)
        self._corrections: dict[float, Floats] = {}
        logged = np.isfinite(recording.command)
        self.commands, switches = recording.command[logged], time[logged]
        gaps = np.diff(switches, prepend=switches[0])
        lost = np.maximum(gaps - np.percentile(gaps, 10), 0.0)
        self.timings, self.timing = (switches, switches - lost / 2, switches - gaps / 2), 0
        self._first = [next(iter(values[np.isfinite(values)]), math.nan) for values in self.measured]
        self._speed = _first_speed(time, self.measured[0])
        self._supply = np.empty(0) if recording.supply is None else recording.supply
        self._table_of, self._table = (machine.load, machine.cylinder), stroke_table(machine)
        self.choose_step(machine)

    def choose_step(self, machine: Machine) -> None:
        """One step for every candidate near `machine` keeps the misfit smooth in the parameters.

        A long log gets a longer one. The pressures need the plant's own, but a stroke only a stable one.
        """
        natural = natural_step(machine)
        longest = natural if self.recording.has_pressure else max(natural, _stable_step(machine) / 1.5)
        self.step = min(max(self.recording.time[-1] / _AFFORDABLE_STEPS, natural / 2), longest)

    def run(self, machine: Machine, memory: float = np.inf, coarseness: float = 1.0) -> Floats:
        """What `machine` predicts for each of `measured`, or NaN from where it diverges.

        A cylinder integrates every error of its valve, and an open-loop prediction drifts. With a finite
        `memory` (s) the state is drawn towards past measurements with that time constant. `coarseness`
        multiplies the step of the integration.
        """
        return self.run_corrected(machine, self.corrections(memory), coarseness)

    def corrections(self, memory: float) -> Floats:
        """For each of `measured`, the share of its error by which the state is drawn towards it."""
        if memory not in self._corrections:
            shares = self._corrections[memory] = np.zeros_like(self.measured)
            for channel, known in zip(shares, np.isfinite(self._readings), strict=True):
                # Each channel may have a rate of its own.
                own = np.diff(self.recording.time[known], prepend=0.0) / memory
                # The first rows are averaged into the starting state, so that no noisy reading sets it.
                first = own[:_FIRST_ROWS]
                np.maximum(first, 1 / np.arange(1, len(first) + 1), out=first)
                channel[known] = np.minimum(own, 1.0)
            shares[:, self.after_gap] = 1.0
        return self._corrections[memory]

    def run_corrected(self, machine: Machine, corrections: Floats, coarseness: float = 1.0) -> Floats:
        constants = circuit_constants(machine, min(coarseness * self.step, _stable_step(machine)))
        state = resting_state(machine, float(np.clip(self._first[0], *machine.stroke)))
        for name, first in zip(("pressure_a", "pressure_b"), self._first[1:], strict=True):
            state[name] = state[name] if math.isnan(first) else max(first, CAVITATION)
        if self._speed:
            state.speed, state.last_command = self._speed, self.commands[0]
            state.arrived_command, state.current = self.commands[0], machine.coil_gain * self.commands[0]
            state.spool = state.demand = np.clip(state.current, -1.0, 1.0)
        if len(self._supply):
            constants.pump_flow = constants.load_sensing = 0.0
        if (machine.load, machine.cylinder) != self._table_of:
            self._table_of, self._table = (machine.load, machine.cylinder), stroke_table(machine)
        predicted = np.full_like(self.measured, np.nan)
        log = self.recording.time, self.timings[self.timing], self.commands, self._supply, self._readings
        _play(constants, self._table, _NO_GUSTS, state, log, corrections, predicted)
        return predicted


def _stable_step(machine: Machine) -> float:
    """Leapfrog is stable up to two radians of the resonance in a step."""
    step = min(1.5 / (math.tau * float(machine.resonance().max())), _LONGEST_STEP)
    simple = not (machine.piston_leak or machine.supply.pump_flow or any(machine.protection.counterbalances))
    return step if simple and not machine.protection.pilot_ratio else min(step, 4 * natural_step(machine))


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
    corrections: Floats,
    predicted: Floats,
) -> None:
    time, switches, commands, supply, measured = log
    now, current = 0.0, 0
    for row in range(len(time)):
        if len(supply):
            constants.supply = state.pressure_supply = (supply[max(row - 1, 0)] + supply[row]) / 2
        while now < time[row] - _INSTANT:
            while current + 1 < len(switches) and switches[current + 1] <= now + _INSTANT:
                current += 1
            until = min(time[row], switches[current + 1]) if current + 1 < len(switches) else time[row]
            if not advance(constants, table, gusts, state, commands[current], until - now):
                return
            now = until
        predicted[0, row] = state.stroke
        predicted[1, row], predicted[2, row] = state.pressure_a, state.pressure_b

        stroke = _drawn(state.stroke, measured[0, row], corrections[0, row])
        share_a, share_b = corrections[1, row], corrections[2, row]
        state.stroke = min(max(stroke, constants.stroke_low), constants.stroke_high)
        state.pressure_a = max(_drawn(state.pressure_a, measured[1, row], share_a), CAVITATION)
        state.pressure_b = max(_drawn(state.pressure_b, measured[2, row], share_b), CAVITATION)
        # A chamber that is seen to hold pressure has no void.
        if share_a > 0.0 and measured[1, row] > _FILLED:
            state.void_a = 0.0
        if share_b > 0.0 and measured[2, row] > _FILLED:
            state.void_b = 0.0


@compiled
def _drawn(value: float, reading: float, share: float) -> float:
    return value if np.isnan(reading) else value + share * (reading - value)
