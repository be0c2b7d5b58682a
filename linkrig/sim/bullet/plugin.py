"""Load a closed-loop linkage into a PyBullet world that belongs to someone else."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from linkrig.common.doubts import InputWarning, doubt
from linkrig.common.errors import InputError
from linkrig.common.extras import require_pybullet
from linkrig.common.text_files import FilePath
from linkrig.formats.loading import is_robot_file, load_model
from linkrig.formats.reading import read_description
from linkrig.mechanisms.linkage.description import Description
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.modelling.from_description import assembled_model
from linkrig.mechanisms.solver.travel import Quantity
from linkrig.sim.bullet.blueprint import Blueprint
from linkrig.sim.bullet.branch_choice import BranchChoice
from linkrig.sim.bullet.client import UNLIMITED, Client, pybullet, quiet
from linkrig.sim.bullet.frames import BASE, Frames
from linkrig.sim.bullet.linkage import Linkage
from linkrig.sim.bullet.solver import Solver

# PyBullet freezes a joint whose inertia is under 2e-16, and drops a constraint on one over 4e15.
_SAFE_INERTIAS = (1e-13, 1e13)
_GRAVE_NOTES = "closes no loop, so", "loads are wrong"
_STAND_IN = 1e-3  # of the heaviest link, for a link of a loop that has no mass


def load_linkage(
    source: FilePath | Model,
    client: Any = 0,
    *,
    position: Sequence[float] = (0.0, 0.0, 0.0),
    orientation: Sequence[float] = (0.0, 0.0, 0.0, 1.0),
    fixed_base: bool = True,
    limits: bool = True,
    solver: Solver | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    start: Mapping[str, Quantity] | None = None,
    input: str | None = None,
    loops: Iterable[tuple[str, str]] = (),
) -> Linkage:
    """Load a robot file, a TOML model, a catalogue name or a `Model`, assembled, with its loops closed.

    `client` is the id from ``pybullet.connect``, or a `BulletClient`. `position` (m) and `orientation`
    (a quaternion, x y z w) place the root link. Without `limits`, joints ignore theirs. The world's own
    settings change only if a `solver` is given. The other arguments are those of `load_model`.
    """
    require_pybullet()
    world, loops = Client(client), tuple(loops)
    if not world.isConnected():
        raise InputError("this PyBullet client is not connected; pass the id that pybullet.connect returned")
    base = _base_pose(position, orientation)
    description = own_description(source, loops, parameters)
    if description is None:
        model = load_model(source, parameters=parameters, start=start, input=input, loops=loops)
    else:
        # Unlike the exact solver, PyBullet also takes a structure that cannot move.
        model = load_model(assembled_model(description, input), start=start)
    warn_of_notes(model)
    with TemporaryDirectory(prefix="linkrig-") as folder:
        blueprint = Blueprint.of(model, description, Path(folder))
        blueprint = blueprint.with_stand_ins(_STAND_IN, blueprint.bodies_in_loops())
        linkage = build(blueprint, world, base=base, fixed_base=fixed_base, limits=limits)
    linkage.branch_choice = BranchChoice.of(model)
    if solver is not None:
        solver.apply(world)
    return linkage


def warn_of_notes(model: Model) -> None:
    """Of those that make a simulation useless. A script would never see them otherwise."""
    for note in model.notes:
        if any(words in note for words in _GRAVE_NOTES):
            doubt(InputWarning(f"{model.source.file if model.source else model.name}: {note}"))


def own_description(
    source: FilePath | Model, loops: Iterable[tuple[str, str]], parameters: Mapping[str, Quantity] | None
) -> Description | None:
    """The source's description, if it is a robot file."""
    return read_description(source, loops=loops, parameters=parameters) if is_robot_file(source) else None


