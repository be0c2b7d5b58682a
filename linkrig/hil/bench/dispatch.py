"""Hands scenarios to the bench's own runner, or to copies of it in other processes."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, Self
from uuid import uuid4

from linkrig.common.progress import Progress
from linkrig.common.workers import core_count, process_pool
from linkrig.hil.bench.connecting import BenchOptions, connect
from linkrig.hil.bench.results import Run, Snapshot, Watcher
from linkrig.hil.bench.runner import Runner
from linkrig.hil.logs.log_file import replace_log
from linkrig.hil.scenarios.scenario import Scenario

# Seconds. Workers take a few to start, so less work than this is done sooner without them.
_WORTH_SPREADING = 12.0
# Seconds of a run that are played before the speed of the rest is foreseen.
_SAMPLE = 5.0
# Seconds for which a worker keeps its plant and controller for the next scenario.
_KEPT = 10.0
_MOST_WORKERS = 16


class Dispatcher:
    """Plays scenarios, and keeps their `runs` by name. As a context, it ends the workers that it started.

    With no `executor` it begins in this process, and starts a worker on each core once that would pay.
    `copy` has the options for a worker's runner, if there can be one. `planned` is the simulated time (s)
    of the whole job. `halted` is why no more can be played, if so.
    """

    def __init__(
        self,
        runner: Runner,
        copy: BenchOptions | None,
        executor: Executor | None,
        logs: Path | None,
        planned: float,
        progress: Progress,
        watch: Watcher | None,
    ):
        self.runs: dict[str, Run] = {}
        self.halted: str | None = None
        self._runner, self._copy, self._executor, self._logs = runner, copy, executor, logs
        self._planned, self._progress, self._watch = planned, progress, watch
        self._may_be_remote = executor is not None
        self._job, self._stack = uuid4().hex, ExitStack()
        # Simulated time that has been played, and the time on the wall clock that it took.
        self._played = self._spent = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._stack.__exit__(*failure)

    def play(self, scenarios: Sequence[Scenario]) -> None:
        """The runs are the same wherever they are played. None is kept after one that halts the bench."""
        for index, scenario in enumerate(scenarios):
            if self.halted:
                return
            if self._executor is None and len(scenarios) - index > 1 and self._is_worth_spreading():
                self._executor = self._stack.enter_context(process_pool(_MOST_WORKERS))
            if self._executor is not None:
                self._play_elsewhere(scenarios[index:], self._executor)
                return
            self.play_here(scenario)

    def play_here(self, scenario: Scenario) -> Run:
        """Play one scenario in this process, and keep its run."""
        began = perf_counter()
        run = self._runner.run(scenario, self._log_of(scenario), self._show)
        self._spent += perf_counter() - began
        self._keep(run)
        self.halted = self.halted or run.halts
        return run

    def try_out(self, scenario: Scenario, task: str) -> Run:
        """Play one scenario in this process, with no log, and do not keep its run."""
        self._progress(task, self._share(0.0))
        return self._runner.run(scenario, None, self._watch)

    def _is_worth_spreading(self) -> bool:
        if self._copy is None or self._played < _SAMPLE or core_count() < 2:
            return False
        return (self._planned - self._played) * self._spent / self._played > _WORTH_SPREADING

    def _play_elsewhere(self, scenarios: Sequence[Scenario], executor: Executor) -> None:
        assert self._copy is not None
        # The longest go first, so that no worker is left with one at the end.
        futures = [
            executor.submit(
                _play, _Task(self._job, self._copy, each, self._log_of(each), self._may_be_remote)
            )
            for each in sorted(scenarios, key=lambda each: -each.duration)
        ]
        try:
            for future in as_completed(futures):
                run, last, text = future.result()
                if text is not None and (log := self._log_of(run.scenario)):
                    run = replace(run, log=replace_log(log, text))
                for snapshot in last:
                    self._show(snapshot)
                self._keep(run)
        finally:
            # Our own workers are killed instead, which their pool cannot do once its tasks are cancelled.
            for future in futures if self._may_be_remote else ():
                future.cancel()
        for scenario in scenarios:
            if self.halted:
                del self.runs[scenario.name]
            else:
                self.halted = self.runs[scenario.name].halts

    def _keep(self, run: Run) -> None:
        self.runs[run.scenario.name] = run
        self._played += run.scenario.duration

    def _log_of(self, scenario: Scenario) -> Path | None:
        return None if self._logs is None else self._logs / f"{scenario.name}.csv"

    def _share(self, time: float) -> float:
        return min((self._played + time) / self._planned, 1.0)

    def _show(self, now: Snapshot) -> None:
        self._progress(f"Running {now.title}", self._share(now.time))
        if self._watch is not None:
            self._watch(now)


@dataclass(frozen=True)
class _Task:
    """One scenario of a `job`. A worker that may be on another computer sends its `log` back as text."""

    job: str
    options: BenchOptions
    scenario: Scenario
    log: Path | None
    sends_log: bool


def _play(task: _Task) -> tuple[Run, list[Snapshot], bytes | None]:
    """In a worker: the run, its last snapshot, and its log if that is to be sent back."""
    seen: list[Snapshot] = []
    with _runner_for(task) as runner:
        if task.log is None or not task.sends_log:
            return runner.run(task.scenario, task.log, seen.append), seen[-1:], None
        with TemporaryDirectory() as folder:
            log = Path(folder, "log.csv")
            return runner.run(task.scenario, log, seen.append), seen[-1:], log.read_bytes()


@dataclass(eq=False)
class _Spare:
    """A runner that waits for its job's next task. Closing the `stack` ends it."""

    job: str
    runner: Runner
    stack: ExitStack


_spares: list[_Spare] = []
_spares_lock = threading.Lock()


@contextmanager
def _runner_for(task: _Task) -> Iterator[Runner]:
    """Building a runner takes longer than many a scenario. A worker is not told when its job is over."""
    with _spares_lock:
        spare = next((each for each in _spares if each.job == task.job), None)
        if spare:
            _spares.remove(spare)
    with spare.stack if spare else ExitStack() as stack:
        runner = spare.runner if spare else connect(stack, task.options)
        yield runner
        spare = _Spare(task.job, runner, stack.pop_all())
    with _spares_lock:
        _spares.append(spare)
    timer = threading.Timer(_KEPT, _close_if_unused, (spare,))
    timer.daemon = True
    timer.start()


def _close_if_unused(spare: _Spare) -> None:
    with _spares_lock:
        if spare not in _spares:
            return
        _spares.remove(spare)
    spare.stack.close()
