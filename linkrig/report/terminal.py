"""Verdict tables and progress for a terminal. Users' text is never read as markup."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from rich import box, progress
from rich.console import Console, ConsoleOptions, RenderableType
from rich.padding import Padding
from rich.segment import Segment
from rich.table import Table as Grid
from rich.text import Text

from linkrig.common.checks import Check
from linkrig.common.compiled import before_compiling
from linkrig.common.figures import Table
from linkrig.common.progress import Progress
from linkrig.common.terminal_text import printable
from linkrig.report.axes import cell
from linkrig.report.document import Section
from linkrig.report.verdicts import (
    advice_of,
    counts,
    headline,
    limit_text,
    notes_of,
    skips_of,
    tally,
    time_text,
    value_text,
)

_PIPED_WIDTH = 120
# Without --full: the most failures that are printed, and the most sections that get a line for a pass.
_MOST_FAILURES = 20
_MOST_PASSES = 16


class _Console(Console):
    """Escape codes in a name are shown, and not obeyed."""

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            yield segment if segment.control else segment._replace(text=printable(segment.text))


def obeys_escape_codes() -> bool:
    """Whether standard error is a terminal that can move its cursor, as Windows' older console cannot."""
    console = _console(stderr=True)
    return sys.stderr.isatty() and not (console.legacy_windows or console.is_dumb_terminal)


def _console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _PIPED_WIDTH
    return _Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def print_sections(
    sections: Sequence[Section],
    files: Sequence[Path] = (),
    *,
    details: bool = False,
    full: bool = False,
    judged: bool = True,
) -> None:
    """Results, failed checks, notes, what to do next and the files written. The verdict is the last line.

    `details` adds the facts and tables of sections that are not folded. `full` adds those of every section,
    and the checks that passed.
    """
    console = _console()
    with console.capture() as captured:
        # A failure is printed late, so that it is still on the screen at the end.
        for section in sections:
            if full or (details and not section.folded):
                _print_details(console, section, full)
        if not full:
            _print_passes(console, [section for section in sections if section.folded and section.drawing])
        _print_failures(console, sections, None if full else _MOST_FAILURES)
        _print_findings(console, sections)
        for path in files:
            console.print(Text(f"Wrote {path}"), soft_wrap=True)
        if judged and (verdict := tally(sections)):
            found = counts(sections)
            colour = "red" if found["failed"] else "yellow" if found["skipped"] else "green"
            console.print(Text(verdict, f"bold {colour}"), soft_wrap=True)
    for line in captured.get().splitlines():
        print((Text.from_ansi(line).plain if console.legacy_windows else line).rstrip())


def _print_details(console: Console, section: Section, full: bool) -> None:
    passed = [check for check in section.checks if check.passed and full]
    if not (section.summary or section.facts or section.tables or passed):
        return
    console.print(Text.assemble((section.title, "bold"), ("  " + section.summary, "dim")))
    if section.facts:
        facts = Grid.grid(padding=(0, 2))
        for name, value in section.facts:
            facts.add_row(Text(name, "dim"), Text(value))
        console.print(_indented(facts))
    for table in section.tables:
        console.print(_table(table))
    if passed:
        console.print(_indented(_checks(passed)))
    console.print()


def _print_passes(console: Console, sections: Sequence[Section]) -> None:
    """A line for each mechanism or run that passed, with its main check. Up to three get their summary."""
    passed = [
        section for section in sections if section.checks and all(check.passed for check in section.checks)
    ]
    if not passed or len(sections) > _MOST_PASSES:
        return
    grid = Grid.grid(padding=(0, 2))
    for _ in range(3):
        grid.add_column(overflow="fold")
    for section in passed:
        summary = f"\n{section.summary}".rstrip() * (len(sections) <= 3)
        found = Text.assemble(headline(section.checks), (summary, "dim"))
        grid.add_row(Text("pass", "green"), Text(section.title, "bold"), found)
    console.print(grid)
    console.print()


def _print_failures(console: Console, sections: Sequence[Section], most: int | None) -> None:
    printed = 0
    for section in sections:
        failed = [check for check in section.checks if not check.passed]
        if failed and (most is None or printed < most):
            console.print(Text.assemble((section.title, "bold"), ("  " + section.summary, "dim")))
            console.print(_indented(_checks(failed)))
            console.print()
            printed += len(failed)
    if left := counts(sections)["failed"] - printed:
        console.print(f"{left} more failed. The report has them all, and so does --full.\n")


def _print_findings(console: Console, sections: Sequence[Section]) -> None:
    rows = [("Note:", f"{titles}: {note}" if titles else note) for titles, note in notes_of(sections)]
    rows += [("Skipped:", f"{names}: {why}.") for names, why in skips_of(sections)]
    rows += [("Next:", line) for line in advice_of(sections)]
    for label, text in rows:
        # The terminal breaks these lines, so that a command in them can be copied whole.
        console.print(Text.assemble((label, "bold"), " ", text), soft_wrap=True)
    if rows:
        console.print()
    for sentence, lines in (section.listing for section in sections if section.listing):
        console.print(Text(f"{sentence}\n\n{lines}\n"), soft_wrap=True)


def _indented(grid: Grid) -> Padding:
    return Padding(grid, (0, 2), expand=False)


def _checks(checks: Sequence[Check]) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    for justify in ("left", "left", "right", "left"):
        grid.add_column(justify=justify, overflow="fold")
    for check in checks:
        value, limit = value_text(check), Text(limit_text(check), "dim")
        if check.passed:
            grid.add_row(Text("pass", "green"), Text(check.name), value, limit)
        else:
            name = Text.assemble(check.name, (f"\n{check.note}".rstrip(), "dim"))
            grid.add_row(Text("FAIL", "bold red"), name, f"{value} {time_text(check)}".rstrip(), limit)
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
                print(f"{fraction:4.0%} {printable(task)}", file=sys.stderr, flush=True)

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
