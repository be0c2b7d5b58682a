"""A verdict: one measured value against one limit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Check:
    """A measured `value` and its `limit`, both in `unit`.

    It passes when the value is at most the limit or, with `at_least`, at least the limit.
    A value that is not a number fails. `note` says what is measured, and `advice` what to do if it fails.
    `time` (s) is when in a run the value was at its worst, and `figure` the key of the plot that shows it.
    """

    name: str
    value: float
    limit: float
    unit: str = ""
    at_least: bool = False
    note: str = ""
    figure: str = ""
    time: float | None = None
    advice: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.value >= self.limit if self.at_least else self.value <= self.limit)

    def explained(self) -> str:
        """All that is known of a failure, in whole sentences."""
        unit = self.unit if self.unit in ("", "°") else f" {self.unit}"
        when = "" if self.time is None else f" at {round(self.time, 3):.10g} s"
        bound = f"at {'least' if self.at_least else 'most'} {self.limit:.6g}{unit}"
        measured = f"{self.name} is {self.value:.6g}{unit}{when}, and must be {bound}."
        return " ".join(filter(None, (measured, self.note, self.advice)))

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "value": float(self.value) if math.isfinite(self.value) else None,
            "limit": float(self.limit),
            "unit": self.unit,
            "passed": self.passed,
            "at_least": self.at_least,
            "note": self.note,
            "time": self.time,
            "advice": "" if self.passed else self.advice,
        }
