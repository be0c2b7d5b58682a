"""The reference controller with one bug each, which shows only after something else has happened."""

from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Control, State
from tests.hil.faulty_controllers import Rewired


class Fresh(Rewired):
    """It begins each run as if newly powered up, so that one run's bug does not show in the next."""

    def greet(self, *arguments):
        super().greet(*arguments)
        self.count, self.before = 0, State.DISABLED

    def sent(self, control, sample):
        self.count += self.state is State.FAULT and self.before is State.ACTIVE
        self.before = self.state
        return self.command


class BlindAfterThreeFaults(Fresh):
    """Its fault log is full after three entries, and it then reports no more."""

    def _trip(self, faults):
        if self.count < 3:
            super()._trip(faults)


class OffsetAfterAFault(Fresh):
    """A fault leaves a degree and a half in a filter that no reset clears."""

    def read(self, sample):
        return sample._replace(output=sample.output + 0.026 * (self.count > 1))


class DeafToStopAtFullSpeed(Rewired):
    """Its saturation branch returns before it looks at stop."""

    def heard(self, control):
        return (
            control & ~Control.STOP
            if self.command < -0.99 and self.parameters.trajectory.rate > 1
            else control
        )


class SoundButRestless(ReferenceController):
    """Not a bug: a dither inside the overlap."""

    swing = 0.02

    def limit_command(self, command, stroke):
        self.swing = -self.swing
        return super().limit_command(min(max(command + self.swing, -1.0), 1.0), stroke)
