"""Starting a controller as a process of its own, which ends when this one does."""

from __future__ import annotations

import os
import pickle
import queue
import re
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.serving import open_served_port, serve
from linkrig.firmware_interface.reference.controller import ReferenceController

_START_TIMEOUT = 60.0
_PORT_NAME = re.compile(r"/dev/(?:pts/|ttys)\d+|socket://127\.0\.0\.1:\d+")
# The child takes our import path first, so that it finds linkrig and the controller's class where we did.
_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import _serve_parent; _serve_parent()"
)


def own_process_group() -> dict[str, Any]:
    """Arguments for `Popen` that keep our Ctrl-C from the child, which can then still be told to stop."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


@contextmanager
def launch_controller(
    factory: Callable[[], ReferenceController] = ReferenceController, port: str = "pty"
) -> Iterator[str]:
    """Serve ``factory()`` in a new process, and give the port to open. `factory` must be picklable."""
    orders = pickle.dumps(sys.path) + pickle.dumps((factory, port))
    with launch([sys.executable, "-P", "-c", _CHILD], orders) as name:
        yield name


@contextmanager
def launch(command: Sequence[str | os.PathLike[str]], orders: bytes = b"") -> Iterator[str]:
    """Run a program that prints the name of its port, such as the POSIX firmware or QEMU, and give the name.

    It is killed on leaving. Its standard input gets `orders`, and closes if this process dies.
    """
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **own_process_group(),
        )
    except OSError as error:
        raise NoVerdictError(f"cannot start {command[0]} ({error.strerror}); check the path") from None
    assert process.stdin is not None and process.stdout is not None
    try:
        with suppress(OSError):
            process.stdin.write(orders)
            process.stdin.flush()
        yield _port_named_in(process.stdout)
    finally:
        process.kill()
        process.wait()
        with suppress(OSError):
            process.stdin.close()


def _port_named_in(output: IO[bytes]) -> str:
    names: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    last = deque(["nothing"], maxlen=1)

    def drain() -> None:
        with output:
            for line in output:
                last.append(line.decode(errors="replace").strip())
                if found := _PORT_NAME.search(last[0]):
                    names.put(found[0])
        names.put(None)

    threading.Thread(target=drain, daemon=True).start()
    with suppress(queue.Empty):
        if name := names.get(timeout=_START_TIMEOUT):
            return name
    raise NoVerdictError(f"the controller's process named no port; the last that it printed was: {last[0]}")


def _serve_parent() -> None:
    factory, url = pickle.load(sys.stdin.buffer)
    controller, port = factory(), open_served_port(url)
    orphaned = threading.Event()

    def wait_for_parent() -> None:
        os.read(0, 1)
        orphaned.set()

    threading.Thread(target=wait_for_parent, daemon=True).start()
    print(port.name, flush=True)
    serve(controller, port, orphaned.is_set)
