"""A change-point four-bar that drives a slider through an added rod."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.six_bar.dimensions import SixBar
from linkrig.mechanisms.catalog.six_bar.model import build
from linkrig.mechanisms.catalog.six_bar.study import compare, design_figures, findings

ENTRY = Entry(
    name="six-bar",
    title="A change-point four-bar that drives a slider through an added rod",
    _dimensions=SixBar,
    _build=build,
    _design_figures=design_figures,
    _compare=compare,
    _findings=findings,
)
