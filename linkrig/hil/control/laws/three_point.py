"""The three-point law for an on/off valve: extend, stop or retract. It reads only the output.

Its step is firmware_interface/reference/three_point.py. It has no linear model, and so no margins.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from linkrig.common.units import show
from linkrig.firmware_interface.reference import three_point
from linkrig.firmware_interface.reference.three_point import ThreePointGains
from linkrig.hil.control.drive import loop_lag, output_band
from linkrig.hil.control.law import Duty, Gain, Law, Range
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.sizing import size_drive

_DECLARED = {
    "switch_on": Gain("{output}", "the error past which a solenoid goes on"),
    "switch_off_extend": Gain("{output}", "the error at which the extending one goes off"),
    "switch_off_retract": Gain("{output}", "the error at which the retracting one goes off"),
    "pulse": Gain("s", "the least time for which a solenoid stays on", most=60.0),
    "pause": Gain("s", "the least time for which both stay off", most=60.0),
}


class ThreePoint(Law):
    name = "three-point"
    code = three_point
    gains = ThreePointGains
    declared = _DECLARED
    works_on_off = True

    def starting_gains(self, duty: Duty) -> ThreePointGains:
        """Off as far ahead as the output coasts, and on only for an error that one pulse will not overrun."""
        extending, retracting = _coasting(duty)
        lag = loop_lag(duty.machine, duty.rate)
        band = max(0.9 * (duty.rest or 0.0), output_band(duty.machine), extending, retracting)
        return ThreePointGains(
            switch_on=min(band, float(np.ptp(duty.machine.curves.output)) / 5),
            switch_off_extend=min(extending, band),
            switch_off_retract=min(retracting, band),
            pulse=lag,
            pause=2 * lag,
        )

    def search_ranges(self, duty: Duty) -> dict[str, Range]:
        extending, retracting = _coasting(duty)
        lag, band = loop_lag(duty.machine, duty.rate), self.starting_gains(duty).switch_on
        swing = 1 / float(duty.machine.resonance().min())
        widest = min(2 * band, float(np.ptp(duty.machine.curves.output)) / 4)
        return {
            "switch_on": Range(0.3 * min(duty.rest or band, band), widest, log=True),
            "switch_off_extend": Range(0.0, 2.5 * extending),
            "switch_off_retract": Range(0.0, 2.5 * retracting),
            "pulse": Range(0.0, 3 * lag),
            "pause": Range(0.0, 6 * lag + swing),
        }

    def implied(self, written: Mapping[str, float]) -> Mapping[str, float]:
        """Whoever gives only switch_on describes a plain dead band, with no hysteresis and no timers."""
        if "switch_on" not in written:
            return {}
        return dict.fromkeys(_DECLARED, written["switch_on"]) | {"pulse": 0.0, "pause": 0.0}

    def conflict(self, gains: ThreePointGains, machine: Machine) -> tuple[str, str] | None:
        if gains.switch_on > np.ptp(machine.curves.output) / 3:
            size = show(gains.switch_on, machine.output_unit)
            return "switch_on", f"a switch_on of {size} is over a third of the travel; write it with its unit"
        return None


LAW = ThreePoint()


def _coasting(duty: Duty) -> tuple[float, float]:
    """How far the output runs on after each solenoid is told to go off."""
    sizing, lag = size_drive(duty.machine), loop_lag(duty.machine, duty.rate)
    speeds = sizing.speed_extending, sizing.speed_retracting
    extending, retracting = (lag * float(np.median(speed)) for speed in speeds)
    return extending, retracting
