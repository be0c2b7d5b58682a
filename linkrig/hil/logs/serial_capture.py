"""What a terminal program adds to the rows that it captures from a serial port, and a sketch's labels."""

from __future__ import annotations

import re
from collections.abc import Iterable

from linkrig.hil.logs.table_layout import NumberedLine

_BANNER = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log"
# The Arduino IDE's "13:02:07.000 -> ", and Tera Term's and minicom's "[2026-05-04 13:02:07.000] ".
_STAMP = re.compile(r"^(?:(\d\d:\d\d:\d\d\.\d{3}) -> ?|\[([\w :.-]{0,20}\d:\d\d[\w :.]{0,12})\] ?)", re.M)
# For the Arduino IDE's plotter: "time:1200,cmd:0.5".
_LABEL = re.compile(r"([^\W\d][\w\[\]()%/]{0,40}) ?[:=] *(?=[-+.\d]|nan)")


class Capture:
    """How a log that begins with these lines was captured.

    `is_raw` if it came straight from a serial port, where a lost byte can damage any row.
    """

    def __init__(self, head: Iterable[str]):
        lines = list(head)
        self.has_stamps = 2 * sum(_STAMP.match(line) is not None for line in lines) > len(lines)
        labels = [tuple(_LABEL.findall(_STAMP.sub("", line))) for line in lines if line[0] != "#"]
        usual = max(labels, key=labels.count, default=())
        self._labels = usual if len(usual) > 1 and 2 * labels.count(usual) > len(labels) else ()
        self.is_raw = self.has_stamps or bool(self._labels) or any(_BANNER in line for line in lines[:5])

    def table_in(self, head: list[NumberedLine]) -> list[NumberedLine]:
        """The lines as a plain table. Labels become a header on line 0."""
        _, lines = self.split([line for _, line in head], False)
        table = [(number, line) for (number, _), line in zip(head, lines, strict=True) if line.strip()]
        return [(0, "\t".join(self._labels)), *table] if self._labels else table

    def split(self, lines: list[str], keep_stamps: bool) -> tuple[list[str], list[str]]:
        """Each line's time of arrival, if wanted, and the lines without it and without labels."""
        found = map(_STAMP.match, lines if keep_stamps else ())
        stamps = [(stamp[1] or stamp[2]) if stamp else "" for stamp in found]
        if self.has_stamps and lines:
            lines = _STAMP.sub("", "\n".join(lines)).split("\n")
        if self._labels:
            pairs = (rf"{re.escape(label)} ?[:=] *([^\s,;]+)" for label in self._labels)
            row = re.compile(r"\s*" + r"[\s,;]+".join(pairs) + r"[\s,;]*")
            # A row that lacks a label keeps its place with a single cell, so that it counts as damaged.
            lines = [
                "\t".join(whole.groups())
                if (whole := row.fullmatch(line))
                else "0" * bool(_LABEL.search(line))
                for line in lines
            ]
        return stamps, lines
