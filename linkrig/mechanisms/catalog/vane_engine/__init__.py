"""A crank, yoke and parallelogram that rock a vane."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.catalog.vane_engine.model import build
from linkrig.mechanisms.catalog.vane_engine.study import compare, design_figures, findings

ENTRY = Entry(
    name="vane-engine",
    title="A crank, yoke and parallelogram that rock a vane",
    _dimensions=VaneEngine,
    _build=build,
    _design_figures=design_figures,
    _compare=compare,
    _findings=findings,
)
