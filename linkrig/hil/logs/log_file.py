"""CSV logs that are written as a run goes, so that a killed run leaves a readable one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, read_text, writing
from linkrig.mechanisms.constraints.motion import ByName

FORMAT = 1
MAX_LOG_BYTES = 1_000_000_000

_MARK = "# linkrig log, format "
_COLUMN = re.compile(r"\s*(.*?)\s*(?:\[(.*)\])?\s*")
# A spreadsheet starts a cell after any of these, and would run one that begins like a formula.
# A cell that begins with a quote runs on to the next one, and would swallow the rows in between.
_RISKY_CELL = re.compile(r'([,;\t])(?=[=+\-@"])')


class LogWriter:
    """A log at `path`, with `facts` as comments and then a header from `units`, each column's by its name.

    It replaces an earlier log, but no other file. Only whole rows reach the disk, at each `flush`.
    """

    def __init__(self, path: FilePath, facts: Mapping[str, object], units: Mapping[str, str]):
        with writing(path) as self.path:
            _refuse_other_file(self.path)
            self._file = self.path.open("wb")
        self._row = ",".join(["%.9g"] * len(units)) + "\n"
        self._lines = [f"{_MARK}{FORMAT}\n"]
        for name, value in facts.items():
            self.note(name, value)
        self._lines.append(
            ",".join(f"{name} [{unit}]" if unit else name for name, unit in units.items()) + "\n"
        )
        self.flush()

    def add(self, row: tuple[float, ...]) -> None:
        self._lines.append(self._row % row)

    def note(self, name: str, value: object) -> None:
        """A comment, with `name` before each of the value's lines."""
        for line in str(value).splitlines():
            self._lines.append(_RISKY_CELL.sub(r"\1 ", f"# {name}: {line}".rstrip()) + "\n")

    def flush(self) -> None:
        text, self._lines = "".join(self._lines), []
        try:
            self._file.write(text.encode("utf-8", "replace"))
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot write the log ({error.strerror}); choose another place", self.path
            ) from None

    def close(self) -> None:
        with self._file:
            self.flush()


def replace_log(path: FilePath, text: bytes) -> Path:
    """Write a whole log that was made elsewhere. It replaces an earlier log, but no other file."""
    with writing(path) as target:
        _refuse_other_file(target)
        target.write_bytes(text)
    return target


@dataclass(frozen=True, eq=False)
class Log:
    """A log read back: its comments, and its columns in SI with their units."""

    facts: Mapping[str, str]
    columns: ByName
    units: Mapping[str, str]


def read_log(path: FilePath) -> Log:
    """Read a log as linkrig wrote it. A last row that was cut short is left out."""
    first, *lines = read_text(path, max_bytes=MAX_LOG_BYTES).split("\n")
    _check_format(first, path)
    facts: dict[str, list[str]] = {}
    table = []
    for number, line in enumerate(lines[:-1], 2):
        if line.startswith("#"):
            name, _, value = line[1:].partition(":")
            facts.setdefault(name.strip(), []).append(value.removeprefix(" "))
        elif line:
            table.append((number, line))
    if not table:
        raise InputError("the log has no header row; run again to get a whole one", path, len(lines))
    matches = (_COLUMN.fullmatch(cell) for cell in table[0][1].split(","))
    units = {match[1]: match[2] or "" for match in matches if match}
    values = _numbers(table[1:], len(units), path)
    return Log({name: "\n".join(parts) for name, parts in facts.items()}, ByName(list(units), values), units)


def _numbers(rows: Sequence[tuple[int, str]], width: int, path: FilePath) -> np.ndarray:
    if rows:
        with suppress(ValueError):
            table = np.loadtxt((line for _, line in rows), delimiter=",", comments=None, ndmin=2)
            return np.ascontiguousarray(table.reshape(len(rows), width).T)
    # Row by row, to find the one that is wrong.
    values = np.empty((width, len(rows)))
    for index, (number, line) in enumerate(rows):
        try:
            values[:, index] = np.array(line.split(","), float).reshape(width)
        except ValueError:
            raise InputError(
                f"this row is not {width} numbers; use the log as it was written", path, number
            ) from None
    return values


def _check_format(first_line: str, path: FilePath) -> None:
    found = re.match(rf"{_MARK}(\d{{1,9}})", first_line)
    if found is None:
        raise InputError("this is not a linkrig log; give one that simulate, bench or drive wrote", path, 1)
    if int(found[1]) > FORMAT:
        raise InputError(
            f"this log has format {found[1]}, and this linkrig reads {FORMAT}; upgrade linkrig", path, 1
        )


def _refuse_other_file(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_MARK)) not in (_MARK.encode(), b""):
                raise InputError(
                    "a file that is not a linkrig log is here; move it, or choose another --out", path
                )
