"""Spreading work over the cores."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager


def core_count() -> int:
    """The cores that this process may really use, containers' limits included."""
    import loky

    return int(loky.cpu_count())


@contextmanager
def process_pool(jobs: int) -> Iterator[Executor]:
    """A worker for each core, or for each job if they are fewer.

    Ctrl-C is left to the caller, and then ends the workers at once. They do not import the caller's main
    script, so it needs no ``if __name__`` guard.
    """
    import loky

    pool = loky.ProcessPoolExecutor(
        max(1, min(jobs, core_count())),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()
