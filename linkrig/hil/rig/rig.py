"""A rig: a machine, the controller's settings, and the scenarios that the two are put through."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from linkrig.common.doubts import InputWarning
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.toml_files import TomlSection, quantity
from linkrig.firmware_interface.board.section import BoardSection
from linkrig.firmware_interface.can_bus.section import CanSection
from linkrig.firmware_interface.host.ports import DEFAULT_BAUD
from linkrig.firmware_interface.wire.parameters import Parameters, Safety, Trajectory
from linkrig.firmware_interface.wire.text_codec import CodecSection
from linkrig.hil.control.drive import describe_drive
from linkrig.hil.control.law import LawGains
from linkrig.hil.control.settings import ControllerSettings
from linkrig.hil.scenarios.exploration import Exploration
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.working_move import WorkingMove
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.sizing import Sizing, size_drive

LEAST_RATE = 10.0
MOST_RATE = 1000.0

Selection = str | Scenario | Iterable[str | Scenario]

_Share = Annotated[float, quantity(""), Field(ge=0, le=1)]
_Span = Annotated[float, quantity("s"), Field(gt=0)]


class BenchSection(TomlSection):
    """A rig's ``[bench]`` table.

    `setpoint` is whether the controller is sent each ``target`` or the ideal ``trajectory`` towards it; by
    default the trajectory, unless it takes a rate and an acceleration. The rest are budgets for real time:
    the controller's `late_replies` and `backlog` (s), and the bench's `late_ticks` and `longest_pause` (s).
    """

    rate: Annotated[float, quantity("Hz"), Field(ge=LEAST_RATE, le=MOST_RATE)] = 100.0
    baud: Annotated[int, Field(gt=0)] = DEFAULT_BAUD
    setpoint: Literal["target", "trajectory"] | None = None
    late_replies: _Share = 0.01
    backlog: _Span = 0.1
    late_ticks: _Share = 0.01
    longest_pause: _Span = 0.05


@dataclass(frozen=True, eq=False)
class Rig:
    """What a rig file says, in SI. `groups` name sets of scenarios, and `text` is the file as written."""

    name: str
    machine: Machine
    move: WorkingMove
    controller: ControllerSettings
    gains: LawGains
    safety: Safety
    codec: CodecSection
    bench: BenchSection
    scenarios: Mapping[str, Scenario]
    groups: Mapping[str, tuple[str, ...]]
    exploration: Exploration
    text: str
    file: str
    board: BoardSection | None = None
    can: CanSection | None = None
    doubts: tuple[InputWarning, ...] = ()

    @property
    def doubtful_limit(self) -> str | None:
        """Why no run can pass, if a limit that it is judged by was probably meant in another unit."""
        return self._doubt_in(
            {"limits", "bench", "within", "stop_within"}, "nothing can pass by a limit that is in doubt"
        )

    @property
    def doubtful_safety(self) -> str | None:
        """Why a real machine must not be armed, if a value of ``[safety]`` is in doubt."""
        return self._doubt_in({"safety"}, "the machine is not armed on a safety value that is in doubt")

    def _doubt_in(self, keys: set[str], consequence: str) -> str | None:
        found = [each for each in self.doubts if keys.intersection(each.keys)]
        places = ", ".join(f"{each.name} on line {each.line}" for each in found)
        return f"{self.file}: {consequence}; give the unit of {places}" if found else None

    @property
    def rate(self) -> float:
        """Ticks in each second."""
        return self.bench.rate

    def sizing(self) -> Sizing:
        """The drive along its stroke, and what the working move asks of it."""
        return size_drive(self.machine, self.move.rate, self.move.acceleration)

    def parameters(self, scenario: Scenario) -> Parameters:
        """What the control law is given for a scenario."""
        trajectory = Trajectory(scenario.rate, scenario.acceleration)
        return Parameters(describe_drive(self.machine), self.gains, trajectory)

    def select(self, wanted: Selection) -> tuple[Scenario, ...]:
        """The scenarios that names and group names stand for, each once. A `Scenario` stands for itself."""
        chosen, explores = self.select_with_search(wanted)
        if explores and not chosen:
            raise InputError(
                f"the runs of '{self.exploration.name}' are generated, and only bench and simulate take "
                "them; name a scenario such as slew"
            )
        return chosen

    def select_with_search(self, wanted: Selection) -> tuple[tuple[Scenario, ...], bool]:
        """The scenarios as `select` gives them, and whether generated runs are wanted too."""
        chosen: dict[str, Scenario] = {}
        explores, search = False, self.exploration
        for item in [wanted] if isinstance(wanted, str | Scenario) else wanted:
            if isinstance(item, Scenario):
                chosen[item.name] = item
            elif item == search.name:
                explores = True
            elif self.groups.get(item) == ():
                remedy = "write one, or take out standard_scenarios = false"
                raise InputError(f"the group '{item}' has no scenario; {remedy}", self.file)
            elif item in self.groups or item in self.scenarios:
                chosen |= {name: self.scenarios[name] for name in self.groups.get(item, (item,))}
                explores |= item == "all" and search.in_all
            else:
                raise InputError(unknown_name("scenario", item, [*self.groups, search.name, *self.scenarios]))
        if not (chosen or explores):
            raise InputError("no scenario is named; give one such as slew, or a group such as motion")
        return tuple(chosen.values()), explores
