"""Takes all the checks of one run, from rows that are seen once and not kept."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from linkrig.common.arrays import Flags, Floats
from linkrig.common.checks import Check
from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.messages import State
from linkrig.hil.scenarios.allowances import allowances_of, impossible_setpoints
from linkrig.hil.scenarios.builder import ScenarioBuilder
from linkrig.hil.scenarios.measures import Gauge, Measures, motion_checks
from linkrig.hil.scenarios.repeats import Repeats
from linkrig.hil.scenarios.rules import NOT_RUNNING, MotionRules
from linkrig.hil.scenarios.runaway import Runaway
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario
from linkrig.hil.scenarios.stop_checks import Fall, Rows, StopJudge
from linkrig.hil.scenarios.stops import Timeline
from linkrig.hil.scenarios.trajectory import Plan
from linkrig.hil.scenarios.valve_use import Activity, Opening
from linkrig.sim.hydraulics.equations import CAVITATION
from linkrig.sim.hydraulics.machine import Machine

NO_STATE = -1
"""In a log, the state of a controller that reports none."""

# Seconds for firmware that takes a few ticks to become active.
_ENABLING = 0.25
# Seconds by which a state may be reported before the command that goes with it.
_STATE_SKEW = 0.02
# Of the output's range. A load that only swings on its oil after a stop drops by less.
_NOTABLE_FALL = 0.03

_HOLD_THE_LOAD = "A counterbalance valve on the cylinder would hold it."


class _Duration:
    """For how long something has been so, and when it first was."""

    def __init__(self, tick: float):
        self._tick, self._ticks = tick, 0
        self.first: float | None = None

    @property
    def total(self) -> float:
        return round(self._ticks * self._tick, 9)

    def add(self, time: Floats, is_so: Flags) -> None:
        if count := int(np.count_nonzero(is_so)):
            self.first = self.first if self._ticks else float(time[is_so.argmax()])
            self._ticks += count


class Judge:
    """Motion is judged while the machine is meant to run, and the reaction while it is meant to stand.

    `build` has the rig's scale. `takes_targets` is whether the controller is sent each setpoint,
    and not the ideal trajectory towards it. `obeys_rate` is whether it is told the scenario's rate.
    """

    def __init__(
        self,
        scenario: Scenario,
        machine: Machine,
        build: ScenarioBuilder,
        *,
        has_states: bool,
        has_enable: bool,
        takes_targets: bool = True,
        obeys_rate: bool = True,
    ):
        tick = build.tick
        self._limits, self._machine, self._has_states = scenario.limits, machine, has_states
        self._controlled = scenario.commands is None
        self._gauge, self._opening, self._activity = Gauge(scenario.limits), Opening(machine), Activity()
        # The protocol has a controller clamp an impossible setpoint. Any other may also stop for it.
        excuses = () if has_states else impossible_setpoints(scenario, build)
        has_lever = not takes_targets and scenario.rate > 1.01 * build.hasty_move.rate
        self.timeline = Timeline(
            scenario, tick, has_states=has_states, has_enable=has_enable, excuses=excuses, has_lever=has_lever
        )
        self._stops = self.timeline.stops
        self._stop_judges = [
            StopJudge(stop, machine, self._limits, tick, has_states=has_states) for stop in self._stops
        ]
        self._may_stop = any(fault.expect == "either" for fault in scenario.faults)
        self._takes_targets = takes_targets
        self._handovers: list[float] = []
        self._rules: tuple[MotionRules, Repeats, Runaway] | None = None
        if self._controlled and scenario.rules is not None:
            allowances, unit = allowances_of(scenario, build, obeys_rate=obeys_rate), machine.output_unit
            repeats = Repeats(scenario, allowances, tick, build.stop_time, unit)
            self._rules = MotionRules(allowances, tick, unit), repeats, Runaway(scenario, build)
        self._starts = sorted({0.0, *(stop.resumed for stop in self._stops)} - {math.inf})
        self._clearance, self._nearest_at = math.inf, 0.0
        self._idle, self._open_inactive = _Duration(tick), _Duration(tick)
        self._cavitation = {"A": _Duration(tick), "B": _Duration(tick)}
        # Without setpoints, the distance from the start means something only if the scenario limits it.
        motion = () if self._controlled else set(Measures._fields) - {"pressure"}
        self._unmeasured = [name for name in motion if getattr(scenario.limits, name) is None]

    @property
    def measures(self) -> Measures:
        return self._gauge.measures._replace(**dict.fromkeys(self._unmeasured, math.nan))

    @property
    def fall(self) -> Fall | None:
        """The furthest that the load moved the output by itself, if the run has a stop."""
        return max((judge.fall for judge in self._stop_judges), default=None)

    @property
    def restarted(self) -> bool:
        """Whether the controller ended a stop by itself, where no check forbids that."""
        return any(judge.restarted for judge in self._stop_judges)

    def in_charge(self, time: Floats) -> Flags:
        """Whether the controller was steering the machine at each time of the run so far."""
        return np.searchsorted(self._handovers, time + TIME_SLACK, side="right") % 2 == 1

    def add(self, plan: Plan, rows: Rows) -> None:
        time, opening = rows["time"], self._opening(rows["command"])
        clock, running = time + TIME_SLACK, np.ones(len(time), bool)
        # A long run has hundreds of stops, and few of them matter to any one part of it.
        judges = [judge for judge in self._stop_judges if judge.concerns(float(time[0]), float(time[-1]))]
        for stop in self._stops:
            if stop.at <= clock[-1] and stop.resumed > clock[0]:
                running &= (clock < stop.at) | (clock >= stop.resumed)
        duties, must_run = self.timeline.duties(time), self.timeline.must_run(time)
        if self._may_stop:
            running &= must_run
        if self._rules:
            rules, repeats, runaway = self._rules
            # A controller that makes its own trajectory may be anywhere between the ideal and the setpoint.
            goals = plan.ideal, plan.setpoint if self._takes_targets else plan.ideal
            calm = rules.add(rows, goals, opening, duties)
            repeats.add(time, rows["true_output"], calm)
            runaway.add(time, rows["true_output"], plan.setpoint, opening)
            self._note_handovers(time, calm != NOT_RUNNING)
        else:
            self._note_handovers(time, running)
        self._gauge.add(plan, rows["true_output"], rows["true_pressure_a"], rows["true_pressure_b"], running)
        self._activity.add(time, opening)
        for chamber, duration in self._cavitation.items():
            duration.add(time, running & (rows[f"true_pressure_{chamber.lower()}"] <= CAVITATION))
        if self._limits.clearance is not None:
            self._watch_clearance(time, rows["true_stroke"])
        if self._has_states:
            self._watch_state(time, rows["state"] != State.ACTIVE, running, must_run, opening)
        for judge in judges:
            judge.add(rows, opening)

    def checks(self) -> Iterator[Check]:
        limits = self._limits
        yield from motion_checks(self.measures, limits, self._machine.output_unit, self._gauge.times)
        if limits.cavitation is not None:
            yield self._cavitation_check(limits.cavitation)
        if limits.activity is not None and self._controlled:
            yield self._activity.check(limits.activity)
        if limits.clearance is not None:
            yield self._clearance_check(limits.clearance)
        if self._has_states:
            yield from self._state_checks()
        yield from _worst_of_each(check for judge in self._stop_judges for check in judge.checks())
        for rule in self._rules or ():
            yield from rule.checks()
        if limits.fall is not None and (fall := self.fall):
            unit, factor = engineering_unit(self._machine.output_unit)
            yield Check(
                "fall of the load",
                factor * fall.distance,
                factor * limits.fall,
                unit,
                note=f"How far the load moved the output by itself {fall.label}.",
                figure="run",
                time=fall.time,
                advice=f"The load falls. {_HOLD_THE_LOAD}",
            )

    def notes(self) -> Iterator[str]:
        """What an operator must know, though no check asks for it."""
        limits, fall = self._limits, self.fall
        if (
            fall
            and limits.fall is None
            and fall.distance > _NOTABLE_FALL * np.ptp(self._machine.curves.output)
        ):
            unit, factor = engineering_unit(self._machine.output_unit)
            size = factor * fall.distance
            distance = f"{size:.{int(size < 10)}f}{' ' * (unit != '°')}{unit}"
            yield (
                f"The load fell by {distance} {fall.label}. {_HOLD_THE_LOAD} "
                "To make a fall fail, set fall in [limits]."
            )
        if limits.rest is not None and math.isnan(self.measures.rest):
            yield "Rest was not judged, because no dwell lasted longer than the settling time."
        yield from dict.fromkeys(note for judge in self._stop_judges for note in judge.notes())
        if not any(self.checks()):
            yield "The machine's motion was not judged, because no limit applies to this run."

    def _note_handovers(self, time: Floats, in_charge: Flags) -> None:
        """Keep the times at which the controller takes charge and gives it up, in turn."""
        before = len(self._handovers) % 2 == 1
        if in_charge.any() != before or in_charge.all() != before:
            self._handovers += time[np.diff(in_charge, prepend=before)].tolist()

    def _watch_clearance(self, time: Floats, stroke: Floats) -> None:
        low, high = self._machine.stroke
        clearance = np.maximum(np.minimum(stroke - low, high - stroke), 0.0)
        if clearance.min() < self._clearance:
            self._clearance, self._nearest_at = float(clearance.min()), float(time[clearance.argmin()])

    def _watch_state(
        self, time: Floats, inactive: Flags, running: Flags, must_run: Flags, opening: Floats
    ) -> None:
        if inactive.any():
            for start in (it for it in self._starts if time[0] - _ENABLING <= it <= time[-1] + TIME_SLACK):
                inactive = inactive & ((time + TIME_SLACK < start) | (time >= start + _ENABLING) | ~running)
            self._idle.add(time, inactive & running & must_run)
            self._open_inactive.add(time, inactive & (opening != 0.0))

    def _cavitation_check(self, limit: float) -> Check:
        chamber, duration = max(self._cavitation.items(), key=lambda entry: entry[1].total)
        where = f"chamber {chamber}" if duration.total else "a chamber"
        return Check(
            "cavitation",
            duration.total,
            limit,
            "s",
            note=f"Time for which {where} cavitated, because the rod ran ahead of its supply.",
            figure="run",
            time=duration.first,
            advice="To keep the chamber full, add a counterbalance valve or anti_cavitation to [protection].",
        )

    def _clearance_check(self, limit: float) -> Check:
        return Check(
            "end stop clearance",
            round(1e3 * self._clearance, 6),
            1e3 * limit,
            "mm",
            at_least=True,
            note="How near the rod came to an end stop.",
            figure="run",
            time=self._nearest_at,
            advice="Clamp the setpoint to the soft limits, and past one open the valve only the way back.",
        )

    def _state_checks(self) -> Iterator[Check]:
        yield Check(
            "stopped without cause",
            self._idle.total,
            0.0,
            "s",
            note="Time spent in a state other than active, with nothing to call for it.",
            figure="run",
            time=self._idle.first,
            advice="To see why the controller stopped without cause, read its fault flags in the run's plot.",
        )
        if self._stops:
            yield Check(
                "valve open while not active",
                round(1e3 * self._open_inactive.total, 6),
                1e3 * _STATE_SKEW,
                "ms",
                note="Time for which the controller opened the valve while it reported that it had stopped.",
                figure="run",
                time=self._open_inactive.first,
                advice="Send a command of zero in every state but active.",
            )


def _worst_of_each(checks: Iterable[Check]) -> list[Check]:
    """One check of each name, where a scenario has several stops of one kind."""
    worst: dict[str, Check] = {}
    for check in checks:
        other = worst.setdefault(check.name, check)
        if check.value - check.limit > other.value - other.limit:
            worst[check.name] = check
    return list(worst.values())
