"""The interface through which the bench runs any controller: on a serial line, on CAN or in an emulator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from linkrig.common.checks import Check
from linkrig.firmware_interface.board.image import Image
from linkrig.firmware_interface.host.link import LinkErrors
from linkrig.firmware_interface.wire.messages import Control, Reply, Sample
from linkrig.hil.bench.timing import Durations, Timing
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import Scenario


class FellBehind(Exception):
    """The controller answers, but so slowly that the run cannot go on."""


@dataclass(frozen=True, kw_only=True)
class Capabilities:
    """What a controller can be told and asked, and so which scenarios can be run on it."""

    #: Whether its replies carry a state and fault flags.
    has_states: bool
    #: The bits of the control word that reach it.
    controls: Control
    #: The sensors whose readings reach it, by the names that faults use.
    sensors: frozenset[str]
    #: Whether it is sent each target, and makes its own trajectory, or is sent the ideal trajectory.
    takes_targets: bool
    #: Whether its own clock keeps pace with the run, so that its own watchdog and counters are tried.
    own_clock: bool
    #: Each kind of fault that cannot be staged, with the reason.
    unsupported_faults: Mapping[str, str] = field(default_factory=dict)
    #: For a bit missing from `controls`, or a sensor from `sensors`: where the user would add it.
    how_to_add: str = ""
    #: Whether it is told each scenario's rate and acceleration, and so keeps to whatever they are.
    obeys_rate: bool = False
    #: Faults of this very wiring, which no standard scenario has. Generated runs give them their times.
    own_faults: tuple[TimedFault, ...] = ()
    #: The time (s) after a ``controller-reset`` by which it can run again, if it ever can.
    reboot_time: float | None = None
    #: What it cannot steer without, and is not sent. A failure is then the bench's, and gets no verdict.
    lacks: str | None = None


def lacking(fields: Collection[str]) -> str | None:
    """What a controller that is sent these `fields` cannot steer without, if anything."""
    if "setpoint" not in fields:
        return "setpoint"
    return None if {"output", "stroke"}.intersection(fields) else "position"


class Connection(ABC):
    """One controller. Each run is a `start`, an `exchange` for every tick, and a `stop`.

    A failure of the connection itself is a `NoVerdictError`. The attributes describe the latest run.
    """

    #: Columns that it adds to the log, with their SI units, and their values at the latest tick.
    extra_columns: Mapping[str, str] = {}
    extra_values: tuple[float, ...] = ()
    #: How punctual a run in real time was.
    timing: Timing | None = None
    #: The round trips of a run in lockstep over a port.
    waits: Durations | None = None
    #: The firmware, if the connection runs it itself.
    image: Image | None = None

    @property
    @abstractmethod
    def capabilities(self) -> Capabilities: ...

    @abstractmethod
    def start(self, scenario: Scenario, at_rest: Sample) -> None:
        """Make the controller ready for a run, with enable clear and no fault left from the last one."""

    @abstractmethod
    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        """Give the controller the tick at `time` (s), and return the command that holds until the next."""

    @abstractmethod
    def set_fault(self, fault: TimedFault, active: bool) -> None:
        """Begin or end a fault before the next tick. It is told of every kind, and acts on its own."""

    @abstractmethod
    def stop(self, at_rest: Sample) -> None:
        """Tell the controller to stop, however the run has ended."""

    @property
    def errors(self) -> LinkErrors:
        return LinkErrors(damaged=0, stale=0)

    def at_valve(self, command: float) -> float:
        """What reaches the valve of the controller's `command`."""
        return command

    def executed(self) -> bytes | None:
        """A byte for each word of the `image`, which is set if the latest run executed that word."""
        return None

    def checks(self) -> Iterable[Check]:
        """What only this kind of connection can judge, after a run that went to its end."""
        return ()

    def notes(self) -> Iterable[str]:
        """What it has assumed or ignored in its runs so far, which the user must hear also on a pass."""
        return ()

    def take_printed(self) -> Iterable[str]:
        """The lines that the controller has printed since the last call, for the log."""
        return ()
