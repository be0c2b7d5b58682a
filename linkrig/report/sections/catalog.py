"""A catalogue entry's names and defaults as a report section."""

from __future__ import annotations

from typing import Any

from linkrig.common.figures import Table
from linkrig.mechanisms.catalog import Entry
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.report.axes import quantity
from linkrig.report.document import Section


def catalog_section(entry: Entry[Any], *, in_full: bool) -> Section:
    """Its input, outputs and parameters. `in_full` adds every joint, and what each name means."""
    model = entry.build()
    drive = model.inputs[0]
    ends = (quantity(end, coordinate_unit(model, drive.joint)) for end in drive.travel or ())
    facts = [("Input", f"{drive.joint}, {' to '.join(ends)}"), ("Outputs", ", ".join(model.outputs))]
    if not in_full:
        facts += [("Parameters", ", ".join(entry.parameters)), ("More", f"linkrig list {entry.name}")]
        return Section(entry.name, entry.title, facts=tuple(facts))

    parameters = tuple(
        (
            name,
            each.text(each.default),
            each.origin,
            each.meaning + f": {' or '.join(each.choices)}" * bool(each.choices),
        )
        for name, each in entry.parameters.items()
    )
    figures = tuple(
        (name, quantity(each.value, each.unit, 6), each.meaning)
        for name, each in entry.design_figures().items()
    )
    tables = (
        Table("Parameters, for --set", ("Name", "Default", "Origin", "Meaning"), parameters),
        Table("Design figures, for sweep", ("Name", "At the defaults", "Meaning"), figures),
    )
    return Section(
        entry.name, entry.title, facts=(*facts, ("Joints", ", ".join(model.joint_names))), tables=tables
    )
