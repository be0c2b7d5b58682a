"""The results that a sweep can tabulate, and working them out for one case."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.doubts import holding_doubts
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import to_si
from linkrig.formats.loading import load_model
from linkrig.mechanisms.analysis import Analysis, analyze, outputs_of
from linkrig.mechanisms.catalog import CATALOG, DesignFigure
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.loads import JointLoad, Tabulated
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.travel import Quantity
from linkrig.sim.sweeps.table import SHIFT, Case, Curves

_MOST_DEFAULT_OUTPUTS = 2


@dataclass(frozen=True)
class Subject:
    """A model before it is varied, with the keywords of `load_model` and of `analyze`."""

    source: str
    parameters: Mapping[str, Quantity]
    loading: Mapping[str, Any]
    analysing: Mapping[str, Any]

    def analysis(self, changes: Mapping[str, Quantity], near: Mapping[str, float]) -> Analysis:
        """Pins start in the turn that is nearest the angles `near`, so that 181° is not taken for −179°."""
        model = load_model(self.source, parameters={**self.parameters, **changes}, **self.loading)
        joints = []
        for joint in model.joints:
            turns = round((near[joint.name] - joint.q0) / math.tau) if joint.name in near else 0
            joints.append(replace(joint, q0=joint.q0 + math.tau * turns))
        return analyze(replace(model, joints=tuple(joints)), **self.analysing)

    def design_figures(self, changes: Mapping[str, Quantity]) -> dict[str, DesignFigure]:
        entry = CATALOG.get(self.source)
        return {} if entry is None else entry.design_figures({**self.parameters, **changes})


@dataclass(frozen=True)
class Recipe:
    """How to work out a case. It is small and pure, so that another process can be sent it.

    `units` has a key for each result. `places` gives, for one such as ``chute.q@350mm``, its column and the
    input's position. `nominal` holds the curves of the columns that the results come from, and `angles`
    the nominal starting angles of the pins that no limit, range or load ties to one turn.
    """

    subject: Subject
    units: Mapping[str, str]
    nominal: Curves
    angles: Mapping[str, float]
    design_figures: tuple[str, ...] = ()
    places: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    keeps_curves: bool = False

    def __call__(self, changes: Mapping[str, Quantity]) -> Case:
        try:
            # The nominal case has already warned of whatever the user wrote.
            with holding_doubts():
                return self.case(changes, self.subject.analysis(changes, self.angles))
        except InputError as error:
            return Case(changes, dict.fromkeys(self.units, math.nan), problem=error.message)

    def case(self, changes: Mapping[str, Quantity], analysis: Analysis) -> Case:
        found = {"lock_margin": analysis.lock_margin}
        curves = _curves(analysis, list(self.nominal.columns))
        if curves.columns:
            found |= analysis.summary()
            found |= {
                f"{name}.{SHIFT}": _greatest(curves.less(self.nominal, name)) for name in curves.columns
            }
        for q in {q for _, q in self.places.values()}:
            there = analyze(analysis.model, from_q=q, to_q=q, steps=1, speed=analysis.speed).columns()
            found |= {name: float(there[column][0]) for name, (column, at) in self.places.items() if at == q}
        if self.design_figures:
            found |= {name: figure.value for name, figure in self.subject.design_figures(changes).items()}
        results = {name: float(found.get(name, math.nan)) for name in self.units}
        return Case(changes, results, curves=curves if self.keeps_curves else None)


def recipe_for(subject: Subject, nominal: Analysis, asked: Sequence[str]) -> Recipe:
    """Check the names that are `asked` for against the nominal case. None means a useful few."""
    figures, columns, summary = subject.design_figures({}), nominal.columns(), nominal.summary()
    units: dict[str, str] = {}
    places, drawn = {}, []
    for name in _spelled_out(asked or list(_default_results(nominal, figures)), columns):
        column, _, ending = name.rpartition(".")
        if name in figures or name == "lock_margin":
            units[name] = figures[name].unit if name in figures else nominal.unit_of(name)
            continue
        if name not in summary and not (ending == SHIFT and column in columns):
            column, at, position = name.rpartition("@")
            if not at or column not in columns:
                known = columns if at else [*figures, "lock_margin", *columns, *summary]
                raise InputError(unknown_name("result", column if at else name, known))
            places[name] = column, to_si(position, nominal.unit_of("lock_margin"), f"the position in {name}")
        units[name] = nominal.unit_of(column)
        drawn.append(column)
    recipe = Recipe(subject, units, _curves(nominal, drawn), _free_angles(nominal.model), places=places)
    return replace(recipe, design_figures=tuple(name for name in units if name in figures))


def _spelled_out(asked: Sequence[str], columns: Mapping[str, Floats]) -> Iterator[str]:
    for name in map(str.strip, asked):
        yield from (f"{name}.{ending}" for ending in ("min", "max", SHIFT)) if name in columns else [name]


def _default_results(nominal: Analysis, figures: Mapping[str, DesignFigure]) -> Iterator[str]:
    yield from figures
    for name in outputs_of(nominal.model)[: 1 if figures else _MOST_DEFAULT_OUTPUTS]:
        yield from [f"{name}.q.{SHIFT}"] if figures else (f"{name}.q", f"{name}.ratio.peak")
    yield f"{nominal.motion.input}.effort.peak"
    if any(nominal.limit_positions):
        yield "lock_margin"


def _free_angles(model: Model) -> dict[str, float]:
    tied = {entry.joint for entry in model.inputs if entry.travel}
    for load in model.loads:
        tied |= {
            part.joint for part in (load, *vars(load).values()) if isinstance(part, JointLoad | Tabulated)
        }
    return {j.name: j.q0 for j in model.joints if isinstance(j, Pin) and not j.limits and j.name not in tied}


def _curves(analysis: Analysis, names: Sequence[str]) -> Curves:
    columns = analysis.columns() if names else {}
    return Curves(analysis.input_q.copy(), {name: columns[name].copy() for name in names if name in columns})


def _greatest(differences: Floats) -> float:
    """The one farthest from zero, with its sign."""
    return math.nan if np.isnan(differences).all() else float(differences[np.nanargmax(np.abs(differences))])
