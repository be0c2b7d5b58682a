"""Says how much of a firmware the runs have executed, in instructions and in lines of the user's source."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from linkrig.firmware_interface.board.image import Image
from linkrig.firmware_interface.board.instructions import instruction_words, only_prepares
from linkrig.firmware_interface.board.line_table import line_spans

# These are the folders of the Arduino core, of libraries, of avr-libc and of the compiler.
_OTHERS_FOLDERS = re.compile(
    r"/(cores/[^/]+|variants/[^/]+|libraries/[^/]+|libdeps|avr/include|avr-libc[^/]*|crt1|fplib"
    r"|lib/gcc|libgcc)/"
)
_SKETCH_SUFFIXES = (".ino", ".pde")
# An .elf can name any file at all, and only source code may be quoted in a report.
_SOURCE_SUFFIXES = (*_SKETCH_SUFFIXES, ".c", ".cc", ".cpp", ".cxx", ".h", ".hh", ".hpp", ".inc", ".s", ".tpp")
_MAX_SOURCE_BYTES = 1_000_000


@dataclass(frozen=True)
class SourceLine:
    """A line of the `file` at the path that it was compiled from. `text` is "" if that cannot be read."""

    file: str
    number: int
    text: str


@dataclass(frozen=True)
class FirmwareCoverage:
    """The instructions are those of the whole program, and the lines only those of the user's source.

    A line counts if the compiler made any instruction of it, and has run if any of those has.
    """

    instructions_run: int
    instructions: int
    lines_run: int
    lines: int
    unrun: tuple[SourceLine, ...]


def firmware_coverage(image: Image, executed: bytes) -> FirmwareCoverage:
    """`executed` is as `Emulator.executed` gives it. Without sound debug information there are no lines."""
    run = {word for word, flag in enumerate(executed) if flag}
    instructions = instruction_words(image.flash) | run

    words_by_line: dict[tuple[str, int], set[int]] = defaultdict(set)
    for span in line_spans(image.elf):
        words = instructions.intersection(range(span.start // 2, min(span.end, len(image.flash)) // 2))
        if words and _is_users(span.file):
            words_by_line[span.file, span.number] |= words

    unrun = []
    for line, words in sorted(words_by_line.items()):
        # The compiler moves such instructions out of a loop or a branch, so they may run without their line.
        telling = {word for word in words if not only_prepares(image.flash, word)}
        if run.isdisjoint(telling or words):
            unrun.append(line)
    texts = {file: _lines_of(file) for file in {file for file, _ in unrun}}
    return FirmwareCoverage(
        instructions_run=len(run),
        instructions=len(instructions),
        lines_run=len(words_by_line) - len(unrun),
        lines=len(words_by_line),
        unrun=tuple(SourceLine(file, number, texts[file].get(number, "")) for file, number in unrun),
    )


def _is_users(file: str) -> bool:
    # A library's example is in that library's folder, but is the user's sketch.
    return file.endswith(_SKETCH_SUFFIXES) or not _OTHERS_FOLDERS.search(file)


def _lines_of(file: str) -> dict[int, str]:
    """The lines of a source file by their numbers, or none if it is not a small text file here."""
    on_network = file.startswith("//")
    if on_network or not file.lower().endswith(_SOURCE_SUFFIXES):
        return {}
    with suppress(OSError, ValueError):
        path = Path(file)
        if path.is_file() and path.stat().st_size <= _MAX_SOURCE_BYTES:
            data = path.read_bytes()
            if b"\0" not in data:
                lines = (line.decode("utf-8-sig", errors="replace").strip() for line in data.splitlines())
                return dict(enumerate(lines, 1))
    return {}
