"""A crank, yoke and parallelogram that rock a vane."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.catalog.vane_engine.model import build

ENTRY = Entry("vane-engine", "A crank, yoke and parallelogram that rock a vane", VaneEngine, build)
