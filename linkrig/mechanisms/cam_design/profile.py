"""Any model's cams: the surface to be cut, its curvature, and the pressure angle at each follower."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats, Points
from linkrig.common.checks import Check
from linkrig.mechanisms.cam_design.pressure_angles import pressure_angles
from linkrig.mechanisms.linkage.joints import Cam
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.kinematics import DrivenMotion, follow

_POINTS = 720
_CORNER = 1e-6  # rad: a greater bend between two pieces of a pitch curve


@dataclass(frozen=True, eq=False)
class CamProfile:
    """A cam at each `angle` (rad) of its pitch curve. Points (m) are from its centre, with +x at angle 0.

    Curvature (1/m) is positive where the curve is convex.
    """

    angle: Floats
    pitch: Points
    surface: Points
    pitch_curvature: Floats
    surface_curvature: Floats

    @property
    def surface_radius(self) -> Floats:
        return np.abs(self.surface)

    @property
    def surface_angle(self) -> Floats:
        """The polar angle of the surface, unwrapped like `angle`."""
        return self.angle + np.angle(self.surface / self.pitch)


@dataclass(frozen=True, eq=False)
class CamResponse:
    """One surface, and the `contacts` that run on it over the positions `input_q` of the joint `input`.

    `pressure_angle` (rad) and its `greatest_pressure_angle` in size are by contact.
    `least_convex_radius` (m) is the pitch curve's; a larger roller undercuts the cam.
    """

    model: Model
    name: str
    contacts: tuple[Cam, ...]
    profile: CamProfile
    least_convex_radius: float
    input: str
    input_q: Floats
    pressure_angle: dict[str, Floats]
    greatest_pressure_angle: dict[str, float]

    @property
    def checks(self) -> tuple[Check, ...]:
        roller = 1e3 * self.contacts[0].roller_radius
        leans = (
            Check(
                f"pressure angle at {cam.name}",
                math.degrees(self.greatest_pressure_angle[cam.name]),
                round(math.degrees(cam.max_pressure_angle), 12),
                "°",
                note="A larger cam or a gentler rise lowers it.",
                figure="pressure angle",
            )
            for cam in self.contacts
        )
        undercut = Check(
            f"no undercut on {self.name}: least convex radius",
            1e3 * self.least_convex_radius,
            roller,
            "mm",
            at_least=True,
            note="The pitch curve must nowhere bend more tightly than the roller.",
            figure="curvature",
        )
        clearance = Check(
            f"roller clears the axis of {self.name}: least pitch radius",
            1e3 * float(np.abs(self.profile.pitch).min()),
            roller,
            "mm",
            at_least=True,
            note="A larger roller leaves no metal round the cam's axis.",
            figure="outline",
        )
        return *leans, undercut, clearance


def cam_profile(cam: Cam, angle: Floats | None = None) -> CamProfile:
    """By default at every half degree of one turn."""
    angle = np.linspace(0, math.tau, _POINTS, endpoint=False) if angle is None else angle
    r, slope, bend = (cam.curve.radius(angle, order) for order in range(3))
    outwards = np.exp(1j * angle)
    tangent, turning = (slope + 1j * r) * outwards, (bend - r + 2j * slope) * outwards
    curvature = (tangent.conj() * turning).imag / np.abs(tangent) ** 3
    surface = r * outwards + 1j * cam.roller_radius * tangent / np.abs(tangent)
    # Where the roller just fits the bend, the surface comes to a point.
    room = 1 - cam.roller_radius * curvature
    return CamProfile(angle, r * outwards, surface, curvature, curvature / np.where(room == 0, 1e-16, room))


def cam_surface(cam: Cam) -> Points:
    """The cam's outline (m) at the drawn pose, anticlockwise, without its first point repeated."""
    return np.asarray(complex(*cam.centre) + cam_profile(cam).surface * np.exp(1j * cam.phase))


def least_convex_radius(cam: Cam) -> float:
    """The pitch curve's tightest convex bend (m), which is 0 at a corner."""
    breaks = np.array(cam.curve.breaks)
    angles = breaks[:-1, None] + np.diff(breaks)[:, None] * np.linspace(1e-11, 1 - 1e-11, 129)
    lean = np.arctan2(cam.curve.radius(angles[:, [0, -1]], 1), cam.curve.radius(angles[:, [0, -1]]))
    if (np.roll(lean[:, 1], 1) - lean[:, 0]).max() > _CORNER:
        return 0.0
    return float(1 / cam_profile(cam, angles.ravel()).pitch_curvature.max())


def cam_surfaces(model: Model) -> dict[str, tuple[Cam, ...]]:
    """Each distinct surface's contacts, named after its link and, if that has several, a contact."""
    groups: dict[tuple[object, ...], list[Cam]] = {}
    for cam in model.cams:
        groups.setdefault((cam.cam, cam.centre, cam.phase, cam.roller_radius, cam.curve), []).append(cam)
    links = [group[0].cam for group in groups.values()]
    return {
        link if links.count(link) == 1 else f"{link}.{group[0].name}": tuple(group)
        for link, group in zip(links, groups.values(), strict=True)
    }


def cam_response(motion: DrivenMotion) -> tuple[CamResponse, ...]:
    """Each cam surface over the range of `motion`, sampled afresh so that coarse steps hide no peak."""
    model = motion.model
    if not model.cams:
        return ()
    branch = Branch(model, motion.input)
    low, high = float(motion.q[motion.input].min()), float(motion.q[motion.input].max())
    positions = np.linspace(low, min(high, low + (branch.period() or math.inf)), _POINTS + 1)
    sampled = follow(branch, positions)

    def greatest(cam: Cam, angles: Floats) -> float:
        peak = int(np.abs(angles).argmax())
        around = np.linspace(positions[max(peak - 1, 0)], positions[min(peak + 1, _POINTS)], 65)
        closer = pressure_angles(follow(branch, around), cam)
        return float(max(abs(angles[peak]), np.abs(closer).max()))

    responses = []
    for name, contacts in cam_surfaces(model).items():
        angles = {cam.name: pressure_angles(sampled, cam) for cam in contacts}
        peaks = {cam.name: greatest(cam, angles[cam.name]) for cam in contacts}
        responses.append(
            CamResponse(
                model=model,
                name=name,
                contacts=contacts,
                profile=cam_profile(contacts[0]),
                least_convex_radius=least_convex_radius(contacts[0]),
                input=motion.input,
                input_q=positions,
                pressure_angle=angles,
                greatest_pressure_angle=peaks,
            )
        )
    return tuple(responses)
