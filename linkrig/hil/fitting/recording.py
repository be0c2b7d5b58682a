"""A log of command, stroke and pressures, read into SI and checked against the machine."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import median_filter

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath
from linkrig.common.units import show, si_factor, to_si
from linkrig.hil.fitting.columns import CHANNELS, REQUIRED, choose_columns
from linkrig.hil.logs.data_log import Channel, DataLog
from linkrig.hil.logs.headers import unit_spelling
from linkrig.hil.logs.log_file import FORMAT
from linkrig.hil.logs.reading import open_log
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import LINK_KINDS, TimedFault
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario
from linkrig.sim.hydraulics.machine import Machine

MAX_DURATION = 3600.0
MIN_ROWS = 50

_LONGEST_INTERVAL = 0.25  # s
_LEAST_DURATION = 0.3  # s
_GLITCH = 0.2  # of the stroke or of the supply
_SI = {"command": "", "stroke": "m"}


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
    `glitches` are the lines on which a reading was blanked, and `notes` what the log's reader assumed.
    """

    file: str
    time: Floats
    command: Floats
    measured: Floats
    supply: Floats | None
    scenario: str | None
    fault: TimedFault | None
    glitches: tuple[int, ...]
    notes: tuple[str, ...] = ()


def read_recording(path: FilePath, rig: Rig, layout: LogLayout | None = None) -> Recording:
    layout = layout or LogLayout()
    for channel in (*layout.columns, *layout.units):
        if channel not in CHANNELS:
            raise InputError(unknown_name("channel", channel, CHANNELS))
    log = open_log(
        path, encoding=layout.encoding, time=layout.columns.get("time"), time_unit=layout.units.get("time")
    )
    machine = rig.machine
    scenario = rig.scenarios.get(_named_scenario(log))
    fault = _first_fault(scenario) if scenario else None
    columns = choose_columns(log, layout.columns)
    channels = dict(zip(columns, log.read(list(columns.values())), strict=True))
    if fault is not None:
        channels = {name: _before(fault, channel, path) for name, channel in channels.items()}
    reader = _Reader(log, channels, layout)
    reader.check_time()
    values = {channel: reader.values(channel) for channel in channels}
    values["command"] = reader.command(values["command"])
    glitches = reader.blank_glitches(values, machine)
    values["stroke"] = reader.stroke(values["stroke"], machine)
    values = {name: each for name, each in values.items() if np.isfinite(each).any()}
    for name in (name for name in values if "pressure" in name):
        reader.pressure(name, values[name], machine)
    time, values = _on_one_clock({name: channels[name].time for name in values}, values)
    recording = Recording(
        file=str(path),
        time=time - time[0],
        command=values["command"],
        measured=np.array([values["stroke"], values["pressure_a"], values["pressure_b"]]),
        supply=_held(values["pressure_supply"]) if "pressure_supply" in values else None,
        scenario=scenario.name if scenario else None,
        fault=fault,
        glitches=glitches,
        notes=tuple(log.notes),
    )
    _check_direction(recording, machine)
    return recording


def _on_one_clock(times: Mapping[str, Floats], values: dict[str, Floats]) -> tuple[Floats, dict[str, Floats]]:
    """Rows at the times of all the channels, which are blank for a channel that has no reading then."""
    if all(np.array_equal(time, times["stroke"]) for time in times.values()):
        return times["stroke"], values
    rounded = {name: np.round(time, 6) for name, time in times.items()}
    every = np.unique(np.concatenate(list(rounded.values())))
    merged = {name: np.full(len(every), np.nan) for name in values}
    for name, time in rounded.items():
        merged[name][np.searchsorted(every, time)] = values[name]
    return every, merged


def _named_scenario(log: DataLog) -> str:
    """Looked for loosely, since a spreadsheet may have saved the log again."""
    text = "\n".join(log.comments)
    version = re.search(r"# linkrig log\W+format (\d{1,9})", text[:200])
    if version and int(version[1]) > FORMAT:
        raise InputError(f"this log has the newer format {version[1]}; upgrade linkrig", log.file, 1)
    named = version and re.search(r'^"?# scenario: (.*?)[",;\t ]*$', text, re.MULTILINE)
    return named[1] if named else ""


def _first_fault(scenario: Scenario) -> TimedFault | None:
    physical = (fault for fault in scenario.faults if fault.kind not in LINK_KINDS)
    return min(physical, key=lambda fault: fault.at, default=None)


def _before(fault: TimedFault, channel: Channel, path: FilePath) -> Channel:
    sound = channel.time < fault.at - TIME_SLACK
    if sound.sum() < MIN_ROWS:
        raise InputError(f"this run has a fault ({fault.label}) from its start; fit a log without one", path)
    lines = None if channel.lines is None else channel.lines[sound]
    return replace(channel, time=channel.time[sound], values=channel.values[sound], lines=lines)


class _Reader:
    """Turns a log's channels into SI, and names the line of whatever is wrong."""

    def __init__(self, log: DataLog, channels: Mapping[str, Channel], layout: LogLayout):
        self._log, self._channels, self._layout = log, channels, layout
        if (rows := len(channels["stroke"].time)) < MIN_ROWS:
            raise self._error(f"the log has {rows} rows of data; a fit needs {MIN_ROWS} or more")

    def values(self, channel: str) -> Floats:
        read = self._channels[channel]
        least = 1 if channel == "command" else MIN_ROWS // 2
        if np.isfinite(read.values).sum() < least and channel in REQUIRED:
            raise self._error(
                f"the column '{read.column.header}' is all but empty; a fit needs {channel} too"
            )
        return read.values * self._factor(channel)

    def check_time(self) -> None:
        intervals = np.diff(self._channels["stroke"].time)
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
                "command",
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
            own = self._channels[channel].lines
            lines |= set((leaping + 1 if own is None else own[leaping]).tolist())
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
                "stroke",
                None if throughout else row,
            )
        return stroke

    def pressure(self, channel: str, values: Floats, machine: Machine) -> Floats:
        row, supply = int(np.nanargmax(np.abs(values))), machine.supply.pressure
        if not supply / 500 < abs(values[row]) < 20 * supply:
            raise self._error(
                f"{channel} peaks at {values[row] / 1e5:.3g} bar, and the supply is {supply / 1e5:g} bar; "
                f"give the unit, as in --unit {channel}=bar",
                channel,
                row,
            )
        return values

    def _factor(self, channel: str) -> float:
        unit = unit_spelling(self._layout.units.get(channel) or self._channels[channel].unit)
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
            raise self._error(f"{error.message}, or use --unit {channel}=UNIT") from None

    def _error(self, message: str, channel: str = "stroke", row: int | None = None) -> InputError:
        lines = self._channels[channel].lines
        return self._log.error(message, None if row is None or lines is None else lines[row])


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
