"""Expand a xacro file with the xacro package, which needs no ROS here."""

from __future__ import annotations

import importlib.util
import json
import os
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.extras import missing_package
from linkrig.common.text_files import read_text
from linkrig.formats.xacro_process import MAX_CPU_SECONDS

WARNING = (
    "The file was expanded by xacro, which runs its author's Python expressions. Load only what you trust."
)

_MAX_SECONDS = 60
_MOST_KEPT = 16


@dataclass(frozen=True)
class Expansion:
    """The XML `text`, the value of each <xacro:arg>, and the content of each file that went into it."""

    text: str
    arguments: dict[str, str]
    sources: dict[Path, bytes | None]


# A sweep reads one file many times.
_kept: dict[str, Expansion] = {}


def expand_xacro(path: Path, arguments: Mapping[str, object]) -> Expansion:
    read_text(path)
    if importlib.util.find_spec("xacro") is None:
        raise missing_package("reading a .xacro", "xacro")
    given = {name: _as_text(value) for name, value in arguments.items()}
    request = json.dumps({"file": str(path.absolute()), "arguments": given, "environment": dict(os.environ)})
    expansion = _kept.get(request)
    if expansion is None or any(_content(file) != content for file, content in expansion.sources.items()):
        if len(_kept) == _MOST_KEPT:
            _kept.clear()
        expansion = _kept[request] = _run(path, given)
    for name in (name for name in given if name not in expansion.arguments):
        raise InputError(unknown_name("xacro argument", name, expansion.arguments), path)
    return expansion


def _run(path: Path, arguments: dict[str, str]) -> Expansion:
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-X", "utf8", "-m", "linkrig.formats.xacro_process"],
            input=json.dumps({"file": str(path.absolute()), "arguments": arguments}).encode(),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, _import_path()))},
            timeout=_MAX_SECONDS,
            check=True,
        )
        answer = json.loads(done.stdout)
    except (subprocess.SubprocessError, ValueError):
        raise InputError(
            f"expanding this did not finish within the limit of {MAX_CPU_SECONDS} s of processor time and "
            "1 GB of memory; expand it with `xacro FILE > robot.urdf`, and use that",
            path,
        ) from None
    if "error" in answer:
        is_own = answer["file"] in (None, str(path.absolute()))
        raise InputError(answer["error"], path if is_own else answer["file"], answer["line"])
    sources = {file: _content(file) for file in map(Path, answer["files"])}
    return Expansion(text=answer["text"], arguments=answer["arguments"], sources=sources)


def _import_path() -> list[str]:
    return [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _content(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None
