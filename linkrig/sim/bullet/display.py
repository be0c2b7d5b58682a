"""The X display under PyBullet's window. When it is missing or lost, PyBullet ends the process from C."""

from __future__ import annotations

import ctypes
import ctypes.util
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from linkrig.common.errors import InputError


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)
def _closed(_: int) -> int:
    """The window's close button cuts the connection. Xlib cannot go on, and would exit with 1."""
    os._exit(0)


@contextmanager
def display() -> Iterator[None]:
    """Hold the display open, since a virtual one restarts whenever its last client leaves."""
    if sys.platform in ("win32", "darwin"):
        yield
        return
    connection = None
    if os.environ.get("DISPLAY") and (library := ctypes.util.find_library("X11")):
        x11 = ctypes.CDLL(library)
        x11.XOpenDisplay.restype = x11.XSetIOErrorHandler.restype = ctypes.c_void_p
        connection = x11.XOpenDisplay(None)
    if not connection:
        raise InputError(
            "there is no X display to open a window on; run this on a desktop or with ssh -X, "
            "or see the linkage move in the report of linkrig validate"
        )
    previous = x11.XSetIOErrorHandler(_closed)
    try:
        yield
    finally:
        x11.XSetIOErrorHandler(ctypes.c_void_p(previous))
        x11.XCloseDisplay(ctypes.c_void_p(connection))
