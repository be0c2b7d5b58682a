"""Waits for a time on the wall clock, and records how punctual a real-time run was."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from time import perf_counter, sleep

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.firmware_interface.host import ports

TIMING_COLUMNS = {"lateness": "s", "round_trip": "s"}
"""What a run in real time adds to its log."""

SPIN = 0.001
"""A sleep can overrun by about this much (s), so the last stretch of a wait is spent awake."""

_SHORTEST = 1e-6
_DECADES = 8
_BINS_PER_DECADE = 100


def wait_until(due: float) -> float:
    """Return at the `perf_counter` time `due`, or at once if it has passed, and give the time."""
    now, awake = perf_counter(), SPIN + ports.TIMER_STEP
    if due - now > awake:
        sleep(due - now - awake)
    while now < due:
        now = perf_counter()
    return now


class Durations:
    """Durations (s) counted in bins that are 2.3 % wide, from a microsecond up."""

    def __init__(self) -> None:
        self.count = 0
        self.longest = 0.0
        self._bins = [0] * (_DECADES * _BINS_PER_DECADE)

    def add(self, duration: float) -> None:
        place = int(_BINS_PER_DECADE * math.log10(duration / _SHORTEST)) if duration > _SHORTEST else 0
        self._bins[min(place, len(self._bins) - 1)] += 1
        self.count += 1
        if duration > self.longest:
            self.longest = duration

    def percentile(self, percent: float) -> float:
        """The upper edge of the bin that holds it, so never too low. NaN if nothing was counted."""
        if not self.count:
            return math.nan
        place = int(np.searchsorted(np.cumsum(self._bins), self.count * percent / 100))
        return min(_SHORTEST * 10 ** ((place + 1) / _BINS_PER_DECADE), self.longest)

    def summary(self) -> dict[str, float]:
        figures = {f"p{percent:g}": self.percentile(percent) for percent in (50, 90, 99, 99.9)}
        return {**figures, "max": self.percentile(100)}

    def histogram(self, span: float, bars: int = 40) -> tuple[Floats, Floats]:
        """The centres (s) and counts of even bins from zero to `span`. The last holds all that is longer."""
        durations = _SHORTEST * 10 ** ((np.arange(len(self._bins)) + 0.5) / _BINS_PER_DECADE)
        counts, edges = np.histogram(np.minimum(durations, span), bars, (0, span), weights=self._bins)
        return (edges[:-1] + edges[1:]) / 2, counts.astype(float)


@dataclass
class Timing:
    """Wall-clock figures of one run, in seconds.

    `lateness` is how long after its time each tick was sent, and `round_trip` how long its reply took,
    wire time included. `late_ticks` are the bench's fault. `late_replies` are the controller's, out of the
    `awaited` replies to ticks that were sent on time and whole. `backlog` is the longest stretch of ticks
    that was unanswered at once, and infinite if the controller never caught up. `grace` is how much
    longer than a tick a round trip may take.
    """

    lateness: Durations = field(default_factory=Durations)
    round_trip: Durations = field(default_factory=Durations)
    late_ticks: int = 0
    late_replies: int = 0
    awaited: int = 0
    backlog: float = 0.0
    grace: float = 0.0

    def summary(self) -> dict[str, object]:
        return {
            "ticks": self.lateness.count,
            "late_ticks": self.late_ticks,
            "late_replies": self.late_replies,
            "backlog": self.backlog,
            "lateness": self.lateness.summary(),
            "round_trip": self.round_trip.summary(),
        }

    def checks(self, late_replies: float, backlog: float) -> tuple[Check, Check]:
        """The controller's punctuality, against the share of replies that may be late, and by how much."""
        late = 100 * self.late_replies / max(self.awaited, 1)
        often = "Replies not back within a tick, wire time included. A higher baud rate shortens that."
        long = "How far the controller fell behind. At ∞ it could not catch up, and the run was ended."
        return (
            Check("late replies", late, 100 * late_replies, "%", note=often, figure="timing"),
            Check("backlog", round(1e3 * self.backlog, 6), 1e3 * backlog, "ms", note=long, figure="timing"),
        )

    def why_no_verdict(self, budget: float, longest_pause: float) -> str | None:
        """Why the bench itself was too late for the run to be judged, if it was."""
        share = self.late_ticks / max(self.lateness.count, 1)
        if share > budget:
            cause = f"it sent {100 * share:.3g} % of its ticks late, and its budget is {100 * budget:g} %"
        elif self.lateness.longest > longest_pause:
            behind = self.lateness.longest
            cause = f"it fell {1e3 * behind:.0f} ms behind, and its budget is {1e3 * longest_pause:g} ms"
        else:
            return None
        return (
            f"the bench was late, not the controller: {cause}; close other programs, "
            "or use --plant compiled, a lower --rate or --clock lockstep"
        )
