"""The search for a log's parameters: which effects it supports, their values, and how far to trust them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.fitting.misfit import Misfit
from linkrig.hil.fitting.parameters import Choice, Parameter
from linkrig.hil.fitting.replay import Replay
from linkrig.hil.fitting.rig_keys import Reach
from linkrig.sim.hydraulics.machine import Machine

# Seconds over which predictions run free of the readings. Longer ones drift, which scatters friction, but a
# stroke alone shows the valve only as it drifts.
_MEMORY, _STROKE_MEMORY = 0.3, 1.0
_DETUNINGS = np.geomspace(1 / 6, 6, 37)  # on the inertia; the middle one is 1
# Where a slope at the rig's value says little of the best one. All in SI.
_SCANS = {"dead_time": (0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35), "valve_frequency": (1, 2, 4, 8, 16, 32)}
_MOST_UNCERTAIN = 0.1
_SUPPORTED = 3.0  # standard deviations from the rig's value, for an optional effect to be kept
_REFUTING = 0.15  # of the misfit
_ENTANGLED = 0.8
_EXPLAINED = 1.25  # times the white noise: no effect is left to look for
_LEAST_GAIN = 0.03  # of the misfit
_DECISIVE = 0.7  # likewise: one that halves
_SWITCHED_ON = 0.99  # times its start, which itself stands for a part that is absent
_TRIES = 3


@dataclass(frozen=True)
class Estimate:
    """A parameter's `value` and standard `uncertainty`, in SI. One that is not `identified` keeps its start.

    `rival` is the parameter whose effect on this log is most like its own, if there is one.
    """

    parameter: Parameter
    value: float
    uncertainty: float
    identified: bool
    rival: str | None

    @property
    def doubt(self) -> float:
        """The uncertainty as a share of the value or, for one near zero, of the parameter's floor."""
        return self.uncertainty / max(abs(self.value), self.parameter.floor)

    @property
    def at_bound(self) -> bool:
        """Whether the search ran to an end of the parameter's range, other than zero."""
        parameter = self.parameter
        nearest = min(abs(self.value - bound) for bound in parameter.bounds)
        return self.identified and nearest < 1e-3 * max(parameter.scale, abs(self.value)) < abs(self.value)


