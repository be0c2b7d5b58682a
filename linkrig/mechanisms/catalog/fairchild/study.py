"""The Fairchild engine's study: the cam's two profiles, and how pistons, links and rollers move."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.figures import Figure, Panel, Series, Table
from linkrig.mechanisms.cam_design import profile as cams
from linkrig.mechanisms.cam_design.pressure_angles import pressure_angles
from linkrig.mechanisms.catalog.fairchild import formulas
from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild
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

_TURN = np.linspace(0, math.tau, 361)
_QUARTER = math.pi / 2
_X_LABEL = "Cam φ, °"
_NOTES = (
    "The study gives formulas but no dimensions, so there are no published numbers to check. The size, the "
    "masses and the cubic's fourth condition, which keeps acceleration continuous, are ours.",
    "It takes the link's angle from an arcsine, though its starting angle comes from a cosine. We use the "
    "cosine for both.",
)


def design_figures(engine: Fairchild) -> dict[str, DesignFigure]:
    outer, inner = formulas.pitch_radius(engine, [0.0, _QUARTER])[0].tolist()
    sharpest = peak(lambda phi: 1 / formulas.cam_profile(engine, phi).pitch_curvature_radius, 0, _QUARTER)[1]
    return {
        "true_stroke": DesignFigure(formulas.stroke(engine), "m", "Stroke that the cam gives"),
        "outer_radius": DesignFigure(outer, "m", "Pitch radius at 0°"),
        "inner_radius": DesignFigure(inner, "m", "Pitch radius at 90°"),
        "greatest_pressure_angle": DesignFigure(
            _greatest_pressure_angle(engine), "rad", "Greatest pressure angle"
        ),
        "least_convex_radius": DesignFigure(1 / sharpest, "m", "Pitch curve's least convex radius"),
        "profile_difference": DesignFigure(
            profile_difference(engine, _QUARTER), "%", "Fourier less cubic, of the stroke"
        ),
    }


def profile_difference(engine: Fairchild, up_to: float) -> float:
    """The two profiles' greatest distance between 0 and `up_to` (rad), in per cent of the stroke."""
    fourier, cubic = (replace(engine, profile=profile) for profile in ("fourier", "cubic"))

    def apart(phi: Floats) -> Floats:
        return np.asarray(np.abs(formulas.pitch_radius(fourier, phi) - formulas.pitch_radius(cubic, phi))[0])

    return 100 * peak(apart, 0, up_to)[1] / engine.stroke


def _greatest_pressure_angle(engine: Fairchild) -> float:
    return peak(lambda phi: formulas.cam_profile(engine, phi).pressure_angle, 0, _QUARTER)[1]


def compare(engine: Fairchild, model: Model) -> Agreement:
    solved, contact = kinematic_response(model, _TURN), model.cams[0]
    middle = sum(complex(*model.joint(name).at) for name in ("roller_a", "roller_b")) / 2
    centre = solved.track("link_ba", (middle.real, middle.imag))
    speed, acceleration = formulas.link_centre(engine, _TURN, 1.0)
    closed, general = formulas.cam_profile(engine, _TURN), cams.cam_profile(contact, _TURN)
    beta = formulas.link_angle(engine, _TURN)[0]
    comparisons = (
        *joint_comparisons(solved, "piston_b", formulas.piston_b(engine, _TURN)),
        *joint_comparisons(solved, "piston_a", formulas.piston_a(engine, _TURN)),
        Comparison("position", "link's centre", engine.link / 2 * np.exp(1j * beta), centre.position),
        Comparison("velocity", "link's centre", speed, np.abs(centre.velocity)),
        Comparison("acceleration", "link's centre", acceleration, np.abs(centre.acceleration)),
        Comparison("cam", "pressure angle", closed.pressure_angle, pressure_angles(solved, contact)),
        Comparison("cam", "surface", closed.surface, general.surface),
        Comparison("cam", "polar radius", closed.surface_radius, general.surface_radius),
        Comparison("cam", "polar angle", closed.surface_angle, general.surface_angle),
        Comparison("cam", "curvature", 1 / closed.pitch_curvature_radius, general.pitch_curvature),
    )
    return Agreement(_X_LABEL, np.degrees(_TURN), comparisons)


def findings(engine: Fairchild, speed: float) -> Findings:
    figures = _surface(engine), _pistons(engine, speed), _profiles(engine), _links_and_rollers(engine, speed)
    return Findings((), figures, (_statements(engine, speed),), _NOTES)


def _misprinted_surface(engine: Fairchild) -> Points:
    """The surface that the study's δ = atan(r'/r) would give."""
    profile = formulas.cam_profile(engine, _TURN)
    return profile.pitch - engine.roller_radius * np.exp(1j * (_TURN - profile.pressure_angle))


