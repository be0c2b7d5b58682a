"""A log of command, stroke and pressures, read into SI and checked against the machine."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, compress

import numpy as np
from scipy.ndimage import median_filter

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath, read_text
from linkrig.common.units import show, si_factor, to_si
from linkrig.hil.logs.cells import clock_seconds, decimal_mark, is_blank, number_and_unit
from linkrig.hil.logs.log_file import FORMAT
from linkrig.hil.logs.sheet import CHANNELS, REQUIRED, Column, Sheet, read_sheet
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import LINK_KINDS, TimedFault
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario
from linkrig.sim.hydraulics.machine import Machine

MAX_BYTES = 200_000_000
MAX_DURATION = 3600.0
MIN_ROWS = 50

_UNREADABLE = "\ufffd"
_LONGEST_INTERVAL = 0.25  # s
_LEAST_DURATION = 0.3  # s
_GLITCH = 0.2  # of the stroke or of the supply
_DAY = 86400.0
_SI = {"time": "s", "command": "", "stroke": "m"}
_SPELLINGS = {
    "-": "", "1": "", "pct": "%", "percent": "%", "sec": "s", "s": "s", "ms": "ms", "msec": "ms", "m": "m",
    "mm": "mm", "pa": "Pa", "kpa": "kPa", "mpa": "MPa", "bar": "bar", "barg": "bar", "bar(g)": "bar",
    "psi": "psi", "psig": "psi", "sek": "s",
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
    """The `command` at each `time` (s, from zero), and `measured` rows of stroke (m) and pressures A, B (Pa).

    A blank cell is NaN. `supply` (Pa) is None if it was not logged. `scenario` is the one of the rig's that a
    log of linkrig's own names. If that stages a `fault` of the machine or its sensors, the rows end there.
    `glitches` are the lines on which a reading was blanked.
    """

    file: str
    time: Floats
    command: Floats
    measured: Floats
    supply: Floats | None
    scenario: str | None
    fault: TimedFault | None
    glitches: tuple[int, ...]


def read_recording(path: FilePath, rig: Rig, layout: LogLayout | None = None) -> Recording:
    layout = layout or LogLayout()
    for channel in (*layout.columns, *layout.units):
        if channel not in CHANNELS:
            raise InputError(unknown_name("channel", channel, CHANNELS))
    try:
        return _read(_text(path, layout.encoding), path, rig, layout)
    except InputError as error:
        if _UNREADABLE not in error.message:
            raise
        remedy = "the log is not UTF-8, so it may only need its code page, as in --encoding cp1252"
        raise InputError(f"{error.message}; {remedy}", path, error.line) from None


def _read(text: str, path: FilePath, rig: Rig, layout: LogLayout) -> Recording:
    machine = rig.machine
    scenario = rig.scenarios.get(_named_scenario(text, path))
    fault = _first_fault(scenario) if scenario else None
    sheet = read_sheet(text, path, layout.columns)
    if fault is not None:
        sheet = _before(fault, sheet, _Reader(sheet, path, layout).time(), path)
    reader = _Reader(sheet, path, layout)
    time = reader.time()
    order = slice(None, None, 1 if time[-1] > time[0] else -1)
    values = {channel: reader.values(channel) for channel in sheet.columns if channel != "time"}
    command = reader.command(values["command"])[order]
    glitches = reader.blank_glitches(values, machine)
    stroke = reader.stroke(values["stroke"], machine)
    logged = [name for name in values if "pressure" in name and np.isfinite(values[name]).any()]
    pressures = {name: reader.pressure(name, values[name], machine) for name in logged}
    time = time[order] - time.min()
    measured = np.array([stroke, pressures["pressure_a"], pressures["pressure_b"]])[:, order].copy()
    supply = _held(pressures["pressure_supply"][order]) if "pressure_supply" in pressures else None
    name = scenario.name if scenario else None
    recording = Recording(str(path), time, command, measured, supply, name, fault, glitches)
    _check_direction(recording, machine)
    return recording


def _text(path: FilePath, encoding: str | None) -> str:
    """Numbers are the same in every code page, so text in an unknown one is blotted out, not guessed at."""
    try:
        return read_text(path, encoding=encoding, max_bytes=MAX_BYTES)
    except InputError as error:
        if encoding is not None or "is not UTF-8" not in error.message:
            raise
    return re.sub("[\x80-\xff]", _UNREADABLE, read_text(path, encoding="latin-1", max_bytes=MAX_BYTES))


def _named_scenario(text: str, path: FilePath) -> str:
    """Looked for loosely, since a spreadsheet may have saved the log again."""
    version = re.search(r"# linkrig log\W+format (\d{1,9})", text[:200])
    if version and int(version[1]) > FORMAT:
        raise InputError(f"this log has the newer format {version[1]}; upgrade linkrig", path, 1)
    named = version and re.search(r'^"?# scenario: (.*?)[",;\t ]*$', text, re.MULTILINE)
    return named[1] if named else ""


def _first_fault(scenario: Scenario) -> TimedFault | None:
    physical = (fault for fault in scenario.faults if fault.kind not in LINK_KINDS)
    return min(physical, key=lambda fault: fault.at, default=None)


def _before(fault: TimedFault, sheet: Sheet, time: Floats, path: FilePath) -> Sheet:
    sound = (time < fault.at - TIME_SLACK).tolist()
    if sum(sound) < MIN_ROWS:
        raise InputError(f"this run has a fault ({fault.label}) from its start; fit a log without one", path)
    columns = {
        channel: replace(column, cells=list(compress(column.cells, sound)))
        for channel, column in sheet.columns.items()
    }
    return replace(sheet, lines=list(compress(sheet.lines, sound)), columns=columns)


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
        least = 1 if channel == "command" else MIN_ROWS // 2
        if np.isfinite(values).sum() < least and channel in REQUIRED:
            raise self._error(f"the column '{column.header}' is all but empty; a fit needs {channel} too")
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
        if intervals.sum() < _LEAST_DURATION:
            raise self._error(
                f"the log lasts only {intervals.sum():.2g} s; give the unit, as in --unit time=min, or "
                "--unit time=day for a spreadsheet's dates"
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
                f"a command of {values[row]:g} is outside {low:g} to {high:g}; say what the log holds at "
                "full command each way, as in --command-range=-100,100",
                row,
            )
        return np.clip(command, -1.0, 1.0)

    def blank_glitches(self, values: Mapping[str, Floats], machine: Machine) -> tuple[int, ...]:
        """Blank single readings that leap far from both of their neighbours, and return their lines."""
        lines = set()
        for channel in values.keys() - {"command"}:
            span = np.ptp(machine.stroke) if channel == "stroke" else machine.supply.pressure
            rows = np.flatnonzero(np.isfinite(values[channel]))
            known = values[channel][rows]
            leaping = rows[np.abs(known - median_filter(known, 3, mode="mirror")) > _GLITCH * span]
            values[channel][leaping] = np.nan
            lines |= {self._sheet.lines[row] for row in leaping}
        return tuple(sorted(lines))

    def stroke(self, values: Floats, machine: Machine) -> Floats:
        stroke = values + to_si(self._layout.stroke_offset, "m", "the stroke's offset")
        low, high = machine.stroke
        outside = np.abs(stroke - (low + high) / 2) > 0.6 * (high - low)
        if outside.any():
            row, throughout = int(outside.argmax()), outside.sum() > 0.5 * np.isfinite(stroke).sum()
            remedy = "empty the cells if the sensor failed here, or correct the rig's stroke"
            if throughout:
                remedy = (
                    "give the unit, as in --unit stroke=mm, or if the sensor counts from the lower stop, "
                    f"--stroke-offset={low * 1e3:g}mm"
                )
            raise self._error(
                f"a stroke of {show(stroke[row], 'm')} is outside the rig's {show(low, 'm')} to "
                f"{show(high, 'm')}; {remedy}",
                None if throughout else row,
            )
        return stroke

    def pressure(self, channel: str, values: Floats, machine: Machine) -> Floats:
        row, supply = int(np.nanargmax(np.abs(values))), machine.supply.pressure
        if not supply / 500 < abs(values[row]) < 20 * supply:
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
                    f"--command-range={'4,20' if unit.casefold() == 'ma' else '-10,10'}"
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
