"""How long the Uno port's tick takes, by the emulated chip's cycles, which no load here changes."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from linkrig import load_rig, simulate, write_firmware
from linkrig.firmware_interface.board.emulator import Emulator
from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import mask_of, pin_number
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.host.ports import wire_time
from linkrig.firmware_interface.wire.codec import FrameCodec
from linkrig.firmware_interface.wire.fields import sent_values
from linkrig.firmware_interface.wire.messages import Control, Sample, State, Tick

SECONDS = 5
BUSY, FAULT = mask_of([pin_number("D12")]), mask_of([pin_number("D13")])


def tick_lengths(source: str, folder: Path) -> np.ndarray:
    """The chip is played the readings of a simulated slew, and raises D12 for each tick."""
    write_firmware(folder, rig=source)
    subprocess.run(["make", "-s", "-C", folder, "uno"], check=True, capture_output=True)
    rig = load_rig(folder / "uno.toml")
    wires = list(rig.board.wired_inputs(rig.machine.output_unit))
    trace = simulate(source, scenarios="slew")["slew"].trace
    edges = []
    with Emulator() as chip:
        ads1115 = rig.board.ads1115 if rig.board.has_ads1115 else None
        chip.power_up(read_image(folder / "build/uno/firmware.elf"), watched=BUSY | FAULT, ads1115=ads1115)
        for row in range(-10, round(SECONDS * rig.rate)):
            sample = Sample(*(trace[name][max(row, 0)] for name in Sample._fields))
            values = sent_values(Tick(0, 0.0, Control.ENABLE if row >= 0 else Control.NONE, sample))
            volts = {wire.pin: wire.offset + wire.gain * values[wire.place] for wire in wires}
            edges += chip.run((row + 11) / rig.rate, volts).edges
    assert not any(high & FAULT for _, high, _ in edges), "it faulted, so some ticks were cut short"
    times, busy = np.array([(time, high & BUSY > 0) for time, high, _ in edges]).T
    return np.diff(times)[(busy[:-1] > 0) & (times[:-1] > 12 / rig.rate)]


def hosted_tick_length(folder: Path) -> float:
    """From the last byte of a TICK to the first of its REPLY, for the port that a host ticks."""
    write_firmware(folder)
    subprocess.run(["make", "-s", "-C", folder, "atmega328p"], check=True, capture_output=True)
    rig = load_rig()
    trace, lengths = simulate(rig, scenarios="slew")["slew"].trace, []
    with Emulator() as chip:
        chip.power_up(read_image(folder / "build/atmega328p/firmware.elf"), watched=0)
        link = FrameLink(port := EmulatedPort(chip), patience=60)
        link.connect(1 / rig.rate, lockstep=True)
        link.configure(rig.parameters(rig.scenarios["slew"]), rig.safety)
        for row in range(150):
            link.send(row / rig.rate, Control.ENABLE, Sample(*(trace[name][row] for name in Sample._fields)))
            assert link.receive(math.inf).state == State.ACTIVE
            lengths.append(port.waited)
    return max(lengths)


class EmulatedPort:
    """The chip's UART at 115200 baud. `waited` is how long the last answer took to begin."""

    name = "emulated UART"

    def __init__(self, chip: Emulator):
        self._chip, self._answer, self._now, self.waited = chip, b"", 0.01, 0.0

    def write(self, data: bytes) -> None:
        arriving = [(self._now + wire_time(count, 115_200), byte) for count, byte in enumerate(data, 1)]
        now = sent = arriving[-1][0]
        self._chip.run(sent, {}, arriving)
        while not self._answer:
            self._answer = self._chip.run(now := now + 1e-4, {}).transmitted
        self.waited, self._now = now - sent, now + 0.015
        self._answer += self._chip.run(self._now, {}).transmitted

    def read(self, deadline: float) -> bytes:
        answer, self._answer = self._answer, b""
        return answer


def main() -> None:
    for source in sys.argv[1:] or ("chute", str(Path(__file__).parents[1] / "examples" / "chute_pid.toml")):
        with tempfile.TemporaryDirectory() as folder:
            lengths = 1e3 * tick_lengths(source, Path(folder))
        print(
            f"{Path(source).name}: {len(lengths)} ticks take {np.median(lengths):.1f} ms as a rule, "
            f"and {lengths.max():.1f} ms at most"
        )
    with tempfile.TemporaryDirectory() as folder:
        length, wire = hosted_tick_length(Path(folder)), wire_time(FrameCodec.exchange_size, 115_200)
    print(f"under a host: {1e3 * length:.1f} ms at most, and {1e3 * wire:.1f} ms on the wire at 115200 baud")


if __name__ == "__main__":
    main()
