"""Names the likely cause when a fitted machine does not follow its log."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.fitting.estimate import Estimate, Search
from linkrig.hil.fitting.prediction import CHECK_MEMORY, rms
from linkrig.hil.fitting.recording import TRAVEL_WINDOW, Recording, held
from linkrig.hil.fitting.replay import Replay
from linkrig.sim.hydraulics.machine import Machine

SWAPPED = (
    "The likely cause is that the pressures are swapped: A is the chamber that increases the stroke. "
    "Exchange them with --column pressure_a=HEADER --column pressure_b=HEADER."
)

_UNRELATED = (
    "The position hardly moves with the command. If the log holds long moves, check that its columns are "
    "this valve's command, not a setpoint, and this cylinder's position. Check signs and the time's unit too."
)
_WRONG_SCALE = "The likely cause is a wrong unit, command range or bore. Check the table of columns."
_PRESSURES = (
    "The stroke is followed but not the pressures, so check their unit, their sensors' span, zero and "
    "delay, and the rig's supply, rod and load-holding valves."
)

_TELLING = 0.25  # the share of the unexplained travel's variance that a pattern must have


class Symptoms(NamedTuple):
    """A model whose RMS misfit of the stroke is over `motion_limit` (m) misses most of the motion."""

    motion_limit: float
    out_of_range: bool
    misses_pressures_alone: bool


def likely_cause(search: Search, rig_machine: Machine, estimates: Sequence[Estimate], seen: Symptoms) -> str:
    """A sentence or two, with what to do. This ends the search."""
    replay, fitted = search.misfit.replay, search.misfit.machine()

    def misses_motion() -> bool:
        errors = (replay.run(search.misfit.machine(), CHECK_MEMORY) - replay.measured)[0]
        return not rms(errors[np.isfinite(replay.measured[0])]) <= seen.motion_limit

    if misses_motion() and (advice := _unsigned_command(replay.recording)):
        return advice
    if np.mean(replay.measured[1:] > 2 * rig_machine.supply.pressure) > 0.1:
        return "The pressures are far above the rig's supply, so the likely cause is their unit."
    missing = [] if seen.out_of_range else search.missing_effects()
    if misses_motion():
        return _UNRELATED
    if missing:
        names = ",".join(each.name for each in (*(estimate.parameter for estimate in estimates), *missing))
        effects = " and ".join(each.effect for each in missing)
        return f"The likely cause is {effects}. Fit that too, with --parameter {names}"
    if seen.out_of_range:
        return _WRONG_SCALE
    if seen.misses_pressures_alone:
        return _PRESSURES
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
        errors.append(rms(np.nan_to_num(replay.run(machine, CHECK_MEMORY) - replay.measured)[1:]))
    return errors[1] < 0.7 * errors[0]


def _unsigned_command(recording: Recording) -> str | None:
    """Advice if the command never changes its sign, though the rod goes both ways."""
    stroke, (low, high) = held(recording.measured[0]), recording.command_range
    rise, fall = (
        (stroke - np.minimum.accumulate(stroke)).max(),
        (np.maximum.accumulate(stroke) - stroke).max(),
    )
    if np.nanmin(recording.command) < 0 or low != -high or min(rise, fall) < 0.2 * max(rise, fall):
        return None
    return (
        "The command is never negative, though the rod goes both ways. If a column gives the direction, "
        f"multiply the command by it. If half of full scale closes the valve, give --command-range=0,{high:g}"
    )


def _patterns(machine: Machine, replay: Replay) -> Iterator[tuple[float, str]]:
    """The share of the unexplained travel that goes with each of a few patterns, and what it would mean."""
    time = replay.recording.time
    marks = np.linspace(0.0, time[-1], max(round(time[-1] / TRAVEL_WINDOW), 8) + 1)
    corrections = replay.corrections(CHECK_MEMORY)
    errors = np.nan_to_num(replay.measured[0] - replay.run_corrected(machine, corrections)[0])
    # What the prediction lacks is its error, and what it was given by the corrections.
    lacking = np.diff(np.interp(marks, time, errors + np.cumsum(corrections[0] * errors)))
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
