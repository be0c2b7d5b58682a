"""Cuts what firmware writes to its UART into lines for the log: text as it is, and binary in hexadecimal."""

from __future__ import annotations

import re
from collections import deque

_PAUSE = 0.05
_LONGEST_TEXT, _LONGEST_BINARY = 200, 32
# Lines that nobody takes, in a run without a log, are not kept for ever.
_MOST_LINES = 10_000
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffd]")


class PrintedLines:
    """Each of the `lines` begins with the time of its first byte."""

    def __init__(self) -> None:
        self.lines: deque[str] = deque(maxlen=_MOST_LINES)
        self._unfinished = b""
        self._began = self._heard = 0.0

    def add(self, time: float, data: bytes) -> None:
        if data:
            self._began = self._began if self._unfinished else time
            self._unfinished, self._heard = self._unfinished + data, time
        while self._unfinished:
            line, end, _ = self._unfinished[:_LONGEST_TEXT].partition(b"\n")
            text = line.decode(errors="replace").strip("\r")
            # The last character may be half of one that is still on its way.
            is_text = not _CONTROL_CHARACTER.search(text if end else text.removesuffix("\ufffd"))
            size = len(line + end) if is_text else _LONGEST_BINARY
            full = bool(end) or size == _LONGEST_TEXT if is_text else len(self._unfinished) >= size
            if not full and (data if not is_text else time - self._heard < _PAUSE):
                return
            shown = text.replace("\r", " ") if is_text else self._unfinished[:size].hex(" ")
            if shown:
                self.lines.append(f"{self._began:z.3f} s: {shown}")
            self._unfinished, self._began = self._unfinished[size:], self._heard
