"""``linkrig list``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkrig.cli import options
from linkrig.cli.output import conclude
from linkrig.common.errors import InputError, unknown_name

if TYPE_CHECKING:
    from linkrig.mechanisms.catalog import Entry


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="Describe this one's parameters.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """The catalogue's mechanisms, with the parameters that --set can change."""
    from linkrig.mechanisms.catalog import CATALOG
    from linkrig.report.sections.catalog import catalog_section

    if name is not None and name not in CATALOG:
        raise InputError(unknown_name("catalogue mechanism", name, CATALOG))
    entries = list(CATALOG.values()) if name is None else [CATALOG[name]]
    sections = [catalog_section(entry, in_full=name is not None) for entry in entries]
    conclude(
        "Catalogue", sections, {"models": list(map(_data, entries))}, out=None, as_json=as_json, details=True
    )


def _data(entry: Entry[Any]) -> dict[str, Any]:
    model = entry.build()
    return {
        "name": entry.name,
        "title": entry.title,
        "input": model.inputs[0].joint,
        "travel": model.inputs[0].travel,
        "speed": model.inputs[0].speed,
        "outputs": model.outputs,
        "joints": model.joint_names,
        "parameters": {
            name: {
                key: getattr(parameter, key) for key in ("default", "unit", "origin", "meaning", "choices")
            }
            for name, parameter in entry.parameters.items()
        },
        "design_figures": {
            name: {"value": each.value, "unit": each.unit} for name, each in entry.design_figures().items()
        },
    }
