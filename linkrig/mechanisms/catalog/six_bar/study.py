"""The six-bar's study: the slider and the rod's centre of mass, at three angles of the guide."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.figures import Figure, Marker, Table
from linkrig.mechanisms.catalog.six_bar.dimensions import SixBar
from linkrig.mechanisms.catalog.six_bar.formulas import crossing_ratios, motion, rocker_direction
from linkrig.mechanisms.catalog.study import (
    Agreement,
    Comparison,
    DesignFigure,
    Findings,
    joint_comparisons,
    panel,
    peak,
)
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.kinematics import kinematic_response

GUIDE_ANGLES = (57.0, 90.0, 123.0)
"""The study's, in degrees."""

_TWO_TURNS = np.linspace(0, 2 * math.tau, 721)
_X_LABEL = "Crank φ1, °"
_PEAKS = {
    "slider_speed": ("m/s", "Greatest V_N"),
    "slider_acceleration": ("m/s^2", "Greatest a_N"),
    "centre_speed": ("m/s", "Greatest V_S4"),
    "centre_acceleration": ("m/s^2", "Greatest a_S4"),
}
_DESIGN_SPEED = 10.0


class _Peak(NamedTuple):
    angle: float
    size: float


def _peak(linkage: SixBar, quantity: str, speed: float, turns: int) -> _Peak:
    angle, _ = peak(lambda phi: np.abs(getattr(motion(linkage, phi, 1.0), quantity)), 0, turns * math.tau)
    return _Peak(angle, float(np.abs(getattr(motion(linkage, angle, speed), quantity))))


def design_figures(linkage: SixBar) -> dict[str, DesignFigure]:
    low, high = linkage.rocker_swing()
    farthest = peak(lambda phi: motion(linkage, phi, 1.0).slider, 0, 2 * math.tau)[1]
    nearest = -peak(lambda phi: -motion(linkage, phi, 1.0).slider, 0, 2 * math.tau)[1]
    figures = {
        "slider_stroke": DesignFigure(farthest - nearest, "m", "Slider's stroke"),
        "rocker_swing": DesignFigure(high - low, "rad", "Rocker's swing"),
    }
    for name, (unit, meaning) in _PEAKS.items():
        size = _peak(linkage, name, _DESIGN_SPEED, 2).size
        figures[f"greatest_{name}"] = DesignFigure(size, unit, f"{meaning} at {_DESIGN_SPEED:g} rad/s")
    return figures


def compare(linkage: SixBar, model: Model) -> Agreement:
    closed, solved = motion(linkage, _TWO_TURNS, 1.0), kinematic_response(model, _TWO_TURNS)
    centre = solved.tracers()["S4"]
    comparisons = (
        *joint_comparisons(
            solved, "rocker", (closed.rocker, closed.rocker_speed, closed.rocker_acceleration)
        ),
        *joint_comparisons(
            solved, "slider", (closed.slider, closed.slider_speed, closed.slider_acceleration)
        ),
        Comparison("velocity", "rod", closed.rod_speed, centre.angular_velocity),
        Comparison("velocity", "S4", closed.centre_speed, np.abs(centre.velocity)),
        Comparison("acceleration", "rod", closed.rod_acceleration, centre.angular_acceleration),
        Comparison("acceleration", "S4", closed.centre_acceleration, np.abs(centre.acceleration)),
    )
    return Agreement(_X_LABEL, np.degrees(_TWO_TURNS), comparisons)


