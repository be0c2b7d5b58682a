"""How long the Uno port's tick takes, by the emulated chip's cycles, which no load here changes."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from linkrig import load_rig, simulate, write_firmware
from linkrig.firmware_interface.board.emulator import Emulator
from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import mask_of, pin_number
from linkrig.firmware_interface.wire.fields import sent_values
from linkrig.firmware_interface.wire.messages import Control, Sample, Tick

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


def main() -> None:
    for source in sys.argv[1:] or ("chute", str(Path(__file__).parents[1] / "examples" / "chute_pid.toml")):
        with tempfile.TemporaryDirectory() as folder:
            lengths = 1e3 * tick_lengths(source, Path(folder))
        print(
            f"{Path(source).name}: {len(lengths)} ticks take {np.median(lengths):.1f} ms as a rule, "
            f"and {lengths.max():.1f} ms at most"
        )


if __name__ == "__main__":
    main()
