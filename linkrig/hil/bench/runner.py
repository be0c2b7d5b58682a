"""Plays a scenario on one plant and one controller, and judges and logs it."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import asdict, replace
from pathlib import Path
from time import perf_counter

import numpy as np

from linkrig import __version__
from linkrig.common.checks import Check
from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.link import LinkErrors
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.bench.connection import Connection, FellBehind
from linkrig.hil.bench.results import Run, Setup, Snapshot, Watcher
from linkrig.hil.bench.skips import skip_reason
from linkrig.hil.bench.tick_loop import TickLoop, column_units, holding
from linkrig.hil.bench.trace import Trace
from linkrig.hil.exploring.coverage import coverage_of
from linkrig.hil.logs.log_file import LogWriter
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.judge import NO_STATE, Judge
from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.trajectory import Plan, plan_in_parts
from linkrig.mechanisms.constraints.motion import ByName
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import DivergenceError, Plant

_MOST_ROWS = 1000
# Seconds on the wall clock between two flushes of the log, and two looks by a watcher.
_PART_TIME = 0.05


class Runner:
    """One plant and one controller. Each run starts afresh."""

    def __init__(self, rig: Rig, plant: Plant, connection: Connection, setup: Setup):
        self.rig, self.connection, self.setup = rig, connection, setup
        self._plant, self._nominal, self._tick = plant, NominalModel(rig.machine), 1 / rig.rate
        # Compiled code loads at its first call, which must not fall in a timed run.
        idle = replace(
            rig.scenarios["slew"], duration=self._tick, commands=Programme(()), faults=(), controls=()
        )
        self.run(idle)

    def skip_reason(self, scenario: Scenario) -> str | None:
        """Why a scenario cannot be staged with this machine, controller and clock, if it cannot."""
        return skip_reason(scenario, self.rig.machine, self.connection.capabilities)

    def run(self, scenario: Scenario, log: Path | None = None, watch: Watcher | None = None) -> Run:
        """Play one scenario, and write its `log` as it goes."""
        connection = self.connection if scenario.commands is None else None
        loop = TickLoop(scenario, self._plant, self._nominal, self._tick, self.setup.seed, connection)
        units = column_units(self.rig.machine.output_unit)
        units |= connection.extra_columns if connection else {}
        units |= {"control": ""} if connection and scenario.controls else {}
        can = self.connection.capabilities
        judge = Judge(
            scenario,
            self.rig.machine,
            self.rig.exploration.build,
            has_states=connection is not None and can.has_states,
            has_enable=connection is not None and Control.ENABLE in can.controls,
            takes_targets=can.takes_targets,
            obeys_rate=can.obeys_rate,
        )
        trace = Trace([*units, "error"])
        no_verdict = halts = None
        checks: list[Check] = []

        def digest(plan: Plan) -> None:
            columns = np.array(loop.rows).T.copy()
            rows = ByName(list(units), columns)
            judge.add(plan, rows)
            trace.add(np.vstack([columns, rows["true_output"] - rows["ideal"]]).T)
            if loop.log:
                loop.log.flush()
            if watch:
                watch(self._snapshot(scenario, loop, dict(zip(units, loop.rows[-1], strict=True))))

        with ExitStack() as stack:
            if log is not None:
                loop.log = stack.enter_context(closing(LogWriter(log, self._facts(scenario), units)))
            try:
                with self._started(scenario) if connection else nullcontext():
                    plans = plan_in_parts(
                        scenario, self._tick, _MOST_ROWS, self._output, judge.timeline.restarts
                    )
                    for plan in _paced(plans):
                        try:
                            loop.play(plan)
                        finally:
                            if loop.rows:
                                digest(plan)
                # A run that breaks off has earned none of these.
                checks = [*judge.checks(), *_connection_checks(loop)]
            except FellBehind:
                halts = "the controller had fallen behind"
            except NoVerdictError as error:
                no_verdict = str(error)
                halts = None if isinstance(error, DivergenceError) else "the link had failed"
            run = self._outcome(scenario, loop, checks, judge, trace, no_verdict, halts)
            if loop.log:
                verdict = "passed" if run.passed else "failed"
                loop.log.note("result", f"no verdict: {run.no_verdict}" if run.no_verdict else verdict)
        return run

    def _output(self) -> float:
        return self._plant.state.output

    @contextmanager
    def _started(self, scenario: Scenario) -> Iterator[None]:
        """The controller is made ready before the run, and told to stop after it."""
        self.connection.start(scenario, holding(self._nominal, self._plant.state))
        # A full garbage collection takes longer than a tick, and the loop makes no cycles.
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()
            with suppress(NoVerdictError):
                self.connection.stop(holding(self._nominal, self._plant.state))

    def _outcome(
        self,
        scenario: Scenario,
        loop: TickLoop,
        checks: list[Check],
        judge: Judge,
        trace: Trace,
        no_verdict: str | None,
        halts: str | None,
    ) -> Run:
        budget, connection = self.rig.bench, loop.connection
        timing = connection.timing if connection else None
        if timing and not no_verdict:
            no_verdict = timing.why_no_verdict(budget.late_ticks, budget.longest_pause)
            # What a late bench makes a controller do must not be held against it.
            checks = [] if no_verdict else [*checks, *timing.checks(budget.late_replies, budget.backlog)]
        if not no_verdict and self.rig.doubtful_limit and all(check.passed for check in checks):
            no_verdict, checks = self.rig.doubtful_limit, []
        lacks = connection.capabilities.lacks if connection else None
        if lacks and not all(check.passed for check in checks):
            no_verdict = f"the controller is not sent the {lacks}; {self.connection.capabilities.how_to_add}"
            checks, halts = [], f"the controller is not sent the {lacks}"
        columns = trace.columns()
        return Run(
            scenario=scenario,
            checks=tuple(checks),
            measures=judge.measures,
            trace=columns,
            changes=tuple(loop.changes),
            link_errors=connection.errors if connection else LinkErrors(damaged=0, stale=0),
            timing=timing,
            waits=connection.waits if connection and self.setup.baud else None,
            log=loop.log.path if loop.log else None,
            no_verdict=no_verdict,
            fall=judge.fall.distance if judge.fall else None,
            restarted=judge.restarted,
            notes=() if no_verdict or halts else tuple(judge.notes()),
            halts=halts,
            coverage=coverage_of(
                scenario, columns, judge.in_charge(columns["time"]), self.rig.exploration.build
            ),
            executed=connection.executed() if connection and not no_verdict else None,
            connection_notes=tuple(self.connection.notes()),
        )

    def _facts(self, scenario: Scenario) -> dict[str, object]:
        # A pseudo-terminal's name changes from run to run, and lockstep logs are to repeat exactly.
        setup = {
            key: value for key, value in asdict(self.setup).items() if key != "port" and value is not None
        }
        setup["uploaded"] = " ".join(self.setup.uploaded) or "nothing"
        facts = {**rig_facts(self.rig), "scenario": scenario.name, **setup, "rig file": self.rig.text}
        if scenario.is_generated:
            facts["generated run"] = self.rig.exploration.table(scenario)
        return facts

    def _snapshot(self, scenario: Scenario, loop: TickLoop, row: dict[str, float]) -> Snapshot:
        timing = loop.connection.timing if loop.connection else None
        return Snapshot(
            title=scenario.name,
            time=row["time"],
            duration=scenario.duration,
            unit=self.rig.machine.output_unit,
            setpoint=row["setpoint"],
            output=row["true_output"],
            command=row["command"],
            pressure_a=row["pressure_a"],
            pressure_b=row["pressure_b"],
            pressure_supply=row["pressure_supply"],
            state=None if row["state"] == NO_STATE else int(row["state"]),
            faults=int(row["faults"]),
            link_errors=sum(self.connection.errors),
            late_replies=timing.late_replies if timing else 0,
        )


def rig_facts(rig: Rig) -> dict[str, object]:
    """What every log says of its origin."""
    gains = " ".join(f"{name}={value!r}" for name, value in rig.gains._asdict().items())
    return {"linkrig": __version__, "rig": rig.name, "gains": gains}


def _paced(plans: Iterable[Plan]) -> Iterator[Plan]:
    """The same rows, in parts that each take about `_PART_TIME` to play, however fast the link is."""
    count = 1
    for plan in plans:
        first = 0
        while first < len(plan.time):
            began = perf_counter()
            yield plan.rows(first, count)
            first += count
            growth = min(_PART_TIME / max(perf_counter() - began, 1e-9), 2)
            count = min(max(round(count * growth), 1), _MOST_ROWS)


def _connection_checks(loop: TickLoop) -> Iterator[Check]:
    if loop.connection:
        yield from loop.connection.checks()
    if loop.invalid_commands:
        note = "A valve command must be a number from −1 to 1. Check its scale in the rig."
        count, first = loop.invalid_commands, loop.first_invalid
        yield Check("commands out of range", count, 0, note=note, figure="run", time=first)
