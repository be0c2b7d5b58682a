"""What a run shows while it goes, and what it leaves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from linkrig.common.checks import Check
from linkrig.firmware_interface.host.link import LinkErrors
from linkrig.firmware_interface.wire.messages import State
from linkrig.hil.bench.timing import Durations, Timing
from linkrig.hil.exploring.coverage import Coverage
from linkrig.hil.exploring.summary import CoverageSummary
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.mechanisms.constraints.motion import ByName


class Snapshot(NamedTuple):
    """The present moment of a run, in SI. `unit` is that of the `output` and its `setpoint`."""

    title: str
    time: float
    duration: float
    unit: str
    setpoint: float
    output: float
    command: float
    pressure_a: float
    pressure_b: float
    pressure_supply: float
    state: int | None
    faults: int
    link_errors: int
    late_replies: int = 0


Watcher = Callable[[Snapshot], None]
"""Called about twenty times a second. In real time, what it takes makes the bench late."""


class StateChange(NamedTuple):
    """The controller's `state` and fault flags from `time` (s) on."""

    time: float
    state: int | None
    faults: int


@dataclass(frozen=True, eq=False)
class Run:
    """One scenario's outcome. `no_verdict` says why it cannot be judged, if it cannot.

    `trace` has the log's columns and `error`, the true output less the ideal. Past 40 000 ticks it is
    thinned to its peaks; the checks and the `log` have seen every tick. `timing` is None in lockstep,
    where `waits` are the round trips to a controller on a port. `fall` is how far the load moved the output
    unasked during a stop, and `restarted` whether the controller ended one by itself without failing for it.
    `notes` say what no check does.

    `halts` is why no further run can follow this one, if none can. `coverage` is what it reached, and
    `executed` and `connection_notes` are what its connection gave after it.
    """

    scenario: Scenario
    checks: tuple[Check, ...]
    measures: Measures
    trace: ByName
    changes: tuple[StateChange, ...]
    link_errors: LinkErrors
    timing: Timing | None
    waits: Durations | None
    log: Path | None
    no_verdict: str | None
    fall: float | None = None
    restarted: bool = False
    notes: tuple[str, ...] = ()
    halts: str | None = None
    coverage: Coverage = field(default_factory=Coverage)
    executed: bytes | None = None
    connection_notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return self.no_verdict is None and all(check.passed for check in self.checks)

    @property
    def first_fault(self) -> StateChange | None:
        """The first report of a fault."""
        return next((each for each in self.changes if each.faults or each.state == State.FAULT), None)

    def summary(self) -> dict[str, Any]:
        """Its figures, in SI, as plain data."""
        return {
            "scenario": self.scenario.name,
            "passed": self.passed,
            "duration": self.scenario.duration,
            "measures": self.measures._asdict(),
            "fall": self.fall,
            "link_errors": self.link_errors._asdict(),
            "timing": self.timing and self.timing.summary(),
            "log": self.log,
            "no_verdict": self.no_verdict,
        }


@dataclass(frozen=True)
class Setup:
    """What a bench was made of. `uploaded` names the groups of parameters that were read back intact."""

    plant: str
    clock: str
    rate: float
    port: str
    baud: int | None
    firmware: str
    uploaded: tuple[str, ...]
    setpoint: str
    seed: int


@dataclass(frozen=True, eq=False)
class BenchResult:
    """The `runs` of one bench, why any scenario was `skipped`, and `notes` on what the verdict leaves open.

    Look a run up as ``result["slew"]``. `coverage` says what the runs reached. If a generated run failed,
    `found` is the table of a short run that fails in the same way. `unfinished` names the runs that an
    interruption left undone.
    """

    rig: Rig
    setup: Setup
    runs: tuple[Run, ...]
    skipped: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    coverage: CoverageSummary | None = None
    found: str | None = None
    unfinished: tuple[str, ...] = ()

    def __getitem__(self, scenario: str) -> Run:
        return {run.scenario.name: run for run in self.runs}[scenario]

    @property
    def checks(self) -> tuple[Check, ...]:
        """Every run's checks, each named after its scenario."""
        return tuple(
            replace(check, name=f"{run.scenario.name}: {check.name}")
            for run in self.runs
            for check in run.checks
        )

    @property
    def passed(self) -> bool:
        return not self.unfinished and all(run.passed for run in self.runs)

    @property
    def how_to_repeat(self) -> str:
        """What to do with the table that was `found`."""
        return f"Paste this table into the rig, and run that scenario with the seed {self.setup.seed}:"

    @property
    def no_verdict(self) -> str | None:
        """Each reason once, after the first run that it holds for."""
        first = {run.no_verdict: run.scenario.name for run in reversed(self.runs) if run.no_verdict}
        reasons = [f"{name}: {why}" for why, name in reversed(first.items())]
        if self.unfinished:
            total = len(self.runs) + len(self.unfinished)
            reasons.append(f"the bench was interrupted after {len(self.runs)} of {total} runs")
        return "\n".join(reasons) or None


class BenchInterrupted(KeyboardInterrupt):
    """Ctrl-C has ended a bench. The `result` has the runs that were finished."""

    def __init__(self, result: BenchResult):
        super().__init__(result.no_verdict)
        self.result = result
