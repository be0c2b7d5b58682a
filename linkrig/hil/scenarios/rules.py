"""The rules on motion that every sound controller keeps, whatever its law and whatever happened before.

Two fences stand on each side of the output, and close in on the setpoint:

- The *gained* fence follows the output towards the setpoint, and never goes back. An output behind it has
  been driven away from its setpoint, or past it.
- The *due* fence does the same, and also advances at the pace of the slowest sound move. An output behind
  it is late.

Once both due fences have reached the setpoint, the machine must come to rest there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.compiled import compiled
from linkrig.common.units import engineering_unit
from linkrig.hil.scenarios.allowances import Allowances
from linkrig.hil.scenarios.stops import Duty
from linkrig.sim.hydraulics.records import Record

NOT_RUNNING = -1.0
"""What `MotionRules.add` gives for a tick at which the controller need not follow its setpoint."""

# Compiled code takes plain numbers.
_FAULTED, _MAY_STOP, _HALTED, _MAY_WAIT, _RUNS_AGAIN, _MUST_RUN = map(int, Duty)
# After a long way, the output may overshoot by this share of it, up to the allowance for lag.
_OVERSHOOT_SHARE = 0.15
# A swing on the oil dies away by a factor of e in this many coasting times, which is about three periods.
_RINGING = 8.0

_AWAY, _LATE, _REST, _END_STOP = range(4)
_RULES = (
    (
        "driven away from the setpoint",
        "How far the output went past its setpoint, or the wrong way, beyond the distance to brake.",
        "Look for a wrong sign, an overflow or a wound-up integrator in what the valve was told just before.",
    ),
    (
        "late on the way",
        "How far the output fell behind a move at half the speed that the rig and the valve allow.",
        "The controller stopped or slowed with no cause. Look at its command and its fault checks there.",
    ),
    (
        "off the setpoint after arriving",
        "The distance from the setpoint, long after the slowest sound move would have arrived.",
        "The controller stopped with no cause, or has an offset. Look at what happened before this move.",
    ),
    (
        "driven into an end stop",
        "Time for which the rod struck an end stop, or was pushed against it.",
        "Clamp the setpoint to soft limits, and leave room to brake from full speed.",
    ),
)

# A side's coordinate grows towards the setpoint, so the upper side holds its values with the sign turned.
# `pressed` is the time for which the setpoint has been ahead of the due fence, and `standing` the time
# since it moved. A side is `forewarned` if the machine has had the time and the room to brake before it.
_SIDE = np.dtype(
    [*((name, float) for name in ("gained", "due", "pressed", "goal", "standing")), ("forewarned", bool)],
    align=True,
)
# `running` and `calm` are the times since the controller took over, and since both due fences arrived.
# `farthest` is the longest way since the last rest, and `swing` how far the load may swing on the oil.
# `old_swing` is what it had of that when the controller took over.
_STATE = np.dtype(
    [
        *((name, float) for name in ("last", "running", "calm", "farthest", "swing", "old_swing")),
        *((name, bool) for name in ("in_charge", "ran_since_fault", "was_touching")),
    ],
    align=True,
)
# The moment at which a rule came nearest to its limit, and the first at which it was broken.
_WORST = np.dtype([(name, float) for name in ("value", "limit", "time", "broken_at")])


class MotionRules:
    """Takes a run in parts, and keeps only the worst so far of each rule."""

    def __init__(self, allowances: Allowances, tick: float, unit: str):
        self._allowances, self._tick, self._unit = allowances, tick, unit
        self._state, self._sides = np.zeros(1, _STATE), np.zeros(2, _SIDE)
        self._state["last"] = math.nan
        self._worst = np.full(len(_RULES), math.nan, _WORST)
        # Compiled code loads at its first call, which must not fall in a timed run.
        none = np.empty(0)
        rows = dict.fromkeys(("time", "true_output", "true_stroke"), none)
        self.add(rows, (none, none), none, np.empty(0, np.int64))

    def add(
        self, rows: Mapping[str, Floats], goals: tuple[Floats, Floats], opening: Floats, duties: np.ndarray
    ) -> Floats:
        """Judge these ticks. The controller is to steer to a place between the two `goals`.

        It returns for how long (s) the machine has been due to rest at each tick, or `NOT_RUNNING`.
        """
        calm = np.empty(len(opening))
        motion = rows["time"], rows["true_output"], rows["true_stroke"]
        memory = self._state, self._sides, self._worst
        _judge(self._allowances, self._tick, *memory, *motion, *goals, opening, duties, calm)
        return calm

    def checks(self) -> Iterator[Check]:
        """A check for each rule that the run gave something to judge."""
        for rule, (name, note, advice) in enumerate(_RULES):
            value, limit, time, broken_at = self._worst[rule].item()
            if math.isfinite(limit):
                unit, factor = ("ms", 1e3) if rule == _END_STOP else engineering_unit(self._unit)
                yield Check(
                    name,
                    round(factor * value, 9),
                    round(factor * limit, 9),
                    unit,
                    note=note,
                    figure="run",
                    time=time if math.isnan(broken_at) else broken_at,
                    advice=advice,
                )


@compiled
def _judge(
    allowed: Allowances,
    tick: float,
    states: np.ndarray,
    sides: np.ndarray,
    worst: np.ndarray,
    times: Floats,
    outputs: Floats,
    strokes: Floats,
    one_goal: Floats,
    other_goal: Floats,
    openings: Floats,
    duties: np.ndarray,
    calm: Floats,
) -> None:
    state = states[0]
    for row in range(len(times)):
        time, output, opening, duty = times[row], outputs[row], openings[row], duties[row]
        speed = 0.0 if math.isnan(state.last) else (output - state.last) / tick
        state.last = output
        coasting = np.interp(output, allowed.outputs, allowed.coasting)
        state.swing = max(state.swing * math.exp(-tick / (_RINGING * coasting)), abs(speed) * coasting)
        lowest = min(one_goal[row], other_goal[row], allowed.high)
        highest = max(one_goal[row], other_goal[row], allowed.low)
        touching = strokes[row] <= allowed.stroke_low or strokes[row] >= allowed.stroke_high
        strikes, state.was_touching = touching and not state.was_touching, touching

        _find_who_is_in_charge(state, duty, opening)
        if not (state.in_charge or (duty == _MAY_STOP and opening != 0.0)):
            state.running, calm[row] = 0.0, NOT_RUNNING
            continue
        if state.running == 0.0:
            _place_fences(allowed, sides[0], output, speed)
            _place_fences(allowed, sides[1], -output, -speed)
            state.calm, state.farthest, state.old_swing = 0.0, 0.0, state.swing
        state.running += tick

        # Move the fences.
        up = np.interp(output, allowed.outputs, allowed.speed_up)
        down = np.interp(output, allowed.outputs, allowed.speed_down)
        arrived_below = _close_in(allowed, tick, sides[0], lowest, output, speed, up)
        arrived_above = _close_in(allowed, tick, sides[1], -highest, -output, -speed, down)
        state.calm = state.calm + tick if arrived_below and arrived_above else 0.0
        is_due_at_rest = state.calm > allowed.settling
        distance = max(lowest - output, output - highest, 0.0)
        state.farthest = 0.0 if is_due_at_rest else max(state.farthest, distance)

        # Judge what a controller must not do, even while it may stop.
        overshoot = min(max(allowed.overshoot, _OVERSHOOT_SHARE * state.farthest), allowed.lag)
        most = overshoot + state.swing
        # A controller that starts from a stop has no speed of its own to take off.
        if state.running < allowed.reaction and time > allowed.reaction and state.in_charge:
            most = allowed.jump + state.old_swing
        below, above = sides[0].gained - output, sides[1].gained + output
        _judge_side(allowed, sides[0], worst[_AWAY], below, most, time)
        _judge_side(allowed, sides[1], worst[_AWAY], above, most, time)
        pushes = touching and (opening > 0.0 if strokes[row] >= allowed.stroke_high else opening < 0.0)
        contact = tick if (strikes or pushes) and state.running > allowed.reaction else 0.0
        so_far = 0.0 if math.isnan(worst[_END_STOP].value) else worst[_END_STOP].value
        _keep_worst(worst[_END_STOP], so_far + contact, 0.0, time)
        if not state.in_charge:
            calm[row] = NOT_RUNNING
            continue

        # Judge what it must do.
        calm[row] = state.calm
        late = max(sides[0].due - output, sides[1].due + output)
        # An output that has been driven away is late too, which need not be said twice.
        _keep_worst(worst[_LATE], late if late > max(below, above) else 0.0, allowed.lag + state.swing, time)
        if is_due_at_rest:
            _keep_worst(worst[_REST], distance, allowed.rest, time)


@compiled
def _find_who_is_in_charge(state: Record, duty: int, opening: float) -> None:
    """The controller is in charge if it must be running, or has shown by the valve that it is."""
    if duty in (_FAULTED, _MAY_STOP):
        state.in_charge = state.ran_since_fault = False
    elif duty == _HALTED:
        state.in_charge = False
    elif duty == _MUST_RUN or (duty == _RUNS_AGAIN and state.ran_since_fault) or opening != 0.0:
        state.in_charge = state.ran_since_fault = True


@compiled
def _place_fences(allowed: Allowances, side: Record, position: float, speed: float) -> None:
    """Begin where the machine is, with room to brake if it is still moving."""
    side.gained = side.due = position + min(speed, 0.0) * (allowed.reaction + allowed.braking)
    side.pressed, side.goal = 0.0, math.nan


@compiled
def _close_in(
    allowed: Allowances, tick: float, side: Record, goal: float, position: float, speed: float, most: float
) -> bool:
    """Move one side's fences towards the `goal`, and say whether the due one stands still there."""
    goal_moved, side.goal = goal != side.goal, goal
    side.standing = 0.0 if goal_moved else side.standing + tick
    if goal <= side.due:
        side.pressed = 0.0
    else:
        side.pressed += tick
    if side.pressed > allowed.reaction or (side.pressed == 0.0 and not goal_moved):
        side.gained = max(side.gained, position + min(speed, 0.0) * allowed.braking)
    if side.pressed > allowed.reaction + 2 * allowed.braking:
        stoppable = math.sqrt(2 * allowed.acceleration * (goal - side.due))
        side.due += tick * min(allowed.rate, most, stoppable) / 2
    side.gained = min(side.gained, goal)
    side.due = min(max(side.due, side.gained), goal)
    return side.due == goal and not goal_moved


@compiled
def _judge_side(
    allowed: Allowances, side: Record, worst: Record, away: float, most: float, time: float
) -> None:
    """The output is `away` behind this side's gained fence, and may be at `most`.

    A controller that has had fair warning of a setpoint chose the speed at which it got there. So it is
    allowed the plain overshoot, and nothing for a long way or a swing.
    """
    if allowed.is_hurried or side.standing < allowed.reaction + allowed.braking:
        side.forewarned = False
    elif side.gained == side.goal and away < -most:
        side.forewarned = True
    _keep_worst(worst, away, allowed.overshoot if side.forewarned else most, time)


@compiled
def _keep_worst(worst: Record, value: float, limit: float, time: float) -> None:
    """Keep the value that uses the greatest share of its limit. An infinite limit judges nothing."""
    if math.isinf(limit):
        return
    value = max(value, 0.0)
    if value > limit and math.isnan(worst.broken_at):
        worst.broken_at = time
    if not value * worst.limit <= worst.value * limit or (limit == 0.0 and value > worst.value):
        worst.value, worst.limit, worst.time = value, limit, time
