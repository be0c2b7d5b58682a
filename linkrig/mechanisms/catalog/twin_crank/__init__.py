"""An offset slider-crank with two geared crankshafts."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.catalog.twin_crank.model import build
from linkrig.mechanisms.catalog.twin_crank.study import compare, design_figures, findings

ENTRY = Entry(
    name="twin-crank",
    title="An offset slider-crank with two geared crankshafts",
    _dimensions=TwinCrank,
    _build=build,
    _design_figures=design_figures,
    _compare=compare,
    _findings=findings,
)
