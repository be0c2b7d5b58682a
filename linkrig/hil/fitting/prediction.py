"""How well a fitted machine predicts a stretch of the log that it was not fitted to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from linkrig.common.arrays import Floats
from linkrig.hil.fitting.recording import MIN_ROWS, TRAVEL_WINDOW, Recording, held
from linkrig.hil.fitting.replay import Replay
from linkrig.sim.hydraulics.machine import Machine

CHECK_MEMORY = 1.0
"""Seconds over which the prediction that judges a fit runs free of the log: longer than in the fit itself."""

HORIZON = 5.0
"""Seconds for which each prediction runs on the commands alone."""

_FITTED_SHARE = 0.7  # of the rod's travel
_LEAST_SHARE = 0.45
_SHORTEST = 1.0  # s
_MEMORY = 0.3  # s
_STEPS = 100  # in a memory


@dataclass(frozen=True, eq=False)
class Prediction:
    """Predictions of `horizon` seconds over the log's rows from `start` (s) on.

    Each begins at the logged stroke. `error` is their RMS error (m), and `still_error` that of assuming that
    the rod stays where it is. `output_error` is `error` at the output. `stroke` has the prediction for each
    of the log's rows, and is NaN before `start`.
    """

    start: float
    horizon: float
    error: float
    still_error: float
    output_error: float
    stroke: Floats


def first_unfitted_row(recording: Recording) -> int | None:
    """Where the last `HORIZON` or the last three tenths of the travel begin; None if the log is too short."""
    time, known = recording.time, np.flatnonzero(np.isfinite(recording.measured[0]) & ~recording.after_gap)
    marks = np.append(np.arange(0.0, time[-1], TRAVEL_WINDOW), time[-1])
    travel = np.abs(np.diff(np.interp(marks, time, held(recording.measured[0])), prepend=np.nan))
    covered = np.nancumsum(travel) + 1e-12 * marks
    earliest, latest = np.interp(covered[-1] * np.array([_LEAST_SHARE, _FITTED_SHARE]), covered, marks)
    start = max(min(latest, time[-1] - HORIZON), earliest)
    before = int(np.searchsorted(time[known], start, "right")) - 1
    if not MIN_ROWS <= before < len(known) - MIN_ROWS // 2 or min(start, time[-1] - start) < _SHORTEST:
        return None
    return int(known[before]) if np.isfinite(recording.command[: known[before]]).any() else None


def predict(machine: Machine, replay: Replay, first_row: int) -> Prediction:
    """One prediction after another from `first_row` on. A last piece too short for one more is left out."""
    time, measured = replay.recording.time, replay.measured[0]
    rows = first_row + np.flatnonzero(np.isfinite(measured[first_row:]))
    since = time[rows] - time[rows[0]]
    horizon = min(HORIZON, float(since[-1]))
    count = int(since[-1] / horizon + 1e-9)
    windows = np.minimum(since / horizon, count - 1).astype(int)
    starts = rows[np.unique(windows, return_index=True)[1]]
    corrections = replay.corrections(_MEMORY).copy()
    corrections[:, rows[0] :] = replay.after_gap[rows[0] :]
    corrections[:, starts] = 1.0
    stroke = replay.run_corrected(machine, corrections)[0]
    stroke[starts] = measured[starts]
    stroke[: rows[0]] = stroke[time > time[rows[0]] + count * horizon + 1e-9] = np.nan

    rows = rows[since <= count * horizon + 1e-9]
    origins = measured[starts[np.searchsorted(starts, rows, "right") - 1]]
    # After a divergence nothing is known of the rod.
    errors = np.nan_to_num(stroke[rows] - measured[rows], nan=np.ptp(machine.stroke))
    ratios = np.interp(measured[rows], machine.curves.stroke, machine.curves.gear_ratio)
    return Prediction(
        start=float(time[rows[0]]),
        horizon=horizon,
        error=rms(errors),
        still_error=rms(origins - measured[rows]),
        output_error=rms(errors * ratios),
        stroke=stroke,
    )


def still_errors(time: Floats, stroke: Floats, memory: float) -> Floats:
    """The errors of a model that never moves, but is drawn towards the readings over `memory` seconds."""
    even = np.interp(np.arange(0.0, time[-1], memory / _STEPS), time, held(stroke))
    return np.asarray(lfilter([1, -1], [1, 1 / _STEPS - 1], even - even[0]))


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
