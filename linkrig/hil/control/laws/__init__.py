"""The control laws, one in each file. A file that is put here is found by its ``LAW``."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from linkrig.hil.control.law import Law, LawGains


@cache
def all_laws() -> Mapping[str, Law]:
    """By the name that a rig file gives."""
    modules = (importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return {module.LAW.name: module.LAW for module in modules}


def law_of(gains: LawGains) -> Law:
    """The law that these gains are for."""
    return next(law for law in all_laws().values() if isinstance(gains, law.gains))
