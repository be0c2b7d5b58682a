"""The user's rig file again, with fitted values in place and every comment kept."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from linkrig.common.units import si_factor, split_quantity
from linkrig.hil.fitting.estimate import Estimate
from linkrig.hil.fitting.parameters import Parameter, changed_keys
from linkrig.hil.rig.rig import Rig

_EARLIER_NOTE = re.compile(r"(; )?fitted(, ± [^;]*| in step)$")


def in_rigs_units(rig: Rig, parameters: Iterable[Parameter]) -> tuple[Parameter, ...]:
    """Each parameter in the unit that the rig's file gives it, such as gpm, if it gives one."""
    document, converted = tomlkit.parse(rig.text).unwrap(), []
    for parameter in parameters:
        unit = split_quantity(document.get(parameter.table, {}).get(parameter.key, 0))[1]
        if unit and parameter.unit:
            parameter = replace(
                parameter, unit=unit, factor=parameter.factor / si_factor(unit, parameter.unit)
            )
        converted.append(parameter)
    return tuple(converted)


def fitted_rig_text(rig: Rig, estimates: Iterable[Estimate], folder: Path) -> str:
    """For a file in `folder`, from which the model's path is then given."""
    document: Any = tomlkit.parse(rig.text)
    for estimate in estimates:
        if not estimate.identified:
            continue
        parameter = estimate.parameter
        if parameter.table not in document:
            document[parameter.table] = tomlkit.table()
        for key, value in changed_keys(rig.machine, parameter, estimate.value).items():
            own = f"fitted, ± {parameter.text(estimate.uncertainty, 2)}"
            written = parameter.text(value) if parameter.unit else float(parameter.text(value))
            _put(document[parameter.table], key, written, own if key == parameter.key else "fitted in step")
    document.setdefault("name", rig.name)
    model = str(document["model"]).replace("\\", "/")
    if Path(model).suffix and not Path(model).is_absolute():
        document["model"] = _seen_from(folder, Path(rig.file).parent / model)
    return str(tomlkit.dumps(document))


def _put(table: Any, key: str, value: str | float, note: str) -> None:
    kept = table[key].trivia.comment.lstrip("# ") if key in table else ""
    table[key] = value
    if not isinstance(table, InlineTable):
        table[key].comment("; ".join(filter(None, (_EARLIER_NOTE.sub("", kept), note))))


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows there is no relative path between two drives.
        return file.resolve().as_posix()
