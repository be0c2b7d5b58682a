"""The standard scenarios that show how a drive moves when nothing goes wrong."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from linkrig.hil.scenarios.builder import LEAD_IN, ScenarioBuilder
from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.trajectory import move_time
from linkrig.hil.scenarios.working_move import least_increment
from linkrig.sim.hydraulics.environment import Environment


def motion_scenarios(build: ScenarioBuilder) -> Iterator[Scenario]:
    move = build.move
    slew = build.visits("slew", "The working move, there and back.", move, move.end, move.start)
    yield slew
    yield from _steps(build)
    yield _trailer(build)
    yield _slope_hold(build)
    yield _reversal(build)
    yield _end_stop(build)
    cold = Environment(oil_temperature=273.15)
    yield replace(slew, name="cold-oil", description="The slew with the oil at 0 °C.", conditions=cold)
    yield _open_loop(build)


def _steps(build: ScenarioBuilder) -> Iterator[Scenario]:
    low, high = build.safety.output_min, build.safety.output_max
    step = max(build.move.travel / 90, min(4 * least_increment(build.sizing), (high - low) / 4))
    for place, share in (("low", 0.05), ("middle", 0.5), ("high", 0.95)):
        start = min(max(build.output_at(share), low + step), high - step)
        end = start + math.copysign(step, (low + high) / 2 - start)
        text = f"A small step and back, at {share:.0%} of the stroke."
        yield build.visits(f"step-{place}", text, replace(build.move, start=start), end, start)


def _trailer(build: ScenarioBuilder) -> Scenario:
    move = build.move
    swing = move.travel / 18
    # The time of the widest sweep, at a quarter of the working speed and a fifth of the acceleration.
    beat = math.pi * max(4 * swing / move.rate, math.sqrt(5 * swing / move.acceleration))
    path = ((0, 0), (0.7, 1), (1.7, -1), (2.5, 0.3), (3.0, -0.3), (3.9, 0.8), (4.5, 0))
    points = tuple((LEAD_IN + round(beat * when, 2), build.middle + swing * side) for when, side in path)
    text = "Following a target that weaves slowly, as a trailer does beside a harvester."
    return _from_middle(
        build, "trailer", text, duration=points[-1][0] + 1, setpoints=Programme(points, "smooth")
    )


def _slope_hold(build: ScenarioBuilder) -> Scenario:
    sizing = build.sizing
    stall = sizing.least_stall
    if any(sizing.machine.cylinder.vented):
        # Only the load holds a single-acting cylinder the other way.
        stall = float(np.abs(sizing.load / sizing.gear_ratio).min())
    conditions = Environment(slope=math.radians(10), gust=float(0.1 * stall))
    text = "Holding still on a slope, in gusts."
    return _from_middle(build, "slope-hold", text, duration=15.0, conditions=conditions)


def _reversal(build: ScenarioBuilder) -> Scenario:
    move = build.move
    turn = round(move.time / 2 - move.rate / move.acceleration / 2, 2) or 0.01
    back = move_time(move.travel / 2, move.rate, move.acceleration) + move.rate / move.acceleration
    return build.visits(
        "reversal",
        "Called back to the start while at full speed.",
        move,
        duration=round(LEAD_IN + turn + back + build.dwell, 2),
        setpoints=Programme(((LEAD_IN, move.end), (LEAD_IN + turn, move.start))),
    )


def _end_stop(build: ScenarioBuilder) -> Scenario:
    machine = build.sizing.machine
    reach = round(2 * build.stroke_time(0.2) + 1, 2)
    level, how = (1.0, "open") if machine.valve.kind == "on-off" else (0.5, "half open")
    commands = Programme(((LEAD_IN, 0.0), (2 * LEAD_IN, level)), "ramps")
    text = f"The valve held {how} until the rod has run into its upper stop."
    return _valve_worked(build, "end-stop", text, 0.8, commands, 2 * LEAD_IN + 1.5 * reach)


def _open_loop(build: ScenarioBuilder) -> Scenario:
    hold = round(min(build.stroke_time(0.3), 1.5), 2)
    # Each is a command and the share of the hold for which it lasts. An on/off valve has only its time.
    pulses = [(size, 1.0) for size in (0.2, 0.35, 0.5)]
    if build.sizing.machine.valve.kind == "on-off":
        pulses = [(1.0, size) for size, _ in pulses]
    points: list[tuple[float, float]] = []
    for index, (size, share) in enumerate((way * size, share) for size, share in pulses for way in (1, -1)):
        points += (LEAD_IN + 2 * index * hold, size), (LEAD_IN + (2 * index + share) * hold, 0.0)
    text = "Steps of the valve command each way, with no controller."
    return _valve_worked(
        build, "open-loop", text, 0.45, Programme(tuple(points)), LEAD_IN + len(points) * hold
    )


def _from_middle(build: ScenarioBuilder, name: str, text: str, **changes: Any) -> Scenario:
    limits = build.only("tracking", "pressure", "cavitation", "activity")
    return build.visits(name, text, replace(build.move, start=build.middle), limits=limits, **changes)


def _valve_worked(
    build: ScenarioBuilder, name: str, text: str, share: float, commands: Programme, time: float
) -> Scenario:
    move = replace(build.move, start=build.output_at(share))
    return build.visits(
        name, text, move, duration=round(time, 2), commands=commands, limits=build.only("pressure")
    )
