"""The outcome of a sweep."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import starmap
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.csv_files import write_csv
from linkrig.common.text_files import FilePath
from linkrig.mechanisms.solver.kinematics import DrivenMotion
from linkrig.mechanisms.solver.travel import Quantity

SHIFT = "shift"


@dataclass(frozen=True, eq=False)
class Curves:
    """Some of an analysis's `columns`, along the input's positions `input_q`."""

    input_q: Floats
    columns: Mapping[str, Floats]

    def less(self, other: Curves, name: str) -> Floats:
        """A column less the other's at the same positions; NaN where the other's range does not reach."""
        order = np.argsort(other.input_q)
        base = np.interp(self.input_q, other.input_q[order], other.columns[name][order], math.nan, math.nan)
        return np.asarray(self.columns[name] - base)


@dataclass(frozen=True, eq=False)
class Case:
    """The parameters that a case `changes`, and its `results`, in SI.

    If it could not be worked out, `problem` says why and its results are NaN. A small sweep keeps `curves`.
    """

    changes: Mapping[str, Quantity]
    results: Mapping[str, float]
    problem: str | None = None
    curves: Curves | None = None


@dataclass(frozen=True, eq=False)
class Sweep:
    """The `cases`, the nominal one first.

    `parameters` are the nominal values of those that were varied. `units` gives the SI unit of each,
    and `result_units` of each result and of each column that has a curve.
    """

    model: str
    input: str
    input_unit: str
    grid: bool
    parameters: Mapping[str, Quantity]
    units: Mapping[str, str]
    result_units: Mapping[str, str]
    cases: tuple[Case, ...]
    nominal_motion: DrivenMotion
    notes: tuple[str, ...] = ()

    @property
    def nominal(self) -> Case:
        return self.cases[0]

    def values(self, result: str) -> Floats:
        """One result, for each case."""
        return np.array([case.results[result] for case in self.cases])

    def parameters_of(self, case: Case) -> dict[str, Quantity]:
        return {**self.parameters, **case.changes}

    def differences(self, case: Case) -> dict[str, float]:
        """Each result less the nominal case's. A shift is a difference already, so it is left out."""
        return {
            name: 0.0 if value == self.nominal.results[name] else value - self.nominal.results[name]
            for name, value in case.results.items()
            if not name.endswith(f".{SHIFT}")
        }

    def write_csv(self, path: FilePath) -> Path:
        """A row for each case, in SI. A result that a case lacks is an empty cell."""
        return self.write_cases(path, self.cases)

    def write_cases(self, path: FilePath, cases: Iterable[Case]) -> Path:
        """Like `write_csv`, for `cases` that may still be coming."""
        differences = [f"{name}.change" for name in self.differences(self.nominal)]
        header = ["case", *self.parameters, *self.nominal.results, *differences, "problem"]
        return write_csv(path, header, starmap(self._row, enumerate(cases)), row_by_row=True)

    def _row(self, index: int, case: Case) -> list[object]:
        numbers = (*case.results.values(), *self.differences(case).values())
        cells = ("" if math.isnan(number) else number for number in numbers)
        return [index, *self.parameters_of(case).values(), *cells, case.problem or ""]
