"""Poses where the Jacobian loses rank: crossing them on the smooth branch, and leaving them.

Close to such a pose rounding error is divided by the distance once for position, and again for each rate.
A *bridge* avoids that: the smooth branch is analytic, so the polynomial that matches exact positions,
velocities and accelerations on both sides continues it through the pose.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from linkrig.common.arrays import Flags, Floats, Ints
from linkrig.mechanisms.constraints.equations import DrivenEquations, Pose

CROSSING_MISFIT = 1e-9
"""Of the linkage's size. Two motions that miss each other by a greater error of length do not cross."""

WIDEST_BRIDGE = 0.05
"""The most that any joint moves from a bridge's centre to its end, in radians or sizes."""

_NODES = np.array([-2.0, -1.0, 1.0, 2.0])
_STEP_OFF = 0.01
_SPREADS = (1.0, 3.0, 10.0) * 8


def _powers(at: Floats) -> Floats:
    """Values of 1, t, t², … and of their two derivatives: (3, len(at), 12)."""
    identity = np.eye(3 * len(_NODES))
    return np.array([polynomial.polyval(at, polynomial.polyder(identity, order)).T for order in range(3)])


_HERMITE = _powers(_NODES).reshape(3 * len(_NODES), -1)


@dataclass(frozen=True, eq=False)
class Bridge:
    """The branch within `half_width` of `centre`, between the two ordinary poses `ends`."""

    centre: float
    half_width: float
    coefficients: Floats
    ends: tuple[Pose, Pose]

    def states(self, at: Floats) -> Floats:
        """x, x' and x'': (3, joints, len(at))."""
        local = (at - self.centre) / self.half_width
        derivatives = (polynomial.polyder(self.coefficients, k, 1 / self.half_width) for k in range(3))
        return np.array([polynomial.polyval(local, derivative) for derivative in derivatives])

    def state(self, at: float) -> Floats:
        return self.states(np.array([at]))[:, :, 0]


def extrapolate(state: Floats, step: float) -> Floats:
    return np.asarray(state[0] + step * state[1] + step**2 / 2 * state[2])


def build_bridge(equations: DrivenEquations, state: Floats, centre: float) -> Bridge | None:
    """Continue the branch through `state` across `centre`, or None if it does not carry on."""
    widest = WIDEST_BRIDGE / float(np.abs(state[1]).max())
    best, least = None, np.inf
    for half_width in widest / 1.6 ** np.arange(9):
        trial = _fit(equations, state, centre, half_width)
        if trial is None:
            continue
        bridge, error = trial
        if error < least:
            best, least = bridge, error
        if error < 2e-11 or error > 10 * least:
            break
    if best is None:
        return None
    inside = best.states(centre + best.half_width * np.linspace(-0.9, 0.9, 7))[0].T
    allowed = CROSSING_MISFIT + 2 * max(equations.misfit(end.state[0]) for end in best.ends)
    return best if max(equations.misfit(x) for x in inside) <= allowed else None


def _fit(
    equations: DrivenEquations, state: Floats, centre: float, half_width: float
) -> tuple[Bridge, float] | None:
    """A bridge, and its error in acceleration at two poses that it was not fitted to."""
    driver, solved = equations.driver, []
    for offset in half_width * np.array([*_NODES, -1.4, 1.4]):
        guess = extrapolate(state, centre + offset - state[0, driver])
        pose = equations.solve(guess)
        if pose is None or np.abs(pose.state[0] - guess).max() > 0.2 * abs(offset) * np.abs(state[1]).max():
            return None
        solved.append(pose)
    data = np.array([pose.state for pose in solved[:4]]).transpose(1, 0, 2)
    # Fitting about a node keeps the rounding error of large angles out of the high powers.
    origin = data[0, 1].copy()
    data[0] -= origin
    data *= (half_width ** np.arange(3))[:, None, None]
    coefficients = np.linalg.solve(_HERMITE, data.reshape(len(_HERMITE), -1))
    coefficients[0] += origin
    bridge = Bridge(centre, half_width, coefficients, (solved[1], solved[2]))
    error = max(np.abs(bridge.state(pose.state[0, driver])[2] - pose.state[2]).max() for pose in solved[4:])
    return bridge, float(error / np.abs(state[1]).max() ** 2)


def singular_position(equations: DrivenEquations, bridge: Bridge) -> float:
    """Where the least singular value, which falls and rises like a V, reaches zero."""
    position = bridge.centre
    for reach in bridge.half_width * np.array([0.9, 2e-2, 2e-4]):
        before, after = map(
            equations.least_singular_value, bridge.states(position + np.array([-reach, reach]))[0].T
        )
        position += reach * (before - after) / ((before + after) or 1.0)
    return float(position)


def leave(equations: DrivenEquations, x: Floats, rates: dict[int, float]) -> Pose | None:
    """An ordinary pose a little way from the singular pose `x`, on the motion whose x' is nearest `rates`.

    With no rates given, it is the slowest motion that moves every joint: a parallelogram stays one.
    """
    random = np.random.default_rng(0)
    found: list[tuple[float, Pose]] = []
    for step in (_STEP_OFF, -_STEP_OFF, _STEP_OFF / 30, -_STEP_OFF / 30):
        for near in _assemblies_beside(equations, x, step, rates, random):
            pose = equations.solve(near)
            if pose is not None and np.abs(pose.state[0] - x).max() < 0.7:
                there = pose.state[1] - step * pose.state[2]
                still = np.abs(pose.state[1:]).max(axis=0) < 1e-6
                found.append((_mismatch(there, still, rates), pose))
        if found:
            return min(found, key=lambda entry: entry[0])[1]
    return None


def _mismatch(rate: Floats, still: Flags, wanted: dict[int, float]) -> float:
    miss = sum((rate[joint] - given) ** 2 for joint, given in wanted.items())
    return float(miss + 1e-3 * np.count_nonzero(still) + 1e-6 * (rate @ rate))


def _assemblies_beside(
    equations: DrivenEquations, x: Floats, step: float, rates: dict[int, float], random: np.random.Generator
) -> Iterator[Floats]:
    """Assembled poses with the driver a `step` from where it is in `x`."""

    def scattered(start: Floats, joints: Ints, rows: Ints) -> Iterator[Floats]:
        for spread in _SPREADS:
            guess = start.copy()
            guess[joints] += step * spread * random.standard_normal(len(joints))
            near = equations.project(guess, joints, rows)
            if near is not None and np.abs(near - x).max() < 0.7:
                yield near

    def mismatch(near: Floats) -> float:
        return _mismatch((near - x) / step, np.abs(near - x) < 1e-7 * abs(step), rates)

    stepped = x.copy()
    stepped[equations.driver] += step
    if len(equations.moving) < 4:
        yield from scattered(stepped, equations.plan.joints, equations.plan.rows)
    if len(equations.moving) > 1:
        # Chance would seldom put many singular groups on the right motion at once, so each chooses its own.
        for group in equations.moving:
            best = min(scattered(stepped, group.joints, group.rows), key=mismatch, default=None)
            if best is None:
                return
            stepped = best
        yield stepped
