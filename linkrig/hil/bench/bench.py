"""A bench: one plant and one open link, on which any number of scenarios can be run."""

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
from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.firmware_interface.host.link import Link, LinkErrors
from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.bench.clocks import FellBehind, Lockstep, RealTime
from linkrig.hil.bench.link_faults import Cable, obstacle
from linkrig.hil.bench.results import BenchResult, Run, Setup, Snapshot, Watcher
from linkrig.hil.bench.tick_loop import Connection, Loop, column_units, holding
from linkrig.hil.bench.trace import Trace
from linkrig.hil.logs.log_file import LogWriter
from linkrig.hil.rig.rig import Rig, Selection
from linkrig.hil.scenarios.judge import NO_STATE, Judge
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Programme, Scenario
from linkrig.hil.scenarios.trajectory import Plan, plan_in_parts
from linkrig.mechanisms.motion import ByName
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import DivergenceError, Plant

_MOST_ROWS = 1000
# Seconds on the wall clock between two flushes of the log, and two looks by a watcher.
_PART_TIME = 0.05


class Bench:
    """Made by `open_bench`. Each run starts afresh, with a new handshake and the parameters uploaded.

    `wire` (s) is the line's time for a tick and its reply, where the port itself does not take it.
    """

    def __init__(self, rig: Rig, plant: Plant, link: Link, setup: Setup, wire: float = 0.0):
        self.rig, self.link, self.setup = rig, link, setup
        self._plant, self._wire = plant, wire
        self._nominal = NominalModel(rig.machine)
        self._tick, self._lockstep = 1 / rig.rate, setup.clock == "lockstep"
        self._halted: str | None = None
        # Compiled code loads at its first call, which must not fall in a timed run.
        idle = replace(rig.scenarios["slew"], duration=self._tick, commands=Programme(()), faults=())
        self._run(idle, None, None)

    def obstacle(self, scenario: Scenario) -> str | None:
        """Why a scenario cannot be staged with this controller and clock, if it cannot."""
        return obstacle(scenario, self.link, self._lockstep)

    def run(
        self,
        scenarios: Selection = "slew",
        *,
        logs: FilePath | None = None,
        progress: Progress = silent,
        watch: Watcher | None = None,
    ) -> BenchResult:
        """Run scenarios, or groups of them, and write each one's log into the folder `logs`.

        One that cannot be staged with this controller is skipped, unless that leaves nothing to run.
        """
        chosen = self.rig.select(scenarios)
        skipped = {each.name: why for each in chosen if (why := self.obstacle(each))}
        if len(skipped) == len(chosen):
            raise InputError("; ".join(f"{name} cannot be run: {why}" for name, why in skipped.items()))
        staged = [each for each in chosen if each.name not in skipped]
        total, done, runs = sum(each.duration for each in staged), 0.0, []

        def show(now: Snapshot) -> None:
            progress(f"Running {now.title}", (done + now.time) / total)
            if watch is not None:
                watch(now)

        self._halted = None
        for scenario in staged:
            if self._halted:
                skipped[scenario.name] = self._halted
                continue
            runs.append(
                self._run(scenario, None if logs is None else Path(logs, f"{scenario.name}.csv"), show)
            )
            done += scenario.duration
        return BenchResult(self.rig, self.setup, tuple(runs), skipped)

    def _run(self, scenario: Scenario, log: Path | None, watch: Watcher | None) -> Run:
        controlled = scenario.commands is None
        loop = Loop(scenario, self._plant, self._nominal, self._tick, self.setup.seed)
        units = column_units(self.rig.machine.output_unit, controlled and not self._lockstep)
        judge = Judge(scenario, self.rig.machine, self._tick, controlled and self.link.codec.has_states)
        trace, no_verdict = Trace([*units, "error"]), None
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
                with self._connected(scenario, loop) if controlled else nullcontext():
                    for plan in _paced(plan_in_parts(scenario, self._tick, _MOST_ROWS)):
                        try:
                            loop.play(plan)
                        finally:
                            if loop.rows:
                                digest(plan)
                # A run that breaks off has earned none of these.
                checks = [*judge.checks(), *_link_checks(scenario, loop)]
            except FellBehind:
                self._halted = "the controller had fallen behind"
            except NoVerdictError as error:
                no_verdict = str(error)
                self._halted = None if isinstance(error, DivergenceError) else "the link had failed"
            run = self._outcome(scenario, loop, checks, judge.measures, trace, no_verdict)
            if loop.log:
                verdict = "passed" if run.passed else "failed"
                loop.log.note("result", f"no verdict: {run.no_verdict}" if run.no_verdict else verdict)
        return run

    @contextmanager
    def _connected(self, scenario: Scenario, loop: Loop) -> Iterator[None]:
        """The controller is made ready and cleared of faults before the run, and told to stop after it."""
        link, tick, at_rest = self.link, self._tick, holding(self._nominal, self._plant.state)
        link.connect(tick, lockstep=self._lockstep, sample=at_rest)
        link.configure(self.rig.parameters(scenario), self.rig.safety)
        cable = Cable(link, scenario, tick, self.setup.seed, self._lockstep)
        lockstep = Lockstep(link, cable)
        lockstep.exchange(-tick, at_rest, Control.RESET)
        clock = lockstep if self._lockstep else RealTime(link, cable, tick, self._wire)
        loop.connection = Connection(cable, clock, self.setup.setpoint == "trajectory")
        # A full garbage collection takes longer than a tick, and the loop makes no cycles.
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()
            with suppress(NoVerdictError):
                cable.stop(holding(self._nominal, self._plant.state))

    def _outcome(
        self,
        scenario: Scenario,
        loop: Loop,
        checks: list[Check],
        measures: Measures,
        trace: Trace,
        no_verdict: str | None,
    ) -> Run:
        budget, timing = self.rig.bench, loop.timing
        clock = loop.connection and loop.connection.clock
        if timing and not no_verdict:
            no_verdict = timing.excuse(budget.late_ticks, budget.longest_pause)
            # What a late bench makes a controller do must not be held against it.
            checks = [] if no_verdict else [*checks, *timing.checks(budget.late_replies, budget.backlog)]
        return Run(
            scenario=scenario,
            checks=tuple(checks),
            measures=measures,
            trace=trace.columns(),
            changes=tuple(loop.changes),
            link_errors=self.link.errors if loop.connection else LinkErrors(0, 0),
            timing=timing,
            waits=clock.waits if isinstance(clock, Lockstep) and self.setup.baud else None,
            log=loop.log.path if loop.log else None,
            no_verdict=no_verdict,
        )

    def _facts(self, scenario: Scenario) -> dict[str, object]:
        # A pseudo-terminal's name changes from run to run, and lockstep logs are to repeat exactly.
        setup = {
            key: value for key, value in asdict(self.setup).items() if key != "port" and value is not None
        }
        setup["uploaded"] = " ".join(self.setup.uploaded) or "nothing"
        return {**rig_facts(self.rig), "scenario": scenario.name, **setup, "rig file": self.rig.text}

    def _snapshot(self, scenario: Scenario, loop: Loop, row: dict[str, float]) -> Snapshot:
        return Snapshot(
            *(scenario.name, row["time"], scenario.duration, self.rig.machine.output_unit),
            *(row["setpoint"], row["true_output"], row["command"]),
            *(row["pressure_a"], row["pressure_b"], row["pressure_supply"]),
            state=None if row["state"] == NO_STATE else int(row["state"]),
            faults=int(row["faults"]),
            link_errors=sum(self.link.errors),
            late_replies=loop.timing.late_replies if loop.timing else 0,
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


def _link_checks(scenario: Scenario, loop: Loop) -> Iterator[Check]:
    if loop.connection and any(fault.kind == "frames-corrupted" for fault in scenario.faults):
        note = "A frame whose checksum is wrong must be ignored."
        yield Check(
            "corrupted frames answered", loop.connection.cable.answered_damaged, 0, note=note, figure="run"
        )
    if loop.invalid_commands:
        note = "A valve command must be a number from −1 to 1. Check its scale in the rig's codec."
        yield Check("commands out of range", loop.invalid_commands, 0, note=note, figure="run")
