"""The Fairchild engine: four pistons, a rhombus and a two-lobed cam."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild
from linkrig.mechanisms.catalog.fairchild.model import build
from linkrig.mechanisms.catalog.fairchild.study import compare, design_figures, findings

ENTRY = Entry(
    name="fairchild",
    title="Four pistons, a rhombus and a two-lobed cam",
    _dimensions=Fairchild,
    _build=build,
    _design_figures=design_figures,
    _compare=compare,
    _findings=findings,
)
