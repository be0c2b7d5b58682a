"""The reference controller with one bug each, to prove that the standard scenarios find bugs."""

import time

from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Control, Sample, State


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


class WindUpRetracting(ReferenceController):
    """Its integrator is held while the valve is wide open to extend, and not while it is so to retract."""

    name = "wind-up-retracting"
    trim = 0.0
    saturated = -1.0

    def steer(self, sample: Sample, tick: float) -> float:
        command = super().steer(sample._replace(output=sample.output - self.trim), tick)
        if self.command * self.saturated > 0.99:
            self.trim += 0.2 * (self.reference - sample.output) * tick
        else:
            self.trim *= 1 - 0.2 * tick
        return command

    def disable(self) -> None:
        super().disable()
        self.trim = 0.0


class WindUpExtending(WindUpRetracting):
    name = "wind-up-extending"
    saturated = 1.0


class Rewired(ReferenceController):
    """The base of those that change the control word, the sample or the command on its way."""

    def tick(self, sequence: int, time: int, now: int, control: int, sample: Sample) -> None:
        super().tick(sequence, time, now, self.heard(Control(control)), self.read(sample))
        if self.ready:
            self.command = self.sent(Control(control), sample)

    def heard(self, control: Control) -> Control:
        return control

    def read(self, sample: Sample) -> Sample:
        return sample

    def sent(self, control: Control, sample: Sample) -> float:
        return self.command


class IgnoresStop(Rewired):
    name = "ignores-stop"

    def heard(self, control):
        return control & ~Control.STOP


class IgnoresDisable(Rewired):
    name = "ignores-disable"

    def heard(self, control):
        return control | Control.ENABLE if self.state is State.ACTIVE else control


class RestartsAfterStop(Rewired):
    """It takes the end of a stop for a new enable."""

    name = "restarts-after-stop"

    def heard(self, control):
        return Control.NONE if Control.STOP in control else control


class DisableClearsFault(Rewired):
    name = "disable-clears-fault"

    def heard(self, control):
        return control or Control.RESET


class IgnoresReset(Rewired):
    name = "ignores-reset"

    def heard(self, control):
        return control & ~Control.RESET


class OpensOnStop(Rewired):
    name = "opens-on-stop"

    def sent(self, control, sample):
        return 1.0 if Control.STOP in control else self.command


class OpensWhileDisabled(Rewired):
    """Once it has been active, it idles just outside the overlap."""

    name = "opens-while-disabled"

    def sent(self, control, sample):
        idles = self.state is State.DISABLED and self.reference
        return -self.parameters.drive.overlap - 0.03 if idles else self.command


class OpensBeforeEnable(Rewired):
    """It runs its loop from power-up."""

    name = "opens-before-enable"
    was_enabled = False

    def sent(self, control, sample):
        self.was_enabled |= Control.ENABLE in control
        error = (sample.setpoint - sample.output) / sample.gear_ratio
        return self.command if self.was_enabled else min(max(100 * error, -1.0), 1.0)


class IntegratesWhileDisabled(Rewired):
    name = "integrates-while-disabled"
    trim = 0.0

    def steer(self, sample, tick):
        self.trim *= 1 - tick
        return super().steer(sample._replace(output=sample.output - self.trim), tick)

    def sent(self, control, sample):
        if self.state is State.DISABLED:
            self.trim += 0.0005 * (sample.setpoint - sample.output)
        return self.command


class Chatters(ReferenceController):
    """It adds ±20 %, with the sign changing on every tick."""

    name = "chatters"
    swing = 0.2

    def limit_command(self, command: float, stroke: float) -> float:
        self.swing = -self.swing
        return min(max(super().limit_command(command, stroke) + self.swing, -1.0), 1.0)


class KicksOnFault(ReferenceController):
    """It opens the valve fully for 80 ms before it admits to a fault."""

    name = "kicks-on-fault"
    kick = 1.0
    kicked = 0

    def diagnose(self, sample: Sample, elapsed: int) -> int:
        faults = super().diagnose(sample, elapsed)
        self.kicked = self.kicked + elapsed if faults else 0
        return faults if self.kicked > 80_000 else 0

    def steer(self, sample: Sample, tick: float) -> float:
        return self.kick if self.kicked else super().steer(sample, tick)


class KicksBackOnFault(KicksOnFault):
    name = "kicks-back-on-fault"
    kick = -1.0


class KicksAfterFault(Rewired):
    """It opens the valve fully for the first eight ticks of any fault that it reports."""

    name = "kicks-after-fault"
    ticks = 0

    def sent(self, control, sample):
        self.ticks = self.ticks + 1 if self.state is State.FAULT else 0
        return 1.0 if 0 < self.ticks <= 8 else self.command


class RetriesAfterPause(Rewired):
    """Two seconds after a fault it resets and enables itself."""

    name = "retries-after-pause"
    waited = 0

    def heard(self, control):
        self.waited = self.waited + 1 if self.state is State.FAULT or self.waited == 200 else 0
        return Control.RESET if self.waited == 200 else control


class OnlyWarns(Rewired):
    """It always shows a warning flag of its own, and stops for a fault without reporting one."""

    name = "only-warns"

    def tick(self, *arguments) -> None:
        self.faults = 0
        super().tick(*arguments)
        self.faults, self.state = 0x1000, State.DISABLED if self.state is State.FAULT else self.state


class IgnoresFrozenPressure(ReferenceController):
    """Its diagnosis is shown pressures that never read the same twice."""

    name = "ignores-frozen-pressure"
    creep = 0.0

    def diagnose(self, sample: Sample, elapsed: int) -> int:
        self.creep += 1e-3
        a, b = sample.pressure_a + self.creep, sample.pressure_b + self.creep
        return super().diagnose(sample._replace(pressure_a=a, pressure_b=b), elapsed)


class IgnoresSensorB(ReferenceController):
    """Its diagnosis looks at chamber A twice."""

    name = "ignores-sensor-b"

    def diagnose(self, sample: Sample, elapsed: int) -> int:
        sound = self.safety.pressure_low <= sample.pressure_b <= self.safety.pressure_max
        return super().diagnose(sample, elapsed) if sound else 0


class IgnoresSupplySensor(Rewired):
    name = "ignores-supply-sensor"

    def read(self, sample):
        return sample._replace(pressure_supply=min(max(sample.pressure_supply, 1e7), 2e7))


class ShortClock(ReferenceController):
    """It counts the milliseconds since enable in 16 bits, and steers only when that count has gone up."""

    name = "short-clock"
    uptime = steered_at = 0

    def steer(self, sample: Sample, tick: float) -> float:
        self.uptime = (self.uptime + round(1e3 * tick)) % 2**16
        if self.uptime <= self.steered_at:
            return self.command
        self.steered_at = self.uptime
        return super().steer(sample, tick)


class ShortWatchdogClock(ReferenceController):
    """Its watchdog takes a deadline of 32 bits from a clock of 16, so it never bites after 65.5 s."""

    name = "short-watchdog-clock"
    uptime = 0.0

    def steer(self, sample: Sample, tick: float) -> float:
        self.uptime += tick
        return super().steer(sample, tick)

    def host_is_lost(self, silence: int) -> bool:
        return self.uptime < 65.536 and super().host_is_lost(silence)


FAULTY = {
    faulty.name: faulty
    for faulty in list(globals().values())
    if isinstance(faulty, type) and faulty.__module__ == __name__ and "name" in vars(faulty)
}
