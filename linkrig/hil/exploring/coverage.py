"""What runs have reached: which parts of the stroke and of the valve's range, and which orders of events.

It is taken from what the machine really did, and not from what a scenario meant it to do.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.builder import ScenarioBuilder
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.valve_use import Opening

TENTHS = range(10)
WAYS = (1, -1)
WAY_NAMES = {1: "extending", -1: "retracting"}
STEP_SIZES = (0.003, 0.01, 0.03, 0.1, 0.3, 0.7)
"""The least size of each class of steps, as a share of the range between the soft limits."""

AT_REST, STOPPED = "at rest", "while stopped"
MOVING = {way: f"while {name}" for way, name in WAY_NAMES.items()}
WIDE_OPEN = {way: f"while {name} with the valve wide open" for way, name in WAY_NAMES.items()}
SITUATIONS = (AT_REST, *MOVING.values(), *WIDE_OPEN.values(), STOPPED)

SETPOINT, FAULT = "new setpoint", "fault"
SWITCH_EVENTS = {
    "enable": (Control.ENABLE, True),
    "disable": (Control.ENABLE, False),
    "stop": (Control.STOP, True),
    "release of stop": (Control.STOP, False),
    "reset": (Control.RESET, True),
}

# A command of this size opens the valve fully.
_FULL = 0.98
# A machine is moving above this share of the working rate, measured over this long (s) before an event.
_MOVING, _LOOK_BACK = 0.2, 0.1
# Seconds of standing under control that count as a rest.
_REST = 2.0


class Event(NamedTuple):
    """`kind` is `SETPOINT`, `FAULT` or one of `SWITCH_EVENTS`. A fault's `name` says which fault it is."""

    time: float
    kind: str
    name: str


@dataclass(frozen=True)
class Coverage:
    """What has been reached. A way is 1 for extending and −1 for retracting.

    `passed` has each way and tenth of the stroke that the machine moved through under control, and `rested`
    the tenths in which it stood. `commands` has each way and tenth of the valve's range, and `wide_open` the
    ways in which it was opened fully. `steps` has each way and index into `STEP_SIZES`, and `beyond` the
    ways in which a setpoint lay past the soft limits.

    `situations` has each event's name with the situation that it met, and `orders` each two kinds of event
    that followed each other. `most_stops` and `most_faults` are those of one run, counting only the ones
    that met a machine under control. `not_recovered` names each fault after which the controller never
    steered again in a generated run, though it was enabled anew and had somewhere to go.
    """

    passed: frozenset[tuple[int, int]] = frozenset()
    rested: frozenset[int] = frozenset()
    commands: frozenset[tuple[int, int]] = frozenset()
    wide_open: frozenset[int] = frozenset()
    steps: frozenset[tuple[int, int]] = frozenset()
    beyond: frozenset[int] = frozenset()
    situations: frozenset[tuple[str, str]] = frozenset()
    orders: frozenset[tuple[str, str]] = frozenset()
    most_stops: int = 0
    most_faults: int = 0
    not_recovered: frozenset[str] = frozenset()

    def __or__(self, other: Coverage) -> Coverage:
        pairs = {it.name: (getattr(self, it.name), getattr(other, it.name)) for it in fields(self)}
        return Coverage(
            **{name: max(a, b) if isinstance(a, int) else a | b for name, (a, b) in pairs.items()}
        )


