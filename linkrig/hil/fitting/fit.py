"""From a rig and a log to estimates, verdicts and a new rig file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath, write_keeping
from linkrig.hil.fitting.estimate import Estimate, estimate
from linkrig.hil.fitting.fitted_rig import fitted_rig_text, in_rigs_units
from linkrig.hil.fitting.parameters import choose_parameters, with_values
from linkrig.hil.fitting.recording import LogLayout, Recording, read_recording
from linkrig.hil.fitting.replay import Replay
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.machine import Machine

SIGNALS = (("Stroke", "mm", 1e3), ("Pressure A", "bar", 1e-5), ("Pressure B", "bar", 1e-5))
"""The name of each row of a fit's arrays, the unit in which it is shown, and the factor from SI."""

CHECK_MEMORY = 1.0
"""Seconds over which the prediction that judges a fit runs free of the log: longer than in the fit itself."""

_ROUGH = 0.05  # of a value: twice this uncertainty is a tenth of it
_UNEXPLAINED = (0.05, 0.3, 0.3)  # of each signal's standard deviation
_LEAST_LIMIT = 1e-3  # of the stroke and of the supply
_SUSPECT = 4.0  # times the noise: a misfit that passes, but is the model's and not the sensor's


@dataclass(frozen=True, eq=False)
class Fit:
    """`machine` is the rig's with the estimates in it. `scenario` is the one whose conditions were assumed.

    The arrays have a row for each of `SIGNALS` and a column for each `time` (s), in SI. `before` and `after`
    are the rig's and the fitted machine's open-loop response to the log's commands. `errors` are those of a
    prediction that is drawn slowly towards past measurements.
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
        return (found, *(self._explains(row) for row in range(len(SIGNALS))))

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._misfits(), *_doubts(self.estimates), *self._assumptions())

    def write_rig(self, path: FilePath) -> list[Path]:
        """Write the fitted rig, and list the files written. A different file there is kept under a number."""
        return write_keeping(path, fitted_rig_text(self.rig, self.estimates, Path(path).parent))

    def _explains(self, row: int) -> Check:
        """The misfit may be twice the sensor's noise, or a share of how much the signal varies."""
        name, unit, factor = SIGNALS[row]
        values, errors = self._known(row)
        limit = max(2 * _noise(values), _UNEXPLAINED[row] * float(values.std()), self._least_limit(row))
        return Check(f"{name}, RMS misfit", factor * _rms(errors), factor * limit, unit, figure="errors")

    def _known(self, row: int) -> tuple[Floats, Floats]:
        """One signal's readings and errors, without its blanks."""
        known = np.isfinite(self.measured[row])
        return self.measured[row, known], self.errors[row, known]

    def _least_limit(self, row: int) -> float:
        return _LEAST_LIMIT * float(self.machine.supply.pressure if row else np.ptp(self.machine.stroke))

    def _is_suspect(self, row: int) -> bool:
        errors = self._known(row)[1]
        return _rms(errors) > _SUSPECT * max(_noise(errors), self._least_limit(row))

    def _misfits(self) -> Iterator[str]:
        if not all(check.passed for check in self.checks[1:]):
            yield (
                "The fitted model does not follow the log, so trust none of its values. Check that A is the "
                "chamber that increases the stroke, the units, the bore and the supply, and any load that "
                "the rig leaves out."
            )
        elif any(map(self._is_suspect, range(len(SIGNALS)))):
            yield (
                "The misfit is well above the noise, so the rig leaves something out, and the values may be "
                "off by more than their uncertainties. Check the bore, the supply, the stroke's offset and "
                "the sensors' delays, or fit more parameters, such as valve_offset and valve_frequency."
            )

    def _assumptions(self) -> Iterator[str]:
        resonance, rate = self.machine.resonance(), 1 / np.median(np.diff(self.time))
        if resonance.min() > rate / 4 and self.values.keys() & {"inertia", "bulk_modulus"}:
            yield (
                f"The drive rings at {resonance.min():.0f} Hz or more, which {rate:.0f} rows a second hardly "
                "resolve. To be sure of inertia and bulk_modulus, log at five times the resonance."
            )
        if self.rig.machine.under(_conditions(self.rig, self.scenario)).environment.gust:
            yield "Gusts acted during this log. They are not known to the fit, and count as noise."
        yield from self.recording.notes
        if lines := self.recording.glitches:
            listed = ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5} more" if lines[5:] else "")
            yield f"Single readings that leap far from their neighbours were left out, on line {listed}."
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
    """Estimate `parameters` of `rig` (None for the built-in chute) from the CSV file `log`.

    The log is taken to be made under the conditions of the rig's `scenario`: by default the one that the log
    names, or else none.
    """
    loaded = load_rig(rig)
    names = [parameters] if isinstance(parameters, str) else parameters
    chosen = in_rigs_units(loaded, choose_parameters(loaded.machine, names))
    progress("Reading the log", 0.0)
    recording = read_recording(log, loaded, layout)
    scenario = scenario or recording.scenario
    machine = loaded.machine.under(_conditions(loaded, scenario)).under(Environment(gust=0.0))
    replay = Replay(machine, recording)
    estimates = estimate(machine, replay, chosen, progress)
    values = {each.parameter: each.value for each in estimates if each.identified}
    fitted = with_values(machine, values)
    responses = replay.run(machine), replay.run(fitted), replay.run(fitted, CHECK_MEMORY) - replay.measured
    return Fit(
        loaded,
        recording,
        scenario,
        estimates,
        with_values(loaded.machine, values),
        replay.measured,
        *responses,
    )


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _noise(values: Floats) -> float:
    """The standard deviation of the white noise on a smooth signal."""
    return float(1.48 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


def _conditions(rig: Rig, scenario: str | None) -> Environment | None:
    if scenario is not None and scenario not in rig.scenarios:
        raise InputError(unknown_name("scenario", scenario, rig.scenarios))
    return None if scenario is None else rig.scenarios[scenario].conditions


def _doubts(estimates: tuple[Estimate, ...]) -> Iterator[str]:
    held = {each.parameter.name for each in estimates if not each.identified}
    for each in estimates:
        parameter, remedy = each.parameter, f"It needs {each.parameter.needs}."
        if each.rival and each.rival not in held:
            remedy += f" Or, if {each.rival} is known, leave that out of the fit."
        if not each.identified:
            cause = f"tell {parameter.name} from {each.rival}" if each.rival else f"identify {parameter.name}"
            yield f"This log cannot {cause}, so it stays at {parameter.text(parameter.start)}. {remedy}"
        elif each.rival in held:
            yield f"The value of {parameter.name} takes up any error in the rig's {each.rival}."
        elif min(abs(each.value - bound) for bound in parameter.bounds) < 1e-3 * parameter.scale < each.value:
            yield f"{parameter.name} ran to the end of its range; correct the rig by hand, and fit again."
        elif each.doubt > _ROUGH:
            yield f"This log gives {parameter.name} only to ± {100 * each.doubt:.0f} %. {remedy}"
