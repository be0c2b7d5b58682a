"""Logs as ASAM MDF 4, the format of vehicle measurement tools. It needs the ``mdf`` extra."""

from __future__ import annotations

import importlib
import io
from pathlib import Path

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, writing
from linkrig.hil.logs.log_file import read_log

_VERSION = "4.10"


def require_mdf() -> None:
    """Call this before a run, so that nobody learns only after it that the extra is missing."""
    try:
        importlib.import_module("asammdf")
    except ImportError as error:
        raise InputError(
            f"MDF4 logs need linkrig's mdf extra ({error}); run pip install asammdf, or leave out --mdf"
        ) from None


def write_mdf(log: FilePath) -> Path:
    """Write one of linkrig's CSV logs again as an ``.mf4`` file beside it, and give that file's path.

    Each column becomes a channel in SI, and the log's comments become the file's.
    """
    require_mdf()
    from asammdf import MDF, Signal

    read = read_log(log)
    if "time" not in read.columns:
        raise InputError("the log has no column 'time'; use the log as it was written", log)
    time = read.columns["time"]
    channels = [
        Signal(read.columns[name], time, name=name, unit=unit)
        for name, unit in read.units.items()
        if name != "time"
    ]
    facts = (f"{name}: {line}" for name, text in read.facts.items() for line in text.split("\n"))
    with MDF(version=_VERSION) as measurement, writing(Path(log).with_suffix(".mf4")) as target:
        measurement.header.description = "\n".join(map(_printable, facts))
        measurement.append(channels, comment="linkrig", common_timebase=True)
        # Given a path, asammdf would answer a file that it cannot replace by choosing another name.
        content = io.BytesIO()
        measurement.save(content)
        target.write_bytes(content.getvalue())
    return target


def _printable(line: str) -> str:
    """The comment is stored as XML, which cannot hold control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in line)
