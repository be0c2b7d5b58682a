"""What a validation found, as plain data in SI units."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.checks import Check
from linkrig.mechanisms.linkage.model import Model
from linkrig.sim.bullet.solver import Solver
from linkrig.sim.validation.measures import DRIVEN_NEAR_SINGULAR, Error, Measure

if TYPE_CHECKING:
    from linkrig.mechanisms.cam_design.profile import CamResponse
    from linkrig.mechanisms.catalog import Study

_KEPT_SAMPLES = 1000
_ROUNDING = 1e-9
_HEADLINE = "step", "iterations", "passes", "order", "default_error"


class Pair(NamedTuple):
    """One quantity from both answers, and the range or peak by which their difference is divided."""

    exact: Floats
    simulated: Floats
    scale: float

    @property
    def difference(self) -> Floats:
        return self.simulated - self.exact


@dataclass(frozen=True, eq=False)
class Curves:
    """`pairs` by measure and joint at each `time` (s). They are thinned, but keep each one's worst error."""

    time: Floats
    pairs: Mapping[tuple[str, str], Pair]

    @staticmethod
    def thinned(time: Floats, pairs: Mapping[tuple[str, str], Pair]) -> Curves:
        peaks = [np.nan_to_num(np.abs(pair.difference)).argmax() for pair in pairs.values()]
        kept: Ints = np.union1d(np.linspace(0, len(time) - 1, _KEPT_SAMPLES).astype(int), peaks)
        thinned = {
            key: Pair(pair.exact[kept], pair.simulated[kept], pair.scale) for key, pair in pairs.items()
        }
        return Curves(time[kept], thinned)


@dataclass(frozen=True, eq=False)
class Animation:
    """Each body's displacement from the drawn pose at each `time` (s), exactly and in PyBullet."""

    time: Floats
    exact: Mapping[str, Floats]
    simulated: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Trial:
    """One run in PyBullet with a `solver`'s settings, of whose iterations a step used `iterations_used`.

    `errors` are by measure, and `loop_gap` (m) is the widest that was seen. `before_step` tells
    whether that method of the linkage was called.
    """

    solver: Solver
    iterations_used: float
    errors: Mapping[str, Error]
    loop_gap: float
    curves: Curves
    animation: Animation
    before_step: bool = False

    def beyond_limits(self, measures: Sequence[Measure]) -> list[str]:
        return [measure.name for measure in measures if not self.errors[measure.name].value <= measure.limit]

    def as_json(self) -> dict[str, Any]:
        errors = {name: error.value for name, error in self.errors.items()}
        return {
            **asdict(self.solver),
            "before_step": self.before_step,
            "loop_gap": self.loop_gap,
            "errors": errors,
        }


