"""A log of command, stroke and pressures, read into SI and checked against the machine."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath, read_text
from linkrig.common.units import show, si_factor, to_si
from linkrig.hil.fitting.cells import clock_seconds, decimal_mark, is_blank, number_and_unit
from linkrig.hil.fitting.sheet import CHANNELS, Column, Sheet, read_sheet
from linkrig.hil.logs import FORMAT
from linkrig.sim.hydraulics.machine import Machine

MAX_BYTES = 200_000_000
MAX_DURATION = 3600.0
MIN_ROWS = 50

_LONGEST_INTERVAL = 0.25  # s
_DAY = 86400.0
_SI = {"time": "s", "command": "", "stroke": "m"}
_SPELLINGS = {
    "-": "", "1": "", "pct": "%", "percent": "%", "sec": "s", "s": "s", "ms": "ms", "msec": "ms", "m": "m",
    "mm": "mm", "pa": "Pa", "kpa": "kPa", "mpa": "MPa", "bar": "bar", "barg": "bar", "psi": "psi", "psig": "psi",
}  # fmt: skip


@dataclass(frozen=True)
class LogLayout:
    """What a log does not say of itself. Channels are time, command, stroke and pressure_a, _b and _supply.

    `columns` gives channels their headers, and `units` their units. `command_range` is what the log
    holds at the commands −1 and 1. `stroke_offset` is added to its stroke.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    command_range: tuple[float, float] | None = None
    stroke_offset: float | str = 0.0
    encoding: str | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    """The `command` at each `time` (s, from zero), and `measured` rows of stroke (m) and pressures A and B (Pa).

    A blank cell is NaN.
    `supply` (Pa) is None if it was not logged. `scenario` is the one that a log of linkrig's own names.
    """

    file: str
    time: Floats
    command: Floats
    measured: Floats
    supply: Floats | None
    scenario: str | None


def read_recording(path: FilePath, machine: Machine, layout: LogLayout | None = None) -> Recording:
    layout = layout or LogLayout()
    for channel in (*layout.columns, *layout.units):
        if channel not in CHANNELS:
            raise InputError(unknown_name("channel", channel, CHANNELS))
    text = _text(path, layout.encoding)
    scenario = _own_scenario(text, path)
    sheet = read_sheet(text, path, layout.columns)
    reader = _Reader(sheet, path, layout)
    time = reader.time()
    order = slice(None, None, 1 if time[-1] > time[0] else -1)
    values = {channel: reader.values(channel) for channel in sheet.columns if channel != "time"}
    command = reader.command(values["command"])[order]
    stroke = reader.stroke(values["stroke"], machine)
    pressures = {name: reader.pressure(name, values[name], machine) for name in values if "pressure" in name}
    time = time[order] - time.min()
    measured = np.array([stroke, pressures["pressure_a"], pressures["pressure_b"]])[:, order].copy()
    supply = _held(pressures["pressure_supply"][order]) if "pressure_supply" in pressures else None
    recording = Recording(str(path), time, command, measured, supply, scenario)
    _check_direction(recording, machine)
    return recording


def _text(path: FilePath, encoding: str | None) -> str:
    try:
        return read_text(path, encoding=encoding, max_bytes=MAX_BYTES)
    except InputError as error:
        if "declare its encoding" not in error.message:
            raise
        cause = error.message.partition(";")[0]
        remedy = "save the log as UTF-8, or name its code page, as in --encoding cp1252"
        raise InputError(f"{cause}; {remedy}", path, error.line) from None


def _own_scenario(text: str, path: FilePath) -> str | None:
    """Looked for loosely, since a spreadsheet may have saved the log again."""
    version = re.match(r'"?# linkrig log\W+format (\d{1,9})', text)
    if version and int(version[1]) > FORMAT:
        raise InputError(f"this log has the newer format {version[1]}; upgrade linkrig", path, 1)
    named = version and re.search(r'^"?# scenario: (.*?)[",;\t]*$', text, re.MULTILINE)
    return named[1] if named else None


