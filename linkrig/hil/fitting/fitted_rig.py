"""The user's rig file again, with fitted values in place and every comment kept."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from linkrig.common.units import si_factor, split_quantity
from linkrig.hil.fitting.estimate import Estimate
from linkrig.hil.fitting.parameters import Parameter, known_parameters
from linkrig.hil.fitting.rig_keys import Reach, changed_keys
from linkrig.hil.rig.moved_rig import document_for
from linkrig.hil.rig.rig import Rig

_EARLIER_NOTE = re.compile(r"(; )?fitted(, ± [^;]*| in step)?$")
# A key that keeps in step is written in the unit of this one, or of the one that its name begins with.
_LEADERS = {"breakaway": "friction"}


def in_rigs_units(rig: Rig, parameters: Iterable[Parameter]) -> tuple[Parameter, ...]:
    """Each parameter in the unit that the rig's file gives it, such as gpm, if it gives one."""
    document, converted = tomlkit.parse(rig.text).unwrap(), []
    for parameter in parameters:
        written = document.get(parameter.table, {}).get(parameter.key, 0)
        if parameter.unit and (unit := split_quantity(written)[1]):
            parameter = replace(
                parameter, unit=unit, factor=parameter.factor / si_factor(unit, parameter.unit)
            )
        converted.append(parameter)
    return tuple(converted)


def fitted_rig_text(rig: Rig, estimates: Sequence[Estimate], reach: Reach, folder: Path) -> str:
    """For a file in `folder`, from which the model's path is then given."""
    document = document_for(rig, folder)
    found = [estimate for estimate in estimates if estimate.identified]
    own = {(each.parameter.table, each.parameter.key): each for each in found}
    known = {
        each.key: each for each in in_rigs_units(rig, known_parameters(rig.machine)) if each.table != "load"
    }
    values = {each.parameter: each.value for each in found}
    for table, keys in changed_keys(rig.machine, values, reach).items():
        if table not in document:
            document[table] = tomlkit.table()
        for key, value in keys.items():
            if key.startswith("curve"):
                _put(document[table], key, [[round(x, 5), float(f"{y:.4g}")] for x, y in value], "fitted")
                continue
            estimate = own.get((table, key))
            parameter = estimate.parameter if estimate else known[_LEADERS.get(key, key.rpartition("_")[0])]
            note = f"fitted, ± {parameter.text(estimate.uncertainty, 2)}" if estimate else "fitted in step"
            text = parameter.text(value)
            _put(document[table], key, text if parameter.unit else float(text), note)
    return str(tomlkit.dumps(document))


def _put(table: Any, key: str, value: object, note: str) -> None:
    kept = table[key].trivia.comment.lstrip("# ") if key in table else ""
    table[key] = value
    if not isinstance(table, InlineTable):
        table[key].comment("; ".join(filter(None, (_EARLIER_NOTE.sub("", kept), note))))
