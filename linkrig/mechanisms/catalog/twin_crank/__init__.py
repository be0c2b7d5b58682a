"""An offset slider-crank with two geared crankshafts."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.catalog.twin_crank.model import build
from linkrig.mechanisms.catalog.twin_crank.study import compare, design_figures, findings

ENTRY = Entry(
    "twin-crank",
    "An offset slider-crank with two geared crankshafts",
    TwinCrank,
    build,
    design_figures,
    compare,
    findings,
)
