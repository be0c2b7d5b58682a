"""Read LabVIEW's TDMS logs through npTDMS, which is the ``tdms`` extra."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import unknown_name
from linkrig.common.text_files import FilePath
from linkrig.hil.logs.data_log import Channel, DataLog, damage_named, reader_library
from linkrig.hil.logs.headers import Column, column_of, matching, time_places


class _Source(NamedTuple):
    """Where a channel is, and the name and column of the one that holds its time, if any."""

    group: str
    name: str
    time: tuple[str, Column] | None


class TdmsLog(DataLog):
    """A channel's time is a time channel of its group, or else its waveform's start and increment."""

    def __init__(self, file: FilePath, time: str | None, time_unit: str | None):
        super().__init__(file, time_unit)
        self._library = reader_library("nptdms", "TDMS", "npTDMS", file)
        self._sources: dict[Column, _Source] = {}
        self._zero: np.datetime64 | None = None
        with self._opened() as tdms:
            groups = {group.name: [it for it in group.channels() if len(it)] for group in tdms.groups()}
            groups = {name: channels for name, channels in groups.items() if channels}
            for name, channels in groups.items():
                self._add(name, channels, time, prefix=f"{name}/" * (len(groups) > 1))
        self.columns = tuple(self._sources)
        if not self.columns:
            raise self.error("the file has no channel with data; check that the logger closed it")
        if time is not None and not any(source.time for source in self._sources.values()):
            raise self.error(unknown_name("column", time, (column.name for column in self.columns)))

    def _add(self, group: str, channels: list[Any], time: str | None, prefix: str) -> None:
        columns = [column_of(it.name, str(it.properties.get("unit_string", ""))) for it in channels]
        times = time_places(columns, time) if time is None or matching(columns, time) else None
        stamps = [place for place, channel in enumerate(channels) if channel.dtype.kind == "M"]
        if times is None and time is None and stamps:
            times = stamps[:1] * len(columns)
        for place, (channel, column) in enumerate(zip(channels, columns, strict=True)):
            if times is None or times[place] != place:
                own = None if times is None else (channels[times[place]].name, columns[times[place]])
                self._sources[column._replace(header=prefix + column.header)] = _Source(
                    group, channel.name, own
                )

    def read(self, columns: Sequence[Column]) -> list[Channel]:
        channels = []
        with self._opened() as tdms:
            for column in columns:
                source = self._sources[column]
                channel = tdms[source.group][source.name]
                self._require_few_rows(len(channel))
                if source.time is None:
                    time = self._waveform_time(channel)
                else:
                    time = self._channel_time(tdms[source.group][source.time[0]], source.time[1])
                channels.append(self._sampled(column, time, channel[:]))
        return channels

    def _channel_time(self, channel: Any, column: Column) -> Floats:
        self._require_few_rows(len(channel))
        values = channel[:]
        if values.dtype.kind == "M":
            return self._since_zero(values)
        return np.asarray(values, float) * self._seconds_in(column.header, column.unit)

    def _waveform_time(self, channel: Any) -> Floats:
        properties = channel.properties
        step = properties.get("wf_increment")
        if not step or self._time_unit:
            return np.arange(len(channel), dtype=float) * self._row_interval(
                [it.header for it in self.columns]
            )
        start = properties.get("wf_start_time")
        # LabVIEW writes its epoch, 1904, for a waveform with no date.
        dated = isinstance(start, np.datetime64) and start > np.datetime64("1905")
        offset = properties.get("wf_start_offset", 0.0) + (
            self._since_zero(np.array([start]))[0] if dated else 0
        )
        return offset + np.arange(len(channel)) * float(step)

    def _since_zero(self, stamps: np.ndarray) -> Floats:
        self._zero = stamps[0] if self._zero is None else self._zero
        return (stamps - self._zero) / np.timedelta64(1, "s")

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        """The library logs what it finds wrong, such as a last segment cut short, and that becomes a note."""

        def noted(record: logging.LogRecord) -> bool:
            if record.levelno >= logging.WARNING:
                self._note(f"The TDMS reader says: {record.getMessage().rstrip('.')}.")
            return False

        loggers = [logging.getLogger(name) for name in logging.root.manager.loggerDict if "nptdms" in name]
        for logger in loggers:
            logger.addFilter(noted)
        try:
            with damage_named("TDMS", self.file), self._library.TdmsFile.open(self.file) as tdms:
                yield tdms
        finally:
            for logger in loggers:
                logger.removeFilter(noted)
