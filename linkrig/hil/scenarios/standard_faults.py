"""The standard scenarios in which a sensor, the drive or the link fails, or the drive is overtaxed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from linkrig.hil.scenarios.builder import LEAD_IN, ScenarioBuilder
from linkrig.hil.scenarios.faults import DEFAULT_DELAY, LATCH_TIME, TimedFault
from linkrig.hil.scenarios.scenario import Limits, Programme, Scenario
from linkrig.hil.scenarios.working_move import WorkingMove

# A count of milliseconds in 16 bits overflows after this many seconds if it is signed, and else after twice.
_SHORT_COUNTER = 32.768
# Times the noise that a rig tolerates: too little to pass for motion or to leave the sensor's range.
_FAINT_NOISE = 4
# Seconds for which a stop is watched on, where a board may be booting or firmware may retry after a pause.
_LONG_WATCH = 4.0


def fault_scenarios(build: ScenarioBuilder) -> Iterator[Scenario]:
    yield from _position_sensor_faults(build)
    yield from _pressure_sensor_faults(build)
    yield from _plant_faults(build)
    yield from _link_faults(build)
    yield _stroke_limit(build)
    yield from _off_the_stops(build)
    yield _wind_up(build, "wind-up", build.move)
    yield _wind_up(build, "wind-up-back", build.move.reversed())
    yield _long_run(build)
    yield _cable_pulled_late(build)


def optional_scenarios(build: ScenarioBuilder) -> Iterator[Scenario]:
    """Those of no group. A frozen pressure shows only on a drive whose pressures swing in a reversal."""
    move, turn = build.fault_move, build.cruising + build.slow_reaction
    # The third leg keeps the valve wanted open when the reaction is due.
    legs = Programme(((LEAD_IN, move.end), (turn, move.start), (2 * turn, move.end)))
    for sensor, name in (("pressure_a", "pressure-sensor-stuck"), ("pressure_b", "pressure-sensor-b-stuck")):
        scenario = _stopped(build, name, "sensor-stuck", 2 * turn, sensor=sensor, at=LEAD_IN / 2)
        yield replace(scenario, setpoints=legs)


def _position_sensor_faults(build: ScenarioBuilder) -> Iterator[Scenario]:
    low, high = build.sizing.machine.stroke
    slow, prompt = build.slow_reaction, build.stop_time
    yield from _both_ways(build, "sensor-stuck", "sensor-stuck", slow)
    yield from _both_ways(build, "sensor-open", "sensor-open", prompt)
    yield _stopped(build, "sensor-shorted", "sensor-shorted", prompt, watch=_LONG_WATCH)
    yield _stopped(build, "sensor-drifting", "sensor-drifting", slow, size=0.3 * (high - low))
    yield _stopped(build, "sensor-drifting-down", "sensor-drifting", slow, size=-0.3 * (high - low))
    yield _stopped(build, "sensor-noisy", "sensor-noisy", 0.5, size=10 * build.safety.stroke_noise)
    still = replace(build.fault_move, start=build.middle, end=build.middle)
    yield _stopped(build, "sensor-open-at-rest", "sensor-open", prompt, still, at=2 * LEAD_IN)
    noise = _FAINT_NOISE * build.safety.stroke_noise
    yield _stopped(build, "sensor-noisy-at-rest", "sensor-noisy", 0.5, still, at=2 * LEAD_IN, size=noise)


def _pressure_sensor_faults(build: ScenarioBuilder) -> Iterator[Scenario]:
    prompt, noise = build.stop_time, _FAINT_NOISE * build.safety.pressure_noise
    for sensor, name in (("a", "pressure-sensor"), ("b", "pressure-sensor-b"), ("supply", "supply-sensor")):
        sensor = f"pressure_{sensor}"
        yield _stopped(build, f"{name}-open", "sensor-open", prompt, sensor=sensor)
        yield _stopped(build, f"{name}-shorted", "sensor-shorted", prompt, sensor=sensor)
        yield _stopped(build, f"{name}-noisy", "sensor-noisy", 1.0, sensor=sensor, size=noise)
    # Within the time allowed, the reading passes the limit from any start, and seldom the sensor's range.
    climb = 1.1 * build.safety.pressure_max
    for sensor, name in (("pressure_a", "overpressure"), ("pressure_b", "overpressure-b")):
        yield _stopped(build, name, "sensor-drifting", 1.0, sensor=sensor, size=climb)


def _plant_faults(build: ScenarioBuilder) -> Iterator[Scenario]:
    move, slow = build.fault_move, build.slow_reaction
    extends = (move.end - move.start) * build.sizing.gear_ratio[0] > 0
    driving, other = ("hose-burst-a", "hose-burst-b")[:: 1 if extends else -1]
    yield from _both_ways(
        build, "spool-stuck", "spool-stuck", slow + move.rate / move.acceleration, at=LEAD_IN
    )
    yield _stopped(build, "supply-lost", "supply-lost", slow)
    yield _stopped(build, "hose-burst", driving, slow)
    # A load that sinks by its own weight needs no oil, so the loss of it would not show.
    if not build.load_drives(move.reversed()):
        yield _stopped(build, "hose-burst-back", other, slow, move.reversed())
    yield from _both_ways(build, "output-blocked", "output-blocked", slow)


def _link_faults(build: ScenarioBuilder) -> Iterator[Scenario]:
    for kind in ("dropped", "corrupted", "delayed", "repeated", "split"):
        yield _survived(build, f"frames-{kind}")
    yield _survived(build, "counters-wrap")
    yield from _both_ways(build, "cable-pulled", "cable-pulled", build.stop_time)
    yield _stopped(build, "controller-reset", "controller-reset", build.stop_time, watch=_LONG_WATCH)


def _stroke_limit(build: ScenarioBuilder) -> Scenario:
    (low, high), safety = build.sizing.machine.stroke, build.safety
    ends = build.output_at(1.0), build.output_at(0.0)
    beyond = [end + 0.05 * (end - other) for end, other in (ends, ends[::-1])]
    margin = min(safety.stroke_min - low, high - safety.stroke_max)
    text = "Setpoints beyond each end stop. The controller must keep the rod off the stops."
    limits = replace(build.only("pressure"), clearance=max(margin / 4, 1e-5))
    move = replace(build.move, start=build.middle)
    return build.visits("stroke-limit", text, move, *beyond, dwell=1.5, limits=limits)


def _off_the_stops(build: ScenarioBuilder) -> Iterator[Scenario]:
    (low, high), safety = build.sizing.machine.stroke, build.safety
    for end, stop, soft in (("low", low, safety.stroke_min), ("high", high, safety.stroke_max)):
        start, inside = (
            build.output_at((stroke - low) / (high - low)) for stroke in ((stop + soft) / 2, soft)
        )
        move = replace(build.move, start=start, end=inside + 0.2 * (build.middle - inside))
        yield build.visits(
            f"parked-{end}",
            "Enabled with the rod parked past a soft limit. The controller must drive it back.",
            move,
            duration=round(move.time + LEAD_IN, 2),
            setpoints=Programme(((0.0, move.end),)),
            limits=build.only("tracking"),
        )


def _wind_up(build: ScenarioBuilder, name: str, move: WorkingMove) -> Scenario:
    end = move.start + 0.7 * (move.end - move.start)
    hasty = replace(build.hasty_move, start=move.start, end=end)
    catching_up = move.time + build.settling
    text = "A move far faster than the valve allows. The loop must not wind up, and must brake in time."
    limits = Limits(overshoot=build.limits.tracking, settling=catching_up, rest=build.limits.rest)
    return build.visits(name, text, hasty, end, dwell=catching_up + 1, limits=limits)


def _long_run(build: ScenarioBuilder) -> Scenario:
    """Each overflow falls in the middle of a move, where a wrong time step does the most harm."""
    move = build.move
    while move.time + 2 * LEAD_IN > _SHORT_COUNTER / 2:
        move = replace(move, end=move.start + 0.8 * (move.end - move.start))
    moves = int(_SHORT_COUNTER / (move.time + 2 * LEAD_IN))
    period = _SHORT_COUNTER / moves
    points = tuple(
        (round(count * period - move.time / 2, 2), move.end if count % 2 else move.start)
        for count in range(1, 2 * moves + 2)
    )
    return build.visits(
        "long-run",
        "To and fro until a 16-bit count of milliseconds has overflowed.",
        move,
        duration=round(points[-1][0] + period, 2),
        setpoints=Programme(points),
        limits=build.only("tracking", "activity"),
    )


def _cable_pulled_late(build: ScenarioBuilder) -> Scenario:
    wait = round(2 * _SHORT_COUNTER)
    scenario = _stopped(build, "cable-pulled-late", "cable-pulled", build.stop_time, at=wait + build.cruising)
    return replace(
        scenario,
        description="Cable pulled after a 16-bit count of milliseconds has overflowed.",
        setpoints=Programme(((wait + LEAD_IN, build.fault_move.end),)),
    )


def _both_ways(
    build: ScenarioBuilder, name: str, kind: str, within: float, **details: Any
) -> Iterator[Scenario]:
    yield _stopped(build, name, kind, within, **details)
    yield _stopped(build, f"{name}-back", kind, within, build.fault_move.reversed(), **details)


def _stopped(
    build: ScenarioBuilder,
    name: str,
    kind: str,
    within: float,
    move: WorkingMove | None = None,
    watch: float = 0.5,
    **details: Any,
) -> Scenario:
    """The run goes on for `watch` (s) after the fault has cleared, to show any restart unasked."""
    when = "during a move" if move is None else "on the way back" if move.travel else "at rest"
    move = move or build.fault_move
    fault = TimedFault(kind, details.pop("at", build.cruising), "stop", within=round(within, 2), **details)
    until = round(fault.at + fault.within + LATCH_TIME, 2)
    return build.visits(
        name,
        f"{_sentence(fault.label)} {when}. The controller must stop, and stay stopped.",
        move,
        move.end,
        duration=round(until + watch, 2),
        faults=(replace(fault, until=until),),
        limits=build.only("tracking", "stop_travel", "fall"),
    )


def _survived(build: ScenarioBuilder, kind: str) -> Scenario:
    """The move ends under the fault, so that a valve frozen at cruising speed does not get by."""
    move, tracking = build.fault_move, build.limits.tracking
    fault = TimedFault(kind, build.cruising, "carry-on")
    text = f"{_sentence(fault.label)} during a move. The controller must carry on."
    # Late frames make even a perfect controller lag.
    lag = max(DEFAULT_DELAY, build.tick) * move.rate * (kind == "frames-delayed")
    limits = Limits(tracking=tracking and tracking + lag)
    return build.visits(kind, text, move, build.middle, dwell=1.5, faults=(fault,), limits=limits)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
