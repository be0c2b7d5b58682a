"""Warnings about values that were read as written, but were probably meant otherwise."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputWarning(UserWarning):
    """A value was taken as it stands, though it was probably meant in another unit.

    `given` is the value as written, and `keys` lead to it in its `file`.
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        keys: tuple[str | int, ...] = (),
        given: object = None,
    ):
        super().__init__(message, file, line, keys, given)
        self.message, self.file, self.line, self.keys, self.given = message, file, line, keys, given

    @property
    def name(self) -> str:
        return next((key for key in reversed(self.keys) if isinstance(key, str)), "")

    def __str__(self) -> str:
        return self.message if self.file is None else f"{self.file}:{self.line}: {self.message}"


_HELD: ContextVar[list[InputWarning] | None] = ContextVar("held", default=None)
_MOST_OF_A_NAME = 5  # a table of setpoints may have thousands


def doubt(warning: InputWarning) -> None:
    """Give the warning to whoever is holding them or, by default, issue it at the user's own line."""
    if (holder := _HELD.get()) is not None:
        alike = [str(held) for held in holder if held.name == warning.name]
        if len(alike) < _MOST_OF_A_NAME and str(warning) not in alike:
            holder.append(warning)
    else:
        warnings.warn(warning, stacklevel=_levels_inside_linkrig())


@contextmanager
def holding_doubts() -> Iterator[list[InputWarning]]:
    """Collect the warnings of a block instead of issuing them."""
    held: list[InputWarning] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def _levels_inside_linkrig() -> int:
    frame, levels = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("linkrig", "contextlib"):
        frame, levels = frame.f_back, levels + 1
    return levels
