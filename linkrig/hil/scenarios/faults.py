"""Things that go wrong at a set time, and the reaction that each one expects."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from linkrig.sim.hydraulics.sensors import SENSOR_FAULTS
from linkrig.sim.plants import PLANT_FAULTS

SENSOR_KINDS = tuple(f"sensor-{fault}" for fault in SENSOR_FAULTS)
SHARED_KINDS = ("frames-dropped", "frames-corrupted", "frames-repeated", "frames-split")
"""Those that hit a share of the frames."""
LINK_KINDS = (*SHARED_KINDS, "frames-delayed", "cable-pulled", "controller-reset", "counters-wrap")
FAULT_KINDS = (*SENSOR_KINDS, *PLANT_FAULTS, *LINK_KINDS)

Reaction = Literal["carry-on", "stop"]

DEFAULT_SHARE = 0.2
DEFAULT_DELAY = 0.02

STOP_TIME = 0.1
"""Seconds. A valve must be centred this soon after its controller has lost the host."""


@dataclass(frozen=True)
class TimedFault:
    """One of `FAULT_KINDS`, from `at` (s) to `until` or else the run's end.

    A controller that is to ``carry-on`` stays active and within the scenario's limits. One that is to
    ``stop`` centres the valve `within` so many seconds, keeps it centred, and reports a fault: `flag`, if
    one is named. `size` is a sensor's drift in each second or its noise (SI), the delay of frames (s), or
    the share of them that is hit.
    """

    kind: str
    at: float
    expect: Reaction
    until: float | None = None
    within: float = STOP_TIME
    flag: str | None = None
    sensor: str = "stroke"
    size: float | None = None

    @property
    def label(self) -> str:
        """Such as ``stroke sensor stuck``."""
        text = f"{self.sensor} {self.kind}" if self.kind in SENSOR_KINDS else self.kind
        return re.sub(r"\b[ab]\b", lambda chamber: chamber[0].upper(), re.sub("[-_]", " ", text))