def findings(linkage: SixBar, speed: float) -> Findings:
    variants = dict(_variants(linkage))
    motions = {f"ρ = {angle:g}°": motion(variant, _TWO_TURNS, speed) for angle, variant in variants.items()}
    x, caption = np.degrees(_TWO_TURNS), f"At {speed:.4g} rad/s, on the {linkage.branch} branch."
    markers = () if linkage.gap else (Marker("special position", 360.0),)

    def figure(key: str, title: str, *rows: tuple[str, str, float]) -> Figure:
        def curves(quantity: str, scale: float) -> dict[str, Floats]:
            return {name: scale * getattr(each, quantity) for name, each in motions.items()}

        return Figure(
            key,
            title,
            _X_LABEL,
            panels=tuple(panel(label, x, curves(quantity, scale)) for label, quantity, scale in rows),
            caption=caption,
            markers=markers,
        )

    rocker = rocker_direction(linkage, _TWO_TURNS)
    turning = (
        panel("φ3, °", x, {"rocker": np.degrees(rocker.value)}),
        panel("φ3'", x, {"rocker": rocker.slope}),
    )
    figures = (
        figure(
            "slider",
            "The slider N",
            ("s, mm", "slider", 1e3),
            ("V_N, m/s", "slider_speed", 1),
            ("a_N, m/s²", "slider_acceleration", 1),
        ),
        figure(
            "centre",
            "The rod's centre of mass S4",
            ("V_S4, m/s", "centre_speed", 1),
            ("a_S4, m/s²", "centre_acceleration", 1),
        ),
        Figure("rocker", "The rocker", _X_LABEL, turning, markers=markers),
    )
    tables = [_claims(variants), _peaks(variants, speed)]
    tables += [] if linkage.gap else [_crossing(linkage, speed)]
    notes = [
        "The study prints no dimensions and so no numbers to check: only its three guide angles are "
        "published."
    ]
    notes += [
        f"With the guide at {angle:g}° the rod is too short, so it is left out."
        for angle in GUIDE_ANGLES
        if angle not in variants
    ]
    return Findings((), figures, tuple(tables), tuple(notes))


def _variants(linkage: SixBar) -> Iterator[tuple[float, SixBar]]:
    """The linkage itself and those of the study's guide angles that assemble, by rising angle in degrees."""
    own = round(math.degrees(linkage.guide_angle), 6)
    for angle in sorted({own, *GUIDE_ANGLES}):
        with suppress(InputError):
            yield angle, linkage if angle == own else replace(linkage, guide_angle=math.radians(angle))


def _peaks(variants: dict[float, SixBar], speed: float) -> Table:
    rows = []
    for angle, variant in variants.items():
        peaks = (_peak(variant, name, speed, 1) for name in _PEAKS)
        rows.append(
            (f"{angle:g}", *(f"{each.size:.4g} at {math.degrees(each.angle):.1f}°" for each in peaks))
        )
    columns = ("ρ, °", *(f"{meaning}, {unit.replace('^2', '²')}" for unit, meaning in _PEAKS.values()))
    return Table(
        "Peaks in the first turn", columns, tuple(rows), f"At {speed:.4g} rad/s, with the crank's angle."
    )


def _claims(variants: dict[float, SixBar]) -> Table:
    """The study's two findings, over the one turn that its impact machine repeats."""
    peaks = {angle: _peak(variant, "centre_speed", 1.0, 1).size for angle, variant in variants.items()}
    means = {
        angle: float(motion(variant, _TWO_TURNS[:360], 1.0).centre_speed.mean())
        for angle, variant in variants.items()
    }

    def distance(variant: SixBar) -> str:
        angle = math.degrees(_peak(variant, "centre_acceleration", 1.0, 1).angle)
        return f"{min(angle, 360 - angle):.0f}°"

    places = ", ".join(
        f"{distance(variant)} from it at ρ = {angle:g}°" for angle, variant in variants.items()
    )
    rows = (
        ("V_S4 falls as ρ grows", f"its mean {_trend(means)}"),
        ("", f"its peak {_trend(peaks)}"),
        ("At smaller ρ, accelerations peak near the special position", f"a_S4 peaks {places}"),
    )
    return Table(
        "Published beside ours", ("The study, for its dimensions", "Ours, over the first turn"), rows
    )


def _trend(sizes: dict[float, float]) -> str:
    values = list(sizes.values())
    steps = tuple(np.unique(np.sign(np.diff(values))))
    verdict = "falls" if steps == (-1,) else "rises" if steps == (1,) else "shows no steady trend"
    shares = (f"{100 * size / values[0]:.0f} % at {angle:g}°" for angle, size in sizes.items())
    return f"{verdict}: {', '.join(shares)}"


def _crossing(linkage: SixBar, speed: float) -> Table:
    leaving, arriving = crossing_ratios(linkage)
    both = motion(replace(linkage, branch="struck"), [math.tau * (1 - 1e-11), 0.0], speed)
    rows = tuple(
        (name, f"{ratio:.7f}", f"{math.degrees(ratio * speed):.2f}", f"{round(slider, 9) + 0.0:.4f}")
        for name, ratio, slider in zip(
            ("Arriving at 360°", "Leaving 0°"), (arriving, leaving), both.slider_speed, strict=True
        )
    )
    caption = (
        "The smooth branch carries on with the first. The struck one jumps from the first to the second."
    )
    return Table(
        "The two motions at the special position", ("Motion", "φ3'", "Rocker, °/s", "V_N, m/s"), rows, caption
    )
