"""The decorator for hot loops."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math flags would hide the NaN that marks a failed step.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}


def compiled(function: Function) -> Function:
    """Compile on first use, and cache on disk wherever numba finds a writable folder."""
    # numba watches only the function's own file, so after an upgrade it would go on running the old code of
    # a callee in another. It has no public way to watch more; should this one go, there is no cache.
    with contextlib.suppress(RuntimeError, AttributeError, OSError):
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
        index = dispatcher._cache._cache_file
        index._source_stamp = index._source_stamp, _imports_digest(function.__module__)
        _tolerate_damage(dispatcher._cache)
        return cast(Function, dispatcher)
    return cast(Function, numba.njit(**_OPTIONS)(function))


def _tolerate_damage(cache: Any) -> None:
    """A cache that a full disk or a killed run has cut short is compiled again, and not a crash."""
    load, save = cache.load_overload, cache.save_overload

    def load_if_whole(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # unpickling raises many unrelated types
            with contextlib.suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with contextlib.suppress(Exception):
            save(*arguments)

    cache.load_overload, cache.save_overload = load_if_whole, save_if_possible


@contextlib.contextmanager
def before_compiling(action: Callable[[], object]) -> Iterator[None]:
    """Call `action` once, if and when numba finds that something is not in its cache."""
    pending = [action]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@functools.cache
def _imports_digest(name: str) -> str:
    """A hash of the files in its package that a module imports from, and of theirs where code is compiled."""
    package, digest = name.partition(".")[0], hashlib.sha256()
    for imported in list(vars(sys.modules[name]).values()):
        is_module = inspect.ismodule(imported)
        home = str(imported.__name__ if is_module else getattr(imported, "__module__", ""))
        if home != name and home.partition(".")[0] == package:
            digest.update(Path(sys.modules[home].__file__ or "").read_bytes())
            if is_module or is_jitted(imported):
                digest.update(_imports_digest(home).encode())
    return digest.hexdigest()
