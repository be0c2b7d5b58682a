"""The exceptions that linkrig raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from os import PathLike


class InputError(ValueError):
    """A file, flag or argument is wrong. The command exits with 2.

    The text reads ``file:line: what is wrong; the way out``.
    """

    def __init__(self, message: str, file: str | PathLike[str] | None = None, line: int | None = None):
        super().__init__(message, file, line)
        self.message = message
        self.file = None if file is None else str(file)
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.message
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"


class AssemblyError(InputError):
    """The linkage cannot take the pose that was asked for."""


class NoVerdictError(RuntimeError):
    """The run could not be judged: the port failed, or the bench itself did. The command exits with 3."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no `kind`, and offer the nearest of `known`, or else list them."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.6)
    if nearest:
        return f"unknown {kind} '{name}'; did you mean '{by_folded[nearest[0]]}'?"
    if not choices:
        return f"unknown {kind} '{name}'; there are none here, so leave it out"
    listed = ", ".join(choices[:20]) + (", …" if len(choices) > 20 else "")
    return f"unknown {kind} '{name}'; choose from {listed}"
