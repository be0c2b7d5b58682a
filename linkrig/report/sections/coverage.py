"""What a bench's runs never reached, as a report section."""

from __future__ import annotations

from collections.abc import Iterator

from linkrig.common.figures import Table
from linkrig.firmware_interface.board.coverage import FirmwareCoverage
from linkrig.hil.exploring.coverage import SITUATIONS
from linkrig.hil.exploring.summary import CoverageSummary
from linkrig.report.document import Section


def unreached_section(coverage: CoverageSummary) -> Section:
    """The details behind the few lines on what was tried."""
    tables = [*_situations(coverage), *_untried_orders(coverage)]
    summary = "The situations that each event met, and the orders of events that never came."
    if coverage.firmware and coverage.firmware.unrun:
        tables.insert(0, _unrun_lines(coverage.firmware))
        summary = "Source lines that never ran, and the situations and orders of events that never came."
    elif coverage.firmware and not coverage.firmware.lines:
        summary += " To list the source lines that never ran, give the firmware as an .elf built with -g."
    return Section("What was never reached", summary, tables=tuple(tables), folded=True)


def _situations(coverage: CoverageSummary) -> Iterator[Table]:
    met = coverage.reached.situations
    rows = tuple(
        (event, *("tried" if (event, situation) in met else "never" for situation in SITUATIONS))
        for event in sorted({event for event, _ in met})
    )
    if rows:
        caption = "An event that is not listed was never tried."
        yield Table("Events and the situations that they met", ("Event", *SITUATIONS), rows, caption)


def _untried_orders(coverage: CoverageSummary) -> Iterator[Table]:
    never: dict[str, list[str]] = {}
    for first, second in coverage.untried_orders:
        never.setdefault(first, []).append(second)
    if never:
        rows = tuple((first, ", ".join(seconds)) for first, seconds in never.items())
        yield Table("Orders of events that never came", ("After", "Never next"), rows)


def _unrun_lines(firmware: FirmwareCoverage) -> Table:
    rows = tuple((f"{line.file}:{line.number}", line.text) for line in firmware.unrun)
    caption = "A line counts as run if any of its instructions was. The compiler gives some lines none."
    return Table("Source lines that never ran", ("Line", "Source"), rows, caption)
