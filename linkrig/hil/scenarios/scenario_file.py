"""A rig file's ``[motion]``, ``[limits]`` and ``[scenarios.NAME]`` tables.

Their units depend on whether the output turns or slides, so they are read once the machine is known.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo

from linkrig.common.errors import unknown_name
from linkrig.common.toml_files import BadKey, TomlFile, TomlSection, quantity
from linkrig.common.units import show, to_si
from linkrig.firmware_interface.wire.messages import Control, Fault, fault_names
from linkrig.firmware_interface.wire.parameters import Safety
from linkrig.hil.scenarios.faults import (
    FAULT_KINDS,
    LINK_KINDS,
    PART_KINDS,
    SENSOR_KINDS,
    SHARED_KINDS,
    STOP_TIME,
    Reaction,
    TimedFault,
    Wiring,
    size_unit,
)
from linkrig.hil.scenarios.scenario import Limits, Need, Programme, Scenario, Shape
from linkrig.hil.scenarios.trajectory import move_time
from linkrig.hil.scenarios.working_move import SETTLING_TIME, WorkingMove, working_move
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.sensors import CHANNELS
from linkrig.sim.hydraulics.sizing import Sizing

MAX_DURATION = 7 * 24 * 3600.0
MAX_POINTS = 20_000
MAX_EVENTS = 1000

# A scenario's name is also that of its log file.
_NAME = re.compile(r"\w[\w .-]{0,59}")
_FLAGS = fault_names(sum(Fault))
_LAST_DWELL = 3.0
_SIGNALS = {"off": Control.NONE, "enable": Control.ENABLE, "stop": Control.STOP, "reset": Control.RESET}


def _output_quantity(per: str = "") -> BeforeValidator:
    def convert(value: object, info: ValidationInfo) -> float:
        return to_si(value, f"{info.context}{per}", info.field_name or "value")

    return BeforeValidator(convert)


def _or_off(read: BeforeValidator) -> BeforeValidator:
    """Also takes ``false``, for a limit that is not to be judged."""

    def convert(value: object, info: ValidationInfo) -> float | None:
        return None if value is False else read.func(value, info)  # type: ignore[call-arg]

    return BeforeValidator(convert)


def _control_word(value: object) -> Control:
    """From text such as ``enable + stop``."""
    word = Control.NONE
    for name in re.split(r"[\s+,]+", str(value).strip().casefold()):
        if name not in _SIGNALS:
            raise ValueError(unknown_name("control signal", name, _SIGNALS))
        word |= _SIGNALS[name]
    return word


_Position = Annotated[float, _output_quantity(), Field(gt=-1e6, lt=1e6)]
_Rate = Annotated[float, _output_quantity("/s"), Field(gt=1e-9, lt=1e6)]
_Acceleration = Annotated[float, _output_quantity("/s^2"), Field(gt=1e-9, lt=1e9)]
_Time = Annotated[float, quantity("s"), Field(ge=0, le=MAX_DURATION)]
_Span = Annotated[float, quantity("s"), Field(gt=0, le=MAX_DURATION)]
_Command = Annotated[float, quantity(""), Field(ge=-1, le=1)]
_Bound = Annotated[float, Field(gt=0)] | None


class _MotionTable(TomlSection):
    start: _Position | None = None
    end: _Position | None = None
    rate: _Rate | None = None
    acceleration: _Acceleration | None = None


class _LimitsTable(TomlSection):
    tracking: Annotated[_Bound, _or_off(_output_quantity())] = None
    overshoot: Annotated[_Bound, _or_off(_output_quantity())] = None
    settling: Annotated[_Bound, _or_off(quantity("s"))] = None
    rest: Annotated[_Bound, _or_off(_output_quantity())] = None
    hunting: Annotated[_Bound, _or_off(_output_quantity())] = None
    pressure: Annotated[_Bound, _or_off(quantity("Pa"))] = None
    clearance: Annotated[_Bound, _or_off(quantity("m"))] = None
    cavitation: Annotated[_Bound, _or_off(quantity("s"))] = None
    activity: Annotated[_Bound, _or_off(quantity("Hz"))] = None
    stop_travel: Annotated[_Bound, _or_off(_output_quantity())] = None
    fall: Annotated[_Bound, _or_off(_output_quantity())] = None

    def over(self, limits: Limits) -> Limits:
        return replace(limits, **_given(self))


class _FaultTable(TomlSection):
    kind: Literal[FAULT_KINDS]  # type: ignore[valid-type]
    at: _Time
    expect: Reaction
    until: _Time | None = None
    within: _Span = STOP_TIME
    flag: Literal[tuple(_FLAGS)] | None = None  # type: ignore[valid-type]
    sensor: Literal[(*CHANNELS, "output")] = "stroke"  # type: ignore[valid-type]
    size: float | str | None = None
    part: str | int | None = None


class _ScenarioTable(TomlSection):
    like: str | None = None
    description: str = ""
    start: _Position | None = None
    duration: _Span | None = None
    rate: _Rate | None = None
    acceleration: _Acceleration | None = None
    setpoints: Annotated[tuple[tuple[_Time, _Position], ...], Field(max_length=MAX_POINTS)] = ()
    commands: Annotated[tuple[tuple[_Time, _Command], ...], Field(max_length=MAX_POINTS)] = ()
    shape: Shape = "steps"
    repeat_every: _Span | None = None
    conditions: Environment | None = None
    limits: _LimitsTable = _LimitsTable()
    faults: Annotated[tuple[_FaultTable, ...], Field(max_length=MAX_EVENTS)] = ()
    controls: Annotated[
        tuple[tuple[_Time, Annotated[Control, BeforeValidator(_control_word)]], ...],
        Field(max_length=MAX_EVENTS),
    ] = ()
    stop_within: _Span | None = None
    needs: tuple[Need, ...] = ()
    leave_out: bool | str = False
    rules: bool | None = None
    without: tuple[Literal[FAULT_KINDS], ...] = ()  # type: ignore[valid-type]


def read_move(file: TomlFile, sizing: Sizing, safety: Safety) -> WorkingMove:
    machine = sizing.machine
    table = file.validate(_MotionTable, "motion", context=machine.output_unit)
    with file.blaming("motion"):
        for key in table.model_fields_set & {"start", "end"}:
            _require_permitted(machine, safety, getattr(table, key), key)
        return working_move(sizing, safety, **_given(table))


def read_limits(file: TomlFile, machine: Machine, defaults: Limits) -> Limits:
    return file.validate(_LimitsTable, "limits", context=machine.output_unit).over(defaults)


def read_scenario(
    file: TomlFile,
    name: str,
    machine: Machine,
    safety: Safety,
    known: Mapping[str, Scenario],
    blank: Scenario,
    wiring: Wiring,
) -> Scenario:
    """One table, laid over the scenario that it is `like`, or that has its name, or else over `blank`."""
    table = file.validate(_ScenarioTable, "scenarios", name, context=machine.output_unit)
    with file.blaming("scenarios", name):
        if not _NAME.fullmatch(name):
            raise BadKey(f"{name!r} cannot name a log file; use up to 60 letters, digits, hyphens and spaces")
        if alike := [other for other in known if other != name and other.casefold() == name.casefold()]:
            raise BadKey(f"'{name}' and '{alike[0]}' differ only in case; write them alike, or rename one")
        if table.like is not None and table.like not in known:
            raise BadKey(unknown_name("scenario", table.like, known), "like")
        if table.without and not (name in known and known[name].is_generated):
            raise BadKey("only [scenarios.explore] can do without kinds of fault; leave it out", "without")
        base = known.get(table.like or name, blank)
        scenario = _laid_over(table, replace(base, name=name, is_generated=False), machine, wiring)
        rules = base.rules
        if table.rules is not None:
            rules = (rules or blank.rules) if table.rules else None
        scenario = replace(scenario, rules=rules and table.limits.over(rules))
        if table.duration is None and (base is blank or table.setpoints or table.commands or table.controls):
            scenario = replace(scenario, duration=_time_needed(scenario))
        _require_reachable(machine, scenario.start, "start")
        # Only a test of the stroke limits has reason to ask for the impossible.
        if scenario.limits.clearance is None and not _is_judged_by_rules_alone(scenario):
            for index, (_, setpoint) in enumerate(table.setpoints):
                _require_permitted(machine, safety, setpoint, "setpoints", index)
        _require_sense(scenario, table)
    return scenario


def _is_judged_by_rules_alone(scenario: Scenario) -> bool:
    return scenario.rules is not None and scenario.limits.tracking is None and scenario.limits.rest is None


def _given(table: TomlSection, *keys: str) -> dict[str, Any]:
    return {key: getattr(table, key) for key in table.model_fields_set if key in keys or not keys}


def _laid_over(table: _ScenarioTable, base: Scenario, machine: Machine, wiring: Wiring) -> Scenario:
    if table.setpoints and table.commands:
        raise BadKey("commands work the valve with no controller to follow setpoints; give one or the other")
    changes = _given(table, "description", "start", "duration", "rate", "acceleration")
    changes |= _given(table, "controls", "stop_within", "needs")
    changes["left_out"] = {False: None, True: ""}.get(table.leave_out, table.leave_out)  # type: ignore[arg-type]
    playing = _given(table, "shape", "repeat_every")
    limits = base.limits
    if table.commands or (base.commands is not None and not table.setpoints):
        programme = Programme(table.commands) if table.commands or base.commands is None else base.commands
        changes |= {"commands": replace(programme, **playing), "setpoints": Programme(())}
        limits = Limits(pressure=limits.pressure, clearance=limits.clearance)
    else:
        programme = Programme(table.setpoints) if table.setpoints else base.setpoints
        changes |= {"setpoints": replace(programme, **playing), "commands": None}
    if table.conditions is not None:
        inherited = {} if base.conditions is None else _given(base.conditions)
        changes["conditions"] = Environment(**inherited | _given(table.conditions))
        try:
            machine.under(table.conditions)
        except BadKey as error:
            raise BadKey(str(error), "conditions", *error.keys) from None
    if "faults" in table.model_fields_set:
        faults = enumerate(table.faults)
        changes["faults"] = tuple(_fault(fault, index, machine, wiring) for index, fault in faults)
    return replace(base, limits=table.limits.over(limits), **changes)


def _fault(table: _FaultTable, index: int, machine: Machine, wiring: Wiring) -> TimedFault:
    kind, given = table.kind, table.model_fields_set
    unit = size_unit(kind, table.sensor, machine.output_unit)
    useless = {
        "size": unit is None,
        "sensor": kind not in SENSOR_KINDS,
        "part": kind not in PART_KINDS,
        "within": table.expect != "stop",
        "flag": table.expect != "stop",
    }
    for key in sorted(given & {key for key, is_useless in useless.items() if is_useless}):
        raise BadKey(
            f"{key} does nothing for {kind} that expects {table.expect}; leave it out", "faults", index, key
        )
    if table.until is not None and table.until <= table.at:
        raise BadKey("the fault ends before it begins; give an until later than at", "faults", index, "until")
    try:
        size = None if table.size is None else to_si(table.size, unit or "", "size")
    except ValueError as error:
        raise BadKey(str(error), "faults", index, "size") from None
    most = 1 if kind in SHARED_KINDS else 10 if kind == "frames-delayed" else math.inf
    if size is not None and kind != "sensor-drifting" and not 0 < size <= most:
        advice = {1.0: 'a share such as "20 %"', 10.0: 'up to 10 s, such as "20 ms"'}.get(
            most, "one above zero"
        )
        raise BadKey(f"size = {table.size} is out of range; give {advice}", "faults", index, "size")
    fault = TimedFault(**_given(table) | {"size": size})
    if kind not in PART_KINDS:
        return fault
    sort, part = PART_KINDS[kind], str(table.part)
    parts = wiring[sort]
    if not parts:
        where = "a [board]" if sort == "wire" else "[can] or [board.serial]"
        raise BadKey(f"{kind} needs a rig with {where}; use cable-pulled", "faults", index, "kind")
    if table.part is None:
        raise BadKey(f'say which {sort} fails, as in part = "{next(iter(parts))}"', "faults", index)
    if part not in parts:
        raise BadKey(unknown_name(sort, part, parts), "faults", index, "part")
    return replace(fault, part=part, carries=parts[part])


def _time_needed(scenario: Scenario) -> float:
    """Long enough for every move, the rest after the last one, and each fault's reaction."""
    programme = scenario.commands or scenario.setpoints
    if programme.repeat_every is not None or not (programme.points or scenario.has_events):
        raise BadKey('nothing tells how long this scenario lasts; add a duration such as "10 s"')
    time, position = 0.0, scenario.start
    for when, target in programme.points:
        distance = 0.0 if scenario.commands or programme.shape != "steps" else target - position
        time, position = max(time, when + move_time(distance, scenario.rate, scenario.acceleration)), target
    if scenario.controls:
        # The last enable may find the whole of a move still to do.
        targets = [scenario.start, *(target for _, target in scenario.setpoints.points)]
        longest = move_time(max(targets) - min(targets), scenario.rate, scenario.acceleration)
        time = max(time, scenario.controls[-1][0] + longest)
    time += (scenario.limits.settling or SETTLING_TIME) + _LAST_DWELL
    reactions = (max(fault.until or 0, fault.at + fault.within) + 1 for fault in scenario.faults)
    return min(round(max([time, *reactions]), 2), MAX_DURATION)


