"""A controller on a CAN bus. It runs free, and is sent each message at its period, in real time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import numpy as np

from linkrig.common.checks import Check
from linkrig.common.errors import NoVerdictError
from linkrig.common.toml_files import BadKey
from linkrig.firmware_interface.can_bus.bus import Bus, CanFrame
from linkrig.firmware_interface.can_bus.dbc import ReceivedMessage, SentMessage, read_dbc
from linkrig.firmware_interface.can_bus.isobus import ESTIMATE_PERIOD, IsobusValve
from linkrig.firmware_interface.can_bus.section import COMMAND_FIELDS, CanSection
from linkrig.firmware_interface.host.link import PATIENCE, LinkErrors
from linkrig.firmware_interface.wire.fields import (
    controls_among,
    require_period,
    sensor_of,
    sensors_among,
    under_key,
)
from linkrig.firmware_interface.wire.messages import Control, Reply, Sample, State, Tick
from linkrig.hil.bench.connection import Capabilities, Connection, lacking
from linkrig.hil.bench.link_faults import LinkFaults, PeriodicSender
from linkrig.hil.bench.part_faults import can_faults
from linkrig.hil.bench.timing import Timing, wait_until
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import DAMAGE_KINDS, I2C_KINDS, TimedFault
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.plants import Plant

# A frame of eight bytes with a 29-bit identifier and typical stuffing.
_FRAME_BITS = 140
_MOST_LOAD = 0.8
# An ISOBUS node waits 250 ms after an address is claimed.
_LEAST_LEAD_IN = 0.3
_MOST_LISTED = 8
_LEAST_STANDBY = 0.05  # of the full command
_UNSUPPORTED = {
    "controller-reset": "the bench cannot restart a controller over CAN",
    "counters-wrap": "a controller on CAN keeps its own time",
    **dict.fromkeys(DAMAGE_KINDS, "CAN's hardware discards a damaged frame, and sends it again"),
    **dict.fromkeys(I2C_KINDS, "the controller is on CAN"),
    "frames-split": "a CAN frame arrives whole",
}


class CanMessages:
    """The rig's ``[can]`` table, checked against its DBC. A mistake in the table is a `BadKey`."""

    def __init__(self, can: CanSection, rig: Rig):
        folder = Path(rig.file).parent
        database, unit = read_dbc(folder / can.dbc.replace("\\", "/")), rig.machine.output_unit
        self.section = can
        self.valve = IsobusValve(can.isobus_valve) if can.isobus_valve else None
        self.sent: list[SentMessage] = []
        self.received: list[ReceivedMessage | IsobusValve] = [self.valve] if self.valve else []
        for name, use in can.send.items():
            with under_key("send", name):
                self.sent.append(SentMessage(name, use, database, unit))
                require_period(self.sent[-1].period, 1 / rig.rate)
        for name, use in can.receive.items():
            with under_key("receive", name):
                self.received.append(ReceivedMessage(name, use, database, unit))
        periods = [it.period for it in self.sent] + [it.period for it in self.received]
        load = _FRAME_BITS * sum(1 / period for period in periods) / can.bitrate
        if load > _MOST_LOAD:
            advice = "raise the bitrate, or lengthen their periods"
            raise BadKey(f"these messages would fill {100 * load:.0f} % of the bus; {advice}", "bitrate")


@dataclass
class BusTiming(Timing):
    """A free-running controller has no round trip. It is late when a message is a period overdue."""

    def checks(self, late_replies: float, backlog: float) -> tuple[Check, Check]:
        late = 100 * self.late_replies / max(self.awaited, 1)
        often = "The share of the time for which a message of the controller's was over a period late."
        long = "The longest that one of the controller's messages was overdue."
        advice = "Check its loop time, and that the rig gives the period at which it really sends."
        return (
            Check("late messages", late, 100 * late_replies, "%", note=often, figure="timing", advice=advice),
            Check(
                "longest gap", round(1e3 * self.backlog, 6), 1e3 * backlog, "ms", note=long, figure="timing"
            ),
        )


