"""A rig's ``[controller]`` table: the law, the units of its gains, and the gains that a tune must keep."""

from __future__ import annotations

import json
from typing import NamedTuple

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.common.units import si_factor, split_quantity, to_si
from linkrig.hil.control.law import Law
from linkrig.hil.control.laws import all_laws
from linkrig.hil.control.units import ControllerUnits, si_units
from linkrig.sim.hydraulics.machine import Machine

# The first that suits the machine is its default.
_PREFERRED = ("pressure-feedback", "pid", "three-point")
_LEAST_SIZE, _MOST_SIZE = 1e-9, 1e9


class ControllerSettings(NamedTuple):
    """A tune leaves the gains in `kept` as they are. Those in `absent` are of terms that it lacks."""

    law: Law
    units: ControllerUnits
    kept: tuple[str, ...] = ()
    absent: tuple[str, ...] = ()


class ControllerSection(TomlSection):
    law: str | None = None
    unit: str | None = None
    full_command: float | str | None = None
    feed_forward: bool = True
    keep: tuple[str, ...] = ()

    def settings(self, machine: Machine) -> ControllerSettings:
        """What does not suit the machine raises `BadKey`."""
        law = self._law(machine)
        for name in self.keep:
            if name not in law.declared:
                raise BadKey(unknown_name("gain", name, law.declared), "keep")
        if not (self.feed_forward or law.feed_forward):
            raise BadKey(
                f"the {law.name} law has no feed-forward to turn off; leave this out", "feed_forward"
            )
        absent = () if self.feed_forward else law.feed_forward
        return ControllerSettings(law, self.units(machine), tuple(dict.fromkeys(self.keep + absent)), absent)

    def units(self, machine: Machine) -> ControllerUnits:
        given = self.model_dump(include={"unit", "full_command"}, exclude_none=True)
        written = tuple(f"{key} = {_as_toml(value)}" for key, value in given.items())
        units = si_units(machine.output_unit)._replace(written=written)
        if self.unit is not None:
            output, size = _output_unit(self.unit, machine)
            units = units._replace(output=output, output_size=size)
        if self.full_command is not None:
            command, full = _command_unit(self.full_command)
            units = units._replace(command=command, full=full)
        return units

    def _law(self, machine: Machine) -> Law:
        laws = all_laws()
        fitting = next(laws[name] for name in _PREFERRED if not misfit(laws[name], machine))
        if self.law is None:
            return fitting
        if self.law not in laws:
            raise BadKey(unknown_name("law", self.law, laws), "law")
        if why := misfit(laws[self.law], machine):
            raise BadKey(f'the {self.law} law {why}; write law = "{fitting.name}"', "law")
        return laws[self.law]


def misfit(law: Law, machine: Machine) -> str | None:
    """Why this machine cannot have this law, if it cannot."""
    if machine.valve.kind == "on-off" and not law.works_on_off:
        return "needs a proportional valve, and this one is on/off"
    if law.reads_pressure and not machine.sensors.has_pressure:
        return "reads three pressures, and this machine has no such sensors"
    return None


def _output_unit(written: str, machine: Machine) -> tuple[str, float]:
    """The name and the SI size of ``deg``, of ``0.1 deg``, or of the sensor's own ``counts``."""
    if written.strip().lower() in ("count", "counts"):
        return "step", _sensor_step(machine)
    scaled = written.strip()[:1] in tuple("0123456789.+-")
    try:
        size = (to_si if scaled else si_factor)(written, machine.output_unit, "unit")
    except InputError as error:
        raise BadKey(error.message, "unit") from None
    if not _LEAST_SIZE <= size <= _MOST_SIZE or (scaled and not split_quantity(written)[1]):
        example = "deg" if machine.output_unit == "rad" else "mm"
        raise BadKey(f'unit = "{written}" is no size; write "{example}" or "0.1 {example}"', "unit")
    return "step" if scaled else " ".join(written.split()), size


def _sensor_step(machine: Machine) -> float:
    sensors, step = machine.sensors, 0.0
    if sensors.output is not None:
        step = sensors.output.step(machine.output_sensor_range)
    elif machine.output == machine.joint:
        step = sensors.stroke.step(machine.stroke_sensor_range)
    if not step:
        raise BadKey(
            "counts need a sensor on the output with bits or a resolution; add one to [sensors.output], "
            'or give the size of a count, as in unit = "0.1 deg"',
            "unit",
        )
    return step


def _command_unit(written: float | str) -> tuple[str, float]:
    """The name of the command's unit, and how many of it open the valve fully."""
    try:
        full, name = split_quantity(written, "full_command")
    except InputError as error:
        raise BadKey(error.message, "full_command") from None
    if not _LEAST_SIZE <= full <= _MOST_SIZE or len(name) > 12 or not name.isprintable():
        raise BadKey(
            'give the command that opens the valve fully, such as 255, "100 %" or "1.2 A"', "full_command"
        )
    return name or ("1" if full == 1 else "counts"), full


def _as_toml(value: float | str) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else f"{value:.12g}"
