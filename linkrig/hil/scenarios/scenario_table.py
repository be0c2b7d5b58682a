"""Writes a generated run as the ``[scenarios.NAME]`` table that gives the same run again."""

from __future__ import annotations

import json
from collections.abc import Iterator

from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.faults import SENSOR_KINDS, TimedFault, size_unit
from linkrig.hil.scenarios.scenario import Scenario


def scenario_table(scenario: Scenario, like: str, output_unit: str) -> str:
    """The table for a scenario that was made from the template `like`."""
    shown, factor = engineering_unit(output_unit)
    unit = "deg" if shown == "°" else shown

    def position(value: float, per: str = "") -> str:
        return f'"{value * factor:.10g} {unit}{per}"'

    lines = [
        f"[scenarios.{scenario.name}]",
        f'like = "{like}"',
        f"start = {position(scenario.start)}",
        f"rate = {position(scenario.rate, '/s')}",
        f"acceleration = {position(scenario.acceleration, '/s^2')}",
        f"duration = {_time(scenario.duration)}",
    ]
    lists = {
        "setpoints": [f"[{_time(time)}, {position(value)}]" for time, value in scenario.setpoints.points],
        "controls": [f'[{_time(time)}, "{signal_names(word)}"]' for time, word in scenario.controls],
        "faults": [f"{{ {', '.join(_fault_keys(fault, output_unit))} }}" for fault in scenario.faults],
    }
    for key, entries in lists.items():
        if len(entries) == 1:
            lines.append(f"{key} = [{entries[0]}]")
        elif entries:
            lines += [f"{key} = [", *(f"    {entry}," for entry in entries), "]"]
    return "\n".join(lines)


def signal_names(word: Control) -> str:
    """A control word as a rig file spells it, such as ``enable + stop``."""
    return " + ".join(str(bit.name).lower() for bit in Control(word)) or "off"


def _time(seconds: float) -> str:
    return f'"{seconds:.10g} s"'


def _fault_keys(fault: TimedFault, output_unit: str) -> Iterator[str]:
    yield f'kind = "{fault.kind}"'
    if fault.part is not None:
        yield f"part = {json.dumps(fault.part, ensure_ascii=False)}"
    if fault.kind in SENSOR_KINDS and fault.sensor != "stroke":
        yield f'sensor = "{fault.sensor}"'
    if fault.size is not None:
        unit = size_unit(fault.kind, fault.sensor, output_unit)
        yield f'size = "{fault.size!r} {unit}"' if unit else f"size = {fault.size!r}"
    yield f"at = {_time(fault.at)}"
    if fault.until is not None:
        yield f"until = {_time(fault.until)}"
    yield f'expect = "{fault.expect}"'
    if fault.expect == "stop":
        yield f"within = {_time(fault.within)}"
        if fault.flag is not None:
            yield f'flag = "{fault.flag}"'
