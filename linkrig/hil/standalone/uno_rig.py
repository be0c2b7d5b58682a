"""The user's rig again, with the ``[board]`` that puts the firmware's Uno port on the bench."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import tomlkit

from linkrig.common.units import show
from linkrig.hil.rig.moved_rig import document_for
from linkrig.hil.rig.rig import Rig
from linkrig.hil.standalone.header import position_steps
from linkrig.sim.hydraulics.machine import Machine

UNO_RIG = "uno.toml"

_UNO_STEPS = 1024


def needs_ads1115(rig: Rig) -> bool:
    """Whether the position is measured more finely than the Uno's own converter can."""
    return position_steps(rig.machine) > _UNO_STEPS


def uno_resolution(machine: Machine) -> str:
    """The line that gives the rig's position sensor the steps of the Uno's converter, from 0.5 to 4.5 V."""
    table, (low, high), unit = "stroke", machine.stroke_sensor_range, "m"
    if machine.sensors.output:
        table, (low, high), unit = "output", machine.output_sensor_range, machine.output_unit
    return f'resolution = "{show((high - low) / (0.8 * _UNO_STEPS), unit, 3)}" under [sensors.{table}]'


def uno_rig_text(rig: Rig, folder: Path) -> str:
    """For a file in `folder`. The wiring is that of ports/uno/main.c."""
    machine, document = rig.machine, document_for(rig, folder)
    output = machine.output_sensor_range, machine.output_unit
    position, setpoint = ("AIN0", "AIN1") if needs_ads1115(rig) else ("A0", "A4")
    stroke = "stroke", machine.stroke_sensor_range, "m"
    signals = {position: ("output", *output) if machine.sensors.output else stroke}
    if machine.sensors.has_pressure:
        for pin, name in (("A1", "pressure_a"), ("A2", "pressure_b"), ("A3", "pressure_supply")):
            signals[pin] = name, machine.pressure_sensor_range, "Pa"
    signals[setpoint] = "setpoint", *output

    inputs = tomlkit.table()
    for pin, (signal, ends, unit) in signals.items():
        inputs[pin] = _inline(signal=signal, range=[f"{end:.9g} {unit}" for end in ends], volts=[0.5, 4.5])
    inputs["D5"] = _inline(signal="stop", open_volts=5)
    inputs["D6"] = _inline(signal="reset", active="low")
    inputs["D7"] = _inline(signal="enable", active="low")

    for table in ("board", "can", "codec"):
        document.pop(table, None)
    # The firmware shapes its own trajectory, and keeps the rate that it was built for.
    document["bench"] = {**document.get("bench", {}), "rate": rig.rate, "setpoint": "target"}
    document["board"] = {
        "chip": "atmega328p",
        "firmware": "build/uno/firmware.elf",
        "boot_time": "0.1 s",
        "valve": _inline(extend="D9", retract="D10"),
        "inputs": inputs,
    }
    return str(tomlkit.dumps(document))


def _inline(**keys: Any) -> Any:
    table = tomlkit.inline_table()
    table.update(keys)
    return table
