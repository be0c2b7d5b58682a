"""One assembly branch, traced from the drawn pose as one input moves and the others hold still.

The branch is traced in steps of the solver's own choosing, as a chain of knots. Wanted poses are then
solved from the knots, so how far apart they lie cannot make the linkage jump to another assembly.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.errors import AssemblyError
from linkrig.common.units import show
from linkrig.mechanisms.constraints.equations import DrivenEquations, Pose
from linkrig.mechanisms.constraints.mobility import check_inputs
from linkrig.mechanisms.constraints.motion import block_size, coordinate_unit
from linkrig.mechanisms.constraints.singular import (
    WIDEST_BRIDGE,
    Bridge,
    build_bridge,
    extrapolate,
    leave,
    singular_position,
)
from linkrig.mechanisms.kernels import poses
from linkrig.mechanisms.kernels.tables import Knots
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.limit_positions import LimitPosition, describe_limit, out_of_reach

MAX_KNOTS = 50_000

_KNOT_BUDGET = 20_000_000  # knots times joints squared, which bounds the time spent
_LONGEST_MOVE = 0.12  # of any joint in one step, in radians or sizes
_WELL_CONDITIONED = 0.04
_NEARLY_SINGULAR = 1e-4
_STUCK = 3e-7
_MOST_TURNS_IN_A_CYCLE = 8
_MOST_STALE_PIVOTS = 12
_SEARCHED_SIZES = 20.0


class Branch:
    """Grows as it is asked for poses farther out, so each thread needs its own."""

    def __init__(self, model: Model, input: str):
        self.model, self.input = model, input
        check_inputs(model)
        self._driver = model.joint_index(input)
        self._equations = DrivenEquations(model, self._driver)
        self._topology = topology = self._equations.topology
        self._q0, self._unit = float(topology.q0[self._driver]), float(topology.unit[self._driver])
        self._bridges: list[Bridge] = []
        self._limits: list[LimitPosition | None] = [None, None]
        self._cycle: tuple[float, Floats] | None = None
        self._tabulated: tuple[int, tuple] | None = None
        self._crossings: dict[Bridge, float] = {}
        self._scratch: tuple[int, tuple] = (0, ())
        self._knots = self._first_knots()
        self._seed = self._position(self._knots[0])

    def solve(self, q: Floats) -> Floats:
        """Every joint's coordinate and its two derivatives by the input: (3, joints, len(q))."""
        topology, equations = self._topology, self._equations
        wanted = (q - self._q0) / self._unit
        cycles = self._cover(float(wanted.min()), float(wanted.max()))
        if cycles is not None:
            laps = np.floor(wanted / cycles[0])
            wanted -= laps * cycles[0]
        factors = np.array([topology.unit / self._unit**order for order in range(3)])
        out = np.empty((3, len(topology.q0), len(q)))
        if self._scratch[0] < (block := block_size(topology, len(q))):
            self._scratch = block, tuple(equations.workspace(block))
        arrays = *equations.tables, self._scratch[1], tuple(equations.plan), self._table()
        if not poses.sample(*arrays, self._driver, wanted, topology.q0, factors, out):
            message = "the range comes too close to a limit position to solve; shorten it"
            raise self.model.error(message, self.input, AssemblyError)
        for bridge in self._bridges:
            low, high = (self._position(end) for end in bridge.ends)
            inside = (wanted >= low) & (wanted <= high)
            if inside.any():
                out[:, :, inside] = bridge.states(wanted[inside]) * factors[:, :, None]
                out[0][:, inside] += topology.q0[:, None]
        if cycles is not None:
            for row, advance in zip(out[0], cycles[1] * topology.unit, strict=True):
                if advance:
                    row += laps * advance
        out[0, self._driver] = q
        return out

    def limits(self) -> tuple[LimitPosition | None, LimitPosition | None]:
        """The limit positions below and above the drawn pose; None where the input can go on and on."""
        turns = self._topology.is_pin[self._driver]
        if not (turns and self._find_cycle(_MOST_TURNS_IN_A_CYCLE)):
            for side in (-1, 1):
                self._extend(side * (2 * math.tau if turns else _SEARCHED_SIZES))
        return self._limits[0], self._limits[1]

    def traced_poses(self) -> Floats:
        """Columns of q, a few degrees apart, over all that the input can reach."""
        self.limits()
        return self._topology.coordinates(np.array([knot.state[0] for knot in self._knots])).T

    def period(self) -> float | None:
        """How far a crank turns (rad) before the whole motion repeats, if it does."""
        cycle = self._find_cycle(_MOST_TURNS_IN_A_CYCLE) if self._topology.is_pin[self._driver] else None
        return None if cycle is None else cycle[0]

    def singular_poses(self, low: float, high: float) -> tuple[float, ...]:
        """The input's positions in a range, ends included, at which two motions cross (the first 1000)."""
        low, high = ((q - self._q0) / self._unit for q in sorted((low, high)))
        cycle = self._cover(low, high)
        for bridge in self._bridges[len(self._crossings) :]:
            self._crossings[bridge] = singular_position(self._equations, bridge)
        found = list(self._crossings.values())
        if cycle is not None:
            first = math.floor(low / cycle[0]) - 1
            laps = range(first, min(math.ceil(high / cycle[0]) + 1, first + 1000))
            found = [position + lap * cycle[0] for position in found for lap in laps]
        inside = sorted(position for position in found if low - 1e-7 <= position <= high + 1e-7)
        distinct = inside[:1] + [later for earlier, later in pairwise(inside) if later - earlier > 1e-6]
        return tuple(self._q0 + self._unit * round(position, 9) for position in distinct[:1000])

    def _position(self, pose: Pose) -> float:
        return float(pose.state[0, self._driver])

    def _first_knots(self) -> list[Pose]:
        equations, driver, topology = self._equations, self._driver, self._topology
        drawn = np.zeros(len(topology.q0))
        x = drawn if equations.misfit(drawn) < 2e-15 else equations.project(drawn, topology.dependents)
        if x is None:
            raise self.model.error(
                "the loops do not close as drawn; assemble the model first", kind=AssemblyError
            )
        start = equations.solve(x)
        if start is not None and start.regularity > _NEARLY_SINGULAR:
            return [start]

        if start is not None and start.regularity > _STUCK:
            rates = dict(enumerate(start.state[1]))
        else:
            hinted = {self.model.joint_index(name): rate for name, rate in self.model.branch}
            per_x = self._unit / topology.unit
            first_input = driver == topology.inputs[0]
            rates = {joint: rate * per_x[joint] for joint, rate in hinted.items() if first_input}
        beside = leave(equations, x, rates)
        bridge = None if beside is None else build_bridge(equations, beside.state, 0.0)
        if bridge is not None:
            self._bridges.append(bridge)
            return list(bridge.ends)
        # No motion passes through: the drawing is at a limit position, or the linkage is merely stiff here.
        seed = start if start is not None and start.regularity > 10 * _STUCK else beside
        if seed is None:
            raise self.model.error(
                f"'{self.input}' cannot move the linkage from this pose; start it elsewhere, or free a joint",
                self.input,
                AssemblyError,
            )
        return [seed]

    def _cover(self, low: float, high: float) -> tuple[float, Floats] | None:
        """Trace a range. If one cycle is traced instead, return its length and each joint's advance."""
        farthest = max(-low, high)
        if self._topology.is_pin[self._driver] and farthest > math.tau + 0.1:
            cycle = self._find_cycle(min(int(farthest / math.tau), _MOST_TURNS_IN_A_CYCLE))
            if cycle is not None:
                return cycle
        for side, target in enumerate((low, high)):
            if not self._extend(target, 2 * side - 1):
                raise out_of_reach(self.model, self.input, self.limits(), side)
        return None

    def _find_cycle(self, most_turns: int) -> tuple[float, Floats] | None:
        for turns in range(1, most_turns + 1):
            if self._cycle is not None or not (self._extend(0.0, -1) and self._extend(turns * math.tau)):
                break
            first, last = self._state_at(0.0), self._state_at(turns * math.tau)
            moved = last[0] - first[0]
            advance = np.where(self._topology.is_pin, np.round(moved / math.tau) * math.tau, 0.0)
            if np.abs(moved - advance).max() < 1e-11 and np.allclose(last[1], first[1], atol=1e-7):
                self._cycle = turns * math.tau, advance
        return self._cycle

    def _state_at(self, position: float) -> Floats:
        for bridge in self._bridges:
            if abs(position - bridge.centre) <= bridge.half_width:
                return bridge.state(position)
        knot = min(self._knots, key=lambda knot: abs(self._position(knot) - position))
        pose = self._equations.solve(extrapolate(knot.state, position - self._position(knot)))
        return (pose or knot).state

    def _extend(self, target: float, direction: int = 0) -> bool:
        """Add knots until they pass `target`. False if a limit position comes first."""
        direction = direction or (1 if target > 0 else -1)
        side, end = (1, -1) if direction > 0 else (0, 0)
        step, tried_bridge = math.inf, False
        while True:
            last = self._knots[end]
            beyond = direction * (self._position(last) - target)
            # A singular pose just past the target blurs the poses before it, so it is bridged too.
            clear = last.regularity > _WELL_CONDITIONED or beyond > WIDEST_BRIDGE
            if self._limits[side] is not None or (beyond > 0 and clear):
                return beyond > 0
            if len(self._knots) > min(MAX_KNOTS, max(1500, _KNOT_BUDGET // len(self._topology.q0) ** 2)):
                reached = show(
                    self._q0 + self._unit * self._position(last), coordinate_unit(self.model, self.input)
                )
                raise self.model.error(f"the range is too long to trace; end it before {reached}", self.input)
            if last.regularity > _NEARLY_SINGULAR:
                tried_bridge = False
            elif not tried_bridge:
                tried_bridge = True
                if self._cross(direction):
                    step = math.inf
                    continue
            knot, step = self._advance(last, direction, 1.6 * step)
            if knot is None:
                self._limits[side] = describe_limit(self._equations, last)
            else:
                self._knots.insert(len(self._knots) * side, knot)

    def _advance(self, last: Pose, direction: int, step: float) -> tuple[Pose | None, float]:
        """The next knot and the step to it. No pivot may change much, so none passes zero unseen."""
        x, rate, bend = last.state
        reach = _LONGEST_MOVE * (
            1.0 if self._topology.is_pin[self._driver] else max(1.0, abs(x[self._driver]))
        )
        step = min(step, reach / np.abs(rate).max(), math.sqrt(reach / (np.abs(bend).max() + 1e-30)))
        while last.regularity > _STUCK and step > 1e-14 * (1 + abs(x[self._driver])):
            guess = extrapolate(last.state, direction * step)
            knot = self._equations.solve(guess, last.order)
            if knot is not None:
                change = knot.pivots / last.pivots
                close = np.abs(knot.state[0] - guess).max() < 0.01 * step * np.abs(rate).max() + 1e-9
                if close and change.min(initial=1.0) > 0.6 and change.max(initial=1.0) < 1.7:
                    return self._repivoted(knot), step
            step /= 2
        return None, step

    def _repivoted(self, knot: Pose) -> Pose:
        """Keep each group's order of pivots while it serves: poses that share one are solved together."""
        if not len(knot.pivots):
            return knot
        best, sizes = self._equations.repivoted(knot), self._equations.group_sizes
        least = np.minimum.reduceat(
            np.abs([knot.pivots, best.pivots]), self._equations.plan.pivot_starts[:-1], 1
        )
        # In a large group a stale order multiplies rounding error from each loop to the next.
        serves = np.repeat((sizes <= _MOST_STALE_PIVOTS) & (least[0] >= 0.4 * least[1]), sizes)
        return Pose(
            knot.state, np.where(serves, knot.order, best.order), np.where(serves, knot.pivots, best.pivots)
        )

    def _cross(self, direction: int) -> bool:
        """Bridge the singular pose just ahead, in place of the knots that lead up to it."""
        inward = self._knots[::-direction]
        centre = self._position(inward[0])
        known = next((knot for knot in inward if knot.regularity > 30 * _NEARLY_SINGULAR), inward[-1])
        bridge = build_bridge(self._equations, known.state, centre)
        if bridge is None:
            return False
        near, far = bridge.ends[::direction]
        kept = [knot for knot in inward if direction * (self._position(near) - self._position(knot)) > 1e-9]
        self._knots = [far, near, *kept][::-direction]
        self._bridges.append(bridge)
        self._tabulated = None
        return True

    def _table(self) -> tuple:
        """The knots as `poses.sample` reads them."""
        if self._tabulated is not None and self._tabulated[0] == len(self._knots):
            return self._tabulated[1]
        states = np.array([knot.state for knot in self._knots])
        at = states[:, 0, self._driver].copy()
        orders: dict[bytes, int] = {}
        tables: list[Ints] = []
        order_of_span = []
        for left, right in pairwise(self._knots):
            middle = (self._position(left) + self._position(right)) / 2
            # A span was checked with the pivots of the knot that it was traced from.
            order = (left if middle > self._seed else right).order
            if order.tobytes() not in orders:
                orders[order.tobytes()] = len(tables)
                tables.append(order)
            bridged = any(abs(middle - bridge.centre) < bridge.half_width for bridge in self._bridges)
            order_of_span.append(-1 if bridged else orders[order.tobytes()])
        table = Knots(
            positions=at,
            quintics=_quintics(states, np.diff(at)[:, None]),
            order_of_span=np.array(order_of_span),
            orders=np.array(tables),
        )
        self._tabulated = len(self._knots), tuple(table)
        return self._tabulated[1]


def _quintics(states: Floats, width: Floats) -> Floats:
    """Coefficients, about each span's left knot, of the polynomial that matches x, x' and x'' at both."""
    (x0, v0, a0), (x1, v1, a1) = states[:-1].transpose(1, 0, 2), states[1:].transpose(1, 0, 2)
    position = (x1 - x0 - v0 * width - a0 * width**2 / 2) / width**3
    velocity = (v1 - v0 - a0 * width) / width**2
    acceleration = (a1 - a0) / width
    cubic = 10 * position - 4 * velocity + acceleration / 2
    quartic = (-15 * position + 7 * velocity - acceleration) / width
    quintic = (6 * position - 3 * velocity + acceleration / 2) / width**2
    return np.stack([x0, v0, a0 / 2, cubic, quartic, quintic], axis=-1)
