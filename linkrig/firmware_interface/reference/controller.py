"""The reference controller: a state machine and its safety around the control law.

It has no port and no clock. c/controller.c mirrors it, and a variant overrides one of its public methods.
"""

from __future__ import annotations

from types import ModuleType
from typing import Any, Protocol

from linkrig import __version__
from linkrig.firmware_interface.reference import control_law, pid, three_point
from linkrig.firmware_interface.reference.safety import Monitor, range_faults
from linkrig.firmware_interface.reference.trajectory import REFERENCE
from linkrig.firmware_interface.wire.framing import SEQUENCE_WRAP, TIME_WRAP, wrapped_difference
from linkrig.firmware_interface.wire.messages import (
    Control,
    Fault,
    Group,
    Readings,
    Sample,
    State,
    microseconds,
)
from linkrig.firmware_interface.wire.parameters import Circuit, Parameters, Safety, group_accepts, unflattened

_LAWS: dict[Group, ModuleType] = {Group.GAINS: control_law, Group.PID: pid, Group.THREE_POINT: three_point}
_ALWAYS_NEEDED = (Group.SAFETY, Group.TRAJECTORY, Group.DRIVE)

# Plain integers, because arithmetic on flags costs more than the control law.
_ENABLE, _RESET, _STOP = int(Control.ENABLE), int(Control.RESET), int(Control.STOP)


class Hardware(Protocol):
    """A real rig's sensors and valve. Neither is touched while the plant is simulated.

    One with an angle sensor sets ``measures_output = True``, and reads the output in the stroke's place.
    """

    def read(self) -> Readings: ...

    def drive(self, command: float) -> None:
        """Set the valve, −1…1. Zero centres it."""


