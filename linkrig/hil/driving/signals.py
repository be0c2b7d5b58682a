"""Turning the signals that would end or suspend the process into a request to stop."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Ctrl-C, kill, a lost terminal, Ctrl-\, Ctrl-Z and Ctrl-Break. No system has them all.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")


@contextmanager
def noting_signals() -> Iterator[list[signal.Signals]]:
    """A list that gathers them. None raises an exception, so a second Ctrl-C cannot break into the stop.

    Python gives signals to the main thread alone; in any other the list stays empty.
    """
    caught: list[signal.Signals] = []
    with ExitStack() as restore:
        for name in _NAMES if threading.current_thread() is threading.main_thread() else ():
            if (number := getattr(signal, name, None)) is not None:
                before = signal.signal(number, lambda number, _: caught.append(signal.Signals(number)))
                restore.callback(signal.signal, number, signal.SIG_DFL if before is None else before)
        yield caught
