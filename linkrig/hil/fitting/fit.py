"""From a rig and a log to estimates, verdicts and a new rig file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath, write_keeping
from linkrig.common.units import show
from linkrig.hil.fitting.diagnosis import SWAPPED, Symptoms, likely_cause, pressures_swapped
from linkrig.hil.fitting.estimate import Estimate, Search
from linkrig.hil.fitting.fitted_rig import fitted_rig_text, in_rigs_units
from linkrig.hil.fitting.layout import LogLayout
from linkrig.hil.fitting.misfit import sensor_noise
from linkrig.hil.fitting.parameters import Choice, Parameter, choose_parameters, known_parameters
from linkrig.hil.fitting.prediction import (
    CHECK_MEMORY,
    Prediction,
    first_unfitted_row,
    predict,
    rms,
    still_errors,
)
from linkrig.hil.fitting.recording import Recording, read_recording
from linkrig.hil.fitting.replay import Replay
from linkrig.hil.fitting.rig_keys import CURVE_PARAMETERS, Reach, with_values
from linkrig.hil.logs.data_log import listed_lines
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.machine import Machine

SIGNALS = (("Stroke", "mm", 1e3), ("Pressure A", "bar", 1e-5), ("Pressure B", "bar", 1e-5))
"""The name of each row of a fit's arrays, the unit in which it is shown, and the factor from SI."""

_ROUGH = 0.05  # of a value: twice this uncertainty is a tenth of it
_ROUGH_EFFECT = 0.2  # likewise, for an effect that the rig did not have at all
_UNEXPLAINED = (0.05, 0.3, 0.3)  # of each signal's standard deviation
_UNKNOWN_LOAD = 0.1  # of the motion: without pressures, the load's effect on the speed counts as misfit
_UNFOLLOWED = 0.5  # of the misfit of a rod that ignores the command, at whatever steady speed
_FAR_FROM_RIG = 1.2  # times the rig's rated flow, either way: more than a data sheet's tolerance
_LEAST_LIMIT = 1e-3  # of the stroke and of the supply
_SUSPECT = 4.0  # times the noise: a misfit that passes, but is the model's and not the sensor's
_POOR_PREDICTION = 1 / 3  # of the error of standing still


