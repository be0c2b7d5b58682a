"""Commented files to start from."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path
from typing import Literal

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, writing

_TEXTS = {"model": "mechanisms/toml_model/starter.toml", "rig": "hil/rig/rigs/starter.toml"}


def write_starter(path: FilePath, kind: Literal["model", "rig"] = "model") -> Path:
    """Write a model or a rig that runs as it is. ``.toml`` is added if need be; nothing is overwritten."""
    target = Path(path)
    if target.name in ("", ".."):
        raise InputError(f"this is a folder; name a file, such as {target / kind}.toml", target)
    if target.suffix.lower() != ".toml":
        target = target.with_name(f"{target.name}.toml")
    text = files("linkrig").joinpath(_TEXTS[kind]).read_text(encoding="utf-8")
    with writing(target):
        try:
            with target.open("x", encoding="utf-8") as file:
                file.write(text)
        except FileExistsError:
            raise InputError("this file exists and is left as it is; choose another name", target) from None
    return target
