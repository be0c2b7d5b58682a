"""What a mechanism's study returns, and the pieces that every study is put together from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.checks import Check
from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.mechanisms.solver.kinematics import DrivenMotion

AGREEMENT = 1e-9
"""Closed forms and solver may differ by this share of a quantity's range."""

KINDS = ("position", "velocity", "acceleration")


@dataclass(frozen=True)
class DesignFigure:
    """One number that a designer compares, in the SI `unit` (``""`` for a ratio, ``"%"`` for per cent)."""

    value: float
    unit: str
    meaning: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """One quantity from the closed forms and from the general solver. Each `kind` gets one check."""

    kind: str
    name: str
    closed_form: Floats | Points
    solver: Floats | Points

    @property
    def error(self) -> Floats:
        """At each pose, as a share of the quantity's range."""
        span = max(np.ptp(self.closed_form.real), np.ptp(self.closed_form.imag))
        return np.asarray(np.abs(self.solver - self.closed_form) / span)


@dataclass(frozen=True, eq=False)
class Agreement:
    """Comparisons at the same poses, which are `x` in the units of `x_label`."""

    x_label: str
    x: Floats
    comparisons: tuple[Comparison, ...]

    def checks(self) -> Iterator[Check]:
        for kind, group in self._by_kind().items():
            worst = float(np.max([each.error for each in group]))
            note = f"The worst of {', '.join(each.name for each in group)}."
            yield Check(
                f"closed forms against solver: {kind}",
                worst,
                AGREEMENT,
                "of range",
                note=note,
                figure="closed forms",
            )

    def figure(self) -> Figure:
        errors = {
            kind: np.max([each.error for each in group], axis=0).clip(1e-16)
            for kind, group in self._by_kind().items()
        }
        difference = Panel(
            "Share of range", panel("", self.x, errors).series, (("limit", AGREEMENT),), log_y=True
        )
        caption = "The two share no formula. Differences under 1e-16 are drawn at 1e-16."
        return Figure("closed forms", "Closed forms less the solver", self.x_label, (difference,), caption)

    def _by_kind(self) -> dict[str, list[Comparison]]:
        groups: dict[str, list[Comparison]] = {}
        for comparison in self.comparisons:
            groups.setdefault(comparison.kind, []).append(comparison)
        return groups


@dataclass(frozen=True)
class Findings:
    """Checks, plots, tables and notes, in engineers' units."""

    checks: tuple[Check, ...]
    figures: tuple[Figure, ...]
    tables: tuple[Table, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Study(Findings):
    """A mechanism's published study, repeated. `changed` holds the parameters that are off their defaults."""

    name: str
    title: str
    changed: dict[str, str]
    design_figures: dict[str, DesignFigure]


def joint_comparisons(motion: DrivenMotion, joint: str, curve: Iterable[Floats]) -> Iterator[Comparison]:
    """A joint's coordinate and its two derivatives by the input."""
    solved = motion.q[joint], motion.ratio[joint], motion.ratio_slope[joint]
    for kind, closed_form, solver in zip(KINDS, curve, solved, strict=True):
        yield Comparison(kind, joint, closed_form, solver)


def panel(y_label: str, x: Floats, curves: Mapping[str, Floats], dashed: Iterable[str] = ()) -> Panel:
    broken = set(dashed)
    return Panel(
        y_label,
        tuple(Series(name, x, y, "dashed" if name in broken else "line") for name, y in curves.items()),
    )


def peak(function: Callable[[Floats], Floats], low: float, high: float) -> tuple[float, float]:
    """Where a function is greatest in a range, and its value there, from ever finer grids."""
    for points in (1441, 101, 101):
        x = np.linspace(low, high, points)
        y = function(x)
        best = int(y.argmax())
        low, high = x[max(best - 1, 0)], x[min(best + 1, points - 1)]
    return float(x[best]), float(y[best])
