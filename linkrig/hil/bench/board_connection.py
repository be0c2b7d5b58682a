"""Firmware on an emulated board: sensors become volts on its pins, and its pins drive the valve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from linkrig.common.checks import Check
from linkrig.common.errors import InputError
from linkrig.firmware_interface.board import pins
from linkrig.firmware_interface.board.emulator import Emulator, Upset, Usage
from linkrig.firmware_interface.board.image import Image
from linkrig.firmware_interface.board.printed import PrintedLines
from linkrig.firmware_interface.board.section import BoardSection, WiredInput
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
from linkrig.hil.bench.connection import Capabilities, Connection, lacking
from linkrig.hil.bench.eeprom_wear import wear_check
from linkrig.hil.bench.link_faults import SPLIT_PAUSE, LinkFaults, PeriodicSender
from linkrig.hil.bench.part_faults import board_faults, undetectable_wires
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import DAMAGE_KINDS, I2C_KINDS, SHARED_KINDS, TimedFault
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
# Seconds for which the firmware idles while the emulator finds the variables that follow its clock.
_CLOCK_WATCH = 2.5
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
_BOOTLOADER = (
    "After the watchdog's reset it was turned off, as an Uno's bootloader does. A bare chip or an old Nano "
    "keeps it on at 16 ms, and the firmware must then turn it off at once."
)


class BoardConnection(Connection):
    """Each run begins with a newly programmed chip, which boots with enable clear before time zero.

    The chip is given each tick's readings, and runs for that tick. The plant then runs for the same time
    on the mean drive that the pins gave.
    """

    image: Image

    def __init__(self, emulator: Emulator, image: Image, board: BoardSection, rig: Rig, seed: int):
        self.image = image
        self._emulator, self._board, self._rig, self._seed = emulator, board, rig, seed
        self._tick = 1 / rig.rate
        self._boot_ticks = round(board.boot_time / self._tick)
        self._boot_time = self._boot_ticks * self._tick
        self._inputs = tuple(board.wired_inputs(rig.machine.output_unit))
        self._valve_pins = {key: pin.number for key, pin in board.valve.pins().items()}
        self._messages = board.serial.messages if board.serial else ()
        self._encoders = [message.encoder() for message in self._messages]
        self._notes: dict[str, None] = {}
        self._valve_jobs = {pins.NAMES[pin]: job for job, pin in self._valve_pins.items()}
        self._opening = Opening(rig.machine)
        self._far = _FAR * (rig.machine.stroke[1] - rig.machine.stroke[0])

    @cached_property
    def capabilities(self) -> Capabilities:
        fields, periodic = self._board.fields(), [it for it in self._messages if it.period]
        unsupported: dict[str, str] = {}
        if not periodic:
            unsupported = dict.fromkeys(
                (*SHARED_KINDS, "frames-delayed"), "the board is sent no serial messages"
            )
            # Noise reaches a UART that nothing is meant to talk to.
            del unsupported["stray-byte"]
        elif not all(any(part.checksum for part in it.parts) for it in periodic):
            unsupported = dict.fromkeys(DAMAGE_KINDS, "the board's serial messages have no checksum")
        if not self._board.has_ads1115:
            unsupported |= dict.fromkeys(I2C_KINDS, "nothing is wired to an ADS1115")
        # A message that is sent once is not sent again after a reset, so the firmware lacks its settings.
        reboots = len(periodic) == len(self._messages)
        return Capabilities(
            has_states=False,
            controls=controls_among(fields),
            sensors=frozenset(sensors_among(fields)),
            takes_targets=self._rig.bench.setpoint == "target",
            own_clock=True,
            unsupported_faults=unsupported,
            how_to_add="wire it to a pin under inputs in the rig's [board]",
            own_faults=tuple(it for it in board_faults(self._rig, self._board) if it.kind not in unsupported),
            reboot_time=self._boot_time if reboots else None,
            lacks=lacking(fields),
        )

    def start(self, scenario: Scenario, at_rest: Sample) -> None:
        board = self._board
        wrap = next((fault for fault in scenario.faults if fault.kind == "counters-wrap"), None)
        self._lead_ticks = self._boot_ticks + (round(_CLOCK_WATCH / self._tick) if wrap else 0)
        self._emulator.power_up(
            self.image,
            watched=pins.mask_of(self._valve_pins.values()),
            hertz=board.frequency,
            supply=board.supply,
            ads1115=board.ads1115 if board.has_ads1115 else None,
        )
        self._driver = ValveDriver(board.valve, self._opening.least)
        self._printed = PrintedLines()
        self._faults = LinkFaults(self._seed)
        # The firmware has the first half of its boot to itself, and the second to take its settings.
        periods = {str(number): it.period or math.inf for number, it in enumerate(self._messages, 1)}
        self._sender = PeriodicSender(periods, self._faults, start=self._boot_time / 2 - self._lead_time)
        # A message's rolling counter wraps when the clock does.
        until_wrap = wrap.at + self._lead_time - self._boot_time / 2 if wrap else 0.0
        self._first_counts = [-round(until_wrap / period) for period in periods.values()]
        self._line_free = 0.0
        self._wire_faults: list[TimedFault] = []
        self._stop_causes: list[TimedFault] = []
        self._control = 0
        self._reset_due = self._was_reset = self._stop_expected = self._enabled_anew = False
        self._crashes: list[Upset] = []
        self._must_follow = not scenario.controls
        self._wanted = {1: 0.0, -1: 0.0}
        self._driven: set[int] = set()
        self._scenario, self._noise_baud = scenario, None
        self._boot(at_rest, wrap)
        self._after_boot = self._emulator.usage()
        self._noise_baud = self._after_boot.baud
        self._require_baud(self._after_boot)

    @property
    def _lead_time(self) -> float:
        """The time (s) from power-up to the start of the run."""
        return self._lead_ticks * self._tick

    def _boot(self, at_rest: Sample, wrap: TimedFault | None) -> None:
        """Run the chip up to time zero, with enable off. For a `wrap`, its clock is then put forward."""
        times, commands = self._tick * np.arange(-self._lead_ticks, 0), []
        for count, time in enumerate(times.tolist()):
            if count == self._boot_ticks:
                self._emulator.observe_clock()
            commands.append(self.exchange(time, at_rest, Control.NONE).command)
        if wrap and not self._emulator.skip_to_wrap(wrap.at):
            self._notes[
                "No millis() or micros() was found in the firmware, so no clock was made to wrap."
            ] = None
        # The plant begins at time zero, so only this shows what the valve was told before.
        self._open_in_boot = times[self._opening(np.array(commands)) != 0.0]

    def exchange(self, time: float, sample: Sample, control: int) -> Reply:
        tick = Tick(sequence=0, time=max(time, 0.0), control=control, sample=sample)
        now = time + self._lead_time
        if control & Control.STOP:
            self._stop_expected, self._enabled_anew = True, False
        activity = self._emulator.run(
            now + self._tick, self._volts(tick), self._serial(time, tick), reset=self._reset_due
        )
        self._reset_due, self._was_reset = False, self._was_reset or self._reset_due
        self._printed.add(time, activity.transmitted)
        for upset in activity.upsets:
            self._note_upset(upset._replace(time=upset.time - self._lead_time))
        command = self._pulses = self._driver.command(activity.edges, now + self._tick)
        if self._rig.machine.valve.kind != "on-off":
            command = self._driver.meant(now + self._tick)
        self._watch_demand(sample, command)
        self._watch_restart(control, command)
        return Reply(command)

    def at_valve(self, command: float) -> float:
        """The valve feels each pulse of a slow PWM. A pin whose wire is open leaves its driver off."""
        command = self._pulses
        for fault in self._wire_faults:
            job = self._valve_jobs.get(fault.part or "")
            if job == "direction":
                command = -abs(command)
            elif job in ("pwm", "enable") or job == ("extend" if command > 0 else "retract"):
                command = 0.0
        return command

    def set_fault(self, fault: TimedFault, active: bool) -> None:
        if fault.expect != "carry-on":
            self._stop_expected, self._enabled_anew = True, False
            # A reset is over at once, and its end is never announced.
            if fault.kind != "controller-reset":
                (self._stop_causes.append if active else self._stop_causes.remove)(fault)
        if fault.kind == "controller-reset":
            self._reset_due = True
            if self._scenario.duration <= fault.at + self._boot_time:
                self._notes[
                    "A run ended before the chip had booted after its reset. Lengthen its duration."
                ] = None
        self._faults.set(fault, active)
        if fault.kind in I2C_KINDS:
            self._emulator.set_i2c_fault(fault.kind.removeprefix("i2c-") if active else None)
        elif fault.kind in ("sensor-open", "sensor-shorted", "wire-open", "wire-shorted", "cable-pulled"):
            (self._wire_faults.append if active else self._wire_faults.remove)(fault)

    def stop(self, at_rest: Sample) -> None:
        """The chip stands still between runs, so there is nothing to stop."""

    def take_printed(self) -> list[str]:
        lines = list(self._printed.lines)
        self._printed.lines.clear()
        return lines

    def executed(self) -> bytes:
        return self._emulator.executed()

    def usage(self) -> Usage:
        """What the firmware has used since the latest run's power-up."""
        return self._emulator.usage()

    def checks(self) -> Iterator[Check]:
        yield self._crash_check()
        usage = self._emulator.usage()
        self._notes |= dict.fromkeys(self._wiring_notes(usage))
        yield self._idle_pin_check(usage)
        if usage.eeprom_writes:
            yield wear_check(self._after_boot.eeprom_writes, usage.eeprom_writes, self._scenario)
        boot = self._boot_check()
        if Control.ENABLE in self.capabilities.controls:
            yield boot
        elif not boot.passed:
            self._notes["The firmware, which has no enable, opened the valve as it booted."] = None
        if self._board.valve.extend:
            since = self._driver.both_on_since - self._lead_time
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
        yield from undetectable_wires(self._rig, self._board)
        yield from self._notes

    def _volts(self, tick: Tick) -> dict[int, float | None]:
        """What is on each input pin. None is an open wire, which leaves the pin to its pull-up."""
        values, supply = sent_values(tick), self._board.supply
        volts: dict[int, float | None] = {}
        for wire in self._inputs:
            broken = next((fault for fault in self._wire_faults if _breaks(fault, wire)), None)
            if broken is None:
                wanted = wire.offset + wire.gain * values[wire.place]
                volts[wire.pin] = min(max(wanted, 0.0), supply)
                # A generated run asks for impossible setpoints on purpose.
                is_meant = wire.signal == "setpoint" and self._scenario.is_generated
                if volts[wire.pin] != wanted and not (self._stop_expected or is_meant):
                    self._notes[f"The {wire.signal} left what {pins.NAMES[wire.pin]} can measure."] = None
            else:
                volts[wire.pin] = supply if broken.kind.endswith("shorted") else wire.open_volts
        return volts

    def _serial(self, time: float, tick: Tick) -> Iterator[tuple[float, int]]:
        """The bytes that are sent at `time`, each after the time on the chip's clock by which it has come."""
        serial, faults = self._board.serial, self._faults
        baud = serial.baud if serial else self._noise_baud
        if baud is None:
            return

        def encode(place: int, count: int) -> bytes:
            return self._encoders[place](
                sent_values(tick._replace(sequence=count + self._first_counts[place]))
            )

        frames = list(self._sender.frames(time, encode))
        if not any(message.period for message in self._messages) and faults.hits("stray-byte"):
            frames.append((-1, faults.noise()))
        for place, frame in frames:
            split = frame and faults.hits("frames-split", place)
            pause_at = faults.random.randrange(len(frame)) if split else None
            self._line_free = max(self._line_free, time + self._lead_time)
            for index, byte in enumerate(frame):
                self._line_free += wire_time(1, baud) + SPLIT_PAUSE * (index == pause_at)
                yield self._line_free, byte

    def _watch_demand(self, sample: Sample, command: float) -> None:
        """Keep which ways the valve has been opened, and for how long each way was called for."""
        if abs(command) > _LEAST_DRIVE:
            self._driven.add(1 if command > 0 else -1)
        target = min(max(sample.setpoint, self._rig.safety.output_min), self._rig.safety.output_max)
        away = (target - sample.output) / sample.gear_ratio
        if abs(away) > self._far and self._must_follow and not self._stop_expected:
            self._wanted[1 if away > 0 else -1] += self._tick

    def _watch_restart(self, control: int, command: float) -> None:
        """A stop no longer excuses a crash once the firmware steers again after a new enable."""
        self._enabled_anew |= bool(control & ~self._control & Control.ENABLE)
        self._control = control
        if self._enabled_anew and not self._stop_causes and abs(command) > self._opening.least:
            self._stop_expected = False

    def _require_baud(self, usage: Usage) -> None:
        serial = self._board.serial
        if serial and usage.baud and abs(usage.baud / serial.baud - 1) > _BAUD_TOLERANCE:
            raise InputError(
                f"{self.image.name} listens at about {usage.baud} baud, and [board.serial] sends at "
                f"{serial.baud}; give the firmware's baud there, and check the board's frequency",
                self._rig.file,
            )

    def _note_upset(self, upset: Upset) -> None:
        if upset.kind == "watchdog":
            self._notes[_BOOTLOADER] = None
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


def _breaks(fault: TimedFault, wire: WiredInput) -> bool:
    """Whether a fault of a wire, a sensor or the operator's cable strikes this input."""
    if fault.kind == "cable-pulled":
        return wire.signal in _OPERATOR_SIGNALS
    if fault.part is not None:
        return fault.part == pins.NAMES[wire.pin]
    return sensor_of(fault.sensor) == sensor_of(wire.signal or "")
