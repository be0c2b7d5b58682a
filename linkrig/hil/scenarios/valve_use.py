"""What a valve command opens, and how restlessly a controller works the valve."""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.compiled import compiled
from linkrig.hil.scenarios.scenario import TIME_SLACK
from linkrig.sim.hydraulics.machine import Machine

LARGE_CHANGE = 0.25
"""Of the full command. It is more than any dither, and than what a sensor's noise makes of a sound law."""

_LEAST_BAND = 0.01
# A command in single precision may lie this far past the edge that it is meant to be on.
_ROUNDING = 1e-6
# Opening the valve this far one way and then the other is a reversal too.
_THROUGH_CENTRE = 0.05
# More than there are ticks in a second.
_MOST_REVERSALS = 1024
_STATE = np.dtype(
    [
        *((name, float) for name in ("extreme", "heading", "when")),
        *((name, np.int64) for name in ("count", "oldest", "most")),
    ]
)


class Opening:
    """The signed part of a command that lies beyond the valve's overlap. Zero means centred.

    No command smaller than `least` opens the valve either way.
    """

    def __init__(self, machine: Machine):
        self._on_off = machine.valve.kind == "on-off"
        slack = -_ROUNDING if self._on_off else _ROUNDING
        self._retract, self._extend = (max(machine.dead_band(way), _LEAST_BAND) + slack for way in (-1, 1))
        self.least = min(self._retract, self._extend)

    def __call__(self, command: Floats) -> Floats:
        beyond = command - np.minimum(np.maximum(command, -self._retract), self._extend)
        return np.sign(beyond) if self._on_off else beyond


class Activity:
    """Finds the most reversals of the opening within any one second."""

    def __init__(self) -> None:
        self._state = np.zeros(1, _STATE)
        self._ring = np.empty(_MOST_REVERSALS)

    @property
    def most(self) -> int:
        return int(self._state["most"][0])

    def add(self, times: Floats, openings: Floats) -> None:
        _count_reversals(self._state, self._ring, times, openings)

    def check(self, limit: float) -> Check:
        return Check(
            "valve activity",
            self.most,
            limit,
            "/s",
            note="The most large reversals of the command in one second. Chatter wears the valve.",
            figure="run",
            time=float(self._state["when"][0]),
            advice="Filter noisy inputs and the derivative, or lower their gains. Keep dither small.",
        )


@compiled
def _count_reversals(states: np.ndarray, ring: Floats, times: Floats, openings: Floats) -> None:
    """`ring` holds the times of the reversals numbered from `oldest` up to `count`."""
    state = states[0]
    for row in range(len(openings)):
        opening, change = openings[row], openings[row] - state.extreme
        crosses = opening * state.extreme < 0.0 and min(abs(opening), abs(state.extreme)) > _THROUGH_CENTRE
        if change * state.heading > 0.0:
            state.extreme = opening
        elif abs(change) > LARGE_CHANGE or crosses:
            state.extreme, state.heading = opening, change
            ring[state.count % len(ring)] = times[row]
            state.count += 1
            while ring[state.oldest % len(ring)] <= times[row] - 1.0 + TIME_SLACK:
                state.oldest += 1
            if state.count - state.oldest > state.most:
                state.most, state.when = state.count - state.oldest, times[row]
        elif state.heading == 0.0 and abs(opening) > _THROUGH_CENTRE:
            state.extreme, state.heading = opening, opening
