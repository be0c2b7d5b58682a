"""Decorators for functions that compiled code calls. They stay plain functions for Python.

Without wrappers for Python, and mostly without reference counts, the step compiles and runs much faster.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """For a function that makes no array, and calls none that does."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def allocating(function: Function) -> Function:
    return cast(Function, register_jitable(_nrt=True, **_OPTIONS)(function))
