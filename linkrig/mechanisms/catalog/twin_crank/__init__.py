"""An offset slider-crank with two geared crankshafts."""

from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.catalog.twin_crank.model import build

ENTRY = Entry("twin-crank", "An offset slider-crank with two geared crankshafts", TwinCrank, build)
