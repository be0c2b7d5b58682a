"""What surrounds every command: its outputs are checked first, and no earlier pass outlives a failed run."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import typer

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.outputs import refuse_source_file
from linkrig.common.text_files import cannot_write, writing

_OUTPUT_FILES = ("csv", "junit", "cam")
_UNFINISHED = "the run has not finished; it is still going, or it was killed"
_PLACEHOLDER = b"""<!DOCTYPE html>
<meta charset="utf-8"><title>No verdict</title>
<h1>No verdict</h1>
<p>The latest run is still going, or it ended without a report.
<a href="report.earlier.html">The report of the run before it</a> is kept.
"""


def safeguarded(command: Callable[..., None], writes_report: bool) -> Callable[..., None]:
    """`command`, whose outputs are its arguments `out`, `csv`, `junit` and `cam`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        out, junit = arguments.get("out"), arguments.get("junit")
        _check_outputs(arguments)
        with ExitStack() as stack:
            if junit is not None:
                stack.enter_context(_junit_pending(junit))
            if out is not None and writes_report:
                stack.enter_context(_report_pending(out))
            try:
                command(**arguments)
            except (BrokenPipeError, EOFError) as error:
                # Typer would exit with 1 for these, which says that a check failed.
                raise NoVerdictError(f"the command's input or output was closed ({error})") from None

    return run


def _check_outputs(arguments: Mapping[str, Any]) -> None:
    given = {name: _paths(value) for name, value in arguments.items()}
    files = [path for name in _OUTPUT_FILES for path in given.pop(name, ())]
    folders = given.pop("out", [])
    inputs = {path.resolve() for paths in given.values() for path in paths if _is_file(path)}
    for index, file in enumerate(files):
        refuse_source_file(file)
        if _is_file(file) and any(file.samefile(other) for other in inputs):
            raise InputError("the command reads this file, so it is left as it is; choose another name", file)
        if file.resolve() in map(Path.resolve, files[:index]):
            raise InputError("two outputs have this name; give each its own", file)
        with writing(file):
            if file.is_dir() or file.is_file():
                file.open("ab").close()
    for folder in (*folders, *(file.parent for file in files if not file.exists())):
        _require_writable(folder)


def _paths(value: object) -> list[Path]:
    values = value if isinstance(value, list | tuple) else [value]
    return [Path(each) for each in values if isinstance(each, str | Path)]


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def _require_writable(folder: Path) -> None:
    """By trying, since permissions do not tell of read-only mounts. Nothing is left behind."""
    try:
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not nearest.is_dir():
            raise NotADirectoryError
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise cannot_write(folder, error) from None


@contextmanager
def _junit_pending(junit: Path) -> Iterator[None]:
    """The file says "no verdict" until there is one, lest a build server pick up an earlier run's passes."""
    from linkrig.report.junit import write_suites

    if junit.is_file():
        write_suites([], junit, no_verdict=_UNFINISHED)
    try:
        yield
    except typer.Exit:
        raise
    except BaseException as error:
        with suppress(InputError):
            write_suites([], junit, no_verdict=str(error) or "the run was interrupted")
        raise


@contextmanager
def _report_pending(out: Path) -> Iterator[None]:
    """An earlier report is set aside until the new one has taken its place."""
    report, earlier = out / "report.html", out / "report.earlier.html"

    def is_written() -> bool:
        with suppress(OSError), report.open("rb") as file:
            return file.read(len(_PLACEHOLDER)) != _PLACEHOLDER
        return False

    if is_written():
        with writing(report):
            report.replace(earlier)
            report.write_bytes(_PLACEHOLDER)
    try:
        yield
    except typer.Exit:
        if is_written():
            earlier.unlink(missing_ok=True)
        raise