class CanConnection(Connection):
    """The valve keeps the last command that came. Link faults act on what the bench sends."""

    extra_columns = {"lateness": "s", "command_age": "s"}  # noqa: RUF012
    timing: BusTiming

    def __init__(self, bus: Bus, messages: CanMessages, rig: Rig, plant: Plant, seed: int):
        self._bus, self._messages, self._rig, self._plant, self._seed = bus, messages, rig, plant, seed
        self._tick, self._received = 1 / rig.rate, messages.received
        self._flow_curve = _flow_curve(rig.machine) if messages.valve else ((), ())
        self._commanding = [
            place for place, it in enumerate(self._received) if set(it.fields) & set(COMMAND_FIELDS)
        ]
        self._periods = {it.name: it.period for it in messages.sent}
        if messages.valve:
            self._periods["the ISOBUS valve's estimate"] = ESTIMATE_PERIOD
        self._counts = [0] * len(messages.sent)
        self._frames = [CanFrame(it.id, it.extended, b"") for it in messages.sent]
        self._frames += [CanFrame(messages.valve.estimate_id, True, b"")] if messages.valve else []
        self._has_states = "state" in messages.section.received_fields
        # Drivers often keep both coils just short of opening the valve.
        self._standby = max(*map(rig.machine.dead_band, (-1, 1)), _LEAST_STANDBY)
        self._quiet_while_disabled = False
        self._values: dict[str, float] = {}
        self.timing = BusTiming()

    @property
    def capabilities(self) -> Capabilities:
        can = self._messages.section
        return Capabilities(
            has_states=self._has_states,
            controls=controls_among(can.sent_fields),
            sensors=frozenset(sensors_among(can.sent_fields)),
            takes_targets=self._rig.bench.setpoint == "target",
            own_clock=True,
            unsupported_faults=_UNSUPPORTED,
            how_to_add="give it a signal under send in the rig's [can]",
            own_faults=tuple(can_faults(self._rig, {it.name: it.period for it in self._messages.sent})),
            lacks=lacking(can.sent_fields),
        )

    @property
    def errors(self) -> LinkErrors:
        return LinkErrors(damaged=self._bus.damaged, stale=0)

    def start(self, scenario: Scenario, at_rest: Sample) -> None:
        self._others: set[int] = set()
        self._broken_sensors: set[str] = set()
        self._stop_expected = False
        self._both_on = self._longest_both_on = 0
        self._both_on_since: float | None = None
        commanded_before, self._values = "command" in self._values, {}
        self._heard = [-math.inf] * len(self._received)
        if self._messages.valve:
            self._bus.send(self._messages.valve.address_claim())
            # A controller that is known to be there need not command a valve that is to stay closed.
            if commanded_before:
                self._values["command"], self._heard[0] = 0.0, perf_counter()
        # What has gathered since the last run says nothing of this one.
        give_up = perf_counter() + 1.0
        while self._bus.receive(0.0) and perf_counter() < give_up:
            pass
        lead_in = max(3 * max(self._periods.values()), _LEAST_LEAD_IN)
        self._hold(at_rest, Control.RESET, lead_in)
        give_up = perf_counter() + PATIENCE / 2
        while self._unheard() and not self._quiet_while_disabled and perf_counter() < give_up:
            self._hold(at_rest, Control.RESET, lead_in)
        self._quiet_while_disabled = bool(self._unheard())
        self._hold(at_rest, Control.NONE, lead_in)
        self._begin()
        self.timing, self._bus.damaged = BusTiming(), 0

    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        now = self._play(time, sample, control)
        self.timing.lateness.add(lateness := now - self._epoch - time)
        self.timing.late_ticks += lateness > self._tick / 2
        self._time_messages(now, owed=control == Control.ENABLE and not self._stop_expected)
        ages = [(now - self._heard[place], self._received[place].timeout) for place in self._commanding]
        self.extra_values = lateness, min(max(age for age, _ in ages), time)
        values = self._values
        command = values.get("command", 0.0) + values.get("extend", 0.0) - values.get("retract", 0.0)
        if any(timeout and age > timeout for age, timeout in ages):
            command = 0.0
        elif self._messages.valve and command:
            command = float(np.interp(command, *self._flow_curve[::-1]))
        self._watch_coils(time, min(values.get("extend", 0.0), values.get("retract", 0.0)))
        return Reply(
            command=command,
            state=int(values.get("state", State.INIT)) if self._has_states else None,
            faults=int(values.get("faults", 0)),
            reference=values.get("reference", math.nan),
        )

    def set_fault(self, fault: TimedFault, active: bool) -> None:
        self._stop_expected |= fault.expect != "carry-on"
        self._faults.set(fault, active)
        if fault.kind in ("sensor-open", "sensor-shorted", "wire-open", "wire-shorted"):
            source = fault.carries[0] if fault.part else sensor_of(fault.sensor)
            (self._broken_sensors.add if active else self._broken_sensors.discard)(source)

    def stop(self, at_rest: Sample) -> None:
        self._broken_sensors.clear()
        self._hold(at_rest, Control.STOP, max(self._periods.values()) + self._tick)

    def checks(self) -> Iterator[Check]:
        # A run that is shorter than the bench's patience must not pass with no controller at all.
        if self._unheard():
            raise self._silence()
        if "extend" in self._messages.section.received_fields:
            # Coils in two messages overlap for up to a period at each reversal.
            apart = sorted(self._received[place].period for place in self._commanding)[1:]
            yield Check(
                "both coils on",
                round(1e3 * self._tick * self._longest_both_on, 6),
                round(1e3 * sum(period + self._tick for period in apart), 6),
                "ms",
                note="The longest time for which both coils were driven past the valve's overlap.",
                figure="run",
                time=self._both_on_since,
                advice="Turn one coil off before the other goes on.",
            )

    def notes(self) -> Iterator[str]:
        for message in self._messages.sent:
            if message.unmapped:
                yield f"In {message.name}, {', '.join(message.unmapped)} kept the DBC's initial value, or 0."
            if message.saturated:
                yield f"In {message.name}, {', '.join(sorted(message.saturated))} was cut off to fit."

    def _begin(self) -> None:
        """Start the clock, and every message's period, at time zero."""
        self._faults = LinkFaults(self._seed)
        self._sender = PeriodicSender(self._periods, self._faults, start=0.0)
        self._epoch = math.nan
        self._owed_since: dict[int, float] = {}

    def _hold(self, sample: Sample, control: int, duration: float) -> None:
        self._begin()
        ticks = math.ceil(duration / self._tick)
        for number in range(ticks):
            self._play(number * self._tick, sample, control, running=False)
        wait_until(self._epoch + ticks * self._tick)

    def _play(self, time: float, sample: Sample, control: int, running: bool = True) -> float:
        """Listen until `time` has come, send what is due, and give the wall clock's time."""
        if math.isnan(self._epoch):
            self._epoch = perf_counter()
        due = self._epoch + time
        # A late bench still takes what has come, but a flooded bus must not hold it for ever.
        give_up = max(due, perf_counter()) + self._tick / 4
        while (frame := self._bus.receive(due)) is not None:
            self._take(frame)
            if perf_counter() > give_up:
                break
        now, sent, valve = wait_until(due), self._messages.sent, self._messages.valve

        def encode(place: int, _: int) -> bytes:
            if valve and place == len(sent):
                return valve.estimate(self._estimated_flow())
            # A rolling counter goes on from one run to the next, or the controller would see it jump.
            self._counts[place] += 1
            tick = Tick(sequence=self._counts[place], time=time * running, control=control, sample=sample)
            return sent[place].encode(tick, self._broken_sensors)

        for place, data in self._sender.frames(time, encode):
            self._bus.send(self._frames[place]._replace(data=data))
        return now

    def _take(self, frame: CanFrame) -> None:
        valve = self._messages.valve
        place = next((place for place, it in enumerate(self._received) if it.matches(frame)), None)
        if place is not None:
            values = self._received[place].decode(frame.data)
            if values is None or not all(math.isfinite(values.get(key, 0)) for key in ("state", "faults")):
                self._bus.damaged += 1
            elif values:
                self._values |= values
                self._heard[place] = perf_counter()
        elif valve and valve.asks_for_address(frame):
            self._bus.send(valve.address_claim())
        elif len(self._others) < _MOST_LISTED:
            self._others.add(frame.id)

    def _time_messages(self, now: float, owed: bool) -> None:
        """Count the ticks at which a message is late. A controller may fall silent once it is to stop."""
        timing = self.timing
        for place, message in enumerate(self._received):
            # An ISOBUS valve is commanded only while it is to be open.
            if not owed or (message is self._messages.valve and self._values.get("command") == 0):
                self._owed_since[place] = now
                continue
            last = max(self._heard[place], self._owed_since.setdefault(place, now))
            period = max(message.period, self._tick)
            overdue = now - last - period
            timing.backlog = max(timing.backlog, overdue)
            timing.awaited += 1
            timing.late_replies += overdue > period
            if overdue > PATIENCE:
                raise self._silence()

    def _watch_coils(self, time: float, lesser: float) -> None:
        """Count the ticks in a row for which even the `lesser` coil's command would open the valve."""
        self._both_on = self._both_on + 1 if lesser > self._standby else 0
        if self._both_on > self._longest_both_on:
            self._longest_both_on, self._both_on_since = (
                self._both_on,
                time - (self._both_on - 1) * self._tick,
            )

    def _unheard(self) -> list[str]:
        return [it.title for it, heard in zip(self._received, self._heard, strict=True) if heard == -math.inf]

    def _silence(self) -> NoVerdictError:
        missing = self._unheard()
        if not missing:
            cause = "the controller has fallen silent; check its power and the cable"
        elif self._bus.damaged:
            cause = f"no sound frame has brought {missing[0]}; check the bitrate, and its length in the DBC"
        elif self._others:
            others = ", ".join(f"0x{number:X}" for number in sorted(self._others))
            cause = f"{missing[0]} never comes, though {others} do; check the DBC, or give its id in the rig"
        else:
            cause = f"{missing[0]} never comes; check the controller's power, the bitrate and the termination"
        return NoVerdictError(f"{self._bus.name}: {cause}")

    def _estimated_flow(self) -> float:
        """As a real valve's electronics do, it goes by where the spool is."""
        return float(np.interp(self._plant.state.spool / self._rig.machine.coil_gain, *self._flow_curve))


def _flow_curve(machine: Machine) -> tuple[Sequence[float], Sequence[float]]:
    """Commands from −1 to 1, and the share of the full flow that each gives.

    An ISOBUS valve is asked for a flow, and its electronics make up for the spool's overlap and curve.
    """
    sides = []
    for direction in (-1, 1):
        travel, opening = map(np.asarray, machine.valve.shape(direction))
        dead_band = machine.dead_band(direction)
        commands = np.minimum(dead_band + travel * (1 / machine.coil_gain - dead_band), 1.0)
        sides.append(direction * np.array([commands, opening / opening[-1]])[:, ::direction])
    commands, flows = np.hstack(sides).tolist()
    return commands, flows
