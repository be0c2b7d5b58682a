"""What the catalogue holds for each mechanism."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from linkrig.common.checks import Check
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.exhibits import Figure, Table
from linkrig.mechanisms.catalog.parameters import Parameter, parameters_of
from linkrig.mechanisms.model import Model

Dimensions = TypeVar("Dimensions")
Settings = Mapping[str, float | str] | None


@dataclass(frozen=True)
class DesignFigure:
    """One number that a designer compares, in the SI `unit` (``""`` for a ratio, ``"%"`` for per cent)."""

    value: float
    unit: str
    meaning: str


@dataclass(frozen=True)
class Entry(Generic[Dimensions]):
    """A published mechanism. Each method takes parameters by name, as SI numbers or text such as ``63 mm``."""

    name: str
    title: str
    _dimensions: Callable[..., Dimensions]
    _build: Callable[[Dimensions], Model]

    @property
    def parameters(self) -> dict[str, Parameter]:
        return parameters_of(self._dimensions)

    def dimensions(self, parameters: Settings = None) -> Dimensions:
        """Every parameter's value in SI, as an attribute. Impossible ones raise `InputError`."""
        known = self.parameters
        with self._named_errors():
            for name in parameters or {}:
                if name not in known:
                    raise InputError(unknown_name("parameter", name, known))
            return self._dimensions(
                **{name: known[name].read(given) for name, given in (parameters or {}).items()}
            )

    def build(self, parameters: Settings = None) -> Model:
        """An ordinary model, assembled."""
        return self._build(self.dimensions(parameters))

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise type(error)(error.message, self.name) from None
