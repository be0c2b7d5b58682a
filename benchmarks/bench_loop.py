"""The bench loop: its deadlines at 1 kHz beside a bare echo, its speed in lockstep, and its memory.

It needs make and a C compiler, and takes about three minutes. Name any of deadlines, lockstep and memory to
run only those.
"""

import os
import select
import statistics
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from linkrig.firmware_interface.host.launching import launch
from linkrig.hil.bench.results import Snapshot
from linkrig.hil.bench.set_up import open_bench
from linkrig.hil.bench.timing import Timing, wait_until
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.standalone.writing import write_firmware

RATE = 1000
BAUD = 3_000_000
FRAME = bytes(52)
ROUNDS = 20
HOUR = 3600.0


@contextmanager
def echo() -> Iterator[int]:
    """The host's end of a pseudo-terminal with ``cat`` at the other."""
    far, near = os.openpty()
    tty.setraw(near)
    with subprocess.Popen(["cat"], stdin=far, stdout=far) as process:
        try:
            yield near
        finally:
            process.kill()
            os.close(far)
            os.close(near)


def echo_loop(port: int, ticks: int) -> Timing:
    """Nothing but the waiting, writing and reading, with the bench's way to wait and its rules for late."""
    timing, tick, owed, began = Timing(), 1 / RATE, 0, time.perf_counter()
    for number in range(ticks):
        due = began + number * tick
        sent = wait_until(due)
        owed += os.write(port, FRAME)
        while owed and select.select([port], [], [], max(sent + tick - time.perf_counter(), 0))[0]:
            owed -= len(os.read(port, 4096))
        timing.lateness.add(sent - due)
        timing.round_trip.add(time.perf_counter() - sent)
        timing.late_ticks += sent - due > tick / 2
        timing.late_replies += sent - due <= tick / 2 and owed > 0
    while owed:
        owed -= len(os.read(port, 4096))
    return timing


def missed(timings: list[Timing]) -> float:
    """The percentage of ticks that were sent late or answered late."""
    late = sum(timing.late_ticks + timing.late_replies for timing in timings)
    return 100 * late / sum(timing.lateness.count for timing in timings)


def deadlines(firmware: str, logs: Path) -> None:
    """The two take short turns, so that both meet the same noise."""
    rig, ours, bare = load_rig(rate=RATE), [], []
    scenario = replace(rig.scenarios["slew"], duration=1.5)
    with (
        echo() as port,
        open_bench(rig, port=firmware, clock="realtime", plant="compiled", baud=BAUD) as bench,
    ):
        for _ in range(ROUNDS):
            bare.append(echo_loop(port, scenario.tick_count(1 / RATE)))
            ours.append(bench.run(scenario, logs=logs).runs[0].timing)
    for name, timings in (("bare echo", bare), ("bench", ours)):
        median = min(timing.round_trip.percentile(50) for timing in timings)
        print(f"{RATE} Hz, {name}: {missed(timings):.3f} % missed, round trip {1e3 * median:.3f} ms")
    print(f"  The bench adds the wire time at {BAUD} baud, and may miss {2 * missed(bare) + 0.1:.3f} %")


def lockstep(firmware: str, logs: Path) -> None:
    """Each run is followed by as many bare echoes as it had ticks, and the best of each is taken."""
    for controller, port, plant in (
        ("C", firmware, "compiled"),
        ("Python", None, "compiled"),
        ("C", firmware, "pybullet"),
    ):
        with echo() as bare, open_bench(port=port, plant=plant) as bench:
            slew, ours, echoes = bench.rig.scenarios["slew"], [], []
            for _ in range(ROUNDS):
                began = time.perf_counter()
                bench.run(slew, logs=logs)
                between = time.perf_counter()
                for _ in range(slew.tick_count(1 / bench.rig.rate)):
                    os.write(bare, FRAME)
                    os.read(bare, 4096)
                ours.append(slew.duration / (between - began))
                echoes.append(slew.duration / (time.perf_counter() - between))
        print(
            f"Lockstep at 100 Hz, {controller} controller, {plant} plant: {max(ours):.0f} times real time "
            f"(median {statistics.median(ours):.0f}); bare echo {max(echoes):.0f}, "
            f"ratio {max(ours) / max(echoes):.2f}"
        )


def resident_megabytes() -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())])) / 1024


def memory(firmware: str, logs: Path) -> None:
    sizes: dict[int, float] = {}

    def watch(now: Snapshot) -> None:
        if (minute := 10 * int(now.time / 600)) and minute not in sizes:
            sizes[minute] = resident_megabytes()

    with open_bench(port=firmware, plant="compiled") as bench:
        slew = bench.rig.scenarios["slew"]
        hour = replace(slew, duration=HOUR, setpoints=replace(slew.setpoints, repeat_every=slew.duration))
        result = bench.run(hour, logs=logs, watch=watch)
    listed = ", ".join(f"{size:.1f} MB at {minute} min" for minute, size in sizes.items())
    print(f"An hour of slews, {'passed' if result.passed else 'failed'}: {listed}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_firmware(folder)
        subprocess.run(["make", "--silent", "posix"], cwd=folder, check=True)
        with launch([Path(folder, "build/posix/firmware")]) as firmware:
            for part in (deadlines, lockstep, memory):
                if part.__name__ in sys.argv or len(sys.argv) == 1:
                    part(firmware, Path(folder, "logs"))


if __name__ == "__main__":
    main()
