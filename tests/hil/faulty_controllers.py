"""The reference controller with one bug each, to prove that the standard scenarios find bugs."""

import time

from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Sample, State


class WrongSign(ReferenceController):
    """The valve's two coils are swapped."""

    name = "wrong-sign"

    def steer(self, sample: Sample, tick: float) -> float:
        return -super().steer(sample, tick)


class NoWatchdog(ReferenceController):
    """It holds its last command for as long as the host is silent."""

    name = "no-watchdog"

    def host_is_lost(self, silence: int) -> bool:
        return False


class NoStrokeLimit(ReferenceController):
    """It follows any setpoint."""

    name = "no-stroke-limit"

    def limit_setpoint(self, setpoint: float) -> float:
        return setpoint

    def limit_command(self, command: float, stroke: float) -> float:
        return command


class WindUp(ReferenceController):
    """It has an integrator that goes on summing while the valve is wide open."""

    name = "wind-up"
    trim = 0.0

    def steer(self, sample: Sample, tick: float) -> float:
        command = super().steer(sample._replace(output=sample.output - self.trim), tick)
        if self.command:
            self.trim += 0.1 * (self.reference - sample.output) * tick
        return command

    def disable(self) -> None:
        super().disable()
        self.trim = 0.0


class CounterOverflow(ReferenceController):
    """Once the sequence number wraps, it takes every tick for an old one."""

    name = "counter-overflow"

    def is_newer(self, sequence: int, last: int) -> bool:
        return sequence > last


class SlowReplies(ReferenceController):
    """Its control law takes 15 ms."""

    name = "slow-replies"

    def steer(self, sample: Sample, tick: float) -> float:
        time.sleep(0.015)
        return super().steer(sample, tick)


class NoDiagnosis(ReferenceController):
    """It believes its sensors, and pushes on whatever happens."""

    name = "no-diagnosis"

    def diagnose(self, sample: Sample, elapsed: int) -> int:
        return 0


class RestartsUnasked(ReferenceController):
    """It forgets a fault, and moves off again as soon as the cause has gone."""

    name = "restarts-unasked"

    def tick(self, sequence: int, time: int, now: int, control: int, sample: Sample) -> None:
        if self.state is State.FAULT:
            self.faults, self.state = 0, State.ACTIVE
        super().tick(sequence, time, now, control, sample)


class HairTrigger(ReferenceController):
    """Its watchdog does not forgive a single lost frame."""

    name = "hair-trigger"

    def host_is_lost(self, silence: int) -> bool:
        return silence > 15_000


FAULTY = {
    faulty.name: faulty for faulty in ReferenceController.__subclasses__() if faulty.__module__ == __name__
}
