"""The host's reasons not to start a real rig, or to stop it, whatever its controller checks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linkrig.common.errors import NoVerdictError
from linkrig.common.units import show
from linkrig.firmware_interface.reference.safety import range_faults
from linkrig.firmware_interface.wire.messages import Fault, Reply, Sample, State, fault_names, state_name
from linkrig.firmware_interface.wire.parameters import Gains
from linkrig.hil.driving.stream import Report
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.scenario import Limits
from linkrig.sim.hydraulics.nominal import NominalModel

LEAST_REPORTS = 5
"""`standing_stroke` needs this many."""

_OVERRUN = 0.01  # of the stroke: half of the default way from a soft limit to its end stop


def standing_stroke(reports: Sequence[Report], rig: Rig) -> float:
    """Where (m) the rod stands. Raises `NoVerdictError` unless the rig is fit to start."""
    reply, safety = reports[-1].reply, rig.safety
    if reply.state == State.FAULT:
        raise _unfit(f"the controller holds the fault {_faults(reply.faults)}; find its cause before --reset")
    if reply.state != State.DISABLED or reply.command != 0.0:
        raise _unfit(
            f"the controller is {state_name(reply.state)} with its valve at {100 * reply.command:.0f} %, "
            "when it should be disabled and centred; check its firmware with linkrig bench"
        )
    if cause := next(filter(None, (_bad_reading(report.sample, rig) for report in reports)), None):
        raise _unfit(cause)
    strokes = np.array([report.sample.stroke for report in reports])
    places = [float(np.median(part)) for part in np.array_split(strokes, LEAST_REPORTS)]
    if (travel := max(places) - min(places)) > 2 * safety.stroke_noise:
        raise _unfit(
            f"the rod moved {show(travel, 'm', 2)} with the valve centred; wait until it stands still, "
            "or check the valve and the stroke sensor"
        )
    return places[-1]


class Guard:
    """Watches the reports of a rig that stood at `start` (m) when it was enabled."""

    def __init__(self, rig: Rig, nominal: NominalModel, start: float, limits: Limits):
        self.was_active = False
        self._rig, self._nominal, safety = rig, nominal, rig.safety
        # The reference law keeps to its path, while a simpler one moves only because it is behind.
        self._lag = 0.0 if isinstance(rig.gains, Gains) else limits.tracking or 0.0
        overrun = max(_OVERRUN * (rig.machine.stroke[1] - rig.machine.stroke[0]), 2 * safety.stroke_noise)
        self._least = min(safety.stroke_min, start) - overrun
        self._most = max(safety.stroke_max, start) + overrun

    def reason_to_stop(self, report: Report) -> str | None:
        return self._bad_state(report) or _bad_reading(report.sample, self._rig) or self._bad_motion(report)

    def _bad_state(self, report: Report) -> str | None:
        reply = report.reply
        if reply.faults == Fault.HOST_LOST:
            raise NoVerdictError(
                "the controller stopped because it heard nothing from this computer for too long; "
                "check the cable, and close other programs"
            )
        if fault := reported_fault(reply):
            return fault
        if reply.state == State.INIT:
            return "the controller restarted; check its power supply"
        if self.was_active and reply.state != State.ACTIVE:
            return (
                f"the controller went from active to {state_name(reply.state)} unasked; check its interlocks"
            )
        if not abs(reply.command) <= 1.0:
            return f"the controller's valve command is {reply.command:g}; keep it within −1 to 1"
        self.was_active = reply.state == State.ACTIVE
        return None

    def _bad_motion(self, report: Report) -> str | None:
        stroke = report.sample.stroke
        if not self._least <= stroke <= self._most:
            return (
                f"the rod passed a soft limit, to {show(stroke, 'm')}; check the gains, and that a positive "
                "command increases the stroke"
            )
        most = self._rig.safety.mismatch + self._lag / abs(report.sample.gear_ratio)
        if abs(stroke - self._nominal.stroke_at(report.aim.ideal)) > most:
            return (
                f"the rod strayed over {show(most, 'm', 2)} from its path; check the "
                "supply, that nothing blocks it, and that a positive command increases the stroke"
            )
        return None


def reported_fault(reply: Reply) -> str | None:
    if reply.state != State.FAULT and not reply.faults:
        return None
    return f"the controller reported the fault {_faults(reply.faults)}; find its cause before --reset"


def _bad_reading(sample: Sample, rig: Rig) -> str | None:
    safety, sensors = rig.safety, rig.machine.sensors
    faults = range_faults(safety, sample, sensors.has_pressure)
    if faults == Fault.STROKE_SENSOR and sensors.output is not None:
        return (
            "the output's reading is past an end stop; check the sensor, that the controller measures in "
            f"{rig.machine.output_unit} from the same zero as the model, and that it sets measures_output"
        )
    if faults == Fault.STROKE_SENSOR:
        low, high = show(safety.stroke_low, "m"), show(safety.stroke_high, "m")
        return (
            f"the stroke reads {show(sample.stroke, 'm')}, outside {low} to {high}; check the sensor, "
            "and that the controller reports metres from the same zero as the rig's stroke"
        )
    if faults == Fault.PRESSURE_SENSOR:
        a, b, supply = (
            f"{value / 1e5:.4g}" for value in (sample.pressure_a, sample.pressure_b, sample.pressure_supply)
        )
        return (
            f"a pressure reading is impossible (A {a}, B {b}, supply {supply} bar); check the sensors, "
            "and that the controller reports pascals; a machine with none needs pressure = false in [sensors]"
        )
    if (peak := max(sample.pressure_a, sample.pressure_b)) > safety.pressure_max:
        return (
            f"a chamber is at {peak / 1e5:.4g} bar, over the limit of {safety.pressure_max / 1e5:.4g} bar; "
            "check the load and the shock valves"
        )
    return None


def _faults(flags: int) -> str:
    return ", ".join(fault_names(flags)) or "(unnamed)"


def _unfit(cause: str) -> NoVerdictError:
    return NoVerdictError(f"nothing was moved: {cause}")
