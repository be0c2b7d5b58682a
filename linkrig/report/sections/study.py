"""A catalogue mechanism's study as a report section."""

from __future__ import annotations

from linkrig.common.figures import Table
from linkrig.mechanisms.catalog import Study
from linkrig.report.axes import quantity
from linkrig.report.document import Section


def study_section(study: Study) -> Section:
    changed = ", ".join(f"{name} = {value}" for name, value in study.changed.items())
    # With the catalogue's own dimensions, the notes are on its source and say nothing of this run.
    remarks = Table("The published study", ("Remarks",), tuple((note,) for note in study.notes))
    return Section(
        f"{study.name}: closed forms and published figures",
        f"{study.title}, with {changed}." if changed else f"{study.title}.",
        checks=study.checks,
        facts=tuple((one.meaning, quantity(one.value, one.unit, 6)) for one in study.design_figures.values()),
        notes=study.notes if changed else (),
        figures=study.figures,
        tables=study.tables if changed or not study.notes else (*study.tables, remarks),
    )
