"""A controller that answers each tick over a serial line, in linkrig's frames, in text or through a codec."""

from __future__ import annotations

from collections.abc import Iterator

from linkrig.common.checks import Check
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.host.link import Link, LinkErrors
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.wire.fields import sensors_among
from linkrig.firmware_interface.wire.messages import Control, Feature, Reply, Sample
from linkrig.firmware_interface.wire.text_codec import TextCodec
from linkrig.hil.bench.clocks import Lockstep, RealTime
from linkrig.hil.bench.connection import Capabilities, Connection, lacking
from linkrig.hil.bench.link_faults import FaultInjector
from linkrig.hil.bench.timing import TIMING_COLUMNS
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.safety_limits import describe_circuit
from linkrig.hil.scenarios.faults import (
    BYTE_KINDS,
    DAMAGE_KINDS,
    I2C_KINDS,
    LINK_KINDS,
    PART_KINDS,
    TimedFault,
)
from linkrig.hil.scenarios.scenario import Scenario


class SerialConnection(Connection):
    """Each run begins with a new handshake, and with the parameters uploaded.

    `wire` (s) is the line's time for a tick and its reply, where the port itself does not take it.
    """

    _injector: FaultInjector
    _clock: Lockstep | RealTime

    def __init__(self, link: Link, rig: Rig, *, lockstep: bool, seed: int, wire: float = 0.0):
        self.link = link
        self.extra_columns = {} if lockstep else TIMING_COLUMNS
        self._rig, self._lockstep, self._seed, self._wire = rig, lockstep, seed, wire
        self._circuit = describe_circuit(rig.machine)
        self._corrupts = False

    @property
    def capabilities(self) -> Capabilities:
        codec, features, wanted = self.link.codec, self.link.identity.features, self._rig.bench.setpoint
        unsupported = {}
        if self._lockstep and Feature.SILENCE not in features:
            unsupported["cable-pulled"] = (
                "its watchdog runs on the controller's own clock, so it needs --clock realtime"
            )
        if Feature.RESTART not in features:
            unsupported["controller-reset"] = "the controller has no message that restarts it"
        if codec.sequence_wrap is None or not codec.has_checksum:
            unsupported |= dict.fromkeys(DAMAGE_KINDS, "the codec needs a checksum and sequence numbers")
        elif self._lockstep and not isinstance(self.link, FrameLink):
            why = "a parser may lose the next tick too, and lockstep would wait for it; use --clock realtime"
            unsupported |= dict.fromkeys(BYTE_KINDS, why)
        unsupported |= dict.fromkeys((*PART_KINDS, *I2C_KINDS), "the controller is on a serial line")
        slips = (TimedFault(kind, 0.0, "carry-on") for kind in BYTE_KINDS if kind not in unsupported)
        return Capabilities(
            has_states=codec.has_states,
            controls=Control(codec.sent_controls),
            sensors=frozenset(sensors_among(codec.sent_sensors)),
            takes_targets=wanted == "target" if wanted else Feature.TRAJECTORY in features,
            own_clock=not self._lockstep,
            unsupported_faults=unsupported,
            how_to_add=codec._how_to_add,
            obeys_rate=Feature.TRAJECTORY in features,
            own_faults=tuple(slips),
            lacks=lacking([it.field for it in self._rig.codec.send])
            if isinstance(codec, TextCodec)
            else None,
        )

    @property
    def errors(self) -> LinkErrors:
        return self.link.errors

    def upload(self, scenario: Scenario) -> tuple[str, ...]:
        """Give the controller the groups of parameters that it takes, and name them."""
        return self.link.configure(self._rig.parameters(scenario), self._rig.safety, self._circuit)

    def start(self, scenario: Scenario, at_rest: Sample) -> None:
        link, tick = self.link, 1 / self._rig.rate
        self.timing = self.waits = None
        link.connect(tick, lockstep=self._lockstep, sample=at_rest)
        self.upload(scenario)
        self._corrupts = any(fault.kind in DAMAGE_KINDS for fault in scenario.faults)
        self._injector = FaultInjector(link, scenario, tick, self._seed, self._lockstep)
        lockstep = Lockstep(link, self._injector)
        lockstep.exchange(-tick, at_rest, Control.RESET)
        if self._lockstep:
            self._clock, self.waits = lockstep, lockstep.waits
        else:
            self._clock = RealTime(link, self._injector, tick, self._wire)
            self.timing = self._clock.timing

    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        reply = self._clock.exchange(time, sample, control)
        self.extra_values = self._clock.logged
        return reply

    def set_fault(self, fault: TimedFault, active: bool) -> None:
        if fault.kind in LINK_KINDS:
            self._injector.set_fault(fault, active)

    def stop(self, at_rest: Sample) -> None:
        self._injector.stop(at_rest)

    def notes(self) -> Iterator[str]:
        unused = self._rig.codec.kind != "frames" and isinstance(self.link, FrameLink)
        if unused and self.link.port.name != LocalPort.name:
            yield "The rig's [codec] was not used. To test your own controller through it, name its port."
        if Feature.SENSORS in self.link.identity.features:
            yield (
                "This controller can also drive a real rig. If its board restarts when the port is opened, "
                "as an Arduino does, it has forgotten any fault that it held there. "
                "Inspect the rig before you drive it."
            )

    def checks(self) -> Iterator[Check]:
        if self._corrupts:
            note = "A frame whose checksum is wrong must be ignored."
            yield Check(
                "corrupted frames answered", self._injector.answered_damaged, 0, note=note, figure="run"
            )
