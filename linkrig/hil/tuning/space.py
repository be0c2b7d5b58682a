"""The gains that a search may try, as a unit cube."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.control.law import Duty, Law, LawGains, Range
from linkrig.hil.control.units import ControllerUnits

_TERM_COST = 0.012


class Space:
    """An axis for each gain that has a range and is not `fixed`. The rest keep the values of `base`."""

    OFF = 0.15
    """The part of an axis, at its low end, that stands for a gain switched off."""

    def __init__(
        self, law: Law, duty: Duty, base: LawGains, fixed: Mapping[str, float], units: ControllerUnits
    ):
        self.ranges = {name: span for name, span in law.search_ranges(duty).items() if name not in fixed}
        self._held = {
            name: value for name, value in base._asdict().items() if name not in self.ranges
        } | dict(fixed)
        self._sizes = {name: units.readable().size(law.declared[name]) for name in self.ranges}
        self._type = law.gains

    def gains(self, member: Floats) -> LawGains:
        """Rounded in the user's units before they are tried, so that what is printed is what was tried."""
        values = {
            name: float(f"{_value(span, place) / self._sizes[name]:.4g}") * self._sizes[name]
            for (name, span), place in zip(self.ranges.items(), member.tolist(), strict=True)
        }
        values |= self._held
        idle = [name for name, span in self.ranges.items() if span.needs and not values[span.needs]]
        return self._type(**values | dict.fromkeys(idle, 0.0))

    def complexity(self, gains: LawGains) -> float:
        """What these gains' optional terms add to their cost, so that one that hardly helps is left off."""
        return _TERM_COST * sum(
            bool(span.or_zero and getattr(gains, name)) for name, span in self.ranges.items()
        )

    def member(self, gains: LawGains) -> Floats:
        """The nearest point of the cube."""
        return np.array([_place(span, getattr(gains, name)) for name, span in self.ranges.items()])

    def admit(self, gains: LawGains) -> LawGains:
        """These gains, with those that are not searched put right."""
        return gains._replace(**self._held)


def _value(span: Range, place: float) -> float:
    if span.or_zero:
        if place < Space.OFF:
            return 0.0
        place = (place - Space.OFF) / (1 - Space.OFF)
    return (
        span.least * (span.most / span.least) ** place
        if span.log
        else span.least + (span.most - span.least) * place
    )


def _place(span: Range, value: float) -> float:
    if span.or_zero and value == 0:
        return Space.OFF / 2
    value = min(max(value, span.least), span.most)
    if span.most <= span.least:
        place = 0.0
    elif span.log:
        place = math.log(value / span.least) / math.log(span.most / span.least)
    else:
        place = (value - span.least) / (span.most - span.least)
    return Space.OFF + (1 - Space.OFF) * place if span.or_zero else place
