"""Among a linkage's many assemblies, find the one that is nearest its drawing and within its joints' limits.

Twelve legs of eight assemblies each make 8¹² in all, so they are chosen one structural group at a time.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence, Set

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.constraints.equations import TOLERANCE, Equations, groups_of
from linkrig.mechanisms.constraints.groups import Group, independent_parts
from linkrig.mechanisms.constraints.topology import Constraint, joint_limits
from linkrig.mechanisms.kernels.tables import PlanarTables
from linkrig.mechanisms.linkage.model import Model

_SPREADS = np.geomspace(0.05, 2.5, 40)
_TRIES_WITHIN_LIMITS = 24
_MARGINS = (0.2,) * 4 + (0.05,) * 2 + (0.0,) * 6  # of each joint's range
_MOST_BACKTRACKS = 20  # groups that are solved again, beyond one pass through a part
_AS_DRAWN = 1e-3
# Costs, beside 1 for each squared radian or size from the drawing.
_OF_A_START, _OF_A_BROKEN_LIMIT = 1e4, 1e3
_OF_LOCKING = 0.5  # over the least singular value
_SLACK = 1e-9  # m or rad

_Known = dict[bytes, list[tuple[float, Floats]]]


class AssemblySearch:
    """`start` gives joints the coordinates that they should have, as for `assemble`."""

    def __init__(self, model: Model, start: Mapping[str, float]):
        self._equations = Equations(model, whole_turns=True)
        self.topology = topology = self._equations.topology
        self._asked = {model.joint_index(name) for name in start}
        self._target, self._weights = np.zeros(len(model.joints)), np.ones(len(model.joints))
        for name, value in start.items():
            index = model.joint_index(name)
            self._target[index] = (value - topology.q0[index]) / topology.unit[index]
            self._weights[index] = _OF_A_START
        geared = {name for gear in model.gears for name in gear.joints} | set(model.idle)
        self._wraps = np.array(topology.is_pin) & [name not in geared for name in model.joint_names]
        self._bounds = (joint_limits(model) - topology.q0) / topology.unit
        self._random = np.random.default_rng(0)

    def run(self) -> tuple[Floats, Constraint | None]:
        """The assembly's x. If a constraint cannot be met, that too, with the x that comes nearest."""
        inputs, x = set(self.topology.inputs), self._target.copy()
        for part in independent_parts(self.topology.constraints, set(range(len(x))) - (self._asked & inputs)):
            closed = self._close_part(x, part)
            if closed is None:
                return self._widest_open(x, part)
            x = closed
        return x, None

    def _widest_open(self, x: Floats, part: Group) -> tuple[Floats, Constraint]:
        """A loop that cannot close even by itself, or else the one that the others pull widest open."""
        equations = self._equations

        def nearest(group: Group) -> Floats:
            guesses = (self._within_limits(x, group.joints) if count else x for count in range(8))
            tried = (equations.least_squares(guess, group.joints, group.rows) for guess in guesses)
            return min(tried, key=lambda pose: equations.misfit(pose, group.rows))

        def openness(pair: tuple[Floats, Constraint]) -> tuple[bool, float]:
            misfit = equations.misfit(pair[0], np.array(pair[1].rows))
            return len(pair[1].rows) > 1 and misfit > TOLERANCE, round(misfit, 9)

        loops = (one for one in part.constraints if len(one.rows) > 1)
        alone = [(nearest(Group.of([loop], set(part.joints.tolist()))), loop) for loop in loops]
        if any(openness(pair)[0] for pair in alone):
            return max(alone, key=openness)
        together = equations.least_squares(x, part.joints, part.rows)
        return max(((together, constraint) for constraint in part.constraints), key=openness)

    def _close_part(self, x: Floats, part: Group) -> Floats | None:
        """Hold as much as can be held, letting go first of the inputs that were not asked for."""
        joints = set(part.joints.tolist())
        asked, unasked = self._asked & joints, (set(self.topology.inputs) & joints) - self._asked
        for held in dict.fromkeys(map(frozenset, (asked | unasked, asked, ()))):
            closed = self._close(x, part, joints - held)
            if closed is not None:
                if unasked and not asked and self._broken_limits(closed, part.joints):
                    within = self._with_inputs_moved(closed, part, joints - unasked, unasked)
                    return closed if within is None else within
                return closed
        return None

    def _with_inputs_moved(self, x: Floats, part: Group, free: Set[int], inputs: Set[int]) -> Floats | None:
        """An assembly within the limits, with the inputs where the loops come nearest to closing there."""
        movable = np.array(sorted(free | inputs), np.int64)
        # A start that is clear of the limits leaves room to move, so narrower ones are tried first.
        span = np.nan_to_num(self._bounds[1] - self._bounds[0], posinf=0.0)
        for attempt, margin in enumerate(_MARGINS):
            bounds = self._bounds + np.outer((margin, -margin), span)
            guess = self._within_limits(x, movable) if attempt else x.copy()
            guess[movable] = np.clip(guess, *bounds)[movable]
            guess = self._equations.least_squares(guess, movable, part.rows, bounds)
            closed = self._close(guess, part, free, strict=True)
            if closed is not None:
                return closed
        return None

    def _close(self, x: Floats, part: Group, free: Set[int], strict: bool = False) -> Floats | None:
        """Close a part by its `free` joints, within their limits if it can be, and if `strict` only so."""
        for piece in independent_parts(part.constraints, free):
            groups, known = groups_of(self._equations.model, piece), _Known()
            # A start that is asked for chooses the assembly, even one that breaks a limit.
            is_chosen = not self._asked.isdisjoint(piece.joints.tolist())
            closed = self._cheapest(x, groups, known, within_limits=not is_chosen)
            if closed is None and not (strict or is_chosen):
                closed = self._cheapest(x, groups, known, within_limits=False)
            if closed is None:
                return None
            x = closed
        return x

    def _cheapest(
        self, x: Floats, groups: Sequence[Group], known: _Known, within_limits: bool
    ) -> Floats | None:
        """Branch and bound over each group's assemblies."""
        best, least, budget = None, math.inf, 4 * len(groups) + _MOST_BACKTRACKS

        def descend(x: Floats, depth: int, cost: float) -> None:
            nonlocal best, least, budget
            if depth == len(groups):
                best, least, budget = x, cost, min(budget, _MOST_BACKTRACKS if depth < 8 else 0)
                return
            budget -= 1
            group = groups[depth]
            for own, closed in self._assemblies(x, group, known):
                if cost + own >= least - 1e-9:
                    return
                if not (within_limits and self._broken_limits(closed, group.joints)):
                    descend(closed, depth + 1, cost + own)
                    if budget <= 0 or least - cost < _AS_DRAWN:
                        return

        descend(x, 0, 0.0)
        return best

    def _assemblies(self, x: Floats, group: Group, known: _Known) -> Iterator[tuple[float, Floats]]:
        """A group's assemblies with their costs, cheapest first. `known` keeps them from an earlier visit."""
        joints, key = group.joints, group.rows.tobytes() + x.tobytes()
        if key in known:
            yield from known[key]
            return
        found: list[tuple[float, Floats]] = []

        def attempt(guess: Floats, bounds: Floats | None = None) -> None:
            closed = self._equations.project(guess, joints, group.rows, bounds)
            if closed is not None:
                closed[joints] = self._in_best_turn(closed)[joints]
                if all(np.abs(closed - other).max() > 1e-5 for _, other in found):
                    distance = float(self._weights[joints] @ (closed - self._target)[joints] ** 2)
                    distance += self._cost_of_locking(closed, group)
                    distance += _OF_A_BROKEN_LIMIT * self._broken_limits(closed, joints)
                    found.append((distance, closed))

        def around_target(spread: float) -> Floats:
            guess = x.copy()
            guess[joints] = self._target[joints] + spread * self._random.standard_normal(len(joints))
            return self._with_loops_turned(guess, group)

        attempt(around_target(0.0))
        given = found[:] if found and found[0][0] < _AS_DRAWN else []
        yield from given
        is_planar_loop = self.topology.geometry is None and len(group.constraints) == 1
        is_dyad = is_planar_loop and len(group.rows) == len(joints) == 3
        # A dyad has two assemblies at most, and the widest starts find the second soonest.
        most = 2 if is_dyad and (self._wraps == self.topology.is_pin)[joints].all() else math.inf
        for spread in (_SPREADS[::-1] if most == 2 else _SPREADS) if len(joints) else ():
            if len(found) == most:
                break
            attempt(around_target(spread))
        for count in range(_TRIES_WITHIN_LIMITS if np.isfinite(self._bounds[:, joints]).any() else 0):
            if len(found) == most or any(not self._broken_limits(closed, joints) for _, closed in found):
                break
            attempt(self._within_limits(x, joints) if count else self._clipped(x, joints), self._bounds)
        known[key] = sorted(found, key=lambda entry: round(entry[0], 9))
        yield from known[key][len(given) :]

    def _cost_of_locking(self, x: Floats, group: Group) -> float:
        """Where inputs must give way, the nearest assembly tends to lie at the very edge of their workspace.

        One input can be driven away from there, but those of a parallel robot could each hardly move.
        """
        dependents = np.intersect1d(group.joints, self.topology.dependents)
        if self.topology.geometry is None or len(group.joints) - len(dependents) < 2 or not len(dependents):
            return 0.0
        jacobian = self._equations.linearise(x)[1][np.ix_(group.rows, dependents)]
        singular = np.linalg.svd(jacobian, compute_uv=False)
        return _OF_LOCKING / float(singular[singular > 1e-9].min(initial=1.0))

    def _with_loops_turned(self, guess: Floats, group: Group) -> Floats:
        """Let each planar loop's closing pin take up the loop's angle."""
        tables, closing = self.topology.tables, self.topology.closing
        if isinstance(tables, PlanarTables):
            gaps = self._equations.linearise(guess)[0]
            for row in (constraint.rows.start for constraint in group.constraints):
                if row < 3 * len(closing) and closing[row // 3] in group.joints:
                    guess[closing[row // 3]] -= gaps[row] * tables.joints["turn"][closing[row // 3]]
        return guess

    def _clipped(self, x: Floats, joints: Ints) -> Floats:
        clipped = x.copy()
        clipped[joints] = np.clip(x[joints], *self._bounds[:, joints])
        return clipped

    def _within_limits(self, x: Floats, joints: Ints) -> Floats:
        """`x` with these joints anywhere within their limits, or within half a turn of their target."""
        low, high = self._bounds[:, joints]
        middle, guess = np.clip(self._target[joints], low, high), x.copy()
        guess[joints] = self._random.uniform(
            np.maximum(low, middle - math.pi), np.minimum(high, middle + math.pi)
        )
        return guess

    def _in_best_turn(self, x: Floats) -> Floats:
        """Each pin in the turn that is nearest its target, of those within its limits if there are any."""
        low, high = self._bounds + np.array([[-_SLACK], [_SLACK]])
        turns = np.floor((self._target - x) / math.tau + 0.5)
        fewest, most = np.ceil((low - x) / math.tau), np.floor((high - x) / math.tau)
        turns = np.where((fewest <= most) & (self._weights == 1), np.clip(turns, fewest, most), turns)
        return np.asarray(x + math.tau * turns * self._wraps)

    def _broken_limits(self, x: Floats, joints: Ints) -> int:
        (low, high), slack = self._bounds[:, joints], _SLACK / self.topology.unit[joints]
        return int(np.count_nonzero((x[joints] < low - slack) | (x[joints] > high + slack)))
