"""Arithmetic that carries exact first and second derivatives along."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class Jet:
    value: Floats
    slope: Floats
    bend: Floats

    @staticmethod
    def variable(value: Floats) -> Jet:
        return Jet(value, np.ones_like(value), np.zeros_like(value))

    def __add__(self, other: Jet | float) -> Jet:
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.slope + other.slope, self.bend + other.bend)
        return Jet(self.value + other, self.slope, self.bend)

    def __mul__(self, other: Jet | float) -> Jet:
        if isinstance(other, Jet):
            bend = self.bend * other.value + 2 * self.slope * other.slope + self.value * other.bend
            return Jet(self.value * other.value, self.slope * other.value + self.value * other.slope, bend)
        return Jet(self.value * other, self.slope * other, self.bend * other)

    def __pow__(self, power: float) -> Jet:
        x = self.value
        return self._through(x**power, power * x ** (power - 1), power * (power - 1) * x ** (power - 2))

    def sin(self) -> Jet:
        return self._through(np.sin(self.value), np.cos(self.value), -np.sin(self.value))

    def asin(self) -> Jet:
        x = self.value
        return self._through(np.arcsin(x), (1 - x**2) ** -0.5, x * (1 - x**2) ** -1.5)

    def _through(self, value: Floats, slope: Floats, bend: Floats) -> Jet:
        """The chain rule, given the outer function and its derivatives at this value."""
        return Jet(value, slope * self.slope, bend * self.slope**2 + slope * self.bend)
