"""A bench: it runs the scenarios that are asked for, searches for a failure, and gathers the result."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path

from linkrig.common.errors import InputError
from linkrig.common.outputs import exclusive_use
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.common.workers import dask_executor
from linkrig.hil.bench.connecting import BenchOptions
from linkrig.hil.bench.dispatch import Dispatcher
from linkrig.hil.bench.notes import bench_notes
from linkrig.hil.bench.results import BenchInterrupted, BenchResult, Run, Watcher
from linkrig.hil.bench.runner import Runner
from linkrig.hil.bench.search import Search
from linkrig.hil.exploring.summary import summarise
from linkrig.hil.rig.rig import Selection
from linkrig.hil.scenarios.scenario import Scenario


class Bench:
    """Made by `open_bench`. `copy` has the options for a runner like its own, if there can be others."""

    def __init__(self, runner: Runner, copy: BenchOptions | None):
        self.rig, self.connection, self.setup = runner.rig, runner.connection, runner.setup
        self.skip_reason = runner.skip_reason
        self._runner, self._copy = runner, copy

    def run(
        self,
        scenarios: Selection = "slew",
        *,
        runs: int | None = None,
        logs: FilePath | None = None,
        executor: Executor | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        watch: Watcher | None = None,
    ) -> BenchResult:
        """Run scenarios, or groups of them, and write each one's log into the folder `logs`.

        One that cannot be staged with this controller is skipped, unless that leaves nothing to run. The
        other arguments are as for `bench`.
        """
        chosen, explores = self.rig.select_with_search(scenarios)
        skipped = {each.name: why for each in chosen if (why := self.skip_reason(each))}
        staged = [each for each in chosen if each.name not in skipped]
        if not (staged or explores):
            raise InputError("; ".join(f"{name} cannot be run: {why}" for name, why in skipped.items()))
        if runs is not None and not explores:
            name = self.rig.exploration.name
            raise InputError(f"--runs counts generated runs, and none is asked for; add --scenario {name}")
        if (executor or scheduler) and self._copy is None:
            raise InputError(
                "only lockstep with a controller that linkrig starts itself can be spread over workers; "
                "leave out --scheduler or the executor"
            )
        search = Search(self._runner, runs) if explores else None
        planned = sum(each.duration for each in staged) + (search.planned_time if search else 0.0)

        with ExitStack() as stack:
            stack.enter_context(exclusive_use(logs))
            executor = stack.enter_context(dask_executor(scheduler)) or executor
            folder = None if logs is None else Path(logs)
            dispatcher = Dispatcher(self._runner, self._copy, executor, folder, planned, progress, watch)
            try:
                with dispatcher:
                    # Firmware that steers from power-up shows it only until it is first enabled.
                    dispatcher.play(sorted(staged, key=lambda each: not each.begins_disabled))
                    if search:
                        search.run(dispatcher)
            except KeyboardInterrupt:
                result = self._result(staged, skipped, search, dispatcher, interrupted=True)
                raise BenchInterrupted(result) from None
        return self._result(staged, skipped, search, dispatcher, interrupted=False)

    def _result(
        self,
        staged: list[Scenario],
        skipped: dict[str, str],
        search: Search | None,
        dispatcher: Dispatcher,
        *,
        interrupted: bool,
    ) -> BenchResult:
        names = [each.name for each in staged] + (search.names if search else [])
        runs: tuple[Run, ...] = tuple(dispatcher.runs[name] for name in names if name in dispatcher.runs)
        left = tuple(name for name in names if name not in dispatcher.runs)
        if dispatcher.halted:
            skipped = skipped | dict.fromkeys(left, dispatcher.halted)
        can = self.connection.capabilities
        coverage = summarise(
            [run.coverage for run in runs if run.scenario.commands is None],
            [run.executed for run in runs if run.executed],
            self.rig.exploration.build,
            can.controls,
            self.connection.image,
        )
        notes = [*bench_notes(self.rig, self.setup, self.connection, runs)]
        notes += coverage.notes() if coverage else []
        notes += search.notes if search else []
        return BenchResult(
            rig=self.rig,
            setup=self.setup,
            runs=runs,
            skipped=skipped,
            notes=tuple(notes),
            coverage=coverage,
            found=search.found if search else None,
            unfinished=left if interrupted else (),
        )
