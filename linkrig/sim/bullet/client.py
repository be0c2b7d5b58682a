"""PyBullet without its chatter, and one way to address any of its clients."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from linkrig.common.errors import InputError
from linkrig.common.extras import missing_pybullet

__all__ = ["UNLIMITED", "Client", "connect", "pybullet", "quiet"]

UNLIMITED = 1e30
"""A force or speed limit that is never reached, whatever time step PyBullet multiplies it by."""


@contextmanager
def quiet() -> Iterator[None]:
    """Discard what C code prints, which does not pass through `sys.stdout`."""
    _flush()
    with ExitStack() as restore:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        restore.callback(os.close, nowhere)
        for descriptor in (1, 2):
            with suppress(OSError):  # A windowed program may have neither.
                kept = os.dup(descriptor)
                restore.callback(os.close, kept)
                restore.callback(os.dup2, kept, descriptor)
                os.dup2(nowhere, descriptor)
        restore.callback(_flush)
        yield


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    with suppress(OSError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


class _Absent:
    """Stands for PyBullet where it is not installed, so that the rest of linkrig can be imported."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name) if name.startswith("_") else missing_pybullet()


with quiet():
    try:
        import pybullet
    except ImportError:
        pybullet = _Absent()


class Client:
    """PyBullet's functions, bound to a client's id, a `BulletClient` or the module's default client."""

    def __init__(self, target: Any):
        self._target: Any = target._target if isinstance(target, Client) else target
        if not (isinstance(target, int) or hasattr(target, "isConnected")):
            raise InputError(f"{target!r} is no PyBullet client; pass the id that pybullet.connect returned")
        self.id: int = self._target if isinstance(self._target, int) else vars(self._target).get("_client", 0)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if isinstance(self._target, int):
            function = partial(getattr(pybullet, name), physicsClientId=self._target)
        else:
            function = getattr(self._target, name)
        setattr(self, name, function)
        return function

    def unbound(self, name: str) -> Any:
        """The function that takes all its arguments by position, and last the `id`. Keywords are slow."""
        if isinstance(self._target, int) or self._target is pybullet or "_client" in vars(self._target):
            return getattr(pybullet, name)
        return lambda *arguments: getattr(self._target, name)(*arguments[:-1])

    def close(self) -> None:
        if self.isConnected():
            with quiet():
                self.disconnect()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def connect() -> Client:
    """A world of our own, with no window."""
    with quiet():
        return Client(pybullet.connect(pybullet.DIRECT))
