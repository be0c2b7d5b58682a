"""Read and write ASAM MDF 4, the format of vehicle measurement tools. It needs the ``mdf`` extra."""

from __future__ import annotations

import gc
import importlib
import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from linkrig.common.errors import InputError
from linkrig.common.extras import missing_package
from linkrig.common.text_files import FilePath, writing
from linkrig.hil.logs.data_log import Channel, DataLog, damage_named, reader_library
from linkrig.hil.logs.headers import Column, column_of
from linkrig.hil.logs.log_file import read_log

_VERSION = "4.10"
_BY_TIME = 1  # a master channel's sync type


class MdfLog(DataLog):
    """Each channel has its group's time, and its physical values. Samples marked invalid are left out."""

    def __init__(self, file: FilePath):
        super().__init__(file, None)
        self._library = reader_library("asammdf", "MDF", "asammdf", file)
        self._places: dict[Column, tuple[int, int]] = {}
        with self._opened() as mdf:
            self.comments = [f"# {line}" for line in mdf.header.description.splitlines()]
            for number, group in enumerate(mdf.groups):
                master = mdf.masters_db.get(number)
                sync = None if master is None else getattr(group.channels[master], "sync_type", _BY_TIME)
                if sync != _BY_TIME or not group.channel_group.cycles_nr:
                    continue
                for index, channel in enumerate(group.channels):
                    if index != master:
                        column = column_of(channel.name, mdf.get_channel_unit(group=number, index=index))
                        if column in self._places:
                            column = column._replace(header=f"{number}/{column.header}")
                        self._places[column] = number, index
        self.columns = tuple(self._places)
        if not self.columns:
            raise self.error("the file has no channel with samples over time; check the measurement")

    def read(self, columns: Sequence[Column]) -> list[Channel]:
        places = [self._places[column] for column in columns]
        with self._opened() as mdf:
            self._require_few_rows(max(mdf.groups[group].channel_group.cycles_nr for group, _ in places))
            wanted = [(None, *place) for place in places]
            signals = mdf.select(wanted, validate=True, ignore_value2text_conversions=True)
            return [
                self._sampled(column, signal.timestamps, signal.samples)
                for column, signal in zip(columns, signals, strict=True)
            ]

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        with damage_named("MDF", self.file), self._open() as mdf:
            yield mdf

    def _open(self) -> Any:
        try:
            return self._library.MDF(self.file)
        except Exception as error:
            cause = str(error)
        # The object that asammdf had half made fails again when it is collected, and would print a traceback.
        hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
        try:
            gc.collect()
        finally:
            sys.unraisablehook = hook
        raise ValueError(cause)


def require_mdf() -> None:
    """Call this before a run, so that nobody learns only after it that the extra is missing."""
    try:
        importlib.import_module("asammdf")
    except ImportError:
        raise missing_package("writing MDF4 logs", "asammdf") from None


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
