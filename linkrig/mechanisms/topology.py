"""A model as the solver sees it: a spanning tree, the loops that close it, and flat arrays.

The unknowns x are the joints' displacements from the drawn pose, with lengths divided by the linkage's size.
A joint that closes a loop moves a ghost copy of its child, and three equations lay the ghost on the child.
"""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.integrity import check_integrity
from linkrig.mechanisms.joints import Joint, Pin, Slide
from linkrig.mechanisms.loads import Force, JointLoad, Spring, Torque
from linkrig.mechanisms.model import Body, Model
from linkrig.mechanisms.shapes import Vec2

_COINCIDENT = 1e-6


class Tables(NamedTuple):
    """What the compiled loops read. Frames are the bodies and then one ghost for each loop."""

    steps: Ints  # joint, the frame that it starts from, the frame that it places
    geometry: Floats  # by joint: point on each of those frames, slide direction, turn per x, fixed turn
    loops: Ints  # ghost frame, body
    chains: Floats  # by frame: 1 for each joint between it and the ground
    linear: Floats  # gears and idle bodies: coefficients of x, then the constant
    cams: Ints  # cam body, roller body, first piece, last piece + 1
    cam_geometry: Floats  # centre, roller point, phase
    pieces: Floats  # start angle, end angle, coefficients


@dataclass(frozen=True, eq=False)
class Topology:
    """The tables and the scaling: q = `q0` + `unit`·x, and points are measured from `centre` in `size`."""

    tables: Tables
    centre: complex
    size: float
    q0: Floats
    unit: Floats
    is_pin: tuple[bool, ...]
    inputs: tuple[int, ...]
    dependents: Ints
    idle_bodies: tuple[str, ...]

    def scaled(self, point: Vec2) -> complex:
        return (complex(*point) - self.centre) / self.size


def build_topology(model: Model) -> Topology:
    check_integrity(model)
    centre, size = extent(model)
    unit = np.array([1.0 if isinstance(joint, Pin) else size for joint in model.joints])
    steps, geometry, loops, chains = _tree(model, centre, size)
    idle = idle_bodies(model)

    linear = np.zeros((len(model.gears) + len(idle), len(model.joints) + 1))
    for row, gear in zip(linear, model.gears, strict=False):
        follower, driver = model.joint_index(gear.follower), model.joint_index(gear.driver)
        row[follower] += unit[follower]
        row[driver] -= gear.ratio * unit[driver]
        row[-1] = -gear.offset
        row /= np.abs(row[:-1]).max() or 1.0
    # Without friction an idle body keeps its heading.
    for row, name in zip(linear[len(model.gears) :], idle, strict=True):
        row[:-1] = chains[model.body_index(name)] * geometry[:, 6]

    inputs = tuple(model.joint_index(entry.joint) for entry in model.inputs)
    return Topology(
        Tables(steps, geometry, loops, chains, linear, *_cams(model, centre, size)),
        centre,
        size,
        np.array([joint.q0 for joint in model.joints], float),
        unit,
        tuple(isinstance(joint, Pin) for joint in model.joints),
        inputs,
        np.array([index for index in range(len(model.joints)) if index not in inputs], np.int64),
        idle,
    )


def extent(model: Model) -> tuple[complex, float]:
    """The middle of the joints as drawn, and the greatest distance from there to one of them (m)."""
    points = [complex(*at) for joint in model.joints for at in (joint.at, joint.child_at or joint.at)]
    points += [complex(*at) for cam in model.cams for at in (cam.centre, cam.roller_at)]
    centre = sum(points) / len(points)
    size = max(abs(point - centre) for point in points)
    if size <= 1e-12 * abs(centre):
        size = max((abs(complex(*body.centre) - centre) for body in model.bodies if body.mass), default=0.0)
    return centre, size or 1.0


def point_on(joint: Joint, body: str) -> Vec2:
    """The joint's point on one of its two bodies."""
    return joint.child_at or joint.at if body == joint.child else joint.at


def joints_on(model: Model, body: str) -> list[Joint]:
    return [joint for joint in model.joints if body in (joint.parent, joint.child)]


def idle_bodies(model: Model) -> tuple[str, ...]:
    """Balanced bodies, such as rollers, that can spin without affecting anything else."""
    tolerance = _COINCIDENT * extent(model)[1]
    return tuple(body.name for body in model.bodies[1:] if _is_idle(model, body, tolerance))


