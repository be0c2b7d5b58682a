"""Robust least squares on the plant's prediction errors, and how far its answer can be trusted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from linkrig.common.arrays import Floats
from linkrig.common.progress import Progress, silent
from linkrig.hil.fitting.parameters import Parameter, with_values
from linkrig.hil.fitting.replay import Replay
from linkrig.sim.hydraulics.machine import Machine

# Seconds over which predictions run free of the measurements. Longer ones drift, which scatters friction.
_MEMORY = 0.3
# Short memories forgive a resonance that is out of step, so they lead the search from a poor start.
_MEMORIES = (0.03, 0.1, _MEMORY, _MEMORY)
_DETUNINGS = np.geomspace(1 / 6, 6, 37)  # on the inertia; the middle one is 1
_MOST_UNCERTAIN = 0.1
_ENTANGLED = 0.8
_PRIOR = 10.0  # scales; only keeps the matrices invertible
_HELD = 0.3  # scales: how wrong a parameter may be that keeps the rig's value
_PROBE = 2e-3  # of a parameter's scale: wide enough to step over single sticking events
_OUTLIER = 3.0
_BLOCKS = 16
_FINEST = 1e-5  # of the stroke and of the supply: the plants themselves are no more exact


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


def estimate(
    machine: Machine, replay: Replay, parameters: Sequence[Parameter], progress: Progress = silent
) -> tuple[Estimate, ...]:
    """Fit them all. Then hold whichever the log identifies worst, and fit again, until the rest are sound."""
    problem = _Problem(machine, replay, parameters)
    free = list(range(len(parameters)))
    for stage, memory in enumerate(_MEMORIES):
        progress("Fitting", stage / 5)
        if memory == _MEMORY:
            problem.choose_timing()
            problem.choose_resonance()
        problem.improve(free, memory)
    progress("Working out uncertainties", 0.8)
    covariance, borrowed = problem.covariance(free)
    spread, rivals = np.sqrt(np.diag(covariance)), _rivals(covariance, parameters)
    while free:
        # Of two that act alike one stays free, whatever it borrows: their joint effect is well known.
        doubt = np.sqrt(np.diag(covariance)) / problem.sizes()[free]
        if doubt.max() <= _MOST_UNCERTAIN:
            spread[free] = np.sqrt(np.diag(covariance) + borrowed)
            break
        problem.hold(free.pop(int(doubt.argmax())))
        if free:
            problem.improve(free, _MEMORY)
            covariance, borrowed = problem.covariance(free)
    return tuple(
        Estimate(
            parameter,
            float(problem.x[index] * parameter.scale) if index in free else parameter.start,
            float(spread[index] * parameter.scale),
            index in free,
            rivals[index],
        )
        for index, parameter in enumerate(parameters)
    )


def _rivals(covariance: Floats, parameters: Sequence[Parameter]) -> list[str | None]:
    spread = np.sqrt(np.diag(covariance))
    likeness = np.abs(covariance / np.outer(spread, spread) - np.eye(len(spread)))
    return [parameters[row.argmax()].name if row.max() > _ENTANGLED else None for row in likeness]


class _Problem:
    """`x` holds each parameter in units of its scale."""

    def __init__(self, machine: Machine, replay: Replay, parameters: Sequence[Parameter]):
        self._machine, self._replay, self._parameters = machine, replay, parameters
        self._scale = np.array([parameter.scale for parameter in parameters])
        self._start = np.array([parameter.start for parameter in parameters]) / self._scale
        self._bounds = np.array([parameter.bounds for parameter in parameters]).T / self._scale
        self._known = np.isfinite(replay.measured)
        self._spans = np.array([[machine.stroke[1] - machine.stroke[0]], *2 * [[machine.supply.pressure]]])
        self.x = self._start.copy()

    def sizes(self) -> Floats:
        """What each uncertainty is compared with: the value or, for one near zero, its floor."""
        return np.maximum(np.abs(self.x), [p.floor / p.scale for p in self._parameters])

    def hold(self, index: int) -> None:
        self.x[index] = self._start[index]

    def choose_timing(self) -> None:
        """Take the timing of the commands that explains the log best."""
        misfits = []
        for timing in self._replay.timings:
            self._replay.switches = timing
            misfits.append(self._noise(self.x, _MEMORY).prod())
        self._replay.switches = self._replay.timings[int(np.argmin(misfits))]

    def choose_resonance(self) -> None:
        """Jump to the resonance that explains the log best: each of its aliases is a minimum too."""
        names = [parameter.name for parameter in self._parameters]
        for index in [names.index(name) for name in ("inertia", "bulk_modulus") if name in names][:1]:
            values = np.clip(self.x[index] * _DETUNINGS, *self._bounds[:, index])
            trials = (self._with([index], value) for value in values)
            self.x = min(trials, key=lambda x: self._noise(x, _MEMORY).prod())

    def improve(self, free: list[int], memory: float) -> None:
        noise = self._noise(self.x, memory)

        def residuals(values: Floats) -> Floats:
            misfit = self._errors(self._with(free, values), memory) / noise
            return np.append(misfit, (values - self._start[free]) / _PRIOR)

        def jacobian(values: Floats) -> Floats:
            slopes = self._slopes(self._with(free, values), free, memory) / noise
            return np.vstack([slopes.reshape(len(free), -1).T, np.eye(len(free)) / _PRIOR])

        # SciPy's first step is as long as the starting vector, and nothing at all from a bound at zero.
        low, high = self._bounds[:, free]
        first = np.clip(self.x[free], low + _PROBE, high - _PROBE) + 1.0
        found = least_squares(
            lambda shifted: residuals(shifted - 1.0),
            first,
            lambda shifted: jacobian(shifted - 1.0),
            (low + 1.0, high + 1.0),
            loss="soft_l1",
            f_scale=_OUTLIER,
            ftol=1e-4,
            xtol=1e-5,
            max_nfev=30,
        )
        self.x[free] = found.x - 1.0

    def covariance(self, free: list[int]) -> tuple[Floats, Floats]:
        """That of the free parameters, and the variance that each borrows from errors in the held ones.

        It comes from white noise or, if that is more, from how much stretches of the log disagree, which
        counts errors that last many rows for what they are worth. No length of log averages out the
        integration's error, so the shift from twice the step is added.
        """
        noise = self._noise(self.x, _MEMORY)
        misfit = self._errors(self.x, _MEMORY) / noise
        weight = (1 + (misfit / _OUTLIER) ** 2) ** -0.25
        slopes = self._slopes(self.x, list(range(len(self.x))), _MEMORY) / noise * weight
        information = np.einsum("icn,jcn->ij", slopes[free], slopes)
        white = np.linalg.inv(information[:, free] + np.eye(len(free)) / _PRIOR**2)
        borrowed = _HELD * white @ np.delete(information, free, axis=1)
        pulls = np.array_split((slopes[free] * misfit * weight).sum(axis=1), _BLOCKS, axis=1)
        shifts = white @ np.array([block.sum(axis=1) for block in pulls]).T
        scatter = (shifts**2).sum(axis=1) * _BLOCKS / max(_BLOCKS - len(free), 1)
        widening = np.sqrt(np.maximum(scatter / np.diag(white), 1.0))
        coarser = (self._errors(self.x, _MEMORY, coarseness=2.0) / noise - misfit) * weight
        stepped = white @ np.einsum("icn,cn->i", slopes[free], coarser)
        return white * np.outer(widening, widening) + np.outer(stepped, stepped), (borrowed**2).sum(axis=1)

    def _with(self, free: list[int], values: Floats) -> Floats:
        x = self.x.copy()
        x[free] = values
        return x

    def _errors(self, x: Floats, memory: float, coarseness: float = 1.0) -> Floats:
        """Predicted less measured: zero for a blank cell, and as bad as can be after a divergence."""
        values = dict(zip(self._parameters, x * self._scale, strict=True))
        predicted = self._replay.run(with_values(self._machine, values), memory, coarseness)
        errors = predicted - self._replay.measured
        return np.where(self._known, np.where(np.isnan(errors), self._spans, errors), 0.0)

    def _noise(self, x: Floats, memory: float) -> Floats:
        """Each channel's error, which is its weight. Glitches do not count in full."""
        errors = np.where(self._known, np.abs(self._errors(x, memory)), np.nan)
        clipped = np.minimum(errors, np.nanpercentile(errors, 99, axis=1, keepdims=True))
        return np.asarray(np.sqrt(np.nanmean(clipped**2, axis=1, keepdims=True)) + _FINEST * self._spans)

    def _slopes(self, x: Floats, free: list[int], memory: float) -> Floats:
        slopes = []
        for index in free:
            below, above = np.clip(x[index] + np.array([-_PROBE, _PROBE]), *self._bounds[:, index])
            low, high = x.copy(), x.copy()
            low[index], high[index] = below, above
            slopes.append((self._errors(high, memory) - self._errors(low, memory)) / (above - below))
        return np.array(slopes)
