"""How far the rules for any run let a machine stray, from its drive and the rig's limits.

Nothing here depends on a control law, or on what any controller has been seen to do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.hil.scenarios.builder import ScenarioBuilder
from linkrig.hil.scenarios.exploration import MARGIN
from linkrig.hil.scenarios.faults import DEFAULT_DELAY, TimedFault
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.trajectory import move_time
from linkrig.sim.hydraulics.sizing import size_drive

# Of the working move's travel, where the rig has turned its tracking limit off.
_UNLIMITED_TRACKING = 0.1
# Of the stroke. A rod this near to an end stop touches it.
_TOUCHING = 1e-4


class Allowances(NamedTuple):
    """In SI, and in the output's coordinate unless they say otherwise. One that is infinite is not judged.

    The output may be `lag` behind the slowest sound move. It may go `overshoot` away from its setpoint,
    or up to `lag` after a long way, but only `jump` as it starts again. From `settling` (s) after its
    arrival it stays within `rest`.

    A controller has `reaction` (s) to heed a new setpoint, and `braking` (s) to take the speed off. The
    slowest sound move has half of `rate` and `acceleration`, and at most half of what the valve gives at
    each of the `outputs`, which is `speed_up` and `speed_down`. It need not leave `low` to `high`.

    At each output, the machine goes on for `coasting` (s) after the valve is told to close: the spool must
    move, and the load swings on the oil. No controller is blamed for that distance.

    A controller `is_hurried` if it is told to keep a rate above the rig's, and so does not choose its speed.
    The rod touches an end stop outside `stroke_low` to `stroke_high` (m).
    """

    lag: float
    overshoot: float
    jump: float
    rest: float
    settling: float
    reaction: float
    braking: float
    rate: float
    acceleration: float
    low: float
    high: float
    stroke_low: float
    stroke_high: float
    is_hurried: bool
    outputs: Floats
    speed_up: Floats
    speed_down: Floats
    coasting: Floats

    @property
    def turning(self) -> float:
        """The time (s) from a new setpoint until the machine must be on its way there."""
        return self.reaction + 2 * self.braking


def allowances_of(scenario: Scenario, build: ScenarioBuilder, *, obeys_rate: bool) -> Allowances:
    """For a scenario that has `rules`, on the rig of `build`.

    A controller that `obeys_rate` is told the scenario's rate and acceleration.
    """
    assert scenario.rules is not None
    limits, move, sizing = scenario.rules.widened_to(scenario.limits), build.move, build.sizing
    lag = limits.tracking or _UNLIMITED_TRACKING * move.travel
    overshoot = MARGIN * max(limits.overshoot or lag, limits.rest or 0.0)
    rest = MARGIN * (limits.rest or math.inf)
    if scenario.conditions is not None:
        sizing = size_drive(sizing.machine.under(scenario.conditions))
    machine = sizing.machine
    if machine.environment.gust or machine.load.swinging:
        # Such a machine never comes to rest, so only the tracking limit says how still it must be.
        overshoot, rest = max(overshoot, MARGIN * lag), max(rest, MARGIN * lag)

    rate, acceleration = min(scenario.rate, move.rate), min(scenario.acceleration, move.acceleration)
    coasting = 2 * machine.valve_lag + 1 / (4 * sizing.resonance)
    delays = [fault.size or DEFAULT_DELAY for fault in scenario.faults if fault.kind == "frames-delayed"]
    # A controller that just keeps the tracking limit at the working rate is this late.
    lateness = lag / move.rate

    order = np.argsort(sizing.output)
    speeds = [sizing.speed_extending[order], sizing.speed_retracting[order]]
    if sizing.gear_ratio[0] < 0:
        speeds.reverse()
    (first, last), safety = machine.stroke, build.safety
    touching = _TOUCHING * (last - first)
    return Allowances(
        lag=max(lag, overshoot),
        overshoot=overshoot,
        jump=min(limits.stop_travel or overshoot, overshoot),
        rest=rest,
        settling=MARGIN * (limits.settling or move.time),
        reaction=build.stop_time + lateness + max(delays, default=0.0),
        braking=float(coasting.max()) + rate / acceleration,
        rate=rate,
        acceleration=acceleration,
        low=build.reachable[0],
        high=build.reachable[1],
        # A rig whose soft limit lies on an end stop is meant to go there.
        stroke_low=first + touching if safety.stroke_min > first + 10 * touching else -math.inf,
        stroke_high=last - touching if safety.stroke_max < last - 10 * touching else math.inf,
        is_hurried=obeys_rate and scenario.rate > 1.01 * move.rate,
        outputs=sizing.output[order],
        speed_up=speeds[0],
        speed_down=speeds[1],
        coasting=coasting[order],
    )


def impossible_setpoints(scenario: Scenario, build: ScenarioBuilder) -> Iterator[TimedFault]:
    """The times for which the setpoint is past a soft limit, which firmware may take for a fault."""
    programme, low, high = scenario.setpoints, build.safety.output_min, build.safety.output_max
    ends = [*(time for time, _ in programme.points[1:]), math.inf]
    for (time, setpoint), end in zip(programme.points, ends, strict=False):
        beyond = max(setpoint - high, low - setpoint)
        if beyond <= 0:
            continue
        if programme.shape != "steps" or programme.repeat_every is not None:
            yield TimedFault("impossible-setpoint", 0.0, "either")
            return
        # The ideal trajectory turns round and comes back some time after the setpoint does.
        way_back = move_time(beyond, scenario.rate, scenario.acceleration)
        until = end + way_back + min(scenario.rate / scenario.acceleration, way_back)
        yield TimedFault("impossible-setpoint", time, "either", until=until if end < math.inf else None)
