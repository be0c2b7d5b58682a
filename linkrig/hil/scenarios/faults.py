"""Things that go wrong at a set time, and the reaction that each one expects."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from linkrig.firmware_interface.wire.fields import SWITCHES
from linkrig.firmware_interface.wire.messages import Fault
from linkrig.sim.hydraulics.sensors import SENSOR_FAULTS
from linkrig.sim.plants import PLANT_FAULTS

SENSOR_KINDS = tuple(f"sensor-{fault}" for fault in SENSOR_FAULTS)
BYTE_KINDS = ("stray-byte", "missing-byte")
DAMAGE_KINDS = ("frames-corrupted", *BYTE_KINDS)
"""The kinds that only a checksum can find."""
SHARED_KINDS = ("frames-dropped", "frames-repeated", "frames-split", *DAMAGE_KINDS)
"""The kinds that hit a share of the frames."""
TRAFFIC_KINDS = (*SHARED_KINDS, "frames-delayed", "counters-wrap")
"""The kinds under which the controller still learns all that it needs."""
PART_KINDS = {
    "wire-open": "wire",
    "wire-shorted": "wire",
    "message-lost": "message",
    "message-frozen": "message",
}
"""The kinds that strike one part of the wiring alone, and what sort of part that is."""
I2C_KINDS = ("i2c-open", "i2c-shorted")
LINK_KINDS = (*TRAFFIC_KINDS, "cable-pulled", "controller-reset", *PART_KINDS, *I2C_KINDS)
"""The kinds that a connection stages. The others strike the sensors or the plant."""
FAULT_KINDS = (*SENSOR_KINDS, *PLANT_FAULTS, *LINK_KINDS)

Reaction = Literal["carry-on", "stop", "either"]

Wiring = Mapping[str, Mapping[str, tuple[str, ...]]]
"""Under ``wire`` and ``message``, the name of each such part of a rig, and the signals that it carries."""

VALVE = "valve"
"""What a wire from the controller to the valve carries. One that works a single way also names that way."""

DEFAULT_SHARE = 0.2
# A parser may lose the next frame too while it finds its place, so these come more seldom.
DEFAULT_BYTE_SHARE = 0.03
DEFAULT_DELAY = 0.02

STOP_TIME = 0.1
"""Seconds. A valve must be centred this soon after its controller has lost the host."""

LATCH_TIME = 0.5
"""Seconds. With the valve centred, a controller may wait this long for a fault to pass before latching."""

_UNRESPONSIVE = Fault.STALL | Fault.MOTION_MISMATCH


def stop_time(tick: float) -> float:
    """Below 40 Hz one lost frame must still be forgiven, and that alone takes longer than `STOP_TIME`."""
    return max(STOP_TIME, round(4 * tick, 2))


def size_unit(kind: str, sensor: str, output_unit: str) -> str | None:
    """The SI unit of a fault's size, or None for a kind that has no size."""
    reading = {"stroke": "m", "output": output_unit}.get(sensor, "Pa")
    units = {"sensor-drifting": f"{reading}/s", "sensor-noisy": reading, "frames-delayed": "s"}
    return "" if kind in SHARED_KINDS else units.get(kind)


@dataclass(frozen=True)
class TimedFault:
    """One of `FAULT_KINDS`, from `at` (s) to `until` or else the run's end.

    A controller that is to ``carry-on`` stays active and within the scenario's limits. One that is to
    ``stop`` centres the valve `within` so many seconds, keeps it centred, and reports a fault: `flag`, if
    one is named. Where ``either`` is expected, it may do one or the other.

    `size` is a sensor's drift in each second or its noise (SI), the delay of frames (s), or the share of
    them that is hit. `part` names the wire or message that fails, and `carries` the signals on it.
    """

    kind: str
    at: float
    expect: Reaction
    until: float | None = None
    within: float = STOP_TIME
    flag: str | None = None
    sensor: str = "stroke"
    size: float | None = None
    part: str | None = None
    carries: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """Such as ``stroke sensor stuck``."""
        if self.kind in PART_KINDS:
            return self.kind.replace("-", f" {self.part} ")
        if self.spoils_every_frame:
            return f"all {self.kind.replace('-', ' ')}"
        if self.kind in I2C_KINDS:
            return self.kind.replace("i2c-", "I²C bus ")
        text = f"{self.sensor} {self.kind}" if self.kind in SENSOR_KINDS else self.kind
        return re.sub(r"\b[ab]\b", lambda chamber: chamber[0].upper(), re.sub("[-_]", " ", text))

    @property
    def channel(self) -> str | None:
        """The reading that it spoils, if any. Either position sensor is read as the stroke."""
        return None if self.kind not in SENSOR_KINDS else "stroke" if self.sensor == "output" else self.sensor

    @property
    def spoils_every_frame(self) -> bool:
        """Whether nothing sound gets through, which is as bad as a pulled cable."""
        return self.kind == "frames-corrupted" and self.size == 1

    @property
    def is_evident(self) -> bool:
        """Whether a controller can know of it at once, without watching the rod stray or stand."""
        if self.kind in PART_KINDS:
            return VALVE not in self.carries
        if self.spoils_every_frame:
            return True
        return self.kind in ("sensor-open", "sensor-shorted", "cable-pulled", "controller-reset", *I2C_KINDS)

    @property
    def cuts_switches(self) -> bool:
        """Whether it keeps enable, stop or reset from reaching the controller."""
        if self.kind == "cable-pulled" or self.spoils_every_frame:
            return True
        return not SWITCHES.keys().isdisjoint(self.carries)

    @property
    def cuts_enable(self) -> bool:
        """Whether it takes enable away, so that its end may look to the controller like a new enable.

        A message that comes back with enable still set is no new enable.
        """
        return self.kind == "cable-pulled" or (self.kind.startswith("wire-") and "enable" in self.carries)

    @property
    def fitting_flags(self) -> Fault:
        """Those that would send a mechanic to the right place, or as near to it as a controller can tell."""
        if self.kind in (*PART_KINDS, *I2C_KINDS):
            return ~Fault.NONE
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
        if self.kind == "message-lost":
            return "Give each message a timeout of its own, and latch a fault when any one of them is late."
        if self.kind == "message-frozen":
            return "Take a message whose counter stands still for one that has not come."
        if self.spoils_every_frame:
            return "Feed the timeout only with frames whose checksum is right."
        if self.kind in I2C_KINDS:
            return "Give the I²C bus a timeout, check each transfer's result, and latch a fault if one fails."
        if self.kind in PART_KINDS and self.cuts_enable:
            return "A broken wire must read as off. Use no pull-up on an enable that is active high."
        if self.kind in PART_KINDS and self.is_evident:
            return "Check the range of every input, the setpoint's too, and latch a fault outside it."
        if self.kind in LINK_KINDS and VALVE not in self.carries:
            return "Centre the valve when the host falls silent or on a restart, and wait for a new enable."
        if self.is_evident or self.kind == "sensor-noisy" or self.channel not in (None, "stroke"):
            return "Check every sensor's range and noise on each tick, and latch a fault until it is reset."
        return "Compare the rod's motion with the valve's command, and latch a fault when the two disagree."