def _require_sense(scenario: Scenario, table: _ScenarioTable) -> None:
    key = "setpoints" if scenario.commands is None else "commands"
    programme = scenario.commands or scenario.setpoints
    times = [time for time, _ in programme.points]
    _require_order(times, key)
    _require_controls(scenario)
    if (table.setpoints or table.commands) and times[-1] > scenario.duration:
        raise BadKey(f"the run ends before its last point; give at least {times[-1]:g} s", "duration")
    if times and programme.repeat_every is not None and programme.repeat_every < times[-1]:
        raise BadKey(f"it repeats before its last point; give at least {times[-1]:g} s", "repeat_every")
    for index, fault in enumerate(scenario.faults):
        due = fault.at + fault.within * (fault.expect == "stop")
        if due >= scenario.duration:
            raise BadKey(
                f"the run ends before {fault.label} has had its effect; give a duration above {due:g} s",
                "faults",
                index,
            )
        if scenario.commands is not None and (fault.expect != "carry-on" or fault.kind in LINK_KINDS):
            raise BadKey(
                "this fault needs a controller, and commands leave it out; give setpoints", "faults", index
            )
    if scenario.commands is not None:
        for limit, value in _given(
            table.limits, "tracking", "overshoot", "settling", "rest", "hunting"
        ).items():
            if value is not None:
                raise BadKey(
                    f"{limit} is judged against setpoints, and there are none; leave it out", "limits", limit
                )


