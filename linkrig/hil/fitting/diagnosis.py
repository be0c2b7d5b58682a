"""Names the likely cause when a fitted machine does not follow its log."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.fitting.estimate import Estimate, Search
from linkrig.hil.fitting.prediction import rms
from linkrig.hil.fitting.recording import Recording, held
from linkrig.hil.fitting.replay import Replay
from linkrig.sim.hydraulics.machine import Machine

SWAPPED = (
    "The likely cause is that the pressures are swapped: A is the chamber that increases the stroke. "
    "Exchange them with --column pressure_a=HEADER --column pressure_b=HEADER."
)

_GLANCE = 0.2  # s, over which the logged and the predicted travel are compared
_MEMORY = 1.0  # s
_TELLING = 0.25  # the share of the unexplained travel's variance that a pattern must have


def likely_cause(search: Search, rig_machine: Machine, estimates: Sequence[Estimate]) -> str:
    """A sentence or two, with what to do. This ends the search."""
    replay, fitted = search.misfit.replay, search.misfit.machine()
    if missing := search.missing_effects():
        names = ",".join(each.name for each in (*(estimate.parameter for estimate in estimates), *missing))
        effects = " and ".join(each.effect for each in missing)
        return f"The likely cause is {effects}. Fit that too, with --parameter {names}"
    # The fit may have bent the valve to hide a pattern, so the rig as it was is asked too.
    share, cause = max(*_patterns(fitted, replay), *_patterns(rig_machine, replay))
    if share > _TELLING:
        return f"The likely cause is {cause}."
    if replay.recording.has_pressure:
        return (
            "No valve effect explains it, so the likely cause is a load or a load-holding valve that the rig "
            "leaves out. Also check the bore, the stroke's offset, and the pressure sensors' zero and delay."
        )
    return (
        "The same command gives different speeds at different times, so the likely cause is a changing load, "
        "or another cylinder on the same pump. Log this one by itself, with no contact."
    )


def pressures_swapped(machine: Machine, recording: Recording) -> bool:
    """Whether the rig follows the pressures much better with the two exchanged."""
    if not np.isfinite(recording.measured[1:]).any(axis=1).all():
        return False
    errors = []
    for order in ([0, 1, 2], [0, 2, 1]):
        replay = Replay(machine, replace(recording, measured=recording.measured[order]))
        errors.append(rms(np.nan_to_num(replay.run(machine, _MEMORY) - replay.measured)[1:]))
    return errors[1] < 0.7 * errors[0]


def _patterns(machine: Machine, replay: Replay) -> Iterator[tuple[float, str]]:
    """The share of the unexplained travel that goes with each of a few patterns, and what it would mean."""
    time = replay.recording.time
    marks = np.linspace(0.0, time[-1], max(round(time[-1] / _GLANCE), 8) + 1)
    corrections = replay.corrections(_MEMORY)
    errors = np.nan_to_num(replay.measured[0] - replay.run_corrected(machine, corrections)[0])
    # What the prediction lacks is its error, and what it was given by the corrections.
    lacking = np.diff(np.interp(marks, time, errors + np.cumsum(corrections * errors)))
    stroke = np.interp(marks, time, held(replay.measured[0]))
    travel, place = np.diff(stroke), stroke[1:] - stroke.mean()
    modelled = travel - lacking

    def left(*patterns: Floats) -> float:
        matrix = np.column_stack([np.maximum(modelled, 0.0), np.minimum(modelled, 0.0), *patterns])
        rest = lacking - matrix @ np.linalg.lstsq(matrix, lacking, rcond=None)[0]
        return float(rest @ rest)

    def share(*patterns: Floats) -> float:
        return 1 - left(*patterns) / left() if left() else 0.0

    yield (
        share(modelled * place, np.abs(modelled) * place),
        "a speed that changes along the stroke: a spring or a weight that the model lacks, wrong dimensions, "
        "or a sensor that is not linear",
    )
    yield (
        share(modelled * (marks[1:] - marks.mean()), marks[1:] - marks.mean()),
        "a machine that changes during the log, as warming oil or a warming coil does; fit a shorter piece",
    )
    stopped = np.abs(travel) < 0.2 * np.abs(modelled)
    yield (
        share(modelled * stopped),
        "a rod that stands while the valve is open: at an end stop that the rig puts elsewhere, against an "
        "obstacle, or without supply",
    )
