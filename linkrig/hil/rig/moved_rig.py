"""A rig's file as a document to edit and save in another folder."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import tomlkit

from linkrig.hil.rig.rig import Rig


def document_for(rig: Rig, folder: Path) -> Any:
    """With every comment kept, the rig's name, and the paths of its files as seen from `folder`."""
    document: Any = tomlkit.parse(rig.text)
    document.setdefault("name", rig.name)
    for table, key in (
        (document, "model"),
        (document.get("board"), "firmware"),
        (document.get("can"), "dbc"),
    ):
        if table is not None and key in table:
            _move(table, key, str(table[key]), "", rig, folder)
    place, colon, name = str(document.get("codec", {}).get("class", "")).rpartition(":")
    if place.endswith(".py"):
        _move(document["codec"], "class", place, colon + name, rig, folder)
    return document


def _move(table: Any, key: str, written: str, ending: str, rig: Rig, folder: Path) -> None:
    path = Path(written.replace("\\", "/"))
    if path.suffix and not path.expanduser().is_absolute():
        table[key] = _seen_from(folder, Path(rig.file).parent / path) + ending


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows there is no relative path between two drives.
        return file.resolve().as_posix()
