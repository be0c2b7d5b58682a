"""The search for a run that breaks a rule: generate runs, play them, and shrink the first that fails."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice

from linkrig.common.checks import Check
from linkrig.common.errors import InputError
from linkrig.hil.bench.dispatch import Dispatcher
from linkrig.hil.bench.results import Run
from linkrig.hil.bench.runner import Runner
from linkrig.hil.exploring.coverage import merged
from linkrig.hil.exploring.generator import Generator
from linkrig.hil.exploring.repertoire import repertoire_of
from linkrig.hil.exploring.script import Recipe, script_of
from linkrig.hil.exploring.shrinking import Shrinker
from linkrig.hil.scenarios.scenario import Scenario

DEFAULT_RUNS = 12
MOST_RUNS = 1000

# The runs of one round are chosen together, so they can be played at once. It does not depend on the
# number of cores, or the runs would.
_ROUND = 4
# Shrinking may take as long as this many runs.
_SHRINKING_RUNS = {"lockstep": 8, "realtime": 1}


class Search:
    """`names` are those of its runs, and `found` is the table of a short failing run, once there is one."""

    def __init__(self, runner: Runner, runs: int | None):
        runs = DEFAULT_RUNS if runs is None else runs
        if not 1 <= runs <= MOST_RUNS:
            raise InputError(
                f"--runs {runs} is out of range; give 1 to {MOST_RUNS}, and another --seed for more"
            )
        can, self._rig, self._setup = runner.connection.capabilities, runner.rig, runner.setup
        self._repertoire = repertoire_of(
            self._rig.exploration,
            lambda scenario: runner.skip_reason(scenario) is None,
            controls=can.controls,
            own_faults=can.own_faults,
            obeys_rate=can.obeys_rate,
            reboot_time=can.reboot_time,
        )
        self._generator = Generator(self._repertoire, self._setup.seed)
        self.names = list(islice(self._free_names(self._rig.exploration.name), runs))
        self.planned_time = self._generator.planned_time(runs)
        self.found: str | None = None
        self.notes: list[str] = []

    def run(self, dispatcher: Dispatcher) -> None:
        """Play round after round, until all are done or one has a run that fails."""
        for first in range(0, len(self.names), _ROUND):
            reached = merged(dispatcher.runs[name].coverage for name in self.names[:first])
            recipes = {name: self._generator.next_run(reached) for name in self.names[first : first + _ROUND]}
            dispatcher.play([self._scenario(name, recipe) for name, recipe in recipes.items()])
            if dispatcher.halted:
                return
            for name, recipe in recipes.items():
                if failure := _first_failure(dispatcher.runs[name]):
                    self._end_after(first + _ROUND)
                    self._shrink(dispatcher, name, recipe, failure)
                    return

    def _end_after(self, done: int) -> None:
        if done < len(self.names):
            self.notes.append(
                f"The search ended after {done} of {len(self.names)} runs, as it had found a failure."
            )
        self.names = self.names[:done]

    def _shrink(self, dispatcher: Dispatcher, source: str, recipe: Recipe, failure: Check) -> None:
        name = next(self._free_names("found"))
        self.names.append(name)
        # Should the shrinking be interrupted, the whole run is better than none.
        self.found = self._rig.exploration.table(self._scenario(name, recipe))

        def fails(run: Run) -> bool:
            return any(check.name == failure.name and not check.passed for check in run.checks)

        def still_fails(candidate: Recipe) -> bool:
            return fails(dispatcher.try_out(self._scenario(name, candidate), f"Shrinking {source}"))

        # A failure late in a long run may need much of that run.
        budget = _SHRINKING_RUNS[self._setup.clock] * max(self._generator.run_time, (failure.time or 0.0) / 2)
        shrunk = Shrinker(self._repertoire, still_fails, budget).shrink(recipe, failure.time)
        scenario = self._scenario(name, shrunk, f"The failure of {source}, shrunk to a short run.")
        self.found = self._rig.exploration.table(scenario)
        if not fails(dispatcher.play_here(scenario)):
            self.notes.append(
                f"{name} did not fail every time. The failure depends on the controller's timing, or on what "
                f"it kept from earlier runs. The log of {source} has that whole run as a table."
            )

    def _scenario(self, name: str, recipe: Recipe, description: str | None = None) -> Scenario:
        pace = "faster than the valve allows" if recipe.hasty else "at the working rate"
        return script_of(self._repertoire, recipe).scenario(name, description or f"A generated run, {pace}.")

    def _free_names(self, stem: str) -> Iterator[str]:
        """Names that no scenario of the rig has, since each is also that of a log."""
        taken = {name.casefold() for name in self._rig.scenarios}
        return (name for number in count(1) if (name := f"{stem}-{number}") not in taken)


def _first_failure(run: Run) -> Check | None:
    """Later failures may only follow from it."""
    failed = [check for check in run.checks if not check.passed]
    return min(failed, key=lambda check: math.inf if check.time is None else check.time, default=None)
