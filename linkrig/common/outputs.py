"""Keeping outputs off the user's own files, and two runs out of one folder."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, writing

_SOURCES = (
    ".toml",
    ".urdf",
    ".xacro",
    ".sdf",
    ".yaml",
    ".yml",
    ".py",
    ".c",
    ".h",
    ".ino",
    ".hex",
    ".elf",
    ".dbc",
)
_MODEL_ROOT = re.compile(rb"<(?:mujoco|robot|sdf)[\s>]")


def refuse_source_file(path: FilePath) -> None:
    """A table or a report never takes the place of a model, a rig or firmware."""
    target = Path(path)
    with suppress(OSError):
        if target.is_file() and target.stat().st_size:
            with target.open("rb") as file:
                is_source = target.suffix.lower() in _SOURCES or _MODEL_ROOT.search(file.read(4096))
            if is_source:
                raise InputError("this would overwrite a file of yours; choose another name", target)


@contextmanager
def exclusive_use(folder: FilePath | None) -> Iterator[None]:
    """Make `folder`, and refuse it to others until the block ends, or the process does however it may."""
    if folder is None:
        yield
        return
    with writing(Path(folder, ".lock")) as lock:
        # Only Windows needs a file to lock; elsewhere the folder itself serves.
        on_windows = sys.platform == "win32"
        descriptor = os.open(lock, os.O_CREAT | os.O_RDWR) if on_windows else os.open(folder, os.O_RDONLY)
    try:
        if not _lock(descriptor):
            raise InputError("another run is writing here; wait for it to end, or give another --out", folder)
        yield
    finally:
        os.close(descriptor)


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some network file systems have no locks, and must still be usable.
    return True
