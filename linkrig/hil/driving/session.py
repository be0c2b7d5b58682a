"""One session with a real rig's controller: see it stand still, perhaps move it, and stop it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.wire.messages import Control, Feature, Group
from linkrig.hil.driving.guard import LEAST_REPORTS, Guard, standing_stroke
from linkrig.hil.driving.route import Aim, Route
from linkrig.hil.driving.stream import Report, Stream
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.safety_limits import describe_circuit
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.sim.hydraulics.nominal import NominalModel

# All in seconds.
_STANDSTILL = 0.5
_ENABLING = 1.0
_STOPPING = 1.0
_AFTER_STOP = 1.0

_NEWTON_STEPS = 10


class Halt(Exception):
    """The rig or its controller did wrong, which unlike a failed link is a verdict."""


class Session:
    """Making one greets the controller, which centres its valve, and uploads the parameters for `scenario`.

    `each_tick` is called between demands, except while a stop is unconfirmed. What it raises ends the motion.
    `followed` is the share of the route that has been sent. `found_restarted` is whether the controller held
    no limits from an earlier host.
    """

    def __init__(self, rig: Rig, link: FrameLink, nominal: NominalModel, scenario: Scenario):
        self.each_tick: Callable[[], None] = lambda: None
        self.enabled, self.followed = False, 0.0
        self._rig, self._link, self._nominal, self._tick = rig, link, nominal, 1 / rig.rate
        self.identity = link.connect(self._tick, lockstep=False, simulated=False)
        takes_limits = Feature.SAFETY in self.identity.features
        self.found_restarted = takes_limits and not link.read_back(Group.SAFETY)[1]
        self.uploaded = link.configure(rig.parameters(scenario), rig.safety, describe_circuit(rig.machine))
        # Only a controller that has read back a speed limit may be sent a setpoint that steps.
        shaped = rig.bench.setpoint == "trajectory" or Feature.TRAJECTORY not in self.identity.features
        self.stream = Stream(link, rig.machine, nominal, self._tick, shaped)
        if rig.machine.sensors.output is not None:
            self._find_the_stroke()

    def _find_the_stroke(self) -> None:
        """A controller that measures the output reports one step of Newton's method from the last stroke."""
        self._idle(Control.NONE, _NEWTON_STEPS * self._tick)
        self.stream.forget_reports()

    def reset_fault(self) -> None:
        """Reset acts when it goes from clear to set."""
        for control in (Control.NONE, Control.RESET):
            self._idle(control, 0.0)

    def standstill(self) -> float:
        """The stroke (m) at which the rod stands, if the rig is fit to start."""
        return standing_stroke(self._idle(Control.NONE, _STANDSTILL), self._rig)

    def follow(self, route: Route, stroke: float) -> None:
        """Enable the controller at `stroke` (m) and take it along `route`. Always call `stop` afterwards."""
        guard, stream = Guard(self._rig, self._nominal, stroke, route.moves.limits), self.stream
        aims, count = route.aims(self._tick), 0
        # The route waits for the controller, which would otherwise wake to a setpoint that has moved on.
        aim: Aim | None = Aim(route.approach.start, next(aims).ideal)
        stream.wait()
        self.each_tick()
        self.enabled, give_up = True, stream.now + max(_ENABLING, self._rig.safety.watchdog)
        while aim is not None:
            for report in stream.exchange(Control.ENABLE, aim):
                if reason := guard.reason_to_stop(report):
                    raise Halt(reason)
            self._require_answers(self._rig.safety.watchdog)
            self.each_tick()
            passed = self._wait_briefly()
            if guard.was_active:
                aim, count = next(islice(aims, passed - 1, None), None), count + passed
                self.followed = min(count * self._tick / route.duration, 0.999)
            elif stream.now > give_up:
                raise Halt("the controller did not become active when enabled; check its interlocks")
        self.followed = 1.0

    def stop(self) -> bool:
        """Send the stop at once and then on each tick, and say whether the controller confirmed it."""
        stream = self.stream
        give_up = stream.now + max(_STOPPING, self._rig.safety.watchdog)
        while True:
            with suppress(NoVerdictError):
                if any(
                    each.control == Control.STOP and each.stopped for each in stream.exchange(Control.STOP)
                ):
                    return True
            if stream.now > give_up:
                return False
            stream.wait()

    def reports_after_stop(self) -> list[Report]:
        """The one that confirmed the stop, and those of the next second."""
        assert self.stream.latest is not None
        return [self.stream.latest, *self._idle(Control.STOP, _AFTER_STOP)]

    def _idle(self, control: Control, duration: float) -> list[Report]:
        reports: list[Report] = []
        while len(reports) < LEAST_REPORTS or reports[-1].sent - reports[0].sent < duration:
            self.stream.wait()
            reports += self.stream.exchange(control)
            self._require_answers(self._link.patience)
            self.each_tick()
        return reports

    def _require_answers(self, within: float) -> None:
        if self.stream.silence >= within:
            raise self._link.failure()

    def _wait_briefly(self) -> int:
        """After a long pause the route is far ahead of the rod, and going on would be a jump."""
        passed = self.stream.wait()
        if (pause := self.stream.pause) >= self._rig.safety.watchdog:
            raise NoVerdictError(
                f"this computer sent nothing for {1e3 * pause:.0f} ms, and the watchdog allows "
                f"{1e3 * self._rig.safety.watchdog:g} ms; close other programs"
            )
        return passed
