"""The rule that the same move gives the same result later in a run."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.units import engineering_unit
from linkrig.hil.scenarios.allowances import Allowances
from linkrig.hil.scenarios.rules import NOT_RUNNING
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario

# These bound the memory of a long run, of which the first and the last moves are compared.
_MOST_MOVES = 100
_LONGEST_MOVE = 60.0  # s


@dataclass
class _Move:
    """From the setpoint `ends[0]` to `ends[1]`, between the times `at` and `until`.

    Its `outputs` begin a tick before `at`. They are recorded only if the machine was at rest then, and only
    for as long as the controller stays in charge.
    """

    ends: tuple[float, float]
    at: float
    until: float
    outputs: list[float] = field(default_factory=list)
    is_cut_short: bool = False


class Repeats:
    """Compares each move from rest with the first one between the same two setpoints.

    The two may be `slack` (s) apart in time, since a controller's loop and messages have phases of their own.
    """

    def __init__(self, scenario: Scenario, allowances: Allowances, tick: float, slack: float, unit: str):
        self._allowances, self._tick, self._unit = allowances, tick, unit
        self._slack = math.ceil(slack / tick)
        moves = list(_moves_of(scenario))
        counts = Counter(move.ends for move in moves)
        self._moves = [move for move in moves if counts[move.ends] > 1]
        del self._moves[_MOST_MOVES // 2 : -_MOST_MOVES // 2]

    def add(self, time: Floats, output: Floats, calm: Floats) -> None:
        """`calm` is what `MotionRules.add` gave for these ticks."""
        for move in self._moves:
            if move.is_cut_short or move.until < time[0] or move.at - self._tick > time[-1] + TIME_SLACK:
                continue
            first, last = np.searchsorted(time + TIME_SLACK, (move.at - self._tick, move.until))
            in_charge = calm[first:last] != NOT_RUNNING
            if first < last and not move.outputs and calm[first] < self._allowances.settling / 2:
                in_charge[0] = False
            move.is_cut_short = not in_charge.all()
            count = in_charge.argmin() if move.is_cut_short else len(in_charge)
            move.outputs += output[first : first + count].tolist()

    def checks(self) -> Iterator[Check]:
        earliest: dict[tuple[float, float], _Move] = {}
        differences = []
        for move in self._moves:
            if len(move.outputs) > 2 * self._slack + 1:
                earlier = earliest.setdefault(move.ends, move)
                if earlier is not move:
                    differences.append((*self._difference(earlier, move), earlier.at))
        if differences:
            difference, time, earlier_at = max(differences)
            unit, factor = engineering_unit(self._unit)
            yield Check(
                "difference from the same move before",
                round(factor * difference, 9),
                round(factor * self._allowances.overshoot, 9),
                unit,
                note=f"How far the output's path was from that of the same move at {earlier_at:g} s.",
                figure="run",
                time=time,
                advice="Something in the controller has changed since. Look for state that is never reset.",
            )

    def _difference(self, earlier: _Move, later: _Move) -> tuple[float, float]:
        """The most by which the later path lies outside the earlier one's, and when (s) that is."""
        count, slack = min(len(earlier.outputs), len(later.outputs)), self._slack
        before = np.pad(earlier.outputs[:count], (slack, 0), mode="edge")
        nearby = np.lib.stride_tricks.sliding_window_view(before, 2 * slack + 1)
        path = np.array(later.outputs[: len(nearby)])
        outside = np.maximum(path - nearby.max(axis=1), nearby.min(axis=1) - path)
        return max(float(outside.max()), 0.0), round(later.at + (int(outside.argmax()) - 1) * self._tick, 9)


def _moves_of(scenario: Scenario) -> Iterator[_Move]:
    """Gusts differ from one move to the next, so a run with conditions of its own has none to compare."""
    programme = scenario.setpoints
    if programme.shape != "steps" or programme.repeat_every is not None or scenario.conditions is not None:
        return
    ends = [*(time for time, _ in programme.points[1:]), scenario.duration]
    before = scenario.start
    for (time, setpoint), end in zip(programme.points, ends, strict=False):
        if setpoint != before:
            yield _Move((before, setpoint), time, min(end, time + _LONGEST_MOVE))
        before = setpoint
