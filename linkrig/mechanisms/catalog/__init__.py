"""Five mechanisms from published kinematic studies, each an ordinary model with closed forms of its own."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from linkrig.mechanisms.catalog import chute, fairchild, six_bar, twin_crank, vane_engine
from linkrig.mechanisms.catalog.entry import Entry
from linkrig.mechanisms.catalog.parameters import Parameter
from linkrig.mechanisms.catalog.study import DesignFigure, Study

CATALOG: Mapping[str, Entry[Any]] = MappingProxyType(
    {module.ENTRY.name: module.ENTRY for module in (chute, twin_crank, vane_engine, fairchild, six_bar)}
)

__all__ = ["CATALOG", "DesignFigure", "Entry", "Parameter", "Study"]
