"""The standard scenarios in which an operator works enable, stop and reset."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.builder import LEAD_IN, ScenarioBuilder
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.working_move import WorkingMove

_OFF, _ENABLE, _STOP, _RESET = Control.NONE, Control.ENABLE, Control.STOP, Control.RESET

# Seconds: for each step of a sequence, for an integrator to fill, and for watching a move that resumes.
_STEP = 0.5
_WAIT = 4.0
_RESUMED = 2.0


def control_scenarios(build: ScenarioBuilder) -> Iterator[Scenario]:
    yield _enable(build)
    for suffix, move in (("", build.fault_move), ("-back", build.fault_move.reversed())):
        yield _disable(build, f"disable{suffix}", move)
        yield _stop(build, f"stop{suffix}", move)
    yield _stop_at_rest(build)
    yield _reset(build)
    yield _enable_on_fault(build, "open")
    yield _enable_on_fault(build, "shorted")


def _enable(build: ScenarioBuilder) -> Scenario:
    move = replace(build.fault_move, start=build.middle)
    away = min(move.time, _WAIT)
    enabled = round(LEAD_IN + 2 * away + 2 * move.rate / move.acceleration + _STEP, 2)
    setpoints = (LEAD_IN, move.end), (LEAD_IN + away, move.start), (enabled + 1, build.fault_move.start)
    text = "The setpoint goes away and comes back before enable. Nothing may move, then or on enabling."
    controls = [(0.0, _OFF), (enabled, _ENABLE)]
    scenario = _scripted(build, "enable", text, move, controls, 1 + _RESUMED, setpoints=Programme(setpoints))
    # A tracking limit that allows for a PID's lag would hide the jump that a filled integrator makes.
    return replace(scenario, limits=replace(scenario.limits, rest=build.limits.stop_travel))


def _disable(build: ScenarioBuilder, name: str, move: WorkingMove) -> Scenario:
    text = "Enable is cleared during a move, and set again. The move must stop, and resume without a jump."
    return _scripted(build, name, text, move, [(build.cruising, _OFF), (build.cruising + _WAIT, _ENABLE)])


def _stop(build: ScenarioBuilder, name: str, move: WorkingMove) -> Scenario:
    """Neither letting go of stop, nor an enable that rises under it, may start the machine."""
    words = _ENABLE | _STOP, _ENABLE | _STOP, _ENABLE, _STOP, _ENABLE | _STOP, _ENABLE, _OFF, _ENABLE
    text = "Stop during a move, with enable still set. Only a new enable may start the machine again."
    return _scripted(build, name, text, move, _in_steps(build, build.cruising, words))


def _stop_at_rest(build: ScenarioBuilder) -> Scenario:
    still = replace(build.fault_move, start=build.middle, end=build.middle)
    words = _ENABLE | _STOP, _ENABLE | _STOP, _OFF, _ENABLE, _OFF
    text = "Stop and disable at rest. Nothing may move."
    return _scripted(build, "stop-at-rest", text, still, _in_steps(build, 2 * LEAD_IN, words), 1.0)


def _reset(build: ScenarioBuilder) -> Scenario:
    """Reset is held from before the fault, so a controller that acts on its level forgets the fault."""
    fault = _open_sensor(build, build.cruising)
    assert fault.until is not None
    words = _ENABLE, _OFF, _ENABLE, _ENABLE | _STOP, _ENABLE, _ENABLE | _RESET, _ENABLE, _OFF, _ENABLE
    controls = [(2 * LEAD_IN, _ENABLE | _RESET), *_in_steps(build, fault.until + _STEP, words)]
    text = (
        "A fault comes and goes. It must stay latched until a reset, and the machine wait for a new enable."
    )
    return _scripted(build, "reset", text, build.fault_move, controls, faults=(fault,), needs=("states",))


def _enable_on_fault(build: ScenarioBuilder, wire: str) -> Scenario:
    fault = replace(_open_sensor(build, LEAD_IN), kind=f"sensor-{wire}", until=None)
    move = replace(build.fault_move, start=build.middle)
    text = f"Enable is set while the stroke sensor is {wire}. The valve must stay centred."
    controls = [(0.0, _OFF), (2 * LEAD_IN, _ENABLE)]
    return _scripted(build, f"enable-sensor-{wire}", text, move, controls, 1.0, faults=(fault,))


def _open_sensor(build: ScenarioBuilder, at: float) -> TimedFault:
    within = round(build.stop_time, 2)
    return TimedFault("sensor-open", at, "stop", until=round(at + within + _STEP, 2), within=within)


def _in_steps(
    build: ScenarioBuilder, first: float, words: tuple[Control, ...]
) -> list[tuple[float, Control]]:
    step = max(_STEP, 2 * build.stop_time)
    return [(round(first + index * step, 2), word) for index, word in enumerate(words)]


def _scripted(
    build: ScenarioBuilder,
    name: str,
    text: str,
    move: WorkingMove,
    controls: list[tuple[float, Control]],
    afterwards: float = _RESUMED,
    **changes: Any,
) -> Scenario:
    return build.visits(
        name,
        text,
        move,
        move.end,
        duration=round(controls[-1][0] + afterwards, 2),
        controls=tuple(controls),
        limits=build.only("tracking", "stop_travel", "fall"),
        **changes,
    )
