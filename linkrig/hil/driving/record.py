"""What is kept of a real rig's reports: the log, a trace, the changes of state and the measures."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from linkrig.common.text_files import FilePath, writing
from linkrig.hil.bench.results import StateChange
from linkrig.hil.bench.tick_loop import MAX_CHANGES, exchange_units
from linkrig.hil.bench.trace import Trace
from linkrig.hil.driving.stream import Report
from linkrig.hil.logs.log_file import LogWriter
from linkrig.hil.scenarios.measures import Gauge
from linkrig.hil.scenarios.scenario import Limits
from linkrig.hil.scenarios.trajectory import Plan


class Record:
    """A log under a new name in the folder ``logs`` of `out`: a measurement cannot be made again."""

    def __init__(self, out: FilePath, facts: Mapping[str, object], unit: str, limits: Limits):
        units = exchange_units(unit) | {"control": "", "judged": "", "host_time": "s", "round_trip": "s"}
        self.log = LogWriter(_claim_name(Path(out, "logs")), facts, units)
        self.trace = Trace([*units, "error"])
        self.gauge = Gauge(limits)
        self.changes: list[StateChange] = []

    def add(self, reports: Sequence[Report]) -> None:
        """They are on the disk when this returns."""
        if not reports:
            return
        rows = [_row(report) for report in reports]
        errors = [report.sample.output - report.aim.ideal for report in reports]
        self.trace.add(np.column_stack([np.array(rows), errors]))
        self._measure(reports)
        for report in reports:
            status = report.reply.state, report.reply.faults
            if len(self.changes) < MAX_CHANGES and not (self.changes and self.changes[-1][1:] == status):
                self.changes.append(StateChange(report.time, *status))
        for row in rows:
            self.log.add(row)
        self.log.flush()

    def _measure(self, reports: Sequence[Report]) -> None:
        """Pressure counts all the time, and motion only after the approach."""
        rows = [(each.time, *each.aim, each.sample.output, *each.sample[3:5]) for each in reports]
        *columns, judged, output, a, b = np.array(rows).T.copy()
        plan = Plan(*columns)
        self.gauge.add(plan._replace(closing=plan.closing > 0), output, a, b, judged > 0)


def _row(report: Report) -> tuple[float, ...]:
    sample, reply = report.sample, report.reply
    return (
        *(report.time, sample.setpoint, report.aim.ideal, sample.output, reply.command, *sample[2:]),
        *(reply.state or 0, reply.faults, reply.reference, report.control, report.aim.judged),
        *(report.sent, report.received - report.sent),
    )


def _claim_name(folder: Path) -> Path:
    """After the highest number there, so that the names sort as the runs were made."""
    taken = (path.stem.removeprefix("drive-") for path in folder.glob("drive-*"))
    numbers = itertools.count(1 + max((int(text) for text in taken if text.isdecimal()), default=0))
    while True:
        with writing(folder / f"drive-{next(numbers):03d}.csv") as path, suppress(FileExistsError):
            path.touch(exist_ok=False)
            return path
