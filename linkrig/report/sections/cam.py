"""Each cam surface as a report section."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from linkrig.common.arrays import Points
from linkrig.common.figures import Figure, Panel, Series
from linkrig.mechanisms.cam_design.profile import CamResponse
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.report.axes import label, quantity, shown
from linkrig.report.document import Section


def cam_sections(responses: Iterable[CamResponse]) -> list[Section]:
    return [
        Section(
            f"{response.model.name}: surface of {response.name}",
            f"Followed by {', '.join(cam.roller for cam in response.contacts)}.",
            checks=response.checks,
            facts=tuple(_facts(response)),
            figures=(_outline(response), _pressure_angle(response), _curvature(response)),
        )
        for response in responses
    ]


def _facts(response: CamResponse) -> Iterable[tuple[str, str]]:
    radius, hollowest = response.profile.surface_radius, response.profile.surface_curvature.min()
    yield "Roller radius", quantity(response.contacts[0].roller_radius, "m")
    yield "Surface radius", f"{quantity(radius.min(), 'm')} to {quantity(radius.max(), 'm')}"
    yield "Greatest pressure angle", quantity(max(response.greatest_pressure_angle.values()), "rad")
    yield "Least convex radius of the pitch curve", quantity(response.least_convex_radius, "m")
    if response.least_convex_radius > response.contacts[0].roller_radius:
        concave = hollowest * radius.max() < -1e-6
        yield "Largest cutter radius", quantity(-1 / hollowest, "m") if concave else "any: no part is concave"


def _outline(response: CamResponse) -> Figure:
    def closed(name: str, points: Points, dashed: bool = False) -> Series:
        loop = 1e3 * np.append(points, points[0])
        return Series(name, loop.real, loop.imag, "dashed" if dashed else "line")

    profile = response.profile
    roller = profile.pitch[0] + response.contacts[0].roller_radius * np.exp(1j * profile.angle[::10])
    curves = (
        closed("surface", profile.surface),
        closed("pitch curve", profile.pitch, True),
        closed("roller", roller),
    )
    return Figure("outline", "Outline", "x, mm", (Panel("y, mm", curves),), equal_axes=True)


def _pressure_angle(response: CamResponse) -> Figure:
    unit = coordinate_unit(response.model, response.input)
    x = response.input_q * shown(unit)[1]
    curves = tuple(Series(name, x, np.degrees(angle)) for name, angle in response.pressure_angle.items())
    limit = float(np.degrees(min(cam.max_pressure_angle for cam in response.contacts)))
    return Figure(
        "pressure angle",
        "Pressure angle",
        label(response.input, unit),
        (Panel("Pressure angle, °", curves, (("limit", limit), ("limit", -limit))),),
        "Between the contact's normal and the line along which the roller's centre can move.",
    )


def _curvature(response: CamResponse) -> Figure:
    profile, roller = response.profile, response.contacts[0].roller_radius
    x = np.degrees(profile.angle)
    radii = (
        Series("surface", np.degrees(profile.surface_angle), 1e3 * profile.surface_radius),
        Series("pitch curve", x, 1e3 * np.abs(profile.pitch), "dashed"),
    )
    curvature = (Series("pitch curve", x, profile.pitch_curvature, "dashed"),)
    return Figure(
        "curvature",
        "Polar form and curvature",
        "Angle on the cam, °",
        (
            Panel("Radius, mm", radii),
            Panel("Curvature, 1/m", curvature, (("undercut", 1 / roller),) if roller else ()),
        ),
        "Curvature is positive where the curve is convex, and negative where it is concave.",
    )