@dataclass(frozen=True, eq=False)
class Experiment:
    """One motion, run at ever finer steps. The last of the `trials` is judged by the `measures`.

    `input` is the driven joint, or None in free motion. `defaults` is the run at PyBullet's own settings,
    if their step fits into the motion. `remarks` say why a measure is over its limit, and
    `singular_poses` are the input's positions (m or rad) at those that it was driven through.

    The judged runs are those without `before_step` if they pass, or fail fewer checks than those with it.
    The `other_trials` are the rest.
    """

    input: str | None
    description: str
    measures: tuple[Measure, ...]
    trials: tuple[Trial, ...]
    defaults: Trial | None
    remarks: Mapping[str, str]
    singular_poses: tuple[float, ...] = ()
    other_trials: tuple[Trial, ...] = ()
    defaults_with_before_step: Trial | None = None

    @property
    def with_before_step(self) -> tuple[Trial, ...]:
        return self.trials if self.final.before_step else self.other_trials

    @property
    def without_before_step(self) -> tuple[Trial, ...]:
        return self.other_trials if self.final.before_step else self.trials

    @property
    def final(self) -> Trial:
        return self.trials[-1]

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(map(self._check, self.measures))

    @property
    def order(self) -> float:
        """The power of the step at which the last trial lowered the first error that is not mere rounding."""
        orders = (observed_order(self.trials, measure.name) for measure in self.measures)
        return next((order for order in orders if not math.isnan(order)), math.nan)

    @property
    def default_error(self) -> float:
        """The first measure at PyBullet's own settings."""
        return self.defaults.errors[self.measures[0].name].value if self.defaults else math.nan

    def as_json(self) -> dict[str, Any]:
        return {
            "input": self.input,
            "singular_poses": self.singular_poses,
            **self.final.as_json(),
            "order": self.order,
            "default_error": self.default_error,
            "defaults": self.defaults and self.defaults.as_json(),
            "trials": [trial.as_json() for trial in self.trials],
            "defaults_with_before_step": self.defaults_with_before_step
            and self.defaults_with_before_step.as_json(),
            "with_before_step": self._last_as_json(self.with_before_step),
            "without_before_step": self._last_as_json(self.without_before_step),
        }

    def _last_as_json(self, trials: Sequence[Trial]) -> dict[str, Any] | None:
        return (
            {**trials[-1].as_json(), "passed": not trials[-1].beyond_limits(self.measures)}
            if trials
            else None
        )

    def _check(self, measure: Measure) -> Check:
        error = self.final.errors[measure.name]
        place = f"Largest at {error.joint}." if error.joint else ""
        manner = "With before_step()." if self.final.before_step else ""
        note = " ".join(filter(None, [manner, place, self.remarks.get(measure.name)]))
        return Check(measure.name, error.value, measure.limit, measure.unit, note=note, figure=measure.name)


@dataclass(frozen=True, eq=False)
class Validation:
    """One model in PyBullet: `driven` by each input in turn, and in `free` motion.

    `urdf` is the file that PyBullet ran, if it was not the model's own. A catalogue model also has its
    `study`, in which closed forms are the third answer. `file_checks` judge the file itself.
    """

    model: Model
    driven: tuple[Experiment, ...]
    free: Experiment
    notes: tuple[str, ...] = ()
    urdf: str | None = None
    study: Study | None = None
    cams: tuple[CamResponse, ...] = ()
    file_checks: tuple[Check, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        """PyBullet's verdicts for each input and for free motion, then the cams' and the study's."""
        found = [check for experiment in (*self.driven, self.free) for check in experiment.checks]
        found += self.file_checks
        found += [check for cam in self.cams for check in cam.checks]
        return *found, *(self.study.checks if self.study else ())

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def needs_before_step(self) -> bool:
        """Whether the verdict holds only for a script that calls `Linkage.before_step`."""
        return any(experiment.final.before_step for experiment in (*self.driven, self.free))

    @property
    def skipped(self) -> tuple[tuple[str, str], ...]:
        """The name of what was not judged, and the reason."""
        found = [
            (f"acceleration and effort of {each.input}", "the range lies within 2° of a singular pose")
            for each in self.driven
            if each.measures == DRIVEN_NEAR_SINGULAR
        ]
        if self.passed and self.needs_before_step:
            why = "the pass needs that call. To judge a script without it, add --no-before-step"
            found.append((f"{self.model.name} without before_step()", why))
        return tuple(found)

    def as_json(self) -> dict[str, Any]:
        """The headline figures are the first input's."""
        driven = [experiment.as_json() for experiment in self.driven]
        return {
            "model": self.model.name,
            "urdf": self.urdf,
            "passed": self.passed,
            "needs_before_step": self.needs_before_step,
            **{key: driven[0][key] for key in _HEADLINE},
            "driven": driven,
            "free": self.free.as_json(),
            "notes": self.notes,
        }


def observed_order(trials: Sequence[Trial], measure: str) -> float:
    """NaN unless the last two trials differ only in their step, and both have an error to compare."""
    if len(trials) < 2 or trials[-1].solver.iterations != trials[-2].solver.iterations:
        return math.nan
    coarse, fine = (trial.errors[measure].value for trial in trials[-2:])
    if not (_ROUNDING < coarse < math.inf and _ROUNDING < fine < math.inf):
        return math.nan
    return math.log(coarse / fine) / math.log(trials[-2].solver.step / trials[-1].solver.step)