def coverage_of(
    scenario: Scenario, trace: Mapping[str, Floats], in_charge: Flags, build: ScenarioBuilder
) -> Coverage:
    """What one run reached. `in_charge` marks the rows of its `trace` in which the controller steered."""
    time, machine = trace["time"], build.sizing.machine
    if len(time) < 2 or scenario.commands is not None:
        return Coverage()
    sign = int(np.sign(build.sizing.gear_ratio[0]))
    earlier = np.interp(time - _LOOK_BACK, time, trace["true_output"])
    speed = sign * (trace["true_output"] - earlier) / _LOOK_BACK
    way = np.where(np.abs(speed) > _MOVING * build.move.rate, np.sign(speed), 0).astype(int)
    low, high = machine.stroke
    tenth = _tenth((trace["true_stroke"] - low) / (high - low))
    command = trace["command"]
    side = np.sign(Opening(machine)(command)).astype(int)
    wide_open = np.where(np.abs(command) >= _FULL, side, 0)

    def situation(at: float) -> str:
        row = max(int(np.searchsorted(time, at - build.tick / 2)) - 1, 0)
        if not in_charge[row]:
            return STOPPED
        return WIDE_OPEN.get(wide_open[row]) or MOVING.get(way[row], AT_REST)

    events = [event for event in events_of(scenario) if event.time <= time[-1]]
    met = [(event, situation(event.time)) for event in events]
    halting = {Event(it.at, FAULT, it.label) for it in scenario.faults if it.expect == "stop"}
    steps = [
        (at, sign * size) for at, size in _steps_of(scenario) if at <= time[-1] and situation(at) != STOPPED
    ]
    span = build.safety.output_max - build.safety.output_min
    sizes = [
        (int(np.sign(size)), int(np.searchsorted(STEP_SIZES, abs(size) / span, "right")) - 1)
        for _, size in steps
    ]
    setpoints = trace["setpoint"][in_charge]
    outside = {sign: setpoints > build.safety.output_max, -sign: setpoints < build.safety.output_min}
    standing = np.where(in_charge & (way == 0), np.gradient(time), 0.0)
    last_in_charge = time[in_charge].max(initial=-math.inf)
    struck = [event for event, where in met if event in halting and where != STOPPED]
    afterwards = {event.kind for event in events if event.time > last_in_charge}
    final = [
        event.name for event in struck if event.time >= last_in_charge and {"enable", SETPOINT} <= afterwards
    ]
    return Coverage(
        passed=_pairs(way, tenth, in_charge & (way != 0)),
        rested=frozenset(np.flatnonzero(np.bincount(tenth, standing, len(TENTHS)) >= _REST).tolist()),
        commands=_pairs(side, _tenth(np.abs(command)), side != 0),
        wide_open=frozenset(wide_open.tolist()) - {0},
        steps=frozenset(step for step in sizes if step[1] >= 0),
        beyond=frozenset(way for way, is_outside in outside.items() if is_outside.any()),
        situations=frozenset((event.name, where) for event, where in met),
        orders=frozenset((one.kind, other.kind) for one, other in pairwise(events)),
        most_stops=sum(event.kind in ("stop", "disable") and where != STOPPED for event, where in met),
        most_faults=len(struck),
        not_recovered=frozenset(final if scenario.is_generated else ()),
    )


def events_of(scenario: Scenario) -> list[Event]:
    """In order of time."""
    events = [Event(at, SETPOINT, SETPOINT) for at, _ in _steps_of(scenario)]
    events += [Event(fault.at, FAULT, fault.label) for fault in scenario.faults]
    for (_, before), (time, word) in pairwise(scenario.control_changes):
        for name, (signal, on) in SWITCH_EVENTS.items():
            if (signal in word) == on and (signal in before) != on:
                events.append(Event(time, name, name))
    return sorted(events)


def possible_orders(controls: Control) -> list[tuple[str, str]]:
    """Each two kinds of event that can follow each other, for a controller with these `controls`."""
    kinds = [SETPOINT, FAULT, *(name for name, (signal, _) in SWITCH_EVENTS.items() if signal in controls)]
    # A switch cannot be set twice running. Reset can, since letting go of it is no event.
    return [
        (one, other)
        for one, other in product(kinds, repeat=2)
        if one != other or one in (SETPOINT, FAULT, "reset")
    ]


def merged(parts: Iterable[Coverage]) -> Coverage:
    whole = Coverage()
    for part in parts:
        whole |= part
    return whole


def _steps_of(scenario: Scenario) -> Iterator[tuple[float, float]]:
    """The time and size of each step of the setpoint."""
    if scenario.setpoints.shape == "steps":
        for (_, before), (time, setpoint) in pairwise(
            ((-math.inf, scenario.start), *scenario.setpoints.points)
        ):
            if setpoint != before:
                yield time, setpoint - before


def _tenth(share: Floats) -> np.ndarray:
    return np.clip(np.nan_to_num(10 * share), 0, 9).astype(int)


def _pairs(ways: np.ndarray, tenths: np.ndarray, counted: Flags) -> frozenset[tuple[int, int]]:
    return frozenset(zip(ways[counted].tolist(), tenths[counted].tolist(), strict=True))
