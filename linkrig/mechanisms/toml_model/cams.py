"""Cams, whose pitch radius is a formula or a table in the cam's angle."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.toml_lines import Keys
from linkrig.common.units import show
from linkrig.mechanisms.linkage.joints import Cam
from linkrig.mechanisms.linkage.pitch_curve import PitchCurve
from linkrig.mechanisms.linkage.shapes import xy
from linkrig.mechanisms.toml_model.dimensions import ANGLE, Measure
from linkrig.mechanisms.toml_model.schema import CamTable
from linkrig.mechanisms.toml_model.sketch import Sketch
from linkrig.mechanisms.toml_model.values import Values

MAX_CAM_ROWS = 1441

Radius = Callable[[Floats], Floats]

_LAWS: dict[str, Radius] = {
    "cycloidal": lambda share: share - np.sin(math.tau * share) / math.tau,
    "harmonic": lambda share: (1 - np.cos(math.pi * share)) / 2,
    "polynomial": lambda share: share**3 * (10 - 15 * share + 6 * share**2),
}
_SMOOTHNESS = 1e-6


def read_cam(name: str, table: CamTable, sketch: Sketch) -> Cam:
    values, keys = sketch.values, ("cams", name)
    link = sketch.link(table.link, (*keys, "link"))
    centre = sketch.place(table.centre or next(iter(sketch.links[link]), ""), link, (*keys, "centre"))
    follower, roller = sketch.holder(table.roller, (*keys, "roller"))
    if link in sketch.links_at(table.roller) or roller == centre:
        message = f"point '{table.roller}' is on the cam itself; name the centre of the follower's roller"
        raise values.file.error(message, *keys, "roller")
    roller_radius = values.number(table.roller_radius, "m", (*keys, "roller_radius"), "not negative")
    curve = _curve(table, roller_radius, values, (*keys, "radius"))
    limit = values.number(table.max_pressure_angle, "rad", (*keys, "max_pressure_angle"), "positive")
    phase = cmath.phase(roller - centre)
    return Cam(
        name=name,
        cam=link,
        roller=follower,
        centre=xy(centre),
        roller_at=xy(roller),
        roller_radius=roller_radius,
        curve=curve,
        phase=phase,
        max_pressure_angle=limit,
    )


def _curve(table: CamTable, roller_radius: float, values: Values, keys: Keys) -> PitchCurve:
    if isinstance(table.radius, list | tuple):
        radius, breaks = _tabulated(table, values, keys)
    elif table.law is not None:
        raise values.file.error("a law joins the rows of a table; give one, or leave law out", *keys)
    else:
        radius, breaks = _formula(table.radius, values, keys), np.array([0.0, math.tau])
    # A cam that turns anticlockwise shows the follower its outline clockwise.
    curve = PitchCurve.from_function(lambda angle: radius(-angle), (-breaks[::-1]).tolist())

    angles = np.linspace(breaks[0], breaks[-1], 2880, endpoint=False)
    radii = radius(angles)
    if radii.min() <= roller_radius:
        message = (
            f"at {show(angles[radii.argmin()], 'rad')} the radius is {show(radii.min(), 'm')}, "
            "which the roller alone takes up; give the distance to the roller's centre"
        )
        raise values.file.error(message, *keys)
    if isinstance(table.radius, str):
        _require_smooth(curve, radii.max(), values, keys)
    return curve


def _formula(given: object, values: Values, keys: Keys) -> Radius:
    return lambda angle: values.sizes(given, "m", keys, angle=Measure(angle, ANGLE)) + np.zeros_like(angle)


def _tabulated(table: CamTable, values: Values, keys: Keys) -> tuple[Radius, Floats]:
    if len(table.radius) > MAX_CAM_ROWS:
        raise values.file.error(f"the table is past the limit of {MAX_CAM_ROWS} rows; thin it out", *keys)
    angles, radii = values.table(table.radius, ("rad", "m"), keys)
    if angles[-1] - angles[0] < math.tau - 1e-4:
        angles, radii = [*angles, angles[0] + math.tau], [*radii, radii[0]]
    if angles[-1] - angles[0] > math.tau + 1e-4 or radii[-1] != radii[0]:
        message = "the table must close within one turn; end it before a full turn, or on its first radius"
        raise values.file.error(message, *keys, len(table.radius) - 1)
    breaks = np.array([*angles[:-1], angles[0] + math.tau])
    if np.diff(breaks).min() < 1e-5:
        message = "two rows of the table are almost at one angle; remove one"
        raise values.file.error(message, *keys, int(np.diff(breaks).argmin()))
    if table.law in (None, "spline"):
        from scipy.interpolate import CubicSpline

        return CubicSpline(breaks, radii, bc_type="periodic"), breaks
    law, heights = _LAWS[str(table.law)], np.array(radii)

    def radius(angle: Floats) -> Floats:
        row = np.clip(np.searchsorted(breaks, angle, side="right") - 1, 0, len(breaks) - 2)
        return heights[row] + np.diff(heights)[row] * law((angle - breaks[row]) / np.diff(breaks)[row])

    return radius, breaks


def _require_smooth(curve: PitchCurve, size: float, values: Values, keys: Keys) -> None:
    """A step or a corner in a formula shows as a mismatch between the pieces that are fitted to it."""
    joins = np.array(curve.breaks[:-1])
    for derivative, fault in enumerate(("step", "corner")):
        jumps = np.abs(curve.radius(joins + 1e-12, derivative) - curve.radius(joins - 1e-12, derivative))
        if jumps.max() > _SMOOTHNESS * size * 100**derivative:
            where = show(-joins[jumps.argmax()] % math.tau, "rad")
            message = (
                f"the outline has a {fault} near {where}; give a smooth formula that repeats after a turn, "
                "or a table with a law"
            )
            raise values.file.error(message, *keys)
