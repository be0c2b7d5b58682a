"""How a command shows progress and ends."""

from __future__ import annotations

import json
import math
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from linkrig.common.doubts import InputWarning
from linkrig.common.progress import Progress
from linkrig.common.terminal_text import printable

if TYPE_CHECKING:
    from linkrig.report.document import Section


_DOUBTS: list[str] = []


def show_doubts() -> None:
    """From now on print each doubtful value once, at once, and keep it for the report and the JSON."""
    show_others = warnings.showwarning

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if not isinstance(message, InputWarning):
            show_others(message, *details, **more)
        elif str(message) not in _DOUBTS:
            _DOUBTS.append(str(message))
            print(printable(f"Warning: {message}"), file=sys.stderr)

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Show progress on standard error, and say so if numba has to compile."""
    from linkrig.report.terminal import compile_notice, progress_bar

    with compile_notice(), progress_bar() as progress:
        yield progress


def conclude(
    title: str,
    sections: Sequence[Section],
    data: Mapping[str, Any],
    *,
    out: Path | None,
    as_json: bool,
    junit: Path | None = None,
    files: Sequence[Path] = (),
    details: bool = False,
    full: bool = False,
    no_verdict: str | None = None,
) -> None:
    """Write the report, print the verdicts or `data` as JSON, and exit with the status that they earn.

    `files` are others that the command wrote. `details` also prints the facts and tables of sections that
    are not folded, and `full` everything. `no_verdict` is why the run cannot be judged, if it cannot.
    """
    written = list(files)
    if junit is not None:
        from linkrig.report.junit import write_suites

        written.append(write_suites(sections, junit, no_verdict=no_verdict))
    if out is not None:
        from linkrig.report.html import write_page

        warned = [replace(first, notes=(*_DOUBTS, *first.notes)) for first in sections[:1]]
        written.append(write_page([*warned, *sections[1:]], out, title=title, no_verdict=no_verdict))

    passed = all(check.passed for section in sections for check in section.checks)
    if as_json:
        from linkrig.report.verdicts import advice_of, counts

        checks = [
            {**check.as_json(), "section": section.title} for section in sections for check in section.checks
        ]
        verdict: dict[str, Any] = {}
        if checks or no_verdict:
            verdict = {"passed": passed and not no_verdict, "counts": counts(sections), "checks": checks}
            verdict["notes"] = [note for section in sections for note in section.notes]
            verdict["advice"] = advice_of(sections)
        verdict |= {"warnings": _DOUBTS} if _DOUBTS else {}
        print_json({**verdict, **data, "files": written, **({"error": no_verdict} if no_verdict else {})})
    else:
        from linkrig.report.terminal import print_sections

        print_sections(sections, written, details=details, full=full, judged=not no_verdict)
    if no_verdict:
        print(printable(no_verdict), file=sys.stderr)
    raise typer.Exit(3 if no_verdict else 0 if passed else 1)


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(_plain(data), allow_nan=False))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value
