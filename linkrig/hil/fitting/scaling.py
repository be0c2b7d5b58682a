"""Converts a log's percent, volts, counts or degrees to a command, a stroke and pressures in SI."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.units import show, si_factor, split_quantity, to_si
from linkrig.hil.fitting.layout import LogLayout
from linkrig.hil.logs.data_log import Channel, DataLog
from linkrig.hil.logs.headers import unit_spelling
from linkrig.sim.hydraulics.machine import Machine

_COUNTS = ("counts", "count", "cnt", "lsb", "adc", "raw", "bits", "digits")
_SIGNAL_SPANS = {"V": (0.5, 4.5), "mV": (500, 4500), "mA": (4, 20), "%": (0, 100)}
_AMPERES = {"A": 1.0, "mA": 1e-3}
_USUAL_FULL_COMMANDS = (10, 100, 255, 1000, 4095, 10000, 32767)
_OVERTRAVEL = 0.1  # of the stroke


class ColumnUse(NamedTuple):
    """The column with this `header` was taken as `channel`, and its numbers were `read_as` this says."""

    channel: str
    header: str
    read_as: str


class Scaling:
    """Converts one log's `channels`. Its `uses` and `notes` gather what was assumed."""

    def __init__(self, log: DataLog, channels: Mapping[str, Channel], layout: LogLayout, machine: Machine):
        self._log, self._channels, self._layout, self._machine = log, channels, layout, machine
        self._position = "stroke" if "stroke" in channels else "output"
        self.uses: list[ColumnUse] = []
        self.notes: list[str] = []
        self.command_range = self._command_range()
        # The position is this factor times the column's number, plus this offset, in its SI unit.
        self.senses_output, self._factor, self._offset = self._position_line()

    def error(self, message: str, channel: str | None = None, row: int | None = None) -> InputError:
        lines = self._channels[channel or self._position].lines
        return self._log.error(message, None if row is None or lines is None else lines[row])

    def command(self) -> Floats:
        """From −1 to 1. The duty of a second coil counts against that of the first."""
        (low, high), first = self.command_range, self._channels["command"]
        values = first.values
        if (second := self._channels.get("command_retract")) is not None:
            if (unit := self._unit("command_retract")) and self._unit("command") not in ("", unit):
                raise self.error(
                    f"'{second.column.header}' is in {unit}, unlike '{first.column.header}'; give both coils "
                    "in one unit"
                )
            known = np.flatnonzero(np.isfinite(second.values))
            latest = np.maximum(np.searchsorted(second.time[known], first.time, "right") - 1, 0)
            values = values - np.abs(second.values[known[latest]])
            self._use("command_retract", "taken from the command")
        command = (2 * values - low - high) / (high - low)
        if (np.abs(command) > 1.05).any():
            row = int(np.nanargmax(np.abs(command)))
            raise self.error(
                f"a command of {values[row]:g} is outside {low:g} to {high:g}; say what the log holds at "
                f"full command each way, as in --command-range={_likely_range(values)}",
                "command",
                row,
            )
        return np.clip(command, -1.0, 1.0)

    def stroke(self) -> Floats:
        position = self._factor * self._channels[self._position].values + self._offset
        if self.senses_output:
            curves = self._machine.curves
            rising = slice(None, None, 1 if curves.gear_ratio[0] > 0 else -1)
            outputs, strokes, ratios = curves.output[rising], curves.stroke[rising], curves.gear_ratio[rising]
            # Past an end stop the gear ratio is taken to stay.
            beyond = position - np.clip(position, outputs[0], outputs[-1])
            position = np.interp(position, outputs, strokes) + beyond / np.where(
                beyond < 0, ratios[0], ratios[-1]
            )
        return position + to_si(self._layout.stroke_offset, "m", "the stroke's offset")

    def pressure(self, channel: str) -> Floats:
        unit = self._unit(channel)
        self._use(channel, unit or "Pa, for want of a unit")
        return self._channels[channel].values * self._si_factor(channel, "Pa")

    def require_plausible_pressure(self, channel: str, values: Floats) -> None:
        row, supply = int(np.nanargmax(np.abs(values))), self._machine.supply.pressure
        if not supply / 500 < abs(values[row]) < 20 * supply:
            raise self.error(
                f"{channel} peaks at {values[row] / 1e5:.3g} bar, and the supply is {supply / 1e5:g} bar; "
                f"give the unit, as in --unit {channel}=bar",
                channel,
                row,
            )

    def require_within_stroke(self, stroke: Floats, against_command: bool) -> None:
        low, high = self._machine.stroke
        outside = np.abs(stroke - (low + high) / 2) > (0.5 + _OVERTRAVEL) * (high - low)
        if not outside.any():
            return
        row, throughout = int(outside.argmax()), outside.sum() > 0.3 * np.isfinite(stroke).sum()
        remedy = "empty the cells if the sensor failed here, or correct the rig's stroke"
        if throughout:
            remedy = self._placing_advice(against_command)
        unit, ends = self._travel()
        value = self._factor * self._channels[self._position].values[row] + self._offset
        raise self.error(
            f"{'an output' if self.senses_output else 'a stroke'} of "
            f"{show(value if self.senses_output else stroke[row], unit)} is outside the rig's "
            f"{show(min(ends), unit)} to {show(max(ends), unit)}; {remedy}",
            row=None if throughout else row,
        )

    def reversal_error(self) -> InputError:
        """For a rod that moves against its command."""
        readings = [(end - self._offset) / self._factor for end in self._travel()[1]]
        return InputError(
            "the stroke falls when the command is positive; if the valve is wired that way, give "
            f"{self._reversed_range()}, or if the sensor counts the other way, "
            f"{self._calibration(*readings[::-1])}",
            self._log.file,
        )

    def _command_range(self) -> tuple[float, float]:
        unit, coil, why = self._unit("command"), self._machine.valve.coil, ""
        if self._layout.command_range is not None:
            low, high = self._layout.command_range
            if not (np.isfinite([low, high]).all() and low != high):
                raise InputError("the command's range needs two different numbers, such as 4,20")
        elif unit == "%":
            low, high = -100.0, 100.0
        elif unit in _AMPERES and coil is not None:
            high = self._machine.coil_gain * coil.rated_current / _AMPERES[unit]
            low, why = -high, ", by the rig's coil"
        elif not unit or re.fullmatch(r"\W*1\W+1", unit):
            low, high = -1.0, 1.0
            if not unit and not any("linkrig log" in line for line in self._log.comments[:1]):
                self.notes.append(
                    f"'{self._channels['command'].column.header}' has no unit, so 1 was taken as a full "
                    "command. If it is in amperes or volts, give its ends with --command-range."
                )
        else:
            usual = "4,20" if unit == "mA" else _likely_range(self._channels["command"].values)
            raise self.error(
                f"the command is in {unit}; say what it is at full command each way, "
                f"as in --command-range={usual}"
            )
        ends = (f"{end:.4g} {unit}".strip() if len(unit) < 3 else f"{end:.4g}" for end in (low, high))
        self._use("command", "{} retracts fully, {} extends fully".format(*ends) + why)
        return low, high

    def _position_line(self) -> tuple[bool, float, float]:
        machine, unit = self._machine, self._unit(self._position)
        on_output = self._position == "output"
        if self._layout.calibration is not None:
            if len(self._layout.calibration) != 2:
                raise InputError(
                    f"a calibration is two different readings; write one as "
                    f"{self._calibration(0.5, 4.5, on_output)}"
                )
            readings, written = zip(*self._layout.calibration.items(), strict=True)
            on_output = self._means_output(split_quantity(written[0], "the calibration")[1], on_output)
            si_unit = machine.output_unit if on_output else "m"
            ends = [to_si(value, si_unit, "the calibration") for value in written]
            return self._line_through(on_output, readings, ends, "as calibrated")
        if unit.casefold() in _COUNTS or unit in _SIGNAL_SPANS:
            return self._line_of_sensor(unit, on_output or machine.sensors.output is not None)
        on_output = self._means_output(unit, on_output)
        si_unit = machine.output_unit if on_output else "m"
        self._use("output" if on_output else "stroke", unit or f"{si_unit}, for want of a unit")
        return on_output, self._si_factor(self._position, si_unit), 0.0

    def _line_of_sensor(self, unit: str, on_output: bool) -> tuple[bool, float, float]:
        """The rig knows its sensor's counts from `bits`, and a current loop's span from `range`."""
        machine = self._machine
        sensor = machine.sensors.output if on_output else machine.sensors.stroke
        span = machine.output_sensor_range if on_output else machine.stroke_sensor_range
        readings = _SIGNAL_SPANS.get(unit, (0, 2 ** ((sensor and sensor.bits) or 12) - 1))
        known = sensor and (sensor.bits if unit not in _SIGNAL_SPANS else unit == "mA" and sensor.range)
        if not known:
            raise self.error(
                f"the position is in {unit}; say what two readings stand for, such as those at the end "
                f"stops, as in {self._calibration(readings[0], readings[1], on_output)}"
            )
        self.notes.append(
            f"The position's {unit} were scaled by the rig's sensor. If that is not the one logged, give two "
            "readings with --calibration."
        )
        return self._line_through(on_output, readings, span, "by the rig's sensor")

    def _line_through(
        self, on_output: bool, readings: Sequence[float], ends: Sequence[float], why: str
    ) -> tuple[bool, float, float]:
        if not np.isfinite(readings).all() or ends[0] == ends[1]:
            raise InputError("a calibration needs two finite readings, at two different positions")
        unit = self._machine.output_unit if on_output else "m"
        points = (f"{reading:g} is {show(end, unit)}" for reading, end in zip(readings, ends, strict=True))
        self._use("output" if on_output else "stroke", f"{' and '.join(points)}, {why}")
        factor = (ends[1] - ends[0]) / (readings[1] - readings[0])
        return on_output, factor, ends[0] - factor * readings[0]

    def _means_output(self, unit: str, named_output: bool) -> bool:
        """An angle can only be the output's, whatever its column is called."""
        if not unit or self._machine.output_unit != "rad":
            return named_output
        try:
            return bool(si_factor(unit, "rad"))
        except InputError:
            return named_output and self._layout.calibration is None

    def _travel(self, on_output: bool | None = None) -> tuple[str, Floats]:
        """The position's SI unit, and its values at the lower and the upper end stop."""
        machine = self._machine
        if self.senses_output if on_output is None else on_output:
            return machine.output_unit, machine.curves.output[[0, -1]]
        return "m", np.array(machine.stroke)

    def _calibration(self, at_lower: float, at_upper: float, on_output: bool | None = None) -> str:
        unit, ends = self._travel(on_output)
        low, high = (show(end, unit, 5).replace(" ", "") for end in ends)
        return f"--calibration={at_lower + 0.0:.6g}={low},{at_upper + 0.0:.6g}={high}"

    def _reversed_range(self) -> str:
        return "--command-range={1:g},{0:g}".format(*self.command_range)

    def _placing_advice(self, against_command: bool) -> str:
        """For a position that lies outside the rig's travel for much of the log."""
        values, (unit, ends) = self._channels[self._position].values, self._travel()
        least, most = np.nanpercentile(values, [1, 99]) * self._factor
        length, usual = abs(ends[1] - ends[0]), "deg" if unit == "rad" else "mm"
        general = "say what two readings stand for, as in --calibration=READING=POSITION,READING=POSITION"
        if self._layout.calibration is not None or self._offset:
            return f"{general}, or correct the rig's stroke"
        if not self._unit(self._position) and max(abs(least), abs(most), most - least) > 3 * length:
            return f"give the unit, as in --unit {self._position}={usual}, or {general}"
        if self.senses_output or most - least > (1 + _OVERTRAVEL) * length:
            return f"{general}, or correct the rig's stroke"
        if least < -_OVERTRAVEL * length or most > (1 + _OVERTRAVEL) * length:
            offset = round(1e3 * (ends.mean() - (least + most) / 2), 1)
            return f"give where the sensor's zero is; --stroke-offset={offset:g}mm puts the log in mid-stroke"
        from_lower = f"--stroke-offset={ends[0] * 1e3:g}mm"
        if not against_command:
            return f"if the sensor counts from the lower stop, give {from_lower}"
        return (
            "it also falls when the command is positive, so if the sensor counts back from the upper stop, "
            f"give {self._calibration(length / self._factor, 0)}, or if the valve is wired the other way, "
            f"{from_lower} {self._reversed_range()}"
        )

    def _unit(self, channel: str) -> str:
        units = self._layout.units
        either = channel in ("stroke", "output") and (units.get("stroke") or units.get("output"))
        return unit_spelling(units.get(channel) or either or self._channels[channel].unit)

    def _si_factor(self, channel: str, si_unit: str) -> float:
        unit = self._unit(channel)
        try:
            return si_factor(unit, si_unit, f"the unit of {channel}") if unit else 1.0
        except InputError as error:
            way_out = f"use --unit {channel}=UNIT" + " or --calibration" * (channel == self._position)
            raise self.error(f"{error.message}, or {way_out}") from None

    def _use(self, channel: str, read_as: str) -> None:
        column = self._channels.get(channel, self._channels[self._position]).column
        self.uses.append(ColumnUse(channel, column.header, read_as))


def _likely_range(values: Floats) -> str:
    """The narrowest usual range that holds a command's values; it is centred on half if none is negative."""
    most = np.nanmax(np.abs(values))
    full = next((full for full in _USUAL_FULL_COMMANDS if full >= most), np.ceil(most))
    return f"{0 if np.nanmin(values) > 0 else -full:g},{full:g}"
