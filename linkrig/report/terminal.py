"""Verdict tables and progress for a terminal. Users' text is never read as markup."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from rich import box, progress
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from linkrig.common.compiled import before_compiling
from linkrig.common.figures import Table
from linkrig.common.progress import Progress
from linkrig.report.axes import cell
from linkrig.report.document import Section
from linkrig.report.verdicts import limit_text, tally, value_text

_PIPED_WIDTH = 120


def _console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _PIPED_WIDTH
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def print_sections(
    sections: Sequence[Section], files: Sequence[Path] = (), *, details: bool = False, judged: bool = True
) -> None:
    """Verdicts, their tally and the files written. `details` adds facts, tables and all notes."""
    console = _console()
    with console.capture() as captured:
        _print_sections(console, sections, details, judged)
    for line in captured.get().splitlines():
        print(line.rstrip())
    for path in files:
        print(f"Wrote {path}")


def _print_sections(console: Console, sections: Sequence[Section], details: bool, judged: bool) -> None:
    for section in sections:
        if not (section.checks or details):
            continue
        console.print(Text.assemble((section.title, "bold"), ("  " + section.summary, "dim")))
        if details and section.facts:
            facts = Grid.grid(padding=(0, 2))
            for name, value in section.facts:
                facts.add_row(Text(name, "dim"), Text(value))
            console.print(Padding(facts, (0, 2), expand=False))
        for table in section.tables if details else ():
            console.print(_table(table))
        if section.checks:
            console.print(Padding(_checks(section), (0, 2), expand=False))
        failed = not all(check.passed for check in section.checks)
        for note in section.notes if details or failed else ():
            console.print(Padding(Text(f"Note: {note}", "dim"), (0, 2), expand=False))
        console.print()
    checks = [check for section in sections for check in section.checks]
    if checks and judged:
        console.print(tally(sections), style="bold green" if all(c.passed for c in checks) else "bold red")


def _checks(section: Section) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    for justify in ("left", "left", "right", "left"):
        grid.add_column(justify=justify, overflow="fold")
    for check in sorted(section.checks, key=lambda check: check.passed):
        verdict = Text("pass", "green") if check.passed else Text("FAIL", "bold red")
        name = check.name if check.passed or not check.note else f"{check.name}\n{check.note}"
        grid.add_row(verdict, Text(name), value_text(check), Text(limit_text(check), "dim"))
    return grid


def _table(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, caption=Text(table.caption, "dim"), caption_justify="left")
    grid.title, grid.title_justify = Text(f"\n  {table.title}", "italic"), "left"
    for index, column in enumerate(table.columns):
        grid.add_column(
            Text(column), justify="left" if table.holds_words(index) else "right", overflow="fold"
        )
    for row in table.rows:
        grid.add_row(*(Text(cell(value)) for value in row))
    return grid


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error or, when that is not a terminal, a line at most for each tenth of the job."""
    if not sys.stderr.isatty():
        last = ("", -1)

        def print_line(task: str, fraction: float) -> None:
            nonlocal last
            if task != last[0] and int(10 * fraction) != last[1]:
                last = task, int(10 * fraction)
                print(f"{fraction:4.0%} {task}", file=sys.stderr, flush=True)

        yield print_line
        return
    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(24),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=_console(stderr=True), transient=True) as bar:
        job = bar.add_task("Starting", total=1.0)
        yield lambda task, fraction: bar.update(job, description=task, completed=min(fraction, 0.999))


def compile_notice() -> AbstractContextManager[None]:
    """Explain, once, the pause while numba fills its cache."""
    notice = "Compiling for this machine. It takes a while, and happens only once."
    return before_compiling(lambda: print(notice, file=sys.stderr))
