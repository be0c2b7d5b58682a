"""Signal handling that lets a real valve be centred before the process is ended or suspended.

Python gives signals to the main thread alone, so in any other thread none of this has an effect.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

# Ctrl-C, kill, a lost terminal, Ctrl-\, Ctrl-Z and Ctrl-Break. No system has them all.
_STOP_REQUESTS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
# These also end or suspend a process, unless the program has a use of its own for them.
_FATAL_BY_DEFAULT = ("SIGUSR1", "SIGUSR2", "SIGALRM", "SIGXCPU", "SIGPWR", "SIGTTIN", "SIGTTOU")


class _Signalled(BaseException):
    """Unwinds the work that a signal has interrupted."""


def gets_signals() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def noting_signals() -> Iterator[list[signal.Signals]]:
    """A list that gathers them. None raises an exception, so a second Ctrl-C cannot break into the stop."""
    caught: list[signal.Signals] = []
    # Python would retry for ever the read or write that raised one of these two.
    numbers = [number for number in _ending_signals() if number.name not in ("SIGTTIN", "SIGTTOU")]
    with _handling(numbers, caught.append):
        yield caught


def run_then_make_safe(work: Callable[[], None], make_safe: Callable[[], None]) -> None:
    """Run `work`, and `make_safe` however it ends.

    A signal breaks into `work` but not into `make_safe`, and has its usual effect afterwards. If the process
    lives on, as after Ctrl-Z, `work` starts again. An ignored signal, as under nohup, stays ignored.
    """
    caught: list[signal.Signals] = []
    working = False

    def interrupt(number: signal.Signals) -> None:
        nonlocal working
        caught.append(number)
        if working:
            working = False
            raise _Signalled

    finished = False
    while not finished:
        heeded = [number for number in _ending_signals() if signal.getsignal(number) != signal.SIG_IGN]
        try:
            with _handling(heeded, interrupt):
                try:
                    with suppress(_Signalled):
                        working = True
                        if not caught:
                            work()
                            finished = True
                        working = False
                finally:
                    working = False
                    make_safe()
        finally:
            while caught:
                signal.raise_signal(caught.pop(0))


def _ending_signals() -> list[signal.Signals]:
    known = signal.Signals.__members__ if gets_signals() else {}
    unused = (name for name in _FATAL_BY_DEFAULT if name in known)
    return [
        *(known[name] for name in _STOP_REQUESTS if name in known),
        *(known[name] for name in unused if signal.getsignal(known[name]) == signal.SIG_DFL),
    ]


@contextmanager
def _handling(numbers: Iterable[signal.Signals], handle: Callable[[signal.Signals], None]) -> Iterator[None]:
    with ExitStack() as restore:
        for number in numbers:
            before = signal.signal(number, lambda number, _: handle(signal.Signals(number)))
            restore.callback(signal.signal, number, signal.SIG_DFL if before is None else before)
        yield
