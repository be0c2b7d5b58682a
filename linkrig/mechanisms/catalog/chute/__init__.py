"""The turning mechanism of a forage harvester's discharge chute."""

from linkrig.mechanisms.catalog.chute.dimensions import Chute
from linkrig.mechanisms.catalog.chute.model import build
from linkrig.mechanisms.catalog.chute.study import compare, design_figures, findings
from linkrig.mechanisms.catalog.entry import Entry

ENTRY = Entry(
    name="chute",
    title="The turning mechanism of a forage harvester's discharge chute",
    _dimensions=Chute,
    _build=build,
    _design_figures=design_figures,
    _compare=compare,
    _findings=findings,
)
