"""Close a drawing's loops, move it to another pose, or drive it from other joints."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.errors import AssemblyError
from linkrig.common.units import show
from linkrig.mechanisms.branch import Branch
from linkrig.mechanisms.equations import Equations
from linkrig.mechanisms.joints import Joint, Pin, Slide
from linkrig.mechanisms.kinematics import follow
from linkrig.mechanisms.loads import Force, Load, Spring
from linkrig.mechanisms.mobility import independent_joints
from linkrig.mechanisms.model import Input, Model
from linkrig.mechanisms.motion import Motion, coordinate_unit
from linkrig.mechanisms.shapes import Bar, Disc, Shape, Vec2

_ATTEMPTS = 40


def assemble(model: Model, start: Mapping[str, float] | None = None) -> Model:
    """The model redrawn at the assembled pose nearest its drawing. One that is assembled stays as it is.

    `start` gives joint coordinates (m or rad). Inputs take theirs exactly. Other joints take theirs as far
    as the linkage's freedom allows, and beyond that they choose between its assemblies.
    """
    start = dict(start or {})
    for name, value in start.items():
        model.joint_index(name)
        if not abs(value) < 1e9:
            raise model.error(f"the start of '{name}' is not finite; give an ordinary number", name)
    inputs = [entry.joint for entry in model.inputs]
    drawn_open = any(joint.child_at is not None or getattr(joint, "twist", 0) for joint in model.joints)
    if drawn_open or Equations(model).misfit(np.zeros(len(model.joints))) > 1e-12:
        return _nearest(model, start)
    if any(name not in inputs for name in start):
        return _nearest(model, start)
    # Driving there keeps the assembly that was drawn.
    for name, value in start.items():
        moved = follow(Branch(model, name), [value])
        model = redraw(model, moved.q.array[:, 0])
        crossing = bool(moved.singular_poses) and name == inputs[0]
        model = replace(model, branch=tuple((j, float(r[0])) for j, r in moved.ratio.items() if crossing))
    return model


def drive_by(model: Model, joint: str | None) -> Model:
    """The model with `joint` as its first input, in place of another if it was not one."""
    if joint is None or (model.inputs and model.inputs[0].joint == joint):
        return model
    model.joint_index(joint)
    entries = {entry.joint: entry for entry in model.inputs}
    wanted = (joint, *(name for name in entries if name != joint))
    if joint not in entries:
        free = independent_joints(model, wanted)
        wanted = (joint, *(name for name in wanted[1:] if name in free))
    rates = dict(model.branch)
    branch = {**rates, model.inputs[0].joint: 1.0} if rates.get(joint) else {}
    return replace(
        model,
        inputs=tuple(entries.get(name, Input(name)) for name in wanted),
        branch=tuple((name, rate / rates[joint]) for name, rate in branch.items()),
    )


def _nearest(model: Model, start: dict[str, float]) -> Model:
    equations = Equations(model)
    topology = equations.topology
    target = np.zeros(len(model.joints))
    for name, value in start.items():
        index = model.joint_index(name)
        target[index] = (value - topology.q0[index]) / topology.unit[index]
    inputs = [entry.joint for entry in model.inputs]
    asked_inputs = [name for name in start if name in inputs]
    weights = np.array([1e4 if name in start else 1.0 for name in model.joint_names])

    # Hold as much as can be held, letting go first of the inputs that were not asked for.
    for held in dict.fromkeys(map(frozenset, ([*start, *inputs], start, asked_inputs))):
        x = _search(equations, target, held, weights)
        if x is not None:
            return redraw(model, topology.q0 + topology.unit * x)
    if asked_inputs:
        return assemble(_nearest(model, {}), {name: start[name] for name in asked_inputs})
    residual = np.abs(equations.linearise(target)[0])
    loops = topology.tables.steps[len(model.bodies) - 1 :, 0]
    gaps = residual[: 3 * len(loops)].reshape(-1, 3).max(axis=1, initial=0.0)
    worst = model.joint_names[loops[gaps.argmax()]] if len(loops) else ""
    asked = "".join(f" at {name} = {show(q, coordinate_unit(model, name))}" for name, q in start.items())
    where = f"the loop through '{worst}'" if worst else "a gear or cam"
    raise model.error(
        f"the linkage cannot assemble{asked}: {where} does not close in any pose; check its links' lengths",
        worst,
        AssemblyError,
    )


def _search(equations: Equations, target: Floats, held: frozenset[str], weights: Floats) -> Floats | None:
    """The assembly nearest `target`, from starts scattered ever wider around it."""
    model, topology = equations.model, equations.topology
    free = np.array([index for index, name in enumerate(model.joint_names) if name not in held], np.int64)
    geared = {name for gear in model.gears for name in (gear.driver, gear.follower)}
    wraps = np.array([isinstance(joint, Pin) and joint.name not in geared for joint in model.joints])
    limits = np.array([joint.limits or (-math.inf, math.inf) for joint in model.joints]).T
    random = np.random.default_rng(0)
    best, least = None, math.inf
    for spread in (0.0, *np.geomspace(0.05, 2.5, _ATTEMPTS)):
        guess = target.copy()
        guess[free] += spread * random.standard_normal(len(free))
        x = equations.project(_without_whole_turns(equations, guess, free), free)
        if x is None:
            continue
        x = np.where(wraps, target + (x - target + math.pi) % math.tau - math.pi, x)
        q = topology.q0 + topology.unit * x
        broken_limits = np.count_nonzero((q < limits[0] - 1e-9) | (q > limits[1] + 1e-9))
        distance = float(weights @ (x - target) ** 2) + 100.0 * broken_limits
        if distance < least - 1e-9:
            best, least = x, distance
        if least < 1e-3:
            break
    return best


def _without_whole_turns(equations: Equations, guess: Floats, free: Ints) -> Floats:
    """Let each loop's closing pin take up the loop's angle, so that it need not be wound round."""
    tables = equations.topology.tables
    closing = tables.steps[len(tables.steps) - len(tables.loops) :, 0]
    gaps = equations.linearise(guess)[0][: 3 * len(closing) : 3]
    for joint, gap in zip(closing, gaps, strict=True):
        if joint in free:
            guess[joint] -= gap * tables.geometry[joint, 6]
    return guess


def redraw(model: Model, q: Floats) -> Model:
    """The same linkage drawn at the assembled pose `q`, with every joint's zero where it was."""
    poses = Motion.at_rest(model, q[:, None]).poses()
    turns = {name: float(pose[0, 2]) for name, pose in poses.items()}

    def turned(body: str, vector: Vec2) -> Vec2:
        moved = complex(*vector) * cmath.rect(1, turns[body])
        return moved.real, moved.imag

    def moved(body: str, point: Vec2) -> Vec2:
        x, y = turned(body, point)
        return x + float(poses[body][0, 0]), y + float(poses[body][0, 1])

    def joint_at(joint: Joint, coordinate: float) -> Joint:
        at = moved(joint.child, joint.child_at or joint.at)
        if isinstance(joint, Slide):
            joint = replace(joint, axis=turned(joint.parent, joint.axis), twist=0.0)
        return replace(joint, at=at, child_at=None, q0=float(coordinate))

    def load_at(load: Load) -> Load:
        if isinstance(load, Force):
            direction = turned(load.body, load.direction) if load.follows else load.direction
            return replace(load, at=moved(load.body, load.at), direction=direction)
        if isinstance(load, Spring):
            return replace(load, at_a=moved(load.body_a, load.at_a), at_b=moved(load.body_b, load.at_b))
        return load

    bodies = tuple(
        replace(
            body,
            centre=moved(body.name, body.centre),
            tracers=tuple((name, moved(body.name, at)) for name, at in body.tracers),
            shapes=tuple(_moved_shape(shape, body.name, moved) for shape in body.shapes),
        )
        for body in model.bodies
    )
    cams = tuple(
        replace(
            cam,
            centre=moved(cam.cam, cam.centre),
            roller_at=moved(cam.roller, cam.roller_at),
            phase=cam.phase + turns[cam.cam],
        )
        for cam in model.cams
    )
    return replace(
        model,
        bodies=bodies,
        joints=tuple(map(joint_at, model.joints, q)),
        gears=tuple(replace(gear, offset=0.0) for gear in model.gears),
        cams=cams,
        loads=tuple(map(load_at, model.loads)),
    )


def _moved_shape(shape: Shape, body: str, moved: Callable[[str, Vec2], Vec2]) -> Shape:
    if isinstance(shape, Bar):
        return replace(shape, start=moved(body, shape.start), end=moved(body, shape.end))
    if isinstance(shape, Disc):
        return replace(shape, centre=moved(body, shape.centre))
    return replace(shape, corners=tuple(moved(body, corner) for corner in shape.corners))
