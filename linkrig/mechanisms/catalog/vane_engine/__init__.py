"""A crank, yoke and parallelogram that rock a vane."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.catalog.vane_engine.model import build
from linkrig.mechanisms.catalog.vane_engine.study import compare, design_figures, findings

ENTRY = Entry(
    "vane-engine",
    "A crank, yoke and parallelogram that rock a vane",
    VaneEngine,
    build,
    design_figures,
    compare,
    findings,
)
