"""What a report is made of, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.figures import Figure, Table
from linkrig.mechanisms.linkage.model import Model


@dataclass(frozen=True, eq=False)
class Drawing:
    """A model in motion, scrubbed along `x`, which rises or falls steadily and is in the units of `x_label`.

    `poses` gives each body's displacement from the drawn pose as rows of (x, y, angle), one row for each
    x, in metres and radians; for a spatial model they are 4×4 matrices. `overlay` is a second answer, drawn
    in outline over the first.
    """

    model: Model
    x_label: str
    x: Floats
    poses: Mapping[str, Floats]
    label: str = "exact"
    overlay: Mapping[str, Floats] | None = None
    overlay_label: str = "PyBullet"


@dataclass(frozen=True)
class Section:
    """One subject of a report. `facts` are short (name, value) pairs, and all text is plain text.

    A report opens on what the reader must not miss: failed `checks`, every one of the `notes`, the `advice`
    on what to do next, and the (name, reason) of what was asked for and `skipped`. The facts, figures and
    tables of a `folded` section only support a verdict, and are shown on request. A `listing` is a
    sentence and some lines to copy, which are shown exactly as they are, beside the advice.
    """

    title: str
    summary: str = ""
    checks: tuple[Check, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    drawing: Drawing | None = None
    figures: tuple[Figure, ...] = ()
    tables: tuple[Table, ...] = ()
    skipped: tuple[tuple[str, str], ...] = ()
    advice: tuple[str, ...] = ()
    folded: bool = False
    listing: tuple[str, str] | None = None
