"""Plots and tables as plain data, in the units in which they are shown. Drawing them is the report's job."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from linkrig.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """One curve. Series with the same label share a colour within a figure. A NaN leaves a gap."""

    label: str
    x: Floats
    y: Floats
    style: Literal["line", "dashed", "dots", "steps", "bars"] = "line"


@dataclass(frozen=True)
class Panel:
    """One set of axes. `limits` are drawn as labelled horizontal lines."""

    y_label: str
    series: tuple[Series, ...]
    limits: tuple[tuple[str, float], ...] = ()
    log_y: bool = False


@dataclass(frozen=True)
class Marker:
    """An event at `x`, or a span up to `until`, drawn through every panel."""

    label: str
    x: float
    until: float | None = None
    kind: Literal["note", "fault", "state"] = "note"


@dataclass(frozen=True)
class Figure:
    """Panels stacked over one x axis. Axis labels carry the unit, as in ``Heading, °``.

    A check links to the figure of its section whose `key` it names. With `follows_drawing`,
    x is the scrubber's axis in the section's drawing, and the two move together.
    """

    key: str
    title: str
    x_label: str
    panels: tuple[Panel, ...]
    caption: str = ""
    markers: tuple[Marker, ...] = ()
    log_x: bool = False
    equal_axes: bool = False
    follows_drawing: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. Format a number as text where its digits matter."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str | float, ...], ...]
    caption: str = ""

    def holds_words(self, column: int) -> bool:
        """Whether a column reads better aligned left: the first does, and any that is mostly not numbers."""
        cells = [text for row in self.rows[:100] if (text := str(row[column]).lstrip("+-−±≤≥<> "))]
        return column == 0 or 2 * sum(not text[0].isdigit() or len(text) > 24 for text in cells) > len(cells)
