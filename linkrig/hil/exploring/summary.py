"""What a bench's runs have reached and what they have not, in words and as data."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any

import numpy as np

from linkrig.firmware_interface.board.coverage import FirmwareCoverage, firmware_coverage
from linkrig.firmware_interface.board.image import Image
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.exploring.coverage import TENTHS, WAY_NAMES, WAYS, Coverage, merged, possible_orders
from linkrig.hil.scenarios.builder import ScenarioBuilder


@dataclass(frozen=True)
class CoverageSummary:
    """All that was `reached`, beside the `orders` of events that were possible, and the `firmware` that ran.

    An on/off valve has no range of commands, so `is_proportional` is then false.
    """

    reached: Coverage
    orders: tuple[tuple[str, str], ...]
    is_proportional: bool
    firmware: FirmwareCoverage | None

    @property
    def untried_orders(self) -> list[tuple[str, str]]:
        return [order for order in self.orders if order not in self.reached.orders]

    def facts(self) -> Iterator[tuple[str, str]]:
        """A line each on the stroke, the valve, the events and the firmware."""
        reached = self.reached
        stroke = [f"{WAY_NAMES[way]} {_spans(_tenths_of(reached.passed, way))}" for way in WAYS]
        yield "Stroke tried", "; ".join([*stroke, f"at rest {_spans(reached.rested)}"])
        yield "Valve tried", "; ".join(f"{WAY_NAMES[way]} {self._valve(way)}" for way in WAYS)
        stops, faults = _counted(reached.most_stops, "stop"), _counted(reached.most_faults, "fault")
        yield "Events tried", f"{self._orders_tried()}; up to {stops} and {faults} in one run"
        if self.firmware:
            yield "Firmware run", self._firmware_run(self.firmware)

    def in_brief(self) -> str:
        """The facts in one line, to follow the word "tried"."""
        tenths = {tenth for _, tenth in self.reached.passed} | self.reached.rested
        valve = " and ".join(f"{WAY_NAMES[way]} {self._valve(way)}" for way in WAYS)
        parts = [f"the stroke {_spans(tenths)}", f"the valve {valve}", self._orders_tried()]
        return "; ".join([*parts, self._firmware_run(self.firmware)] if self.firmware else parts)

    def notes(self) -> list[str]:
        """What a pass must not be taken to cover."""
        notes = []
        if missed := [WAY_NAMES[way] for way in WAYS if way not in self.reached.wide_open]:
            way = "" if len(missed) > 1 else f" while {missed[0]}"
            notes.append(
                f"The valve was never opened fully{way}, so nothing is known of the controller at its limit."
            )
        if faults := ", ".join(sorted(self.reached.not_recovered)):
            notes.append(
                f"After {faults}, no new enable made the controller run again, so the rest of that run tried "
                "little. Unless it is meant to stay off until its power is cycled, that is a bug."
            )
        return notes

    def as_json(self) -> dict[str, Any]:
        reached = self.reached
        return {
            "stroke": {WAY_NAMES[way]: _tenths_of(reached.passed, way) for way in WAYS}
            | {"at_rest": sorted(reached.rested)},
            "valve": {WAY_NAMES[way]: _tenths_of(reached.commands, way) for way in WAYS},
            "opened_fully": {WAY_NAMES[way]: way in reached.wide_open for way in WAYS},
            "situations": sorted(reached.situations),
            "orders": sorted(reached.orders),
            "untried_orders": self.untried_orders,
            "most_stops": reached.most_stops,
            "most_faults": reached.most_faults,
            "firmware": self.firmware and asdict(self.firmware),
        }

    def _valve(self, way: int) -> str:
        tenths = _tenths_of(self.reached.commands, way)
        if self.is_proportional or not tenths:
            return _spans(tenths)
        return "on and off"

    def _orders_tried(self) -> str:
        return f"{len(self.orders) - len(self.untried_orders)} of the {len(self.orders)} orders of two events"

    @staticmethod
    def _firmware_run(firmware: FirmwareCoverage) -> str:
        share = f"{100 * firmware.instructions_run // max(firmware.instructions, 1)} % of the instructions"
        if not firmware.lines:
            return share
        return f"{share}, and {firmware.lines_run} of the {firmware.lines} lines of your source"


def summarise(
    parts: Sequence[Coverage],
    executed: Sequence[bytes],
    build: ScenarioBuilder,
    controls: Control,
    image: Image | None,
) -> CoverageSummary | None:
    """From the coverage of each run with a controller, and what each `executed` of the `image`."""
    if not parts:
        return None
    firmware = None
    if image and executed:
        ever = np.any([np.frombuffer(each, np.uint8) for each in executed], axis=0)
        firmware = firmware_coverage(image, ever.astype(np.uint8).tobytes())
    is_proportional = build.sizing.machine.valve.kind != "on-off"
    return CoverageSummary(merged(parts), tuple(possible_orders(controls)), is_proportional, firmware)


def _tenths_of(pairs: Collection[tuple[int, int]], way: int) -> list[int]:
    return [tenth for tenth in TENTHS if (way, tenth) in pairs]


def _spans(tenths: Collection[int]) -> str:
    """Such as ``0 to 30 % and 50 to 60 %``."""
    spans = []
    for is_reached, group in groupby(TENTHS, key=tenths.__contains__):
        if is_reached:
            members = list(group)
            spans.append(f"{10 * members[0]} to {10 * members[-1] + 10} %")
    return " and ".join(spans) or "never"


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"