@dataclass(frozen=True, eq=False)
class Fit:
    """`machine` is the rig's with the estimates in it. `scenario` is the one whose conditions were assumed.

    The arrays have a row for each of `SIGNALS` and a column for each `time` (s), in SI. `before` and `after`
    are the rig's and the fitted machine's open-loop response to the log's commands. `errors` are those of a
    prediction that is drawn slowly towards past measurements. A pressure that was not logged is NaN in
    `measured` and `errors`. `prediction` is that of a fit to the log's first part alone, unless the log is
    too short. `sought` are the effects that were looked for, and `cause` the likely one of a misfit.
    """

    rig: Rig
    recording: Recording
    scenario: str | None
    estimates: tuple[Estimate, ...]
    machine: Machine
    measured: Floats
    before: Floats
    after: Floats
    errors: Floats
    prediction: Prediction | None
    sought: tuple[Parameter, ...]
    cause: str = ""

    @property
    def signals(self) -> list[int]:
        """The rows of `SIGNALS` that were logged."""
        return np.flatnonzero(np.isfinite(self.measured).any(axis=1)).tolist()

    @property
    def follows_log(self) -> bool:
        """Whether little but noise is left unexplained."""
        return all(self._explains(row).passed and not self._is_suspect(row) for row in self.signals)

    @property
    def time(self) -> Floats:
        return self.recording.time

    @property
    def values(self) -> dict[str, float]:
        """The identified parameters by name, in SI."""
        return {each.parameter.name: each.value for each in self.estimates if each.identified}

    @property
    def uncertainties(self) -> dict[str, float]:
        """One standard deviation of each of `values`."""
        return {each.parameter.name: each.uncertainty for each in self.estimates if each.identified}

    @property
    def checks(self) -> tuple[Check, ...]:
        found = Check("Parameters identified", len(self.values), 1, at_least=True, figure="overlay")
        bounded = Check("Parameters at the end of their range", len(self._out_of_range), 0, figure="overlay")
        return (found, *(self._explains(row) for row in self.signals), bounded)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._misfits(), *_doubts(self.estimates, self.sought), *self._assumptions(), *self._scale())

    def write_rig(self, path: FilePath) -> list[Path]:
        """Write the fitted rig, and list the files written. A different file there is kept under a number."""
        reach = _reach(self.rig.machine.under(_conditions(self.rig, self.scenario)), self.recording)
        return write_keeping(path, fitted_rig_text(self.rig, self.estimates, reach, Path(path).parent))

    def _explains(self, row: int) -> Check:
        """The misfit may be twice the sensor's noise, or a share of how much the signal varies."""
        name, unit, factor = SIGNALS[row]
        values, errors = self._known(row)
        limit = max(2 * sensor_noise(values), _UNEXPLAINED[row] * float(values.std()), self._least_limit(row))
        if not self.recording.has_pressure:
            limit = max(limit, _UNKNOWN_LOAD * rms(self._still_errors))
        if row == 0:
            limit = min(limit, self._motion_limit)
        return Check(f"{name}, RMS misfit", factor * rms(errors), factor * limit, unit, figure="errors")

    @cached_property
    def _still_errors(self) -> Floats:
        return still_errors(self.time, self.measured[0], CHECK_MEMORY)

    @property
    def _motion_limit(self) -> float:
        """The other limits grow with a long drift or a noisy sensor, neither of which shows the valve."""
        found = [each.parameter for each in self.estimates if each.identified]
        # A log at rest can still give a leak or a weight.
        if found and all(each.table != "valve" or each.key == "leakage" for each in found):
            return math.inf
        return _UNFOLLOWED * float(self._still_errors.std())

    @property
    def _out_of_range(self) -> list[Estimate]:
        """An effect that was only sought may end on a bound, as the lag of a very quick spool does."""
        return [each for each in self.estimates if each.at_bound and each.parameter not in self.sought]

    @property
    def _symptoms(self) -> Symptoms:
        stroke, *pressures = (self._explains(row).passed for row in self.signals)
        return Symptoms(
            motion_limit=self._motion_limit,
            out_of_range=bool(self._out_of_range),
            misses_pressures_alone=stroke and not all(pressures),
        )

    def _known(self, row: int) -> tuple[Floats, Floats]:
        """One signal's readings and errors, without its blanks."""
        known = np.isfinite(self.measured[row])
        return self.measured[row, known], self.errors[row, known]

    def _least_limit(self, row: int) -> float:
        return _LEAST_LIMIT * float(self.machine.supply.pressure if row else np.ptp(self.machine.stroke))

    def _is_suspect(self, row: int) -> bool:
        errors = self._known(row)[1]
        return rms(errors) > _SUSPECT * max(sensor_noise(errors), self._least_limit(row))

    def _misfits(self) -> Iterator[str]:
        if not all(check.passed for check in self.checks[1:]):
            yield f"The fitted model does not follow the log, so trust none of its values. {self.cause}"
        elif not self.follows_log:
            yield (
                "The misfit is well above the noise, so the values may be off by more than their "
                f"uncertainties. {self.cause}"
            )
        ahead, noise = self.prediction, sensor_noise(self._known(0)[0])
        if ahead and ahead.error > max(_POOR_PREDICTION * ahead.still_error, 3 * noise, self._least_limit(0)):
            yield (
                f"Fitted to the first {ahead.start:.3g} s, the model predicts the rest poorly. Log every "
                "size of command more than once, so that the fit can be checked."
            )

    def _scale(self) -> Iterator[str]:
        """No log tells the valve's size from the bore, the stroke's unit or the command's range."""
        factor = self.values.get("valve_gain", math.nan) / self.rig.machine.valve.rated_flow
        if self.passed and max(factor, 1 / factor) > _FAR_FROM_RIG:
            bore = show(self.rig.machine.cylinder.bore / math.sqrt(factor), "m", 3)
            yield (
                f"The valve passes {factor:.2g} times the rig's rated flow. A bore of about {bore}, a wrong "
                "unit or a wrong command range would look the same, so check those."
            )

    def _assumptions(self) -> Iterator[str]:
        resonance, rate = self.machine.resonance(), 1 / np.median(np.diff(self.time))
        if resonance.min() > rate / 4 and self.values.keys() & {"inertia", "bulk_modulus"}:
            yield (
                f"The drive rings at {resonance.min():.0f} Hz or more, which {rate:.0f} rows a second hardly "
                "resolve. To be sure of inertia and bulk_modulus, log at five times the resonance."
            )
        if "bulk_modulus" in self.values and len(self.signals) == 1:
            yield "Without pressures, bulk_modulus takes up any error in the rig's inertia."
        most = float(np.nanmax(np.abs(self.recording.command)))
        if self.values.keys() & set(CURVE_PARAMETERS) and most < 0.9:
            yield f"The log's commands reach {most:.0%}. Past that, the curve and rated_flow are guessed."
        if self.rig.machine.under(_conditions(self.rig, self.scenario)).environment.gust:
            yield "Gusts acted during this log. They are not known to the fit, and count as noise."
        yield from self.recording.notes
        if lines := self.recording.glitches:
            yield f"Readings that leap far from both neighbours were left out, on {listed_lines(lines)}."
        if fault := self.recording.fault:
            yield f"Only the {fault.at:g} s before the run's fault ({fault.label}) were fitted."
        if swinging := self.machine.load.swinging:
            yield f"The fit holds {', '.join(swinging)} still; any swing in the log counts as misfit."


