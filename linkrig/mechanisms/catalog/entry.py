"""What the catalogue holds for each mechanism."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from linkrig.common.errors import InputError, unknown_name
from linkrig.mechanisms.catalog.parameters import Parameter, parameters_of
from linkrig.mechanisms.catalog.study import Agreement, DesignFigure, Findings, Study
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.travel import Quantity, study_speed

Dimensions = TypeVar("Dimensions")
Settings = Mapping[str, Quantity] | None


@dataclass(frozen=True, repr=False)
class Entry(Generic[Dimensions]):
    """A published mechanism. Parameters go by name, as SI numbers or text such as ``63 mm``."""

    name: str
    title: str
    _dimensions: Callable[..., Dimensions]
    _build: Callable[[Dimensions], Model]
    _design_figures: Callable[[Dimensions], dict[str, DesignFigure]]
    _compare: Callable[[Dimensions, Model], Agreement]
    _findings: Callable[[Dimensions, float], Findings]

    def __repr__(self) -> str:
        return f"Entry({self.name!r})"

    @property
    def parameters(self) -> dict[str, Parameter]:
        return parameters_of(self._dimensions)

    def dimensions(self, parameters: Settings = None) -> Dimensions:
        """Every parameter's value in SI, as an attribute. Impossible ones raise `InputError`."""
        known, given = self.parameters, parameters or {}
        try:
            for name in given:
                if name not in known:
                    raise InputError(unknown_name("parameter", name, known))
            return self._dimensions(**{name: known[name].read(value) for name, value in given.items()})
        except InputError as error:
            raise InputError(error.message, self.name) from None

    def build(self, parameters: Settings = None) -> Model:
        """An ordinary model, assembled."""
        return self._build(self.dimensions(parameters))

    def design_figures(self, parameters: Settings = None) -> dict[str, DesignFigure]:
        """The numbers that designs are compared by, from the closed forms alone."""
        return self._design_figures(self.dimensions(parameters))

    def compare(self, parameters: Settings = None) -> Agreement:
        """The closed forms beside the general solver, over the whole travel."""
        dimensions = self.dimensions(parameters)
        return self._compare(dimensions, self._build(dimensions))

    def study(self, parameters: Settings = None, *, speed: Quantity | None = None) -> Study:
        """The study's plots and tables, with the input at `speed` or else the model's own, and its checks."""
        dimensions = self.dimensions(parameters)
        model = self._build(dimensions)
        agreement = self._compare(dimensions, model)
        found = self._findings(dimensions, study_speed(model, speed))
        values = {parameter: getattr(dimensions, name) for name, parameter in self.parameters.items()}
        return Study(
            checks=(*agreement.checks(), *found.checks),
            figures=(*found.figures, agreement.figure()),
            tables=found.tables,
            notes=found.notes,
            name=self.name,
            title=self.title,
            changed={each.name: each.text(value) for each, value in values.items() if value != each.default},
            design_figures=self._design_figures(dimensions),
        )
