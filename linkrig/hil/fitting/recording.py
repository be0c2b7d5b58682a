"""A log of command, position and any pressures, read into SI and checked against the machine."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath
from linkrig.hil.fitting.columns import CHANNELS, POSITIONS, choose_columns, unused_pressures
from linkrig.hil.fitting.layout import LogLayout
from linkrig.hil.fitting.scaling import ColumnUse, Scaling
from linkrig.hil.logs.data_log import Channel, DataLog
from linkrig.hil.logs.log_file import FORMAT
from linkrig.hil.logs.reading import open_log
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import LINK_KINDS, TimedFault
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario
from linkrig.sim.hydraulics.machine import Machine

MAX_DURATION = 3600.0
MIN_ROWS = 50

TRAVEL_WINDOW = 0.2
"""Seconds over which the rod's travel is taken, so that noise and the valve's lag count little."""

_LONGEST_INTERVAL = 0.25  # s
_LEAST_DURATION = 0.3  # s
_GLITCH = 0.2  # of the stroke or of the supply
_GAP = 5  # usual intervals, if that is also over the longest
_RECOVERY = 0.2  # s, for the model's valve to catch up after a gap
_PRESSURES = ("pressure_a", "pressure_b", "pressure_supply")


@dataclass(frozen=True, eq=False)
class Recording:
    """The `command` at each `time` (s, from zero), and `measured` rows of stroke (m) and pressures A, B (Pa).

    A blank cell is NaN, and so is a pressure that was not logged. `supply` (Pa) is None if it was not.
    `scenario` is the one of the rig's that a log of linkrig's own names. If that stages a `fault` of the
    machine or its sensors, the rows end there. `glitches` are the lines on which a reading was blanked.
    `columns`, `command_range` and `notes` say how the log was read, and `senses_output` whether its
    position was the output's.
    """

    file: str
    time: Floats
    command: Floats
    measured: Floats
    supply: Floats | None
    scenario: str | None
    fault: TimedFault | None
    glitches: tuple[int, ...]
    notes: tuple[str, ...]
    columns: tuple[ColumnUse, ...]
    command_range: tuple[float, float]
    senses_output: bool

    @property
    def has_pressure(self) -> bool:
        return bool(np.isfinite(self.measured[1:]).any())

    @property
    def after_gap(self) -> NDArray[np.bool_]:
        """The rows that cannot be predicted, because the commands just before them were not logged."""
        resumed = np.append(-np.inf, self.time[_gap_ends(self.time)])
        rows = self.time - resumed[np.searchsorted(resumed, self.time, "right") - 1] < _RECOVERY
        # Rows that all come in bursts have no gaps between them, but a coarse clock.
        return rows if rows.mean() < 0.5 else np.zeros_like(rows)

    def until(self, row: int) -> Recording:
        """The rows before `row`."""
        return replace(
            self,
            time=self.time[:row],
            command=self.command[:row],
            measured=self.measured[:, :row],
            supply=None if self.supply is None else self.supply[:row],
        )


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
    columns = choose_columns(log, layout.columns, machine.output)
    channels = dict(zip(columns, log.read(list(columns.values())), strict=True))
    if fault is not None:
        channels = {name: _before(fault, channel, path) for name, channel in channels.items()}
    position = next(name for name in POSITIONS if name in channels)
    _check_time(log, channels[position].time)
    channels, left_out = _without_empty(log, channels)
    scaling = Scaling(log, channels, layout, machine)
    values = {"command": scaling.command(), "stroke": scaling.stroke()}
    values |= {name: scaling.pressure(name) for name in _PRESSURES if name in channels}
    channels["stroke"] = channels[position]
    glitches = _blank_glitches(values, channels, machine)
    time, merged = _on_one_clock({name: channels[name].time for name in values}, values)
    against_command = _moves_against_command(time, merged["command"], merged["stroke"], machine)
    scaling.require_within_stroke(values["stroke"], against_command)
    for name in (name for name in _PRESSURES if name in values):
        scaling.require_plausible_pressure(name, values[name])
    if against_command:
        raise scaling.reversal_error()
    blank = np.full(len(time), np.nan)
    recording = Recording(
        file=str(path),
        time=time - time[0],
        command=merged["command"],
        measured=np.array([merged.get(name, blank) for name in ("stroke", "pressure_a", "pressure_b")]),
        supply=held(merged["pressure_supply"]) if "pressure_supply" in merged else None,
        scenario=scenario.name if scenario else None,
        fault=fault,
        glitches=glitches,
        notes=(*log.notes, *left_out, *unused_pressures(log, columns), *scaling.notes),
        columns=tuple(scaling.uses),
        command_range=scaling.command_range,
        senses_output=scaling.senses_output,
    )
    return replace(recording, notes=(*recording.notes, *_gap_notes(recording)))


def _gap_ends(time: Floats) -> NDArray[np.intp]:
    intervals = np.diff(time)
    return 1 + np.flatnonzero(intervals > max(_GAP * np.median(intervals), _LONGEST_INTERVAL))


def _gap_notes(recording: Recording) -> Iterator[str]:
    def described(time: Floats, ends: NDArray[np.intp]) -> str:
        end = ends[np.argmax(time[ends] - time[ends - 1])]
        others = f", the longest of {len(ends)} gaps" if len(ends) > 1 else ""
        return f"from {time[end - 1]:.4g} to {time[end]:.4g} s{others}"

    time = recording.time
    gaps = _gap_ends(time)
    if recording.after_gap.any():
        yield f"The log has no rows {described(time, gaps)}. The model starts anew after a gap."
    commanded = time[np.isfinite(recording.command)]
    if len(commanded) >= MIN_ROWS and len(blanks := _gap_ends(commanded)) > len(gaps):
        yield f"The command is not logged {described(commanded, blanks)}, and was taken to hold meanwhile."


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


def _check_time(log: DataLog, time: Floats) -> None:
    if len(time) < MIN_ROWS:
        raise log.error(f"the log has {len(time)} rows of data; a fit needs {MIN_ROWS} or more")
    intervals = np.diff(time)
    if not 0 < (usual := np.median(intervals)) <= _LONGEST_INTERVAL:
        unit = "ms" if usual < 500 else "us" if usual < 5e5 else "ns"
        remedy = f"give the unit, as in --unit time={unit}, or " * bool(usual)
        if (intervals == 1).all():
            remedy = "if the column counts rows, give the time from row to row, as in --unit time=10ms, or "
        raise log.error(
            f"the rows are {usual:g} s apart; {remedy}log at 50 Hz or more with the fractions of a second"
        )
    if intervals.sum() < _LEAST_DURATION:
        raise log.error(
            f"the log lasts only {intervals.sum():.2g} s; give the unit, as in --unit time=min, or "
            "--unit time=day for a spreadsheet's dates"
        )
    if intervals.sum() > MAX_DURATION:
        raise log.error(f"the log is over the limit of {MAX_DURATION:g} s; cut out the part to fit")


def _without_empty(log: DataLog, channels: dict[str, Channel]) -> tuple[dict[str, Channel], list[str]]:
    """The channels that hold readings, and a note of the rest. A missing pressure sensor may read zero."""
    empty = []
    for name, channel in channels.items():
        readings = channel.values[np.isfinite(channel.values)]
        if len(readings) < (1 if "command" in name else MIN_ROWS // 2) or (
            name in _PRESSURES and not readings.any()
        ):
            if name in ("command", *POSITIONS):
                raise log.error(
                    f"the column '{channel.column.header}' is all but empty; a fit needs {name} too"
                )
            empty.append(name)
    listed = ", ".join(f"'{channels[name].column.header}'" for name in empty)
    kept = {name: channel for name, channel in channels.items() if name not in empty}
    return kept, [f"Left out for holding no readings: {listed}."] if empty else []


def _blank_glitches(
    values: Mapping[str, Floats], channels: Mapping[str, Channel], machine: Machine
) -> tuple[int, ...]:
    """Blank single readings that leap far from both of their neighbours, and return their lines."""
    lines = set()
    for name in values.keys() - {"command"}:
        rows = np.flatnonzero(np.isfinite(values[name]))
        known = values[name][rows]
        smooth = median_filter(known, 3, mode="mirror")
        # A column in the wrong unit must reach the check that says so.
        span = max(np.ptp(machine.stroke) if name == "stroke" else machine.supply.pressure, np.ptp(smooth))
        leaping = rows[np.abs(known - smooth) > _GLITCH * span]
        values[name][leaping] = np.nan
        own = channels[name].lines
        lines |= set((leaping + 1 if own is None else own[leaping]).tolist())
    return tuple(sorted(lines))


def held(values: Floats) -> Floats:
    """Each blank takes the value before it; leading blanks take the first value."""
    known = np.isfinite(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def _moves_against_command(time: Floats, command: Floats, stroke: Floats, machine: Machine) -> bool:
    """Whether the travel in each `TRAVEL_WINDOW` falls as the command rises."""
    marks = np.linspace(time[0], time[-1], max(round((time[-1] - time[0]) / TRAVEL_WINDOW), 5) + 1)
    commanded = np.diff(np.interp(marks, time, np.append(0.0, np.cumsum(held(command)[:-1] * np.diff(time)))))
    travel = np.diff(np.interp(marks, time, held(stroke)))
    along = travel @ commanded / (np.linalg.norm(travel) * np.linalg.norm(commanded) or 1.0)
    return bool(along < -0.5 and travel @ np.sign(commanded) < -0.01 * np.ptp(machine.stroke))
