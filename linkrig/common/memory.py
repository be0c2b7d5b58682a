"""Refusing work that would not fit into this process's memory, before it begins."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from pathlib import Path

from linkrig.common.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_LIBRARIES = 1e9  # bytes of address space that Python, NumPy and the compiler take


def memory_limit() -> float:
    """The bytes that the machine, its container and ``ulimit -v`` allow; infinite where that is unknown."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    with suppress(ImportError):
        import resource

        if (soft := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            limits.append(soft - _LIBRARIES)
    return min(limits)


def require_memory(size: float, advice: str) -> None:
    """The system kills a process that outgrows its memory, with no word of why. `size` is in bytes."""
    if size > _LIBRARIES / 4 and size > (limit := memory_limit()):
        raise InputError(
            f"this needs about {size / 1e9:.1f} GB of memory, and {limit / 1e9:.1f} GB can be had; {advice}"
        )
