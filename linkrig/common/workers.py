"""Spreading work over this machine's cores, or over a Dask cluster's."""

from __future__ import annotations

import hashlib
import importlib
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from linkrig import __version__
from linkrig.common.doubts import InputWarning
from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.extras import missing_package
from linkrig.common.text_files import FilePath

_PACKAGE = Path(__file__).parents[1]
_LOOK_FOR_PARENT = 0.5  # s
_CONNECT_TIMEOUT = 10  # s


def core_count() -> int:
    """The cores that this process may really use, containers' limits included."""
    import loky

    return int(loky.cpu_count())


@contextmanager
def process_pool(jobs: int, preload: str | None = None) -> Iterator[Executor]:
    """A worker for each core, or for each job if they are fewer. They end when this process does.

    Ctrl-C is left to the caller, and then ends the workers at once. They do not import the caller's main
    script, so it needs no ``if __name__`` guard. With `preload` they start at once and import that module.
    """
    import loky

    class Pool(loky.ProcessPoolExecutor):
        def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> Iterator[Any]:
            # loky's own cancels what is left when it is interrupted, and then fails to end the workers.
            futures = [self.submit(function, *arguments) for arguments in zip(*iterables, strict=True)]
            return (future.result() for future in futures)

    pool = Pool(
        count := max(1, min(jobs, core_count())),
        initializer=_become_worker,
        initargs=(os.getpid(),),
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        for _ in range(count if preload else 0):
            pool.submit(_import, preload)
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _become_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The parent has read the same input, and has warned of it.
    warnings.simplefilter("ignore", InputWarning)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _import(module: str) -> None:
    importlib.import_module(module)


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(_LOOK_FOR_PARENT)
    os._exit(0)


@contextmanager
def dask_executor(scheduler: str | None, files: Sequence[FilePath] = ()) -> Iterator[Executor | None]:
    """The cluster whose `scheduler` has this address, if one is given. It does a dead worker's tasks again.

    Its workers must have this very linkrig, and the same `files` at the same absolute paths.
    """
    if scheduler is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise missing_package("a Dask cluster", "distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler} ({error}); give the address that `dask scheduler` "
            "prints, such as tcp://127.0.0.1:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT)
        except TimeoutError:
            raise NoVerdictError(
                f"the cluster has no worker; start one with: dask worker {scheduler}"
            ) from None
        paths = [os.fspath(Path(file).absolute()) for file in files]
        ours, found = _fingerprint(paths), client.run(_fingerprint, paths, on_error="return")
        if unlike := [worker for worker, theirs in found.items() if theirs != ours]:
            needed = " and ".join(f"the same {each}" for each in ("source of linkrig", *paths))
            raise InputError(f"the Dask worker at {unlike[0]} differs from this machine; it needs {needed}")
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
            raise NoVerdictError(f"the cluster gave up on a task ({error}); see its workers' logs") from None


def _fingerprint(paths: Sequence[str]) -> str:
    """Of the source too, since two checkouts may differ and have one version."""
    digest = hashlib.sha256(__version__.encode())
    for path in (*sorted(_PACKAGE.rglob("*.py"), key=Path.as_posix), *map(Path, paths)):
        with suppress(OSError):
            digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()
