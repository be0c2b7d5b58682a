"""What a run on a real rig leaves."""

from __future__ import annotations

import signal
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linkrig.common.checks import Check
from linkrig.firmware_interface.host.link import LinkErrors
from linkrig.hil.bench.results import StateChange
from linkrig.hil.bench.timing import Timing
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.mechanisms.constraints.motion import ByName


@dataclass(frozen=True, eq=False)
class DriveResult:
    """`scenario` is what was run after the approach, at the speed at which it was run.

    `armed` is whether the controller was told to move. `halted` is the fault for which the run was cut short,
    and `no_verdict` why it cannot be judged, if either. `stop_confirmed` is whether the controller answered
    the closing stop with its valve centred. `trace` has the log's columns and `error`, the output less the
    ideal. `uploaded` names the groups of parameters that were read back intact.
    """

    rig: Rig
    scenario: Scenario
    port: str
    baud: int
    firmware: str
    uploaded: tuple[str, ...]
    armed: bool
    halted: str | None
    no_verdict: str | None
    stop_confirmed: bool
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    trace: ByName
    changes: tuple[StateChange, ...]
    timing: Timing
    link_errors: LinkErrors
    log: Path
    mdf: Path | None = None

    @property
    def passed(self) -> bool:
        return self.no_verdict is None and all(check.passed for check in self.checks)

    def summary(self) -> dict[str, Any]:
        """Its figures, in SI, as plain data."""
        plain = "port", "baud", "firmware", "uploaded", "armed", "halted", "stop_confirmed", "warnings", "log"
        return {
            "rig": self.rig.name,
            "scenario": self.scenario.name,
            "rate": self.rig.rate,
            **{name: getattr(self, name) for name in plain},
            "link_errors": self.link_errors._asdict(),
            "timing": self.timing.summary(),
        }


class DriveInterrupted(KeyboardInterrupt):
    """A `signal` came, and the stop has been sent. Like Ctrl-C, it ends a script that does not catch it."""

    def __init__(self, result: DriveResult, signal: signal.Signals):
        super().__init__(result.no_verdict)
        self.result, self.signal = result, signal