def build(
    blueprint: Blueprint,
    client: Client,
    *,
    base: tuple[list[float], ...] = (),
    fixed_base: bool = True,
    limits: bool = True,
) -> Linkage:
    """Load the tree, undo the defaults that falsify its physics, and close it."""
    flags = pybullet.URDF_USE_INERTIA_FROM_FILE
    if blueprint.model.cams:
        flags |= pybullet.URDF_USE_SELF_COLLISION | pybullet.URDF_USE_SELF_COLLISION_INCLUDE_PARENT
    file = blueprint.loadable(floating=not fixed_base)
    with quiet():
        try:
            body = client.loadURDF(str(file), *base, useFixedBase=fixed_base, flags=flags)
        except pybullet.error:
            raise blueprint.model.error(
                "PyBullet cannot load this linkage; check that its meshes are sound .obj, .stl or .dae files"
            ) from None
        client.changeDynamics(body, BASE, linearDamping=0.0, angularDamping=0.0, maxJointVelocity=UNLIMITED)
        frames = Frames(client, body, blueprint.tree)
        _set_stops(frames, blueprint.model, limits)
        if blueprint.model.is_spatial:
            _restore_moments(frames)
        mass_unit = _mass_unit(frames, frames.tree.size)
        if mass_unit != 1:
            _divide_masses(frames, mass_unit)
        return Linkage(frames, blueprint, mass_unit=mass_unit, limits=limits)


def _base_pose(position: Sequence[float], orientation: Sequence[float]) -> tuple[list[float], ...]:
    if len(position) != 3 or not all(map(math.isfinite, position)):
        raise InputError(f"position = {position} is no point; give x, y and z in metres")
    size = math.hypot(*orientation)
    if len(orientation) != 4 or not 0 < size < math.inf:
        raise InputError(
            f"orientation = {orientation} is no quaternion; use pybullet.getQuaternionFromEuler to make one"
        )
    return [float(part) for part in position], [float(part) / size for part in orientation]


def _set_stops(frames: Frames, model: Model, limits: bool) -> None:
    """PyBullet's own stops give way under an impulse of 100 N·s."""
    stops = {joint.name: joint.limits for joint in model.joints if limits}
    for joint in frames.tree.joints:
        if joint.limits is not None:
            low, high = stops.get(joint.name) or (-UNLIMITED, UNLIMITED)
            frames.client.changeDynamics(
                frames.body,
                frames.joints[joint.name],
                jointLowerLimit=low,
                jointUpperLimit=high,
                jointLimitForce=UNLIMITED,
            )


def _restore_moments(frames: Frames) -> None:
    """PyBullet loads no moment of inertia that exceeds the other two, but simulates it once it is set."""
    loaded, links = frames.inertials(), frames.tree.description.links
    for name, inertial in loaded.items() if len(loaded) == len(links) else ():
        if own := links[name].inertial:
            axes = inertial.pose[:3, :3].T @ own.pose[:3, :3]
            moments = np.diag(axes @ own.tensor @ axes.T)
            if moments.min() > 1e-9 * moments.max() and 2 * moments.max() > moments.sum():
                frames.client.changeDynamics(
                    frames.body, frames.loaded[name], localInertiaDiagonal=moments.tolist()
                )


def _mass_unit(frames: Frames, size: float) -> float:
    """1 kg, or else the power of ten that brings the inertias that PyBullet will meet nearest to 1."""
    inertias = []
    for link in frames.joints.values():
        mass, _, moments = frames.client.getDynamicsInfo(frames.body, link)[:3]
        inertias += [value for value in (mass, mass * size**2, max(moments)) if value > 0]
    least, most = min(inertias, default=1.0), max(inertias, default=1.0)
    if _SAFE_INERTIAS[0] < least and most < _SAFE_INERTIAS[1]:
        return 1.0
    return float(10.0 ** round(math.log10(least * most) / 2))


def _divide_masses(frames: Frames, unit: float) -> None:
    for link in frames.loaded.values():
        mass, _, moments = frames.client.getDynamicsInfo(frames.body, link)[:3]
        if mass > 0:
            divided = [moment / unit for moment in moments]
            frames.client.changeDynamics(frames.body, link, mass=mass / unit, localInertiaDiagonal=divided)
