"""Compiled loops. The last axis of each array holds many poses, so that the inner loops vectorise."""

from typing import Any, cast

from numba.core.cpu import CPUTargetOptions

from linkrig.common.compiled import Function, compiled


def in_place(function: Function) -> Function:
    """As `compiled`, for a function that neither makes nor returns an array.

    Numba then need not count references to each array of a named tuple at each call, which would cost a
    tenth of the solver's time. The option is not public; should it go, the functions are only slower.
    """
    dispatcher = compiled(function)
    if hasattr(CPUTargetOptions, "_nrt") and hasattr(dispatcher, "targetoptions"):
        cast(Any, dispatcher).targetoptions["_nrt"] = False
    return dispatcher
