"""What to change after a simulation that failed."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkrig.hil.bench.results import BenchResult
from linkrig.report.axes import quantity
from linkrig.report.document import Section
from linkrig.sim.hydraulics.sizing import Sizing, usual_setting


def advice_sections(result: BenchResult, sizing: Sizing) -> list[Section]:
    """One section, or none if there is nothing to advise."""
    notes = () if result.no_verdict else tuple(_advice(result, sizing))
    return [Section("What to try", advice=notes)] if notes else []


def _advice(result: BenchResult, sizing: Sizing) -> Iterator[str]:
    runs = (run for run in result.runs if not run.scenario.has_events)
    failed = [check for run in runs for check in run.checks if not check.passed]
    if failed and sizing.overruns and not sizing.too_slow:
        yield _holding_advice(sizing)
        return
    if failed and sizing.opened_shock_valve and sizing.peak_pressure < sizing.usable_pressure:
        needed = quantity(sizing.peak_pressure, "Pa", 3)
        yield f"The move opens a shock valve. Set it well above {needed}, or take a larger bore."
        return
    if failed and (sizing.too_weak or sizing.too_slow):
        yield "The drive cannot make the move. Choose a bore that fits, or change the valve or [motion]."
        return
    if any(check.unit == "bar" for check in failed):
        has_valves = max(sizing.machine.protection.shock_pressures) < math.inf
        remedy = (
            "Slow the move, or take a larger bore" if has_valves else "Add shock_pressure to [protection]"
        )
        yield f"The pressure peaks too high. {remedy}."
    if any(check.unit != "bar" and not check.advice for check in failed):
        yield "The drive is large enough for the move, so search for better gains with linkrig tune."


def _holding_advice(sizing: Sizing) -> str:
    keys = []
    for overrun in sizing.overruns:
        side = int(overrun.direction > 0)
        setting = usual_setting(sizing.machine, side) / 1e5
        keys.append(f'counterbalance_{"ab"[side]} = {{ setting = "{setting:g} bar", pilot_ratio = 3 }}')
    slams = any(overrun.effect == "check slams" for overrun in sizing.overruns)
    cause = (
        "A pilot-operated check cannot lower a load smoothly" if slams else "The load runs ahead of the oil"
    )
    return f"{cause}. Add a counterbalance valve to [protection]: {' and '.join(keys)}."