class ReferenceController:
    """All times are whole microseconds that wrap: `time` is the host's, and `now` the controller's own.

    The gains that were last uploaded choose the law. Given a `law` module and its `gains`, it runs those and
    takes none from the host.
    """

    name = f"linkrig reference {__version__} (Python)"

    parameters: Parameters
    safety: Safety
    circuit: Circuit
    _monitor: Monitor

    def __init__(self, hardware: Hardware | None = None, *, law: ModuleType | None = None, gains: Any = None):
        self.hardware = hardware
        self.law, self._own_gains = law or control_law, gains
        self.taken_groups = [group for group in Group if law is None or group not in _LAWS]
        self._real_faults = 0
        self.power_up()

    def power_up(self) -> None:
        """Forget the host, the parameters and a simulated plant's faults."""
        self.state = State.INIT
        self.faults = 0
        self.command = self.reference = 0.0
        self.memory = [0.0] * self.law.MEMORY_SIZE
        self.groups: dict[Group, tuple[float, ...]] = {}
        self.greeted = self.simulated = self.lockstep = self.ready = False
        self._sequence: int | None = None
        self._period = self._control = self._time = self._heard = 0

    def greet(self, simulated: bool, lockstep: bool, period: int) -> None:
        """Begin a session, with the valve centred. A real rig's fault is kept aside during a bench's."""
        self._set_valve(0.0)
        if not self.simulated and (self.greeted or self.faults):
            self._real_faults = self.faults
        self.faults = 0 if simulated else self._real_faults
        self.greeted, self.simulated, self.lockstep = True, simulated, simulated and lockstep
        self._period, self._sequence = period, None
        # A real rig moves only after this host has been seen with enable clear.
        self._control = 0 if simulated else _ENABLE | _RESET
        self.disable()

    def store(self, group: int, values: tuple[float, ...]) -> None:
        """Keep one group of parameters. The controller is `ready` once all are there and sound."""
        group = Group(group)
        # A host that knows no later group must not inherit one from the host before it.
        for outdated in _LAWS if group in _LAWS else (Group.CIRCUIT,) if group is Group.DRIVE else ():
            self.groups.pop(outdated, None)
        self.groups[group] = values
        self.ready = self._take_up_groups()
        self.disable()

    def _take_up_groups(self) -> bool:
        held = {group: unflattened(group, values) for group, values in self.groups.items()}
        chosen = next((group for group in _LAWS if group in held), None)
        gains = self._own_gains if chosen is None else held[chosen]
        if gains is None or not all(group in held for group in _ALWAYS_NEEDED):
            return False
        self.law = self.law if chosen is None else _LAWS[chosen]
        self.memory = [0.0] * self.law.MEMORY_SIZE
        self.parameters = Parameters(held[Group.DRIVE], gains, held[Group.TRAJECTORY])
        self.safety = held[Group.SAFETY]
        self.circuit = held.get(Group.CIRCUIT) or Circuit.plain(self.parameters.drive)
        lacks_sensors = self.law is control_law and not self.circuit.pressure_sensors
        return not lacks_sensors and all(group_accepts(*each) for each in self.groups.items())

    def tick(self, sequence: int, time: int, now: int, control: int, sample: Sample) -> None:
        """Act on one tick. Of one that is repeated or overtaken, only a stop counts."""
        if self._sequence is not None and not self.is_newer(sequence, self._sequence):
            if control & _STOP:
                self.disable()
            return
        self.watch(time if self.lockstep else now)
        elapsed = self.elapsed(time, self._time)
        rising = control & ~self._control
        self._sequence, self._time, self._control = sequence, time, control
        self._heard = time if self.lockstep else now

        if self.state is State.FAULT:
            if rising & _RESET:
                self.faults = 0
                self.disable()
        elif control & _STOP or not control & _ENABLE:
            self.disable()
        elif self.state is State.ACTIVE:
            self._run(
                sample, min(elapsed, microseconds(self.safety.watchdog)) if elapsed > 0 else self._period
            )
        elif self.state is State.DISABLED and rising & _ENABLE:
            self._enable(sample)

    def watch(self, clock: int) -> bool:
        """Centre the valve if the host has been silent for too long, and say if that happened just now."""
        if self.state is not State.ACTIVE or not self.host_is_lost(self.elapsed(clock, self._heard)):
            return False
        self._trip(Fault.HOST_LOST)
        return True

    def is_newer(self, sequence: int, last: int) -> bool:
        return wrapped_difference(sequence, last, SEQUENCE_WRAP) > 0

    def elapsed(self, later: int, earlier: int) -> int:
        return wrapped_difference(later, earlier, TIME_WRAP)

    def host_is_lost(self, silence: int) -> bool:
        return silence >= microseconds(self.safety.watchdog)

    def diagnose(self, sample: Sample, elapsed: int) -> int:
        """The fault that this tick shows, or 0."""
        return self._range_faults(sample) or self._monitor.check(sample, self.command, elapsed)

    def steer(self, sample: Sample, tick: float) -> float:
        """The control law's command for the next `tick` seconds."""
        return self.law.step(self.parameters, self.memory, sample, tick)

    def limit_setpoint(self, setpoint: float) -> float:
        return min(max(setpoint, self.safety.output_min), self.safety.output_max)

    def limit_command(self, command: float, stroke: float) -> float:
        """Past a soft limit the valve opens only the way back."""
        outward = stroke > self.safety.stroke_max if command > 0.0 else stroke < self.safety.stroke_min
        return 0.0 if outward else command

    def _range_faults(self, sample: Sample) -> int:
        return range_faults(self.safety, sample, bool(self.circuit.pressure_sensors))

    def _enable(self, sample: Sample) -> None:
        if faults := self._range_faults(sample):
            self._trip(faults)
            return
        self.state = State.ACTIVE
        self._monitor = Monitor(self.safety, self.parameters.drive, self.circuit, sample)
        self.law.start(self.parameters, self.memory, sample)
        self._run(sample, self._period)

    def _run(self, sample: Sample, elapsed: int) -> None:
        if faults := self.diagnose(sample, elapsed):
            self._trip(faults)
            return
        tick = min(elapsed, self._period)
        if elapsed > tick:
            self.law.skip(self.parameters, self.memory, (elapsed - tick) / 1e6)
        command = self.steer(Sample(self.limit_setpoint(sample.setpoint), *sample[1:]), tick / 1e6)
        if not abs(command) <= 1.0:
            self._trip(Fault.BAD_DEMAND)
            return
        self.reference = self.memory[REFERENCE]
        self._set_valve(self.limit_command(command, sample.stroke))

    def _trip(self, faults: int) -> None:
        self.faults |= int(faults)
        self.disable()

    def disable(self) -> None:
        """Centre the valve and leave the active state."""
        self._set_valve(0.0)
        self.state = State.FAULT if self.faults else State.DISABLED if self.ready else State.INIT

    def _set_valve(self, command: float) -> None:
        self.command = command
        if self.hardware is not None and self.greeted and not self.simulated:
            self.hardware.drive(command)
