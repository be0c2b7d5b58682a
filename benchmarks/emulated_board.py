"""The example sketch on the emulator and on the bench, beside the same firmware on avr8js alone."""

import json
import math
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from linkrig import load_rig
from linkrig.firmware_interface.board.emulator import Emulator, find_avr8js
from linkrig.firmware_interface.board.image import read_image
from linkrig.hil.bench.set_up import open_bench

SKETCH = Path(__file__).parents[1] / "examples" / "arduino_pid"

# avr8js as its own examples run it, with the parts that the sketch uses and fixed inputs.
BARE = """
const [, folder, hex, seconds] = process.argv, avr = require(folder);
const flash = new Uint8Array(32768);
flash.set(Buffer.from(hex, "hex"));
const cpu = new avr.CPU(new Uint16Array(flash.buffer), 2048);
new avr.AVRIOPort(cpu, avr.portBConfig);
const portD = new avr.AVRIOPort(cpu, avr.portDConfig);
for (const it of [avr.timer0Config, avr.timer1Config, avr.timer2Config]) new avr.AVRTimer(cpu, it);
new avr.AVRUSART(cpu, avr.usart0Config, 16e6);
new avr.AVRADC(cpu, avr.adcConfig).channelValues.splice(2, 2, 2.5, 2.51);
function run(until) {
  while (cpu.cycles < until) {
    avr.avrInstruction(cpu);
    cpu.tick();
  }
}
run(1.6e6);
portD.setPin(7, true);
const began = performance.now(), used = process.cpuUsage();
for (let tick = 1; tick <= 100 * seconds; tick++) run(1.6e6 + tick * 1.6e5);
const { user, system } = process.cpuUsage(used);
console.log(JSON.stringify([(performance.now() - began) / 1e3, (user + system) / 1e6]));
"""


def bare(firmware: Path, seconds: float) -> tuple[float, float]:
    node, package = find_avr8js()
    command = [node, "-e", BARE, package, read_image(firmware).flash.hex(), str(seconds)]
    wall, processor = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return wall, processor


def emulated(firmware: Path, seconds: float, runs: int = 10) -> list[float]:
    """The wall time of each run, in ticks of 10 ms with moving inputs. The first also translates."""
    image, walls = read_image(firmware), []
    with Emulator() as emulator:
        for _ in range(runs):
            emulator.power_up(image, watched=0b11 << 9)
            began = time.perf_counter()
            for tick in range(1, round(100 * seconds) + 1):
                angle, lever = 2.5 + 0.01 * math.sin(tick / 30), 2.5 + 0.05 * math.sin(tick / 50)
                emulator.run(tick / 100, {16: angle, 17: lever, 7: 5.0 if tick > 10 else 0.0})
            walls.append(time.perf_counter() - began)
    return walls


def benched(firmware: Path, plant: str) -> tuple[float, float]:
    """The emulator's processor time is known only once it has ended, and so includes its start."""
    before = os.times()
    with open_bench(SKETCH / "rig.toml", firmware=firmware, plant=plant) as bench:
        began, ours = time.perf_counter(), time.process_time()
        assert bench.run("slew").passed
        wall, ours = time.perf_counter() - began, time.process_time() - ours
    after = os.times()
    return (
        wall,
        ours + after.children_user + after.children_system - before.children_user - before.children_system,
    )


def everything(firmware: Path) -> tuple[float, float]:
    """The wall time of the group `all` on every core, and the simulated time of its fixed scenarios."""
    began = time.perf_counter()
    with open_bench(SKETCH / "rig.toml", firmware=firmware) as bench:
        result = bench.run("all")
    assert result.passed
    fixed = (run.scenario for run in result.runs if not run.scenario.is_generated)
    return time.perf_counter() - began, sum(each.duration for each in fixed if each.commands is None)


def best(measure: Callable[[], tuple[float, float]], repeats: int = 2) -> tuple[float, float]:
    walls, processors = zip(*(measure() for _ in range(repeats)), strict=True)
    return min(walls), min(processors)


def show(title: str, seconds: float, taken: tuple[float, float], alone: tuple[float, float]) -> None:
    for clock, ours, theirs in zip(("wall clock", "processor time"), taken, alone, strict=True):
        print(f"{title}, by {clock}: {seconds / ours:.2f} times real time; ratio {theirs / ours:.2f}")


def main() -> None:
    seconds = load_rig(SKETCH / "rig.toml").scenarios["slew"].duration
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(SKETCH, folder, dirs_exist_ok=True)
        subprocess.run(["make", "--silent"], cwd=folder, check=True)
        firmware = Path(folder, "arduino_pid.hex")
        alone = best(lambda: bare(firmware, seconds))
        show("avr8js alone", seconds, alone, alone)
        first, *later = emulated(firmware, seconds)
        for title, wall in (("first run", first), ("median of later runs", statistics.median(later))):
            print(f"the emulator alone, {title}, by wall clock: {seconds / wall:.1f} times real time")
        for plant in ("compiled", "pybullet"):
            show(f"slew on the {plant} plant", seconds, best(partial(benched, firmware, plant)), alone)
        wall, fixed = everything(firmware)
        share = wall / (alone[0] * fixed / seconds)
        print(f"all, with its generated runs: {wall:.0f} s, or {share:.2f} of avr8js's for the fixed ones")


if __name__ == "__main__":
    main()
