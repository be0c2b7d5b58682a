"""Shows a linkage in PyBullet's own window, with a slider for each input."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from linkrig.common.errors import InputError
from linkrig.common.extras import require_pybullet
from linkrig.common.text_files import FilePath
from linkrig.common.units import engineering_unit, to_si
from linkrig.formats.loading import load_model
from linkrig.mechanisms.appearance import shapes_of
from linkrig.mechanisms.constraints.motion import coordinate_unit
from linkrig.mechanisms.constraints.topology import geometry_of
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import in_space, normal_of
from linkrig.mechanisms.linkage.shapes import Bar, Disc
from linkrig.mechanisms.solver.assembly import drive_by
from linkrig.mechanisms.solver.travel import Quantity, study_range
from linkrig.sim.bullet.branch_choice import BranchChoice
from linkrig.sim.bullet.client import Client, pybullet, quiet
from linkrig.sim.bullet.display import display
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.bullet.plugin import load_linkage, warn_of_notes
from linkrig.sim.bullet.solver import Solver

_FRAME = 1 / 60  # s
# Only a cam's contact needs more than PyBullet's own settings.
_SOLVER, _SOLVER_FOR_CAMS = Solver(_FRAME / 4, 50, 3e-4), Solver(_FRAME / 16, 30, passes=10)
_WINDOW = "--background_color_red=0.93 --background_color_green=0.94 --background_color_blue=0.96"
_LAG = 0.3  # s, twice over: a slider that jumps must not throw the linkage about


@dataclass(frozen=True)
class Viewing:
    """Each joint's coordinate `q` (m or rad) as the window closed, and the widest `loop_gap` (m) seen."""

    q: Mapping[str, float]
    loop_gap: float


def view(
    source: FilePath | Model,
    *,
    duration: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    start: Mapping[str, Quantity] | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
) -> Viewing:
    """Show a linkage until Esc or Ctrl-C is pressed, or `duration` (s) has passed.

    On Linux, closing PyBullet's window ends the whole process. The other keywords are those of `load_model`.
    """
    require_pybullet()
    seconds = math.inf if duration is None else to_si(duration, "s", "--duration")
    loops = tuple(loops)
    model = load_model(source, parameters=parameters, start=start, input=input, gravity=gravity, loops=loops)
    warn_of_notes(model)  # Nothing that is printed while the window is open can be seen.
    ranges = {entry.joint: study_range(drive_by(model, entry.joint)) for entry in model.inputs}
    with display(), quiet(), Client(pybullet.connect(pybullet.GUI, options=_WINDOW)) as client:
        _set_scene(client, model)
        solver = _SOLVER_FOR_CAMS if model.cams else _SOLVER
        linkage = load_linkage(
            source, client, solver=solver, parameters=parameters, start=start, input=input, loops=loops
        )
        # A slider can stop on any singular pose, not only the first.
        linkage.branch_choice = BranchChoice.of(model, *ranges[model.inputs[0].joint])
        sliders = [_Slider(client, linkage, joint, ends) for joint, ends in ranges.items()]
        for joint in model.idle:
            linkage.drive(joint, linkage.state(joint).q)
        client.configureDebugVisualizer(pybullet.COV_ENABLE_RENDERING, 1)
        return _run(client, linkage, sliders, solver.step, seconds)


class _Slider:
    """In degrees or millimetres. The joint follows it smoothly."""

    def __init__(self, client: Client, linkage: Linkage, joint: str, ends: tuple[float, float]):
        self._client, self._linkage, self._joint = client, linkage, joint
        self._asked = self._eased = self._target = q0 = linkage.state(joint).q
        unit = coordinate_unit(linkage.model, joint)
        self._factor = engineering_unit(unit)[1]
        places = (self._factor * q for q in (min(q0, *ends), max(q0, *ends), q0))
        self._id = client.addUserDebugParameter(f" {joint}, {'deg' if unit == 'rad' else 'mm'}", *places)

    def read(self) -> None:
        self._asked = self._client.readUserDebugParameter(self._id) / self._factor

    def drive(self, step: float) -> None:
        self._eased += (self._asked - self._eased) * step / _LAG
        self._target += (self._eased - self._target) * step / _LAG
        self._linkage.drive(self._joint, self._target)


def _run(client: Client, linkage: Linkage, sliders: list[_Slider], step: float, seconds: float) -> Viewing:
    seen, end = Viewing({}, 0.0), time.monotonic() + seconds
    # After Esc in its window, every call to PyBullet fails, and the linkage finds its world gone.
    with suppress(pybullet.error, InputError, KeyboardInterrupt):
        while True:
            q = {name: linkage.state(name).q for name in linkage.model.joint_names}
            seen = Viewing(q, max(seen.loop_gap, linkage.loop_error()))
            if (began := time.monotonic()) >= end:
                break
            for slider in sliders:
                slider.read()
            for _ in range(round(_FRAME / step)):
                for slider in sliders:
                    slider.drive(step)
                linkage.before_step()
                client.stepSimulation()
            time.sleep(max(began + _FRAME - time.monotonic(), 0.0))
    return seen


def _set_scene(client: Client, model: Model) -> None:
    """Look at the whole linkage, from above or from a little off the normal of its plane."""
    for feature in (
        "RENDERING",
        "SHADOWS",
        "RGB_BUFFER_PREVIEW",
        "DEPTH_BUFFER_PREVIEW",
        "SEGMENTATION_MARK_PREVIEW",
    ):
        client.configureDebugVisualizer(getattr(pybullet, f"COV_ENABLE_{feature}"), 0)
    client.setGravity(*model.gravity)
    if model.is_spatial:
        geometry = geometry_of(model)
        points = np.vstack([geometry.anchors, geometry.centres[1:], *(ball.at for ball in geometry.balls)])
        low, high = points.min(axis=0), points.max(axis=0)
        distance = 1.2 * max(math.dist(low, high), geometry.extent()[1])
        client.resetDebugVisualizerCamera(distance, 35.0, -25.0, ((low + high) / 2).tolist())
        return
    corners = np.array([joint.at for joint in model.joints] + list(_corners(model)))
    low, high = corners.min(axis=0), corners.max(axis=0)
    normal = normal_of(model.plane)
    x, y, z = -normal if normal[2] < -0.5 else normal
    yaw = math.degrees(math.atan2(x, -y)) + 8 if abs(z) < 0.9 else 0.0
    pitch = -min(math.degrees(math.asin(min(z, 1.0))) + 10, 70.0)
    middle = in_space(model.plane, tuple((low + high) / 2))
    height = max((abs(shape.z) for body in model.bodies for shape in body.shapes), default=0.0)
    client.resetDebugVisualizerCamera(0.9 * math.dist(low, high) + height, yaw, pitch, middle.tolist())


def _corners(model: Model) -> Iterable[tuple[float, float]]:
    for shape in (shape for body in model.bodies for shape in shapes_of(model, body)):
        if isinstance(shape, Disc):
            yield from (
                (shape.centre[0] + way, shape.centre[1] + way) for way in (-shape.radius, shape.radius)
            )
        else:
            yield from (shape.start, shape.end) if isinstance(shape, Bar) else shape.corners