def _is_idle(model: Model, body: Body, tolerance: float) -> bool:
    joints = joints_on(model, body.name)
    engaged = {entry.joint for entry in model.inputs}
    engaged |= {name for gear in model.gears for name in (gear.driver, gear.follower)}
    engaged |= {load.joint for load in model.loads if isinstance(load, JointLoad)}
    if not joints or any(isinstance(joint, Slide) or joint.name in engaged for joint in joints):
        return False
    if any(cam.cam == body.name for cam in model.cams):
        return False
    points = [point_on(joint, body.name) for joint in joints]
    points += [at for _, at in body.tracers] + [body.centre] * (body.mass > 0)
    points += [cam.roller_at for cam in model.cams if cam.roller == body.name]
    for load in model.loads:
        if isinstance(load, Torque) and load.body == body.name:
            return False
        if isinstance(load, Force) and load.body == body.name:
            points.append(load.at)
        if isinstance(load, Spring):
            points += [
                at for on, at in ((load.body_a, load.at_a), (load.body_b, load.at_b)) if on == body.name
            ]
    return all(abs(complex(*point) - complex(*points[0])) <= tolerance for point in points)


def _tree(model: Model, centre: complex, size: float) -> tuple[Ints, Floats, Ints, Floats]:
    ends = [(model.body_index(joint.parent), model.body_index(joint.child)) for joint in model.joints]
    reached, steps = [0], []
    waiting = list(range(len(model.joints)))
    for body in reached:
        for index in [index for index in waiting if body in ends[index]]:
            other = sum(ends[index]) - body
            if other not in reached:
                reached.append(other)
                waiting.remove(index)
                steps.append((index, body, other))
    for index, name in enumerate(model.body_names):
        if index not in reached:
            raise model.error(f"link '{name}' is not joined to the ground; add a pin or a slide to it", name)

    loops = [(len(model.bodies) + count, ends[index][1]) for count, index in enumerate(waiting)]
    steps += [(index, ends[index][0], ghost) for index, (ghost, _) in zip(waiting, loops, strict=True)]
    geometry = np.zeros((len(model.joints), 8))
    chains = np.zeros((len(model.bodies) + len(loops), len(model.joints)))
    for index, source, target in steps:
        geometry[index] = _step_geometry(model.joints[index], source == ends[index][0], centre, size)
        chains[target] = chains[source]
        chains[target, index] = 1.0
    return np.array(steps, np.int64), geometry, np.array(loops, np.int64).reshape(-1, 2), chains


def _step_geometry(joint: Joint, forwards: bool, centre: complex, size: float) -> tuple[float, ...]:
    start, end = ((complex(*point_on(joint, body)) - centre) / size for body in (joint.parent, joint.child))
    if isinstance(joint, Pin):
        axis, turn, twist = 0j, float(joint.sign), 0.0
    else:
        axis, turn, twist = complex(*joint.axis) / abs(complex(*joint.axis)), 0.0, joint.twist
    if not forwards:
        start, end, axis, turn, twist = end, start, -axis * cmath.rect(1, -twist), -turn, -twist
    return start.real, start.imag, end.real, end.imag, axis.real, axis.imag, turn, twist


def _cams(model: Model, centre: complex, size: float) -> tuple[Ints, Floats, Floats]:
    terms = max((len(cam.curve.coefficients[0]) for cam in model.cams), default=1)
    cams, geometry = [], []
    pieces: list[Floats] = []
    for cam in model.cams:
        first = len(pieces)
        for index, coefficients in enumerate(cam.curve.coefficients):
            piece = np.zeros(2 + terms)
            piece[:2] = cam.curve.breaks[index : index + 2]
            piece[2 : 2 + len(coefficients)] = np.array(coefficients) / size
            pieces.append(piece)
        cams.append((model.body_index(cam.cam), model.body_index(cam.roller), first, len(pieces)))
        axis, roller = ((complex(*at) - centre) / size for at in (cam.centre, cam.roller_at))
        geometry.append((axis.real, axis.imag, roller.real, roller.imag, cam.phase))
    return (
        np.array(cams, np.int64).reshape(-1, 4),
        np.array(geometry, float).reshape(-1, 5),
        np.array(pieces, float).reshape(-1, 2 + terms),
    )
