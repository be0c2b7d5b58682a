"""The table that the chute's study prints, beside what the fitted geometry gives."""

from __future__ import annotations

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.checks import Check
from linkrig.common.figures import Table
from linkrig.mechanisms.catalog.chute.dimensions import Chute
from linkrig.mechanisms.catalog.chute.formulas import kinematics

COLUMNS = ("φ5, °", "φ3', 1/m", "φ5', 1/m", "U53")
STROKES = np.linspace(0.35, 0.51, 9)
VALUES = np.array(
    [
        [43.665, 19.413, 40.000, 2.060],
        [74.590, 13.037, 21.199, 1.626],
        [96.732, 11.258, 18.123, 1.610],
        [117.051, 10.619, 17.613, 1.659],
        [137.623, 10.560, 18.511, 1.753],
        [160.025, 10.975, 20.873, 1.902],
        [186.316, 11.971, 25.516, 2.135],
        [220.154, 14.061, 24.552, 2.457],
        [268.384, 19.591, 50.584, 2.582],
    ]
)
SOUND = np.ones(VALUES.shape, bool)
SOUND[5, 1] = SOUND[6, 3] = SOUND[7, 2] = False


def tabulate(chute: Chute, strokes: Floats) -> Floats:
    """`COLUMNS` at each stroke."""
    motion = kinematics(chute, strokes)
    return np.column_stack([np.degrees(motion.heading), motion.lever_ratio, motion.ratio, motion.u53])


def check(chute: Chute) -> Check:
    worst = float(np.abs(tabulate(chute, STROKES) - VALUES)[SOUND].max())
    note = "The geometry was fitted to these values, so this shows consistency and validates nothing."
    return Check(
        f"{SOUND.sum()} published values, greatest difference", worst, 0.001, note=note, figure="ratios"
    )


def table(chute: Chute) -> Table:
    rows = []
    for stroke, published, ours, sound in zip(STROKES, VALUES, tabulate(chute, STROKES), SOUND, strict=True):
        pairs = (
            (f"{a:.3f}{'' if ok else ' *'}", f"{b:.3f}")
            for a, b, ok in zip(published, ours, sound, strict=True)
        )
        rows.append((f"{stroke * 1e3:.0f}", *(cell for pair in pairs for cell in pair)))
    return Table(
        "Published beside ours, at the default dimensions",
        ("S, mm", *(title for name in COLUMNS for title in (name, "ours"))),
        tuple(rows),
        "* Taken as a misprint. The last two break φ5' = φ3'·U53 in their own rows.",
    )
