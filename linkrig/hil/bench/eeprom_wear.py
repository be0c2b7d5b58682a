"""Whether firmware would wear out its EEPROM within a machine's life."""

from __future__ import annotations

import math
from collections.abc import Mapping

from linkrig.common.checks import Check
from linkrig.hil.scenarios.scenario import Scenario

# The ATmega328P's data sheet promises this many writes to each cell.
_ENDURANCE = 100_000
# Running hours. This is an assumed life, of the order that mobile machines are built for.
_MACHINE_LIFE = 10_000.0


def wear_check(before: Mapping[int, int], after: Mapping[int, int], scenario: Scenario) -> Check:
    """The life of the busiest cell, from each cell's count of writes `before` and `after` the run.

    A run has far more faults and switchings than a working day, so one write for each of them is free.
    """
    writes = {cell: count - before.get(cell, 0) for cell, count in after.items()}
    cell = max(writes, key=writes.__getitem__)
    free = len(scenario.control_changes) + 2 * len(scenario.faults)
    routine = max(writes[cell] - free, 0)
    hours = _ENDURANCE * scenario.duration / routine / 3600 if routine else math.inf
    return Check(
        "EEPROM life",
        float(f"{hours:.3g}"),
        _MACHINE_LIFE,
        "h",
        at_least=True,
        note=f"Running time until cell {cell}, which was written {writes[cell]} times, has had {_ENDURANCE}.",
        advice="Write the EEPROM only when a setting changes, and never on every pass or move.",
    )