class _Reader:
    """Turns a sheet's cells into SI, and names the line of whatever is wrong."""

    def __init__(self, sheet: Sheet, file: FilePath, layout: LogLayout):
        self._sheet, self._file, self._layout = sheet, file, layout
        if len(sheet.lines) < MIN_ROWS:
            raise self._error(f"the log has {len(sheet.lines)} rows of data; a fit needs {MIN_ROWS} or more")
        self._mark = decimal_mark(chain.from_iterable(column.cells for column in sheet.columns.values()))

    def values(self, channel: str) -> Floats:
        column = self._sheet.columns[channel]
        mark, factors = decimal_mark(column.cells) or self._mark, {}
        values = np.full(len(column.cells), np.nan)
        for row, cell in enumerate(column.cells):
            if is_blank(cell):
                continue
            try:
                number, unit = number_and_unit(cell, mark)
            except ValueError as error:
                raise self._error(f"'{cell[:40]}' under '{column.header}' {error}", row) from None
            if unit not in factors:
                factors[unit] = self._factor(channel, column, unit, row)
            values[row] = number * factors[unit]
        least = 1 if channel in ("command", "pressure_supply") else MIN_ROWS // 2
        if np.isfinite(values).sum() < least:
            raise self._error(f"the column '{column.header}' is all but empty; log the {channel} too")
        return values

    def time(self) -> Floats:
        """Rising or, for a log with its newest row first, falling."""
        cells = self._sheet.columns["time"].cells
        if clock_seconds(cells[0]) is None:
            time = self.values("time")
        else:
            clock = [clock_seconds(cell) for cell in cells]
            if None in clock:
                raise self._error("this time is not written like the first; correct it", clock.index(None))
            time = np.unwrap(np.array(clock, float), period=_DAY)
        intervals = np.diff(time) * (1 if np.sign(np.diff(time)).sum() >= 0 else -1)
        if (intervals < 0).any():
            row = int((intervals < 0).argmax()) + 1
            raise self._error("time runs backwards here; sort the rows, or fit each run by itself", row)
        if not 0 < np.median(intervals) <= _LONGEST_INTERVAL:
            raise self._error(
                f"the rows are {np.median(intervals):g} s apart; give the unit, as in --unit time=ms, or log "
                "at 50 Hz or more with the fractions of a second"
            )
        if intervals.sum() > MAX_DURATION:
            raise self._error(f"the log is over the limit of {MAX_DURATION:g} s; cut out the part to fit")
        return time

    def command(self, values: Floats) -> Floats:
        low, high = self._layout.command_range or (-1.0, 1.0)
        if not (np.isfinite([low, high]).all() and low != high):
            raise InputError("the command's range needs two different numbers, such as 4,20")
        command = (2 * values - low - high) / (high - low)
        if (np.abs(command) > 1.05).any():
            row = int(np.nanargmax(np.abs(command)))
            raise self._error(
                f"a command of {values[row]:g} is outside {low:g} to {high:g}; say what the log holds at full "
                "command each way, as in --command-range=-100,100",
                row,
            )
        return np.clip(command, -1.0, 1.0)

    def stroke(self, values: Floats, machine: Machine) -> Floats:
        stroke = values + to_si(self._layout.stroke_offset, "m", "the stroke's offset")
        low, high = machine.stroke
        outside = np.abs(stroke - (low + high) / 2) > 0.6 * (high - low)
        if outside.any():
            row = int(outside.argmax())
            remedy = "empty the cell if it is a glitch"
            if outside.mean() > 0.1:
                remedy = (
                    "give the unit, as in --unit stroke=mm, or if the sensor counts from the lower stop, "
                    f"--stroke-offset={low * 1e3:g}mm"
                )
            raise self._error(
                f"a stroke of {show(stroke[row], 'm')} is outside the rig's {show(low, 'm')} to "
                f"{show(high, 'm')}; {remedy}",
                row,
            )
        return stroke

    def pressure(self, channel: str, values: Floats, machine: Machine) -> Floats:
        row, supply = int(np.nanargmax(np.abs(values))), machine.supply.pressure
        if not supply / 2000 < abs(values[row]) < 20 * supply:
            raise self._error(
                f"{channel} peaks at {values[row] / 1e5:.3g} bar, and the supply is {supply / 1e5:g} bar; "
                f"give the unit, as in --unit {channel}=bar",
                row,
            )
        return values

    def _factor(self, channel: str, column: Column, in_cell: str, row: int) -> float:
        unit = self._layout.units.get(channel) or in_cell or column.unit
        unit = _SPELLINGS.get(unit.casefold(), unit)
        if channel == "command":
            if self._layout.command_range is not None or not unit or re.fullmatch(r"\W*1\W+1", unit):
                return 1.0
            if unit != "%":
                raise self._error(
                    f"the command is in {unit}; say what it is at full command each way, as in "
                    "--command-range=-10,10"
                )
        try:
            return si_factor(unit, _SI.get(channel, "Pa"), f"the unit of {channel}") if unit else 1.0
        except InputError as error:
            raise self._error(
                f"{error.message}, or use --unit {channel}=UNIT", row if in_cell else None
            ) from None

    def _error(self, message: str, row: int | None = None) -> InputError:
        return InputError(
            message, self._file, self._sheet.header_line if row is None else self._sheet.lines[row]
        )


def _held(values: Floats) -> Floats:
    """Each blank takes the value before it; leading blanks take the first value."""
    known = np.isfinite(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def _check_direction(recording: Recording, machine: Machine) -> None:
    travel = np.diff(_held(recording.measured[0]))
    along = float(travel @ np.sign(_held(recording.command)[:-1]))
    if along < -0.05 * (machine.stroke[1] - machine.stroke[0]) and along < -0.3 * np.abs(travel).sum():
        raise InputError(
            "the stroke falls when the command is positive; give the command's ends the other way round, as "
            "in --command-range=1,-1",
            recording.file,
        )
