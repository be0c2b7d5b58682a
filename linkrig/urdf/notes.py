"""Notes on what was left out of a robot file, in the same words for every format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def gravity_notes(weightless: list[str]) -> Iterator[str]:
    if weightless:
        yield f"The file takes gravity off {listed(weightless)}. That is left out, so it acts on all."


def friction_notes(rubbing: list[str]) -> Iterator[str]:
    if rubbing:
        yield f"The dry friction that the file gives for {listed(rubbing)} is left out."


def loose_notes(loose: list[str]) -> Iterator[str]:
    if loose:
        yield f"These are not joined to the linkage, and are left out: {listed(loose)}."


def free_base_note(base: str) -> str:
    return f"The base {base} is free, and the exact solver holds it still."
