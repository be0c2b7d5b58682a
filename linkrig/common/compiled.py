"""The decorator for hot loops."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math flags would hide the NaN that marks a failed step.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}


def compiled(function: Function) -> Function:
    """Compile on first use, and cache on disk wherever numba finds a writable folder.

    The cache watches only the function's own file. After editing a compiled function that another
    file calls, delete the caller's ``__pycache__``.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))
