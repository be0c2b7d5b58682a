"""Gain and phase margins of many loops at once, each given as a row of its frequency response."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.hil.control.linear_model import Responses

LEAST_GAIN_MARGIN = 6.0
"""dB."""
LEAST_PHASE_MARGIN = math.radians(35)

_DECIBELS = 20 / math.log(10)


class Margins(NamedTuple):
    """The least change of `gain` (dB) or of `phase` (rad), in either direction, that makes a loop unstable.

    Both are zero if it is unstable already. `sensitivity` is the peak of 1/|1 + L|.
    """

    gain: Floats
    phase: Floats
    sensitivity: Floats


def margins_of(gain: Responses, unstable: Floats | float = 0.0) -> Margins:
    """Each row of the loop `gain` runs from well below its crossovers to the Nyquist frequency.

    `unstable` is how many unstable poles each open loop has, beside its integrators.
    """
    size = np.log(np.abs(gain) + 1e-300)
    # Measured from the negative real axis, so that zero is the dangerous phase.
    phase = np.angle(-gain)
    turn, growth = _wrapped(np.diff(phase)), np.diff(size)
    size_before, phase_before = size[:, :-1], phase[:, :-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        to_axis, to_circle = -phase_before / turn, -size_before / growth
        gains = np.where((to_axis >= 0) & (to_axis <= 1), np.abs(size_before + to_axis * growth), np.inf)
        phases = np.abs(_wrapped(phase_before + to_circle * turn))
    phases = np.where((to_circle >= 0) & (to_circle <= 1), phases, math.pi)
    at_nyquist = np.where(gain[:, -1].real < 0, np.abs(size[:, -1]), np.inf)
    stable = _is_stable(gain, np.ravel(unstable))
    return Margins(
        np.where(stable, _DECIBELS * np.minimum(gains.min(axis=1), at_nyquist), 0.0),
        np.where(stable, phases.min(axis=1), 0.0),
        1 / np.abs(1 + gain).min(axis=1),
    )


def falls_short(gain: Floats, phase: Floats) -> bool:
    """Whether any of these gain margins (dB) or phase margins (rad) is under the least."""
    return bool((gain < LEAST_GAIN_MARGIN).any() or (phase < LEAST_PHASE_MARGIN).any())


def _is_stable(gain: Responses, unstable: Floats) -> Flags:
    """Nyquist's test, for a loop with one or two integrators: half a turn round −1 for each unstable pole."""
    # Turned by 135°, so that the phase starts clear of the cut with either number of them.
    turn = 0.75 * math.pi
    phase = np.angle(1 + gain)
    total = _wrapped(phase[:, 0] + turn) - turn + _wrapped(np.diff(phase)).sum(axis=1)
    return np.asarray(np.abs(total - math.pi * unstable) < math.pi / 2)


def _wrapped(angle: Floats) -> Floats:
    return angle - math.tau * np.rint(angle / math.tau)
