"""Firmware on an emulated board: sensors become volts on its pins, and its pins drive the valve."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from linkrig.common.checks import Check
from linkrig.common.errors import InputError
from linkrig.firmware_interface.board import pins
from linkrig.firmware_interface.board.emulator import Emulator, Upset, Usage
from linkrig.firmware_interface.board.image import Image
from linkrig.firmware_interface.board.printed import PrintedLines
from linkrig.firmware_interface.board.section import BoardSection
from linkrig.firmware_interface.board.valve_driver import ValveDriver
from linkrig.firmware_interface.host.ports import wire_time
from linkrig.firmware_interface.wire.fields import (
    SWITCHES,
    controls_among,
    sensor_of,
    sensors_among,
    sent_values,
)
from linkrig.firmware_interface.wire.messages import Control, Reply, Sample, Tick
from linkrig.hil.bench.connection import Capabilities, Connection
from linkrig.hil.bench.link_faults import SPLIT_PAUSE, LinkFaults, PeriodicSender
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import LINK_KINDS, TimedFault
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.valve_use import Opening

# Beyond this share, a UART misreads its bytes.
_BAUD_TOLERANCE = 0.04
# Seconds. The first pulses of a PWM that is being set up may look like a command for a tick or two.
_BOOT_GLITCH = 0.03
# With its setpoint this share of the stroke away for this long (s), any controller must open the valve.
_FAR, _LONG = 0.1, 0.3
# Less is a spike, such as fast PWM makes at a duty of zero.
_LEAST_DRIVE = 0.01
_OPERATOR_SIGNALS = ("setpoint", *SWITCHES)
_UPSETS = {
    "watchdog": "its watchdog reset it",
    "restart": "it jumped to its reset vector, as a null pointer or an interrupt without a handler does",
    "halt": "it stopped for good with interrupts off, as it does after abort() or the end of main()",
    "stack-overflow": "its stack ran into its variables",
    "illegal-instruction": "it ran into erased flash or data",
}
# Firmware may do these on purpose, to stop after a fault or to take on new settings.
_DELIBERATE = ("watchdog", "restart", "halt")


class BoardConnection(Connection):
    """Each run begins with a newly programmed chip, which boots with enable clear before time zero.

    The chip is given each tick's readings, and runs for that tick. The plant then runs for the same time
    on the mean drive that the pins gave.
    """

    def __init__(self, emulator: Emulator, image: Image, board: BoardSection, rig: Rig, seed: int):
        self._emulator, self._image, self._board, self._rig, self._seed = emulator, image, board, rig, seed
        self._tick = 1 / rig.rate
        self._boot_ticks = round(board.boot_time / self._tick)
        self._boot_time = self._boot_ticks * self._tick
        self._inputs = tuple(board.wired_inputs(rig.machine.output_unit))
        self._valve_pins = {key: pin.number for key, pin in board.valve.pins().items()}
        self._messages = board.serial.messages if board.serial else ()
        self._encoders = [message.encoder() for message in self._messages]
        self._notes: dict[str, None] = {}
        self._far = _FAR * (rig.machine.stroke[1] - rig.machine.stroke[0])

    @property
    def capabilities(self) -> Capabilities:
        fields, periodic = self._board.fields(), [it for it in self._messages if it.period]
        unsupported = {"counters-wrap": "the board keeps its own time, and is sent none"}
        if not periodic:
            frames = (kind for kind in LINK_KINDS if kind.startswith("frames-"))
            unsupported |= dict.fromkeys(frames, "the board is sent no serial messages")
        elif not all(any(part.checksum for part in it.parts) for it in periodic):
            unsupported["frames-corrupted"] = "the board's serial messages have no checksum"
        return Capabilities(
            has_states=False,
            controls=controls_among(fields),
            sensors=frozenset(sensors_among(fields)),
            takes_targets=self._rig.bench.setpoint == "target",
            own_clock=True,
            unsupported_faults=unsupported,
            how_to_add="wire it to a pin under inputs in the rig's [board]",
        )

    def start(self, scenario: Scenario, at_rest: Sample) -> None:
        board = self._board
        self._emulator.power_up(
            self._image,
            watched=pins.mask_of(self._valve_pins.values()),
            hertz=board.frequency,
            supply=board.supply,
            ads1115=board.ads1115 if board.has_ads1115 else None,
        )
        self._driver = ValveDriver(board.valve)
        self._printed = PrintedLines()
        self._faults = LinkFaults(self._seed)
        # The firmware has the first half of its boot to itself, and the second to take its settings.
        periods = [message.period or math.inf for message in self._messages]
        self._sender = PeriodicSender(periods, self._faults, start=-self._boot_time / 2)
        self._line_free = 0.0
        self._broken_wires: dict[str, str] = {}
        self._reset_due = self._was_reset = self._stop_expected = False
        self._crashes: list[Upset] = []
        self._must_follow = not scenario.controls
        self._wanted = {1: 0.0, -1: 0.0}
        self._driven: set[int] = set()
        times = self._tick * np.arange(-self._boot_ticks, 0)
        commands = [self.exchange(time, at_rest, Control.NONE).command for time in times.tolist()]
        # The plant begins at time zero, so only this shows what the valve was told before.
        self._open_in_boot = times[Opening(self._rig.machine)(np.array(commands)) != 0.0]
        self._duration = scenario.duration
        self._require_baud(self._emulator.usage())

    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        tick = Tick(sequence=0, time=max(time, 0.0), control=control, sample=sample)
        now = time + self._boot_time
        self._stop_expected |= bool(control & Control.STOP)
        activity = self._emulator.run(
            now + self._tick, self._volts(tick), self._serial(time, tick), reset=self._reset_due
        )
        self._reset_due, self._was_reset = False, self._was_reset or self._reset_due
        self._printed.add(time, activity.transmitted)
        for upset in activity.upsets:
            self._note_upset(upset._replace(time=upset.time - self._boot_time))
        command = self._driver.command(activity.edges, now + self._tick)
        self._watch_demand(sample, command)
        return Reply(command)

    def set_fault(self, fault: TimedFault, active: bool) -> None:
        self._stop_expected |= fault.expect == "stop"
        if fault.kind == "controller-reset":
            self._reset_due = True
            if self._duration <= fault.at + self._boot_time:
                self._notes[
                    "A run ended before the chip had booted after its reset. Lengthen its duration."
                ] = None
        self._faults.set(fault, active)
        if fault.kind in ("sensor-open", "sensor-shorted"):
            self._broken_wires[sensor_of(fault.sensor)] = fault.kind if active else ""

    def stop(self, at_rest: Sample) -> None:
        """The chip stands still between runs, so there is nothing to stop."""

    def take_printed(self) -> list[str]:
        lines = list(self._printed.lines)
        self._printed.lines.clear()
        return lines

    def checks(self) -> Iterator[Check]:
        yield self._crash_check()
        usage = self._emulator.usage()
        self._notes |= dict.fromkeys(self._wiring_notes(usage))
        yield self._idle_pin_check(usage)
        boot = self._boot_check()
        if Control.ENABLE in self.capabilities.controls:
            yield boot
        elif not boot.passed:
            self._notes["The firmware, which has no enable, opened the valve as it booted."] = None
        if self._board.valve.extend:
            since = self._driver.both_on_since - self._boot_time
            yield Check(
                "both coils on",
                round(1e3 * self._driver.both_on, 6),
                0,
                "ms",
                note="For how long the two coils worked against each other.",
                figure="run",
                time=None if math.isnan(since) else since,
                advice="Turn one coil's pin off before the other's goes on.",
            )

    def notes(self) -> Iterator[str]:
        yield from self._notes

    def _volts(self, tick: Tick) -> dict[int, float]:
        values, supply, volts = sent_values(tick), self._board.supply, {}
        for wire in self._inputs:
            broken = self._broken_wires.get(sensor_of(wire.signal or ""))
            if broken == "sensor-open" or (self._faults.pulled and wire.signal in _OPERATOR_SIGNALS):
                volts[wire.pin] = wire.open_volts
            elif broken == "sensor-shorted":
                volts[wire.pin] = supply
            else:
                wanted = wire.offset + wire.gain * values[wire.place]
                volts[wire.pin] = min(max(wanted, 0.0), supply)
                if volts[wire.pin] != wanted and not self._stop_expected:
                    self._notes[f"The {wire.signal} left what {pins.NAMES[wire.pin]} can measure."] = None
        return volts

    def _serial(self, time: float, tick: Tick) -> Iterator[tuple[float, int]]:
        """The bytes that are sent at `time`, each after the time on the chip's clock by which it has come."""
        if self._board.serial is None:
            return
        byte_time = wire_time(1, self._board.serial.baud)

        def encode(place: int, count: int) -> bytes:
            return self._encoders[place](sent_values(tick._replace(sequence=count)))

        for place, frame in self._sender.frames(time, encode):
            split = frame and self._faults.hits("frames-split", place)
            pause_at = self._faults.random.randrange(len(frame)) if split else None
            self._line_free = max(self._line_free, time + self._boot_time)
            for index, byte in enumerate(frame):
                self._line_free += byte_time + SPLIT_PAUSE * (index == pause_at)
                yield self._line_free, byte

    def _watch_demand(self, sample: Sample, command: float) -> None:
        """Keep which ways the valve has been opened, and for how long each way was called for."""
        if abs(command) > _LEAST_DRIVE:
            self._driven.add(1 if command > 0 else -1)
        target = min(max(sample.setpoint, self._rig.safety.output_min), self._rig.safety.output_max)
        away = (target - sample.output) / sample.gear_ratio
        if abs(away) > self._far and self._must_follow and not self._stop_expected:
            self._wanted[1 if away > 0 else -1] += self._tick

    def _require_baud(self, usage: Usage) -> None:
        serial = self._board.serial
        if serial and usage.baud and abs(usage.baud / serial.baud - 1) > _BAUD_TOLERANCE:
            raise InputError(
                f"{self._image.name} listens at about {usage.baud} baud, and [board.serial] sends at "
                f"{serial.baud}; give the firmware's baud there, and check the board's frequency",
                self._rig.file,
            )

    def _note_upset(self, upset: Upset) -> None:
        self._printed.lines.append(f"{upset.time:z.3f} s: (linkrig) {_UPSETS[upset.kind]}")
        allowed = self._stop_expected or (upset.time < 0 and upset.kind != "halt")
        if not (allowed and upset.kind in _DELIBERATE):
            self._crashes = [*self._crashes[:999], upset]

    def _boot_check(self) -> Check:
        return Check(
            "valve open while booting",
            round(1e3 * self._tick * len(self._open_in_boot), 6),
            round(1e3 * max(_BOOT_GLITCH, self._tick), 6),
            "ms",
            note="Time for which the valve was open between power-up and the run, with enable off.",
            time=float(self._open_in_boot[0]) if len(self._open_in_boot) else None,
            advice="Give each valve pin its off level before making it an output, and wait for enable.",
        )

    def _crash_check(self) -> Check:
        first = next(iter(self._crashes), None)
        note, advice = "Restarts and halts that nothing called for.", ""
        if first:
            note = f"The firmware crashed: {_UPSETS[first.kind]}."
            advice = "The lines that it printed before are in the log."
            if first.address:
                advice = (
                    f"To find the place, run avr-addr2line -f -e with its .elf and 0x{first.address:04X}."
                )
        time = first.time if first else None
        return Check("crashes", len(self._crashes), 0, note=note, figure="run", time=time, advice=advice)

    def _idle_pin_check(self, usage: Usage) -> Check:
        """Pins that keep the valve closed although the setpoint is far away, by the likeliest cause."""
        wired, note = self._valve_pins, "Pins of the valve that the firmware does not work."
        missed = [way for way, time in self._wanted.items() if time > _LONG and way not in self._driven]
        unneeded = [key for key, way in (("extend", 1), ("retract", -1)) if way not in missed]
        needed = {key: pin for key, pin in wired.items() if missed and key not in unneeded}
        for worked, problem in (
            (usage.driven, "never made an output"),
            (usage.moved, "never moved, although the setpoint was far away"),
            (0, "never opened the valve towards the setpoint; one may need inverting, as in !D4"),
        ):
            if idle := [f"{pins.NAMES[pin]} ({key})" for key, pin in needed.items() if not worked >> pin & 1]:
                note = f"{', '.join(idle)}: {problem}."
                break
        advice = "Check the rig's [board] against the firmware."
        if others := usage.moved & ~pins.mask_of(wired.values()):
            advice += f" It does work {pins.names_in(others)}."
        return Check("idle valve pins", len(idle), 0, note=note, figure="run", advice=advice)

    def _wiring_notes(self, usage: Usage) -> Iterator[str]:
        # Arduino's analogWrite makes a pin an output only when it is first used, so this alone is no fault.
        if unused := pins.mask_of(self._valve_pins.values()) & ~usage.driven:
            yield f"In a run, the firmware never made the valve's {pins.names_in(unused)} an output."
        if unwired := usage.converted & ~pins.mask_of(wire.pin for wire in self._inputs):
            yield f"The firmware measures {pins.names_in(unwired)}, where nothing is wired, and reads 0 V."
        measured = pins.mask_of(wire.pin for wire in self._inputs if wire.signal in Sample._fields)
        if unread := measured & ~usage.converted:
            yield f"The firmware never measures {pins.names_in(unread)}."
        if usage.unanswered:
            addresses = ", ".join(f"0x{address:02X}" for address in usage.unanswered)
            yield f"The firmware calls I²C {addresses}, where there is no device."
        if usage.unheard and not self._was_reset:
            yield "The firmware's UART was off for some bytes. If it was booting, raise boot_time."
