"""Things that go wrong at a set time, and the reaction that each one expects."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from linkrig.firmware_interface.wire.messages import Fault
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

_UNRESPONSIVE = Fault.STALL | Fault.MOTION_MISMATCH


def stop_time(tick: float) -> float:
    """Below 40 Hz one lost frame must still be forgiven, and that alone takes longer than `STOP_TIME`."""
    return max(STOP_TIME, round(4 * tick, 2))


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

    @property
    def channel(self) -> str | None:
        """The reading that it spoils, if any. Either position sensor is read as the stroke."""
        return None if self.kind not in SENSOR_KINDS else "stroke" if self.sensor == "output" else self.sensor

    @property
    def is_evident(self) -> bool:
        """Whether a controller can know of it at once, without watching the rod stray or stand."""
        return self.kind in ("sensor-open", "sensor-shorted", "cable-pulled", "controller-reset")

    @property
    def fitting_flags(self) -> Fault:
        """Those that would send a mechanic to the right place, or as near to it as a controller can tell."""
        if self.kind in LINK_KINDS:
            return Fault.HOST_LOST
        if self.kind not in SENSOR_KINDS:
            named = {
                "supply-lost": Fault.SUPPLY_LOST,
                "spool-stuck": Fault.NONE,
                "output-blocked": Fault.NONE,
            }
            # A burst hose also drains a pump.
            return _UNRESPONSIVE | named.get(self.kind, Fault.HOSE_BURST | Fault.SUPPLY_LOST)
        own = Fault.STROKE_SENSOR if self.channel == "stroke" else Fault.PRESSURE_SENSOR | Fault.OVERPRESSURE
        return own if self.is_evident else own | _UNRESPONSIVE

    @property
    def advice(self) -> str:
        """What a controller that did not stop for it is missing."""
        if self.kind in LINK_KINDS:
            return "Centre the valve when the host falls silent or on a restart, and wait for a new enable."
        if self.is_evident or self.kind == "sensor-noisy" or self.channel not in (None, "stroke"):
            return "Check every sensor's range and noise on each tick, and latch a fault until it is reset."
        return "Compare the rod's motion with the valve's command, and latch a fault when the two disagree."