class Search:
    """Fits the `choice` of parameters to one replay, from the rig's values or from an `earlier` search."""

    def __init__(
        self, machine: Machine, replay: Replay, choice: Choice, reach: Reach, earlier: Search | None = None
    ):
        self.misfit = misfit = Misfit(machine, replay, [each for group in choice for each in group], reach)
        self._wanted, self._optional, self._others = (
            [misfit.place(each.name) for each in group] for group in choice
        )
        self._memory = _MEMORY if replay.recording.has_pressure else _STROKE_MEMORY
        # An effect must gain more than chance would from the log's independent stretches.
        self._least_gain = max(_LEAST_GAIN, 3 * _MEMORY / replay.recording.time[-1])
        misfit.free, misfit.memory = list(self._wanted), self._memory
        if earlier is None:
            misfit.x[[place for place in self._wanted if misfit.parameters[place].absent]] *= _SWITCHED_ON
            self._approach()
        else:
            misfit.x, misfit.free = earlier.misfit.x.copy(), sorted({*self._wanted, *earlier.misfit.free})
            misfit.choose_timing()
            misfit.improve()
            if misfit.excess() > _EXPLAINED:
                self._choose_resonance()
        misfit.improve()

    def find_effects(self) -> None:
        """Free each optional parameter that lessens the misfit enough, and hold any that others outdate."""
        self._extend(self._optional, self._least_gain)
        misfit = self.misfit
        while kept := [at for at in misfit.free if at in self._optional and not self._adds_part(at)]:
            loss, place = min(zip(misfit.promises(kept), kept, strict=True))
            if loss > 2 * self._least_gain or not misfit.attempt(
                partial(self._hold, place), -self._least_gain
            ):
                break

    def settle(self) -> tuple[Estimate, ...]:
        """Hold whichever the log identifies worst, and fit again, until the rest are sound."""
        misfit, spread = self.misfit, np.zeros(len(self.misfit.x))
        covariance, borrowed = misfit.covariance([])
        spread[misfit.free] = np.sqrt(np.diag(covariance))
        rivals = dict(
            zip(misfit.free, _rivals(covariance, [misfit.parameters[at] for at in misfit.free]), strict=True)
        )
        needed: set[int] = set()
        if misfit.shows_nothing():
            misfit.x, misfit.free = misfit.start.copy(), []
        while misfit.free:
            # Of two that act alike one stays free, whatever it borrows: their joint effect is well known.
            doubts = zip(self._doubts(np.sqrt(np.diag(covariance))), misfit.free, strict=True)
            doubt, worst = max((each for each in doubts if each[1] not in needed), default=(0.0, 0))
            if doubt <= 1:
                spread[misfit.free] = np.sqrt(np.diag(covariance) + borrowed)
                break
            # However rough a value is, it is better than one of the rig's that the log refutes.
            if not misfit.attempt(partial(self._hold, worst), -max(_REFUTING, 2 * self._least_gain)):
                needed.add(worst)
            elif misfit.free:
                covariance, borrowed = misfit.covariance([at for at in self._wanted if at not in misfit.free])
        return tuple(
            Estimate(
                parameter=parameter,
                value=float(misfit.values[place]) if place in misfit.free else parameter.start,
                uncertainty=float(spread[place] * parameter.scale),
                identified=place in misfit.free,
                rival=rivals[place],
            )
            for place, parameter in enumerate(misfit.parameters)
            if place in self._wanted or place in misfit.free
        )

    def missing_effects(self) -> list[Parameter]:
        """Those of the other parameters that would explain much of what is left. This ends the search."""
        before = set(self.misfit.free)
        self._extend(self._others, max(0.2, self._least_gain), most=2)
        return [self.misfit.parameters[place] for place in self.misfit.free if place not in before]

    def _approach(self) -> None:
        """Short memories forgive a resonance that is out of step, so they lead from a poor start."""
        misfit = self.misfit
        misfit.memory = self._memory / 10
        names = {misfit.parameters[place].name: place for place in misfit.free}
        if not misfit.replay.recording.has_pressure:
            if "overlap" in names:
                misfit.scan(names["overlap"], [0.0])
            if (place := names.get("valve_gain")) is not None:
                misfit.scan(place, misfit.values[place] * np.geomspace(1 / 50, 50, 12))
        for misfit.memory in (self._memory / 10, self._memory / 3):
            misfit.improve(12)
        misfit.memory = self._memory
        misfit.choose_timing()
        self._choose_resonance()
        misfit.improve()

    def _choose_resonance(self) -> None:
        """Jump to the resonance that explains the log best: each of its aliases is a minimum too."""
        misfit = self.misfit
        names = {misfit.parameters[place].name: place for place in misfit.free}
        for place in [names[name] for name in ("inertia", "bulk_modulus") if name in names][:1]:
            misfit.scan(place, misfit.values[place] * _DETUNINGS)

    def _extend(self, offered: Sequence[int], least_gain: float, most: int = 0) -> None:
        misfit, offered = self.misfit, [place for place in offered if self._can_show(place)]
        for _ in range(most or len(offered)):
            left = [place for place in offered if place not in misfit.free]
            if not left or misfit.excess() < _EXPLAINED:
                return
            ranked = self._ranked(left, least_gain)
            # The first that really gains is kept. One that did not is not tried again.
            for place in ranked[:_TRIES]:
                if misfit.attempt(partial(self._free, place), least_gain):
                    break
                offered.remove(place)
            else:
                return

    def _can_show(self, place: int) -> bool:
        """A stroke alone shows the resonance only if the rows resolve it."""
        recording = self.misfit.replay.recording
        if self.misfit.parameters[place].name != "bulk_modulus" or recording.has_pressure:
            return True
        return bool(self.misfit.machine().resonance().min() * np.median(np.diff(recording.time)) < 0.25)

    def _ranked(self, offered: Sequence[int], least_gain: float) -> list[int]:
        """The likeliest first."""
        misfit, parts = self.misfit, [place for place in offered if self._adds_part(place)]
        rest = [place for place in offered if place not in parts]
        promised = sorted(zip(misfit.promises(rest), rest, strict=True)) if rest else []
        likely = [place for change, place in promised if change < -least_gain / 3]
        return parts * (misfit.excess() > 2 * _EXPLAINED) + likely

    def _adds_part(self, place: int) -> bool:
        """A compensator that the rig lacks changes all the pressures at once, so no slope can promise it."""
        parameter = self.misfit.parameters[place]
        return parameter.name == "compensator" and parameter.absent

    def _free(self, place: int) -> None:
        misfit, parameter = self.misfit, self.misfit.parameters[place]
        misfit.free.append(place)
        if self._adds_part(place):
            misfit.x[place] *= _SWITCHED_ON
            self._start_again(place)
            return
        cost = misfit.cost()
        if parameter.name == "bulk_modulus":
            self._choose_resonance()
        if parameter.name == "dead_time":
            misfit.choose_timing()
        misfit.scan(place, _SCANS.get(parameter.name, ()))
        self._refit()
        if misfit.cost() < cost - _DECISIVE and misfit.excess() > _EXPLAINED:
            misfit.attempt(partial(self._start_again, place), 0.0)

    def _start_again(self, place: int) -> None:
        """From the rig's values but for this one, since the others were bent to make up for its lack."""
        misfit = self.misfit
        misfit.x = np.where(np.arange(len(misfit.x)) == place, misfit.x, misfit.start)
        misfit.free = [*self._wanted, place]
        self._approach()

    def _hold(self, place: int) -> None:
        self.misfit.hold(place)
        self._refit()

    def _refit(self) -> None:
        self.misfit.improve(12)
        timing = self.misfit.replay.timing
        self.misfit.choose_timing()
        if self.misfit.replay.timing != timing:
            self.misfit.improve(12)

    def _doubts(self, deviations: Floats) -> Iterator[float]:
        """For each free parameter, a figure above 1 if the rig's value should stay."""
        misfit = self.misfit
        for place, deviation in zip(misfit.free, deviations, strict=True):
            if place in self._wanted or self._adds_part(place):
                yield deviation / misfit.sizes()[place] / _MOST_UNCERTAIN
            else:
                yield _SUPPORTED * deviation / max(abs(misfit.x[place] - misfit.start[place]), 1e-12)


def _rivals(covariance: Floats, parameters: Sequence[Parameter]) -> list[str | None]:
    spread = np.sqrt(np.diag(covariance))
    likeness = np.abs(covariance / np.outer(spread, spread) - np.eye(len(spread)))
    return [parameters[row.argmax()].name if row.max() > _ENTANGLED else None for row in likeness]