def fit(
    rig: RigSource,
    log: FilePath,
    *,
    parameters: Iterable[str] | None = None,
    layout: LogLayout | None = None,
    scenario: str | None = None,
    progress: Progress = silent,
) -> Fit:
    """Estimate `parameters` of `rig` (None for the built-in chute) from the file `log`.

    Without `parameters`, it fits the usual ones, and whichever effects of the valve the log supports.
    The log is taken to be made under the conditions of the rig's `scenario`: by default the one that the log
    names, or else none.
    """
    loaded = load_rig(rig)
    given = [parameters] if isinstance(parameters, str) else parameters or ()
    names = [name.strip().replace("-", "_") for name in given]
    known = in_rigs_units(loaded, known_parameters(loaded.machine, names))
    progress("Reading the log", 0.0)
    recording = read_recording(log, loaded, layout)
    scenario = scenario or recording.scenario
    machine = loaded.machine.under(_conditions(loaded, scenario)).under(Environment(gust=0.0))
    choice = choose_parameters(loaded.machine, known, names, recording.has_pressure)
    replay, reach = Replay(machine, recording), _reach(machine, recording)
    if swapped := pressures_swapped(machine, recording):
        choice = choice._replace(optional=())

    progress("Fitting the first part of the log", 0.05)
    earlier, prediction = _fit_first_part(machine, replay, choice)
    progress("Fitting the whole log", 0.5)
    search = Search(machine, replay, choice, reach, earlier)
    search.find_effects()
    progress("Working out uncertainties", 0.8)
    estimates = search.settle()
    values = {each.parameter: each.value for each in estimates if each.identified}
    fitted = with_values(machine, values, reach)
    found = Fit(
        rig=loaded,
        recording=recording,
        scenario=scenario,
        estimates=estimates,
        machine=with_values(loaded.machine, values, reach),
        measured=replay.measured,
        before=replay.run(machine),
        after=replay.run(fitted),
        errors=replay.run(fitted, CHECK_MEMORY) - replay.measured,
        prediction=prediction,
        sought=choice.optional,
    )
    if found.follows_log and not found._out_of_range:
        return found
    progress("Looking for the cause of the misfit", 0.9)
    return replace(
        found, cause=SWAPPED if swapped else likely_cause(search, machine, estimates, found._symptoms)
    )


def _fit_first_part(
    machine: Machine, replay: Replay, choice: Choice
) -> tuple[Search | None, Prediction | None]:
    """A fit that sees nothing of the log's last part, and its prediction of that."""
    row = first_unfitted_row(replay.recording)
    if row is None:
        return None, None
    part = Replay(machine, replay.recording.until(row))
    search = Search(machine, part, choice, _reach(machine, part.recording))
    search.find_effects()
    search.settle()
    replay.timing, fitted = part.timing, search.misfit.machine()
    replay.choose_step(fitted)
    return search, predict(fitted, replay, row)


def _reach(machine: Machine, recording: Recording) -> Reach:
    extending, retracting = (float(np.nanmax(way * recording.command)) * machine.coil_gain for way in (1, -1))
    return min(extending, 1.0), min(retracting, 1.0)


def _conditions(rig: Rig, scenario: str | None) -> Environment | None:
    if scenario is not None and scenario not in rig.scenarios:
        raise InputError(unknown_name("scenario", scenario, rig.scenarios))
    return None if scenario is None else rig.scenarios[scenario].conditions


def _doubts(estimates: tuple[Estimate, ...], sought: tuple[Parameter, ...]) -> Iterator[str]:
    held = {each.parameter.name for each in estimates if not each.identified}
    chosen = {each.parameter.name for each in estimates if each.parameter not in sought}
    shapes = [
        each for each in estimates if each.parameter in sought and each.parameter.name in CURVE_PARAMETERS
    ]
    for each in (each for each in estimates if each not in shapes):
        parameter, remedy = each.parameter, f"It needs {each.parameter.needs}."
        if each.rival in chosen - held and parameter.name in chosen:
            remedy += f" Or, if {each.rival} is known, leave that out of the fit."
        if not each.identified:
            cause = f"tell {parameter.name} from {each.rival}" if each.rival else f"identify {parameter.name}"
            yield f"This log cannot {cause}, so it stays at {parameter.text(parameter.start)}. {remedy}"
        elif each.at_bound:
            yield f"{parameter.name} ran to the end of its range; correct the rig by hand, and fit again."
        elif each.rival in held:
            yield f"The value of {parameter.name} takes up any error in the rig's {each.rival}."
        elif each.doubt > (_ROUGH if parameter.name in chosen else _ROUGH_EFFECT):
            yield f"This log gives {parameter.name} only to ± {100 * each.doubt:.0f} %. {remedy}"
    if any(each.doubt > _ROUGH_EFFECT for each in shapes):
        yield "The curve is sure only at the commands that the log holds. For the rest, log slow ramps."
