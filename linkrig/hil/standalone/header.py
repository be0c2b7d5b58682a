"""A rig's tables, gains and safety limits as one C header."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2
import numpy as np

from linkrig import __version__
from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.messages import Group, microseconds
from linkrig.firmware_interface.wire.parameters import GROUP_FIELDS, LAW_GROUPS, Circuit, flattened
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.safety_limits import describe_circuit
from linkrig.hil.standalone.tables import COLUMNS, StrokeTable, TableErrors
from linkrig.sim.hydraulics.machine import Machine

HEADER = "linkrig_rig.h"

_FINEST = 2**24


class _Macros(NamedTuple):
    """Values by their macros' names. `list_macro`, if there is one, lists them all in order."""

    about: str
    macros: Mapping[str, str]
    list_macro: str = ""


def header_text(rig: Rig, table: StrokeTable) -> str:
    machine, parameters = rig.machine, rig.parameters(rig.scenarios["slew"])
    trajectory = parameters.trajectory._replace(rate=rig.move.rate, acceleration=rig.move.acceleration)
    circuit = describe_circuit(machine) or Circuit.plain(parameters.drive)
    law = LAW_GROUPS.get(type(parameters.gains))
    ends = {
        ("STROKE_FIRST", "STROKE_LAST"): machine.stroke,
        ("STROKE_SENSOR_LOW", "STROKE_SENSOR_HIGH"): machine.stroke_sensor_range,
        ("OUTPUT_SENSOR_LOW", "OUTPUT_SENSOR_HIGH"): machine.output_sensor_range,
        ("PRESSURE_SENSOR_LOW", "PRESSURE_SENSOR_HIGH"): machine.pressure_sensor_range,
    }
    ranges = {name: end for names, pair in ends.items() for name, end in zip(names, pair, strict=True)}
    errors = {f"{name.upper()}_ERROR": error for name, error in table.errors._asdict().items()}
    groups = (
        _Macros("The end stops, and the sensors' ranges.", _macros("LR_RIG", ranges)),
        _Macros("The errors above, with shares for the per cents.", _macros("LR_RIG", errors)),
        _group("GAINS", f"The gains, for a command of -1 to 1 at {rig.rate:g} Hz.", parameters.gains),
        _group("TRAJECTORY", "The output's greatest speed and acceleration.", trajectory),
        _group("SAFETY", "The safety limits. The protocol's page explains these and the rest.", rig.safety),
        _group("DRIVE", "The cylinder, the oil and the valve.", parameters.drive),
        _group(
            "CIRCUIT", "The hydraulic circuit, for the safety checks.", circuit, GROUP_FIELDS[Group.CIRCUIT]
        ),
    )
    template = files(__package__).joinpath(f"{HEADER}.j2").read_text(encoding="utf-8")
    return jinja2.Template(template, trim_blocks=True, keep_trailing_newline=True).render(
        name=_in_comment(rig.name),
        output=_in_comment(machine.output),
        unit=machine.output_unit,
        version=__version__,
        errors=error_texts(table.errors, machine.output_unit),
        tick=microseconds(1 / rig.rate),
        has_pressure=machine.sensors.has_pressure,
        measures_output=machine.sensors.output is not None,
        position_steps=position_steps(machine),
        law_group=None if law is None else int(law),
        groups=groups,
        columns=COLUMNS,
        rows=[[_literal(value) for value in row] for row in table.rows],
    )


def position_steps(machine: Machine) -> int:
    """Over the range of the stroke's or the output's sensor. One that is not rounded counts as 24 bits."""
    output = machine.sensors.output
    span = machine.output_sensor_range if output else machine.stroke_sensor_range
    step = (output or machine.sensors.stroke).step(span)
    return min(round((span[1] - span[0]) / step), _FINEST) if step else _FINEST


def error_texts(errors: TableErrors, output_unit: str) -> dict[str, str]:
    """For people, rounded up."""
    unit, factor = engineering_unit(output_unit)
    return {
        "output": f"{_rounded_up(errors.output * factor)} {unit.replace('°', 'deg')}",
        "gear ratio": f"{_rounded_up(100 * errors.gear_ratio)} %",
        "reduced mass": f"{_rounded_up(100 * errors.reduced_mass)} %",
        "load": f"{_rounded_up(errors.load)} N, at up to the working speed and acceleration",
    }


def _rounded_up(value: float) -> str:
    """To two digits."""
    digit = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1.0
    return f"{math.ceil(value / digit) * digit:.2g}" if value < 99 else str(math.ceil(value))


def _group(name: str, about: str, values: Any, fields: Sequence[str] | None = None) -> _Macros:
    named = dict(zip(fields or values._fields, flattened(values), strict=True))
    return _Macros(about, _macros(f"LR_RIG_{name}", named), f"LR_RIG_{name}_VALUES")


def _macros(prefix: str, values: Mapping[str, float]) -> dict[str, str]:
    return {
        f"{prefix}_{name.upper().replace('.', '_')}": f"({_literal(value)})" if value < 0 else _literal(value)
        for name, value in values.items()
    }


def _literal(value: float) -> str:
    """The shortest text that gives the same float as the protocol would upload."""
    single = np.float32(value if abs(value) > np.finfo(np.float32).tiny else 0.0)
    return f"{single!s}f"


def _in_comment(text: str) -> str:
    """Nothing that could end the comment, or that an old compiler would not take."""
    return re.sub(r"[^A-Za-z0-9 _.,+()-]", "_", text)[:60]
