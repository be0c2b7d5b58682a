"""What the surroundings do to the machine: slope, wind, a crop stream and the oil's temperature."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from linkrig.common.arrays import Floats
from linkrig.common.toml_files import TomlSection, quantity
from linkrig.mechanisms.linkage.model import Vec3
from linkrig.sim.hydraulics.quantities import Voltage

RATED_TEMPERATURE = 313.15
"""K. Data sheets rate valves and oil at 40 °C."""

GUST_SPACING = 0.05
"""Seconds between the values of a gust history."""

_GUST_VALUES = 4096


class Environment(TomlSection):
    """The rig's surroundings, or what a scenario changes of them.

    The ground falls by `slope` towards `downhill`, an angle about the vertical from the model's x axis.
    `effort` is a steady torque or force on the output, such as the mean wind's. `gust` is the standard
    deviation of one that varies at random over about `gust_time`. A stream of `crop_flow` leaves the output
    at `crop_speed`, `crop_radius` from its axis, on a line that misses the axis by `crop_offset`.
    The valve's coil has its own `voltage` and the oil's temperature, unless they are given here.
    """

    slope: Annotated[float, quantity("rad")] = 0.0
    downhill: Annotated[float, quantity("rad")] = 0.0
    effort: float | str = 0.0
    gust: float | str = 0.0
    gust_time: Annotated[float, quantity("s"), Field(ge=0.1, le=20)] = 1.0
    crop_flow: Annotated[float, quantity("kg/s"), Field(ge=0, le=1e4)] = 0.0
    crop_speed: Annotated[float, quantity("m/s"), Field(ge=0, le=1e3)] = 0.0
    crop_offset: Annotated[float, quantity("m"), Field(ge=-100, le=100)] = 0.0
    crop_radius: Annotated[float, quantity("m"), Field(ge=0, le=100)] = 0.0
    oil_temperature: Annotated[float, quantity("K")] = RATED_TEMPERATURE
    voltage: Voltage | None = None
    coil_temperature: Annotated[float, quantity("K")] | None = None

    @field_validator("slope")
    @classmethod
    def _not_overhanging(cls, slope: float) -> float:
        if abs(slope) > math.pi / 2:
            raise ValueError(f'a slope of {math.degrees(slope):g} deg overhangs; write one such as "10 deg"')
        return slope

    @field_validator("oil_temperature")
    @classmethod
    def _liquid(cls, temperature: float) -> float:
        if not 233.0 <= temperature <= 423.2:
            raise ValueError(
                f'oil at {temperature - 273.15:g} °C is outside -40 to 150 °C; write one such as "40 degC"'
            )
        return temperature

    @field_validator("coil_temperature")
    @classmethod
    def _within_insulation(cls, temperature: float | None) -> float | None:
        if temperature is not None and not 233.0 <= temperature <= 473.2:
            raise ValueError(
                f'a coil at {temperature - 273.15:g} °C is outside -40 to 200 °C; write one such as "80 degC"'
            )
        return temperature

    def tilted(self, gravity: Vec3) -> Vec3:
        """Gravity (m/s²) as the machine on this slope feels it."""
        size = math.hypot(*gravity)
        if not size or not self.slope:
            return gravity
        up = -np.array(gravity) / size
        ahead = np.eye(3)[0 if abs(up[0]) < 0.9 else 1]
        ahead -= (ahead @ up) * up
        ahead /= np.linalg.norm(ahead)
        downhill = math.cos(self.downhill) * ahead + math.sin(self.downhill) * np.cross(up, ahead)
        x, y, z = (size * (math.sin(self.slope) * downhill - math.cos(self.slope) * up)).tolist()
        return x, y, z

    def crop_reaction(self, output_unit: str) -> tuple[float, float]:
        """The stream's steady effort on the output, and the damping with which it resists motion."""
        thrust = self.crop_flow * self.crop_speed
        if output_unit == "m":
            return -thrust, self.crop_flow
        return -thrust * self.crop_offset, self.crop_flow * self.crop_radius**2


@lru_cache(maxsize=32)
def gust_history(gust_time: float, seed: int) -> Floats:
    """Gusts of mean 0 and standard deviation 1, to be played in a circle. They start from calm."""
    rate = math.tau * np.fft.rfftfreq(_GUST_VALUES, GUST_SPACING)
    # Dryden's first-order spectrum, rolled off a decade higher: small eddies average out over a body.
    amplitude = (rate > 0) / np.hypot(1, rate * gust_time) / np.hypot(1, rate * gust_time / 10)
    phase = np.random.default_rng(abs(seed)).uniform(0, math.tau, len(rate))
    gusts = np.fft.irfft(amplitude * np.exp(1j * phase))
    return np.roll(gusts, -np.abs(gusts).argmin()) / gusts.std()
