"""The units in which a user's controller counts, such as degrees in and PWM counts out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linkrig.common.units import engineering_unit
from linkrig.hil.control.law import Gain

_SHOWN = {
    "1/{output}": "{command}/{output}",
    "1/{output}/s": "{command}/({output}·s)",
    "s/{output}": "{command}·s/{output}",
    "s/m": "{command}/(m/s)",
    "": "{command}",
}


class ControllerUnits(NamedTuple):
    """One `output` unit is `output_size` of `si_output` (m or rad). A wide-open valve is `full` `command`s.

    `written` are the lines of ``[controller]`` that said so.
    """

    si_output: str
    output: str
    output_size: float = 1.0
    command: str = "1"
    full: float = 1.0
    written: tuple[str, ...] = ()

    def size(self, gain: Gain) -> float:
        """How much one of the user's units of this gain is, in SI."""
        power = -1 if "/{output}" in gain.unit else int("{output}" in gain.unit)
        return self.output_size**power / (self.full if gain.command else 1.0)

    def label(self, gain: Gain) -> str:
        """The user's unit of this gain, which is empty for a plain number."""
        template = _SHOWN.get(gain.unit, "{command}·" + gain.unit) if gain.command else gain.unit
        text = template.format(output=self.output, command=self.command)
        return "" if text == "1" else text.removeprefix("1·")

    def readable(self) -> ControllerUnits:
        """These units, or degrees or millimetres and per cent if the user has named none."""
        if self.written:
            return self
        output, count = engineering_unit(self.si_output)
        return self._replace(
            output=output.replace("°", "deg"), output_size=1 / count, command="%", full=100.0
        )


def si_units(output_unit: str) -> ControllerUnits:
    return ControllerUnits(si_output=output_unit, output=output_unit)


def digits(value: float) -> str:
    """Four figures with no exponent, as a controller's screen takes them."""
    return np.format_float_positional(value + 0.0, precision=4, fractional=False, trim="-")