def _require_order(times: list[float], key: str) -> None:
    for index in range(1, len(times)):
        if times[index] < times[index - 1]:
            raise BadKey(f"{times[index]:g} s comes after {times[index - 1]:g} s; sort by time", key, index)


def _require_controls(scenario: Scenario) -> None:
    times = [time for time, _ in scenario.controls]
    _require_order(times, "controls")
    if times and scenario.commands is not None:
        raise BadKey("controls need a controller, and commands leave it out; give setpoints", "controls")
    if times and (due := times[-1] + (scenario.stop_within or STOP_TIME)) >= scenario.duration:
        raise BadKey(f"the run ends before its last control has acted; give over {due:g} s", "duration")


def _require_reachable(machine: Machine, output: float, *keys: str | int) -> None:
    low, high = sorted(machine.curves.output[[0, -1]])
    if not _lies_within(output, low, high):
        given, least, most = (show(value, machine.output_unit) for value in (output, low, high))
        raise BadKey(f"{machine.output} cannot reach {given}; give {least} to {most}", *keys)


def _require_permitted(machine: Machine, safety: Safety, output: float, *keys: str | int) -> None:
    low, high = safety.output_min, safety.output_max
    if not _lies_within(output, low, high):
        given, least, most = (show(value, machine.output_unit) for value in (output, low, high))
        advice = ", or set limits.clearance to test them" if "setpoints" in keys else ""
        raise BadKey(
            f"{given} is past the soft limits of {machine.output}; give {least} to {most}, "
            f"or move them with stroke_min and stroke_max in [safety]{advice}",
            *keys,
        )


def _lies_within(value: float, low: float, high: float) -> bool:
    """With room for the rounding of a bound that was copied from a message."""
    slack = 1e-4 * (high - low) + 5e-4 * min(abs(value), high - low)
    return low - slack <= value <= high + slack
