"""What ``simulate`` and ``bench`` share."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linkrig.cli.output import conclude
from linkrig.firmware_interface.host.signals import gets_signals

if TYPE_CHECKING:
    from linkrig.hil.bench.results import BenchResult
    from linkrig.report.document import Section

Scenarios = Annotated[
    list[str] | None,
    typer.Option(
        "--scenario",
        metavar="NAME",
        help="A scenario, or the group motion, faults, explore or all. Repeatable.",
    ),
]
Plant = Annotated[
    str | None, typer.Option("--plant", metavar="pybullet|compiled", help="What moves the model.")
]
Gains = Annotated[
    Path | None, typer.Option("--gains", metavar="FILE", help="Gains to use, as tune writes them.")
]
Rate = Annotated[str | None, typer.Option("--rate", metavar="HZ", help="Ticks a second: the rig's, or 100.")]
Baud = Annotated[
    int | None, typer.Option("--baud", metavar="N", help="The line's speed: the rig's, or 115200.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Fail if any scenario had to be skipped.")]
Mdf = Annotated[bool, typer.Option("--mdf", help="Also write each log as MDF4.")]
Seed = Annotated[
    int,
    typer.Option("--seed", metavar="N", help="Picks the gusts, the sensors' noise and the generated runs."),
]
Runs = Annotated[
    int | None, typer.Option("--runs", metavar="N", help="How many runs explore generates. Default: 12.")
]

# As a shell reports a command that Ctrl-C has ended.
_INTERRUPTED = 130


@contextmanager
def reporting_interruption(report: Callable[[BenchResult], None]) -> Iterator[None]:
    """After Ctrl-C, or a build server's request to end, `report` the runs that were finished."""
    from linkrig.hil.bench.results import BenchInterrupted

    with ExitStack() as stack:
        if gets_signals() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, signal.SIG_DFL)
        try:
            yield
        except BenchInterrupted as interruption:
            if not interruption.result.runs:
                raise
            with suppress(typer.Exit):
                report(interruption.result)
            raise typer.Exit(_INTERRUPTED) from None


def conclude_runs(
    title: str,
    result: BenchResult,
    more: Sequence[Section] = (),
    *,
    out: Path,
    as_json: bool,
    junit: Path | None,
    mdf: bool,
    strict: bool,
    full: bool,
    more_data: Mapping[str, object] | None = None,
) -> None:
    from linkrig.hil.logs.mdf import write_mdf
    from linkrig.report.sections.bench import bench_sections

    runs = [run.summary() for run in result.runs]
    data = {"rig": result.rig.name, **asdict(result.setup), "runs": runs, "skipped": result.skipped}
    data |= {"coverage": result.coverage and result.coverage.as_json(), "found": result.found}
    logs = [run.log for run in result.runs if run.log]
    logs += [write_mdf(log) for log in logs if mdf]
    conclude(
        f"{title} of {result.rig.name}",
        [*bench_sections(result, strict=strict), *more],
        {**data, **(more_data or {})},
        out=out,
        as_json=as_json,
        junit=junit,
        files=logs if as_json or len(result.runs) < 2 else [logs[0].parent],
        details=True,
        full=full,
        no_verdict=result.no_verdict,
    )
