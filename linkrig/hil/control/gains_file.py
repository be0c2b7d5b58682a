"""Gains as TOML: the ``[gains]`` table of a rig file, and a file that holds only gains."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from linkrig.common.doubts import InputWarning, doubt
from linkrig.common.errors import unknown_name
from linkrig.common.text_files import FilePath, write_keeping
from linkrig.common.toml_files import BadKey, TomlFile, TomlSection
from linkrig.common.units import split_quantity, to_si
from linkrig.hil.control.law import Gain, Law, LawGains
from linkrig.hil.control.laws import all_laws, law_of
from linkrig.hil.control.settings import ControllerSection, ControllerSettings, misfit
from linkrig.hil.control.units import ControllerUnits, si_units
from linkrig.sim.hydraulics.machine import Machine

_BARE_SI = ControllerUnits(si_output="", output="(m or rad)", written=("full_command = 1",))


class _GainsFile(TomlSection):
    controller: ControllerSection = ControllerSection()
    gains: dict[str, Any]


def written_gains(file: TomlFile, settings: ControllerSettings, machine: Machine) -> dict[str, float]:
    """In SI, the gains that a file's ``[gains]`` table gives or implies. A bare number is in the `units`."""
    law, written = settings.law, {}
    for name, value in file.data.get("gains", {}).items():
        with file.blaming("gains", name):
            if name not in law.declared:
                raise BadKey(_unknown_gain(name, law, machine))
            written[name] = gain_in_si(name, value, settings)
    return {**law.implied(written), **dict.fromkeys(settings.absent, 0.0), **written}


def gain_in_si(name: str, value: object, settings: ControllerSettings) -> float:
    """Raises `BadKey` for a value that the gain cannot have."""
    gain, units = settings.law.declared[name], settings.units
    size, in_si = units.size(gain), _converted(name, value, gain, units)
    # A full command in the user's units may round to just over 1.
    in_si = gain.most if math.isclose(in_si, gain.most, rel_tol=1e-12) else in_si
    if not gain.least <= in_si <= gain.most:
        bound = f"at least {gain.least / size:g}" if in_si < gain.least else f"at most {gain.most / size:g}"
        counted = gain.command and in_si > gain.most and units.full == 1
        hint = ", or say in [controller] what opens the valve fully, as in full_command = 255" * counted
        raise BadKey(f"{name} = {in_si / size:g} is not allowed; give a value of {bound}{hint}")
    if in_si and name in settings.absent:
        raise BadKey(f"the rig has feed_forward = false; take that out, or make {name} 0")
    return in_si


def _converted(name: str, value: object, gain: Gain, units: ControllerUnits) -> float:
    number, unit = split_quantity(value, name)
    printed = {each.label(gain): each.size(gain) for each in (si_units(units.si_output).readable(), units)}
    if math.isfinite(number) and (unit in printed if unit else units.size(gain) != 1):
        return number * (printed[unit] if unit else units.size(gain))
    # To the reader of units, a count is a plain 1.
    if "count" in unit.lower():
        raise BadKey(
            f"{name} = {value} is in counts; set unit and full_command in [controller], and write {number:g}"
        )
    si_unit = gain.unit.format(output=units.si_output)
    if number and not (unit or units.written) and "/{output}" in gain.unit:
        message = (
            f"{name} = {number:g} has no unit, so it is read as {si_unit}, with 1 for the full command; set "
            f'unit and full_command in [controller], or write "{number:g} {units.readable().label(gain)}"'
        )
        doubt(InputWarning(message, keys=(name,), given=value))
    return to_si(value, si_unit, name)


def require_possible(file: TomlFile, gains: LawGains, machine: Machine) -> LawGains:
    """These gains, unless the law finds one of them impossible."""
    if conflict := law_of(gains).conflict(gains, machine):
        raise file.error(conflict[1], "gains", conflict[0])
    return gains


def read_gains(path: FilePath, base: LawGains, settings: ControllerSettings, machine: Machine) -> LawGains:
    """`base`, with the gains of a file such as `linkrig tune` writes. It may name units of its own."""
    file = TomlFile.read(path)
    if stray := [key for key in file.data if key in settings.law.declared]:
        raise file.error(f"{stray[0]} stands outside the table; put the line [gains] above it", stray[0])
    own = file.validate(_GainsFile).controller
    if misplaced := sorted(own.model_fields_set & {"keep", "feed_forward"}):
        raise file.error(f"{misplaced[0]} belongs to the rig; move it there", "controller", misplaced[0])
    if own.law is not None and own.law not in all_laws():
        raise file.error(unknown_name("law", own.law, all_laws()), "controller", "law")
    if own.law not in (None, settings.law.name):
        raise file.error(
            f"these gains are for the law '{own.law}', and the rig's is '{settings.law.name}'; "
            f'write law = "{own.law}" in the rig\'s [controller], or tune again',
            *("controller", "law"),
        )
    with file.blaming("controller"):
        units = own.units(machine)
    if units.written:
        settings = settings._replace(units=units)
    with file.placing_doubts():
        return require_possible(file, base._replace(**written_gains(file, settings, machine)), machine)


def _gains_table(gains: LawGains, units: ControllerUnits) -> str:
    """The ``[gains]`` table in these units, with every value explained."""
    law, lines, comments = law_of(gains), [], []
    # With no units of the user's own, each value carries its unit, and can be pasted into any rig.
    labelled, units = law.has_user_units and not units.written, units.readable()
    for name, value in gains._asdict().items():
        gain = law.declared[name]
        size, label = units.size(gain), units.label(gain)
        number = repr(float(value if size == 1 else f"{value / size:.12g}"))
        lines.append(f'{name} = "{number} {label}"' if labelled and label else f"{name} = {number}")
        comments.append(gain.meaning if labelled or not label else f"{label}, {gain.meaning}")
    width = max(map(len, lines))
    rows = (f"{line:{width}}  # {comment}" for line, comment in zip(lines, comments, strict=True))
    return "\n".join(["[gains]", *rows, ""])


def write_gains(
    gains: LawGains, rate: float, path: FilePath, units: ControllerUnits | None = None
) -> list[Path]:
    """Write a gains file, and list the files written. Other gains there are kept as ``gains.1.toml``."""
    advice = f"Tuned at {rate:g} Hz. Use this file with --gains, or make it the [gains] table of the rig."
    return write_keeping(path, gains_text(gains, advice, units or _BARE_SI))


def gains_text(gains: LawGains, comment: str, units: ControllerUnits) -> str:
    """A whole gains file."""
    law = law_of(gains)
    heading = ""
    # The file names its units, so that it keeps its meaning when the rig's are changed.
    if law.has_user_units:
        keys = (f'law = "{law.name}"', *units.written)
        heading = "\n".join(["[controller]", *keys, "", ""])
    return f"# {comment}\nformat = 1\n\n{heading}{_gains_table(gains, units)}"


def _unknown_gain(name: str, law: Law, machine: Machine) -> str:
    for other in all_laws().values():
        if name in other.declared:
            why, theirs = misfit(other, machine), f"{name} is a gain of the {other.name} law"
            if why:
                return f"{theirs}, which {why}; take that law's gains out, and run linkrig tune"
            way_out = f'take it out, or write law = "{other.name}" in [controller]'
            return f"{theirs}, and this rig has the {law.name} law; {way_out}"
    return unknown_name("key", name, law.declared)
