"""A machine's errors in predicting a log, and robust least squares on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.optimize import least_squares

from linkrig.common.arrays import Floats
from linkrig.hil.fitting.parameters import Parameter
from linkrig.hil.fitting.replay import Replay
from linkrig.hil.fitting.rig_keys import Reach, with_values
from linkrig.sim.hydraulics.machine import Machine

_PRIOR = 10.0  # scales; only keeps the matrices invertible
_HELD = 0.3  # scales: how wrong a parameter may be that keeps the rig's value
_PROBE = 2e-3  # of a parameter's size: wide enough to step over single sticking events
_OUTLIER = 3.0
_BLOCKS = 16
_FINEST = 1e-5  # of the stroke and of the supply: the plants themselves are no more exact
_LEAST_TRAVEL = 30  # times the sensor's noise
_MOST_ROWS = 20_000  # that are compared, evenly spread


def sensor_noise(readings: Floats) -> float:
    """The standard deviation of the white noise on a smooth signal, or of its rounding if that is more."""
    readings = readings[np.isfinite(readings)]
    if len(readings) < 3:
        return 0.0
    bends, steps = np.abs(np.diff(readings, 2)), np.diff(np.unique(readings))
    return float(max(1.48 * np.median(bends) / np.sqrt(6), steps.min() / np.sqrt(12) if len(steps) else 0.0))


class Misfit:
    """`x` holds each parameter in units of its scale, and `free` the places of those being fitted.

    Predictions run free of the readings for `memory` seconds. Only the channels that were logged count.
    """

    def __init__(self, machine: Machine, replay: Replay, parameters: Sequence[Parameter], reach: Reach):
        self._machine, self.replay, self.parameters, self._reach = machine, replay, parameters, reach
        self._scale = np.array([parameter.scale for parameter in parameters])
        self._floors = np.array([parameter.floor for parameter in parameters]) / self._scale
        self._bounds = np.array([parameter.bounds for parameter in parameters]).T / self._scale
        self.start = np.array([parameter.start for parameter in parameters]) / self._scale
        self.x, self.memory = self.start.copy(), 1.0
        self.free: list[int] = []

        known = np.isfinite(replay.measured)
        channels, rows = np.flatnonzero(known.sum(axis=1) > 1), np.flatnonzero(known.any(axis=0))
        if len(rows) > _MOST_ROWS:
            rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False))
        self._compared = np.ix_(channels, rows)
        self._measured, self._known = replay.measured[self._compared], known[self._compared]
        self._spans = np.array([[np.ptp(machine.stroke)], *2 * [[machine.supply.pressure]]])[channels]
        self._noise = (
            np.array([[sensor_noise(row)] for row in replay.measured[channels]]) + _FINEST * self._spans
        )

    @property
    def values(self) -> Floats:
        return self.x * self._scale

    def place(self, name: str) -> int:
        return [parameter.name for parameter in self.parameters].index(name)

    def sizes(self) -> Floats:
        """What each uncertainty is compared with: the value or, for one near zero, its floor."""
        return np.maximum(np.abs(self.x), self._floors)

    def machine(self, x: Floats | None = None) -> Machine:
        x = self.x if x is None else x
        changed = {
            self.parameters[place]: x[place] * self._scale[place]
            for place in np.flatnonzero(x != self.start).tolist()
        }
        return with_values(self._machine, changed, self._reach)

    def hold(self, place: int) -> None:
        self.free.remove(place)
        self.x[place] = self.start[place]

    def cost(self, x: Floats | None = None) -> float:
        """The sum of the logarithms of the channels' errors, so that a fall of 0.1 is one by a tenth."""
        return float(np.log(self._weights(self._errors(self.x if x is None else x))).sum())

    def excess(self) -> float:
        """The most that any channel's error exceeds its sensor's noise by, as a factor."""
        return float((self._weights(self._errors(self.x)) / self._noise).max())

    def shows_nothing(self) -> bool:
        """Whether a stroke alone was logged, and hardly leaves its sensor's noise and steps."""
        travel = np.ptp(self._measured[0, self._known[0]])
        return len(self._measured) == 1 and bool(travel < _LEAST_TRAVEL * self._noise[0, 0])

    def choose_timing(self) -> None:
        """Take the commands' timing that explains the log best. A dead time would cancel the earliest."""
        delayed = any(self.parameters[place].name == "dead_time" for place in self.free)
        costs = []
        for timing in range(len(self.replay.timings) - delayed):
            self.replay.timing = timing
            costs.append(self.cost())
        self.replay.timing = int(np.argmin(costs))

    def attempt(self, change: Callable[[], None], least_gain: float) -> bool:
        """Make the `change`, but undo it unless the cost falls by `least_gain`."""
        cost, before = self.cost(), (self.x.copy(), list(self.free), self.replay.timing, self.replay.step)
        change()
        if self.cost() < cost - least_gain:
            return True
        self.x, self.free, self.replay.timing, self.replay.step = before
        return False

    def scan(self, place: int, values: Iterable[float]) -> None:
        """Jump to the best of these SI `values`, unless the present one is better."""
        tried = np.clip(np.array(list(values)) / self._scale[place], *self._bounds[:, place])
        self.x = min((self.x, *(self._with([place], value) for value in np.unique(tried))), key=self.cost)

    def improve(self, most_steps: int = 30) -> None:
        free = self.free
        if not free:
            return
        self.replay.choose_step(self.machine())
        weights = self._weights(self._errors(self.x))
        last: dict[bytes, Floats] = {}

        def errors(values: Floats) -> Floats:
            if values.tobytes() not in last:
                last.clear()
                last[values.tobytes()] = self._errors(self._with(free, values))
            return last[values.tobytes()]

        def residuals(values: Floats) -> Floats:
            return np.append(errors(values) / weights, (values - self.start[free]) / _PRIOR)

        def jacobian(values: Floats) -> Floats:
            slopes = self._slopes(self._with(free, values), free, errors(values)) / weights
            return np.vstack([slopes.reshape(len(free), -1).T, np.eye(len(free)) / _PRIOR])

        # SciPy's first step is as long as the starting vector, and nothing at all from a bound at zero.
        (low, high), sizes = self._bounds[:, free], self.sizes()[free]
        first = np.clip(self.x[free], low + _PROBE * sizes, high - _PROBE * sizes)
        found = least_squares(
            lambda moved: residuals(first + (moved - 1.0) * sizes),
            np.ones(len(free)),
            lambda moved: jacobian(first + (moved - 1.0) * sizes) * sizes,
            ((low - first) / sizes + 1.0, (high - first) / sizes + 1.0),
            loss="soft_l1",
            f_scale=_OUTLIER,
            ftol=1e-4,
            xtol=1e-5,
            max_nfev=most_steps,
        )
        self.x = self._with(free, first + (found.x - 1.0) * sizes)

    def promises(self, places: Sequence[int]) -> list[float]:
        """By how much the cost would change if each of `places` alone were freed or held, were all linear."""
        errors = self._errors(self.x)
        weights, every = self._weights(errors), list(dict.fromkeys((*self.free, *places)))
        robust = (1 + (errors / weights / _OUTLIER) ** 2) ** -0.25 / weights
        slopes = dict(
            zip(every, (self._slopes(self.x, every, errors) * robust).reshape(len(every), -1), strict=True)
        )

        def best(residuals: Floats, free: Sequence[int]) -> tuple[float, Floats]:
            matrix = np.array([slopes[place] for place in free]).reshape(len(free), residuals.size)
            steps = -np.linalg.solve(matrix @ matrix.T + np.eye(len(free)) / _PRIOR**2, matrix @ residuals)
            left = (residuals + steps @ matrix).reshape(errors.shape)
            return float(np.log(left.std(axis=1) + np.abs(left.mean(axis=1)) / 2 + 1e-3).sum()), steps

        residuals, changes = (errors * robust).ravel(), []
        now = best(residuals, self.free)[0]
        for place in places:
            if place in self.free:
                held = residuals + slopes[place] * (self.start[place] - self.x[place])
                changes.append(best(held, [other for other in self.free if other != place])[0] - now)
            else:
                cost, steps = best(residuals, [*self.free, place])
                blocked = self.x[place] == self._bounds[int(steps[-1] > 0), place]
                changes.append(0.0 if blocked else cost - now)
        return changes

    def covariance(self, doubtful: Sequence[int]) -> tuple[Floats, Floats]:
        """That of the free parameters, and the variance that each borrows from the held `doubtful` ones.

        It comes from white noise or, if that is more, from how much stretches of the log disagree, which
        counts errors that last many rows for what they are worth. No length of log averages out the
        integration's error, so the shift from twice the step is added.
        """
        errors, count = self._errors(self.x), len(self.free)
        noise = np.maximum(self._weights(errors), self._noise)
        misfit = errors / noise
        weight = (1 + (misfit / _OUTLIER) ** 2) ** -0.25
        slopes = self._slopes(self.x, [*self.free, *doubtful]) / noise * weight
        information = np.einsum("icn,jcn->ij", slopes[:count], slopes)
        white = np.linalg.inv(information[:, :count] + np.eye(count) / _PRIOR**2)
        borrowed = _HELD * white @ information[:, count:]
        pulls = np.array_split((slopes[:count] * misfit * weight).sum(axis=1), _BLOCKS, axis=1)
        shifts = white @ np.array([block.sum(axis=1) for block in pulls]).T
        scatter = (shifts**2).sum(axis=1) * _BLOCKS / max(_BLOCKS - count, 1)
        widening = np.sqrt(np.maximum(scatter / np.diag(white), 1.0))
        coarser = (self._errors(self.x, coarseness=2.0) / noise - misfit) * weight
        stepped = white @ np.einsum("icn,cn->i", slopes[:count], coarser)
        return white * np.outer(widening, widening) + np.outer(stepped, stepped), (borrowed**2).sum(axis=1)

    def _with(self, places: Sequence[int], values: Floats | float) -> Floats:
        x = self.x.copy()
        x[list(places)] = values
        return x

    def _errors(self, x: Floats, coarseness: float = 1.0) -> Floats:
        """Predicted less measured: zero for a blank cell, and as bad as can be after a divergence."""
        errors = self.replay.run(self.machine(x), self.memory, coarseness)[self._compared] - self._measured
        return np.where(self._known, np.where(np.isnan(errors), self._spans, errors), 0.0)

    def _weights(self, errors: Floats) -> Floats:
        """Each channel's RMS error, by which it is divided. Glitches do not count in full."""
        sizes = (np.abs(row[known]) for row, known in zip(errors, self._known, strict=True))
        rms = [np.sqrt(np.mean(np.minimum(row, np.percentile(row, 99)) ** 2)) for row in sizes]
        return np.asarray(np.array(rms)[:, None] + _FINEST * self._spans)

    def _slopes(self, x: Floats, places: Sequence[int], errors: Floats | None = None) -> Floats:
        """By central differences or, given the `errors` at `x`, by one-sided ones."""
        slopes = []
        for place in places:
            probe = _PROBE * max(abs(x[place]), self._floors[place])
            if self.parameters[place].name == "dead_time" and self._machine.valve.kind == "on-off":
                # Its solenoid pulls in only on a step of the integration.
                probe = max(probe, 2 * self.replay.step / self._scale[place])
            low, high = x.copy(), x.copy()
            low[place], high[place] = np.clip(x[place] + np.array([-probe, probe]), *self._bounds[:, place])
            if errors is None:
                slopes.append((self._errors(high) - self._errors(low)) / (high[place] - low[place]))
            else:
                other = high if high[place] - x[place] > probe / 2 else low
                slopes.append((self._errors(other) - errors) / (other[place] - x[place]))
        return np.array(slopes)
