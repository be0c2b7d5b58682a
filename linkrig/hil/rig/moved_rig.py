"""A rig's file as a document to edit and save in another folder."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import tomlkit

from linkrig.hil.rig.rig import Rig


def document_for(rig: Rig, folder: Path) -> Any:
    """With every comment kept, the rig's name, and the model's path as seen from `folder`."""
    document: Any = tomlkit.parse(rig.text)
    document.setdefault("name", rig.name)
    model = str(document["model"]).replace("\\", "/")
    if Path(model).suffix and not Path(model).is_absolute():
        document["model"] = _seen_from(folder, Path(rig.file).parent / model)
    return document


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows there is no relative path between two drives.
        return file.resolve().as_posix()
