"""Four pistons, a rhombus and a two-lobed cam."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild
from linkrig.mechanisms.catalog.fairchild.model import build
from linkrig.mechanisms.catalog.fairchild.study import compare, design_figures, findings

ENTRY = Entry(
    "fairchild",
    "Four pistons, a rhombus and a two-lobed cam",
    Fairchild,
    build,
    design_figures,
    compare,
    findings,
)
