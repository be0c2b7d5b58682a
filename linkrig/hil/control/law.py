"""What a control law declares. Rig files, `simulate`, `tune` and the report know a law by this alone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from linkrig.common.arrays import Flags
from linkrig.firmware_interface.wire.parameters import LARGEST, Drive
from linkrig.hil.control.linear_model import PlantResponses, Responses
from linkrig.sim.hydraulics.machine import Machine

if TYPE_CHECKING:
    from linkrig.common.figures import Table
    from linkrig.hil.control.units import ControllerUnits

LawGains = Any
"""A named tuple of floats in SI. Its type is a law's `Law.gains`, and so says which law it is for."""

LoopGain = Callable[[PlantResponses, LawGains, Drive, float], Responses]


class Gain(NamedTuple):
    """One gain. In its SI `unit`, ``{output}`` stands for the output's, which is m or rad.

    With `command` it yields a valve command, and so scales with the user's full command. `least` and `most`
    bound what a file may give.
    """

    unit: str
    meaning: str
    command: bool = False
    least: float = 0.0
    most: float = LARGEST


class Range(NamedTuple):
    """Where the search looks for one gain.

    With `log` it looks evenly by ratio, and with `or_zero` it also tries the gain switched off. The margins
    hang on a `sensitive` gain, so the first population keeps some members close to the start in it. A
    gain that does nothing without another one `needs` it, and is zero when that is.
    """

    least: float
    most: float
    log: bool = False
    or_zero: bool = False
    sensitive: bool = False
    needs: str | None = None


class Alternative(NamedTuple):
    """A controller to retune for comparison, which `words` describe, as in ``without the load``.

    It has these gains `fixed`, or `freed` though the rig keeps them. With `mean_ratio` it is sent a constant
    gear ratio. With a `law` it is that one, on the machine with the sensors that it reads.
    """

    name: str
    words: str
    fixed: Mapping[str, float] = MappingProxyType({})
    freed: tuple[str, ...] = ()
    mean_ratio: bool = False
    law: str | None = None


@dataclass(frozen=True, eq=False)
class Duty:
    """What gains are for: a machine, a controller at `rate` (Hz), and a move of the output.

    The move runs from `start` to `end` at `speed`, and must come to within `rest` of its setpoint.
    """

    machine: Machine
    rate: float
    start: float
    end: float
    speed: float
    rest: float | None

    @cached_property
    def worked(self) -> Flags:
        """Which of the machine's ``curves.stroke`` the move passes through."""
        distance = np.abs(self.machine.curves.output - (self.start + self.end) / 2)
        return np.asarray(distance <= max(abs(self.end - self.start) / 2, distance.min()))

    @property
    def ratio_varies(self) -> bool:
        """Whether the gear ratio changes enough along the move for a schedule to matter."""
        ratio = np.abs(self.machine.curves.gear_ratio[self.worked])
        return bool(ratio.max() > 1.02 * ratio.min())


class Law(ABC):
    """A file in ``laws/`` subclasses this, and names an instance ``LAW``."""

    name: ClassVar[str]
    code: Any
    """The module that runs it: ``MEMORY_SIZE``, ``start``, ``step`` and ``skip``, as in reference/pid.py."""
    gains: ClassVar[Any]
    """The named tuple of its gains, each of which is `declared`."""
    declared: ClassVar[Mapping[str, Gain]]
    reads_pressure: ClassVar[bool] = False
    works_on_off: ClassVar[bool] = False
    """Whether it can work a valve that is only open or shut."""
    feed_forward: ClassVar[tuple[str, ...]] = ()
    """The gains that ``feed_forward = false`` keeps at zero."""
    tune_work: ClassVar[float] = 14.5
    """The processor time (s) that a tune may spend on running the plant, at an effort of 1."""
    loop_gain: LoopGain | None = None
    """Its linear model: L, of which 1 + L = 0 is the edge of stability. Without one it has no margins."""

    @property
    def has_user_units(self) -> bool:
        """Whether any gain depends on the units in which a controller counts."""
        return any(gain.command or "{output}" in gain.unit for gain in self.declared.values())

    @abstractmethod
    def starting_gains(self, duty: Duty) -> LawGains:
        """Gains that work before any search."""

    @abstractmethod
    def search_ranges(self, duty: Duty) -> Mapping[str, Range]:
        """A range for each gain."""

    def implied(self, written: Mapping[str, float]) -> Mapping[str, float]:
        """The values of gains that a ``[gains]`` table leaves out, where it decides them by what it gives."""
        return {}

    def conflict(self, gains: LawGains, machine: Machine) -> tuple[str, str] | None:
        """A gain that is impossible beside the others or on this machine, and a message with the way out."""
        return None

    def margin_speeds(self, duty: Duty) -> tuple[float, ...]:
        """The shares of the move's speed at which the margins are taken. Zero is creeping."""
        return 0.0, 1.0

    def alternatives(self, duty: Duty, gains: LawGains) -> Iterator[Alternative]:
        """What to set these tuned gains against."""
        return iter(())

    def command_limits(self, gains: LawGains) -> tuple[float, float]:
        """The lowest and the highest command that these gains can give."""
        return -1.0, 1.0

    def notes(self, gains: LawGains) -> Iterator[str]:
        """What a user must know before they type in these gains."""
        return iter(())

    def forms(self, gains: LawGains, duty: Duty, units: ControllerUnits) -> Iterator[Table]:
        """The gains in the other forms that controllers ask for."""
        return iter(())