def misprint_gouge(engine: Fairchild) -> float:
    """How deeply the roller would cut into that surface, in roller radii."""
    path = formulas.cam_profile(engine, np.linspace(-_QUARTER, math.pi, 2701)).pitch
    return float(1 - np.abs(_misprinted_surface(engine)[:91, None] - path).min() / engine.roller_radius)


def _statements(engine: Fairchild, speed: float) -> Table:
    tangential = engine.link / 2 * np.abs(formulas.link_angle(engine, _TURN)[2]) * speed**2
    left_out = (formulas.link_centre(engine, _TURN, speed)[1] - tangential).max()
    lean, gouge = math.degrees(_greatest_pressure_angle(engine)), misprint_gouge(engine)
    whole = f"the whole, up to {left_out:.3g} m/s² more at {speed:.4g} rad/s"
    rows = (
        ("Pressure angle", "within 24° to 30°", f"{lean:.3f}° at most"),
        ("Sign of δ", "atan(r'/r)", f"atan(−r'/r); the other cuts {gouge:.2f} roller radii into the cam"),
        ("Link centre's acceleration", "tangential part only", whole),
    )
    return Table("Published beside ours", ("Subject", "The study", "Ours"), rows)


def _surface(engine: Fairchild) -> Figure:
    profile = formulas.cam_profile(engine, _TURN)
    curves = {"surface": profile.surface, "pitch curve": profile.pitch}
    series = tuple(
        Series(name, 1e3 * z.real, 1e3 * z.imag, "line" if name == "surface" else "dashed")
        for name, z in curves.items()
    )
    return Figure("surface", "The cam", "x, mm", (Panel("y, mm", series),), equal_axes=True)


def _pistons(engine: Fairchild, speed: float) -> Figure:
    b, a = formulas.piston_b(engine, _TURN), formulas.piston_a(engine, _TURN)
    scales = {"Travel, mm": 1e3, "Speed, m/s": speed, "Acceleration, m/s²": speed**2}
    panels = tuple(
        panel(label, np.degrees(_TURN), {"B, inwards": b[row] * scale, "A, outwards": a[row] * scale})
        for row, (label, scale) in enumerate(scales.items())
    )
    return Figure("pistons", "Two neighbouring pistons", _X_LABEL, panels, f"At {speed:.4g} rad/s.")


def _profiles(engine: Fairchild) -> Figure:
    x, limit = np.degrees(_TURN), math.degrees(engine.pressure_angle_limit)
    both = {name: formulas.cam_profile(replace(engine, profile=name), _TURN) for name in ("fourier", "cubic")}

    def compared(label: str, curve: Callable[[formulas.CamProfile], Floats]) -> Panel:
        return panel(label, x, {name: curve(each) for name, each in both.items()}, dashed=["cubic"])

    leans = compared("Pressure angle, °", lambda each: np.degrees(each.pressure_angle))
    apart = 100 * (np.abs(both["fourier"].pitch) - np.abs(both["cubic"].pitch)) / engine.stroke
    panels = (
        compared("Pitch radius, mm", lambda each: 1e3 * np.abs(each.pitch)),
        panel("Difference, % of stroke", x, {"fourier less cubic": apart}),
        replace(leans, limits=(("limit", limit), ("limit", -limit))),
        compared("Pitch curvature, 1/m", lambda each: 1 / each.pitch_curvature_radius),
    )
    caption = (
        f"They differ by up to {profile_difference(engine, _QUARTER / 2):.2f} % of the stroke on the lobes, "
        f"and {profile_difference(engine, _QUARTER):.2f} % over the whole turn. Negative curvature is "
        "concave."
    )
    return Figure("profiles", "The two profiles", _X_LABEL, panels, caption)


def _links_and_rollers(engine: Fairchild, speed: float) -> Figure:
    x, rpm = np.degrees(_TURN), 60 / math.tau
    velocity, acceleration = formulas.link_centre(engine, _TURN, speed)
    on_cam, on_guide = formulas.roller_spins(engine, _TURN, speed)
    panels = (
        panel("Speed, m/s", x, {"link's centre": velocity}),
        panel("Acceleration, m/s²", x, {"link's centre": acceleration}),
        panel("Spin, rpm", x, {"cam roller": on_cam * rpm, "guide roller": on_guide * rpm}),
    )
    caption = f"At {speed:.4g} rad/s, if the rollers do not slip. The model's own rollers have no friction."
    return Figure("links", "Links and rollers", _X_LABEL, panels, caption)
