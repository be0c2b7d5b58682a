"""A rig's ``[safety]`` table, and the limits that a drive gets for whatever the table leaves out."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from linkrig.common.toml_files import BadKey, TomlSection, quantity
from linkrig.common.units import show
from linkrig.firmware_interface.wire.parameters import LARGEST, LEAST_TIME, MOST_TIME, Drive, Safety

_Time = Annotated[float, quantity("s"), Field(ge=2 * LEAST_TIME, le=MOST_TIME)]
_Stroke = Annotated[float, quantity("m")]
_Distance = Annotated[float, quantity("m"), Field(gt=0, lt=LARGEST)]
_Pressure = Annotated[float, quantity("Pa"), Field(gt=0, lt=LARGEST)]

# Leaves 20 ms of the promised 100 for the last tick's way and the controller's loop.
_WATCHDOG = 0.08
_LEAST_TICKS = 1.5


class SafetySection(TomlSection):
    """Every key is optional."""

    watchdog: _Time | None = None
    stroke_min: _Stroke | None = None
    stroke_max: _Stroke | None = None
    stroke_noise: _Distance | None = None
    pressure_noise: _Pressure | None = None
    pressure_max: _Pressure | None = None
    supply_min: Annotated[float, quantity("Pa"), Field(ge=0, lt=LARGEST)] | None = None
    stall_time: _Time | None = None
    mismatch: _Distance | None = None

    def limits(
        self,
        drive: Drive,
        *,
        stroke: tuple[float, float],
        output_at: Callable[[float], float],
        supply: float,
        rate: float,
        pressure_range: float = math.inf,
        stroke_error: float = 0.0,
        pressure_error: float = 0.0,
        standby: float | None = None,
        most_flow: float = math.inf,
        delay: float = 0.0,
    ) -> Safety:
        """The limits for a drive whose end stops are at `stroke` (m), ticking at `rate` (Hz).

        `supply` and the top of the pressure sensors' range are in Pa. Each error is a healthy sensor's
        resolution plus the standard deviation of its noise. `standby` is the supply's reading at rest, if
        that is lower, `most_flow` (m³/s) what a compensator or the pump allows, and `delay` how long (s)
        the flow may lag a command.
        """
        if self.watchdog is not None and self.watchdog * rate < _LEAST_TICKS:
            raise BadKey(
                f"a watchdog of {1e3 * self.watchdog:g} ms would trip between two ticks at {rate:g} Hz; "
                f"give at least {math.ceil(1e3 * _LEAST_TICKS / rate)} ms, or raise the rate",
                "watchdog",
            )
        first, last = stroke
        travel = last - first
        stroke_min, stroke_max = self._soft_limits(first, last)
        output_min, output_max = sorted((output_at(stroke_min), output_at(stroke_max)))
        stroke_noise = self.stroke_noise or max(0.002 * travel, 2 * stroke_error)
        pressure_max = self.pressure_max or min(1.6 * supply, 0.98 * pressure_range)
        speed = min(drive.valve_gain * math.sqrt(supply / 2), most_flow) / max(drive.area_a, drive.area_b)
        # How far the rod moves on trapped oil alone, from no pressure to the supply's.
        give = (
            supply
            / drive.bulk_modulus
            * (travel / 2 + max(drive.volume_a / drive.area_a, drive.volume_b / drive.area_b))
        )
        # On a reversal the rod runs on the old way, while the checks expect it to have turned.
        run_on = (0.1 + 2 * delay) * speed
        least_supply = 0.25 * (supply if standby is None else standby)
        return Safety(
            watchdog=self.watchdog or min(max(_WATCHDOG, 2.5 / rate), MOST_TIME),
            output_min=output_min,
            output_max=output_max,
            stroke_min=stroke_min,
            stroke_max=stroke_max,
            stroke_low=first - 0.05 * travel,
            stroke_high=last + 0.05 * travel,
            stroke_noise=stroke_noise,
            pressure_low=-max(0.03 * supply, 2e5, 6 * pressure_error),
            pressure_high=min(1.02 * pressure_range, 3 * max(supply, pressure_max)),
            pressure_noise=self.pressure_noise or max(0.03 * supply, 2 * pressure_error),
            pressure_max=pressure_max,
            supply_min=least_supply if self.supply_min is None else self.supply_min,
            stall_time=self.stall_time or min(max(0.4, 20 * stroke_noise / speed) + delay, MOST_TIME),
            mismatch=self.mismatch or max(0.05 * travel, 1.5 * give, run_on, 10 * stroke_error),
        )

    def _soft_limits(self, first: float, last: float) -> tuple[float, float]:
        margin = 0.02 * (last - first)
        least = first + margin if self.stroke_min is None else self.stroke_min
        most = last - margin if self.stroke_max is None else self.stroke_max
        for key, value in (("stroke_min", least), ("stroke_max", most)):
            if not first <= value <= last:
                raise BadKey(
                    f"{key} is past an end stop; give a stroke from {show(first, 'm')} to {show(last, 'm')}",
                    key,
                )
        if least >= most:
            raise BadKey(
                f"the soft limits, {show(least, 'm')} and {show(most, 'm')}, leave no room to move; "
                "make stroke_min the smaller",
                "stroke_max" if self.stroke_min is None else "stroke_min",
            )
        return least, most
