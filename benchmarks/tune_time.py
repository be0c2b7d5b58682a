"""Default tunes on two cores, and the fused loop that they run on beside the bench's own loop."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

from linkrig import load_rig, simulate
from linkrig.common.workers import core_count
from linkrig.hil.tuning.closed_loop import close_loop

EXAMPLES = Path(__file__).parents[1] / "examples"
PID_RIGS = [str(EXAMPLES / f"{name}.toml") for name in ("chute_pid", "steering", "loader")]
RUNS = [[], *([rig] for rig in PID_RIGS)]


def compare_loops() -> None:
    """It also compiles whatever has not been compiled yet."""
    pid = load_rig(PID_RIGS[0])
    close_loop(pid.machine, pid.scenarios["slew"], pid.rate).run(pid.gains)
    rig = load_rig()
    slew = rig.scenarios["slew"]
    loop = close_loop(rig.machine, slew, rig.rate)
    fused = min(timeit.repeat(lambda: loop.measure(loop.run(rig.gains)), number=1, repeat=50))
    bench = min(timeit.repeat(lambda: simulate(rig, scenarios=slew), number=1, repeat=3))
    print(
        f"slew: simulate {slew.duration / bench:.0f} times real time, "
        f"the fused loop {slew.duration / fused:.0f}; ratio {bench / fused:.0f}"
    )


def time_tune(*arguments: str) -> None:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "linkrig", "tune", *arguments, "--out", out]
        began, before = time.perf_counter(), os.times()
        status = subprocess.run(command, capture_output=True).returncode
        wall, after = time.perf_counter() - began, os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    print(
        f"{' '.join(['linkrig tune', *arguments])}, with its report, on {core_count()} cores: "
        f"{wall:.1f} s, {used:.1f} s of processor time, exit status {status}"
    )


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    compare_loops()
    for arguments in [sys.argv[1:]] if sys.argv[1:] else RUNS:
        time_tune(*arguments)


if __name__ == "__main__":
    main()
