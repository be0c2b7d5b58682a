"""A live view of a run in the terminal.

It is drawn with plain escape codes, from a thread of its own: a rendered table takes longer than a tick at
1 kHz, and a terminal that blocks must not hold up the run.
"""

from __future__ import annotations

import math
import shutil
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from linkrig.common.progress import Progress
from linkrig.common.units import engineering_unit
from linkrig.firmware_interface.wire.messages import fault_names, state_name
from linkrig.report.terminal import compile_notice, obeys_escape_codes, progress_bar

if TYPE_CHECKING:
    from linkrig.hil.bench.results import Snapshot, Watcher

_REFRESH = 0.1
_BAR = 21


def live_lines(now: Snapshot) -> list[str]:
    """What the view shows."""
    unit, factor = engineering_unit(now.unit)
    unit = unit if unit == "°" else f" {unit}"
    spool = round((now.command + 1) / 2 * (_BAR - 1))
    valve = "".join("#" if at == spool else "|" if at == _BAR // 2 else "-" for at in range(_BAR))
    pressures = zip(("A", "B", "supply"), (now.pressure_a, now.pressure_b, now.pressure_supply), strict=True)
    measured = [f"{name} {value / 1e5:.1f} bar" for name, value in pressures if not math.isnan(value)]
    return [
        f"{now.title}  {now.time:.1f} of {now.duration:.1f} s",
        f"  output     {now.output * factor:.2f}{unit}   setpoint {now.setpoint * factor:.2f}{unit}",
        f"  valve      {valve} {100 * now.command:+4.0f} %",
        "  pressure   " + ("   ".join(measured) or "not measured"),
        "  state      " + " ".join([state_name(now.state), *fault_names(now.faults)]),
        f"  link       {now.link_errors} errors   {now.late_replies} late replies",
    ]


@contextmanager
def live_view() -> Iterator[tuple[Progress, Watcher | None]]:
    """The `progress` and `watch` to give a run. Where the cursor cannot move, only progress is shown."""
    if not obeys_escape_codes():
        with compile_notice(), progress_bar() as progress:
            yield progress, None
        return
    task: deque[str] = deque(["Starting"], maxlen=1)
    latest: deque[Snapshot] = deque(maxlen=1)
    finished = threading.Event()

    def view() -> list[str]:
        return live_lines(latest[0]) if latest else [task[0]]

    painter = threading.Thread(target=_paint, args=(view, finished), daemon=True)
    painter.start()
    try:
        with compile_notice():
            yield (lambda doing, _: task.append(doing)), latest.append
    finally:
        finished.set()
        painter.join(1.0)


def _paint(view: Callable[[], list[str]], finished: threading.Event) -> None:
    """The cursor rests at the view's top, so that whatever else is printed takes its place and stays."""
    shown: list[str] = []
    while not finished.wait(_REFRESH):
        if (lines := view()) != shown:
            shown, width = lines, shutil.get_terminal_size().columns - 1
            text = "".join("".join(filter(str.isprintable, line))[:width] + "\x1b[K\n" for line in lines)
            print(f"{text}\x1b[J\x1b[{len(lines)}F", end="", file=sys.stderr, flush=True)
    print("\x1b[J", end="", file=sys.stderr, flush=True)
