"""A change-point four-bar that drives a slider through an added rod."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.six_bar.dimensions import SixBar
from linkrig.mechanisms.catalog.six_bar.model import build
from linkrig.mechanisms.catalog.six_bar.study import compare, design_figures, findings

ENTRY = Entry(
    "six-bar",
    "A change-point four-bar that drives a slider through an added rod",
    SixBar,
    build,
    design_figures,
    compare,
    findings,
)
