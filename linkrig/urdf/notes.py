"""Notes on what was left out of a robot file, in the same words for every format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

REMEDY = " They meet with "
"""Starts the end of a note that holds only for the file that was read, and not for one written from it."""


def naming(note: str, names: Iterable[str], most: int = 5) -> Iterator[str]:
    """The note with the first few `names` in place of its {}, or nothing if there are none."""
    if distinct := list(dict.fromkeys(names)):
        more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
        yield note.format(", ".join(distinct[:most]) + more)


def gravity_notes(weightless: Iterable[str]) -> Iterator[str]:
    return naming("The file takes gravity off {}. That is left out, so it acts on all.", weightless)


def friction_notes(joints: Iterable[str]) -> Iterator[str]:
    return naming("The dry friction that the file gives for {} is left out.", joints)


def loose_notes(loose: Iterable[str]) -> Iterator[str]:
    return naming("These are not joined to the linkage, and are left out: {}.", loose)


def free_base_note(base: str) -> str:
    return f"The base {base} is free, and the exact solver holds it still."
